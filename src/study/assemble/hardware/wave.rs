//! The `wave` and `steering` blocks.

use crate::analysis::notice::Notice;
use crate::array::{Bearing, Steering};
use crate::math::{Degrees, Hertz, Metres};
use crate::study::diagnostics::problem::Problem;
use crate::study::settings::Settings;

#[derive(Clone, Copy, Debug)]
pub struct Wave {
    pub frequency: Hertz,
    pub length: Metres,
}

impl Wave {
    pub fn read(settings: &Settings) -> Result<Self, Problem> {
        let frequency = Hertz(settings.need("wave.frequency", "every study", Settings::number)?);
        let speed = settings.need("wave.speed", "every study", Settings::number)?;
        Ok(Self {
            frequency,
            length: Metres(speed / frequency.0),
        })
    }
}

/// What a job must know of the study around it.
#[derive(Clone, Copy, Debug)]
pub struct Baseline {
    /// The `wave` block as written outside the cases and the sweep, if it is whole there.
    pub wave: Option<Wave>,
    pub varies_speed: bool,
}

impl Baseline {
    /// What the unit `lambda` stands for.
    pub fn lambda(self) -> Option<Metres> {
        self.wave.map(|wave| wave.length)
    }
}

pub fn steering(settings: &Settings, wave: Wave, baseline: Baseline) -> Result<Steering, Problem> {
    let angle = |path: &str| Degrees(settings.number(path).unwrap_or(0.0));
    let mode = settings.word("steering.mode").unwrap_or("delay");
    let wavelength = wavelength_of_steering(settings, "steering.mode", mode, wave, baseline)?;
    Ok(Steering {
        bearing: Bearing::new(angle("steering.azimuth"), angle("steering.elevation")),
        wavelength,
        bits: settings.count("steering.bits").map(|bits| bits as u32),
        focus: wavelength.and_then(|_| settings.length("steering.range")),
    })
}

/// What [`Steering::wavelength`] is in the `mode` that this key gives.
pub fn wavelength_of_steering(
    settings: &Settings,
    key: &str,
    mode: &str,
    wave: Wave,
    baseline: Baseline,
) -> Result<Option<Metres>, Problem> {
    let set_for = match mode {
        "none" => return Ok(None),
        "phase" => baseline.wave.ok_or_else(|| {
            settings.problem(
                key,
                "fixed phases need a `wave` block outside the cases and the sweep; add one",
            )
        })?,
        _ => {
            if baseline.varies_speed && !settings.has("steering.speed") {
                let text = "the study varies `wave.speed`, and the beam is re-steered for each \
                            speed; if the delays are set for one, give it as `steering.speed`";
                settings.notice(Notice::note("re-steered", text));
            }
            wave
        }
    };
    let at_speed = |speed: f64| Metres(speed / set_for.frequency.0);
    Ok(Some(
        settings
            .number("steering.speed")
            .map_or(set_for.length, at_speed),
    ))
}
