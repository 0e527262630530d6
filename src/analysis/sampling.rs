//! How many random arrays a job draws, and which of them stands for a yield.

/// Shares, from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampling {
    pub samples: usize,
    pub seed: u64,
    /// The share of arrays that must do as well as a `yield_` figure.
    pub share: f64,
    pub confidence: f64,
}

impl Sampling {
    /// The fewest samples whose worst is good enough.
    pub fn needed(self) -> usize {
        ((1.0 - self.confidence).ln() / self.share.ln() - 1e-9).ceil() as usize
    }

    /// The place, from 0 and from the best, of the sample that the `share` of all arrays do as well as,
    /// at the `confidence`, whatever their distribution. None if there are too few.
    ///
    /// The r-th is too good only if r samples or more fall within that share, which is a binomial tail.
    pub fn rank(self) -> Option<usize> {
        let count = self.samples as f64;
        let chance = |within: f64| {
            let ways = libm::lgamma(count + 1.0)
                - libm::lgamma(within + 1.0)
                - libm::lgamma(count - within + 1.0);
            (ways + within * self.share.ln() + (count - within) * (1.0 - self.share).ln()).exp()
        };
        let mut tail = 0.0;
        let is_enough = |rank: &usize| {
            tail += chance((rank + 1) as f64);
            tail <= (1.0 - self.confidence) * (1.0 + 1e-9)
        };
        (0..self.samples).rev().take_while(is_enough).last()
    }
}
