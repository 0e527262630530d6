//! The one reader of delimited text, however it was saved: lines as cells, and cells as numbers.

use super::header::Heading;
use super::lines::{self, Line, Row, SEPARATORS, comment, is_delimiter, split};
use super::number::{self, is_number, ungrouped, with_point};
use super::{brackets, other_formats};
use crate::import::{DataFile, FileError};
use crate::quantity::units::{Dimension, Quantity};

const MOST_LINES: usize = 2_000_000;
const MOST_COLUMNS: usize = 10_000;

/// A file's lines as cells.
pub struct Sheet<'a> {
    pub file: &'a DataFile<'a>,
    /// Every line that is neither empty nor a comment.
    pub rows: Vec<Row>,
    /// The first lines again, comments too, in case one is a header.
    lines: Vec<Line<'a>>,
    pub comments: usize,
    pub separator: u8,
    /// The columns that mostly hold numbers.
    pub numeric: Vec<usize>,
    pub width: usize,
    pub is_guessed: bool,
    is_bracketed: bool,
}

/// A line above the data, read as a header with one of the separators.
pub struct HeaderCandidate {
    pub line: usize,
    pub is_comment: bool,
    pub separator: u8,
    pub headings: Vec<Heading>,
}

/// How badly a separator fits the lines, the gravest sign first.
fn misfit(sample: &[&Line], separator: u8) -> (bool, bool, bool, usize, usize) {
    let rows: Vec<Row> = sample.iter().map(|line| split(line, separator)).collect();
    let (numbers, words): (Vec<&str>, Vec<&str>) = rows
        .iter()
        .flat_map(Row::filled)
        .filter(|cell| !cell.is_empty())
        .partition(|cell| is_number(cell));
    let with_numbers_inside = words.iter().filter(|cell| {
        cell.split(is_delimiter)
            .filter(|part| is_number(part))
            .count()
            > 1
    });
    let ragged = rows
        .iter()
        .filter(|row| row.cells.len() != rows[0].cells.len())
        .count();
    (
        numbers.is_empty(),
        with_numbers_inside.count() > rows.len() / 2,
        ragged > rows.len() / 4,
        words.len(),
        usize::MAX - numbers.len(),
    )
}

impl<'a> Sheet<'a> {
    /// Warns of comments that have the shape of the rows. Such a line may be a row whose name starts like a comment.
    pub fn warn_of_commented_rows(&self) {
        let is_row = |line: &&Line| {
            let Some(text) = comment(&line.text) else {
                return false;
            };
            let row = split(
                &Line {
                    number: line.number,
                    text: text.into(),
                },
                self.separator,
            );
            row.width() == self.width && self.numeric.iter().all(|column| row.is_number(*column))
        };
        let mut rows = self.lines.iter().filter(is_row);
        if let Some(first) = rows.next() {
            let more = match rows.count() {
                0 => String::new(),
                more => format!(", and so are {more} more"),
            };
            self.file.warn(format!("line {} looks like a row but is skipped as a comment{more}; if it is data, start it with a letter or a digit, \
   and otherwise delete it", first.number));
        }
    }

    /// With `separator`, nothing is guessed.
    pub fn read(file: &'a DataFile<'a>, separator: Option<u8>) -> Result<Self, FileError> {
        let mut all: Vec<Line> = lines::filled(file.text).take(MOST_LINES + 1).collect();
        if all.len() > MOST_LINES || all.iter().any(|line| line.text.len() > 50 * MOST_COLUMNS) {
            return Err(file.error(format!("the table is past the limit of {MOST_LINES} lines of 500,000 characters; keep only what the study needs")));
        }
        let uncommented = all.iter().filter(|line| comment(&line.text).is_none());
        let mut content: Vec<Line> = uncommented
            .map(|line| Line {
                number: line.number,
                text: lines::without_remark(&line.text).into(),
            })
            .collect();
        let comments = all.len() - content.len();
        let mut is_bracketed = false;
        if file.made_from.is_none() {
            other_formats::check(file.text, &content).map_err(|why| file.error(why))?;
            if let Some(rows) = brackets::rows(file, &content)? {
                content = rows;
                is_bracketed = true;
            }
        }
        let separator = if is_bracketed || file.made_from.is_some() {
            Some(b'\t')
        } else {
            separator
        };
        // The later lines with numbers show the form; titles and headers come first.
        let mut sample: Vec<&Line> = content
            .iter()
            .rev()
            .filter(|line| line.text.split(is_delimiter).any(is_number))
            .take(40)
            .collect();
        sample.truncate(sample.len().div_ceil(2));
        if sample.is_empty() {
            return Err(file.error("the file has no rows of numbers; check the path, and save the table as CSV or plain text"));
        }
        let is_guessed = separator.is_none();
        let separator = separator
            .or_else(|| {
                SEPARATORS
                    .into_iter()
                    .min_by_key(|separator| misfit(&sample, *separator))
            })
            .unwrap_or(b',');
        let sample: Vec<Row> = sample.iter().map(|line| split(line, separator)).collect();
        let width = sample.iter().map(Row::width).max().unwrap_or(0);
        if width > MOST_COLUMNS {
            return Err(file.error(format!("the table is past the limit of {MOST_COLUMNS} columns; keep only what the study needs")));
        }
        let numeric = (0..width)
            .filter(|column| {
                2 * sample.iter().filter(|row| row.is_number(*column)).count() >= sample.len()
            })
            .collect();
        let rows = content.iter().map(|line| split(line, separator)).collect();
        all.retain(|line| !is_bracketed || comment(&line.text).is_some());
        Ok(Self {
            file,
            rows,
            lines: all,
            comments,
            separator,
            numeric,
            width,
            is_guessed,
            is_bracketed,
        })
    }

