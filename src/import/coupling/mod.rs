//! Coupling between elements, from a `matrix` of magnitudes or from the S-parameters in a `touchstone` file.

pub mod matrix;
pub mod touchstone;
