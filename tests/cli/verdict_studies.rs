//! Ordinary studies whose right numbers could answer another question than the user's, each with the engineer's answer.

use std::fs;

use serde_json::json;

use crate::harness::{Desk, Ended, assert_near, db, project};

/// Runs one of `tests/faults/verdicts` on a desk, which holds any data files.
fn run_on(desk: &Desk, name: &str, edits: &[&str]) -> Ended {
    desk.write(
        "study.yaml",
        fs::read(project(&format!("tests/faults/verdicts/{name}.yaml"))).unwrap(),
    );
    let edits = edits.iter().flat_map(|edit| ["--set", edit]);
    desk.run(
        &["run", "study.yaml", "--output", "out", "--verbose"]
            .into_iter()
            .chain(edits)
            .collect::<Vec<_>>(),
    )
}

fn run(name: &str) -> Ended {
    run_on(&Desk::new(), name, &[])
}

/// The study must fail for certain, with this figure in this column of its last job.
#[track_caller]
fn fails_with(desk: &Desk, name: &str, column: &str, figure: f64, within: f64) -> Ended {
    let ended = run_on(desk, name, &[]).exits(1);
    let row = desk.table("summary").pop().unwrap();
    assert_near(row.get(column), figure, within);
    assert_eq!(row.text("outcome"), "failed");
    ended
}

/// A table of offsets with each unit's gain for each element.
fn units(
    heading: &str,
    serials: &[String],
    elements: usize,
    gain: impl Fn(usize, usize) -> f64,
) -> String {
    let row = |at: usize| {
        format!(
            "{},{},{}\n",
            serials[at / elements],
            at % elements,
            gain(at / elements, at % elements)
        )
    };
    format!("serial,element,{heading}\n")
        + &(0..serials.len() * elements).map(row).collect::<String>()
}

#[test]
fn damage_and_a_wrong_medium_cost_gain() {
    let desk = Desk::new();
    fails_with(
        &desk,
        "disabled_costs_no_gain",
        "gain_loss_max_db",
        0.5 - db(9.0 / 12.0),
        1e-9,
    )
    .says(&["against the intact design"]);
    fails_with(
        &desk,
        "wrong_speed_costs_no_gain",
        "gain_loss_max_db",
        3.57,
        0.03,
    )
    .says(&["toward the steering direction", "scaled by `scan.range`"]);
    fails_with(
        &desk,
        "filters_follow_the_speed",
        "white_noise_gain_db",
        -2.22,
        0.02,
    );
    assert_near(desk.summary().get("white_noise_gain_db"), 1.96, 0.02);
}

#[test]
fn an_eirp_counts_from_the_design() {
    let desk = Desk::new();
    desk.write(
        "low10.csv",
        units(
            "gain_db",
            &["GOOD".into(), "LOW10".into()],
            64,
            |unit, _| -10.0 * unit as f64,
        ),
    );
    run_on(&desk, "eirp_of_a_weak_unit", &[])
        .exits(1)
        .says(&["fail (1 of 2): LOW10"]);
    let rows = desk.table("summary");
    assert_near(
        rows[0].get("eirp_dbm") - rows[1].get("eirp_dbm"),
        10.0,
        1e-9,
    );

    run_on(&desk, "eirp_with_a_taper", &[])
        .exits(0)
        .says(&["radiates 16.1 dBm", "`power.per_channel`"]);
    run_on(&desk, "eirp_with_a_taper", &["power={per_channel: 11 dBm}"])
        .exits(1)
        .has_no_warning();
    assert_near(desk.summary().get("eirp_min_dbm"), 46.1, 0.05);
}

#[test]
fn a_level_holds_against_the_peak_and_the_steering_unless_the_study_chooses() {
    let desk = Desk::new();
    let name = "null_against_another_lobe";
    fails_with(&desk, name, "steering_probe_0_max_db", -10.3, 0.2).says(&["set `reference`"]);
    run_on(&desk, name, &["reference=steering"])
        .exits(1)
        .says(&["the nominal level that `reference` names"]);
    assert_near(desk.summary().get("probe_1_nominal_db"), 0.0, 1e-9);
    assert_near(desk.summary().get("probe_0_max_db"), -10.3, 0.2);
    run_on(&desk, name, &["reference=peak"])
        .exits(0)
        .says(&["against the nominal lobe at"]);
}

