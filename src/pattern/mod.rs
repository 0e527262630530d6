//! The beampattern of one array, with or without errors, computed quickly. Nothing here is a bound.
//!
//! `nominal` sums the elements in one direction, with their responses from `simd_responses`. `builder` makes a
//! `built_array` from a set of errors, and `batch` samples many of those by matrix products, with the series in
//! `perturbed` for small shifts and tilts. `array_factor_table` interpolates the pattern of a large flat array.
//! `system_batch` does the same for a system of several sides or frequencies.

pub mod array_factor_table;
pub mod batch;
pub mod builder;
pub mod built_array;
mod nominal;
mod perturbed;
pub mod simd_responses;
mod system_batch;

pub use nominal::Nominal;

pub use system_batch::{BuiltSystem, SystemBatch, SystemBuilder, SystemPattern};
