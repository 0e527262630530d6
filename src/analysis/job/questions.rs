//! What a study wants to know of a job.

use super::mask::{Component, Mask};
use super::requirement::Requirement;
use super::sampling::Sampling;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::metric::{Metric, Place};
use crate::array::Bearing;
use crate::array::errors::kind::ErrorKey;
use crate::engine::Side;
use crate::engine::adaptive::scene::Scene;
use crate::math::Decibels;

#[derive(Clone, Debug, Default)]
pub struct Questions {
    /// The groups of figures that `metrics` lists.
    pub listed: Vec<Group>,
    /// None if the study leaves it open.
    pub gain_at: Option<GainAt>,
    pub dbi: Dbi,
    /// What 0 dB is for levels; none if the study leaves it open.
    pub reference: Option<GainAt>,
    pub power: Option<Power>,
    /// Where the group `widths` measures, as an amplitude over the peak's; none for half power.
    pub width_level: Option<f64>,
    pub probes: Vec<Probe>,
    pub scene: Option<Scene>,
    pub backtrack: Vec<WorstCaseRequest>,
    pub monte_carlo: Option<Sampling>,
    pub masks: Vec<Mask>,
    pub requirements: Vec<Requirement>,
    /// The errors that a budget scales.
    pub budget: Vec<ErrorKey>,
}

#[derive(Clone, Copy, Debug)]
pub struct Probe {
    pub bearing: Bearing,
    pub component: Component,
}

/// What the design radiates, in dBm.
#[derive(Clone, Copy, Debug)]
pub enum Power {
    Total(Decibels),
    /// From the channel with the largest weight.
    PerChannel(Decibels),
}

/// Where gains are taken, or where the level is that others count from.
#[derive(Clone, Copy, Debug, PartialEq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum GainAt {
    Peak,
    Steering,
}

/// What dBi, and so an EIRP, rests on.
#[derive(Clone, Copy, Debug, Default, PartialEq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum Dbi {
    /// The level over that of the array's own mean power.
    #[default]
    Directivity,
    /// The level over the root of `Σ|w|²`, for elements whose level is a gain.
    Gain,
}

/// Where a worst case is sought.
#[derive(Clone, Copy, Debug)]
pub enum Target {
    Psll,
    Steering,
    At(Bearing),
    /// The witness of a group's guarantee.
    Figure(Group),
}

#[derive(Clone, Copy, Debug)]
pub struct WorstCaseRequest {
    pub aim: Target,
    pub side: Side,
}

impl Questions {
    pub fn adapts(&self) -> bool {
        self.scene
            .as_ref()
            .is_some_and(|scene| scene.adaptation.is_some())
    }

    /// The figures that requirements limit.
    pub fn required(&self) -> impl Iterator<Item = &'static Metric> {
        self.requirements.iter().filter_map(Requirement::metric)
    }

    /// The groups whose witnesses are backtracked.
    pub fn backtracked(&self) -> impl Iterator<Item = Group> {
        self.backtrack
            .iter()
            .filter_map(|request| match request.aim {
                Target::Figure(group) => Some(group),
                _ => None,
            })
    }

    /// Where gains are taken; none if the study leaves that open.
    pub fn chosen_gain_place(&self) -> Option<GainAt> {
        self.gain_at.or(self.reference)
    }

    /// Whether a requirement is on a figure that follows `gain_at`.
    pub fn requires_gain(&self) -> bool {
        self.required()
            .any(|metric| metric.measurand.place == Place::Gains)
    }

    /// Whether some figure that is asked for looks for a built array's beam wherever that goes.
    pub fn seeks_beam(&self) -> bool {
        let required = self.required().map(|metric| metric.group);
        self.listed
            .iter()
            .copied()
            .chain(self.backtracked())
            .chain(required)
            .any(|group| group.seeks_beam)
    }
}
