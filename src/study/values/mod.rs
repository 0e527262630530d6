//! TODO

pub mod display;
pub mod entries;
pub mod range;
pub mod scalar;
pub mod value;
