//! What a specification asks of a job. [`super::verdict`] says whether it is met.

use super::merits::Group;
use super::metrics::Metric;
use crate::interval::Interval;

pub const BUDGET_SCALE: &str = "budget_scale";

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
    /// The group of the column that it limits.
    pub fn group(&self) -> Option<Group> {
        if let Self::Column { metric, .. } = self {
            metric.group
        } else {
            None
        }
    }
    /// The summary column of the margin, without `margin_`.
    pub fn name(&self) -> String {
        match self {
            Self::Column { metric, .. } => metric.name.clone(),
            Self::WiderColumn { metric, .. } => metric.name.replace("_db", "_all_db"),
            Self::BudgetScale { .. } => BUDGET_SCALE.to_owned(),
            Self::Mask(index) => format!("mask_{index}_db"),
        }
    }
}
