//! Keeps a job's long steps in the checkpoint, and moves the progress bar as they end.

use std::sync::atomic::{AtomicU64, Ordering};

use indicatif::ProgressBar;

use super::journal::Journal;
use crate::analysis::checkpoint_store::CheckpointStore;

pub fn ticks(seconds: f64) -> u64 {
    (1e6 * seconds) as u64
}

pub struct Progress<'a> {
    pub bar: &'a ProgressBar,
    /// What steps have shown of parts that are still running.
    shown: AtomicU64,
}

impl<'a> Progress<'a> {
    pub fn new(bar: &'a ProgressBar) -> Self {
        Self {
            bar,
            shown: AtomicU64::new(0),
        }
    }

    /// A part of this many ticks has ended.
    pub fn finish(&self, ticks: u64) {
        let shown = self
            .shown
            .update(Ordering::Relaxed, Ordering::Relaxed, |shown| {
                shown.saturating_sub(ticks)
            });
        self.bar.inc(ticks.saturating_sub(shown));
    }
}

pub struct JobCheckpoints<'a> {
    pub job: usize,
    pub journal: &'a Journal,
    pub progress: &'a Progress<'a>,
}

impl CheckpointStore for JobCheckpoints<'_> {
    fn load(&self, label: &str) -> Option<Vec<u8>> {
        self.journal.step(self.job, label)
    }

    fn store(&self, label: &str, bytes: &[u8]) {
        // A disk that fails here fails the part's own entry too, which is reported.
        drop(self.journal.keep_step(self.job, label, bytes));
    }

    fn stage(&self, name: &str) {
        self.progress.bar.set_message(name.to_owned());
    }

    fn advance(&self, seconds: f64) {
        self.progress
            .shown
            .fetch_add(ticks(seconds), Ordering::Relaxed);
        self.progress.bar.inc(ticks(seconds));
    }
}
