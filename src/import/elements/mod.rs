//! TODO

mod acoular;
pub mod columns;
pub mod element_table;
mod field_reader;
pub mod points;
mod transposed;
mod weights;
