//! The `element` block.

use std::sync::Arc;

use super::array::{fields, named};
use super::field;
use super::wave::Wave;
use crate::array::element::cardioid::Cardioid;
use crate::array::element::cosine::Cosine;
use crate::array::element::formula::{Formula, FormulaPattern, Rectangular, ThreeGpp};
use crate::array::element::pattern::Pattern;
use crate::array::element::piston::Piston;
use crate::array::element::rolloff::Rolloff;
use crate::array::element::table::PatternTable;
use crate::array::{Geometry, Vector};
use crate::import::Files;
use crate::import::elements::element_table::ElementTable;
use crate::import::patterns::cut;
use crate::interval::Interval;
use crate::math::{Decibels, Degrees, Metres};
use crate::quantity::level::LevelScale;
use crate::study::diagnostics::problem::Problem;
use crate::study::settings::Settings;
use crate::study::values::value::Value;

/// In wavelengths; the work for each direction grows with it.
const WIDEST_ELEMENT: f64 = 200.0;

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
        Some("cardioid") => Pattern::Axial(Arc::new(Cardioid {
            alpha: settings.number("element.alpha").unwrap_or(0.5),
        })),
        Some("rectangular") => Pattern::Directional(Arc::new(FormulaPattern::new(
            rectangular(settings, wave)?,
            geometry,
        ))),
        Some("3gpp") => Pattern::Directional(Arc::new(FormulaPattern::new(
            three_gpp(settings)?,
            geometry,
        ))),
        Some("table") => Pattern::Axial(measured(settings, files, wave)?),
        Some("field") => Pattern::Directional(Arc::new(field::read(
            settings, files, geometry, table, wave, aim,
        )?)),
        _ => Pattern::Omni,
    })
}

fn check_size(settings: &Settings, key: &str, size: Metres, wave: Wave) -> Result<Metres, Problem> {
    if size > wave.length * WIDEST_ELEMENT {
        let message = format!(
            "the element is past the limit of {WIDEST_ELEMENT} wavelengths; check its unit"
        );
        return Err(settings.problem(key, message));
    }
    Ok(size)
}

fn rolloff(settings: &Settings) -> Rolloff {
    let zone = match settings.value("element.rolloff") {
        Some(Value::Range(zone)) => Some(*zone),
        Some(_) => None,
        None => Some(Interval::new(80.0, 100.0)),
    };
    zone.map(|zone| zone.map(|angle| Degrees(angle).radians()))
}

fn piston(settings: &Settings, wave: Wave) -> Result<Piston, Problem> {
    let diameter = settings.need("element.diameter", "a piston", Settings::length)?;
    let diameter = check_size(settings, "element.diameter", diameter, wave)?;
    Ok(Piston::new(diameter, wave.length, rolloff(settings)))
}

fn rectangular(settings: &Settings, wave: Wave) -> Result<Formula, Problem> {
    let width = settings.need("element.width", "a rectangular element", Settings::length)?;
    let height = settings.length("element.height").unwrap_or_default();
    let sides = [
        check_size(settings, "element.width", width, wave)?,
        check_size(settings, "element.height", height, wave)?,
    ];
    let is_soft = settings.word("element.baffle") == Some("soft");
    Ok(Formula::Rectangular(Rectangular::new(
        sides,
        wave.length,
        is_soft,
        rolloff(settings),
    )))
}

/// The defaults are those of TR 38.901.
fn three_gpp(settings: &Settings) -> Result<Formula, Problem> {
    let beamwidths = match settings.numbers("element.beamwidth").as_deref() {
        None => [65.0; 2],
        Some(&[both]) => [both; 2],
        Some(&[horizontal, vertical]) => [horizontal, vertical],
        Some(_) => {
            return Err(settings.problem(
                "element.beamwidth",
                "give one beamwidth, or `[horizontal, vertical]`",
            ));
        }
    };
    let floor = Decibels(settings.number("element.floor").map_or(30.0, f64::abs));
    let gain = Decibels(settings.number("element.gain").unwrap_or(8.0));
    Ok(Formula::ThreeGpp(ThreeGpp::new(
        beamwidths.map(Degrees),
        floor,
        gain,
    )))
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
