//! The `errors` and `modules.errors` blocks.

use crate::analysis::notice::Notice;
use crate::array::errors::coupling::{Coupling, Magnitudes};
use crate::array::errors::distribution::Tolerance;
use crate::array::errors::failure_rate::FailureRate;
use crate::array::errors::kind::{ErrorKind, ErrorSource};
use crate::array::errors::tolerance::{Dead, Limits, Module, Tolerances};
use crate::array::{ArraySpec, Geometry, Layout};
use crate::import::Files;
use crate::import::coupling::{matrix, touchstone};
use crate::import::elements::element_table::ElementTable;
use crate::interval::Interval;
use crate::math::{Hertz, rounded};
use crate::quantity::amount;
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::settings::Settings;
use crate::study::values::value::Value;

fn dead(
    settings: &Settings,
    source: ErrorSource,
    all: usize,
    working: usize,
) -> Result<(usize, Option<FailureRate>), Problem> {
    let path = &source.key();
    let [probability, limit] =
        [key::PROBABILITY.path, key::LIMIT.path].map(|name| format!("{path}.{name}"));
    let count_at = |value: Option<&Value>| match value? {
        Value::Number(count) => Some(*count as usize),
        Value::Share(share) => Some((share * all as f64 - 1e-9).ceil() as usize),
        _ => None,
    };
    let (plain, given_limit) = (
        count_at(settings.value(path)),
        count_at(settings.get_below(path, key::LIMIT)),
    );
    let rate = settings
        .get_below(path, key::PROBABILITY)
        .map(|probability| FailureRate {
            probability,
            trials: working,
            is_limit_given: given_limit.is_some(),
        });
    if let Some(rate) = rate.filter(|rate| rate.lacks_usual_limit()) {
        let percent = rounded(100.0 * rate.share_beyond(working - 1), 3);
        return Err(settings.problem(probability, format!("all {working} fail together in {percent} % of arrays, which then have no pattern; lower the probability, or add `limit` to leave those arrays out")));
    }
    let (count, path) = match (rate, given_limit) {
        (Some(rate), _) => (given_limit.unwrap_or_else(|| rate.usual_limit()), &limit),
        (None, Some(_)) => return Err(settings.problem(
            limit,
            "`limit` cuts off a probability of failure; add `probability`, or give the count alone",
        )),
        (None, None) => (plain.unwrap_or(0), path),
    };
    if count >= working {
        return Err(settings.problem(
            path,
            format!("with {count} of {working} dead there is no array left; allow fewer"),
        ));
    }
    Ok((count, rate))
}

/// The frequency at which a phase calibration took the delays' effect out.
pub fn calibrated_at(settings: &Settings) -> Hertz {
    Hertz(settings.get(key::ERRORS_CALIBRATED_AT).unwrap_or(0.0))
}

pub fn tolerances(
    settings: &Settings,
    files: &Files,
    spec: &ArraySpec,
    table: Option<&ElementTable>,
    mut modules: Vec<Module>,
    frequency: Hertz,
) -> Result<Tolerances, Problem> {
    let geometry = &*spec.geometry;
    let mut elements = table.map_or_else(
        || vec![Limits::default(); geometry.len()],
        |table| table.limits.clone(),
    );
    apply(
        settings,
        ErrorSource::Element,
        &mut elements,
        "element",
        frequency,
    )?;

    if !modules.is_empty() {
        let mut shared = vec![Limits::default(); modules.len()];
        apply(
            settings,
            ErrorSource::Module,
            &mut shared,
            "module",
            frequency,
        )?;
        modules
            .iter_mut()
            .zip(shared)
            .for_each(|(module, limits)| module.limits = limits);
    }
    let (dead_elements, element_rate) = dead(
        settings,
        ErrorSource::Dead,
        geometry.len(),
        geometry.len() - spec.disabled.len(),
    )?;
    let (dead_modules, module_rate) = match modules.len() {
        0 => (0, None),
        all => dead(settings, ErrorSource::DeadModules, all, all)?,
    };
    let dead = Dead {
        elements: dead_elements,
        modules: dead_modules,
        element_rate,
        module_rate,
    };

    let has_delays = ["errors.delay", "modules.errors.delay"]
        .into_iter()
        .any(|key| settings.has(key))
        || elements
            .iter()
            .any(|limits| limits.delay.magnitude().0 > 0.0);
    if has_delays {
        let delay_frequency = frequency - calibrated_at(settings);
        let all = elements
            .iter_mut()
            .chain(modules.iter_mut().map(|module| &mut module.limits));
        all.for_each(|limits| limits.delay_frequency = delay_frequency);
    }
    let tolerances = Tolerances {
        elements: elements.into(),
        dead,
        modules,
        coupling: coupling(settings, files, geometry, frequency)?,
        ..Tolerances::default()
    };
    for source in [
        ErrorSource::Element(ErrorKind::Gain),
        ErrorSource::Module(ErrorKind::Gain),
    ] {
        warn_of_factors(settings, &tolerances, source);
    }
    let shifts = [ErrorKind::Y, ErrorKind::Z]
        .into_iter()
        .flat_map(|kind| [ErrorSource::Element(kind), ErrorSource::Module(kind)]);
    if geometry.downtilt.0 != 0.0 && shifts.into_iter().any(|source| tolerances.has(source)) {
        let text = "the errors `y` and `z` lie along the study's axes, and do not turn with `array.downtilt`";
        settings.notice(Notice::note("tilted errors", text));
    }
    Ok(tolerances)
}

