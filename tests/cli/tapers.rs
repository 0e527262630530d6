//! Optimal and superdirective weights.

use serde_json::json;

use crate::harness::{Desk, LINE, Row, WAVE, assert_near, project};
use crate::random::{self, Dice, Flavour};

const OPTIMAL: &str = "taper.window: optimal\noutput.patterns: false\n";

fn line(elements: usize) -> String {
    format!("array: {{geometry: linear, elements: {elements}, pitch: 0.5 lambda}}\n")
}

fn column(rows: &[Row], name: &str) -> Vec<f64> {
    rows.iter().map(|row| row.get(name)).collect()
}

#[test]
fn the_reference_guarantees_are_met() {
    let desk = Desk::new();
    desk.study(&format!(
        "{WAVE}{OPTIMAL}errors: {{gain: 3 %, phase: 2}}\nsweep: {{taper.freedom: [amplitude, complex]}}\ncases:
  line: {{array: {{geometry: linear, elements: 31, pitch: 0.5 lambda}}, mainlobe.half_width: 6}}
  arc: {{array: {{geometry: arc, elements: 24, pitch: 0.5 lambda, radius: 5 lambda}}, element: {{pattern: piston, diameter: 0.45 lambda}}, mainlobe.half_width: 10}}
  endfire: {{array: {{geometry: linear, elements: 8, pitch: 0.125 lambda}}, steering.azimuth: 90, errors: {{gain: 1 %, phase: 1}}, mainlobe.half_width: 50}}
  damaged: {{array: {{geometry: linear, elements: 50, pitch: 0.5 lambda, disabled: [6, 21, 39, 42, 49]}}, errors: null, mainlobe.half_width: 3.0847}}"
    )).exits(0);
    for (row, reference) in desk.table("summary").iter().zip([
        -24.86, -24.86, -24.28, -25.53, -3.53, -15.17, -25.29, -25.29,
    ]) {
        assert!(
            row.get("guaranteed_psll_db") <= reference + 0.05 && row.get("taper_gap_db") <= 0.05,
            "{reference} {row:?}"
        );
    }
}

#[test]
fn without_errors_a_line_gets_dolphs_weights() {
    // Where the pattern of a 30 dB Chebyshev taper falls to its sidelobes' level.
    let stretch = (10f64.powf(1.5).acosh() / 15.0).cosh();
    let half_width = ((1.0 / stretch).acos() * 2.0 / std::f64::consts::PI)
        .asin()
        .to_degrees();
    let desk = Desk::after(&format!(
        "{WAVE}{}mainlobe.half_width: {half_width}\noutput.weights: true\ntaper.sidelobe: 30\nsweep: {{taper.window: [optimal, chebyshev]}}",
        line(16)
    ));
    let jobs = desk.by_job("weights");
    jobs[&0]
        .iter()
        .zip(&jobs[&1])
        .for_each(|(found, dolph)| assert_near(found.get("weight"), dolph.get("weight"), 2e-4));
    assert_near(desk.summary().get("guaranteed_psll_db"), -30.0, 0.02);
}

/// Each design is rerun with windows and with changed weights, and compared at the steering direction.
#[test]
fn no_window_and_no_change_beats_a_design_by_more_than_its_gap() {
    let mut dice = Dice::new(90);
    let mut designed = 0;
    for (flavour, count) in [
        (Flavour::Plain, 16),
        (Flavour::Modules, 6),
        (Flavour::Dead, 6),
        (Flavour::Reciprocal, 2),
        (Flavour::NearField, 3),
        (Flavour::Field, 4),
    ] {
        let (desk, cases) = random::run_with(Dice::tame(91), flavour, count, |case, dice| {
            case.keys["taper"] =
                json!({"window": "optimal", "freedom": dice.pick(&["amplitude", "complex"])});
            case.keys["steering"]["mode"] = json!("delay");
            case.keys["scan"]["elevation"] = json!(case.steering[1]);
            case.keys["scan"]["azimuth"] = json!({"from": -85, "to": 85, "points": 2});
            case.keys["mainlobe.half_width"] = json!(35);
            case.keys["probes"] = json!(case.steering[0]);
        });
        let weights = desk.by_job("weights");
        let at_steering = |row: &Row| row.get("worst_psll_db") - row.get("probe_0_min_db");
        for (row, case) in desk
            .table("summary")
            .iter()
            .zip(&cases)
            .filter(|pair| !pair.0.text("taper_gap_db").is_empty())
        {
            let own = &weights[&row.index("job")];
            let is_complex = case.keys["taper"]["freedom"] == "complex";
            let mut rivals: Vec<_> = ["uniform", "hamming"]
                .map(|window| json!({"window": window}))
                .into();
            for size in [0.003, 0.03, 0.3].repeat(4) {
                let sizes: Vec<f64> = column(own, "weight")
                    .iter()
                    .map(|weight| (weight + size * dice.between(-0.2, 0.2)).abs())
                    .collect();
                let phases: Vec<f64> = column(own, "weight_phase_deg")
                    .iter()
                    .map(|phase| phase + f64::from(is_complex) * size * dice.between(-50.0, 50.0))
                    .collect();
                rivals.push(json!({"window": "custom", "weights": sizes, "phases": phases}));
            }
            let mut keys = case.keys.clone();
            keys.as_object_mut().unwrap().remove("taper");
            let study = json!({"wave": {"frequency": 1500, "speed": 1500}, "output.formats": "csv", "cases": {"own": keys}, "sweep": {"taper": rivals}});
            desk.write("rivals.yaml", study.to_string())
                .run(&["run", "rivals.yaml", "--output", "rivals"])
                .exits(0);
            let best = crate::harness::rows(&desk.path("rivals/summary.csv"))
                .iter()
                .map(at_steering)
                .fold(f64::MAX, f64::min);
            assert!(
                best >= at_steering(row) - row.get("taper_gap_db") - 0.002,
                "{best} {row:?}\n{}",
                case.keys
            );
            designed += usize::from(row.get("taper_gap_db") < 0.05);
        }
    }
    assert!(designed > 18, "{designed}");
}

