//! Data files as people really save them.

use crate::harness::{Desk, Ended, WAVE, assert_near};

const THREE: &str = "array: {geometry: linear, elements: 3, pitch: 0.5 lambda}\n";

fn run(file: impl AsRef<[u8]>, keys: &str) -> (Desk, Ended) {
    let desk = Desk::new();
    let name = keys
        .split([' ', ',', '}'])
        .find(|word| word.starts_with("data."))
        .unwrap();
    let ended = desk.write(name, file).study(&format!(
        "{WAVE}{keys}\n{}",
        if keys.contains("scan") {
            ""
        } else {
            "scan.azimuth.step: 20"
        }
    ));
    (desk, ended)
}

#[track_caller]
fn patterns(file: impl AsRef<[u8]>, keys: &str) -> Vec<f64> {
    let (desk, ended) = run(file, keys);
    ended.exits(0);
    levels(&desk)
}

fn levels(desk: &Desk) -> Vec<f64> {
    desk.table("patterns")
        .iter()
        .flat_map(|row| ["nominal", "lower", "upper"].map(|level| row.get(level)))
        .collect()
}

#[track_caller]
fn assert_same(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    found
        .iter()
        .zip(expected)
        .for_each(|(found, expected)| assert_near(*found, *expected, 1e-12));
}

fn typed(keys: &str) -> Vec<f64> {
    levels(&Desk::after(&format!(
        "{WAVE}{keys}\nscan.azimuth.step: 20"
    )))
}

fn utf16(text: &str, big: bool) -> Vec<u8> {
    text.encode_utf16()
        .flat_map(|unit| {
            if big {
                unit.to_be_bytes()
            } else {
                unit.to_le_bytes()
            }
        })
        .collect()
}

/// The ways to save a comma-separated table.
fn resaved(clean: &str) -> Vec<Vec<u8>> {
    let (header, body) = clean.split_once('\n').unwrap();
    let each = |change: &dyn Fn(usize, &str) -> String| {
        clean
            .lines()
            .enumerate()
            .map(|(row, line)| change(row, line) + "\n")
            .collect::<String>()
    };
    let with_commas = |separator: &str| clean.replace(',', separator).replace('.', ",");
    let texts = [
        clean.replace(',', ";"),
        clean.replace(',', "\t"),
        clean.replace(',', "   "),
        clean.replace(',', ", "),
        with_commas(";"),
        with_commas("\t"),
        with_commas(" "),
        each(&|_, line| format!("\"{}\"", line.replace(',', "\",\"").replace('.', ","))),
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace('-', "−"),
        clean.replace('\n', "\n\n,,\n"),
        clean.replace('\n', ",\n"),
        format!("# made 2024, by hand\n# {header}\n{body}# end\n"),
        format!("Array 64, revision 2\n\n{clean}"),
        clean.to_uppercase(),
        each(&|row, line| {
            if row == 0 {
                format!(",{line}")
            } else {
                format!("{},{line}", row - 1)
            }
        }),
        each(&|row, line| {
            if row == 0 {
                format!("name,{line}")
            } else {
                format!("Unit {row},{line}")
            }
        }),
    ];
    let encoded = [
        utf16(&format!("\u{feff}{clean}"), false),
        utf16(&format!("\u{feff}{clean}"), true),
        utf16(clean, false),
        [b"# \xb5 \xb0\n", clean.as_bytes()].concat(),
    ];
    texts
        .into_iter()
        .map(String::into_bytes)
        .chain(encoded)
        .collect()
}

#[track_caller]
fn assert_survives_resaving(clean: &str, keys: &str, expected: &[f64]) {
    for file in [clean.as_bytes().to_vec()]
        .into_iter()
        .chain(resaved(clean))
    {
        println!("{}", String::from_utf8_lossy(&file));
        assert_same(&patterns(file, keys), expected);
    }
}

const FILE: &str = "array: {geometry: file, path: data.csv, broadside: z}";
const POINTS: &str = "array: {geometry: points, unit: mm, broadside: z, positions: [[-40.5, \
                      2.25], [0, -7.5], [35.5, 0], [80, 12.5]]}";

#[test]
fn element_tables_survive_resaving() {
    let expected = typed(&format!(
        "{POINTS}\ntaper: {{window: custom, weights: [0.5, 1, -0.25, 1]}}\nerrors.gain: [1 %, 2.5 \
         %, 3 %, 0]"
    ));
    assert_survives_resaving(
        "x_mm,Y (mm),weight,gain_error_pct\n-40.5,2.25,0.5,1\n0,-7.5,1,2.5\n35.5,0,-0.25,3\n80,12.\
         5,1,0\n",
        FILE,
        &expected,
    );
}

