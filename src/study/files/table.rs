//! Tells a sheet's header from its titles and its data.

use super::FileError;
use super::header::{self, Heading};
use super::sheet::{Candidate, Sheet, is_number};
use crate::study::problem::{excerpt, suggest};

/// Rows of data under their headings, if there are any.
pub struct Table<'a> {
    pub sheet: Sheet<'a>,
    pub headings: Option<Vec<Heading>>,
}

impl<'a> Table<'a> {
    /// `is_known` says whether a heading means anything to the caller; that tells a header from a
    /// title.
    pub fn new(sheet: Sheet<'a>, is_known: &dyn Fn(&Heading) -> bool) -> Result<Self, FileError> {
        let above = sheet.lines_above();
        let known = |line: &&Candidate| {
            line.headings
                .iter()
                .filter(|heading| is_known(heading))
                .count()
        };
        // Empty columns at the end may still have headings.
        let widths = [
            sheet.width,
            sheet
                .rows
                .get(sheet.first_sound_row())
                .map_or(0, |row| row.cells.len()),
        ];
        let named = above
            .iter()
            .find(|line| widths.contains(&line.headings.len()) && known(line) > 0);
        let unnamed = |line: &&Candidate| {
            let is_words = line
                .headings
                .iter()
                .all(|heading| !is_number(&heading.text));
            let fits = (line.headings.len(), line.separator) == (sheet.width, sheet.separator);
            fits && is_words && !line.is_comment && sheet.width > 1 && sheet.separator != b' '
        };
        match (
            named.or(above.iter().find(unnamed)),
            above
                .iter()
                .find(|line| !line.is_comment && known(line) > 1),
        ) {
            // Broken rows can make the wrong separator look best; the header knows better.
            (None, Some(odd)) if sheet.is_guessed && odd.separator != sheet.separator => {
                Self::new(Sheet::read(sheet.file, Some(odd.separator))?, is_known)
            }
            (None, Some(odd)) => {
                let message = format!(
                    "the header has {} columns and the rows have {}; give each column one name",
                    odd.headings.len(),
                    sheet.width
                );
                Err(sheet.file.error_at(odd.line, message))
            }
            (header, _) => Self::under(sheet, header),
        }
    }

    fn under(mut sheet: Sheet<'a>, header: Option<&Candidate>) -> Result<Self, FileError> {
        let file = sheet.file;
        let mut start = sheet.first_sound_row();
        let Some(&lead) = sheet.numeric.first() else {
            return Err(file.error("no column holds numbers; check the separators"));
        };
        let mut headings = header.map(|header| header.headings.clone());

        // What lies between the header and the first sound row is a row of units, or data that is
        // broken.
        let header_line = header.map(|header| header.line);
        for (index, row) in sheet.rows[..start]
            .iter()
            .enumerate()
            .rev()
            .take_while(|(_, row)| Some(row.line) > header_line)
        {
            let cells = || {
                (0..row.width()).map(|column| row.cell(column).trim_matches(['(', ')', '[', ']']))
            };
            match &mut headings {
                Some(headings)
                    if cells().all(|cell| {
                        header::is_unit(cell) || cell.chars().all(|letter| "-=".contains(letter))
                    }) =>
                {
                    headings
                        .iter_mut()
                        .zip(cells())
                        .filter(|pair| header::is_unit(pair.1))
                        .for_each(|(heading, unit)| heading.unit = Some(unit.to_owned()));
                }
                Some(_) => start = index,
                None if row.is_number(lead)
                    || (row.width() == sheet.width && sheet.numbers_in(row) > 0) =>
                {
                    start = index
                }
                None => {}
            }
        }
        sheet.rows.drain(..start);
        let is_sum = |cell: &str| {
            ["total", "totals", "sum", "mean", "average"]
                .iter()
                .any(|word| cell.trim_end_matches(':').eq_ignore_ascii_case(word))
        };
        if let Some(row) = sheet
            .rows
            .pop_if(|row| (0..row.width()).any(|column| is_sum(row.cell(column))))
        {
            file.warn(format!(
                "line {} sums up the table, and is left out",
                row.line
            ));
        }
        if sheet.rows.is_empty() {
            return Err(file.error("the table has no rows of data; add them"));
        }
        let width = headings.as_ref().map_or(sheet.width, Vec::len);
        if let Some(row) = sheet.rows.iter().find(|row| row.width() > width) {
            return Err(file.error_at(
                row.line,
                format!(
                    "the row has {} cells, and the table has {width} columns; check its \
                     separators and decimal marks",
                    row.width()
                ),
            ));
        }
        sheet.width = width;
        sheet.check_marks(&sheet.rows, &sheet.numeric)?;
        Ok(Self { sheet, headings })
    }

    pub fn heading(&self, column: usize) -> Option<&Heading> {
        self.headings.as_ref()?.get(column)
    }

    /// The column that an entry of `fields` names: by its heading, or by its number from 1.
    pub fn column(&self, name: &str, key: &str) -> Result<usize, FileError> {
        let headings = self.headings.as_deref().unwrap_or_default();
        let wanted = Heading::new(name);
        let matching = |same: &dyn Fn(&Heading) -> bool| {
            Some(
                (0..headings.len())
                    .filter(|column| same(&headings[*column]))
                    .collect::<Vec<_>>(),
            )
            .filter(|found| !found.is_empty())
        };
        let found = matching(&|heading| heading.text == wanted.text).or_else(|| {
            matching(&|heading| {
                heading.words == wanted.words
                    && wanted
                        .unit
                        .as_ref()
                        .is_none_or(|unit| heading.has_unit(unit))
            })
        });
        match (found.as_deref(), name.parse::<usize>()) {
            (Some([column]), _) => Ok(*column),
            (Some(_), _) => Err(format!(
                "several columns are called `{name}`; give `{key}` a column's number"
            )),
            (None, Ok(number)) if (1..=self.sheet.width).contains(&number) => Ok(number - 1),
            _ if headings.is_empty() => Err(format!(
                "the table has no header; give `{key}` a column's number, from 1 to {}",
                self.sheet.width
            )),
            _ => Err(format!(
                "`{key}` names the column `{}`, which is not there{}",
                excerpt(name, 40),
                suggest(name, headings.iter().map(|heading| heading.text.as_str()))
            )),
        }
        .map_err(|why| self.sheet.file.error(why))
    }
}
