//! Tables that are written as source code: rows in brackets, from Python, MATLAB, C or YAML.
//!
//! A row is an innermost pair of brackets, or a part of one between semicolons. In a lone pair, as
//! in MATLAB, line ends part the rows too. Outside the brackets there may be names, but no numbers
//! and no arithmetic.

use super::header::Heading;
use super::lines::Line;
use super::number::{complex, is_number};
use crate::import::DataFile;
use crate::import::failure::FileError;
use crate::quantity::suggestion::excerpt;

const OPENING: [char; 3] = ['[', '{', '('];
const CLOSING: [char; 3] = [']', '}', ')'];

/// What a line declares, if anything, and its code from there on without remarks.
fn parts(line: &str) -> (Option<&str>, &str) {
    let end = ["#", "//", "%", "/*", "..."]
        .iter()
        .filter_map(|mark| line.find(mark))
        .min();
    let code = &line[..end.unwrap_or(line.len())];
    match code.split_once(['=', ':']) {
        Some((name, rest)) if !name.trim_start().starts_with(OPENING) => {
            (Some(name.trim()), rest.trim())
        }
        _ => (None, code.trim().trim_start_matches("- ").trim()),
    }
}

/// Whether the line opens a list of numbers.
fn opens_list(line: &Line) -> bool {
    let (name, code) = parts(&line.text);
    let code = code.split_once("array(").map_or(code, |parts| parts.1);
    let inside = code.trim_start_matches(['[', '{', '(', ' ']);
    let first = inside.split(CLOSING).next().unwrap_or_default();
    let words = || {
        first
            .split([',', ';', ' ', '\t'])
            .filter(|word| !word.is_empty())
    };
    let is_whole_line = inside[first.len()..]
        .chars()
        .all(|letter| !letter.is_alphanumeric());
    let is_lone_complex = code.starts_with('(') && complex(first).is_some();
    code.starts_with(OPENING)
        && !is_lone_complex
        && words().all(|word| number(word).is_some())
        && (words().count() > 1
            || is_whole_line && (name.is_some() || code.len() == 1 || words().count() == 1))
}

/// A number without C's suffix.
fn number(word: &str) -> Option<&str> {
    [word, word.trim_end_matches(['f', 'F'])]
        .into_iter()
        .find(|word| is_number(word))
}

/// What one pair of brackets holds on each of its lines.
type Pieces<'a> = Vec<(usize, &'a str)>;

/// The innermost brackets' contents.
#[derive(Default)]
struct Lists<'a> {
    /// Each with its name.
    closed: Vec<(Option<&'a str>, Pieces<'a>)>,
    names: Vec<&'a str>,
    /// The first number or sign of arithmetic that is in none, with its line; and how many there are.
    stray: Option<(usize, &'a str)>,
    strays: usize,
}

impl<'a> Lists<'a> {
    fn outside(&mut self, line: usize, text: &'a str) {
        let words = text.split([',', ';', ' ', '\t']);
        let mut strays = words.filter(|word| {
            number(word).is_some() || word.contains(['*', '/', '\'', '+']) || word.starts_with(".T")
        });
        if let Some(first) = strays.next() {
            self.stray.get_or_insert((line, first));
            self.strays += 1 + strays.count();
        }
    }

    fn read(content: &'a [Line]) -> Self {
        let mut lists = Self::default();
        let mut open: Option<Pieces> = None;
        let mut name = None;
        for line in content {
            let (declared, code) = parts(&line.text);
            if let Some(declared) =
                declared.filter(|name| *name != "dtype" && !name.ends_with("dtype"))
            {
                name = Some(declared);
                lists.names.push(declared);
            }
            let code = if declared.is_some_and(|name| name.ends_with("dtype")) {
                line.text.split("dtype").next().unwrap_or(code)
            } else {
                code
            };
            for piece in code
                .split_inclusive(|letter| OPENING.contains(&letter) || CLOSING.contains(&letter))
            {
                let text = piece.trim_end_matches(OPENING).trim_end_matches(CLOSING);
                match &mut open {
                    Some(pieces) => pieces.push((line.number, text)),
                    None => lists.outside(line.number, text),
                }
                if piece.ends_with(OPENING) {
                    // What came before an inner bracket belongs to no row.
                    open.replace(Vec::new())
                        .into_iter()
                        .flatten()
                        .for_each(|(line, text)| lists.outside(line, text));
                } else if piece.ends_with(CLOSING) {
                    lists
                        .closed
                        .extend(open.take().map(|pieces| (name, pieces)));
                }
            }
        }
        open.into_iter()
            .flatten()
            .for_each(|(line, text)| lists.outside(line, text));
        lists
    }
}

/// The rows with a tab between cells; none if the text is not of this kind.
pub fn rows(file: &DataFile, content: &[Line]) -> Result<Option<Vec<Line<'static>>>, FileError> {
    if !content.iter().take(60).any(opens_list) {
        return Ok(None);
    }
    let lists = Lists::read(content);
    // Lists that are called x, y and so on keep their names, by which they are turned later.
    let is_labelled = lists.names.len() == lists.closed.len()
        && lists
            .names
            .first()
            .is_some_and(|name| Heading::new(name).name() == "x");
    let is_lone = lists.closed.len() == 1;
    let mut rows: Vec<Line> = Vec::new();
    let mut count = 0;
    for (name, pieces) in &lists.closed {
        let mut starts_row = true;
        for (line, text) in pieces {
            for (part, text) in text.split(';').enumerate() {
                starts_row |= part > 0;
                for word in text.split([',', ' ', '\t']).filter(|word| !word.is_empty()) {
                    let word = number(word).unwrap_or(word);
                    match rows.last_mut().filter(|_| !std::mem::take(&mut starts_row)) {
                        Some(row) => *row.text.to_mut() += &format!("\t{word}"),
                        None => rows.push(Line {
                            number: *line,
                            text: name
                                .filter(|_| is_labelled)
                                .map_or(word.to_owned(), |name| format!("{name}\t{word}"))
                                .into(),
                        }),
                    }
                    starts_row = false;
                    count += 1;
                }
            }
            starts_row |= is_lone && !is_labelled;
        }
    }
    let fix = "keep one list of rows, with plain numbers, or export the table as CSV";
    match lists.stray {
        _ if lists.strays > count && count > 0 => Ok(None),
        Some((line, word)) => Err(file.error_at(
            line,
            format!(
                "`{}` stands outside the rows in brackets; {fix}",
                excerpt(word, 20)
            ),
        )),
        None if lists.names.len() > 1 && !is_labelled => {
            let [first, second] = [0, 1].map(|at| excerpt(lists.names[at], 30));
            Err(file.error(format!(
                "the file has several lists in brackets, `{first}` and `{second}` among them; {fix}"
            )))
        }
        None => Ok(Some(rows)),
    }
}
