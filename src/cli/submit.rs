//! `iastudy submit`: two calls of `sbatch`. Slurm does all the scheduling.

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};

use super::arguments::SubmitArguments;
use super::{Status, prepare, terminal};
use crate::run::{Failure, folder, merge};

/// Options that would undo the array, or replace its script.
const OURS: [&str; 3] = ["--array", "-a", "--wrap"];
const THREADS: &str = "--threads \"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\"";

/// One word for the shell, whatever it holds.
fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

/// The nodes may start in another folder.
fn absolute(path: &Path) -> Result<String, Failure> {
    let whole = std::path::absolute(path)
        .ok()
        .and_then(|path| path.into_os_string().into_string().ok());
    whole.ok_or_else(|| {
        Failure::Refused(format!(
            "cannot hand the path {} to Slurm; use one that is valid Unicode",
            path.display()
        ))
    })
}

/// Why a call of `sbatch` gave no job to build on.
#[derive(Debug, thiserror::Error)]
enum NotQueued {
    #[error("cannot start sbatch: {0}; submit from a machine that has Slurm's client")]
    NoClient(#[from] std::io::Error),
    #[error(
        "sbatch refused the array: its last index must be below MaxArraySize, which `scontrol show config` gives; use fewer --shards"
    )]
    ArrayTooLarge,
    #[error("sbatch failed ({0}); see its message above")]
    Refused(ExitStatus),
    #[error("sbatch succeeded, but named no job; look for it with `squeue`")]
    Unnamed,
}

/// The user's options come after our defaults and before `last`, since the later of two wins.
fn sbatch(
    defaults: &[String],
    user: &[OsString],
    last: &str,
    command: &str,
) -> Result<u64, NotQueued> {
    // All that these would hide is the job's number, which the merge depends on.
    let user = user
        .iter()
        .filter(|option| *option != "--quiet" && *option != "-Q");
    let mut child = Command::new("sbatch")
        .args(defaults)
        .args(user)
        .args(["--parsable", last])
        // The tasks inherit this shell's variables, and Slurm sets this one anew only if they ask for cores.
        .env_remove("SLURM_CPUS_PER_TASK")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    // If sbatch has stopped reading, its exit status says why.
    drop(
        child
            .stdin
            .take()
            .map(|mut input| input.write_all(format!("#!/bin/sh\nexec {command}\n").as_bytes())),
    );
    let output = child.wait_with_output()?;
    let said = String::from_utf8_lossy(&output.stderr);
    said.lines().for_each(terminal::tell);
    match output.status {
        status if status.success() => {}
        _ if said.contains("Invalid job array specification") => {
            return Err(NotQueued::ArrayTooLarge);
        }
        status => return Err(NotQueued::Refused(status)),
    }
    let printed = String::from_utf8_lossy(&output.stdout);
    printed
        .lines()
        .rev()
        .find_map(|line| line.split(';').next()?.trim().parse().ok())
        .ok_or(NotQueued::Unnamed)
}

pub fn submit(arguments: &SubmitArguments) -> Result<Status, Failure> {
    let is_ours = |option: &&OsString| {
        OURS.iter()
            .any(|ours| option.to_string_lossy().starts_with(ours))
    };
    if let Some(option) = arguments.sbatch.iter().find(is_ours) {
        return Err(Failure::Refused(format!(
            "`{}` is set by iastudy; remove it, and give the array's size with --shards and --max-running",
            option.display()
        )));
    }
    if prepare::is_stdin(&arguments.study) {
        return Err(Failure::Refused(
            "every task reads the study again, so `submit` cannot take it from standard input; save the study in a file that the nodes see".to_owned(),
        ));
    }
    let run = prepare::prepare(&arguments.study, &arguments.edits, false)?;
    prepare::tell_assumptions(&run);
    let path = arguments
        .output
        .clone()
        .map_or_else(|| prepare::folder_in(None, &run), Ok)?;
    folder::check(&path, &run.manifest.files)?;
    let program = std::env::current_exe().map_err(|error| {
        Failure::Broken(format!("cannot find this program's own path: {error}"))
    })?;
    let program = quoted(&absolute(&program)?);
    let study = quoted(&absolute(&arguments.study)?);
    let output = absolute(&path)?;
    if cfg!(unix) && output.contains('\\') {
        return Err(Failure::Refused(format!(
            "Slurm drops the backslash from {output} when it names the logs; choose another folder with --output"
        )));
    }
    // Here and not in the tasks, which Slurm may start again.
    let is_test = arguments
        .sbatch
        .iter()
        .any(|option| option == "--test-only");
    if arguments.fresh && !is_test {
        merge::discard(&path)?;
    }
    let logs = path.join("logs");
    let shards = arguments.shards;
    std::fs::create_dir_all(&logs).map_err(Failure::writing(&logs))?;
    let name = crate::study::plots::file_name(&run.manifest.name);
    let defaults = |suffix: &str, log: &str| {
        [
            format!("--job-name={name}{suffix}"),
            format!("--output={}/logs/{log}", output.replace('%', "%%")),
        ]
    };

    let edits: String = arguments
        .edits
        .all()
        .iter()
        .map(|edit| format!(" --set={}", quoted(edit)))
        .collect();
    let at_once = arguments
        .max_running
        .map_or(String::new(), |most| format!("%{most}"));
    let shard = format!(
        "{program} run {study} --output {} --shard \"$SLURM_ARRAY_TASK_ID/{shards}\" \
         {THREADS}{edits}",
        quoted(&output)
    );
    let array = sbatch(
        &defaults("", "shard-%A_%a.log"),
        &arguments.sbatch,
        &format!("--array=1-{shards}{at_once}"),
        &shard,
    );
    if is_test && matches!(array, Ok(_) | Err(NotQueued::Unnamed)) {
        drop(std::fs::remove_dir(&logs));
        return terminal::print(
            "Slurm would take the shards. Nothing was queued; to queue them, leave out --test-only\n",
        );
    }
    let array = array.map_err(|why| {
        if matches!(why, NotQueued::Unnamed) {
            return Failure::Broken(format!(
                "{why}. When its shards end, run `iastudy merge {}`",
                path.display()
            ));
        }
        drop(std::fs::remove_dir(&logs));
        Failure::Broken(why.to_string())
    })?;
    // After any end, not only a good one: the merge then names what is missing instead of waiting
    // for ever.
    let merge = format!("{program} merge {} {THREADS}", quoted(&output));
    let merge = sbatch(
        &defaults("-merge", "merge-%j.log"),
        &arguments.sbatch,
        &format!("--dependency=afterany:{array}"),
        &merge,
    )
    .map_err(|why| {
        Failure::Broken(format!(
            "{why}. The shards are queued as job {array}; when they end, run `iastudy merge {}`",
            path.display()
        ))
    })?;
    terminal::print(&format!(
        "Submitted {} as job {array}, and their merge as job {merge}\nTables: {}\nLogs: {}\n",
        terminal::counted(shards as usize, "shard"),
        path.display(),
        logs.display()
    ))
}
