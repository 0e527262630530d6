//! The axes that a job's scan ran along, and where the summary's directions lie on them.

use crate::array::{Bearing, Broadside};
use crate::math::Degrees;
use crate::plot::drawing::figure::Axis;
use crate::plot::drawing::heat::{distinct, span_of};
use crate::plot::results::FinishedRun;
use crate::table::formats::cells::{Cells, DataFrame};

/// The axes of a scan in metres.
pub const LENGTHS: [&str; 3] = ["x_m", "y_m", "z_m"];

/// The two columns that the scan ran along. The second is constant on a cut.
pub fn scan_axes(rows: &DataFrame) -> [&'static str; 2] {
    if span_of(rows.numbers("x_m")).is_some() {
        let mut lengths = LENGTHS;
        lengths.sort_by_key(|column| distinct(rows.numbers(column)) == 1);
        return [lengths[0], lengths[1]];
    }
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
        length if let Some(place) = LENGTHS.iter().position(|own| *own == length) => {
            let name = ["x", "y", "z"][place];
            let in_millimetres =
                span_of(rows.numbers(column)).is_some_and(|span| span.magnitude() < 1.0);
            Axis {
                in_millimetres,
                ..Axis::new(&format!(
                    "{name} ({})",
                    if in_millimetres { "mm" } else { "m" }
                ))
            }
        }
        cosine => Axis::new(&format!("Direction cosine {cosine}")),
    };
    axis.over(span_of(rows.numbers(column)))
}

pub fn is_map(rows: &DataFrame) -> bool {
    distinct(rows.numbers(scan_axes(rows)[1])) > 1
}

pub fn is_full_circle(rows: &DataFrame) -> bool {
    !is_map(rows)
        && scan_axes(rows)[0] == "azimuth_deg"
        && span_of(rows.numbers("azimuth_deg")).is_some_and(|span| span.width() >= 350.0)
}

/// The direction in the summary's columns `{stem}_azimuth_deg` and `{stem}_elevation_deg`.
pub fn bearing(results: &FinishedRun, job: usize, stem: &str) -> Option<Bearing> {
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
    match axis {
        _ if LENGTHS.contains(&axis) => results.summary.number(&format!("{stem}_{axis}"), job),
        _ => Some(along(bearing(results, job, stem)?, axis)),
    }
}

/// A direction's place on one of the scan's axes.
pub fn along(bearing: Bearing, axis: &str) -> f64 {
    let [u, _, v] = Broadside::Y.direction(bearing).0;
    match axis {
        "azimuth_deg" => bearing.azimuth.0,
        "elevation_deg" => bearing.elevation.0,
        "u" => u,
        _ => v,
    }
}

/// The column that is held on a cut along this one.
pub fn held_axis(rows: &DataFrame, axis: &str) -> &'static str {
    match axis {
        "azimuth_deg" => "elevation_deg",
        "elevation_deg" => "azimuth_deg",
        "u" => "v",
        "v" => "u",
        _ => scan_axes(rows)[1],
    }
}
