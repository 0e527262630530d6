//! Why a job that was planned has no results.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, thiserror::Error, Serialize, Deserialize)]
pub enum JobError {
    #[error(
        "the nominal pattern is zero around the steering direction; steer where the elements can \
         see"
    )]
    NoBeam,
    /// This fails the job's requirements, and is no error of the run.
    #[error(
        "this unit gives no signal around the steering direction, though its design does; check its `offsets` and `array.disabled`"
    )]
    DeadUnit,
    #[error(
        "the scan has nothing outside the mainlobe to design for; narrow `mainlobe.half_width`, or widen `scan`"
    )]
    NoSidelobes,
    #[error(
        "the errors can cancel the beam of any weights that were tried, so none has a guarantee; reduce them"
    )]
    NoGuarantee,
    #[error("a level is too large for a number; check the sizes in the study")]
    Overflow,
    #[error(
        "internal error: {0}; no figure of this job can be trusted, so please report it with the study"
    )]
    Escape(String),
}
