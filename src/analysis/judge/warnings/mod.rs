//! Signs that a job's figures may not mean what its author expects.
//!
//! `beam` checks the mainlobe, `lobe_causes` explains a high lobe, and `designed_weights` tells what designed weights
//! cost.

pub mod beam;
pub mod designed_weights;
mod lobe_causes;
