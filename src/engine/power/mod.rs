//! TODO

pub mod power_bounds;
pub mod power_matrix;
mod sphere_quadrature;
