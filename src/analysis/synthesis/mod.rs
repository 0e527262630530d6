//! Designs weights. docs/method.md has the reasoning.
//!
//! | file | does |
//! |---|---|
//! | `optimal` | the rounds of the search for the best guarantee |
//! | `duty` | measures trial weights at one steering or frequency, and turns witnesses into cuts |
//! | `programme` | hands the cuts to the solver |
//! | `floor` | checks the solver's lower bound |
//! | `unknowns` | says which real numbers the weights are made of |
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

use super::Job;
use super::checkpoint_store::Keeper;
use super::error::JobError;
use crate::array::taper::{Objective, Taper};
use designed::Designed;

/// The most real numbers that optimal weights may be made of, and the most superdirective elements.
pub const MOST_UNKNOWNS: usize = 1024;
pub const MOST_SUPERDIRECTIVE: usize = 256;

/// None if the job's weights are given.
pub fn design(job: &Job, keeper: &dyn Keeper) -> Option<Result<Designed, JobError>> {
    match job.blueprint.taper {
        Taper::Designed(Objective::Optimal { is_complex }) => {
            Some(optimal::design(job, is_complex, keeper))
        }
        Taper::Designed(Objective::Superdirective { least_gain }) => {
            Some(superdirective::design(job, least_gain))
        }
        _ => None,
    }
}
