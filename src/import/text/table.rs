//! Tells a sheet's header from its titles and its data, and accounts for its columns.

use super::header::{self, Heading};
use super::lines::Row;
use super::number::{counts_up, hides_number, is_number};
use super::sheet::{HeaderCandidate, Sheet};
use crate::import::FileError;
use crate::import::account::{self, Account};
use crate::quantity::suggestion::{excerpt, suggest};

/// The entry of `fields` that lists the columns which are meant to be unused.
pub const UNUSED: &str = "unused";

/// Rows of data under their headings, if there are any.
pub struct Table<'a> {
    pub sheet: Sheet<'a>,
    pub headings: Option<Vec<Heading>>,
    /// Where there are none: the line just above the data, if it is all words.
    pub words_above: Vec<HeaderCandidate>,
    skipped: Vec<String>,
}

/// What the reader of a table expects.
pub struct Expected<'a> {
    /// Whether a heading means anything to it; that tells a header from a title.
    pub is_known: &'a dyn Fn(&Heading) -> bool,
    /// The study numbers the columns, so no header is needed.
    pub is_numbered: bool,
}

pub fn is_numbered(fields: &[(&str, &str)]) -> bool {
    fields
        .iter()
        .any(|field| field.0 != UNUSED && field.1.parse::<usize>().is_ok())
}

impl<'a> Table<'a> {
    pub fn new(sheet: Sheet<'a>, expected: &Expected) -> Result<Self, FileError> {
        let mut above = sheet.lines_above();
        let known = |line: &&HeaderCandidate| {
            line.headings
                .iter()
                .filter(|heading| (expected.is_known)(heading))
                .count()
        };
        let is_words = |line: &HeaderCandidate| {
            line.headings
                .iter()
                .all(|heading| !is_number(&heading.text))
        };
        // Empty columns at the end may still have headings.
        let first = sheet.rows.get(sheet.first_sound_row());
        let widths = [sheet.width, first.map_or(0, |row| row.cells.len())];
        let named = above
            .iter()
            .find(|line| widths.contains(&line.headings.len()) && known(line) > 0);
        let unnamed = |line: &&HeaderCandidate| {
            let fits = (line.headings.len(), line.separator) == (sheet.width, sheet.separator);
            fits && is_words(line) && !line.is_comment && sheet.width > 1
        };
        let header = named.or(above.iter().find(unnamed));
        match above
            .iter()
            .find(|line| header.is_none() && !line.is_comment && known(line) > 1)
        {
            // Broken rows can make the wrong separator look best; the header knows better.
            Some(odd)
                if sheet.is_guessed
                    && odd.separator != sheet.separator
                    && !expected.is_numbered =>
            {
                return Self::new(Sheet::read(sheet.file, Some(odd.separator))?, expected);
            }
            Some(odd) if !expected.is_numbered => {
                let message = format!(
                    "the header has {} columns and the rows have {}; give each column one name, or number the columns in `fields`",
                    odd.headings.len(),
                    sheet.width
                );
                return Err(sheet.file.error_at(odd.line, message));
            }
            _ => {}
        }
        let mut table = Self {
            sheet,
            headings: header.map(|header| header.headings.clone()),
            words_above: Vec::new(),
            skipped: Vec::new(),
        };
        table.find_data(header.map(|header| header.line))?;
        table.check_rows()?;
        table.sheet.warn_of_commented_rows();
        if table.headings.is_none() {
            above.retain(|line| {
                line.headings
                    .iter()
                    .any(|heading| heading.text.contains(char::is_alphabetic))
            });
            let nearest = above.first().map(|line| line.line);
            table.words_above = above
                .into_iter()
                .filter(|line| Some(line.line) == nearest && is_words(line))
                .collect();
        }
        Ok(table)
    }

