//! The command line.
//!
//! `arguments` declares the commands, and `init`, `plan`, `run`, `status`, `submit`, `merge` and `plot` carry out one
//! each. `prepare` loads the study for them,
//! `terminal`, `results`, `job_table` and `sizes` write for people, and `interrupt` handles Ctrl-C.

mod arguments;
mod init;
mod interrupt;
mod job_table;
mod merge;
mod plan;
mod plot;
mod prepare;
mod results;
mod run;
mod sizes;
mod status;
mod submit;
mod terminal;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::run::Failure;
use arguments::{Arguments, Command};
use status::Status;

fn dispatch(command: Command) -> Result<Status, Failure> {
    match command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Plan(arguments) => plan::plan(&arguments),
        Command::Init(arguments) => init::init(&arguments),
        Command::Plot { folder } => plot::plot(&folder),
        Command::Merge {
            folder,
            threads,
            detail,
        } => merge::merge(&folder, threads, detail),
        Command::Submit(arguments) => submit::submit(&arguments),
        Command::Schema => terminal::print(&format!(
            "{:#}\n",
            crate::study::schema::json_schema::schema()
        )),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "iastudy", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))
        }
    }
}

/// Runs one command line, the program's name first, as the `iastudy` binary does.
///
/// This is meant to be a process's whole work: it prints, handles Ctrl-C by exiting, and exits
/// after `--help` or a mistake in the arguments.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let command = Arguments::parse_from(arguments).command;
    let after_write = match &command {
        Command::Run(arguments) if arguments.fresh => {
            " without --fresh, which keeps the finished jobs"
        }
        Command::Run(_) => ", which keeps the finished jobs",
        _ => "",
    };
    let status = dispatch(command).unwrap_or_else(|failure| {
        let advice = if matches!(failure, Failure::Write { .. }) {
            after_write
        } else {
            ""
        };
        terminal::tell(&format!("error: {failure}{advice}"));
        if failure.is_refusal() {
            Status::Refused
        } else {
            Status::Failed
        }
    });
    ExitCode::from(status as u8)
}
