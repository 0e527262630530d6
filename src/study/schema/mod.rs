//! TODO

pub mod json_schema;
pub mod keys;
