//! Summary columns against a swept key, a line for each case.

use std::collections::HashMap;

use crate::analysis::metrics::meaning::{ColumnUnit, Meaning, Purpose};
use crate::plot::PlotError;
use crate::plot::drawing::colour::{BLACK, GREY, VERMILION, series_colour};
use crate::plot::drawing::figure::{Axis, Mark, Marker, Panel, Point, Stroke, Style};

use crate::interval::Interval;
use crate::plot::drawing::heat::span_of;
use crate::plot::results::FinishedRun;
use crate::study::plots::Plot;
use crate::study::values::display::FREQUENCY_UNITS;
use crate::table::formats::block::Type;
use crate::table::formats::cells::Cells;

/// More lines than this are thinned out evenly, except for those that fail or come closest to failing.
const MOST_LINES: usize = 40;

/// The axis, and each job's place along it.
fn places(results: &FinishedRun, column: &str) -> (Axis, Vec<f64>) {
    let (summary, meaning) = (&results.summary, results.meaning(column));
    let mut axis = Axis::of_result(meaning);
    if matches!(summary.holds(column), Some(Type::Text | Type::Flag)) {
        let mut known: HashMap<String, usize> = HashMap::new();
        let place = |job: usize| {
            *known
                .entry(results.without_file_names(summary.show(column, job, None)))
                .or_insert_with_key(|name| {
                    axis.categories.push(name.clone());
                    axis.categories.len() - 1
                }) as f64
        };
        let places = (0..summary.height()).map(place).collect();
        let span = Interval::new(-0.5, axis.categories.len() as f64 - 0.5);
        return (
            Axis {
                whole_numbers: true,
                ..axis.over(Some(span))
            },
            places,
        );
    }
    let mut values = summary.numbers(column);
    let span = span_of(&values).unwrap_or_default();
    if let Some(typed) = &meaning.typed {
        axis = Axis::with_unit(&meaning.label, &typed.symbol);
        values
            .iter_mut()
            .for_each(|value| *value = typed.of(*value));
    } else if let Some((size, unit)) = FREQUENCY_UNITS
        .into_iter()
        .find(|prefix| meaning.unit == ColumnUnit::Hertz && span.hi() >= 2.0 * prefix.0)
    {
        axis = Axis::with_unit(&meaning.label, unit);
        values.iter_mut().for_each(|value| *value /= size);
    }
    // Values that crowd the low end of a wide span were spread by ratio.
    let low = summary
        .numbers(column)
        .iter()
        .filter(|value| **value < 0.2 * span.hi())
        .count();
    axis.logarithmic = span.lo() > 0.0 && span.hi() >= 30.0 * span.lo() && 2 * low >= values.len();
    axis.whole_numbers = summary.holds(column) == Some(Type::Whole);
    (axis, values)
}

/// Draws a column's limits along each line that has its own, and marks the job that is nearest to them.
fn add_limits(
    results: &FinishedRun,
    column: &str,
    is_alone: bool,
    lines: &[(String, Vec<usize>)],
    places: &[f64],
    panel: &mut Panel,
) {
    let margins = results.required(column).map_or(Vec::new(), |required| {
        results.summary.numbers(&required.margin_column())
    });
    let judged = |jobs: &[usize]| {
        jobs.iter()
            .copied()
            .filter(|job| margins.get(*job).is_some_and(|margin| margin.is_finite()))
            .collect::<Vec<usize>>()
    };
    let once = |panel: &Panel, label: &str| {
        let is_new = panel.marks.iter().all(|mark| mark.label != label);
        if is_new {
            label.to_owned()
        } else {
            String::new()
        }
    };
    let held: Vec<_> = lines
        .iter()
        .filter(|line| !judged(&line.1).is_empty())
        .collect();
    let limit = match is_alone {
        true => "Limit".to_owned(),
        false if results.meaning(column).purpose == Purpose::Margin => "Limit".to_owned(),
        false => format!("Limit on the {}", results.meaning(column).label),
    };
    let label = match held[..] {
        [(name, _)] if lines.len() > 1 => format!("{limit} ({name})"),
        _ => limit,
    };
    for ((_, jobs), end) in lines.iter().flat_map(|line| [(line, 0), (line, 1)]) {
        let limit = |job: usize| Some((places[job], *results.limits(column, job).get(end)?));
        let mut points: Vec<Point> = judged(jobs).into_iter().filter_map(limit).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        if panel
            .marks
            .iter()
            .all(|mark| mark.colour != BLACK || mark.points != points)
        {
            let style = if points.len() == 1 {
                Style::Markers(Marker::Down)
            } else {
                Style::Line(Stroke::Dashed)
            };
            panel.add(&once(panel, &label), style, BLACK, points);
        }
    }
    let closest = lines
        .iter()
        .flat_map(|line| judged(&line.1))
        .min_by(|a, b| margins[*a].total_cmp(&margins[*b]));
    let point = closest.and_then(|job| Some((places[job], results.summary.number(column, job)?)));
    panel.add(
        &once(panel, "Tightest"),
        Style::Markers(Marker::Diamond),
        BLACK,
        point.into_iter().collect(),
    );
}

