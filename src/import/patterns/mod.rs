//! TODO

pub mod cut;
mod cut_rows;
pub mod field;
