//! From YAML nodes to checked values.
//!
//! `entries` walks the keys of a study or a case. `value` reads the value of one key, from a `scalar` or a `range`, and
//! `display` writes a value back, in the `typed_units`.

pub mod display;
pub mod entries;
pub mod from_value;
pub mod range;
pub mod scalar;
pub mod typed_units;
pub mod value;
