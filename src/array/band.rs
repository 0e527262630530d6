//! A power spectrum, and the frequencies whose weighted sum stands for the integral over it.

use crate::interval::Interval;
use crate::math::quadrature::gauss_legendre;
use crate::math::{Hertz, Seconds};

#[derive(Clone, Copy, Debug)]
pub struct Band {
    pub frequencies: Interval<Hertz>,
    /// The power falls to a quarter halfway from the middle to each end. Otherwise it is even.
    pub is_gaussian: bool,
}

impl Band {
    /// How many frequencies resolve a squared level whose paths differ by up to `spread`, with this many for each of its
    /// cycles over the band. The other terms are what the rule's ends and the Gaussian's own shape take. The count is odd.
    fn count(self, spread: Seconds, for_a_cycle: f64, spare: f64) -> usize {
        let cycles = self.frequencies.width().0 * spread.0;
        (for_a_cycle * cycles + 3.0 * cycles.cbrt() + spare + 6.0 * f64::from(self.is_gaussian))
            as usize
            | 1
    }

    /// Enough for an array with fixed errors, whose squared level is smooth.
    pub fn fewest(self, spread: Seconds) -> usize {
        self.count(spread, 1.1, 3.0)
    }

    /// Enough for a bound too. A bound has a corner wherever the nominal pattern has a null, and so converges slowly.
    pub fn ample(self, spread: Seconds) -> usize {
        self.count(spread, 4.0, 16.0)
    }

    /// Rising frequencies, each with its share of the power.
    ///
    /// Gauss's rule crowds its points at the ends, and so needs π/2 points for each cycle. The arcsine map of Kosloff and
    /// Tal-Ezer (J. Comput. Phys. 104, 1993) spreads them almost evenly, at an error of about `exp(-2 STRETCH)`.
    pub fn points(self, count: usize) -> Vec<(Hertz, f64)> {
        const STRETCH: f64 = 7.0;
        let strength = 1.0 / (STRETCH / count as f64).cosh();
        let point = |(node, weight): (f64, f64)| {
            let place = (strength * node).asin() / strength.asin();
            let power = if self.is_gaussian {
                0.25f64.powf(4.0 * place * place)
            } else {
                1.0
            };
            (
                self.frequencies.at(0.5 + 0.5 * place),
                power * weight / (1.0 - (strength * node).powi(2)).sqrt(),
            )
        };
        let points: Vec<(Hertz, f64)> =
            gauss_legendre(count).into_iter().rev().map(point).collect();
        let total: f64 = points.iter().map(|(_, weight)| weight).sum();
        points
            .into_iter()
            .map(|(frequency, weight)| (frequency, weight / total))
            .collect()
    }
}
