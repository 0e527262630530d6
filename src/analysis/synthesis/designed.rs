//! Weights that were designed for a job, and how that went.

use serde::{Deserialize, Serialize};

use crate::array::taper::Taper;
use crate::math::{Complex, Decibels, Radians};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shortfall {
    /// The search ended with its gap still open.
    StoppedEarly,
    /// The solver's lower bound does not hold in our own arithmetic, so there is no gap.
    UnprovenGap,
    /// It found no weights that meet the mask with this number.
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
    /// What rounding the phases to `steering.bits` takes from the figure that the weights were designed for.
    pub rounding_cost: Option<Decibels>,
    /// The study gave their white-noise gain.
    pub has_chosen_gain: bool,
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
