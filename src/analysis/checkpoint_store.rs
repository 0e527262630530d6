//! Where a job's long steps leave their outcomes, so that a run shows progress and can resume.

use serde::Serialize;
use serde::de::DeserializeOwned;

/// A step that is likely to take less is not worth a write.
const WORTH_KEEPING: f64 = 0.05;

/// One job's. It changes no result, since a step is a pure function of its job and its label.
pub trait CheckpointStore: Sync {
    fn load(&self, label: &str) -> Option<Vec<u8>>;
    fn store(&self, label: &str, bytes: &[u8]);
    /// Work of about this many seconds is done.
    fn advance(&self, seconds: f64);
}

/// Keeps nothing.
pub struct NoCheckpoints;

impl CheckpointStore for NoCheckpoints {
    fn load(&self, _: &str) -> Option<Vec<u8>> {
        None
    }

    fn store(&self, _: &str, _: &[u8]) {}

    fn advance(&self, _: f64) {}
}

impl dyn CheckpointStore + '_ {
    /// The kept outcome of a step of about this many seconds, or else its new one.
    pub fn step<T: Serialize + DeserializeOwned>(
        &self,
        label: &str,
        seconds: f64,
        work: impl FnOnce() -> T,
    ) -> T {
        if seconds < WORTH_KEEPING {
            return work();
        }
        let outcome = self
            .load(label)
            .and_then(|bytes| postcard::from_bytes(&bytes).ok())
            .unwrap_or_else(|| {
                let outcome = work();
                postcard::to_allocvec(&outcome)
                    .iter()
                    .for_each(|bytes| self.store(label, bytes));
                outcome
            });
        self.advance(seconds);
        outcome
    }
}
