//! Random arrays. Everything here is a statistic, and no guarantee.
//!
//! `run` has `random_errors` make arrays, and has the figures measure those into an `outcome`. `yields` turns the outcomes into
//! statistics. `envelope` is the spread in each direction, and `mean_power` its
//! exact mean.

pub mod envelope;
pub mod mean_power;
pub mod outcome;
pub mod run;
pub mod yields;