#[test]
fn a_level_away_from_the_focus_has_its_true_spreading() {
    // A spiral of 256 elements on a bowl of radius 140 mm.
    let element = |index: usize| {
        let depth = 1.930_785 + 0.057_153_1 * index as f64;
        let out = (depth * (280.0 - depth)).sqrt();
        let (sin, cos) = (137.507_764 * index as f64).to_radians().sin_cos();
        let [x, y] = [out * cos, out * sin];
        format!(
            "{x},{y},{depth},{},{},{}\n",
            -x / 140.0,
            -y / 140.0,
            1.0 - depth / 140.0
        )
    };
    let desk = Desk::new();
    desk.write(
        "bowl.csv",
        "x_mm,y_mm,z_mm,nx,ny,nz\n".to_owned() + &(0..256).map(element).collect::<String>(),
    );
    fails_with(
        &desk,
        "level_before_the_focus",
        "steering_peak_upper_db",
        -31.5,
        0.1,
    )
    .says(&["which is not the focus"]);
}

#[test]
fn only_images_of_the_beam_are_left_out() {
    let desk = Desk::new();
    fails_with(
        &desk,
        "back_lobe_in_fan",
        "guaranteed_psll_all_db",
        db(0.4),
        0.01,
    );
    fails_with(
        &desk,
        "fan_beam_dbm",
        "margin_mask_0_all_db",
        20.0 - 41.4,
        0.05,
    );
    fails_with(
        &desk,
        "islr_all_misses_back_lobe",
        "islr_max_all_db",
        -5.9,
        0.05,
    );
    fails_with(&desk, "islr_panel_no_scan", "islr_max_all_db", 7.6, 0.05);
}

#[test]
fn a_figure_of_another_beam_gets_a_warning() {
    run("mills_cut_in_sidelobe").says(&["misses the real beam", "elevation 10.30°", "13.15 dB"]);
    run("window_on_a_ring").says(&["warning: in 2 jobs", "faces azimuth 175°"]);
    run("weak_units_pass_worst_psll").says(&["below the nominal PSLL", "`guaranteed_psll_db`"]);
}

#[test]
fn a_yield_is_a_share_of_all_units() {
    let desk = Desk::new();
    fails_with(
        &desk,
        "yield_past_three_sigma",
        "yield_gain_loss_db",
        2.0,
        0.2,
    );
    let samples = desk.table("monte_carlo");
    let beyond = samples
        .iter()
        .filter(|row| row.text("within_limits") == "false")
        .count();
    assert_near(beyond as f64, 0.0027 * 30000.0, 30.0);

    fails_with(
        &desk,
        "joint_yield_leaves_out_dead",
        "joint_yield_pct",
        99.8,
        0.12,
    );
    run("yield_leaves_out_dead").says(&["warning", "screened out 48 % of arrays by `errors.dead`"]);
    run_on(
        &desk,
        "yield_leaves_out_dead",
        &["errors.dead={probability: 5 %}"],
    )
    .exits(1);
}

#[test]
fn an_array_that_loses_every_element_fails_its_yield() {
    let desk = Desk::new();
    desk.study("wave: {frequency: 1500 Hz, speed: 1500 m/s}\narray: {geometry: linear, elements: 2, pitch: 0.9 lambda}\n\
        errors: {dead: {probability: 3.5 %}}\nmetrics: [directivity, islr, pointing]\nmonte_carlo: {samples: 4000}\n\
        requirements: {yield_gain_loss_db: {max: 6.1 dB}, joint_yield_pct: {min: 99.9}}").exits(1);
    assert_eq!(desk.summary().text("error"), "");
    assert_near(desk.summary().get("yield_gain_loss_db"), db(2.0), 1e-9);
    assert!(!desk.read("out/monte_carlo.csv").contains("NaN"));
}

