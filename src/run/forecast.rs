//! How long a study will take on this machine, from running its jobs for about a second.
//!
//! The jobs' sizes say what share of all the work that second has done. Shards are dealt by those sizes alone, so no timing
//! changes them.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use super::designs::Designs;
use super::{Run, compute, parts};
use crate::analysis::checkpoint_store::{CheckpointStore, Work};
use crate::import::lock;
use crate::table::formats::writer::FormattedBlock;

const TRIAL: Duration = Duration::from_secs(1);
/// A job that takes more memory than this is not started.
const LARGEST_TRIED: f32 = 250e6;
/// So many jobs are put in order, of which the trial reaches as many as it can.
const MOST_TRIED: usize = 20_000;
/// A trial that has done less than this share of one job cannot tell how long the rest will take.
const TELLING_SHARE: f64 = 0.01;

pub struct Forecast {
    /// On one core.
    pub seconds: f64,
    /// The trial got far enough to show the pace.
    pub is_measured: bool,
    /// What the trial spent most on.
    pub largest: Option<Work>,
}

#[derive(Default)]
struct Tally {
    /// In the seconds of the jobs' sizes: the parts that are finished, and the progress since.
    finished: f64,
    since: f64,
    current: Option<(Work, Instant)>,
    spent: BTreeMap<Work, Duration>,
}

#[derive(Default)]
struct Stopwatch(Mutex<Tally>);

impl CheckpointStore for Stopwatch {
    fn load(&self, _: &str) -> Option<Vec<u8>> {
        None
    }

    fn store(&self, _: &str, _: &[u8]) {}

    fn advance(&self, seconds: f64) {
        lock(&self.0).since += seconds;
    }

    fn stage(&self, _: &str) {}

    fn turn_to(&self, work: Work) {
        let mut tally = lock(&self.0);
        if let Some((before, start)) = tally.current.replace((work, Instant::now())) {
            *tally.spent.entry(before).or_default() += start.elapsed();
        }
    }
}

/// Does all that a run does for one job, but writes nothing.
fn try_job(run: &Run, job: usize, designs: &mut Designs, stopwatch: &Stopwatch) {
    let (study, size) = (&run.plan.study, run.plan.sizes[job]);
    stopwatch.turn_to(Work::Design);
    designs.extend(
        study,
        size.is_designed.then_some(job).into_iter(),
        stopwatch,
    );
    stopwatch.turn_to(Work::Searches);
    let ready = compute::prepare(study, job, None, &|key| designs.get(key), stopwatch);
    for part in parts::of_job(job, size) {
        let record = compute::part(study, &run.catalogue, &part, &ready, stopwatch);
        stopwatch.turn_to(Work::PatternTable);
        record.encode(&mut Vec::new());
        record
            .blocks
            .into_iter()
            .for_each(|block| drop(FormattedBlock::new(block, &run.manifest)));
        let mut tally = lock(&stopwatch.0);
        (tally.finished, tally.since) = (
            tally.finished + part.seconds,
            (tally.since - part.seconds).max(0.0),
        );
    }
}

/// Jobs from all over the study, with the costly ones more likely to come early.
fn in_order_of_trial(run: &Run) -> Vec<usize> {
    let sizes = &run.plan.sizes;
    let mut jobs: Vec<usize> = (0..sizes.len())
        .step_by(sizes.len().div_ceil(MOST_TRIED))
        .filter(|job| sizes[*job].bytes < LARGEST_TRIED)
        .collect();
    // The golden ratio spreads its multiples evenly.
    let rank = |job: &usize| (0.05 + (0.618_034 * *job as f64).fract()) / sizes[*job].seconds();
    jobs.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
    jobs
}

/// A trial that is cut short goes on in the background, so the process should end soon after.
pub fn forecast(run: &Arc<Run>) -> Forecast {
    let (jobs, stopwatch) = (in_order_of_trial(run), Arc::new(Stopwatch::default()));
    let sizes = &run.plan.sizes;
    let first = jobs.first().map_or(f64::MAX, |job| sizes[*job].seconds());
    let (running, ended) = mpsc::channel::<()>();
    let start = Instant::now();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .stack_size(16 << 20)
        .build();
    let (own_run, own_stopwatch) = (Arc::clone(run), Arc::clone(&stopwatch));
    let trial = move || {
        let mut designs = Designs::default();
        jobs.into_iter()
            .for_each(|job| try_job(&own_run, job, &mut designs, &own_stopwatch));
        drop(running);
    };
    if let Ok(pool) = &pool {
        pool.spawn(trial);
    }
    let is_cut_short = ended.recv_timeout(TRIAL) == Err(mpsc::RecvTimeoutError::Timeout);
    stopwatch.turn_to(Work::Searches);
    let (elapsed, tally) = (start.elapsed().as_secs_f64(), lock(&stopwatch.0));

    let (done, total) = (
        tally.finished + tally.since,
        sizes.iter().map(|size| size.seconds()).sum::<f64>(),
    );
    let is_measured = done > TELLING_SHARE * first;
    let seconds = if is_measured {
        elapsed * total / done
    } else {
        total.max(3.0 * elapsed)
    };
    Forecast {
        // Work that was cut short has more to do, even where its size says that it should be done.
        seconds: seconds.max(1.5 * elapsed * f64::from(is_cut_short)),
        is_measured,
        largest: tally
            .spent
            .iter()
            .max_by_key(|(_, spent)| **spent)
            .map(|(work, _)| *work),
    }
}
