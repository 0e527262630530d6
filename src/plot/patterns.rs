//! Pictures of levels against direction or place.

use super::PlotError;
use super::colour::{
    BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, Palette, SKY, VERMILION, series_colour,
};
use super::figure::{Axis, Marker, Panel, Stroke, Style};
use super::heat::span_of;
use super::heat::{Heat, distinct};
use super::results::Results;
use crate::interval::Interval;
use crate::study::plots::{Overlay, Plot};
use crate::table::cells::{Cells, DataFrame};

const LEVEL: &str = "Level (dB re summed weights)";

/// The two columns that the scan ran along. The second is constant on a cut.
fn scan_axes(rows: &DataFrame) -> [&'static str; 2] {
    let pairs = [["azimuth_deg", "elevation_deg"], ["u", "v"]]
        .into_iter()
        .filter(|pair| rows.has(pair[0]));
    let [first, second] = pairs
        .min_by_key(|pair| distinct(rows.numbers(pair[0])) * distinct(rows.numbers(pair[1])))
        .unwrap_or(["azimuth_deg", "elevation_deg"]);
    if distinct(rows.numbers(first)) == 1 && rows.height() > 1 {
        [second, first]
    } else {
        [first, second]
    }
}

fn scan_axis(column: &str, rows: &DataFrame) -> Axis {
    if column.len() == 1 {
        Axis::new(&format!("Direction cosine {column}"))
    } else {
        Axis::of_column(column)
    }
    .over(span_of(rows.numbers(column)))
}

/// From just over the top down to well below the nominal sidelobes.
fn level_span(results: &Results, plot: &Plot, job: usize, top: Option<Interval>) -> Interval {
    let top = top.map_or(0.0, |span| span.hi());
    let depth = results
        .summary
        .number("nominal_psll_db", job)
        .map_or(40.0, |psll| (15.0 - psll).clamp(40.0, 160.0));
    let floor = plot
        .floor_db
        .filter(|floor| *floor < top)
        .unwrap_or(10.0 * ((top - depth) / 10.0).floor().max(-32.0));
    Interval::new(floor, top + 0.04 * (top - floor))
}

fn on_map(
    results: &Results,
    plot: &Plot,
    job: usize,
    rows: &DataFrame,
    axes: [&str; 2],
) -> Result<Vec<Panel>, PlotError> {
    let span = level_span(results, plot, job, span_of(rows.numbers("upper_db")));
    let map = |rows: &DataFrame, column: &str, caption: &str| Panel {
        caption: caption.to_owned(),
        heat: Some(Heat::new(
            &axes.map(|axis| rows.numbers(axis)),
            rows.numbers(column),
            span,
            Palette::Levels,
            LEVEL,
        )),
        true_to_shape: axes[0] == "u",
        ..Panel::new(scan_axis(axes[0], rows), scan_axis(axes[1], rows))
    };
    let mut panels = vec![
        map(rows, "nominal_db", "Nominal"),
        map(rows, "upper_db", "Upper bound"),
    ];
    let worst = |name: &str| results.summary.number(name, job);
    if let (Some(azimuth), Some(elevation)) = (
        worst("worst_psll_azimuth_deg"),
        worst("worst_psll_elevation_deg"),
    ) {
        let [turn, rise] = [azimuth, elevation].map(f64::to_radians);
        let place = if axes[0] == "u" {
            (turn.sin() * rise.cos(), rise.sin())
        } else {
            (azimuth, elevation)
        };
        panels[1].add(
            "Worst sidelobe",
            Style::Markers(Marker::Diamond),
            VERMILION,
            vec![place],
        );
    }
    if plot.show.contains(&Overlay::WorstCases) {
        let replay = results.rows_of("worst_case_patterns", job, plot.request)?;
        panels.extend((replay.height() > 0).then(|| map(&replay, "level_db", "Worst case")));
    }
    Ok(panels)
}

