//! MATLAB files up to version 7. The layout is that of MathWorks' "MAT-File Format".
//!
//! Only the variable that is wanted goes to the parser, so that no other can stop the file.

use std::io::Read;

use matfile::{MatFile, NumericData};

use super::arrays::{cell, matrix};
use crate::import::encoding::DATA_LIMIT;
use crate::import::failure::FormatError;
use crate::import::format::{Opened, SheetChoice};
use crate::quantity::suggestion::excerpt;

const MATLAB: &str = "MATLAB file";

fn word(bytes: &[u8], at: usize, is_big_endian: bool) -> Option<usize> {
    let word = *bytes.get(at..)?.first_chunk()?;
    Some(if is_big_endian {
        u32::from_be_bytes(word)
    } else {
        u32::from_le_bytes(word)
    } as usize)
}

const HEADER_LENGTH: usize = 128;
const COMPRESSED: usize = 15;

/// The classes of a variable. Those from `DOUBLE` to 15 are numbers.
const CELL: usize = 1;
const STRUCT: usize = 2;
const DOUBLE: usize = 6;
const INT32: usize = 12;

/// Where the word that holds a variable's class stands, after two tags.
const FLAGS: usize = 16;

struct MatlabVariable {
    name: String,
    class: usize,
    shape: Vec<usize>,
    /// Unpacked, with its tag.
    bytes: Vec<u8>,
}

impl MatlabVariable {
    /// After the flags come the dimensions and the name. None for an object, such as a string, which has no dimensions.
    fn new(bytes: Vec<u8>, is_big_endian: bool) -> Option<Self> {
        let word = |at: usize| word(&bytes, at, is_big_endian);
        let class = word(FLAGS)? & 0xff;
        let shape_length = word(28).filter(|_| class <= 15)?;
        let shape = (0..shape_length / 4)
            .map(|axis| word(32 + 4 * axis))
            .collect::<Option<_>>()?;
        // A name of up to four letters shares its tag's eight bytes.
        let tag = 32 + shape_length.next_multiple_of(8);
        let (start, length) = match word(tag)? >> 16 {
            0 => (tag + 8, word(tag + 4)?),
            short => (tag + 4, short),
        };
        let name = String::from_utf8_lossy(bytes.get(start..)?.get(..length)?).into_owned();
        (!name.is_empty()).then_some(Self {
            name,
            class,
            shape,
            bytes,
        })
    }

    fn is_numeric(&self) -> bool {
        self.class >= DOUBLE
    }

    /// 0 for a single number, 1 for a vector, and more for a matrix.
    fn rank(&self) -> usize {
        self.shape.iter().filter(|size| **size > 1).count()
    }
}

/// The variables that hold numbers, or could. Text is left out.
fn variables(bytes: &[u8], is_big_endian: bool) -> Result<Vec<MatlabVariable>, FormatError> {
    let mut variables = Vec::new();
    let mut left = DATA_LIMIT;
    let mut at = HEADER_LENGTH;
    while let Some((kind, length)) =
        word(bytes, at, is_big_endian).zip(word(bytes, at + 4, is_big_endian))
    {
        let stored = bytes
            .get(at..at + 8 + length)
            .ok_or_else(|| FormatError::damaged(MATLAB)("it is cut short"))?;
        let mut unpacked = Vec::new();
        if kind == COMPRESSED {
            flate2::read::ZlibDecoder::new(&stored[8..])
                .take(left + 1)
                .read_to_end(&mut unpacked)
                .map_err(FormatError::damaged(MATLAB))?;
        } else {
            unpacked.extend(stored);
        }
        left = left
            .checked_sub(unpacked.len() as u64)
            .ok_or(FormatError::TooLarge)?;
        variables.extend(
            MatlabVariable::new(unpacked, is_big_endian).filter(|variable| {
                variable.is_numeric() || [CELL, STRUCT].contains(&variable.class)
            }),
        );
        at += 8 + length;
    }
    Ok(variables)
}

/// The variable that the study names, or the only one that can be meant.
fn choose(
    mut variables: Vec<MatlabVariable>,
    choice: SheetChoice,
) -> Result<MatlabVariable, FormatError> {
    if choice.wanted.is_none() {
        // A single number beside a table is a setting. A struct beside a mere vector may well hold the table.
        let highest_rank = variables
            .iter()
            .filter(|variable| variable.is_numeric())
            .map(MatlabVariable::rank)
            .max()
            .unwrap_or(0);
        variables.retain(|variable| {
            if variable.is_numeric() {
                variable.rank() > 0 || highest_rank == 0
            } else {
                highest_rank < 2
            }
        });
    }
    let names: Vec<String> = variables
        .iter()
        .map(|variable| variable.name.clone())
        .collect();
    let chosen = variables.swap_remove(choice.among(&names)?);
    if chosen.is_numeric() {
        Ok(chosen)
    } else {
        Err(FormatError::Container(excerpt(&chosen.name, 40)))
    }
}

