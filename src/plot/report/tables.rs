//! The report's tables, as plain text that the template escapes.

use crate::analysis::metrics::meaning::Purpose;
use crate::plot::drawing::figure::Axis;
use crate::plot::results::{FinishedRun, has_failed};
use crate::quantity::suggestion::excerpt;
use crate::study::values::display;
use crate::table::formats::block::{Schema, Type};
use crate::table::formats::cells::{Cells, DataFrame, readable};
use crate::table::verdict::tightest_margin::{Heading, TightestMargins};

/// More columns go into a further table, so that a page of A4 holds them.
const MOST_COLUMNS: usize = 10;

/// A longer text, such as a swept list of weights, would crowd out the figures.
const LONGEST_CELL: usize = 200;

pub struct ReportTable {
    /// The table stands at the top, under the verdict.
    pub is_lead: bool,
    pub headings: Vec<ReportHeading>,
    pub rows: Vec<ReportRow>,
}

pub struct ReportHeading {
    pub label: String,
    /// The column's name in the table's file; empty if it has none.
    pub column: String,
    pub is_text: bool,
}

pub struct ReportRow {
    pub has_failed: bool,
    pub cells: Vec<String>,
}

#[derive(Clone, Copy)]
struct ShownColumn<'a> {
    name: &'a str,
    holds: Type,
}

/// The columns that hold something. Those that name a job come first, then the required figures and the verdict, so
/// that these are seen without scrolling.
fn shown_columns<'a>(
    results: &FinishedRun,
    schema: &Schema,
    frame: &'a DataFrame,
) -> Vec<ShownColumn<'a>> {
    let is_dull = |name: &str| {
        schema.meaning(name).purpose == Purpose::Elevation
            && frame
                .numbers(name)
                .iter()
                .all(|value| *value == 0.0 || value.is_nan())
    };
    let mut columns: Vec<ShownColumn> = frame
        .get_column_names()
        .into_iter()
        .filter(|name| frame.has(name) && !is_dull(name))
        .filter_map(|name| {
            Some(ShownColumn {
                name: name.as_str(),
                holds: frame.holds(name)?,
            })
        })
        .collect();
    columns.sort_by_key(|column| {
        let meaning = schema.meaning(column.name);
        let is_verdict = matches!(
            meaning.purpose,
            Purpose::Verdict | Purpose::Margin | Purpose::Budget
        );
        let is_required = results
            .manifest
            .requirements
            .iter()
            .any(|required| required.name == column.name);
        (!meaning.names_job(), !is_required, !is_verdict)
    });
    columns
}

fn cell(
    results: &FinishedRun,
    schema: &Schema,
    frame: &DataFrame,
    column: ShownColumn,
    row: usize,
) -> String {
    let is_swept = results
        .manifest
        .swept
        .iter()
        .any(|name| name == column.name);
    let text = match (frame.number("job", row), frame.number(column.name, row)) {
        (Some(job), _) if is_swept => results.swept(column.name, job as usize),
        (_, Some(value)) => readable(schema.meaning(column.name), column.holds, value),
        (_, None) => frame.show(column.name, row, None),
    };
    excerpt(&text, LONGEST_CELL)
}

/// A frame's first rows, in as many tables as its columns need. Each table repeats the columns that name a job.
pub fn of_frame(
    results: &FinishedRun,
    schema: &Schema,
    frame: &DataFrame,
    most_rows: usize,
) -> Vec<ReportTable> {
    let columns = shown_columns(results, schema, frame);
    let naming = columns.partition_point(|column| schema.meaning(column.name).names_job());
    let (names, figures) = columns.split_at(naming.min(MOST_COLUMNS / 2));
    let parts = figures.len().div_ceil(MOST_COLUMNS - names.len()).max(1);
    let mut tables = Vec::new();
    for figures in figures.chunks(figures.len().div_ceil(parts).max(1)) {
        let columns = [names, figures].concat();
        let headings = columns.iter().map(|column| ReportHeading {
            label: match schema.meaning(column.name) {
                meaning if display::carries_unit(meaning) => {
                    Axis::with_unit(&meaning.label, "").label
                }
                meaning => Axis::of_column(meaning).label,
            },
            column: column.name.to_owned(),
            is_text: column.holds == Type::Text,
        });
        let rows = (0..frame.height().min(most_rows)).map(|row| ReportRow {
            has_failed: has_failed(frame, row),
            cells: columns
                .iter()
                .map(|column| cell(results, schema, frame, *column, row))
                .collect(),
        });
        tables.push(ReportTable {
            is_lead: false,
            headings: headings.collect(),
            rows: rows.collect(),
        });
    }
    tables
}

/// Each requirement in the job that comes closest to failing it.
pub fn of_requirements(results: &FinishedRun) -> ReportTable {
    let jobs = results.summary.height();
    let mut tightest_margins = TightestMargins::default();
    for job in 0..jobs {
        tightest_margins.add(
            results.manifest,
            |name| results.summary.number(name, job),
            |name| results.summary.show(name, job, None),
            || format!("{job}: {}", results.label(job, "")),
        );
    }
    let shown = tightest_margins.headings(jobs);
    let headings = shown.iter().map(|heading| ReportHeading {
        label: Axis::with_unit(heading.words(), "").label,
        column: String::new(),
        is_text: heading.is_text(),
    });
    let rows = tightest_margins.rows().map(|row| {
        let cell =
            |heading: &Heading| match (heading, results.required(row.cell(Heading::Requirement))) {
                (Heading::Requirement, Some(required))
                    if display::carries_unit(&required.meaning) =>
                {
                    Axis::with_unit(&required.meaning.label, "").label
                }
                (Heading::Requirement, Some(required)) => Axis::of_column(&required.meaning).label,
                _ => row.cell(*heading).to_owned(),
            };
        ReportRow {
            has_failed: !row.is_met(),
            cells: shown.iter().map(cell).collect(),
        }
    });
    ReportTable {
        is_lead: true,
        headings: headings.collect(),
        rows: rows.collect(),
    }
}
