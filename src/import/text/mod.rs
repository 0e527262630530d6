//! TODO

mod brackets;
pub mod header;
pub mod lines;
pub mod number;
mod other_formats;
pub mod sheet;
pub mod table;
