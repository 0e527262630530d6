//! The first-order microphone, `alpha + (1 - alpha) cos α`: from a figure of eight at 0 to omnidirectional at 1.

use super::axial::{self, AxialPattern, PatternSample};
use super::properties::{ClosedForm, DerivativeBounds, ElementPattern, Rear};
use crate::interval::Interval;
use crate::math::Radians;

#[derive(Clone, Copy, Debug)]
pub struct Cardioid {
    /// From 0 to 1.
    pub alpha: f64,
}

impl ElementPattern for Cardioid {
    fn closed_form(&self) -> Option<ClosedForm<'_>> {
        Some(ClosedForm::Cardioid { alpha: self.alpha })
    }

    fn largest(&self) -> f64 {
        1.0
    }

    fn rate(&self) -> f64 {
        1.0
    }

    fn steepest(&self) -> f64 {
        1.0
    }

    fn has_corners(&self) -> bool {
        false
    }

    fn falls_from_normal(&self) -> bool {
        true
    }

    fn rear(&self) -> Rear {
        if self.alpha == 0.0 || self.alpha == 1.0 {
            Rear::Mirror
        } else {
            Rear::Own
        }
    }

    fn mean_change(&self, tilt: Radians) -> f64 {
        axial::mean_change(self, tilt)
    }

    fn mean_power(&self, _: usize) -> f64 {
        self.alpha.powi(2) + (1.0 - self.alpha).powi(2) / 3.0
    }

    /// The kernels work out eight at a time.
    fn nanoseconds(&self) -> f64 {
        1.0
    }
}

impl AxialPattern for Cardioid {
    fn value(&self, angle: Radians) -> f64 {
        self.alpha + (1.0 - self.alpha) * angle.0.cos()
    }

    fn inner_extremes(&self, _: Interval<Radians>, _: &mut dyn FnMut(PatternSample)) {}

    fn inner_corners(&self) -> Vec<Radians> {
        Vec::new()
    }

    /// The pattern is linear in the direction's unit vector, so it has that vector's derivatives.
    fn derivative_bounds(
        &self,
        _: Interval<Radians>,
        step: Radians,
        bend: f64,
    ) -> DerivativeBounds {
        DerivativeBounds {
            change: (1.0 - self.alpha) * step.0,
            interpolation_error: (1.0 - self.alpha) * bend / 8.0,
        }
    }
}
