//! TODO

pub mod complex_plane;
pub mod cuts;
pub mod errors;
pub mod histograms;
pub mod layout;
pub mod patterns;
pub mod summary;
