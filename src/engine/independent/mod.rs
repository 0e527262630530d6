//! The exact bounds for errors that are independent from element to element.
//!
//! `reference` is the short algorithm, which sorts all breakpoints of the summed support function. `kernel` is the fast
//! one, and tests hold it to the reference.

pub mod kernel;
pub mod reference;
