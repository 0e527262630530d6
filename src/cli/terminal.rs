//! What the user sees: results on stdout, everything else on stderr.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::Status;
use crate::analysis::metrics::meaning::GAIN_LOSS;
use crate::analysis::metrics::meaning::{PSLL, Purpose, ZeroDb};
use crate::quantity::suggestion::excerpt;
use crate::run::{Failure, RunOutcome};
use crate::study::Required;
use crate::study::values::display;
use crate::table::columns::catalogue::SUMMARY;
use crate::table::formats::block::{Block, Schema, Type};
use crate::table::formats::cells::readable;
use crate::table::manifest::{self, Manifest};
use crate::table::verdict::tightest_margin::HEADINGS;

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

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Each requirement in the job that comes closest to failing it.
fn requirements(outcome: &RunOutcome) -> String {
    let column = |at: usize| {
        let cells = outcome
            .tightest_margins
            .rows()
            .map(|(_, row)| row[at].clone());
        (
            [HEADINGS[at].to_owned()].into_iter().chain(cells).collect(),
            !(2..4).contains(&at),
        )
    };
    let columns: Vec<(Vec<String>, bool)> = (0..HEADINGS.len() - usize::from(outcome.jobs == 1))
        .map(column)
        .collect();
    if columns[0].0.len() == 1 {
        String::new()
    } else {
        table(&columns) + "\n"
    }
}

/// Tables that fit a wide terminal: what was asked, the PSLLs, a budget and the rest, as many together as fit.
fn tables(
    schema: &Schema,
    columns: &[(Vec<String>, bool)],
    is_asked: impl Fn(&str) -> bool,
) -> String {
    const WIDEST: usize = 140;
    let is_in = |name: &str, group: usize| {
        let kinds = [
            is_asked(name),
            schema.meaning(name).is_psll(),
            schema.meaning(name).purpose == Purpose::Budget,
        ];
        name == "job" || kinds.get(group).copied().unwrap_or(!kinds.contains(&true))
    };
    let part = |groups: std::ops::Range<usize>| {
        let own: Vec<_> = columns
            .iter()
            .filter(|column| groups.clone().any(|group| is_in(&column.0[0], group)))
            .cloned()
            .collect();
        let constant = |(cells, _): &(Vec<String>, bool)| {
            (cells.len() > 3 && cells[2..].iter().all(|cell| *cell == cells[1]))
                .then(|| format!("{} is {}", cells[0], cells[1]))
        };
        match own
            .iter()
            .skip(1)
            .map(constant)
            .collect::<Option<Vec<String>>>()
            .filter(|_| groups.start > 0)
        {
            Some(all) if all.is_empty() => String::new(),
            Some(all) => format!("In each of these jobs, {}.\n", all.join(", ")),
            None => table(&own),
        }
    };
    let fits = |text: &str| text.lines().all(|line| line.chars().count() <= WIDEST);
    let mut parts = Vec::new();
    let mut first = 0;
    while first < 4 {
        let end = (first + 2..=4)
            .rev()
            .find(|end| fits(&part(first..*end)))
            .unwrap_or(first + 1);
        parts.extend(Some(part(first..end)).filter(|text| !text.is_empty()));
        first = end;
    }
    parts.join("\n")
}

