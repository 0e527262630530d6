//! One element's response to one line of sight. The bounds, the witnesses and the proof between
//! samples ask for nothing else of an element pattern:
//!
//! | question | method | must guarantee |
//! |---|---|---|
//! | what is it? | [`Response::value`] | |
//! | what can a tilt make of it? | [`Response::range`] | to hold the value for every normal in the cone |
//! | which tilt does that? | [`Response::tilt_for`] | a normal in the cone |
//! | how fast does it change? | [`Response::derivative_bounds`] | to bound every path that it is asked about |
//!
//! The kernel has quicker ways to the first two for real patterns, which tests hold to these.

use std::f64::consts::PI;

use super::field::Mount;
use super::pattern::Pattern;
use super::sample::DerivativeBounds;
use crate::array::space::{Broadside, Vector};
use crate::interval::Interval;
use crate::math::{Complex, Degrees, Radians, simd, solve};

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

#[derive(Clone, Copy)]
pub struct Response<'a> {
    pattern: &'a Pattern,
    broadside: Broadside,
    normal: Vector,
    toward: Vector,
    /// α.
    angle: Radians,
    /// For a solver's pattern, the element's mount and the line of sight in its axes.
    mounted: Option<(&'a Mount, Vector)>,
}

impl<'a> Response<'a> {
    /// For the element with this index. Both vectors have a length of 1.
    pub fn new(
        pattern: &'a Pattern,
        index: usize,
        broadside: Broadside,
        normal: Vector,
        toward: Vector,
    ) -> Self {
        let mount = if let Pattern::Field(fields) = pattern {
            fields.mounts.get(index)
        } else {
            None
        };
        let mounted = mount.map(|mount| (mount, mount.look(normal, toward)));
        let angle = if pattern.is_omni() || mounted.is_some() {
            Radians(0.0)
        } else {
            pattern.angle(normal, toward, broadside)
        };
        Self {
            pattern,
            broadside,
            normal,
            toward,
            angle,
            mounted,
        }
    }

    /// The angle α off the normal.
    pub fn angle(self) -> Radians {
        self.angle
    }

    /// The same element's response at another α, to ask for its range or derivative bounds there.
    pub fn at_angle(self, angle: Radians) -> Self {
        Self { angle, ..self }
    }

    /// Whether the element's table or file has this direction.
    pub fn is_known(self) -> bool {
        match (self.pattern, self.mounted) {
            (Pattern::Table(table), _) => table.covers(Interval::point(self.angle)),
            (_, mounted) => {
                mounted.is_none_or(|(mount, look)| mount.grid.covers(look, Radians(0.0)))
            }
        }
    }

    /// The chosen polarisation and the other, which only a solver's pattern has.
    pub fn polarisations(self) -> [Complex; 2] {
        let Some((mount, look)) = self.mounted else {
            return [self.value().complex(), Complex::ZERO];
        };
        let (parts, phase) = mount.value(look);
        parts.map(|part| part * simd::phasor(phase.turns()))
    }

    pub fn value(self) -> Polar {
        if let Some((mount, look)) = self.mounted {
            let ([part, _], phase) = mount.value(look);
            return Polar {
                amplitude: part.norm_sqr().sqrt(),
                phase: phase + Radians(part.arg()),
            };
        }
        Polar {
            amplitude: self.pattern.value(self.angle),
            phase: Radians(0.0),
        }
    }

    /// The values within a cone of this half-angle, with room for the rounding of α.
    pub fn range(self, cone: Radians) -> Polar<Interval, Interval<Radians>> {
        if let Some((mount, look)) = self.mounted {
            let value = self.value();
            let (amplitude, turn) = mount.range(look, value.amplitude, cone);
            return Polar {
                amplitude,
                phase: Interval::around(value.phase, turn),
            };
        }
        Polar {
            amplitude: self.pattern.range(self.angle, cone),
            phase: Interval::default(),
        }
    }

    /// The amplitudes of a real pattern within a cone, with no such room.
    pub fn amplitudes(self, cone: Radians) -> Interval {
        let [low, high] = self.pattern.extremes(self.pattern.angles(self.angle, cone));
        Interval::new(low.value, high.value)
    }

    /// The largest size of any value at least this far off the normal. The pattern must be the
    /// same all round its normal.
    pub fn largest_beyond(self, nearest: Radians) -> f64 {
        let angles = Interval::new(Radians(nearest.0.max(0.0)), Radians(PI));
        self.pattern
            .range(angles.mid(), angles.half_width())
            .magnitude()
    }

    /// For a path of at most this `length` that stays within `radius` of the line of sight. `bend`
    /// bounds the path's second derivative.
    pub fn derivative_bounds(
        self,
        radius: Radians,
        length: Radians,
        bend: f64,
    ) -> DerivativeBounds {
        if let Some((mount, look)) = self.mounted {
            return mount.derivative_bounds(look, radius, length, bend);
        }
        self.pattern
            .derivative_bounds(self.pattern.angles(self.angle, radius), length, bend)
    }

    /// The most that the gradient differs between two lines of sight within `radius` of this one. A
    /// interpolation error is at least an eighth of a step times the change of slope over it, for every pattern
    /// whose slope is finite.
    pub fn gradient_spread(self, radius: Radians) -> f64 {
        let is_at_side = (self.angle.0 - 0.5 * PI).abs() <= radius.0 + 1e-12;
        if is_at_side && matches!(self.pattern, Pattern::Cosine { exponent } if *exponent < 1.0) {
            return f64::INFINITY;
        }
        let diameter = 2.0 * radius.0;
        8.0 * self
            .derivative_bounds(radius, Radians(diameter), diameter * diameter)
            .interpolation_error
            / diameter
    }

    /// For a real pattern, the amplitude within a cone that is nearest to `wanted`, and a normal that gives it.
    pub fn tilt_for(self, cone: Radians, wanted: f64) -> (f64, Vector) {
        let pattern = self.pattern;
        let [low, high] = pattern.extremes(pattern.angles(self.angle, cone));
        let upright = pattern.value(self.angle);
        let amplitude = Interval::new(low.value, high.value).clamp(wanted);
        let end = if amplitude > upright { high } else { low };
        let angle = match amplitude {
            _ if (amplitude - upright).abs() <= 1e-15 => self.angle,
            _ if (amplitude - end.value).abs() <= 1e-15 => end.angle,
            _ => Radians(solve::root(
                |angle| pattern.value(Radians(angle)) - amplitude,
                self.angle.0,
                end.angle.0,
            )),
        };
        let sideways = self.broadside.tilt_axis(self.normal, Degrees(0.0));
        let axis = self
            .normal
            .cross(self.toward)
            .unit()
            .filter(|_| !pattern.is_sided())
            .unwrap_or(sideways);
        let tilt = Interval::around(Radians(0.0), cone).clamp(self.angle - angle);
        (amplitude, self.normal.turned(axis, tilt))
    }
}
