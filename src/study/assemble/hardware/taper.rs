//! The `taper` block.

use std::sync::Arc;

use super::array::{fields, named};
use super::wave::Wave;
use crate::analysis::notice::Notice;
use crate::array::errors::tolerance::Module;
use crate::array::taper::weighting::{Attenuator, Sector, Weighting, WindowAxis, WindowLayout};
use crate::array::taper::{BAYLISS_DEPTHS, DesignGoal, Taper};
use crate::array::{ArraySpec, Bearing, Geometry, Layout, Vector};
use crate::import::Files;
use crate::import::elements::channels;
use crate::import::elements::element_table::ElementTable;
use crate::import::elements::row_options::RowOptions;
use crate::import::elements::weights::{self, Weights};
use crate::math::{Decibels, Degrees, Hertz};
use crate::quantity::level::LevelScale;
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::schema::typed_key::Key;
use crate::study::schema::typed_key::Numbers;
use crate::study::schema::words::{ArrayShape, Freedom, WeightsOver, Window};
use crate::study::settings::Settings;
use crate::study::values::from_value::FromValue;
use crate::study::values::value::Value;

/// As SciPy and MATLAB have it.
const USUAL_NBAR: usize = 4;

pub fn taper(
    settings: &Settings,
    files: &Files,
    geometry: &Geometry,
    table: Option<&ElementTable>,
    modules: &[Module],
    wave: Wave,
) -> Result<(Taper, Weighting), Problem> {
    let is_over_modules = settings.get(key::TAPER_OVER) == Some(WeightsOver::Modules);
    let over_modules = is_over_modules.then(|| super::modules::array(settings, geometry, modules));
    let weighed = match &over_modules {
        Some(modules) => Weighed {
            count: modules.centres.len(),
            each: "module",
        },
        None => Weighed {
            count: geometry.len(),
            each: "element",
        },
    };
    let of_array = table.and_then(|table| table.weights.as_ref());
    let window = settings.get(key::TAPER_WINDOW);
    let mut taper = match (window, of_array) {
        (None | Some(Window::Custom), _) if settings.has(key::TAPER_PATH) => {
            from_file(settings, files, weighed, wave.frequency)?
        }
        (Some(window), _) => named_window(settings, window, weighed, wave.frequency)?,
        (None, Some(_)) if is_over_modules => {
            let message = "the element file gives each element a weight of its own; remove `taper.over`, or add a `taper.window`";
            return Err(settings.problem(key::TAPER_OVER, message));
        }
        (None, Some(weights)) => at_frequency(settings, weights, key::ARRAY_PATH, wave.frequency)?,
        (None, None) => Taper::Uniform,
    };
    let replacing = ["taper.window", "taper.path"]
        .into_iter()
        .find(|key| settings.has(key));
    if let Some(key) = replacing.filter(|_| of_array.is_some_and(Weights::has_phases)) {
        files.warn(format!(
            "`{key}` replaces the element file's weights, with their phases and delays"
        ));
    }
    if let (Taper::Custom { weights, phases }, Some(modules)) = (&taper, &over_modules) {
        let members = || modules.of_element.iter();
        taper = Taper::Custom {
            weights: members().map(|module| weights[*module]).collect(),
            phases: phases
                .as_ref()
                .map(|phases| members().map(|module| phases[*module]).collect()),
        };
    }

    let laid_on = over_modules
        .as_ref()
        .map_or(geometry, |modules| &modules.centres);
    let along = window_axis(settings, &taper)?;
    let layout = match along {
        Some(_) => WindowLayout::Position,
        None => layout(settings, &taper, geometry, laid_on)?,
    };
    let phases =
        phases_beside_window(settings, &taper, weighed)?.map(|phases| match &over_modules {
            Some(modules) => modules
                .of_element
                .iter()
                .map(|module| phases[*module])
                .collect(),
            None => phases,
        });
    if layout == WindowLayout::Order {
        warn_of_order(files, &taper, laid_on, weighed.each);
    }
    let weighting = Weighting {
        layout,
        along,
        phases,
        over_modules,
        attenuator: attenuator(settings)?,
        sector: None,
    };
    if weighting.is_silent(&taper, geometry) {
        return Err(all_weights_zero(settings, window));
    }
    Ok((taper, weighting))
}

