//! What a specification asks of a job. [`super::verdict`] says whether it is met.

use super::mask::Mask;
use super::merits::Group;
use super::metrics::{Kind, Metric};
use crate::interval::Interval;

pub const BUDGET_SCALE: &str = "budget_scale";

/// What meeting a requirement says of the arrays that are built, from the most to the least.
#[derive(
    Clone, Copy, Debug, PartialEq, PartialOrd, Eq, Ord, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Basis {
    Guarantee,
    Statistic,
    /// It is a figure of one array, or an estimate.
    Nominal,
}

impl Basis {
    pub fn word(self) -> &'static str {
        match self {
            Self::Guarantee => "guarantee",
            Self::Statistic => "statistic",
            Self::Nominal => "nominal",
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
    /// The group of the column that it limits.
    pub fn group(&self) -> Option<Group> {
        if let Self::Column { metric, .. } = self {
            metric.group
        } else {
            None
        }
    }

    /// A budget scales the errors under fixed weights, so a taper's gap has no say in it.
    pub fn drives_budget(&self) -> bool {
        !matches!(self, Self::BudgetScale { .. }) && self.group() != Some(Group::Optimal)
    }

    /// `masks` are the job's.
    pub fn basis(&self, masks: &[Mask]) -> Basis {
        match self {
            Self::Mask(index) if masks[*index].is_statistical => Basis::Statistic,
            Self::Mask(_) | Self::BudgetScale { .. } => Basis::Guarantee,
            Self::Column { metric, allowed } | Self::WiderColumn { metric, allowed } => {
                let says = |words: [&str; 2]| words.iter().any(|word| metric.name.contains(word));
                let from_above = metric.kind == Kind::SearchedPsll || says(["_max_", "_upper_"]);
                match () {
                    () if metric.group.is_some_and(Group::is_statistical) => Basis::Statistic,
                    () if from_above && allowed.hi().is_finite() => Basis::Guarantee,
                    () if says(["_min_", "_lower_"]) && allowed.lo().is_finite() => {
                        Basis::Guarantee
                    }
                    () if metric.kind == Kind::Certified => Basis::Guarantee,
                    () => Basis::Nominal,
                }
            }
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
