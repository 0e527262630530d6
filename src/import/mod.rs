//! The data files that a study names, each read once.
//!
//! One rule holds for every reader: each line and each column is used, or accounted for.
//!
//! 1. `store` opens a `data_file`, and `format` and `encoding` recognise what it is.
//! 2. `binary` turns a workbook or an array file into text, and `text` splits text into a header and rows.
//! 3. `elements`, `patterns` and `coupling` give the columns their meaning.
//! 4. `account` says how the file was read, and `failure` why it could not be.

mod account;
mod binary;
pub mod coupling;
mod data_file;
pub mod elements;
pub mod encoding;
mod failure;
mod format;
#[cfg(any(test, feature = "internals"))]
pub mod fuzzing;
pub mod patterns;
mod store;
#[cfg(test)]
pub mod tests;
mod text;

pub use data_file::{DataFile, lock};
pub use failure::FileError;
pub use store::{Files, Named};
pub use text::number::complex;