/// The weighting with the study's sector, which follows the steering.
pub fn with_sector(
    settings: &Settings,
    weighting: Weighting,
    geometry: &Geometry,
    steering: Bearing,
) -> Result<Weighting, Problem> {
    let Some(width) = settings.get(key::TAPER_SECTOR) else {
        return Ok(weighting);
    };
    let weighting = Weighting {
        sector: Some(Sector {
            azimuth: steering.azimuth,
            half_width: Degrees(0.5 * width),
        }),
        ..weighting
    };
    let laid_on = weighting
        .over_modules
        .as_ref()
        .map_or(geometry, |modules| &modules.centres);
    let others = ["taper.across", "taper.nulls", "adaptive"];
    let is_round = matches!(
        settings.get(key::ARRAY_GEOMETRY),
        Some(ArrayShape::Ring | ArrayShape::Arc | ArrayShape::Cylinder)
    );
    let why = if let Some(other) = others.into_iter().find(|key| settings.has(key)) {
        &format!("cannot be combined with `{other}`; remove one of them")
    } else if !is_round {
        "needs a ring, an arc or a cylinder; remove it, or change `array.geometry`"
    } else if weighting.layout != WindowLayout::Order || laid_on.layout == Layout::Scattered {
        "lays its window in the order of the columns; remove `taper.layout` and `taper.along`, and give any modules by `modules.size`, as `[columns, rows]` on a cylinder"
    } else if !weighting.in_use(geometry).contains(&true) {
        "holds no element at this steering; widen it"
    } else {
        return Ok(weighting);
    };
    Err(settings.problem(key::TAPER_SECTOR, format!("`taper.sector` {why}")))
}

/// What has a weight of its own.
#[derive(Clone, Copy)]
struct Weighed {
    count: usize,
    each: &'static str,
}

fn window_axis(settings: &Settings, taper: &Taper) -> Result<Option<WindowAxis>, Problem> {
    let Some(along) = taper
        .is_window()
        .then(|| settings.get(key::TAPER_ALONG))
        .flatten()
    else {
        return Ok(None);
    };
    let why = match taper {
        Taper::CircularTaylor { .. } => "`window: circular_taylor` is always radial; use `taylor`",
        Taper::Bayliss { .. } if along == WindowAxis::Up => {
            "`window: bayliss` changes sign across x; use `along: x`"
        }
        _ if settings
            .get(key::TAPER_LAYOUT)
            .is_some_and(|layout| layout != WindowLayout::Position) =>
        {
            "a window along one axis goes by the elements' positions; remove `taper.layout`"
        }
        _ => return Ok(Some(along)),
    };
    Err(settings.problem(key::TAPER_ALONG, why))
}

fn phases_beside_window(
    settings: &Settings,
    taper: &Taper,
    weighed: Weighed,
) -> Result<Option<Arc<[Degrees]>>, Problem> {
    let Some(phases) = (taper.is_window() || matches!(taper, Taper::Uniform))
        .then(|| settings.get(key::TAPER_PHASES))
        .flatten()
    else {
        return Ok(None);
    };
    settings.check_length(key::TAPER_PHASES, phases.len(), weighed.count, weighed.each)?;
    let sign = if is_conjugate(settings) { -1.0 } else { 1.0 };
    Ok(Some(
        phases.iter().map(|phase| Degrees(sign * phase)).collect(),
    ))
}

/// `laid_on` is the array itself, or its modules' centres. Where a built-in layout gives those no useful order, the window
/// goes by their places.
fn layout(
    settings: &Settings,
    taper: &Taper,
    geometry: &Geometry,
    laid_on: &Geometry,
) -> Result<WindowLayout, Problem> {
    if !taper.is_window() && !matches!(taper, Taper::Uniform) {
        return Ok(WindowLayout::Order);
    }
    let is_difference = matches!(taper, Taper::Bayliss { .. });
    let is_spiral = geometry.layout == Layout::Scattered && geometry.ellipse.is_some();
    Ok(match (settings.get(key::TAPER_LAYOUT), taper) {
        (None | Some(WindowLayout::Radial), Taper::CircularTaylor { .. }) => WindowLayout::Radial,
        (Some(_), Taper::CircularTaylor { .. }) => {
            return Err(settings.problem(
                key::TAPER_LAYOUT,
                "`window: circular_taylor` is always radial; remove `taper.layout`",
            ));
        }
        (Some(WindowLayout::Radial), _) if is_difference => {
            return Err(settings.problem(
                key::TAPER_LAYOUT,
                "`window: bayliss` changes sign across x, and cannot be radial; use `position`",
            ));
        }
        (Some(layout), _) => layout,
        (None, _) if is_spiral && !is_difference => WindowLayout::Radial,
        (None, _)
            if is_spiral
                || laid_on.layout == Layout::Scattered && geometry.layout != Layout::Scattered =>
        {
            WindowLayout::Position
        }
        (None, _) => WindowLayout::Order,
    })
}

