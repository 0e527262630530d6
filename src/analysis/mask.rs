//! Limits on the pattern over a zone of directions.

use super::chart::{Patch, Place, Tile};
use super::outline::HalfSpace;
use super::region::{Boundary, Region};
use super::scan::Scan;
use crate::array::Vector;
use crate::engine::Side;
use crate::interval::{Decibels, Degrees, Interval, Radians};

#[derive(Clone, Copy, Debug)]
pub enum Zone {
    /// A range that is left out is the scan's.
    Angles {
        azimuth: Option<Interval<Degrees>>,
        elevation: Option<Interval<Degrees>>,
    },
    /// The part of the scan at these angles from the steering direction.
    OffAxis(Interval<Degrees>),
}

#[derive(Clone, Copy, Debug)]
pub struct Mask {
    pub zone: Zone,
    /// The bound that it limits.
    pub side: Side,
    /// At the start and at the end of the zone's range. They differ only if it has just one range.
    pub limits: [Decibels; 2],
    /// The limits are joined straight against the angle's logarithm. The range must then leave out 0.
    pub is_logarithmic: bool,
    /// The limits are in dBi, and not relative to the nominal peak.
    pub is_isotropic: bool,
    /// It is judged at the yield of the random arrays, and not for all permitted errors.
    pub is_statistical: bool,
}

/// The angle that a limit changes with.
#[derive(Clone, Copy, Debug)]
enum Variable {
    Axis(usize),
    From(Vector),
}

/// A mask's limit over its first one.
#[derive(Clone, Copy, Debug)]
pub struct Slope {
    variable: Variable,
    span: Interval<Degrees>,
    rise: Decibels,
    is_logarithmic: bool,
}

/// What a search seeks: the highest upper bound or the lowest lower one, over a slope if there is one.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub side: Side,
    pub slope: Option<Slope>,
}

impl Slope {
    /// As an amplitude. It is monotonic, and level beyond the span's ends.
    fn at(&self, angle: Degrees) -> f64 {
        let [from, to] = self.span.ends();
        let angle = self.span.clamp(angle);
        let share = if self.is_logarithmic {
            (angle.0 / from.0).ln() / (to.0 / from.0).ln()
        } else {
            (angle - from).0 / (to - from).0
        };
        (self.rise * share).amplitude()
    }

    /// Over a tile that lies within `radius` of its `middle`; and the share of that change along each axis,
    /// given the tile's `lengths`.
    pub fn over(
        &self,
        tile: Tile,
        middle: Vector,
        radius: Radians,
        lengths: [f64; 2],
    ) -> (Interval, [f64; 2]) {
        let (angles, shares) = match self.variable {
            Variable::Axis(axis) => (tile[axis], [0, 1].map(|own| f64::from(own == axis))),
            Variable::From(aim) => (
                Interval::around(aim.angle_to(middle), radius).map(Radians::degrees),
                lengths.map(|length| length / (2.0 * radius.0).max(1e-300)),
            ),
        };
        (angles.map(|angle| self.at(angle)), shares)
    }
}

impl Goal {
    pub const HIGHEST: Self = Self {
        side: Side::Upper,
        slope: None,
    };

    /// The slope's value at a place of the mask's region.
    pub fn factor(&self, place: Place, direction: Vector) -> f64 {
        self.slope.map_or(1.0, |slope| {
            slope.at(match slope.variable {
                Variable::Axis(axis) => place[axis],
                Variable::From(aim) => aim.angle_to(direction).degrees(),
            })
        })
    }

    pub fn least_factor(&self) -> f64 {
        self.slope
            .map_or(1.0, |slope| slope.rise.amplitude().min(1.0))
    }
}

impl Mask {
    /// Holds the zone.
    pub fn patch(&self, scan: &Scan) -> Patch {
        let whole = scan.patch();
        match self.zone {
            Zone::Angles { azimuth, elevation } => Patch {
                azimuth: azimuth.unwrap_or(whole.azimuth),
                elevation: elevation.unwrap_or(whole.elevation),
            },
            Zone::OffAxis(_) => whole,
        }
    }

    pub fn region(&self, scan: &Scan, aim: Vector) -> Region {
        let Zone::OffAxis(angles) = self.zone else {
            return Region::of(self.patch(scan), scan.broadside);
        };
        let mut region = scan.region();
        let rims = [
            HalfSpace {
                normal: aim,
                limit: angles.lo().phasor().re,
            },
            HalfSpace {
                normal: -aim,
                limit: -angles.hi().phasor().re,
            },
        ];
        region.boundaries.extend(
            rims.into_iter()
                .filter(|rim| rim.limit < 1.0)
                .map(Boundary::Plane),
        );
        region
    }

    pub fn goal(&self, aim: Vector) -> Goal {
        let is_range = |span: &Interval<Degrees>| span.width().0 > 0.0;
        let along = match self.zone {
            Zone::OffAxis(span) => Some((Variable::From(aim), span)),
            Zone::Angles { azimuth, elevation } => [azimuth, elevation]
                .into_iter()
                .enumerate()
                .find_map(|(axis, span)| Some((Variable::Axis(axis), span.filter(is_range)?))),
        };
        let rise = self.limits[1] - self.limits[0];
        let slope = along
            .filter(|_| rise.0 != 0.0)
            .map(|(variable, span)| Slope {
                variable,
                span,
                rise,
                is_logarithmic: self.is_logarithmic,
            });
        Goal {
            side: self.side,
            slope,
        }
    }

    /// By how much a level meets the first limit. `zero` is the amplitude that 0 dB, or 0 dBi, stands for.
    pub fn margin(&self, level: f64, zero: f64) -> Decibels {
        let room = self.limits[0] - Decibels::of(level / zero.max(1e-150));
        if self.side == Side::Upper {
            room
        } else {
            -room
        }
    }
}
