//! One job from its keys, with the checks that span several of them.

mod array;
mod errors;
mod questions;

use super::files::Files;
use super::problem::Problem;
use super::settings::Settings;
use crate::analysis::{Job, Obstacle};
use crate::array::pattern::ElementKind;
use crate::array::tolerance::{Fault, Source};
use crate::array::{Bearing, Blueprint, Steering};
use crate::engine::Method;
use crate::interval::{Degrees, Hertz, Metres};

/// Past this, the rounding of phases is no longer small beside a tolerance.
const FARTHEST_WAVELENGTHS: f64 = 1e7;

fn frequency(settings: &Settings) -> Result<Hertz, Problem> {
    settings.need("wave.frequency", "every study", Settings::number).map(Hertz)
}

pub fn wavelength(settings: &Settings) -> Result<Metres, Problem> {
    let frequency = frequency(settings)?;
    Ok(Metres(settings.need("wave.speed", "every study", Settings::number)? / frequency.0))
}

/// `lambda` is the wavelength of the `wave` block as written.
pub fn job(settings: &Settings, files: &Files, lambda: Option<Metres>) -> Result<Job, Problem> {
    let wavelength = wavelength(settings)?;
    let (geometry, table) = array::geometry(settings, files, lambda)?;
    let angle = |path: &str| Degrees(settings.number(path).unwrap_or(0.0));
    let steering = Steering {
        bearing: Bearing::new(angle("steering.azimuth"), angle("steering.elevation")),
        wavelength: match settings.word("steering.mode") {
            Some("phase") => lambda.ok_or_else(|| {
                settings.problem(
                    "steering.mode",
                    "fixed phases need a `wave` block outside the cases and the sweep; add one",
                )
            })?,
            _ => wavelength,
        },
        bits: settings.count("steering.bits").map(|bits| bits as u32),
        focus: settings.length("steering.range"),
    };
    let scan = questions::scan(settings, geometry.broadside, steering.bearing)?;
    let tolerances = errors::tolerances(settings, files, &geometry, table.as_deref(), frequency(settings)?)?;
    let requirements = questions::requirements(settings)?;
    let job = Job {
        blueprint: Blueprint {
            element: array::element(settings, files, wavelength)?,
            taper: array::taper(settings, files, &geometry, table.as_deref())?,
            range: settings.length("scan.range"),
            geometry,
            steering,
            wavelength,
        },
        method: match settings.word("engine.method") {
            Some("polygon") => {
                Method::Polygon { tolerance: settings.number("engine.tolerance").unwrap_or(1e-4) }
            }
            Some("rectangular") => Method::Rectangular,
            Some("circular") => Method::Circular,
            _ => Method::Exact,
        },
        half_width: settings.number("mainlobe.half_width").map(Degrees),
        backtrack: questions::backtrack(settings, &scan, steering.bearing),
        monte_carlo: questions::monte_carlo(settings)?,
        budget: questions::budget(settings, &requirements, &tolerances)?,
        patterns: settings.flag("output.patterns").unwrap_or(true),
        contributions: settings.flag("output.contributions").unwrap_or(false),
        requirements,
        tolerances,
        scan,
    };
    check_sizes(settings, &job, files)?;
    check_method(settings, &job)?;
    check_obstacles(settings, &job)?;
    Ok(job)
}