fn attenuator(settings: &Settings) -> Result<Attenuator, Problem> {
    let [step, range] =
        [key::TAPER_STEP, key::TAPER_RANGE].map(|key| settings.get(key).map(Decibels));
    if step.zip(range).is_some_and(|(step, range)| step > range) {
        return Err(settings.problem(
            key::TAPER_RANGE,
            "the range is less than one step, so all weights would be equal; raise it",
        ));
    }
    Ok(Attenuator { step, range })
}

fn is_conjugate(settings: &Settings) -> bool {
    settings.get(key::TAPER_CONJUGATE).unwrap_or(false)
}

/// The weights of the file that this key names.
fn at_frequency(
    settings: &Settings,
    weights: &Weights,
    key: Key<&'static str>,
    frequency: Hertz,
) -> Result<Taper, Problem> {
    let path = settings.get(key).unwrap_or_default();
    weights
        .taper(frequency, is_conjugate(settings))
        .map_err(|why| settings.problem(key, format!("{path}: {why}")))
}

fn from_file(
    settings: &Settings,
    files: &Files,
    weighed: Weighed,
    frequency: Hertz,
) -> Result<Taper, Problem> {
    let path = settings.need(key::TAPER_PATH, "a file of weights")?;
    let options = RowOptions {
        unit: settings.get(key::TAPER_UNIT),
        block: "taper",
        lambda: None,
        is_turned: settings.get(key::TAPER_TURNED).unwrap_or(false),
        scale: settings
            .get(key::TAPER_SCALE)
            .and_then(|word| LevelScale::named(word.0)),
        fields: fields(
            settings,
            key::TAPER_FIELDS.path,
            channels::of_weights().iter().map(|field| field.name),
        ),
        count: weighed.count,
        each: weighed.each,
    };
    let weights = files
        .load(named(settings, path, key::TAPER_SHEET), &options, |file| {
            weights::read(file, &options)
        })
        .map_err(|why| settings.problem(key::TAPER_PATH, why))?;
    at_frequency(settings, &weights, key::TAPER_PATH, frequency)
}

fn named_window(
    settings: &Settings,
    window: Window,
    weighed: Weighed,
    frequency: Hertz,
) -> Result<Taper, Problem> {
    let user = &format!("`window: {window}`");
    let nbar = || settings.get(key::TAPER_NBAR).unwrap_or(USUAL_NBAR);
    Ok(match window {
        Window::Chebyshev => Taper::Chebyshev {
            sidelobe: sidelobe_depth(settings, user)?,
        },
        Window::Taylor => Taper::Taylor {
            sidelobe: sidelobe_depth(settings, user)?,
            nbar: nbar(),
        },
        Window::CircularTaylor => Taper::CircularTaylor {
            sidelobe: sidelobe_depth(settings, user)?,
            nbar: nbar(),
        },
        Window::Bayliss => Taper::Bayliss {
            sidelobe: bayliss_depth(settings, user)?,
            nbar: nbar(),
        },
        Window::Kaiser => Taper::Kaiser {
            beta: settings.need(key::TAPER_BETA, user)?,
        },
        Window::Optimal => Taper::Designed(DesignGoal::Optimal {
            is_complex: settings.get(key::TAPER_FREEDOM) == Some(Freedom::Complex),
        }),
        Window::Superdirective => Taper::Designed(DesignGoal::Superdirective {
            least_gain: settings.get(key::TAPER_WHITE_NOISE_GAIN).map(Decibels),
        }),
        Window::Hann => Taper::Hann,
        Window::Hamming => Taper::Hamming,
        Window::Blackman => Taper::Blackman,
        Window::Custom => custom(settings, user, weighed, frequency)?,
        Window::Uniform => Taper::Uniform,
    })
}

fn sidelobe_depth(settings: &Settings, user: &str) -> Result<Decibels, Problem> {
    let depth = settings.need(key::TAPER_SIDELOBE, user)?.abs();
    if depth < 0.01 {
        return Err(settings.problem(
            key::TAPER_SIDELOBE,
            "sidelobes must lie below the peak; give a level such as `30 dB`",
        ));
    }
    Ok(Decibels(depth))
}

fn bayliss_depth(settings: &Settings, user: &str) -> Result<Decibels, Problem> {
    let depth = sidelobe_depth(settings, user)?;
    if !BAYLISS_DEPTHS.contains(&depth.0) {
        let (least, most) = BAYLISS_DEPTHS.into_inner();
        let message = format!(
            "Bayliss's formulas hold from {least} dB to {most} dB; give a level between them"
        );
        return Err(settings.problem(key::TAPER_SIDELOBE, message));
    }
    Ok(depth)
}

