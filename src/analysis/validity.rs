//! Whether the model has an answer in every direction that a job looks in.
//!
//! Each stretch of directions that the study names is held against the elements: a near source must
//! stay clear of them, and a measured pattern must have every angle that they can see it at.

use super::Job;
use super::directions::coordinates::{self, AngularRange, CoordinateSystem};
use super::directions::region::CoordinateGrid;
use super::figures::backtrack::Target;
use crate::array::element::field::Fields;
use crate::array::element::pattern::ElementKind;
use crate::array::errors::tolerance::Tolerances;
use crate::array::{ArraySpec, Bearing, Geometry};
use crate::interval::Interval;
use crate::math::{Degrees, Metres, Radians};

/// Why the model has no answer in some direction that a job looks in.
#[derive(Clone, Copy, Debug)]
pub enum ValidityError {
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
    fn angular_ranges(&self) -> impl Iterator<Item = AngularRange> {
        let fixed = self
            .backtrack
            .iter()
            .filter_map(|request| match request.aim {
                Target::At(bearing) => Some(AngularRange::at(bearing)),
                _ => None,
            });
        let masks = self
            .masks
            .iter()
            .map(|mask| mask.angular_range(self.scan_of(mask)));
        let wider = self.wider_scan.map(|scan| scan.angular_range());
        [
            self.scan.angular_range(),
            AngularRange::at(self.spec.steering.bearing),
        ]
        .into_iter()
        .chain(fixed)
        .chain(self.probes.iter().copied().map(AngularRange::at))
        .chain(masks)
        .chain(wider)
    }

    pub fn validity_error(&self, tolerances: &Tolerances) -> Option<ValidityError> {
        validity_error_in(
            &self.spec,
            tolerances,
            &self.angular_ranges().collect::<Vec<_>>(),
        )
    }
}

/// Each angular range is tried on a grid that holds its edges. A file's cover is a rectangle of θ and φ, so a
/// direction that slips between those is within a fraction of a step of one that the file has.
fn unsolved(
    geometry: &Geometry,
    fields: &Fields,
    tolerances: &Tolerances,
    angular_ranges: &[AngularRange],
) -> Option<ValidityError> {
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
        let grids = angular_ranges.iter().map(|angular_range| {
            CoordinateGrid::new(
                [angular_range.azimuth, angular_range.elevation],
                [57.3; 2],
                1e4,
            )
        });
        let mut bearings = grids.flat_map(|grid| {
            (0..grid.len()).map(move |index| {
                CoordinateSystem::Angles(geometry.broadside).bearing(grid.coordinates(index))
            })
        });
        let lacks = |bearing: &Bearing| {
            !mount.grid.covers(
                mount.look(mount.normal, geometry.broadside.direction(*bearing)),
                limits[element].tilt.radians(),
            )
        };
        bearings
            .find(lacks)
            .map(|bearing| ValidityError::Unsolved { element, bearing })
    })
}

pub fn validity_error_in(
    spec: &ArraySpec,
    tolerances: &Tolerances,
    angular_ranges: &[AngularRange],
) -> Option<ValidityError> {
    let ArraySpec {
        geometry,
        element,
        range,
        ..
    } = spec;
    let touches = |range: Metres| {
        let clearance = |angular_range: &AngularRange| {
            coordinates::clearance(geometry, tolerances, range, |direction| {
                angular_range.angle_to(direction, geometry.broadside)
            })
        };
        angular_ranges
            .iter()
            .any(|angular_range| clearance(angular_range).0 < 1e-3 * range.0)
    };
    if range.is_some_and(touches) {
        return Some(ValidityError::Collision);
    }
    if let ElementKind::Field(fields) = element {
        return unsolved(geometry, fields, tolerances, angular_ranges);
    }
    let ElementKind::Table(table) = element else {
        return None;
    };
    let broadside = geometry.broadside;
    let level = Interval::point(Degrees(0.0));
    let raised = range.is_some() && geometry.elements[0].position.dot(broadside.up()) != 0.0;
    if table.sided
        && (raised
            || !geometry.is_level()
            || angular_ranges
                .iter()
                .any(|angular_range| angular_range.elevation != level))
    {
        return Some(ValidityError::OffPlane);
    }
    if table.is_whole() {
        return None;
    }
    let limits = tolerances.unshared(geometry);
    for angular_range in angular_ranges {
        for (index, (element, limits)) in geometry.elements.iter().zip(&limits).enumerate() {
            let offset = Metres(element.position.length()) + limits.largest_shift();
            let cone = limits.tilt
                + range
                    .map_or(Radians(0.0), |range| Geometry::parallax(offset, range))
                    .degrees();
            let cone = Interval::new(-cone, cone);
            let needed = match table.sided {
                true => angular_range
                    .azimuth
                    .plus(Interval::point(-broadside.bearing(element.normal).azimuth))
                    .plus(cone),
                false => {
                    let farthest = Degrees(180.0)
                        - angular_range.angle_to(-element.normal, broadside).degrees();
                    let angles = Interval::new(
                        angular_range.angle_to(element.normal, broadside).degrees(),
                        farthest,
                    );
                    angles
                        .plus(cone)
                        .map(|angle| Degrees(angle.0.clamp(0.0, 180.0)))
                }
            };
            if !table.covers(needed.map(Degrees::radians)) {
                return Some(ValidityError::Uncovered {
                    element: index,
                    needed,
                    covered: table.coverage().map(Radians::degrees),
                });
            }
        }
    }
    None
}
