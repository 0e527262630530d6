//! The array itself: geometry, weights, element patterns, tolerances and the plain beamformer sum.

pub mod beamformer;
mod design;
pub mod element;
pub mod errors;
mod geometry;
mod neighbours;
mod space;
pub mod taper;
#[cfg(test)]
mod tests;

pub use design::{ArraySpec, Design, Sight, Steering};
pub use geometry::{Element, Geometry, Layout};
pub use space::{Bearing, Broadside, Vector};
