//! The mean power over the sphere, which directivity needs.
//!
//! `power_matrix` makes the mean power a quadratic form in the elements' factors, in closed form or by
//! `sphere_quadrature`. `power_bounds` bounds that form over all permitted errors.

pub mod power_bounds;
pub mod power_matrix;
pub mod region_matrix;
pub mod sphere_quadrature;
