//! Real hardware: reference values for its elements, layouts, weights and steering, its errors, and its figures of gain.

use crate::harness::{Desk, LINE, Row, WAVE, assert_near, db, paired};

const BASE_STATION: &str = "array: {geometry: grid, columns: 8, rows: 8, pitch: 0.5 lambda}\nelement: {pattern: 3gpp, gain: 5 dBi}\n";
const ONE: &str = "array: {geometry: linear, elements: 1, pitch: 1 m}\n";

fn summary(study: &str) -> Row {
    Desk::after(&format!("{WAVE}{study}")).summary()
}

fn weights(study: &str) -> Vec<f64> {
    let desk = Desk::after(&format!(
        "{WAVE}{study}\noutput: {{weights: true, patterns: false}}\nscan.azimuth: 0"
    ));
    desk.table("weights")
        .iter()
        .map(|row| row.get("weight"))
        .collect()
}

#[track_caller]
fn assert_all_near(found: Vec<f64>, expected: Vec<f64>) {
    paired(found, expected)
        .into_iter()
        .for_each(|(found, expected)| assert_near(found, expected, 1e-12));
}

#[test]
fn a_panel_of_3gpp_elements_has_the_gains_of_m2101() {
    for (toward, beam, gain) in [
        ([0, 0], [0, 0], 23.0618),
        ([30, -10], [30, -10], 20.2216),
        ([20, 0], [0, 0], 8.9141),
        ([45, 20], [30, -10], -21.4657),
    ] {
        let desk = Desk::after(&format!(
            "{WAVE}{BASE_STATION}steering: {{azimuth: {}, elevation: {}}}\nscan: {{azimuth: {}, elevation: {}}}\nmetrics: gain\ngain_at: steering",
            beam[0], beam[1], toward[0], toward[1]
        ));
        assert_near(
            desk.table("patterns")[0].get("nominal_db") + db(8.0),
            gain,
            1e-4,
        );
        if toward == beam {
            assert_near(desk.summary().get("gain_dbi"), gain, 1e-4);
        }
    }
}

#[test]
fn single_elements_have_their_known_gain_and_directivity() {
    let row = summary(&format!(
        "{ONE}element.pattern: 3gpp\nmetrics: [gain, directivity, widths]"
    ));
    assert_near(row.get("gain_dbi"), 8.0, 1e-9);
    assert_near(row.get("directivity_dbi"), 9.826, 0.002);
    assert_near(
        row.get("width_horizontal_deg"),
        65.0 * (db(2f64.sqrt()) / 3.0).sqrt(),
        1e-6,
    );
    for (alpha, directivity) in [(0.5, 3.0), (0.25, 4.0), (0.0, 3.0)] {
        let row = summary(&format!(
            "{ONE}element: {{pattern: cardioid, alpha: {alpha}}}\nmetrics: directivity"
        ));
        assert_near(row.get("directivity_dbi"), db(f64::sqrt(directivity)), 1e-6);
    }
    // A small element in a soft baffle, with no roll-off, is a dipole.
    let row = summary(&format!(
        "{ONE}element: {{pattern: rectangular, width: 0.001 lambda, baffle: soft, rolloff: none}}\nmetrics: directivity"
    ));
    assert_near(row.get("directivity_dbi"), db(3f64.sqrt()), 1e-4);
}

#[test]
fn an_elliptical_panel_with_a_circular_taylor_window_has_its_reference_values() {
    let panel = "array: {geometry: grid, columns: 32, rows: 32, pitch: 0.5 lambda, outline: ellipse}\ntaper: {window: circular_taylor, sidelobe: 35 dB, nbar: 5}\n";
    let weights = weights(panel);
    assert_eq!(weights.len(), 812);
    assert_near(
        1.0 / (812.0 * weights.iter().map(|weight| weight * weight).sum::<f64>()),
        0.7760,
        5e-5,
    );
    let row = summary(&format!(
        "{panel}scan.azimuth.step: 1\nmainlobe.half_width: 7"
    ));
    assert_near(row.get("nominal_psll_db"), -36.12, 0.005);
}

