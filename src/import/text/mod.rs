//! From text to a table of cells, before any column has a meaning.
//!
//! `lines` and `brackets` split the text into a `sheet` of cells, and `number` reads one cell. `table` tells the header
//! from titles and data, and `header` splits a heading into its unit and the words of a `vocabulary`.
//! `other_formats` names the files that
//! are no table at all.

mod brackets;
pub mod header;
pub mod lines;
pub mod number;
mod other_formats;
pub mod sheet;
pub mod table;
pub mod vocabulary;
