//! Results as rows, and rows as CSV and Parquet.

pub mod block;
mod budget_columns;
pub mod catalogue;
pub mod cells;
pub mod coverage;
mod csv_file;
mod definition;
pub mod manifest;
mod parquet_file;
pub mod read;
pub mod record;
pub mod rows;
pub mod same_units;
mod shown;
pub mod standing;
mod summary;
mod upgrade;
mod wording;
pub mod writer;