/// A gain error that is surely above +50 % is more likely a gain near 1.
fn warn_of_factors(settings: &Settings, tolerances: &Tolerances, source: ErrorSource) {
    let Some(range) = tolerances
        .each(source)
        .into_iter()
        .map(|tolerance| tolerance.range)
        .find(|range| range.lo() >= 0.5 && range.hi() <= 1.5)
    else {
        return;
    };
    let [lo, hi, meant_lo, meant_hi] = [range.lo(), range.hi(), range.lo() - 1.0, range.hi() - 1.0]
        .map(|share| rounded(100.0 * share, 6));
    let key = source.key();
    let text = format!(
        "the `min` and `max` of `{key}` look like factors, but are read as errors of +{lo} % to \
         +{hi} %; for those factors write `{{min: {meant_lo} %, max: {meant_hi} %}}`"
    );
    settings.notice(Notice::warning(key, text));
}

/// By `sigma`, or by an rms with no `min` or `max` in its place.
fn normal(settings: &Settings, kind: ErrorKind, path: &str) -> Result<Option<Tolerance>, Problem> {
    let below = |name: &str| format!("{path}.{name}");
    let half_width = |value: Option<&Value>| match value {
        Some(Value::HalfWidth(quantity, lambda)) => Some((*quantity, *lambda)),
        _ => None,
    };
    let rms = half_width(settings.value(path))
        .filter(|_| !settings.has(below("min")) && !settings.has(below("max")));
    let [sigma, limit] =
        [key::SIGMA, key::LIMIT].map(|key| half_width(settings.get_below(path, key)));
    match (sigma.or(rms), limit) {
        (Some((sigma, lambda)), limit) => amount::of_kind(kind)
            .normal(sigma, limit.map(|limit| limit.0), lambda)
            .and_then(|normal| {
                amount::of_kind(kind)
                    .about(normal, settings.get_below(path, key::MEAN).unwrap_or(0.0))
            })
            .map(Some)
            .map_err(|why| settings.problem(path, why)),
        (None, Some(_)) => Err(settings.problem(
            below("limit"),
            "`limit` cuts off a normal error; add `sigma`, or give the half-width alone",
        )),
        (None, None) if settings.has(below("mean")) => Err(settings.problem(
            below("mean"),
            "`mean` is the centre of a normal error; add `sigma`, or give `min` and `max`",
        )),
        (None, None) => Ok(None),
    }
}

/// A tolerance that is given at some frequencies, and is linear against log f between them.
fn at_frequency(
    settings: &Settings,
    kind: ErrorKind,
    path: &str,
    frequency: Hertz,
) -> Result<Option<Tolerance>, Problem> {
    // A plain tolerance that a case has replaced counts as used.
    let (_, Some(Value::TolerancesAt(entries))) =
        (settings.value(path), settings.get_below(path, key::AT))
    else {
        return Ok(None);
    };
    for [(below, from), (above, to)] in entries.array_windows() {
        let share = (frequency.0 / below.0).ln() / (above.0 / below.0).ln();
        if (-1e-6..=1.0 + 1e-6).contains(&share) {
            return Ok(Some(from.toward(
                *to,
                share.clamp(0.0, 1.0),
                kind == ErrorKind::Gain,
            )));
        }
    }
    let [wanted, first, last] = [frequency, entries[0].0, entries[entries.len() - 1].0]
        .map(|frequency| rounded(frequency.0, 8));
    Err(settings.problem(format!("{path}.{}", key::AT), format!("the tolerance is given from {first} Hz to {last} Hz, and the job needs {wanted} Hz; add an entry that reaches so far")))
}

