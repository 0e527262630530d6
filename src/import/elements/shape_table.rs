//! A distortion's shape, such as a structural mode: a row for each element, with its signed errors at a scale of 1.

use super::columns::{ElementOptions, Field, field};
use super::rows::{self, RowOptions};
use crate::array::Vector;
use crate::array::errors::distortion::Amounts;
use crate::import::text::sheet::Sheet;
use crate::import::text::table::UNUSED;
use crate::import::text::vocabulary as words;
use crate::import::{DataFile, FileError};
use crate::math::{Degrees, Metres, Seconds};
use crate::quantity::amount::GAIN_AMOUNT;
use crate::quantity::mistake::Mistake;
use crate::quantity::units::{Dimension, Unit};

/// A solver's export often has the places as x, y and z, so the shifts need other headings.
pub const FIELDS: &[Field] = &[
    field("element", &[words::ELEMENT]),
    field("gain", &[&["gain", "gainerror"]]),
    field("phase", &[&["phase", "phaseerror"]]),
    field("delay", &[&["delay", "delayerror"]]),
    field("dx", &[&["dx", "ux", "xerror"]]),
    field("dy", &[&["dy", "uy", "yerror"]]),
    field("dz", &[&["dz", "uz", "zerror"]]),
    field(UNUSED, &[]),
];

/// By element. The phases do not hold the delays yet, and the shifts are in the axes of the upright array.
pub fn read(
    file: &DataFile,
    block: &'static str,
    wanted: &RowOptions,
    lambda: Option<Metres>,
) -> Result<Vec<Amounts>, FileError> {
    let options = ElementOptions::of_block(block, &wanted.fields, lambda);
    let reader = rows::open(Sheet::read(file, None)?, FIELDS, &options)?;
    if !["gain", "phase", "delay", "dx", "dy", "dz"]
        .iter()
        .any(|field| reader.has(field))
    {
        return Err(reader.error(format!(
            "no column holds an amount; add a header such as `element,dy_mm,phase_deg`, or name the columns in `{block}.fields`. A column x, y or z could be a place, and is not taken for a shift"
        )));
    }
    let gains = reader.values("gain", Dimension::Gain, |quantity| match quantity.unit {
        None if quantity.number != 0.0 => Err(Mistake::BareGainOffset(quantity.number)),
        unit => Ok(Amounts::of_gain(
            GAIN_AMOUNT.of(quantity, None)?,
            unit == Some(Unit::Decibel),
        )),
    })?;
    let phases = reader.vectors(["phase"], Dimension::Angle)?;
    let delays = reader.vectors(["delay"], Dimension::Time)?;
    let shifts = reader.vectors(["dx", "dy", "dz"], Dimension::Length)?;
    let of_row = |row: usize| Amounts {
        phase: Degrees(phases[row][0]),
        delay: Seconds(delays[row][0]),
        shift: Vector(shifts[row]),
        ..gains
            .as_ref()
            .map_or(Amounts::default(), |gains| gains[row])
    };
    let in_order = reader.in_order(&Vec::from_iter(0..shifts.len()), wanted, "the file")?;
    reader.account(format!("a shape over {} elements", wanted.count))?;
    Ok(in_order.into_iter().map(of_row).collect())
}
