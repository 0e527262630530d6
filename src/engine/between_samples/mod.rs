//! TODO

pub mod coarse_bound;
pub mod interpolation_error;
pub mod stationary_points;
