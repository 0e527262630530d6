//! TODO

pub mod array_factor_table;
pub mod batch;
pub mod builder;
pub mod built_array;
mod nominal;
mod perturbed;
pub mod simd_responses;

pub use nominal::Nominal;
