//! A study as text, before its keys mean anything.
//!
//! `yaml` parses the `study_text` into a tree of `node`s that know their lines, and `edit` applies `--set` to that
//! tree.

pub mod edit;
pub mod node;
pub mod study_text;
pub mod yaml;
