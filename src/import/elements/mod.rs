//! Tables with one row for each element.
//!
//! `element_table` is the reader. `columns` finds the column of each field, and `field_reader` converts its cells.
//! `weights` reads the weights, which may differ by frequency. `points`, `transposed` and `acoular` are the layouts
//! that have no ordinary header.
//! `geodetic` projects latitude and longitude.
//!
//! Weights, offsets and shapes add to an array which the study already has. `channels` reads all three, `rows` matches
//! their rows to the array's elements, and `turned` takes those that have a column for each element.

mod acoular;
pub mod channels;
pub mod columns;
pub mod element_table;
mod field_reader;
mod geodetic;
pub mod offset_table;
pub mod points;
pub mod row_options;
pub mod rows;

mod transposed;
mod turned;
pub mod weights;
