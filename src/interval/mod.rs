//! Real intervals, and sets in the complex plane.
//!
//! `real` has the intervals. A `sector` is the set of one element's possible terms. `support` describes convex sets by
//! their support functions, adds them and finds their extremes, and `sliding_maximum` does so for a set that may also
//! be turned. `polygon` and `rectangle_and_disc` are the paper's wrappings of a sector.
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
