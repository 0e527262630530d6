//! The best ordinary window, from which the search for optimal weights starts.

use super::scenario::Scenario;
use super::variables::Variables;
use crate::array::taper::Taper;
use crate::array::{Layout, Vector};
use crate::math::{Complex, Decibels, solve};

/// The design sidelobe levels that are tried, and how closely the best one is found, in dB.
const DEPTHS: [f64; 2] = [13.0, 80.0];
const DEPTH_TOLERANCE: f64 = 1.0;

const FAMILIES: [fn(Decibels) -> Taper; 3] = [
    |sidelobe| Taper::Chebyshev { sidelobe },
    |sidelobe| Taper::Taylor { sidelobe, nbar: 4 },
    |sidelobe| Taper::Taylor { sidelobe, nbar: 8 },
];

/// The window with the lowest upper bound in these `directions`, over its weakest beam. None for a layout that windows
/// are not made for.
pub fn best(
    scenario: &Scenario,
    variables: &Variables,
    directions: &[Vector],
) -> Option<Vec<Complex>> {
    let geometry = &scenario.model.design.geometry;
    if !matches!(geometry.layout, Layout::Line | Layout::Grid { .. }) || geometry.len() < 3 {
        return None;
    }
    // The way through the variables leaves out disabled elements and negative weights.
    let weights = |taper: Taper| {
        let window: Vec<Complex> = taper
            .weights(geometry)
            .into_iter()
            .map(|weight| weight.max(0.0).into())
            .collect();
        variables.weights(&variables.values(&window))
    };
    let best_of = |family: fn(Decibels) -> Taper| {
        let merit =
            |depth: f64| -scenario.sampled_sidelobe(&weights(family(Decibels(depth))), directions);
        let (depth, merit) = solve::maximum(merit, DEPTHS[0], DEPTHS[1], DEPTH_TOLERANCE);
        (merit, family(Decibels(depth)))
    };
    FAMILIES
        .map(best_of)
        .into_iter()
        .max_by(|(a, _), (b, _)| a.total_cmp(b))
        .map(|(_, taper)| weights(taper))
}
