//! A text's lines, and a line's cells.

use std::borrow::Cow;

use csv::StringRecord;

use super::header;
use super::number::{complex, is_number};

/// In order of preference; a space stands for any run of blanks.
pub const SEPARATORS: [u8; 5] = [b';', b'\t', b',', b'|', b' '];
/// A quoted cell may run over this many lines.
const LONGEST_CELL: usize = 8;

#[derive(Clone)]
pub struct Line<'a> {
    /// From 1.
    pub number: usize,
    pub text: Cow<'a, str>,
}

#[derive(Clone)]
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

    pub fn filled(&self) -> impl DoubleEndedIterator<Item = &str> {
        (0..self.width()).map(|column| self.cell(column))
    }

    pub fn is_number(&self, column: usize) -> bool {
        is_number(self.cell(column))
    }

    /// Its words, whatever stands between them.
    pub fn words(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.filled().flat_map(str::split_whitespace)
    }
}

pub fn is_delimiter(letter: char) -> bool {
    letter.is_whitespace() || ",;|\"".contains(letter)
}

/// How many of the `next` lines belong to a quoted cell that `line` opens and does not close. A spreadsheet writes a
/// heading with a line break so: `x,"Gain` and then `(dB)"`.
fn lines_in_open_cell<'a>(
    line: &str,
    next: impl Iterator<Item = &'a str> + Clone,
) -> Option<usize> {
    let has_odd_quotes = |text: &str| text.bytes().filter(|byte| *byte == b'"').count() % 2 == 1;
    let (before, cell_start) = line.rsplit_once('"')?;
    if !has_odd_quotes(line) || !before.chars().next_back().is_none_or(is_delimiter) {
        return None;
    }
    let count = next.clone().take(LONGEST_CELL).position(has_odd_quotes)? + 1;

    // Two stray quotes must not swallow the rows between them.
    let holds_row = |text: &str| text.split([',', ';', '\t']).skip(1).any(is_number);
    let mut rest_of_cell = next.take(count).filter_map(|line| line.split('"').next());
    (!holds_row(cell_start) && !rest_of_cell.any(holds_row)).then_some(count)
}

/// The lines that are not empty. The lines of a quoted cell are joined into one.
pub fn filled(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut lines = (1..).zip(text.lines());
    let joined = std::iter::from_fn(move || {
        let (number, first) = lines.next()?;
        let text = match lines_in_open_cell(first, lines.clone().map(|(_, line)| line)) {
            Some(count) => lines
                .by_ref()
                .take(count)
                .fold(first.to_owned(), |text, (_, line)| text + " " + line)
                .into(),
            None => first.into(),
        };
        Some(Line { number, text })
    });
    joined.filter(|line| !line.text.chars().all(is_delimiter))
}

/// The text of a line that is a comment.
pub fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start_matches([' ', '\t', '"']);
    // A spreadsheet's #N/A or #REF! is a broken cell, which must not vanish as a comment.
    let errors = [
        "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#NAME?", "#NULL!",
    ];
    let prefix = ["#", "%", "//", "!"]
        .into_iter()
        .find(|prefix| line.starts_with(prefix))?;
    // Nor must a row that is labelled `#1`.
    let mut cells = line[prefix.len()..]
        .split(is_delimiter)
        .filter(|cell| !cell.is_empty());
    let is_labelled = line.starts_with('#')
        && line[1..].starts_with(|letter: char| letter.is_ascii_digit())
        && cells
            .next()
            .is_some_and(|label| label.parse::<u32>().is_ok())
        && cells.clone().count() > 1
        && cells.all(is_number);
    (!errors.iter().any(|error| line.starts_with(error)) && !is_labelled)
        .then(|| line.trim_start_matches(prefix))
}

/// Drops a remark that follows the numbers on a line.
pub fn without_remark(line: &str) -> &str {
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

/// Stands for a run of blanks between two cells. It is ASCII's unit separator, which no table holds.
const CELL_SEPARATOR: u8 = 0x1f;

/// Replaces each run of blanks outside quotes by [`CELL_SEPARATOR`]. A unit stays with what it follows, and so does an
/// imaginary part.
fn separate_at_blanks(line: &str) -> String {
    let words: Vec<&str> = line.split_whitespace().collect();
    let is_sign = |at: usize| {
        ["+", "-"].contains(&words[at])
            && words
                .get(at + 1)
                .is_some_and(|next| complex(next).is_some())
    };
    let mut separated = String::new();
    let mut quoted = false;
    for (at, word) in words.iter().enumerate() {
        // A lone `m` may be a heading of its own.
        let is_unit = word.starts_with(['(', '[']) && !is_number(word)
            || (header::is_unit(word) && !word.eq_ignore_ascii_case("m"));
        if at > 0 {
            separated.push(if quoted || is_unit || is_sign(at) || is_sign(at - 1) {
                ' '
            } else {
                char::from(CELL_SEPARATOR)
            });
        }
        separated.push_str(word);
        quoted ^= word.matches('"').count() % 2 == 1;
    }
    separated
}

pub fn split(line: &Line, separator: u8) -> Row {
    let (text, delimiter) = match separator {
        b' ' => (Cow::Owned(separate_at_blanks(&line.text)), CELL_SEPARATOR),
        _ => (Cow::Borrowed(&*line.text), separator),
    };
    // A quote that is never closed counts as a plain letter.
    let quotes = text.bytes().filter(|byte| *byte == b'"').count();
    let cells = if quotes > 0 && quotes % 2 == 0 {
        outside_quotes(&text, delimiter)
    } else {
        text.split(char::from(delimiter)).collect()
    };
    Row {
        line: line.number,
        cells,
    }
}

/// The `csv` crate takes longer to set up than a line takes to split, and each line is tried with
/// several separators. Only a quote at a cell's start opens a quoted cell.
fn outside_quotes(text: &str, delimiter: u8) -> StringRecord {
    let mut cells = StringRecord::new();
    let mut start = 0;
    let mut quoted = false;
    for (at, byte) in text.bytes().enumerate() {
        if byte == b'"' && text[start..].trim_start_matches(' ').starts_with('"') {
            quoted = !quoted;
        } else if byte == delimiter && !quoted {
            cells.push_field(&text[start..at].replace("\"\"", "\""));
            start = at + 1;
        }
    }
    cells.push_field(&text[start..].replace("\"\"", "\""));
    cells
}
