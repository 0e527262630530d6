//! `report.html`: one file with no scripts and nothing to fetch.

use super::PlotError;
use super::figure::Axis;
use super::heat::span_of;
use super::results::Results;
use crate::table::block::Type;
use crate::table::cells::{Cells, DataFrame};
use crate::table::coverage::Coverage;
use crate::table::reference::{PSLL_IN_WORDS, SUMMED_WEIGHTS};

/// Longer tables show their most telling rows.
const MOST_ROWS: usize = 100;

const STYLE: &str = "\
body{font:15px/1.45 \
     system-ui,Helvetica,Arial,sans-serif;color:#1a1a1a;background:#fff;max-width:1180px;margin:\
     2em auto;padding:0 \
     1.2em}h1{margin-bottom:.2em;overflow-wrap:anywhere}h2{margin-top:1.8em;border-bottom:1px \
     solid #ddd}.verdict{padding:.7em 1em;border-left:6px solid \
     #777;background:#f3f3f3;font-size:1.1em}.warning{padding:.4em 1em;border-left:6px solid \
     #e69f00;background:#fdf6e3}.pass{border-color:#0072b2;background:#e8f3fa}.fail{border-color:#\
     d55e00;background:#fdeee3}.scroll{overflow:auto;max-height:34em}table{border-collapse:\
     collapse;font-size:13px;font-variant-numeric:tabular-nums}th,td{padding:.25em \
     .6em;text-align:right;border-bottom:1px solid \
     #e5e5e5}td{white-space:nowrap}.text{text-align:left}th{position:sticky;top:0;background:#\
     f3f3f3;vertical-align:bottom}figure{margin:1.2em \
     0}svg{max-width:100%;height:auto}figcaption,.note{color:#555;font-size:13px}pre{background:#\
     f6f6f6;padding:1em;overflow:auto;max-height:40em;font-size:13px}";

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// The first rows, in the columns that hold something.
fn table(results: &Results, frame: &DataFrame, most_rows: usize) -> String {
    let is_dull = |name: &str| {
        name.ends_with("elevation_deg")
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
    let is_name =
        |name: &String| name == "job" || name == "case" || results.manifest.swept.contains(name);
    let is_verdict = |name: &str| {
        ["passed", "error"].contains(&name)
            || name.starts_with("margin_")
            || name.starts_with("budget_")
    };
    columns.sort_by_key(|column| (!is_name(&column.0), !is_verdict(&column.0)));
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
                escaped(&Axis::of_column(name).label)
            )
        })
        .collect();
    let line = |row: usize| {
        let cell = |(name, holds): &(String, Type)| {
            let decimals = (!results.manifest.swept.contains(name)).then_some(3);
            format!(
                "<td{}>{}",
                class(*holds),
                escaped(&crate::study::excerpt(
                    &frame.show(name, row, decimals),
                    200
                ))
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

fn verdict(results: &Results) -> String {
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
    let worst =
        span_of(summary.numbers("worst_psll_db")).map_or(String::new(), |span| match jobs {
            1 => format!(" The worst-case PSLL is {:.2} dB.", span.hi()),
            _ => format!(
                " The worst-case PSLL runs from {:.2} to {:.2} dB.",
                span.lo(),
                span.hi()
            ),
        });
    let mut coverage = Coverage::default();
    (0..jobs).for_each(|job| coverage.add(|name| summary.number(name, job)));
    let coverage = escaped(&coverage.sentences(results.manifest).join(" "));
    let warnings: String = results
        .manifest
        .warnings
        .iter()
        .map(|line| format!("<p class=warning>{}</p>\n", escaped(line)))
        .collect();
    format!("<p class=\"verdict {class}\">{words}{worst}<br>{coverage}</p>\n{warnings}")
}

fn summary(results: &Results) -> String {
    let summary = &results.summary;
    let jobs = summary.height();
    if jobs <= MOST_ROWS {
        return table(results, summary, jobs);
    }
    let bad = (0..jobs)
        .map(|job| f64::from(is_bad(summary, job)))
        .collect();
    let ranked = summary.ranked(&[bad, summary.numbers("worst_psll_db")]);
    let half = MOST_ROWS / 2;
    let worst = table(results, &ranked, half);
    let best = table(results, &ranked.reverse(), half);
    format!(
        "<p class=note>Of {jobs} jobs, by verdict and worst-case PSLL. The <code>summary</code> \
         table has them all.</p>\n<h3>The {half} worst</h3>\n{worst}<h3>The {half} \
         best</h3>\n{best}"
    )
}

/// A table's first rows under a heading, if it has any.
fn section(
    results: &Results,
    heading: &str,
    name: &str,
    wanted: impl Fn(&DataFrame, usize) -> bool,
) -> Result<String, PlotError> {
    let frame = crate::table::read::table(results.folder, results.manifest, name, 0..MOST_ROWS)?;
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
            table(results, &frame, MOST_ROWS)
        )
    })
}

pub fn html(results: &Results, figures: &[(String, String)]) -> Result<String, PlotError> {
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
    let study = crate::study::to_yaml(&manifest.study);
    let lines: Vec<&str> = study.lines().take(3000).collect();
    let cut = if study.lines().count() > lines.len() {
        "\n# … manifest.json has the rest"
    } else {
        ""
    };
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n<meta name=viewport \
         content=\"width=device-width,initial-scale=1\">\n<title>{name}</title>\n<style>{STYLE}</\
         style>\n<h1>{name}</h1>\n<p>{}</p>\n{}<h2>Summary</h2>\n<p class=note>{PSLL_IN_WORDS} \
         For every other level it is the {SUMMED_WEIGHTS}.</p>\n{}{}{figures}{}{}{}<h2>The study \
         as run</h2>\n<pre>{}{cut}</pre>\n<p class=note>iastudy {}{inputs}</p>\n</html>\n",
        escaped(manifest.description.as_deref().unwrap_or_default()),
        verdict(results),
        summary(results),
        if figures.is_empty() {
            ""
        } else {
            "<h2>Figures</h2>\n"
        },
        section(results, "Worst cases", "worst_cases", |_, _| true)?,
        section(results, "Tolerance budget", "budget", |_, _| true)?,
        section(results, "What hurts most", "contributions", |frame, row| {
            frame.number("element", row).is_none()
        })?,
        escaped(&lines.join("\n")),
        escaped(&manifest.program_version),
        name = escaped(&manifest.name),
    ))
}
