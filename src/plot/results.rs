//! A finished run, as the figures and the report see it.

use std::path::Path;

use super::drawing::figure::Panel;
use super::drawing::heat::distinct;
use crate::analysis::metrics::meaning::{ColumnUnit, Meaning, Purpose};
use crate::study::Required;
use crate::study::plots::Plot;
use crate::study::values::display;
use crate::table::formats::block::Type;
use crate::table::formats::cells::{Cells, DataFrame};
use crate::table::formats::read::{self, ReadError};
use crate::table::manifest::Manifest;
use crate::table::verdict::tightest_margin;

pub fn has_failed(frame: &DataFrame, row: usize) -> bool {
    frame.number("passed", row) == Some(0.0) || !frame.show("error", row, None).is_empty()
}

/// A finished run.
pub struct FinishedRun<'a> {
    pub folder: &'a Path,
    pub manifest: &'a Manifest,
    pub summary: DataFrame,
    /// The jobs, from the one nearest to failing; with no requirements, from the highest worst-case PSLL.
    pub by_concern: Vec<usize>,
    /// For each swept column, the digits that tell its values apart.
    digits: Vec<usize>,
}

impl<'a> FinishedRun<'a> {
    pub fn new(folder: &'a Path, manifest: &'a Manifest, summary: DataFrame) -> Self {
        let ease = |job: usize| tightest_margin::ease(manifest, |name| summary.number(name, job));
        let eases: Vec<[f64; 2]> = (0..summary.height()).map(ease).collect();
        let mut by_concern: Vec<usize> = (0..summary.height()).collect();
        by_concern.sort_by(|a, b| {
            eases[*a][0]
                .total_cmp(&eases[*b][0])
                .then(eases[*a][1].total_cmp(&eases[*b][1]))
        });
        let digits = manifest
            .swept
            .iter()
            .map(|name| display::digits(summary.numbers(name)))
            .collect();
        Self {
            folder,
            manifest,
            summary,
            by_concern,
            digits,
        }
    }

    pub fn job_that_matters(&self) -> usize {
        self.by_concern.first().copied().unwrap_or(0)
    }

