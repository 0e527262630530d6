//! How many random units pass in all of several jobs.
//!
//! Jobs that differ only in how the hardware is used, such as its weights, steering or frequency, draw the same errors. A real
//! unit must pass in all of them, and fewer do so than in any one.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::analysis::job::sampling::least_share;
use crate::analysis::notice::Notice;
use crate::math::rounded;

/// Which of one job's random arrays meet all its statistical requirements.
#[derive(Clone, Debug, PartialEq)]
pub struct SamplesPassed {
    /// The same for jobs that draw the same units.
    pub key: String,
    pub confidence: f64,
    /// The yield that the study asks for; 0 in a shard that does not say.
    pub share: f64,
    pub passes: Vec<bool>,
}

/// The count for one set of such jobs.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct SameUnits {
    pub first_job: usize,
    pub jobs: usize,
    pub units: usize,
    pub passed: usize,
    /// The share of all units that would, as a lower confidence limit.
    pub least_pct: f64,
    /// How many such sets the study has. This is the one with the lowest share.
    pub sets: usize,
    /// The yield that the study asks for, if fewer units than that pass in all the jobs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub missed_yield_pct: Option<f64>,
}

struct JobSet {
    first_job: usize,
    jobs: usize,
    passed: SamplesPassed,
}

#[derive(Default)]
pub struct UnitCounts(BTreeMap<String, JobSet>);

impl UnitCounts {
    pub fn add(&mut self, job: usize, own: SamplesPassed) {
        match self.0.get_mut(&own.key) {
            Some(set) => {
                set.jobs += 1;
                set.passed
                    .passes
                    .iter_mut()
                    .zip(own.passes)
                    .for_each(|(so_far, here)| *so_far &= here);
            }
            None => {
                _ = self.0.insert(
                    own.key.clone(),
                    JobSet {
                        first_job: job,
                        jobs: 1,
                        passed: own,
                    },
                )
            }
        }
    }

    /// None if no two jobs draw the same units.
    pub fn tightest(&self) -> Option<SameUnits> {
        let sets = || self.0.values().filter(|set| set.jobs > 1);
        let passed = |set: &JobSet| set.passed.passes.iter().filter(|passes| **passes).count();
        let share = |set: &JobSet| passed(set) as f64 / set.passed.passes.len() as f64;
        let set = sets().min_by(|a, b| {
            share(a)
                .total_cmp(&share(b))
                .then(a.first_job.cmp(&b.first_job))
        })?;
        let units = set.passed.passes.len();
        Some(SameUnits {
            first_job: set.first_job,
            jobs: set.jobs,
            units,
            passed: passed(set),
            least_pct: 100.0 * least_share(passed(set), units, set.passed.confidence),
            sets: sets().count(),
            missed_yield_pct: (share(set) < set.passed.share)
                .then(|| rounded(100.0 * set.passed.share, 8)),
        })
    }
}

impl SameUnits {
    /// For a study whose jobs each pass on their own.
    pub fn warning(&self) -> Option<Notice> {
        let text = format!(
            "each job meets its yield alone, but only {} of {} units pass in all of {} jobs. If one unit must serve them all, \
             the yield of {} % is not met",
            self.passed, self.units, self.jobs, self.missed_yield_pct?
        );
        Some(Notice::warning("same units", text))
    }

    pub fn briefly(&self) -> String {
        let which = if self.sets > 1 {
            " of the tightest set"
        } else {
            ""
        };
        format!(
            "{} of {} units pass in all {} jobs{which}.",
            self.passed, self.units, self.jobs
        )
    }

    pub fn sentence(&self) -> String {
        let Self {
            first_job,
            jobs,
            units,
            passed,
            least_pct,
            sets,
            missed_yield_pct,
        } = *self;
        let which = match sets {
            1 => format!("{jobs} jobs draw the same random units"),
            _ => format!(
                "{sets} sets of jobs each draw the same random units. The tightest has {jobs} jobs, from job {first_job}"
            ),
        };
        let least = (10.0 * least_pct).floor() / 10.0;
        let counted = format!(
            "{which}: {passed} of {units} units meet the statistical requirements in all of them"
        );
        match missed_yield_pct {
            Some(wanted) => format!("{counted}, which is below the yield of {wanted} %."),
            None => format!("{counted}, so at least {least} % of units do."),
        }
    }
}
