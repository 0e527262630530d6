//! What holds for every permitted pattern between the directions that were evaluated.
//!
//! `interpolation_error` limits how far a pattern strays from the blend of a cell's corners. `stationary_points` shows
//! where no peak or null can be, and `slope_bound` how steep one side of a system can be there.
//! `coarse_bound` rules out most directions of a large flat array at little cost, with the
//! `series_bound` where the errors are large.

pub mod coarse_bound;
mod in_space;
pub mod interpolation_error;
mod series_bound;
pub mod slope_bound;
pub mod stationary_points;
pub mod variation;
