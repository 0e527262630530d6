//! What a specification asks of a job. [`super::verdict`] says whether it is met.

use super::chart::Patch;
use super::scan::Scan;
use super::summary::Metric;
use crate::interval::{Decibels, Degrees, Interval};

pub const BUDGET_SCALE: &str = "budget_scale";

/// A limit on the upper bound, relative to the nominal peak. A range that is left out is the
/// scan's.
#[derive(Clone, Copy, Debug)]
pub struct Mask {
    pub azimuth: Option<Interval<Degrees>>,
    pub elevation: Option<Interval<Degrees>>,
    pub max: Decibels,
}

impl Mask {
    pub fn patch(&self, scan: &Scan) -> Patch {
        let whole = scan.patch();
        Patch {
            azimuth: self.azimuth.unwrap_or(whole.azimuth),
            elevation: self.elevation.unwrap_or(whole.elevation),
        }
    }
}

/// An end of `allowed` that the study leaves open is infinite.
#[derive(Clone, Copy, Debug)]
pub enum Requirement {
    Column {
        metric: &'static Metric,
        allowed: Interval,
    },
    /// The same over the job's wider scan.
    WiderColumn {
        metric: &'static Metric,
        allowed: Interval,
    },
    BudgetScale {
        allowed: Interval,
    },
    /// The job's mask with this index.
    Mask(usize),
}

impl Requirement {
    /// The summary column of the margin, without `margin_`.
    pub fn name(&self) -> String {
        match self {
            Self::Column { metric, .. } => metric.name.to_owned(),
            Self::WiderColumn { metric, .. } => metric.name.replace("_db", "_all_db"),
            Self::BudgetScale { .. } => BUDGET_SCALE.to_owned(),
            Self::Mask(index) => format!("mask_{index}_db"),
        }
    }
}
