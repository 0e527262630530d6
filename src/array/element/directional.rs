//! Patterns that depend on the whole line of sight, and not only on its angle off the normal.
//!
//! A tilt turns the whole pattern, by the least rotation that takes the designed normal to the true one. The bounds
//! under a tilt then enclose, and need not be reached.

use std::sync::Arc;

use super::properties::{DerivativeBounds, ElementPattern};
use crate::array::Vector;
use crate::interval::Interval;
use crate::math::{Complex, Radians};

/// A complex value, `amplitude · exp(j phase)`. The amplitude has a sign, so that a real pattern
/// passes through its nulls with no jump of phase.
#[derive(Clone, Copy, Debug)]
pub struct Polar<A = f64, P = Radians> {
    pub amplitude: A,
    pub phase: P,
}

impl Polar {
    pub fn complex(self) -> Complex {
        Complex::from_polar(self.amplitude, self.phase.0)
    }
}

/// How one element's pattern sits in the array.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ElementFrame {
    /// The pattern's axes in the study's.
    pub axes: [Vector; 3],
    /// As designed.
    pub normal: Vector,
}

impl ElementFrame {
    /// The pattern's axes on an element whose true normal is this.
    pub fn tilted_axes(&self, normal: Vector) -> [Vector; 3] {
        match self
            .normal
            .cross(normal)
            .unit()
            .filter(|_| normal != self.normal)
        {
            Some(axis) => self
                .axes
                .map(|own| own.turned(axis, self.normal.angle_to(normal))),
            None => self.axes,
        }
    }

    /// A line of sight in the pattern's axes, for an element whose true normal is this.
    pub fn look(&self, normal: Vector, toward: Vector) -> Vector {
        let axis = normal
            .cross(self.normal)
            .unit()
            .filter(|_| normal != self.normal);
        let untilted = axis.map_or(toward, |axis| {
            toward.turned(axis, normal.angle_to(self.normal))
        });
        Vector(self.axes.map(|axis| axis.dot(untilted)))
    }
}

/// What a pattern's two components are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Polarisations {
    Linear,
    Circular,
}

/// Each `look` is a unit vector in the axes of that element's frame.
pub trait DirectionalPattern: ElementPattern {
    fn frame(&self, element: usize) -> &ElementFrame;

    /// Whether every value has the phase 0, and there is no second polarisation.
    fn is_real(&self) -> bool;

    /// Whether two elements with one true normal have the same response to every line of sight.
    fn are_alike(&self, first: usize, second: usize) -> bool;

    fn value(&self, element: usize, look: Vector) -> Polar;

    /// Must hold every value within a cone of this half-angle.
    fn range(
        &self,
        element: usize,
        look: Vector,
        cone: Radians,
    ) -> Polar<Interval, Interval<Radians>>;

    /// Must hold for any path of at most this `length` that stays within `radius` of the look. `bend` bounds the path's
    /// second derivative.
    fn derivative_bounds(
        &self,
        element: usize,
        look: Vector,
        radius: Radians,
        length: Radians,
        bend: f64,
    ) -> DerivativeBounds;

    /// The chosen polarisation and the other.
    fn polarisations(&self, element: usize, look: Vector) -> [Complex; 2] {
        [self.value(element, look).complex(), Complex::ZERO]
    }

    /// None unless the pattern has both components, with their phases.
    fn components(&self) -> Option<Polarisations> {
        None
    }

    /// The pattern of the other component, if there is one.
    fn cross_polar(&self) -> Option<Arc<dyn DirectionalPattern>> {
        None
    }

    /// Whether every direction within the cone has a value.
    fn covers(&self, _element: usize, _look: Vector, _cone: Radians) -> bool {
        true
    }

    /// Whether two elements have values in the same directions of their frames.
    fn cover_alike(&self, _first: usize, _second: usize) -> bool {
        true
    }
}
