//! The paper's own methods and formulas, against the exact engine.

use serde_json::json;

use crate::harness::{Desk, LINE, WAVE, assert_near, db};
use crate::random::{self, Flavour};
use crate::witness;

/// The largest amount by which a method's bounds lie outside the exact ones; they never lie inside.
fn excess(engine: serde_json::Value) -> f64 {
    let exact = random::run(21, Flavour::Plain, 30, |_, _| ()).0;
    let other = random::run(21, Flavour::Plain, 30, |case, _| {
        case.keys["engine"] = engine.clone()
    })
    .0;
    let exact = exact.table("patterns");
    let other = other.table("patterns");
    let gaps: Vec<f64> = exact
        .iter()
        .zip(&other)
        .flat_map(|(exact, other)| {
            [
                other.get("upper") - exact.get("upper"),
                exact.get("lower") - other.get("lower"),
            ]
        })
        .collect();
    assert!(
        gaps.iter().all(|gap| *gap >= -1e-13),
        "{engine} {:?}",
        gaps.iter()
            .position(|gap| *gap < -1e-13)
            .map(|at| (&exact[at / 2], &other[at / 2]))
    );
    gaps.into_iter().fold(0.0, f64::max)
}

#[test]
fn polygons_enclose_and_converge_within_their_tolerance() {
    for tolerance in [1e-1, 1e-3, 1e-5] {
        let excess = excess(json!({"method": "polygon", "tolerance": tolerance}));
        assert!(
            excess <= tolerance && excess > 0.01 * tolerance,
            "{excess} at {tolerance}"
        );
    }
}

#[test]
fn rectangles_and_circles_enclose() {
    for method in ["rectangular", "circular"] {
        assert!(excess(json!({"method": method})) > 1e-3);
    }
}

#[test]
fn polygon_witnesses_are_permitted_and_near_their_bounds() {
    let (desk, cases) = random::run(22, Flavour::Plain, 60, |case, dice| {
        witness::ask(case, dice);
        case.keys["engine"] = json!({"method": "polygon", "tolerance": 1e-4});
    });
    witness::replay(&desk, &cases, |array, row, level| {
        (level - row.get("bound_level")).abs()
            <= 2e-4
                + if witness::is_upper(row) {
                    0.0
                } else {
                    witness::hollow(array, row)
                }
    });
}

#[test]
fn the_closed_formulas_are_the_papers() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}taper: {{window: chebyshev, sidelobe: 30}}\nerrors: {{gain: 5 %, phase: \
         5}}\nscan.azimuth.step: 15\ncases: {{plain: {{}}, coupled: {{errors.coupling: 5 %}}, \
         moved: {{errors.x: 1 mm}}}}"
    ));
    let spread = f64::hypot(0.05, 5f64.to_radians());
    let summary = desk.table("summary");
    let patterns = desk.by_job("patterns");
    assert_near(summary[1].get("asymptotic_psll_db"), db(spread + 0.1), 1e-9);
    assert_near(
        summary[1].get("approx_psll_db"),
        db(10f64.powf(-1.5) + spread + 0.1),
        1e-6,
    );
    patterns[&0]
        .iter()
        .for_each(|row| assert_near(row.get("approx_db"), db(row.get("nominal") + spread), 1e-9));
    assert_eq!(
        [
            patterns[&1][0].text("expected_db"),
            patterns[&2][0].text("approx_db"),
            summary[2].text("approx_psll_db")
        ],
        [""; 3]
    );
}

#[test]
fn the_mean_of_random_arrays_is_the_expected_pattern_and_follows_the_seed() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}errors: {{gain: 10 %, phase: 8}}\nscan.azimuth.step: \
         15\nmonte_carlo.samples: 3000\nsweep: {{monte_carlo.seed: [1, 2, 1]}}"
    ));
    desk.table("patterns")
        .iter()
        .for_each(|row| assert_near(row.get("mc_mean_db"), row.get("expected_db"), 0.4));
    let samples = desk.by_job("monte_carlo");
    let levels = |job: usize| {
        samples[&job]
            .iter()
            .map(|row| row.get("psll_db"))
            .collect::<Vec<_>>()
    };
    assert!(levels(0) == levels(2) && levels(0) != levels(1));
}
