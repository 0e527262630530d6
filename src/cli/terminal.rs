//! What the user sees: results on stdout, everything else on stderr.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::Status;
use crate::quantity::suggestion::excerpt;
use crate::run::Failure;

/// A program that runs this one sets this variable, and reads its progress. The run then ends when that program has ended.
const ENDS_WITH_READER: &str = "IASTUDY_ENDS_WITH_READER";

/// A reader that has gone away, as `head` does, is no failure.
pub fn print(text: &str) -> Result<Status, Failure> {
    match io::stdout()
        .write_all(text.as_bytes())
        .and_then(|()| io::stdout().flush())
    {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Broken(format!("cannot write to stdout: {error}")))
        }
        _ => Ok(Status::Done),
    }
}

pub fn tell(message: &str) {
    // There is nowhere left to report that stderr failed.
    drop(writeln!(io::stderr(), "{message}"));
}

/// Draws itself only on a terminal.
pub fn progress(name: &str, quiet: bool) -> ProgressBar {
    if quiet {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template(
        "{prefix} {wide_bar} {percent:>3} %  {elapsed}, ETA {eta}  {msg:40}",
    );
    let bar = ProgressBar::new(1)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_prefix(excerpt(name, 30));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

/// Columns under their headings; each is its cells, heading first, and whether it is set flush
/// left.
pub fn table(columns: &[(Vec<String>, bool)]) -> String {
    let widths: Vec<usize> = columns
        .iter()
        .map(|column| {
            column
                .0
                .iter()
                .map(|cell| cell.chars().count())
                .max()
                .unwrap_or(0)
        })
        .collect();
    let line = |row: usize| {
        let cell = |((cells, left), width): (&(Vec<String>, bool), &usize)| {
            if *left {
                format!("{:<width$}", cells[row])
            } else {
                format!("{:>width$}", cells[row])
            }
        };
        columns
            .iter()
            .zip(&widths)
            .map(cell)
            .collect::<Vec<_>>()
            .join("  ")
            .trim_end()
            .to_owned()
            + "\n"
    };
    (0..columns.first().map_or(0, |column| column.0.len()))
        .map(line)
        .collect()
}

/// Whether a text fits the lines of a wide terminal.
pub fn fits(text: &str) -> bool {
    const WIDEST: usize = 140;
    text.lines().all(|line| line.chars().count() <= WIDEST)
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn written<'a>(folder: &Path, names: impl Iterator<Item = &'a str>) -> String {
    format!(
        "Wrote\n{}",
        names
            .map(|name| format!("  {}\n", folder.join(name).display()))
            .collect::<String>()
    )
}

/// Runs the work, and meanwhile writes the bar's state as lines if the bar cannot be drawn, as in a Slurm log.
pub fn with_progress_log<T>(
    bar: &ProgressBar,
    quiet: bool,
    every: Duration,
    work: impl FnOnce() -> T,
) -> T {
    if quiet || !bar.is_hidden() {
        return work();
    }
    let (running, ended) = std::sync::mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(every) == Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
                let percent = (100 * u128::from(bar.position())
                    / u128::from(bar.length().unwrap_or(1).max(1)))
                .min(99);
                let line = format!(
                    "progress: {}: {percent} % after {} s, {}",
                    bar.prefix(),
                    bar.elapsed().as_secs(),
                    bar.message()
                );
                if writeln!(io::stderr(), "{line}").is_err()
                    && std::env::var_os(ENDS_WITH_READER).is_some()
                {
                    std::process::exit(Status::Interrupted as i32);
                }
            }
        });
        let outcome = work();
        drop(running);
        outcome
    })
}
