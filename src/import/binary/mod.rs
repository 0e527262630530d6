//! Binary tables: a `workbook` with its `cell_formats`, the `arrays` of NumPy, `matlab` files and `parquet`. `as_text`
//! writes each as text, so that the same readers see all formats.

pub mod arrays;
pub mod as_text;
mod cell_formats;
pub mod matlab;
pub mod parquet;
pub mod workbook;
