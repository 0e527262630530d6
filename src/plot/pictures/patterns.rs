//! Pictures of levels against direction or place.

use super::cuts::on_cut;
use super::overlays;
use super::scan_axes::{along, is_map, place_of, scan_axes, scan_axis};
use crate::analysis::metrics::meaning::Basis;
use crate::interval::Interval;
use crate::plot::PlotError;
use crate::plot::drawing::colour::{
    BLACK, GREEN, GREY, ORANGE, PURPLE, Palette, SKY, VERMILION, series_colour,
};
use crate::plot::drawing::figure::{Axis, Marker, Panel, Stroke, Style};
use crate::plot::drawing::heat::{Heat, span_of};
use crate::plot::level_scale::{LevelScale, level_span};
use crate::plot::results::FinishedRun;
use crate::study::plots::{Overlay, Plot};
use crate::study::values::display;
use crate::table::formats::cells::{Cells, DataFrame};

fn on_map(
    results: &FinishedRun,
    plot: &Plot,
    job: usize,
    rows: &DataFrame,
    axes: [&str; 2],
) -> Result<Vec<Panel>, PlotError> {
    let scale = LevelScale::of_job(results, job);
    let span = level_span(
        results,
        plot,
        job,
        span_of(scale.levels(rows.numbers("upper_db"))),
    );
    let map = |rows: &DataFrame, column: &str, caption: &str| Panel {
        caption: caption.to_owned(),
        heat: Some(Heat::new(
            &axes.map(|axis| rows.numbers(axis)),
            scale.levels(rows.numbers(column)),
            span,
            Palette::Levels,
            &scale.label(),
        )),
        true_to_shape: !axes[0].ends_with("_deg"),
        ..Panel::new(scan_axis(axes[0], rows), scan_axis(axes[1], rows))
    };
    let mut panels = vec![
        map(rows, "nominal_db", "Nominal"),
        map(rows, "upper_db", "Upper bound"),
    ];
    let place = |stem: &str| {
        place_of(results, job, stem, axes[0]).zip(place_of(results, job, stem, axes[1]))
    };
    panels[1].add(
        "Worst sidelobe",
        Style::Markers(Marker::Diamond),
        PURPLE,
        place("worst_psll").into_iter().collect(),
    );
    panels[1].add(
        "Tightest point of a mask",
        Style::Markers(Marker::Square),
        VERMILION,
        overlays::masks(results).filter_map(place).collect(),
    );
    let is_yield_required = results
        .manifest
        .requirements
        .iter()
        .any(|required| required.basis == Basis::Statistic);
    if is_yield_required && plot.show.contains(&Overlay::MonteCarlo) && rows.has("mc_max_db") {
        let caption = format!(
            "Highest of {} random arrays",
            results.rows("monte_carlo", job)?.height()
        );
        panels.push(map(rows, "mc_max_db", &caption));
    }
    if plot.show.contains(&Overlay::WorstCases) {
        let replay = results.rows_of("worst_case_patterns", job, plot.request)?;
        panels.extend((replay.height() > 0).then(|| map(&replay, "level_db", "Worst case")));
    }
    for panel in &mut panels {
        overlays::add_sources(results, job, panel, |source| {
            Some((along(source, axes[0]), along(source, axes[1])))
        })?;
    }
    Ok(panels)
}

pub fn bounds(results: &FinishedRun, plot: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let rows = results.rows("patterns", job)?;
    if rows.height() == 0 {
        return Ok(Vec::new());
    }
    let axes = scan_axes(&rows);
    if is_map(&rows) {
        return on_map(results, plot, job, &rows, axes);
    }
    Ok(vec![on_cut(results, plot, job, &rows, axes[0])?])
}

