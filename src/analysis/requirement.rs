//! A specification, and by how much a job meets it.

use super::budget::Budget;
use super::chart::Patch;
use super::region::Region;
use super::scan::Scan;
use super::search;
use super::summary::{Metric, Summary};
use crate::array::Bearing;
use crate::engine::Engine;
use crate::interval::{Decibels, Degrees, Interval};

pub const BUDGET_SCALE: &str = "budget_scale";

#[derive(Clone, Debug)]
pub enum Requirement {
    /// An end that the study leaves open is infinite.
    Column {
        metric: &'static Metric,
        allowed: Interval,
    },
    BudgetScale {
        allowed: Interval,
    },
    /// On the upper bound relative to the nominal peak. A range that is left out is the scan's.
    Mask {
        index: usize,
        azimuth: Option<Interval<Degrees>>,
        elevation: Option<Interval<Degrees>>,
        max: Decibels,
    },
}

/// How one requirement came out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Finding {
    /// At least 0 if it is met; none if the job has no such figure, which fails it.
    pub margin: Option<f64>,
    /// Where the level that counts is reached.
    pub bearing: Option<Bearing>,
    /// How far the margin could move if the search were repeated.
    pub doubt: f64,
    pub unproven: bool,
}

impl Finding {
    pub fn is_met(&self) -> bool {
        self.margin.is_some_and(|margin| margin >= 0.0)
    }
}

fn inside(allowed: Interval, value: f64) -> f64 {
    (value - allowed.lo).min(allowed.hi - value)
}

fn doubt(map: bool) -> f64 {
    if map { search::MAP_TOLERANCE.0 } else { search::CUT_TOLERANCE.0 }
}

impl Requirement {
    /// The summary column of the margin, without `margin_`.
    pub fn name(&self) -> String {
        match self {
            Self::Column { metric, .. } => metric.name.to_owned(),
            Self::BudgetScale { .. } => BUDGET_SCALE.to_owned(),
            Self::Mask { index, .. } => format!("mask_{index}_db"),
        }
    }

    /// The directions of a mask.
    pub fn patch(&self, scan: &Scan) -> Option<Patch> {
        let Self::Mask { azimuth, elevation, .. } = self else { return None };
        let whole = scan.patch();
        Some(Patch {
            azimuth: azimuth.unwrap_or(whole.azimuth),
            elevation: elevation.unwrap_or(whole.elevation),
        })
    }

    pub fn check(&self, engine: &Engine, scan: &Scan, summary: &Summary, budget: Option<&Budget>) -> Finding {
        match self {
            Self::Column { metric, allowed } => {
                let worst = summary.worst.filter(|_| metric.searched);
                Finding {
                    margin: (metric.value)(summary).map(|value| inside(*allowed, value)),
                    bearing: worst.map(|worst| worst.bearing),
                    doubt: if metric.searched { doubt(scan.is_map()) } else { 0.0 },
                    unproven: worst.is_some_and(|worst| !worst.certified),
                }
            }
            Self::BudgetScale { allowed } => Finding {
                margin: budget.and_then(Budget::known_scale).map(|scale| inside(*allowed, scale)),
                ..Finding::default()
            },
            Self::Mask { max, .. } => {
                let region = Region::of(self.patch(scan).unwrap_or(scan.patch()), scan.broadside);
                let highest = search::supremum(engine, &region, None);
                Finding {
                    margin: highest
                        .and_then(|highest| summary.relative(highest.level))
                        .map(|level| max.0 - level),
                    bearing: highest.map(|highest| highest.bearing),
                    doubt: doubt(region.is_map()),
                    unproven: highest.is_some_and(|highest| !highest.certified),
                }
            }
        }
    }
}
