//! Elements or modules that each fail with one probability, so that the number of dead ones is binomial.

use super::kind::LARGEST_FRACTION;
use crate::math::binomial;

/// The share of a normal error that lies past three sigma on one side.
const BEYOND_THREE_SIGMA: f64 = 0.001_35;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FailureRate {
    /// Below 1.
    pub probability: f64,
    /// How many can fail, which is at least 1.
    pub trials: usize,
    /// Arrays with more dead are then screened out. Otherwise the limit is [`Self::usual_limit`], and serves the bounds alone.
    pub is_limit_given: bool,
}

impl FailureRate {
    pub fn scaled(self, factor: f64) -> Self {
        Self {
            probability: (self.probability * factor).min(LARGEST_FRACTION),
            ..self
        }
    }

    /// The least count that at most 0.135 % of arrays pass. It always leaves one alive.
    pub fn usual_limit(self) -> usize {
        let mut beyond = 1.0;
        let is_enough = |count: &usize| {
            beyond -= binomial::chance(self.trials, *count, self.probability);
            beyond <= BEYOND_THREE_SIGMA
        };
        (0..self.trials).find(is_enough).unwrap_or(self.trials - 1)
    }

    /// The share of arrays that have more than `limit` dead.
    pub fn share_beyond(self, limit: usize) -> f64 {
        (limit + 1..=self.trials)
            .map(|count| binomial::chance(self.trials, count, self.probability))
            .sum()
    }

    /// Whether so many arrays lose everything that no limit is a usual one.
    pub fn lacks_usual_limit(self) -> bool {
        !self.is_limit_given && self.share_beyond(self.trials - 1) > BEYOND_THREE_SIGMA
    }

    /// The number that are dead in the array at this `share`, from 0 to 1, of all arrays that are not screened out by `limit`.
    /// A higher probability never gives fewer.
    pub fn count_at(self, limit: usize, share: f64) -> usize {
        // Less than 1e-16 of all arrays lie this far above the mean.
        let mean = self.probability * self.trials as f64;
        let limit = if self.is_limit_given {
            limit
        } else {
            self.trials.min((mean + 9.0 * mean.sqrt() + 25.0) as usize)
        };

        // The chances are taken relative to the largest, since all of them may be too small for a number.
        let logarithms: Vec<f64> = (0..=limit)
            .map(|count| binomial::ln_chance(self.trials, count, self.probability))
            .collect();
        let largest = logarithms.iter().copied().fold(f64::MIN, f64::max);
        let chances: Vec<f64> = logarithms
            .iter()
            .map(|logarithm| (logarithm - largest).exp())
            .collect();
        let mut left = share * chances.iter().sum::<f64>();
        let is_reached = |chance: &f64| {
            left -= chance;
            left < 0.0
        };
        chances.iter().position(is_reached).unwrap_or(limit)
    }
}
