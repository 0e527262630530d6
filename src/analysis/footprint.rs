//! A job's estimated time by its parts, each with the key that would cut it, for `plan`.

use crate::analysis::Job;
use crate::analysis::figures::cost;
use crate::analysis::judge::budget;
use crate::analysis::metrics::group::Groups;
use crate::array::{Design, Vector};
use crate::engine::Engine;

/// The directions that a trial of the engine spreads over.
const TRIAL_DIRECTIONS: usize = 97;
/// The contributions take about this many certified searches.
const CONTRIBUTION_SEARCHES: f64 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WorkKind {
    PatternTable,
    Searches,
    RandomArrays,
    Budget,
    Design,
    Directivity,
}

impl WorkKind {
    pub const ALL: [Self; 6] = [
        Self::PatternTable,
        Self::Searches,
        Self::RandomArrays,
        Self::Budget,
        Self::Design,
        Self::Directivity,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::PatternTable => "the pattern table",
            Self::Searches => "the certified searches",
            Self::RandomArrays => "the random arrays",
            Self::Budget => "the budget",
            Self::Design => "the design of the weights",
            Self::Directivity => "the directivity",
        }
    }

    pub fn remedy(self) -> &'static str {
        match self {
            Self::PatternTable => "a larger step in `scan`, or `output.patterns: false`,",
            Self::Searches => "a narrower `scan`",
            Self::RandomArrays => "fewer `monte_carlo.samples`",
            Self::Budget => "fewer `requirements`, or no `budget`,",
            Self::Design => "a fixed `taper.window`",
            Self::Directivity => "no `directivity` in `metrics`",
        }
    }

    /// How many times its estimate the work can take. A search ends when its proof does, which cannot be foreseen.
    pub fn uncertainty(self) -> f64 {
        match self {
            Self::Searches | Self::Budget | Self::Design => 10.0,
            Self::PatternTable | Self::RandomArrays | Self::Directivity => 2.0,
        }
    }
}

impl WorkKind {
    /// Seconds on one core of the benchmark's host, for a job with these figures whose weights serve so many `scenarios`.
    pub fn seconds(self, job: &Job, groups: &Groups, scenarios: usize) -> f64 {
        let cost = || cost::of(job, groups);
        match self {
            Self::PatternTable => {
                f64::from(job.outputs.patterns)
                    * job.directions.scan.len() as f64
                    * job.seconds_a_direction()
            }
            Self::Searches => {
                job.seconds_for_lobes()
                    + cost().bounds
                    + f64::from(job.outputs.contributions)
                        * CONTRIBUTION_SEARCHES
                        * job.seconds_a_search()
            }
            Self::RandomArrays => cost().of_samples(job),
            Self::Budget => budget::seconds(job),
            Self::Design => job.seconds_to_design(scenarios),
            Self::Directivity => cost().setup,
        }
    }
}

/// For everything but the patterns and the design.
pub fn seconds_to_summarise(job: &Job, groups: &Groups) -> f64 {
    let kinds = [
        WorkKind::Searches,
        WorkKind::RandomArrays,
        WorkKind::Budget,
        WorkKind::Directivity,
    ];
    kinds
        .into_iter()
        .map(|work| work.seconds(job, groups, 1))
        .sum()
}

/// The receiver's engine, and directions of its scan to time that engine in.
pub fn trial(job: &Job) -> Option<(Engine, Vec<Vector>)> {
    let engine = Engine::new(
        Design::new(job.receiver()),
        job.system.receiver().tolerances.clone(),
        job.method,
    )
    .ok()?;
    // The golden ratio spreads the first few directions over the whole scan too.
    let index = |trial: usize| {
        ((0.5 + 0.618_034 * trial as f64).fract() * job.directions.scan.len() as f64) as usize
    };
    let looks = (0..TRIAL_DIRECTIONS)
        .flat_map(|trial| job.directions.scan.looks(index(trial)..index(trial) + 1));
    Some((engine, looks.map(|look| look.direction).collect()))
}
