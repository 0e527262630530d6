//! What all parts of a job need, worked out once: its weights, lobes, certified figures and worst
//! cases.
//!
//! A [`Preparation`] is plain data, so a checkpoint can hold it. [`Prepared`] adds the engine,
//! which is quick to make again.

use crate::analysis::figures::declared::sinr;
use serde::{Deserialize, Serialize};

use crate::analysis::Job;
use crate::analysis::checkpoint_store::CheckpointStore;
use crate::analysis::error::JobError;
use crate::analysis::figures::figure::Inputs;
use crate::analysis::figures::job_figures::Figures;
use crate::analysis::figures::reference::Reference;
use crate::analysis::figures::regions::Regions;
use crate::analysis::figures::selection;
use crate::analysis::judge::backtrack::{self, WorstCase};
use crate::analysis::metrics::group::Groups;
use crate::analysis::metrics::metric::Scope;
use crate::analysis::random_errors::DrawnFactors;
use crate::analysis::synthesis::designed::{self, Designed};
use crate::array::hardware::SystemSpec;
use crate::engine::{SystemEngine, Unsupported};
use crate::math::Degrees;
use crate::pattern::{Nominal, SystemPattern};

/// What rests on the job having a beam.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Searched {
    pub regions: Regions,
    pub reference: Reference,
    pub figures: Figures,
    pub cases: Vec<WorstCase>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Preparation {
    /// The weights and the phases of each side at each frequency.
    channels: Vec<(Vec<f64>, Vec<Degrees>)>,
    pub designed: Option<Designed>,
    /// A job without a beam still has its patterns.
    pub searched: Result<Searched, JobError>,
}

/// A job that is ready to be evaluated in parts.
pub struct Prepared {
    /// With its designed weights, if it has any.
    pub job: Job,
    pub groups: Groups,
    pub engine: SystemEngine,
    pub preparation: Preparation,
    /// The array of each worst case, as built.
    pub built: Vec<SystemPattern>,
    pub(super) drawn: DrawnFactors,
}

/// The job that gives these weights itself, or else those that its design adapts.
fn with_weights(job: Job, designed: Option<&Designed>) -> Job {
    match designed
        .map(|designed| designed.weights.clone())
        .or_else(|| sinr::adapted_taper(&job))
    {
        Some(weights) => {
            let taper = &designed::taper_of(&weights);
            Job {
                system: job.system.with_taper(taper),
                in_own_medium: job
                    .in_own_medium
                    .as_ref()
                    .map(|system| system.with_taper(taper)),
                ..job
            }
        }
        None => job,
    }
}

/// A unit whose design has a beam, but which has none itself, is a dead unit and no broken job.
fn blamed_on_damage(job: &Job, error: JobError) -> JobError {
    let has_beam = |design: SystemSpec| {
        job.lobes(
            &job.directions.scan,
            &design.designs().map(|(design, _)| Nominal::new(design)),
        )
        .is_ok()
    };
    match error {
        JobError::NoBeam if job.design().is_some_and(has_beam) => JobError::DeadUnit,
        error => error,
    }
}

impl Prepared {
    /// `designed` are the weights of a job that does not give its own.
    pub fn new(
        job: Job,
        designed: Option<Designed>,
        progress: &dyn CheckpointStore,
    ) -> Result<Self, Unsupported> {
        progress.stage("finding the beam");
        let groups = selection::of_job(&job);
        let job = with_weights(job, designed.as_ref());
        let engine = SystemEngine::new(job.system.designs(), job.method)?;
        let regions =
            Regions::new(&job, engine.nominal()).map_err(|error| blamed_on_damage(&job, error));
        let searched = regions.map(|regions| {
            let reference = Reference::new(&job, &engine, &regions);
            let taper_gap = designed.as_ref().and_then(|designed| designed.gap);
            let inputs = Inputs {
                job: &job,
                engine: &engine,
                regions: &regions,
                reference: &reference,
                scope: Scope::Own,
                wider: None,
                taper_gap,
                progress,
            };
            let figures = Figures::new(inputs, &groups);
            let cases = backtrack::worst_cases(
                &engine,
                &job.questions.backtrack,
                &figures.summary,
                regions.lobes.beam.aim,
                &job.directions.scan,
            );
            Searched {
                regions,
                reference,
                figures,
                cases,
            }
        });
        let channels = engine
            .nominal()
            .sides()
            .map(Nominal::design)
            .map(|design| (design.weights.clone(), design.phases.clone()))
            .collect();
        Ok(Self::with(
            job,
            groups,
            engine,
            Preparation {
                channels,
                designed,
                searched,
            },
        ))
    }

    /// From the preparation that [`Self::new`] made of the same job.
    pub fn resume(job: Job, preparation: Preparation) -> Result<Self, Unsupported> {
        let groups = selection::of_job(&job);
        let job = with_weights(job, preparation.designed.as_ref());
        let mut system = job.system.designs();
        for ((design, _), channels) in system
            .tones
            .iter_mut()
            .flat_map(|tone| &mut tone.sides)
            .zip(&preparation.channels)
        {
            (design.weights, design.phases) = channels.clone();
        }
        let engine = SystemEngine::new(system, job.method)?;
        Ok(Self::with(job, groups, engine, preparation))
    }

    fn with(job: Job, groups: Groups, engine: SystemEngine, preparation: Preparation) -> Self {
        let cases = preparation
            .searched
            .iter()
            .flat_map(|searched| &searched.cases);
        let built = cases
            .map(|case| case.designs(&engine).built(&case.errors).map(Nominal::new))
            .collect();
        Self {
            drawn: DrawnFactors::new(&job),
            job,
            groups,
            engine,
            preparation,
            built,
        }
    }

    pub fn cases(&self) -> &[WorstCase] {
        self.preparation
            .searched
            .as_ref()
            .map_or(&[], |searched| &searched.cases)
    }
}