#[test]
fn delays_for_subarrays_hold_a_beam_off_its_design_frequency() {
    let row = summary(
        "array: {geometry: linear, elements: 32, pitch: 0.5 lambda}\ntaper: {window: taylor, sidelobe: 30}\nsteering.azimuth: 45
modules: {size: 8, steering: phase}\nmainlobe.half_width: 10\nsweep: {wave.frequency: [21 kHz]}",
    );
    assert_near(row.get("peak_nominal_db"), -0.280, 5e-4);
    assert_near(row.get("peak_azimuth_deg"), 44.909, 5e-4);
    assert_near(row.get("nominal_psll_db"), -14.81, 0.005);
}

#[test]
fn a_window_by_position_is_the_usual_one_on_an_even_array_in_any_order() {
    for window in [
        "taylor, sidelobe: 30",
        "chebyshev, sidelobe: 30",
        "bayliss, sidelobe: 30",
        "hann",
        "kaiser, beta: 3",
    ] {
        let grid = "array: {geometry: grid, columns: 6, rows: 5, pitch: [0.5 lambda, 0.7 lambda], downtilt: 20}\n";
        let taper = |more: &str| format!("taper: {{window: {window}{more}}}");
        assert_all_near(
            weights(&format!("{grid}{}", taper(", layout: position"))),
            weights(&format!("{grid}{}", taper(""))),
        );
        let even = weights(&format!(
            "array: {{geometry: linear, elements: 4, pitch: 1 m}}\n{}",
            taper("")
        ));
        let shuffled =
            "array: {geometry: points, unit: m, positions: [[2, 0], [0, 0], [3, 0], [1, 0]]}\n";
        assert_all_near(
            weights(&format!("{shuffled}{}", taper(", layout: position"))),
            [2, 0, 3, 1].map(|at| even[at]).to_vec(),
        );
    }
}

#[test]
fn modules_share_a_weight_and_an_attenuator_rounds_it() {
    let taylor = "taper: {window: taylor, sidelobe: 30";
    let coarse = weights(&format!(
        "array: {{geometry: grid, columns: 3, rows: 2, pitch: 1 m}}\n{taylor}}}"
    ));
    let shared = weights(&format!(
        "array: {{geometry: grid, columns: 6, rows: 4, pitch: 1 m}}\nmodules.size: [2, 2]\n{taylor}, over: modules}}"
    ));
    assert_all_near(
        shared,
        (0..24)
            .map(|at| coarse[at / 12 * 3 + at % 6 / 2] / 4.0)
            .collect(),
    );

    let stepped = weights(&format!(
        "{LINE}taper: {{window: custom, weights: [1, -0.5, 0.8, 0, 0.01, 0.93, 1, 1], step: 0.5 dB, range: 15.7 dB}}"
    ));
    assert_all_near(
        stepped
            .iter()
            .map(|weight| db((weight / stepped[0]).abs()))
            .collect(),
        vec![0.0, -6.0, -2.0, -15.5, -15.5, -0.5, 0.0, 0.0],
    );
    assert!(stepped[1] < 0.0);
}

#[test]
fn weights_come_from_files_in_the_usual_layouts() {
    let study = |more: &str| {
        format!(
            "{WAVE}array: {{geometry: ring, elements: 3, radius: 1 lambda}}\nscan: circle\noutput.weights: true\ntaper: {{path: w.csv{more}}}"
        )
    };
    for (text, more, sign) in [
        ("1\n0+2i\n-1\n", "", 1.0),
        ("1+0i,0+2i,-1+0i\n", ", conjugate: true", -1.0),
        ("amplitude,phase_deg\n1,0\n2,90\n1,180\n", "", 1.0),
        ("channel;re;im\n3;-1;0\n1;1;0\n2;0;2\n", "", 1.0),
        ("element,re,im\n1,0,2\n2,-1,0\n0,1,0\n", "", 1.0),
        ("No.,re,im\n3,-1,0\n1,1,0\n2,0,2\n", "", 1.0),
        (
            "1 0\n0 2\n-1 0\n",
            ", fields: {weight_re: 1, weight_im: 2}",
            1.0,
        ),
    ] {
        let desk = Desk::new();
        desk.write("w.csv", text).study(&study(more)).exits(0);
        let row = &desk.table("weights")[1];
        assert_all_near(
            vec![row.get("weight"), row.get("weight_phase_deg")],
            vec![0.5, sign * 90.0],
        );
    }
    for (text, words) in [
        ("1 0\n0 2\n-1 0\n", "`taper.fields`"),
        ("weight\n1\n2\n", "has 2 rows, and the array has 3 elements"),
    ] {
        Desk::new()
            .write("w.csv", text)
            .study(&study(""))
            .exits(2)
            .says(&["w.csv", words]);
    }
}

