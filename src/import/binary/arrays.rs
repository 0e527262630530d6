//! Bare matrices, and those that NumPy saves.

use std::io::{self};

use npyz::{DType, NpyFile, Order};
use num_complex::Complex;

use crate::import::encoding::DATA_LIMIT;
use crate::import::failure::FormatError;
use crate::import::format::Opened;

const NUMPY: &str = "NumPy array";

pub fn cell<T: ToString>(re: &T, im: Option<&T>) -> String {
    match im
        .map(T::to_string)
        .filter(|im| im.trim_start_matches('-') != "0")
    {
        Some(im) => format!("{}+{im}j", re.to_string()),
        None => re.to_string(),
    }
}

/// An array of one dimension is a column.
pub fn matrix(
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
        ("i", 1) => numpy_cells(file, i8::to_string),
        ("u", 1) => numpy_cells(file, u8::to_string),
        ("u", 2) => numpy_cells(file, u16::to_string),
        ("u", 4) => numpy_cells(file, u32::to_string),
        ("u", 8) => numpy_cells(file, u64::to_string),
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
