//! The `taper` block.

use std::sync::Arc;

use super::array::{fields, named};
use super::wave::Wave;
use crate::array::errors::tolerance::Module;
use crate::array::taper::weighting::{Attenuator, Weighting, WindowLayout};
use crate::array::taper::{BAYLISS_DEPTHS, DesignGoal, Taper};
use crate::array::{Geometry, Layout};
use crate::import::Files;
use crate::import::elements::element_table::ElementTable;
use crate::import::elements::rows::RowOptions;
use crate::import::elements::weight_table;
use crate::import::elements::weights::Weights;
use crate::math::{Decibels, Degrees, Hertz};
use crate::study::diagnostics::problem::Problem;
use crate::study::settings::Settings;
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
    let is_over_modules = settings.word("taper.over") == Some("modules");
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
    let window = settings.word("taper.window");
    let mut taper = match (window, of_array) {
        (None | Some("custom"), _) if settings.has("taper.path") => {
            from_file(settings, files, weighed, wave.frequency)?
        }
        (Some(window), _) => named_window(settings, window, weighed, wave.frequency)?,
        (None, Some(_)) if is_over_modules => {
            let message = "the element file gives each element a weight of its own; remove `taper.over`, or add a `taper.window`";
            return Err(settings.problem("taper.over", message));
        }
        (None, Some(weights)) => at_frequency(settings, weights, "array.path", wave.frequency)?,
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
    let layout = layout(settings, &taper, geometry, laid_on)?;
    if layout == WindowLayout::Order {
        warn_of_order(files, &taper, laid_on, weighed.each);
    }
    let weighting = Weighting {
        layout,
        over_modules,
        attenuator: attenuator(settings)?,
    };
    if weighting.is_silent(&taper, geometry) {
        return Err(all_weights_zero(settings, window));
    }
    Ok((taper, weighting))
}

/// What has a weight of its own.
#[derive(Clone, Copy)]
struct Weighed {
    count: usize,
    each: &'static str,
}

/// `laid_on` is the array itself, or its modules' centres. Where a built-in layout gives those no useful order, the window
/// goes by their places.
fn layout(
    settings: &Settings,
    taper: &Taper,
    geometry: &Geometry,
    laid_on: &Geometry,
) -> Result<WindowLayout, Problem> {
    const KEY: &str = "taper.layout";
    if !taper.is_window() && !matches!(taper, Taper::Uniform) {
        return Ok(WindowLayout::Order);
    }
    let is_difference = matches!(taper, Taper::Bayliss { .. });
    let is_spiral = geometry.layout == Layout::Scattered && geometry.ellipse.is_some();
    Ok(match (settings.word(KEY), taper) {
        (None | Some("radial"), Taper::CircularTaylor { .. }) => WindowLayout::Radial,
        (Some(_), Taper::CircularTaylor { .. }) => {
            return Err(settings.problem(
                KEY,
                "`window: circular_taylor` is always radial; remove `taper.layout`",
            ));
        }
        (Some("radial"), _) if is_difference => {
            return Err(settings.problem(
                KEY,
                "`window: bayliss` changes sign across x, and cannot be radial; use `position`",
            ));
        }
        (Some("radial"), _) => WindowLayout::Radial,
        (Some("position"), _) => WindowLayout::Position,
        (None, _) if is_spiral && !is_difference => WindowLayout::Radial,
        (None, _)
            if is_spiral
                || laid_on.layout == Layout::Scattered && geometry.layout != Layout::Scattered =>
        {
            WindowLayout::Position
        }
        _ => WindowLayout::Order,
    })
}

fn attenuator(settings: &Settings) -> Result<Attenuator, Problem> {
    let [step, range] = ["taper.step", "taper.range"].map(|key| settings.number(key).map(Decibels));
    if step.zip(range).is_some_and(|(step, range)| step > range) {
        return Err(settings.problem(
            "taper.range",
            "the range is less than one step, so all weights would be equal; raise it",
        ));
    }
    Ok(Attenuator { step, range })
}

