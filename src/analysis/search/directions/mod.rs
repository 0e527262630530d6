//! Sets of directions.
//!
//! A `scan` is the grid that a study asks for. A `region` is a continuous set: rectangles in some `coordinates`, less
//! what planes and a `contour` cut away.

pub mod contour;
pub mod coordinates;
pub mod plane;
pub mod quadrature;
pub mod region;
pub mod scan;
