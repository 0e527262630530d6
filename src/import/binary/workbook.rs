//! Excel and OpenDocument workbooks, and NumPy's archives of arrays.

use std::io::{self, Cursor, Read};

use calamine::{Data, Reader};
use zip::ZipArchive;

use super::arrays;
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
    let mut array = Vec::new();
    let mut entry = archive
        .by_index(choice.among(&names)?)
        .map_err(FormatError::damaged("archive"))?;
    entry
        .read_to_end(&mut array)
        .map_err(FormatError::damaged("archive"))?;
    arrays::numpy(&array)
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
    let range = workbook
        .worksheet_range(name)
        .map_err(FormatError::damaged("workbook"))?;
    // Empty rows above the table keep the lines' numbers those of the sheet's rows.
    let above = (0..range.start().map_or(0, |start| start.0)).map(|_| [].iter().map(text));
    let rows = above.chain(range.rows().map(|row| row.iter().map(text)));
    Opened::of_cells(
        format!("the workbook's sheet `{}`", excerpt(name, 40)),
        rows,
    )
}
