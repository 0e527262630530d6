//! What each figure of the summary means. The numbers themselves come from [`super::figures`].
//!
//! `declared` has each figure's declaration, and `registry` lists those in the order of the columns. A declaration is
//! a `metric`, with a `meaning` that the manifest stores, and a `group` that a study asks for.

pub mod declared;
pub mod group;
pub mod meaning;
pub mod metric;
pub mod registry;
