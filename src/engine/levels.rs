//! What the engine finds in one direction.

use serde::{Deserialize, Serialize};

use crate::interval::Interval;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Upper,
    Lower,
}

/// How tight a caller needs the bounds in one direction. Both bounds hold whatever the need, but one that is not
/// needed may be loose, which is quicker.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Need {
    BothBounds,
    UpperBound,
    /// The upper bound, unless a quicker one is at most this level.
    UpperAbove(f64),
    /// The quickest bounds that there are.
    AnyBounds,
}

impl Need {
    /// An upper bound at or below this level need not be tightened.
    pub fn tight_above(self) -> f64 {
        match self {
            Self::BothBounds | Self::UpperBound => 0.0,
            Self::UpperAbove(level) => level,
            Self::AnyBounds => f64::INFINITY,
        }
    }

    /// The bounds that are worth tightening.
    pub fn sides(self) -> &'static [Side] {
        if self == Self::BothBounds {
            &[Side::Upper, Side::Lower]
        } else {
            &[Side::Upper]
        }
    }
}

/// Amplitudes, with `0 ≤ lower ≤ upper`. The nominal level lies between those two if no tolerance
/// leaves out zero.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Levels {
    pub nominal: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Levels {
    /// From the lower bound to the upper one.
    pub fn range(self) -> Interval {
        Interval::new(self.lower, self.upper)
    }
}

/// The least and the greatest level before the rounding margin. This is no [`Interval`]: `lower`
/// may be negative, and without errors rounding may put it above `upper`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Extremes {
    pub lower: f64,
    pub upper: f64,
}

impl Extremes {
    /// From the values that a support function takes.
    #[inline(always)]
    pub fn of_support(support: Interval) -> Self {
        Self {
            lower: -support.lo(),
            upper: support.hi(),
        }
    }

    /// Those of the set widened by a disc.
    #[inline(always)]
    pub fn widened(self, radius: f64) -> Self {
        Self {
            lower: self.lower - radius,
            upper: self.upper + radius,
        }
    }

    /// The tighter of each, where both hold.
    pub fn tightest(self, other: Self) -> Self {
        Self {
            lower: self.lower.max(other.lower),
            upper: self.upper.min(other.upper),
        }
    }
}

impl From<Interval> for Extremes {
    fn from(magnitudes: Interval) -> Self {
        Self {
            lower: magnitudes.lo(),
            upper: magnitudes.hi(),
        }
    }
}
