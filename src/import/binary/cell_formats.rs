//! Where a workbook's stored number is not the one that its cell shows: percent formats, and uncalculated formulas.

use std::collections::HashSet;
use std::io::{Cursor, Read};

use calamine::{Data, DataType, Range, Reader, Sheets, Xlsx, XlsxError};

use crate::import::failure::FormatError;
use crate::import::text::header::Heading;
use crate::math::rounded;
use crate::quantity::units::Dimension;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// A cell's row and column in the sheet, from 0.
type Address = (u32, u32);

/// Excel's own formats `0%` and `0.00%`, and the same with Thai digits.
const BUILT_IN_PERCENT_FORMATS: [u32; 4] = [9, 10, 67, 68];

/// One file of a zipped workbook, or nothing.
fn part(bytes: &[u8], name: &str) -> String {
    let read = || {
        let mut text = String::new();
        zip::ZipArchive::new(Cursor::new(bytes))
            .ok()?
            .by_name(name)
            .ok()?
            .read_to_string(&mut text)
            .ok()?;
        Some(text)
    };
    read().unwrap_or_default()
}

/// By ECMA-376, a percent sign scales nothing in quotes, in square brackets, or after `\`, `!`, `_` or `*`. There it is text or padding.
fn scales_by_100(code: &str) -> bool {
    let mut letters = code.chars();
    while let Some(letter) = letters.next() {
        match letter {
            '%' => return true,
            '\\' | '!' | '_' | '*' => _ = letters.next(),
            '"' => _ = letters.find(|end| *end == '"'),
            '[' => _ = letters.find(|end| *end == ']'),
            _ => {}
        }
    }
    false
}

fn percent_cells(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    sheet: &str,
) -> Result<HashSet<Address>, XlsxError> {
    let mut reader = workbook.worksheet_cells_reader(sheet)?;
    let mut cells = HashSet::new();
    while let Some((row, column, style)) = reader.next_style_id()? {
        let format = reader
            .styles()
            .get(style)
            .and_then(|style| style.number_format.as_ref());
        if format.is_some_and(|format| {
            scales_by_100(&format.format_code)
                || format
                    .format_id
                    .is_some_and(|id| BUILT_IN_PERCENT_FORMATS.contains(&id))
        }) {
            cells.insert((row, column));
        }
    }
    Ok(cells)
}

/// Each heading in percent, with the numbers that it could stand for: those below it and, as a row's label or a
/// matrix's corner in the first column, those to its right and below that.
fn under_percent_headings(range: &Range<Data>) -> Vec<(String, Vec<Address>)> {
    let (top, left) = range.start().unwrap_or_default();
    let in_percent = |text: &str| {
        text.trim() == "%" || matches!(Heading::new(text).unit_of(Dimension::Share), Ok(Some(_)))
    };
    let headings = range.used_cells().filter_map(|(row, column, cell)| {
        Some((
            row,
            column,
            cell.get_string().filter(|text| in_percent(text))?,
        ))
    });
    let governed = |(heading_row, heading_column, text): (usize, usize, &str)| {
        let numbers = range.used_cells().filter(|(row, column, cell)| {
            cell.is_float()
                && *row >= heading_row
                && (*column == heading_column || heading_column == 0)
        });
        (
            text.to_owned(),
            numbers
                .map(|(row, column, _)| (top + row as u32, left + column as u32))
                .collect(),
        )
    };
    // A sheet has few headings. More are cells of text such as `about 5 %`.
    headings.take(100).map(governed).collect()
}

/// A cell that shows 10 % holds 0.1. Under a heading in percent that would be read as 0.1 %, so there the cell is
/// rewritten as it is shown. Elsewhere the fraction is right as it stands.
pub fn apply_percent_formats(
    bytes: &[u8],
    workbook: &mut Workbook,
    sheet: &str,
    range: &mut Range<Data>,
) -> Result<(), FormatError> {
    let headings = under_percent_headings(range);
    let value = |range: &Range<Data>, address: &Address| {
        range.get_value(*address).and_then(Data::get_float)
    };
    match workbook {
        _ if headings.is_empty() => {}
        Sheets::Xlsx(workbook) => {
            let percent =
                percent_cells(workbook, sheet).map_err(FormatError::damaged("workbook"))?;
            for address in headings
                .iter()
                .flat_map(|(_, cells)| cells)
                .filter(|address| percent.contains(address))
            {
                if let Some(fraction) = value(range, address) {
                    range.set_value(
                        *address,
                        Data::String(format!("{}%", rounded(100.0 * fraction, 15))),
                    );
                }
            }
        }
        Sheets::Ods(_) if !part(bytes, "content.xml").contains("value-type=\"percentage\"") => {}
        // The other formats do not show which cells are percentages. Any fraction could be one.
        _ => {
            let is_fraction = |address: &Address| {
                value(range, address).is_some_and(|number| number != 0.0 && number.abs() < 1.0)
            };
            if let Some((heading, _)) = headings
                .iter()
                .find(|(_, cells)| cells.iter().any(is_fraction))
            {
                return Err(FormatError::UnknownPercentFormat(
                    crate::quantity::suggestion::excerpt(heading, 60),
                ));
            }
        }
    }
    Ok(())
}

/// A program that writes formulas without calculating them saves no value, or a 0 and a request to calculate on opening.
pub fn uncalculated_formulas(
    bytes: &[u8],
    workbook: &mut Workbook,
    sheet: &str,
    range: &Range<Data>,
) -> Option<String> {
    let formulas = workbook.worksheet_formula(sheet).ok()?;
    let (top, left) = formulas.start()?;
    let settings = part(bytes, "xl/workbook.xml");
    let asks_to_calculate = ["1", "true"]
        .iter()
        .any(|value| settings.contains(&format!("fullCalcOnLoad=\"{value}\"")));
    let mut uncalculated = formulas
        .used_cells()
        .map(|(row, column, _)| (top + row as u32, left + column as u32))
        .filter(|address| match range.get_value(*address) {
            None | Some(Data::Empty) => true,
            Some(saved) => asks_to_calculate && saved.as_f64() == Some(0.0),
        });
    let (row, column) = uncalculated.next()?;
    Some(format!(
        "{} formulas, the first in row {}, column {}, were never calculated, and are read as 0 or as empty; open the workbook in a spreadsheet program and save it again",
        uncalculated.count() + 1,
        row + 1,
        column + 1
    ))
}
