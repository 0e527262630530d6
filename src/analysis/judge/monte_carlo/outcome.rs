//! What was measured on a job's random arrays, and the values that a share of all arrays meet.

use serde::{Deserialize, Serialize};

use crate::analysis::figures::samples::Samples;
use crate::analysis::job::mask::MaskMargin;
use crate::analysis::job::sampling::Sampling;
use crate::analysis::metrics::metric::Scope;
use crate::engine::Side;

/// What one random array has beside its figures.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ArrayOutcome {
    /// By mask; absent for those that are not judged at a yield.
    pub masks: Vec<Option<MaskMargin>>,
    /// In each backtracked direction.
    pub levels: Vec<f64>,
    /// All its errors lie within the limits that the bounds use.
    pub is_within_limits: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Outcomes {
    pub arrays: Vec<ArrayOutcome>,
    by_scope: [Samples; 3],
}

impl Outcomes {
    pub fn in_scope(&self, scope: Scope) -> &Samples {
        &self.by_scope[scope as usize]
    }

    pub fn in_scope_mut(&mut self, scope: Scope) -> &mut Samples {
        &mut self.by_scope[scope as usize]
    }

    /// Each array's margin under the job's mask of this number.
    pub fn margins_of_mask(&self, index: usize) -> Vec<Option<f64>> {
        self.arrays
            .iter()
            .map(|array| Some(array.masks[index]?.margin.0))
            .collect()
    }

    /// Adds the next batch.
    pub fn append(&mut self, next: Self) {
        self.arrays.extend(next.arrays);
        for (samples, more) in self.by_scope.iter_mut().zip(next.by_scope) {
            samples.append(more);
        }
    }
}

/// The number of the sample at this place, from the lowest of `sign` times the values up. Samples that lack the value
/// come first, since an array without sidelobes is a good one.
fn ranked(values: &[Option<f64>], sign: f64, place: usize) -> Option<usize> {
    let signed = values
        .iter()
        .map(|value| value.map_or(f64::MIN, |value| sign * value));
    let mut samples: Vec<(f64, usize)> = signed.zip(0..).collect();
    (place < samples.len()).then(|| {
        samples
            .select_nth_unstable_by(place, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
            .1
            .1
    })
}

/// The number of the sample whose value limits the study's share of all arrays, from this side.
pub fn at_yield(sampling: Sampling, values: &[Option<f64>], side: Side) -> Option<usize> {
    ranked(
        values,
        if side == Side::Upper { 1.0 } else { -1.0 },
        sampling.rank()?,
    )
}

/// The value that the study's share of these samples meets. This is the best estimate of what that share of all arrays meets.
pub fn estimate(sampling: Sampling, values: &[Option<f64>], side: Side) -> Option<f64> {
    let place = (sampling.share * values.len() as f64 - 1e-9).ceil() as usize;
    values[ranked(
        values,
        if side == Side::Upper { 1.0 } else { -1.0 },
        place.saturating_sub(1),
    )?]
}

pub fn median(values: &[Option<f64>]) -> Option<f64> {
    let [lower, upper] = [values.len().saturating_sub(1) / 2, values.len() / 2]
        .map(|place| values[ranked(values, 1.0, place)?]);
    Some(0.5 * (lower? + upper?))
}
