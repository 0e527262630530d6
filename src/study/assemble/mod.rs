//! One job from its keys, with the checks that span several keys.
//!
//! `hardware` reads one array. `transmit` adds the transmitter, and `band` repeats both at each frequency. The directions
//! come from `scan` and `beyond_scan`. `questions` and `merits` read what is asked of the job, and `designs` what designed
//! weights must serve.

mod band;
mod beyond_scan;
mod designs;
mod hardware;
mod merits;
mod questions;
mod scan;
mod transmit;

pub use hardware::offsets;
pub use hardware::wave::{Baseline, Wave};

use super::diagnostics::problem::Problem;
use super::settings::Settings;
use crate::analysis::job::requirement::Requirement;
use crate::analysis::metrics::group::Group;
use crate::analysis::{Job, Pictures, ValidityError, validity_error_in};
use crate::array::ArraySpec;
use crate::array::errors::tolerance::Tolerances;
use crate::array::hardware::Hardware;
use crate::import::Files;

use crate::array::taper::Taper;
use crate::engine::Method;

/// Past this, the rounding of phases is no longer small beside a tolerance.
const FARTHEST_WAVELENGTHS: f64 = 1e7;

pub fn job(settings: &Settings, files: &Files, baseline: Baseline) -> Result<Job, Problem> {
    let wave = Wave::read(settings)?;
    let centre = transmit::sides(settings, files, baseline, wave)?;
    let band = band::points(settings, files, baseline, wave, &centre)?;
    let (Hardware { spec, tolerances }, transmitter) = centre;

    // The directions to search follow from the design, so that all measured units have the same scan.
    let of_transmitter = transmitter
        .iter()
        .map(|transmitter| (&transmitter.hardware.spec, &transmitter.hardware.tolerances));
    let designed: Vec<_> = [(&spec, &tolerances)]
        .into_iter()
        .chain(of_transmitter)
        .map(|(spec, tolerances)| {
            (
                spec.without_offsets(),
                offsets::about_design(tolerances, spec),
            )
        })
        .collect();
    let apertures = scan::Apertures {
        sides: designed
            .iter()
            .map(|(spec, tolerances)| (spec, &**tolerances))
            .collect(),
        highest_frequency: band
            .last()
            .map_or(1.0, |point| point.frequency.0 / wave.frequency.0),
    };
    let scan = scan::scan(settings, &apertures)?;
    let wider = beyond_scan::wider_scan(settings, &apertures, &scan);
    let wider_scan = wider.map(|wider| wider.scan);
    let masks = questions::masks(settings, &scan, wider_scan.as_ref());
    let requirements = questions::requirements(settings, &masks, wider_scan.is_some())?;
    let mut job = Job {
        wider_scan,
        points_over_wider_scan: wider.is_some_and(|wider| wider.is_for_pointing),
        gain_at: questions::gain_at(settings),
        dbi: questions::dbi(settings),
        power_in_dbm: questions::power_in_dbm(settings, &masks)?,
        width_level: questions::width_level(settings)?,
        sample_set_key: String::new(),
        groups: Vec::new(),
        across: Vec::new(),
        design_key: String::new(),
        weights: settings
            .flag("output.weights")
            .unwrap_or(matches!(spec.taper, Taper::Designed(_))),
        probes: questions::probes(settings, &scan, spec.steering.bearing)?,
        pictures: Pictures::default(),
        method: match settings.word("engine.method") {
            Some("polygon") => Method::Polygon {
                tolerance: settings.number("engine.tolerance").unwrap_or(1e-4),
            },
            Some("rectangular") => Method::Rectangular,
            Some("circular") => Method::Circular,
            _ => Method::Exact,
        },
        mainlobe: scan::mainlobe(settings, &spec, transmitter.as_ref()),
        backtrack: questions::backtrack(settings, &scan, spec.steering.bearing),
        monte_carlo: questions::monte_carlo(settings)?,
        budget: Vec::new(),
        transmitter,
        band,
        patterns: settings.flag("output.patterns").unwrap_or(true),
        contributions: settings.flag("output.contributions").unwrap_or(false),
        spec,
        masks,
        requirements,
        tolerances,
        scan,
    };
    job.budget = questions::budget(settings, &job)?;
    designs::check(settings, &job)?;
    job.groups = merits::groups(settings, &job)?;
    let is_beam_sought_there = job.points_over_wider_scan
        && [Group::Pointing, Group::YieldPointing, Group::Optimal]
            .iter()
            .any(|group| job.groups.contains(group));
    if !is_beam_sought_there && !job.requirements.iter().any(Requirement::is_over_wider_scan) {
        job.wider_scan = None;
    }
    beyond_scan::warn_of_unjudged_zone(settings, &job);
    beyond_scan::warn_of_back_lobe_in_fan_beam(settings, &job);
    let of_transmitter = job.transmitter.as_ref().map(|_| settings.of_transmitter());
    for ((spec, tolerances), settings) in job
        .all_hardware()
        .zip([settings].into_iter().chain(&of_transmitter).cycle())
    {
        check_sizes(settings, &job, spec, tolerances, files)?;
        check_method(settings, &job, spec, tolerances)?;
        check_validity_errors(settings, &job, spec, tolerances)?;
    }
    Ok(job)
}

