//! The array itself, without any bounds.
//!
//! A `design` is a `geometry` with an `element` pattern, a `taper` and a `steering`; a measured unit also has `offsets`. `errors` says what may go wrong with
//! the design, and `beamformer` applies one set of errors and takes the plain sum. `space` has vectors and bearings,
//! and `neighbours` finds the elements near an element.

pub mod beamformer;
mod design;
pub mod element;
pub mod errors;
mod geometry;
mod neighbours;
pub mod offsets;
mod sight;
mod space;
mod steering;
pub mod taper;
#[cfg(test)]
mod tests;

pub use design::{ArraySpec, Design};
pub use geometry::{Element, Geometry, Layout};
pub use sight::Sight;
pub use space::{Bearing, Broadside, Vector};
pub use steering::{ModuleSteering, Steering};
