//! Walks outward from one direction, to find where the nominal pattern turns.
//!
//! A walk samples the pattern about fifty times a lobe and polishes the turn that it meets. That
//! is no proof that it missed no narrower one. It need not be: the walks only *define* the
//! mainlobe, and the PSLL is then certified over all that they leave.

use std::f64::consts::FRAC_1_SQRT_2;

use super::chart::Circle;
use crate::array::{Design, Vector};
use crate::engine::Nominal;
use crate::interval::{Degrees, Radians, solve};

/// Great-circle rays give up after this many steps, which is some 400 lobes.
const MOST_RAY_STEPS: f64 = 20_000.0;
/// Walks round a circle give up after this many.
const MOST_CIRCLE_STEPS: f64 = 4e6;
/// A dip to 15 dB below a shaped beam ends it, so that a grating lobe is not taken for part of it.
pub const GAP: f64 = 0.178;

/// An angle over which the pattern changes little: about a fiftieth of a lobe. Only the array's
/// extent in the circle's own plane counts.
pub fn fine_step(design: &Design, circle: Circle) -> Degrees {
    let [_, along, across] = circle.frame();
    step_in_plane(design, [along, across])
}

/// The same for the circle with these two arms.
pub fn step_in_plane(design: &Design, [along, across]: [Vector; 2]) -> Degrees {
    let centre = design.geometry.centre();
    let extent = |position: Vector| {
        (position - centre).dot(along).powi(2) + (position - centre).dot(across).powi(2)
    };
    let radius = design
        .geometry
        .positions()
        .map(extent)
        .fold(0.0, f64::max)
        .sqrt();
    step_for(design.wavenumber() * radius + design.pattern.rate())
}

/// The same for a pattern that changes at this rate, as [`Design::rate`] gives it.
pub fn step_for(rate: f64) -> Degrees {
    Degrees(Radians(1.0 / (16.0 * rate)).degrees().0.min(0.25))
}

#[derive(Clone, Copy)]
enum Path {
    /// Round a circle, toward rising angles if `way` is 1 and falling ones if it is -1.
    Round {
        circle: Circle,
        start: Degrees,
        way: f64,
    },
    /// Along the great circle with this unit tangent.
    Great { start: Vector, tangent: Vector },
}

/// The nominal pattern along a path. Angles count from the path's start.
#[derive(Clone, Copy)]
pub struct Ray<'a> {
    nominal: &'a Nominal,
    path: Path,
    pub step: Degrees,
    limit: Degrees,
}

impl<'a> Ray<'a> {
    /// The two ways round a circle: toward falling angles, then toward rising ones.
    pub fn both_ways(nominal: &'a Nominal, circle: Circle, start: Degrees) -> [Self; 2] {
        let step = fine_step(nominal.design(), circle);
        let limit = Degrees(360f64.min(MOST_CIRCLE_STEPS * step.0));
        [-1.0, 1.0].map(|way| Self {
            nominal,
            path: Path::Round { circle, start, way },
            step,
            limit,
        })
    }

    /// Along the great circle with a unit tangent, for up to half a turn.
    pub fn great(nominal: &'a Nominal, start: Vector, tangent: Vector, step: Degrees) -> Self {
        let limit = Degrees(180f64.min(MOST_RAY_STEPS * step.0));
        Self {
            nominal,
            path: Path::Great { start, tangent },
            step,
            limit,
        }
    }

    pub fn direction(&self, angle: Degrees) -> Vector {
        match self.path {
            Path::Round { circle, start, way } => circle.direction(start + angle * way),
            Path::Great { start, tangent } => {
                let turn = angle.phasor();
                start * turn.re + tangent * turn.im
            }
        }
    }

    pub fn level(&self, angle: Degrees) -> f64 {
        self.nominal.level(self.direction(angle))
    }

    /// The first minimum from an angle on; none if the level falls or stays flat to the ray's end.
    pub fn next_minimum(&self, from: Degrees) -> Option<Degrees> {
        self.next_turn(from, |level| level)
    }

    /// The first maximum likewise.
    pub fn next_maximum(&self, from: Degrees) -> Option<Degrees> {
        self.next_turn(from, |level| 1.0 / (1.0 + level))
    }

    /// The first minimum of `measure` of the level, which must not be negative.
    fn next_turn(&self, from: Degrees, measure: impl Fn(f64) -> f64) -> Option<Degrees> {
        let step = self.step.0;
        let value_at = |ahead: f64| measure(self.level(from + Degrees(ahead)));
        let mut lowest = value_at(0.0);
        let mut lowest_at = 0.0;
        let rounding = 1e-13 * lowest;
        let steps = ((self.limit - from).0 / step).ceil() as usize + 1;
        for ahead in (1..=steps).map(|index| index as f64 * step) {
            let value = value_at(ahead);
            if value > lowest + rounding || value == 0.0 {
                let before = (lowest_at - step).max(0.0);
                let (ahead, _) =
                    solve::maximum(|ahead| -value_at(ahead), before, ahead, 1e-9 * step);
                return Some(from + Degrees(ahead));
            }
            if value <= lowest {
                lowest = value;
                lowest_at = ahead;
            }
        }
        None
    }

    /// Angles and levels across a shaped beam, up to the first in a [`GAP`] or out of the scan.
    /// A ray that starts outside the scan is not stopped by it.
    pub fn plateau(&self, in_scan: impl Fn(Vector) -> bool) -> Vec<(Degrees, f64)> {
        let starts_inside = in_scan(self.direction(Degrees(0.0)));
        let mut samples = Vec::new();
        let mut highest: f64 = 0.0;
        for index in 0..=(self.limit.0 / self.step.0) as usize {
            let angle = self.step * index as f64;
            let level = self.level(angle);
            samples.push((angle, level));
            highest = highest.max(level);
            if level < GAP * highest || (starts_inside && !in_scan(self.direction(angle))) {
                break;
            }
        }
        samples
    }

    /// The outermost angle of the [`Self::plateau`] that is within 3 dB of the peak, or else 0.
    pub fn last_half_power(&self, peak_level: f64, in_scan: impl Fn(Vector) -> bool) -> Degrees {
        let last = self
            .plateau(in_scan)
            .into_iter()
            .rfind(|sample| sample.1 >= FRAC_1_SQRT_2 * peak_level);
        last.map_or(Degrees(0.0), |sample| sample.0)
    }
}
