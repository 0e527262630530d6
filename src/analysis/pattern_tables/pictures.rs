//! The numbers behind the pictures of an element's pattern and of the beam in space.

use super::complex_plane::{self, Drawing};
use crate::analysis::prepare::Prepared;
use crate::math::parallel;

use crate::array::{Bearing, Design, Vector};
use crate::engine::Model;
use crate::interval::Interval;
use crate::math::{Complex, Degrees, Metres, rounded};

/// What [`crate::analysis::Pictures`] asks for. Shapes and fields come with their requests.
#[derive(Default)]
pub struct Illustrations {
    pub element_pattern: Vec<ElementLevel>,
    pub elements: Vec<ElementValue>,
    pub shapes: Vec<(usize, Drawing)>,
    pub fields: Vec<(usize, FieldPoint)>,
}

impl Illustrations {
    pub fn new(prepared: &Prepared) -> Self {
        let job = &prepared.job;
        let model = &prepared.engine.receiver().model;
        let mut found = Self::default();
        if job.outputs.pictures.element_pattern {
            found.element_pattern = element_pattern(model);
        }
        found.elements = job
            .outputs
            .pictures
            .elements
            .iter()
            .flat_map(|element| over_sphere(&model.design, *element))
            .collect();
        let steering = job
            .directions
            .scan
            .broadside
            .direction(job.receiver().steering.bearing);
        for (case, built) in prepared.cases().iter().zip(&prepared.built) {
            let request = case.request;
            if job.outputs.pictures.shapes.contains(&request) {
                let shapes = complex_plane::of_case(model, case, built.receiver());
                found
                    .shapes
                    .extend(shapes.into_iter().map(|shape| (request, shape)));
            }
            if job.outputs.pictures.fields.contains(&request) {
                let points = field(&model.design, built.receiver(), case.direction, steering);
                found
                    .fields
                    .extend(points.into_iter().map(|point| (request, point)));
            }
        }
        found
    }
}

pub struct ElementValue {
    pub element: usize,
    pub bearing: Bearing,
    pub polarisations: [Complex; 2],
}

/// Every third degree, where the element has a pattern.
fn over_sphere(design: &Design, element: usize) -> impl Iterator<Item = ElementValue> {
    let bearings = (-30..=30).flat_map(|row| {
        (-60..=60).map(move |column| {
            Bearing::new(
                Degrees(3.0 * f64::from(column)),
                Degrees(3.0 * f64::from(row)),
            )
        })
    });
    bearings.filter_map(move |bearing| {
        let response = design.response(element, design.geometry.broadside.direction(bearing));
        let is_known =
            response.is_known() && !(design.pattern.is_sided() && bearing.elevation.0 != 0.0);
        is_known.then(|| ElementValue {
            element,
            bearing,
            polarisations: response.polarisations(),
        })
    })
}

pub struct ElementLevel {
    pub angle: Degrees,
    pub level: f64,
    /// The largest tilt of any element, and the levels within it.
    pub tilt: Degrees,
    pub range: Interval,
}

fn element_pattern(model: &Model) -> Vec<ElementLevel> {
    let Some(pattern) = model.design.pattern.axial() else {
        return Vec::new();
    };
    let limits = model.tolerances.unshared(&model.design.geometry);
    let tilt = Degrees(limits.iter().map(|own| own.tilt.0).fold(0.0, f64::max));
    let cone = tilt.radians();
    let row = |angle: Degrees| {
        let own = if pattern.is_sided() {
            angle
        } else {
            Degrees(angle.0.abs())
        }
        .radians();
        pattern
            .covers(pattern.angles(own, cone))
            .then(|| ElementLevel {
                angle,
                tilt,
                level: pattern.value(own),
                range: pattern.range(own, cone),
            })
    };
    (-360..=360)
        .filter_map(|step| row(Degrees(0.5 * f64::from(step))))
        .collect()
}

/// Amplitudes at one point, scaled by its distance so that they tend to the beampattern.
pub struct FieldPoint {
    pub across: Metres,
    pub ahead: Metres,
    pub nominal: f64,
    pub worst: f64,
    pub difference: f64,
}

/// The plane through the x axis and the worst case's direction, out to where the beams have formed.
fn field(design: &Design, built: &Design, direction: Vector, steering: Vector) -> Vec<FieldPoint> {
    const STEPS: i32 = 200;
    let broadside = design.geometry.broadside;
    let wavelength = design.wavelength.0;
    let aperture = design.geometry.aperture().0;
    let formed = (0.4 * aperture * aperture / wavelength)
        .max(3.0 * aperture)
        .max(10.0 * wavelength);
    let extent = rounded(design.range.map_or(formed, |range| 1.5 * range.0), 1);
    let level = broadside.direction(Bearing::default());
    let sideways = direction - Vector::X * direction.0[0];
    let forward = sideways.unit().map_or(
        level,
        |unit| if unit.dot(level) < 0.0 { -unit } else { unit },
    );
    // As wide as it is long, unless that would cut a beam off.
    let slant = direction.0[0].abs().max(steering.0[0].abs());
    let half = if slant < 0.4 { STEPS / 2 } else { STEPS - 1 };
    let point = |index: i32| {
        let steps = [index % (2 * half + 1) - half, index / (2 * half + 1) + 1];
        let [across, ahead] = steps.map(|steps| f64::from(steps) * extent / f64::from(STEPS));
        let place = Vector::X * across + forward * ahead;
        let nominal = design.field(place);
        let worst = built.field(place);
        FieldPoint {
            across: Metres(across),
            ahead: Metres(ahead),
            nominal: nominal.norm(),
            worst: worst.norm(),
            difference: (worst - nominal).norm(),
        }
    };
    parallel::map_indices(((2 * half + 1) * STEPS) as usize, 1, &|index| {
        point(index as i32)
    })
}
