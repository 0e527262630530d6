//! Coordinates on the sphere of directions.
//!
//! A coordinate system turns a *point*, two angles, into a direction. A *tile* is a rectangle of points. Along
//! either axis the direction moves round a circle, which gives the bounds on its derivatives that
//! the proof between samples needs.

use super::plane::Plane;
use serde::{Deserialize, Serialize};

use crate::array::errors::tolerance::{Limits, Tolerances};
use crate::array::{Bearing, Broadside, Geometry, Vector};
use crate::engine::between_samples::interpolation_error::Step;
use crate::interval::Interval;
use crate::math::{Degrees, Metres, Radians};
use crate::pattern::SystemPattern;

pub type Coordinates = [Degrees; 2];
pub type Tile = [Interval<Degrees>; 2];

/// Up to four tiles that cover what a `hole` leaves of the `whole`. Slivers from rounding are left out.
pub fn tiles_around(whole: Tile, hole: Tile) -> Vec<Tile> {
    let hole = [0, 1].map(|axis| hole[axis].map(|end| whole[axis].clamp(end)));
    let beside = |axis: usize| {
        [
            Interval::new(whole[axis].lo(), hole[axis].lo()),
            Interval::new(hole[axis].hi(), whole[axis].hi()),
        ]
    };
    let tiles = [
        beside(1).map(|side| [whole[0], side]),
        beside(0).map(|side| [side, hole[1]]),
    ];
    tiles
        .into_iter()
        .flatten()
        .filter(|tile| tile.iter().all(|side| side.width().0 > 1e-6))
        .collect()
}

/// Two angles that name a direction. Each alone moves it round a circle.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum CoordinateSystem {
    /// Azimuth and elevation.
    Angles(Broadside),
    /// Only the first is used: it turns about the x axis at a fixed direction cosine `u`.
    Cone { broadside: Broadside, u: f64 },
    /// The turn about the x axis, from broadside upward; and the angle toward +x. A line along x has one array
    /// factor all along the first.
    AboutX(Broadside),
    /// Only the first is used: it turns round any circle, from the first of two perpendicular arms to the second.
    Arc {
        broadside: Broadside,
        centre: Vector,
        arms: [Vector; 2],
    },
    /// These two move a near source along straight lines, and name points.
    Plane(Plane),
}

/// Mirrors a vector, so that x takes the point of the array's upward axis.
fn swap_side_and_up(broadside: Broadside, vector: Vector) -> Vector {
    let [side, forward, up] = broadside.swap(vector).0;
    broadside.swap(Vector([up, forward, side]))
}

/// The two halves of a tile that is cut across one of its axes.
pub fn halves_of(tile: Tile, axis: usize) -> [Tile; 2] {
    tile[axis].halves().map(|half| {
        let mut part = tile;
        part[axis] = half;
        part
    })
}

impl CoordinateSystem {
    pub fn broadside(self) -> Broadside {
        match self {
            Self::Angles(broadside)
            | Self::AboutX(broadside)
            | Self::Cone { broadside, .. }
            | Self::Arc { broadside, .. } => broadside,
            Self::Plane(plane) => plane.broadside,
        }
    }

