//! The `element` block.

use std::sync::Arc;

use super::array::{fields, named};
use super::field;
use super::wave::Wave;
use crate::array::element::cosine::Cosine;
use crate::array::element::pattern::Pattern;
use crate::array::element::piston::Piston;
use crate::array::element::table::PatternTable;
use crate::array::{Geometry, Vector};
use crate::import::Files;
use crate::import::elements::element_table::ElementTable;
use crate::import::patterns::cut;
use crate::interval::Interval;
use crate::math::Degrees;
use crate::quantity::level::LevelScale;
use crate::study::diagnostics::problem::Problem;
use crate::study::settings::Settings;
use crate::study::values::value::Value;

/// In wavelengths; the work for each direction grows with it.
const WIDEST_PISTON: f64 = 200.0;

/// `aim` is the steering direction.
pub fn pattern(
    settings: &Settings,
    files: &Files,
    geometry: &Geometry,
    table: Option<&ElementTable>,
    wave: Wave,
    aim: Vector,
) -> Result<Pattern, Problem> {
    Ok(match settings.word("element.pattern") {
        Some("piston") => Pattern::Axial(Arc::new(piston(settings, wave)?)),
        Some("cosine") => Pattern::Axial(Arc::new(Cosine {
            exponent: settings.number("element.exponent").unwrap_or(1.0),
        })),
        Some("table") => Pattern::Axial(measured(settings, files, wave)?),
        Some("field") => Pattern::Directional(Arc::new(field::read(
            settings, files, geometry, table, wave, aim,
        )?)),
        _ => Pattern::Omni,
    })
}

fn piston(settings: &Settings, wave: Wave) -> Result<Piston, Problem> {
    let diameter = settings.need("element.diameter", "a piston", Settings::length)?;
    if diameter > wave.length * WIDEST_PISTON {
        let message =
            format!("the piston is past the limit of {WIDEST_PISTON} wavelengths; check its unit");
        return Err(settings.problem("element.diameter", message));
    }
    let rolloff = match settings.value("element.rolloff") {
        Some(Value::Range(zone)) => Some(*zone),
        Some(_) => None,
        None => Some(Interval::new(80.0, 100.0)),
    };
    Ok(Piston::new(
        diameter,
        wave.length,
        rolloff.map(|zone| zone.map(|angle| Degrees(angle).radians())),
    ))
}

fn measured(settings: &Settings, files: &Files, wave: Wave) -> Result<Arc<PatternTable>, Problem> {
    let path = settings.need("element.path", "`pattern: table`", Settings::text)?;
    let options = cut::CutOptions {
        fields: fields(settings, "element.fields", cut::FIELDS.into_iter()),
        scale: settings.word("element.scale").and_then(LevelScale::named),
        set: settings.number("element.set").map(|set| set as usize),
        unit: settings.unit("element.unit"),
        half: settings.word("element.half"),
    };
    let patterns = files
        .load(named(settings, path, "element.sheet"), &options, |file| {
            cut::read(file, &options)
        })
        .map_err(|why| settings.problem("element.path", why))?;
    patterns
        .at(wave.frequency)
        .map_err(|why| settings.problem("element.path", format!("{path}: {why}")))
}
