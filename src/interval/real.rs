//! Closed intervals of real quantities.

use std::ops::{Add, Mul, Neg, Sub};

use super::units::Degrees;

/// Every value from `lo` to `hi`. The constructors order the ends.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval<T = f64> {
    pub lo: T,
    pub hi: T,
}

impl<T> Interval<T>
where
    T: Copy + PartialOrd + Add<Output = T> + Sub<Output = T> + Neg<Output = T> + Mul<f64, Output = T>,
{
    pub fn new(a: T, b: T) -> Self {
        if b < a { Self { lo: b, hi: a } } else { Self { lo: a, hi: b } }
    }

    pub fn point(value: T) -> Self {
        Self { lo: value, hi: value }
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
        if -self.lo > self.hi { -self.lo } else { self.hi }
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
        if share >= 1.0 { self.hi } else { self.clamp(self.lo + self.width() * share) }
    }

    /// The lower half and the upper half.
    pub fn halves(self) -> [Self; 2] {
        [Self { hi: self.mid(), ..self }, Self { lo: self.mid(), ..self }]
    }

    pub fn including(self, value: T) -> Self {
        Self {
            lo: if value < self.lo { value } else { self.lo },
            hi: if value > self.hi { value } else { self.hi },
        }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { lo: self.lo + other.lo, hi: self.hi + other.hi }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self::new(self.lo * factor, self.hi * factor)
    }

    /// The image under a monotonic function.
    pub fn map<U: PartialOrd>(self, function: impl Fn(T) -> U) -> Interval<U> {
        let (a, b) = (function(self.lo), function(self.hi));
        if b < a { Interval { lo: b, hi: a } } else { Interval { lo: a, hi: b } }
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
