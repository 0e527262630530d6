//! Excel and OpenDocument workbooks, and NumPy's archives of arrays.

use std::io::{self, Cursor, Read};

use calamine::{Data, Reader};
use zip::ZipArchive;

use super::{arrays, cell_formats};
use crate::import::encoding::DATA_LIMIT;
use crate::import::failure::FormatError;
use crate::import::format::{Opened, SheetChoice};
use crate::quantity::suggestion::excerpt;

/// An archive's own list of sizes may lie, so it is unpacked once, up to the limit, and thrown away.
fn check_size(archive: &mut ZipArchive<Cursor<&[u8]>>) -> Result<(), FormatError> {
    let mut left = DATA_LIMIT;
    for index in 0..archive.len() {
        let entry = archive
            .by_index(index)
            .map_err(FormatError::damaged("archive"))?;
        if entry.size() > left {
            return Err(FormatError::TooLarge);
        }
        let size = io::copy(&mut entry.take(left + 1), &mut io::sink())
            .map_err(FormatError::damaged("archive"))?;
        left = left.checked_sub(size).ok_or(FormatError::TooLarge)?;
    }
    Ok(())
}

pub fn zipped(bytes: &[u8], choice: SheetChoice) -> Result<Opened, FormatError> {
    let mut archive =
        ZipArchive::new(Cursor::new(bytes)).map_err(FormatError::damaged("archive"))?;
    check_size(&mut archive)?;
    let array_name = |index: usize| {
        Some(
            archive
                .by_index(index)
                .ok()?
                .name()
                .ok()?
                .strip_suffix(".npy")?
                .to_owned(),
        )
    };
    let count = ZipArchive::new(Cursor::new(bytes)).map_or(0, |archive| archive.len());
    let Some(names) = (0..count).map(array_name).collect::<Option<Vec<String>>>() else {
        return read(bytes, choice);
    };
    let mut array = |index: usize| {
        let mut content = Vec::new();
        let mut entry = archive
            .by_index(index)
            .map_err(FormatError::damaged("archive"))?;
        entry
            .read_to_end(&mut content)
            .map_err(FormatError::damaged("archive"))?;
        arrays::numpy(&content)
    };
    if choice.wanted.is_none() && names.len() > 1 {
        // An array of text or of objects is no column of numbers, and stops nothing.
        let readable: Vec<(&String, Opened)> = names
            .iter()
            .enumerate()
            .filter_map(|(index, name)| Some((name, array(index).ok()?)))
            .collect();
        if let Some(columns) = as_columns(&readable) {
            return Opened::of_columns("NumPy arrays, one for each column".to_owned(), &columns);
        }
    }
    array(choice.among(&names)?)
}

/// Vectors of one length are the columns of a table, under their names. Single numbers beside them are left out.
fn as_columns(arrays: &[(&String, Opened)]) -> Option<Vec<Vec<String>>> {
    let columns: Vec<Vec<String>> = arrays
        .iter()
        .map(|(name, array)| {
            [name.as_str()]
                .into_iter()
                .chain(array.text.lines())
                .map(str::to_owned)
                .collect::<Vec<_>>()
        })
        .filter(|column| column.len() > 2 || column.concat().contains('\t'))
        .collect();
    let is_vector = |column: &Vec<String>| {
        column.len() == columns[0].len() && !column.iter().any(|cell| cell.contains('\t'))
    };
    (columns.len() > 1 && columns.iter().all(is_vector)).then_some(columns)
}

fn text(cell: &Data) -> String {
    match cell {
        // A date is stored as a number, and is most likely one that the spreadsheet has spoilt.
        Data::DateTime(_) => "a date".to_owned(),
        Data::Error(_) => "#N/A".to_owned(),
        _ => cell.to_string(),
    }
}

pub fn read(bytes: &[u8], choice: SheetChoice) -> Result<Opened, FormatError> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes))
        .map_err(FormatError::damaged("workbook"))?;
    let mut names = workbook.sheet_names();
    if choice.wanted.is_none() && names.len() > 1 {
        names.retain(|name| {
            !workbook
                .worksheet_range(name)
                .is_ok_and(|range| range.is_empty())
        });
    }
    let name = &names[choice.among(&names)?];
    let mut range = workbook
        .worksheet_range(name)
        .map_err(FormatError::damaged("workbook"))?;
    cell_formats::apply_percent_formats(bytes, &mut workbook, name, &mut range)?;
    let warning = cell_formats::uncalculated_formulas(bytes, &mut workbook, name, &range);
    // Empty rows above the table keep the lines' numbers those of the sheet's rows.
    let above = (0..range.start().map_or(0, |start| start.0)).map(|_| [].iter().map(text));
    let rows = above.chain(range.rows().map(|row| row.iter().map(text)));
    Ok(Opened {
        warning,
        ..Opened::of_cells(
            format!("the workbook's sheet `{}`", excerpt(name, 40)),
            rows,
        )?
    })
}
