//! One job's questions: lobes, worst cases, statistics and budgets. There is no I/O here.
//!
//! | step | function | finds |
//! |---|---|---|
//! | design, once for all jobs that share it | [`synthesis::design`] | optimal or superdirective weights |
//! | prepare, once | [`Prepared::new`] | the weights; the beam and the sidelobe region; the certified figures; the worst cases |
//! | evaluate, in parts | [`evaluate`] | the patterns; then statistics, the budget, and last the verdict |
//!
//! Each part imports only from those above it here, and a test holds the parts to that.
//!
//! | part | holds |
//! |---|---|
//! | `error`, `notice`, `checkpoint_store` | what a job says on its way |
//! | `search` | directions, lobes, and the extremes of a pattern over a region |
//! | `metrics` | what a column means |
//! | `job` | what is asked |
//! | `figures` | one module for each figure of the summary |
//! | `random_errors` | the errors of random arrays |
//! | `synthesis` | designed weights |
//! | `judge` | worst cases, the self-check, statistics, verdicts and budgets, over any figure |
//! | `footprint`, `prepare`, `pattern_tables`, `evaluate` | the steps of a run |

pub mod checkpoint_store;
mod error;
pub mod evaluate;
pub mod figures;
pub mod footprint;
pub mod job;
pub mod judge;
pub mod metrics;
pub mod notice;
pub mod pattern_tables;
mod prepare;
pub mod random_errors;
pub mod rework;
pub mod search;
pub mod synthesis;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub use error::JobError;
pub use evaluate::{Conclusion, Task, TaskResults, evaluate};
pub use job::Job;
pub use job::validity::{ValidityError, validity_error_in};
pub use prepare::{Preparation, Prepared};
pub use search::directions::region::Highest;
