//! What a plain run prints: what was asked, in the study's units, and a short verdict.

use crate::harness::{Desk, LINE, WAVE};

#[test]
fn a_study_that_requires_only_a_yield_shows_no_guarantee_and_a_short_verdict() {
    let printed = Desk::new().plain(&format!(
        "{WAVE}{LINE}errors: {{gain: 1 dB rms, phase: 9 deg rms}}\nmonte_carlo.samples: 300\nrequirements.yield_psll_db.max: -3 dB\nsweep: {{steering.azimuth: [0, 20]}}"
    )).exits(0).says(&["Searched: ", "300 of 300 units pass in all 2 jobs"]).stdout;
    assert!(
        !printed.contains("guaranteed_psll_db") && !printed.contains("worst_psll_db"),
        "{printed}"
    );
    assert!(
        printed[printed.find("PASSED").unwrap()..]
            .split_whitespace()
            .count()
            <= 40,
        "{printed}"
    );
}

#[test]
fn a_short_table_has_the_one_job_that_fails() {
    let phases = Vec::from_iter((0..100).map(|job| if job == 37 { "30" } else { "1" })).join(", ");
    Desk::new().plain(&format!("{WAVE}{LINE}requirements.worst_psll_db.max: -10 dB\noutput.patterns: false\nsweep: {{errors.phase: [{phases}]}}"))
        .exits(1).says(&["\n 37 ", "24 of 100 jobs shown, with all that fail"]);
}

#[test]
fn values_are_shown_in_the_units_that_were_typed() {
    let desk = Desk::new();
    desk.plain(&format!(
        "{WAVE}{LINE}power: 0 dBW\nrequirements.eirp_min_dbm.min: 5 dBW\nerrors.y: 0.1 mm\nbudget.scale: [errors.y]\nsweep: {{errors.x: [0.5 mm, 2 mm], array.pitch: [0.5 lambda]}}"
    )).exits(0).says(&["min 5 dBW", " errors_x ", " 0.5 mm ", " 0.5 lambda ", " budget_errors_y\n"]);
    assert_eq!(desk.summary().get("errors_x_m"), 0.0005);
    desk.run(&["plot", "out"]).exits(0);
    assert!(desk.read("out/report.html").contains("X error (mm)"));
}

#[test]
fn a_scan_of_one_direction_shows_its_level() {
    // Eight elements at half a wavelength, 10° off their beam.
    let phase = 0.5 * std::f64::consts::PI * 10_f64.to_radians().sin();
    let level = crate::harness::db((8.0 * phase).sin() / (8.0 * phase.sin()));
    Desk::new()
        .plain(&format!("{WAVE}{LINE}scan.azimuth: 10"))
        .exits(0)
        .says(&["upper_db", &format!("{level:.3}")]);
}

#[test]
fn the_report_draws_what_was_asked_and_a_caption_gives_the_guarantee() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}errors.gain: 1 %\nmetrics: [gain_loss]\nscan: circle\nmainlobe.half_width: 20\nsweep: {{errors.phase: [0, 60]}}"
    ));
    desk.run(&["plot", "out"]).exits(0);
    let (report, worst) = (
        desk.read("out/report.html"),
        desk.table("summary")[1].get("gain_loss_max_db"),
    );
    assert!(
        report.contains(&format!(" to {worst:.2} dB")) && report.matches("<figure>").count() <= 5
    );
    assert!(report.contains("more figures: summary.svg") && desk.path("out/summary.svg").exists());
}
