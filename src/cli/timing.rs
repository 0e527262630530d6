//! How long a study will take on this machine. Shards are dealt by the estimates alone, so no timing changes them.

use std::time::{Duration, Instant};

use crate::analysis::Job;
use crate::analysis::time_breakdown::{self, WorkKind};
use crate::engine::Need;
use crate::study::Plan;

/// How long the engine is timed for.
const TRIAL: Duration = Duration::from_millis(5);

/// Seconds on one core.
pub struct Forecast {
    pub likely: f64,
    pub longest: f64,
    /// What the slowest job spends most on.
    pub largest: WorkKind,
}

/// How many times its estimate the receiver's bounds in one direction take here.
fn measured_slowness(job: &Job) -> Option<f64> {
    let (engine, directions) = time_breakdown::trial(job)?;
    let mut worker = engine.worker();
    // The first direction also sets up the worker's memory.
    worker.levels(*directions.first()?, Need::BothBounds);
    let (start, mut count) = (Instant::now(), 0.0);
    for direction in directions.iter().take_while(|_| start.elapsed() < TRIAL) {
        std::hint::black_box(worker.levels(*direction, Need::BothBounds));
        count += 1.0;
    }
    (count > 0.0).then(|| start.elapsed().as_secs_f64() / count / job.seconds_a_receiver_bound())
}

/// The slowest job stands for the others.
pub fn forecast(plan: &Plan) -> Option<Forecast> {
    let slowest = (0..plan.sizes.len()).max_by(|a, b| {
        plan.sizes[*a]
            .seconds()
            .total_cmp(&plan.sizes[*b].seconds())
    })?;
    let built = plan.study.job(slowest).ok()?;
    let job = &built.job;
    let estimate = |work: WorkKind| work.seconds(job, &built.groups, built.across().len().max(1));
    let slowness = measured_slowness(job).unwrap_or(1.0);
    let here = |work: WorkKind| match work {
        WorkKind::Searches | WorkKind::Budget => estimate(work) * slowness,
        WorkKind::PatternTable => {
            estimate(work)
                * (1.0 + (slowness - 1.0) * job.seconds_a_bound() / job.seconds_a_direction())
        }
        WorkKind::RandomArrays | WorkKind::Design | WorkKind::Directivity => estimate(work),
    };
    let total = |seconds: &dyn Fn(WorkKind) -> f64| WorkKind::ALL.map(seconds).iter().sum::<f64>();
    let all_jobs = plan.sizes.iter().map(|size| size.seconds()).sum::<f64>() / total(&estimate);
    Some(Forecast {
        likely: all_jobs * total(&here),
        longest: all_jobs * total(&|work| here(work) * work.uncertainty()),
        largest: WorkKind::ALL
            .into_iter()
            .max_by(|a, b| here(*a).total_cmp(&here(*b)))?,
    })
}
