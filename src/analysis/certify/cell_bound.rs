//! The most that a search's score can be inside one cell, from the levels at its corners.

use super::cell::{Cell, corners};
use crate::analysis::directions::contour::{HalfSpace, Wedge};
use crate::analysis::directions::coordinates::{AngularRange, CoordinateSystem, Coordinates};
use crate::analysis::directions::region::{Boundary, Region};
use crate::analysis::requirements::mask::Objective;
use crate::array::Vector;
use crate::engine::between_samples::interpolation_error::{
    InterpolationBounds, LowerVariation, Step, UpperVariation,
};
use crate::engine::{Model, Side};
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
    model: &'a Model,
    region: &'a Region,
    objective: Objective,
    interpolation: InterpolationBounds<'a>,
}

impl<'a> CellBounder<'a> {
    /// In the near field the region's sources must stay clear of the elements.
    pub fn new(model: &'a Model, region: &'a Region, objective: Objective) -> Self {
        Self {
            model,
            region,
            objective,
            interpolation: InterpolationBounds::new(model, region.clearance(model)),
        }
    }

    fn middle(&self, cell: &Cell) -> Vector {
        self.region
            .coordinate_system
            .direction(cell.tile.map(Interval::mid))
    }

    /// A bound on the level in a cell whose corners blend to at most `blend`, and each axis's interpolation error.
    fn highest_in(
        &self,
        cell: &Cell,
        blend: f64,
        steps: [Option<Step>; 2],
        radius: Radians,
    ) -> (f64, [f64; 2]) {
        let UpperVariation {
            interpolation_errors,
            mut in_phase,
        } = self
            .interpolation
            .rise(steps, || self.middle(cell), radius, cell.highest_corner());
        if let CoordinateSystem::Angles(broadside) = self.region.coordinate_system
            && cell.highest_corner() < NEARLY_SILENT
        {
            let angular_range = AngularRange {
                azimuth: cell.tile[0],
                elevation: cell.tile[1],
            };
            let beyond = self
                .interpolation
                .in_phase_beyond(|normal| angular_range.angle_to(normal, broadside));
            in_phase = beyond.map_or(in_phase, |beyond| beyond.min(in_phase));
        }
        (
            (in_phase + self.model.margin)
                .min(blend + interpolation_errors[0] + interpolation_errors[1]),
            interpolation_errors,
        )
    }

    /// The same from below. The squared size of a blend of complex numbers is the blend of their squared
    /// sizes less their variance, which is at most a quarter of each step's squared change.
    fn lowest_in(
        &self,
        cell: &Cell,
        blend: f64,
        steps: [Option<Step>; 2],
        radius: Radians,
    ) -> (f64, [f64; 2]) {
        let LowerVariation {
            interpolation_errors,
            changes,
            ..
        } = self.interpolation.fall(steps, self.middle(cell), radius);
        let variances = changes.map(|change| 0.25 * change * change);
        let lowest = (-blend - variances[0] - variances[1]).max(0.0).sqrt()
            - interpolation_errors[0]
            - interpolation_errors[1];
        (
            lowest,
            [0, 1].map(|axis| {
                interpolation_errors[axis]
                    + variances[axis] / (2.0 * blend.abs().sqrt()).max(SILENCE)
            }),
        )
    }

    /// None if the cell lies outside the region.
    pub fn bound_of(&self, cell: &Cell) -> Option<CellBound> {
        let coordinate_system = self.region.coordinate_system;
        let steps = [0, 1].map(|axis| {
            (cell.tile[axis].width().0 > 0.0).then(|| coordinate_system.step(cell.tile, axis))
        });
        let radius = Radians(0.5 * steps.iter().flatten().map(|step| step.length).sum::<f64>());
        let bulges = steps.map(|step| step.map_or(0.0, |step| step.bend / 8.0));

        let mut blend = cell.highest_corner();
        let mut inside = [true; 4];
        if !self.region.boundaries.is_empty() {
            let directions =
                corners(cell.tile).map(|coordinates| coordinate_system.direction(coordinates));
            let within =
                |plane: &HalfSpace| cell.blend_within(*plane, directions, bulges[0] + bulges[1]);
            let within_all = |planes: &Wedge| {
                planes
                    .iter()
                    .try_fold(f64::MAX, |least, plane| Some(least.min(within(plane)?)))
            };
            for boundary in &self.region.boundaries {
                blend = blend.min(match boundary {
                    Boundary::Plane(plane) => within(plane)?,
                    Boundary::Contour(contour) => contour
                        .pieces_near(self.middle(cell), radius)
                        .filter_map(within_all)
                        .reduce(f64::max)?,
                });
            }
            inside = directions.map(|direction| self.region.admits(direction));
        }

        let (level, mut interpolation_errors) = match self.objective.side {
            Side::Upper => self.highest_in(cell, blend, steps, radius),
            Side::Lower => self.lowest_in(cell, blend, steps, radius),
        };
        let mut factors = Interval::point(1.0);
        if let Some(slope) = &self.objective.slope {
            let shares;
            (factors, shares) = slope.over(
                cell.tile,
                self.middle(cell),
                radius,
                steps.map(|step| step.map_or(0.0, |step| step.length)),
            );
            interpolation_errors = [0, 1].map(|axis| {
                interpolation_errors[axis]
                    + shares[axis] * level.abs() * factors.width() / factors.hi()
            });
        }
        // On a boundary the bulge costs level too, at a slope that grows with the array.
        let slope = if inside.contains(&false) {
            self.model.design.len().min(100) as f64
        } else {
            0.0
        };
        let gain_from = |axis: usize| {
            (
                interpolation_errors[axis] + bulges[axis] * slope,
                cell.tile[axis].width(),
            )
        };
        Some(CellBound {
            bound: match self.objective.side {
                Side::Upper => level / factors.lo(),
                Side::Lower => factors.hi() / level.max(SILENCE),
            },
            axis: usize::from(gain_from(1) > gain_from(0)),
            radius,
            inside,
        })
    }

    /// A point on the region's edge in or near the cell. The supremum is often there, and corners
    /// alone would approach it slowly.
    pub fn on_edge(&self, cell: &Cell, cell_bound: &CellBound) -> Option<Coordinates> {
        let highest = |is_inside: bool| {
            let own = (0..4).filter(|corner| cell_bound.inside[*corner] == is_inside);
            own.max_by(|a, b| cell.levels[*a].total_cmp(&cell.levels[*b]))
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
                    Boundary::Plane(_) => None,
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