fn results(manifest: &Manifest, outcome: &RunOutcome) -> String {
    let schema = &manifest.tables[SUMMARY];
    let cells = |name: &str| -> Vec<String> {
        let meaning = schema.meaning(name);
        let Some(column) = schema.find(name) else {
            return Vec::new();
        };
        let number = |row: &Block| row.columns[column].number(0);
        let is_swept_number = meaning.swept().is_some() && schema.columns[column].1 == Type::Number;
        let digits =
            is_swept_number.then(|| display::digits(outcome.shown.iter().map(number).collect()));
        let cell = |row: &Block| match schema.columns[column].1 {
            Type::Text => excerpt(row.columns[column].text(0), 30),
            _ if let Some(digits) = digits.filter(|_| number(row).is_finite()) => {
                display::value(meaning.unit, number(row), digits)
            }
            holds => readable(meaning, holds, number(row)),
        };
        outcome.shown.iter().map(cell).collect()
    };
    let is_filled = |name: &str| cells(name).iter().any(|cell| !cell.is_empty());
    let is_asked = |name: &str| {
        let is_required = |required: &Required| {
            name == required.name
                || (required.mask.is_some() && name == required.margin_column())
                || required.at_steering.as_deref() == Some(name)
        };
        ["job", "case", "passed"].contains(&name)
            || manifest.swept.iter().any(|swept| swept == name)
            || manifest.requirements.iter().any(is_required)
    };
    let requires = |quantity: &str| {
        manifest
            .requirements
            .iter()
            .any(|required| required.meaning.measures(quantity))
    };
    let is_designed = manifest.has_designed_weights;
    let is_about_psll = manifest.requirements.is_empty()
        || is_filled("median_psll_db")
        || is_filled("taper_gap_db")
        || requires(PSLL);
    // Some columns are only worth their room beside others.
    let is_wanted = |name: &str| match name {
        _ if is_asked(name) => true,
        "nominal_psll_db" | "worst_psll_db" | "guaranteed_psll_db" => is_about_psll,
        "peak_nominal_db" => requires(GAIN_LOSS) || is_designed,
        "peak_lower_db" => requires(GAIN_LOSS),
        "white_noise_gain_db" => is_designed,
        "squint_deg" => cells(name).iter().any(|cell| cell != "0.000"),
        "psll_certified" | "psll_converged" => cells(name).iter().any(|cell| cell == "no"),
        "beamwidth_deg" => schema.find("passed").is_none() && !is_filled("width_horizontal_deg"),
        "beam_elevation_deg" => cells(name) != cells("peak_elevation_deg"),
        "budget_status" => cells("budget_scale").iter().any(String::is_empty),
        _ => schema.meaning(name).is_headline,
    };
    let columns: Vec<_> = schema
        .columns
        .iter()
        .filter(|(name, _)| is_wanted(name) && is_filled(name))
        .map(|(name, holds)| {
            (
                [vec![name.clone()], cells(name)].concat(),
                *holds == Type::Text,
            )
        })
        .collect();
    let mut text = requirements(outcome) + &tables(schema, &columns, is_asked);
    if outcome.shown.len() < outcome.jobs {
        text += &format!("({} of {} jobs shown)\n", outcome.shown.len(), outcome.jobs);
    }
    if is_filled("worst_psll_db") {
        text += &format!("{}\n", ZeroDb::OF_PSLL_IN_WORDS);
    }
    text
}

/// Tells of failed jobs and warnings.
pub fn tell_troubles(outcome: &RunOutcome) -> Status {
    const MOST: usize = 20;
    outcome.warnings.lines().iter().for_each(|line| tell(line));
    outcome
        .failed
        .first
        .iter()
        .take(MOST)
        .for_each(|note| tell(&format!("error: {note}")));
    if outcome.failed.count > MOST {
        tell(&format!(
            "error: {} more like these; the summary has them all",
            outcome.failed.count - MOST
        ));
    }
    if outcome.failed.count > 0 {
        Status::Failed
    } else {
        Status::Done
    }
}

pub fn written<'a>(folder: &Path, names: impl Iterator<Item = &'a str>) -> String {
    format!(
        "Wrote\n{}",
        names
            .map(|name| format!("  {}\n", folder.join(name).display()))
            .collect::<String>()
    )
}

/// The result table, the files and the verdict. Unmet requirements are named even when `quiet`.
pub fn report(
    manifest: &Manifest,
    outcome: &RunOutcome,
    folder: &Path,
    quiet: bool,
) -> Result<Status, Failure> {
    if !quiet {
        let files = manifest
            .files
            .iter()
            .map(String::as_str)
            .chain([manifest::FILE]);
        let heading = format!(
            "{}: {}",
            excerpt(&manifest.name, 80),
            counted(outcome.jobs, "job")
        );
        print(&format!(
            "{heading}\n\n{}\n{}",
            results(manifest, outcome),
            written(folder, files)
        ))?;
    }
    if !quiet && !outcome.is_ascii && manifest.output.csv.is_some_and(|dialect| !dialect.bom) {
        tell(
            "note: summary.csv holds text outside ASCII, which Excel garbles unless you set `output.csv.bom: true`",
        );
    }
    let status = tell_troubles(outcome);
    let unmet = &outcome.unmet;
    let coverage = outcome
        .coverage
        .sentences(manifest, outcome.units.tightest())
        .join("\n");
    if unmet.count > 0 {
        let more = Some(unmet.count - unmet.first.len())
            .filter(|more| *more > 0)
            .map(|more| format!("and {more} more, in the summary"));
        let lines: String = unmet
            .first
            .iter()
            .chain(&more)
            .map(|note| format!("\n  {note}"))
            .collect();
        let verdict = format!(
            "FAILED: {} not met{lines}\n{coverage}",
            counted(unmet.count, "requirement")
        );
        if quiet {
            tell(&verdict);
        } else {
            print(&format!("\n{verdict}\n"))?;
        }
        return Ok(status.max(Status::Unmet));
    }
    if !quiet {
        let has_passed =
            status == Status::Done && manifest.tables[SUMMARY].find("passed").is_some();
        let verdict = if has_passed {
            "PASSED: every job meets every requirement\n"
        } else {
            ""
        };
        print(&format!("\n{verdict}{coverage}\n"))?;
    }
    Ok(status)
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
                tell(&format!(
                    "progress: {}: {percent} % after {} s, {}",
                    bar.prefix(),
                    bar.elapsed().as_secs(),
                    bar.message()
                ));
            }
        });
        let outcome = work();
        drop(running);
        outcome
    })
}
