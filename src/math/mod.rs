//! TODO

pub mod climb;
mod complex;
pub mod digits;
pub mod hermitian;
mod lanes;
pub mod quadrature;
pub mod simd;
pub mod solve;
mod units;

pub use complex::{Complex, cross, dot, length, unit};
pub use digits::rounded;
pub use units::{Decibels, Degrees, Hertz, Metres, Radians};
