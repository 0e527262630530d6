//! Beams that are not pencils, or not where they were steered.

use crate::harness::{Desk, LINE, WAVE, assert_near};

const PANEL: &str = "array: {geometry: grid, columns: 16, rows: 12, pitch: 0.5 lambda}\nscan: \
                     all\noutput.patterns: false\n";

#[test]
fn a_difference_beam_has_two_lobes_in_its_mainlobe() {
    let desk = Desk::new();
    desk.fault("monopulse", &[])
        .exits(0)
        .says(&["`mainlobe.shape: difference`", "3.84°"]);
    for edits in [&[][..], &["steering.mode=none"], &["scan.u.points=101"]] {
        desk.fault(
            "monopulse",
            &[&["mainlobe.shape=difference"], edits].concat(),
        )
        .exits(0)
        .has_no_warning();
        let summary = desk.summary();
        assert_near(summary.get("nominal_psll_db"), -25.51, 0.005);
        assert_near(summary.get("worst_psll_db"), -18.26, 0.005);
        assert_near(
            desk.table("worst_cases")[0].get("bound_db") - summary.get("peak_nominal_db"),
            -22.14,
            0.005,
        );
    }
    desk.study(&format!("{WAVE}{LINE}mainlobe.shape: difference"))
        .exits(0)
        .says(&["no null"]);
}

#[test]
fn the_bayliss_taper_meets_its_design_level() {
    let desk = Desk::new();
    desk.study(&format!(
        "{WAVE}array: {{geometry: linear, elements: 200, pitch: 0.5 lambda}}\ntaper: {{window: \
         bayliss, nbar: 10}}\nsweep: {{taper.sidelobe: [15, 20, 25, 30, 35, 40, 45], \
         steering.azimuth: [0, 25]}}"
    ))
    .exits(0)
    .has_no_warning();
    for row in desk.table("summary") {
        assert_near(
            row.get("nominal_psll_db"),
            -row.get("taper_sidelobe_db"),
            0.7,
        );
    }
    desk.study(&format!(
        "{WAVE}{LINE}taper: {{window: bayliss, sidelobe: 60}}"
    ))
    .exits(2)
    .says(&["15 dB to 45 dB"]);

    desk.study(&format!(
        "{WAVE}{PANEL}taper: {{window: bayliss, sidelobe: 25}}\ncases: {{ahead: {{}}, aside: \
         {{steering: {{azimuth: 20, elevation: 15}}}}, sought: {{steering.mode: none}}}}"
    ))
    .exits(0)
    .has_no_warning();
    for row in desk.table("summary") {
        assert!(
            (-26.0..-23.5).contains(&row.get("worst_psll_db"))
                && row.text("psll_certified") == "true",
            "{row:?}"
        );
    }
}

#[test]
fn a_shaped_beam_holds_its_ripples() {
    let desk = Desk::new();
    desk.fault("flat_top", &[])
        .exits(0)
        .says(&["`mainlobe.shape: shaped`"]);
    desk.fault("flat_top", &["mainlobe.shape=shaped"])
        .exits(0)
        .has_no_warning();
    assert_near(desk.summary().get("nominal_psll_db"), -37.3, 0.05);

    desk.fault("spoiled", &[])
        .exits(0)
        .says(&["`mainlobe.shape: shaped`"]);
    desk.fault("spoiled", &["mainlobe.shape=shaped"]).exits(0);
    let widths = ["_min", "", "_max"].map(|end| desk.summary().get(&format!("beamwidth{end}_deg")));
    assert_near(widths[1], 35.0, 0.05);
    assert!(widths.is_sorted() && desk.summary().get("nominal_psll_db") < -3.0);

    // A grating lobe is within 3 dB too, but beyond a null.
    desk.fault(
        "flat_top",
        &["mainlobe.shape=shaped", "array.pitch=1.2 lambda"],
    )
    .exits(0)
    .says(&["grating lobe"]);
    assert_near(desk.summary().get("nominal_psll_db"), 0.0, 0.001);
}

