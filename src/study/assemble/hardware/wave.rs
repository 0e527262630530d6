//! The `wave` and `steering` blocks.

use crate::analysis::notice::Notice;
use crate::array::{Bearing, Geometry, Steering, Vector};
use crate::math::{Degrees, Hertz, Metres};
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::schema::typed_key::Key;
use crate::study::schema::words::SteeringMode;
use crate::study::settings::Settings;

#[derive(Clone, Copy, Debug)]
pub struct Wave {
    pub frequency: Hertz,
    pub length: Metres,
}

impl Wave {
    /// The wave of another frequency in the same medium.
    pub fn at(self, frequency: Hertz) -> Self {
        Self {
            frequency,
            length: self.length * (self.frequency.0 / frequency.0),
        }
    }

    /// In metres a second.
    fn speed(self) -> f64 {
        self.length.0 * self.frequency.0
    }

    pub fn read(settings: &Settings) -> Result<Self, Problem> {
        let frequency = Hertz(settings.need(key::WAVE_FREQUENCY, "every study")?);
        let speed = settings.need(key::WAVE_SPEED, "every study")?;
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

pub fn steering(
    settings: &Settings,
    geometry: &Geometry,
    wave: Wave,
    baseline: Baseline,
) -> Result<Steering, Problem> {
    let angle = |key: Key<f64>| Degrees(settings.get(key).unwrap_or(0.0));
    let mode = settings
        .get(key::STEERING_MODE)
        .unwrap_or(SteeringMode::Delay);
    let wavelength = wavelength_of_steering(settings, key::STEERING_MODE, mode, wave, baseline)?;
    let (bearing, focus) = match settings.get(key::STEERING_FOCUS).as_deref() {
        None => (
            Bearing::new(angle(key::STEERING_AZIMUTH), angle(key::STEERING_ELEVATION)),
            wavelength.and_then(|_| settings.get(key::STEERING_RANGE)),
        ),
        Some(&[x, y, z])
            if !["steering.azimuth", "steering.elevation", "steering.range"]
                .iter()
                .any(|key| settings.has(key)) =>
        {
            // A focus at the origin has no direction, and any will do.
            let point = Vector([x, y, z]) - geometry.origin;
            (
                geometry
                    .broadside
                    .bearing(point.unit().unwrap_or(geometry.broadside.forward())),
                Some(Metres(point.length().max(1e-14))),
            )
        }
        Some(_) => {
            return Err(settings.problem(
                key::STEERING_FOCUS,
                "give the focus as `[x, y, z]`, and without `azimuth`, `elevation` and `range`",
            ));
        }
    };
    Ok(Steering {
        bearing,
        wavelength,
        bits: settings.get(key::STEERING_BITS).map(|bits| bits as u32),
        focus,
    })
}

/// What [`Steering::wavelength`] is in the `mode` that this key gives.
pub fn wavelength_of_steering(
    settings: &Settings,
    key: Key<SteeringMode>,
    mode: SteeringMode,
    wave: Wave,
    baseline: Baseline,
) -> Result<Option<Metres>, Problem> {
    let set_for = match mode {
        SteeringMode::None => {
            if baseline.varies_speed && !settings.has(key::STEERING_SPEED) {
                let text = "the study varies `wave.speed`, and each job's losses count from the same weights at that job's speed; \
   give the speed that the weights were made for as `steering.speed`";
                settings.notice(Notice::note("re-steered", text));
            }
            return Ok(None);
        }
        SteeringMode::Phase => baseline.wave.ok_or_else(|| {
            settings.problem(
                key,
                "fixed phases need a `wave` block outside the cases and the sweep; add one",
            )
        })?,
        SteeringMode::Delay => {
            if baseline.varies_speed && !settings.has(key::STEERING_SPEED) {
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
            .get(key::STEERING_SPEED)
            .map_or(set_for.length, at_speed),
    ))
}

/// The wave in the medium that this side's steering was set up for; none if that is the job's own medium.
pub fn in_own_medium(settings: &Settings, wave: Wave, baseline: Baseline) -> Option<Wave> {
    let own_speed = settings.get(key::WAVE_SPEED)?;
    let speed = match settings.get(key::STEERING_MODE) {
        Some(SteeringMode::Phase) => settings
            .get(key::STEERING_SPEED)
            .or(baseline.wave.map(Wave::speed)),
        _ => settings.get(key::STEERING_SPEED),
    }?;
    ((speed / own_speed - 1.0).abs() > 1e-12).then(|| Wave {
        length: Metres(speed / wave.frequency.0),
        ..wave
    })
}
