//! Numbers with units, as studies and data files write them.
//!
//! `units` parses and converts a quantity, `level` does so for the levels in data files, and
//! an `amount` adds the range that it may take. A `mistake` says what is
//! wrong with a value, and `suggestion` offers the word that was likely meant.

pub mod amount;
pub mod level;
pub mod mistake;
pub mod suggestion;
pub mod units;
