//! Element patterns from files.
//!
//! `cut` makes a pattern of one angle from the rows that `cut_rows` picks. `field` reads a solver's pattern over the
//! sphere.

pub mod cut;
mod cut_rows;
pub mod field;
