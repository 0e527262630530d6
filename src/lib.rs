//! Guaranteed beampattern bounds and worst-case errors for sensor arrays.
//!
//! The product is the `iastudy` command, and [`main`] is the library's whole interface.
//! Each module imports only from those listed after it:
//! `cli`, `plot`, `run`, `table`, `study`, `import`, `quantity`, `analysis`, `engine`, `pattern`, `array`,
//! `interval`, `math`.

#![forbid(unsafe_code)]

mod analysis;
mod array;
mod cli;
mod engine;
mod import;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod interval;
mod math;
mod pattern;
mod plot;
mod quantity;
mod run;
mod study;
mod table;
#[cfg(test)]
mod testing;

pub use cli::main;
