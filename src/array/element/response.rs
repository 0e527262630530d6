//! One element's response to one line of sight. The bounds and the proof between samples ask for nothing else of an
//! element pattern:
//!
//! | question | method | must guarantee |
//! |---|---|---|
//! | what is it? | [`Response::value`] | |
//! | what can a tilt make of it? | [`Response::range`] | to hold the value for every normal in the cone |
//! | how fast does it change? | [`Response::derivative_bounds`] | to bound every path that it is asked about |
//!
//! The kernel has quicker ways to the first two for pistons and cosines, which tests hold to these.

use std::f64::consts::FRAC_PI_2;

use super::axial::AxialPattern;
use super::directional::{DirectionalPattern, Polar};
use super::omni::Omni;
use super::pattern::Pattern;
use super::properties::DerivativeBounds;
use crate::array::{Broadside, Vector};
use crate::interval::Interval;
use crate::math::{Complex, Radians};

#[derive(Clone, Copy)]
pub enum Response<'a> {
    Axial {
        pattern: &'a dyn AxialPattern,
        angle: Radians,
    },
    Directional {
        pattern: &'a dyn DirectionalPattern,
        element: usize,
        look: Vector,
    },
}

impl<'a> Response<'a> {
    /// For an element with this true normal. Both vectors have a length of 1.
    pub fn new(
        pattern: &'a Pattern,
        element: usize,
        broadside: Broadside,
        normal: Vector,
        toward: Vector,
    ) -> Self {
        match pattern {
            Pattern::Omni => Self::Axial {
                pattern: &Omni,
                angle: Radians(0.0),
            },
            Pattern::Axial(pattern) => Self::Axial {
                pattern: &**pattern,
                angle: pattern.angle(normal, toward, broadside),
            },
            Pattern::Directional(pattern) => Self::Directional {
                pattern: &**pattern,
                element,
                look: pattern.frame(element).look(normal, toward),
            },
        }
    }

    /// Whether the element's table or file has this direction.
    pub fn is_known(self) -> bool {
        match self {
            Self::Axial { pattern, angle } => pattern.covers(Interval::point(angle)),
            Self::Directional {
                pattern,
                element,
                look,
            } => pattern.covers(element, look, Radians(0.0)),
        }
    }

    /// The chosen polarisation and the other.
    pub fn polarisations(self) -> [Complex; 2] {
        match self {
            Self::Axial { .. } => [self.value().complex(), Complex::ZERO],
            Self::Directional {
                pattern,
                element,
                look,
            } => pattern.polarisations(element, look),
        }
    }

    pub fn value(self) -> Polar {
        match self {
            Self::Axial { pattern, angle } => Polar {
                amplitude: pattern.value(angle),
                phase: Radians(0.0),
            },
            Self::Directional {
                pattern,
                element,
                look,
            } => pattern.value(element, look),
        }
    }

    /// The values within a cone of this half-angle.
    pub fn range(self, cone: Radians) -> Polar<Interval, Interval<Radians>> {
        match self {
            Self::Axial { pattern, angle } => Polar {
                amplitude: pattern.range(angle, cone),
                phase: Interval::default(),
            },
            Self::Directional {
                pattern,
                element,
                look,
            } => pattern.range(element, look, cone),
        }
    }

    /// For a path of at most this `length` that stays within `radius` of the line of sight. `bend`
    /// bounds the path's second derivative.
    pub fn derivative_bounds(
        self,
        radius: Radians,
        length: Radians,
        bend: f64,
    ) -> DerivativeBounds {
        match self {
            Self::Axial { pattern, angle } => {
                pattern.derivative_bounds_near(angle, radius, length, bend)
            }
            Self::Directional {
                pattern,
                element,
                look,
            } => pattern.derivative_bounds(element, look, radius, length, bend),
        }
    }

    /// The most that the gradient differs between two lines of sight within `radius` of this one. An interpolation
    /// error is at least an eighth of a step times the change of slope over that step, wherever the slope is finite.
    pub fn gradient_spread(self, radius: Radians) -> f64 {
        if let Self::Axial { pattern, angle } = self
            && pattern.is_vertical_at_side()
            && (angle.0 - FRAC_PI_2).abs() <= radius.0 + 1e-12
        {
            return f64::INFINITY;
        }
        let diameter = 2.0 * radius.0;
        8.0 * self
            .derivative_bounds(radius, Radians(diameter), diameter * diameter)
            .interpolation_error
            / diameter
    }
}
