//! The phases that point the beam: each element's own, or a module's and those inside the module.

use std::sync::Arc;

use super::taper::weighting::ModuleArray;
use super::{Bearing, Broadside, Sight, Vector};
use crate::math::Metres;

#[derive(Clone, Copy, Debug)]
pub struct Steering {
    pub bearing: Bearing,
    /// The wavelength that the phases are worked out for: the job's own for true delays, and none
    /// if the weights already hold the steering.
    pub wavelength: Option<Metres>,
    pub bits: Option<u32>,
    pub focus: Option<Metres>,
}

/// What steers each module's elements about its centre.
#[derive(Clone, Debug)]
pub struct ModuleSteering {
    pub modules: Arc<ModuleArray>,
    pub inside: Steering,
}

impl Steering {
    /// The focus, from the array's origin.
    pub fn focal_point(&self, broadside: Broadside) -> Option<Vector> {
        Some(broadside.direction(self.bearing) * self.focus?.0)
    }

    /// In turns, the phase that brings a point into step with the origin, for a beam toward the unit vector `aim`.
    pub(super) fn turns_at(&self, position: Vector, aim: Vector) -> f64 {
        let lead = Sight::new(position, aim, self.focus).lead;
        self.wavelength
            .map_or(0.0, |wavelength| -lead.0 / wavelength.0)
    }

    /// What the phase shifters make of a phase in turns.
    pub(super) fn rounded(&self, turns: f64) -> f64 {
        self.bits.map_or(turns, |bits| {
            let levels = 2f64.powi(bits as i32);
            (turns * levels).round() / levels
        })
    }
}
