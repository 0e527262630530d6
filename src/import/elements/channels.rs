//! The one reader of a complex number for each channel. Weights, offsets and the shapes of distortions differ only in what
//! they call its parts, and in what a number without a unit means.

use super::columns::{Field, OF_ERROR, OF_WEIGHT, PartNames, field};
use super::field_reader::FieldReader;
use crate::array::Vector;
use crate::array::errors::distortion::Amounts;
use crate::import::FileError;
use crate::import::text::lines::Row;
use crate::import::text::number;
use crate::import::text::table::UNUSED;
use crate::import::text::vocabulary::{self as words, Synonyms};
use crate::math::{Complex, Decibels, Degrees, Radians, Seconds};
use crate::quantity::amount::{self, DECIBELS, GAIN_AMOUNT};
use crate::quantity::level::LevelScale;
use crate::quantity::mistake::Mistake;
use crate::quantity::units::{Dimension, Unit};

const ANY_MAGNITUDE: &[Synonyms] = &[
    words::WEIGHT,
    words::AMPLITUDE,
    words::GAIN,
    words::LOSS,
    words::RESPONSE,
];

/// `magnitudes` are the headings that count first, where several columns could hold the magnitude.
const fn fields(
    [magnitude, phase, re, im]: PartNames,
    magnitudes: &'static [Synonyms],
) -> [Field; 13] {
    [
        field(magnitude, magnitudes).or_else(ANY_MAGNITUDE),
        field(phase, &[words::PHASE]),
        field(re, &[words::WEIGHT_REAL, words::REAL]),
        field(im, &[words::WEIGHT_IMAGINARY, words::IMAGINARY]),
        field("delay", &[&["delay", "delayoffset", "delayerror"]]),
        field("element", &[words::ELEMENT]).or_else(&[words::ELEMENT_BY_KIND]),
        field(UNUSED, &[]),
        field("frequency", &[words::FREQUENCY]),
        // A solver's export often has the places as x, y and z, so the shifts need other headings.
        field("dx", &[&["dx", "ux", "xoffset", "xerror"]]),
        field("dy", &[&["dy", "uy", "yoffset", "yerror"]]),
        field("dz", &[&["dz", "uz", "zoffset", "zerror"]]),
        field("serial", &[words::SERIAL]),
        field("transmitter", &[words::TRANSMITTER]),
    ]
}

const ERROR_FIELDS: [Field; 13] = fields(OF_ERROR, &[words::GAIN]);

pub fn of_weights() -> Vec<Field> {
    fields(
        OF_WEIGHT,
        &[words::WEIGHT, words::AMPLITUDE, &["w", "attenuation"]],
    )[..8]
        .to_vec()
}

pub fn of_shapes() -> Vec<Field> {
    [&ERROR_FIELDS[..7], &ERROR_FIELDS[8..11]].concat()
}

pub fn of_offsets() -> Vec<Field> {
    [&ERROR_FIELDS[..], &[field("receiver", &[words::RECEIVER])]].concat()
}

/// A magnitude as it was written, since a shape is scaled in its own unit.
#[derive(Clone, Copy)]
pub enum Magnitude {
    /// A weight may be negative.
    Factor(f64),
    /// The factor less 1.
    Rise(f64),
    Level(Decibels),
}

impl Magnitude {
    pub fn factor(self) -> f64 {
        match self {
            Self::Factor(factor) => factor,
            Self::Rise(rise) => 1.0 + rise,
            Self::Level(level) => level.amplitude(),
        }
    }
}

/// What one row says of its channel.
#[derive(Clone, Copy)]
pub struct Channel {
    pub magnitude: Magnitude,
    /// Without the delay's part; none if the table has no phases.
    pub phase: Option<Degrees>,
    pub delay: Seconds,
    /// Metres, in the axes of the upright array.
    pub shift: Vector,
}

impl Channel {
    /// As the errors of a distortion at a scale of 1.
    pub fn amounts(&self) -> Amounts {
        let gain = match self.magnitude {
            Magnitude::Rise(rise) => Amounts::of_gain(rise, false),
            other => Amounts::of_gain(other.factor() - 1.0, true),
        };
        Amounts {
            phase: self.phase.unwrap_or_default(),
            delay: self.delay,
            shift: self.shift,
            ..gain
        }
    }
}

