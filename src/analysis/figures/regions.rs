//! The directions that a job's figures are sought in. No error changes them.

use serde::{Deserialize, Serialize};

use crate::analysis::error::JobError;
use crate::analysis::job::Job;
use crate::analysis::job::mask::Mask;
use crate::analysis::search::directions::region::Region;
use crate::analysis::search::mainlobe::sidelobe_region::Lobes;
use crate::pattern::SystemPattern;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Regions {
    pub lobes: Lobes,
    /// Those of the job's wider scan, if it has one.
    pub wider: Option<Lobes>,
    pub masks: Vec<Region>,
}

impl Regions {
    pub fn new(job: &Job, nominal: &SystemPattern) -> Result<Self, JobError> {
        let directions = &job.directions;
        let lobes = job.lobes(&directions.scan, nominal)?;
        let of_mask = |mask: &Mask| mask.region(directions.scan_of(mask), lobes.beam.aim);
        Ok(Self {
            wider: directions
                .wider_scan()
                .map(|scan| job.lobes(scan, nominal))
                .transpose()?,
            masks: job.questions.masks.iter().map(of_mask).collect(),
            lobes,
        })
    }
}
