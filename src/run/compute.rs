//! Hands a job to `analysis` and its results to `table`. A fault in one job must not take the
//! others with it, so a panic becomes that job's failure.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::parts::Part;
use crate::analysis::checkpoint_store::{CheckpointStore, NoCheckpoints};
use crate::analysis::synthesis::designed::Designed;
use crate::analysis::{JobError, Preparation, Prepared, evaluate, synthesis};
use crate::engine::Unsupported;
use crate::study::{InputError, Study};
use crate::table::columns::catalogue::Catalogue;
use crate::table::columns::rows::Recorder;
use crate::table::formats::record::Record;

/// What planning could not rule out, or should have.
#[derive(Debug, thiserror::Error)]
pub enum Unforeseen {
    #[error(transparent)]
    Design(#[from] JobError),
    #[error(transparent)]
    Input(#[from] InputError),
    #[error("`{key}` {0}", key = .0.key())]
    Unsupported(#[from] Unsupported),
    #[error("internal error: {0}; please report it with the study")]
    Panic(String),
}

/// A job that is ready for its parts, or why it never will be.
pub type Ready = Result<Prepared, Unforeseen>;

pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, Unforeseen> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let why = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Unforeseen::Panic(why.unwrap_or("unknown").to_owned())
    })
}

/// `kept` is the job's preparation from a checkpoint, and `designed` gives weights by their design key.
pub fn prepare(
    study: &Study,
    job: usize,
    kept: Option<Preparation>,
    designed: &dyn Fn(&str) -> Option<Result<Designed, JobError>>,
    progress: &dyn CheckpointStore,
) -> Ready {
    guarded(|| {
        let built = study.job(job)?;
        Ok(match kept {
            Some(preparation) => Prepared::resume(built.job, preparation)?,
            None => {
                let designed = built
                    .design
                    .as_ref()
                    .and_then(|design| designed(&design.key))
                    .or_else(|| synthesis::design(&built.job, built.across(), &NoCheckpoints))
                    .transpose()?;
                Prepared::new(built.job, designed, progress)?
            }
        })
    })?
}

pub fn part(
    study: &Study,
    tables: &Catalogue,
    part: &Part,
    ready: &Ready,
    checkpoints: &dyn CheckpointStore,
) -> Record {
    let recorder = || Recorder::new(study, tables, part.job);
    match ready {
        Ok(prepared) => {
            guarded(|| recorder().results(prepared, &evaluate(prepared, &part.task, checkpoints)))
                .unwrap_or_else(|error| recorder().failure(error.to_string()))
        }
        Err(error) => recorder().failure(error.to_string()),
    }
}
