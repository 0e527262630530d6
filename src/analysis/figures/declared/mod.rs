//! One module for each figure. [`super::registry::FIGURES`] lists them.
//!
//! `null` is the shortest example, and `gains/gain` the shortest with a yield. `limits` has the refusals that several share, and
//! `direction` the two columns of a direction.

pub mod beam_peak;
mod direction;
pub mod focus;
mod gains;
pub mod integrated;
pub mod joint_yield;
pub mod limits;
pub mod null;
pub mod offsets;
pub mod own_psll;
pub mod peak;
pub mod pointing;
pub mod polarisation;
pub mod probes;
pub mod sidelobes;
pub mod sinr;
pub mod split_beam;
pub mod taper_gap;
pub mod widths;

pub use gains::{beam_angle, directivity, eirp, gain, gain_loss, white_noise_gain};
