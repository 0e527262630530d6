//! The one reader of delimited text, however it was saved: lines as cells, and cells as numbers.

use std::borrow::Cow;

use csv::StringRecord;

use super::DataFile;
use super::FileError;
use super::header::{self, Heading};
use crate::study::quantity::{Dimension, Quantity, leading_number};

const MOST_LINES: usize = 2_000_000;
const MOST_COLUMNS: usize = 10_000;

/// In order of preference; a space stands for any run of blanks.
const SEPARATORS: [u8; 5] = [b';', b'\t', b',', b'|', b' '];

pub struct Row {
    pub line: usize,
    pub cells: StringRecord,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        // Spreadsheets mark a number kept as text with an apostrophe.
        self.cells
            .get(column)
            .unwrap_or_default()
            .trim()
            .trim_matches(['"', '\''])
            .trim()
    }

    /// Without trailing empty cells.
    pub fn width(&self) -> usize {
        (0..self.cells.len())
            .rfind(|column| !self.cell(*column).is_empty())
            .map_or(0, |last| last + 1)
    }

    pub fn is_number(&self, column: usize) -> bool {
        is_number(self.cell(column))
    }
}

/// A number in any of its spellings, perhaps with a unit.
pub fn is_number(cell: &str) -> bool {
    with_point(cell.trim_start_matches('±')).is_some_and(|text| {
        leading_number(&text).is_some_and(|(_, rest)| rest.is_empty() || header::is_unit(rest))
    })
}

/// With a point for the decimal mark, and no grouping.
fn with_point(cell: &str) -> Option<String> {
    if cell.contains('.') && cell.contains(',') {
        ungrouped(cell)
    } else {
        Some(cell.replace(',', "."))
    }
}

/// `1,234.5` or `1.234,5` as `1234.5`: the last mark is the decimal one.
fn ungrouped(cell: &str) -> Option<String> {
    let at = cell.rfind(['.', ','])?;
    let mut groups = cell[..at].split(if cell[at..].starts_with('.') {
        ','
    } else {
        '.'
    });
    let first = groups
        .next()
        .filter(|first| (1..=3).contains(&first.bytes().filter(u8::is_ascii_digit).count()))?;
    let rest: Vec<&str> = groups.collect();
    let regular = rest
        .iter()
        .all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
    regular.then(|| format!("{first}{}.{}", rest.concat(), &cell[at + 1..]))
}

fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start_matches([' ', '\t', '"']);
    // A spreadsheet's #N/A or #REF! is a broken cell, which must not vanish as a comment.
    let is_error = [
        "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#NAME?", "#NULL!",
    ]
    .iter()
    .any(|error| line.starts_with(error));
    ["#", "%", "//", "!"]
        .iter()
        .find(|mark| line.starts_with(**mark) && !is_error)
        .map(|mark| line.trim_start_matches(*mark))
}

/// Drops a remark that follows the numbers on a line.
fn without_remark(line: &str) -> &str {
    let before = line.split_once('#').map(|parts| parts.0);
    before
        .filter(|before| {
            before.ends_with([' ', '\t'])
                && before
                    .trim_end()
                    .ends_with(|letter: char| letter.is_ascii_digit())
        })
        .unwrap_or(line)
}

/// Joins blanks outside quotes into one mark, and keeps a unit with what it follows.
fn mark_blanks(line: &str) -> String {
    let mut marked = String::new();
    let mut quoted = false;
    for word in line.split_whitespace() {
        let is_unit =
            word.starts_with(['(', '[']) || (header::is_unit(word) && word != "m" && word != "M");
        if !marked.is_empty() {
            marked.push(if quoted || is_unit { ' ' } else { '\u{1f}' });
        }
        marked.push_str(word);
        quoted ^= word.matches('"').count() % 2 == 1;
    }
    marked
}

