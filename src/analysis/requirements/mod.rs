//! What a job must meet, and whether it does.
//!
//! A `requirement` limits a figure, and a `mask` limits the pattern over a zone. `verdict` judges both. `budget` finds
//! the largest errors that still pass.

pub mod budget;
pub mod mask;
pub mod requirement;
pub mod verdict;
