//! Permitted errors that tip a system's beam to one side.

use super::SystemEngine;
use super::witness::ToneAscent;
use crate::array::beamformer::ErrorSet;
use crate::array::system::{SystemErrors, Tone};
use crate::array::{Design, Vector};
use crate::engine::Engine;
use crate::engine::between_samples::stationary_points;
use crate::engine::worst_case::ascent_step;
use crate::math::Complex;
use crate::math::parallel;

/// Half the step, in radians, of the difference that stands for a slope.
const STEP: f64 = 1e-6;

/// For one array, the gradient of `Re(conj(B) B')` by each term.
fn term_gradients(built: &Design, direction: Vector, outward: Vector) -> Vec<Complex> {
    let centroid = built.centroid();
    let factor = |(index, position): (usize, Vector)| {
        let (value, slope) =
            stationary_points::response_and_slope(built, index, direction, outward);
        slope * value.conj() / value.norm_sqr().max(1e-300)
            + Complex::I * built.wavenumber() * (position - centroid).dot(outward)
    };
    let factors: Vec<Complex> = built.geometry.positions().enumerate().map(factor).collect();
    let beam = built.sum(direction);
    let slope: Complex = factors
        .iter()
        .enumerate()
        .map(|(index, factor)| factor * built.term(index, direction))
        .sum();
    factors
        .iter()
        .map(|factor| beam * factor.conj() + slope)
        .collect()
}

/// For a two-way tone, the same gradient by the factor on each channel of one side.
fn channel_gradients(
    ascent: &ToneAscent,
    errors: &[ErrorSet],
    side: usize,
    [behind, ahead]: [Vector; 2],
) -> Vec<Complex> {
    // Up to a positive factor, `Re(conj(B) B')` is the power ahead less the power behind.
    let built = ascent.designs.built(errors);
    let [behind, ahead] = [behind, ahead].map(|direction| {
        let beam = built.beam(direction);
        Vec::from_iter(
            ascent
                .shares(errors, side, direction)
                .iter()
                .map(|share| share * beam.conj()),
        )
    });
    ahead
        .iter()
        .zip(behind)
        .map(|(ahead, behind)| ahead - behind)
        .collect()
}

impl SystemEngine {
    /// The system just as it was designed.
    pub fn no_errors(&self) -> SystemErrors {
        SystemErrors(
            self.engines
                .tones
                .iter()
                .map(|tone| {
                    tone.sides
                        .iter()
                        .map(|side| ErrorSet::none(&side.model.design))
                        .collect()
                })
                .collect(),
        )
    }

    /// One step from `errors` to permitted errors with which the level rises faster along `way`; or falls, if `sign` is -1.
    pub fn steepened(
        &self,
        errors: &SystemErrors,
        direction: Vector,
        way: Vector,
        sign: f64,
    ) -> SystemErrors {
        let of_tone = |(place, errors): (usize, &Vec<ErrorSet>)| {
            let tone = &self.engines.tones[place];
            if tone.ways() == 1 {
                let model = &tone.sides[0].model;
                let gradients: Vec<Complex> =
                    term_gradients(&errors[0].built(&model.design), direction, way)
                        .into_iter()
                        .map(|gradient| gradient * sign)
                        .collect();
                return vec![ascent_step::farthest_along(model, direction, &gradients)];
            }
            let ascent = ToneAscent::new(self, place);
            let beside =
                [-sign, sign].map(|side| direction * STEP.cos() + way * (side * STEP.sin()));
            ascent.step(errors.clone(), direction, |errors, side| {
                channel_gradients(&ascent, errors, side, beside)
            })
        };
        SystemErrors(parallel::map_indices(errors.0.len(), 1, &|place| {
            of_tone((place, &errors.0[place]))
        }))
    }

    /// As [`ascent_step::tilted_toward`], on every side that can tilt; none if no side can.
    pub fn tilted_toward(&self, errors: &SystemErrors, way: Vector) -> Option<SystemErrors> {
        let mut is_tilted = false;
        let mut of_tone = |tone: &Tone<Engine>, errors: &[ErrorSet]| {
            let mut sides = Vec::new();
            for (side, errors) in tone.sides.iter().zip(errors) {
                let tilted = ascent_step::tilted_toward(&side.model, errors, way);
                is_tilted |= tilted.is_some();
                sides.push(tilted.unwrap_or_else(|| errors.clone()));
            }
            if self.engines.shares_errors {
                vec![sides[0].clone(); sides.len()]
            } else {
                sides
            }
        };
        let tones = self
            .engines
            .tones
            .iter()
            .zip(&errors.0)
            .map(|(tone, errors)| of_tone(tone, errors))
            .collect();
        is_tilted.then_some(SystemErrors(tones))
    }
}