#[test]
fn downtilt_turns_the_array_under_a_beam_that_stays() {
    let study =
        format!("{BASE_STATION}metrics: gain\nscan.elevation.step: 1\narray.downtilt: 10\n");
    let along_normal = summary(&format!("{study}steering.elevation: -10"));
    assert_near(along_normal.get("gain_dbi"), 23.0618, 1e-4);
    assert_near(along_normal.get("beam_elevation_deg"), -10.0, 1e-4);
    let level = summary(&format!("{study}gain_at: steering"));
    assert_near(
        level.get("gain_dbi"),
        23.0618 - 12.0 * (10.0f64 / 65.0).powi(2),
        1e-4,
    );
    // The image of an omnidirectional panel's beam is no sidelobe, wherever the panel faces.
    let omni = summary(
        "array: {geometry: grid, columns: 8, rows: 8, pitch: 0.5 lambda, downtilt: 15}\nsteering.elevation: -15\nscan: all\noutput.patterns: false",
    );
    assert_near(omni.get("nominal_psll_db"), -12.797, 0.005);
}

#[test]
fn a_delay_is_a_phase_that_grows_away_from_the_calibration() {
    let psll = |errors: &str| summary(&format!("{LINE}errors: {{{errors}}}")).get("worst_psll_db");
    assert_near(psll("delay: 1 us"), psll("phase: 7.2"), 1e-9);
    assert_near(
        psll("delay: 1 us, phase: 1, calibrated_at: 25 kHz"),
        psll("phase: 2.8"),
        1e-9,
    );
    assert_near(psll("delay: 1 us, calibrated_at: 20 kHz"), psll(""), 1e-9);

    let desk = Desk::after(&format!(
        "{WAVE}{LINE}errors.delay: 0.1 us rms\nrequirements.worst_psll_db.max: -11\nbudget.scale: delay\noutput.contributions: true\nmonte_carlo.samples: 4000"
    ));
    let sigma = desk.summary().get("budget_errors_delay_sigma_s");
    assert_near(
        psll(&format!("phase: {}", 3.0 * 360.0 * 20e3 * sigma)),
        -11.0,
        1e-3,
    );
    assert_eq!(
        desk.table("contributions")[0].text("source"),
        "errors.delay"
    );
    // In a null, all the mean power is the errors'.
    let null = desk
        .table("patterns")
        .into_iter()
        .find(|row| row.get("azimuth_deg") == 30.0)
        .unwrap();
    assert_near(null.get("mc_mean_db"), null.get("expected_db"), 0.3);
    assert_near(
        null.get("expected_db"),
        db(0.72f64.to_radians() / 8f64.sqrt()),
        0.15,
    );
}

#[test]
fn a_normal_error_can_have_a_mean() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}errors.gain: {{sigma: 0.1 dB, mean: -1 dB}}\nmonte_carlo.samples: 2000\nmetrics: gain_loss"
    ));
    assert_near(desk.summary().get("gain_loss_max_db"), 1.3, 1e-9);
    assert_near(desk.summary().get("peak_upper_db"), -0.7, 1e-9);
    let losses = desk.table("monte_carlo");
    assert_near(
        losses
            .iter()
            .map(|row| row.get("gain_loss_db"))
            .sum::<f64>()
            / 2000.0,
        1.0,
        0.005,
    );

    let row = summary(&format!(
        "{LINE}errors.gain: {{sigma: 0.1 dB, mean: -1 dB}}\nrequirements.gain_loss_max_db.max: 2.6\nbudget.scale: gain"
    ));
    for (part, decibels) in [("mean", -2.0), ("sigma", 0.2), ("limit", 0.6)] {
        assert_near(
            row.get(&format!("budget_errors_gain_{part}_db")),
            decibels,
            1e-4,
        );
    }
}

