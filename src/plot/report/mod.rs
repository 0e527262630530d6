//! `report.html`: one file with no scripts and nothing to fetch.

use super::PlotError;
use super::drawing::figure::Axis;
use super::drawing::heat::span_of;
use super::results::FinishedRun;
use crate::analysis::metrics::meaning::{Purpose, ZeroDb};
use crate::table::formats::block::{Schema, Type};
use crate::table::formats::cells::{Cells, DataFrame, readable};
use crate::table::verdict::coverage::Coverage;
use crate::table::verdict::tightest_margin::{HEADINGS, TightestMargins};

/// Longer tables show their most telling rows.
const MOST_ROWS: usize = 100;

/// More columns go into a further table, so that a page of A4 holds them.
const MOST_COLUMNS: usize = 10;
const STYLE: &str = include_str!("report.css");

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// The first rows, in the columns that hold something.
fn table(results: &FinishedRun, schema: &Schema, frame: &DataFrame, most_rows: usize) -> String {
    let is_dull = |name: &str| {
        schema.meaning(name).purpose == Purpose::Elevation
            && frame
                .numbers(name)
                .iter()
                .all(|value| *value == 0.0 || value.is_nan())
    };
    let names = frame
        .get_column_names()
        .into_iter()
        .filter(|name| frame.has(name) && !is_dull(name));
    let mut columns: Vec<(String, Type)> = names
        .filter_map(|name| Some((name.to_string(), frame.holds(name)?)))
        .collect();
    // The verdict stands beside the job's name, where it is seen without scrolling.
    let is_name = |name: &String| schema.meaning(name).names_job();
    let is_verdict = |name: &str| {
        matches!(
            schema.meaning(name).purpose,
            Purpose::Verdict | Purpose::Margin | Purpose::Budget
        )
    };
    let is_required = |name: &String| {
        results
            .manifest
            .requirements
            .iter()
            .any(|required| required.name == *name)
    };
    columns.sort_by_key(|column| {
        (
            !is_name(&column.0),
            !is_required(&column.0),
            !is_verdict(&column.0),
        )
    });
    let (names, figures) = columns.split_at(
        columns
            .partition_point(|column| is_name(&column.0))
            .min(MOST_COLUMNS / 2),
    );
    let parts = figures.len().div_ceil(MOST_COLUMNS - names.len()).max(1);
    let part = |figures: &[(String, Type)]| {
        columns_of(
            results,
            schema,
            frame,
            &[names, figures].concat(),
            most_rows,
        )
    };
    figures
        .chunks(figures.len().div_ceil(parts).max(1))
        .map(part)
        .collect()
}

fn columns_of(
    results: &FinishedRun,
    schema: &Schema,
    frame: &DataFrame,
    columns: &[(String, Type)],
    most_rows: usize,
) -> String {
    let class = |holds: Type| {
        if holds == Type::Text {
            " class=text"
        } else {
            ""
        }
    };
    let head: String = columns
        .iter()
        .map(|(name, holds)| {
            format!(
                "<th{} title=\"{}\">{}",
                class(*holds),
                escaped(name),
                escaped(&Axis::of_column(schema.meaning(name)).label)
            )
        })
        .collect();
    let line = |row: usize| {
        let cell = |(name, holds): &(String, Type)| {
            let job = frame
                .number("job", row)
                .filter(|_| results.manifest.swept.contains(name));
            let text = job.map_or_else(
                || {
                    frame.number(name, row).map_or_else(
                        || frame.show(name, row, None),
                        |value| readable(schema.meaning(name), *holds, value),
                    )
                },
                |job| results.swept(name, job as usize),
            );
            format!(
                "<td{}>{}",
                class(*holds),
                escaped(&crate::quantity::suggestion::excerpt(&text, 200))
            )
        };
        format!(
            "<tr{}>{}\n",
            if is_bad(frame, row) {
                " class=fail"
            } else {
                ""
            },
            columns.iter().map(cell).collect::<String>()
        )
    };
    format!(
        "<div class=scroll><table><tr>{head}\n{}</table></div>\n",
        (0..frame.height().min(most_rows))
            .map(line)
            .collect::<String>()
    )
}