/// The axis for some columns: named for what they all measure, with each different 0 dB among them.
fn shared_axis(meanings: &[&Meaning]) -> Axis {
    let first = meanings[0];
    let quantity = first.quantity.as_ref().filter(|_| {
        meanings.len() > 1
            && meanings
                .iter()
                .all(|other| other.quantity == first.quantity)
    });
    let Some(quantity) = quantity else {
        return Axis::of_result(first);
    };
    let mut zeros: Vec<String> = meanings
        .iter()
        .filter_map(|meaning| meaning.unit_of_level())
        .collect();
    zeros.sort_unstable();
    zeros.dedup();
    match zeros.is_empty() {
        true => Axis::with_unit(quantity, first.unit.symbol()),
        false => Axis::with_unit(quantity, &zeros.join(" or ").replace("or dB re ", "or ")),
    }
}

/// The lines to draw: an even choice, every line with a job that fails, and the tightest line of the study and of each column.
fn thinned(
    results: &FinishedRun,
    columns: &[&str],
    lines: Vec<(String, Vec<usize>)>,
) -> Vec<(String, Vec<usize>)> {
    let tightest_in = |column: &&str| {
        let jobs = lines.iter().flat_map(|(_, jobs)| jobs);
        let margins = jobs.filter_map(|job| Some((*job, results.margin(column, *job)?)));
        margins
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(job, _)| job)
    };
    let tightest: Vec<usize> = columns
        .iter()
        .filter_map(tightest_in)
        .chain([results.job_that_matters()])
        .collect();
    let stride = lines.len().div_ceil(MOST_LINES).max(1);
    let matters = |job: &usize| results.has_failed(*job) || tightest.contains(job);
    let kept = lines
        .into_iter()
        .enumerate()
        .filter(|(place, (_, jobs))| place % stride == 0 || jobs.iter().any(matters));
    kept.map(|(_, line)| line).collect()
}