#[test]
fn positions_come_in_many_forms() {
    let expected = typed(POINTS);
    let with = |more: &str| FILE.replace('}', &format!(", {more}}}"));
    let body = "-40.5,2.25\n0,-7.5\n35.5,0\n80,12.5\n";
    assert_same(&patterns(body, &with("unit: mm")), &expected);
    assert_same(
        &patterns(format!("Site plan,\n,\n{body}"), &with("unit: mm")),
        &expected,
    );
    assert_same(
        &patterns(
            "name,x_mm,y_mm,module\na,-40.5,2.25,\nb,0,-7.5,\nc,35.5,0,\nd,80,12.5,\nTotal,75,7.\
             25,\n",
            FILE,
        ),
        &expected,
    );
    assert_same(&patterns(format!("x [mm],y [mm]\n{body}"), FILE), &expected);
    assert_same(&patterns(format!("x,y\nmm,mm\n{body}"), FILE), &expected);
    assert_same(
        &patterns(
            format!("z_position_mm,b_mm\n{body}"),
            &with("fields: {x: z_position_mm, y: 2}"),
        ),
        &expected,
    );
    assert_same(
        &patterns(
            "Name\tE\t  N\n\nA\t-0.0405\t  0.00225\nB\t0\t-0.0075\nC\t0.0355\t0\nD\t0.08\t0.0125\n",
            &with("unit: m"),
        ),
        &expected,
    );
    let far = "easting_m,northing_m\n499999.9595,6650000.00225\n500000,6649999.9925\n500000.0355,\
               6650000\n500000.08,6650000.0125\n";
    assert_same(&patterns(far, FILE), &expected);
    let entries: String = [
        (-0.0405, 0.00225),
        (0.0, -0.0075),
        (0.0355, 0.0),
        (0.08, 0.0125),
    ]
    .map(|(x, y)| format!("<pos Name=\"a\" x=\"\t{x}\t\" y=\"{y}\" z=\"0\"/>\r\n"))
    .concat();
    assert_same(
        &patterns(
            format!("<?xml version=\"1.1\"?><MicArray><!-- four -->{entries}</MicArray>"),
            FILE,
        ),
        &expected,
    );
    assert_same(
        &patterns(
            "x_mm\n-37,5\n0,0\n37,5\n",
            "array: {geometry: file, path: data.csv}",
        ),
        &typed(THREE),
    );
}

#[test]
fn facing_modules_and_tolerances_come_from_columns_unless_the_study_has_its_own() {
    let shared = "element.pattern: cosine\nmodules.errors.phase: [3, 5]";
    let file = "x_m,facing_deg,module,phase tolerance \
                (deg),dx_mm,tilt_error,weight_db\n-0.04,-20,left,1,0.5,2,-20\n0,0,left,2,0,2,0\n0.\
                04,20,right,3,0,1,0\n";
    let points = "array: {geometry: points, unit: m, positions: [[-0.04, 0], [0, 0], [0.04, 0]], \
                  facing: [-20, 0, 20]}\nmodules.members: [0, 0, 1]\nerrors: {x: [0.5 mm, 0, 0], \
                  tilt: [2, 2, 1]}";
    let from_file = |own: &str| {
        patterns(
            file,
            &format!("array: {{geometry: file, path: data.csv}}\n{shared}\n{own}"),
        )
    };
    assert_same(
        &from_file(""),
        &typed(&format!(
            "{points}\n{shared}\nerrors.phase: [1, 2, 3]\ntaper: {{window: custom, weights: [0.1, \
             1, 1]}}"
        )),
    );
    assert_same(
        &from_file("errors.phase: 7\ntaper.window: uniform"),
        &typed(&format!("{points}\n{shared}\nerrors.phase: 7")),
    );
}

