//! The `offsets` block: which measured unit a job is of.

use std::borrow::Cow;
use std::sync::Arc;

use super::array::{fields, named};
use super::errors;
use super::wave::Wave;
use crate::array::ArraySpec;
use crate::array::errors::tolerance::Tolerances;
use crate::array::offsets::Offset;
use crate::import::Files;
use crate::import::elements::offset_table::{self, MeasuredUnit, OffsetTable};
use crate::import::elements::rows::RowOptions;
use crate::interval::Interval;
use crate::math::{Hertz, Metres};
use crate::quantity::suggestion::{excerpt, suggest_few};
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::settings::Settings;

fn named_fields<'a>(settings: &Settings<'a>) -> Vec<(&'static str, &'a str)> {
    fields(
        settings,
        key::OFFSETS_FIELDS.path,
        offset_table::FIELDS.iter().map(|field| field.name),
    )
}

/// The serial numbers in the file that these settings name; none without a file or without that column.
pub fn serials(settings: &Settings, files: &Files) -> Result<Arc<Vec<String>>, Problem> {
    let Some(path) = settings.get(key::OFFSETS_PATH) else {
        return Ok(Arc::default());
    };
    let fields = named_fields(settings);
    files
        .load(
            named(settings, path, key::OFFSETS_SHEET),
            &("serials", &fields),
            |file| offset_table::serials(file, &fields),
        )
        .map_err(|why| settings.problem(key::OFFSETS_PATH, why))
}

fn chosen<'a>(
    settings: &Settings,
    table: &'a OffsetTable,
    path: &str,
) -> Result<&'a MeasuredUnit, Problem> {
    let known = || table.units.iter().filter_map(|unit| unit.serial.as_deref());
    let message = match (settings.get(key::OFFSETS_SERIAL), &table.units[..]) {
        (None, [only]) => return Ok(only),
        (None, units) => format!(
            "{path} holds {} units. Each becomes a job only if all jobs have the same units and none picks one; give or sweep `offsets.serial`",
            units.len()
        ),
        (Some(wanted), units) => match units
            .iter()
            .find(|unit| unit.serial.as_deref() == Some(wanted))
        {
            Some(unit) => return Ok(unit),
            None if known().next().is_none() => format!(
                "{path} has no `serial` column; remove `offsets.serial`, or name the column with `offsets.fields.serial`"
            ),
            None => format!(
                "{path} has no unit `{}`{}",
                excerpt(wanted, 40),
                suggest_few(wanted, known())
            ),
        },
    };
    Err(settings.problem(key::OFFSETS_SERIAL, message))
}

/// One offset for each element, if the job is of a measured unit.
pub fn read(
    settings: &Settings,
    files: &Files,
    spec: &ArraySpec,
    wave: Wave,
    lambda: Option<Metres>,
) -> Result<Option<Arc<[Offset]>>, Problem> {
    let Some(path) = settings.get(key::OFFSETS_PATH) else {
        return Ok(None);
    };
    let options = RowOptions {
        fields: named_fields(settings),
        count: spec.geometry.len(),
        each: "element",
    };
    let table = files
        .load(
            named(settings, path, key::OFFSETS_SHEET),
            &options,
            |file| offset_table::read(file, &options, lambda),
        )
        .map_err(|why| settings.problem(key::OFFSETS_PATH, why))?;
    let calibrated_at = if table.has_delays {
        errors::calibrated_at(settings)
    } else {
        Hertz(0.0)
    };
    let offsets = table.offsets(
        chosen(settings, &table, path)?,
        wave.frequency,
        calibrated_at,
    );
    offsets
        .map(Some)
        .map_err(|why| settings.problem(key::OFFSETS_PATH, format!("{path}: {why}")))
}

/// The tolerances about the designed places that hold the same positions. The choice of directions goes by these.
pub fn about_design<'a>(tolerances: &'a Tolerances, spec: &ArraySpec) -> Cow<'a, Tolerances> {
    let Some(offsets) = &spec.offsets else {
        return Cow::Borrowed(tolerances);
    };
    let mut tolerances = tolerances.clone();
    for (limits, offset) in tolerances.elements.iter_mut().zip(offsets.iter()) {
        for (range, shift) in limits
            .shift
            .iter_mut()
            .zip(spec.geometry.mounted(offset.shift).0)
        {
            *range = range.plus(Interval::point(Metres(shift)));
        }
    }
    Cow::Owned(tolerances)
}