fn is_bad(frame: &DataFrame, row: usize) -> bool {
    frame.number("passed", row) == Some(0.0) || !frame.show("error", row, None).is_empty()
}

/// Each requirement in the job that comes closest to failing it.
fn requirements(results: &FinishedRun) -> String {
    let jobs = results.summary.height();
    let mut tightest_margins = TightestMargins::default();
    for job in 0..jobs {
        tightest_margins.add(
            results.manifest,
            |name| results.summary.number(name, job),
            || format!("{job}: {}", results.label(job, "")),
        );
    }
    let cells = |tag: &str, cells: [String; 6]| {
        let class = |at: usize| {
            if (2..4).contains(&at) {
                ""
            } else {
                " class=text"
            }
        };
        (0..cells.len() - usize::from(jobs == 1))
            .map(|at| format!("<{tag}{}>{}", class(at), escaped(&cells[at])))
            .collect::<String>()
    };
    let line = |(is_met, row): (bool, &[String; 6])| {
        let mut row = row.clone();
        row[0] = results.required(&row[0]).map_or(String::new(), |required| {
            Axis::of_column(&required.meaning).label
        });
        format!(
            "<tr{}>{}\n",
            if is_met { "" } else { " class=fail" },
            cells("td", row)
        )
    };
    let lines: String = tightest_margins.rows().map(line).collect();
    if lines.is_empty() {
        return lines;
    }
    format!(
        "<table class=lead><tr>{}\n{lines}</table>\n",
        cells(
            "th",
            HEADINGS.map(|heading| Axis::with_unit(heading, "").label)
        )
    )
}

fn verdict(results: &FinishedRun) -> String {
    let summary = &results.summary;
    let jobs = results.summary.height();
    let broken = (0..jobs)
        .filter(|job| !summary.show("error", *job, None).is_empty())
        .count();
    let bad = (0..jobs).filter(|job| is_bad(summary, *job)).count();
    let (class, words) = match (summary.has("passed"), bad) {
        (_, 1..) if broken == bad => (
            "fail",
            format!("<b>Failed.</b> Jobs that could not be run: {broken} of {jobs}."),
        ),
        (_, 1..) => (
            "fail",
            format!("<b>Failed.</b> Jobs that miss a requirement: {bad} of {jobs}."),
        ),
        (true, _) => (
            "pass",
            "<b>Passed.</b> Every job meets every requirement.".to_owned(),
        ),
        (false, _) => ("", "<b>No requirements</b> were set.".to_owned()),
    };
    let worst = span_of(summary.numbers("worst_psll_db"))
        .filter(|_| results.manifest.requirements.is_empty())
        .map_or(String::new(), |span| match jobs {
            1 => format!(" The worst-case PSLL is {:.2} dB.", span.hi()),
            _ => format!(
                " The worst-case PSLL runs from {:.2} to {:.2} dB.",
                span.lo(),
                span.hi()
            ),
        });
    let mut coverage = Coverage::default();
    (0..jobs).for_each(|job| coverage.add(|name| summary.number(name, job)));
    let coverage = escaped(
        &coverage
            .sentences(results.manifest, results.manifest.same_units)
            .join(" "),
    );
    let warnings: String = results
        .manifest
        .warnings
        .iter()
        .map(|line| format!("<p class=warning>{}</p>\n", escaped(line)))
        .collect();
    let job = results.job_that_matters();
    let closest = match jobs > 1 && !results.manifest.requirements.is_empty() {
        true => escaped(&format!(
            " The tightest is job {job}: {}.",
            results.label(job, "")
        )),
        false => String::new(),
    };
    format!(
        "<p class=\"verdict {class}\">{words}{worst}{closest}</p>\n{}<p>{coverage}</p>\n{warnings}",
        requirements(results)
    )
}

