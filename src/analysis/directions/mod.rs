//! TODO

pub mod contour;
pub mod coordinates;
pub mod region;
pub mod scan;
