//! The tables with a row for each direction or point: the bounds over the scan in `rows`, and the data that plots need
//! in `pictures` and `complex_plane`.

mod complex_plane;
pub mod pictures;
pub mod rows;