fn matlab_cells<T: ToString>(real: &[T], imag: &Option<Vec<T>>) -> Vec<String> {
    real.iter()
        .enumerate()
        .map(|(at, re)| cell(re, imag.as_ref().and_then(|imag| imag.get(at))))
        .collect()
}

fn variable(name: &str, shape: &[usize], cells: Vec<String>) -> Result<Opened, FormatError> {
    matrix(
        format!("the MATLAB variable `{}`", excerpt(name, 40)),
        shape,
        true,
        cells,
    )
}

pub fn read(bytes: &[u8], choice: SheetChoice) -> Result<Opened, FormatError> {
    let is_big_endian = bytes.get(126) == Some(&b'M');
    let mut chosen = choose(variables(bytes, is_big_endian)?, choice)?;
    // The parser refuses the class int32, but takes the same numbers as the stored form of doubles.
    if chosen.class == INT32 {
        chosen.bytes[FLAGS + 3 * usize::from(is_big_endian)] = DOUBLE as u8;
    }
    let file = MatFile::parse(bytes[..HEADER_LENGTH].chain(&chosen.bytes[..]))
        .map_err(FormatError::damaged(MATLAB))?;
    let array = file.arrays().first().ok_or(FormatError::NoTable)?;
    if array
        .size()
        .iter()
        .map(|size| *size as f64)
        .product::<f64>()
        > (DATA_LIMIT / 8) as f64
    {
        return Err(FormatError::TooLarge);
    }
    let cells = match array.data() {
        NumericData::Double { real, imag } => matlab_cells(real, imag),
        NumericData::Single { real, imag } => matlab_cells(real, imag),
        NumericData::Int8 { real, imag } => matlab_cells(real, imag),
        NumericData::UInt8 { real, imag } => matlab_cells(real, imag),
        NumericData::Int16 { real, imag } => matlab_cells(real, imag),
        NumericData::UInt16 { real, imag } => matlab_cells(real, imag),
        NumericData::Int32 { real, imag } => matlab_cells(real, imag),
        NumericData::UInt32 { real, imag } => matlab_cells(real, imag),
        NumericData::Int64 { real, imag } => matlab_cells(real, imag),
        NumericData::UInt64 { real, imag } => matlab_cells(real, imag),
    };
    variable(array.name(), array.size(), cells)
}

/// Version 4 has no mark of its own. It starts with a matrix's type, which is 0 for doubles.
pub fn is_version_4(bytes: &[u8]) -> bool {
    word(bytes, 0, false) == Some(0)
        && word(bytes, 16, false).is_some_and(|length| (2..=64).contains(&length))
}

/// Each variable is five words (type, rows, columns, whether complex, name's length), its name and its parts.
pub fn read_version_4(mut bytes: &[u8], choice: SheetChoice) -> Result<Opened, FormatError> {
    let mut names = Vec::new();
    let mut contents = Vec::new();
    while !bytes.is_empty() {
        let mut next = || {
            let [kind, rows, columns, is_complex, length] =
                [0, 4, 8, 12, 16].map(|at| word(bytes, at, false));
            let name = bytes.split_off(..20 + length.filter(|_| kind == Some(0))?)?;
            let size = rows?.checked_mul(columns?)?.checked_mul(8)?;
            let mut part = || {
                Some(
                    bytes
                        .split_off(..size)?
                        .as_chunks()
                        .0
                        .iter()
                        .map(|part| f64::from_le_bytes(*part))
                        .collect::<Vec<f64>>(),
                )
            };
            let real = part()?;
            let imag = if is_complex? == 0 {
                None
            } else {
                Some(part()?)
            };
            names.push(
                String::from_utf8_lossy(&name[20..])
                    .trim_end_matches('\0')
                    .to_owned(),
            );
            Some(([rows?, columns?], real, imag))
        };
        contents.push(next().ok_or_else(|| {
            FormatError::damaged(MATLAB)("of version 4, only whole matrices of doubles are read")
        })?);
    }
    let chosen = choice.among(&names)?;
    let (shape, real, imag) = &contents[chosen];
    variable(&names[chosen], shape, matlab_cells(real, imag))
}
