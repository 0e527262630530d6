//! What was measured on built units: a row for each element of each unit, with signed values.

use std::collections::HashMap;
use std::sync::Arc;

use super::columns::{ElementOptions, Field, field};
use super::field_reader::FieldReader;
use super::rows::{self, RowOptions};
use super::weights::Band;
use crate::array::Vector;
use crate::array::offsets::Offset;
use crate::import::failure::{MissingFrequency, at_frequency};
use crate::import::text::sheet::Sheet;
use crate::import::text::table::UNUSED;
use crate::import::text::vocabulary as words;
use crate::import::{DataFile, FileError};
use crate::math::{Decibels, Degrees, Hertz, Metres};
use crate::quantity::amount::{self, DECIBELS};
use crate::quantity::mistake::Mistake;
use crate::quantity::suggestion::excerpt;
use crate::quantity::units::{Dimension, Unit};

pub const FIELDS: &[Field] = &[
    field("serial", &[words::SERIAL]),
    field("element", &[words::ELEMENT]),
    field("frequency", &[words::FREQUENCY]),
    field("gain", &[&["gain", "gainoffset", "gainerror"]]),
    field("phase", &[&["phase", "phaseoffset", "phaseerror"]]),
    field("delay", &[&["delay", "delayoffset", "delayerror"]]),
    field("dx", &[&["dx", "xoffset", "xerror"]]),
    field("dy", &[&["dy", "yoffset", "yerror"]]),
    field("dz", &[&["dz", "zoffset", "zerror"]]),
    field(UNUSED, &[]),
];

/// Hardly any unit has all its channels this far above their design.
const SUSPECT_GAIN: Decibels = Decibels(3.0);

const MEASURED: [&str; 6] = ["gain", "phase", "delay", "dx", "dy", "dz"];

/// One row. Its offset's phase does not hold the delay yet.
struct Measurement {
    offset: Offset,
    delay_in_seconds: f64,
}

pub struct MeasuredUnit {
    /// None in a file without that column.
    pub serial: Option<String>,
    bands: Vec<Band>,
}

pub struct OffsetTable {
    /// In the order of their first rows.
    pub units: Vec<MeasuredUnit>,
    rows: Vec<Measurement>,
    pub has_delays: bool,
}

impl OffsetTable {
    /// The unit's offsets at a frequency. A delay τ adds -360° (f - f₀) τ, with f₀ that of the calibration.
    pub fn offsets(
        &self,
        unit: &MeasuredUnit,
        frequency: Hertz,
        calibrated_at: Hertz,
    ) -> Result<Arc<[Offset]>, MissingFrequency> {
        let delayed = |row: &usize| {
            let Measurement {
                offset,
                delay_in_seconds,
            } = self.rows[*row];
            Offset {
                phase: offset.phase - (frequency - calibrated_at).lag(delay_in_seconds),
                ..offset
            }
        };
        Ok(at_frequency(&unit.bands, frequency)?
            .iter()
            .map(delayed)
            .collect())
    }
}

fn measurements(reader: &FieldReader) -> Result<Vec<Measurement>, FileError> {
    // A bare 0.9 could be a factor, a fraction or decibels. A failed channel may be far down.
    let gains = reader.values("gain", Dimension::Gain, |quantity| match quantity.unit {
        None if quantity.number != 0.0 => Err(Mistake::BareGainOffset(quantity.number)),
        Some(Unit::Decibel) => Ok(Decibels(DECIBELS.check(quantity.number)?).amplitude()),
        _ => Ok(1.0 + amount::amount(Dimension::Gain, -1.0, 9.0).of(quantity, None)?),
    })?;
    let phases = reader.vectors(["phase"], Dimension::Angle)?;
    let delays = reader.vectors(["delay"], Dimension::Time)?;
    let shifts = reader.vectors(["dx", "dy", "dz"], Dimension::Length)?;
    let of_row = |row: usize| Measurement {
        offset: Offset {
            gain: gains.as_ref().map_or(1.0, |gains| gains[row]),
            phase: Degrees(phases[row][0]),
            shift: Vector(shifts[row]),
        },
        delay_in_seconds: delays[row][0],
    };
    Ok((0..shifts.len()).map(of_row).collect())
}

/// Each serial number with its rows.
type UnitRows = Vec<(Option<String>, Vec<usize>)>;

fn unit_rows(reader: &FieldReader) -> Result<UnitRows, FileError> {
    let sheet = &reader.table.sheet;
    let Some(&column) = reader.columns.get("serial") else {
        return Ok(vec![(None, (0..sheet.rows.len()).collect())]);
    };
    let mut units: UnitRows = Vec::new();
    let mut places: HashMap<&str, usize> = HashMap::new();
    for (index, row) in sheet.rows.iter().enumerate() {
        let serial = row.cell(column);
        if serial.is_empty() {
            return Err(sheet.error_in(
                row,
                column,
                "the serial number is empty; give one in every row",
            ));
        }
        let place = *places.entry(serial).or_insert(units.len());
        if place == units.len() {
            units.push((Some(serial.to_owned()), Vec::new()));
        }
        units[place].1.push(index);
    }
    Ok(units)
}

/// The serial numbers alone, which decide the jobs before any array is known.
pub fn serials(file: &DataFile, fields: &[(&'static str, &str)]) -> Result<Vec<String>, FileError> {
    let options = ElementOptions::of_block("offsets", fields, None);
    let reader = rows::open(Sheet::read(file, None)?, FIELDS, &options)?;
    Ok(unit_rows(&reader)?
        .into_iter()
        .filter_map(|(serial, _)| serial)
        .collect())
}

/// Every unit must have each element exactly once, at each of its frequencies.
pub fn read(
    file: &DataFile,
    wanted: &RowOptions,
    lambda: Option<Metres>,
) -> Result<OffsetTable, FileError> {
    let options = ElementOptions::of_block("offsets", &wanted.fields, lambda);
    let reader = rows::open(Sheet::read(file, None)?, FIELDS, &options)?;
    if !MEASURED.iter().any(|field| reader.has(field)) {
        return Err(reader.error(
            "no column holds an offset; add a header such as `element,gain_db,phase_deg`, or name the columns in `offsets.fields`",
        ));
    }
    let rows = measurements(&reader)?;
    if rows
        .iter()
        .all(|row| Decibels::of(row.offset.gain) > SUSPECT_GAIN)
    {
        file.warn(format!(
            "every gain is over {} dB, and counts as that much above the design; if these are absolute gains, subtract the designed one",
            SUSPECT_GAIN.0
        ));
    }
    let unit = |(serial, rows): (Option<String>, Vec<usize>)| {
        let whose = serial.as_ref().map_or("the file".to_owned(), |serial| {
            format!("unit `{}`", excerpt(serial, 40))
        });
        Ok(MeasuredUnit {
            bands: reader.by_frequency(&rows, wanted, &whose)?,
            serial,
        })
    };
    let units: Vec<MeasuredUnit> = unit_rows(&reader)?
        .into_iter()
        .map(unit)
        .collect::<Result<_, FileError>>()?;
    let plural = if units.len() == 1 { "" } else { "s" };
    reader.account(format!(
        "the offsets of {} unit{plural} with {} elements",
        units.len(),
        wanted.count
    ))?;
    Ok(OffsetTable {
        units,
        rows,
        has_delays: reader.has("delay"),
    })
}
