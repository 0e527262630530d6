//! One module for each figure. [`super::registry::FIGURES`] lists them.
//!
//! `null` is the shortest example, and `gain` the shortest with a yield. `limits` has the refusals that several share, and
//! `direction` the two columns of a direction.

pub mod beam_angle;
pub mod beam_peak;
mod direction;
pub mod directivity;
pub mod eirp;
pub mod focus;
pub mod gain;
pub mod gain_loss;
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
pub mod white_noise_gain;
pub mod widths;
