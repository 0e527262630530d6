//! An element table's weights: real or complex, with delays, and perhaps for each frequency.

use std::sync::Arc;

use super::field_reader::FieldReader;
use crate::array::taper::Taper;
use crate::import::FileError;
use crate::import::failure::{MissingFrequency, at_frequency};
use crate::import::text::lines::Row;
use crate::import::text::number;
use crate::math::{Complex, Decibels, Degrees, Hertz, Radians};
use crate::quantity::amount;
use crate::quantity::units::{Dimension, Unit};

/// The rows that hold for one frequency, or for all.
pub type Band = (Option<Hertz>, Vec<usize>);

struct Channels {
    weights: Arc<[f64]>,
    phases: Option<Arc<[Degrees]>>,
    delays_in_seconds: Option<Vec<f64>>,
}

pub struct Weights(Vec<(Option<Hertz>, Channels)>);

/// A weight's size, which may be negative, and the phase that a complex one has.
fn weight(reader: &FieldReader, row: &Row) -> Result<(f64, Option<Degrees>), FileError> {
    let polar = |z: Complex| Ok((z.norm(), Some(Radians(z.arg()).degrees())));
    if reader.has("weight_re") {
        let [re, im] =
            ["weight_re", "weight_im"].map(|field| reader.quantity(row, field, Dimension::Plain));
        return polar(Complex::new(re?.number, im?.number));
    }
    let Some(&column) = reader.columns.get("weight") else {
        return Ok((1.0, None));
    };
    let heading = reader.table.heading(column);
    let is_loss = heading.is_some_and(|heading| heading.is_loss());
    if let Some(z) = number::complex(row.cell(column))
        .filter(|_| !is_loss && !heading.is_some_and(|heading| heading.is_in_decibels()))
    {
        return polar(z);
    }
    let quantity = reader.quantity(row, "weight", Dimension::Gain)?;
    let sheet = &reader.table.sheet;
    match quantity.unit {
        Some(Unit::Decibel) => {
            let level = amount::DECIBELS
                .check(quantity.number)
                .map_err(|why| sheet.error_in(row, column, why))?;
            Ok((
                Decibels(if is_loss { -level } else { level }).amplitude(),
                None,
            ))
        }
        _ if is_loss => Err(sheet.error_in(
            row,
            column,
            "an attenuation needs its unit; write the header as in `attenuation_db`",
        )),
        Some(Unit::Decimal(power)) => Ok((quantity.number * 10f64.powi(power), None)),
        _ => Ok((quantity.number, None)),
    }
}

impl Weights {
    /// None if the table has none.
    pub(super) fn read(reader: &FieldReader, bands: &[Band]) -> Result<Option<Self>, FileError> {
        let block = reader.options.block;
        if reader.has("weight_re") != reader.has("weight_im")
            || (reader.has("weight_re") && reader.has("weight"))
        {
            return Err(reader.error(format!("give either `weight`, or both `weight_re` and `weight_im`; set the rest to `none` in `{block}.fields`")));
        }
        if !["weight", "weight_re", "weight_phase", "delay"]
            .iter()
            .any(|field| reader.has(field))
        {
            return Ok(None);
        }
        let weights: Vec<_> = reader
            .table
            .sheet
            .rows
            .iter()
            .map(|row| weight(reader, row))
            .collect::<Result<_, _>>()?;
        let phases = reader.numbers("weight_phase", Dimension::Angle)?;
        let delays = reader.numbers("delay", Dimension::Time)?;
        let has_phases = phases.is_some() || weights.iter().any(|weight| weight.1.is_some());
        let phase = |row: &usize| {
            weights[*row].1.unwrap_or_default()
                + Degrees(phases.as_ref().map_or(0.0, |phases| phases[*row]))
        };
        let channels = |(frequency, rows): &Band| {
            if rows.iter().all(|row| weights[*row].0 == 0.0)
                || rows.iter().any(|row| !weights[*row].0.is_finite())
            {
                return Err(reader.error(format!("all the weights are zero, or one is too large; correct them, or set `{block}.fields.weight` to `none`")));
            }
            Ok((
                *frequency,
                Channels {
                    weights: rows.iter().map(|row| weights[*row].0).collect(),
                    phases: has_phases.then(|| rows.iter().map(phase).collect()),
                    delays_in_seconds: delays
                        .as_ref()
                        .map(|delays| rows.iter().map(|row| delays[*row]).collect()),
                },
            ))
        };
        Ok(Some(Self(
            bands.iter().map(channels).collect::<Result<_, _>>()?,
        )))
    }

    pub fn has_phases(&self) -> bool {
        self.0
            .iter()
            .any(|(_, own)| own.phases.is_some() || own.delays_in_seconds.is_some())
    }

    /// A delay τ turns its channel by -360° f τ, whether or not the weights are to be conjugated.
    pub fn taper(&self, frequency: Hertz, is_conjugate: bool) -> Result<Taper, MissingFrequency> {
        let Channels {
            weights,
            phases,
            delays_in_seconds,
        } = at_frequency(&self.0, frequency)?;
        let sign = if is_conjugate { -1.0 } else { 1.0 };
        let phases: Option<Arc<[Degrees]>> = phases
            .as_ref()
            .map(|phases| phases.iter().map(|phase| *phase * sign).collect());
        let delayed = |(element, delay): (usize, &f64)| {
            phases
                .as_ref()
                .map_or(Degrees(0.0), |phases| phases[element])
                - frequency.lag(*delay)
        };
        let with_delays = delays_in_seconds
            .as_ref()
            .map(|delays| delays.iter().enumerate().map(delayed).collect());
        Ok(Taper::Custom {
            weights: Arc::clone(weights),
            phases: with_delays.or(phases),
        })
    }
}
