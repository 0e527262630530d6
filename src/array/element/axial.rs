//! Real patterns that depend only on the angle α between the element's normal and the source.
//!
//! A tilt then only moves α, so the bounds are exact. Code that relies on this symmetry must get an [`AxialPattern`]
//! from [`super::pattern::Pattern::axial`], and so cannot be handed a pattern that lacks the symmetry.

use std::f64::consts::{FRAC_PI_2, PI};

use super::properties::{DerivativeBounds, ElementPattern};
use crate::array::{Broadside, Vector};
use crate::interval::Interval;
use crate::math::quadrature::gauss_legendre;
use crate::math::{Degrees, Radians, solve};

/// An angle α is off by at most this from rounding.
const ANGLE_ROUNDING: Radians = Radians(2e-15);

/// A pattern's amplitude at an angle off the normal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PatternSample {
    pub angle: Radians,
    pub value: f64,
}

pub trait AxialPattern: ElementPattern {
    /// The amplitude, which may be negative.
    fn value(&self, angle: Radians) -> f64;

    /// Must hand over every local extreme that lies among these angles. More samples from among them do no harm.
    fn inner_extremes(&self, angles: Interval<Radians>, offer: &mut dyn FnMut(PatternSample));

    /// The angles between the two poles at which the pattern is not smooth, in order.
    fn inner_corners(&self) -> Vec<Radians>;

    /// Must hold for any step of at most this length over which α stays among `angles`. `bend` bounds the direction's
    /// second derivative over the step.
    fn derivative_bounds(
        &self,
        angles: Interval<Radians>,
        step: Radians,
        bend: f64,
    ) -> DerivativeBounds;

    /// Whether α is a signed azimuth from the normal. Such a pattern describes the plane of zero elevation alone.
    fn is_sided(&self) -> bool {
        false
    }

    /// The angles that have a value, if some have none.
    fn partial_coverage(&self) -> Option<Interval<Radians>> {
        None
    }

    /// Whether all these angles have a value.
    fn covers(&self, _angles: Interval<Radians>) -> bool {
        true
    }

    /// Whether the slope grows without limit toward 90°, so that the last bit of α shows in the level.
    fn is_vertical_at_side(&self) -> bool {
        false
    }
}

impl dyn AxialPattern {
    /// α for an element with this normal.
    pub fn angle(&self, normal: Vector, toward: Vector, broadside: Broadside) -> Radians {
        if self.is_sided() {
            (broadside.bearing(toward).azimuth - broadside.bearing(normal).azimuth)
                .wrapped()
                .radians()
        } else {
            normal.angle_to(toward)
        }
    }

    /// The α that a normal can take within a cone about the one that gives `angle`.
    pub fn angles(&self, angle: Radians, cone: Radians) -> Interval<Radians> {
        if self.is_sided() {
            // A cone that reaches the pole holds every azimuth.
            Interval::around(
                angle,
                if cone.0 < FRAC_PI_2 {
                    cone
                } else {
                    Radians(PI)
                },
            )
        } else {
            Interval::around(angle, cone).map(|end| Radians(end.0.clamp(0.0, PI)))
        }
    }

    /// The lowest and the highest response among the angles.
    fn extremes(&self, angles: Interval<Radians>) -> [PatternSample; 2] {
        let [first, last] = angles.ends();
        let mut lowest = PatternSample {
            angle: first,
            value: self.value(first),
        };
        let mut highest = lowest;
        let mut offer = |sample: PatternSample| {
            if sample.value < lowest.value {
                lowest = sample;
            }
            if sample.value > highest.value {
                highest = sample;
            }
        };
        if angles.width().0 > 0.0 {
            offer(PatternSample {
                angle: last,
                value: self.value(last),
            });
            self.inner_extremes(angles, &mut offer);
        }
        [lowest, highest]
    }

    /// Exactly the amplitudes within a cone.
    pub fn amplitudes(&self, angle: Radians, cone: Radians) -> Interval {
        let [lowest, highest] = self.extremes(self.angles(angle, cone));
        Interval::new(lowest.value, highest.value)
    }

    /// The same with room for the rounding of α, where that shows.
    pub fn range(&self, angle: Radians, cone: Radians) -> Interval {
        self.amplitudes(
            angle,
            if self.is_vertical_at_side() {
                cone + ANGLE_ROUNDING
            } else {
                cone
            },
        )
    }

