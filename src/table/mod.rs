//! Results as rows, and rows as CSV and Parquet.

pub mod block;
pub mod catalogue;
mod csv_file;
mod definition;
pub mod frame;
pub mod manifest;
mod parquet_file;
pub mod writer;
