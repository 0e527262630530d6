//! Where a job's long steps leave their outcomes, so that a run shows progress and can resume.

use serde::Serialize;
use serde::de::DeserializeOwned;
use std::sync::Mutex;

/// A step that is likely to take less is not worth a write.
const WORTH_KEEPING: f64 = 0.05;

/// The kinds of work that a user can cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Work {
    Design,
    Searches,
    Directivity,
    PatternTable,
    RandomArrays,
    Budget,
    Rework,
}

/// One job's. It changes no result, since a step is a pure function of its job and its label.
pub trait CheckpointStore: Sync {
    fn load(&self, label: &str) -> Option<Vec<u8>>;
    fn store(&self, label: &str, bytes: &[u8]);
    /// Work of about this many seconds is done.
    fn advance(&self, seconds: f64);
    /// Names the work that is now under way.
    fn stage(&self, name: &str);
    /// What follows is work of this kind.
    fn turn_to(&self, _: Work) {}
}

/// Keeps nothing.
pub struct NoCheckpoints;

impl CheckpointStore for NoCheckpoints {
    fn load(&self, _: &str) -> Option<Vec<u8>> {
        None
    }

    fn store(&self, _: &str, _: &[u8]) {}

    fn advance(&self, _: f64) {}

    fn stage(&self, _: &str) {}
}

impl dyn CheckpointStore + '_ {
    /// The kept outcome of a step of about this many seconds, or else its new one. The `work` shows its own progress.
    pub fn step<T: Serialize + DeserializeOwned>(
        &self,
        label: &str,
        seconds: f64,
        work: impl FnOnce() -> T,
    ) -> T {
        if seconds < WORTH_KEEPING {
            return work();
        }
        if let Some(kept) = self
            .load(label)
            .and_then(|bytes| postcard::from_bytes(&bytes).ok())
        {
            self.advance(seconds);
            return kept;
        }
        let outcome = work();
        postcard::to_allocvec(&outcome)
            .iter()
            .for_each(|bytes| self.store(label, bytes));
        outcome
    }
}

/// One stage of a job, whose length is only estimated. It moves the progress bar by that estimate in all.
pub struct Stage<'a> {
    store: &'a dyn CheckpointStore,
    seconds: f64,
    /// The share of the stage that the bar shows.
    shown: Mutex<f64>,
}

impl<'a> Stage<'a> {
    pub fn new(store: &'a dyn CheckpointStore, name: &str, seconds: f64) -> Self {
        store.stage(name);
        Self {
            store,
            seconds,
            shown: Mutex::new(0.0),
        }
    }

    /// This share of the stage is done. The bar never moves back.
    pub fn reach(&self, share: f64) {
        if let Ok(mut shown) = self.shown.lock()
            && share > *shown
        {
            self.store.advance((share - *shown) * self.seconds);
            *shown = share;
        }
    }
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        self.reach(1.0);
    }
}
