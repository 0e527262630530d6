//! From a YAML study and its data files to checked jobs.

pub mod array_layout;
mod assemble;
pub mod diagnostics;
mod features;
mod load;
pub mod output;
mod plan;
pub mod plots;
pub mod schema;
mod settings;
pub mod sweep;
pub mod syntax;
#[cfg(test)]
mod tests;
pub mod values;

pub use diagnostics::problem::InputError;
pub use features::Required;
pub use load::Study;
pub use plan::{JobSize, Plan};
pub use schema::keys::key_of_column;
