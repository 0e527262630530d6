//! The binomial distribution.

/// The logarithm of the chance of exactly so many successes.
pub fn ln_chance(trials: usize, successes: usize, probability: f64) -> f64 {
    let [trials, successes] = [trials, successes].map(|count| count as f64);
    let failures = trials - successes;
    let ways =
        libm::lgamma(trials + 1.0) - libm::lgamma(successes + 1.0) - libm::lgamma(failures + 1.0);
    // What never happens has no say, even if it is impossible.
    let times = |count: f64, chance: f64| {
        if count > 0.0 {
            count * chance.ln()
        } else {
            0.0
        }
    };
    ways + times(successes, probability) + times(failures, 1.0 - probability)
}

pub fn chance(trials: usize, successes: usize, probability: f64) -> f64 {
    ln_chance(trials, successes, probability).exp()
}
