//! What a figure must say of itself. The planner, Monte Carlo, the self-check and the verdict know figures only through this.

use super::reference::Reference;
use super::regions::Regions;
use super::samples::{Batch, LobeSorters, Samples};
use super::summary::{LevelsToward, Summary};
use crate::analysis::checkpoint_store::CheckpointStore;
use crate::analysis::job::Job;
use crate::analysis::job::mask::Component;
use crate::analysis::job::questions::GainAt;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::metric::{Measurand, Metric, Scope};
use crate::analysis::notice::Notice;
use crate::analysis::search::directions::scan::Scan;
use crate::analysis::search::mainlobe::sidelobe_region::Lobes;
use crate::array::system::System;
use crate::array::{Design, Vector};
use crate::engine::{Side, SystemEngine};
use crate::math::{Decibels, Metres};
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

    /// Sets the nominal value and the guarantees, with any warning. The summary already
    /// holds the results of the figure's [`Self::needs`].
    fn bound(&self, inputs: &Inputs, summary: &mut Summary);

    /// Sets what a witness reaches of each guarantee, unless [`Self::bound`] has done so. The values must come from the plain
    /// sum of an array with permitted errors.
    fn reach(&self, _inputs: &Inputs, _summary: &mut Summary) {}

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
    pub reference: &'a Reference,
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

    pub fn of_component(self, component: Component) -> Self {
        Self {
            engine: component.engine(self.engine),
            ..self
        }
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
            Scope::Own | Scope::Wider => self
                .job
                .questions
                .chosen_gain_place()
                .unwrap_or(GainAt::Peak),
        }
    }

    /// Where the level is that ratios count from.
    pub fn level_reference(&self) -> GainAt {
        match self.job.questions.reference {
            Some(chosen) => chosen,
            None if self.scope == Scope::Steering && self.reference.level_shortfall.is_some() => {
                GainAt::Steering
            }
            None => GainAt::Peak,
        }
    }

    /// That place's direction.
    pub fn reference_direction(&self) -> Vector {
        let beam = &self.lobes().beam;
        match self.level_reference() {
            GainAt::Peak => beam.peak.direction(),
            GainAt::Steering => beam.aim,
        }
    }

    /// The focus and the scan's range, if ratios count from a focus that is not on the scan.
    pub fn focus_as_reference(&self) -> Option<(Metres, Metres)> {
        self.job
            .focus_off_scan()
            .zip(self.job.receiver().range)
            .filter(|_| self.level_reference() == GainAt::Steering)
    }

    /// The array with the permitted errors that come nearest to a bound in this direction.
    pub fn witness(&self, direction: Vector, side: Side) -> Option<System<Design>> {
        Some(
            self.engine
                .nominal()
                .built(&self.engine.witness(direction, side)?),
        )
    }

    /// That array's level there, by the plain sum.
    pub fn reached(&self, direction: Vector, side: Side) -> Option<f64> {
        Some(self.witness(direction, side)?.level(direction))
    }

    pub fn levels_toward(&self, direction: Vector) -> LevelsToward {
        LevelsToward {
            direction,
            levels: self.engine.levels_toward(direction),
        }
    }
}