    /// The largest size of any value at least this far off the normal. The pattern must not be sided.
    pub fn largest_beyond(&self, nearest: Radians) -> f64 {
        let angles = Interval::new(Radians(nearest.0.max(0.0)), Radians(PI));
        self.range(angles.mid(), angles.half_width()).magnitude()
    }

    /// For a path of at most this `length` over which α stays within `radius` of `angle`.
    pub fn derivative_bounds_near(
        &self,
        angle: Radians,
        radius: Radians,
        length: Radians,
        bend: f64,
    ) -> DerivativeBounds {
        self.derivative_bounds(self.angles(angle, radius), length, bend)
    }

    /// The amplitude within a cone about `normal` that is nearest to `wanted`, and a normal that gives that amplitude.
    pub fn tilt_for(
        &self,
        [normal, toward]: [Vector; 2],
        broadside: Broadside,
        cone: Radians,
        wanted: f64,
    ) -> (f64, Vector) {
        // Find the nearest amplitude that a tilt can give.
        let upright_angle = self.angle(normal, toward, broadside);
        let upright = self.value(upright_angle);
        let [lowest, highest] = self.extremes(self.angles(upright_angle, cone));
        let amplitude = Interval::new(lowest.value, highest.value).clamp(wanted);

        // That amplitude lies between the upright one and an extreme, so some α between the two has it.
        let extreme = if amplitude > upright { highest } else { lowest };
        let angle = if (amplitude - upright).abs() <= 1e-15 {
            upright_angle
        } else if (amplitude - extreme.value).abs() <= 1e-15 {
            extreme.angle
        } else {
            Radians(solve::root(
                |angle| self.value(Radians(angle)) - amplitude,
                upright_angle.0,
                extreme.angle.0,
            ))
        };

        // Turn the normal toward the source or away from it.
        let sideways = broadside.tilt_axis(normal, Degrees(0.0));
        let axis = normal
            .cross(toward)
            .unit()
            .filter(|_| !self.is_sided())
            .unwrap_or(sideways);
        let tilt = Interval::around(Radians(0.0), cone).clamp(upright_angle - angle);
        (amplitude, normal.turned(axis, tilt))
    }

    /// Angles α, each with its share of the sphere, by Gauss's rule of this `order` on short stretches. Each
    /// stretch ends at any corner, and spans at most 8 radians of the phase of a squared pattern with this rate.
    pub fn rings(&self, order: usize, rate: f64) -> Vec<(Radians, f64)> {
        let rule = gauss_legendre(order);
        let mut rings = Vec::new();
        for [from, to] in [vec![Radians(0.0)], self.inner_corners(), vec![Radians(PI)]]
            .concat()
            .array_windows()
        {
            let stretches = ((to.0 - from.0) * (0.25 * rate).max(16.0 / PI)).ceil();
            let half = 0.5 * (to.0 - from.0) / stretches;
            for middle in
                (0..stretches as usize).map(|index| from.0 + half * (2 * index + 1) as f64)
            {
                rings.extend(rule.iter().map(|(place, weight)| {
                    let angle = Radians(middle + half * place);
                    (angle, 0.5 * half * weight * angle.0.sin())
                }));
            }
        }
        rings
    }
}

/// For [`ElementPattern::mean_change`]. This is an upper sum: each ring counts with the largest difference between a
/// value in the ring and one within the tilt of the ring.
pub fn mean_change(pattern: &dyn AxialPattern, tilt: Radians) -> f64 {
    /// Each is 0.025° wide, which overstates a tilt of 1° by 2.5 %.
    const RINGS: u32 = 7200;
    let half = Radians(0.5 * PI / f64::from(RINGS));
    let of_ring = |index: u32| {
        let middle = half * f64::from(2 * index + 1);
        let change = pattern
            .range(middle, tilt + half)
            .plus(pattern.range(middle, half).scaled(-1.0))
            .magnitude();
        middle.0.sin() * half.0.sin() * change * change
    };
    (0..RINGS).map(of_ring).sum::<f64>().sqrt()
}

/// For [`ElementPattern::mean_power`]. The integral runs between the pattern's own corners, so no beam is too narrow.
pub fn mean_power(pattern: &dyn AxialPattern) -> f64 {
    let rings = pattern.rings(12, pattern.rate());
    rings
        .into_iter()
        .map(|(angle, share)| share * pattern.value(angle).powi(2))
        .sum()
}
