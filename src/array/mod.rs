//! The array itself: geometry, weights, element patterns, tolerances and the plain beamformer sum.

pub mod beamformer;
pub mod coupling;
pub mod dead;
mod design;
pub mod field;
pub mod form;
mod geometry;
pub mod law;
pub mod measured;
mod neighbours;
pub mod pattern;
pub mod piston;
pub mod response;
pub mod sample;
mod space;
pub mod taper;
#[cfg(test)]
mod tests;
pub mod tolerance;

pub use design::{Blueprint, Design, Sight, Steering};
pub use geometry::{Element, Geometry, Layout};
pub use space::{Bearing, Broadside, Vector};
