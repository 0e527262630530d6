//! Hands a job to `analysis` and its results to `table`. A fault in one job must not take the
//! others with it, so a panic becomes that job's failure.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::parts::Part;
use crate::analysis::{Prepared, evaluate};
use crate::study::Study;
use crate::table::catalogue::Catalogue;
use crate::table::record::Record;
use crate::table::rows::Recorder;

/// A job that is ready for its parts, or why it never will be.
pub type Ready = Result<Prepared, String>;

fn guarded<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let why =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(format!("internal error: {}; please report it with the study", why.unwrap_or("unknown")))
    })
}

pub fn prepare(study: &Study, job: usize) -> Ready {
    guarded(|| study.job(job).map(Prepared::new).map_err(|error| error.to_string()))
}

pub fn part(study: &Study, tables: &Catalogue, part: &Part, ready: &Ready) -> Record {
    let recorder = || Recorder::new(study, tables, part.job);
    let outcome = guarded(|| {
        let prepared = ready.as_ref().map_err(String::clone)?;
        Ok(recorder().results(prepared, &evaluate(prepared, &part.task)))
    });
    outcome.unwrap_or_else(|error| recorder().failure(error))
}
