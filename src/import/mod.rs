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
