//! Numbers and sets: units, real intervals, and regions of the complex plane.

mod lanes;
pub mod polygon;
mod real;
pub mod sector;
pub mod simd;
pub mod solve;
pub mod support;
pub mod swept;
mod units;
pub mod wrap;

pub use real::Interval;
pub use units::{Decibels, Degrees, Hertz, Metres, Radians};

pub type Complex = num_complex::Complex64;

/// The part of `z` along the unit vector `along`.
pub fn dot(z: Complex, along: Complex) -> f64 {
    z.re * along.re + z.im * along.im
}

/// Positive where `b` lies counter-clockwise of `a`.
pub fn cross(a: Complex, b: Complex) -> f64 {
    a.re * b.im - a.im * b.re
}

/// The magnitude without `hypot`'s slow guard against overflow, which levels near 1 never need.
pub fn length(z: Complex) -> f64 {
    z.norm_sqr().sqrt()
}

/// The nearest number of that many significant digits.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}
