//! Runs parts in batches: all threads work on one while the one before it is written, in job order.

use std::collections::BTreeMap;
use std::io;
use std::iter::Peekable;
use std::sync::Arc;

use rayon::prelude::*;

use super::checkpoint_store::{self, JobCheckpoints, Progress};
use super::compute::{self, Ready};
use super::designs::Designs;
use super::journal::{Journal, SHARED};
use super::parts::{self, Part};
use super::sink::{Formatted, Sink};
use crate::analysis::Task;
use crate::study::{JobSize, Plan};
use crate::table::columns::catalogue::Catalogue;
use crate::table::formats::record::Record;

/// Takes items until they hold enough rows to keep the threads busy, and few enough to stay small.
pub fn batch<T>(items: &mut impl Iterator<Item = T>, rows: impl Fn(&T) -> usize) -> Vec<T> {
    let most = (32_768 * rayon::current_num_threads()).min(1 << 18);
    let mut held = 0;
    let mut batch = Vec::new();
    while held < most
        && let Some(item) = items.next()
    {
        held += rows(&item);
        batch.push(item);
    }
    batch
}

/// The next parts, for as long as their jobs fit in memory together. The first job is taken even if it does not fit.
fn fitting(
    parts: &mut Peekable<impl Iterator<Item = Part>>,
    sizes: &[JobSize],
    mut bytes_left: f64,
) -> impl Iterator<Item = Part> {
    let mut last_job = None;
    std::iter::from_fn(move || {
        parts.next_if(|part| {
            let before = last_job.replace(part.job);
            bytes_left -= f64::from(before != Some(part.job)) * f64::from(sizes[part.job].bytes);
            before.is_none_or(|job| job == part.job) || bytes_left >= 0.0
        })
    })
}

/// `next` makes a batch, or nothing when all are done.
pub fn overlap(
    sink: &mut Sink,
    mut next: impl FnMut() -> io::Result<Vec<Formatted>> + Send,
) -> io::Result<()> {
    let mut ready = next()?;
    while !ready.is_empty() {
        let (written, made) = rayon::join(
            || ready.into_iter().try_for_each(|part| sink.take(part)),
            &mut next,
        );
        ready = written.and(made)?;
    }
    Ok(())
}

/// By job, what its parts share.
type Shared = BTreeMap<usize, Arc<Ready>>;

pub struct Pipeline<'a> {
    pub plan: &'a Plan,
    pub catalogue: &'a Catalogue,
    pub journal: &'a Journal,
    pub progress: Progress<'a>,
}

fn ticks(part: &Part) -> u64 {
    1 + checkpoint_store::ticks(part.seconds)
}

