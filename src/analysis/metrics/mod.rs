//! What the columns of the summary mean. All of it is plain data; [`super::figures`] declares the columns and fills them.
//!
//! A `metric` is one column. It has a `meaning` that the manifest stores, and belongs to a `group` that a study asks for.

pub mod group;
pub mod meaning;
pub mod metric;
