//! TODO

pub mod arrays;
pub mod as_text;
pub mod parquet;
pub mod workbook;
