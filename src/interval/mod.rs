//! Numbers and sets: units, real intervals, and regions of the complex plane.
//!
//! | file | holds |
//! |---|---|
//! | `units`, `real`, `plane` | quantities, their intervals, and products of complex numbers |
//! | `sector` | the set of one element's possible terms, and its support function |
//! | `support` | support functions as arcs between breakpoints; their sum and its extremes |
//! | `swept` | the support function of a set that may also be turned and scaled |
//! | `polygon`, `wrap` | the paper's wrappings of a sector |
//! | `solve` | roots and maxima in one variable |
//! | `quadrature`, `hermitian` | rules for integrals; dense matrices |
//! | `lanes`, `simd` | the same arithmetic on eight numbers at a time |
//!
//! Nothing here rounds outward. The engine moves each bound out by one margin instead.

pub mod polygon;
pub mod real;
pub mod rectangle_and_disc;
pub mod sector;
pub mod sliding_maximum;
pub mod support;
#[cfg(test)]
mod tests;

pub use real::Interval;
