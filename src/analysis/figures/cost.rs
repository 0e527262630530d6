//! About how long some figures of a job take on one core. No result depends on this.

use super::figure::Cost;
use super::registry::figures_of;
use crate::analysis::job::Job;
use crate::analysis::metrics::group::{Groups, Part};

/// The figures' own costs, with those of the masks and of drawing a random array.
pub fn of(job: &Job, groups: &Groups) -> Cost {
    let mut total = Cost {
        setup: 0.0,
        bounds: job.questions.masks.len() as f64 * of_mask(job),
        a_sample: 0.0,
    };
    for cost in figures_of(groups.with(Part::Bounds)).map(|figure| figure.cost(job)) {
        total.setup += cost.setup;
        total.bounds += cost.bounds;
    }
    if groups.is_sampled() {
        let masks = job
            .questions
            .masks
            .iter()
            .filter(|mask| mask.is_statistical)
            .count();
        let of_figures: f64 = figures_of(groups.with(Part::Statistics))
            .map(|figure| figure.cost(job).a_sample)
            .sum();
        total.a_sample =
            job.seconds_a_draw() + masks as f64 * job.seconds_a_peak_search() + of_figures;
    }
    total
}

/// To certify one mask.
pub fn of_mask(job: &Job) -> f64 {
    0.5 * job.seconds_a_search()
}

impl Cost {
    /// For all the job's random arrays.
    pub fn of_samples(&self, job: &Job) -> f64 {
        job.questions
            .monte_carlo
            .map_or(0.0, |sampling| sampling.samples as f64 * self.a_sample)
    }
}
