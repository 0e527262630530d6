//! From a YAML study and its data files to checked jobs.

mod amount;
mod assemble;
mod edit;
mod entries;
mod features;
pub mod files;
mod keys;
mod load;
pub mod mistake;
mod node;
pub mod notice;
pub mod output;
mod plan;
pub mod plots;
pub mod portrait;
mod problem;
pub mod quantity;
mod range;
mod scalar;
pub mod schema;
mod searched;
mod settings;
pub mod short;
mod study_text;
pub mod sweep;
pub mod text;
mod value;
mod yaml;

pub use features::Required;
pub use keys::key_of_column;
pub use load::Study;
pub use plan::{JobSize, Plan};
pub use problem::{InputError, excerpt};
pub use yaml::write as to_yaml;
