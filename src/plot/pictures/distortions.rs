//! The shape that a worst case's distortions give the array.

use super::layout::Spots;
use crate::interval::Interval;
use crate::plot::PlotError;
use crate::plot::drawing::colour::{Palette, VERMILION};
use crate::plot::drawing::figure::{Axis, Marker, Panel, Style, zipped};
use crate::plot::drawing::heat::span_of;
use crate::plot::results::FinishedRun;
use crate::study::plots::Plot;
use crate::table::formats::cells::{Cells, DataFrame};

/// A column of the element table, its value without distortions, the factor to the unit that is shown, and its label.
const EFFECTS: [(&str, f64, f64, &str); 5] = [
    ("distortion_gain", 1.0, 100.0, "Gain error (%)"),
    ("distortion_phase_deg", 0.0, 1.0, "Phase (°)"),
    ("distortion_dx_m", 0.0, 1e3, "Shift along x (mm)"),
    ("distortion_dy_m", 0.0, 1e3, "Shift along y (mm)"),
    ("distortion_dz_m", 0.0, 1e3, "Shift along z (mm)"),
];

/// Each distortion's scale, and a ripple's period, on the side and at the frequency of these elements.
fn states_in_words(states: &DataFrame, elements: &DataFrame) -> String {
    let belongs = |row: &usize| {
        ["side", "frequency_hz"]
            .iter()
            .all(|column| states.show(column, *row, None) == elements.show(column, 0, None))
    };
    let words = |row: usize| {
        let number = |column: &str| {
            states
                .number(column, row)
                .map(|value| crate::math::rounded(value, 3))
        };
        let period =
            number("period_m").map_or(String::new(), |period| format!(" and period {period} m"));
        format!(
            "{} at scale {}{period}",
            states.show("name", row, None),
            number("scale").unwrap_or(0.0)
        )
    };
    (0..states.height())
        .filter(belongs)
        .map(words)
        .collect::<Vec<_>>()
        .join(", ")
}

/// A panel for each kind of error that the distortions give: colours on a panel's layout, or a curve along a line.
pub fn worst_shape(
    results: &FinishedRun,
    plot: &Plot,
    job: usize,
) -> Result<Vec<Panel>, PlotError> {
    let rows = results.rows_of("worst_case_elements", job, plot.request)?;
    let states = results.rows_of("worst_case_distortions", job, plot.request)?;
    Ok(results.by_side(rows, |rows| shape_of_side(rows, &states))?)
}

fn shape_of_side(rows: &DataFrame, states: &DataFrame) -> Vec<Panel> {
    let caption = format!("Worst shape: {}", states_in_words(states, rows));
    let (spots, elements) = (Spots::new(rows), rows.numbers("element"));
    let panel = |(column, undistorted, factor, label): (&str, f64, f64, &str)| {
        let values: Vec<f64> = rows
            .numbers(column)
            .iter()
            .map(|value| factor * (value - undistorted))
            .collect();
        let size = Some(span_of(&values)?.magnitude()).filter(|size| *size > 1e-10)?;
        if let Some(spots) = &spots {
            return Some(spots.panel(
                &caption,
                &values,
                Interval::around(0.0, size),
                Palette::Signed,
                label,
            ));
        }
        let mut panel = Panel {
            caption: caption.clone(),
            ..Panel::new(Axis::counting("Element"), Axis::new(label))
        };
        panel.add(
            "",
            Style::Markers(Marker::Dot),
            VERMILION,
            zipped(&elements, &values),
        );
        Some(panel)
    };
    EFFECTS.into_iter().filter_map(panel).collect()
}
