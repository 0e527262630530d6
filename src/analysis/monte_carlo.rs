//! Random arrays, with every error independent and uniform over its tolerance.
//!
//! A sample's errors are drawn in a fixed order, elements, modules and then coupled pairs, from a
//! stream that only the seed and its number fix. They are folded into an error-free design, whose
//! nominal pattern is the sample's. Changing that order would change every stored seed's arrays.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::lobes::Lobes;
use super::sampled;
use crate::array::Vector;
use crate::array::beamformer::{ElementError, ErrorSet, Leak, ModuleError};
use crate::array::tolerance::Limits;
use crate::engine::{Model, Nominal};
use crate::interval::{Degrees, Radians};

#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub samples: usize,
    pub seed: u64,
}

/// Amplitudes over all samples in one direction.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    pub lowest: f64,
    pub highest: f64,
    pub mean_power: f64,
}

pub struct Outcome {
    pub sidelobe: Option<f64>,
    /// In each of the directions asked for.
    pub levels: Vec<f64>,
}

fn draw(limits: &Limits, random: &mut ChaCha8Rng) -> ModuleError {
    let mut uniform = || random.random::<f64>();
    ModuleError {
        gain: limits.gain_factor().at(uniform()),
        phase: limits.phase.at(uniform()),
        shift: Vector(limits.shift.map(|range| range.at(uniform()).0)),
        // Even over the cone's cap.
        tilt: Radians(2.0 * (uniform().sqrt() * (limits.tilt * 0.5).phasor().im).asin()).degrees(),
        heading: Degrees(360.0 * uniform() - 180.0),
    }
}

impl Sampling {
    /// Each sample has a random stream of its own, so no thread's work depends on another's.
    pub fn errors(self, model: &Model, sample: usize) -> ErrorSet {
        let geometry = &model.design.geometry;
        let tolerances = &model.tolerances;
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(sample as u64);
        let mut errors = ErrorSet::default();
        for (element, limits) in geometry.elements.iter().zip(&tolerances.elements) {
            let ModuleError {
                gain,
                phase,
                shift,
                tilt,
                heading,
            } = draw(limits, &mut random);
            let normal = element.normal.turned(
                geometry.broadside.tilt_axis(element.normal, heading),
                tilt.radians(),
            );
            errors.elements.push(ElementError {
                gain,
                phase,
                shift,
                normal,
            });
        }
        for module in &tolerances.modules {
            errors.add_module(module, draw(&module.limits, &mut random), geometry);
        }
        tolerances.coupling.each_pair(geometry, |pair| {
            let mut leak = |from: usize, to: usize, bound: f64| Leak {
                from,
                to,
                magnitude: bound * random.random::<f64>(),
                phase: Degrees(360.0 * random.random::<f64>() - 180.0),
            };
            let there = leak(pair.first, pair.second, pair.into_second);
            let back = leak(pair.second, pair.first, pair.into_first);
            errors.leaks.extend([
                there,
                if tolerances.coupling.reciprocal {
                    Leak {
                        from: back.from,
                        to: back.to,
                        ..there
                    }
                } else {
                    back
                },
            ]);
        });
        errors
    }

    fn pattern(self, model: &Model, sample: usize) -> Nominal {
        Nominal::new(&self.errors(model, sample).built(&model.design))
    }

    /// A few samples are held at a time, and summed in their order.
    pub fn spreads(self, model: &Model, directions: &[Vector]) -> Vec<Spread> {
        let empty = Spread {
            lowest: f64::INFINITY,
            highest: 0.0,
            mean_power: 0.0,
        };
        let mut spreads = vec![empty; directions.len()];
        let batch = (50_000 / model.design.len()).clamp(1, 64);
        for start in (0..self.samples).step_by(batch) {
            let samples = (start..self.samples.min(start + batch)).into_par_iter();
            let patterns: Vec<Nominal> =
                samples.map(|sample| self.pattern(model, sample)).collect();
            spreads
                .par_chunks_mut(64)
                .zip(directions.par_chunks(64))
                .for_each(|(spreads, directions)| {
                    for pattern in &patterns {
                        for (spread, direction) in spreads.iter_mut().zip(directions) {
                            let level = pattern.level(*direction);
                            spread.lowest = spread.lowest.min(level);
                            spread.highest = spread.highest.max(level);
                            spread.mean_power += level * level / self.samples as f64;
                        }
                    }
                });
        }
        spreads
    }

    /// Each sample's highest level in the nominal sidelobe region, and its level in the directions.
    pub fn outcomes(self, model: &Model, lobes: &Lobes, directions: &[Vector]) -> Vec<Outcome> {
        let outcome = |sample: usize| {
            let pattern = self.pattern(model, sample);
            let sidelobe = sampled::highest(&pattern, &lobes.sidelobes).map(|highest| highest.0);
            Outcome {
                sidelobe,
                levels: directions
                    .iter()
                    .map(|direction| pattern.level(*direction))
                    .collect(),
            }
        };
        (0..self.samples).into_par_iter().map(outcome).collect()
    }
}
