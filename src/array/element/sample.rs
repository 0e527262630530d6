//! What the kinds of element pattern have in common.

use crate::math::Radians;

/// A pattern's amplitude at an angle off the normal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PatternSample {
    pub angle: Radians,
    pub value: f64,
}

/// Limits on a pattern over one step of the direction.
#[derive(Clone, Copy, Debug, Default)]
pub struct DerivativeBounds {
    /// Between the step's two ends.
    pub change: f64,
    /// From the straight line between them.
    pub interpolation_error: f64,
}

impl DerivativeBounds {
    /// Each limit is picked from the two.
    pub fn combined(self, other: Self, pick: fn(f64, f64) -> f64) -> Self {
        Self {
            change: pick(self.change, other.change),
            interpolation_error: pick(self.interpolation_error, other.interpolation_error),
        }
    }
}
