//! Files as solvers, spreadsheets and other tools really write them. `tests/faults/files` has the right answers.

use std::fs;

use crate::harness::{Desk, Ended, assert_near, project};

/// A desk with a copy of one case's files.
pub fn case(name: &str) -> Desk {
    let desk = Desk::new();
    for file in fs::read_dir(project("tests/faults/files").join(name)).unwrap() {
        let file = file.unwrap();
        desk.write(
            file.file_name().to_str().unwrap(),
            fs::read(file.path()).unwrap(),
        );
    }
    desk
}

pub fn run(desk: &Desk, edits: &[&str]) -> Ended {
    let edits = edits.iter().flat_map(|edit| ["--set", edit]);
    desk.run(&Vec::from_iter(
        ["run", "study.yaml", "--output", "out"]
            .into_iter()
            .chain(edits),
    ))
}

pub fn rewrite(desk: &Desk, name: &str, from: &str, to: &str) {
    let text = desk.read(name);
    assert!(text.contains(from));
    desk.write(name, text.replacen(from, to, 1));
}

#[test]
fn each_file_gives_its_right_answer() {
    for (name, status, column, right) in [
        ("cst-after-comment", 0, "probe_0_nominal_db", -4.479),
        ("cst-field-with-blank-unit", 1, "probe_0_nominal_db", -4.479),
        ("grasp-blank-title", 0, "probe_1_nominal_db", -9.63),
        ("grasp-single-cut", 0, "probe_0_nominal_db", -4.479),
        ("grasp-three-digit-exponent", 0, "probe_1_nominal_db", -9.63),
        ("hfss-file-in-millivolts", 0, "peak_nominal_db", 0.0),
        ("hfss-ludwig-headings", 0, "probe_1_nominal_db", -9.63),
        ("hfss-mixed-millivolts", 0, "probe_1_nominal_db", -5.35),
        ("hfss-mixed-millivolts", 0, "probe_2_nominal_db", -5.35),
        ("hfss-one-circular-gain", 0, "probe_0_nominal_db", -4.479),
        ("mat-int32-beside", 0, "nominal_psll_db", -12.8),
        ("matlab-steervec-weights", 0, "peak_azimuth_deg", -30.0),
        ("matrix-of-two-angles", 0, "probe_0_nominal_db", -6.0),
        ("msi-numeric-name", 0, "peak_nominal_db", 17.0),
        ("nec-output", 0, "probe_0_nominal_db", -4.479),
        ("parquet-decimal", 0, "nominal_psll_db", -12.8),
        ("parquet-int8", 0, "nominal_psll_db", -12.8),
        ("xlsx-percent-cells", 0, "peak_lower_db", -0.915),
    ] {
        println!("{name}");
        let desk = case(name);
        run(&desk, &[]).exits(status);
        assert_near(
            desk.summary().get(column),
            right,
            if column == "peak_azimuth_deg" {
                0.5
            } else {
                0.006
            },
        );
    }
    let desk = case("hfss-list-one-blank");
    run(&desk, &[]).exits(0);
    assert!(desk.summary().get("beamwidth_deg") < 60.0);
    let desk = case("hfss-file-in-millivolts");
    run(&desk, &[]).exits(0);
    assert!(desk.summary().get("probe_1_nominal_db") < -100.0);
}

#[test]
fn a_tilted_planet_file_keeps_its_horizontal_width_and_a_stated_gain_is_checked() {
    let desk = case("msi-downtilt");
    run(
        &desk,
        &["probes=[{azimuth: 32.5, elevation: -8}, {azimuth: 60, elevation: -8}]"],
    )
    .exits(0);
    assert_near(desk.summary().get("probe_0_nominal_db"), -3.0, 0.01);
    assert_near(desk.summary().get("probe_1_nominal_db"), -10.2, 0.05);

    let desk = case("stated-gain-above-directivity");
    run(&desk, &[])
        .exits(0)
        .says(&["warning", "6.2 dB above the directivity"]);
    run(&desk, &["metrics=null"]).says(&["6.2 dB above"]);
    rewrite(&desk, "mast.msi", "GAIN 8", "GAIN 1.8");
    assert!(!run(&desk, &[]).stderr.contains("directivity"));
}

#[test]
fn latitude_and_longitude_are_projected() {
    let desk = case("latitude-longitude");
    run(&desk, &[]).exits(1).says(&["note:", "WGS 84"]);
    let named = desk.summary().get("worst_psll_db");
    assert_near(named, -0.6, 0.1);
    run(&desk, &["array.fields=null"]).exits(1);
    assert_eq!(desk.summary().get("worst_psll_db"), named);

    // A degree at 45° is 111,132 m along the meridian and 78,847 m along the parallel. These lie across the date line.
    desk.write(
        "stations.csv",
        "lat,lon,elevation (m)\n45,179.995,0\n45,-179.995,0\n45.01,179.995,0\n45,179.995,30\n",
    );
    run(
        &desk,
        &[
            "array.fields=null",
            "array.unit=null",
            "output.weights=true",
            "requirements=null",
        ],
    )
    .exits(0);
    let rows = desk.table("weights");
    for (row, column, distance) in [(1, "x_m", 788.47), (2, "y_m", 1111.32), (3, "z_m", 30.0)] {
        assert_near(rows[row].get(column) - rows[0].get(column), distance, 0.01);
    }
}

