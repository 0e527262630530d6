//! The command line.

mod arguments;
mod init;
mod interrupt;
mod merge;
mod plan;
mod plot;
mod run;
mod submit;
mod terminal;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::run::Failure;
use arguments::{Arguments, Command};

/// How a command ended; a later one outranks an earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    Unmet = 1,
    Refused = 2,
    Failed = 3,
    Interrupted = 130,
}

fn dispatch(command: Command) -> Result<Status, Failure> {
    match command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Plan(arguments) => plan::plan(&arguments),
        Command::Init(arguments) => init::init(&arguments),
        Command::Plot { folder } => plot::plot(&folder),
        Command::Merge { folder, threads, quiet } => merge::merge(&folder, threads, quiet),
        Command::Submit(arguments) => submit::submit(&arguments),
        Command::Schema => terminal::print(&format!("{:#}\n", crate::study::schema::schema())),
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
    let status = dispatch(Arguments::parse_from(arguments).command).unwrap_or_else(|failure| {
        let (status, message) = match failure {
            Failure::Refused(message) => (Status::Refused, message),
            Failure::Broken(message) => (Status::Failed, message),
        };
        terminal::tell(&format!("error: {message}"));
        status
    });
    ExitCode::from(status as u8)
}
