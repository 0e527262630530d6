//! Sets of directions that a highest level is sought in: rectangles of a coordinate system, less what
//! boundaries cut away.

use super::plane::{Ellipsoid, Plane};
use serde::{Deserialize, Serialize};

use super::contour::{Contour, HalfSpace};
use super::coordinates::{self, AngularRange, Circle, CoordinateSystem, Coordinates, Tile};
use crate::array::{Bearing, Broadside, Vector};
use crate::engine::Model;
use crate::math::{Degrees, Metres, Radians};

/// The directions in any of the tiles that are inside every boundary.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Region {
    pub coordinate_system: CoordinateSystem,
    pub tiles: Vec<Tile>,
    pub boundaries: Vec<Boundary>,
    /// Holds all the tiles.
    pub angular_range: AngularRange,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Boundary {
    /// A limit on u, or the outside of a cone.
    Plane(HalfSpace),
    /// The outside of a polygon.
    Contour(Contour),
    /// The outside of a focal spot.
    Ellipsoid(Ellipsoid),
}

impl Boundary {
    pub fn mirrored(&self, normal: Vector) -> Self {
        match self {
            Self::Plane(plane) => Self::Plane(HalfSpace {
                normal: plane.normal.mirrored(normal),
                ..*plane
            }),
            Self::Ellipsoid(spot) => Self::Ellipsoid(Ellipsoid {
                centre: spot.centre.mirrored(normal),
                inverse_axes: spot.inverse_axes.map(|axis| axis.mirrored(normal)),
            }),
            Self::Contour(contour) => Self::Contour(contour.mirrored(normal)),
        }
    }
    /// At least 0 inside.
    pub fn signed_distance(&self, direction: Vector) -> f64 {
        match self {
            Self::Plane(plane) => plane.signed_distance(direction),
            Self::Contour(contour) => contour.signed_distance(direction),
            Self::Ellipsoid(spot) => spot.signed_distance(direction),
        }
    }
}

/// The highest level found in a region.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Highest {
    pub level: f64,
    pub bearing: Bearing,
    pub direction: Vector,
    /// The upper bound in `direction` is within the search's tolerance of `level`. Either way, no permitted
    /// error set exceeds `level` anywhere in the region.
    pub has_converged: bool,
}

impl Region {
    pub fn of(angular_range: AngularRange, broadside: Broadside) -> Self {
        Self {
            coordinate_system: CoordinateSystem::Angles(broadside),
            tiles: vec![[angular_range.azimuth, angular_range.elevation]],
            boundaries: Vec::new(),
            angular_range,
        }
    }

    pub fn of_plane(plane: Plane) -> Self {
        Self {
            coordinate_system: CoordinateSystem::Plane(plane),
            tiles: vec![plane.tile()],
            boundaries: Vec::new(),
            angular_range: AngularRange::sphere(),
        }
    }

    /// One tile that holds all the tiles, with no boundaries.
    pub fn surroundings(&self) -> Self {
        let hull = |all: Tile, tile: Tile| {
            [0, 1].map(|axis| {
                all[axis]
                    .including(tile[axis].lo())
                    .including(tile[axis].hi())
            })
        };
        Self {
            tiles: self
                .tiles
                .iter()
                .copied()
                .reduce(hull)
                .into_iter()
                .collect(),
            boundaries: Vec::new(),
            ..self.clone()
        }
    }

    /// The least distance from any permitted position of an element to a source in the region.
    pub fn clearance(&self, model: &Model) -> Metres {
        if let CoordinateSystem::Plane(plane) = self.coordinate_system {
            return plane.clearance(model);
        }
        let angle_to = |direction: Vector| match self.coordinate_system {
            CoordinateSystem::Arc { .. } => {
                let circle = Circle {
                    coordinate_system: self.coordinate_system,
                    axis: 0,
                    held: Degrees(0.0),
                };
                let nearest = |tile: &Tile| {
                    circle.direction(tile[0].clamp(tile[0].nearest_turn(circle.nearest(direction))))
                };
                Radians(
                    self.tiles
                        .iter()
                        .map(|tile| nearest(tile).angle_to(direction).0)
                        .fold(f64::MAX, f64::min),
                )
            }
            coordinate_system => self
                .angular_range
                .angle_to(direction, coordinate_system.broadside()),
        };
        let range = model.design.range;
        range.map_or(Metres(f64::INFINITY), |range| {
            coordinates::clearance(&model.design.geometry, &model.tolerances, range, angle_to)
        })
    }