#[test]
fn elements_fail_with_their_probability_up_to_the_limit() {
    let line = "array: {geometry: linear, elements: 64, pitch: 0.5 lambda}\nscan.azimuth: 0\nmetrics: gain_loss\n";
    let dead = |loss: f64| 64.0 * (1.0 - 10f64.powf(-loss / 20.0));
    for (keys, limit, mean, none_dead) in [
        ("probability: 5 %", 9.0, 3.19, 0.0376),
        ("probability: 5 %, limit: 2", 2.0, 1.458, 0.1007),
    ] {
        let desk = Desk::after(&format!(
            "{WAVE}{line}errors.dead: {{{keys}}}\nmonte_carlo.samples: 10000"
        ));
        assert_near(dead(desk.summary().get("gain_loss_max_db")), limit, 1e-6);
        let counts: Vec<f64> = desk
            .table("monte_carlo")
            .iter()
            .map(|row| dead(row.get("gain_loss_db")).round())
            .collect();
        assert_near(counts.iter().sum::<f64>() / 1e4, mean, 0.06);
        assert_near(
            counts.iter().filter(|count| **count == 0.0).count() as f64 / 1e4,
            none_dead,
            0.01,
        );
    }
    let modules = summary(&format!(
        "{line}modules: {{size: 8, errors.dead.probability: 1 %}}"
    ));
    assert_near(dead(modules.get("gain_loss_max_db")), 16.0, 1e-6);

    // The answer is the largest probability whose limit is still 9.
    let budget = summary(&format!(
        "{line}errors.dead.probability: 1 %\nrequirements.gain_loss_max_db.max: 1.4\nbudget.scale: dead"
    ));
    assert_eq!(budget.text("budget_errors_dead_count"), "9");
    let beyond = 1.001 * budget.get("budget_errors_dead_probability_pct");
    assert_near(
        dead(
            summary(&format!("{line}errors.dead.probability: {beyond} %")).get("gain_loss_max_db"),
        ),
        10.0,
        1e-6,
    );
}

#[test]
fn masks_and_the_eirp_are_in_the_dbi_that_the_study_means() {
    let study = format!(
        "{BASE_STATION}errors.gain: 1 dB\nscan.azimuth.step: 1\npower: 40 W\nmonte_carlo.samples: 300\n"
    );
    let masks = "requirements.mask: [{azimuth: 0, max: 30 dBi}, {azimuth: 0, max: 80 dBm}, {azimuth: 0, max: 50 dBW}, {azimuth: 0, min: 60 dBm, yield: true}]\n";
    let (row, power) = (summary(&format!("{study}{masks}")), 10.0 * 40e3f64.log10());
    assert_near(row.get("eirp_dbm"), power + 23.0618, 1e-4);
    assert_near(row.get("eirp_min_dbm"), power + 22.0618, 1e-4);
    assert_near(row.get("margin_mask_0_db"), 30.0 - 24.0618, 1e-4);
    assert_near(row.get("margin_mask_1_db"), 80.0 - power - 24.0618, 1e-4);
    assert_near(
        row.get("margin_mask_2_db"),
        row.get("margin_mask_1_db"),
        1e-9,
    );
    assert_near(
        row.get("margin_mask_3_db"),
        row.get("yield_eirp_dbm") - 60.0,
        1e-6,
    );
    assert_near(
        row.get("yield_eirp_dbm"),
        power + row.get("yield_gain_dbi"),
        1e-9,
    );

    let row = summary(&format!(
        "{LINE}errors.phase: 3\npower: 0 dBW\nmonte_carlo.samples: 300"
    ));
    assert_near(row.get("eirp_dbm"), 30.0 + db(8f64.sqrt()), 1e-6);
    assert_near(
        row.get("eirp_min_dbm"),
        30.0 + row.get("directivity_min_dbi"),
        1e-9,
    );
    assert_near(
        row.get("yield_eirp_dbm"),
        30.0 + row.get("yield_directivity_dbi"),
        1e-9,
    );
}

#[test]
fn a_width_is_measured_at_the_level_that_is_asked_for() {
    let study = format!("{ONE}element.pattern: cardioid\nscan: circle\nwidth_level: -6.0206 dB\n");
    let row = summary(&format!("{study}errors.tilt: 2"));
    assert_near(row.get("width_horizontal_deg"), 180.0, 1e-3);
    assert!(
        (175.9..176.01).contains(&row.get("width_horizontal_min_deg")),
        "{row:?}"
    );
    assert!(
        (183.99..184.2).contains(&row.get("width_vertical_max_deg")),
        "{row:?}"
    );
    assert_near(
        row.get("beamwidth_deg"),
        2.0 * (2f64.sqrt() - 1.0).acos().to_degrees(),
        1e-3,
    );
}

