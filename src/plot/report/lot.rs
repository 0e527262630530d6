//! The report's table of a lot: one row for each measured unit that fails.

use std::collections::HashMap;

use super::tables::{ReportHeading, ReportRow, ReportTable};
use crate::plot::PlotError;
use crate::plot::results::FinishedRun;
use crate::study::Required;
use crate::table::formats::cells::{Cells, DataFrame};
use crate::table::formats::read;
use crate::table::verdict::measured_units::MeasuredUnits;

/// Each requirement that some of these jobs miss, with the largest miss.
fn misses(results: &FinishedRun, jobs: &[usize]) -> String {
    let missed = |required: &Required| {
        let column = required.margin_column();
        let least = jobs
            .iter()
            .filter_map(|job| results.summary.number(&column, *job))
            .reduce(f64::min)
            .filter(|margin| *margin < 0.0)?;
        Some(format!(
            "{} by {:.2}{}",
            required.meaning.label,
            -least,
            required.meaning.unit.of_difference().symbol()
        ))
    };
    let all: Vec<String> = results
        .manifest
        .requirements
        .iter()
        .filter_map(missed)
        .collect();
    if all.is_empty() {
        "all, as it has no figures".to_owned()
    } else {
        all.join("; ")
    }
}

/// The channel that makes the most of a unit's failing jobs pass, and among those ranks best. `rows` has each job's rows.
fn channel_to_rework(rework: &DataFrame, rows: &[&[usize]]) -> [String; 2] {
    let name = |row: usize| match (
        rework.show("side", row, None).as_str(),
        rework.show("element", row, None),
    ) {
        ("pair", receiver) => format!(
            "transmitter {} with receiver {receiver}",
            rework.show("transmitter", row, None)
        ),
        (side, element) => format!("{side} {element}").trim().to_owned(),
    };
    let mut scores: HashMap<String, (usize, usize)> = HashMap::new();
    for (rank, row) in rows.iter().flat_map(|rows| rows.iter().enumerate()) {
        let (passes, ranks) = scores.entry(name(*row)).or_default();
        *passes += usize::from(rework.number("passed", *row) == Some(1.0));
        *ranks += rank;
    }
    let best = scores
        .into_iter()
        .min_by_key(|(name, (passes, ranks))| (rows.len() - passes, *ranks, name.clone()));
    best.map_or(Default::default(), |(name, (passes, _))| {
        [
            name,
            if passes == rows.len() { "yes" } else { "no" }.to_owned(),
        ]
    })
}

/// None unless the study has measured units, and some fail. No unit is left out, however many there are.
pub fn failing_units(results: &FinishedRun) -> Result<Option<ReportTable>, PlotError> {
    let jobs = 0..results.summary.height();
    let Some(serials) = results
        .manifest
        .swept
        .iter()
        .find(|column| MeasuredUnits::are_named_by(results.meaning(column)))
    else {
        return Ok(None);
    };
    let mut failing: Vec<(String, usize)> = jobs
        .clone()
        .filter(|job| results.has_failed(*job))
        .map(|job| (results.summary.show(serials, job, None), job))
        .collect();
    failing.sort();
    let has_rework = results.manifest.table("rework").is_some();
    let rework = read::table(results.folder, results.manifest, "rework", jobs)?;
    let mut rows_of: HashMap<usize, Vec<usize>> = HashMap::new();
    for row in 0..rework.height() {
        rows_of
            .entry(rework.number("job", row).unwrap_or(0.0) as usize)
            .or_default()
            .push(row);
    }
    let row = |unit: &[(String, usize)]| {
        let jobs: Vec<usize> = unit.iter().map(|(_, job)| *job).collect();
        let rows: Vec<&[usize]> = jobs
            .iter()
            .map(|job| rows_of.get(job).map_or(&[][..], Vec::as_slice))
            .collect();
        let advice = has_rework.then(|| channel_to_rework(&rework, &rows));
        ReportRow {
            has_failed: false,
            cells: [unit[0].0.clone(), misses(results, &jobs)]
                .into_iter()
                .chain(advice.into_iter().flatten())
                .collect(),
        }
    };
    let labels = ["Unit", "Misses", "Channel to rework", "Passes then"]
        .into_iter()
        .take(if has_rework { 4 } else { 2 });
    Ok((!failing.is_empty()).then(|| ReportTable {
        is_lead: false,
        headings: labels
            .map(|label| ReportHeading {
                label: label.to_owned(),
                column: String::new(),
                is_text: true,
            })
            .collect(),
        rows: failing.chunk_by(|a, b| a.0 == b.0).map(row).collect(),
    }))
}