fn summary(results: &FinishedRun) -> String {
    let summary = &results.summary;
    let jobs = summary.height();
    if jobs <= MOST_ROWS {
        return table(results, results.manifest.summary(), summary, jobs);
    }
    let bad = (0..jobs)
        .map(|job| f64::from(is_bad(summary, job)))
        .collect();
    let mut concern = vec![0.0; jobs];
    results
        .by_concern
        .iter()
        .enumerate()
        .for_each(|(rank, job)| concern[*job] = -(rank as f64));
    let ranked = summary.ranked(&[bad, concern]);
    let half = MOST_ROWS / 2;
    let worst = table(results, results.manifest.summary(), &ranked, half);
    let best = table(results, results.manifest.summary(), &ranked.reverse(), half);
    format!(
        "<p class=note>Of {jobs} jobs, by their least margin, or else their worst-case PSLL. The <code>summary</code> \
         table has them all.</p>\n<h3>The {half} worst</h3>\n{worst}<h3>The {half} \
         best</h3>\n{best}"
    )
}

/// A table's first rows under a heading, if it has any.
fn section(
    results: &FinishedRun,
    heading: &str,
    name: &str,
    wanted: impl Fn(&DataFrame, usize) -> bool,
) -> Result<String, PlotError> {
    let Some(schema) = results.manifest.table(name) else {
        return Ok(String::new());
    };
    let frame =
        crate::table::formats::read::table(results.folder, results.manifest, name, 0..MOST_ROWS)?;
    let frame = frame.keeping((0..frame.height()).map(|row| wanted(&frame, row)));
    let is_cut = frame.height() > MOST_ROWS || results.summary.height() > MOST_ROWS;
    let note = if is_cut {
        format!("<p class=note>The first rows; the <code>{name}</code> table has them all.</p>\n")
    } else {
        String::new()
    };
    Ok(if frame.height() == 0 {
        String::new()
    } else {
        format!(
            "<h2>{heading}</h2>\n{note}{}",
            table(results, schema, &frame, MOST_ROWS)
        )
    })
}

pub fn html(results: &FinishedRun, figures: &[(String, String)]) -> Result<String, PlotError> {
    let manifest = results.manifest;
    let figures: String = figures
        .iter()
        .map(|(name, svg)| {
            format!(
                "<figure>{svg}<figcaption>{}</figcaption></figure>\n",
                escaped(name)
            )
        })
        .collect();
    let inputs: String = manifest
        .inputs
        .iter()
        .map(|(path, hash)| format!("<br>{}: SHA-256 {}", escaped(path), escaped(hash)))
        .collect();
    let study = crate::study::syntax::yaml::write(&manifest.study);
    let lines: Vec<&str> = study.lines().take(3000).collect();
    let cut = if study.lines().count() > lines.len() {
        "\n# … manifest.json has the rest"
    } else {
        ""
    };
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n<meta name=viewport \
         content=\"width=device-width,initial-scale=1\">\n<title>{name}</title>\n<style>{STYLE}</\
         style>\n<h1>{name}</h1>\n<p>{}</p>\n{}{}{figures}<h2>Summary</h2>\n<p class=note>{zero_db} \
         For every other level it is the summed weights.</p>\n{}{}{}{}<h2>The study \
         as run</h2>\n<pre>{}{cut}</pre>\n<p class=note>iastudy {}{inputs}</p>\n</html>\n",
        escaped(manifest.description.as_deref().unwrap_or_default()),
        verdict(results),
        if figures.is_empty() {
            ""
        } else {
            "<h2>Figures</h2>\n"
        },
        summary(results),
        section(results, "Worst cases", "worst_cases", |_, _| true)?,
        section(results, "Tolerance budget", "budget", |_, _| true)?,
        section(results, "What hurts most", "contributions", |frame, row| {
            frame.number("element", row).is_none()
        })?,
        escaped(&lines.join("\n")),
        escaped(&manifest.program_version),
        name = escaped(&manifest.name),
        zero_db = ZeroDb::OF_PSLL_IN_WORDS,
    ))
}
