//! TODO

pub mod matrix;
pub mod touchstone;
