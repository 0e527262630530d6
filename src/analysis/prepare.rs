//! What all parts of a job need, worked out once: its weights, lobes, certified figures and worst
//! cases.
//!
//! A [`Preparation`] is plain data, so a checkpoint can hold it. [`Prepared`] adds the engine,
//! which is quick to make again.

use serde::{Deserialize, Serialize};

use super::Job;
use super::checkpoint_store::CheckpointStore;
use super::error::JobError;
use super::figures::backtrack::{self, WorstCase};
use super::figures::job_figures::{Figures, Regions};
use super::monte_carlo::draw::DrawnFactors;
use super::synthesis::designed::{self, Designed};
use crate::array::Design;
use crate::engine::{Engine, Unsupported};
use crate::math::Degrees;
use crate::pattern::Nominal;

/// What rests on the job having a beam.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Searched {
    pub regions: Regions,
    pub figures: Figures,
    pub cases: Vec<WorstCase>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Preparation {
    /// As in [`Design`].
    weights: Vec<f64>,
    phases: Vec<Degrees>,
    pub designed: Option<Designed>,
    /// A job without a beam still has its patterns.
    pub searched: Result<Searched, JobError>,
}

/// A job that is ready to be evaluated in parts.
pub struct Prepared {
    pub job: Job,
    pub engine: Engine,
    pub preparation: Preparation,
    /// The array of each worst case, as built.
    pub built: Vec<Nominal>,
    pub(super) drawn: DrawnFactors,
}

fn with_weights(mut job: Job, designed: Option<&Designed>) -> Job {
    if let Some(designed) = designed {
        job.spec.taper = designed::taper_of(&designed.weights);
    }
    job
}

impl Prepared {
    /// `designed` are the weights of a job that does not give its own.
    pub fn new(
        job: Job,
        designed: Option<Designed>,
        progress: &dyn CheckpointStore,
    ) -> Result<Self, Unsupported> {
        progress.stage("finding the beam");
        let job = with_weights(job, designed.as_ref());
        let design = Design::new(&job.spec);
        // The regions need no errors, so they need not wait for the engine.
        let (engine, regions) = rayon::join(
            || Engine::new(design.clone(), job.tolerances.clone(), job.method),
            || Regions::new(&job, &Nominal::new(&design)),
        );
        let engine = engine?;
        let searched = regions.map(|regions| {
            let mut figures = Figures::new(&job, &engine, &regions, &job.groups, progress);
            figures.summary.taper_gap = designed.as_ref().and_then(|designed| designed.gap);
            let found = backtrack::Targets {
                summary: &figures.summary,
                witnesses: &figures.witnesses,
                aim: regions.lobes.beam.aim,
            };
            let cases = backtrack::worst_cases(&engine, &job.backtrack, &found);
            Searched {
                regions,
                figures,
                cases,
            }
        });
        let Design {
            weights, phases, ..
        } = design;
        Ok(Self::with(
            job,
            engine,
            Preparation {
                weights,
                phases,
                designed,
                searched,
            },
        ))
    }

    /// From the preparation that [`Self::new`] made of the same job.
    pub fn resume(job: Job, preparation: Preparation) -> Result<Self, Unsupported> {
        let job = with_weights(job, preparation.designed.as_ref());
        let design = Design {
            weights: preparation.weights.clone(),
            phases: preparation.phases.clone(),
            ..Design::new(&job.spec)
        };
        let engine = Engine::new(design, job.tolerances.clone(), job.method)?;
        Ok(Self::with(job, engine, preparation))
    }

    fn with(job: Job, engine: Engine, preparation: Preparation) -> Self {
        let cases = preparation
            .searched
            .iter()
            .flat_map(|searched| &searched.cases);
        let built = cases
            .map(|case| Nominal::new(&case.errors.built(&engine.model.design)))
            .collect();
        Self {
            drawn: DrawnFactors::new(&job),
            job,
            engine,
            preparation,
            built,
        }
    }

    pub fn design(&self) -> &Design {
        &self.engine.model.design
    }

    pub fn cases(&self) -> &[WorstCase] {
        self.preparation
            .searched
            .as_ref()
            .map_or(&[], |searched| &searched.cases)
    }
}
