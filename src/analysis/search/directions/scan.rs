//! The directions that a pattern is tabulated in.
//!
//! A scan is a grid of two axes, in angles or in direction cosines. The tables take its points. The
//! searches take its [`Region`], which is every direction between its ends.

use super::plane::Plane;
use std::ops::Range;

use super::contour::HalfSpace;
use super::coordinates::{AngularRange, Circle, CoordinateSystem};
use super::region::{Boundary, Region};
use crate::array::{Bearing, Broadside, Vector};
use crate::interval::Interval;
use crate::math::{Degrees, Radians, rounded};

/// A range of values with both its ends, worked out on demand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Steps {
    pub first: f64,
    pub last: f64,
    pub count: usize,
    pub rule: Rule,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// `(start + index · stride) / over`. With whole numbers this rounds once, to the decimal that
    /// a person expects.
    Even {
        start: f64,
        stride: f64,
        over: f64,
    },
    Logarithmic,
}

impl Steps {
    pub fn single(value: f64) -> Self {
        Self {
            first: value,
            last: value,
            count: 1,
            rule: Rule::Logarithmic,
        }
    }

    /// From `-end` to `end`, in this many steps on each side of zero.
    pub fn either_way(end: f64, steps: usize) -> Self {
        let rule = Rule::Even {
            start: -(steps as f64),
            stride: 1.0,
            over: steps as f64 / end,
        };
        Self {
            first: -end,
            last: end,
            count: 2 * steps + 1,
            rule,
        }
    }

    pub fn value(&self, index: usize) -> f64 {
        match self.rule {
            _ if index == 0 => self.first,
            _ if index + 1 >= self.count => self.last,
            Rule::Even {
                start,
                stride,
                over,
            } => (start + index as f64 * stride) / over,
            Rule::Logarithmic => rounded(
                self.first * (self.last / self.first).powf(index as f64 / (self.count - 1) as f64),
                13,
            ),
        }
    }

