//! Coordinates on the sphere of directions.
//!
//! A chart turns a *place*, two angles, into a direction. A *tile* is a rectangle of places. Along
//! either axis the direction moves round a circle, which gives the bounds on its derivatives that
//! the proof between samples needs.

use serde::{Deserialize, Serialize};

use crate::array::tolerance::Tolerances;
use crate::array::{Bearing, Broadside, Geometry, Vector};
use crate::engine::smooth::Step;
use crate::interval::{Degrees, Interval, Metres, Radians};

pub type Place = [Degrees; 2];
pub type Tile = [Interval<Degrees>; 2];

/// Two angles that name a direction. Each alone moves it round a circle.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Chart {
    /// Azimuth and elevation.
    Angles(Broadside),
    /// Only the first is used: it turns about the x axis at a fixed direction cosine `u`.
    Cone { broadside: Broadside, u: f64 },
}

impl Chart {
    pub fn broadside(self) -> Broadside {
        match self {
            Self::Angles(broadside) | Self::Cone { broadside, .. } => broadside,
        }
    }

    /// The inverse of [`Self::direction`], if the chart holds the direction.
    pub fn place(self, direction: Vector) -> Option<Place> {
        match self {
            Self::Angles(broadside) => {
                let bearing = broadside.bearing(direction);
                Some([bearing.azimuth, bearing.elevation])
            }
            Self::Cone { broadside, u } => {
                let [side, forward, up] = broadside.swap(direction).0;
                ((side - u).abs() < 1e-14)
                    .then(|| [Radians(up.atan2(forward)).degrees(), Degrees(0.0)])
            }
        }
    }
    pub fn direction(self, place: Place) -> Vector {
        match self {
            Self::Angles(broadside) => broadside.direction(Bearing::new(place[0], place[1])),
            Self::Cone { broadside, u } => {
                let round = place[0].phasor() * (1.0 - u * u).sqrt();
                broadside.swap(Vector([u, round.re, round.im]))
            }
        }
    }

    pub fn bearing(self, place: Place) -> Bearing {
        match self {
            Self::Angles(_) => Bearing::new(place[0], place[1]),
            Self::Cone { broadside, .. } => broadside.bearing(self.direction(place)),
        }
    }

    /// A step across the tile along one axis, wherever along the other it is taken.
    pub fn step(self, tile: Tile, axis: usize) -> Step {
        let [wide, high] = tile.map(|side| side.width().radians().0);
        let [first, second] = tile.map(|side| side.mid().phasor());
        let (broadside, radius, heading, drift) = match (self, axis) {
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
        }
    }
}

/// A whole circle of directions: one axis of a chart, with the other held.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Circle {
    pub chart: Chart,
    pub axis: usize,
    pub held: Degrees,
}

impl Circle {
    pub fn place(self, angle: Degrees) -> Place {
        if self.axis == 0 {
            [angle, self.held]
        } else {
            [self.held, angle]
        }
    }

    pub fn direction(self, angle: Degrees) -> Vector {
        self.chart.direction(self.place(angle))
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
pub struct Patch {
    pub azimuth: Interval<Degrees>,
    pub elevation: Interval<Degrees>,
}

impl Patch {
    pub fn at(bearing: Bearing) -> Self {
        Self {
            azimuth: Interval::point(bearing.azimuth),
            elevation: Interval::point(bearing.elevation),
        }
    }

    /// The least angle between a direction and any in the patch.
    pub fn angle_to(self, direction: Vector, broadside: Broadside) -> Radians {
        let own = broadside.bearing(direction);
        let azimuth = self.azimuth.clamp(self.azimuth.nearest_turn(own.azimuth));
        let meridian = Circle {
            chart: Chart::Angles(broadside),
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

    /// The least distance from any permitted position of an element to a source in the patch.
    pub fn clearance(self, geometry: &Geometry, tolerances: &Tolerances, range: Metres) -> Metres {
        let gap = |(position, limits): (Vector, crate::array::tolerance::Limits)| {
            let distance = position.length();
            let angle = self.angle_to(position.unit().unwrap_or(Vector::X), geometry.broadside);
            (range.0 - distance * angle.0.cos()).hypot(distance * angle.0.sin()) - limits.stray().0
        };
        Metres(
            geometry
                .positions()
                .zip(tolerances.unshared(geometry))
                .map(gap)
                .fold(f64::INFINITY, f64::min),
        )
    }
}
