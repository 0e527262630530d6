//! One job's questions: lobes, worst cases, statistics and budgets.

pub mod approximation;
pub mod backtrack;
pub mod budget;
pub mod chart;
pub mod contributions;
pub mod illustration;
mod job;
pub mod lobes;
pub mod monte_carlo;
pub mod region;
pub mod requirement;
mod sampled;
pub mod scan;
mod search;
pub mod shapes;
pub mod summary;

pub use job::{Job, Obstacle};