#[test]
fn a_statistic_near_its_limit_asks_for_more_samples() {
    let desk = Desk::new();
    // The loss at 90 % is 1.28 sigma, or 0.64 dB.
    let edits = [
        "monte_carlo={samples: 60, yield: 90 %}",
        "requirements={yield_gain_loss_db: {max: 0.8 dB}}",
    ];
    run_on(&desk, "yield_past_three_sigma", &edits)
        .exits(1)
        .says(&["estimate", "samples may settle it"]);
    run_on(
        &desk,
        "yield_past_three_sigma",
        &["monte_carlo={samples: 4000, yield: 90 %}", edits[1]],
    )
    .exits(0);
    assert_near(
        desk.summary().get("estimated_margin_yield_gain_loss_db"),
        0.8 - 0.64,
        0.04,
    );
}

#[test]
fn a_limit_on_the_side_that_a_column_does_not_bound_is_no_false_pass() {
    let desk = Desk::new();
    let study = |requirements: &str| {
        format!(
            "wave: {{frequency: 1500 Hz, speed: 1500 m/s}}\narray: {{geometry: linear, elements: 10, pitch: 0.5 lambda}}\n\
        modules: {{size: 10, errors: {{gain: 1 dB rms}}}}\npower: 30 dBm\nmonte_carlo: {{samples: 2000, yield: 90 %}}\nrequirements: {requirements}"
        )
    };
    // The EIRP is normal about 40 dBm, so half the arrays are below that, and 90 % below 41.28 dBm.
    desk.study(&study("{yield_eirp_dbm: {min: 35, max: 40}}"))
        .exits(1);
    assert_near(desk.summary().get("other_tail_yield_eirp_dbm"), 41.28, 0.15);
    assert_near(desk.summary().get("joint_yield_pct"), 48.0, 3.0);
    desk.study(&study("{eirp_min_dbm: {min: 35, max: 40}}"))
        .says(&["warning", "its `max` says nothing of built arrays"]);
    assert_eq!(desk.summary().text("verdict_basis"), "nominal");
}

#[test]
fn given_weights_lose_gain_in_another_medium() {
    // At half the speed, the pair is half a wavelength apart, where its weights make up for a quarter.
    let desk = Desk::after(
        "wave: {frequency: 1500 Hz, speed: 750 m/s}\narray: {geometry: linear, elements: 2, pitch: 0.25 m}\n\
        taper: {window: custom, weights: [1, 1], phases: [0, -90]}\nsteering: {mode: none, azimuth: 90, speed: 1500 m/s}\ngain_at: steering\nmetrics: [gain_loss]",
    );
    assert_near(desk.summary().get("gain_loss_db"), 0.5 * db(2.0), 1e-9);
}

#[test]
fn one_unit_must_serve_all_its_beams() {
    let half = [1.0, 0.931, 0.803, 0.637, 0.457, 0.423];
    let weights = |beam: usize| -> Vec<f64> {
        let weight = |stave: usize| {
            let past = (stave + 36 - beam - 1) % 36;
            half.get(past.min(35 - past)).copied().unwrap_or(0.0)
        };
        (0..36).map(weight).collect()
    };
    let study = json!({
        "wave": {"frequency": "7.5 kHz", "speed": 1500}, "array": {"geometry": "ring", "elements": 36, "radius": "0.573 m"},
        "element": {"pattern": "cosine"}, "taper": {"window": "custom"}, "errors": {"dead": 1}, "scan": "circle", "output": {"patterns": false},
        "monte_carlo": {"samples": 100, "yield": "80 %"}, "requirements": {"yield_psll_db": {"max": -12.5}},
        "sweep": {"zip": {"steering.azimuth": (0..36).map(|beam| 5 + 10 * beam).collect::<Vec<_>>(), "taper.weights": (0..36).map(weights).collect::<Vec<_>>()}},
    });
    Desk::new().study(&study.to_string()).says(&[
        "every requirement\n36 jobs draw the same random units: 0 of 100",
        "warning: each job meets its yield alone",
    ]);
}

