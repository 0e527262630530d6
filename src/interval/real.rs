//! Closed intervals of real quantities.

use std::ops::{Add, Mul, Neg, Sub};

use pulp::Simd;
use serde::{Deserialize, Serialize};

use crate::math::Degrees;
use crate::math::simd::{LANES, Lanes, Wide};

/// Every value from `lo` to `hi`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(
    from = "(T, T)",
    bound(deserialize = "T: PartialOrd + Deserialize<'de>")
)]
pub struct Interval<T = f64> {
    // Never `hi < lo`: every way to make or change one keeps the ends in order.
    lo: T,
    hi: T,
}

impl<T: PartialOrd> From<(T, T)> for Interval<T> {
    fn from((a, b): (T, T)) -> Self {
        Self::new(a, b)
    }
}

impl<T: PartialOrd> Interval<T> {
    /// Between two values in either order.
    #[inline(always)]
    pub fn new(a: T, b: T) -> Self {
        if b < a {
            Self { lo: b, hi: a }
        } else {
            Self { lo: a, hi: b }
        }
    }

    /// None if the ends are the wrong way round, as a user's may be.
    pub fn ordered(lo: T, hi: T) -> Option<Self> {
        (lo <= hi).then_some(Self { lo, hi })
    }
}

impl<T> Interval<T>
where
    T: Copy
        + PartialOrd
        + Add<Output = T>
        + Sub<Output = T>
        + Neg<Output = T>
        + Mul<f64, Output = T>,
{
    #[inline(always)]
    pub fn lo(self) -> T {
        self.lo
    }

    #[inline(always)]
    pub fn hi(self) -> T {
        self.hi
    }

    #[inline(always)]
    pub fn ends(self) -> [T; 2] {
        [self.lo, self.hi]
    }

    pub fn point(value: T) -> Self {
        Self {
            lo: value,
            hi: value,
        }
    }

    pub fn around(mid: T, half_width: T) -> Self {
        Self::new(mid - half_width, mid + half_width)
    }

    pub fn mid(self) -> T {
        (self.lo + self.hi) * 0.5
    }

    pub fn width(self) -> T {
        self.hi - self.lo
    }

    pub fn half_width(self) -> T {
        self.width() * 0.5
    }

    /// The largest absolute value.
    pub fn magnitude(self) -> T {
        if -self.lo > self.hi {
            -self.lo
        } else {
            self.hi
        }
    }

    pub fn contains(self, value: T) -> bool {
        self.lo <= value && value <= self.hi
    }

    pub fn clamp(self, value: T) -> T {
        if value < self.lo {
            self.lo
        } else if value > self.hi {
            self.hi
        } else {
            value
        }
    }

    /// The value at `share` of the way up, never outside the interval.
    pub fn at(self, share: f64) -> T {
        if share >= 1.0 {
            self.hi
        } else {
            self.clamp(self.lo + self.width() * share)
        }
    }

    /// The lower half and the upper half.
    pub fn halves(self) -> [Self; 2] {
        [
            Self::new(self.lo, self.mid()),
            Self::new(self.mid(), self.hi),
        ]
    }

    pub fn including(self, value: T) -> Self {
        Self {
            lo: if value < self.lo { value } else { self.lo },
            hi: if value > self.hi { value } else { self.hi },
        }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            lo: self.lo + other.lo,
            hi: self.hi + other.hi,
        }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self::new(self.lo * factor, self.hi * factor)
    }

    /// The image under a monotonic function.
    pub fn map<U: PartialOrd>(self, function: impl Fn(T) -> U) -> Interval<U> {
        Interval::new(function(self.lo), function(self.hi))
    }
}

impl Interval<Degrees> {
    /// The angle itself if it is inside, and otherwise on the turn that is nearest to the middle.
    pub fn nearest_turn(self, angle: Degrees) -> Degrees {
        if self.contains(angle) {
            return angle;
        }
        angle - Degrees(360.0 * (angle - self.mid()).turns().round_ties_even())
    }
}

impl Interval {
    /// Every product of a value from each.
    pub fn times(self, other: Self) -> Self {
        let high = self.scaled(other.hi);
        self.scaled(other.lo).including(high.lo).including(high.hi)
    }

    /// The smallest interval that holds all the values, if there are any.
    pub fn spanning(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut values = values.into_iter();
        let first = Self::point(values.next()?);
        Some(values.fold(first, Self::including))
    }
}

/// The lowest and the highest of a positive multiple of [`LANES`] values.
#[inline(always)]
pub fn span_of<S: Simd>(simd: S, values: &[f64]) -> Interval {
    let mut lows = Wide::splat(simd, f64::MAX);
    let mut highs = Wide::splat(simd, f64::MIN);
    for values in values.as_chunks::<LANES>().0 {
        (lows, highs) = (
            lows.min(Lanes(*values).on(simd)),
            highs.max(Lanes(*values).on(simd)),
        );
    }
    Interval::new(lows.span().0, highs.span().1)
}
