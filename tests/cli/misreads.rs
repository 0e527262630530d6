//! Forms that a reader could take for something else. Each gives the right numbers, or is refused.

use crate::harness::{Desk, Ended, WAVE, assert_near};
use crate::random::Dice;

pub const FILE: &str = "array: {geometry: file, path: data, unit: m, broadside: z";
const THREE: &str = "array: {geometry: linear, elements: 3, pitch: 0.5 lambda}\n";

pub fn run(file: impl AsRef<[u8]>, keys: &str) -> (Desk, Ended) {
    let desk = Desk::new();
    let ended = desk.write("data", file).study(&format!(
        "{WAVE}{keys}\nscan.azimuth: {{from: -90, to: 90, step: 45}}\nbacktrack: [{{at: 30}}]"
    ));
    (desk, ended)
}

pub fn column(desk: &Desk, table: &str, name: &str) -> Vec<f64> {
    desk.table(table).iter().map(|row| row.get(name)).collect()
}

pub fn places(desk: &Desk) -> Vec<[f64; 3]> {
    desk.table("worst_case_elements")
        .iter()
        .map(|row| ["x_m", "y_m", "z_m"].map(|axis| row.get(axis)))
        .collect()
}

#[track_caller]
pub fn assert_all_near(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len(), "{found:?}");
    found
        .iter()
        .zip(expected)
        .for_each(|(found, expected)| assert_near(*found, *expected, 1e-9));
}

