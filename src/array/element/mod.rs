//! TODO

pub mod field;
pub mod pattern;
mod piston;
pub mod response;
pub mod sample;
pub mod table;