#[test]
fn a_shaped_beam_is_outlined_on_a_map() {
    let side = [
        0.13, 0.0, -0.21, 0.0, 0.64, 1.0, 0.64, 0.0, -0.21, 0.0, 0.13,
    ];
    let weights: Vec<f64> = side
        .iter()
        .flat_map(|row| side.map(|column| row * column))
        .collect();
    let desk = Desk::after(&format!(
        "{WAVE}array: {{geometry: grid, columns: 11, pitch: 0.5 lambda}}\nscan: \
         all\noutput.patterns: false\nmainlobe.shape: shaped\ntaper.window: custom\ncases:
  line: {{array.rows: 1, taper.weights: {side:?}}}
  panel: {{array.rows: 11, taper.weights: {weights:?}}}"
    ));
    let rows = desk.table("summary");
    assert_near(
        rows[1].get("worst_psll_db"),
        rows[0].get("worst_psll_db"),
        0.01,
    );
    assert_near(
        rows[1].get("peak_nominal_db"),
        2.0 * rows[0].get("peak_nominal_db"),
        1e-6,
    );
}

#[test]
fn the_least_width_counts_from_the_highest_upper_bound() {
    let desk = Desk::new();
    desk.fault("rippled_width", &[]).exits(0);
    assert!((53.5..53.81).contains(&desk.summary().get("beamwidth_min_deg")));
    desk.fault("rippled_width", &["errors="]).exits(0);
    assert_near(desk.summary().get("beamwidth_min_deg"), 53.81, 0.005);
}

#[test]
fn weights_may_hold_the_steering() {
    let desk = Desk::new();
    desk.fault("presteered", &[])
        .says(&["`steering.mode: none`", "azimuth 30.00°"]);
    for steering in [
        "steering={mode: none}",
        "steering={mode: none, azimuth: 29}",
    ] {
        desk.fault("presteered", &[steering])
            .exits(1)
            .has_no_warning();
        assert_near(desk.summary().get("peak_azimuth_deg"), 30.0, 1e-5);
        assert_near(desk.summary().get("nominal_psll_db"), -13.15, 0.005);
        assert_near(desk.summary().get("beamwidth_deg"), 7.35, 0.005);
    }
    desk.fault(
        "presteered",
        &["steering.mode=none", "mainlobe.half_width=9"],
    )
    .exits(1)
    .has_no_warning();
    assert_near(desk.summary().get("nominal_psll_db"), -13.15, 0.005);
    desk.fault("presteered", &["steering={mode: none, range: 9 m}"])
        .exits(2)
        .says(&["applies no steering"]);
}

#[test]
fn the_cone_may_follow_a_squinting_beam() {
    let desk = Desk::new();
    desk.fault("squint_cone", &[])
        .exits(0)
        .says(&["in 2 jobs", "`mainlobe.centre: peak`"]);
    desk.fault("squint_cone", &["mainlobe.centre=peak"])
        .exits(0)
        .has_no_warning();
    desk.table("summary")
        .iter()
        .for_each(|row| assert_near(row.get("nominal_psll_db"), -35.0, 0.001));
}

#[test]
fn delays_may_be_set_for_another_speed() {
    let desk = Desk::new();
    desk.fault("sound_speed", &[]).exits(0).says(&[
        "note: in 2 jobs",
        "re-steered",
        "`steering.speed`",
    ]);
    for mode in ["steering.mode=delay", "steering.mode=phase"] {
        desk.fault("sound_speed", &["steering.speed=1500 m/s", mode])
            .exits(0)
            .has_no_warning();
        let rows = desk.table("summary");
        assert_near(rows[0].get("peak_azimuth_deg"), 63.41, 0.015);
        assert_near(rows[1].get("peak_azimuth_deg"), 66.69, 0.015);
    }
}

#[test]
fn a_focus_needs_a_source_at_its_range() {
    let desk = Desk::new();
    desk.fault("focus_far_scan", &[])
        .exits(0)
        .says(&["`scan.range`"]);
    desk.fault("focus_far_scan", &["scan.range=30 mm"])
        .exits(0)
        .has_no_warning();
    assert_near(desk.summary().get("nominal_psll_db"), -10.84, 0.005);
}

#[test]
fn a_reported_azimuth_lies_in_the_scan() {
    let desk = Desk::new();
    desk.fault("cardioid_360", &[])
        .exits(0)
        .says(&["mirror lobe"]);
    assert_near(desk.summary().get("peak_azimuth_deg"), 0.0, 1e-3);
    desk.study(&format!(
        "{WAVE}array: {{geometry: ring, elements: 16, radius: 1 lambda}}\nsteering.azimuth: \
         -30\nscan.azimuth: {{from: 0, to: 360, step: 10}}\nrequirements.mask: [{{azimuth: [-120, \
         -100], max: 0}}]"
    ))
    .exits(0);
    assert_near(desk.summary().get("peak_azimuth_deg"), 330.0, 1e-5);
    assert!((240.0..=260.0).contains(&desk.summary().get("mask_0_azimuth_deg")));
}
