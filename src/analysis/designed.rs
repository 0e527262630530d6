//! Weights that were designed for a job, and how that went.

use serde::{Deserialize, Serialize};

use crate::array::taper::Taper;
use crate::interval::{Complex, Decibels, Radians};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shortfall {
    /// The search ended with its gap still open.
    StoppedEarly,
    /// It found no weights that meet this mask.
    Mask(usize),
    /// No weights have the white-noise gain that was asked for.
    WhiteNoiseGain,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Designed {
    /// Without the steering.
    pub weights: Vec<Complex>,
    /// No weights of the same freedom guarantee a PSLL that is lower by more than this.
    pub gap: Option<Decibels>,
    pub shortfall: Option<Shortfall>,
}

pub fn taper_of(weights: &[Complex]) -> Taper {
    Taper::Custom {
        weights: weights.iter().map(|weight| weight.norm()).collect(),
        phases: Some(
            weights
                .iter()
                .map(|weight| Radians(weight.arg()).degrees())
                .collect(),
        ),
    }
}
