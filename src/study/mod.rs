//! From a YAML study and its data files to checked jobs.
//!
//! 1. `load` parses the `syntax`, and reads the `values` of the keys in the `schema`, the `sweep`, the `plots` and the
//!    `output`.
//! 2. `settings` lays the `layer` of a case and of a point of the sweep over the study's, and `assemble` makes a job of those settings.
//! 3. `plan` checks all jobs, and keeps the `features` that decide the tables' columns and each `array_layout`.
//!
//! `diagnostics` holds what is said on the way.

pub mod array_layout;
mod assemble;
pub mod diagnostics;
pub mod features;
mod layer;
mod load;
pub mod output;
mod plan;
pub mod plots;
mod probe_names;
mod required;
pub mod schema;
mod settings;
pub mod sweep;
pub mod syntax;
#[cfg(test)]
mod tests;
pub mod values;

pub use diagnostics::problem::InputError;
pub use load::Study;
pub use plan::{JobSize, Plan};
pub use required::Required;
pub use schema::keys::key_of_column;
