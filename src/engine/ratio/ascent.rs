//! Permitted errors that give a ratio a high value.
//!
//! Near some errors, any figure is linear in the elements' factors. So push every factor as far as it goes along that
//! gradient, take the gradient there, and repeat. The result is always permitted, but need not be the best.

use crate::array::system::{System, SystemErrors};
use crate::array::{Design, Vector};
use crate::engine::SystemEngine;
use crate::engine::system::witness::ToneAscent;
use crate::math::Complex;

/// An ascent has nearly always stopped gaining by then.
const MOST_STEPS: usize = 10;
/// Phase errors often change a ratio only to second order. So the first gradient is also turned by these, in radians.
const FIRST_TURNS: [f64; 3] = [0.0, 1.0, -1.0];

/// By tone, side and element: a figure changes by the real part of each gradient times the change of that element's factor.
pub type Gradients = Vec<Vec<Vec<Complex>>>;

/// Directions, each with the exponent of its level.
pub type Exponents = Vec<(Vector, f64)>;

impl SystemEngine {
    /// The permitted errors that go farthest along these gradients. Shifts and tilts are chosen for `direction`.
    pub fn pushed_along(&self, direction: Vector, gradients: &Gradients) -> SystemErrors {
        let of_tone = |(place, gradients): (usize, &Vec<Vec<Complex>>)| {
            let ascent = ToneAscent::new(self, place);
            ascent.step(ascent.no_errors(), direction, |_, side| {
                gradients[side].clone()
            })
        };
        SystemErrors(gradients.iter().enumerate().map(of_tone).collect())
    }

    /// The errors with the highest `score` that the ascent finds, and that score. Shifts and tilts are chosen for `direction`.
    /// The `candidates` must be permitted, and are more starts.
    pub fn ascend(
        &self,
        candidates: impl IntoIterator<Item = SystemErrors>,
        direction: Vector,
        gradients: &dyn Fn(&SystemErrors) -> Gradients,
        score: &dyn Fn(&SystemErrors) -> Option<f64>,
    ) -> Option<(f64, SystemErrors)> {
        let step = |errors: &SystemErrors, turn: Complex| {
            let mut gradients = gradients(errors);
            gradients
                .iter_mut()
                .flatten()
                .flatten()
                .for_each(|gradient| *gradient *= turn);
            let next = self.pushed_along(direction, &gradients);
            Some((score(&next)?, next))
        };
        let from = |mut best: (f64, SystemErrors)| {
            for _ in 0..MOST_STEPS {
                match step(&best.1, Complex::ONE) {
                    Some(next) if next.0 > best.0 => best = next,
                    _ => break,
                }
            }
            best
        };
        let starts = FIRST_TURNS
            .into_iter()
            .filter_map(|turn| step(&self.no_errors(), Complex::cis(turn)));
        starts
            .chain(
                candidates
                    .into_iter()
                    .filter_map(|errors| Some((score(&errors)?, errors))),
            )
            .map(from)
            .max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// [`Self::ascend`] for a figure that rises with `Σ exponent × ln(level)`. `levels` gives those directions and exponents
    /// for a built system.
    pub fn ascend_levels(
        &self,
        candidate: Option<SystemErrors>,
        direction: Vector,
        levels: &dyn Fn(&System<Design>) -> Exponents,
        score: &dyn Fn(&System<Design>) -> Option<f64>,
    ) -> Option<(f64, SystemErrors)> {
        let gradients = |errors: &SystemErrors| {
            let built = self.nominal().built(errors);
            let weighed = |(toward, exponent): (Vector, f64)| {
                (toward, exponent / built.level(toward).powi(2).max(1e-200))
            };
            let weights: Vec<(Vector, f64)> = levels(&built).into_iter().map(weighed).collect();
            let of_tone = |(place, errors): (usize, &Vec<_>)| {
                let ascent = ToneAscent::new(self, place);
                let of_side = |side: usize| {
                    let mut gradients = vec![Complex::ZERO; ascent.designs.sides[side].len()];
                    for (toward, weight) in &weights {
                        let along = built.tones[place].beam(*toward).conj() * weight;
                        let shares = ascent.shares(errors, side, *toward);
                        gradients
                            .iter_mut()
                            .zip(shares)
                            .for_each(|(gradient, share)| *gradient += along * share);
                    }
                    gradients
                };
                (0..errors.len()).map(of_side).collect()
            };
            errors.0.iter().enumerate().map(of_tone).collect()
        };
        self.ascend(candidate, direction, &gradients, &|errors| {
            score(&self.nominal().built(errors))
        })
    }
}
