//! TODO

pub mod coverage;
pub mod same_units;
pub mod tightest_margin;
pub mod wording;
