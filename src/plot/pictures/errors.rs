//! Pictures of a worst case's errors.

use super::layout::Spots;
use crate::interval::Interval;
use crate::math::Decibels;
use crate::plot::PlotError;
use crate::plot::drawing::colour::{BLACK, Palette, SKY, VERMILION, series_colour};
use crate::plot::drawing::figure::{Axis, Marker, Panel, Style, zipped};
use crate::plot::drawing::heat::{Heat, span_of};
use crate::plot::results::FinishedRun;
use crate::study::plots::Plot;
use crate::table::formats::cells::{Cells, DataFrame};

fn dead(rows: &DataFrame) -> Vec<usize> {
    (0..rows.height())
        .filter(|row| rows.number("gain", *row) == Some(0.0))
        .collect()
}

/// Each kind of error that is there, as colours on the layout.
fn on_layout(rows: &DataFrame, spots: &Spots) -> Vec<Panel> {
    let dead = dead(rows);
    let kinds = [
        ("gain", "Gain errors", "Gain error (%)"),
        ("phase_deg", "Phase errors", "Phase (°)"),
        ("dx_m", "Shifts along x", "Shift (mm)"),
        ("dy_m", "Shifts along y", "Shift (mm)"),
        ("dz_m", "Shifts along z", "Shift (mm)"),
        ("tilt_deg", "Tilt errors", "Tilt (°)"),
    ];
    let panel = |(column, caption, label): (&str, &str, &str)| {
        let shown = |value: f64| match column {
            "gain" => 100.0 * (value - 1.0),
            "dx_m" | "dy_m" | "dz_m" => 1e3 * value,
            _ => value,
        };
        let mut values: Vec<f64> = rows.numbers(column).into_iter().map(shown).collect();
        values.resize(rows.height(), f64::NAN);
        dead.iter().for_each(|row| values[*row] = f64::NAN);
        let size = span_of(&values)?.magnitude();
        let size = if size > 1e-10 {
            size
        } else {
            (column == "gain" && !dead.is_empty()).then_some(1.0)?
        };
        let mut panel = spots.panel(
            caption,
            &values,
            Interval::around(0.0, size),
            Palette::Signed,
            label,
        );
        panel.add(
            "Dead",
            Style::Markers(Marker::Square),
            BLACK,
            dead.iter().map(|row| spots.point(*row)).collect(),
        );
        Some(panel)
    };
    kinds.into_iter().filter_map(panel).collect()
}

pub fn elements(results: &FinishedRun, plot: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    Ok(results.by_side(
        results.rows_of("worst_case_elements", job, plot.request)?,
        errors_of_side,
    )?)
}

fn errors_of_side(rows: &DataFrame) -> Vec<Panel> {
    if let Some(spots) = Spots::new(rows) {
        return on_layout(rows, &spots);
    }
    let elements = &rows.numbers("element");
    let is_used = |column: &&str| rows.numbers(column).iter().any(|value| value.abs() > 1e-13);
    let panel = |caption: &str, label: &str| Panel {
        caption: caption.to_owned(),
        ..Panel::new(Axis::counting("Element"), Axis::new(label))
    };
    let mut panels = Vec::new();
    for (caption, label, columns) in [
        (
            "Gain errors",
            "Gain (factor)",
            ["gain", "gain_min", "gain_max"],
        ),
        (
            "Phase errors",
            "Phase (°)",
            ["phase_deg", "phase_min_deg", "phase_max_deg"],
        ),
    ] {
        let [value, low, high] = columns.map(|column| rows.numbers(column));
        if low != high || (columns[0] == "gain" && !dead(rows).is_empty()) {
            let mut panel = panel(caption, label);
            let edges: Vec<f64> = elements
                .iter()
                .flat_map(|element| [element - 0.5, element + 0.5])
                .collect();
            let [low, high] = [low, high].map(|limits| {
                limits
                    .iter()
                    .flat_map(|limit| [*limit; 2])
                    .collect::<Vec<_>>()
            });
            panel.band("Tolerance", SKY, 0.3, &edges, [&low, &high]);
            panel.add(
                "Recovered",
                Style::Markers(Marker::Dot),
                VERMILION,
                zipped(elements, value),
            );
            panel.x.span = span_of(&edges);
            panels.push(panel);
        }
    }
    let shifts: Vec<&str> = ["dx_m", "dy_m", "dz_m"]
        .into_iter()
        .filter(is_used)
        .collect();
    if !shifts.is_empty() {
        let mut panel = panel("Position errors", "Shift (mm)");
        for (index, (column, marker)) in shifts
            .iter()
            .zip([Marker::Dot, Marker::Square, Marker::Up])
            .enumerate()
        {
            // Side by side, since the axes often take the same values.
            let aside = 0.3 * (index as f64 - 0.5 * (shifts.len() - 1) as f64);
            let places: Vec<f64> = elements.iter().map(|element| element + aside).collect();
            let millimetres: Vec<f64> = rows
                .numbers(column)
                .iter()
                .map(|metres| 1e3 * metres)
                .collect();
            panel.add(
                &format!("Along {}", &column[1..2]),
                Style::Markers(marker),
                series_colour(index, 3),
                zipped(&places, &millimetres),
            );
        }
        panels.push(panel);
    }
    if is_used(&"tilt_deg") {
        let mut panel = panel("Tilt errors", "Tilt (°)");
        panel.add(
            "",
            Style::Markers(Marker::Dot),
            VERMILION,
            zipped(elements, rows.numbers("tilt_deg")),
        );
        panels.push(panel);
    }
    panels
}

pub fn coupling(results: &FinishedRun, plot: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    Ok(results.by_side(
        results.rows_of("worst_case_coupling", job, plot.request)?,
        coupling_of_side,
    )?)
}

fn coupling_of_side(rows: &DataFrame) -> Vec<Panel> {
    let levels: Vec<f64> = rows
        .numbers("magnitude")
        .iter()
        .map(|magnitude| Decibels::of(*magnitude).0)
        .collect();
    let top = span_of(&levels).map_or(0.0, |span| 10.0 * (span.hi() / 10.0).ceil());
    let panel =
        |caption: &str, values: &[f64], range: Interval, palette: Palette, label: &str| Panel {
            caption: caption.to_owned(),
            heat: Some(Heat::new(
                &["from_element", "to_element"].map(|axis| rows.numbers(axis)),
                values,
                range,
                palette,
                label,
            )),
            true_to_shape: true,
            ..Panel::new(
                Axis::counting("From element"),
                Axis::counting("Into channel"),
            )
        };
    let panels = [
        panel(
            "Coupling phase",
            &rows.numbers("phase_deg"),
            Interval::new(-180.0, 180.0),
            Palette::Signed,
            "Phase (°)",
        ),
        panel(
            "Coupling magnitude",
            &levels,
            Interval::new(top - 80.0, top),
            Palette::Levels,
            "Magnitude (dB)",
        ),
    ];
    panels.into()
}
