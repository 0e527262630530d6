//! TODO

pub mod edit;
pub mod node;
pub mod study_text;
pub mod yaml;
