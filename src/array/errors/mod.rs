//! TODO

pub mod coupling;
pub mod dead;
pub mod distribution;
pub mod notation;
pub mod tolerance;
