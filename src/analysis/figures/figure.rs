//! What a figure must say of itself. The planner, Monte Carlo, the self-check and the verdict know figures only through this.

use super::regions::Regions;
use super::samples::{Batch, LobeSorters, Samples};
use super::summary::{LevelsToward, Summary};
use crate::analysis::checkpoint_store::CheckpointStore;
use crate::analysis::job::Job;
use crate::analysis::job::questions::GainAt;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::metric::{Measurand, Metric, Scope};
use crate::analysis::notice::Notice;
use crate::analysis::search::directions::scan::Scan;
use crate::analysis::search::mainlobe::sidelobe_region::Lobes;
use crate::array::Vector;
use crate::engine::SystemEngine;
use crate::math::Decibels;
use crate::pattern::BuiltSystem;

pub trait Figure: Send + Sync {
    fn group(&self) -> Group;

    /// Each becomes a column of the summary, a key under `requirements`, and a line in a plot.
    fn columns(&self) -> Vec<Metric>;

    /// The figures whose results this one reads. A figure without needs may be worked out beside the others.
    fn needs(&self, _job: &Job) -> Vec<Group> {
        Vec::new()
    }

    /// The key that asks for the figure, if the job has one beside `metrics`, `backtrack` and a limit on a column.
    fn asked_by(&self, _job: &Job) -> Option<&'static str> {
        None
    }

    /// Whether the job gets the figure's bounds without asking.
    fn comes_unasked(&self, _job: &Job) -> bool {
        false
    }

    /// Whether a job with random arrays gets the figure's statistics without asking.
    fn is_sampled_unasked(&self, _job: &Job) -> bool {
        false
    }

    /// Why the job cannot have the figure, and the fix. The text follows the group's name in a sentence.
    fn refusal(&self, _job: &Job) -> Option<String> {
        None
    }

    /// What the planner should tell of a job that has the figure.
    fn advice(&self, _job: &Job) -> Option<Notice> {
        None
    }

    fn cost(&self, _job: &Job) -> Cost {
        Cost::default()
    }

    /// Sets the nominal value, the guarantees and what is reached, with any witness and warning. The summary already
    /// holds the results of the figure's [`Self::needs`].
    fn bound(&self, inputs: &Inputs, summary: &mut Summary);

    /// How to measure random arrays. Their values give the figure's statistics, and are held against its guarantees.
    fn measure<'a>(
        &self,
        _inputs: Inputs<'a>,
        _summary: &'a Summary,
        _sorters: &LobeSorters,
    ) -> Option<Measure<'a>> {
        None
    }
}

/// Sets a figure's measurands for each array of a batch. The samples already hold those of the figure's needs.
pub type Measure<'a> = Box<dyn Fn(&Batch, &mut Samples) + Sync + 'a>;

/// A measure that takes one value of each array alone.
pub fn each_array<'a>(
    measurand: Measurand,
    of: impl Fn(&BuiltSystem) -> f64 + Sync + 'a,
) -> Measure<'a> {
    Box::new(move |batch, samples| samples.set(measurand, batch.arrays.iter().map(&of)))
}

/// About how many seconds a figure takes on one core. No result depends on this.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    /// What no error changes, so that a budget does not repeat it.
    pub setup: f64,
    pub bounds: f64,
    pub a_sample: f64,
}

/// What a figure is asked of.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub job: &'a Job,
    pub engine: &'a SystemEngine,
    pub regions: &'a Regions,
    pub scope: Scope,
    /// The summary over the wider scan, which is worked out first.
    pub wider: Option<&'a Summary>,
    /// That of weights which were designed to be optimal.
    pub taper_gap: Option<Decibels>,
    pub progress: &'a dyn CheckpointStore,
}

impl<'a> Inputs<'a> {
    pub fn in_scope(self, scope: Scope) -> Self {
        Self { scope, ..self }
    }

    pub fn scan(&self) -> &'a Scan {
        let directions = &self.job.directions;
        directions
            .wider_scan()
            .filter(|_| self.scope == Scope::Wider)
            .unwrap_or(&directions.scan)
    }

    pub fn lobes(&self) -> &'a Lobes {
        self.regions
            .wider
            .as_ref()
            .filter(|_| self.scope == Scope::Wider)
            .unwrap_or(&self.regions.lobes)
    }

    pub fn gain_at(&self) -> GainAt {
        match self.scope {
            Scope::Steering => GainAt::Steering,
            Scope::Own | Scope::Wider => self.job.questions.gain_at.unwrap_or(GainAt::Peak),
        }
    }

    pub fn levels_toward(&self, direction: Vector) -> LevelsToward {
        LevelsToward {
            direction,
            levels: self.engine.levels_toward(direction),
        }
    }
}
