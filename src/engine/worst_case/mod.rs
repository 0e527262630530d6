//! From a point on a bound to errors that reach it: the paper's backtracking.
//!
//! `recover_errors` finds the errors behind a chosen point of each sector. `ascent_step` chooses the points that raise
//! some other figure, such as the pointing error.

pub mod ascent_step;
mod distortion_states;
pub mod recover_errors;
