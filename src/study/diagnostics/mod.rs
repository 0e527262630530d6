//! TODO

pub mod notice;
pub mod problem;
pub mod searched;