    pub fn span(&self) -> Interval {
        Interval::new(self.first, self.last)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Scan {
    pub broadside: Broadside,
    /// The axes are the direction cosines u and v, not azimuth and elevation in degrees.
    pub cosines: bool,
    pub axes: [Steps; 2],
    /// It is the front hemisphere or the sphere around a line along x, whose beam is a fan about that axis.
    pub is_about_x: bool,
    /// The normal of a plane in which the beam has a mirror image that is no sidelobe.
    pub mirror: Option<Vector>,
    /// For a scan in metres. The axes are then lengths along this line or plane.
    pub plane: Option<Plane>,
}

/// One row's direction.
#[derive(Clone, Copy, Debug)]
pub struct ScanPoint {
    pub bearing: Bearing,
    pub direction: Vector,
    pub u: f64,
    pub v: f64,
}

fn arcsine(sine: f64) -> Degrees {
    Radians(if sine.is_nan() {
        0.0
    } else {
        sine.clamp(-1.0, 1.0).asin()
    })
    .degrees()
}

impl Scan {
    pub fn new(broadside: Broadside, cosines: bool, axes: [Steps; 2]) -> Self {
        Self {
            broadside,
            cosines,
            axes,
            is_about_x: false,
            mirror: None,
            plane: None,
        }
    }

    /// For a scan about x, its cut at zero elevation.
    pub fn plane_of_line(&self) -> Option<Self> {
        self.is_about_x
            .then(|| Self::new(self.broadside, false, [self.axes[0], Steps::single(0.0)]))
    }

    /// The grid's size, with the points of a u-v map that are out of sight.
    pub fn len(&self) -> usize {
        self.axes[0].count * self.axes[1].count
    }

    pub fn is_map(&self) -> bool {
        self.axes.iter().all(|axis| axis.count > 1)
    }

    /// The direction at a grid index, the first axis running fastest, if it is in sight.
    pub fn look(&self, index: usize) -> Option<ScanPoint> {
        let a = self.axes[0].value(index % self.axes[0].count);
        let b = self.axes[1].value(index / self.axes[0].count);
        if let Some(plane) = self.plane {
            let mut point = plane.middle();
            (point.0[plane.axes[0]], point.0[plane.axes[1]]) = (a, b);
            let [u, _, v] = self
                .broadside
                .swap((point - plane.origin).unit().unwrap_or_default())
                .0;
            return Some(ScanPoint {
                bearing: plane.bearing(point),
                direction: plane.direction_of(point),
                u,
                v,
            });
        }
        if !self.cosines {
            let bearing = Bearing::new(Degrees(a), Degrees(b));
            let direction = self.broadside.direction(bearing);
            return Some(ScanPoint {
                bearing,
                direction,
                u: direction.0[0],
                v: direction.dot(self.broadside.up()),
            });
        }
        let forward = 1.0 - a * a - b * b;
        (forward >= -1e-15).then(|| {
            let direction = self.broadside.swap(Vector([
                a,
                if forward > 1e-15 { forward.sqrt() } else { 0.0 },
                b,
            ]));
            ScanPoint {
                bearing: self.broadside.bearing(direction),
                direction,
                u: a,
                v: b,
            }
        })
    }

    pub fn looks(&self, indices: Range<usize>) -> Vec<ScanPoint> {
        indices.filter_map(|index| self.look(index)).collect()
    }

    /// About how many rows there are; exactly, unless part of a large u-v grid is out of sight.
    pub fn visible(&self) -> usize {
        if !self.cosines {
            return self.len();
        }
        let tried = self.len().min(4001);
        let seen = (0..tried)
            .filter(|trial| self.look(trial * self.len() / tried).is_some())
            .count();
        seen * self.len() / tried
    }

    /// The smallest angular range that holds the scan.
    pub fn angular_range(&self) -> AngularRange {
        if self.plane.is_some() {
            return AngularRange::sphere();
        }
        let [first, second] = self.axes.map(|axis| axis.span());
        if !self.cosines {
            return AngularRange {
                azimuth: first.map(Degrees),
                elevation: second.map(Degrees),
            };
        }
        let highest = (1.0 - first.clamp(0.0).powi(2)).sqrt();
        let second = second.map(|v| v.clamp(-highest, highest));
        let azimuths = |v: f64| first.map(|u| arcsine(u / (1.0 - v * v).sqrt()));
        let widest = azimuths(second.magnitude());
        AngularRange {
            azimuth: azimuths(second.clamp(0.0))
                .including(widest.lo())
                .including(widest.hi()),
            elevation: second.map(arcsine),
        }
    }

    /// The direction of a place that the study names.
    pub fn direction(&self, bearing: Bearing) -> Vector {
        self.plane.zip(bearing.point).map_or_else(
            || self.broadside.direction(bearing),
            |(plane, point)| plane.direction_of(point),
        )
    }

    /// The inverse of that.
    pub fn bearing(&self, direction: Vector) -> Bearing {
        self.plane.map_or_else(
            || self.broadside.bearing(direction),
            |plane| plane.bearing(plane.point_of(direction)),
        )
    }

    /// The same direction as the scan would name it: with its azimuth in the scan's range, or else
    /// on the turn that is nearest to it.
    pub fn named(&self, bearing: Bearing) -> Bearing {
        if bearing.point.is_some() {
            return bearing;
        }
        let elevation = bearing.elevation.wrapped();
        let Bearing {
            azimuth, elevation, ..
        } = if elevation.0.abs() > 90.0 {
            Bearing::new(
                bearing.azimuth + Degrees(180.0),
                (Degrees(180.0) - elevation).wrapped(),
            )
        } else {
            Bearing {
                elevation,
                ..bearing
            }
        };
        Bearing::new(
            self.angular_range().azimuth.nearest_turn(azimuth),
            elevation,
        )
    }

    /// The same for a peak, whose point is known to about half the digits of its level.
    pub fn tidied(&self, bearing: Bearing) -> Bearing {
        let tidy = |angle: Degrees| Degrees((angle.0 * 1e6).round() / 1e6);
        let rounded = |bearing: Bearing| Bearing {
            azimuth: tidy(bearing.azimuth),
            elevation: tidy(bearing.elevation),
            point: bearing
                .point
                .map(|point| Vector(point.0.map(|length| (length * 1e9).round() / 1e9 + 0.0))),
        };
        rounded(self.named(rounded(bearing)))
    }

    /// The circle that a cut lies on, and its stretch of it.
    pub fn cut(&self) -> Option<(Circle, Interval<Degrees>)> {
        let angular_range = self.angular_range();
        let coordinate_system = CoordinateSystem::Angles(self.broadside);
        Some(match self.axes.map(|axis| axis.count > 1) {
            _ if self.plane.is_some() => return None,
            [true, true] => return None,
            [_, false] => (
                Circle {
                    coordinate_system,
                    axis: 0,
                    held: angular_range.elevation.lo(),
                },
                angular_range.azimuth,
            ),
            [false, true] if !self.cosines => (
                Circle {
                    coordinate_system,
                    axis: 1,
                    held: angular_range.azimuth.lo(),
                },
                angular_range.elevation,
            ),
            [false, true] => {
                let u = self.axes[0].first;
                let circle = Circle {
                    coordinate_system: CoordinateSystem::Cone {
                        broadside: self.broadside,
                        u,
                    },
                    axis: 0,
                    held: Degrees(0.0),
                };
                (
                    circle,
                    self.axes[1]
                        .span()
                        .map(|v| arcsine(v / (1.0 - u * u).sqrt())),
                )
            }
        })
    }

    /// Every direction from end to end of the scan, not only its samples.
    pub fn region(&self) -> Region {
        if let Some(plane) = self.plane {
            return Region::of_plane(plane);
        }
        let angular_range = self.angular_range();
        if let Some((circle, span)) = self.cut() {
            return Region {
                coordinate_system: circle.coordinate_system,
                tiles: vec![circle.tile(span)],
                boundaries: Vec::new(),
                angular_range,
            };
        }
        if self.is_about_x {
            // A hemisphere and a sphere have the same rectangle in both coordinate systems.
            return Region {
                coordinate_system: CoordinateSystem::AboutX(self.broadside),
                ..Region::of(angular_range, self.broadside)
            };
        }
        let across = self.axes[0].span();
        let sides = [(Vector::X, across.hi()), (-Vector::X, -across.lo())]
            .into_iter()
            .filter(|side| self.cosines && side.1 < 1.0);
        Region {
            boundaries: sides
                .map(|(normal, limit)| Boundary::Plane(HalfSpace { normal, limit }))
                .collect(),
            ..Region::of(angular_range, self.broadside)
        }
    }
}