fn check_sizes(
    settings: &Settings,
    job: &Job,
    spec: &ArraySpec,
    tolerances: &Tolerances,
    files: &Files,
) -> Result<(), Problem> {
    let ArraySpec {
        geometry,
        wavelength,
        steering,
        range,
        ..
    } = spec;
    let strays = tolerances
        .elements
        .iter()
        .chain(tolerances.modules.iter().map(|module| &module.limits));
    let farthest = geometry
        .positions()
        .map(|at| at.length())
        .chain(strays.map(|limits| limits.largest_shift().0))
        .fold(0.0, f64::max);
    let span = farthest
        / wavelength
            .0
            .min(steering.wavelength.unwrap_or(*wavelength).0);
    if span > FARTHEST_WAVELENGTHS {
        let message = format!(
            "the array reaches {span:.2e} wavelengths from its origin, and the limit is \
             {FARTHEST_WAVELENGTHS:e}; check the units of its lengths and of the wave"
        );
        return Err(settings.problem("array", message));
    }
    if geometry.origin.length() > 0.0 && (range.is_some() || steering.focus.is_some()) {
        files.warn(
            "the array lies far from the origin of its coordinates, so ranges are measured from \
             its centre"
                .to_owned(),
        );
    }
    let coupling = &tolerances.coupling;
    let pairs = geometry.len() as f64 * coupling.partners(geometry);
    let has_witness = [Group::Directivity, Group::Pointing]
        .iter()
        .any(|group| job.groups.contains(group));
    let listed = has_witness
        || !job.backtrack.is_empty()
        || job.monte_carlo.is_some()
        || job.contributions
        || coupling.reciprocal;
    if listed && pairs > 5e7 {
        return Err(settings.problem(
            "errors.coupling",
            format!(
                "{pairs:.1e} coupled pairs are past the limit of 5e7; set `errors.coupling.reach`"
            ),
        ));
    }
    Ok(())
}

/// Refuses, by name, what a method cannot do.
fn check_method(
    settings: &Settings,
    job: &Job,
    spec: &ArraySpec,
    tolerances: &Tolerances,
) -> Result<(), Problem> {
    let refuse = |path: &str, why: String| {
        settings.problem(path, format!("`{}` {why}", settings.written(path)))
    };
    let needs_witness = [
        ("backtrack", !job.backtrack.is_empty()),
        ("output.contributions", job.contributions),
    ];
    if let Some((path, _)) = needs_witness
        .into_iter()
        .find(|key| key.1 && !job.method.can_backtrack())
    {
        let name = job.method.name();
        let why = format!(
            "cannot be combined with `engine.method: {name}`, whose bounds no errors reach; use \
             `exact` or `polygon`"
        );
        return Err(refuse(path, why));
    }
    let is_sided = spec.element.is_sided();
    let checked = job.method.check(tolerances, spec.range.is_some(), is_sided);
    checked.map_err(|unsupported| refuse(&unsupported.key(), unsupported.to_string()))
}

fn check_validity_errors(
    settings: &Settings,
    job: &Job,
    spec: &ArraySpec,
    tolerances: &Tolerances,
) -> Result<(), Problem> {
    let Some(validity_error) = validity_error_in(spec, tolerances, &job.angular_ranges()) else {
        return Ok(());
    };
    let problem = match validity_error {
        ValidityError::Collision => {
            let message = "at this range the source passes through the array; increase it, or \
                           narrow the scan";
            settings.problem("scan.range", message)
        }
        ValidityError::OffPlane => {
            let message = "the table's two sides differ, so it only describes the plane of zero \
                           elevation, and this job leaves that plane; set `element.half` to \
                           `positive`, `negative` or `mean` to turn one side about the normal";
            settings.problem("element.path", message)
        }
        ValidityError::Unsolved { element, bearing } => {
            let message = format!(
                "element {element}'s file lacks the direction of {bearing}, or one within its tilt of that; export more of the sphere, or narrow the scan"
            );
            settings.problem("element", message)
        }
        ValidityError::Uncovered {
            element,
            needed,
            covered,
        } => {
            let path = settings.text("element.path").unwrap_or_default();
            let [needed, covered] =
                [needed, covered].map(|span| format!("{:.2}° to {:.2}°", span.lo().0, span.hi().0));
            let message = format!(
                "{path} covers {covered}, but element {element} needs {needed} with its tilt; \
                 extend the table, or narrow the scan"
            );
            settings.problem("element.path", message)
        }
    };
    let why = "with no `scan`, the PSLL requirements are judged over all this array's directions; \
               write the `scan` that you mean";
    Err(if job.wider_scan.is_some() && job.points_over_wider_scan {
        problem.noting(why.to_owned())
    } else {
        problem
    })
}
