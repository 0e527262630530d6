//! Random arrays. Everything here is a statistic, and no guarantee.
//!
//! `run` has `draw` make arrays, measures each into an `outcome`, and asks `own_lobes` for its PSLL. `yields` turns the
//! outcomes into figures by an `order_statistic`. `envelope` is the spread in each direction, and `mean_power` its
//! exact mean.

pub mod draw;
pub mod envelope;
pub mod mean_power;
pub mod outcome;
pub mod run;
pub mod yields;
