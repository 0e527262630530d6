//! How fast the beam in one direction can change, and bend, as a distortion's parameter changes.
//!
//! Let an element's term be at most `M`, and let it change by at most `M r` and bend by at most `M r²` for each unit of
//! the distortion's factor `f` at that element. The rate `r` is that of the gain plus that of the phase. Along a
//! parameter the term then changes by at most `M r |f'|`, and bends by at most `M (r² f'² + r |f''|)`. Over a step it
//! leaves its chord by at most an eighth of that bend times the squared step.

use super::{Axis, MOST_AXES, Shares};
use crate::array::Vector;
use crate::array::errors::distortion::{Distortion, Parameter};
use crate::engine::Model;
use crate::interval::Interval;
use crate::math::Metres;

/// Sums over the elements, where `q` is [`Distortion::radians_per`] times the axis's whole range.
#[derive(Clone, Copy, Default)]
struct AxisSums {
    /// `Σ M r q`, `Σ M r² q²` and `Σ M r q²`. The last is 0 for a scale, in which the factor is linear.
    change: f64,
    bend_of_term: f64,
    bend_of_factor: f64,
    /// `Σ M q²`, and the largest `r`.
    spread: f64,
    fastest: f64,
    /// What multiplies the sine of a ripple whose phase or frequency this axis is; and its axis, if it has one.
    scale: Option<(Interval, Option<usize>)>,
}

pub struct Variation(Vec<AxisSums>);

/// What holds within one cell, along each axis, for all permitted errors.
#[derive(Default)]
pub struct CellVariation {
    pub interpolation_errors: [f64; MOST_AXES],
    pub changes: [f64; MOST_AXES],
}

/// The least distance from a near source to any permitted place of an element.
fn clearance(model: &Model, element: usize, source: Vector) -> Metres {
    let ray = source - model.design.geometry.elements[element].position;
    let shift = model.limits[element].shift;
    Metres(
        Vector([0, 1, 2].map(|axis| ray.0[axis] - shift[axis].clamp(Metres(ray.0[axis])).0))
            .length()
            .max(1e-100),
    )
}

/// Each element's `r`, for terms of these `sizes`.
fn rates(enclosure: &Model, distortion: &Distortion, direction: Vector, sizes: &[f64]) -> Vec<f64> {
    let design = &enclosure.design;
    let wavenumber = design.wavenumber();
    let far_phase = |element: usize| {
        let amounts = &distortion.amounts[element];
        amounts.phase.radians().0 + wavenumber * amounts.shift.dot(direction)
    };

    // A phase that all terms share changes no level. Only a ripple's factor differs between the elements.
    let common_phase = if distortion.ripple.is_none() && design.range.is_none() {
        let total: f64 = sizes.iter().sum();
        sizes
            .iter()
            .enumerate()
            .map(|(element, size)| size * far_phase(element))
            .sum::<f64>()
            / total.max(1e-300)
    } else {
        0.0
    };

    let rate = |element: usize| {
        let amounts = &distortion.amounts[element];
        // `M` holds the highest gain, so a gain that is linear in the factor changes by its slope over that.
        let of_gain = match amounts.gain {
            0.0 => amounts.log_gain.abs(),
            slope => {
                slope.abs()
                    / distortion
                        .factors(element)
                        .map(|factor| amounts.gain_at(factor))
                        .hi()
            }
        };
        // The derivatives of a near source's 1/distance count as three more radians for each clearance.
        let of_phase = match design.range {
            None => (far_phase(element) - common_phase).abs(),
            Some(range) => {
                let clearance = clearance(enclosure, element, direction * range.0);
                amounts.phase.radians().0.abs()
                    + (wavenumber + 3.0 / clearance.0) * amounts.shift.length()
            }
        };
        of_gain + of_phase
    };
    (0..design.len()).map(rate).collect()
}

impl Variation {
    /// `enclosure` must have independent elements that permit all errors, these distortions included.
    pub fn new(
        enclosure: &Model,
        distortions: &[Distortion],
        axes: &[Axis],
        direction: Vector,
    ) -> Self {
        let design = &enclosure.design;
        let size = |element: usize| {
            if design.pattern.is_omni() && design.range.is_none() {
                return enclosure.largest_term(element, &enclosure.limits[element]);
            }
            let sector = enclosure.sector(element, direction, None);
            sector.amplitude.magnitude() * (sector.weight + sector.radius)
        };
        let sizes: Vec<f64> = (0..design.len()).map(size).collect();
        let rates: Vec<Vec<f64>> = distortions
            .iter()
            .map(|distortion| rates(enclosure, distortion, direction, &sizes))
            .collect();

        let of_axis = |axis: &Axis| {
            let distortion = &distortions[axis.distortion];
            let is_scale = axis.parameter == Parameter::Scale;
            let scale_axis = axes.iter().position(|other| {
                other.distortion == axis.distortion && other.parameter == Parameter::Scale
            });
            let scale = scale_axis.map_or(distortion.scale(), |place| axes[place].range);
            let mut sums = AxisSums {
                scale: (!is_scale).then_some((scale, scale_axis)),
                ..AxisSums::default()
            };
            for (element, (size, rate)) in sizes.iter().zip(&rates[axis.distortion]).enumerate() {
                let radians = distortion.radians_per(axis.parameter, element) * axis.range.width();
                sums.change += size * rate * radians;
                sums.spread += size * radians * radians;
                sums.fastest = sums.fastest.max(*rate);
                sums.bend_of_term += size * (rate * radians).powi(2);
                sums.bend_of_factor += if is_scale {
                    0.0
                } else {
                    size * rate * radians * radians
                };
            }
            sums
        };
        Self(axes.iter().map(of_axis).collect())
    }

    pub fn axes(&self) -> usize {
        self.0.len()
    }

    /// Whether the axis changes nothing at this point.
    pub fn is_idle(&self, axis: usize, point: Shares) -> bool {
        matches!(self.0.get(axis), Some(AxisSums { scale: Some((range, Some(own))), .. }) if range.at(point[*own]) == 0.0)
    }

    /// For the cell that starts at `low` and has this `size`.
    pub fn over(&self, low: Shares, size: Shares) -> CellVariation {
        let mut variation = CellVariation::default();
        for (axis, sums) in self.0.iter().enumerate() {
            let scale = match sums.scale {
                None => 1.0,
                Some((range, None)) => range.magnitude(),
                Some((range, Some(own))) => range
                    .at(low[own])
                    .abs()
                    .max(range.at(low[own] + size[own]).abs()),
            };
            // A sine is steepest where it does not bend. With x the scale times r, `x² cos² + x |sin|` is at most x while
            // x ≤ 1/2, and never more than x² + 1/4.
            let [of_term, of_factor] = [
                scale * scale * sums.bend_of_term,
                scale * sums.bend_of_factor,
            ];
            let bend = match sums.scale {
                Some(_) if scale * sums.fastest <= 0.5 => of_factor,
                _ => of_term + of_factor.min(0.25 * sums.spread),
            };
            variation.interpolation_errors[axis] = bend * size[axis] * size[axis] / 8.0;
            variation.changes[axis] = scale * sums.change * size[axis];
        }
        variation
    }
}