    /// In words.
    pub fn format(&self) -> String {
        let between = match self.separator {
            _ if self.is_bracketed => return "rows in brackets".to_owned(),
            b';' => "semicolons",
            b'\t' => "tabs",
            b',' => "commas",
            b'|' => "bars",
            _ => "blanks",
        };
        self.file
            .made_from
            .clone()
            .unwrap_or_else(|| format!("text with {between} between cells"))
    }

    pub fn numbers_in(&self, row: &Row) -> usize {
        self.numeric
            .iter()
            .filter(|column| row.is_number(**column))
            .count()
    }

    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows.iter().map(move |row| row.cell(column))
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
    pub fn lines_above(&self) -> Vec<HeaderCandidate> {
        let first = self
            .rows
            .get(self.first_sound_row())
            .map_or(0, |row| row.line);
        let mut candidates = Vec::new();
        for line in self.lines[..self.lines.partition_point(|line| line.number < first)]
            .iter()
            .rev()
            .take(50)
        {
            let remark = comment(&line.text);
            let text = remark.unwrap_or(&line.text);
            let mut add = |text: &str, split_at: u8, separator: u8| {
                let row = split(
                    &Line {
                        number: line.number,
                        text: text.into(),
                    },
                    split_at,
                );
                let headings = row.filled().map(Heading::new).collect();
                candidates.push(HeaderCandidate {
                    line: line.number,
                    is_comment: remark.is_some(),
                    separator,
                    headings,
                });
            };
            let others = SEPARATORS
                .into_iter()
                .filter(|other| *other != self.separator && text.as_bytes().contains(other));
            [self.separator]
                .into_iter()
                .chain(others)
                .for_each(|separator| add(text, separator, separator));
            // In aligned columns, a heading may have single blanks of its own.
            if self.separator == b' ' {
                let headings: Vec<&str> = text
                    .split("  ")
                    .flat_map(|part| part.split('\t'))
                    .filter(|part| !part.trim().is_empty())
                    .collect();
                add(&headings.join("\t"), b'\t', b' ');
            }
        }
        candidates
    }

    /// Refuses a file in which a point or a comma might mark thousands.
    pub fn check_marks(&self, rows: &[Row], columns: &[usize]) -> Result<(), FileError> {
        let all = rows.iter().flat_map(|row| {
            columns
                .iter()
                .map(move |column| (row.line, row.cell(*column)))
        });
        if !all.clone().any(|cell| cell.1.contains(',')) {
            return Ok(());
        }
        let cells = || all.clone().filter(|cell| is_number(cell.1));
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
            Err(self.file.error_at(line, format!("cannot tell whether `{cell}` has a decimal mark or one for thousands; save the file with one decimal mark and no grouping")))
        })
    }

    pub fn quantity(
        &self,
        row: &Row,
        column: usize,
        dimension: Dimension,
    ) -> Result<Quantity, FileError> {
        let cell = row.cell(column);
        if cell.is_empty() {
            return Err(self.error_in(
                row,
                column,
                "the cell is empty; fill it in, or remove the row",
            ));
        }
        if number::complex(cell).is_some() {
            return Err(self.error_in(
                row,
                column,
                "this is a complex number, where a real one is needed; check the columns",
            ));
        }
        let text = with_point(cell).unwrap_or_else(|| cell.to_owned());
        Quantity::parse(&text, dimension).map_err(|why| self.error_in(row, column, why))
    }

    pub fn error_in(&self, row: &Row, column: usize, why: impl std::fmt::Display) -> FileError {
        self.file
            .error_at(row.line, format!("column {}: {why}", column + 1))
    }

    /// Tells of a title that holds a number, and returns its entry in the file's account.
    pub fn pass_over(&self, title: &Row) -> String {
        if title
            .words()
            .any(|word| word.split(is_delimiter).any(is_number) || number::hides_number(word))
        {
            self.file.warn(format!("line {} holds a number, but is taken as a title and left out; start it with `#` if that is right", title.line));
        }
        format!("line {}, a title", title.line)
    }
}
