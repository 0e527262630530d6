//! All that the certified searches and the tables ask of a pattern with errors.
//!
//! [`Engine`] answers for one array at one frequency. A pattern that combines several arrays or frequencies needs
//! only these two traits to use the same searches.

use super::between_samples::coarse_bound::CoarseBound;
use super::between_samples::interpolation_error::{
    InterpolationBounds, LowerVariation, Step, UpperVariation,
};
use super::{Engine, Levels, Model};
use crate::array::{Design, Vector};
use crate::math::{Decibels, Metres, Radians};

pub trait BoundedPattern: Sync {
    /// The nominal level and both bounds in each direction. Each depends on its own direction alone. The bounds may
    /// be looser where the upper bound is at most `enough` even so, and the lower bound wherever `enough` is positive.
    fn levels_past(&self, directions: &[Vector], enough: f64) -> Vec<Levels>;

    /// The same with the tightest bounds everywhere.
    fn levels(&self, directions: &[Vector]) -> Vec<Levels> {
        self.levels_past(directions, 0.0)
    }

    /// The levels in one direction.
    fn levels_toward(&self, direction: Vector) -> Levels;

    /// How far a permitted pattern can stray between samples. `clearance` gives the least distance from an array's
    /// elements to the sources that will be asked about, which must be positive.
    fn between_samples(&self, clearance: &dyn Fn(&Model) -> Metres)
    -> Box<dyn BetweenSamples + '_>;

    /// A quicker and looser upper bound, if one exists and pays for this many directions.
    fn coarse_bound(&self, directions: usize) -> Option<CoarseBound<'_>>;

    /// A design whose lobes are as narrow as this pattern's. It sets how densely a search starts, and no guarantee
    /// rests on it.
    fn design(&self) -> &Design;

    /// Very roughly, how many times as long a direction takes as with independent errors.
    fn slowness(&self) -> usize;

    /// How far the bounds may scatter from one direction to the next, because each ends a search of its own. No search
    /// over directions gains from a finer tolerance.
    fn scatter(&self) -> Decibels;
}

/// Limits on every permitted pattern inside a small cell of directions, which has these `steps` along its two axes
/// and lies within `radius` of its `middle`.
pub trait BetweenSamples: Sync {
    /// For upper bounds. `level`, the highest known in the cell, only chooses between two valid ways to work them out.
    fn rise(
        &self,
        steps: [Option<Step>; 2],
        middle: &dyn Fn() -> Vector,
        radius: Radians,
        level: f64,
    ) -> UpperVariation;

    /// For lower bounds.
    fn fall(&self, steps: [Option<Step>; 2], middle: Vector, radius: Radians) -> LowerVariation;

    /// [`UpperVariation::in_phase`] for directions that are at least `angle_to` from each normal, if that is known.
    fn in_phase_beyond(&self, angle_to: &dyn Fn(Vector) -> Radians) -> Option<f64>;

    /// What rounding can add to a level.
    fn rounding_margin(&self) -> f64;
}

impl BoundedPattern for Engine {
    fn levels_past(&self, directions: &[Vector], enough: f64) -> Vec<Levels> {
        Engine::levels_past(self, directions, enough)
    }

    fn levels_toward(&self, direction: Vector) -> Levels {
        self.worker().levels(direction)
    }

    fn between_samples(
        &self,
        clearance: &dyn Fn(&Model) -> Metres,
    ) -> Box<dyn BetweenSamples + '_> {
        Box::new(OneArray {
            bounds: InterpolationBounds::new(&self.model, clearance(&self.model)),
            margin: self.model.margin,
        })
    }

    fn coarse_bound(&self, directions: usize) -> Option<CoarseBound<'_>> {
        CoarseBound::new(self, directions as f64)
    }

    fn design(&self) -> &Design {
        &self.model.design
    }

    fn slowness(&self) -> usize {
        Engine::slowness(self)
    }

    fn scatter(&self) -> Decibels {
        self.distortions
            .as_ref()
            .map_or(Decibels(0.0), |_| super::DISTORTION_TOLERANCE)
    }
}

struct OneArray<'a> {
    bounds: InterpolationBounds<'a>,
    margin: f64,
}

impl BetweenSamples for OneArray<'_> {
    fn rise(
        &self,
        steps: [Option<Step>; 2],
        middle: &dyn Fn() -> Vector,
        radius: Radians,
        level: f64,
    ) -> UpperVariation {
        self.bounds.rise(steps, middle, radius, level)
    }

    fn fall(&self, steps: [Option<Step>; 2], middle: Vector, radius: Radians) -> LowerVariation {
        self.bounds.fall(steps, middle, radius)
    }

    fn in_phase_beyond(&self, angle_to: &dyn Fn(Vector) -> Radians) -> Option<f64> {
        self.bounds.in_phase_beyond(angle_to)
    }

    fn rounding_margin(&self) -> f64 {
        self.margin
    }
}
