//! TODO

pub mod block;
pub mod cells;
mod csv_file;
mod parquet_file;
pub mod read;
pub mod record;
pub mod writer;