#[test]
fn a_mask_is_a_constraint_and_an_impossible_one_is_named() {
    let desk = Desk::new();
    let study = |limit: i32| {
        format!(
            "{WAVE}{OPTIMAL}{}errors: {{gain: 1 %, phase: 0.5}}\nmainlobe.half_width: 8\nrequirements.mask: [{{azimuth: [60, 90], max: -9}}, {{azimuth: [28, 34], max: {limit}}}]",
            line(20)
        )
    };
    desk.study(&study(-36)).exits(0).has_no_warning();
    let row = desk.summary();
    assert!(
        (0.0..0.05).contains(&row.get("margin_mask_1_db")) && row.get("taper_gap_db") < 0.05,
        "{row:?}"
    );
    desk.study(&study(-55)).exits(1).says(&[
        "no weights were found that meet mask 1",
        "mask_1_db has a margin of -1",
    ]);
    assert_eq!(desk.summary().text("taper_gap_db"), "");
}

#[test]
fn one_set_of_weights_serves_all_that_it_is_designed_across() {
    let desk = Desk::new();
    desk.write("study.yaml", format!(
        "{WAVE}{OPTIMAL}array: {{geometry: arc, elements: 15, pitch: 0.45 lambda, radius: 9 lambda, disabled: 4}}\nerrors: {{gain: 2 %, phase: 2}}\nmainlobe.half_width: 16
cases: {{shared: {{taper.across: {{steering.azimuth: [-30, 0, 30]}}}}, own: {{}}}}\nsweep: {{steering.azimuth: [-30, 0, 30]}}"
    ));
    desk.run(&["run", "study.yaml", "--output", "out", "--threads", "1"])
        .exits(0);
    desk.run(&[
        "run",
        "study.yaml",
        "--output",
        "threaded",
        "--threads",
        "3",
    ])
    .exits(0);
    desk.assert_same("out", "threaded");
    let weights = desk.by_job("weights");
    assert!(
        (1..3).all(|job| column(&weights[&job], "weight") == column(&weights[&0], "weight"))
            && weights[&0][4].get("weight") == 0.0
    );
    let levels = column(&desk.table("summary"), "guaranteed_psll_db");
    assert!(
        (0..3).all(|job| levels[job] > levels[job + 3] - 0.05)
            && levels[1] > levels[4] + 1.0
            && desk.summary().get("taper_gap_db") < 0.05,
        "{levels:?}"
    );
    desk.run(&["plot", "out"]).exits(0).says(&["weights.svg"]);
}

#[test]
fn the_weights_table_reads_back_with_the_same_results() {
    let rest = "element: {pattern: cosine}\nerrors: {gain: 3 %, phase: 2}\nsteering: {azimuth: 12, bits: 6}\nmainlobe.half_width: 14\nscan: circle\n";
    let desk = Desk::after(&format!(
        "{WAVE}{rest}array: {{geometry: arc, elements: 14, pitch: 0.5 lambda, radius: 4 lambda}}\ntaper: {{window: optimal, freedom: complex}}"
    ));
    let designed = desk.summary();
    desk.write("weights.csv", desk.read("out/weights.csv"));
    desk.study(&format!(
        "{WAVE}{rest}array: {{geometry: file, path: weights.csv, broadside: y}}"
    ))
    .exits(0)
    .has_no_warning();
    assert_near(
        desk.summary().get("guaranteed_psll_db"),
        designed.get("guaranteed_psll_db"),
        1e-6,
    );
    assert!(
        designed.get("taper_gap_db") > 0.05,
        "the gap is that of the rounded phases: {designed:?}"
    );
}

