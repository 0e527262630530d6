//! The cosine element: the amplitude `cos^q α` in front, and nothing behind.

use std::f64::consts::FRAC_PI_2;

use super::axial::{self, AxialPattern, PatternSample};
use super::properties::{ClosedForm, DerivativeBounds, ElementPattern, Rear};
use crate::interval::Interval;
use crate::math::Radians;

#[derive(Debug)]
pub struct Cosine {
    /// q, which is above 0.
    pub exponent: f64,
}

/// `powf`, but far quicker for the powers that the usual exponents 0.5, 1 and 2 lead to.
pub fn power(base: f64, exponent: f64) -> f64 {
    match 2.0 * exponent {
        halves if halves.fract() != 0.0 || halves.abs() > 4.0 => base.powf(exponent),
        _ if exponent.fract() == 0.0 => base.powi(exponent as i32),
        halves => base.sqrt().powi(halves as i32),
    }
}

impl Cosine {
    /// For q ≥ 2. With c = cos α, the derivatives of c^q are q c^(q-1) c' and q (q-1) c^(q-2) c'² + q c^(q-1) c'',
    /// where |c'| ≤ t sin α and |c''| ≤ bend.
    fn smooth_bounds(&self, angles: Interval<Radians>, t: f64, bend: f64) -> DerivativeBounds {
        let (q, square) = (self.exponent, t * t);
        // Over all angles, c^(q-1) sin α ≤ 1/√q and (q-1) c^(q-2) sin² α ≤ 1.
        let anywhere = DerivativeBounds {
            change: q.sqrt() * t,
            interpolation_error: q * (square + bend) / 8.0,
        };
        // Far off the normal, the largest cosine among these angles gives less.
        let cosine = angles.lo().0.cos();
        let factor = q * power(cosine, q - 2.0);
        let here = DerivativeBounds {
            change: factor * cosine * t,
            interpolation_error: factor * ((q - 1.0) * square + cosine * bend) / 8.0,
        };
        here.combined(anywhere, f64::min)
    }

    /// For q < 2, where the second derivative grows without limit toward the side.
    fn bounds_with_corner(&self, angles: Interval<Radians>, t: f64, bend: f64) -> DerivativeBounds {
        let q = self.exponent;
        // Anywhere, the power is Hölder continuous.
        let change = if q < 1.0 { power(t, q) } else { q * t };
        let anywhere = DerivativeBounds {
            change,
            interpolation_error: if q < 1.0 {
                change
            } else {
                0.25 * q * (power(t, q) + bend)
            },
        };
        let least_cosine = angles.hi().0.cos();
        if least_cosine < 1e-12 {
            return anywhere;
        }
        // Clear of the side, the power is smooth as well.
        let slope = q * power(least_cosine, q - 1.0).max(1.0);
        let curvature = slope * bend + q * (q - 1.0).abs() * power(least_cosine, q - 2.0) * (t * t);
        anywhere.combined(
            DerivativeBounds {
                change: slope * t,
                interpolation_error: curvature / 8.0,
            },
            f64::min,
        )
    }
}

impl ElementPattern for Cosine {
    fn closed_form(&self) -> Option<ClosedForm<'_>> {
        Some(ClosedForm::Cosine {
            exponent: self.exponent,
        })
    }

    fn largest(&self) -> f64 {
        1.0
    }

    fn rate(&self) -> f64 {
        self.exponent.sqrt()
    }

    /// With an exponent below 1 the side is steeper, and [`AxialPattern::is_vertical_at_side`] allows for that.
    fn steepest(&self) -> f64 {
        self.rate()
    }

    fn has_corners(&self) -> bool {
        self.exponent < 2.0
    }

    fn falls_from_normal(&self) -> bool {
        true
    }

    fn rear(&self) -> Rear {
        Rear::Baffled
    }

    fn mean_change(&self, tilt: Radians) -> f64 {
        axial::mean_change(self, tilt)
    }

    fn mean_power(&self, _: usize) -> f64 {
        axial::mean_power(self)
    }
}

impl AxialPattern for Cosine {
    fn value(&self, angle: Radians) -> f64 {
        power((FRAC_PI_2 - angle.0).sin().max(0.0), self.exponent)
    }

    fn inner_extremes(&self, _: Interval<Radians>, _: &mut dyn FnMut(PatternSample)) {}

    /// The square has no smooth end at the side unless it is a whole power, so the stretches then shrink toward there.
    fn inner_corners(&self) -> Vec<Radians> {
        let is_smooth_enough = self.exponent >= 2.0 || (2.0 * self.exponent).fract() == 0.0;
        let halvings = if is_smooth_enough { 0..0 } else { 3..20 };
        halvings
            .map(|halving| FRAC_PI_2 - 0.5f64.powi(halving))
            .chain([FRAC_PI_2])
            .map(Radians)
            .collect()
    }

    fn derivative_bounds(
        &self,
        angles: Interval<Radians>,
        step: Radians,
        bend: f64,
    ) -> DerivativeBounds {
        if angles.lo().0 >= FRAC_PI_2 {
            DerivativeBounds::default()
        } else if self.exponent >= 2.0 {
            self.smooth_bounds(angles, step.0, bend)
        } else {
            self.bounds_with_corner(angles, step.0, bend)
        }
    }

    fn is_vertical_at_side(&self) -> bool {
        self.exponent < 1.0
    }
}
