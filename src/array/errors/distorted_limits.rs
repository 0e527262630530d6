//! The elements' limits under distortions: for known states, or enclosing whole ranges of them.

use super::distortion::{self, Deviation, Distortion};
use super::tolerance::{Limits, Tolerances};
use crate::interval::Interval;
use crate::math::Metres;
use crate::math::Shared;

impl Limits {
    /// Sets the gain, the phase and the shifts to those of `others` after a known deviation.
    #[inline(always)]
    pub fn move_to(&mut self, others: &Self, deviation: &Deviation) {
        self.gain = others.gain_factor().map(|gain| gain * deviation.gain - 1.0);
        self.phase_alone = others.phase_alone.plus(Interval::point(deviation.phase));
        for (axis, shift) in self.shift.iter_mut().enumerate() {
            *shift = others.shift[axis].plus(Interval::point(Metres(deviation.shift.0[axis])));
        }
    }

    /// Widens the limits by all that a distortion can do to this element.
    pub fn include(&mut self, distortion: &Distortion, element: usize) {
        let (amounts, factors) = (&distortion.amounts[element], distortion.factors(element));
        let gains = factors.map(|factor| amounts.gain_at(factor));
        self.gain = self.gain_factor().times(gains).plus(Interval::point(-1.0));
        self.phase_alone = self
            .phase_alone
            .plus(factors.map(|factor| amounts.phase * factor));
        self.shift = [0, 1, 2].map(|axis| {
            self.shift[axis].plus(factors.map(|factor| Metres(factor * amounts.shift.0[axis])))
        });
    }
}

impl Tolerances {
    /// Tolerances that together permit all that these do, each with a part of the distortions' ranges. There are at most
    /// 2 to the power of `halvings`.
    pub fn subdivided(&self, halvings: usize, wavenumber: f64) -> Vec<Self> {
        let halves = distortion::halved(&self.distortions, wavenumber);
        if halvings == 0 || halves.is_empty() {
            return vec![self.clone()];
        }
        let of_half = |distortions| {
            Self {
                distortions,
                ..self.clone()
            }
            .subdivided(halvings - 1, wavenumber)
        };
        halves.into_iter().flat_map(of_half).collect()
    }

    /// For each element, limits that hold its own errors and all that the distortions can do to it.
    pub fn own_limits(&self) -> Shared<Limits> {
        let mut all = self.elements.clone();
        for distortion in self.acting_distortions() {
            all.iter_mut()
                .enumerate()
                .for_each(|(element, limits)| limits.include(distortion, element));
        }
        all
    }
}