#[test]
fn the_shipped_study_has_the_best_chebyshev_taper() {
    let desk = Desk::new();
    let study = project("studies/optimal.yaml");
    desk.run(&["run", study.to_str().unwrap(), "--output", "out"])
        .exits(0);
    let shipped = column(&desk.table("summary"), "guaranteed_psll_db");
    let edits = [
        "cases={all: {taper.window: chebyshev}}",
        "sweep={taper.sidelobe: {from: 15, to: 120, step: 1}}",
        "plots=",
        "output.patterns=false",
    ]
    .map(|edit| ["--set", edit])
    .concat();
    desk.run(
        &[
            &["run", study.to_str().unwrap(), "--output", "out"],
            &edits[..],
        ]
        .concat(),
    )
    .exits(0);
    assert!(
        column(&desk.table("summary"), "guaranteed_psll_db")
            .iter()
            .all(|level| *level > shipped[0] - 0.05)
            && shipped[2] < shipped[0] - 3.7,
        "{shipped:?}"
    );
}

#[test]
fn superdirective_weights_trade_directivity_for_robustness() {
    let desk = Desk::new();
    desk.study(&format!(
        "{WAVE}array: {{geometry: linear, elements: 3, pitch: 0.03 lambda}}\nsteering.azimuth: 90\ntaper.window: superdirective\noutput.patterns: false
errors: {{gain: 0.1 dB, phase: 0.5}}\nsweep: {{taper.white_noise_gain: [null, -90, -20, -15, -10, -5, 0, 9]}}"
    )).exits(0).says(&["no weights have that white-noise gain"]);
    let rows = desk.table("summary");
    // Closely spaced elements at endfire approach the square of their number.
    assert_near(rows[1].get("directivity_dbi"), 9.54, 0.03);
    rows[2..7].iter().for_each(|row| {
        assert_near(
            row.get("white_noise_gain_db"),
            row.get("taper_white_noise_gain_db") + 1e-4,
            1e-4,
        )
    });
    assert!(column(&rows[1..], "directivity_dbi").is_sorted_by(|a, b| a > b));
    assert!(
        rows[1..]
            .iter()
            .all(|row| row.get("directivity_min_dbi") <= rows[0].get("directivity_min_dbi") + 0.02),
        "{rows:?}"
    );
}

#[test]
fn what_cannot_be_designed_is_refused() {
    let width = "mainlobe.half_width: 20\n";
    for (keys, words) in [
        (format!("{LINE}{OPTIMAL}"), "try `21 deg`"),
        (format!("{}{OPTIMAL}{width}", line(1025)), "limited to 1024"),
        (
            format!("{LINE}{OPTIMAL}{width}requirements.mask: {{azimuth: 3, min: -3}}"),
            "cannot design for mask 0",
        ),
        (
            format!("{LINE}{OPTIMAL}{width}mainlobe.shape: difference"),
            "pencil beams",
        ),
        (
            format!("{LINE}{OPTIMAL}{width}taper.across: {{array.elements: [8, 9]}}"),
            "one number of elements",
        ),
        (
            format!("{LINE}{OPTIMAL}{width}taper.across: {{output.patterns: [true]}}"),
            "no bearing",
        ),
        (
            format!("{LINE}taper.across: {{steering.azimuth: [1]}}"),
            "no job uses",
        ),
        (
            format!("{LINE}taper.window: superdirective\nscan.range: 9 m"),
            "far field",
        ),
    ] {
        Desk::new()
            .study(&format!("{WAVE}{keys}"))
            .exits(2)
            .says(&[words]);
    }
}

/// The elements weaken the steered beam by 5 dB, which must not count against the other's sidelobes.
#[test]
fn across_unequal_beams_the_gap_closes_and_each_counts_from_its_own() {
    let study = |across: &str| {
        let keys = "element.pattern: cosine\nerrors: {gain: 1 %, phase: 1}\nmainlobe.half_width: 20\nsweep: {steering.azimuth: [0, 55]}";
        let desk = Desk::new();
        desk.study(&format!(
            "{WAVE}{}taper: {{window: optimal, across: {{steering.azimuth: {across}}}}}\n{}",
            line(24),
            keys
        ))
        .exits(0)
        .has_no_warning();
        let rows = desk.table("summary");
        assert!(rows[0].get("taper_gap_db") < 0.05);
        rows[1].get("guaranteed_psll_db")
    };
    assert_near(study("[0, 55]"), study("[55]"), 0.05);
}