#[test]
fn designed_weights_serve_the_new_hardware() {
    let panel = "array: {geometry: grid, columns: 6, rows: 6, pitch: 0.5 lambda, outline: ellipse, downtilt: 5}\nelement.pattern: 3gpp
modules: {size: [1, 2], steering.elevation: -3}\nsteering.elevation: -8\nerrors: {gain: 2 %, delay: 0.2 us}\nmainlobe.half_width: 32\nscan: all\noutput.patterns: false\n";
    let designed = summary(&format!("{panel}taper.window: optimal"));
    let window = summary(&format!(
        "{panel}taper: {{window: circular_taylor, sidelobe: 28}}"
    ));
    assert!(designed.get("guaranteed_psll_db") < window.get("guaranteed_psll_db") - 0.5);
    assert!(designed.get("taper_gap_db") < 0.1, "{designed:?}");
}

#[test]
fn what_cannot_work_is_refused_by_name() {
    let optimal = "taper.window: optimal\nmainlobe.half_width: 20\n";
    for (keys, words) in [
        ("metrics: gain", "needs elements whose level is a gain"),
        ("power: 40", "`40 W`"),
        ("power: 1 MW", "ambiguous"),
        ("power: 0 W", "above zero"),
        (
            "power: 1 W\ndbi: gain",
            "the EIRP rests on what `dbi` names",
        ),
        ("power: 1 W\nscan.range: 5 m", "`scan.range`"),
        ("requirements.eirp_min_dbm.min: 10", "add `power`"),
        (
            "requirements.mask: {azimuth: 20, max: 10 dBm}",
            "add `power`",
        ),
        (
            "requirements.mask: {azimuth: [20, 40], max: [10 dBm, 3 dBi]}",
            "different kinds",
        ),
        (
            "taper: {window: hann, over: modules}",
            "`taper.over`, but the modules have no members",
        ),
        (
            "modules.steering: phase",
            "`modules.steering`, but the modules have no members",
        ),
        (
            "modules: {size: 2, steering: {mode: none, azimuth: 5}}",
            "applies no steering",
        ),
        (
            "taper: {window: bayliss, sidelobe: 30, layout: radial}",
            "cannot be radial",
        ),
        (
            "taper: {window: circular_taylor, sidelobe: 30, layout: order}",
            "always radial",
        ),
        (
            "taper: {window: hann, conjugate: true}",
            "no job uses `taper.conjugate`",
        ),
        ("taper: {step: 2 dB, range: 1 dB}", "less than one step"),
        (
            &format!("{optimal}taper.step: 0.5 dB"),
            "cannot be combined with `taper.step`",
        ),
        ("array.outline: ellipse", "no job uses `array.outline`"),
        ("errors.delay: 5", "a time needs a unit"),
        ("errors.calibrated_at: 1 kHz", "add a `delay`"),
        ("errors.phase.mean: 3", "add `sigma`"),
        ("errors.gain: {sigma: 20 %, mean: -50 %}", "out of range"),
        ("errors.dead.limit: 2", "add `probability`"),
        ("errors.dead: {probability: 5 %, limit: 8}", "no array left"),
        (
            "element: {pattern: 3gpp, beamwidth: [60, 60, 60]}",
            "`[horizontal, vertical]`",
        ),
        ("width_level: 0 dB", "below the peak"),
    ] {
        Desk::new()
            .study(&format!("{WAVE}{LINE}{keys}"))
            .exits(2)
            .says(&[words, "study.yaml:"]);
    }
}

#[test]
fn what_a_verdict_leaves_out_is_told() {
    let line = format!("{WAVE}array: {{geometry: linear, elements: 8, pitch: 0.5 lambda}}\n");
    Desk::new()
        .study(&format!(
            "{line}errors.dead: {{probability: 30 %, limit: 1}}\nmonte_carlo.samples: 300"
        ))
        .exits(0)
        .says(&["74.5 % of arrays have more than 1 dead"]);
    Desk::new()
        .study(&format!(
            "{line}modules: {{size: 4, errors.dead.probability: 20 %}}"
        ))
        .exits(2)
        .says(&["all 2 fail together in 4 % of arrays"]);
    Desk::new()
        .study(&format!(
            "{line}element: {{pattern: cardioid, alpha: 0.7}}\nrequirements.worst_psll_db.max: -10"
        ))
        .exits(1)
        .says(&["worst_psll_db beyond the scan", "-7.958"]);
}
