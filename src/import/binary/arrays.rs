//! Bare matrices, from NumPy and from MATLAB up to version 7.

use std::io::{self, Read};

use matfile::{MatFile, NumericData};
use npyz::{DType, NpyFile, Order};
use num_complex::Complex;

use crate::import::encoding::DATA_LIMIT;
use crate::import::failure::FormatError;
use crate::import::format::{Opened, SheetChoice};
use crate::quantity::suggestion::excerpt;

const NUMPY: &str = "NumPy array";
const MATLAB: &str = "MATLAB file";

fn cell<T: ToString>(re: &T, im: Option<&T>) -> String {
    match im
        .map(T::to_string)
        .filter(|im| im.trim_start_matches('-') != "0")
    {
        Some(im) => format!("{}+{im}j", re.to_string()),
        None => re.to_string(),
    }
}

/// An array of one dimension is a column.
fn matrix(
    made_from: String,
    shape: &[usize],
    by_columns: bool,
    cells: Vec<String>,
) -> Result<Opened, FormatError> {
    let [rows, columns] = match *shape {
        [rows] => [rows, 1],
        [rows, columns] => [rows, columns],
        _ => {
            return Err(FormatError::Foreign {
                format: "an array of neither one dimension nor two",
                instead: "reshape it to a row for each element",
            });
        }
    };
    if cells.is_empty() || rows.checked_mul(columns) != Some(cells.len()) {
        return Err(FormatError::NoTable);
    }
    let cells = &cells;
    let row = |row: usize| {
        (0..columns).map(move |column| {
            cells[if by_columns {
                column * rows + row
            } else {
                row * columns + column
            }]
            .clone()
        })
    };
    let opened = Opened::of_cells(
        format!("{made_from}, {rows} × {columns}"),
        (0..rows).map(row),
    )?;
    Ok(Opened {
        is_matrix: true,
        ..opened
    })
}

fn numpy_cells<T: npyz::Deserialize>(
    file: NpyFile<&[u8]>,
    show: fn(&T) -> String,
) -> io::Result<Vec<String>> {
    file.data::<T>()
        .map_err(io::Error::other)?
        .map(|value| Ok(show(&value?)))
        .collect()
}

pub fn numpy(bytes: &[u8]) -> Result<Opened, FormatError> {
    // From the second version on, the header's length has four bytes, and its reader trusts them.
    if bytes.get(6).is_some_and(|version| *version > 1) && bytes.get(10..12) != Some(&[0, 0]) {
        return Err(FormatError::damaged(NUMPY)("its header is too long"));
    }
    let file = NpyFile::new(bytes).map_err(FormatError::damaged(NUMPY))?;
    let shape: Vec<usize> = file.shape().iter().map(|size| *size as usize).collect();
    let by_columns = file.order() == Order::Fortran;
    if file.len() > DATA_LIMIT / 8 {
        return Err(FormatError::TooLarge);
    }
    let kind = match file.dtype() {
        DType::Plain(plain) => (plain.type_char().to_str(), plain.size_field()),
        _ => ("", 0),
    };
    let cells = match kind {
        ("f", 8) => numpy_cells(file, f64::to_string),
        ("f", 4) => numpy_cells(file, f32::to_string),
        ("i", 8) => numpy_cells(file, i64::to_string),
        ("i", 4) => numpy_cells(file, i32::to_string),
        ("i", 2) => numpy_cells(file, i16::to_string),
        ("c", 16) => numpy_cells(file, |z: &Complex<f64>| cell(&z.re, Some(&z.im))),
        ("c", 8) => numpy_cells(file, |z: &Complex<f32>| cell(&z.re, Some(&z.im))),
        _ => {
            return Err(FormatError::Foreign {
                format: "a NumPy array of records, objects or an unusual type",
                instead: "save it with `astype(float)`, or as CSV",
            });
        }
    };
    matrix(
        format!("a {NUMPY}"),
        &shape,
        by_columns,
        cells.map_err(FormatError::damaged(NUMPY))?,
    )
}

fn word(bytes: &[u8], at: usize, is_big_endian: bool) -> Option<usize> {
    let word = *bytes.get(at..)?.first_chunk()?;
    Some(if is_big_endian {
        u32::from_be_bytes(word)
    } else {
        u32::from_le_bytes(word)
    } as usize)
}

/// The parser inflates without limit, so each compressed variable is tried first.
fn check_size(bytes: &[u8]) -> Result<(), FormatError> {
    const COMPRESSED: usize = 15;
    let is_big_endian = bytes.get(126) == Some(&b'M');
    let mut left = DATA_LIMIT;
    let mut at = 128;
    while let Some((kind, length)) =
        word(bytes, at, is_big_endian).zip(word(bytes, at + 4, is_big_endian))
    {
        let content = bytes
            .get(at + 8..at + 8 + length)
            .ok_or_else(|| FormatError::damaged(MATLAB)("it is cut short"))?;
        if kind == COMPRESSED {
            let mut inflated = flate2::read::ZlibDecoder::new(content).take(left + 1);
            let size =
                io::copy(&mut inflated, &mut io::sink()).map_err(FormatError::damaged(MATLAB))?;
            left = left.checked_sub(size).ok_or(FormatError::TooLarge)?;
        }
        at += 8 + length;
    }
    Ok(())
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

pub fn matlab(bytes: &[u8], choice: SheetChoice) -> Result<Opened, FormatError> {
    check_size(bytes)?;
    let file = MatFile::parse(bytes).map_err(FormatError::damaged(MATLAB))?;
    let names: Vec<String> = file
        .arrays()
        .iter()
        .map(|array| array.name().to_owned())
        .collect();
    let array = &file.arrays()[choice.among(&names)?];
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
pub fn is_matlab_4(bytes: &[u8]) -> bool {
    word(bytes, 0, false) == Some(0)
        && word(bytes, 16, false).is_some_and(|length| (2..=64).contains(&length))
}

/// Each variable is five words (type, rows, columns, whether complex, name's length), its name and its parts.
pub fn matlab_4(mut bytes: &[u8], choice: SheetChoice) -> Result<Opened, FormatError> {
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