fn check_sizes(settings: &Settings, job: &Job, files: &Files) -> Result<(), Problem> {
    let Blueprint { geometry, wavelength, steering, range, .. } = &job.blueprint;
    let strays =
        job.tolerances.elements.iter().chain(job.tolerances.modules.iter().map(|module| &module.limits));
    let farthest = geometry
        .positions()
        .map(|at| at.length())
        .chain(strays.map(|limits| limits.stray().0))
        .fold(0.0, f64::max);
    let span = farthest / wavelength.0.min(steering.wavelength.0);
    if span > FARTHEST_WAVELENGTHS {
        let message = format!(
            "the array reaches {span:.2e} wavelengths from its origin, and the limit is {FARTHEST_WAVELENGTHS:e}; check the units of its lengths and of the wave"
        );
        return Err(settings.problem("array", message));
    }
    if geometry.origin.length() > 0.0 && (range.is_some() || steering.focus.is_some()) {
        files.warn(
            "the array lies far from the origin of its coordinates, so ranges are measured from its centre"
                .to_owned(),
        );
    }
    let coupling = &job.tolerances.coupling;
    let pairs = geometry.len() as f64 * coupling.partners(geometry);
    let listed =
        !job.backtrack.is_empty() || job.monte_carlo.is_some() || job.contributions || coupling.reciprocal;
    if listed && pairs > 5e7 {
        return Err(settings.problem(
            "errors.coupling",
            format!("{pairs:.1e} coupled pairs are past the limit of 5e7; set `errors.coupling.reach`"),
        ));
    }
    Ok(())
}

/// Refuses, by name, what a method cannot do.
fn check_method(settings: &Settings, job: &Job) -> Result<(), Problem> {
    let (tolerances, method) = (&job.tolerances, settings.word("engine.method").unwrap_or("exact"));
    let (shared, reciprocal) = (tolerances.shares_errors(), tolerances.coupling.reciprocal);
    let refuse = |path: &str, other: String, fix: &str| {
        Err(settings.problem(path, format!("`{path}` cannot be combined with {other}; {fix}")))
    };
    let (by_method, use_exact) = (|| format!("`engine.method: {method}`"), "use `engine.method: exact`");
    let moved = [Fault::X, Fault::Y, Fault::Z, Fault::Tilt]
        .map(Source::Module)
        .into_iter()
        .find(|source| tolerances.has(*source));
    match job.method {
        Method::Rectangular | Method::Circular if !job.backtrack.is_empty() => refuse(
            "backtrack",
            format!("{}, whose bounds no errors reach", by_method()),
            "use `exact` or `polygon`",
        ),
        Method::Rectangular | Method::Circular if job.contributions => {
            refuse("output.contributions", by_method(), "use `exact` or `polygon`")
        }
        method if method != Method::Exact && shared => refuse("modules.errors", by_method(), use_exact),
        method if method != Method::Exact && reciprocal => {
            refuse("errors.coupling.reciprocal", by_method(), use_exact)
        }
        _ if shared && reciprocal => refuse(
            "errors.coupling.reciprocal",
            "`modules.errors`".to_owned(),
            "drop `reciprocal`, as the free bounds hold for reciprocal coupling too",
        ),
        _ => match moved {
            Some(source) if job.blueprint.range.is_some() => refuse(
                &source.key(),
                "`scan.range`".to_owned(),
                "give the error to the elements, or use the far field",
            ),
            _ if tolerances.has(Source::Module(Fault::Tilt))
                && matches!(&job.blueprint.element, ElementKind::Table(table) if table.sided) =>
            {
                refuse(
                    "modules.errors.tilt",
                    "an element table whose two sides differ".to_owned(),
                    "set `element.half`",
                )
            }
            _ => Ok(()),
        },
    }
}

fn check_obstacles(settings: &Settings, job: &Job) -> Result<(), Problem> {
    Err(match job.obstacle(&job.tolerances) {
        None => return Ok(()),
        Some(Obstacle::Collision) => settings.problem("scan.range", "at this range the source passes through the array; increase it, or narrow the scan"),
        Some(Obstacle::OffPlane) => settings.problem(
            "element.path",
            "the table's two sides differ, so it only describes the plane of zero elevation, and this job leaves that plane; \
             set `element.half` to `positive`, `negative` or `mean` to turn one side about the normal",
        ),
        Some(Obstacle::Uncovered { element, needed, covered }) => settings.problem(
            "element.path",
            format!(
                "{} covers {:.2}° to {:.2}°, but element {element} needs {:.2}° to {:.2}° with its tilt; extend the table, or narrow the scan",
                settings.text("element.path").unwrap_or_default(),
                covered.lo.0,
                covered.hi.0,
                needed.lo.0,
                needed.hi.0
            ),
        ),
    })
}
