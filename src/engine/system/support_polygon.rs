//! The extremes of a set that is known only by its support function.

use crate::engine::levels::Extremes;
use crate::math::solve;
use std::f64::consts::TAU;

/// Where no sweep applies, the support is first taken along this many ψ. More are added until an upper bound is within
/// 0.003 dB of the first order's, or there are the most.
const FIRST_DIRECTIONS: u32 = 12;
const MOST_DIRECTIONS: usize = 80;
const POLYGON_TOLERANCE: f64 = 3e-4;

/// How near to the origin, and how far from it, a set reaches. `support` bounds the set along an angle.
pub fn extremes_of(support: impl Fn(f64) -> f64) -> Extremes {
    let along = |angle: f64| (angle, support(angle));
    let mut supports = Vec::from_iter(
        (0..=FIRST_DIRECTIONS)
            .map(|step| along(TAU * f64::from(step) / f64::from(FIRST_DIRECTIONS))),
    );

    // A support below zero keeps the set that far from the origin. The least one is near the least sample.
    let (angle, least) = supports
        .iter()
        .copied()
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap_or_default();
    let step = TAU / f64::from(FIRST_DIRECTIONS);
    let lower = solve::maximum(|angle| -support(angle), angle - step, angle + step, 0.01)
        .1
        .max(-least);

    // A point between two angles is no farther out than their higher support, over the cosine of half their distance.
    loop {
        let between = |[first, second]: &[(f64, f64); 2]| {
            first.1.max(second.1) / (0.5 * (second.0 - first.0)).cos()
        };
        let (place, upper) = supports
            .array_windows()
            .map(between)
            .enumerate()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default();
        let highest = supports.iter().map(|own| own.1).fold(0.0, f64::max);
        if upper <= highest * (1.0 + POLYGON_TOLERANCE) || supports.len() >= MOST_DIRECTIONS {
            return Extremes { lower, upper };
        }
        supports.insert(
            place + 1,
            along(0.5 * (supports[place].0 + supports[place + 1].0)),
        );
    }
}