    /// The inverse of [`Self::direction`], if the coordinate system holds the direction.
    pub fn coordinates(self, direction: Vector) -> Option<Coordinates> {
        match self {
            Self::Plane(plane) => {
                let coordinates = plane.coordinates(plane.point_of(direction));
                ((self.direction(coordinates) - direction).length() < 1e-12).then_some(coordinates)
            }
            Self::Angles(broadside) => {
                let bearing = broadside.bearing(direction);
                Some([bearing.azimuth, bearing.elevation])
            }
            Self::AboutX(broadside) => {
                Self::Angles(broadside).coordinates(swap_side_and_up(broadside, direction))
            }
            Self::Arc {
                arms: [along, across],
                ..
            } => {
                let coordinates = [
                    Radians(direction.dot(across).atan2(direction.dot(along))).degrees(),
                    Degrees(0.0),
                ];
                ((self.direction(coordinates) - direction).length() < 1e-14).then_some(coordinates)
            }
            Self::Cone { broadside, u } => {
                let [side, forward, up] = broadside.swap(direction).0;
                ((side - u).abs() < 1e-14)
                    .then(|| [Radians(up.atan2(forward)).degrees(), Degrees(0.0)])
            }
        }
    }
    pub fn direction(self, coordinates: Coordinates) -> Vector {
        match self {
            Self::Plane(plane) => plane.direction_of(plane.point(coordinates)),
            Self::Angles(broadside) => {
                broadside.direction(Bearing::new(coordinates[0], coordinates[1]))
            }
            Self::AboutX(broadside) => {
                swap_side_and_up(broadside, Self::Angles(broadside).direction(coordinates))
            }
            Self::Arc {
                centre,
                arms: [along, across],
                ..
            } => {
                let turn = coordinates[0].phasor();
                centre + along * turn.re + across * turn.im
            }
            Self::Cone { broadside, u } => {
                let round = coordinates[0].phasor() * (1.0 - u * u).sqrt();
                broadside.swap(Vector([u, round.re, round.im]))
            }
        }
    }

    pub fn bearing(self, coordinates: Coordinates) -> Bearing {
        match self {
            Self::Angles(_) => Bearing::new(coordinates[0], coordinates[1]),
            Self::Plane(plane) => plane.bearing(plane.point(coordinates)),
            _ => self.broadside().bearing(self.direction(coordinates)),
        }
    }

    /// About how fast a pattern can change, per radian along each axis.
    pub fn rates(self, nominal: &SystemPattern) -> [f64; 2] {
        let broadside = self.broadside();
        match self {
            Self::Angles(_) | Self::Cone { .. } => [nominal.rate(); 2],
            Self::AboutX(_) => [
                nominal.rate_in_plane([broadside.forward(), broadside.up()]) + 1.0,
                nominal.rate(),
            ],
            Self::Plane(plane) => {
                [0, 1].map(|own| nominal.finest().map(|design| plane.rate(design, own)).sum())
            }
            Self::Arc { arms, .. } => [nominal.rate_in_plane(arms) + 1.0; 2],
        }
    }

    /// A step across the tile along one axis, wherever along the other it is taken.
    pub fn step(self, tile: Tile, axis: usize) -> Step {
        let [wide, high] = tile.map(|side| side.width().radians().0);
        let [first, second] = tile.map(|side| side.mid().phasor());
        let (broadside, radius, heading, drift) = match (self, axis) {
            (Self::Plane(plane), _) => {
                let length = [wide, high][axis] * plane.radius() / plane.range.0;
                let tangent =
                    Vector([0, 1, 2].map(|own| length * f64::from(own == plane.axes[axis])));
                return Step {
                    tangent,
                    drift: 0.0,
                    length,
                    bend: 0.0,
                    plane_normal: None,
                };
            }
            (Self::AboutX(broadside), _) => {
                let step = Self::Angles(broadside).step(tile, axis);
                return Step {
                    tangent: swap_side_and_up(broadside, step.tangent),
                    plane_normal: (axis == 0).then_some(Vector::X),
                    ..step
                };
            }
            (
                Self::Arc {
                    arms: [along, across],
                    ..
                },
                _,
            ) => {
                let length = along.length() * wide;
                return Step {
                    tangent: (across * first.re - along * first.im) * wide,
                    drift: 0.5 * wide * length,
                    length,
                    bend: length * wide,
                    plane_normal: along.cross(across).unit(),
                };
            }
            (Self::Cone { broadside, u }, _) => (
                broadside,
                (1.0 - u * u).sqrt(),
                [0.0, -first.im, first.re],
                wide,
            ),
            (Self::Angles(broadside), 0) => (
                broadside,
                tile[1].clamp(Degrees(0.0)).phasor().re,
                [first.re, -first.im, 0.0],
                wide,
            ),
            (Self::Angles(broadside), _) => (
                broadside,
                1.0,
                [-second.im * first.im, -second.im * first.re, second.re],
                wide + high,
            ),
        };
        let turn = [wide, high][axis];
        let length = radius * turn;
        Step {
            tangent: broadside.swap(Vector(heading)) * length,
            drift: 0.5 * drift * length,
            length,
            bend: length * turn,
            plane_normal: None,
        }
    }
}