pub fn bounds(results: &Results, plot: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let rows = results.rows("patterns", job)?;
    if rows.height() == 0 {
        return Ok(Vec::new());
    }
    let axes = scan_axes(&rows);
    if distinct(rows.numbers(axes[1])) > 1 {
        return on_map(results, plot, job, &rows, axes);
    }
    let x = &rows.numbers(axes[0]);
    let column = |name: &str| rows.numbers(name);
    let shows = |overlay: Overlay| plot.show.contains(&overlay);
    let span = level_span(results, plot, job, span_of(column("upper_db")));
    let mut panel = Panel::new(scan_axis(axes[0], &rows), Axis::new(LEVEL).over(Some(span)));
    panel.band(
        "Bounds",
        SKY,
        0.3,
        x,
        [column("lower_db"), column("upper_db")],
    );
    if shows(Overlay::MonteCarlo) {
        let label = format!(
            "{} random arrays",
            results.rows("monte_carlo", job)?.height()
        );
        panel.band(
            &label,
            GREY,
            0.45,
            x,
            [column("mc_min_db"), column("mc_max_db")],
        );
    }
    ["lower_db", "upper_db"]
        .into_iter()
        .for_each(|name| panel.line("", Stroke::Thin, BLUE, x, column(name)));
    panel.line("Nominal", Stroke::Solid, BLACK, x, column("nominal_db"));
    if shows(Overlay::Expected) {
        panel.line(
            "Expected",
            Stroke::Dashed,
            VERMILION,
            x,
            column("expected_db"),
        );
    }
    if shows(Overlay::Approx) {
        panel.line(
            "Approximate bound",
            Stroke::Dashed,
            GREEN,
            x,
            column("approx_db"),
        );
    }
    if shows(Overlay::WorstCases) {
        let cases = results.rows("worst_cases", job)?;
        let replays = results.rows("worst_case_patterns", job)?;
        for (case, colour) in (0..cases.height()).zip([VERMILION, PURPLE, ORANGE, GREY]) {
            let replay = replays.having("request", cases.numbers("request")[case] as usize);
            let angle = if matches!(axes[0], "elevation_deg" | "v") {
                "elevation_deg"
            } else {
                "azimuth_deg"
            };
            let bound = cases.show("bound", case, None);
            let label = format!(
                "Reaching the {bound} bound at {}°",
                cases
                    .show(angle, case, Some(1))
                    .replace(".0", "")
                    .replace('-', "−")
            );
            panel.line(
                &label,
                Stroke::Solid,
                colour,
                replay.numbers(axes[0]),
                replay.numbers("level_db"),
            );
            let place = cases
                .number(axes[0], case)
                .zip(cases.number("attained_db", case));
            panel.add(
                "",
                Style::Markers(if bound == "upper" {
                    Marker::Up
                } else {
                    Marker::Down
                }),
                colour,
                place.into_iter().collect(),
            );
        }
    }
    Ok(vec![panel])
}

/// Several jobs' upper bounds over the first one's nominal pattern.
pub fn compare(results: &Results, plot: &Plot) -> Result<Vec<Panel>, PlotError> {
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
    let top = Interval::spanning(
        tables
            .iter()
            .filter_map(|rows| Some(span_of(rows.numbers("upper_db"))?.hi())),
    );
    let mut panel = Panel::new(
        scan_axis(axis, first),
        Axis::new("Upper bound (dB re summed weights)")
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
            first.numbers("nominal_db"),
        );
    }
    for (index, (job, rows)) in jobs.iter().zip(&tables).enumerate() {
        panel.line(
            &results.label(*job, ""),
            Stroke::Solid,
            series_colour(index, jobs.len()),
            rows.numbers(axis),
            rows.numbers("upper_db"),
        );
    }
    Ok(vec![panel])
}

pub fn element_pattern(
    results: &Results,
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
        Stroke::Solid,
        BLACK,
        angles,
        rows.numbers("nominal"),
    );
    Ok(vec![panel])
}

/// One element's response over the sphere.
pub fn element(results: &Results, plot: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let rows = results
        .rows("element_pattern", job)?
        .having("element", plot.element);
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
            ..Panel::new(Axis::of_column(axes[0]), Axis::of_column(axes[1]))
        },
    );
    Ok(panels.collect())
}

pub fn fields(results: &Results, plot: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let rows = results.rows_of("fields", job, plot.request)?;
    let places = ["across_m", "ahead_m"].map(|axis| rows.numbers(axis));
    let span = Interval::new(plot.floor_db.unwrap_or(-40.0).min(-1.0), 0.0);
    let panel = |(column, caption): (&str, &str)| Panel {
        caption: caption.to_owned(),
        heat: Some(Heat::new(
            &places,
            rows.numbers(column),
            span,
            Palette::Levels,
            LEVEL,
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
