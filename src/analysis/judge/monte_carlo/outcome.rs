//! What each random array measures, and the figures that a share of all arrays meet.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::analysis::figures::integrated::SidelobePower;
use crate::analysis::job::sampling::Sampling;
use crate::array::Vector;
use crate::engine::Side;
use crate::math::{Decibels, Degrees};

/// The figures of one random array. Each is absent unless the job has it.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct ArrayFigures {
    /// The highest level in the nominal sidelobe region.
    pub sidelobe: Option<f64>,
    pub at_nominal_peak: f64,
    /// Relative to the array's own peak.
    pub own_psll: Option<Decibels>,
    pub gain_loss: Decibels,
    /// From the nominal beam, and from the steering direction.
    pub pointing: Option<Degrees>,
    pub angle_error: Option<Degrees>,
    pub directivity: Option<Decibels>,
    /// The level in the direction that the job takes its gains in.
    pub at_gain_place: Option<f64>,
    pub integrated: Option<SidelobePower>,
}

/// Where a requirement is judged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scope {
    /// As the summary's columns are.
    Own,
    /// Over the job's wider scan.
    Wider,
    /// With the gain taken in the steering direction, in place of the peak.
    Steering,
}

/// How a pattern stands against a mask.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct MaskMargin {
    pub margin: Decibels,
    /// Where the margin is least.
    pub direction: Vector,
}

/// One random array.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ArrayOutcome {
    pub own: ArrayFigures,
    pub wider: Option<Box<ArrayFigures>>,
    pub at_steering: Option<Box<ArrayFigures>>,
    /// By mask; absent for those that are not judged at a yield.
    pub masks: Vec<Option<MaskMargin>>,
    /// In each backtracked direction.
    pub levels: Vec<f64>,
}

impl ArrayOutcome {
    pub fn figures(&self, scope: Scope) -> Option<&ArrayFigures> {
        match scope {
            Scope::Own => Some(&self.own),
            Scope::Wider => self.wider.as_deref(),
            Scope::Steering => self.at_steering.as_deref(),
        }
    }
}

/// The statistics of a summary, by their names. All but the median are absent where the samples are too few.
pub type Statistics = BTreeMap<&'static str, f64>;

/// The sample at this place from the lowest figure up. Those that lack the figure come first, since an array
/// without sidelobes is a good one.
fn ranked(
    outcomes: &[ArrayOutcome],
    place: usize,
    figure: impl Fn(&ArrayOutcome) -> Option<f64>,
) -> &ArrayOutcome {
    let mut figures: Vec<(f64, usize)> = outcomes
        .iter()
        .map(|outcome| figure(outcome).unwrap_or(f64::MIN))
        .zip(0..)
        .collect();
    let (_, &mut (_, sample), _) =
        figures.select_nth_unstable_by(place, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    &outcomes[sample]
}

/// The sample whose figure limits the study's share of all arrays, from this side.
pub fn at_yield(
    sampling: Sampling,
    outcomes: &[ArrayOutcome],
    side: Side,
    figure: impl Fn(&ArrayOutcome) -> Option<f64>,
) -> Option<&ArrayOutcome> {
    let sign = if side == Side::Upper { 1.0 } else { -1.0 };
    Some(ranked(outcomes, sampling.rank()?, |outcome| {
        Some(sign * figure(outcome)?)
    }))
}

pub fn median(
    outcomes: &[ArrayOutcome],
    figure: impl Fn(&ArrayOutcome) -> Option<f64>,
) -> Option<f64> {
    let [lower, upper] = [(outcomes.len() - 1) / 2, outcomes.len() / 2]
        .map(|place| figure(ranked(outcomes, place, &figure)));
    Some(0.5 * (lower? + upper?))
}
