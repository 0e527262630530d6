//! The data files that a study names, each read once.
//!
//! One rule holds for every reader: each line and each column is used, or accounted for.
//!
//! | step | files |
//! |---|---|
//! | recognise the format, and make text of a binary table | `format`; `workbook`, `arrays`, `parquet` |
//! | split the text into cells | `lines`, `brackets`, `sheet`, `cell` |
//! | tell the header from titles and data | `table`, `header` |
//! | give the columns their meaning | `elements`, `pattern`, `matrix`, `field` |
//! | say how it was read | `account` |

mod account;
mod acoular;
mod arrays;
mod brackets;
mod cell;
pub mod columns;
mod data_file;
pub mod elements;
mod failure;
pub mod field;
mod foreign;
mod format;
mod header;
mod lines;
mod made;
pub mod matrix;
mod parquet;
pub mod pattern;
mod pattern_rows;
pub mod points;
mod reader;
mod sheet;
mod store;
mod table;
#[cfg(test)]
mod tests;
pub mod touchstone;
#[cfg(any(test, feature = "internals"))]
pub mod trial;
mod turn;
pub mod weights;
mod workbook;

pub use data_file::{DataFile, lock};
pub use failure::FileError;
pub use store::{Files, Named};
