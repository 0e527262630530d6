//! Taylor's distribution for a circular aperture (IRE Transactions on Antennas and Propagation 8, 1960).

use std::f64::consts::PI;

use crate::math::{Decibels, solve};

/// The distribution as a sum of Bessel functions of the radius.
pub struct CircularTaylor {
    /// Each term's zero of J1, and its coefficient.
    terms: Vec<(f64, f64)>,
}

/// The zeros of J1, from the one at the origin on. The n-th lies just below `(n + 1/4) π`.
fn zero_of_j1(number: usize) -> f64 {
    let near = (number as f64 + 0.25) * PI;
    if number == 0 {
        0.0
    } else {
        solve::root(libm::j1, near - 0.5, near)
    }
}

impl CircularTaylor {
    /// `sidelobe` is the depth below the peak, and `nbar` at least 1.
    pub fn new(sidelobe: Decibels, nbar: usize) -> Self {
        // The first nulls of the uniform disc move to those of the ideal pattern, stretched to meet null `nbar`.
        let uniform: Vec<f64> = (0..=nbar).map(zero_of_j1).collect();
        let a = sidelobe.amplitude().acosh() / PI;
        let ideal = |number: usize| a.hypot(number as f64 - 0.5);
        let moved = |number: usize| uniform[nbar] * ideal(number) / ideal(nbar);

        // Each coefficient is the pattern's value at one of the uniform disc's nulls, over J0 squared.
        let term = |order: usize| {
            let zero = uniform[order];
            let factor = |other: usize| {
                let replaced = if other == order {
                    1.0
                } else {
                    1.0 - (zero / uniform[other]).powi(2)
                };
                (1.0 - (zero / moved(other)).powi(2)) / replaced
            };
            (
                zero,
                -(1..nbar).map(factor).product::<f64>() / libm::j0(zero),
            )
        };
        Self {
            terms: (1..nbar).map(term).collect(),
        }
    }

    /// At a share of the disc's radius.
    pub fn weight(&self, radius: f64) -> f64 {
        let terms = self.terms.iter();
        1.0 + terms
            .map(|(zero, coefficient)| coefficient * libm::j0(zero * radius))
            .sum::<f64>()
    }
}
