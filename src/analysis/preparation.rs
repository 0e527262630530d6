//! What all parts of a job need, worked out once: its weights, lobes, certified figures and worst cases.

use super::Job;
use super::backtrack::{self, WorstCase};
use super::error::JobError;
use super::verdict::{Figures, Regions};
use crate::array::Design;
use crate::engine::{Engine, Nominal};

/// What rests on the job having a beam.
#[derive(Clone, Debug)]
pub struct Searched {
    pub regions: Regions,
    pub figures: Figures,
    pub cases: Vec<WorstCase>,
}

/// A job that is ready to be evaluated in parts.
pub struct Prepared {
    pub job: Job,
    pub engine: Engine,
    /// A job without a beam still has its patterns.
    pub searched: Result<Searched, JobError>,
    /// The array of each worst case, as built.
    pub built: Vec<Nominal>,
}

impl Prepared {
    pub fn new(job: Job) -> Self {
        let engine = job.engine();
        let searched = Regions::new(&job, engine.nominal()).map(|regions| {
            let figures = Figures::new(&job, &engine, &regions);
            let cases = backtrack::worst_cases(&engine, &job.backtrack, figures.summary.worst);
            Searched { regions, figures, cases }
        });
        let cases = searched.iter().flat_map(|searched| &searched.cases);
        let built = cases.map(|case| Nominal::new(&case.errors.built(&engine.model.design))).collect();
        Self { job, engine, searched, built }
    }

    pub fn design(&self) -> &Design {
        &self.engine.model.design
    }

    pub fn cases(&self) -> &[WorstCase] {
        self.searched.as_ref().map_or(&[], |searched| &searched.cases)
    }
}
