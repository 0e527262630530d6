//! TODO

pub mod amount;
pub mod mistake;
pub mod suggestion;
pub mod units;
