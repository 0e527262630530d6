//! About how much time and memory a job takes, from its sizes alone. Every machine gets the same numbers, so shards are dealt by
//! them. No result depends on them.

use crate::analysis::Job;
use crate::analysis::figures::cost;
use crate::analysis::judge::budget;
use crate::analysis::metrics::group::{Groups, Part};
use crate::array::ArraySpec;
use crate::array::errors::tolerance::Tolerances;

/// The contributions take about this many certified searches.
const CONTRIBUTION_SEARCHES: f64 = 6.0;

/// On one core, for everything but the patterns and the design.
pub fn seconds_to_summarise(job: &Job, groups: &Groups) -> f64 {
    let cost = cost::of(job, groups);
    let searches = job.seconds_for_lobes()
        + cost.bounds
        + f64::from(job.outputs.contributions) * CONTRIBUTION_SEARCHES * job.seconds_a_search();
    searches + cost.of_samples(job) + budget::seconds(job) + cost.setup
}

/// The most that the job holds at once. The factors are bytes, as measured.
pub fn bytes(job: &Job, groups: &Groups) -> f64 {
    let (system, questions) = (&job.system, &job.questions);
    let witnesses = questions.backtrack.len()
        + groups
            .with(Part::Bounds)
            .filter(|group| group.witness.is_some())
            .count();
    let of_side = |(side, (spec, tolerances)): (usize, (&ArraySpec, &Tolerances))| {
        // The frequencies of a band share their tolerances, unless those differ or the engine has to work out its own.
        let is_shared = system.band.first().is_some_and(|tone| {
            tone.sides[side]
                .tolerances
                .elements
                .is_shared_with(&tolerances.elements)
        }) && tolerances.modules.is_empty()
            && tolerances.distortions.is_empty()
            && spec.disabled.is_empty()
            && !tolerances.has_dead();
        let leaks = tolerances.coupling.partners(&spec.geometry)
            * (witnesses + usize::from(tolerances.coupling.reciprocal)) as f64;
        let for_an_element =
            if is_shared { 200.0 } else { 1500.0 } + 400.0 * witnesses as f64 + 100.0 * leaks;
        for_an_element * (spec.geometry.len() * system.tones().len()) as f64
    };
    let pairs = (job.receiver().geometry.len() as f64).powi(2);
    let power_matrix = f64::from(cost::of(job, groups).setup > 0.0) * 50.0 * pairs;
    let samples = questions.monte_carlo.map_or(0.0, |sampling| {
        200.0 * sampling.samples as f64 + 8.0 * 32.0 * job.numbers_a_sample() as f64
    });
    system.sides().enumerate().map(of_side).sum::<f64>()
        + power_matrix
        + samples
        + 150.0 * job.places()
}
