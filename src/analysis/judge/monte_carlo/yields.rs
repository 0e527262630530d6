//! From the figures of the random arrays to the job's statistics.

use super::outcome::{self, Outcomes};
use crate::analysis::figures::declared::joint_yield;
use crate::analysis::figures::job_figures::Figures;
use crate::analysis::figures::registry::METRICS;
use crate::analysis::job::Job;
use crate::analysis::job::requirement::Requirement;
use crate::analysis::job::sampling::{self, Sampling};
use crate::analysis::metrics::group::{Groups, Part};
use crate::analysis::metrics::metric::{Claim, Scope};
use crate::engine::Side;

/// Whether one random array meets a requirement that [`Requirement::is_on_each_array`].
pub fn meets(requirement: &Requirement, outcomes: &Outcomes, sample: usize) -> bool {
    match *requirement {
        Requirement::Column {
            metric,
            allowed,
            scope,
        } => {
            let value_in =
                |scope: Scope| *outcomes.in_scope(scope).get(metric.measurand).get(sample)?;
            // An array that lacks the figure has no sidelobes, and so meets a limit on them.
            [scope, Scope::Steering]
                .into_iter()
                .filter_map(value_in)
                .all(|value| allowed.contains(value))
        }
        Requirement::Mask { index, .. } => {
            outcomes.arrays[sample].masks[index].is_some_and(|found| found.margin.0 >= 0.0)
        }
        Requirement::BudgetScale { .. } => true,
    }
}

/// For each random array, whether it meets all the job's statistical requirements. Empty if there are none.
pub fn passes(job: &Job, outcomes: &Outcomes) -> Vec<bool> {
    let limits: Vec<&Requirement> = job
        .questions
        .requirements
        .iter()
        .filter(|limit| limit.is_on_each_array())
        .collect();
    let judged = if limits.is_empty() {
        0
    } else {
        outcomes.arrays.len()
    };
    (0..judged)
        .map(|sample| limits.iter().all(|limit| meets(limit, outcomes, sample)))
        .collect()
}

/// Adds the statistics of these groups to the figures.
pub fn count(
    job: &Job,
    figures: &mut Figures,
    groups: &Groups,
    sampling: Sampling,
    outcomes: &Outcomes,
) {
    for (scope, summary) in figures.summaries_mut() {
        for metric in METRICS
            .iter()
            .filter(|metric| groups.has(metric.group, Part::Statistics))
        {
            let values = outcomes.in_scope(scope).get(metric.measurand);
            let statistic = match metric.claim {
                Claim::Yield(side) => {
                    outcome::at_yield(sampling, values, side).and_then(|sample| values[sample])
                }
                Claim::Median => outcome::median(values),
                _ => None,
            };
            summary.set(metric.measurand, metric.claim, statistic);
        }
    }

    for (index, at_yield) in figures.masks_at_yield.iter_mut().enumerate() {
        let margins = outcomes.margins_of_mask(index);
        *at_yield = outcome::at_yield(sampling, &margins, Side::Lower)
            .and_then(|sample| outcomes.arrays[sample].masks[index]);
    }

    if groups.has(joint_yield::GROUP, Part::Statistics) {
        let passed = passes(job, outcomes)
            .into_iter()
            .filter(|passes| *passes)
            .count();
        let share = sampling::least_share(passed, outcomes.arrays.len(), sampling.confidence);
        figures
            .summary
            .set(joint_yield::SHARE, Claim::JointYield, 100.0 * share);
    }
}
