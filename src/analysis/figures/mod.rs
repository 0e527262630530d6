//! TODO

pub mod approximation;
pub mod backtrack;
pub mod beamwidth;
pub mod contributions;
pub mod directivity;
pub mod job_figures;
pub mod merits;
pub mod pointing;
pub mod summary;