/// The upper bound against the angle and the main swept key, for the jobs that differ from this one in that key alone.
pub fn sweep(results: &FinishedRun, plot: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let key = results.main_sweep();
    let line = results.line_of(job, key);
    let values = results.summary.numbers(key);
    let mut jobs: Vec<usize> = (0..values.len())
        .filter(|other| results.line_of(*other, key) == line)
        .collect();
    jobs.sort_by(|a, b| values[*a].total_cmp(&values[*b]));
    let jobs: Vec<usize> = jobs
        .iter()
        .copied()
        .step_by(jobs.len().div_ceil(200).max(1))
        .collect();
    let own = results.rows("patterns", job)?;
    let [axis, _] = scan_axes(&own);
    let Some(span) =
        span_of(own.numbers(axis)).filter(|_| jobs.len() > 1 && own.height() > 1 && !is_map(&own))
    else {
        return Ok(Vec::new());
    };
    let mut cuts = Vec::new();
    for &job in &jobs {
        let rows = results.rows("patterns", job)?;
        let scale = LevelScale::from_peak(results, job);
        cuts.push((rows.numbers(axis), scale.levels(rows.numbers("upper_db"))));
    }
    // The jobs' steps may differ, so all go on a grid that the coarsest fills.
    let steps = cuts
        .iter()
        .map(|cut| cut.0.len())
        .filter(|count| *count > 1)
        .min()
        .unwrap_or(2)
        .min(400)
        - 1;
    let mut places = [Vec::new(), Vec::new()];
    let mut levels = Vec::new();
    for (rank, (angles, cut)) in cuts.into_iter().enumerate() {
        for (angle, level) in angles
            .into_iter()
            .zip(cut)
            .filter(|point| span.contains(point.0))
        {
            places[0].push(
                span.at(((angle - span.lo()) / span.width() * steps as f64).round() / steps as f64),
            );
            places[1].push(rank as f64);
            levels.push(level);
        }
    }
    let mut up = Axis::counting(&if display::carries_unit(results.meaning(key)) {
        String::new()
    } else {
        Axis::of_column(results.meaning(key)).label
    });
    up.categories = jobs
        .iter()
        .map(|job| results.swept(key, *job).replace('-', "−"))
        .collect();
    let top = span_of(&levels).map(|span| Interval::point(span.hi().clamp(0.0, 10.0)));
    let heat = Heat::new(
        &places,
        levels,
        level_span(results, plot, job, top),
        Palette::Levels,
        "Upper bound (dB re nominal peak)",
    );
    Ok(vec![Panel {
        caption: results.label(job, key),
        heat: Some(heat),
        ..Panel::new(scan_axis(axis, &own), up)
    }])
}

/// Several jobs' upper bounds over the first one's nominal pattern.
pub fn compare(results: &FinishedRun, plot: &Plot) -> Result<Vec<Panel>, PlotError> {
    let jobs = if plot.jobs.is_empty() {
        (0..results.summary.height().min(8)).collect()
    } else {
        plot.jobs.clone()
    };
    let tables: Vec<DataFrame> = jobs
        .iter()
        .map(|job| results.rows("patterns", *job))
        .collect::<Result<_, _>>()?;
    let Some(first) = tables.first() else {
        return Ok(Vec::new());
    };
    let [axis, _] = scan_axes(first);
    let levels = |job: usize, rows: &DataFrame, column: &str| {
        LevelScale::from_peak(results, job).levels(rows.numbers(column))
    };
    let top = Interval::spanning(
        jobs.iter()
            .zip(&tables)
            .filter_map(|(job, rows)| Some(span_of(levels(*job, rows, "upper_db"))?.hi())),
    );
    let mut panel = Panel::new(
        scan_axis(axis, first),
        Axis::new("Upper bound (dB re nominal peak)")
            .over(Some(level_span(results, plot, jobs[0], top))),
    );
    if tables.iter().all(|rows| {
        rows.height() == first.height()
            && rows
                .numbers("nominal")
                .iter()
                .zip(first.numbers("nominal"))
                .all(|(a, b)| (a - b).abs() < 1e-9)
    }) {
        panel.line(
            "Nominal",
            Stroke::Thin,
            GREY,
            first.numbers(axis),
            levels(jobs[0], first, "nominal_db"),
        );
    }
    for (index, (job, rows)) in jobs.iter().zip(&tables).enumerate() {
        panel.line(
            &results.label(*job, ""),
            Stroke::Solid,
            series_colour(index, jobs.len()),
            rows.numbers(axis),
            levels(*job, rows, "upper_db"),
        );
    }
    Ok(vec![panel])
}