#[test]
fn the_advice_of_each_refusal_can_be_followed() {
    let probe = |desk: &Desk, edits: &[&str], right: f64| {
        run(desk, edits).exits(0);
        assert_near(desk.summary().get("probe_0_nominal_db"), right, 0.006);
    };
    let desk = case("first-line-of-settings");
    run(&desk, &[])
        .exits(2)
        .says(&["mast.el:1", "settings", "start it with `#`"]);
    desk.write("mast.el", format!("#{}", desk.read("mast.el")));
    probe(&desk, &[], -6.02);

    let desk = case("range-frequencies-across-top");
    run(&desk, &[])
        .exits(2)
        .says(&["`element.fields.level`", "`2.4`"]);
    probe(&desk, &["element.fields.level=2.4"], -6.0);
    rewrite(&desk, "turntable.txt", "0\t2.3", "angle\t2.3");
    probe(&desk, &["element.fields.level=2.4"], -6.0);

    let desk = case("grasp-single-cut");
    run(&desk, &["element.pattern=field", "element.component=x"])
        .exits(2)
        .says(&["`pattern: table`"]);

    let desk = case("msi-as-table");
    run(&desk, &[])
        .exits(2)
        .says(&["MSI Planet", "`pattern: field`"]);
    run(&desk, &["element.pattern=field"]).exits(0);

    let desk = case("matrix-of-two-angles");
    run(&desk, &[])
        .exits(0)
        .says(&["the tilt is taken as the elevation"]);
    rewrite(&desk, "panel.csv", "Az\\Tilt", "");
    run(&desk, &[]).exits(2).says(&["`azimuth\\elevation`"]);
    desk.write(
        "panel.csv",
        format!("azimuth\\elevation{}", desk.read("panel.csv")),
    );
    probe(&desk, &[], -6.0);

    let desk = case("loudspeaker-pairs-of-columns");
    run(&desk, &[])
        .exits(2)
        .says(&["loudspeaker", "a corner `Frequency (Hz)`"]);
    desk.write(
        "horizontal.txt",
        "Frequency (Hz),-90,-60,0,60,90\n500,85,86,88,86,85\n1000,84,86,90,86,84\n",
    );
    probe(&desk, &[], -4.0);

    let desk = case("pattern-in-one-cell");
    run(&desk, &[])
        .exits(2)
        .says(&["planning tool", "MSI Planet"]);
    desk.write("library.txt", case("msi-as-table").read("mast.msi"));
    run(&desk, &["wave.frequency=900 MHz"]).exits(0);

    let desk = case("station-file-with-shapes");
    run(&desk, &[]).exits(2).says(&["station files", "`x,y,z`"]);
    desk.write(
        "tile.conf",
        "x,y,z\n-0.6,-0.6,0\n0.6,-0.6,0\n-0.6,0.6,0\n0.6,0.6,0\n",
    );
    run(&desk, &[]).exits(0);

    let desk = case("mat-struct-and-vector");
    run(&desk, &[])
        .exits(2)
        .says(&["`array.sheet`", "`array`, `w`"]);
    run(&desk, &["array.sheet=array"])
        .exits(2)
        .says(&["is a struct"]);
    run(&desk, &["array.sheet=w"]).exits(0);

    let desk = case("cst-field-with-blank-unit");
    rewrite(&desk, "patch.txt", "Abs(E", "Abs(Q");
    run(&desk, &[]).exits(2).says(&["`element.scale`"]);
    probe(
        &desk,
        &["element.scale=amplitude", "requirements=null"],
        -4.479,
    );
}

#[test]
fn a_workbook_is_read_as_it_is_shown_or_says_why_not() {
    run(&case("xlsx-formula-placeholder"), &[]).says(&["warning", "never calculated"]);
    for name in ["percent.ods", "percent.xls"] {
        let desk = case("xlsx-percent-cells");
        desk.write(
            "e.xlsx",
            fs::read(project("tests/formats").join(name)).unwrap(),
        );
        run(&desk, &[])
            .exits(2)
            .says(&["gain error (%)", ".xlsx or as CSV"]);
    }
}

#[test]
fn what_is_not_used_never_stops_a_file() {
    for (name, unit) in [
        ("vectors.npz", "m"),
        ("mixed.mat", "m"),
        ("whole.mat", "mm"),
        ("types.parquet", "m"),
    ] {
        let desk = Desk::new();
        desk.write(name, fs::read(project("tests/formats").join(name)).unwrap());
        desk.study(&format!("wave: {{frequency: 1 kHz, speed: 1.5 km/s}}\narray: {{geometry: file, path: {name}, unit: {unit}, broadside: y}}\noutput.weights: true")).exits(0);
        let last = desk.table("weights").pop().unwrap();
        assert_eq!(
            ["element", "x_m", "z_m"].map(|column| last.get(column)),
            [3.0, 0.125, 0.5],
            "{name}"
        );
    }
}

#[test]
fn a_matrix_with_its_labels_last_is_matched_by_them() {
    let desk = Desk::new();
    let upper = |matrix: &str| {
        desk.write("c.csv", matrix).study("wave: {frequency: 1 kHz, speed: 1.5 mm/us}\narray: {geometry: linear, elements: 2, pitch: 0.5 lambda}\nerrors.coupling.matrix: c.csv").exits(0);
        desk.summary().get("peak_upper_db")
    };
    assert_near(
        upper("b,a,\n0.05,0,a\n0,0.04,b\n"),
        crate::harness::db(1.045),
        1e-9,
    );
}
