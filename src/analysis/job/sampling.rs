//! How many random arrays a job draws, and what they show of all arrays.

use crate::math::{binomial, rounded, solve};

/// Shares, from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampling {
    pub samples: usize,
    pub seed: u64,
    /// The share of arrays that must do as well as a `yield_` figure.
    pub share: f64,
    pub confidence: f64,
}

/// The share of all arrays that pass, at least, at this confidence, if so many of the samples do.
///
/// This is the one-sided limit of Clopper and Pearson (Biometrika 26, 1934): with any lower share, so many
/// passes or more would have a chance below 1 - confidence.
pub fn least_share(passed: usize, samples: usize, confidence: f64) -> f64 {
    if passed == 0 {
        return 0.0;
    }
    let spare = |share: f64| {
        let as_many_or_more: f64 = (passed..=samples)
            .map(|count| binomial::chance(samples, count, share))
            .sum();
        1.0 - confidence - as_many_or_more
    };
    solve::crossing(spare, (0.0, 1.0 - confidence), (1.0, -confidence), 1e-9).0
}

impl Sampling {
    /// The fewest samples whose worst is good enough.
    pub fn needed(self) -> usize {
        ((1.0 - self.confidence).ln() / self.share.ln() - 1e-9).ceil() as usize
    }

    /// About how many samples would show the study's share at its confidence, if this `observed` share of all arrays passes.
    /// None unless the observed share is the larger. The count is by the normal approximation to the binomial.
    pub fn needed_to_show(self, observed: f64) -> Option<usize> {
        let excess = |deviations: f64| {
            0.5 * libm::erfc(deviations / std::f64::consts::SQRT_2) - (1.0 - self.confidence)
        };
        let deviations = solve::root(excess, -10.0, 10.0);
        let count =
            deviations.powi(2) * self.share * (1.0 - self.share) / (observed - self.share).powi(2);
        (observed > self.share)
            .then(|| rounded(count.max(2.0 * self.samples as f64), 1).min(1e15) as usize)
    }

    /// The place, from 0 and from the best, of the sample that the `share` of all arrays do as well as,
    /// at the `confidence`, whatever their distribution. None if there are too few.
    ///
    /// The r-th is too good only if r samples or more fall within that share, which is a binomial tail.
    pub fn rank(self) -> Option<usize> {
        let mut tail = 0.0;
        let is_enough = |rank: &usize| {
            tail += binomial::chance(self.samples, rank + 1, self.share);
            tail <= (1.0 - self.confidence) * (1.0 + 1e-9)
        };
        (0..self.samples).rev().take_while(is_enough).last()
    }
}
