//! TODO

pub mod ascent_step;
pub mod recover_errors;
