//! What 0 stands for on an axis of levels.

use super::drawing::figure::{Axis, Panel};
use super::drawing::heat::span_of;
use super::results::FinishedRun;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::interval::Interval;
use crate::study::Required;
use crate::study::plots::Plot;
use crate::table::formats::cells::Cells;

/// The tables count levels from the summed weights. A figure counts them in the unit of the requirement that it shows.
pub struct LevelScale {
    /// The level in the tables, in dB, that is 0 on the axis.
    pub zero_db: f64,
    pub unit: &'static str,
}

impl LevelScale {
    /// In the unit of the job's first mask in dBi or dBm, and otherwise from its nominal peak.
    pub fn of_job(results: &FinishedRun, job: usize) -> Self {
        let of_mask = |required: &Required| {
            let unit = required.mask_form?.unit;
            let zero_db = results
                .summary
                .number(&required.mask_column("zero_db")?, job)?;
            (unit != ColumnUnit::Decibels).then(|| Self {
                zero_db,
                unit: unit.symbol(),
            })
        };
        results
            .manifest
            .requirements
            .iter()
            .find_map(of_mask)
            .unwrap_or_else(|| Self::from_peak(results, job))
    }

    pub fn from_peak(results: &FinishedRun, job: usize) -> Self {
        match results.reference_db(job) {
            Some(zero_db) if results.summary.number("peak_x_m", job).is_some() => Self {
                zero_db,
                unit: "dB re focus",
            },
            Some(zero_db) if results.summary.number("peak_nominal_db", job) != Some(zero_db) => {
                Self {
                    zero_db,
                    unit: "dB re steering direction",
                }
            }
            Some(zero_db) => Self {
                zero_db,
                unit: "dB re nominal peak",
            },
            None => Self {
                zero_db: 0.0,
                unit: "dB re summed weights",
            },
        }
    }

    pub fn label(&self) -> String {
        format!("Level ({})", self.unit)
    }

    /// Levels from a table, on this scale.
    pub fn levels(&self, in_table: Vec<f64>) -> Vec<f64> {
        in_table
            .into_iter()
            .map(|level| level - self.zero_db)
            .collect()
    }

    /// A panel whose vertical axis holds a job's upper bound, given as in its table.
    pub fn panel(
        &self,
        results: &FinishedRun,
        plot: &Plot,
        job: usize,
        across: Axis,
        upper_db: Vec<f64>,
    ) -> Panel {
        let span = level_span(results, plot, job, span_of(self.levels(upper_db)));
        Panel::new(across, Axis::new(&self.label()).over(Some(span)))
    }
}

/// From just over the top down to well below the nominal sidelobes.
pub fn level_span(
    results: &FinishedRun,
    plot: &Plot,
    job: usize,
    top: Option<Interval>,
) -> Interval {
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
