//! What was measured on built units: signed values for each channel of each unit, or for each pair of a virtual array.

use std::collections::HashMap;
use std::sync::Arc;

use super::channels::{self, Channel};
use super::columns;
use super::field_reader::FieldReader;
use super::row_options::RowOptions;
use super::rows;
use crate::array::offsets::{Measurement, Offset, RelativeTo};
use crate::import::failure::{MissingFrequency, at_frequency};
use crate::import::{DataFile, FileError};
use crate::math::{Decibels, Hertz};
use crate::quantity::suggestion::excerpt;

/// Hardly any unit has most of its channels this far above their design.
const SUSPECT_GAIN: Decibels = Decibels(3.0);

#[derive(Debug)]
pub struct OffsetOptions<'a> {
    pub rows: RowOptions<'a>,
    pub relative_to: Option<RelativeTo>,
    /// The file holds corrections.
    pub is_inverted: bool,
    /// How many receivers and transmitters a virtual array has.
    pub pairs: Option<[usize; 2]>,
}

pub struct MeasuredUnit {
    /// None in a file without that column.
    pub serial: Option<String>,
    /// By rising frequency.
    bands: Vec<(Option<Hertz>, Vec<Measurement>)>,
}

pub struct OffsetTable {
    /// In the order of their first rows.
    pub units: Vec<MeasuredUnit>,
    /// Where each serial number stands among the units.
    pub places: HashMap<String, usize>,
    pub has_delays: bool,
    /// A unit has an offset for each receiver of each transmitter in turn.
    pub is_of_pairs: bool,
}