pub fn panels(results: &FinishedRun, plot: &Plot) -> Result<Vec<Panel>, PlotError> {
    let summary = &results.summary;
    let x = plot.x.as_deref().unwrap_or(results.main_sweep());
    let columns = columns_of(results, plot);
    if let Some(missing) = columns
        .iter()
        .chain([&x])
        .find(|column| summary.holds(column).is_none())
    {
        return Err(PlotError::UnknownColumn {
            plot: plot.name.clone(),
            column: (*missing).to_owned(),
        });
    }
    let (axis, places) = places(results, x);
    let lines = lines_of(results, plot, x);
    let total = lines.len();
    let lines = thinned(results, &columns, lines);

    let meanings: Vec<&Meaning> = columns
        .iter()
        .map(|column| results.meaning(column))
        .collect();
    let is_named = !axis.categories.is_empty();
    let mut panel = Panel::new(axis, shared_axis(&meanings));
    if lines.len() < total {
        panel.caption = format!("{} of {total} lines", lines.len());
    }
    let markers = [
        Marker::Dot,
        Marker::Square,
        Marker::Up,
        Marker::Diamond,
        Marker::Down,
    ];
    // One case gives each column its own colour. Several cases take the colours, and the columns take the markers.
    let colour = |line: usize, column: usize| match lines.len() {
        1 => series_colour(column, columns.len()),
        count => series_colour(line, count),
    };
    let style = |line: usize, column: usize, points: usize| {
        let stroke = Stroke::of(meanings[column]);
        let marker = markers[if columns.len() > 1 { column } else { line } % markers.len()];
        let has_rival = (0..columns.len())
            .any(|other| other != column && Stroke::of(meanings[other]) == stroke);
        if is_named || points == 1 {
            Style::Markers(marker)
        } else if (points <= 40 && lines.len() <= 8) || (has_rival && lines.len() > 1) {
            Style::Marked(stroke, marker)
        } else {
            Style::Line(stroke)
        }
    };
    for (line, (label, jobs)) in lines.iter().enumerate() {
        let in_legend = lines.len() <= 8 || line % (lines.len() / 5) == 0;
        for (index, column) in columns.iter().enumerate() {
            let mut points: Vec<Point> = jobs
                .iter()
                .map(|job| {
                    (
                        places[*job],
                        summary.number(column, *job).unwrap_or(f64::NAN),
                    )
                })
                .collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            let label = if index == 0 && in_legend && (lines.len() > 1 || columns.len() == 1) {
                label
            } else {
                ""
            };
            panel.add(
                label,
                style(line, index, points.len()),
                colour(line, index),
                points,
            );
        }
    }
    for (index, column) in columns
        .iter()
        .enumerate()
        .filter(|(_, column)| columns.len() > 1 && summary.has(column))
    {
        let label = Axis::with_unit(&results.meaning(column).label, "").label;
        panel.marks.push(Mark {
            label,
            style: style(0, index, lines.first().map_or(0, |(_, jobs)| jobs.len())),
            colour: if lines.len() == 1 {
                colour(0, index)
            } else {
                GREY
            },
            points: Vec::new(),
        });
    }
    if meanings[0].unit.is_logarithmic() {
        panel.y.span = span_above_nulls(&panel, plot);
    }

    for column in &columns {
        add_limits(
            results,
            column,
            columns.len() == 1,
            &lines,
            &places,
            &mut panel,
        );
    }
    let jobs = lines.iter().flat_map(|(_, jobs)| jobs);
    let points = jobs.flat_map(|job| columns.iter().map(move |column| (*column, *job)));
    let crosses = points
        .filter(|(column, job)| {
            results
                .margin(column, *job)
                .is_some_and(|margin| margin < 0.0)
        })
        .filter_map(|(column, job)| Some((places[job], summary.number(column, job)?)));
    panel.add(
        "Misses the limit",
        Style::Markers(Marker::Cross),
        VERMILION,
        crosses.collect(),
    );
    if let Some(typed) = meanings[0].typed.as_ref().filter(|_| {
        meanings
            .iter()
            .all(|meaning| meaning.unit == meanings[0].unit)
    }) {
        panel
            .marks
            .iter_mut()
            .flat_map(|mark| &mut mark.points)
            .for_each(|(_, value)| *value = typed.of(*value));
        panel.y = Axis::with_unit(
            meanings[0].quantity.as_ref().unwrap_or(&meanings[0].label),
            &typed.symbol,
        );
    }
    Ok(if panel.marks.is_empty() {
        Vec::new()
    } else {
        vec![panel]
    })
}

/// The columns that a plot draws.
pub fn columns_of<'a>(results: &FinishedRun, plot: &'a Plot) -> Vec<&'a str> {
    if plot.y.is_empty() {
        let fallback = ["worst_psll_db", "peak_upper_db"]
            .into_iter()
            .find(|column| results.summary.has(column));
        vec![fallback.unwrap_or("worst_psll_db")]
    } else {
        plot.y.iter().map(String::as_str).collect()
    }
}

/// Each line's label and its jobs. Against a result rather than a swept key, each case is one line.
fn lines_of(results: &FinishedRun, plot: &Plot, x: &str) -> Vec<(String, Vec<usize>)> {
    let is_swept = x == "case" || results.manifest.swept.iter().any(|name| name == x);
    let mut lines = Vec::new();
    let mut known = HashMap::<Vec<String>, usize>::new();
    for job in
        (0..results.summary.height()).filter(|job| plot.jobs.is_empty() || plot.jobs.contains(job))
    {
        let case = results.summary.show("case", job, None);
        let key = if is_swept {
            results.line_of(job, x)
        } else {
            vec![case.clone()]
        };
        let line = *known.entry(key).or_insert(lines.len());
        if line == lines.len() {
            lines.push((
                if is_swept {
                    results.label(job, x)
                } else {
                    case
                },
                Vec::new(),
            ));
        }
        let (_, jobs) = &mut lines[line];
        jobs.push(job);
    }
    lines
}

/// The levels to show if a null would leave no room for the rest.
fn span_above_nulls(panel: &Panel, plot: &Plot) -> Option<Interval> {
    let levels: Vec<f64> = panel
        .marks
        .iter()
        .flat_map(|mark| &mark.points)
        .map(|(_, level)| *level)
        .collect();
    span_of(levels)
        .filter(|span| span.lo() < -150.0 && span.hi() > -100.0)
        .map(|span| Interval::new(plot.floor_db.unwrap_or(span.hi() - 50.0), span.hi() + 2.0))
}