/// A table in one of the forms that people keep, and whether that form must be read.
fn planted(table: &[[f64; 3]], form: usize) -> (String, bool) {
    let rows = |line: &dyn Fn(usize, f64, f64, f64) -> String| {
        table
            .iter()
            .enumerate()
            .map(|(row, [x, y, z])| line(row, *x, *y, *z))
            .collect::<String>()
    };
    let plain = rows(&|_, x, y, z| format!("{x:?} {y:?} {z:?}\n"));
    let axis = |axis: usize| {
        table
            .iter()
            .map(|place| format!("{:?}", place[axis]))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let count = table.len();
    match form {
        0 => (
            format!(
                "mics:\n{}",
                rows(&|_, x, y, z| format!("  - [{x:?}, {y:?}, {z:?}]\n"))
            ),
            true,
        ),
        1 => (
            format!(
                "import numpy as np\npos = np.array([\n{}], dtype=np.float64)\n",
                rows(&|row, x, y, z| format!("  [{x:?}, {y:?}, {z:?}],  # mic {row}\n"))
            ),
            true,
        ),
        2 => (
            format!(
                "pos = [{}];\n",
                rows(&|_, x, y, z| format!("{x:?} {y:?} {z:?}; "))
            ),
            true,
        ),
        3 => (format!("pos = [\n{plain}];\n"), true),
        4 => (
            format!(
                "static const float mics[{count}][3] = {{\n{}}};\n",
                rows(&|_, x, y, z| format!("  {{{x:?}f, {y:?}f, {z:?}f}},\n"))
            ),
            true,
        ),
        5 => (
            format!("[{}]", rows(&|_, x, y, z| format!("[{x:?} {y:?} {z:?}]\n"))),
            true,
        ),
        6 => (
            rows(&|_, x, y, z| format!("({x:?}, {y:?}, {z:?}),\n")),
            true,
        ),
        7 => (
            rows(&|_, x, y, z| format!("{x:.4E} {y:.4E} {z:.4E}\n").replace('E', "D")),
            true,
        ),
        8 => (format!("{count}\n{plain}"), true),
        9 => (
            format!(
                "name,x,y,z\n{}",
                rows(&|row, x, y, z| format!("\"Port\nside {row}\",{x:?},{y:?},{z:?}\n"))
            ),
            true,
        ),
        10 => (
            format!(
                "Port Name  File  X  Y  Z\n{}",
                rows(&|row, x, y, z| format!("p{row}  f{row}  {x:?}  {y:?}  {z:?}\n"))
            ),
            true,
        ),
        11 => (
            format!("x = [{}]\ny = [{}]\nz = [{}]\n", axis(0), axis(1), axis(2)),
            true,
        ),
        12 => (
            format!("x, {}\ny, {}\nz, {}\n", axis(0), axis(1), axis(2)),
            true,
        ),
        13 => (
            rows(&|row, x, y, z| format!("#{}, {x:?}, {y:?}, {z:?}\n", row + 1)),
            true,
        ),
        14 => (
            rows(&|row, x, y, z| {
                format!(
                    "{} {x:?} {y:?} {z:?}\n",
                    if row == 0 {
                        "Ref mic".to_owned()
                    } else {
                        format!("M{row}")
                    }
                )
            }),
            false,
        ),
        15 => (
            rows(&|row, x, y, z| format!("x{row} = {x:?}\ny{row} = {y:?}\nz{row} = {z:?}\n")),
            false,
        ),
        16 => (rows(&|_, x, y, z| format!("x={x:?} {y:?} {z:?}\n")), false),
        17 => (
            rows(&|_, x, y, z| format!("<{x:?}, {y:?}, {z:?}>\n")),
            false,
        ),
        18 => (
            format!(
                "pos = [\n{}] * 0.001\n",
                rows(&|_, x, y, z| format!("[{:?}, {:?}, {:?}],\n", 1e3 * x, 1e3 * y, 1e3 * z))
            ),
            false,
        ),
        19 => (
            format!(
                "# z y x\n{}",
                rows(&|_, x, y, z| format!("{z:?} {y:?} {x:?}\n"))
            ),
            true,
        ),
        20 => (
            format!(
                "# depth height across\n{}",
                rows(&|_, x, y, z| format!("{z:?},{y:?},{x:?}\n"))
            ),
            false,
        ),
        21 => (
            format!(
                "depth height across\n{}",
                rows(&|_, x, y, z| format!("{z:?} {y:?} {x:?}\n"))
            ),
            false,
        ),
        22 => (
            format!("a = [{}]\nb = [{}]\nc = [{}]\n", axis(0), axis(1), axis(2)),
            false,
        ),
        _ => (
            rows(&|_, x, y, z| format!("- {{x: {x:?}, y: {y:?}, z: {z:?}}}\n")),
            false,
        ),
    }
}

#[test]
fn a_planted_table_gives_its_elements_or_is_refused() {
    let mut dice = Dice::new(51);
    for trial in 0..120 {
        let table: Vec<[f64; 3]> = (0..dice.pick(&[2, 3, 4, 7]))
            .map(|_| [(); 3].map(|()| (dice.between(-900.0, 900.0).round() + 0.5) / 1e4))
            .collect();
        let (text, is_readable) = planted(&table, trial % 24);
        let text = dice.pick(&["", "# saved in 2024\n", "\n\n"]).to_owned()
            + &text.replace('\n', dice.pick(&["\n", "\r\n"]));
        println!("{text}");
        let (desk, ended) = run(&text, &format!("{FILE}}}"));
        if is_readable || ended.status != 2 {
            ended.exits(0);
            assert_all_near(places(&desk).as_flattened(), table.as_flattened());
        } else {
            ended.exits(2).says(&["data"]);
        }
    }
}

#[test]
fn other_formats_are_named() {
    let files: [(&[u8], &str); 6] = [
        (b"{\"elements\": [{\"position\": [0.1, 0.2, 0.3]}]}", "JSON"),
        (
            b"raw: {\n fS = 16000;\n mics = ( {\n mu = ( 0.1, 0.2, 0.0 );\n } );\n}\n",
            "libconfig",
        ),
        (b"[mics]\nx0 = 0.1\nx1 = 0.2\n", "INI"),
        (b"\x89HDF\r\n\x1a\n\0\0", "HDF5"),
        (b"MATLAB 7.3 MAT-file\0", "-v7"),
        (b"PK\x03\x04 cut short", "archive"),
    ];
    for (file, name) in files {
        run(file, &format!("{FILE}}}")).1.exits(2).says(&[name]);
    }
}

#[test]
fn whatever_holds_a_number_is_used_or_told_of() {
    let told = |file: &str, more: &str, words: &[&str]| {
        drop(run(file, &format!("{FILE}{more}}}")).1.exits(0).says(words))
    };
    told(
        "x,y,az,serial\n0.1,0,20,771\n0.2,0,30,772\n",
        "",
        &["`az`, `serial` are unused"],
    );
    told(
        "Layout 7 of 2024\nx,y\n0.1,0\n0.2,0\n",
        "",
        &["line 1 holds a number"],
    );
    told("3\n-0.1\n0\n0.1\n", "", &["line 1 counts the rows"]);
    told(
        "0.1 0.5 7.5\n0.2 0.7 7.5\n",
        ", fields: {x: 1, y: 2}",
        &["column 3 is unused", "has no header", "2 elements"],
    );
    told(
        "Port Name File Name X Y\np1 f1 0.1 0.5\np2 f2 0.2 0.7\n",
        ", fields: {x: 3, y: 4}",
        &["column 3 is x (m)"],
    );
    for (file, more) in [
        ("id,x\n7,0.01\n9,0.02\n", ""),
        ("x,serial\n0.01,771\n0.02,9\n", ", fields.unused: serial"),
    ] {
        run(file, &format!("{FILE}{more}}}"))
            .1
            .exits(0)
            .has_no_warning();
    }
}

#[test]
fn plan_shows_how_each_file_was_read() {
    let (desk, _) = run(
        "My array\n# remark\nname;X (mm);weight\nA;-40;1\nB;40;2\n",
        "array: {geometry: file, path: data}",
    );
    let words = [
        "semicolons",
        "line 1, a title",
        "comment lines: 1",
        "`name` is text",
        "`X (mm)` is x (mm)",
        "2 elements, with x -0.04 to 0.04 m",
    ];
    desk.run(&["plan", "study.yaml"]).exits(0).says(&words);
}

#[track_caller]
fn assert_weights(file: &str, more: &str, sizes: &[f64], phases: &[f64]) {
    let (desk, ended) = run(file, &format!("{FILE}{more}}}"));
    ended.exits(0);
    assert_all_near(&column(&desk, "worst_case_elements", "weight"), sizes);
    assert_all_near(
        &column(&desk, "worst_case_elements", "steering_phase_deg"),
        phases,
    );
}

#[test]
fn weights_may_be_complex_delayed_losses_or_by_frequency() {
    let turn = 0.4f64.atan2(0.3).to_degrees();
    for file in [
        "x,weight\n0,0.3+0.4j\n0.01,1\n0.02,0.3-0.4i\n",
        "x weight\n0 (0.3+0.4j)\n0.01 (1+0j)\n0.02 (0.3-0.4j)\n",
        "x weight\n0 0.3 + 0.4i\n0.01 1 + 0i\n0.02 0.3 - 0.4i\n",
        "x,real,imag\n0,0.3,0.4\n0.01,1,0\n0.02,0.3,-0.4\n",
    ] {
        assert_weights(file, "", &[0.25, 0.5, 0.25], &[turn, 0.0, -turn]);
    }
    assert_weights(
        "x,attenuation (dB)\n0,20\n0.01,0\n",
        ", fields.weight: 2",
        &[1.0 / 11.0, 10.0 / 11.0],
        &[0.0; 2],
    );
    assert_weights("x,delay_us\n0,0\n0.01,12.5\n", "", &[0.5; 2], &[0.0, -90.0]);
    let bands = "frequency_khz,x,weight\n10,0,1\n10,0.01,1\n20,0,1\n20,0.01,3\n";
    assert_weights(bands, "", &[0.25, 0.75], &[0.0; 2]);
    run(bands.replace("\n20", "\n30"), &format!("{FILE}}}"))
        .1
        .exits(2)
        .says(&["nothing for 20000 Hz", "10000, 30000"]);
    run(bands.replace("20,0.01", "20,0.02"), &format!("{FILE}}}"))
        .1
        .exits(2)
        .says(&["data:5", "other elements"]);
}

#[test]
fn positions_may_be_polar_or_spherical() {
    for (file, expected) in [
        ("r,phi\n2,0\n1,90\n", [[2.0, 0.0, 0.0], [0.0, 1.0, 0.0]]),
        (
            "range,phi,z\n2,180,0.5\n1,90,1\n",
            [[-2.0, 0.0, 0.5], [0.0, 1.0, 1.0]],
        ),
        (
            "range,theta,phi\n2,0,0\n1,90,-90\n",
            [[0.0, 0.0, 2.0], [0.0, -1.0, 0.0]],
        ),
        (
            "range,azimuth,elevation\n2,90,0\n1,0,90\n",
            [[2.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
        ),
    ] {
        assert_all_near(
            places(&run(file, &format!("{FILE}}}")).0).as_flattened(),
            expected.as_flattened(),
        );
    }
    run("r,phi\n2,0\n1,1.57\n", &format!("{FILE}}}"))
        .1
        .exits(2)
        .says(&["degrees or radians"]);
}

#[test]
fn matrices_are_read_by_their_labels_units_and_triangles() {
    let keys = |more: &str| format!("{THREE}errors.coupling: {{matrix: data{more}}}");
    // From 0 to 1 and 2, from 1 to 0 and 2, from 2 to 0 and 1.
    let even = [0.05, 0.01, 0.05, 0.03, 0.01, 0.03];
    for (file, more, expected) in [
        (
            ",a,c,b\na,0,0.01,0.05\nb,0.04,0.06,0\nc,0.02,0,0.03\n",
            "",
            [0.04, 0.02, 0.05, 0.03, 0.01, 0.06],
        ),
        ("Crosstalk (%),A,B,C\nA,,5,1\nB,5,,3\nC,1,3,\n", "", even),
        (
            "ch,A,B,C,Remarks\nA,0,0.05,0.01,ok\nB,0.05,0,0.03,\nC,0.01,0.03,0,new\n",
            "",
            even,
        ),
        (
            "1+0i,0.03+-0.04i,0.01j,\n0.03-0.04i,1,-0.03+0i,\n0.01,0.03,1,\n",
            "",
            even,
        ),
        ("0,0.05,0.01\n0,0,0.03\n0,0,0\n", ", reciprocal: true", even),
        ("1\n0.05,1\n0.01,0.03,1\n", ", reciprocal: true", even),
        (
            "Attenuation (dB),A,B,C\nA,,20,40\nB,,,20\nC,,,\n",
            ", reciprocal: true",
            [0.1, 0.01, 0.1, 0.1, 0.01, 0.1],
        ),
    ] {
        let (desk, ended) = run(file, &keys(more));
        ended.exits(0);
        assert_all_near(
            &column(&desk, "worst_case_coupling", "magnitude"),
            &expected,
        );
    }
    run("0,0.05,0.01\n0,0,0.03\n0,0,0\n", &keys(""))
        .1
        .exits(0)
        .says(&["only one triangle"]);
    run("ch,A,B\nA,0,0.05\nB,0.05,0\nC,0.01,0.05\n", &keys(""))
        .1
        .exits(2)
        .says(&["a column is missing"]);
    let named = |name: &str, text: &str| {
        Desk::new()
            .write(name, text)
            .study(&format!("{WAVE}{THREE}errors.coupling.matrix: {name}"))
            .exits(2)
    };
    named("a.z2p", "# GHz Z RI\n").says(&["export the network as S"]);
    named(
        "a.ts",
        "[Version] 2.0\n# GHz S RI\n[Two-Port Data Order] 12-21\n",
    )
    .says(&["a.ts:3", "`12_21` or `21_12`"]);
}

#[test]
fn pattern_tables_run_either_way_and_odd_rows_are_noticed() {
    let keys = "array: {geometry: linear, elements: 1, pitch: 1 m}\nelement: {pattern: table, path: data, scale: db}";
    let (desk, _) = run(
        "Freq (kHz),-90,-45,0,45,90\n10,-10,-3,0,-3,-10\n20,-20,-6,0,-6,-20\n",
        keys,
    );
    assert_all_near(
        &column(&desk, "patterns", "nominal_db"),
        &[-20.0, -6.0, 0.0, -6.0, -20.0],
    );
    run("Freq,-90,0,90\n1000,-9,0,-9\n", keys)
        .1
        .exits(2)
        .says(&["nothing for 20000 Hz"]);
    let (desk, ended) = run("angle,attenuation\n-120,\n-90,20\n0,0\n90,20\n", keys);
    ended.exits(0).says(&["line 2, are blank"]);
    assert_near(column(&desk, "patterns", "nominal_db")[0], -20.0, 1e-9);
    run("1.5 120\n-90 -9\n-10 -1\n0 0\n90 -9\n", keys)
        .1
        .exits(2)
        .says(&["data:1", "may be no data"]);
    run("Azimuth\n0\n-3,5\n-20,5\n-3,5\n", keys)
        .1
        .exits(2)
        .says(&["no angle column"]);
    run("angle_deg,level_db\n0,0\n90,-3\nmean,-1.5,2\n", keys)
        .1
        .exits(2)
        .says(&["data:4"]);
}
