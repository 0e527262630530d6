//! TODO

mod complex_plane;
pub mod pictures;
pub mod rows;
