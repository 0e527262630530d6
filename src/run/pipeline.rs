//! Runs parts in waves: all threads work on one while the one before it is written, in job order.

use std::io;
use std::sync::Arc;

use indicatif::ProgressBar;
use rayon::prelude::*;

use super::compute::{self, Replays};
use super::journal::Journal;
use super::parts::{self, Part, Task};
use super::sink::{Prepared, Sink};
use crate::study::Plan;
use crate::table::catalogue::Catalogue;

/// Takes items until they hold enough rows to keep the threads busy, and few enough to stay small.
pub fn wave<T>(items: &mut impl Iterator<Item = T>, rows: impl Fn(&T) -> usize) -> Vec<T> {
    let (most, mut held, mut wave) = ((32_768 * rayon::current_num_threads()).min(1 << 18), 0, Vec::new());
    while held < most
        && let Some(item) = items.next()
    {
        held += rows(&item);
        wave.push(item);
    }
    wave
}

/// `next` makes a wave, or nothing when all are done.
pub fn overlap(
    sink: &mut Sink,
    mut next: impl FnMut() -> io::Result<Vec<Prepared>> + Send,
) -> io::Result<()> {
    let mut ready = next()?;
    while !ready.is_empty() {
        let (written, made) =
            rayon::join(|| ready.into_iter().try_for_each(|prepared| sink.take(prepared)), &mut next);
        ready = written.and(made)?;
    }
    Ok(())
}

pub struct Pipeline<'a> {
    pub plan: &'a Plan,
    pub catalogue: &'a Catalogue,
    pub journal: &'a Journal,
    pub progress: &'a ProgressBar,
}

fn ticks(part: &Part) -> u64 {
    1 + (1e6 * part.seconds) as u64
}

impl Pipeline<'_> {
    fn parts(&self, job: usize) -> impl Iterator<Item = Part> + use<> {
        parts::of_job(job, self.plan.sizes[job])
    }

    fn is_kept(&self, part: &Part) -> bool {
        self.journal.kept(part.job, part.number).is_some()
    }

    /// Sets the progress bar to the work that is left, and says what the checkpoint holds, if anything.
    pub fn start(&self, jobs: &[usize]) -> Option<String> {
        let (mut left, mut whole, mut begun) = (0u64, 0, 0);
        for &job in jobs {
            let (mut some, mut all) = (false, true);
            for part in self.parts(job) {
                let is_kept = self.is_kept(&part);
                (some, all) = (some | is_kept, all & is_kept);
                left = left.saturating_add(if is_kept { 0 } else { ticks(&part) });
            }
            (whole, begun) = (whole + usize::from(all), begun + usize::from(some && !all));
        }
        self.progress.set_length(left);
        self.progress.reset_eta();
        let partly = if begun > 0 { format!(" and parts of {begun} more") } else { String::new() };
        (whole + begun > 0).then(|| format!("{whole} of {} jobs{partly}", jobs.len()))
    }

    pub fn run(&self, jobs: &[usize], sink: &mut Sink) -> io::Result<()> {
        let (mut parts, prepare) = (jobs.iter().flat_map(|job| self.parts(*job)), sink.preparer());
        let mut traced: Option<(usize, Arc<Replays>)> = None;
        overlap(sink, || {
            let mut with_replays = |part: Part| {
                if matches!(part.task, Task::Replay(..))
                    && !self.is_kept(&part)
                    && traced.as_ref().is_none_or(|traced| traced.0 != part.job)
                {
                    traced = Some((part.job, Arc::new(compute::replays(&self.plan.study, part.job))));
                }
                (part, traced.as_ref().map(|traced| Arc::clone(&traced.1)))
            };
            let wave: Vec<_> =
                wave(&mut parts, |part| part.rows).into_iter().map(&mut with_replays).collect();
            let finish = |(part, replays): &(Part, Option<Arc<Replays>>)| {
                let record = match self.journal.kept(part.job, part.number) {
                    Some(entry) => self.journal.load(entry)?,
                    None => {
                        let record = compute::part(
                            &self.plan.study,
                            self.catalogue,
                            part,
                            replays.as_deref().map_or(&[], Vec::as_slice),
                        );
                        self.journal.append(part.job, part.number, &record)?;
                        self.progress.inc(ticks(part));
                        record
                    }
                };
                prepare(part.job, record)
            };
            wave.par_iter().with_max_len(1).map(finish).collect()
        })
    }
}