    /// What a column of the summary means.
    pub fn meaning(&self, column: &str) -> &'a Meaning {
        self.manifest.summary().meaning(column)
    }

    /// Whether two swept keys advance together, or are one.
    fn is_on_axis_of(&self, column: &str, other: &str) -> bool {
        let axis = |column: &str| self.meaning(column).swept().map(|(_, axis)| axis);
        column == other || axis(column).is_some_and(|own| axis(other) == Some(own))
    }

    /// The numeric swept column with the most values, or else any swept one, or the case. Of keys that advance
    /// together, it is the first.
    pub fn main_sweep(&self) -> &str {
        let swept = &self.manifest.swept;
        let leading = swept
            .chunk_by(|a, b| self.is_on_axis_of(a, b))
            .map(|together| &together[0]);
        leading
            .max_by_key(|name| distinct(self.summary.numbers(name)))
            .map_or("case", String::as_str)
    }

    /// The requirement on a column, or the one whose margin it holds.
    pub fn required(&self, column: &str) -> Option<&'a Required> {
        self.manifest
            .requirements
            .iter()
            .find(|required| required.name == column || required.margin_column() == column)
    }

    /// A job's value of a swept column, short. A frequency has its unit.
    pub fn swept(&self, name: &str, job: usize) -> String {
        let digits = self
            .manifest
            .swept
            .iter()
            .position(|known| known == name)
            .map(|at| self.digits[at]);
        match (
            self.summary.holds(name),
            self.summary.number(name, job),
            digits,
        ) {
            (Some(Type::Number), Some(value), Some(digits)) => {
                display::value(self.meaning(name), value, digits)
            }
            _ => self.summary.show(name, job, None),
        }
    }

    /// Whether a job misses a requirement, or could not be run.
    pub fn has_failed(&self, job: usize) -> bool {
        has_failed(&self.summary, job)
    }

    /// A swept value with each data file's path replaced by the file's number, which the report lists.
    pub fn without_file_names(&self, mut value: String) -> String {
        let mut files: Vec<(usize, &String)> = self.manifest.inputs.keys().enumerate().collect();
        // A short path may be a part of a longer one.
        files.sort_by_key(|(_, path)| std::cmp::Reverse(path.len()));
        for (index, path) in files {
            if value == *path || (value.starts_with(['{', '[']) && value.contains(path.as_str())) {
                value = value.replace(path.as_str(), &format!("file {}", index + 1));
            }
        }
        value
    }

    /// What the jobs share that differ in the column `along` alone.
    pub fn line_of(&self, job: usize, along: &str) -> Vec<String> {
        let names = self
            .manifest
            .swept
            .iter()
            .map(String::as_str)
            .chain(["case"]);
        names
            .filter(|name| !self.is_on_axis_of(name, along))
            .map(|name| self.summary.show(name, job, None))
            .collect()
    }

    /// The jobs that a plot draws one at a time.
    pub fn jobs_of(&self, plot: &Plot) -> Vec<usize> {
        // Some tables hold only the jobs that were known before the run.
        if plot.jobs.is_empty() && !plot.subjects.iter().any(|subject| subject.is_planned()) {
            vec![self.job_that_matters()]
        } else {
            plot.jobs_or_first().to_vec()
        }
    }

    /// Starts the first panel's caption with the job's label.
    pub fn name_job(&self, job: usize, panels: &mut [Panel]) {
        if let Some(first) = panels.first_mut().filter(|_| self.summary.height() > 1) {
            let verdict = if self.has_failed(job) { "FAILS" } else { "" };
            let parts = [
                verdict.to_owned(),
                self.label(job, ""),
                std::mem::take(&mut first.caption),
            ];
            first.caption = parts
                .into_iter()
                .filter(|part| !part.is_empty())
                .collect::<Vec<_>>()
                .join(": ");
        }
    }
    /// One job's rows of a table; none if the run has no such table.
    pub fn rows(&self, table: &str, job: usize) -> Result<DataFrame, ReadError> {
        read::table(self.folder, self.manifest, table, job..job + 1)
    }

    /// The same for one request.
    pub fn rows_of(&self, table: &str, job: usize, request: usize) -> Result<DataFrame, ReadError> {
        self.rows(table, job)?
            .having("request", request)
            .map_err(|why| ReadError::of_polars(self.folder, why))
    }

    /// Draws each side's rows of a table about hardware in turn. Of a band it takes the middle frequency.
    pub fn by_side(
        &self,
        rows: DataFrame,
        draw: impl Fn(&DataFrame) -> Vec<Panel>,
    ) -> Result<Vec<Panel>, ReadError> {
        let frequencies = rows.numbers("frequency_hz");
        let middle = frequencies
            .get(frequencies.len() / 2)
            .copied()
            .filter(|frequency| frequency.is_finite());
        let side = |row: usize| rows.show("side", row, None);
        let mut sides: Vec<String> = (0..rows.height()).map(side).collect();
        sides.sort();
        sides.dedup();
        let mut panels = Vec::new();
        for name in &sides {
            let is_wanted = |row: usize| {
                side(row) == *name && middle.is_none_or(|middle| frequencies[row] == middle)
            };
            let own = rows
                .keeping((0..rows.height()).map(is_wanted))
                .map_err(|why| ReadError::of_polars(self.folder, why))?;
            for mut panel in draw(&own) {
                let named = (sides.len() > 1 || name == "virtual").then(|| format!("{name} array"));
                let at = middle.map(|frequency| {
                    format!(
                        "at {}",
                        display::value(
                            &Meaning::new("frequency", ColumnUnit::Hertz),
                            frequency,
                            display::FEWEST_DIGITS
                        )
                    )
                });
                let parts = [
                    Some(std::mem::take(&mut panel.caption)).filter(|caption| !caption.is_empty()),
                    named,
                    at,
                ];
                panel.caption = parts.into_iter().flatten().collect::<Vec<_>>().join(", ");
                panels.push(panel);
            }
        }
        Ok(panels)
    }

    /// A job's limits on a column; for a margin's column, 0.
    pub fn limits(&self, column: &str, job: usize) -> Vec<f64> {
        if self.meaning(column).purpose == Purpose::Margin {
            return vec![0.0];
        }
        let limits = self.required(column).map(|required| {
            tightest_margin::limits(required, |name| self.summary.number(name, job))
        });
        limits.into_iter().flatten().flatten().collect()
    }

    /// The level, in dB, that a job's PSLLs, masks and probes count from.
    pub fn reference_db(&self, job: usize) -> Option<f64> {
        self.summary
            .number("reference_db", job)
            .or(self.summary.number("peak_nominal_db", job))
    }

    /// The margin of the requirement on a column, if there is one.
    pub fn margin(&self, column: &str, job: usize) -> Option<f64> {
        self.summary
            .number(&self.required(column)?.margin_column(), job)
    }

    /// A job's case and swept values in words, without the column `except`.
    pub fn label(&self, job: usize, except: &str) -> String {
        let swept = self
            .manifest
            .swept
            .iter()
            .filter(|name| !self.is_on_axis_of(name, except))
            .map(|name| {
                let meaning @ Meaning { label, unit, .. } = self.meaning(name);
                match self.without_file_names(self.swept(name, job)) {
                    value if value.is_empty() => format!("no {label}"),
                    value if display::carries_unit(meaning) => format!("{label} {value}"),
                    value => format!("{label} {}", unit.after(value)),
                }
            });
        let case = Some(self.summary.show("case", job, None))
            .filter(|case| !case.is_empty() && except != "case");
        case.into_iter().chain(swept).collect::<Vec<_>>().join(", ")
    }
}
