//! Whether the model has an answer in every direction that a job looks in.
//!
//! Each stretch of directions that the study names is held against the elements: a near source must
//! stay clear of them, and a measured pattern must have every angle that they can see it at.

use super::Job;
use super::directions::coordinates::{self, Chart, Patch};
use super::directions::region::Grid;
use super::figures::backtrack::Aim;
use crate::array::element::field::Fields;
use crate::array::element::pattern::ElementKind;
use crate::array::errors::tolerance::Tolerances;
use crate::array::{Bearing, Blueprint, Geometry};
use crate::interval::Interval;
use crate::math::{Degrees, Metres, Radians};

/// Why the model has no answer in some direction that a job looks in.
#[derive(Clone, Copy, Debug)]
pub enum Obstacle {
    /// The source could touch an element.
    Collision,
    /// An element needs angles that its table does not have.
    Uncovered {
        element: usize,
        needed: Interval<Degrees>,
        covered: Interval<Degrees>,
    },
    /// A table with two different sides says nothing of directions off its plane.
    OffPlane,
    /// An element's solver pattern lacks a direction, or one within its tilt of that.
    Unsolved { element: usize, bearing: Bearing },
}

impl Job {
    /// Every stretch of directions that the study names.
    fn patches(&self) -> impl Iterator<Item = Patch> {
        let fixed = self
            .backtrack
            .iter()
            .filter_map(|request| match request.aim {
                Aim::At(bearing) => Some(Patch::at(bearing)),
                _ => None,
            });
        let masks = self.masks.iter().map(|mask| mask.patch(self.scan_of(mask)));
        let wider = self.wider_scan.map(|scan| scan.patch());
        [
            self.scan.patch(),
            Patch::at(self.blueprint.steering.bearing),
        ]
        .into_iter()
        .chain(fixed)
        .chain(self.probes.iter().copied().map(Patch::at))
        .chain(masks)
        .chain(wider)
    }

    pub fn obstacle(&self, tolerances: &Tolerances) -> Option<Obstacle> {
        obstacle_in(
            &self.blueprint,
            tolerances,
            &self.patches().collect::<Vec<_>>(),
        )
    }
}

/// Each patch is tried on a grid that holds its edges. A file's cover is a rectangle of θ and φ, so a
/// direction that slips between those is within a fraction of a step of one that the file has.
fn unsolved(
    geometry: &Geometry,
    fields: &Fields,
    tolerances: &Tolerances,
    patches: &[Patch],
) -> Option<Obstacle> {
    let limits = tolerances.unshared(geometry);
    let is_new = |element: &usize| {
        let [own, last] = [*element, element.saturating_sub(1)].map(|index| {
            (
                fields.mounts[index].axes,
                fields.mounts[index].grid.thetas(),
                fields.mounts[index].grid.phis(),
                limits[index].tilt,
            )
        });
        !fields.mounts[*element].grid.is_whole() && (*element == 0 || own != last)
    };
    (0..geometry.len()).filter(is_new).find_map(|element| {
        let mount = &fields.mounts[element];
        let grids = patches
            .iter()
            .map(|patch| Grid::new([patch.azimuth, patch.elevation], [57.3; 2], 1e4));
        let mut bearings = grids.flat_map(|grid| {
            (0..grid.len())
                .map(move |index| Chart::Angles(geometry.broadside).bearing(grid.place(index)))
        });
        let lacks = |bearing: &Bearing| {
            !mount.grid.covers(
                mount.look(mount.normal, geometry.broadside.direction(*bearing)),
                limits[element].tilt.radians(),
            )
        };
        bearings
            .find(lacks)
            .map(|bearing| Obstacle::Unsolved { element, bearing })
    })
}

pub fn obstacle_in(
    blueprint: &Blueprint,
    tolerances: &Tolerances,
    patches: &[Patch],
) -> Option<Obstacle> {
    let Blueprint {
        geometry,
        element,
        range,
        ..
    } = blueprint;
    let touches = |range: Metres| {
        let clearance = |patch: &Patch| {
            coordinates::clearance(geometry, tolerances, range, |direction| {
                patch.angle_to(direction, geometry.broadside)
            })
        };
        patches
            .iter()
            .any(|patch| clearance(patch).0 < 1e-3 * range.0)
    };
    if range.is_some_and(touches) {
        return Some(Obstacle::Collision);
    }
    if let ElementKind::Field(fields) = element {
        return unsolved(geometry, fields, tolerances, patches);
    }
    let ElementKind::Table(table) = element else {
        return None;
    };
    let broadside = geometry.broadside;
    let level = Interval::point(Degrees(0.0));
    let raised = range.is_some() && geometry.elements[0].position.dot(broadside.up()) != 0.0;
    if table.sided
        && (raised || !geometry.is_level() || patches.iter().any(|patch| patch.elevation != level))
    {
        return Some(Obstacle::OffPlane);
    }
    if table.is_whole() {
        return None;
    }
    let limits = tolerances.unshared(geometry);
    for patch in patches {
        for (index, (element, limits)) in geometry.elements.iter().zip(&limits).enumerate() {
            let offset = Metres(element.position.length()) + limits.stray();
            let cone = limits.tilt
                + range
                    .map_or(Radians(0.0), |range| Geometry::parallax(offset, range))
                    .degrees();
            let cone = Interval::new(-cone, cone);
            let needed = match table.sided {
                true => patch
                    .azimuth
                    .plus(Interval::point(-broadside.bearing(element.normal).azimuth))
                    .plus(cone),
                false => {
                    let farthest =
                        Degrees(180.0) - patch.angle_to(-element.normal, broadside).degrees();
                    let angles = Interval::new(
                        patch.angle_to(element.normal, broadside).degrees(),
                        farthest,
                    );
                    angles
                        .plus(cone)
                        .map(|angle| Degrees(angle.0.clamp(0.0, 180.0)))
                }
            };
            if !table.covers(needed.map(Degrees::radians)) {
                return Some(Obstacle::Uncovered {
                    element: index,
                    needed,
                    covered: table.coverage().map(Radians::degrees),
                });
            }
        }
    }
    None
}
