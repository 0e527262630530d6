//! Two-way, MIMO and broadband studies against reference values and identities, and what they refuse.

use std::f64::consts::PI;

use num_complex::Complex64 as Complex;

use crate::harness::{Desk, LINE, Row, WAVE, assert_near, db, paired};

const ERRORS: &str = "errors: {gain: 5 %, phase: 5}\n";
const TAYLOR: &str = "taper: {window: taylor, sidelobe: 30}\n";

fn line(elements: usize, pitch: f64) -> String {
    format!("{{geometry: linear, elements: {elements}, pitch: {pitch} lambda}}")
}

fn summaries(study: &str) -> Vec<Row> {
    Desk::after(&format!("{WAVE}output.patterns: false\n{study}")).table("summary")
}

#[test]
fn two_way_figures_are_those_of_another_implementation() {
    let rows = summaries(&format!(
        "array: {}\n{TAYLOR}{ERRORS}steering.azimuth: 10\nprobes: [30]
cases:
  apart: {{mainlobe.half_width: 5, transmit: {{taper.window: uniform, errors: {{gain: 5 %, phase: 5}}}}}}
  same: {{mainlobe.half_width: 6, transmit: same}}", line(32, 0.5)));
    assert_near(rows[0].get("nominal_psll_db"), -39.350, 0.02);
    assert_near(rows[0].get("worst_psll_db"), -27.693, 0.02);
    assert_near(rows[0].get("probe_0_max_db"), -37.654, 0.02);
    assert_near(rows[1].get("worst_psll_db"), -37.013, 0.02);
}

#[test]
fn band_figures_are_those_of_another_implementation() {
    let rows = summaries(&format!(
        "array: {}\ntaper.window: hamming\n{ERRORS}steering.azimuth: 30\nmainlobe.half_width: 10\nprobes: [-60, 0]
cases:
  tone: {{}}
  flat: {{wave.band.width: 20 %}}
  gaussian: {{wave.band: {{width: 70 %, spectrum: gaussian}}}}", line(64, 0.7)));
    assert_near(rows[0].get("nominal_psll_db"), 0.0, 0.02);
    for (row, expected) in paired(
        &rows[1..],
        [[-9.372, -8.433, -20.966], [-13.794, -12.338, -20.956]],
    ) {
        for (column, expected) in paired(
            ["nominal_psll_db", "probe_0_max_db", "probe_1_max_db"],
            expected,
        ) {
            assert_near(row.get(column), expected, 0.02);
        }
    }
}

#[test]
fn the_mimo_bound_is_near_what_is_reached() {
    for (transmitters, receivers, sidelobe, half_width, reached, bound) in [
        (3, 4, 30, 14.0, -19.257, -18.95),
        (6, 16, 40, 2.5, -21.369, -21.24),
    ] {
        let row = &summaries(&format!(
            "array: {}\ntransmit: {{mode: mimo, array: {}}}\ntaper: {{window: chebyshev, sidelobe: {sidelobe}}}
errors: {{gain: 5 %, phase: 3}}\nmainlobe.half_width: {half_width}", line(receivers, 0.5), line(transmitters, 0.5 * receivers as f64)))[0];
        assert_near(row.get("worst_psll_db"), bound, 0.02);
        assert_near(row.get("worst_psll_reached_db"), reached, 0.02);
        assert!(row.get("worst_psll_db") - row.get("worst_psll_reached_db") < 0.4);
    }
}

#[test]
fn the_bound_on_the_integrated_sidelobes_is_near_what_is_reached() {
    let rows = summaries(&format!(
        "array: {}\n{TAYLOR}metrics: islr
cases:
  broadside: {{mainlobe.half_width: 6, errors: {{gain: 5 %, phase: 5}}}}
  steered: {{mainlobe.half_width: 7, steering.azimuth: 30, errors: {{gain: 2 %, phase: 2}}}}",
        line(32, 0.5)
    ));
    for (row, (nominal, reached)) in paired(&rows, [(-22.603, -11.051), (-22.575, -18.165)]) {
        assert_near(row.get("islr_db"), nominal, 0.02);
        assert_near(row.get("islr_reached_db"), reached, 0.02);
        assert!(
            (reached..reached + 1.0).contains(&row.get("islr_max_db")),
            "{row:?}"
        );
    }
}

/// The first case's levels, to this `power`, are the second's within so many dB.
fn assert_levels(cases: &str, power: f64, within: f64) {
    let desk = Desk::after(&format!(
        "{WAVE}array: {}\n{TAYLOR}{ERRORS}steering.azimuth: 20\nscan.azimuth.step: 1.7\ncases: {cases}",
        line(13, 0.5)
    ));
    let (jobs, summary) = (desk.by_job("patterns"), desk.table("summary"));
    for (first, second) in paired(&jobs[&0], &jobs[&1]) {
        for column in ["nominal", "lower", "upper"] {
            assert_near(first.get(column).powf(power), second.get(column), within);
        }
    }
    for column in ["nominal_psll_db", "worst_psll_db", "guaranteed_psll_db"] {
        assert_near(
            power * summary[0].get(column),
            summary[1].get(column),
            0.001,
        );
    }
}

#[test]
fn the_same_weights_both_ways_give_twice_the_decibels() {
    assert_levels("{one: {}, two: {transmit: same}}", 2.0, 1e-12);
}

#[test]
fn a_vanishing_band_gives_the_tone() {
    assert_levels("{tone: {}, band: {wave.band.width: 0.0001 %}}", 1.0, 1e-6);
}

#[test]
fn nearly_perfect_units_have_the_nominal_psll_even_where_a_band_fills_the_nulls() {
    for scan in [
        "array: {geometry: linear, elements: 12, pitch: 0.4 lambda}",
        "array: {geometry: grid, columns: 7, rows: 6, pitch: 0.4 lambda}\nscan: {azimuth: {from: -60, to: 60, step: 5}, elevation: {from: -60, to: 60, step: 5}}",
    ] {
        let rows = summaries(&format!(
            "{scan}\nsteering.azimuth: 13\nerrors.gain: 0.0001 %\nmonte_carlo.samples: 3\ncases:
  narrow: {{wave.band.width: 2 %}}
  wide: {{wave.band: {{width: 70 %, spectrum: gaussian}}}}
  both_ways: {{wave.band: {{width: 70 %, spectrum: gaussian}}, transmit: same}}"
        ));
        for row in rows {
            assert_near(row.get("median_psll_db"), row.get("nominal_psll_db"), 0.05);
        }
    }
}

#[test]
fn a_beam_that_phase_shifters_smear_over_a_band_is_all_mainlobe() {
    let rows = summaries(&format!(
        "array: {}\nsteering: {{azimuth: 25, mode: phase}}\nsweep:
  array.elements: [13, 64]
  wave.band.width: [10 %, 40 %]
  wave.band.spectrum: [flat, gaussian]",
        line(8, 0.45)
    ));
    assert_eq!(rows.len(), 8);
    for row in rows {
        assert!(row.get("nominal_psll_db") < -9.0, "{row:?}");
    }
}

#[test]
fn the_mainlobe_of_a_wide_band_leaves_out_the_plateau_of_its_sidelobes() {
    let rows = summaries(&format!(
        "array: {}\nwave.band.spectrum: gaussian\nprobes: [14]\nsweep:\n  wave.band.width: [40 %, 60 %, 70 %, 80 %]",
        line(12, 0.5)
    ));
    assert_eq!(rows.len(), 4);
    // The first sidelobe of the centre frequency is at 14°.
    for row in rows {
        assert!(
            row.get("nominal_psll_db") >= row.get("probe_0_nominal_db"),
            "{row:?}"
        );
        assert!(row.get("nominal_psll_db") < -13.0, "{row:?}");
    }
}

#[test]
fn a_psll_that_is_only_the_skirt_of_a_band_says_so() {
    let study = format!(
        "{WAVE}array: {}\ntaper.window: hamming\nwave.band: {{width: 70 %, spectrum: gaussian}}\n",
        line(24, 0.3)
    );
    let desk = Desk::new();
    desk.study(&study).exits(0).says(&[
        "own skirt",
        "band fills the nulls",
        "`mainlobe.half_width`",
    ]);
    // Large errors raise the bound everywhere, so that the edge no longer matters.
    for more in ["mainlobe.half_width: 30", "errors: {gain: 20 %, phase: 20}"] {
        desk.study(&format!("{study}{more}"))
            .exits(0)
            .has_no_warning();
    }
}

#[test]
fn one_transmitter_gives_the_receivers_own_pattern() {
    for mode in ["beam, taper.window: uniform", "mimo", "synthetic"] {
        assert_levels(
            &format!(
                "{{alone: {{}}, lit: {{transmit: {{mode: {mode}, array: {}, errors: {{}}}}}}}}",
                line(1, 1.0)
            ),
            1.0,
            1e-11,
        );
    }
}

#[test]
fn the_frequencies_stand_for_the_whole_band() {
    for (band, ends, is_gaussian) in [
        ("octave", [0.5f64.sqrt(), 2f64.sqrt()], false),
        ("{width: 60 %, spectrum: gaussian}", [0.4, 1.6], true),
    ] {
        let desk = Desk::after(&format!(
            "{WAVE}array: {}\nsteering.azimuth: 40\nscan.azimuth.step: 7\ntransmit: same\nwave.band: {band}",
            line(24, 0.9)
        ));
        for row in desk.table("patterns") {
            let sine = row.get("azimuth_deg").to_radians().sin() - 40f64.to_radians().sin();
            let (mut power, mut total) = (0.0, 0.0);
            for step in 0..4000 {
                let frequency = ends[0] + (ends[1] - ends[0]) * (f64::from(step) + 0.5) / 4000.0;
                let share = if is_gaussian {
                    0.25f64.powf(((frequency - 1.0) / 0.3).powi(2))
                } else {
                    1.0
                };
                let beam: Complex = (0..24)
                    .map(|element| {
                        Complex::cis(1.8 * PI * frequency * sine * f64::from(element)) / 24.0
                    })
                    .sum();
                (power, total) = (power + share * beam.norm().powi(4), total + share);
            }
            assert_near(row.get("nominal_db"), db((power / total).sqrt()), 0.02);
        }
    }
}

#[test]
fn the_frequencies_allow_for_the_size_of_a_large_element() {
    let desk = Desk::after(&format!(
        "{WAVE}array: {}\nelement: {{pattern: rectangular, width: 170 lambda, rolloff: none}}
scan.azimuth: {{from: 0, to: 80, step: 4}}\nwave.band.width: 30 %",
        line(1, 1.0)
    ));
    // The element's own pattern goes through 170 × 30 % cycles over the band, and a bound asks for four frequencies in each.
    assert!(desk.table("band").len() > 4 * 51);
    for row in desk.table("patterns").iter().skip(1) {
        let power = |step: i32| {
            let frequency = 0.85 + 0.3 * (f64::from(step) + 0.5) / 4000.0;
            let x = PI * 170.0 * frequency * row.get("azimuth_deg").to_radians().sin();
            (x.sin() / x).powi(2) / 4000.0
        };
        let level = (0..4000).map(power).sum::<f64>().sqrt();
        assert_near(row.get("nominal_db"), db(level), 0.02);
    }
}

#[test]
fn the_frequencies_allow_for_a_delay_on_any_one_virtual_element() {
    // The delay is 90 periods, so its phase goes through 36 cycles over the band.
    let (periods, delay) = (90.0, "4.5 ms");
    for late in 0..6 {
        let delays = Vec::from_iter((0..6).map(|place| if place == late { delay } else { "0 s" }));
        let desk = Desk::after(&format!(
            "wave: {{frequency: 20 kHz, speed: 1500, band.width: 40 %}}\narray: {}
transmit: {{mode: mimo, array: {}}}\ntaper: {{window: custom, weights: [1, 1, 1, 1, 1, 1], delays: [{}]}}\nscan.azimuth: {{from: -80, to: 80, step: 8}}",
            line(3, 0.5),
            line(2, 1.5),
            delays.join(", ")
        ));
        for row in desk.table("patterns") {
            let sine = row.get("azimuth_deg").to_radians().sin();
            let power = |step: i32| {
                let frequency = 0.8 + 0.4 * (f64::from(step) + 0.5) / 4000.0;
                let term = |place: i32| {
                    let path = 0.5 * f64::from(place) * sine;
                    let own = if place == late { -periods } else { 0.0 };
                    Complex::cis(2.0 * PI * frequency * (path + own)) / 6.0
                };
                (0..6).map(term).sum::<Complex>().norm_sqr() / 4000.0
            };
            let level = (0..4000).map(power).sum::<f64>().sqrt();
            assert_near(row.get("nominal_db"), db(level), 0.02);
        }
    }
}

#[test]
fn virtual_elements_that_just_miss_each_other_get_a_warning() {
    let study = |advance: f64| {
        format!(
            "{WAVE}array: {}\n{TAYLOR}transmit: {{mode: synthetic, array: {}}}",
            line(6, 0.5),
            line(4, advance)
        )
    };
    let desk = Desk::new();
    desk.study(&study(1.0)).exits(0).has_no_warning();
    desk.study(&study(1.001))
        .exits(0)
        .says(&["each takes a whole weight"]);
}

#[test]
fn a_transmitter_with_its_own_errors_is_told_what_it_still_takes_from_the_receiver() {
    let study = format!(
        "{WAVE}array: {}\nmodules: {{size: 2, errors: {{phase: 3}}}}\ntransmit.errors: {{}}\n",
        line(6, 0.5)
    );
    let (desk, words) = (Desk::new(), "still takes the receiver's `modules.errors`");
    desk.study(&study).exits(0).says(&[words]);
    let ended = desk
        .study(&format!("{study}transmit.modules: {{}}"))
        .exits(0);
    assert!(!ended.stderr.contains(words));
}

#[test]
fn the_plan_gives_the_virtual_aperture_and_the_frequencies() {
    let study = format!(
        "{WAVE}wave.band.width: 10 %\narray: {}\ntransmit: {{mode: synthetic, array: {}}}",
        line(4, 0.5),
        line(5, 1.0)
    );
    Desk::new()
        .write("study.yaml", study)
        .run(&["plan", "study.yaml"])
        .exits(0)
        .says(&[
            "Elements: 4 in the receiver",
            "Aperture: 9.50 wavelengths",
            "frequencies",
        ]);
}

#[test]
fn a_budget_on_the_transmitter_passes_when_it_is_typed_back() {
    let study = |phase: f64| {
        format!(
            "{WAVE}array: {}\n{TAYLOR}errors.phase: 2\nmainlobe.half_width: 12\ntransmit.errors.phase: {phase}\nrequirements.worst_psll_db.max: -40\n",
            line(16, 0.5)
        )
    };
    let desk = Desk::after(&format!(
        "{}budget.scale: transmit.errors.phase\noutput.contributions: true",
        study(1.0)
    ));
    let phase = desk.summary().get("budget_transmit_errors_phase_deg");
    let sources: Vec<String> = desk
        .table("contributions")
        .iter()
        .map(|row| row.text("source").to_owned())
        .collect();
    assert_eq!(sources[..2], ["errors.phase", "transmit.errors.phase"]);
    desk.study(&study(phase)).exits(0);
    desk.study(&study(1.01 * phase)).exits(1);
}

#[test]
fn the_optimal_taper_designs_the_receiver_for_its_transmitter() {
    let rows = summaries(&format!(
        "array: {}\nmainlobe.half_width: 9\n{ERRORS}transmit: {{taper.window: uniform, errors.phase: 3}}
sweep: {{taper: [{{window: optimal}}, {{window: uniform}}, {{window: chebyshev, sidelobe: 20}}, {{window: chebyshev, sidelobe: 25}}, {{window: hamming}}]}}", line(16, 0.5)));
    assert!(
        rows[1..]
            .iter()
            .all(|row| row.get("guaranteed_psll_db") > rows[0].get("guaranteed_psll_db")),
        "{rows:?}"
    );
}

#[test]
fn what_has_no_meaning_is_refused_by_name() {
    let mimo = format!("transmit: {{mode: mimo, array: {}}}", line(2, 4.0));
    for (keys, words) in [
        (
            "transmit: same\nmetrics: directivity".to_owned(),
            ["directivity", "transmit"],
        ),
        (
            "wave.band: octave\nmetrics: white_noise_gain".to_owned(),
            ["white_noise_gain", "wave.band"],
        ),
        (
            "wave.band: octave\nsteering.bits: 4".to_owned(),
            ["steering.bits", "wave.band"],
        ),
        (
            "wave.band: octave\ntaper.window: optimal\nmainlobe.half_width: 20".to_owned(),
            ["window: optimal", "wave.band"],
        ),
        (
            "wave.band: {width: 100 %, spectrum: gaussian}".to_owned(),
            ["wave.band.width", "0 Hz"],
        ),
        (
            "wave.band: {width: 50 %, points: 3}".to_owned(),
            ["wave.band.points", "at least"],
        ),
        (
            "transmit.mode: synthetic".to_owned(),
            ["transmit.array", "each ping"],
        ),
        (
            format!("{mimo}\ntransmit.taper.window: hann"),
            ["transmit.taper", "mimo"],
        ),
        (
            format!("{mimo}\nengine.method: circular"),
            ["engine.method", "mimo"],
        ),
    ] {
        Desk::new()
            .study(&format!("{WAVE}{LINE}{keys}"))
            .exits(2)
            .says(&words);
    }
}

#[test]
fn a_file_that_lacks_the_bands_frequencies_is_told_which_are_needed() {
    let desk = Desk::new();
    desk.write(
        "weights.csv",
        format!(
            "frequency_hz,element,weight\n{}",
            (0..8)
                .map(|element| format!("20000,{element},1\n"))
                .collect::<String>()
        ),
    );
    desk.study(&format!(
        "{WAVE}{LINE}taper.path: weights.csv\nwave.band.width: 10 %"
    ))
    .exits(2)
    .says(&["weights.csv", "`wave.band` needs 20000 Hz, and these"]);
}

#[test]
fn the_plots_show_both_sides_and_the_virtual_elements() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}{ERRORS}transmit: {{mode: mimo, array: {}}}\nbacktrack: [{{at: psll}}]",
        line(2, 4.0)
    ));
    desk.run(&["plot", "out"]).exits(0);
    for (figure, words) in [
        ("bounds", &["transmit", "receive"][..]),
        ("array", &["transmit", "receive", "virtual"]),
    ] {
        let svg = desk.read(&format!("out/{figure}.svg")).to_lowercase();
        assert!(words.iter().all(|word| svg.contains(word)), "{figure}");
    }
}

#[test]
fn the_plan_counts_virtual_elements_and_a_budget_is_sent_to_the_pings_errors() {
    let desk = Desk::new();
    let pings = format!(
        "transmit: {{mode: synthetic, array: {}, errors.y: 1 mm}}",
        line(3, 1.0)
    );
    desk.write(
        "study.yaml",
        format!(
            "{WAVE}array: {}\n{pings}\noutput.weights: true",
            line(8, 0.5)
        ),
    );
    // Each ping repeats half of the places of the ping before it.
    desk.run(&["plan", "study.yaml"])
        .exits(0)
        .says(&["virtual elements", "weights: 16 rows"]);
    desk.run(&[
        "plan",
        "study.yaml",
        "--set=budget.scale=[errors.y]",
        "--set=requirements.worst_psll_db.max=-5",
    ])
    .exits(2)
    .says(&["or scale `transmit.errors.y`"]);
}
