//! Measured units: their files, their jobs and their verdicts.

use crate::harness::{Desk, WAVE, assert_near};

const ARRAY: &str =
    "array: {geometry: linear, elements: 4, pitch: 0.5 lambda}\noffsets.path: units.csv\n";

/// Three units: one as designed, one that is 2 dB low, and one with a phase step.
fn three_units() -> String {
    let rows = |serial: &str, gain: f64, phase: f64| {
        (0..4)
            .map(|element| {
                format!(
                    "{serial},{element},{gain},{}\n",
                    if element < 2 { phase } else { 0.0 }
                )
            })
            .collect::<String>()
    };
    format!(
        "serial,element,gain_db,phase_deg\n{}{}{}",
        rows("A-1", 0.0, 0.0),
        rows("<b>low", -2.0, 0.0),
        rows("007", 0.0, 10.0)
    )
}

#[test]
fn each_unit_is_a_job_and_a_weak_one_fails() {
    let study = format!(
        "{WAVE}{ARRAY}element.pattern: 3gpp\nscan.azimuth.step: 1\nsweep: {{steering.azimuth: [0, 20]}}\nmetrics: gain\nmonte_carlo.samples: 300\nerrors.gain: 0.1 dB\nrequirements.gain_loss_max_db.max: 1 dB\n"
    );
    let desk = Desk::new();
    let verdict = [
        "units that pass (2 of 3): A-1, 007.",
        "units that fail (1 of 3): <b>low.",
    ];
    desk.write("units.csv", three_units())
        .study(&study)
        .exits(1)
        .says(&verdict);
    let rows = desk.table("summary");
    assert_eq!(
        rows.iter()
            .map(|row| row.text("offsets_serial"))
            .collect::<Vec<_>>(),
        ["A-1", "A-1", "<b>low", "<b>low", "007", "007"]
    );
    assert_near(rows[0].get("gain_loss_db"), 0.0, 1e-9);
    assert_near(rows[2].get("gain_loss_db"), 2.0, 1e-9);
    assert_near(rows[2].get("gain_loss_max_db"), 2.1, 1e-9);
    assert_near(
        rows[2].get("yield_gain_loss_db") - rows[0].get("yield_gain_loss_db"),
        2.0,
        1e-9,
    );
    assert_near(rows[0].get("gain_dbi") - rows[2].get("gain_dbi"), 2.0, 1e-9);
    assert!(rows[4].get("peak_azimuth_deg") > 1.0);

    desk.run(&["plot", "out"]).exits(0);
    let report = desk.read("out/report.html");
    assert!(report.contains(verdict[0]) && !report.contains("<b>low"));
    desk.study(&format!("{study}offsets.serial: 007")).exits(0);
    assert_eq!(desk.table("summary").len(), 2);
}

#[test]
fn a_designed_taper_does_not_know_of_the_offsets() {
    let desk = Desk::new();
    desk.write("units.csv", three_units())
        .study(&format!(
            "{WAVE}{ARRAY}taper.window: optimal\nmainlobe.half_width: 40\nerrors.gain: 1 %"
        ))
        .exits(0);
    let weights = desk.by_job("weights");
    assert!(
        (0..4)
            .all(|element| weights[&0][element].text("weight")
                == weights[&2][element].text("weight"))
    );
    let rows = desk.table("summary");
    assert_near(rows[1].get("peak_nominal_db"), -2.0, 1e-9);
    assert!(rows[2].get("worst_psll_db") > rows[0].get("worst_psll_db") + 0.1);
}

#[test]
fn rows_may_count_from_one_and_differ_by_frequency() {
    let rows = |frequency: u32, gain: i32| {
        (1..=4)
            .map(|element| format!("{frequency},{element},{gain}\n"))
            .collect::<String>()
    };
    let desk = Desk::new();
    desk.write(
        "units.csv",
        format!(
            "frequency_khz,channel,gain_pct\n{}{}",
            rows(20, -50),
            rows(22, 100)
        ),
    );
    desk.study(&format!(
        "{WAVE}{ARRAY}sweep: {{wave.frequency: [20 kHz, 22 kHz]}}"
    ))
    .exits(0);
    let rows = desk.table("summary");
    assert_near(rows[0].get("peak_nominal_db"), -6.0206, 1e-4);
    assert_near(rows[1].get("peak_nominal_db"), 6.0206, 1e-4);
    desk.study(&format!("{WAVE}{ARRAY}sweep: {{wave.frequency: [21 kHz]}}"))
        .exits(2)
        .says(&["units.csv", "nothing for 21000 Hz"]);
}

