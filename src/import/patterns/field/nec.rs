//! The radiation patterns in the output of NEC-2, NEC-4 and their relatives.

use super::cursor::{Cursor, number};
use super::samples::{FieldSample, FrequencyBlock, PolarisationBasis};
use crate::import::{DataFile, FileError};
use crate::math::{Degrees, Hertz};

const TITLE: &str = "RADIATION PATTERNS";

pub fn is_nec(text: &str) -> bool {
    text.contains("NUMERICAL ELECTROMAGNETICS CODE")
        || (text.contains(TITLE) && text.contains("E(THETA)"))
}

/// From a line such as `FREQUENCY= 1.4600E+02 MHZ`.
fn frequency(line: &str) -> Option<Hertz> {
    let value = line
        .strip_prefix("FREQUENCY")?
        .trim_start_matches([' ', '=', ':'])
        .to_uppercase();
    Some(Hertz(1e6 * number(value.strip_suffix("MHZ")?.trim())?))
}

/// A row is θ, φ, three gains, the axial ratio, the tilt and a sense that may be blank. Then come the magnitude and
/// the phase of the components θ and φ.
fn sample(line: usize, text: &str) -> Option<FieldSample> {
    let cells = text
        .split_whitespace()
        .filter(|word| !["LINEAR", "LEFT", "RIGHT"].contains(word));
    let [
        theta,
        phi,
        _,
        _,
        _,
        _,
        _,
        first,
        first_phase,
        second,
        second_phase,
    ] = cells.map(number).collect::<Option<Vec<f64>>>()?[..]
    else {
        return None;
    };
    Some(FieldSample {
        line,
        theta: Degrees(theta),
        phi: Degrees(phi),
        parts: [
            Degrees(first_phase).phasor() * first,
            Degrees(second_phase).phasor() * second,
        ],
    })
}

pub fn read(file: &DataFile) -> Result<Vec<FrequencyBlock>, FileError> {
    let cursor = &mut Cursor::new(file, "\0");
    let is_row = |line: &str| line.split_whitespace().next().and_then(number).is_some();
    let mut blocks: Vec<FrequencyBlock> = Vec::new();
    let mut current = None;
    while let Some(line) = cursor.next() {
        current = frequency(line).or(current);
        // A comment card may have the same words, but no dashes around them.
        if !(line.contains(TITLE) && line.starts_with('-')) {
            continue;
        }
        // Several requests at one frequency make one pattern.
        if blocks.last().is_none_or(|block| block.frequency != current) {
            blocks.push(FrequencyBlock::new(
                cursor.line,
                current,
                PolarisationBasis::Spherical,
                Vec::new(),
            ));
        }
        while cursor.ahead().is_some_and(|line| !is_row(line)) {
            cursor.next();
        }
        while let Some(row) = cursor.ahead().filter(|line| is_row(line)) {
            cursor.next();
            let sample = sample(cursor.line, row).ok_or_else(|| {
                cursor.error("this is no whole row of NEC's radiation pattern; run NEC again")
            })?;
            blocks
                .last_mut()
                .into_iter()
                .for_each(|block| block.samples.push(sample));
        }
    }
    if blocks.is_empty() {
        return Err(file.error(
            "this NEC output holds no radiation pattern; add an RP card, and run NEC again",
        ));
    }
    Ok(blocks)
}
