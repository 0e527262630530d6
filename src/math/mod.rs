//! General numerical tools, which know nothing of arrays.
//!
//! `units`, `complex` and `digits` are the numbers and their rounding for output. `solve` finds roots and maxima in a
//! bracket, and `climb` the top of a lobe from a starting point. `quadrature` integrates, and `hermitian` solves dense
//! systems. `lanes` and `simd` do the same arithmetic on eight numbers at a time.

pub mod binomial;
pub mod climb;
mod complex;
pub mod digits;
pub mod hermitian;
mod lanes;
pub mod parallel;
pub mod quadrature;
mod shared;
pub mod simd;
pub mod solve;
mod units;

pub use complex::{Complex, cross, dot, length, unit};
pub use digits::rounded;
pub use shared::Shared;
pub use units::{Decibels, Degrees, Hertz, Metres, Radians, Seconds};