fn apply(
    settings: &Settings,
    source: fn(ErrorKind) -> ErrorSource,
    all: &mut [Limits],
    each: &str,
    frequency: Hertz,
) -> Result<(), Problem> {
    for kind in ErrorKind::all() {
        let path = &source(kind).key();
        let shared = match kind {
            ErrorKind::Tilt => None,
            ErrorKind::Gain | ErrorKind::Phase if settings.has(format!("{path}.{}", key::AT)) => {
                at_frequency(settings, kind, path, frequency)?
            }
            _ => normal(settings, kind, path)?,
        };
        if let Some(tolerance) = shared {
            all.iter_mut()
                .for_each(|limits| limits.set(kind, tolerance));
            continue;
        }
        let (lo, hi) = if kind == ErrorKind::Tilt {
            (None, None)
        } else {
            (
                settings.get_below(path, key::MIN),
                settings.get_below(path, key::MAX),
            )
        };
        let [least, most] = match (settings.value(path), lo, hi) {
            (None, None, None) => continue,
            (Some(Value::Tolerances(ranges)), None, None) => {
                settings.check_length(path, ranges.len(), all.len(), each)?;
                all.iter_mut()
                    .zip(ranges.iter())
                    .for_each(|(limits, range)| limits.set(kind, *range));
                continue;
            }
            (Some(Value::Range(range)), lo, hi) => {
                [lo.unwrap_or(range.lo()), hi.unwrap_or(range.hi())]
            }
            (_, Some(lo), Some(hi)) => [lo, hi],
            _ => {
                return Err(settings.problem(
                    path,
                    "an error that is not a half-width needs both `min` and `max`; add the other",
                ));
            }
        };
        let range = Interval::ordered(least, most).ok_or_else(|| {
            settings.problem(
                format!("{path}.{}", if lo.is_some() { key::MIN } else { key::MAX }),
                "`min` is above `max`; swap them",
            )
        })?;
        all.iter_mut()
            .for_each(|limits| limits.set(kind, range.into()));
    }
    Ok(())
}

fn coupling(
    settings: &Settings,
    files: &Files,
    geometry: &Geometry,
    frequency: Hertz,
) -> Result<Coupling, Problem> {
    let plain = settings.get(key::ERRORS_COUPLING);
    let neighbour = settings.get(key::ERRORS_COUPLING_NEIGHBOUR);
    let magnitudes = match (
        settings.get(key::ERRORS_COUPLING_MATRIX),
        neighbour.or(plain),
    ) {
        (Some(path), _) => {
            let count = geometry.len();
            let named = super::array::named(settings, path, key::ERRORS_COUPLING_SHEET);
            touchstone::check_name(path).map_err(|why| {
                settings.problem(key::ERRORS_COUPLING_MATRIX, format!("{path}: {why}"))
            })?;
            let rows = match touchstone::ports_in_name(path) {
                Some(ports) => {
                    let network =
                        files.load(named, &"touchstone", |file| touchstone::read(file, ports));
                    let network = network
                        .map_err(|why| settings.problem(key::ERRORS_COUPLING_MATRIX, why))?;
                    let rows = network.at(frequency, count);
                    Ok(std::sync::Arc::new(rows.map_err(|why| {
                        settings.problem(key::ERRORS_COUPLING_MATRIX, format!("{path}: {why}"))
                    })?))
                }
                None => {
                    let reciprocal = settings
                        .get(key::ERRORS_COUPLING_RECIPROCAL)
                        .unwrap_or(false);
                    let options = matrix::MatrixOptions {
                        count,
                        scale: settings.get(key::ERRORS_COUPLING_SCALE).map(|word| word.0),
                        reciprocal,
                    };
                    files.load(named, &options, |file| matrix::read(file, options))
                }
            };
            Magnitudes::Matrix {
                rows: rows.map_err(|why| settings.problem(key::ERRORS_COUPLING_MATRIX, why))?,
                factor: 1.0,
            }
        }
        (None, Some(neighbour)) => {
            let by_distance = !matches!(geometry.layout, Layout::Line | Layout::Ring);
            let spacing = by_distance
                .then(|| settings.get(key::ERRORS_COUPLING_SPACING))
                .flatten();
            Magnitudes::Decay {
                neighbour,
                reach: settings.get(key::ERRORS_COUPLING_REACH),
                spacing,
            }
        }
        (None, None) => return Ok(Coupling::default()),
    };
    Ok(Coupling {
        magnitudes,
        reciprocal: settings
            .get(key::ERRORS_COUPLING_RECIPROCAL)
            .unwrap_or(false),
    })
}