fn split(lines: &[(usize, &str)], separator: u8) -> Vec<Row> {
    let mut text = String::new();
    for (_, line) in lines {
        let line = if separator == b' ' {
            Cow::Owned(mark_blanks(line))
        } else {
            Cow::Borrowed(*line)
        };
        text += &line;
        text.push('\n');
    }
    let mark = if separator == b' ' { 0x1f } else { separator };
    let quoted = text.contains('"').then(|| {
        let reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(mark)
            .from_reader(text.as_bytes());
        reader.into_records().flatten().collect::<Vec<_>>()
    });
    // A quote that is never closed would swallow the lines after it, and then counts as a plain
    // letter.
    let plain = || {
        text.lines()
            .map(|line| line.split(char::from(mark)).collect())
            .collect()
    };
    let records: Vec<StringRecord> = quoted
        .filter(|records| records.len() == lines.len())
        .unwrap_or_else(plain);
    lines
        .iter()
        .zip(records)
        .map(|((line, _), cells)| Row { line: *line, cells })
        .collect()
}

/// A file's lines as cells.
pub struct Sheet<'a> {
    pub file: &'a DataFile<'a>,
    /// Every line that is neither empty nor a comment.
    pub rows: Vec<Row>,
    /// The lines again, comments too, in case one is a header.
    lines: Vec<(usize, &'a str)>,
    pub separator: u8,
    /// The columns that mostly hold numbers.
    pub numeric: Vec<usize>,
    pub width: usize,
    pub is_guessed: bool,
}

/// A line above the data, read as a header with one of the separators.
pub struct Candidate {
    pub line: usize,
    pub is_comment: bool,
    pub separator: u8,
    pub headings: Vec<Heading>,
}

impl<'a> Sheet<'a> {
    /// With `separator`, nothing is guessed.
    pub fn read(file: &'a DataFile<'a>, separator: Option<u8>) -> Result<Self, FileError> {
        let is_mark = |letter: char| letter.is_whitespace() || ",;|\"".contains(letter);
        let lines: Vec<(usize, &str)> = (1..)
            .zip(file.text.lines())
            .filter(|line| !line.1.chars().all(is_mark))
            .take(MOST_LINES + 1)
            .collect();
        if lines.len() > MOST_LINES || lines.iter().any(|line| line.1.len() > 50 * MOST_COLUMNS) {
            return Err(file.error(format!(
                "the table is past the limit of {MOST_LINES} lines of 500,000 characters; keep \
                 only what the study needs"
            )));
        }
        let content: Vec<(usize, &str)> = lines
            .iter()
            .filter(|line| comment(line.1).is_none())
            .map(|line| (line.0, without_remark(line.1)))
            .collect();
        // The later lines with numbers show the form; titles and headers come first.
        let mut sample: Vec<(usize, &str)> = content
            .iter()
            .rev()
            .filter(|line| line.1.split(is_mark).any(is_number))
            .take(40)
            .copied()
            .collect();
        sample.truncate(sample.len().div_ceil(2));
        if sample.is_empty() {
            return Err(file.error(
                "the file has no rows of numbers; check the path, and save the table as CSV or \
                 plain text",
            ));
        }
        let misfit = |separator: &u8| {
            let rows = split(&sample, *separator);
            let cells = || {
                rows.iter()
                    .flat_map(|row| (0..row.width()).map(|column| row.cell(column)))
            };
            let numbers = cells().filter(|cell| is_number(cell)).count();
            let has_numbers_inside = |cell: &&str| {
                !is_number(cell) && cell.split(is_mark).filter(|part| is_number(part)).count() > 1
            };
            let ragged = rows
                .iter()
                .filter(|row| row.cells.len() != rows[0].cells.len())
                .count();
            let words = cells()
                .filter(|cell| !is_number(cell) && !cell.is_empty())
                .count();
            (
                numbers == 0,
                cells().filter(has_numbers_inside).count() > rows.len() / 2,
                ragged > rows.len() / 4,
                words,
                usize::MAX - numbers,
            )
        };
        let is_guessed = separator.is_none();
        let separator = separator
            .or(SEPARATORS.into_iter().min_by_key(misfit))
            .unwrap_or(b',');
        let sample = split(&sample, separator);
        let width = sample.iter().map(Row::width).max().unwrap_or(0);
        if width > MOST_COLUMNS {
            return Err(file.error(format!(
                "the table is past the limit of {MOST_COLUMNS} columns; keep only what the study \
                 needs"
            )));
        }
        let numeric = (0..width)
            .filter(|column| {
                2 * sample.iter().filter(|row| row.is_number(*column)).count() >= sample.len()
            })
            .collect();
        Ok(Self {
            file,
            rows: split(&content, separator),
            lines,
            separator,
            numeric,
            width,
            is_guessed,
        })
    }

