//! One job from its keys, with the checks that span several keys.
//!
//! `hardware` reads one array. `transmit` adds the transmitter, and `band` repeats both at each frequency. The directions
//! come from `scan` and `beyond_scan`. `questions` and `merits` read what is asked of the job, and `designs` what designed
//! weights must serve.

mod band;
mod beyond_scan;
mod designs;
mod hardware;
mod in_metres;
mod merits;
mod pictures;
mod questions;
mod scan;
mod scene;
mod transmit;

pub use hardware::offsets;
pub use hardware::wave::{Baseline, Wave};
pub use pictures::JobPlots;

use self::hardware::Medium;
use super::diagnostics::problem::Problem;
use super::settings::Settings;
use crate::analysis::job::questions::GainAt;
use crate::analysis::job::requirement::Requirement;
use crate::analysis::job::{Directions, Outputs};
use crate::analysis::metrics::group::{Groups, Part};
use crate::analysis::notice::Notice;
use crate::analysis::search::directions::coordinates::AngularRange;
use crate::analysis::search::mainlobe::definition::Shape;
use crate::analysis::{Job, ValidityError, validity_error_in};
use crate::array::ArraySpec;
use crate::array::errors::tolerance::Tolerances;
use crate::array::hardware::SystemSpec;
use crate::array::hardware::ToneSpec;
use crate::import::Files;
use crate::study::schema::key;
use crate::study::schema::words::MethodName;

use crate::array::taper::{DesignGoal, Taper};
use crate::engine::Method;

/// Past this, the rounding of phases is no longer small beside a tolerance.
const FARTHEST_WAVELENGTHS: f64 = 1e7;

/// The job's scan and mainlobe, and the wider scan that it may need.
fn directions(settings: &Settings, system: &SystemSpec, wave: Wave) -> Result<Directions, Problem> {
    // The directions to search follow from the design, so that all measured units have the same scan.
    let designed: Vec<_> = system
        .sides()
        .map(|(spec, tolerances)| {
            (
                spec.without_offsets(),
                offsets::about_design(tolerances, spec),
            )
        })
        .collect();
    let highest = system.band.last().and_then(|tone| tone.frequency);
    let apertures = scan::Apertures {
        sides: designed
            .iter()
            .map(|(spec, tolerances)| (spec, &**tolerances))
            .collect(),
        highest_frequency: highest.map_or(1.0, |highest| highest.0 / wave.frequency.0),
    };
    let in_metres = in_metres::is_asked(settings)
        .then(|| in_metres::read(settings, &system.receiver().spec))
        .transpose()?;
    let scan = scan::scan(settings, &apertures, in_metres)?;
    let in_angles = in_metres.is_none().then_some(&scan);
    Ok(Directions {
        scan,
        wider: in_angles.and_then(|scan| beyond_scan::wider_scan(settings, &apertures, scan)),
        sphere: in_angles.and_then(|scan| beyond_scan::sphere(settings, &apertures, scan)),
        mainlobe: scan::mainlobe(settings, system, &scan)?,
    })
}

/// The system in the medium that it was set up for; none if that is the job's medium.
fn in_own_medium(
    settings: &Settings,
    files: &Files,
    baseline: Baseline,
    wave: Wave,
    system: &SystemSpec,
) -> Result<Option<SystemSpec>, Problem> {
    let differs =
        |settings: &Settings| hardware::wave::in_own_medium(settings, wave, baseline).is_some();
    let some_side_differs = differs(settings)
        || (system.transmitter().is_some() && differs(&settings.of_transmitter()));
    if !some_side_differs {
        return Ok(None);
    }
    let again = |tone: &ToneSpec| {
        let wave = tone.frequency.map_or(wave, |frequency| wave.at(frequency));
        Ok(ToneSpec {
            frequency: tone.frequency,
            share: tone.share,
            ..transmit::sides(settings, files, baseline, wave, Medium::Own)?
        })
    };
    Ok(Some(SystemSpec {
        centre: again(&system.centre)?,
        band: system
            .band
            .iter()
            .map(again)
            .collect::<Result<_, Problem>>()?,
    }))
}

/// Refuses a virtual array whose weights all belong to disabled channels. Any other such array is a dead unit.
fn check_some_weight_works(settings: &Settings, system: &SystemSpec) -> Result<(), Problem> {
    let has_disabled = system.sides().any(|(spec, _)| !spec.disabled.is_empty());
    if has_disabled
        && system.virtual_array().is_some()
        && system.centre.designs().has_no_working_pair()
    {
        return Err(settings.problem(key::TAPER, "all the weights that are not zero belong to disabled elements; change the weights, or `disabled`"));
    }
    Ok(())
}

