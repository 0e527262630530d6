//! `scene`, `adaptive` and `taper.nulls`.

use crate::analysis::job::mask::Component;
use crate::analysis::job::questions::Probe;
use crate::analysis::synthesis::designed::taper_of;
use crate::array::hardware::SystemSpec;
use crate::array::taper::Taper;
use crate::array::taper::weighting::{Attenuator, Weighting};
use crate::array::{ArraySpec, Bearing, Design};
use crate::engine::adaptive::scene::{Adaptation, Scene, Source};
use crate::math::hermitian::{self, inner};
use crate::math::{Complex, Decibels, Degrees};
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::schema::words::Training;
use crate::study::settings::Settings;
use crate::study::values::entries::Given;
use crate::study::values::value::Value;

/// A direction without an elevation lies at the steering's.
fn completed(bearing: Bearing, given: Given, spec: &ArraySpec) -> Bearing {
    Bearing {
        elevation: if given.has_elevation {
            bearing.elevation
        } else {
            spec.steering.bearing.elevation
        },
        ..bearing
    }
}

/// The design's own taper, with its phases but without the steering and any attenuator.
fn taper_values(spec: &ArraySpec) -> Vec<Complex> {
    let weighting = Weighting {
        attenuator: Attenuator::default(),
        ..spec.weighting.clone()
    };
    let weights = weighting.weights(&spec.taper, &spec.without_offsets().geometry);
    weights
        .into_iter()
        .enumerate()
        .map(|(index, weight)| weighting.phase(&spec.taper, index).phasor() * weight)
        .collect()
}

/// What stands in the way of a free complex weight for each element, as the key and its name in a message.
fn obstacle(system: &SystemSpec) -> Option<&'static str> {
    let spec = &system.receiver().spec;
    let obstacles = [
        (system.transmitter().is_some(), "`transmit`"),
        (matches!(spec.taper, Taper::Designed(_)), "designed weights"),
        (
            spec.weighting.over_modules.is_some(),
            "`taper.over: modules`",
        ),
        (spec.module_steering.is_some(), "`modules.steering`"),
    ];
    obstacles
        .into_iter()
        .find(|(is_there, _)| *is_there)
        .map(|(_, name)| name)
}

/// The taper that is nearest to the study's and has its nulls; none without nulls. `system` is in the medium that it is set up for.
pub fn taper_with_nulls(
    settings: &Settings,
    system: &SystemSpec,
) -> Result<Option<Taper>, Problem> {
    let Some(Value::Probes(nulls)) = settings.get(key::TAPER_NULLS) else {
        return Ok(None);
    };
    let problem = |why: String| settings.problem(key::TAPER_NULLS, why);
    if nulls.iter().any(|(_, given)| given.lengths != [None; 3]) {
        return Err(problem(
            "a null is a direction; give it `azimuth` and `elevation`".to_owned(),
        ));
    }
    if let Some(other) = obstacle(system) {
        return Err(problem(format!(
            "`taper.nulls` cannot be combined with {other}; remove one of them"
        )));
    }

    if nulls
        .iter()
        .any(|(null, _)| null.component == Component::Cross)
        && system.receiver().spec.element.polarisations().is_none()
    {
        return Err(problem(
            "`component: cross` needs a solver's pattern with both polarisations".to_owned(),
        ));
    }

    // Each null is a row that the taper must be orthogonal to. A disabled element adds nothing to any row.
    let spec = system.receiver().spec.without_offsets().without_bits();
    let steered = Design::new(&ArraySpec {
        taper: Taper::Uniform,
        weighting: Weighting::default(),
        ..spec.clone()
    });
    let row = |(Probe { bearing, component }, given): &(Probe, Given)| {
        let (direction, design) = (
            spec.geometry
                .broadside
                .direction(completed(*bearing, *given, &spec)),
            component.design(&steered),
        );
        Vec::from_iter((0..design.len()).map(|index| design.term(index, direction).conj()))
    };
    let (rows, mut taper): (Vec<Vec<Complex>>, _) =
        (nulls.iter().map(row).collect(), taper_values(&spec));

    // Take off the taper's projection on the rows. A faint diagonal lets two nulls coincide, as mirror images do.
    let faint = 1e-13
        * rows
            .iter()
            .map(|row| inner(row, row).re)
            .fold(1e-100, f64::max);
    let along = Vec::from_iter(rows.iter().map(|row| inner(row, &taper)));
    let amounts = hermitian::solve(
        |first, second| inner(&rows[first], &rows[second]) + faint * f64::from(first == second),
        &along,
    )
    .unwrap_or_default();
    let power_before = inner(&taper, &taper).re;
    for (row, amount) in rows.iter().zip(&amounts) {
        taper
            .iter_mut()
            .zip(row)
            .for_each(|(weight, part)| *weight -= part * amount);
    }
    if amounts.len() < rows.len() || inner(&taper, &taper).re < 1e-10 * power_before {
        return Err(problem("no weights are left with these nulls; ask for fewer than there are elements, and for none in the beam's own direction".to_owned()));
    }
    Ok(Some(taper_of(&taper)))
}

