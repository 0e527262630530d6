//! One array at one frequency, from the blocks that a receiver and a transmitter both have.

mod array;
mod distortions;
mod element;
mod errors;
mod field;
mod modules;
pub mod offsets;
mod roll;
pub mod taper;
pub mod wave;

use self::wave::{Baseline, Wave};
use crate::array::ArraySpec;
use crate::array::errors::kind::UnderTransmit;
use crate::array::hardware::Hardware;
use crate::array::taper::Taper;
use crate::import::Files;
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::settings::Settings;

/// The medium that an array stands in.
#[derive(Clone, Copy, PartialEq)]
pub enum Medium {
    OfJob,
    /// The one that its steering was set up for.
    Own,
}

/// What both sides of a job are read with.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub files: &'a Files,
    pub baseline: Baseline,
    pub wave: Wave,
    /// The study's taper is that of a virtual array, so a side has none of its own.
    pub is_virtual: bool,
    pub medium: Medium,
}

/// Without any offsets.
pub fn designed(
    settings: &Settings,
    Context {
        files,
        baseline,
        wave,
        is_virtual,
        medium,
    }: Context,
) -> Result<Hardware, Problem> {
    let wave = match medium {
        Medium::OfJob => wave,
        Medium::Own => wave::in_own_medium(settings, wave, baseline).unwrap_or(wave),
    };
    let (geometry, table) = array::geometry(settings, files, baseline.lambda())?;
    let steering = wave::steering(settings, &geometry, wave, baseline)?;
    let aim = geometry.broadside.direction(steering.bearing);
    let element = element::pattern(settings, files, &geometry, table.as_deref(), wave, aim)?;
    let modules = modules::members(settings, &geometry, table.as_deref())?;
    if is_virtual && table.as_ref().is_some_and(|table| table.weights.is_some()) {
        let message = "the file has weights, but the weights of a virtual array come from `taper`; set the columns to `none` in `array.fields`";
        return Err(settings.problem(key::ARRAY_PATH, message));
    }
    let (taper, weighting) = match is_virtual {
        true => (Taper::Uniform, Default::default()),
        false => taper::taper(settings, files, &geometry, table.as_deref(), &modules, wave)
            .and_then(|(taper, weighting)| {
                Ok((
                    taper,
                    taper::with_sector(settings, weighting, &geometry, steering.bearing)?,
                ))
            })?,
    };
    let spec = ArraySpec {
        steering,
        module_steering: modules::steering(
            settings, &geometry, &modules, steering, wave, baseline,
        )?,
        element,
        taper,
        weighting,
        offsets: None,
        pair_offsets: None,
        range: settings.get(key::SCAN_RANGE),
        is_scanned_in_metres: false,
        disabled: array::disabled(settings, geometry.len(), &modules)?,
        wavelength: wave.length,
        geometry,
    };
    if spec.weighting.sector.is_some() && spec.weighting.is_silent(&spec.taper, &spec.geometry) {
        return Err(settings.problem(
            key::TAPER_SECTOR,
            "all the weights in this sector are zero; widen it, or use `hamming` or `uniform`",
        ));
    }
    taper::warn_of_window_aside(settings, &spec);
    let mut tolerances = errors::tolerances(
        settings,
        files,
        &spec,
        table.as_deref(),
        modules,
        wave.frequency,
    )?;
    tolerances.distortions =
        distortions::read(settings, files, &spec.geometry, wave, baseline.lambda())?;
    tolerances.under_transmit = UnderTransmit {
        errors: settings.replaces("errors"),
        modules: settings.replaces("modules"),
        distortions: settings.replaces("distortions"),
    };
    Ok(Hardware { spec, tolerances })
}