/// A whole circle of directions: one axis of a coordinate system, with the other held.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Circle {
    pub coordinate_system: CoordinateSystem,
    pub axis: usize,
    pub held: Degrees,
}

impl Circle {
    pub fn coordinates(self, angle: Degrees) -> Coordinates {
        if self.axis == 0 {
            [angle, self.held]
        } else {
            [self.held, angle]
        }
    }

    pub fn direction(self, angle: Degrees) -> Vector {
        self.coordinate_system.direction(self.coordinates(angle))
    }

    pub fn tile(self, span: Interval<Degrees>) -> Tile {
        [0, 1].map(|axis| {
            if axis == self.axis {
                span
            } else {
                Interval::point(self.held)
            }
        })
    }

    /// The centre, and the arms from it to the directions at 0° and 90°.
    pub fn frame(self) -> [Vector; 3] {
        let [start, side, back] = [0.0, 90.0, 180.0].map(|angle| self.direction(Degrees(angle)));
        let centre = (start + back) * 0.5;
        [centre, start - centre, side - centre]
    }

    pub fn nearest(self, direction: Vector) -> Degrees {
        let [_, along, across] = self.frame();
        Radians(direction.dot(across).atan2(direction.dot(along))).degrees()
    }
}

/// A rectangle of azimuths and elevations.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct AngularRange {
    pub azimuth: Interval<Degrees>,
    pub elevation: Interval<Degrees>,
}

impl AngularRange {
    pub fn sphere() -> Self {
        Self {
            azimuth: Interval::around(Degrees(0.0), Degrees(180.0)),
            elevation: Interval::around(Degrees(0.0), Degrees(90.0)),
        }
    }

    pub fn holds(self, direction: Vector, broadside: Broadside) -> bool {
        self.angle_to(direction, broadside).0 < 1e-9
    }
    pub fn at(bearing: Bearing) -> Self {
        Self {
            azimuth: Interval::point(bearing.azimuth),
            elevation: Interval::point(bearing.elevation),
        }
    }

    /// The least angle between a direction and any in the angular range.
    pub fn angle_to(self, direction: Vector, broadside: Broadside) -> Radians {
        let own = broadside.bearing(direction);
        let azimuth = self.azimuth.clamp(self.azimuth.nearest_turn(own.azimuth));
        let meridian = Circle {
            coordinate_system: CoordinateSystem::Angles(broadside),
            axis: 1,
            held: azimuth,
        };
        let elevations = [
            self.elevation.lo(),
            self.elevation.hi(),
            self.elevation.clamp(meridian.nearest(direction)),
        ];
        Radians(
            elevations
                .map(|elevation| meridian.direction(elevation).angle_to(direction).0)
                .into_iter()
                .fold(4.0, f64::min),
        )
    }
}

/// The least distance from any permitted position of an element to a source at this range. `angle_to` gives the
/// least angle between a direction and any that the source can be in.
pub fn clearance(
    geometry: &Geometry,
    tolerances: &Tolerances,
    range: Metres,
    angle_to: impl Fn(Vector) -> Radians,
) -> Metres {
    let gap = |(position, limits): (Vector, Limits)| {
        let distance = position.length();
        let angle = angle_to(position.unit().unwrap_or(Vector::X));
        (range.0 - distance * angle.0.cos()).hypot(distance * angle.0.sin())
            - limits.largest_shift().0
    };
    Metres(
        geometry
            .positions()
            .zip(tolerances.unshared(geometry).iter().copied())
            .map(gap)
            .fold(f64::INFINITY, f64::min),
    )
}
