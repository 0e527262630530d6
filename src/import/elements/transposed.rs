//! Element tables that have a column for each element, and a row for each of x, y and z.

use crate::import::format::Opened;
use crate::import::text::header::Heading;
use crate::import::text::lines::Row;
use crate::import::text::sheet::Sheet;
use crate::import::text::table::UNUSED;
use crate::import::{DataFile, FileError};

/// The table turned upright, if it lies on its side.
pub fn upright(
    file: &DataFile,
    sheet: &Sheet,
    fields: &[(&str, &str)],
) -> Result<Option<Opened>, FileError> {
    let rows = &sheet.rows;
    let width = rows.iter().map(Row::width).max().unwrap_or(0);
    let is_numbers_from = |start: usize| {
        rows.iter()
            .all(|row| (start..width).all(|column| row.is_number(column)))
    };
    let is_labelled = rows.len() <= 30
        && width > 1
        && rows.iter().all(|row| !row.is_number(0))
        && is_numbers_from(1)
        && Heading::new(rows[0].cell(0)).name() == "x";
    let has_header = || {
        sheet
            .lines_above()
            .iter()
            .any(|line| line.headings.len() == width)
    };
    let is_bare = rows.len() <= 3 && is_numbers_from(0) && !has_header();
    let numbered: Vec<usize> = fields
        .iter()
        .filter(|field| field.0 != UNUSED)
        .filter_map(|field| field.1.parse().ok())
        .collect();
    let has_index =
        width == 4 && rows.len() == 3 && crate::import::text::number::counts_up(sheet.cells(0));
    let is_wide = width > 3
        && !has_index
        && numbered.iter().all(|number| *number <= rows.len())
        && (numbered.is_empty() || file.is_matrix);
    if is_bare && file.is_matrix && (2..=3).contains(&width) && numbered.is_empty() {
        return Err(file.error(format!(
            "a matrix of {} × {width} could lie either way round; save it with a row for each element, and number its columns in `array.fields`, as in `{{x: 1, y: 2}}`",
            rows.len()
        )));
    }
    if !(is_labelled || (is_bare && is_wide)) {
        return Ok(None);
    }
    let columns = (0..width).map(|column| rows.iter().map(move |row| row.cell(column).to_owned()));
    let made_from = format!(
        "{}, turned so that each of its columns is a row",
        sheet.format()
    );
    Opened::of_cells(made_from, columns)
        .map(Some)
        .map_err(|why| file.error(why))
}
