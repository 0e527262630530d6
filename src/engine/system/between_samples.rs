//! Limits on every permitted pattern of a system inside a small cell of directions.
//!
//! The root mean square over a band is a norm, so the tones' interpolation errors combine by that same norm. For a product
//! of two bilinear blends `T` and `R`,
//!
//! ```text
//! T R = blend(T R) - covariance(T, R)
//! ```
//!
//! and along each axis the covariance is at most a quarter of the two changes' product.

use super::{SideLevels, SystemEngine};
use crate::array::Vector;
use crate::array::system::{System, Tone};
use crate::engine::Model;
use crate::engine::between_samples::interpolation_error::{InterpolationBounds, Step};
use crate::engine::between_samples::variation::{LowerVariation, UpperVariation};
use crate::math::parallel;
use crate::math::{Metres, Radians};

/// A thread takes at least this many tones of a cell.
const TONES_FOR_A_THREAD: usize = 16;

/// A cell with these `steps` along its two axes, which lies within `radius` of the direction that `middle` gives.
#[derive(Clone, Copy)]
pub struct CellExtent<'a> {
    /// None along an axis on which the cell has no width.
    pub steps: [Option<Step>; 2],
    pub middle: &'a (dyn Fn() -> Vector + Sync),
    pub radius: Radians,
}

pub struct BetweenSamples<'a> {
    bounds: System<InterpolationBounds<'a>>,
    /// What rounding can add to a level.
    pub margin: f64,
}

/// The complex beam of a tone varies by no more than this, whatever its errors.
///
/// The sides' limits are sums over their terms. So with pair weights they hold too, times the largest of those.
fn variation(tone: &Tone<InterpolationBounds>, cell: CellExtent) -> LowerVariation {
    let middle = (cell.middle)();
    let first = tone.sides[0].fall(cell.steps, middle, cell.radius);
    if tone.ways() == 1 {
        return first;
    }
    let second = tone
        .sides
        .get(1)
        .map_or(first, |side| side.fall(cell.steps, middle, cell.radius));
    let each_times_other = |own: fn(&LowerVariation) -> [f64; 2], axis: usize| {
        times(own(&first)[axis], second.in_phase) + times(own(&second)[axis], first.in_phase)
    };
    LowerVariation {
        interpolation_errors: [0, 1].map(|axis| {
            tone.excess()
                * (each_times_other(|side| side.interpolation_errors, axis)
                    + 0.25 * times(first.changes[axis], second.changes[axis]))
        }),
        changes: [0, 1].map(|axis| tone.excess() * each_times_other(|side| side.changes, axis)),
        in_phase: tone.excess() * first.in_phase * second.in_phase,
    }
}

/// A product in which a silent side outweighs an unbounded one.
fn times(first: f64, second: f64) -> f64 {
    if first == 0.0 || second == 0.0 {
        0.0
    } else {
        first * second
    }
}

/// For a product whose two ways have these upper bounds at the corners: low-low, high-low, low-high and high-high.
fn rise_of_product(
    tone: &Tone<InterpolationBounds>,
    cell: CellExtent,
    corners: [[f64; 2]; 4],
) -> UpperVariation {
    let highest = [0, 1].map(|way| corners.iter().map(|corner| corner[way]).fold(0.0, f64::max));
    let of_side =
        |side: usize| tone.sides[side].rise(cell.steps, cell.middle, cell.radius, highest[side]);
    let first = of_side(0);
    let second = if tone.sides.len() == 2 {
        of_side(1)
    } else {
        first
    };

    let along = |axis: usize| {
        // Only changes of opposite signs put the product of the blends above the blend of the products.
        let changes = |way: usize| {
            if axis == 0 {
                [(0, 1), (2, 3)]
            } else {
                [(0, 2), (1, 3)]
            }
            .map(|(from, to)| corners[to][way] - corners[from][way])
        };
        let opposed = changes(0)
            .into_iter()
            .flat_map(|own| changes(1).map(|other| -own * other))
            .fold(0.0, f64::max);

        // Each side is at most its blend plus its own interpolation errors.
        let most_of_second =
            highest[1] + second.interpolation_errors[0] + second.interpolation_errors[1];
        0.25 * opposed
            + times(first.interpolation_errors[axis], most_of_second)
            + times(second.interpolation_errors[axis], highest[0])
    };
    UpperVariation {
        interpolation_errors: [0, 1].map(along),
        in_phase: first.in_phase * second.in_phase,
    }
}

