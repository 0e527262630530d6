//! The bounds along one cut, with the limits that the study sets there.

use crate::array::{Bearing, Broadside};
use crate::interval::Interval;
use crate::math::Degrees;
use crate::plot::PlotError;
use crate::plot::drawing::colour::{BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION};
use crate::plot::drawing::figure::{Axis, Marker, Panel, Point, Stroke, Style};
use crate::plot::drawing::heat::{distinct, span_of};
use crate::plot::level_scale::LevelScale;
use crate::plot::results::FinishedRun;
use crate::study::plots::{Overlay, Plot};
use crate::table::formats::cells::{Cells, DataFrame};

/// The two columns that the scan ran along. The second is constant on a cut.
pub fn scan_axes(rows: &DataFrame) -> [&'static str; 2] {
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

pub fn scan_axis(column: &str, rows: &DataFrame) -> Axis {
    let axis = match column {
        "azimuth_deg" => Axis::new("Azimuth (°)"),
        "elevation_deg" => Axis::new("Elevation (°)"),
        cosine => Axis::new(&format!("Direction cosine {cosine}")),
    };
    axis.over(span_of(rows.numbers(column)))
}

pub fn is_map(rows: &DataFrame) -> bool {
    distinct(rows.numbers(scan_axes(rows)[1])) > 1
}

pub fn is_full_circle(rows: &DataFrame) -> bool {
    !is_map(rows) && span_of(rows.numbers("azimuth_deg")).is_some_and(|span| span.width() >= 350.0)
}

/// The direction in the summary's columns `{stem}_azimuth_deg` and `{stem}_elevation_deg`.
fn bearing(results: &FinishedRun, job: usize, stem: &str) -> Option<Bearing> {
    let angle = |name: &str| {
        results
            .summary
            .number(&format!("{stem}_{name}_deg"), job)
            .map(Degrees)
    };
    Some(Bearing::new(angle("azimuth")?, angle("elevation")?))
}

/// Where that direction lies along one of the scan's axes.
pub fn place_of(results: &FinishedRun, job: usize, stem: &str, axis: &str) -> Option<f64> {
    let bearing = bearing(results, job, stem)?;
    let [u, _, v] = Broadside::Y.direction(bearing).0;
    Some(match axis {
        "azimuth_deg" => bearing.azimuth.0,
        "elevation_deg" => bearing.elevation.0,
        "u" => u,
        _ => v,
    })
}

/// The stems of the masks' columns.
pub fn masks<'a>(results: &'a FinishedRun) -> impl Iterator<Item = &'a str> {
    results
        .manifest
        .requirements
        .iter()
        .filter_map(|required| required.mask_stem.as_deref())
}

/// Marks each mask's tightest point that `place` puts on the panel, and makes room for the masks.
fn add_tightest(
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

fn add_limits(results: &FinishedRun, job: usize, rows: &DataFrame, axis: &str, panel: &mut Panel) {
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
    let [first, second] = if matches!(axis, "u" | "v") {
        ["u", "v"]
    } else {
        ["azimuth_deg", "elevation_deg"]
    };
    let held = if axis == first { second } else { first };
    let on_cut = |stem: &str| {
        let aside = place_of(results, job, stem, held)? - rows.number(held, 0)?;
        place_of(results, job, stem, axis).filter(|_| aside.abs() < 1e-3)
    };
    add_tightest(results, job, panel, on_cut);
    let number = |column: &str| results.summary.number(column, job);
    let mut has_limit = false;
    for (column, peak, colour) in [
        ("guaranteed_psll_db", "peak_lower_db", ORANGE),
        ("worst_psll_db", "peak_nominal_db", PURPLE),
        ("yield_psll_db", "peak_nominal_db", GREEN),
    ] {
        if let (Some(limit), Some(peak), Some(span)) = (
            results.limits(column, job).pop(),
            number(peak),
            panel.x.span,
        ) {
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
            number("worst_psll_db")? + number("peak_nominal_db")? - scale.zero_db,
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
fn add_sidelobe_levels(results: &FinishedRun, job: usize, scale: &LevelScale, panel: &mut Panel) {
    let number = |column: &str| results.summary.number(column, job);
    let (Some(span), Some(peak)) = (panel.x.span, number("peak_nominal_db")) else {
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
fn add_sides(rows: &DataFrame, x: &[f64], two_way: &[f64], panel: &mut Panel) {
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
            own.show(held, 0, Some(2))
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
