//! Binary tables: a `workbook`, the `arrays` of MATLAB and NumPy, and `parquet`. `as_text` writes each as text, so that
//! the same readers see all formats.

pub mod arrays;
pub mod as_text;
pub mod parquet;
pub mod workbook;
