//! `report.html`: one file with no scripts and nothing to fetch.
//!
//! This file gathers the page's words, `captions` those under the figures, and `tables` its tables. The template `report.html` lays them out, and escapes
//! all text unless it is told otherwise.

pub mod captions;
mod lot;
mod tables;

use askama::Template;

use super::PlotError;
use super::drawing::heat::span_of;
use super::results::{FinishedRun, has_failed};
use crate::analysis::judge::verdict::Outcome;
use crate::table::columns::summary::OUTCOME;

use crate::table::formats::cells::{Cells, DataFrame};
use crate::table::formats::read;
use crate::table::manifest::Manifest;
use crate::table::verdict::coverage::Coverage;
use tables::ReportTable;

/// Longer tables show their most telling rows.
const MOST_ROWS: usize = 100;

/// A longer study holds a list of elements, which nobody reads on a page.
const MOST_STUDY_LINES: usize = 3000;

#[derive(Template)]
#[template(path = "report.html", config = "src/plot/report/askama.toml")]
struct Page<'a> {
    manifest: &'a Manifest,
    verdict: Banner,
    requirements: ReportTable,
    coverage: String,
    failing_units: Option<ReportTable>,
    figures: &'a [Figure],
    /// The files of the figures that the page leaves out.
    further: &'a [String],
    summary: SummaryTables,
    sections: Vec<ReportSection>,
    study: String,
}

pub struct Figure {
    pub svg: String,
    pub caption: String,
}

struct Banner {
    class: &'static str,
    headline: &'static str,
    sentences: Vec<String>,
}

enum SummaryTables {
    All(Vec<ReportTable>),
    Extremes {
        jobs: usize,
        worst: Vec<ReportTable>,
        best: Vec<ReportTable>,
    },
}

struct ReportSection {
    heading: &'static str,
    name: &'static str,
    is_cut: bool,
    tables: Vec<ReportTable>,
}

fn banner(results: &FinishedRun) -> Banner {
    let summary = &results.summary;
    let jobs = summary.height();
    let broken = (0..jobs)
        .filter(|job| !summary.show("error", *job, None).is_empty())
        .count();
    let failed = (0..jobs).filter(|job| has_failed(summary, *job)).count();
    let (class, headline, sentence) = match (summary.has("passed"), failed) {
        (_, 1..) if broken == failed => (
            "fail",
            "Failed.",
            format!("Jobs that could not be run: {broken} of {jobs}."),
        ),
        (_, 1..) => (
            "fail",
            "Failed.",
            format!("Jobs that miss a requirement: {failed} of {jobs}."),
        ),
        (true, _) => (
            "pass",
            "Passed.",
            "Every job meets every requirement.".to_owned(),
        ),
        (false, _) => ("", "No requirements", "were set.".to_owned()),
    };
    let mut sentences = vec![sentence];
    let unproven = (0..jobs)
        .filter(|job| summary.show(OUTCOME, *job, None) == <&str>::from(Outcome::Unproven))
        .count();
    if unproven > 0 {
        sentences.push(format!("In {unproven} of them the miss is unproven: only a bound misses, and no error set that was found."));
    }
    if results.manifest.requirements.is_empty() {
        sentences.extend(
            span_of(summary.numbers("worst_psll_db")).map(|span| match jobs {
                1 => format!("The worst-case PSLL is {:.2} dB.", span.hi()),
                _ => format!(
                    "The worst-case PSLL runs from {:.2} to {:.2} dB.",
                    span.lo(),
                    span.hi()
                ),
            }),
        );
    } else if jobs > 1 {
        let job = results.job_that_matters();
        sentences.push(format!(
            "The tightest is job {job}: {}.",
            results.label(job, "")
        ));
    }
    Banner {
        class,
        headline,
        sentences,
    }
}

/// What the verdict covers, in words.
fn coverage(results: &FinishedRun) -> String {
    let mut coverage = Coverage::default();
    for job in 0..results.summary.height() {
        coverage.add(
            results.manifest.summary(),
            |name| results.summary.number(name, job),
            |name| results.summary.show(name, job, None),
        );
    }
    coverage
        .sentences(results.manifest, results.manifest.same_units)
        .join(" ")
}

fn summary(results: &FinishedRun) -> Result<SummaryTables, PlotError> {
    let (summary, schema) = (&results.summary, results.manifest.summary());
    let jobs = summary.height();
    if jobs <= MOST_ROWS {
        return Ok(SummaryTables::All(tables::of_frame(
            results, schema, summary, jobs,
        )));
    }
    let failed = (0..jobs)
        .map(|job| f64::from(has_failed(summary, job)))
        .collect();
    let mut concern = vec![0.0; jobs];
    for (rank, job) in results.by_concern.iter().enumerate() {
        concern[*job] = -(rank as f64);
    }
    let ranked = summary.ranked(&[failed, concern])?;
    Ok(SummaryTables::Extremes {
        jobs,
        worst: tables::of_frame(results, schema, &ranked, MOST_ROWS / 2),
        best: tables::of_frame(results, schema, &ranked.reverse(), MOST_ROWS / 2),
    })
}

/// A table's first rows under a heading, if it has any.
fn section(
    results: &FinishedRun,
    heading: &'static str,
    name: &'static str,
    wanted: fn(&DataFrame, usize) -> bool,
) -> Result<Option<ReportSection>, PlotError> {
    let Some(schema) = results.manifest.table(name) else {
        return Ok(None);
    };
    let frame = read::table(results.folder, results.manifest, name, 0..MOST_ROWS)?;
    let frame = frame.keeping((0..frame.height()).map(|row| wanted(&frame, row)))?;
    Ok((frame.height() > 0).then(|| ReportSection {
        heading,
        name,
        is_cut: frame.height() > MOST_ROWS || results.summary.height() > MOST_ROWS,
        tables: tables::of_frame(results, schema, &frame, MOST_ROWS),
    }))
}

fn study_as_run(manifest: &Manifest) -> String {
    let study = crate::study::syntax::yaml::write(&manifest.study);
    let mut lines: Vec<&str> = study.lines().collect();
    if lines.len() > MOST_STUDY_LINES {
        lines.truncate(MOST_STUDY_LINES);
        lines.push("# … manifest.json has the rest");
    }
    lines.join("\n")
}

pub fn html(
    results: &FinishedRun,
    figures: &[Figure],
    further: &[String],
) -> Result<String, PlotError> {
    let sections = [
        section(results, "Worst cases", "worst_cases", |_, _| true)?,
        section(results, "Tolerance budget", "budget", |_, _| true)?,
        section(results, "What hurts most", "contributions", |frame, row| {
            frame.number("element", row).is_none()
        })?,
    ];
    let page = Page {
        manifest: results.manifest,
        verdict: banner(results),
        requirements: tables::of_requirements(results),
        coverage: coverage(results),
        failing_units: lot::failing_units(results)?,
        figures,
        further,
        summary: summary(results)?,
        sections: sections.into_iter().flatten().collect(),
        study: study_as_run(results.manifest),
    };
    page.render().map_err(|why| PlotError::Drawing {
        plot: "report.html".to_owned(),
        why: why.to_string(),
    })
}