impl Pipeline<'_> {
    fn parts(&self, job: usize) -> impl Iterator<Item = Part> + use<> {
        parts::of_job(job, self.plan.sizes[job])
    }

    fn checkpoints(&self, job: usize) -> JobCheckpoints<'_> {
        JobCheckpoints {
            job,
            journal: self.journal,
            progress: &self.progress,
        }
    }

    fn is_kept(&self, part: &Part) -> bool {
        self.journal.kept(part.job, part.number).is_some()
    }

    /// Sets the progress bar to the work that is left, and says what the checkpoint holds, if
    /// anything.
    pub fn start(&self, jobs: &[usize]) -> Option<String> {
        let mut left = 0u64;
        let mut whole = 0;
        let mut begun = 0;
        for &job in jobs {
            let mut some = self.journal.has_any(job);
            let mut all = true;
            for part in self.parts(job) {
                let is_kept = self.is_kept(&part);
                (some, all) = (some | is_kept, all & is_kept);
                left = left.saturating_add(if is_kept { 0 } else { ticks(&part) });
            }
            (whole, begun) = (whole + usize::from(all), begun + usize::from(some && !all));
        }
        self.progress.bar.set_length(left);
        self.progress.bar.reset_eta();
        let partly = if begun > 0 {
            format!(" and parts of {begun} more")
        } else {
            String::new()
        };
        let designs = if self.journal.has_any(SHARED) {
            ", and the finished designs,"
        } else {
            ""
        };
        (whole + begun > 0 || !designs.is_empty())
            .then(|| format!("{whole} of {} jobs{partly}{designs}", jobs.len()))
    }

    /// A large job's preparation, from the checkpoint or else into it.
    fn prepare(&self, job: usize, designs: &Designs) -> io::Result<Arc<Ready>> {
        let kept = self.journal.preparation(job)?;
        let is_new = kept.is_none();
        let ready = compute::prepare(
            &self.plan.study,
            job,
            kept,
            &|key| designs.get(key),
            &self.checkpoints(job),
        );
        if is_new && let Ok(prepared) = &ready {
            self.journal.keep_preparation(job, &prepared.preparation)?;
        }
        Ok(Arc::new(ready))
    }

    /// Prepares the large jobs that have parts to compute in this batch, unless `earlier` has them.
    fn prepare_all(
        &self,
        batch: &[Part],
        earlier: &Shared,
        designs: &Designs,
    ) -> io::Result<Shared> {
        let needy = batch
            .iter()
            .filter(|part| part.task != Task::Whole && !self.is_kept(part));
        let mut jobs: Vec<usize> = needy.map(|part| part.job).collect();
        jobs.dedup();
        let ready = |job: usize| {
            Ok((
                job,
                earlier
                    .get(&job)
                    .cloned()
                    .map_or_else(|| self.prepare(job, designs), Ok)?,
            ))
        };
        jobs.into_par_iter().with_max_len(1).map(ready).collect()
    }

    /// A part's record, from the checkpoint or else into it.
    fn record(&self, part: &Part, shared: Option<&Ready>, designs: &Designs) -> io::Result<Record> {
        if let Some(entry) = self.journal.kept(part.job, part.number) {
            return self.journal.load(entry);
        }
        let study = &self.plan.study;
        let checkpoints = self.checkpoints(part.job);
        let record = match shared {
            Some(ready) => compute::part(study, self.catalogue, part, ready, &checkpoints),
            None => compute::part(
                study,
                self.catalogue,
                part,
                &compute::prepare(study, part.job, None, &|key| designs.get(key), &checkpoints),
                &checkpoints,
            ),
        };
        self.journal.append(part.job, part.number, &record)?;
        self.progress.finish(ticks(part));
        Ok(record)
    }

    pub fn run(&self, jobs: &[usize], sink: &mut Sink) -> io::Result<()> {
        let mut parts = jobs.iter().flat_map(|job| self.parts(*job)).peekable();
        let allowed_bytes = super::memory::allowed_bytes();
        let format = sink.formatter();
        let mut shared = Shared::new();
        let mut designs = Designs::default();
        overlap(sink, || {
            let batch = batch(
                &mut fitting(&mut parts, &self.plan.sizes, allowed_bytes),
                |part| part.rows,
            );
            shared.retain(|job, _| batch.first().is_some_and(|part| part.job == *job));
            let designed = batch
                .iter()
                .filter(|part| self.plan.sizes[part.job].is_designed && !self.is_kept(part));
            designs.extend(
                &self.plan.study,
                designed.map(|part| part.job),
                &self.checkpoints(SHARED),
            );
            shared = self.prepare_all(&batch, &shared, &designs)?;
            let finish = |part: &Part| {
                format(
                    part.job,
                    self.record(part, shared.get(&part.job).map(Arc::as_ref), &designs)?,
                )
            };
            batch.par_iter().with_max_len(1).map(finish).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jobs_that_do_not_fit_side_by_side_wait_for_the_next_batch() {
        let sizes = [3.0, 4.0, 4.0, 20.0, 1.0].map(|bytes| JobSize {
            bytes,
            ..JobSize::default()
        });
        let mut parts = (0..5)
            .flat_map(|job| parts::of_job(job, sizes[job]))
            .peekable();
        let mut next = || Vec::from_iter(fitting(&mut parts, &sizes, 10.0).map(|part| part.job));
        assert_eq!(
            [next(), next(), next(), next()],
            [vec![0, 1], vec![2], vec![3], vec![4]]
        );
    }
}
