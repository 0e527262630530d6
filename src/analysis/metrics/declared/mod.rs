//! The declarations of the summary's figures, one file for each family. [`super::registry::METRICS`] lists them.
//!
//! `reached_sidelobe` is the shortest example of a figure that works itself out.

pub mod beam;
pub mod gains;
pub mod integrated;
pub mod pointing;
pub mod probes;
pub mod reached_sidelobe;
pub mod sidelobes;
pub mod statistics;
pub mod widths;