/// Refuses what `reference: steering` cannot be combined with.
fn check_reference(settings: &Settings, job: &Job) -> Result<(), Problem> {
    let refuse =
        |why: &str| Err(settings.problem(key::REFERENCE, format!("`reference: steering` {why}")));
    let is_clear = |focus| {
        job.system.sides().all(|(spec, tolerances)| {
            let at_focus = ArraySpec {
                range: Some(focus),
                ..spec.clone()
            };
            validity_error_in(
                &at_focus,
                tolerances,
                &[AngularRange::at(job.receiver().steering.bearing)],
            )
            .is_none()
        })
    };
    match job.focus_off_scan() {
        _ if job.questions.reference != Some(GainAt::Steering) => Ok(()),
        _ if job.directions.mainlobe.shape == Shape::Difference => {
            refuse("cannot be combined with a difference beam, which has its null there; remove it")
        }
        Some(_) if job.questions.monte_carlo.is_some() => refuse(
            "cannot be combined with `monte_carlo` where `scan.range` is not the focus; scan at the focus, or remove one of them",
        ),
        Some(focus) if !is_clear(focus) => refuse(
            "needs the level at the focus, which lies on an element or outside the elements' pattern; check `steering.range`",
        ),
        _ => Ok(()),
    }
}

fn advise_on_rework(settings: &Settings, job: &Job) {
    let is_judged_unit = job.system.sides().any(|(spec, _)| spec.is_measured())
        && !job.questions.requirements.is_empty();
    match (job.outputs.rework, is_judged_unit) {
        (true, false) => settings.notice(Notice::warning("rework", "`output.rework` needs `offsets` and `requirements`, so this job has no rows in that table")),
        (false, true) if job.outputs.contributions => settings.notice(Notice::warning("rework", "`contributions` ranks the tolerances, and not the measured offsets; for the channel that makes a unit fail, set `output.rework: true`")),
        _ => {}
    }
}

fn method(settings: &Settings) -> Method {
    match settings.get(key::ENGINE_METHOD) {
        Some(MethodName::Polygon) => Method::Polygon {
            tolerance: settings.get(key::ENGINE_TOLERANCE).unwrap_or(1e-4),
        },
        Some(MethodName::Rectangular) => Method::Rectangular,
        Some(MethodName::Circular) => Method::Circular,
        Some(MethodName::Exact) | None => Method::Exact,
    }
}

/// The job, and the figures that it works out. `plots` are those that draw this job.
pub fn job(
    settings: &Settings,
    files: &Files,
    baseline: Baseline,
    plots: JobPlots,
) -> Result<(Job, Groups), Problem> {
    let wave = Wave::read(settings)?;
    let centre = transmit::sides(settings, files, baseline, wave, Medium::OfJob)?;
    let band = band::points(settings, files, baseline, wave, &centre)?;
    let mut system = SystemSpec { centre, band };
    check_some_weight_works(settings, &system)?;
    let mut in_own_medium = in_own_medium(settings, files, baseline, wave, &system)?;
    if let Some(taper) =
        scene::taper_with_nulls(settings, in_own_medium.as_ref().unwrap_or(&system))?
    {
        (system, in_own_medium) = (
            system.with_taper(&taper),
            in_own_medium.map(|own| own.with_taper(&taper)),
        );
    }
    if in_metres::is_asked(settings) {
        let range = in_metres::range(settings, in_own_medium.as_ref().unwrap_or(&system))?;
        (system, in_own_medium) = (
            in_metres::with_range(&system, range),
            in_own_medium.map(|own| in_metres::with_range(&own, range)),
        );
    }
    let directions = directions(settings, &system, wave)?;
    let questions = questions::read(settings, &system, &directions)?;

    // The wider scan stays only if something is judged or sought there. Optimal weights must hold the beam wherever it goes.
    let taper = &system.receiver().spec.taper;
    let seeks_beam =
        questions.seeks_beam() || matches!(taper, Taper::Designed(DesignGoal::Optimal { .. }));
    let is_judged_there = questions
        .requirements
        .iter()
        .any(Requirement::needs_wider_scan);
    let wider = directions
        .wider
        .filter(|wider| is_judged_there || (wider.is_for_pointing && seeks_beam));
    let outputs = Outputs {
        weights: settings.get(key::OUTPUT_WEIGHTS).unwrap_or(
            matches!(taper, Taper::Designed(_))
                || questions.adapts()
                || settings.has(key::TAPER_NULLS),
        ),
        patterns: settings.get(key::OUTPUT_PATTERNS).unwrap_or(true),
        contributions: settings.get(key::OUTPUT_CONTRIBUTIONS).unwrap_or(false),
        rework: settings.get(key::OUTPUT_REWORK).unwrap_or(false),
        pictures: plots.pictures(&system, &questions),
    };
    let job = Job {
        system,
        in_own_medium,
        method: method(settings),
        directions: Directions {
            wider,
            ..directions
        },
        questions,
        outputs,
    };

    in_metres::check(settings, &job)?;
    designs::check(settings, &job)?;
    check_reference(settings, &job)?;
    let groups = merits::groups(settings, &job)?;
    beyond_scan::warn_of_unjudged_zone(settings, &job);
    offsets::warn_of_hidden_loss(settings, &job);
    advise_on_rework(settings, &job);

    let of_transmitter = job.system.transmitter().map(|_| settings.of_transmitter());
    for ((spec, tolerances), settings) in job
        .system
        .all_hardware()
        .zip([settings].into_iter().chain(&of_transmitter).cycle())
    {
        check_sizes(settings, &job, &groups, spec, tolerances, files)?;
        check_method(settings, &job, spec, tolerances)?;
        check_validity_errors(settings, &job, spec, tolerances)?;
    }
    Ok((job, groups))
}

