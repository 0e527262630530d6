//! Results as rows, and rows as CSV and Parquet.

pub mod block;
pub mod catalogue;
pub mod cells;
pub mod coverage;
mod csv_file;
mod definition;
pub mod manifest;
mod parquet_file;
pub mod read;
pub mod record;
pub mod reference;
pub mod rows;
mod shown;
pub mod standing;
mod summary;
mod wording;
pub mod writer;
