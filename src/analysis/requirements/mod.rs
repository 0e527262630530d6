//! TODO

pub mod budget;
pub mod mask;
pub mod requirement;
pub mod verdict;
