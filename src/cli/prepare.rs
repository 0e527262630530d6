//! What `run`, `plan` and `submit` all start with.

use std::path::{Path, PathBuf};

use super::arguments::Edits;
use super::{sizes, terminal};
use crate::run::{Failure, Run};
use crate::study::{Plan, Study, plots};

/// Reads and checks a study, and passes on its warnings.
pub fn prepare(path: &Path, edits: &Edits) -> Result<Run, Failure> {
    let run = Run::new(Plan::new(Study::load(path, &edits.set)?)?)?;
    let warnings = run
        .plan()
        .study
        .files
        .warnings()
        .into_iter()
        .chain(sizes::spreadsheet_warnings(&run));
    warnings.for_each(|warning| terminal::tell(&format!("warning: {warning}")));
    run.manifest
        .warnings
        .iter()
        .for_each(|line| terminal::tell(line));
    Ok(run)
}

/// Says how each file without a header was read.
pub fn tell_assumptions(run: &Run) {
    let accounts = run.plan().study.files.accounts();
    accounts
        .iter()
        .filter_map(|account| account.in_one_line())
        .for_each(|line| terminal::tell(&format!("note: {line}")));
}

/// The study's own folder inside `parent`, whatever its name holds.
pub fn folder_in(parent: Option<&Path>, run: &Run) -> PathBuf {
    parent
        .unwrap_or(Path::new("output"))
        .join(plots::file_name(&run.manifest.name))
}