    pub fn is_map(&self) -> bool {
        self.tiles
            .iter()
            .any(|tile| tile.iter().all(|side| side.width().0 > 0.0))
    }

    /// At least 0 inside every boundary.
    pub fn signed_distance(&self, direction: Vector) -> f64 {
        self.boundaries
            .iter()
            .map(|boundary| boundary.signed_distance(direction))
            .fold(f64::INFINITY, f64::min)
    }

    /// Whether a direction of one of the tiles is in the region.
    pub fn admits(&self, direction: Vector) -> bool {
        self.signed_distance(direction) >= 0.0
    }

    /// The point of any direction, if it is in the region but for the rounding of its angles.
    pub fn coordinates_of(&self, direction: Vector) -> Option<Coordinates> {
        self.coordinates_in_tiles(direction)
            .filter(|_| self.admits(direction))
    }

    /// The same for a direction that may lie on a boundary, and so a rounding outside it.
    pub fn coordinates_near(&self, direction: Vector) -> Option<Coordinates> {
        self.coordinates_in_tiles(direction)
            .filter(|_| self.signed_distance(direction) > -1e-11)
    }

    fn coordinates_in_tiles(&self, direction: Vector) -> Option<Coordinates> {
        let coordinates = self.coordinate_system.coordinates(direction)?;
        let inside = |tile: &Tile| {
            let turned = [tile[0].nearest_turn(coordinates[0]), coordinates[1]];
            let clamped = [0, 1].map(|axis| tile[axis].clamp(turned[axis]));
            let is_near = |axis: usize| (clamped[axis] - turned[axis]).0.abs() <= 1e-12;
            (is_near(0) && is_near(1)).then_some(clamped)
        };
        self.tiles.iter().find_map(inside)
    }
}

/// Evenly spaced points over a tile, the first axis running fastest.
#[derive(Clone, Copy)]
pub struct CoordinateGrid {
    pub tile: Tile,
    /// Steps along each axis; none along one that has no width.
    pub steps: [usize; 2],
}

impl CoordinateGrid {
    /// About `density` steps a radian along each axis, or fewer if that would be more than `most` points.
    pub fn new(tile: Tile, density: [f64; 2], most: f64) -> Self {
        let steps_along = |axis: usize| {
            let width = tile[axis].width().radians().0;
            if width > 0.0 {
                (width * density[axis]).max(4.0)
            } else {
                0.0
            }
        };
        let wanted = [0, 1].map(steps_along);
        let excess = (wanted[0].max(1.0) * wanted[1].max(1.0) / most).max(1.0);
        let shrink = if wanted.contains(&0.0) {
            excess
        } else {
            excess.sqrt()
        };
        Self {
            tile,
            steps: wanted.map(|steps| (steps / shrink).ceil().min(most) as usize),
        }
    }

    pub fn len(&self) -> usize {
        (self.steps[0] + 1) * (self.steps[1] + 1)
    }

    /// From one point to the next, along each axis.
    pub fn spacing(&self) -> [Degrees; 2] {
        [0, 1].map(|axis| Degrees(self.tile[axis].width().0 / self.steps[axis].max(1) as f64))
    }

    pub fn index(&self, column: usize, row: usize) -> usize {
        row * (self.steps[0] + 1) + column
    }

    /// The column and the row.
    pub fn position(&self, index: usize) -> [usize; 2] {
        [index % (self.steps[0] + 1), index / (self.steps[0] + 1)]
    }

    pub fn coordinates(&self, index: usize) -> Coordinates {
        [0, 1].map(|axis| {
            self.tile[axis].at(self.position(index)[axis] as f64 / self.steps[axis].max(1) as f64)
        })
    }
}