fn is_conjugate(settings: &Settings) -> bool {
    settings.flag("taper.conjugate").unwrap_or(false)
}

/// The weights of the file that this key names.
fn at_frequency(
    settings: &Settings,
    weights: &Weights,
    key: &str,
    frequency: Hertz,
) -> Result<Taper, Problem> {
    let path = settings.text(key).unwrap_or_default();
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
    const KEY: &str = "taper.path";
    let path = settings.need(KEY, "a file of weights", Settings::text)?;
    let options = RowOptions {
        fields: fields(
            settings,
            "taper.fields",
            weight_table::FIELDS.iter().map(|field| field.name),
        ),
        count: weighed.count,
        each: weighed.each,
    };
    let weights = files
        .load(named(settings, path, "taper.sheet"), &options, |file| {
            weight_table::read(file, &options)
        })
        .map_err(|why| settings.problem(KEY, why))?;
    at_frequency(settings, &weights, KEY, frequency)
}

fn named_window(
    settings: &Settings,
    window: &str,
    weighed: Weighed,
    frequency: Hertz,
) -> Result<Taper, Problem> {
    let user = &format!("`window: {window}`");
    let nbar = || settings.count("taper.nbar").unwrap_or(USUAL_NBAR);
    Ok(match window {
        "chebyshev" => Taper::Chebyshev {
            sidelobe: sidelobe_depth(settings, user)?,
        },
        "taylor" => Taper::Taylor {
            sidelobe: sidelobe_depth(settings, user)?,
            nbar: nbar(),
        },
        "circular_taylor" => Taper::CircularTaylor {
            sidelobe: sidelobe_depth(settings, user)?,
            nbar: nbar(),
        },
        "bayliss" => Taper::Bayliss {
            sidelobe: bayliss_depth(settings, user)?,
            nbar: nbar(),
        },
        "kaiser" => Taper::Kaiser {
            beta: settings.need("taper.beta", user, Settings::number)?,
        },
        "optimal" => Taper::Designed(DesignGoal::Optimal {
            is_complex: settings.word("taper.freedom") == Some("complex"),
        }),
        "superdirective" => Taper::Designed(DesignGoal::Superdirective {
            least_gain: settings.number("taper.white_noise_gain").map(Decibels),
        }),
        "hann" => Taper::Hann,
        "hamming" => Taper::Hamming,
        "blackman" => Taper::Blackman,
        "custom" => custom(settings, user, weighed, frequency)?,
        _ => Taper::Uniform,
    })
}

fn sidelobe_depth(settings: &Settings, user: &str) -> Result<Decibels, Problem> {
    let depth = settings
        .need("taper.sidelobe", user, Settings::number)?
        .abs();
    if depth < 0.01 {
        return Err(settings.problem(
            "taper.sidelobe",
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
        return Err(settings.problem("taper.sidelobe", message));
    }
    Ok(depth)
}

fn custom(
    settings: &Settings,
    user: &str,
    weighed: Weighed,
    frequency: Hertz,
) -> Result<Taper, Problem> {
    const KEY: &str = "taper.weights";
    let (weights, angles): (Arc<[f64]>, Option<Arc<[f64]>>) = match settings.value(KEY) {
        Some(Value::Complexes(weights)) => (
            weights.iter().map(|weight| weight.norm()).collect(),
            Some(
                weights
                    .iter()
                    .map(|weight| weight.arg().to_degrees())
                    .collect(),
            ),
        ),
        _ => (settings.need(KEY, user, Settings::numbers)?, None),
    };
    let [phases, delays] = ["taper.phases", "taper.delays"].map(|key| settings.numbers(key));
    for (key, list) in [
        (KEY, Some(&weights)),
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

fn all_weights_zero(settings: &Settings, window: Option<&str>) -> Problem {
    let (key, message) = match window {
        Some("custom") => (
            "taper.weights",
            "all the weights are zero; make at least one of them non-zero",
        ),
        Some("bayliss") => (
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
