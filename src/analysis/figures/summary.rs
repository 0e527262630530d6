//! What a job's figures give for one set of tolerances, in one scope. Levels are amplitudes, with 1 the sum of the
//! weights' magnitudes.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric};
use crate::analysis::notice::Notice;
use crate::analysis::search::directions::region::Highest;
use crate::array::system::SystemErrors;
use crate::array::{Bearing, Vector};
use crate::engine::Levels;
use crate::interval::Interval;
use crate::math::{Complex, Decibels};

/// The name of a measurand or of a group, which a checkpoint can hold.
pub type Name = Cow<'static, str>;

/// The numbers of the summary's columns, in the columns' own units.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Values(Vec<(Name, Claim, f64)>);

impl Values {
    pub fn get(&self, measurand: Measurand, claim: Claim) -> Option<f64> {
        let found = self
            .0
            .iter()
            .rfind(|(name, own, _)| *own == claim && name == measurand.name);
        found.map(|(.., value)| *value)
    }

    pub fn of(&self, metric: &Metric) -> Option<f64> {
        self.get(metric.measurand, metric.claim)
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct LevelsToward {
    pub direction: Vector,
    pub levels: Levels,
}

/// The amplitude that 0 dBi stands for in a mask.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Isotropic {
    pub nominal: f64,
    /// Holds that of every permitted array.
    pub range: Interval,
}

/// How the search behind a guarantee ended.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct SearchEnd {
    /// How far the guarantee could move if the search were repeated.
    pub tolerance: f64,
    /// The search ran out of effort. The guarantee holds, but may be far from what errors reach.
    pub is_loose: bool,
    /// Where the level that counts is reached.
    pub bearing: Option<Bearing>,
}

/// A direction in which a guarantee rests on the level staying within limits. The self-check holds every array to that.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BoundedLevel {
    /// What messages call the bound.
    pub name: Name,
    pub direction: Vector,
    pub allowed: Interval,
}

/// The errors behind a reached figure, and the direction that the figure is taken in.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Witness {
    pub direction: Vector,
    pub errors: SystemErrors,
    /// If the array with these errors has weights of its own.
    pub adapted: Option<Adapted>,
}

impl Witness {
    pub fn new(direction: Vector, errors: SystemErrors) -> Self {
        Self {
            direction,
            errors,
            adapted: None,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Adapted {
    /// What each channel is multiplied by, at each frequency.
    pub channels: Vec<Vec<Complex>>,
    /// No array's own weights give a lower level in the witness's direction.
    pub least_level: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Summary {
    /// The levels at the nominal peak.
    pub peak: Levels,
    /// The levels that ratios count from: at the nominal peak, in the steering direction or at the focus.
    pub reference: Levels,
    /// What one figure finds and others need: the highest upper bound among the sidelobes, if there are any; the beam's
    /// peak in two dimensions; the place where gains are taken; and 0 dBi.
    pub worst: Option<Highest>,
    pub beam_peak: Option<LevelsToward>,
    pub gain_place: Option<LevelsToward>,
    pub isotropic: Option<Isotropic>,
    pub values: Values,
    pub bounded_levels: Vec<BoundedLevel>,
    pub warnings: Vec<Notice>,
    searches: Vec<(Name, SearchEnd)>,
    witnesses: Vec<(Name, Witness)>,
}

impl Summary {
    pub fn new(peak: Levels, reference: Levels) -> Self {
        Self {
            peak,
            reference,
            ..Self::default()
        }
    }

    /// Fills a column. A column without a value stays empty.
    pub fn set(&mut self, measurand: Measurand, claim: Claim, value: impl Into<Option<f64>>) {
        self.values.0.extend(
            value
                .into()
                .map(|value| (measurand.name.into(), claim, value)),
        );
    }

    pub fn set_search(&mut self, measurand: Measurand, end: SearchEnd) {
        self.searches.push((measurand.name.into(), end));
    }

    /// How the search behind this column ended, if the column is a guarantee that comes from a search.
    pub fn search_of(&self, metric: &Metric) -> Option<SearchEnd> {
        let found = self
            .searches
            .iter()
            .find(|(name, _)| name == metric.measurand.name);
        found
            .filter(|_| matches!(metric.claim, Claim::Guarantee(_)))
            .map(|(_, end)| *end)
    }

    pub fn set_witness(&mut self, group: Group, witness: Witness) {
        self.witnesses.push((group.name.into(), witness));
    }

    pub fn witness(&self, group: Group) -> Option<&Witness> {
        self.witnesses
            .iter()
            .find(|(name, _)| name == group.name)
            .map(|(_, witness)| witness)
    }

    /// Says that a guarantee rests on every array's level in this direction being among those allowed.
    pub fn rests_on(&mut self, name: &'static str, direction: Vector, allowed: Interval) {
        self.bounded_levels.push(BoundedLevel {
            name: name.into(),
            direction,
            allowed,
        });
    }

    /// Takes in what another figure has found.
    pub fn include(&mut self, other: Self) {
        self.worst = self.worst.or(other.worst);
        self.beam_peak = self.beam_peak.or(other.beam_peak);
        self.gain_place = self.gain_place.or(other.gain_place);
        self.isotropic = self.isotropic.or(other.isotropic);
        self.values.0.extend(other.values.0);
        self.bounded_levels.extend(other.bounded_levels);
        self.warnings.extend(other.warnings);
        self.searches.extend(other.searches);
        self.witnesses.extend(other.witnesses);
    }

    /// In dB relative to the nominal reference level.
    pub fn relative(&self, level: f64) -> f64 {
        decibels(level / self.reference.nominal)
    }
}

pub fn decibels(amplitude: f64) -> f64 {
    Decibels::of(amplitude).0
}
