//! What the piston and the rectangular element share: a flat face, and a raised cosine that fades it toward the rear.

use std::f64::consts::{FRAC_PI_2, PI};

use super::properties::{DerivativeBounds, LAST_BAFFLED, Rear, STEEPEST_EDGE};
use crate::interval::Interval;
use crate::math::Radians;

/// The angles off the normal between which the element fades to nothing, if it does.
pub type Rolloff = Option<Interval<Radians>>;

/// What the roll-off adds to a pattern's rate.
pub fn rate(rolloff: Rolloff) -> f64 {
    rolloff.map_or(0.0, |zone| (0.5 / zone.width().0).min(STEEPEST_EDGE))
}

pub fn rear(rolloff: Rolloff) -> Rear {
    match rolloff {
        None => Rear::Mirror,
        Some(zone) if zone.hi().degrees().0 <= LAST_BAFFLED.0 + 1e-9 => Rear::Baffled,
        Some(_) => Rear::Own,
    }
}

/// Bounds at any angle for a face times its roll-off. The face's pattern is a mean of plane waves, so its derivatives
/// are bounded by `slope`, the wavenumber times the face's largest rms extent along any axis.
///
/// The roll-off is a function of α, whose second derivative is at most `(bend + step²) / sin α`. Toward a pole the
/// roll-off's own slope fades as fast as that grows.
pub fn derivative_bounds(
    slope: f64,
    rolloff: Rolloff,
    step: Radians,
    bend: f64,
) -> DerivativeBounds {
    let square = step.0 * step.0;
    let rate = rolloff.map_or(0.0, |zone| PI / zone.width().0);
    let sine = rolloff.map_or(1.0, |zone| {
        zone.lo().0.sin().min(zone.hi().0.sin()).max(1e-300)
    });
    let window_slope = 0.5 * rate;
    let window_curve = 0.5 * rate * rate;
    let through_angle = (window_slope / sine).min(FRAC_PI_2 * window_curve) * (bend + square);
    let curve = (slope * slope + 2.0 * slope * window_slope + window_curve) * square
        + slope * bend
        + through_angle;
    DerivativeBounds {
        change: (slope + window_slope) * step.0,
        interpolation_error: curve / 8.0,
    }
}
