//! Tables with one row for each element.
//!
//! `element_table` is the reader. `columns` finds the column of each field, and `field_reader` converts its cells.
//! `weights` reads the weights, which may differ by frequency. `points`, `transposed` and `acoular` are the layouts
//! that have no ordinary header.
//! `geodetic` projects latitude and longitude.
//!
//! `weight_table` and `offset_table` read files that add to an array which the study already has. `rows` matches their
//! rows to its elements.

mod acoular;
pub mod columns;
pub mod element_table;
mod field_reader;
mod geodetic;
pub mod offset_table;
pub mod points;
pub mod rows;
pub mod shape_table;
mod transposed;
pub mod weight_table;
pub mod weights;