#[test]
fn a_budget_holds_for_all_smaller_errors() {
    let desk = Desk::new();
    run_on(&desk, "budget_smaller_errors_fail", &[]).exits(0);
    assert_near(desk.summary().get("budget_scale"), 0.11, 0.005);
}

#[test]
fn a_bound_that_no_errors_reach_is_unproven() {
    let desk = Desk::new();
    let study = |limit: f64| {
        format!(
            "wave: {{frequency: 1500 Hz, speed: 1500 m/s}}\narray: {{geometry: linear, elements: 16, pitch: 0.5 lambda}}\n\
        taper: {{window: chebyshev, sidelobe: 30 dB}}\nerrors: {{gain: 1 dB, phase: 5 deg}}\nrequirements: {{guaranteed_psll_db: {{max: {limit}}}}}"
        )
    };
    desk.study(&study(-5.0)).exits(0);
    let [bound, reached] = ["guaranteed_psll_db", "guaranteed_psll_reached_db"]
        .map(|column| desk.summary().get(column));
    assert_eq!(desk.summary().text("outcome"), "passed");
    for (limit, outcome, words) in [
        ((bound + reached) / 2.0, "unproven", "this is unproven"),
        (reached - 0.1, "failed", "real errors reach"),
    ] {
        desk.study(&study(limit)).exits(1).says(&[
            "\nFAILED",
            words,
            &format!("{bound:.3}"),
            &format!("{reached:.3}"),
        ]);
        assert_eq!(
            [
                desk.summary().text("outcome"),
                desk.summary().text("passed")
            ],
            [outcome, "false"]
        );
        desk.run(&["plot", "out"]).exits(0);
        let report = desk.read("out/report.html");
        assert!(report.contains(&format!("{reached:.3}")) && report.contains("own lobe at 0°"));
        assert_eq!(
            report.contains("the miss is unproven"),
            outcome == "unproven"
        );
    }
}

#[test]
fn a_figure_of_many_lines_draws_the_one_that_fails() {
    let desk = Desk::new();
    let serials: Vec<String> = (0..50).map(|unit| format!("U{unit:02}")).collect();
    desk.write(
        "lot.csv",
        units("gain_db", &serials, 16, |unit, element| {
            if (unit, element) == (1, 7) {
                -30.0
            } else {
                0.0
            }
        }),
    );
    run_on(&desk, "plot_drops_the_failure", &[]).exits(1);
    desk.run(&["plot", "out"]).exits(0);
    let figure = desk.read("out/summary.svg");
    assert!(figure.contains("26 of 50 lines") && figure.contains("Misses the limit"));
}

#[test]
fn a_dead_unit_fails_its_requirements() {
    let desk = Desk::new();
    desk.write(
        "dead_unit.csv",
        units("gain (%)", &["A".into(), "B".into()], 4, |unit, _| {
            -100.0 * unit as f64
        }),
    );
    run_on(&desk, "dead_unit", &[]).exits(1).says(&[
        "no figure",
        "1 (B)",
        "gives no signal",
        "`offsets`",
    ]);
    let dead = &desk.table("summary")[1];
    assert_eq!([dead.text("outcome"), dead.text("error")], ["failed", ""]);
}

#[test]
fn messages_name_the_cause() {
    run("distortion_db")
        .exits(2)
        .says(&["30 dB is out of range", "at most 20 dB"]);
    run("grating_as_difference")
        .exits(0)
        .says(&["`modules.steering`"]);
    run("islr_empty")
        .exits(1)
        .says(&["holds no part of the mainlobe"]);
    run("mimo_no_weight")
        .exits(2)
        .says(&["weights", "disabled"]);
    run("modules_calibrated_at")
        .exits(2)
        .says(&["`errors.calibrated_at`"]);
}
