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
use crate::study::schema::key;
use crate::study::schema::typed_key::Key;
use crate::study::schema::words::{Baffle, PatternKind};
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
    let is_rolled = table
        .and_then(|table| table.rolls.as_ref())
        .is_some_and(|rolls| rolls.iter().any(|roll| *roll != 0.0));
    if is_rolled
        && matches!(
            settings.get(key::ELEMENT_PATTERN),
            Some(PatternKind::Rectangular | PatternKind::ThreeGpp)
        )
    {
        return Err(settings.problem(key::ARRAY_PATH, "the column `roll` can turn only `pattern: field`; to leave it out, set `array.fields.roll` to `none`"));
    }
    Ok(match settings.get(key::ELEMENT_PATTERN) {
        Some(PatternKind::Piston) => Pattern::Axial(Arc::new(piston(settings, wave)?)),
        Some(PatternKind::Cosine) => Pattern::Axial(Arc::new(Cosine {
            exponent: settings.get(key::ELEMENT_EXPONENT).unwrap_or(1.0),
        })),
        Some(PatternKind::Cardioid) => Pattern::Axial(Arc::new(Cardioid {
            alpha: settings.get(key::ELEMENT_ALPHA).unwrap_or(0.5),
        })),
        Some(PatternKind::Rectangular) => Pattern::Directional(Arc::new(FormulaPattern::new(
            rectangular(settings, wave)?,
            geometry,
        ))),
        Some(PatternKind::ThreeGpp) => Pattern::Directional(Arc::new(FormulaPattern::new(
            three_gpp(settings)?,
            geometry,
        ))),
        Some(PatternKind::Table) => Pattern::Axial(measured(settings, files, wave)?),
        Some(PatternKind::Field) => Pattern::Directional(Arc::new(field::read(
            settings, files, geometry, table, wave, aim,
        )?)),
        Some(PatternKind::Omni) | None => Pattern::Omni,
    })
}

fn check_size(
    settings: &Settings,
    key: Key<Metres>,
    size: Metres,
    wave: Wave,
) -> Result<Metres, Problem> {
    if size > wave.length * WIDEST_ELEMENT {
        let message = format!(
            "the element is past the limit of {WIDEST_ELEMENT} wavelengths; check its unit"
        );
        return Err(settings.problem(key, message));
    }
    Ok(size)
}

fn rolloff(settings: &Settings) -> Rolloff {
    let zone = match settings.get(key::ELEMENT_ROLLOFF) {
        Some(Value::Range(zone)) => Some(*zone),
        Some(_) => None,
        None => Some(Interval::new(80.0, 100.0)),
    };
    zone.map(|zone| zone.map(|angle| Degrees(angle).radians()))
}

fn piston(settings: &Settings, wave: Wave) -> Result<Piston, Problem> {
    let diameter = settings.need(key::ELEMENT_DIAMETER, "a piston")?;
    let diameter = check_size(settings, key::ELEMENT_DIAMETER, diameter, wave)?;
    Ok(Piston::new(diameter, wave.length, rolloff(settings)))
}

fn rectangular(settings: &Settings, wave: Wave) -> Result<Formula, Problem> {
    let width = settings.need(key::ELEMENT_WIDTH, "a rectangular element")?;
    let height = settings.get(key::ELEMENT_HEIGHT).unwrap_or_default();
    let sides = [
        check_size(settings, key::ELEMENT_WIDTH, width, wave)?,
        check_size(settings, key::ELEMENT_HEIGHT, height, wave)?,
    ];
    let is_soft = settings.get(key::ELEMENT_BAFFLE) == Some(Baffle::Soft);
    Ok(Formula::Rectangular(Rectangular::new(
        sides,
        wave.length,
        is_soft,
        rolloff(settings),
    )))
}

/// The defaults are those of TR 38.901.
fn three_gpp(settings: &Settings) -> Result<Formula, Problem> {
    let beamwidths = match settings.get(key::ELEMENT_BEAMWIDTH).as_deref() {
        None => [65.0; 2],
        Some(&[both]) => [both; 2],
        Some(&[horizontal, vertical]) => [horizontal, vertical],
        Some(_) => {
            return Err(settings.problem(
                key::ELEMENT_BEAMWIDTH,
                "give one beamwidth, or `[horizontal, vertical]`",
            ));
        }
    };
    let floor = match settings.get(key::ELEMENT_FLOOR).as_deref() {
        None => [30.0; 2],
        Some(&[both]) => [both; 2],
        Some(&[overall, vertical]) => [overall, vertical],
        Some(_) => {
            return Err(settings.problem(
                key::ELEMENT_FLOOR,
                "give one floor, or `[front-to-back ratio, vertical sidelobe limit]`",
            ));
        }
    };
    let gain = Decibels(settings.get(key::ELEMENT_GAIN).unwrap_or(8.0));
    Ok(Formula::ThreeGpp(ThreeGpp::new(
        beamwidths.map(Degrees),
        floor.map(|depth: f64| Decibels(depth.abs())),
        gain,
    )))
}

fn measured(settings: &Settings, files: &Files, wave: Wave) -> Result<Arc<PatternTable>, Problem> {
    let path = settings.need(key::ELEMENT_PATH, "`pattern: table`")?;
    let options = cut::CutOptions {
        fields: fields(settings, key::ELEMENT_FIELDS.path, cut::FIELDS.into_iter()),
        scale: settings
            .get(key::ELEMENT_SCALE)
            .and_then(|word| LevelScale::named(word.0)),
        set: settings.get(key::ELEMENT_SET),
        unit: settings.get(key::ELEMENT_UNIT),
        half: settings.get(key::ELEMENT_HALF).map(|word| word.0),
    };
    let patterns = files
        .load(
            named(settings, path, key::ELEMENT_SHEET),
            &options,
            |file| cut::read(file, &options),
        )
        .map_err(|why| settings.problem(key::ELEMENT_PATH, why))?;
    patterns
        .at(wave.frequency)
        .map_err(|why| settings.problem(key::ELEMENT_PATH, format!("{path}: {why}")))
}