    pub fn numbers_in(&self, row: &Row) -> usize {
        self.numeric
            .iter()
            .filter(|column| row.is_number(**column))
            .count()
    }

    pub fn first_sound_row(&self) -> usize {
        let leads = |row: &Row| {
            self.numeric
                .first()
                .is_some_and(|lead| row.is_number(*lead))
        };
        self.rows
            .iter()
            .position(|row| leads(row) && 2 * self.numbers_in(row) >= self.numeric.len())
            .unwrap_or(0)
    }

    /// The nearest first.
    pub fn lines_above(&self) -> Vec<Candidate> {
        let first = self
            .rows
            .get(self.first_sound_row())
            .map_or(0, |row| row.line);
        let mut candidates = Vec::new();
        for &(line, text) in self
            .lines
            .iter()
            .filter(|line| line.0 < first)
            .rev()
            .take(50)
        {
            let content = comment(text).unwrap_or(text);
            let is_comment = comment(text).is_some();
            for separator in [self.separator].into_iter().chain(SEPARATORS) {
                let headings = |row: Row| {
                    (0..row.width())
                        .map(|column| Heading::new(row.cell(column)))
                        .collect()
                };
                candidates.extend(split(&[(line, content)], separator).pop().map(|row| {
                    Candidate {
                        line,
                        is_comment,
                        separator,
                        headings: headings(row),
                    }
                }));
            }
        }
        candidates
    }

    /// Refuses a file in which a point or a comma might mark thousands.
    pub fn check_marks(&self, rows: &[Row], columns: &[usize]) -> Result<(), FileError> {
        let cells = || {
            rows.iter()
                .flat_map(|row| {
                    columns
                        .iter()
                        .map(move |column| (row.line, row.cell(*column)))
                })
                .filter(|cell| is_number(cell.1))
        };
        let only = |mark: char, other: char| {
            cells().filter(move |cell| cell.1.contains(mark) && !cell.1.contains(other))
        };
        let could_group = |cell: &(usize, &str)| {
            !cell.1.trim_start_matches(['-', '−', '+']).starts_with('0')
                && ungrouped(&format!("{}.0", cell.1.replace('.', ","))).is_some()
        };
        let decimal = |mark: char| {
            cells().any(|cell| {
                cell.1
                    .rfind(['.', ','])
                    .is_some_and(|at| cell.1[at..].starts_with(mark))
            })
        };
        let doubtful = match (decimal('.'), decimal(',')) {
            (true, true) => only(',', '.').chain(only('.', ',')).find(could_group),
            (false, true)
                if self.separator == b',' && only(',', '.').all(|cell| could_group(&cell)) =>
            {
                only(',', '.').next()
            }
            _ => None,
        };
        doubtful.map_or(Ok(()), |(line, cell)| {
            Err(self.file.error_at(
                line,
                format!(
                    "cannot tell whether `{cell}` has a decimal mark or one for thousands; save \
                     the file with one decimal mark and no grouping"
                ),
            ))
        })
    }

    pub fn quantity(
        &self,
        row: &Row,
        column: usize,
        dimension: Dimension,
    ) -> Result<Quantity, FileError> {
        let cell = row.cell(column);
        let text = with_point(cell).unwrap_or_else(|| cell.to_owned());
        if cell.is_empty() {
            return Err(self.error_in(
                row,
                column,
                "the cell is empty; fill it in, or remove the row",
            ));
        }
        Quantity::parse(&text, dimension).map_err(|why| self.error_in(row, column, why))
    }

    pub fn error_in(&self, row: &Row, column: usize, why: impl std::fmt::Display) -> FileError {
        self.file
            .error_at(row.line, format!("column {}: {why}", column + 1))
    }
}

/// Whether the cells count up by one from 0 or 1.
pub fn counts_up<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let numbers: Option<Vec<usize>> = cells.map(|cell| cell.parse().ok()).collect();
    numbers.is_some_and(|numbers| {
        numbers.first().is_some_and(|first| {
            *first <= 1
                && numbers
                    .iter()
                    .zip(*first..)
                    .all(|(number, place)| *number == place)
        })
    })
}
