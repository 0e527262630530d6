//! From panels to SVG, with no knowledge of arrays.
//!
//! A `figure` is a list of panels with marks. `scale` chooses each axis's ticks, `heat` makes the image of a map,
//! `colour` holds the palette, and `canvas` draws it all.

pub mod canvas;
pub mod colour;
pub mod figure;
pub mod heat;
mod scale;
