//! Permitted errors that reach a system's bound, or come near it.
//!
//! Errors may differ from one frequency to the next, so each tone has a witness of its own. Where the sides err
//! independently and their beams multiply, each side's own witness is the answer. Otherwise the beam is still linear in one
//! side's errors while the other's are held, so the sides take turns to push it outward.

use std::f64::consts::TAU;

use super::SystemEngine;
use crate::array::beamformer::ErrorSet;
use crate::array::system::{SystemErrors, Tone};
use crate::array::{Design, Vector};
use crate::engine::worst_case::ascent_step;
use crate::engine::{Engine, Model, Side};
use crate::math::parallel;
use crate::math::{Complex, Radians, unit};

/// The ascent starts along this many directions of the complex plane, and takes at most so many steps from each.
const STARTS: u32 = 8;
const MOST_STEPS: usize = 8;

/// One tone of a system, for which errors are sought.
pub struct ToneAscent<'a> {
    engines: &'a Tone<Engine>,
    pub designs: Tone<Design>,
    shares_errors: bool,
}

impl<'a> ToneAscent<'a> {
    pub fn new(engine: &'a SystemEngine, place: usize) -> Self {
        let engines = &engine.engines.tones[place];
        Self {
            engines,
            designs: engines.with_sides(
                engines
                    .sides
                    .iter()
                    .map(|side| side.model.design.clone())
                    .collect(),
            ),
            shares_errors: engine.engines.shares_errors,
        }
    }

    pub fn no_errors(&self) -> Vec<ErrorSet> {
        self.designs.sides.iter().map(ErrorSet::none).collect()
    }

    /// What each channel of one side adds to the beam without errors of its own, while the other side has its `errors`.
    pub fn shares(&self, errors: &[ErrorSet], side: usize, direction: Vector) -> Vec<Complex> {
        let mut held = errors.to_vec();
        if held.len() == 2 {
            held[side] = ErrorSet::none(&self.designs.sides[side]);
        }
        let design = &self.designs.sides[side];
        let multipliers = self.designs.built(&held).multipliers(side, direction);
        multipliers
            .iter()
            .enumerate()
            .map(|(index, multiplier)| {
                multiplier * design.channel(index) * design.signal(index, direction)
            })
            .collect()
    }

    /// Permitted errors of one side that maximise the real part of `Σ gradient × factor`, with `factor` what the errors
    /// multiply a channel's signal from this direction by.
    pub fn pushed(&self, side: usize, gradients: &[Complex], direction: Vector) -> ErrorSet {
        // That sum is the beam of the same array with other weights.
        let model = &self.engines.sides[side].model;
        let weight = |(index, gradient): (usize, &Complex)| {
            let signal = model.design.signal(index, direction);
            gradient * signal.conj() / signal.norm_sqr().max(1e-24)
        };
        let weights: Vec<Complex> = gradients.iter().enumerate().map(weight).collect();
        let largest = weights
            .iter()
            .map(|weight| weight.norm())
            .fold(1e-150, f64::max);
        let design = Design {
            weights: weights
                .iter()
                .map(|weight| weight.norm() / largest)
                .collect(),
            phases: weights
                .iter()
                .map(|weight| Radians(weight.arg()).degrees())
                .collect(),
            ..model.design.clone()
        };
        ascent_step::farthest_along(
            &Model::new(design, model.tolerances.clone()),
            direction,
            &vec![Complex::ONE; weights.len()],
        )
    }

    /// One step of an ascent, which gives permitted errors. `gradients` is given the errors so far and a side, and returns
    /// what [`Self::pushed`] takes.
    pub fn step(
        &self,
        mut errors: Vec<ErrorSet>,
        direction: Vector,
        gradients: impl Fn(&[ErrorSet], usize) -> Vec<Complex>,
    ) -> Vec<ErrorSet> {
        if self.shares_errors && errors.len() == 2 {
            let both: Vec<Complex> = gradients(&errors, 0)
                .iter()
                .zip(gradients(&errors, 1))
                .map(|(own, other)| own + other)
                .collect();
            return vec![self.pushed(0, &both, direction); 2];
        }
        for side in 0..errors.len() {
            errors[side] = self.pushed(side, &gradients(&errors, side), direction);
        }
        errors
    }

    /// None from a method that cannot backtrack.
    fn witness(&self, direction: Vector, side: Side) -> Option<Vec<ErrorSet>> {
        let own: Vec<ErrorSet> = self
            .engines
            .sides
            .iter()
            .map(|engine| engine.witness(direction, side))
            .collect::<Option<_>>()?;
        let is_shared = self.shares_errors && own.len() == 2;
        if !is_shared && self.designs.pair_weights().is_none() {
            return Some(own);
        }

        // Start from the sides' own witnesses, and from pushes all round the complex plane.
        let along = |errors: Vec<ErrorSet>, way: Complex| {
            self.step(errors, direction, |errors, side| {
                self.shares(errors, side, direction)
                    .iter()
                    .map(|share| share * way.conj())
                    .collect()
            })
        };
        let mut starts: Vec<Vec<ErrorSet>> = if is_shared {
            own.iter().map(|errors| vec![errors.clone(); 2]).collect()
        } else {
            vec![own]
        };
        starts.extend((0..STARTS).map(|start| {
            along(
                self.no_errors(),
                Complex::cis(TAU * f64::from(start) / f64::from(STARTS)),
            )
        }));

        // Push the beam along itself, or against itself, for as long as that helps.
        let sign = if side == Side::Upper { 1.0 } else { -1.0 };
        let beam = |errors: &[ErrorSet]| self.designs.built(errors).beam(direction);
        let ascend = |mut errors: Vec<ErrorSet>| {
            let mut best = beam(&errors);
            for _ in 0..MOST_STEPS {
                let next = along(errors.clone(), unit(best) * sign);
                let reached = beam(&next);
                if sign * (reached.norm() - best.norm()) <= 1e-9 * best.norm() {
                    break;
                }
                (errors, best) = (next, reached);
            }
            (sign * best.norm(), errors)
        };
        starts
            .into_iter()
            .map(ascend)
            .max_by(|(a, _), (b, _)| a.total_cmp(b))
            .map(|(_, errors)| errors)
    }
}

impl SystemEngine {
    /// Permitted errors that reach the bound or come near it; none from a method that cannot backtrack.
    pub fn witness(&self, direction: Vector, side: Side) -> Option<SystemErrors> {
        let tones = parallel::map_indices(self.engines.tones.len(), 1, &|place| {
            ToneAscent::new(self, place).witness(direction, side)
        });
        Some(SystemErrors(tones.into_iter().collect::<Option<_>>()?))
    }

    /// The highest level that permitted errors are known to give.
    pub fn highest_reached(&self, direction: Vector) -> f64 {
        match self.witness(direction, Side::Upper) {
            Some(errors) => self.nominal().built(&errors).level(direction),
            None if self.engines.shares_errors && self.engines.middle().sides.len() == 2 => 0.0,
            None => self
                .engines
                .combined(|engine| engine.highest_reached(direction)),
        }
    }
}