/// A real cell of the magnitude's column. `scale` is what the study says that the column holds.
fn magnitude(
    reader: &FieldReader,
    row: &Row,
    name: &str,
    scale: Option<LevelScale>,
) -> Result<Magnitude, FileError> {
    let (column, block) = (reader.columns[name], reader.options.block);
    let heading = reader.table.heading(column);
    let is_loss = heading.is_some_and(|heading| heading.is_loss());
    // A gain of 5 % is a rise, and a weight or an amplitude of 92 % is a factor.
    let is_gain = match reader.options.gives(name) {
        true => name == "gain",
        false => heading.is_some_and(|heading| words::GAIN.contains(&heading.name().as_str())),
    };
    let is_weight = name == "weight" && !is_gain && !is_loss;
    let quantity = reader.quantity(row, name, Dimension::Gain)?;
    let on_scale = |scale: LevelScale| match scale {
        LevelScale::Decibels => DECIBELS
            .check(quantity.number)
            .map(|level| Magnitude::Level(Decibels(level))),
        LevelScale::Attenuation => DECIBELS
            .check(quantity.number)
            .map(|loss| Magnitude::Level(Decibels(-loss))),
        _ => amount::amount(Dimension::Plain, 0.0, 1e15)
            .check(quantity.number)
            .map(|number| Magnitude::Factor(scale.amplitude(number))),
    };
    let read = match (quantity.unit, scale) {
        (None, Some(scale)) => on_scale(scale),
        (Some(Unit::Decibel), Some(scale)) if scale.is_logarithmic() => on_scale(scale),
        (Some(_), Some(_)) => Err(Mistake::ScaleBesideUnit(block)),
        (Some(Unit::Decibel), None) => on_scale(if is_loss {
            LevelScale::Attenuation
        } else {
            LevelScale::Decibels
        }),
        (Some(Unit::Decimal(power)), None) if is_weight => {
            Ok(Magnitude::Factor(quantity.number * 10f64.powi(power)))
        }
        (None, None) if is_weight => Ok(Magnitude::Factor(quantity.number)),
        (unit, None)
            if is_gain && (unit.is_some() || (quantity.number == 0.0 && name == "gain")) =>
        {
            GAIN_AMOUNT.of(quantity, None).map(Magnitude::Rise)
        }
        (_, None) => Err(Mistake::GainOfUnknownScale(quantity.number, block)),
    };
    read.map_err(|why| reader.table.sheet.error_in(row, column, why))
}

/// Each row's channel. None if no column says anything of the channels.
pub fn read(
    reader: &FieldReader,
    names: PartNames,
    scale: Option<LevelScale>,
) -> Result<Option<Vec<Channel>>, FileError> {
    let ([name, phase, re, im], block, sheet) = (names, reader.options.block, &reader.table.sheet);
    if reader.has(re) != reader.has(im) || (reader.has(re) && reader.has(name)) {
        return Err(reader.error(format!("give either `{name}`, or both `{re}` and `{im}`; set the rest to `none` in `{block}.fields`")));
    }
    // In an element table, dx, dy and dz are tolerances.
    let shifts: &[&str] = if names == OF_ERROR {
        &["dx", "dy", "dz"]
    } else {
        &[]
    };
    if ![name, phase, re, "delay"]
        .iter()
        .chain(shifts)
        .any(|field| reader.has(field))
    {
        return Ok(None);
    }

    // A column with one complex number holds complex numbers throughout.
    let column = reader.columns.get(name).copied();
    let is_complex = column.is_some_and(|column| {
        let is_level = reader
            .table
            .heading(column)
            .is_some_and(|heading| heading.is_loss() || heading.is_in_decibels());
        !is_level
            && sheet
                .cells(column)
                .any(|cell| number::complex(cell).is_some())
    });
    let plain = |row: &Row, field: &str| {
        reader
            .quantity(row, field, Dimension::Plain)
            .map(|quantity| quantity.number)
    };
    let polar = |response: Complex| {
        (
            Magnitude::Factor(response.norm()),
            Some(Radians(response.arg()).degrees()),
        )
    };
    let response = |row: &Row| {
        Ok(match column {
            None if reader.has(re) => polar(Complex::new(plain(row, re)?, plain(row, im)?)),
            None => (Magnitude::Rise(0.0), None),
            Some(column)
                if let Some(response) =
                    number::complex(row.cell(column)).filter(|_| is_complex) =>
            {
                polar(response)
            }
            Some(_) if is_complex && name == "gain" => polar(plain(row, name)?.into()),
            Some(_) => (magnitude(reader, row, name, scale)?, None),
        })
    };

    let phases = reader.phases(phase)?;
    let delays = reader.vectors(["delay"], Dimension::Time)?;
    let shifts = if shifts.is_empty() {
        Vec::new()
    } else {
        reader.vectors(["dx", "dy", "dz"], Dimension::Length)?
    };
    let channel = |(index, row): (usize, &Row)| {
        let (magnitude, angle) = response(row)?;
        let phase = phases.as_ref().map(|phases| Degrees(phases[index]));
        Ok(Channel {
            magnitude,
            phase: angle
                .into_iter()
                .chain(phase)
                .reduce(|sum, part| sum + part),
            delay: Seconds(delays[index][0]),
            shift: Vector(shifts.get(index).copied().unwrap_or_default()),
        })
    };
    sheet
        .rows
        .iter()
        .enumerate()
        .map(channel)
        .collect::<Result<_, FileError>>()
        .map(Some)
}
