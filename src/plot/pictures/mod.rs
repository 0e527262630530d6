//! One function for each kind of plot. Each reads the tables of a run and returns panels, which [`super::drawing`]
//! draws.
//!
//! `summary` plots figures against swept keys. `cuts` and `patterns` show beampatterns, along the `scan_axes` and with
//! the `overlays` on top. `layout` shows the array, `errors` a worst case, `histograms` the random arrays, and
//! `complex_plane` the paper's sets.

pub mod complex_plane;
pub mod cuts;
pub mod distortions;
pub mod errors;
pub mod histograms;
pub mod layout;
mod overlays;
pub mod patterns;
pub mod scan_axes;
pub mod summary;
