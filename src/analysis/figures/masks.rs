//! What a mask's limits count from, and how near a witness comes to its bound.

use serde::{Deserialize, Serialize};

use super::figure::Inputs;
use super::summary::Summary;
use crate::analysis::job::mask::{Mask, MaskUnit};
use crate::analysis::job::questions::Dbi;
use crate::analysis::metrics::metric::Scope;
use crate::analysis::search::directions::region::Highest;
use crate::engine::Side;
use crate::math::Decibels;

/// The amplitudes that a mask's 0 dB, 0 dBi or 0 dBm stands for.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct MaskZeros {
    /// In the permitted array for which the mask is hardest to meet.
    pub guaranteed: f64,
    /// Where the mask is drawn. For a mask that is judged at a yield, this is the nominal array's.
    pub drawn: f64,
}

/// The scope whose reference level is the harder one for a mask. An upper limit is harder against the lower level.
pub fn scope_of(inputs: &Inputs, mask: &Mask) -> Scope {
    let holds_twice =
        inputs.reference.level_shortfall.is_some() && mask.unit == MaskUnit::BelowPeak;
    if holds_twice && mask.side == Side::Upper {
        Scope::Steering
    } else {
        Scope::Own
    }
}

impl MaskZeros {
    pub fn new(inputs: &Inputs, summary: &Summary, mask: &Mask) -> Self {
        let fixed = match (mask.unit, summary.isotropic, inputs.reference.zero_dbm) {
            (MaskUnit::Dbi, Some(isotropic), _) => {
                let guaranteed = match mask.side {
                    Side::Upper => isotropic.range.lo(),
                    Side::Lower => isotropic.range.hi(),
                };
                return Self {
                    guaranteed,
                    drawn: if mask.is_statistical {
                        isotropic.nominal
                    } else {
                        guaranteed
                    },
                };
            }
            (MaskUnit::Dbm, _, Some(zero_dbm)) => zero_dbm,
            _ if scope_of(inputs, mask) == Scope::Steering => {
                inputs.engine.nominal().level(inputs.lobes().beam.aim)
            }
            _ => summary.reference.nominal,
        };
        Self {
            guaranteed: fixed,
            drawn: fixed,
        }
    }
}

/// The margin, by the plain sum, of the witness in the direction where the job's mask of this number is `tightest`.
pub fn reached_margin(
    inputs: &Inputs,
    index: usize,
    zeros: MaskZeros,
    tightest: Highest,
) -> Option<Decibels> {
    let (mask, direction) = (&inputs.job.questions.masks[index], tightest.direction);
    let coordinates = inputs.regions.masks[index].coordinates_near(direction)?;
    let slope = mask
        .objective(inputs.regions.lobes.beam.aim)
        .factor(coordinates, direction);
    let built = inputs
        .of_component(mask.component)
        .witness(direction, mask.side)?;
    let zero = if mask.unit == MaskUnit::Dbi && inputs.job.questions.dbi == Dbi::Directivity {
        let engine = inputs.engine.receiver();
        engine
            .power_matrix()
            .mean_power(&engine.model.design, built.receiver())
            .sqrt()
    } else {
        zeros.guaranteed
    };
    Some(mask.margin(built.level(direction) / slope, zero))
}
