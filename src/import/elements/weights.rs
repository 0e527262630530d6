//! The weights of an element table, or of a file of their own: real or complex, with delays, and perhaps for each frequency.

use std::sync::Arc;

use super::channels;
use super::columns;
use super::field_reader::FieldReader;
use super::row_options::RowOptions;
use super::rows::{self, Band};
use crate::array::taper::Taper;
use crate::import::failure::{MissingFrequency, at_frequency};
use crate::import::text::sheet::Sheet;
use crate::import::{DataFile, FileError};
use crate::math::{Degrees, Hertz, Seconds};
use crate::quantity::level::LevelScale;

struct Channels {
    weights: Arc<[f64]>,
    phases: Option<Arc<[Degrees]>>,
    delays: Option<Vec<Seconds>>,
}

pub struct Weights(Vec<(Option<Hertz>, Channels)>);

/// Lines of digits, one digit for each element, are a codebook's beams and no amplitudes.
fn looks_like_codes(sheet: &Sheet, count: usize) -> bool {
    let is_code =
        |cell: &str| cell.len() == count && cell.bytes().all(|byte| byte.is_ascii_digit());
    count > 3
        && sheet.cells(0).all(is_code)
        && (count > 5 || sheet.cells(0).any(|cell| cell.starts_with('0')))
}

/// A file of weights alone, for an array of any geometry.
pub fn read(file: &DataFile, wanted: &RowOptions) -> Result<Weights, FileError> {
    rows::read(file, &channels::of_weights(), wanted, |mut reader| {
        let sheet = &reader.table.sheet;
        if reader.table.headings.is_none() && sheet.width == 1 && reader.columns.is_empty() {
            if looks_like_codes(sheet, wanted.count) {
                return Err(file.error("each line has one digit for each element, as the beams of a codebook have; give one beam's phases as `taper.phases`, or head the column `weight` if these are amplitudes"));
            }
            reader.columns.insert("weight", 0);
        }
        let all = Vec::from_iter(0..reader.table.sheet.rows.len());
        let bands = reader.by_frequency(&all, "the file", |rows, whose| {
            reader.in_order(rows, wanted, whose)
        })?;
        let weights = Weights::read(&reader, &bands, wanted.scale)?.ok_or_else(|| reader.error(
            "cannot tell which column holds the weights; add a header such as `weight,phase_deg` or `re,im`, or name the columns in `taper.fields`"
        ))?;
        reader.account(format!("the weights of {} {}s", wanted.count, wanted.each))?;
        Ok(weights)
    })
}

impl Weights {
    /// None if the table has none.
    pub(super) fn read(
        reader: &FieldReader,
        bands: &[Band],
        scale: Option<LevelScale>,
    ) -> Result<Option<Self>, FileError> {
        let Some(channels) = channels::read(reader, columns::OF_WEIGHT, scale)? else {
            return Ok(None);
        };
        let has_phases = channels.iter().any(|channel| channel.phase.is_some());
        let of_band = |(frequency, rows): &Band| {
            let own = || rows.iter().map(|row| channels[*row]);
            let weights: Arc<[f64]> = own().map(|channel| channel.magnitude.factor()).collect();
            if weights.iter().all(|weight| *weight == 0.0)
                || weights.iter().any(|weight| !weight.is_finite())
            {
                return Err(reader.error(format!("all the weights are zero, or one is too large; correct them, or set `{}.fields.weight` to `none`", reader.options.block)));
            }
            let phases = has_phases.then(|| {
                own()
                    .map(|channel| channel.phase.unwrap_or_default())
                    .collect()
            });
            let delays = reader
                .has("delay")
                .then(|| own().map(|channel| channel.delay).collect());
            Ok((
                *frequency,
                Channels {
                    weights,
                    phases,
                    delays,
                },
            ))
        };
        Ok(Some(Self(
            bands.iter().map(of_band).collect::<Result<_, _>>()?,
        )))
    }

    pub fn has_phases(&self) -> bool {
        self.0
            .iter()
            .any(|(_, own)| own.phases.is_some() || own.delays.is_some())
    }

    /// A delay τ turns its channel by -360° f τ, whether or not the weights are to be conjugated.
    pub fn taper(&self, frequency: Hertz, is_conjugate: bool) -> Result<Taper, MissingFrequency> {
        let Channels {
            weights,
            phases,
            delays,
        } = at_frequency(&self.0, frequency)?;
        let sign = if is_conjugate { -1.0 } else { 1.0 };
        let phases: Option<Arc<[Degrees]>> = phases
            .as_ref()
            .map(|phases| phases.iter().map(|phase| *phase * sign).collect());
        let delayed = |(element, delay): (usize, &Seconds)| {
            phases
                .as_ref()
                .map_or(Degrees(0.0), |phases| phases[element])
                - frequency.lag(delay.0)
        };
        let with_delays = delays
            .as_ref()
            .map(|delays| delays.iter().enumerate().map(delayed).collect());
        Ok(Taper::Custom {
            weights: Arc::clone(weights),
            phases: with_delays.or(phases),
        })
    }
}
