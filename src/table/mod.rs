//! Results as rows, and rows as CSV and Parquet.

pub mod columns;
pub mod formats;
pub mod manifest;
mod upgrade;
pub mod verdict;
