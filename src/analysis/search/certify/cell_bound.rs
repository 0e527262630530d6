//! The most that a search's score can be inside one cell, from the levels at its corners.

use super::cell::{Cell, corners};
use crate::analysis::search::directions::contour::{HalfSpace, Wedge};
use crate::analysis::search::directions::coordinates::{
    AngularRange, CoordinateSystem, Coordinates,
};
use crate::analysis::search::directions::region::{Boundary, Region};
use crate::analysis::search::objective::Objective;
use crate::array::Vector;
use crate::engine::between_samples::interpolation_error::Step;
use crate::engine::between_samples::variation::{LowerVariation, UpperVariation};
use crate::engine::system::between_samples::{BetweenSamples, CellExtent};
use crate::engine::{Side, SystemEngine};
use crate::interval::Interval;
use crate::math::{Radians, solve};

/// Levels closer than this, which is about a bound's rounding margin, are not told apart.
pub const SILENCE: f64 = 1e-13;
/// A cell with no higher corner may lie behind the elements, which is then worth checking.
const NEARLY_SILENT: f64 = 1e-6;

/// What is known of a cell that may hold some of the region.
pub struct CellBound {
    /// No permitted pattern's score exceeds this in the region's part of the cell.
    pub bound: f64,
    /// Halving the cell along this axis lowers the bound most.
    pub axis: usize,
    /// The whole cell lies within this angle of its middle.
    radius: Radians,
    /// Which corners are in the region.
    inside: [bool; 4],
}

pub struct CellBounder<'a> {
    region: &'a Region,
    objective: Objective,
    between_samples: BetweenSamples<'a>,
    /// About how much level a radian across a boundary is worth. It only chooses the axis to halve.
    boundary_slope: f64,
    /// The corners bound each array over its own level, so a cell cannot take the tilts that are worst for the level alone.
    pub holds_for_each_array: bool,
}

/// A cell's size and place, as the bounds between samples take them.
#[derive(Clone, Copy)]
struct CellShape {
    /// None along an axis on which the cell has no width.
    steps: [Option<Step>; 2],
    /// The whole cell lies within this angle of its middle.
    radius: Radians,
    /// How far the directions along each step can lie from its chord.
    bulges: [f64; 2],
}

/// A bound on the level inside a cell.
struct LevelBound {
    level: f64,
    /// How much of the bound's distance from the corners' blend each axis causes.
    slack: [f64; 2],
}

/// What the region's boundaries leave of a cell.
struct PartInRegion {
    /// The highest that the bilinear blend of the corners gets there.
    blend: f64,
    corners_inside: [bool; 4],
}

impl<'a> CellBounder<'a> {
    /// In the near field the region's sources must stay clear of the elements.
    pub fn new(engine: &'a SystemEngine, region: &'a Region, objective: Objective) -> Self {
        Self {
            region,
            objective,
            between_samples: BetweenSamples::new(engine, |model| region.clearance(model)),
            boundary_slope: engine.nominal().elements().min(100) as f64,
            holds_for_each_array: false,
        }
    }

    fn shape_of(&self, cell: &Cell) -> CellShape {
        let steps = [0, 1].map(|axis| {
            (cell.tile[axis].width().0 > 0.0)
                .then(|| self.region.coordinate_system.step(cell.tile, axis))
        });
        CellShape {
            steps,
            radius: Radians(0.5 * steps.iter().flatten().map(|step| step.length).sum::<f64>()),
            bulges: steps.map(|step| step.map_or(0.0, |step| step.bend / 8.0)),
        }
    }

    /// None if no part of the cell lies in the region.
    fn part_in_region(&self, cell: &Cell, shape: CellShape) -> Option<PartInRegion> {
        let mut blend = cell.highest_corner();
        if self.region.boundaries.is_empty() {
            return Some(PartInRegion {
                blend,
                corners_inside: [true; 4],
            });
        }
        let directions = corners(cell.tile)
            .map(|coordinates| self.region.coordinate_system.direction(coordinates));
        let within = |plane: &HalfSpace| {
            // The cell's directions stray from the blend of its corners' by no more than the bulges.
            cell.blend_within(directions.map(|direction| {
                plane.signed_distance(direction) + (shape.bulges[0] + shape.bulges[1])
            }))
        };
        let within_all = |planes: &Wedge| {
            planes
                .iter()
                .try_fold(f64::MAX, |least, plane| Some(least.min(within(plane)?)))
        };
        // The region lies inside every boundary, and a contour's inside is the union of its wedges.
        for boundary in &self.region.boundaries {
            blend = blend.min(match boundary {
                Boundary::Plane(plane) => within(plane)?,
                Boundary::Ellipsoid(spot) => {
                    cell.blend_within(directions.map(|direction| spot.signed_distance(direction)))?
                }
                Boundary::Contour(contour) => contour
                    .pieces_near(self.middle(cell), shape.radius)
                    .filter_map(within_all)
                    .reduce(f64::max)?,
            });
        }
        Some(PartInRegion {
            blend,
            corners_inside: directions.map(|direction| self.region.admits(direction)),
        })
    }

    fn middle(&self, cell: &Cell) -> Vector {
        self.region
            .coordinate_system
            .direction(cell.tile.map(Interval::mid))
    }

