//! Complex element patterns over the sphere, from field solvers.
//!
//! | file | holds |
//! |---|---|
//! | `grid` | one file's pattern at one frequency: its values, and how fast they change |
//! | `phase_centre` | the fit of its phase centre |
//! | `mount` | how each element's pattern sits in the array |

mod grid;
mod mount;
mod phase_centre;

pub use grid::{FieldGrid, FieldNode};
pub use mount::{Fields, Mount};
