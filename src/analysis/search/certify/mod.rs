//! The proof that a bound holds between the samples too.
//!
//! `branch_and_bound` covers a region with `cell`s and halves them, until `cell_bound` shows that no cell can pass the
//! highest level found. `precision` says when the search may stop.

pub mod branch_and_bound;
pub mod cell;
pub mod cell_bound;
mod own_level;
pub mod precision;
