//! The registry of the summary's figures. Each is declared once, in a file of [`declared`], with its meaning.
//!
//! From its entry a figure becomes a column, a key under `requirements`, a line in a plot, and part of
//! the job's check of itself. A statistic needs only its value for one random array.

use std::sync::LazyLock;

use super::declared;
use super::group::Group;
use super::meaning::ColumnUnit::Degrees;
use super::meaning::{Basis, Meaning, Purpose};
use super::metric::{Claim, Measurand, Metric};
use crate::analysis::figures::beamwidth::Beamwidths;
use crate::analysis::figures::summary::Summary;
use crate::engine::Side::{Lower, Upper};
use crate::math::Decibels;

pub const CERTIFIED: &str = "psll_certified";
pub const CONVERGED: &str = "psll_converged";
pub const JOINT_YIELD: &str = "joint_yield_pct";

#[derive(Default)]
pub struct Registry(Vec<Metric>);

pub fn decibels(amplitude: f64) -> Option<f64> {
    Some(Decibels::of(amplitude).0)
}

impl Registry {
    pub fn add(&mut self, name: &str, label: &str, of: &Measurand, claim: Claim) -> &mut Metric {
        let (basis, bounds) = match claim {
            Claim::Guarantee(side) => (Basis::Guarantee, Some(side)),
            Claim::Yield(side) => (Basis::Statistic, Some(side)),
            Claim::JointYield => (Basis::Statistic, Some(Lower)),
            Claim::Median => (Basis::Statistic, None),
            Claim::Nominal | Claim::Reached | Claim::Nothing => (Basis::Nominal, None),
        };
        self.0.push_mut(Metric {
            name: name.to_owned(),
            meaning: Meaning {
                zero_db: of.zero_db,
                basis: Some(basis),
                bounds,
                quantity: Some(of.quantity.clone()).filter(|quantity| !quantity.is_empty()),
                plot: of.plot.clone().filter(|_| claim != Claim::Reached),
                is_headline: basis == Basis::Statistic,
                ..Meaning::new(label, of.unit)
            },
            claim,
            group: of.group,
            found_by: None,
            is_flag: false,
            is_below_peak: of.is_below_peak,
            follows_gain_at: of.follows_gain_at,
            of_job: None,
            compute: None,
            of_array: None,
        })
    }

    /// The columns `{stem}_azimuth_deg` and `{stem}_elevation_deg`.
    pub fn direction(
        &mut self,
        stem: &str,
        label: &str,
        group: Option<Group>,
        of: fn(&Summary) -> Option<crate::array::Bearing>,
    ) {
        let angle = Measurand {
            group,
            ..Measurand::new("", Degrees)
        };
        self.add(
            &format!("{stem}_azimuth_deg"),
            &format!("{label} azimuth"),
            &angle,
            Claim::Nothing,
        )
        .of_job(move |job| Some(of(job)?.azimuth.0));
        self.add(
            &format!("{stem}_elevation_deg"),
            &format!("{label} elevation"),
            &angle,
            Claim::Nothing,
        )
        .of_job(move |job| Some(of(job)?.elevation.0))
        .meaning
        .purpose = Purpose::Elevation;
    }

    /// The nominal width `{stem}_deg`, and its two guarantees.
    pub fn widths(
        &mut self,
        stem: &str,
        width: &Measurand,
        of: fn(&Summary) -> Option<Beamwidths>,
    ) {
        let words = &width.quantity;
        self.add(&format!("{stem}_deg"), words, width, Claim::Nominal)
            .of_job(move |job| Some(of(job)?.nominal?.0))
            .meaning
            .is_headline = width.group == Some(Group::Widths);
        self.add(
            &format!("{stem}_min_deg"),
            &format!("least {words}"),
            width,
            Claim::Guarantee(Lower),
        )
        .of_job(move |job| Some(of(job)?.least?.0));
        self.add(
            &format!("{stem}_max_deg"),
            &format!("greatest {words}"),
            width,
            Claim::Guarantee(Upper),
        )
        .of_job(move |job| Some(of(job)?.greatest?.0));
    }
}

/// In the order of the summary's columns.
pub static METRICS: LazyLock<Vec<Metric>> = LazyLock::new(|| {
    let mut registry = Registry::default();
    for declare in [
        declared::sidelobes::declare,
        declared::beam::declare,
        declared::reached_sidelobe::declare,
        declared::beam::declare_peak,
        declared::gains::declare,
        declared::gains::declare_gain,
        declared::gains::declare_eirp,
        declared::gains::declare_loss,
        declared::pointing::declare,
        declared::widths::declare,
        declared::integrated::declare,
        declared::probes::declare,
        declared::statistics::declare,
    ] {
        declare(&mut registry);
    }
    registry.0
});

pub fn find(name: &str) -> Option<&'static Metric> {
    METRICS.iter().find(|metric| metric.name == name)
}
