//! Tables with one row for each element.
//!
//! `element_table` is the reader. `columns` finds the column of each field, and `field_reader` converts its cells.
//! `weights` reads the weights, which may differ by frequency. `points`, `transposed` and `acoular` are the layouts
//! that have no ordinary header.
//! `geodetic` projects latitude and longitude.

mod acoular;
pub mod columns;
pub mod element_table;
mod field_reader;
mod geodetic;
pub mod points;
mod transposed;
mod weights;
