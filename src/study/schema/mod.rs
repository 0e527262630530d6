//! The study's keys, and the `json_schema` that editors get from them.
//!
//! `key` declares each fixed key as a `typed_key`, with its `kind` of value, its `words` and its help text. `keys` lists
//! all keys, a `key_id` names one of them, and `relatives` says which other keys a key replaces.

pub mod json_schema;
pub mod key;
pub mod key_id;
pub mod keys;
pub mod kind;
pub mod relatives;
pub mod typed_key;
pub mod words;