fn adaptation(
    settings: &Settings,
    system: &SystemSpec,
    signal: Bearing,
) -> Result<Adaptation, Problem> {
    let spec = &system.receiver().spec;
    let is_rounded = spec.rounds_phases() || spec.weighting.attenuator != Attenuator::default();
    if let Some(other) =
        obstacle(system).or(is_rounded.then_some("`steering.bits`, `taper.step` or `taper.range`"))
    {
        return Err(settings.problem(key::ADAPTIVE, format!("`adaptive` works out a free weight for each element, and cannot be combined with {other}; remove one of them")));
    }
    let design = Design::new(&ArraySpec {
        taper: Taper::Uniform,
        weighting: Weighting::default(),
        ..spec.without_offsets()
    });
    let response = |index: usize, bearing: Bearing| {
        design.term(index, spec.geometry.broadside.direction(bearing)) * design.len() as f64
    };

    let (constraint, promised): (Vec<Complex>, f64) =
        match settings.get(key::ADAPTIVE_CONSTRAINT_ELEMENT) {
            Some(element) if element >= design.len() || design.is_disabled(element) => {
                let message = format!(
                    "element {element} is no working element; count from 0 to {}",
                    design.len() - 1
                );
                return Err(settings.problem(key::ADAPTIVE_CONSTRAINT_ELEMENT, message));
            }
            Some(element) => (
                (0..design.len())
                    .map(|index| f64::from(index == element).into())
                    .collect(),
                response(element, signal).norm(),
            ),
            None => {
                // After the steering, the steering vector is the elements' own responses. A taper with phases holds those phases already.
                let (taper, aim) = (
                    taper_values(spec),
                    spec.geometry.broadside.direction(spec.steering.bearing),
                );
                let has_phases = taper
                    .iter()
                    .any(|weight| weight.im.abs() > 1e-12 * weight.norm());
                let of_element = |(index, weight): (usize, &Complex)| {
                    let own = design.response(index, aim).value().complex()
                        * f64::from(!design.is_disabled(index));
                    weight.conj() * if has_phases { own.norm().into() } else { own }
                };
                let constraint: Vec<Complex> = taper.iter().enumerate().map(of_element).collect();
                let responses = Vec::from_iter(
                    (0..design.len()).map(|index| response(index, spec.steering.bearing)),
                );
                let promised =
                    inner(&constraint, &responses).norm() / inner(&constraint, &constraint).re;
                (constraint, promised)
            }
        };
    if !promised.is_normal() {
        return Err(settings.problem(key::ADAPTIVE, "the constraint has no response in its own direction; check `steering`, `taper` and the element's pattern"));
    }
    // These two have one value each, which is also the default.
    let _ = (
        settings.get(key::ADAPTIVE),
        settings.get(key::ADAPTIVE_CONSTRAINT),
    );
    Ok(Adaptation {
        loading: settings
            .get(key::ADAPTIVE_LOADING)
            .map_or(0.0, |level| Decibels(level).amplitude().powi(2)),
        trains_with_signal: settings.get(key::ADAPTIVE_TRAINING) != Some(Training::WithoutSignal),
        constraint: constraint.into(),
        promised,
    })
}

pub fn read(settings: &Settings, system: &SystemSpec) -> Result<Option<Scene>, Problem> {
    if !settings.has(key::SCENE) {
        let why =
            "adaptive weights need sources to adapt to; add a `scene`, such as `{signal: 10 dB}`";
        return if settings.has(key::ADAPTIVE) {
            Err(settings.problem(key::ADAPTIVE, why))
        } else {
            Ok(None)
        };
    }
    let spec = &system.receiver().spec;
    let level = settings
        .get(key::SCENE_SIGNAL_LEVEL)
        .or(settings.get(key::SCENE_SIGNAL));
    let level = level.ok_or_else(|| {
        settings.problem(
            key::SCENE,
            "a scene needs the signal's level; add `scene.signal`, such as `10 dB`",
        )
    })?;
    let [azimuth, elevation] = [key::SCENE_SIGNAL_AZIMUTH, key::SCENE_SIGNAL_ELEVATION]
        .map(|key| settings.get(key).map(Degrees));
    let steering = spec.steering.bearing;
    let signal = Source {
        level: Decibels(level),
        bearing: Bearing::new(
            azimuth.unwrap_or(steering.azimuth),
            elevation.unwrap_or(steering.elevation),
        ),
    };
    let interferers = match settings.get(key::SCENE_INTERFERERS) {
        Some(Value::Interferers(listed)) => listed
            .iter()
            .map(|(source, given)| Source {
                bearing: completed(source.bearing, *given, spec),
                ..*source
            })
            .collect(),
        _ => Vec::new(),
    };
    Ok(Some(Scene {
        signal,
        interferers,
        diffuse: settings.get(key::SCENE_DIFFUSE).map(Decibels),
        adaptation: settings
            .has(key::ADAPTIVE)
            .then(|| adaptation(settings, system, signal.bearing))
            .transpose()?,
    }))
}
