//! Pictures of the array itself, and of values on its elements.

use super::PlotError;
use super::colour::BLUE;
use super::figure::{Axis, Marker, Panel, Style, zipped};
use super::heat::span_of;
use super::results::Results;
use crate::interval::Interval;
use crate::study::plots::Plot;
use crate::table::cells::Cells;

pub fn weights(results: &Results, _: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let rows = results.rows("weights", job)?;
    let Some(span) = span_of(rows.numbers("weight")) else {
        return Ok(Vec::new());
    };
    let panel = |label: &str, values: Vec<f64>, span: Option<Interval>| {
        let mut panel = Panel::new(Axis::counting("Element"), Axis::new(label).over(span));
        panel.add(
            "",
            Style::Marked(Marker::Dot),
            BLUE,
            zipped(&rows.numbers("element"), values),
        );
        panel
    };
    let sizes = rows
        .numbers("weight")
        .iter()
        .map(|weight| weight / span.magnitude())
        .collect();
    let phases = rows.numbers("weight_phase_deg");
    let has_phases = phases.iter().any(|phase| *phase != 0.0);
    let sizes = panel(
        "Weight (of the largest)",
        sizes,
        Some(span.including(0.0).scaled(1.05 / span.magnitude())),
    );
    Ok([sizes]
        .into_iter()
        .chain(has_phases.then(|| panel("Phase of the weight (°)", phases, None)))
        .collect())
}
