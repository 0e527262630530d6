//! Which tables exist, and what their columns hold.
//!
//! `catalogue` declares every table through a `definition`, with the columns of the `summary` and the `budget` in files
//! of their own. `rows` fills the tables' `row_types` from a job's results, in the `units` that users see.

mod budget;
pub mod catalogue;
mod definition;
mod rework;
mod row_types;
pub mod rows;
pub mod summary;
mod units;
