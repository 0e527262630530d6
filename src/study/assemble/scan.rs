//! The `scan` and `mainlobe` blocks.

use crate::analysis::search::directions::scan::{Scan, Steps};
use crate::analysis::search::mainlobe::definition::{Centre, Mainlobe, MainlobeCone, Shape};
use crate::array::element::properties::Rear;
use crate::array::errors::tolerance::Tolerances;
use crate::array::hardware::SystemSpec;
use crate::array::taper::Taper;
use crate::array::{ArraySpec, Broadside, Layout, Vector};
use crate::math::{Degrees, Metres};
use crate::study::schema::key;
use crate::study::schema::keys::MOST_DIRECTIONS;
use crate::study::schema::typed_key::Word;
use crate::study::schema::words::ScanName;
use crate::study::values::from_value::FromValue;
use crate::study::values::value::Value;

use crate::study::diagnostics::problem::Problem;
use crate::study::values::range::{self, Division};

use crate::study::settings::Settings;

const ANGLES: [&str; 2] = ["scan.azimuth", "scan.elevation"];
const COSINES: [&str; 2] = ["scan.u", "scan.v"];

/// The arrays that a job's directions follow from.
pub struct Apertures<'a> {
    /// The receiver, and then any transmitter.
    pub sides: Vec<(&'a ArraySpec, &'a Tolerances)>,
    /// The top of the band, as a multiple of the study's frequency.
    pub highest_frequency: f64,
}

impl Apertures<'_> {
    pub fn receiver(&self) -> &ArraySpec {
        self.sides[0].0
    }

    pub fn specs(&self) -> impl Iterator<Item = &ArraySpec> {
        self.sides.iter().map(|(spec, _)| *spec)
    }

    /// All that any side can tell apart.
    pub fn extent(&self) -> ScanExtent {
        self.specs()
            .map(ScanExtent::all)
            .fold(ScanExtent::FrontCut, ScanExtent::max)
    }

    /// That of the sides which are more than one element, if they agree.
    pub fn layout(&self) -> Layout {
        let layouts = self
            .specs()
            .filter(|spec| spec.geometry.len() > 1)
            .map(|spec| spec.geometry.layout);
        layouts
            .reduce(|own, other| if own == other { own } else { Layout::Scattered })
            .unwrap_or(self.receiver().geometry.layout)
    }

    pub fn has_downtilt(&self) -> bool {
        self.specs().any(|spec| spec.geometry.downtilt.0 != 0.0)
    }

    /// The normal of the receiver's plane, if the pattern behind that plane is a mirror image of the pattern before it.
    pub fn mirror(&self) -> Option<Vector> {
        let geometry = &self.receiver().geometry;
        let normal = geometry.mounted(geometry.broadside.forward());
        self.specs()
            .all(|spec| spec.element.rear() == Rear::Mirror && spec.geometry.is_flat_across(normal))
            .then_some(normal)
    }
}

/// The scans that need no ranges written, from the smallest to the largest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ScanExtent {
    FrontCut,
    Circle,
    Hemisphere,
    Sphere,
}

impl ScanExtent {
    /// All that the array can tell apart.
    pub fn all(spec: &ArraySpec) -> Self {
        let geometry = &spec.geometry;
        let forward = geometry.broadside.forward();
        let faces_forward = spec.element.is_omni()
            || geometry
                .elements
                .iter()
                .all(|element| element.normal == forward);
        // No cut stands for a pattern that is not the same all round its normal.
        if let Some(pattern) = spec.element.directional() {
            let hears_behind = pattern.is_whole() && pattern.rear() != Rear::Baffled;
            return if hears_behind || !faces_forward {
                Self::Sphere
            } else {
                Self::Hemisphere
            };
        }
        match () {
            () if faces_forward && geometry.lies_along_x() => Self::FrontCut,
            () if faces_forward && geometry.is_flat_across(forward) => Self::Hemisphere,
            () => Self::Sphere,
        }
    }

