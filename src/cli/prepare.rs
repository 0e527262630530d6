//! What `run`, `plan` and `submit` all start with.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::arguments::Edits;
use super::{sizes, terminal};
use crate::run::{Failure, Run};
use crate::study::{Plan, Study, plots};
use crate::table::manifest::Manifest;

/// Fewer jobs are checked too quickly for a bar to be read.
const MANY_JOBS: usize = 1000;
const PROGRESS_EVERY: Duration = Duration::from_secs(5);

/// Whether a study's path on the command line stands for standard input.
pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// Reads and checks a study, and passes on its warnings.
pub fn prepare(path: &Path, edits: &Edits, quiet: bool) -> Result<Run, Failure> {
    let study = if is_stdin(path) {
        Study::from_stdin(&edits.all())?
    } else {
        Study::load(path, &edits.all())?
    };
    let bar = terminal::progress(&study.name, quiet || study.job_count() < MANY_JOBS);
    bar.set_length(study.job_count() as u64);
    bar.set_message("checking the jobs");
    let plan = terminal::with_progress_log(&bar, quiet, PROGRESS_EVERY, || {
        Plan::new(study, &|checked| bar.set_position(checked as u64))
    });
    bar.finish_and_clear();
    let run = Run::new(plan?)?;
    run.manifest
        .warnings
        .iter()
        .for_each(|line| terminal::tell(line));
    for warning in sizes::spreadsheet_warnings(&run) {
        terminal::tell(&format!("warning: {warning}"));
    }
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
pub fn folder_in(parent: Option<&Path>, run: &Run) -> Result<PathBuf, Failure> {
    let name = plots::file_name(&run.manifest.name);
    let path = parent.unwrap_or(Path::new("output")).join(&name);
    // Where the file system ignores case, this path may lead to another study's folder.
    if let Ok(Some(earlier)) = Manifest::read(&path) {
        let earlier_name = plots::file_name(&earlier.name);
        if earlier_name != name && earlier_name.to_lowercase() == name.to_lowercase() {
            return Err(Failure::Refused(format!(
                "{} holds the results of the study `{earlier_name}`, whose name differs only in case; give this study another `name`, or choose its folder with --output",
                path.display()
            )));
        }
    }
    Ok(path)
}
