//! What an engineer reads: the terminal, and the words in the figures and the report.

use crate::harness::{Desk, assert_near};

const LINE: &str = "wave: {frequency: 20 kHz, speed: 1500}
array: {geometry: linear, elements: 8, pitch: 0.5 lambda}
";

fn plotted(study: &str, status: i32) -> (Desk, String) {
    let desk = Desk::new();
    let printed = desk.study(&format!("{LINE}{study}")).exits(status).stdout;
    desk.run(&["plot", "out"]).exits(0);
    (desk, printed)
}

#[test]
fn the_terminal_has_one_table_of_jobs_unless_it_is_verbose() {
    let desk = Desk::new();
    desk.write("study.yaml", format!("{LINE}errors.gain: 2 %\nmonte_carlo.samples: 300\nmetrics: [directivity, pointing, widths, islr]\nrequirements.worst_psll_db.max: -5"));
    let tables = |text: &str| {
        text.lines()
            .filter(|line| line.starts_with("job  "))
            .count()
    };
    let brief = desk
        .run(&["run", "study.yaml"])
        .exits(0)
        .says(&["\nPASSED", "requirement  "])
        .stdout;
    let verbose = desk
        .run(&["run", "study.yaml", "--verbose"])
        .exits(0)
        .says(&["\nPASSED", "summary.csv"])
        .stdout;
    assert!(
        tables(&brief) == 1 && tables(&verbose) > 1 && !brief.contains("summary.csv"),
        "{brief}{verbose}"
    );
}

#[test]
fn a_masks_row_and_axis_are_in_the_masks_unit() {
    // Without errors, this line's beam has a directivity of 8, and 1 W makes that an EIRP of 39.03 dBm.
    let power = "power: 1 W\n";
    for (keys, mask, row, axis) in [
        ("", "max: 12 dBi", "9.03 dBi at 0.0°", "Level (dBi)"),
        (power, "min: 30 dBm", "39.03 dBm at 0.0°", "Level (dBm)"),
        (
            "",
            "min: -3 dB",
            "0.00 dB at 0.0°",
            "Level (dB re nominal peak)",
        ),
    ] {
        let (desk, printed) = plotted(
            &format!("{keys}requirements.mask: [{{azimuth: 0, {mask}}}]"),
            0,
        );
        assert!(
            printed.contains(row) && desk.read("out/report.html").contains(row),
            "{printed}"
        );
        assert!(desk.read("out/bounds.svg").contains(axis), "{axis}");
        let limit: f64 = mask.split(' ').nth(1).unwrap().parse().unwrap();
        assert_near(
            desk.summary().get("mask_0_limit_db") - desk.summary().get("mask_0_zero_db"),
            limit,
            1e-9,
        );
    }
}

#[test]
fn captions_conclude_and_failing_jobs_are_marked() {
    let (desk, _) = plotted(
        "sweep: {errors.gain: [1 %, 2 %, 30 %]}\nrequirements.worst_psll_db.max: -11",
        1,
    );
    let report = desk.read("out/report.html");
    assert!(report.contains("misses its limit in 1 of 3 jobs"));
    assert!(
        desk.read("out/summary.svg").contains("Misses the limit")
            && desk.read("out/bounds.svg").contains("FAILS")
    );
    for caption in report
        .split("<figcaption>")
        .skip(1)
        .map(|rest| rest.split('<').next().unwrap())
    {
        assert!(
            caption.starts_with("This shows")
                && caption.ends_with('.')
                && !caption.contains(".svg"),
            "{caption}"
        );
    }
    let (desk, _) = plotted(
        "errors.gain: 30 %\nmonte_carlo.samples: 300\nrequirements.mask: [{azimuth: [40, 90], max: -10, yield: true}]",
        0,
    );
    assert!(
        desk.read("out/report.html")
            .contains("The upper bound may rise above a mask")
    );
}

#[test]
fn a_probe_is_named_by_its_direction_where_all_jobs_share_it() {
    let keys = "errors.gain: 1 %\nrequirements.probe_0_max_db.max: 0\n";
    let (desk, printed) = plotted(
        &format!("{keys}probes: [35]\nsweep: {{errors.phase: [1, 2]}}"),
        0,
    );
    assert!(printed.contains("max 0 at azimuth 35°"), "{printed}");
    assert!(
        desk.read("out/probe_0.svg")
            .contains("Highest level at azimuth 35°")
    );
    let (desk, printed) = plotted(
        &format!("{keys}cases: {{a: {{probes: [35]}}, b: {{probes: [50]}}}}"),
        0,
    );
    assert!(
        !printed.contains("at azimuth 35°") && desk.read("out/probe_0.svg").contains("at probe 0")
    );
}

#[test]
fn no_legend_holds_a_file_name() {
    let desk = Desk::new();
    for name in ["flat.csv", "other flat.csv"] {
        desk.write(name, format!("amplitude\n{}", "1\n".repeat(8)));
    }
    desk.study(&format!(
        "{LINE}sweep: {{taper.path: [flat.csv, other flat.csv], errors.phase: [1, 2, 3]}}"
    ))
    .exits(0);
    desk.run(&["plot", "out"]).exits(0);
    let figure = desk.read("out/summary.svg");
    assert!(!figure.contains(".csv") && figure.contains("file 2"));
    assert!(
        desk.read("out/report.html")
            .contains("File 2, other flat.csv")
    );
}

#[test]
fn a_delay_is_shown_with_its_unit() {
    let (_, printed) = plotted(
        "errors.delay: 100 ns\nrequirements.worst_psll_db.max: -10\nbudget.scale: errors.delay",
        0,
    );
    assert!(
        printed.contains(" ns") && !printed.contains("0.0000"),
        "{printed}"
    );
}

#[test]
fn the_guarantee_is_shown_beside_a_mask_and_a_budget() {
    let (_, printed) = plotted(
        "errors: {gain: 0.1 dB, phase: 1 deg}\nrequirements.mask: [{azimuth: [30, 90], max: -10 dB}]\nbudget.scale: [errors.gain, errors.phase]",
        0,
    );
    assert!(
        printed.contains("budget_scale") && printed.contains("guaranteed_psll_db"),
        "{printed}"
    );
}

#[test]
fn a_sweep_without_requirements_draws_the_nominal_and_guaranteed_psll_too() {
    let (desk, _) = plotted("sweep: {errors.phase: [1, 2]}", 0);
    let figure = desk.read("out/summary.svg").to_lowercase();
    assert!(
        ["nominal", "worst", "guaranteed"]
            .iter()
            .all(|word| figure.contains(word))
    );
}
