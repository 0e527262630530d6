//! TODO

mod budget;
pub mod catalogue;
mod definition;
pub mod rows;
pub mod summary;
mod units;
