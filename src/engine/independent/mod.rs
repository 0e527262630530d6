//! TODO

pub mod kernel;
pub mod reference;