    /// With about three steps to a lobe, but no more than about a million directions.
    pub fn scan(self, apertures: &Apertures, prefers_cosines: bool) -> Scan {
        let spec = apertures.receiver();
        let wavelengths: f64 = apertures
            .specs()
            .map(|spec| spec.geometry.aperture().0 / spec.wavelength.0)
            .sum();
        let third_of_lobe = 1.0 / (3.0 * wavelengths * apertures.highest_frequency);
        let axis = |end: f64, wanted: f64, steps: &[f64]| {
            let step = steps
                .iter()
                .find(|step| **step <= wanted)
                .unwrap_or(&steps[steps.len() - 1]);
            Steps::either_way(end, (end / step).round() as usize)
        };
        let cut = |end: f64| {
            axis(
                end,
                third_of_lobe.to_degrees(),
                &[0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001],
            )
        };
        let map = |end: f64| axis(end, third_of_lobe.to_degrees(), &[2.0, 1.0, 0.5, 0.25]);
        let held = Steps::single(spec.steering.bearing.elevation.0);
        let cosines = self == Self::Hemisphere && prefers_cosines;
        let axes = match self {
            Self::FrontCut => [cut(90.0), held],
            Self::Circle => [cut(180.0), held],
            Self::Hemisphere if cosines => {
                [axis(1.0, third_of_lobe, &[0.02, 0.01, 0.005, 0.002]); 2]
            }
            Self::Hemisphere => [map(90.0); 2],
            Self::Sphere => [map(180.0), map(90.0)],
        };
        // A flat array that is tilted needs the whole sphere, in which the image of its beam is no sidelobe.
        Scan {
            mirror: apertures
                .mirror()
                .filter(|_| self == Self::Sphere && apertures.has_downtilt()),
            ..Scan::new(spec.geometry.broadside, cosines, axes)
        }
    }
}

/// One axis of the scan. A step or a number of points alone spans `-whole` to `whole`.
pub fn axis(settings: &Settings, path: &str, whole: f64) -> Result<Option<Steps>, Problem> {
    if !settings.has(path) {
        return Ok(None);
    }
    let single = settings.value(path).and_then(f64::from_value);
    let logarithmic = settings.get_below(path, key::SPACING) == Some(Word("log"));
    let ends = (
        settings.get_below(path, key::FROM),
        settings.get_below(path, key::TO),
    );
    let (division, blamed) = match (
        settings.get_below(path, key::STEP),
        settings.get_below(path, key::POINTS),
    ) {
        (Some(size), _) => (Division::Step(size), key::STEP.path),
        (_, Some(count)) => (Division::Points(count), key::POINTS.path),
        _ if ends == (None, None) && single.is_some() => return Ok(single.map(Steps::single)),
        _ => return Err(settings.problem(path, "a range needs `step` or `points`; add one")),
    };
    let (first, last) = match ends {
        (Some(first), Some(last)) => (first, last),
        (None, None) => (-whole, whole),
        _ => {
            return Err(settings.problem(path, "a range needs both `from` and `to`; add the other"));
        }
    };
    range::steps(first, last, division, logarithmic, MOST_DIRECTIONS as usize)
        .map(Some)
        .map_err(|why| settings.problem(format!("{path}.{blamed}"), why))
}

fn has_any(settings: &Settings, paths: [&str; 2]) -> bool {
    paths.iter().any(|path| settings.has(path))
}

fn paths(scan: &Scan) -> [&'static str; 2] {
    if scan.cosines { COSINES } else { ANGLES }
}

/// `scan: all` or `scan: circle`. An axis may still be given its step.
fn named(settings: &Settings, apertures: &Apertures, extent: ScanExtent) -> Result<Scan, Problem> {
    let mut scan = extent.scan(apertures, !has_any(settings, ANGLES));
    for (path, steps) in paths(&scan)
        .into_iter()
        .zip(&mut scan.axes)
        .filter(|axis| axis.1.count > 1)
    {
        *steps = axis(settings, path, steps.last)?.unwrap_or(*steps);
    }
    Ok(scan)
}

