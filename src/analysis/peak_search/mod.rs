//! TODO

pub mod batch;
mod boundary_samples;
mod local_maxima;
pub mod sample_grid;
pub mod single_pattern;
