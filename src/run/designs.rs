//! Designed weights, worked out once for all the jobs that share them, and kept in the checkpoint.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;

use super::compute;
use crate::analysis::checkpoint_store::CheckpointStore;
use crate::analysis::synthesis::designed::Designed;
use crate::analysis::{JobError, synthesis};
use crate::study::Study;

/// By the jobs' design key.
#[derive(Default)]
pub struct Designs(HashMap<String, Result<Designed, JobError>>);

impl Designs {
    /// Adds those of these jobs. One that goes wrong here is left out, and its jobs then say why.
    pub fn extend(
        &mut self,
        study: &Study,
        jobs: impl Iterator<Item = usize>,
        checkpoints: &dyn CheckpointStore,
    ) {
        let keys = jobs.filter_map(|job| Some((study.job(job).ok()?.design?.key, job)));
        let missing: BTreeMap<String, usize> =
            keys.filter(|(key, _)| !self.0.contains_key(key)).collect();
        let design = |(key, job): (String, usize)| {
            if let Some(kept) = checkpoints
                .load(&key)
                .and_then(|bytes| postcard::from_bytes(&bytes).ok())
            {
                return Some((key, kept));
            }
            let designed = compute::guarded(|| {
                let built = study.job(job).ok()?;
                synthesis::design(&built.job, built.across(), checkpoints)
            })
            .ok()??;
            postcard::to_allocvec(&designed)
                .iter()
                .for_each(|bytes| checkpoints.store(&key, bytes));
            Some((key, designed))
        };
        self.0.par_extend(
            Vec::from_iter(missing)
                .into_par_iter()
                .with_max_len(1)
                .filter_map(design),
        );
    }

    pub fn get(&self, key: &str) -> Option<Result<Designed, JobError>> {
        self.0.get(key).cloned()
    }
}
