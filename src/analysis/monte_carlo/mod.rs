//! TODO

pub mod draw;
pub mod envelope;
pub mod mean_power;
pub mod order_statistic;
pub mod outcome;
mod own_lobes;
pub mod run;
pub mod yields;