fn custom(
    settings: &Settings,
    user: &str,
    weighed: Weighed,
    frequency: Hertz,
) -> Result<Taper, Problem> {
    let (weights, angles): (Arc<[f64]>, Option<Arc<[f64]>>) = match settings.get(key::TAPER_WEIGHTS)
    {
        Some(Value::Complexes(weights)) => (
            weights.iter().map(|weight| weight.norm()).collect(),
            Some(
                weights
                    .iter()
                    .map(|weight| weight.arg().to_degrees())
                    .collect(),
            ),
        ),
        _ => (
            Numbers::from_value(settings.need(key::TAPER_WEIGHTS, user)?).unwrap_or_default(),
            None,
        ),
    };
    let [phases, delays] = [key::TAPER_PHASES, key::TAPER_DELAYS].map(|key| settings.get(key));
    for (key, list) in [
        ("taper.weights", Some(&weights)),
        ("taper.phases", phases.as_ref()),
        ("taper.delays", delays.as_ref()),
    ] {
        settings.check_length(
            key,
            list.map_or(weighed.count, |list| list.len()),
            weighed.count,
            weighed.each,
        )?;
    }
    // A delay is a delay in either convention.
    let sign = if is_conjugate(settings) { -1.0 } else { 1.0 };
    let lists = [angles, phases, delays];
    let phase = |index: usize| {
        let [angle, phase, delay] = lists
            .each_ref()
            .map(|list| list.as_ref().map_or(0.0, |list| list[index]));
        Degrees(sign * (angle + phase)) - frequency.lag(delay)
    };
    Ok(Taper::Custom {
        weights,
        phases: lists
            .iter()
            .any(Option::is_some)
            .then(|| (0..weighed.count).map(phase).collect()),
    })
}

fn all_weights_zero(settings: &Settings, window: Option<Window>) -> Problem {
    let (key, message) = match window {
        Some(Window::Custom) => (
            "taper.weights",
            "all the weights are zero; make at least one of them non-zero",
        ),
        Some(Window::Bayliss) => (
            "taper.window",
            "a difference beam needs at least two elements across; add some",
        ),
        _ => (
            "taper.window",
            "all the weights are zero, as this window is zero at its ends and nothing lies between them; use `hamming` or `uniform`",
        ),
    };
    settings.problem(key, message)
}

/// A window follows the order of listed elements or modules, which need not be that of their positions.
fn warn_of_order(files: &Files, taper: &Taper, geometry: &Geometry, each: &str) {
    if !taper.is_window() || geometry.layout != Layout::Scattered {
        return;
    }
    let advice = match (geometry.is_straight(), geometry.is_in_order()) {
        (false, _) => {
            "which do not lie on a line; `taper.layout: position` or `radial` lays it by their places"
        }
        (true, false) => {
            "which is not the order of their positions along the line; sort them by position, or set `taper.layout: position`"
        }
        (true, true) => return,
    };
    files.warn(format!(
        "`taper.window` runs along the order of the {each}s, {advice}"
    ));
}

/// A window on a ring follows the elements' numbers, and does not turn with the steering.
pub fn warn_of_window_aside(settings: &Settings, spec: &ArraySpec) {
    let geometry = &spec.geometry;
    if !matches!(geometry.layout, Layout::Ring | Layout::Cylinder { .. })
        || spec.weighting.sector.is_some()
        || !spec.taper.is_window()
        || spec.weighting.layout != WindowLayout::Order
    {
        return;
    }
    let weights = spec.weighting.weights(&spec.taper, geometry);
    let facing = geometry
        .elements
        .iter()
        .zip(&weights)
        .fold(Vector::default(), |sum, (element, weight)| {
            sum + element.normal * weight.abs()
        });
    let azimuth = geometry.broadside.bearing(facing).azimuth;
    // A window that is nearly flat faces nowhere, and one that is off by less than an element cannot be turned any nearer.
    let is_flat = facing.length() < 0.02 * weights.iter().map(|weight| weight.abs()).sum::<f64>();
    if !is_flat
        && (azimuth - spec.steering.bearing.azimuth).wrapped().0.abs()
            > 360.0 / geometry.len() as f64
    {
        let text = format!(
            "the window runs along the ring's element numbers and faces azimuth {:.0}°, whatever the steering; set `taper.sector`, which \
             follows the steering",
            azimuth.0
        );
        settings.notice(Notice::warning("window on a ring", text));
    }
}
