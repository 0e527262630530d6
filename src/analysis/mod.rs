//! One job's questions: lobes, worst cases, statistics and budgets. There is no I/O here.
//!
//! | step | function | finds |
//! |---|---|---|
//! | design, once for all jobs that share it | [`synthesis::design`] | optimal or superdirective weights |
//! | prepare, once | [`Prepared::new`] | the weights; the beam and the sidelobe region; the certified figures; the worst cases |
//! | evaluate, in parts | [`evaluate`] | the patterns; then statistics, the budget, and last the verdict |
//!
//! `directions` and `mainlobe` say where to look. `certify` and `figures` prove what holds there, while `peak_search`
//! and `monte_carlo` only sample. `metrics` gives each figure its meaning, `requirements` judges the figures, and
//! `self_check` holds every array that the job has seen against them.

pub mod checkpoint_store;
mod error;
pub mod evaluate;
pub mod figures;
pub mod job;
pub mod judge;
pub mod metrics;
pub mod pattern_tables;
mod prepare;
pub mod search;
pub mod synthesis;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
pub mod time_breakdown;

pub use error::JobError;
pub use evaluate::{Conclusion, Task, TaskResults, evaluate};
pub use job::validity::{ValidityError, validity_error_in};
pub use job::{Job, Pictures};
pub use prepare::{Preparation, Prepared};
pub use search::directions::region::Highest;
