//! The study's `keys`, each with its kind of value and its help text, and the `json_schema` that editors get from them.
//! `relatives` says which other keys a key replaces.

pub mod json_schema;
pub mod key_id;
pub mod keys;
pub mod relatives;
