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
use crate::array::taper::{DesignGoal, Taper};
use designed::Designed;

/// The most real numbers that optimal weights may be made of, and the most superdirective elements.
pub const MOST_VARIABLES: usize = 1024;
pub const MOST_SUPERDIRECTIVE: usize = 256;

/// The job, and those that its weights must serve, with no unit's offsets.
fn as_designed(job: &Job) -> Job {
    Job {
        spec: job.spec.without_offsets(),
        transmitter: job.transmitter.clone().map(|mut transmitter| {
            transmitter.hardware.spec = transmitter.hardware.spec.without_offsets();
            transmitter
        }),
        across: job.across.iter().map(as_designed).collect(),
        ..job.clone()
    }
}

/// None if the job's weights are given.
pub fn design(job: &Job, checkpoints: &dyn CheckpointStore) -> Option<Result<Designed, JobError>> {
    match job.spec.taper {
        Taper::Designed(DesignGoal::Optimal { is_complex }) => {
            Some(optimal::design(&as_designed(job), is_complex, checkpoints))
        }
        Taper::Designed(DesignGoal::Superdirective { least_gain }) => {
            Some(superdirective::design(&as_designed(job), least_gain))
        }
        _ => None,
    }
}