impl<'a> BetweenSamples<'a> {
    /// [`InterpolationBounds::share_by_array_factor`] of a system that is one array, and otherwise 1.
    pub fn share_by_array_factor(
        &self,
        steps: [Option<Step>; 2],
        corner: impl FnOnce() -> Vector,
        level: f64,
    ) -> f64 {
        self.bounds
            .only()
            .and_then(|bounds| bounds.share_by_array_factor(steps, corner, level))
            .map_or(1.0, |share| share.min(1.0))
    }

    /// `clearance` gives the least distance from an array's elements to the sources that will be asked about, which must be
    /// positive.
    pub fn new(engine: &'a SystemEngine, clearance: impl Fn(&Model) -> Metres) -> Self {
        // The positions and their errors are the same at all frequencies.
        let clearances: Vec<Metres> = engine
            .engines
            .middle()
            .sides
            .iter()
            .map(|side| clearance(&side.model))
            .collect();
        let of_tone = |tone: &'a Tone<crate::engine::Engine>| {
            tone.with_sides(
                tone.sides
                    .iter()
                    .zip(&clearances)
                    .map(|(side, clearance)| InterpolationBounds::new(&side.model, *clearance))
                    .collect(),
            )
        };
        Self {
            bounds: engine
                .engines
                .with_tones(engine.engines.tones.iter().map(of_tone).collect()),
            margin: engine.margin(),
        }
    }

    /// Each of a tone's numbers, combined over the band.
    fn over_band<const N: usize>(&self, of: impl Fn(usize) -> [f64; N] + Sync + Send) -> [f64; N] {
        if self.bounds.tones.len() == 1 {
            return of(0);
        }
        let tones: Vec<[f64; N]> =
            parallel::map_indices(self.bounds.tones.len(), TONES_FOR_A_THREAD, &of);
        std::array::from_fn(|part| self.bounds.over_band(|place| tones[place][part]))
    }

    /// For upper bounds. `level`, the highest known in the cell, only chooses between two valid ways to work them out.
    /// The `sides` at the corners make them tighter for a two-way system.
    pub fn rise(
        &self,
        cell: CellExtent,
        level: f64,
        sides: [Option<&SideLevels>; 4],
    ) -> UpperVariation {
        let of_tone = |place: usize| {
            let tone = &self.bounds.tones[place];
            let UpperVariation {
                interpolation_errors: [first, second],
                in_phase,
            } = match sides {
                _ if tone.ways() == 1 => {
                    tone.sides[0].rise(cell.steps, cell.middle, cell.radius, level)
                }
                [Some(a), Some(b), Some(c), Some(d)] if tone.pair_weights().is_none() => {
                    rise_of_product(tone, cell, [a, b, c, d].map(|corner| corner[place]))
                }
                _ => {
                    let LowerVariation {
                        interpolation_errors,
                        in_phase,
                        ..
                    } = variation(tone, cell);
                    UpperVariation {
                        interpolation_errors,
                        in_phase,
                    }
                }
            };
            [first, second, in_phase]
        };
        let [first, second, in_phase] = self.over_band(of_tone);
        UpperVariation {
            interpolation_errors: [first, second],
            in_phase,
        }
    }

    /// For lower bounds.
    pub fn fall(&self, cell: CellExtent) -> LowerVariation {
        let [a, b, c, d, in_phase] = self.over_band(|place| {
            let LowerVariation {
                interpolation_errors: [a, b],
                changes: [c, d],
                in_phase,
            } = variation(&self.bounds.tones[place], cell);
            [a, b, c, d, in_phase]
        });
        LowerVariation {
            interpolation_errors: [a, b],
            changes: [c, d],
            in_phase,
        }
    }

    /// [`UpperVariation::in_phase`] for directions that are at least `angle_to` from each normal.
    pub fn in_phase_beyond(&self, angle_to: impl Fn(Vector) -> Radians) -> f64 {
        self.bounds.combined(|side| side.in_phase_beyond(&angle_to))
    }
}
