//! Whether the model has an answer in every direction that a job looks in.
//!
//! Each range of directions that the study names is held against the elements: a near source must
//! stay clear of them, and a measured pattern must have every angle that they can see the source at.

use super::questions::Target;
use crate::analysis::Job;
use crate::analysis::search::directions::coordinates::{self, AngularRange, CoordinateSystem};
use crate::analysis::search::directions::region::CoordinateGrid;
use crate::array::element::axial::AxialPattern;
use crate::array::element::directional::DirectionalPattern;
use crate::array::element::pattern::Pattern;
use crate::array::errors::tolerance::Tolerances;
use crate::array::{ArraySpec, Bearing, Broadside, Geometry, Vector};
use crate::interval::Interval;
use crate::math::{Degrees, Metres, Radians};

/// A near source must stay this share of its range from every element. The rounding margin counts on it.
const LEAST_CLEARANCE: f64 = 1e-3;
/// A directional pattern's coverage is tried about every degree, which is the usual step of an export, in at most so
/// many directions.
const TRIALS_A_RADIAN: f64 = 57.3;
const MOST_TRIALS: f64 = 1e4;

/// Why the model has no answer in some direction that a job looks in.
#[derive(Clone, Copy, Debug)]
pub enum ValidityError {
    /// The source could touch an element.
    Collision,
    /// A scan in metres comes within a wavelength of an element.
    TooNear,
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
    /// Every single direction or point that the study names.
    fn single_places(&self) -> impl Iterator<Item = Bearing> {
        let backtracked = self
            .questions
            .backtrack
            .iter()
            .filter_map(|request| match request.aim {
                Target::At(bearing) => Some(bearing),
                _ => None,
            });
        [self.receiver().steering.bearing]
            .into_iter()
            .chain(backtracked)
            .chain(
                self.questions
                    .scene
                    .iter()
                    .flat_map(|scene| scene.interferers.iter().chain([&scene.signal]))
                    .map(|source| source.bearing),
            )
            .chain(self.questions.probes.iter().map(|probe| probe.bearing))
    }

    /// Every range of directions that the study names.
    fn angular_ranges(&self) -> Vec<AngularRange> {
        let mut ranges = vec![self.directions.scan.angular_range()];
        ranges.extend(self.single_places().map(AngularRange::at));
        ranges.extend(
            self.questions
                .masks
                .iter()
                .map(|mask| mask.angular_range(self.directions.scan_of(mask))),
        );
        ranges.extend(
            self.directions
                .wider_scan()
                .map(|scan| scan.angular_range()),
        );
        ranges
    }

    /// For one side at one frequency, wherever the job looks.
    pub fn validity_error_of(
        &self,
        spec: &ArraySpec,
        tolerances: &Tolerances,
    ) -> Option<ValidityError> {
        let Some(plane) = self.directions.scan.plane else {
            return validity_error_in(spec, tolerances, &self.angular_ranges());
        };
        let at_point = |bearing: Bearing| {
            plane.with_ranges(bearing.point?.0.map(|length| Some(Interval::point(length))))
        };
        let of_masks = self
            .questions
            .masks
            .iter()
            .filter_map(|mask| mask.plane(&self.directions.scan));
        let shifts = Vec::from_iter(
            tolerances
                .unshared(&spec.geometry)
                .iter()
                .map(|limits| limits.largest_shift()),
        );
        let mut planes = self
            .single_places()
            .filter_map(at_point)
            .chain(of_masks)
            .chain([plane]);
        planes
            .any(|plane| {
                plane.clearance_of(spec.geometry.positions().zip(shifts.iter().copied()))
                    < spec.wavelength
            })
            .then_some(ValidityError::TooNear)
    }

    /// With the errors of these keys multiplied by a factor.
    pub fn validity_error(
        &self,
        keys: &[crate::array::errors::kind::ErrorKey],
        factor: f64,
    ) -> Option<ValidityError> {
        let has_limits =
            |(spec, _): &(&ArraySpec, &Tolerances)| spec.range.is_some() || !spec.element.is_omni();
        self.system
            .all_hardware()
            .filter(has_limits)
            .find_map(|(spec, tolerances)| {
                self.validity_error_of(spec, &tolerances.scaled(&tolerances.named_by(keys), factor))
            })
    }
}

