//! Which errors an array may have.
//!
//! `kind` declares each kind of error. A `tolerance` gives its limits for each element and module, and a `distribution`
//! how random errors fill them. `coupling`, `dead` and `distortion` are the errors that no single element has of its own.
//! `notation` remembers how a study wrote a tolerance.

pub mod coupling;
pub mod dead;
mod distorted_limits;
pub mod distortion;
pub mod distribution;
pub mod failure_rate;
pub mod kind;
pub mod notation;
pub mod tolerance;
