//! What each random array measures, and the figures that a share of all arrays meet.

use serde::{Deserialize, Serialize};

use super::sampling::Sampling;
use crate::array::Vector;
use crate::interval::{Decibels, Degrees};

/// One random array. Each is absent unless the job has it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Outcome {
    /// The highest level in the nominal sidelobe region.
    pub sidelobe: Option<f64>,
    /// Relative to its own peak, in the scan and in the wider one.
    pub own_psll: Option<Decibels>,
    pub wider_psll: Option<Decibels>,
    /// At the nominal peak.
    pub gain_loss: Decibels,
    pub pointing: Option<Degrees>,
    pub directivity: Option<Decibels>,
    /// By mask: the margin, and where it is least.
    pub masks: Vec<Option<(Decibels, Vector)>>,
    /// In each backtracked direction.
    pub levels: Vec<f64>,
}

/// All but the median are absent where the samples are too few.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Statistics {
    pub median_psll: Option<f64>,
    pub psll: Option<f64>,
    pub gain_loss: Option<f64>,
    pub pointing: Option<f64>,
    pub directivity: Option<f64>,
    pub masks: Vec<Option<(Decibels, Vector)>>,
}

/// The sample at this place from the lowest figure up, with those that lack one first: an array without sidelobes
/// is a good one.
fn ranked(
    outcomes: &[Outcome],
    place: usize,
    figure: impl Fn(&Outcome) -> Option<f64>,
) -> &Outcome {
    let mut figures: Vec<(f64, usize)> = outcomes
        .iter()
        .map(|outcome| figure(outcome).unwrap_or(f64::MIN))
        .zip(0..)
        .collect();
    let (_, found, _) =
        figures.select_nth_unstable_by(place, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    &outcomes[found.1]
}

impl Statistics {
    /// `psll` picks the scan that they are for.
    pub fn new(
        sampling: Sampling,
        outcomes: &[Outcome],
        psll: fn(&Outcome) -> Option<Decibels>,
    ) -> Self {
        let rank = sampling.rank();
        let at_yield =
            |figure: &dyn Fn(&Outcome) -> Option<f64>| figure(ranked(outcomes, rank?, figure));
        let psll = |outcome: &Outcome| Some(psll(outcome)?.0);

        let middle = [(outcomes.len() - 1) / 2, outcomes.len() / 2]
            .map(|place| psll(ranked(outcomes, place, psll)));
        let mask = |index: usize| {
            ranked(outcomes, rank?, |outcome| Some(-outcome.masks[index]?.0.0)).masks[index]
        };
        Self {
            median_psll: middle[0]
                .zip(middle[1])
                .map(|(lower, upper)| 0.5 * (lower + upper)),
            psll: at_yield(&psll),
            gain_loss: at_yield(&|outcome| Some(outcome.gain_loss.0)),
            pointing: at_yield(&|outcome| Some(outcome.pointing?.0)),
            directivity: at_yield(&|outcome| Some(-outcome.directivity?.0)).map(|negated| -negated),
            masks: (0..outcomes[0].masks.len()).map(mask).collect(),
        }
    }
}
