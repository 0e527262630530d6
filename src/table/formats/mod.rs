//! Rows as bytes.
//!
//! A `block` is some rows of one table, and a `record` holds the blocks of one part of a job. `writer` streams blocks
//! to a `csv_file` and a `parquet_file`. `read` brings a table back as a data frame, and `cells` shows its values.

pub mod block;
pub mod cells;
mod csv_file;
mod parquet_file;
pub mod read;
pub mod record;
pub mod sync;
pub mod writer;
