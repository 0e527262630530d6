//! TODO

pub mod branch_and_bound;
pub mod cell;
pub mod cell_bound;