pub fn element_pattern(
    results: &FinishedRun,
    plot: &Plot,
    job: usize,
) -> Result<Vec<Panel>, PlotError> {
    let rows = results.rows("directivity", job)?;
    let angles = &rows.numbers("angle_deg");
    let tilt = rows.number("tilt_deg", 0).unwrap_or(0.0);
    let Some(levels) = span_of([rows.numbers("lower"), rows.numbers("upper"), vec![0.0]].concat())
    else {
        return Ok(Vec::new());
    };
    let across = span_of(angles).unwrap_or_default();
    let up = Interval::around(levels.mid(), 1.08 * levels.half_width());
    let mut panel = Panel::new(
        Axis::new("Angle from the normal, α (°)").over(Some(across)),
        Axis::new("Element pattern, d(α)").over(Some(up)),
    );
    if tilt > 0.0 {
        panel.band(
            &format!("Within ±{tilt}° of tilt"),
            SKY,
            0.3,
            angles,
            [rows.numbers("lower"), rows.numbers("upper")],
        );
    }
    let nearest = |at: f64| {
        (0..rows.height())
            .min_by(|a, b| (angles[*a] - at).abs().total_cmp(&(angles[*b] - at).abs()))
    };
    if let Some(row) = plot.at_deg.and_then(nearest) {
        let from = angles[row] - tilt;
        let to = angles[row] + tilt;
        let low = rows.numbers("lower")[row];
        let high = rows.numbers("upper")[row];
        panel.band(
            &format!("α from {from}° to {to}°"),
            ORANGE,
            0.35,
            &[from, to],
            [&[up.lo(); 2], &[high; 2]],
        );
        panel.band(
            &format!("d from {low:.2} to {high:.2}"),
            GREEN,
            0.3,
            &[across.lo(), to],
            [&[low; 2], &[high; 2]],
        );
    }
    panel.line(
        "Nominal",
        Stroke::Thin,
        BLACK,
        angles,
        rows.numbers("nominal"),
    );
    Ok(vec![panel])
}

/// One element's response over the sphere.
pub fn element(results: &FinishedRun, plot: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let rows = results
        .rows("element_pattern", job)?
        .having("element", plot.element)?;
    let Some(top) = span_of(rows.numbers("response_db")).map(Interval::hi) else {
        return Ok(Vec::new());
    };
    let levels = Interval::new(
        plot.floor_db
            .filter(|floor| *floor < top)
            .unwrap_or(top - 40.0),
        top,
    );
    let views = [
        (
            "response_db",
            format!("Element {}", plot.element),
            levels,
            Palette::Levels,
            "Response (dB)",
        ),
        (
            "phase_deg",
            "Its phase".to_owned(),
            Interval::new(-180.0, 180.0),
            Palette::Signed,
            "Phase (°)",
        ),
        (
            "other_polarisation_db",
            "Its other polarisation".to_owned(),
            levels,
            Palette::Levels,
            "Response (dB)",
        ),
    ];
    let axes = ["azimuth_deg", "elevation_deg"];
    let panels = views.into_iter().filter(|view| rows.has(view.0)).map(
        |(column, caption, span, palette, label)| Panel {
            caption,
            heat: Some(Heat::new(
                &axes.map(|axis| rows.numbers(axis)),
                rows.numbers(column),
                span,
                palette,
                label,
            )),
            ..Panel::new(Axis::new("Azimuth (°)"), Axis::new("Elevation (°)"))
        },
    );
    Ok(panels.collect())
}

pub fn fields(results: &FinishedRun, plot: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let rows = results.rows_of("fields", job, plot.request)?;
    let places = ["across_m", "ahead_m"].map(|axis| rows.numbers(axis));
    let span = Interval::new(plot.floor_db.unwrap_or(-40.0).min(-1.0), 0.0);
    let scale = LevelScale::from_peak(results, job);
    let panel = |(column, caption): (&str, &str)| Panel {
        caption: caption.to_owned(),
        heat: Some(Heat::new(
            &places,
            scale.levels(rows.numbers(column)),
            span,
            Palette::Levels,
            &scale.label(),
        )),
        true_to_shape: true,
        ..Panel::new(Axis::new("Across (m)"), Axis::new("Ahead (m)"))
    };
    let views = [
        ("nominal_db", "Nominal beam"),
        ("worst_db", "Worst-case beam"),
        ("difference_db", "Their difference"),
    ];
    Ok(views
        .into_iter()
        .filter(|_| rows.height() > 0)
        .map(panel)
        .collect())
}
