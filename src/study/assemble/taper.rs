//! The `taper` block.

use super::wave::Wave;
use crate::array::taper::{BAYLISS_DEPTHS, DesignGoal, Taper};
use crate::array::{Geometry, Layout};
use crate::import::Files;
use crate::import::elements::element_table::ElementTable;
use crate::math::{Decibels, Degrees, Hertz};
use crate::study::diagnostics::problem::Problem;
use crate::study::settings::Settings;

/// As SciPy and MATLAB have it.
const USUAL_NBAR: usize = 4;

pub fn taper(
    settings: &Settings,
    files: &Files,
    geometry: &Geometry,
    table: Option<&ElementTable>,
    wave: Wave,
) -> Result<Taper, Problem> {
    let of_file = table.and_then(|table| table.weights.as_ref());
    let window = settings.word("taper.window");
    let taper = match (window, of_file) {
        (Some(window), _) => named_window(settings, window, geometry.len(), wave.frequency)?,
        (None, Some(weights)) => weights.taper(wave.frequency).map_err(|why| {
            settings.problem(
                "array.path",
                format!("{}: {why}", settings.text("array.path").unwrap_or_default()),
            )
        })?,
        (None, None) => Taper::Uniform,
    };
    if window.is_some() && of_file.is_some_and(|weights| weights.has_phases()) {
        files.warn(
            "`taper.window` replaces the element file's weights, with their phases and delays"
                .to_owned(),
        );
    }
    if taper.is_silent(geometry) {
        return Err(all_weights_zero(settings, window));
    }
    warn_of_element_order(files, &taper, geometry);
    Ok(taper)
}

fn named_window(
    settings: &Settings,
    window: &str,
    elements: usize,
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
        "custom" => custom(settings, user, elements, frequency)?,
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
    elements: usize,
    frequency: Hertz,
) -> Result<Taper, Problem> {
    let weights = settings.need("taper.weights", user, Settings::numbers)?;
    let [phases, delays] = ["taper.phases", "taper.delays"].map(|key| settings.numbers(key));
    for (key, list) in [
        ("taper.weights", Some(&weights)),
        ("taper.phases", phases.as_ref()),
        ("taper.delays", delays.as_ref()),
    ] {
        settings.check_length(
            key,
            list.map_or(elements, |list| list.len()),
            elements,
            "element",
        )?;
    }
    let phase = |index: usize| {
        let [phase, delay] =
            [&phases, &delays].map(|list| list.as_ref().map_or(0.0, |list| list[index]));
        Degrees(phase) - frequency.lag(delay)
    };
    Ok(Taper::Custom {
        weights,
        phases: (phases.is_some() || delays.is_some()).then(|| (0..elements).map(phase).collect()),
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
            "all the weights are zero, as this window is zero at both of two elements; use `hamming` or `uniform`",
        ),
    };
    settings.problem(key, message)
}

/// A window follows the order of listed elements, which need not be that of their positions.
fn warn_of_element_order(files: &Files, taper: &Taper, geometry: &Geometry) {
    let is_window = !matches!(
        taper,
        Taper::Uniform | Taper::Designed(_) | Taper::Custom { .. }
    );
    if !is_window || geometry.layout != Layout::Scattered {
        return;
    }
    let advice = match (geometry.is_straight(), geometry.is_in_order()) {
        (false, _) => "which do not lie on a line; weights of your own may suit them better",
        (true, false) => {
            "which is not the order of their positions along the line; sort them by position"
        }
        (true, true) => return,
    };
    files.warn(format!(
        "`taper.window` runs along the order of the elements, {advice}"
    ));
}
