//! A requirement as the manifest stores it, and the names of its columns.

use serde::{Deserialize, Serialize};

use crate::analysis::Job;
use crate::analysis::job::mask::{Mask, MaskUnit, MaskZone};
use crate::analysis::job::requirement::Requirement;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::{Basis, ColumnUnit, Meaning};
use crate::analysis::metrics::metric::{Place, Scope};
use crate::engine::Side;

/// A requirement as the first job that has it states it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Required {
    /// As [`Requirement::name`].
    pub name: String,
    /// The weakest in any job.
    pub basis: Basis,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// A mask's limits, in words.
    #[serde(default)]
    pub mask: Option<String>,
    #[serde(default)]
    pub is_off_axis: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_in_metres: bool,
    /// That of the figure or mask that is limited.
    #[serde(default)]
    pub meaning: Meaning,
    /// How the names of a mask's columns start.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mask_stem: Option<String>,
    /// The column of the same figure in the steering direction, where the limit may have to hold there too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at_steering: Option<String>,
    /// The column of what the yield meets on the side that the required column does not bound.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub other_tail: Option<String>,
    /// It is the second copy of a requirement, for the directions beyond the scan.
    #[serde(default)]
    pub is_over_wider_scan: bool,
    /// A mask's unit and side, if all jobs agree on them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mask_form: Option<MaskForm>,
    /// A probe's direction, in words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub direction: Option<String>,
    /// That of the figure that is limited.
    #[serde(skip)]
    pub(super) group: Option<Group>,
}

/// What a mask's limits are in, and which bound they limit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct MaskForm {
    pub unit: ColumnUnit,
    pub side: Side,
}

impl MaskForm {
    fn of(mask: &Mask) -> Self {
        let unit = match mask.unit {
            MaskUnit::BelowPeak => ColumnUnit::Decibels,
            MaskUnit::Dbi => ColumnUnit::Dbi,
            MaskUnit::Dbm => ColumnUnit::Dbm,
        };
        Self {
            unit,
            side: mask.side,
        }
    }
}

fn limits_in_words(mask: &Mask) -> String {
    let [first, last] = mask.limits.map(|limit| limit.0);
    let end = if mask.side == Side::Upper {
        "max"
    } else {
        "min"
    };
    let (unit, end) = (
        MaskForm::of(mask).unit.symbol(),
        format!("{}{end}", mask.component.adjective()),
    );
    if first == last {
        format!("{end} {first} {unit}")
    } else {
        format!("{end} {first} to {last} {unit}")
    }
}

impl Required {
    pub(super) fn of(requirement: &Requirement, job: &Job) -> Self {
        let ([min, max], mask) = match requirement {
            Requirement::Column { allowed, .. } | Requirement::BudgetScale { allowed } => (
                allowed.ends().map(|end| end.is_finite().then_some(end)),
                None,
            ),
            Requirement::Mask { mask, .. } => ([None; 2], Some(mask)),
        };
        let may_hold_twice = requirement
            .metric()
            .filter(|metric| metric.also_in == Some(Scope::Steering))
            .is_some_and(|metric| match metric.measurand.place {
                Place::Gains => job.questions.chosen_gain_place().is_none(),
                Place::Probe(_) => job.questions.reference.is_none(),
                _ => job.focus_off_scan().is_some(),
            });
        Self {
            name: requirement.name(),
            mask: mask.map(limits_in_words),
            mask_stem: mask.map(Mask::stem),
            mask_form: mask.map(MaskForm::of),
            direction: None,
            group: requirement.group(),
            is_in_metres: job.directions.scan.plane.is_some(),
            is_off_axis: mask.is_some_and(|mask| matches!(mask.zone, MaskZone::OffAxis(_))),
            basis: requirement.basis(&job.questions.requirements),
            meaning: requirement.meaning(),
            at_steering: may_hold_twice.then(|| format!("steering_{}", requirement.name())),
            other_tail: requirement
                .unbounded_side()
                .filter(|_| requirement.is_on_each_array())
                .map(|_| format!("other_tail_{}", requirement.name())),
            is_over_wider_scan: requirement.is_over_wider_scan(),
            min,
            max,
        }
    }

    /// The column of what the figure counts from, in words.
    pub fn reading_column(&self) -> String {
        format!("meaning_{}", self.name)
    }

    /// The column of the margin that a guarantee's witness has, or a statistic's best estimate.
    pub fn second_margin_column(&self) -> Option<String> {
        let word = match self.basis {
            Basis::Guarantee => "reached",
            Basis::Statistic => "estimated",
            Basis::Nominal => return None,
        };
        Some(
            self.mask_column(&format!("{word}_margin_db"))
                .unwrap_or(format!("{word}_margin_{}", self.name)),
        )
    }

    pub fn margin_column(&self) -> String {
        format!("margin_{}", self.name)
    }

    /// The name of one of a mask's columns, such as that of its `azimuth_deg`.
    pub fn mask_column(&self, ending: &str) -> Option<String> {
        Some(format!("{}_{ending}", self.mask_stem.as_ref()?))
    }
}
