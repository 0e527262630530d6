//! What holds for every permitted pattern between the directions that were evaluated.
//!
//! `interpolation_error` limits how far a pattern strays from the blend of a cell's corners. `stationary_points` shows
//! where no peak or null can be. `coarse_bound` rules out most directions of a large flat array at little cost.

pub mod coarse_bound;
pub mod interpolation_error;
pub mod stationary_points;
