//! What is drawn over a pattern: the study's masks and limits, the sidelobe levels, and each side of a two-way system.

use super::scan_axes::{LENGTHS, held_axis, place_of};
use crate::array::Bearing;
use crate::math::Degrees;
use crate::plot::PlotError;
use crate::plot::drawing::colour::{BLUE, GREEN, ORANGE, PURPLE, VERMILION};
use crate::plot::drawing::figure::{Axis, Marker, Panel, Point, Stroke, Style};
use crate::plot::drawing::heat::span_of;
use crate::plot::level_scale::LevelScale;
use crate::plot::results::FinishedRun;
use crate::table::formats::cells::{Cells, DataFrame};

/// The stems of the masks' columns.
pub fn masks<'a>(results: &'a FinishedRun) -> impl Iterator<Item = &'a str> {
    results
        .manifest
        .requirements
        .iter()
        .filter_map(|required| required.mask_stem.as_deref())
}

/// Marks each mask's tightest point that `place` puts on the panel, and makes room for the masks.
pub fn add_tightest(
    results: &FinishedRun,
    job: usize,
    panel: &mut Panel,
    place: impl Fn(&str) -> Option<f64>,
) {
    let zero_db = LevelScale::of_job(results, job).zero_db;
    let point = |stem: &str| {
        Some((
            place(stem)?,
            results.summary.number(&format!("{stem}_limit_db"), job)? - zero_db,
        ))
    };
    let points: Vec<Point> = masks(results)
        .filter_map(point)
        .filter(|point| panel.x.span.is_none_or(|span| span.contains(point.0)))
        .collect();
    for point in &points {
        panel.y.span = panel
            .y
            .span
            .map(|span| span.including(point.1 - 3.0).including(point.1 + 1.0));
    }
    panel.add(
        "Tightest point of a mask",
        Style::Markers(Marker::Square),
        VERMILION,
        points,
    );
}

/// Marks the signal and the interferers. `place` puts a row of the table `sources` on the panel.
pub fn add_sources(
    results: &FinishedRun,
    job: usize,
    panel: &mut Panel,
    place: impl Fn(Bearing) -> Option<Point>,
) -> Result<(), PlotError> {
    let sources = results.rows("sources", job)?;
    for (kind, label, marker, colour) in [
        ("signal", "Signal", Marker::Dot, GREEN),
        ("interferer", "Interferer", Marker::Diamond, ORANGE),
    ] {
        let bearing = |row: usize| {
            Some(Bearing::new(
                Degrees(sources.number("azimuth_deg", row)?),
                Degrees(sources.number("elevation_deg", row)?),
            ))
        };
        let rows = (0..sources.height()).filter(|row| sources.show("source", *row, None) == kind);
        panel.add(
            label,
            Style::Markers(marker),
            colour,
            rows.filter_map(|row| place(bearing(row)?)).collect(),
        );
    }
    Ok(())
}

pub fn add_limits(
    results: &FinishedRun,
    job: usize,
    rows: &DataFrame,
    axis: &str,
    panel: &mut Panel,
) {
    let x = rows.numbers(axis);
    let scale = LevelScale::of_job(results, job);
    for (column, label) in [("mask_max_db", "Mask"), ("mask_min_db", "Mask from below")] {
        panel.line(
            label,
            Stroke::Dashed,
            VERMILION,
            &x,
            scale.levels(rows.numbers(column)),
        );
    }
    // The columns that the cut holds, each with how far off the cut a marked point may lie.
    let held = match LENGTHS.contains(&axis) {
        true => Vec::from_iter(
            LENGTHS
                .into_iter()
                .filter(|other| *other != axis)
                .map(|other| (other, 1e-9)),
        ),
        false => vec![(held_axis(rows, axis), 1e-3)],
    };
    let on_cut = |stem: &str| {
        let is_held = |(held, within): &(&str, f64)| {
            place_of(results, job, stem, held)
                .zip(rows.number(held, 0))
                .is_some_and(|(place, own)| (place - own).abs() < *within)
        };
        place_of(results, job, stem, axis).filter(|_| held.iter().all(is_held))
    };
    add_tightest(results, job, panel, on_cut);
    let number = |column: &str| results.summary.number(column, job);
    let mut has_limit = false;
    // The guaranteed PSLL counts from the beam's lower bound, which is below the reference by as much as the two PSLLs differ.
    let reference = results.reference_db(job);
    let lowest = || Some(reference? + number("worst_psll_db")? - number("guaranteed_psll_db")?);
    for (column, peak, colour) in [
        ("guaranteed_psll_db", lowest(), ORANGE),
        ("worst_psll_db", reference, PURPLE),
        ("yield_psll_db", reference, GREEN),
    ] {
        if let (Some(limit), Some(peak), Some(span)) =
            (results.limits(column, job).pop(), peak, panel.x.span)
        {
            let label = format!("Limit on the {}", results.meaning(column).label);
            has_limit = true;
            panel.line(
                &label,
                Stroke::Dashed,
                colour,
                span.ends(),
                [limit + peak - scale.zero_db; 2],
            );
        }
    }
    let worst = || {
        Some((
            on_cut("worst_psll")?,
            number("worst_psll_db")? + results.reference_db(job)? - scale.zero_db,
        ))
    };
    panel.add(
        "Worst sidelobe",
        Style::Markers(Marker::Diamond),
        BLUE,
        worst().filter(|_| has_limit).into_iter().collect(),
    );
}

/// Draws each PSLL that the job has, that far below the nominal peak.
pub fn add_sidelobe_levels(
    results: &FinishedRun,
    job: usize,
    scale: &LevelScale,
    panel: &mut Panel,
) {
    let number = |column: &str| results.summary.number(column, job);
    let (Some(span), Some(peak)) = (panel.x.span, results.reference_db(job)) else {
        return;
    };
    for (column, colour) in [
        ("guaranteed_psll_db", ORANGE),
        ("worst_psll_db", PURPLE),
        ("yield_psll_db", GREEN),
        ("nominal_psll_db", VERMILION),
    ] {
        let Some(psll) = number(column) else { continue };
        let meaning = results.meaning(column);
        let label = format!(
            "{}: {psll:.1} dB",
            Axis::with_unit(&meaning.label, "").label
        );
        panel.line(
            &label,
            Stroke::of(meaning),
            colour,
            span.ends(),
            [psll + peak - scale.zero_db; 2],
        );
    }
}

/// Draws the transmit and the receive pattern of a two-way study, each with its top at the two-way pattern's.
pub fn add_sides(rows: &DataFrame, x: &[f64], two_way: &[f64], panel: &mut Panel) {
    let sides: &[_] = if rows.numbers("transmit_db") == rows.numbers("receive_db") {
        &[("receive_db", "Transmit or receive alone", GREEN)]
    } else {
        &[
            ("transmit_db", "Transmit alone", ORANGE),
            ("receive_db", "Receive alone", GREEN),
        ]
    };
    for (column, label, colour) in sides {
        let levels = rows.numbers(column);
        if let Some((own, both)) = span_of(&levels).zip(span_of(two_way)) {
            let moved: Vec<f64> = levels
                .iter()
                .map(|level| level - own.hi() + both.hi())
                .collect();
            panel.line(label, Stroke::Thin, *colour, x, moved);
        }
    }
}