    /// Takes titles, the header and a row of units off the top.
    fn find_data(&mut self, header_line: Option<usize>) -> Result<(), FileError> {
        let sheet = &mut self.sheet;
        let mut start = sheet.first_sound_row();
        let Some(&lead) = sheet.numeric.first() else {
            return Err(sheet
                .file
                .error("no column holds numbers; check the separators"));
        };
        let mut units_lines = Vec::new();
        // What lies between the header and the first sound row is a row of units, or data that is broken.
        for (index, row) in sheet.rows[..start]
            .iter()
            .enumerate()
            .rev()
            .take_while(|(_, row)| Some(row.line) > header_line)
        {
            let cells = || {
                row.filled().map(|cell| {
                    cell.strip_prefix(['(', '['])
                        .and_then(|rest| rest.strip_suffix([')', ']']))
                        .unwrap_or(cell)
                })
            };
            match &mut self.headings {
                Some(headings)
                    if cells().all(|cell| {
                        header::is_whole_unit(cell)
                            || cell.chars().all(|letter| "-=".contains(letter))
                    }) =>
                {
                    let units = headings
                        .iter_mut()
                        .zip(cells())
                        .filter(|pair| header::is_whole_unit(pair.1));
                    units.for_each(|(heading, unit)| heading.unit = Some(unit.to_owned()));
                    units_lines.push(row.line);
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
        let above: Vec<Row> = sheet.rows.drain(..start).collect();
        for row in &above {
            let numbers: Vec<&str> = row
                .words()
                .rev()
                .take_while(|word| is_number(word))
                .collect();
            let could_be_data = numbers.len() >= sheet.numeric.len()
                && (numbers.len() > 1 || hides_number(numbers[0]));
            self.skipped.push(match row.line {
                line if Some(line) == header_line => continue,
                line if units_lines.contains(&line) => format!("line {line}, units"),
                line if could_be_data && header_line.is_none() => {
                    let message = "the line ends in numbers like a row, but has other cells than the rest; quote a name that has blanks, or start a title with `#`";
                    return Err(sheet.file.error_at(line, message));
                }
                _ => sheet.pass_over(row),
            });
        }
        self.skipped
            .extend((sheet.comments > 0).then(|| format!("comment lines: {}", sheet.comments)));
        self.drop_count();
        Ok(())
    }

    /// A first row may only count the others, and perhaps their columns.
    fn drop_count(&mut self) {
        let Sheet {
            rows,
            numeric,
            file,
            ..
        } = &mut self.sheet;
        let Some((first, rest)) = rows.split_first().filter(|_| rows.len() > 2) else {
            return;
        };
        let counts = [rest.len(), numeric.len()].map(|count| count.to_string());
        if first.width() > 2
            || !first
                .filled()
                .zip(&counts)
                .all(|(cell, count)| cell == count)
        {
            return;
        }
        let line = first.line;
        let is_whole = |row: &Row| {
            numeric
                .iter()
                .all(|column| row.cell(*column).parse::<i64>().is_ok())
        };
        if first.width() >= numeric.len() && (self.headings.is_some() || rest.iter().all(is_whole))
        {
            if self.headings.is_none() {
                file.warn(format!("line {line} equals the number of rows below it, but is taken as data; add a header to say so, or remove a count"));
            }
            return;
        }
        file.warn(format!("line {line} counts the rows below it, and is left out; start it with `#`, or add a header above it if it is data"));
        self.skipped.push(format!("line {line}, a count"));
        rows.remove(0);
    }

    fn check_rows(&mut self) -> Result<(), FileError> {
        let sheet = &mut self.sheet;
        let file = sheet.file;
        let width = self.headings.as_ref().map_or(sheet.width, Vec::len);
        if let Some(row) = sheet.rows.iter().find(|row| row.width() > width) {
            return Err(file.error_at(row.line, format!("the row has {} cells, and the table has {width} columns; check its separators and decimal marks", row.width())));
        }
        let is_sum = |cell: &str| {
            ["total", "totals", "sum", "mean", "average"]
                .iter()
                .any(|word| cell.trim_end_matches(':').eq_ignore_ascii_case(word))
        };
        if let Some(row) = sheet.rows.pop_if(|row| row.filled().any(is_sum)) {
            file.warn(format!(
                "line {} sums up the table, and is left out",
                row.line
            ));
            self.skipped.push(format!("line {}, a sum", row.line));
        }
        sheet.width = width;
        sheet.numeric.retain(|column| *column < width);
        if sheet.rows.is_empty() || sheet.numeric.is_empty() {
            return Err(file.error("the table has no rows of data; add them"));
        }
        sheet.check_marks(&sheet.rows, &sheet.numeric)
    }

    /// Before columns are taken by their places: those that count as names must hold no numbers.
    pub fn check_names(&self) -> Result<(), FileError> {
        let sheet = &self.sheet;
        for column in (0..sheet.width).filter(|column| !sheet.numeric.contains(column)) {
            let is_amiss =
                |cell: &str| hides_number(cell) || (column > sheet.numeric[0] && is_number(cell));
            if let Some(row) = sheet.rows.iter().find(|row| is_amiss(row.cell(column))) {
                let why = format!(
                    "`{}` holds a number, but its column cannot be read as numbers; write them plainly, or add a header",
                    excerpt(row.cell(column), 30)
                );
                return Err(sheet.error_in(row, column, why));
            }
        }
        Ok(())
    }

    pub fn heading(&self, column: usize) -> Option<&Heading> {
        self.headings.as_ref()?.get(column)
    }

    /// A column as messages name it.
    pub fn name(&self, column: usize) -> String {
        let heading = self
            .heading(column)
            .filter(|heading| !heading.text.is_empty());
        heading.map_or((column + 1).to_string(), |heading| {
            format!("`{}`", heading.text)
        })
    }

    /// The column that an entry of `fields` names: by its heading, or by its number from 1.
    pub fn column(&self, name: &str, key: &str) -> Result<usize, FileError> {
        find_column(
            self.headings.as_deref().unwrap_or_default(),
            self.sheet.width,
            name,
            key,
        )
        .map_err(|why| self.sheet.file.error(why))
    }

    fn is_index(&self, column: usize) -> bool {
        let is_whole = || {
            self.sheet
                .cells(column)
                .all(|cell| cell.parse::<u64>().is_ok())
        };
        match self.heading(column) {
            Some(heading) if heading.is_index() => is_whole(),
            Some(heading) => {
                heading.unit.is_none()
                    && !heading.is_meaningful()
                    && counts_up(self.sheet.cells(column))
            }
            None => counts_up(self.sheet.cells(column)),
        }
    }

    /// Gives the file's account, and warns of columns with numbers that have no `meaning`, but for
    /// an index and those that `fields` excuses. `block` is the study's block that has `fields`.
    pub fn account(
        &self,
        block: &str,
        fields: &[(&str, &str)],
        meaning: impl Fn(usize) -> Option<String>,
        holds: String,
    ) -> Result<(), FileError> {
        let key = format!("{block}.fields.{UNUSED}");
        let excused: Vec<usize> = match fields.iter().find(|field| field.0 == UNUSED) {
            Some((_, "rest")) => (0..self.sheet.width).collect(),
            Some((_, names)) => names
                .split(',')
                .map(|name| self.column(name.trim(), &key))
                .collect::<Result<_, _>>()?,
            None => Vec::new(),
        };
        let mut unused = Vec::new();
        let describe = |column: usize| {
            let meaning = meaning(column).unwrap_or_else(|| {
                if self.is_index(column) {
                    return "an index".to_owned();
                }
                let has_numbers = self
                    .sheet
                    .cells(column)
                    .any(|cell| is_number(cell) || hides_number(cell));
                let is_meaningful = self.heading(column).is_some_and(Heading::is_meaningful);
                unused.extend(
                    ((has_numbers || is_meaningful) && !excused.contains(&column))
                        .then(|| self.name(column)),
                );
                if has_numbers { "unused" } else { "text" }.to_owned()
            });
            format!("column {} is {meaning}", self.name(column))
        };
        let columns = (0..self.sheet.width).map(describe).collect();
        let (these, them) = if unused.len() == 1 {
            ("column", "is unused; name it")
        } else {
            ("columns", "are unused; name them")
        };
        if !unused.is_empty() {
            self.sheet.file.warn(format!(
                "the {these} {} {them} in `{block}.fields` to count, or set `{key}: rest`",
                account::listed(&unused, ", ")
            ));
        }
        let is_assumed = self.headings.is_none();
        self.sheet.file.account(Account {
            name: String::new(),
            format: self.sheet.format(),
            skipped: self.skipped.clone(),
            columns,
            holds,
            is_assumed,
            note: None,
        });
        Ok(())
    }
}

/// The column that the study's `key` names, among `width` columns that may have no `headings`.
pub fn find_column(
    headings: &[Heading],
    width: usize,
    name: &str,
    key: &str,
) -> Result<usize, String> {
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
        (None, Ok(number)) if (1..=width).contains(&number) => Ok(number - 1),
        _ if headings.is_empty() => Err(format!(
            "the table has no header; give `{key}` a column's number, from 1 to {width}"
        )),
        _ => Err(format!(
            "`{key}` names the column `{}`, which is not there{}",
            excerpt(name, 40),
            suggest(name, headings.iter().map(|heading| heading.text.as_str()))
        )),
    }
}
