//! The beampattern of one array, with or without errors, computed quickly. Nothing here is a bound.
//!
//! `nominal` sums the elements in one direction, with their responses from `simd_responses`. `builder` makes a
//! `built_array` from a set of errors, and `batch` samples many of those by matrix products, with the series in
//! `perturbed` for small shifts and tilts. `array_factor_table` interpolates the pattern of a large flat array.

pub mod array_factor_table;
pub mod batch;
pub mod builder;
pub mod built_array;
mod nominal;
mod perturbed;
pub mod simd_responses;

pub use nominal::Nominal;

use crate::array::Vector;

/// The pattern of one array, with or without errors. The peak search and Monte Carlo measure it through this alone.
pub trait Beampattern: Sync {
    /// The amplitude, with 1 the sum of the weights' magnitudes.
    fn level(&self, direction: Vector) -> f64;
}

impl Beampattern for Nominal {
    fn level(&self, direction: Vector) -> f64 {
        Nominal::level(self, direction)
    }
}

impl Beampattern for built_array::BuiltArray<'_> {
    fn level(&self, direction: Vector) -> f64 {
        built_array::BuiltArray::level(self, direction)
    }
}