#[test]
fn ambiguous_and_broken_element_tables_name_the_cause() {
    let refused = |file: &str, keys: &str, words: &[&str]| {
        drop(run(file, keys).1.exits(2).says(&["data.csv"]).says(words))
    };
    refused("x,y\n1.5,2\n3,4\n", FILE, &["no unit", "`array.unit`"]);
    refused(
        "x_m,y_m\n1.5,2\n3,4\n",
        "array: {geometry: file, path: data.csv}",
        &["`array.broadside`"],
    );
    refused("a_m,b_m\n1.5,2\n3,4\n", FILE, &["`array.fields.x`"]);
    refused("x_m,x_mm\n1.5,2\n3,4\n", FILE, &["could be x"]);
    refused(
        "x_m,phase_deg\n1.5,2\n3,4\n",
        FILE,
        &["tolerance or part of the design", "weight_phase"],
    );
    refused("0,1.5\n1,2.5\n2,4\n", FILE, &["index or x"]);
    refused(
        "x_m,y_m\n1.5,2\n3,oops\n5,6\n",
        FILE,
        &["data.csv:3", "column 2", "oops"],
    );
    refused("x_m,y_m\nNaN,NaN\n3,4\n5,6\n", FILE, &["data.csv:2"]);
    refused("x_m,y_m\n1.5,2\n#N/A,4\n5,6\n", FILE, &["data.csv:3"]);
    refused("x_m,y_m\n1.5,2\n3\n5,6\n", FILE, &["data.csv:3", "empty"]);
    refused(
        "x_m,y_m\n1,5,2\n3,4\n5,6\n7,8\n",
        FILE,
        &["data.csv:2", "3 cells"],
    );
    refused("x_mm;y_mm\n1.250;2,5\n3;4,5\n", FILE, &["decimal mark"]);
    refused(
        "x_mm\n1\n2\n",
        &FILE.replace('}', ", unit: m}"),
        &["differs"],
    );
    run("x_m,offset_x_m,phi\n1,2,3\n1,4,5\n", FILE)
        .1
        .exits(0)
        .says(&["`offset_x_m`, `phi` are unused", "duplicate position"]);
}

const TABLE: &str =
    "array: {geometry: linear, elements: 1, pitch: 1 m}\nelement: {pattern: table, path: data.csv}";

#[test]
fn pattern_tables_survive_resaving_and_any_order_of_angles() {
    let clean =
        "angle_deg,level_db\n-180,-30\n-90,-12.5\n-22.5,-1.5\n0,0\n45,-3\n90,-9.5\n180,-30\n";
    let keys = format!("{TABLE}\nerrors.tilt: 15");
    let expected = patterns(clean, &keys);
    // At -10° the tilt takes in the peak at 0°.
    assert_near(expected[3 * 4 + 2], 1.0, 1e-12);
    assert_survives_resaving(clean, &keys, &expected);
    assert_same(
        &patterns(
            "Theta (°),Attenuation (dB)\n0,0\n45,3\n90,9.5\n180,30\n270,12.5\n337.5,1.5\n",
            &keys,
        ),
        &expected,
    );
    let radians: String = clean
        .lines()
        .skip(1)
        .map(|line| line.split_once(',').unwrap())
        .map(|(angle, level)| {
            format!(
                "{},0,{}\n",
                angle.parse::<f64>().unwrap().to_radians(),
                10f64.powf(level.parse::<f64>().unwrap() / 10.0)
            )
        })
        .collect();
    assert_same(
        &patterns(
            format!("angle [rad],1000,2000\n{radians}"),
            &format!("{keys}\nelement.scale: power\nelement.fields.level: 2000"),
        ),
        &expected,
    );
}

#[test]
fn a_pattern_table_is_never_guessed_from() {
    let front = "angle,db\n-90,-9\n0,0\n90,-6\n";
    let refused = |file: &str, keys: &str, words: &[&str]| {
        drop(
            run(file, &format!("{TABLE}\n{keys}"))
                .1
                .exits(2)
                .says(words),
        )
    };
    assert_eq!(patterns(front, TABLE).len(), 30);
    refused(
        front,
        "errors.tilt: 1",
        &["covers -90.00° to 90.00°", "needs -91.00°"],
    );
    refused(front, "backtrack: [{at: 120}]", &["covers"]);
    refused(
        "angle,db\n0,0\n10,-1\n20,-2\n340,-3\n350,-1\n",
        "",
        &["covers -20.00° to 20.00°"],
    );
    refused(front, "steering.elevation: 10", &["`element.half`"]);
    refused(
        "angle,level\n-90,0.5\n0,1\n90,0.5\n",
        "",
        &["`element.scale`"],
    );
    refused(
        "angle,a_db,b_db\n-90,-9,-8\n0,0,0\n90,-6,-5\n",
        "",
        &["`element.fields.level`", "`b_db`"],
    );
    refused(
        "angle,db\n-3.14,-9\n0,0\n3.14,-9\n",
        "",
        &["degrees or radians"],
    );
    refused(
        "angle,db\n-90,-9\n0,0\n0,-1\n90,-6\n",
        "",
        &["data.csv:4", "another level"],
    );
    let turned = patterns(
        front,
        &format!("{TABLE}\nelement.half: negative\nscan: {{azimuth: 0, elevation: 90}}"),
    );
    assert_near(turned[0], 10f64.powf(-9.0 / 20.0), 1e-12);
}

