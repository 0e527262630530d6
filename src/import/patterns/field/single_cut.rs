//! A solver's export of one plane, for `pattern: table`.

use super::FieldOptions;
use super::samples::{FieldSample, FrequencyBlock};
use super::vendors::SolverFormat;
use crate::import::account::Account;
use crate::import::patterns::cut_rows::{Cut, CutOptions, Reading};
use crate::import::{DataFile, FileError};

/// The magnitude of the whole field against the angle that runs. None if the samples do not lie in one plane.
fn readings(block: &FrequencyBlock) -> Option<Vec<Reading>> {
    let first = block.samples.first()?;
    let turn = |sample: &FieldSample| (sample.phi - first.phi).wrapped().0.abs();
    let is_polar = block
        .samples
        .iter()
        .all(|sample| turn(sample) % 180.0 == 0.0);
    let is_equator = block.samples.iter().all(|sample| sample.theta.0 == 90.0);
    let reading = |sample: &FieldSample| Reading {
        degrees: match is_equator {
            true => sample.phi.0,
            false if turn(sample) == 0.0 => sample.theta.0,
            false => -sample.theta.0,
        },
        amplitude: sample.power().sqrt(),
        line: sample.line,
    };
    (is_polar || is_equator).then(|| block.samples.iter().map(reading).collect())
}

/// None if the file is of no solver's format, or if the study takes it as a plain table by naming its columns.
pub fn read(file: &DataFile, options: &CutOptions) -> Result<Option<Vec<Cut>>, FileError> {
    let Some(format) = SolverFormat::of(file).filter(|_| options.fields.is_empty()) else {
        return Ok(None);
    };
    let whole_sphere = || {
        file.error(format!(
            "this file ({}) holds more than one cut; use `pattern: field`",
            format.name()
        ))
    };
    let field_options = FieldOptions {
        scale: options.scale,
        unit: options.unit,
        set: options.set,
        ..FieldOptions::default()
    };
    let blocks = match format {
        SolverFormat::Planet => return Err(whole_sphere()),
        // Any table may have `Theta` above a line of dashes.
        SolverFormat::CstAscii if !file.text.contains("Abs(") => return Ok(None),
        _ => format.read(file, &field_options)?,
    };
    let cuts: Option<Vec<Cut>> = blocks
        .iter()
        .map(|block| Some((block.frequency, readings(block)?)))
        .collect();
    file.account(Account {
        format: format.name().to_owned(),
        holds: "one cut, of which the magnitude of the whole field is taken".to_owned(),
        ..Account::default()
    });
    cuts.map(Some).ok_or_else(whole_sphere)
}
