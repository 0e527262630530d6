//! What a specification asks of a job. [`crate::analysis::judge::verdict`] says whether it is met.

use super::mask::{Mask, MaskScope};

use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::{Basis, ColumnUnit, Meaning};
use crate::analysis::metrics::metric::{Claim, Metric, Scope};
use crate::engine::Side;
use crate::interval::Interval;

pub const BUDGET_SCALE: &str = "budget_scale";

/// An end of `allowed` that the study leaves open is infinite.
#[derive(Clone, Copy, Debug)]
pub enum Requirement {
    Column {
        metric: &'static Metric,
        allowed: Interval,
        scope: Scope,
    },
    BudgetScale {
        allowed: Interval,
    },
    /// With its place among the job's masks.
    Mask {
        index: usize,
        mask: Mask,
    },
}

/// Whether the study sets the limit that a figure which bounds this side can answer for.
fn limits_side(allowed: Interval, side: Side) -> bool {
    match side {
        Side::Upper => allowed.hi().is_finite(),
        Side::Lower => allowed.lo().is_finite(),
    }
}

impl Requirement {
    pub fn metric(&self) -> Option<&'static Metric> {
        if let Self::Column { metric, .. } = self {
            Some(metric)
        } else {
            None
        }
    }

    /// The side that the study limits although the column bounds the other, as with a `max` on the least EIRP.
    pub fn unbounded_side(&self) -> Option<Side> {
        let Self::Column {
            metric, allowed, ..
        } = *self
        else {
            return None;
        };
        let other = match metric.meaning.bounds? {
            Side::Upper => Side::Lower,
            Side::Lower => Side::Upper,
        };
        (!metric.is_flag && limits_side(allowed, other)).then_some(other)
    }

    /// The group of the column that it limits.
    pub fn group(&self) -> Option<Group> {
        Some(self.metric()?.group)
    }

    pub fn is_over_wider_scan(&self) -> bool {
        match self {
            Self::Column { scope, .. } => *scope == Scope::Wider,
            Self::Mask { mask, .. } => mask.reach != MaskScope::Scan,
            Self::BudgetScale { .. } => false,
        }
    }

    /// Whether it is judged over the job's wider scan, and not over the sphere.
    pub fn needs_wider_scan(&self) -> bool {
        self.is_over_wider_scan()
            && !matches!(self, Self::Mask { mask, .. } if mask.reach == MaskScope::Sphere)
    }

    /// A budget scales the errors under fixed weights, so a taper's gap has no say in it.
    pub fn drives_budget(&self) -> bool {
        !matches!(self, Self::BudgetScale { .. })
            && self.group().is_none_or(|group| group.depends_on_errors)
    }

    /// Whether each random array meets or misses it on its own.
    pub fn is_on_each_array(&self) -> bool {
        match *self {
            Self::Column { metric, .. } => matches!(metric.claim, Claim::Yield(_)),
            Self::Mask { mask, .. } => mask.is_statistical,
            Self::BudgetScale { .. } => false,
        }
    }

    /// What meeting it says of the arrays that are built. An upper bound that lies above a `min` says nothing.
    /// `all` are the job's requirements, which drive its budget.
    pub fn basis(&self, all: &[Self]) -> Basis {
        match *self {
            Self::Mask { mask, .. } if mask.is_statistical => Basis::Statistic,
            Self::Mask { .. } => Basis::Guarantee,
            Self::BudgetScale { allowed } if limits_side(allowed, Side::Lower) => budget_basis(all),
            Self::BudgetScale { .. } => Basis::Nominal,
            Self::Column {
                metric, allowed, ..
            } => match metric.claim {
                Claim::Guarantee(side)
                    if !limits_side(allowed, side) || self.unbounded_side().is_some() =>
                {
                    Basis::Nominal
                }
                _ => metric.meaning.basis.unwrap_or(Basis::Nominal),
            },
        }
    }

    /// The summary column of the margin, without `margin_`.
    pub fn name(&self) -> String {
        match self {
            Self::Column {
                metric,
                scope: Scope::Wider,
                ..
            } => metric.name_over_wider_scan(),
            Self::Column { metric, .. } => metric.name.clone(),
            Self::BudgetScale { .. } => BUDGET_SCALE.to_owned(),
            Self::Mask { mask, .. } => format!("{}_db", mask.stem()),
        }
    }

    /// The meaning of what it limits.
    pub fn meaning(&self) -> Meaning {
        match self {
            Self::Column {
                metric,
                scope: Scope::Wider,
                ..
            } => Meaning {
                label: format!("{} beyond the scan", metric.meaning.label),
                ..metric.meaning.clone()
            },
            Self::Column { metric, .. } => metric.meaning.clone(),
            Self::BudgetScale { .. } => Meaning::new("budget scale", ColumnUnit::None),
            Self::Mask { mask, .. } => Meaning::new(mask.to_string(), ColumnUnit::Decibels),
        }
    }
}

/// A budget has the weakest basis of the requirements that drive it.
pub fn budget_basis(requirements: &[Requirement]) -> Basis {
    let drivers = requirements
        .iter()
        .filter(|requirement| requirement.drives_budget());
    drivers
        .map(|requirement| requirement.basis(requirements))
        .max()
        .unwrap_or(Basis::Nominal)
}