#[test]
fn coupling_comes_from_matrices_and_touchstone_files() {
    let expected = typed(&format!("{THREE}errors.coupling: 10 %"));
    let keys = |name: &str| format!("{THREE}errors.coupling: {{matrix: {name}}}");
    assert_survives_resaving(
        "a,b,c\n1,0.1,0.01\n0.1,1,0.1\n0.01,0.1,1\n",
        &keys("data.csv"),
        &expected,
    );
    assert_same(
        &patterns(
            ",0,1,2\n0,,-20,-40\n1,-20,,-20\n2,-40,-20,\n",
            &keys("data.csv, scale: db"),
        ),
        &expected,
    );
    let rows = |far: &str, near: &str, own: &str| {
        format!(" {own} {near} {far}\n {near} {own} {near} ! remark\n {far} {near} {own}\n")
    };
    assert_same(
        &patterns(
            format!(
                "! three ports\n# kHz S DB R 75\n20{}",
                rows("-40 9", "-20 -70", "-1 0")
            ),
            &keys("data.s3p"),
        ),
        &expected,
    );
    assert_same(
        &patterns(
            format!("#hz ri\n2e4{}", rows("0 -0.01", "0.06 0.08", "0.9 0")),
            &keys("data.S3P"),
        ),
        &expected,
    );
    assert_same(
        &patterns(
            format!(
                "# kHz\n10{}30{}",
                rows("0 0", "0.05 0", "1 0"),
                rows("0.02 0", "0.15 90", "1 0")
            ),
            &keys("data.s3p"),
        ),
        &expected,
    );
    let second = "[Version] 2.0\n# kHz S MA R 50\n[Number of Ports] 3\n[Number of Frequencies] \
                  1\n[Reference] 50 50\n50\n[Matrix Format] Lower\n[Network Data]\n20 0.9 0\n0.1 \
                  0 0.9 0\n0.01 0 0.1 0 0.9 0\n[End]\n";
    assert_same(&patterns(second, &keys("data.ts")), &expected);

    // A version 1 two-port lists S21 before S12, and may end in noise data.
    let pair = |name: &str| {
        format!(
            "{}\ntaper: {{window: custom, weights: [1, 0]}}",
            keys(name).replace('3', "2")
        )
    };
    let two_port = patterns(
        "# kHz S MA\n20 1 0 0.3 0 0.1 0 1 0\n10 1 0.5 20 0.4\n",
        &pair("data.s2p"),
    );
    assert_same(&two_port, &patterns("0 0.1\n0.3 0\n", &pair("data.csv")));
    assert_near(two_port[2], 1.1, 1e-12);

    run("0,0.1\n0.1,0\n", &keys("data.csv"))
        .1
        .exits(2)
        .says(&["3 × 3"]);
    run(
        "0,0.1,0,0\n0.1,0,0.1,0\n0,0.1,0,0.1\n0,0,0.1,0\n",
        &keys("data.csv"),
    )
    .1
    .exits(2)
    .says(&["3 × 3"]);
    run("0,-20,-40\n-20,0,-20\n-40,-20,0\n", &keys("data.csv"))
        .1
        .exits(2)
        .says(&["errors.coupling.scale: db"]);
    run(
        format!("# kHz\n30{}", rows("0 0", "0.1 0", "1 0")),
        &keys("data.s3p"),
    )
    .1
    .exits(2)
    .says(&["covers 30000 Hz"]);
    run(
        format!("# kHz Z\n20{}", rows("0 0", "0.1 0", "1 0")),
        &keys("data.s3p"),
    )
    .1
    .exits(2)
    .says(&["S parameters"]);
    run("# kHz\n20 1 0 0.1 0\n", &keys("data.s3p"))
        .1
        .exits(2)
        .says(&["data.s3p:2"]);
}

#[test]
fn studies_come_in_any_encoding() {
    let study = format!("{WAVE}{THREE}errors: {{phase: ±2°}}\nscan.azimuth.step: 20\n");
    let expected = levels(&Desk::after(&study));
    let latin = study.chars().map(|letter| letter as u8).collect();
    for file in [
        latin,
        utf16(&format!("\u{feff}{study}"), true),
        utf16(&study, false),
        format!("\u{feff}{}", study.replace('\n', "\r\n")).into_bytes(),
    ] {
        let desk = Desk::new();
        desk.write("study.yaml", file)
            .run(&["run", "study.yaml", "--output", "out"])
            .exits(0);
        assert_same(&levels(&desk), &expected);
    }
}

#[test]
fn normals_come_as_vectors_or_as_angles() {
    let keys = format!("{FILE}\nelement.pattern: cosine\nerrors.tilt: 3");
    assert_same(
        &patterns("x_m,nx,ny,nz\n-0.04,2,0,2\n0.04,0,-1,1\n", &keys),
        &patterns(
            "x_m,facing,facing_elevation\n-0.04,45,0\n0.04,0,-45\n",
            &keys,
        ),
    );
}
