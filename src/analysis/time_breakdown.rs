//! A job's estimated time by its parts, each with the key that would cut it, for `plan`.

use crate::analysis::Job;
use crate::analysis::metrics::group::Group;
use crate::array::{Design, Vector};
use crate::engine::Engine;
use crate::engine::power::power_matrix;

/// The directions that a trial of the engine spreads over.
const TRIAL_DIRECTIONS: usize = 97;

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

impl Job {
    /// Seconds on one core of the benchmark's host.
    pub fn seconds_of(&self, work: WorkKind) -> f64 {
        match work {
            WorkKind::PatternTable => {
                f64::from(self.patterns) * self.scan.len() as f64 * self.seconds_a_direction()
            }
            WorkKind::RandomArrays => self.seconds_to_sample(),
            WorkKind::Budget => self.seconds_for_budget(),
            WorkKind::Design => self.seconds_to_design(),
            WorkKind::Directivity => {
                f64::from(self.groups.contains(&Group::Directivity))
                    * power_matrix::seconds(&self.spec)
            }
            WorkKind::Searches => {
                let others = [
                    WorkKind::RandomArrays,
                    WorkKind::Budget,
                    WorkKind::Directivity,
                ]
                .map(|work| self.seconds_of(work));
                self.seconds_to_summarise() - others.iter().sum::<f64>()
            }
        }
    }

    /// The receiver's engine, and directions of its scan to time that engine in.
    pub fn trial(&self) -> Option<(Engine, Vec<Vector>)> {
        let engine = Engine::new(
            Design::new(&self.spec),
            self.tolerances.clone(),
            self.method,
        )
        .ok()?;
        // The golden ratio spreads the first few directions over the whole scan too.
        let index = |trial: usize| {
            ((0.5 + 0.618_034 * trial as f64).fract() * self.scan.len() as f64) as usize
        };
        let looks =
            (0..TRIAL_DIRECTIONS).flat_map(|trial| self.scan.looks(index(trial)..index(trial) + 1));
        Some((engine, looks.map(|look| look.direction).collect()))
    }
}
