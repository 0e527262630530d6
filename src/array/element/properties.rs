//! What every element pattern must say of itself.

use std::fmt::Debug;

use super::formula::FormulaPattern;
use crate::interval::Interval;
use crate::math::{Degrees, Radians};

/// An element that is silent from this angle on hears nothing behind but the fringe of what is in front.
pub const LAST_BAFFLED: Degrees = Degrees(100.0);
/// A steep edge is no lobe, so it counts as at most this rate.
pub const STEEPEST_EDGE: f64 = 100.0;

/// What an element hears behind its own plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rear {
    /// The mirror image of what it hears in front.
    Mirror,
    /// Less than that image, and nothing from [`LAST_BAFFLED`] on.
    Baffled,
    /// It may have a back lobe.
    Own,
}

/// Limits on a pattern over one step of the direction.
#[derive(Clone, Copy, Debug, Default)]
pub struct DerivativeBounds {
    /// How much the value changes between the step's two ends.
    pub change: f64,
    /// How far the value departs from the straight line between those ends.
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

/// The formulas that the kernels know.
pub enum ClosedForm<'a> {
    Piston(PistonSeries),
    Cosine {
        exponent: f64,
    },
    Cardioid {
        alpha: f64,
    },
    /// A formula in each element's own axes.
    Formula(&'a FormulaPattern),
}

/// A piston's pattern in the form that is quickest to evaluate.
pub struct PistonSeries {
    /// Chebyshev coefficients of the bare piston in `cos 2α`.
    pub series: Vec<f64>,
    pub rolloff_turns: Option<Interval>,
    /// The angle of each local extreme in turns, with the pattern's value there.
    pub extremes: Vec<(f64, f64)>,
}

pub trait ElementPattern: Debug + Send + Sync + 'static {
    /// No amplitude is larger.
    fn largest(&self) -> f64;

    /// About how fast the pattern changes, per radian, where it has lobes or a slope of its own. This only sets how
    /// densely the pattern is sampled at first, and no guarantee rests on it.
    fn rate(&self) -> f64;

    /// A bound on the slope, per radian and as a share of the peak, for the rounding margin.
    fn steepest(&self) -> f64;

    /// Whether the slope can jump, or grow without limit, somewhere.
    fn has_corners(&self) -> bool;

    /// Whether the size never rises with the angle off the normal, as far as the side.
    fn falls_from_normal(&self) -> bool;

    fn rear(&self) -> Rear;

    /// Over the sphere, a bound on the root mean square of the most that this tilt changes the response.
    fn mean_change(&self, tilt: Radians) -> f64;

    /// The mean over the sphere of an element's squared response, in both polarisations.
    fn mean_power(&self, element: usize) -> f64;

    /// Whether the pattern has a value in every direction.
    fn is_whole(&self) -> bool {
        true
    }

    /// Whether the pattern comes from a file, and so may have lobes of any width.
    fn is_tabulated(&self) -> bool {
        false
    }

    /// Whether the levels claim to be gains in dBi. The mean power is then the efficiency.
    fn states_gain(&self) -> bool {
        false
    }

    /// The pattern's formula, if a kernel can evaluate that for eight elements at a time.
    fn closed_form(&self) -> Option<ClosedForm<'_>> {
        None
    }

    /// Roughly how long one value takes, for estimates of time.
    fn nanoseconds(&self) -> f64 {
        40.0
    }
}