/// An axis that is left out stays at the steering direction, unless that would leave no range.
fn by_axes(settings: &Settings, spec: &ArraySpec) -> Result<Scan, Problem> {
    let steering = spec.steering.bearing;
    let cosines = has_any(settings, COSINES);
    let [u, _, v] = Broadside::Y.direction(steering).0;
    let (paths, whole, held) = match cosines {
        true => (COSINES, 1.0, [u, v]),
        false => (ANGLES, 90.0, [steering.azimuth.0, steering.elevation.0]),
    };
    let second = axis(settings, paths[1], whole)?.unwrap_or(Steps::single(held[1]));
    let first = axis(settings, paths[0], whole)?.unwrap_or(match second.count {
        1 => Steps::either_way(whole, 900),
        _ => Steps::single(held[0]),
    });
    if cosines && first.span().clamp(0.0).hypot(second.span().clamp(0.0)) > 1.0 {
        return Err(settings.problem(
            paths[0],
            "no direction of the scan is in sight; keep u² + v² at or below 1",
        ));
    }
    Ok(Scan::new(spec.geometry.broadside, cosines, [first, second]))
}

/// `in_metres` is the scan, if the study gives one in metres.
pub fn scan(
    settings: &Settings,
    apertures: &Apertures,
    in_metres: Option<Scan>,
) -> Result<Scan, Problem> {
    let scan = match settings.get(key::SCAN) {
        _ if let Some(scan) = in_metres => scan,
        Some(ScanName::Circle) => named(settings, apertures, ScanExtent::Circle)?,
        Some(ScanName::All) => named(settings, apertures, apertures.extent())?,
        None => by_axes(settings, apertures.receiver())?,
    };
    let [columns, rows] = scan.axes.map(|axis| axis.count as u64);
    if columns * rows > MOST_DIRECTIONS {
        let message = format!(
            "the map has {columns} × {rows} directions, and the limit is {MOST_DIRECTIONS}; use \
             larger steps"
        );
        return Err(settings.problem(scan.plane.map_or(paths(&scan)[1], |_| "scan"), message));
    }
    Ok(scan)
}

/// Whether the study says which directions matter, and does not leave that to the program.
pub fn is_written(settings: &Settings) -> bool {
    match settings.get(key::SCAN) {
        Some(word) => word == ScanName::Circle,
        None => has_any(settings, ANGLES) || has_any(settings, COSINES),
    }
}

pub fn mainlobe(
    settings: &Settings,
    system: &SystemSpec,
    scan: &Scan,
) -> Result<Mainlobe, Problem> {
    let (angle, lengths) = match (settings.get(key::MAINLOBE_HALF_WIDTH), scan.plane) {
        (None, _) => (None, None),
        (Some(Value::Number(angle)), None) => (Some(*angle), None),
        (Some(Value::Numbers(lengths)), Some(_)) => {
            (None, Some([0, 1].map(|own| Metres(lengths[own]))))
        }
        _ => {
            return Err(settings.problem(
                key::MAINLOBE_HALF_WIDTH,
                "give an angle for a scan in angles, and lengths for a scan in metres",
            ));
        }
    };
    let spec = &system.receiver().spec;
    let is_difference = system
        .sides()
        .map(|(spec, _)| &spec.taper)
        .chain(system.virtual_array().map(|array| &array.taper))
        .any(|taper| matches!(taper, Taper::Bayliss { .. }));
    let cone = |half_width: f64| MainlobeCone {
        half_width: Degrees(half_width),
        centre: settings
            .get(key::MAINLOBE_CENTRE)
            .unwrap_or(Centre::Steering),
    };
    let has_direction = has_any(settings, ["steering.azimuth", "steering.elevation"])
        || settings.has(key::STEERING_FOCUS);
    Ok(Mainlobe {
        shape: match settings.get(key::MAINLOBE_SHAPE) {
            Some(shape) => shape,
            None if is_difference => Shape::Difference,
            None => Shape::Pencil,
        },
        cone: angle.map(cone),
        lengths,
        is_sought: spec.steering.wavelength.is_none() && !has_direction,
    })
}
