//! From jobs to tables on disk: threads, progress, checkpoints and shards.
//!
//! `parts` cuts the jobs up, and the `pipeline` has `compute` work on them, after the `designs` that they share. Each
//! result goes to the `journal`, which is the checkpoint, and to the `sink`, which writes the tables. `folder` and
//! `swap` put the finished results in place at once. A `shard` runs some of the jobs, and `merge` joins the shards.
//! `forecast` and `memory` say what a run will take.

mod checkpoint_store;
mod compute;
mod designs;
mod failure;
pub mod folder;
pub mod forecast;
mod journal;
pub mod memory;
pub mod merge;
mod parts;
mod pipeline;
pub mod shard;
mod sink;
mod swap;

pub use failure::Failure;
pub use sink::RunOutcome;

use std::path::Path;

use indicatif::ProgressBar;

use crate::study::{InputError, Plan};
use crate::table::columns::catalogue::{Catalogue, SUMMARY};
use crate::table::manifest::Manifest;
use folder::Folder;
use journal::{Header, Journal};
use pipeline::Pipeline;
use shard::Shard;
use sink::Sink;

/// A checked study and the folder that it goes to.
pub struct Run {
    plan: Plan,
    catalogue: Catalogue,
    pub manifest: Manifest,
}

impl Run {
    pub fn new(plan: Plan) -> Result<Self, InputError> {
        let catalogue = Catalogue::new(&plan);
        let columns = catalogue.schemas[SUMMARY].columns.iter();
        plan.check_plotted_columns(&columns.map(|(name, _)| name.as_str()).collect::<Vec<_>>())?;
        Ok(Self {
            manifest: Manifest::new(&plan, &catalogue.schemas),
            plan,
            catalogue,
        })
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Runs all the jobs and publishes the tables, or runs one shard's jobs for `merge` to join.
    /// `tell` gets what the user should hear meanwhile.
    pub fn execute(
        &self,
        path: &Path,
        shard: Option<Shard>,
        fresh: bool,
        progress: &ProgressBar,
        tell: &dyn Fn(String),
    ) -> Result<RunOutcome, Failure> {
        let folder = Folder::open(path, shard.is_some())?;
        let broken = Failure::writing(path);
        let header = Header {
            shard,
            manifest: self.manifest.clone(),
        };
        let place = match shard {
            Some(shard) => shard.path(path),
            None => folder
                .checkpoint(&self.manifest.fingerprint, fresh, tell)
                .map_err(&broken)?,
        };
        if shard.is_none()
            && let Err(held) = swap::check_free(path, &self.manifest.files)
        {
            tell(format!("warning: {held} before this run ends"));
        }
        let journal = Journal::resume(&place, &header, fresh, tell)?;
        let jobs: Vec<usize> = shard.map_or_else(
            || (0..self.manifest.jobs).collect(),
            |shard| shard.jobs(&self.plan.sizes),
        );
        let pipeline = Pipeline {
            plan: &self.plan,
            catalogue: &self.catalogue,
            journal: &journal,
            progress: checkpoint_store::Progress::new(progress),
        };
        if let Some(kept) = pipeline.start(&jobs) {
            tell(format!("resuming: kept {kept} from the checkpoint"));
        }
        if shard.is_some() {
            let mut sink = Sink::new(&self.manifest, None);
            pipeline
                .run(&jobs, &mut sink)
                .and_then(|()| journal.complete())
                .map_err(&broken)?;
            return sink.finish().map_err(&broken);
        }
        let outcome = folder
            .publish(&self.manifest, |sink| pipeline.run(&jobs, sink))
            .map_err(&broken)?;
        drop(journal);
        folder.forget_checkpoints();
        Ok(outcome)
    }
}
