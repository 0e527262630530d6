//! TODO

pub mod canvas;
pub mod colour;
pub mod figure;
pub mod heat;
mod scale;