    /// No permitted pattern exceeds this in a cell whose corners blend to at most `blend`.
    fn highest_in(&self, cell: &Cell, blend: f64, shape: CellShape) -> LevelBound {
        // One bound is the blend plus the interpolation errors. The other is all elements in phase.
        let extent = CellExtent {
            steps: shape.steps,
            middle: &|| self.middle(cell),
            radius: shape.radius,
        };
        let UpperVariation {
            interpolation_errors,
            mut in_phase,
        } = if self.holds_for_each_array {
            let LowerVariation {
                interpolation_errors,
                in_phase,
                ..
            } = self.between_samples.fall(extent);
            UpperVariation {
                interpolation_errors,
                in_phase,
            }
        } else {
            self.between_samples.rise(
                extent,
                cell.highest_corner(),
                cell.corners.each_ref().map(|corner| corner.sides.as_ref()),
            )
        };

        if !self.holds_for_each_array {
            let highest = (0..4)
                .find(|at| cell.corners[*at].level == cell.highest_corner())
                .unwrap_or(0);
            let corner = || {
                self.region
                    .coordinate_system
                    .direction(corners(cell.tile)[highest])
            };
            in_phase *= self.between_samples.share_by_array_factor(
                shape.steps,
                corner,
                cell.highest_corner(),
            );
        }

        // A cell beside or behind the elements may be silent throughout.
        if let CoordinateSystem::Angles(broadside) = self.region.coordinate_system
            && cell.highest_corner() < NEARLY_SILENT
        {
            let angular_range = AngularRange {
                azimuth: cell.tile[0],
                elevation: cell.tile[1],
            };
            let beyond = self
                .between_samples
                .in_phase_beyond(|normal| angular_range.angle_to(normal, broadside));
            in_phase = beyond.min(in_phase);
        }
        let interpolated = blend + interpolation_errors[0] + interpolation_errors[1];
        LevelBound {
            level: interpolated.min(in_phase + self.between_samples.margin),
            slack: interpolation_errors,
        }
    }

    /// No permitted pattern falls below this. Here the corners hold minus the squared lower bounds.
    ///
    /// The squared size of a blend of complex numbers is the blend of their squared sizes less their variance, and the
    /// variance is at most a quarter of each step's squared change.
    fn lowest_in(&self, cell: &Cell, blend: f64, shape: CellShape) -> LevelBound {
        let LowerVariation {
            interpolation_errors,
            changes,
            ..
        } = self.between_samples.fall(CellExtent {
            steps: shape.steps,
            middle: &|| self.middle(cell),
            radius: shape.radius,
        });
        let variances = changes.map(|change| 0.25 * change * change);
        let least_blend = (-blend - variances[0] - variances[1]).max(0.0).sqrt();
        LevelBound {
            level: least_blend - interpolation_errors[0] - interpolation_errors[1],
            slack: [0, 1].map(|axis| {
                interpolation_errors[axis]
                    + variances[axis] / (2.0 * blend.abs().sqrt()).max(SILENCE)
            }),
        }
    }

    /// A score that no permitted pattern exceeds in the region's part of the cell; none if there is no such part.
    pub fn bound_of(&self, cell: &Cell) -> Option<CellBound> {
        // Bound the level from the corners.
        let shape = self.shape_of(cell);
        let part = self.part_in_region(cell, shape)?;
        let LevelBound { level, mut slack } = match self.objective.side {
            Side::Upper => self.highest_in(cell, part.blend, shape),
            Side::Lower => self.lowest_in(cell, part.blend, shape),
        };

        // A sloping mask divides the level by a factor, which has a range of its own over the cell.
        let mut factors = Interval::point(1.0);
        if let Some(slope) = &self.objective.slope {
            let lengths = shape.steps.map(|step| step.map_or(0.0, |step| step.length));
            let shares;
            (factors, shares) = slope.over(cell.tile, self.middle(cell), shape.radius, lengths);
            slack = [0, 1].map(|axis| {
                slack[axis] + shares[axis] * level.abs() * factors.width() / factors.hi()
            });
        }

        // Halve the axis that loosens the bound most. On a boundary the bulge costs level too.
        let slope = if part.corners_inside.contains(&false) {
            self.boundary_slope
        } else {
            0.0
        };
        let gain_from = |axis: usize| {
            (
                slack[axis] + shape.bulges[axis] * slope,
                cell.tile[axis].width(),
            )
        };
        Some(CellBound {
            bound: match self.objective.side {
                Side::Upper => level / factors.lo(),
                Side::Lower => factors.hi() / level.max(SILENCE),
            },
            axis: usize::from(gain_from(1) > gain_from(0)),
            radius: shape.radius,
            inside: part.corners_inside,
        })
    }

    /// A point on the region's edge in or near the cell. The supremum is often there, and corners
    /// alone would approach it slowly.
    pub fn on_edge(&self, cell: &Cell, cell_bound: &CellBound) -> Option<Coordinates> {
        let highest = |is_inside: bool| {
            let own = (0..4).filter(|corner| cell_bound.inside[*corner] == is_inside);
            own.max_by(|a, b| cell.corners[*a].level.total_cmp(&cell.corners[*b].level))
                .map(|at| corners(cell.tile)[at])
        };
        let outside = highest(false)?;
        let Some(inside) = highest(true) else {
            return self
                .region
                .boundaries
                .iter()
                .find_map(|boundary| match boundary {
                    Boundary::Contour(contour) => self.region.coordinates_of(
                        contour.on_nearby_radial_cut(self.middle(cell), cell_bound.radius),
                    ),
                    Boundary::Plane(_) | Boundary::Ellipsoid(_) => None,
                });
        };
        let at =
            |share: f64| [0, 1].map(|axis| inside[axis] + (outside[axis] - inside[axis]) * share);
        let signed_distance = |share: f64| {
            self.region
                .signed_distance(self.region.coordinate_system.direction(at(share)))
        };
        Some(at(solve::crossing(
            signed_distance,
            (0.0, signed_distance(0.0)),
            (1.0, signed_distance(1.0)),
            1e-7,
        )
        .0))
    }
}
