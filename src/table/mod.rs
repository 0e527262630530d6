//! Results as rows, and rows as CSV and Parquet.
//!
//! `columns` declares and fills the tables, and `formats` writes and reads them. The `manifest` describes a result
//! folder, and `upgrade` completes the manifest of an earlier release. `verdict` sums up all jobs.

pub mod columns;
pub mod formats;
pub mod manifest;
mod upgrade;
pub mod verdict;