impl MeasuredUnit {
    /// The offsets at a frequency. A delay τ adds -360° (f - f₀) τ, with f₀ that of the calibration.
    pub fn offsets(
        &self,
        frequency: Hertz,
        calibrated_at: Hertz,
        interpolates: bool,
    ) -> Result<Arc<[Offset]>, MissingFrequency> {
        let offset = |measured: Measurement| measured.offset_at(frequency - calibrated_at);
        for [(below, first), (above, second)] in self.bands.array_windows().filter(|_| interpolates)
        {
            if let Some((below, above)) = below
                .zip(*above)
                .filter(|(below, above)| (*below..=*above).contains(&frequency))
            {
                let share = (frequency - below).0 / (above - below).0;
                return Ok(first
                    .iter()
                    .zip(second)
                    .map(|(first, second)| offset(first.toward(*second, share)))
                    .collect());
            }
        }
        Ok(at_frequency(&self.bands, frequency)?
            .iter()
            .copied()
            .map(offset)
            .collect())
    }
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
pub fn serials(file: &DataFile, wanted: &RowOptions) -> Result<Vec<String>, FileError> {
    rows::read(file, &channels::of_offsets(), wanted, |reader| {
        Ok(unit_rows(&reader)?
            .into_iter()
            .filter_map(|(serial, _)| serial)
            .collect())
    })
}

/// The rows of each transmitter in turn, each in the order of the receivers.
fn in_order_of_pairs(
    reader: &FieldReader,
    rows: &[usize],
    [receivers, transmitters]: [usize; 2],
    whose: &str,
) -> Result<Vec<usize>, FileError> {
    let (numbers, first) = reader.numbers_of(
        rows,
        reader.columns["transmitter"],
        transmitters,
        "transmitter",
    )?;
    let wanted = RowOptions {
        count: receivers,
        each: "receiver",
        ..RowOptions::default()
    };
    let mut by_transmitter = vec![Vec::new(); transmitters];
    numbers
        .into_iter()
        .zip(rows)
        .for_each(|(number, row)| by_transmitter[number].push(*row));
    let in_order = |(own, number): (&Vec<usize>, usize)| match own.is_empty() {
        true => Err(reader.error(format!(
            "{whose} has no rows for transmitter {number}, counting from {first}; add them"
        ))),
        false => reader.in_order(own, &wanted, &format!("transmitter {number} of {whose}")),
    };
    Ok(by_transmitter
        .iter()
        .zip(first..)
        .map(in_order)
        .collect::<Result<Vec<_>, _>>()?
        .concat())
}

/// The counts of receivers and transmitters, if the rows are of pairs. A lone column of either numbers the elements.
fn pairs(
    reader: &mut FieldReader,
    options: &OffsetOptions,
) -> Result<Option<[usize; 2]>, FileError> {
    let is_of_pairs = reader.has("transmitter") && reader.has("receiver");
    let own = if is_of_pairs || options.rows.block == "offsets" {
        "receiver"
    } else {
        "transmitter"
    };
    if let Some(column) = reader
        .columns
        .remove(own)
        .filter(|_| is_of_pairs || !reader.has("element"))
    {
        reader.columns.insert("element", column);
    }
    let why = match (is_of_pairs, options.pairs) {
        (false, _) if reader.has("transmitter") => {
            "the rows are of transmitters; give the file as `transmit.offsets`, or set `offsets.fields.transmitter` to `none`"
        }
        (false, _) if reader.has("receiver") => {
            "the rows are of receivers; give the file as `offsets`, or set `transmit.offsets.fields.receiver` to `none`"
        }
        (false, _) => return Ok(None),
        (true, None) => {
            "the rows are of pairs of a transmitter and a receiver, which only a virtual array has; set `transmit.mode: mimo`, or give each side a file"
        }
        (true, _) if ["dx", "dy", "dz"].iter().any(|shift| reader.has(shift)) => {
            "a pair has no position to shift; give the shifts in a file for each side"
        }
        (true, counts) => return Ok(counts),
    };
    Err(reader.error(why))
}

/// One unit's rows at one frequency, as departures from the design.
fn departures(
    reader: &FieldReader,
    channels: &[Channel],
    rows: &[usize],
    options: &OffsetOptions,
) -> Result<Vec<Measurement>, FileError> {
    let measurement = |row: &usize| {
        let Channel {
            magnitude,
            phase,
            delay,
            shift,
        } = channels[*row];
        Measurement {
            offset: Offset {
                gain: magnitude.factor(),
                phase: phase.unwrap_or_default(),
                shift,
            },
            delay,
        }
    };
    let measured: Vec<Measurement> = rows.iter().map(measurement).collect();
    let block = options.rows.block;
    let reference = options.relative_to.map(|relative_to| relative_to.among(&measured).ok_or_else(|| {
        reader.table.sheet.file.error_at(reader.table.sheet.rows[rows[0]].line, format!("`{block}.relative_to` names a channel that this unit lacks, or one without a signal; name another, counting from 0"))
    })).transpose()?;
    let departure = |(own, row): (&Measurement, &usize)| {
        let own = reference.map_or(*own, |reference| own.over(reference));
        let own = if options.is_inverted {
            Measurement::NONE.over(own)
        } else {
            own
        };
        (0.0..=1e15)
            .contains(&own.offset.gain)
            .then_some(own)
            .ok_or_else(|| {
                reader.table.sheet.file.error_at(
                    reader.table.sheet.rows[*row].line,
                    "this channel's gain comes out negative or infinite; correct it",
                )
            })
    };
    measured.iter().zip(rows).map(departure).collect()
}

/// Every unit must have each element exactly once, at each of its frequencies.
pub fn read(file: &DataFile, options: &OffsetOptions) -> Result<OffsetTable, FileError> {
    let (wanted, block) = (&options.rows, options.rows.block);
    rows::read(file, &channels::of_offsets(), wanted, |mut reader| {
        let pairs = pairs(&mut reader, options)?;
        let channels = channels::read(&reader, columns::OF_ERROR, wanted.scale)?.ok_or_else(|| reader.error(format!(
            "no column holds an offset; add a header such as `element,gain_db,phase_deg`, or name the columns in `{block}.fields`. For a column for each element, set `{block}.turned: true`"
        )))?;
        let suspects = channels
            .iter()
            .filter(|channel| Decibels::of(channel.magnitude.factor()) > SUSPECT_GAIN);
        if options.relative_to.is_none() && 2 * suspects.count() > channels.len() {
            file.warn(format!("most gains are over {} dB, and count as that much above the design; if these are absolute gains, give the design's gain as `{block}.relative_to`", SUSPECT_GAIN.0));
        }
        let in_order = |rows: &[usize], whose: &str| match pairs {
            Some(counts) => in_order_of_pairs(&reader, rows, counts, whose),
            None => reader.in_order(rows, wanted, whose),
        };
        let unit = |(serial, rows): (Option<String>, Vec<usize>)| {
            let whose = serial.as_ref().map_or("the file".to_owned(), |serial| {
                format!("unit `{}`", excerpt(serial, 40))
            });
            let bands = reader
                .by_frequency(&rows, &whose, in_order)?
                .into_iter()
                .map(|(frequency, rows)| {
                    Ok((frequency, departures(&reader, &channels, &rows, options)?))
                });
            Ok(MeasuredUnit {
                bands: bands.collect::<Result<_, FileError>>()?,
                serial,
            })
        };
        let units: Vec<MeasuredUnit> = unit_rows(&reader)?
            .into_iter()
            .map(unit)
            .collect::<Result<_, FileError>>()?;
        let plural = if units.len() == 1 { "" } else { "s" };
        let each = pairs.map_or(
            format!("{} elements", wanted.count),
            |[receivers, transmitters]| format!("{transmitters} × {receivers} pairs"),
        );
        reader.account(format!(
            "the offsets of {} unit{plural} with {each}",
            units.len()
        ))?;
        Ok(OffsetTable {
            places: units
                .iter()
                .zip(0..)
                .filter_map(|(unit, place)| Some((unit.serial.clone()?, place)))
                .collect(),
            units,
            has_delays: reader.has("delay"),
            is_of_pairs: pairs.is_some(),
        })
    })
}
