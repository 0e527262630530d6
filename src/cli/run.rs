//! `iastudy run`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::arguments::RunArguments;
use super::prepare::{folder_in, is_stdin, prepare, tell_assumptions};
use super::{Status, interrupt, results, terminal};
use crate::run::{Failure, Run, folder};

pub fn run(arguments: &RunArguments) -> Result<Status, Failure> {
    if arguments
        .studies
        .iter()
        .filter(|study| is_stdin(study))
        .count()
        > 1
    {
        return Err(Failure::Refused(
            "standard input holds only one study; give `-` once".to_owned(),
        ));
    }
    interrupt::watch(arguments.fresh);
    arguments.threads.pool()?.install(|| {
        let mut runs: Vec<(Run, PathBuf)> = Vec::new();
        for study in &arguments.studies {
            let run = prepare(study, &arguments.edits, arguments.detail.quiet)?;
            tell_assumptions(&run);
            let path = match &arguments.output {
                Some(path) if arguments.studies.len() == 1 => path.clone(),
                parent => folder_in(parent.as_deref(), &run)?,
            };
            for (_, earlier) in &runs {
                check_apart(study, &path, earlier)?;
            }
            folder::check(&path, &run.manifest.files)?;
            runs.push((run, path));
        }
        runs.iter().try_fold(Status::Done, |status, (run, path)| {
            if runs.len() > 1 {
                // On a share that ignores case, an earlier study may have filled this folder by now.
                folder_in(arguments.output.as_deref(), run)?;
            }
            Ok(status.max(execute(run, path, arguments)?))
        })
    })
}

/// Refuses a study whose folder is also an earlier study's.
fn check_apart(study: &Path, folder: &Path, earlier: &Path) -> Result<(), Failure> {
    let lower_case = |path: &Path| path.to_string_lossy().to_lowercase();
    if lower_case(folder) != lower_case(earlier) {
        return Ok(());
    }
    if folder == earlier || cfg!(any(windows, target_os = "macos")) {
        return Err(Failure::Refused(format!(
            "{}: an earlier study also writes to {}; give each its own `name`, which differs in more than case",
            study.display(),
            earlier.display()
        )));
    }
    terminal::tell(&format!(
        "warning: {} and {} are one folder on Windows and macOS; give each study a `name` that differs in more than case",
        earlier.display(),
        folder.display()
    ));
    Ok(())
}

fn execute(run: &Run, path: &Path, arguments: &RunArguments) -> Result<Status, Failure> {
    let bar = terminal::progress(&run.manifest.name, arguments.detail.quiet);
    let tell = |message: String| bar.suspend(|| terminal::tell(&message));
    let every = Duration::from_secs(arguments.progress.into());
    let outcome = terminal::with_progress_log(&bar, arguments.detail.quiet, every, || {
        run.execute(path, arguments.shard, arguments.fresh, &bar, &tell)
    });
    bar.finish_and_clear();
    let outcome = outcome?;
    let Some(shard) = arguments.shard else {
        return results::report(&run.manifest, &outcome, path, arguments.detail);
    };
    if !arguments.detail.quiet {
        let jobs = terminal::counted(outcome.jobs, "job");
        let file = shard.path(path);
        terminal::print(&format!(
            "Shard {shard}: {jobs} in {}\nWhen all are done: iastudy merge {}\n",
            file.display(),
            path.display()
        ))?;
    }
    // Requirements are the merge's to judge, so that a chain of shards runs to its end.
    Ok(results::tell_troubles(&outcome))
}
