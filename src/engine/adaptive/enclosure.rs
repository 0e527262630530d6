//! All permitted arrays at one frequency, in the form that the bounds take.
//!
//! From each source, channel i receives `x (c + e)`. The factor `x` is the same for all sources, `c` is known, and `e` is a small
//! rest that holds the coupling, the tilts, and what shifts do beyond the signal's direction.

use super::covariance::Column;
use super::reception::Reception;
use crate::engine::Model;
use crate::engine::ratio::factors::SharedFactors;
use crate::interval::Interval;
use crate::interval::sector::{RoundedSector, SectorSupport};
use crate::math::Complex;

pub struct Enclosure {
    /// For each channel, a set that holds `x`. No amplitude is zero.
    pub factors: Vec<RoundedSector>,
    /// For each source, with the signal first: each channel's `c`, and the largest size of its `e`.
    pub columns: Vec<Column>,
    pub rests: Vec<Vec<f64>>,
}

/// What is the same whichever elements are dead.
pub struct Signals<'a> {
    model: &'a Model,
    multipliers: &'a [Complex],
    factors: Vec<RoundedSector>,
    /// For each source and element, the middle of the signals and their distance from it.
    discs: Vec<Vec<(Complex, f64)>>,
}

impl<'a> Signals<'a> {
    /// The reception must have one frequency, and the model must be its receiver's.
    pub fn new(reception: &'a Reception, model: &'a Model) -> Self {
        let shared = SharedFactors::new(model, reception.sources[0].0);
        let bare = Model::new(model.design.bare(), model.tolerances.clone());
        let of_source = |(direction, amplitude): &(_, f64)| {
            let disc = |signals: SectorSupport| {
                (
                    signals.centre() * amplitude,
                    signals.radius_about_centre() * amplitude,
                )
            };
            shared
                .signals(&bare, *direction)
                .into_iter()
                .map(SectorSupport::new)
                .map(disc)
                .collect()
        };
        Self {
            model,
            multipliers: &reception.tones[0].multipliers,
            factors: shared.each_alone(),
            discs: reception.sources.iter().map(of_source).collect(),
        }
    }

    /// The arrays in which just these elements are dead, beside those that are disabled.
    pub fn enclosure(&self, dead: &[usize]) -> Enclosure {
        // A silent element has no signal of its own, and so may take a factor of 1.
        let is_silent =
            |index: usize| dead.contains(&index) || self.factors[index].amplitude.hi() == 0.0;
        let one = RoundedSector {
            amplitude: Interval::point(1.0),
            weight: 1.0,
            ..RoundedSector::default()
        };
        let factors: Vec<RoundedSector> = (0..self.factors.len())
            .map(|index| {
                if is_silent(index) {
                    one
                } else {
                    self.factors[index]
                }
            })
            .collect();
        let (mut columns, mut rests) = (Vec::new(), Vec::new());
        for discs in &self.discs {
            let disc = |index: usize| {
                if is_silent(index) {
                    (Complex::ZERO, 0.0)
                } else {
                    discs[index]
                }
            };
            let largest: Vec<f64> = (0..discs.len())
                .map(|index| factors[index].amplitude.hi() * (disc(index).0.norm() + disc(index).1))
                .collect();
            let mut leaked = vec![0.0; discs.len()];
            self.model
                .tolerances
                .coupling
                .each_pair(&self.model.design.geometry, |pair| {
                    leaked[pair.first] += pair.into_first * largest[pair.second];
                    leaked[pair.second] += pair.into_second * largest[pair.first];
                });
            let channels = || self.multipliers.iter().enumerate();
            columns.push(
                channels()
                    .map(|(index, multiplier)| multiplier * disc(index).0)
                    .collect(),
            );
            rests.push(
                channels()
                    .map(|(index, multiplier)| {
                        multiplier.norm()
                            * (disc(index).1 + leaked[index] / factors[index].amplitude.lo())
                    })
                    .collect(),
            );
        }
        Enclosure {
            factors,
            columns,
            rests,
        }
    }
}

/// The root of the sum of the squares.
pub fn length_of(sizes: impl IntoIterator<Item = f64>) -> f64 {
    sizes
        .into_iter()
        .map(|size| size * size)
        .sum::<f64>()
        .sqrt()
}
