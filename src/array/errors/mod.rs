//! TODO

pub mod coupling;
pub mod dead;
pub mod distribution;
pub mod kind;
pub mod notation;
pub mod tolerance;
