//! One figure of the summary: what it claims, and where its value comes from.

use super::group::Group;
use super::meaning::ColumnUnit::{self, Dbi, Degrees};
use super::meaning::ZeroDb::{self, NominalPeak, SummedWeights};
use super::meaning::{ANGLE_ERROR, GAIN_LOSS, POINTING_ERROR};
use super::meaning::{Meaning, PSLL};
use crate::analysis::figures::merits::MeritInputs;
use crate::analysis::figures::summary::Summary;
use crate::analysis::judge::monte_carlo::outcome::ArrayFigures;
use crate::engine::{Side, SystemEngine};

type Compute = fn(&SystemEngine, &MeritInputs) -> Option<f64>;

/// What a figure says of the arrays that are built.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Claim {
    /// No permitted errors take the quantity past the figure, on this side.
    Guarantee(Side),
    /// The study's share of random arrays stays within the figure, on this side.
    Yield(Side),
    /// Half of the random arrays lie on each side of the figure.
    Median,
    /// At least this share of random arrays meets all the statistical requirements.
    JointYield,
    /// It is the quantity of the array without errors.
    Nominal,
    /// It is the quantity of an array with permitted errors.
    Reached,
    /// It is an estimate, a direction or a flag.
    Nothing,
}

/// The search that a figure comes from, which gives its tolerance and its direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FoundBy {
    SidelobeSearch,
    PointingSearch,
}

type OfJob = Box<dyn Fn(&Summary) -> Option<f64> + Send + Sync>;

type OfArray = fn(&ArrayFigures, &Summary) -> Option<f64>;

pub struct Metric {
    pub name: String,
    pub meaning: Meaning,
    pub claim: Claim,
    /// None for a figure that every job has.
    pub group: Option<Group>,
    pub found_by: Option<FoundBy>,
    /// Its values are 1 for yes and 0 for no.
    pub is_flag: bool,
    /// It is usually below the peak, so a positive limit is likely a slip.
    pub is_below_peak: bool,
    /// It is taken in the direction that `gain_at` names.
    pub follows_gain_at: bool,
    /// None for a statistic.
    pub(super) of_job: Option<OfJob>,
    /// For a figure that works itself out, in place of reading the summary.
    pub compute: Option<Compute>,
    /// The same quantity of one random array.
    pub of_array: Option<OfArray>,
}

impl std::fmt::Debug for Metric {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.name)
    }
}

impl Metric {
    pub fn value(&self, summary: &Summary) -> Option<f64> {
        match &self.of_job {
            Some(of_job) => of_job(summary),
            None => summary.statistics.get(self.name.as_str()).copied(),
        }
    }

    pub fn is_psll(&self) -> bool {
        self.meaning.is_psll()
    }

    /// Whether both figures measure one thing on one scale, so that they can be compared.
    pub fn is_comparable_with(&self, other: &Self) -> bool {
        let [own, other] = [self, other].map(|metric| &metric.meaning);
        own.quantity.is_some() && own.quantity == other.quantity && own.zero_db == other.zero_db
    }

    /// The name of the same figure over a wider scan.
    pub fn name_over_wider_scan(&self) -> String {
        let suffix = self.meaning.unit.suffix();
        let stem = self.name.strip_suffix(suffix).unwrap_or(&self.name);
        format!("{stem}_all{suffix}")
    }

    pub fn of_job(
        &mut self,
        value: impl Fn(&Summary) -> Option<f64> + Send + Sync + 'static,
    ) -> &mut Self {
        self.of_job = Some(Box::new(value));
        self
    }

    /// The figure is worked out once for each set of tolerances, if its group is asked for.
    pub fn computed_by(&mut self, compute: Compute) -> &mut Self {
        let name = self.name.clone();
        self.compute = Some(compute);
        self.of_job(move |summary| summary.merits.computed.get(&name).copied())
    }

    pub fn of_array(&mut self, value: OfArray) -> &mut Self {
        self.of_array = Some(value);
        self
    }

    pub fn relative_to(&mut self, zero_db: ZeroDb) -> &mut Self {
        self.meaning.zero_db = Some(zero_db);
        self
    }

    pub fn found_by(&mut self, search: FoundBy) -> &mut Self {
        self.found_by = Some(search);
        self
    }

    pub fn headline(&mut self) -> &mut Self {
        self.meaning.is_headline = true;
        self
    }

    pub fn in_group(&mut self, group: Group) -> &mut Self {
        self.group = Some(group);
        self
    }
}

/// What some figures measure, and all that they have in common.
#[derive(Clone, Default)]
pub struct Measurand {
    /// In words; empty for a figure that stands alone.
    pub quantity: String,
    pub unit: ColumnUnit,
    pub zero_db: Option<ZeroDb>,
    pub group: Option<Group>,
    pub plot: Option<String>,
    pub is_below_peak: bool,
    pub follows_gain_at: bool,
}

impl Measurand {
    pub fn new(quantity: &str, unit: ColumnUnit) -> Self {
        Self {
            quantity: quantity.to_owned(),
            unit,
            ..Self::default()
        }
    }

    pub fn level(quantity: &str, zero_db: ZeroDb) -> Self {
        Self {
            zero_db: Some(zero_db),
            is_below_peak: zero_db != SummedWeights,
            ..Self::new(quantity, ColumnUnit::Decibels)
        }
    }

    pub fn in_group(self, group: Group) -> Self {
        Self {
            group: Some(group),
            ..self
        }
    }

    pub fn plotted_as(self, plot: &str) -> Self {
        Self {
            plot: Some(plot.to_owned()),
            ..self
        }
    }

    pub fn following_gain_at(self) -> Self {
        Self {
            follows_gain_at: true,
            ..self
        }
    }

    pub fn psll() -> Self {
        Self::level(PSLL, NominalPeak)
    }

    pub fn directivity() -> Self {
        Self::new("directivity", Dbi)
            .in_group(Group::Directivity)
            .plotted_as("array_directivity")
            .following_gain_at()
    }

    pub fn gain_loss() -> Self {
        Self {
            zero_db: Some(ZeroDb::DesignedPeak),
            ..Self::new(GAIN_LOSS, ColumnUnit::Decibels).following_gain_at()
        }
    }

    pub fn angle_error() -> Self {
        Self::new(ANGLE_ERROR, Degrees)
            .in_group(Group::Pointing)
            .plotted_as("angle_error")
    }

    pub fn pointing_error() -> Self {
        Self::new(POINTING_ERROR, Degrees)
            .in_group(Group::Pointing)
            .plotted_as("pointing_error")
    }
}
