//! From the figures of the random arrays to the job's statistics.

use super::outcome::{self, ArrayOutcome, Scope};
use crate::analysis::Job;
use crate::analysis::figures::job_figures::Figures;
use crate::analysis::job::requirement::Requirement;
use crate::analysis::job::sampling::{self, Sampling};
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::metric::Claim;
use crate::analysis::metrics::registry::{JOINT_YIELD, METRICS};
use crate::engine::Side;

/// Whether one random array meets a requirement that [`Requirement::is_on_each_array`].
fn meets(requirement: &Requirement, figures: &Figures, outcome: &ArrayOutcome) -> bool {
    match *requirement {
        Requirement::Column {
            metric,
            allowed,
            scope,
        } => {
            let value_in =
                |scope: Scope| metric.of_array?(outcome.figures(scope)?, figures.in_scope(scope)?);
            let scopes = [
                Some(scope),
                metric.follows_gain_at.then_some(Scope::Steering),
            ];
            // An array that lacks the figure has no sidelobes, and so meets a limit on them.
            scopes
                .into_iter()
                .flatten()
                .filter_map(value_in)
                .all(|value| match metric.meaning.bounds {
                    Some(Side::Lower) => value >= allowed.lo(),
                    _ => value <= allowed.hi(),
                })
        }
        Requirement::Mask { index, .. } => {
            outcome.masks[index].is_some_and(|found| found.margin.0 >= 0.0)
        }
        Requirement::BudgetScale { .. } => true,
    }
}

/// For each random array, whether it meets all the job's statistical requirements. Empty if there are none.
pub fn passes(job: &Job, figures: &Figures, outcomes: &[ArrayOutcome]) -> Vec<bool> {
    let limits: Vec<&Requirement> = job
        .requirements
        .iter()
        .filter(|limit| limit.is_on_each_array())
        .collect();
    if limits.is_empty() {
        return Vec::new();
    }
    outcomes
        .iter()
        .map(|outcome| limits.iter().all(|limit| meets(limit, figures, outcome)))
        .collect()
}

/// Adds the statistics of these groups to the figures.
pub fn count(
    job: &Job,
    figures: &mut Figures,
    groups: &[Group],
    sampling: Sampling,
    outcomes: &[ArrayOutcome],
) {
    let wanted = || {
        METRICS
            .iter()
            .filter(|metric| metric.group.is_some_and(|group| groups.contains(&group)))
    };
    for (scope, summary) in figures.summaries_mut() {
        for metric in wanted() {
            let of_array =
                |outcome: &ArrayOutcome| metric.of_array?(outcome.figures(scope)?, summary);
            let value = match metric.claim {
                Claim::Yield(side) => {
                    outcome::at_yield(sampling, outcomes, side, of_array).and_then(of_array)
                }
                Claim::Median => outcome::median(outcomes, of_array),
                _ => None,
            };
            summary
                .statistics
                .extend(value.map(|value| (metric.name.as_str(), value)));
        }
    }

    for (index, at_yield) in figures.masks_at_yield.iter_mut().enumerate() {
        let margin = |outcome: &ArrayOutcome| Some(outcome.masks[index]?.margin.0);
        *at_yield = outcome::at_yield(sampling, outcomes, Side::Lower, margin)
            .and_then(|outcome| outcome.masks[index]);
    }

    if groups.contains(&Group::JointYield) {
        let passed = passes(job, figures, outcomes)
            .into_iter()
            .filter(|passes| *passes)
            .count();
        let share = sampling::least_share(passed, outcomes.len(), sampling.confidence);
        figures
            .summary
            .statistics
            .insert(JOINT_YIELD, 100.0 * share);
    }
}
