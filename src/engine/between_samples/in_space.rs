//! How far any permitted pattern can stray along straight steps of a near source.
//!
//! A term is an element pattern times `exp(-jkr) / r`. A phase that is common to all terms changes no level, so each path counts
//! less the step's part along the mean line of sight. For a step h, at a distance of at least r,
//!
//! ```text
//! |F'| ≤ (k a + h / r) / r,    |F''| ≤ ((k a + h / r)² + k h² / r + h² / r²) / r
//! ```
//!
//! where `a` bounds the step's part along the element's line of sight, less that along the mean.

use std::f64::consts::PI;

use super::variation::LowerVariation;
use crate::array::element::properties::DerivativeBounds;
use crate::array::{Design, Geometry, Vector};
use crate::math::{Metres, Radians};

/// One element, with the most that its errors can do.
pub struct Reach {
    /// The most that its term can weigh, its pattern and its spreading aside.
    pub largest_term: f64,
    pub shift: Metres,
    pub tilt: Radians,
}

/// The steps, the cell's `middle` and its `radius` are in units of the design's range. No source in the cell may be nearer than
/// `clearance` to any permitted position of an element.
pub fn variation(
    design: &Design,
    reaches: &[Reach],
    clearance: Metres,
    steps: [Vector; 2],
    middle: Vector,
    radius: f64,
) -> LowerVariation {
    let (range, wavenumber, pattern) = (
        design.range.map_or(1.0, |range| range.0),
        design.wavenumber(),
        &design.pattern,
    );
    let (steps, middle, radius) = (
        steps.map(|step| step * range),
        middle * range,
        radius * range,
    );
    let lengths = steps.map(Vector::length);

    // Find each element's line of sight and its least distance, and the mean of those lines.
    let sight = |(position, reach): (Vector, &Reach)| {
        let distance = (middle - position).length();
        (
            (middle - position) * (1.0 / distance),
            distance,
            (distance - radius - reach.shift.0).max(clearance.0),
        )
    };
    let sights: Vec<(Vector, f64, f64)> = design
        .geometry
        .positions()
        .zip(reaches)
        .map(sight)
        .collect();
    let total: f64 = reaches.iter().map(|reach| reach.largest_term).sum();
    let mean = sights
        .iter()
        .zip(reaches)
        .fold(Vector::default(), |sum, (sight, reach)| {
            sum + sight.0 * (reach.largest_term / total.max(1e-300))
        });

    // A line of sight turns by a step over the distance, and bends by at most twice the square of that.
    let limits_of = |element: usize, toward: Vector, cone: Radians, nearest: f64| {
        let response = design.response(element, toward);
        let of_step = |length: f64| match length / nearest {
            0.0 => DerivativeBounds::default(),
            turn => response.derivative_bounds(cone, Radians(turn), 2.0 * turn * turn),
        };
        lengths.map(of_step)
    };
    let nearest_of_all = sights.iter().map(|sight| sight.2).fold(f64::MAX, f64::min);
    let is_smooth = pattern.axial().is_some() && !pattern.has_corners();
    let anywhere = is_smooth.then(|| {
        (
            pattern.largest(),
            limits_of(0, Vector::X, Radians(PI), nearest_of_all),
        )
    });

    let mut found = LowerVariation::default();
    for (element, ((toward, distance, nearest), reach)) in sights
        .into_iter()
        .zip(reaches)
        .enumerate()
        .filter(|own| own.1.1.largest_term > 0.0)
    {
        let aside = radius + reach.shift.0;
        let (largest, of_pattern) = anywhere.unwrap_or_else(|| {
            let cone = reach.tilt + Geometry::parallax(Metres(aside), Metres(distance));
            (
                design
                    .response(element, toward)
                    .range(cone)
                    .amplitude
                    .magnitude(),
                limits_of(element, toward, cone, nearest),
            )
        });
        let size = reach.largest_term * range / nearest;
        found.in_phase += size * largest;

        // The product rule joins the pattern's limits and the path's.
        for axis in 0..2 {
            let (length, turn) = (lengths[axis], lengths[axis] / nearest);
            let slope = wavenumber * ((toward - mean).dot(steps[axis]).abs() + aside * turn) + turn;
            let curvature = slope * slope + wavenumber * length * turn + turn * turn;
            let own = of_pattern[axis];
            found.interpolation_errors[axis] += size
                * (largest * curvature / 8.0 + own.interpolation_error + 0.25 * own.change * slope);
            found.changes[axis] += size * (largest * slope + own.change);
        }
    }
    found
}
