//! Sets of directions that a highest level is sought in: rectangles of a chart, less what
//! boundaries cut away.

use serde::{Deserialize, Serialize};

use super::contour::{HalfSpace, Outline};
use super::coordinates::{self, Chart, Circle, Patch, Place, Tile};
use crate::array::{Bearing, Broadside, Vector};
use crate::engine::Model;
use crate::math::{Degrees, Metres, Radians};

/// The directions in any of the tiles that are inside every boundary.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Region {
    pub chart: Chart,
    pub tiles: Vec<Tile>,
    pub boundaries: Vec<Boundary>,
    /// Holds all the tiles.
    pub patch: Patch,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Boundary {
    /// A limit on u, or the outside of a cone.
    Plane(HalfSpace),
    /// The outside of a polygon.
    Outline(Outline),
}

impl Boundary {
    pub fn mirrored(&self, normal: Vector) -> Self {
        match self {
            Self::Plane(plane) => Self::Plane(HalfSpace {
                normal: plane.normal.mirrored(normal),
                ..*plane
            }),
            Self::Outline(outline) => Self::Outline(outline.mirrored(normal)),
        }
    }
    /// At least 0 inside.
    pub fn room(&self, direction: Vector) -> f64 {
        match self {
            Self::Plane(plane) => plane.room(direction),
            Self::Outline(outline) => outline.room(direction),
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
    pub fn of(patch: Patch, broadside: Broadside) -> Self {
        Self {
            chart: Chart::Angles(broadside),
            tiles: vec![[patch.azimuth, patch.elevation]],
            boundaries: Vec::new(),
            patch,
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
        let angle_to = |direction: Vector| match self.chart {
            Chart::Arc { .. } => {
                let circle = Circle {
                    chart: self.chart,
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
            chart => self.patch.angle_to(direction, chart.broadside()),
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
    pub fn room(&self, direction: Vector) -> f64 {
        self.boundaries
            .iter()
            .map(|boundary| boundary.room(direction))
            .fold(f64::INFINITY, f64::min)
    }

    /// Whether a direction of one of the tiles is in the region.
    pub fn admits(&self, direction: Vector) -> bool {
        self.room(direction) >= 0.0
    }

    /// The place of any direction, if it is in the region but for the rounding of its angles.
    pub fn place_of(&self, direction: Vector) -> Option<Place> {
        self.place_in_tiles(direction)
            .filter(|_| self.admits(direction))
    }

    /// The same for a direction that may lie on a boundary, and so a rounding outside it.
    pub fn place_near(&self, direction: Vector) -> Option<Place> {
        self.place_in_tiles(direction)
            .filter(|_| self.room(direction) > -1e-11)
    }

    fn place_in_tiles(&self, direction: Vector) -> Option<Place> {
        let place = self.chart.place(direction)?;
        let inside = |tile: &Tile| {
            let turned = [tile[0].nearest_turn(place[0]), place[1]];
            let clamped = [0, 1].map(|axis| tile[axis].clamp(turned[axis]));
            let is_near = |axis: usize| (clamped[axis] - turned[axis]).0.abs() <= 1e-12;
            (is_near(0) && is_near(1)).then_some(clamped)
        };
        self.tiles.iter().find_map(inside)
    }
}

/// Evenly spaced places over a tile, the first axis running fastest.
#[derive(Clone, Copy)]
pub struct Grid {
    pub tile: Tile,
    /// Steps along each axis; none along one that has no width.
    pub steps: [usize; 2],
}

impl Grid {
    /// About `density` steps a radian along each axis, or fewer if that would be more than `most` places.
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

    /// From one place to the next, along each axis.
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

    pub fn place(&self, index: usize) -> Place {
        [0, 1].map(|axis| {
            self.tile[axis].at(self.position(index)[axis] as f64 / self.steps[axis].max(1) as f64)
        })
    }
}
