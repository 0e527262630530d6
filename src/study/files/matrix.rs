//! A square table of coupling magnitudes: row m, column c is what element c leaks into channel m.

use super::DataFile;
use super::FileError;
use super::sheet::{Row, Sheet, counts_up};
use crate::study::amount;
use crate::study::quantity::{Dimension, Quantity, Unit};

/// The diagonal is never read. Labels may stand above the rows and before them.
pub fn read(file: &DataFile, count: usize, decibels: bool) -> Result<Vec<Vec<f64>>, FileError> {
    let sheet = Sheet::read(file, None)?;
    let (above, rows) = sheet.rows.split_at(sheet.rows.len().saturating_sub(count));
    let width = rows.iter().map(Row::width).max().unwrap_or(0);
    let is_label = |column: usize| {
        rows.iter().all(|row| !row.is_number(column))
            || counts_up(rows.iter().map(|row| row.cell(column)))
    };
    let is_data = |row: &Row| {
        let numbers = || (0..row.width()).filter(|column| row.is_number(*column));
        2 * numbers().count() > count && !counts_up(numbers().map(|column| row.cell(column)))
    };
    let labels = width.saturating_sub(count);
    if rows.len() < count
        || width < count
        || !(0..labels).all(is_label)
        || above.iter().any(is_data)
    {
        let found = sheet
            .rows
            .iter()
            .filter(|row| (0..row.width()).any(|column| row.is_number(column)))
            .count();
        return Err(file.error(format!(
            "the matrix has {found} rows of {width} cells, but the array has {count} elements; \
             give {count} × {count} magnitudes"
        )));
    }
    sheet.check_marks(rows, &(labels..width).collect::<Vec<_>>())?;
    let entry = |row: &Row, column: usize| {
        let written = sheet.quantity(row, column, Dimension::Coupling)?;
        let unit = written.unit.or(decibels.then_some(Unit::Decibel));
        if unit.is_none() && written.number < 0.0 {
            let why = "a magnitude cannot be negative; if the matrix is in dB, set \
                       `errors.coupling.scale: db`";
            return Err(sheet.error_in(row, column, why));
        }
        amount::COUPLING
            .of(Quantity { unit, ..written }, None)
            .map_err(|why| sheet.error_in(row, column, why))
    };
    let line = |(to, row): (usize, &Row)| {
        (0..count)
            .map(|from| {
                if from == to {
                    Ok(0.0)
                } else {
                    entry(row, labels + from)
                }
            })
            .collect()
    };
    rows.iter().enumerate().map(line).collect()
}
