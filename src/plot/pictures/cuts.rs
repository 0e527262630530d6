//! The bounds along one cut, with the limits that the study sets there.

use super::overlays::{add_limits, add_sidelobe_levels, add_sides, add_sources, add_tightest};
use super::scan_axes::{
    LENGTHS, along, bearing, held_axis, is_map, place_of, scan_axes, scan_axis,
};
use crate::array::{Bearing, Broadside};
use crate::interval::Interval;
use crate::math::{Degrees, rounded};
use crate::plot::PlotError;
use crate::plot::drawing::colour::{BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION};
use crate::plot::drawing::figure::{Axis, Marker, Panel, Point, Stroke, Style};
use crate::plot::drawing::heat::span_of;
use crate::plot::level_scale::LevelScale;
use crate::plot::results::FinishedRun;
use crate::study::plots::{Overlay, Plot};
use crate::table::formats::cells::{Cells, DataFrame};

/// `rows` must run along the column `axis`.
pub fn on_cut(
    results: &FinishedRun,
    plot: &Plot,
    job: usize,
    rows: &DataFrame,
    axis: &str,
) -> Result<Panel, PlotError> {
    let x = &rows.numbers(axis);
    let scale = LevelScale::of_job(results, job);
    let column = |name: &str| scale.levels(rows.numbers(name));
    let shows = |overlay: Overlay| plot.show.contains(&overlay);
    let mut panel = scale.panel(
        results,
        plot,
        job,
        scan_axis(axis, rows),
        rows.numbers("upper_db"),
    );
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
        .for_each(|name| panel.line("", Stroke::Solid, BLUE, x, column(name)));
    let is_two_way = span_of(column("transmit_db")).is_some();
    add_sides(rows, x, &column("nominal_db"), &mut panel);
    panel.line(
        if is_two_way {
            "Nominal, two-way"
        } else {
            "Nominal"
        },
        Stroke::Thin,
        BLACK,
        x,
        column("nominal_db"),
    );
    if shows(Overlay::Expected) {
        panel.line(
            "Expected",
            Stroke::Dotted,
            VERMILION,
            x,
            column("expected_db"),
        );
    }
    if shows(Overlay::Approx) {
        panel.line(
            "Approximate bound",
            Stroke::Thin,
            GREEN,
            x,
            column("approx_db"),
        );
    }
    if shows(Overlay::WorstCases) {
        let cases = results.rows("worst_cases", job)?;
        let replays = results.rows("worst_case_patterns", job)?;
        for (case, colour) in (0..cases.height()).zip([PURPLE, VERMILION, ORANGE, GREY]) {
            let replay = replays.having("request", cases.numbers("request")[case] as usize)?;
            let angle = if matches!(axis, "elevation_deg" | "v") {
                "elevation_deg"
            } else {
                "azimuth_deg"
            };
            let bound = cases.show("bound", case, None);
            let is_of_scene = results.summary.has("sinr_db") && bound == "lower";
            let label = if is_of_scene {
                "Worst case".to_owned()
            } else {
                format!(
                    "Reaching the {bound} bound at {}°",
                    cases
                        .show(angle, case, Some(1))
                        .replace(".0", "")
                        .replace('-', "−")
                )
            };
            panel.line(
                &label,
                Stroke::Solid,
                colour,
                replay.numbers(axis),
                scale.levels(replay.numbers("level_db")),
            );
            let place = cases.number(axis, case).zip(
                cases
                    .number("attained_db", case)
                    .map(|level| level - scale.zero_db),
            );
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
    if shows(Overlay::Psll) {
        add_sidelobe_levels(results, job, &scale, &mut panel);
    }
    add_limits(results, job, rows, axis, &mut panel);

    // A source stands at the top of the panel, if it lies on this cut.
    let held = held_axis(rows, axis);
    let top = panel.y.span.map(|span| span.at(0.97));
    let on_cut = |source: Bearing| {
        ((along(source, held) - rows.number(held, 0)?).abs() < 1e-3)
            .then_some((along(source, axis), top?))
    };
    add_sources(results, job, &mut panel, on_cut)?;
    Ok(panel)
}

/// A map's row and column that come nearest to the nominal peak.
pub fn principal(results: &FinishedRun, plot: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let rows = results.rows("patterns", job)?;
    let [first, second] = scan_axes(&rows);
    let plot = &Plot {
        show: plot
            .show
            .iter()
            .copied()
            .filter(|overlay| *overlay != Overlay::WorstCases)
            .collect(),
        ..plot.clone()
    };
    let cut = |[axis, held]: [&str; 2]| {
        let peak = place_of(results, job, "peak", held).unwrap_or(0.0);
        let places = rows.numbers(held);
        let nearest = places
            .iter()
            .copied()
            .min_by(|a, b| (a - peak).abs().total_cmp(&(b - peak).abs()))
            .unwrap_or(peak);
        let own = rows.keeping(places.iter().map(|place| (place - nearest).abs() < 1e-9))?;
        let caption = format!(
            "Through the beam, at {} = {}",
            results
                .manifest
                .table("patterns")
                .map_or(held, |table| &table.meaning(held).label),
            if LENGTHS.contains(&held) {
                format!("{} mm", rounded(1e3 * nearest, 6) + 0.0)
            } else {
                own.show(held, 0, Some(2))
            }
        );
        Ok(Panel {
            caption,
            ..on_cut(results, plot, job, &own, axis)?
        })
    };
    [[first, second], [second, first]]
        .into_iter()
        .filter(|_| is_map(&rows))
        .map(cut)
        .collect()
}

/// The highest levels of the scan at each angle from the nominal peak, under the lowest mask there.
pub fn off_axis(results: &FinishedRun, plot: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let rows = results.rows("patterns", job)?;
    let Some(peak) = bearing(results, job, "peak").filter(|_| rows.height() > 1) else {
        return Ok(Vec::new());
    };
    let from_peak = |bearing: Bearing| {
        Broadside::Y
            .direction(bearing)
            .angle_to(Broadside::Y.direction(peak))
            .degrees()
            .0
    };
    let bearings = rows
        .numbers("azimuth_deg")
        .into_iter()
        .zip(rows.numbers("elevation_deg"));
    let angles: Vec<f64> = bearings
        .map(|(azimuth, elevation)| from_peak(Bearing::new(Degrees(azimuth), Degrees(elevation))))
        .collect();
    let span = span_of(&angles).unwrap_or_default().including(0.0);
    let bins = if is_map(&rows) {
        rows.height().isqrt()
    } else {
        rows.height() / 4
    }
    .clamp(2, 300);
    let scale = LevelScale::of_job(results, job);
    // Each bin's extreme stands at its own angle, so a mask that slopes keeps its shape.
    let extremes = |column: &str, sign: f64| {
        let mut best: Vec<Option<Point>> = vec![None; bins + 1];
        for point in angles
            .iter()
            .copied()
            .zip(scale.levels(rows.numbers(column)))
            .filter(|point| point.1.is_finite())
        {
            let known = &mut best[((point.0 / span.hi() * bins as f64) as usize).min(bins)];
            *known = known
                .filter(|known| sign * known.1 >= sign * point.1)
                .or(Some(point));
        }
        best.into_iter().flatten().collect::<Vec<Point>>()
    };
    let across = Axis::new("Angle from the beam (°)").over(Some(span));
    let mut panel = scale.panel(results, plot, job, across, rows.numbers("upper_db"));
    panel.caption = "The highest level all round the beam".to_owned();
    for (column, label, sign, stroke, colour) in [
        ("upper_db", "Upper bound", 1.0, Stroke::Solid, BLUE),
        (
            "mc_max_db",
            "Highest random array",
            1.0,
            Stroke::Dotted,
            GREY,
        ),
        ("nominal_db", "Nominal", 1.0, Stroke::Thin, BLACK),
        ("mask_max_db", "Mask", -1.0, Stroke::Dashed, VERMILION),
    ] {
        panel.add(label, Style::Line(stroke), colour, extremes(column, sign));
    }
    add_tightest(results, job, &mut panel, |stem| {
        bearing(results, job, stem).map(from_peak)
    });
    Ok(vec![panel])
}

/// A cut in azimuth on a polar grid, with 0° at the top.
pub fn polar(results: &FinishedRun, plot: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let rows = results.rows("patterns", job)?;
    if rows.height() == 0 || is_map(&rows) {
        return Ok(Vec::new());
    }
    let flat = on_cut(results, plot, job, &rows, "azimuth_deg")?;
    let levels = flat.y.span.unwrap_or_default();
    let at = |azimuth: f64, radius: f64| {
        let turn = Degrees(azimuth).phasor() * radius;
        (turn.im, turn.re)
    };
    let radius = |level: f64| (levels.clamp(level) - levels.lo()) / levels.width();
    let round = |level: f64| {
        (0..=180)
            .map(|step| at(2.0 * f64::from(step), radius(level)))
            .collect::<Vec<Point>>()
    };
    let side = || Axis::default().over(Some(Interval::around(0.0, 1.15)));
    let mut panel = Panel {
        caption: flat.y.label.clone(),
        true_to_shape: true,
        is_bare: true,
        ..Panel::new(side(), side())
    };
    let step = 10.0 * (levels.width() / 60.0).ceil();
    let rings = (0..7)
        .map(|ring| step * ((levels.hi() / step).floor() - f64::from(ring)))
        .filter(|level| *level > levels.lo());
    for level in rings {
        panel.add(
            "",
            Style::Line(Stroke::Thin),
            crate::plot::drawing::colour::FAINT,
            round(level),
        );
        panel.notes.push((
            at(105.0, radius(level)),
            format!("{}", level + 0.0).replace('-', "−"),
        ));
    }
    for azimuth in (-5..=6).map(|angle| 30.0 * f64::from(angle)) {
        panel.add(
            "",
            Style::Line(Stroke::Thin),
            crate::plot::drawing::colour::FAINT,
            vec![(0.0, 0.0), at(azimuth, 1.0)],
        );
        panel
            .notes
            .push((at(azimuth, 1.1), format!("{azimuth}°").replace('-', "−")));
    }
    for mut mark in flat.marks {
        mark.points = match (mark.style, &mark.points[..]) {
            (Style::Line(_), [first, last]) if first.1 == last.1 => round(first.1),
            (_, points) => points
                .iter()
                .map(|point| {
                    if point.1.is_nan() {
                        *point
                    } else {
                        at(point.0, radius(point.1))
                    }
                })
                .collect(),
        };
        panel.marks.push(mark);
    }
    Ok(vec![panel])
}
