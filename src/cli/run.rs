//! `iastudy run`.

use std::path::{Path, PathBuf};

use super::arguments::RunArguments;
use super::prepare::{folder_in, prepare, tell_assumptions};
use super::{Status, interrupt, terminal};
use crate::run::{Failure, Run, folder};

pub fn run(arguments: &RunArguments) -> Result<Status, Failure> {
    interrupt::watch(arguments.fresh);
    arguments.threads.pool()?.install(|| {
        let mut runs: Vec<(Run, PathBuf)> = Vec::new();
        for study in &arguments.studies {
            let run = prepare(study, &arguments.edits)?;
            tell_assumptions(&run);
            let path = match &arguments.output {
                Some(path) if arguments.studies.len() == 1 => path.clone(),
                parent => folder_in(parent.as_deref(), &run),
            };
            if runs.iter().any(|earlier| earlier.1 == path) {
                return Err(Failure::Refused(format!(
                    "{}: an earlier study also writes to {}; give each its own `name`",
                    study.display(),
                    path.display()
                )));
            }
            folder::check(&path, &run.manifest.files)?;
            runs.push((run, path));
        }
        runs.iter().try_fold(Status::Done, |status, (run, path)| {
            Ok(status.max(execute(run, path, arguments)?))
        })
    })
}

fn execute(run: &Run, path: &Path, arguments: &RunArguments) -> Result<Status, Failure> {
    let bar = terminal::progress(&run.manifest.name, arguments.quiet);
    let tell = |message: String| bar.suspend(|| terminal::tell(&message));
    let outcome = terminal::with_progress_log(&bar, arguments.quiet, || {
        run.execute(path, arguments.shard, arguments.fresh, &bar, &tell)
    });
    bar.finish_and_clear();
    let outcome = outcome?;
    let Some(shard) = arguments.shard else {
        return terminal::report(&run.manifest, &outcome, path, arguments.quiet);
    };
    if !arguments.quiet {
        let jobs = terminal::counted(outcome.jobs, "job");
        let file = shard.path(path);
        terminal::print(&format!(
            "Shard {shard}: {jobs} in {}\nWhen all are done: iastudy merge {}\n",
            file.display(),
            path.display()
        ))?;
    }
    // Requirements are the merge's to judge, so that a chain of shards runs to its end.
    Ok(terminal::tell_troubles(&outcome))
}
