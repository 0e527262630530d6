//! TODO

pub mod group;
pub mod meaning;
pub mod registry;
