//! The rectangular element, `sinc(width u / λ) sinc(height v / λ)`, with its baffle and its roll-off toward the rear.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use pulp::Simd;

use super::{Cones, Looks, cosines_within};
use crate::array::Vector;
use crate::array::element::properties::DerivativeBounds;
use crate::array::element::rolloff::{self, Rolloff};
use crate::interval::Interval;
use crate::math::simd::Wide;
use crate::math::{Metres, Radians, solve};

/// The factor of one side of the rectangle, as a function of the direction cosine along that side.
#[derive(Clone, Debug)]
struct Sinc {
    wavelengths: f64,
    /// The positive cosines at which the factor turns, with its values there.
    extremes: Vec<(f64, f64)>,
}

#[derive(Clone, Debug)]
pub struct Rectangular {
    across: Sinc,
    upward: Sinc,
    /// A soft baffle multiplies the response by cos α.
    is_soft: bool,
    pub rolloff: Rolloff,
}

/// The range of the products of two ranges.
#[inline(always)]
fn product<S: Simd>([a, b]: [Wide<S>; 2], [c, d]: [Wide<S>; 2]) -> [Wide<S>; 2] {
    let [first, second, third, fourth] = [a * c, a * d, b * c, b * d];
    [
        first.min(second).min(third.min(fourth)),
        first.max(second).max(third.max(fourth)),
    ]
}

impl Sinc {
    fn new(wavelengths: f64) -> Self {
        // `sin x / x` turns where `tan x = x`, which is just before each odd multiple of π/2, and is `cos x` there.
        let turn = |number: usize| {
            let start = PI * number as f64;
            let x = solve::root(|x: f64| x.sin() - x * x.cos(), start, start + FRAC_PI_2);
            (x / (PI * wavelengths), x.cos())
        };
        Self {
            wavelengths,
            extremes: (1..=wavelengths as usize).map(turn).collect(),
        }
    }

    #[inline(always)]
    fn value<S: Simd>(&self, cosine: Wide<S>) -> Wide<S> {
        if self.wavelengths == 0.0 {
            return cosine.all(1.0);
        }
        let turns = (cosine.abs() * (0.5 * self.wavelengths)).max(cosine.all(1e-100));
        turns.cos_sin().1 / (turns * TAU)
    }

    /// Exactly the values for cosines between these two.
    #[inline(always)]
    fn range<S: Simd>(&self, [from, to]: [Wide<S>; 2]) -> [Wide<S>; 2] {
        // The factor is even, so only the cosines' sizes count.
        let nearest = from.max(to * -1.0).max(from.all(0.0));
        let farthest = to.max(from * -1.0);
        let (first, last) = (self.value(nearest), self.value(farthest));
        let (mut low, mut high) = (first.min(last), first.max(last));
        for &(cosine, value) in &self.extremes {
            let outside = (nearest - cosine).max(from.all(cosine) - farthest);
            let inside = outside.if_below(from.all(0.0), from.all(value), first);
            (low, high) = (low.min(inside), high.max(inside));
        }
        [low, high]
    }
}

/// α in turns.
#[inline(always)]
fn off_normal<S: Simd>([ahead, across, up]: Looks<S>) -> Wide<S> {
    Wide::angle(ahead, across.mul_add(across, up * up).sqrt())
}

/// The raised cosine at α in turns. It never rises with α.
#[inline(always)]
fn faded<S: Simd>(zone: Interval<Radians>, turns: Wide<S>) -> Wide<S> {
    let part = ((turns - zone.lo().turns()) * (0.5 / zone.width().turns())).clamp(0.0, 0.5);
    part.cos_sin().0 * 0.5 + 0.5
}

impl Rectangular {
    pub fn new(
        [width, height]: [Metres; 2],
        wavelength: Metres,
        is_soft: bool,
        rolloff: Rolloff,
    ) -> Self {
        Self {
            across: Sinc::new(width.0 / wavelength.0),
            upward: Sinc::new(height.0 / wavelength.0),
            is_soft,
            rolloff,
        }
    }

    fn longest_side(&self) -> f64 {
        self.across.wavelengths.max(self.upward.wavelengths)
    }

    pub(super) fn rate(&self) -> f64 {
        PI * self.longest_side() + f64::from(self.is_soft) + rolloff::rate(self.rolloff)
    }

    #[inline(always)]
    pub(super) fn value<S: Simd>(&self, looks: Looks<S>) -> Wide<S> {
        let [ahead, across, up] = looks;
        let mut value = self.across.value(across) * self.upward.value(up);
        if self.is_soft {
            value = value * ahead;
        }
        if let Some(zone) = self.rolloff {
            value = value * faded(zone, off_normal(looks));
        }
        value
    }

    /// The product of each factor's exact range. It encloses, since one tilt need not take all factors to their ends.
    #[inline(always)]
    pub(super) fn range<S: Simd>(&self, looks: Looks<S>, cones: Cones<S>) -> [Wide<S>; 2] {
        let [ahead, across, up] = looks;
        let mut range = self
            .across
            .range(cosines_within(across, [ahead, up], cones));
        if self.upward.wavelengths > 0.0 {
            range = product(
                range,
                self.upward
                    .range(cosines_within(up, [ahead, across], cones)),
            );
        }
        if self.is_soft {
            range = product(range, cosines_within(ahead, [across, up], cones));
        }
        if let Some(zone) = self.rolloff {
            let turns = off_normal(looks);
            range = product(
                range,
                [
                    faded(zone, turns + cones.turns),
                    faded(zone, turns - cones.turns),
                ],
            );
        }
        range
    }

    /// A side's rms extent is its length over √12. The soft baffle's factor is linear in the direction, and adds 1 to the slope.
    pub(super) fn derivative_bounds(
        &self,
        look: Vector,
        radius: Radians,
        length: Radians,
        bend: f64,
    ) -> DerivativeBounds {
        let angle = Vector::X.angle_to(look);
        if self.rolloff.is_some_and(|zone| angle - radius >= zone.hi()) {
            return DerivativeBounds::default();
        }
        let slope = TAU * self.longest_side() / 12f64.sqrt() + f64::from(self.is_soft);
        let reached = self.rolloff.filter(|zone| angle + radius > zone.lo());
        rolloff::derivative_bounds(slope, reached, length, bend)
    }
}
