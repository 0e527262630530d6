//! Designs weights. docs/proofs/tapers.md has the reasoning.
//!
//! | file | does |
//! |---|---|
//! | `optimal` | the rounds of the search for the best guarantee |
//! | `scenario` | measures trial weights at one steering or frequency, and turns witnesses into cutting planes |
//! | `linear_programme` | hands the cutting planes to the solver |
//! | `lower_bound` | checks the solver's lower bound |
//! | `variables` | says which real numbers the weights are made of |
//! | `windows` | finds the best ordinary window to start from |
//! | `superdirective` | the weights with the highest directivity |
//!
//! No figure that is reported comes from here but the gap: the weights then go through the ordinary analysis.

pub mod designed;
mod linear_programme;
mod lower_bound;
mod optimal;
mod scenario;
mod superdirective;
mod variables;
mod windows;

use super::Job;
use super::checkpoint_store::CheckpointStore;
use super::error::JobError;
use crate::array::taper::DesignGoal;
use designed::Designed;

/// The most real numbers that optimal weights may be made of, and the most superdirective elements.
pub const MOST_VARIABLES: usize = 1024;
pub const MOST_SUPERDIRECTIVE: usize = 256;

/// The job that weights are designed for. They know of disabled elements, but not of a unit's offsets or of another medium.
pub fn as_set_up(job: &Job) -> Job {
    Job {
        system: job.as_set_up(),
        in_own_medium: None,
        ..job.clone()
    }
}

/// None if the job's weights are given. `across` are the jobs that optimal weights must serve, if not this job alone.
pub fn design(
    job: &Job,
    across: &[Job],
    checkpoints: &dyn CheckpointStore,
) -> Option<Result<Designed, JobError>> {
    Some(match job.design_goal()? {
        DesignGoal::Optimal { is_complex } => {
            let served = if across.is_empty() {
                std::slice::from_ref(job)
            } else {
                across
            };
            optimal::design(
                &as_set_up(job),
                &Vec::from_iter(served.iter().map(as_set_up)),
                is_complex,
                checkpoints,
            )
        }
        DesignGoal::Superdirective { least_gain } => {
            superdirective::design(&as_set_up(job), least_gain)
        }
    })
}