#[test]
fn a_bad_file_is_refused_with_the_place_and_the_fix() {
    let good = three_units();
    for (text, more, words) in [
        (
            good.replace("007,2,0,0\n", ""),
            "",
            &[
                "units.csv:11",
                "unit `007` has no row for element 2",
                "add one",
            ][..],
        ),
        (
            good.replace("007,2", "007,1"),
            "",
            &[
                "units.csv:12",
                "has element 1 on line 11 already",
                "keep one",
            ],
        ),
        (
            good.replace("007,3", "007,4"),
            "",
            &["units.csv:13", "no element `4`", "from 0 to 3"],
        ),
        (
            good.replace("\n007,3", "\n,3"),
            "",
            &["units.csv:13", "serial number is empty"],
        ),
        (good.replace("007,3,0,0", "007,3,,0"), "", &["units.csv:13"]),
        (
            good.replace("phase_deg", "phase [grad]"),
            "",
            &[
                "units.csv",
                "`phase [grad]` could be phase",
                "no known unit",
            ],
        ),
        (
            good.replace("gain_db", "gain"),
            "",
            &["units.csv:6", "`offsets.scale`", "`gain_pct`"],
        ),
        (
            good.replace("phase_deg", "dx"),
            "",
            &["units.csv", "`dx_mm`"],
        ),
        (
            good.replace("phase_deg", "delay"),
            "",
            &["units.csv", "`delay_us`"],
        ),
        (
            good.replace("gain_db,phase_deg", "a,b"),
            "",
            &["units.csv", "no column holds an offset"],
        ),
        (
            "gain_db\n0\n1\n0\n".to_owned(),
            "",
            &["units.csv:4", "has 3 rows, and the array has 4 elements"],
        ),
        (
            "gain_db\n0\n1\n0\n1\n".to_owned(),
            "offsets.serial: 1",
            &["has no `serial` column"],
        ),
        (
            good.clone(),
            "offsets.serial: A-2",
            &["study.yaml:4", "has no unit `A-2`", "A-1"],
        ),
        (
            good.clone(),
            "cases: {one: {offsets.serial: A-1}, all: {}}",
            &["holds 3 units", "give or sweep `offsets.serial`"],
        ),
    ] {
        Desk::new()
            .write("units.csv", text)
            .study(&format!("{WAVE}{ARRAY}{more}"))
            .exits(2)
            .says(words);
    }
}

#[test]
fn signed_gains_in_an_element_file_are_pointed_to_offsets() {
    for heading in ["gain_error_db", "gain_db"] {
        let desk = Desk::new();
        desk.write("elements.csv", format!("x_mm,{heading}\n0,0.3\n10,-0.2\n"));
        let ended = desk
            .study(&format!(
                "{WAVE}array: {{geometry: file, path: elements.csv}}"
            ))
            .exits(2)
            .says(&["`offsets"]);
        assert!(!ended.stderr.contains("drop the sign"));
    }
}

#[test]
fn the_gain_loss_is_taken_at_the_peak_even_where_the_cut_misses_it() {
    // The design looks 8° down, and this unit's phases bring its beam back toward the cut.
    let rows = (0..36).map(|element| format!("{element},-2,{}\n", -20 * (element / 6)));
    let study = format!(
        "{WAVE}array: {{geometry: grid, columns: 6, rows: 6, pitch: 0.5 lambda}}\nmodules: {{size: [1, 6], steering.elevation: -8}}\noffsets.path: unit.csv\nrequirements.gain_loss_max_db.max: 1\n"
    );
    let desk = Desk::new();
    desk.write(
        "unit.csv",
        format!("element,gain_db,phase_deg\n{}", rows.collect::<String>()),
    )
    .study(&study)
    .exits(1);
    assert_near(desk.summary().get("gain_loss_max_db"), 2.0, 1e-6);
}
