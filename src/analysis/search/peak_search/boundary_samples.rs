//! The edges of a region, along which a pattern can be highest without having a lobe there.

use crate::analysis::search::directions::contour::HalfSpace;
use crate::analysis::search::directions::coordinates::{CoordinateSystem, Tile};
use crate::analysis::search::directions::region::{Boundary, CoordinateGrid, Region};
use crate::array::Vector;
use crate::interval::Interval;
use crate::math::{Degrees, solve};

/// A closed curve, or lone points.
pub enum BoundaryCurve {
    Circle {
        centre: Vector,
        arms: [Vector; 2],
        samples: usize,
    },
    /// Great circles join the corners.
    Polygon(Vec<Vector>),
    Points(Vec<Vector>),
}

impl BoundaryCurve {
    fn circle(plane: HalfSpace, coordinate_system: CoordinateSystem, density: f64) -> Self {
        let radius = (1.0 - plane.limit * plane.limit).max(0.0).sqrt();
        Self::Circle {
            centre: plane.normal * plane.limit,
            arms: coordinate_system
                .broadside()
                .tangents(plane.normal)
                .map(|arm| arm * radius),
            samples: (std::f64::consts::TAU * radius * density).clamp(24.0, 1e5) as usize,
        }
    }

    /// Where a cut's pieces end, and where it crosses a boundary between two points of the grid.
    fn of_cut(region: &Region, grid: CoordinateGrid) -> Self {
        let ends = region
            .tiles
            .iter()
            .flat_map(|tile| [tile.map(|side| side.lo()), tile.map(|side| side.hi())]);
        let mut points: Vec<Vector> = ends
            .map(|coordinates| region.coordinate_system.direction(coordinates))
            .collect();
        let along = |share: f64| {
            region
                .coordinate_system
                .direction(grid.tile.map(|side| side.at(share)))
        };
        let shares: Vec<f64> = (0..grid.len())
            .map(|index| index as f64 / (grid.len() - 1).max(1) as f64)
            .collect();
        for boundary in &region.boundaries {
            let signed_distance = |share: f64| boundary.signed_distance(along(share));
            let crossed = shares
                .array_windows()
                .filter(|[from, to]| signed_distance(*from) * signed_distance(*to) < 0.0);
            points
                .extend(crossed.map(|[from, to]| along(solve::root(signed_distance, *from, *to))));
        }
        Self::Points(points)
    }

    /// One for each boundary of a map, or one for a whole cut. `density` is in samples a radian.
    pub fn all(region: &Region, grid: CoordinateGrid, density: f64) -> Vec<Self> {
        if grid.steps.contains(&0) {
            return vec![Self::of_cut(region, grid)];
        }
        let boundary_curve = |boundary: &Boundary| match boundary {
            Boundary::Plane(plane) => Self::circle(*plane, region.coordinate_system, density),
            Boundary::Contour(contour) => Self::Polygon(contour.corners()),
            Boundary::Ellipsoid(spot) => match region.coordinate_system {
                CoordinateSystem::Plane(plane) if let Some((centre, arms)) = spot.cut_by(plane) => {
                    let samples = std::f64::consts::TAU
                        * density
                        * arms[0].length().min(arms[1].length())
                        * plane.range.0
                        / plane.radius();
                    Self::Circle {
                        centre,
                        arms,
                        samples: samples.clamp(96.0, 1e4) as usize,
                    }
                }
                _ => Self::Points(Vec::new()),
            },
        };
        region.boundaries.iter().map(boundary_curve).collect()
    }

    /// The edges of the tiles around a line's fan beam. They are sampled four times as finely as the grid is.
    pub fn round_tiles(region: &Region, density: [f64; 2]) -> Option<Self> {
        let edge = |tile: &Tile, axis: usize, held: Degrees| {
            let mut edge = *tile;
            edge[1 - axis] = Interval::point(held);
            let grid = CoordinateGrid::new(edge, density.map(|density| 4.0 * density), 1e4);
            (0..grid.len())
                .map(move |index| region.coordinate_system.direction(grid.coordinates(index)))
        };
        let sides = region.tiles.iter().flat_map(|tile| [(tile, 0), (tile, 1)]);
        let points = sides
            .flat_map(|(tile, axis)| tile[1 - axis].ends().map(|held| edge(tile, axis, held)))
            .flatten();
        (matches!(region.coordinate_system, CoordinateSystem::AboutX(_)))
            .then(|| Self::Points(points.collect()))
    }

    pub fn samples(&self) -> usize {
        match self {
            Self::Circle { samples, .. } => *samples,
            Self::Polygon(points) | Self::Points(points) => points.len(),
        }
    }

    /// At a sample's number; on a curve also between two.
    pub fn at(&self, sample: f64) -> Vector {
        match self {
            Self::Circle {
                centre,
                arms,
                samples,
            } => {
                let turn = Degrees(360.0 * sample / *samples as f64).phasor();
                *centre + arms[0] * turn.re + arms[1] * turn.im
            }
            Self::Polygon(corners) => {
                let corner = |index: f64| corners[index.rem_euclid(corners.len() as f64) as usize];
                let share = sample - sample.floor();
                (corner(sample.floor()) * (1.0 - share) + corner(sample.floor() + 1.0) * share)
                    .unit()
                    .unwrap_or(corners[0])
            }
            Self::Points(points) => points[sample as usize],
        }
    }
}
