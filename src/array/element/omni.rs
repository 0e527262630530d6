//! The omnidirectional element, whose response is 1 everywhere.

use super::axial::{AxialPattern, PatternSample};
use super::properties::{DerivativeBounds, ElementPattern, Rear};
use crate::interval::Interval;
use crate::math::Radians;

#[derive(Debug)]
pub struct Omni;

impl ElementPattern for Omni {
    fn largest(&self) -> f64 {
        1.0
    }

    fn rate(&self) -> f64 {
        0.0
    }

    fn steepest(&self) -> f64 {
        0.0
    }

    fn has_corners(&self) -> bool {
        false
    }

    fn falls_from_normal(&self) -> bool {
        true
    }

    fn rear(&self) -> Rear {
        Rear::Mirror
    }

    fn mean_change(&self, _: Radians) -> f64 {
        0.0
    }

    fn mean_power(&self, _: usize) -> f64 {
        1.0
    }

    fn nanoseconds(&self) -> f64 {
        0.0
    }
}

impl AxialPattern for Omni {
    fn value(&self, _: Radians) -> f64 {
        1.0
    }

    fn inner_extremes(&self, _: Interval<Radians>, _: &mut dyn FnMut(PatternSample)) {}

    fn inner_corners(&self) -> Vec<Radians> {
        Vec::new()
    }

    fn derivative_bounds(&self, _: Interval<Radians>, _: Radians, _: f64) -> DerivativeBounds {
        DerivativeBounds::default()
    }
}