/// Each range is tried on a grid that holds its edges. A file covers a rectangle of θ and φ, so a direction that
/// slips between the trials is within a fraction of a step of one that the file has.
fn missing_direction(
    geometry: &Geometry,
    pattern: &dyn DirectionalPattern,
    tolerances: &Tolerances,
    ranges: &[AngularRange],
) -> Option<ValidityError> {
    let limits = tolerances.unshared(geometry);
    let is_like_previous = |element: usize| {
        element > 0
            && pattern.cover_alike(element - 1, element)
            && pattern.frame(element - 1).axes == pattern.frame(element).axes
            && limits[element - 1].tilt == limits[element].tilt
    };
    let angles = CoordinateSystem::Angles(geometry.broadside);
    let grids = ranges.iter().map(|range| {
        CoordinateGrid::new(
            [range.azimuth, range.elevation],
            [TRIALS_A_RADIAN; 2],
            MOST_TRIALS,
        )
    });
    let bearings: Vec<Bearing> = grids
        .flat_map(|grid| (0..grid.len()).map(move |index| angles.bearing(grid.coordinates(index))))
        .collect();
    for element in (0..geometry.len()).filter(|element| !is_like_previous(*element)) {
        let frame = pattern.frame(element);
        for &bearing in &bearings {
            let look = frame.look(frame.normal, geometry.broadside.direction(bearing));
            if !pattern.covers(element, look, limits[element].tilt.radians()) {
                return Some(ValidityError::Unsolved { element, bearing });
            }
        }
    }
    None
}

/// The angles α at which an element can see a source in this range, if its line of sight can turn by up to `cone`.
fn needed_angles(
    is_sided: bool,
    range: AngularRange,
    normal: Vector,
    broadside: Broadside,
    cone: Degrees,
) -> Interval<Degrees> {
    let turn = Interval::new(-cone, cone);
    if is_sided {
        return range
            .azimuth
            .plus(Interval::point(-broadside.bearing(normal).azimuth))
            .plus(turn);
    }
    let nearest = range.angle_to(normal, broadside).degrees();
    let farthest = Degrees(180.0) - range.angle_to(-normal, broadside).degrees();
    Interval::new(nearest, farthest)
        .plus(turn)
        .map(|angle| Degrees(angle.0.clamp(0.0, 180.0)))
}

fn missing_angle(
    spec: &ArraySpec,
    pattern: &dyn AxialPattern,
    tolerances: &Tolerances,
    ranges: &[AngularRange],
) -> Option<ValidityError> {
    let geometry = &spec.geometry;
    if pattern.is_sided() {
        let sees_from_above = spec.range.is_some()
            && geometry.elements[0].position.dot(geometry.broadside.up()) != 0.0;
        let is_raised = ranges
            .iter()
            .any(|range| range.elevation != Interval::point(Degrees(0.0)));
        if sees_from_above || is_raised || !geometry.is_level() {
            return Some(ValidityError::OffPlane);
        }
    }
    let covered = pattern.partial_coverage()?.map(Radians::degrees);
    let limits = tolerances.unshared(geometry);
    for &range in ranges {
        for (index, (element, limits)) in geometry.elements.iter().zip(&limits).enumerate() {
            let offset = Metres(element.position.length()) + limits.largest_shift();
            let parallax = spec.range.map_or(Radians(0.0), |distance| {
                Geometry::parallax(offset, distance)
            });
            let needed = needed_angles(
                pattern.is_sided(),
                range,
                element.normal,
                geometry.broadside,
                limits.tilt + parallax.degrees(),
            );
            if !pattern.covers(needed.map(Degrees::radians)) {
                return Some(ValidityError::Uncovered {
                    element: index,
                    needed,
                    covered,
                });
            }
        }
    }
    None
}

pub fn validity_error_in(
    spec: &ArraySpec,
    tolerances: &Tolerances,
    ranges: &[AngularRange],
) -> Option<ValidityError> {
    let geometry = &spec.geometry;
    if let Some(distance) = spec.range {
        for range in ranges {
            let clearance = coordinates::clearance(geometry, tolerances, distance, |direction| {
                range.angle_to(direction, geometry.broadside)
            });
            if clearance.0 < LEAST_CLEARANCE * distance.0 {
                return Some(ValidityError::Collision);
            }
        }
    }
    match &spec.element {
        Pattern::Omni => None,
        Pattern::Axial(pattern) => missing_angle(spec, &**pattern, tolerances, ranges),
        Pattern::Directional(pattern) if pattern.is_whole() => None,
        Pattern::Directional(pattern) => {
            missing_direction(geometry, &**pattern, tolerances, ranges)
        }
    }
}
