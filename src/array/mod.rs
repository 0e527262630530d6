//! The array itself, without any bounds.
//!
//! A `design` is a `geometry` with an `element` pattern, a `taper` and a `steering`; a measured unit also has `offsets`. `errors` says what may go wrong with
//! the design, and `beamformer` applies one set of errors and takes the plain sum. `space` has vectors and bearings,
//! and `neighbours` finds the elements near an element.
//!
//! A `system` combines a transmitter, a receiver and the frequencies of a `band`, which `hardware` specifies. A
//! `virtual_array` weighs each pair of a transmitter and a receiver, if need be by `pair_weights`.

pub mod band;
pub mod beamformer;
pub mod channel_set;
mod design;
pub mod element;
pub mod errors;
mod geometry;
pub mod hardware;
mod neighbours;
pub mod offsets;
pub mod pair_weights;
mod sight;
mod space;
mod steering;
pub mod system;
pub mod taper;
#[cfg(test)]
mod tests;
pub mod virtual_array;

pub use design::{ArraySpec, Design};
pub use geometry::{Element, Geometry, Layout};
pub use sight::Sight;
pub use space::{Bearing, Broadside, Vector};
pub use steering::{ModuleSteering, Steering};
