//! A finished run, as the figures and the report see it.

use std::path::Path;

use super::figure;
use crate::interval::rounded;
use crate::table::cells::{Cells, DataFrame};
use crate::table::manifest::Manifest;
use crate::table::read::{self, ReadError};

/// A finished run.
pub struct Results<'a> {
    pub folder: &'a Path,
    pub manifest: &'a Manifest,
    pub summary: DataFrame,
}

impl Results<'_> {
    /// One job's rows of a table; none if the run has no such table.
    pub fn rows(&self, table: &str, job: usize) -> Result<DataFrame, ReadError> {
        read::table(self.folder, self.manifest, table, job..job + 1)
    }

    /// The same for one request.
    pub fn rows_of(&self, table: &str, job: usize, request: usize) -> Result<DataFrame, ReadError> {
        Ok(self.rows(table, job)?.having("request", request))
    }

    /// A job's limits on a column. A lone limit follows from its margin, and so may differ between jobs.
    pub fn limits(&self, column: &str, job: usize) -> Vec<f64> {
        let Some(required) = self
            .manifest
            .requirements
            .iter()
            .find(|required| required.name == column)
        else {
            return Vec::new();
        };
        let found = self
            .summary
            .number(column, job)
            .zip(self.summary.number(&format!("margin_{column}"), job));
        match (required.min, required.max, found) {
            (None, Some(_), Some((value, margin))) => vec![rounded(value + margin, 10)],
            (Some(_), None, Some((value, margin))) => vec![rounded(value - margin, 10)],
            (min, max, _) => min.into_iter().chain(max).collect(),
        }
    }

    /// A job's case and swept values in words, without the column `except`.
    pub fn label(&self, job: usize, except: &str) -> String {
        let swept = self
            .manifest
            .swept
            .iter()
            .filter(|name| *name != except)
            .map(|name| {
                let (words, unit) = figure::words_and_unit(name);
                match self.summary.show(name, job, None) {
                    value if value.is_empty() => format!("no {words}"),
                    value => format!("{words} {}", figure::with_unit(&value, unit)),
                }
            });
        let case = Some(self.summary.show("case", job, None))
            .filter(|case| !case.is_empty() && except != "case");
        case.into_iter().chain(swept).collect::<Vec<_>>().join(", ")
    }
}
