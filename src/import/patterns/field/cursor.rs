//! Steps through a solver's file, line by line.

use super::samples::FieldSample;
use crate::import::{DataFile, FileError};
use crate::math::{Complex, Degrees};
use crate::quantity::suggestion::excerpt;

/// No field or angle is so large, and squares of these stay finite.
const LARGEST: f64 = 1e30;

#[derive(Clone)]
pub struct Cursor<'a> {
    pub file: &'a DataFile<'a>,
    lines: std::str::Lines<'a>,
    /// Of the line last taken, from 1.
    pub line: usize,
    /// What starts a line that is passed over.
    comment: &'static str,
}

/// Fortran's exponents count too: with a D, or of three digits with no letter, as in `0.1-100`.
pub fn number(word: &str) -> Option<f64> {
    let without_letter = || {
        let (mantissa, exponent) = word.split_at_checked(word.len().checked_sub(4)?)?;
        (mantissa.contains('.') && exponent.starts_with(['+', '-']))
            .then(|| format!("{mantissa}E{exponent}").parse().ok())?
    };
    word.parse()
        .or_else(|_| word.replace(['D', 'd'], "E").parse())
        .ok()
        .or_else(without_letter)
        .filter(|number: &f64| number.abs() < LARGEST)
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '\t', ',']).filter(|word| !word.is_empty())
}

/// None unless every word is one.
pub fn numbers(line: &str) -> Option<Vec<f64>> {
    words(line).map(number).collect()
}

impl<'a> Iterator for Cursor<'a> {
    type Item = &'a str;

    /// The next line that is neither blank nor a comment.
    fn next(&mut self) -> Option<&'a str> {
        self.lines
            .by_ref()
            .inspect(|_| self.line += 1)
            .map(str::trim)
            .find(|line| !line.is_empty() && !line.starts_with(self.comment))
    }
}

impl<'a> Cursor<'a> {
    pub fn new(file: &'a DataFile<'a>, comment: &'static str) -> Self {
        Self {
            file,
            lines: file.text.lines(),
            line: 0,
            comment,
        }
    }

    pub fn ahead(&self) -> Option<&'a str> {
        self.clone().next()
    }

    pub fn error(&self, message: impl std::fmt::Display) -> FileError {
        self.file.error_at(self.line.max(1), message)
    }

    pub fn text(&mut self, what: &str) -> Result<&'a str, FileError> {
        self.next().ok_or_else(|| {
            self.error(format!(
                "the file ends where {what} should follow; it is cut short, so export it again"
            ))
        })
    }

    /// A line of just this many numbers.
    pub fn row(&mut self, count: usize, what: &str) -> Result<Vec<f64>, FileError> {
        let line = self.text(what)?;
        let why = || {
            format!(
                "expected {what}, as {count} numbers, and found `{}`; check the counts above, or export the file again",
                excerpt(line, 60)
            )
        };
        numbers(line)
            .filter(|numbers| numbers.len() == count)
            .ok_or_else(|| self.error(why()))
    }

    /// A number of the last line, as a count of at least 1.
    pub fn as_count(&self, number: f64) -> Result<usize, FileError> {
        let is_count = number.fract() == 0.0 && (1.0..1e7).contains(&number);
        is_count.then_some(number as usize).ok_or_else(|| {
            self.error(format!(
                "{number} is no count of samples; export the file again"
            ))
        })
    }

    pub fn end(&mut self) -> Result<(), FileError> {
        self.next().map_or(Ok(()), |_| {
            Err(self.error("the file has more lines than its counts say; export it again"))
        })
    }
}

/// Of the line last taken, from the real and imaginary parts of both components.
pub fn sample(cursor: &Cursor, theta: f64, phi: f64, parts: &[f64]) -> FieldSample {
    FieldSample {
        line: cursor.line,
        theta: Degrees(theta),
        phi: Degrees(phi),
        parts: [0, 2].map(|at| Complex::new(parts[at], parts[at + 1])),
    }
}