fn check_sizes(
    settings: &Settings,
    job: &Job,
    groups: &Groups,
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
        return Err(settings.problem(key::ARRAY, message));
    }
    if geometry.origin.length() > 0.0 && (range.is_some() || steering.focus.is_some()) {
        files.warn(
            "the array lies far from the origin of its coordinates, so ranges are measured from \
             its centre"
                .to_owned(),
        );
    }
    let coupling = &tolerances.coupling;
    let frequencies = job.system.tones().len();
    let pairs = (frequencies * geometry.len()) as f64 * coupling.partners(geometry);
    let has_witness = groups
        .with(Part::Bounds)
        .any(|group| group.witness.is_some());
    let listed = has_witness
        || !job.questions.backtrack.is_empty()
        || job.questions.monte_carlo.is_some()
        || job.outputs.contributions
        || coupling.reciprocal;
    if listed && pairs > 5e7 {
        let over_band = if frequencies > 1 {
            format!(", over the {frequencies} frequencies of the band,")
        } else {
            String::new()
        };
        return Err(settings.problem(
            key::ERRORS_COUPLING,
            format!(
                "{pairs:.1e} coupled pairs{over_band} are past the limit of 5e7; set `errors.coupling.reach`"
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
        ("backtrack", !job.questions.backtrack.is_empty()),
        ("output.contributions", job.outputs.contributions),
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
    let Some(validity_error) = job.validity_error_of(spec, tolerances) else {
        return Ok(());
    };
    let problem = match validity_error {
        ValidityError::Collision => {
            let message = "at this range the source passes through the array; increase it, or \
                           narrow the scan";
            settings.problem(key::SCAN_RANGE, message)
        }
        ValidityError::TooNear => {
            let message = "the scan, a mask or a probe comes within a wavelength of an element, \
                           which is no point source there; move it away";
            settings.problem(key::SCAN, message)
        }
        ValidityError::OffPlane => {
            let message = "the table's two sides differ, so it only describes the plane of zero \
                           elevation, and this job leaves that plane; set `element.half` to \
                           `positive`, `negative` or `mean` to turn one side about the normal";
            settings.problem(key::ELEMENT_PATH, message)
        }
        ValidityError::Unsolved { element, bearing } => {
            let message = format!(
                "element {element}'s file lacks the direction of {bearing}, or one within its tilt of that; export more of the sphere, or narrow the scan"
            );
            settings.problem(key::ELEMENT, message)
        }
        ValidityError::Uncovered {
            element,
            needed,
            covered,
        } => {
            let path = settings.get(key::ELEMENT_PATH).unwrap_or_default();
            let [needed, covered] =
                [needed, covered].map(|span| format!("{:.2}° to {:.2}°", span.lo().0, span.hi().0));
            let message = format!(
                "{path} covers {covered}, but element {element} needs {needed} with its tilt; \
                 extend the table, or narrow the scan"
            );
            settings.problem(key::ELEMENT_PATH, message)
        }
    };
    let why = "with no `scan`, the PSLL requirements are judged over all this array's directions; \
               write the `scan` that you mean";
    Err(if job.directions.points_over_wider_scan() {
        problem.noting(why.to_owned())
    } else {
        problem
    })
}
