//! One job's questions: lobes, worst cases, statistics and budgets. There is no I/O here.
//!
//! | step | function | finds |
//! |---|---|---|
//! | design, once for all jobs that share it | [`synthesis::design`] | optimal or superdirective weights |
//! | prepare, once | [`Prepared::new`] | the weights; the beam and the sidelobe region; the certified figures; the worst cases |
//! | evaluate, in parts | [`evaluate`] | the patterns; then statistics, the budget, and last the verdict |

mod approximation;
mod assessment;
pub mod backtrack;
mod beam;
mod beamwidth;
pub mod budget;
mod catch;
pub mod caution;
mod cell;
pub mod chart;
mod compass;
pub mod contributions;
mod cost;
mod design_warnings;
pub mod designed;
mod directivity;
mod draw;
mod error;
mod figures;
pub mod group;
pub mod illustration;
mod job;
pub mod keeper;
mod lobe_causes;
mod lobes;
pub mod mainlobe;
pub mod mask;
mod mean_power;
pub mod meaning;
pub mod merits;
pub mod metrics;
mod monte_carlo;
mod net;
mod obstacle;
mod outline;
mod own_lobes;
pub mod patterns;
mod peaks;
pub mod pointing;
mod preparation;
mod ray;
mod region;
pub mod requirement;
mod results;
mod rim;
mod sampled;
pub mod sampling;
pub mod scan;
mod search;
mod self_check;
pub mod shapes;
mod spread;
pub mod statistics;
pub mod summary;
pub mod synthesis;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
pub mod verdict;
mod yields;

pub use error::JobError;
pub use job::{Job, Pictures};
pub use obstacle::{Obstacle, obstacle_in};
pub use preparation::{Preparation, Prepared};
pub use region::Highest;
pub use results::{Conclusion, Results, Task, evaluate};
