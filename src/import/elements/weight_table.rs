//! A file of weights alone, for an array of any geometry.

use super::columns::{ElementOptions, Field, field};
use super::rows::{self, RowOptions};
use super::weights::Weights;
use crate::import::text::sheet::Sheet;
use crate::import::text::table::UNUSED;
use crate::import::text::vocabulary as words;
use crate::import::{DataFile, FileError};

/// Here no heading can mean a tolerance, so more of them mean a weight than in an element table.
pub const FIELDS: &[Field] = &[
    field("element", &[words::ELEMENT]),
    field(
        "weight",
        &[words::WEIGHT, words::AMPLITUDE, &["w", "attenuation"]],
    ),
    field("weight_phase", &[&["weightphase", "phase"]]),
    field("weight_re", &[words::WEIGHT_REAL, words::REAL]),
    field("weight_im", &[words::WEIGHT_IMAGINARY, words::IMAGINARY]),
    field("delay", &[&["delay"]]),
    field("frequency", &[words::FREQUENCY]),
    field(UNUSED, &[]),
];

pub fn read(file: &DataFile, wanted: &RowOptions) -> Result<Weights, FileError> {
    let sheet = Sheet::read(file, None)?;
    match &sheet.rows[..] {
        // A row vector, as MATLAB writes one.
        [only] if wanted.fields.is_empty() && wanted.count > 1 && only.width() > 1 => {
            let text = only.filled().collect::<Vec<_>>().join("\n");
            let column = DataFile {
                text: &text,
                ..file.clone()
            };
            from_sheet(Sheet::read(&column, Some(b'\t'))?, wanted)
        }
        _ => from_sheet(sheet, wanted),
    }
}

fn from_sheet(sheet: Sheet, wanted: &RowOptions) -> Result<Weights, FileError> {
    let options = ElementOptions::of_block("taper", &wanted.fields, None);
    let mut reader = rows::open(sheet, FIELDS, &options)?;
    if reader.table.headings.is_none() && reader.table.sheet.width == 1 {
        reader.columns.insert("weight", 0);
    }
    let all: Vec<usize> = (0..reader.table.sheet.rows.len()).collect();
    let missing = "cannot tell which column holds the weights; add a header such as `weight,phase_deg` or `re,im`, or name the \
                   columns in `taper.fields`";
    if !["weight", "weight_re", "weight_phase", "delay"]
        .iter()
        .any(|field| reader.has(field))
    {
        return Err(reader.error(missing));
    }
    let bands = reader.by_frequency(&all, wanted, "the file")?;
    let weights = Weights::read(&reader, &bands)?.ok_or_else(|| reader.error(missing))?;
    reader.account(format!("the weights of {} {}s", wanted.count, wanted.each))?;
    Ok(weights)
}
