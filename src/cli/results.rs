//! A finished run on the terminal: its requirements, what matters of its summary, and its verdict.

use std::path::Path;

use super::arguments::Detail;
use super::terminal::{counted, fits, print, table, tell, written};
use super::{Status, job_table};
use crate::quantity::suggestion::excerpt;
use crate::run::{Failure, RunOutcome};

use crate::table::columns::catalogue::SUMMARY;

use crate::table::manifest::{self, Manifest};
use crate::table::verdict::tightest_margin::Heading;

/// Each requirement in the job that comes closest to failing it.
fn requirements(outcome: &RunOutcome) -> String {
    let margins = &outcome.tightest_margins;
    let column = |heading: &Heading| {
        let cells = margins.rows().map(|row| row.cell(*heading).to_owned());
        (
            [heading.words().to_owned()]
                .into_iter()
                .chain(cells)
                .collect(),
            heading.is_text(),
        )
    };
    let headings = margins.headings(outcome.jobs);
    if headings.is_empty() {
        return String::new();
    }
    let whole = table(&headings.iter().map(column).collect::<Vec<_>>());
    if fits(&whole) {
        return whole + "\n";
    }

    // Where the table is too wide, each meaning stands under its row.
    let narrow = table(
        &headings
            .iter()
            .filter(|heading| **heading != Heading::Meaning)
            .map(column)
            .collect::<Vec<_>>(),
    );
    let meanings = [""]
        .into_iter()
        .chain(margins.rows().map(|row| row.cell(Heading::Meaning)));
    let with_meaning = |(line, meaning): (&str, &str)| match meaning {
        "" => format!("{line}\n"),
        _ => format!("{line}\n  {meaning}\n"),
    };
    narrow
        .lines()
        .zip(meanings)
        .map(with_meaning)
        .collect::<String>()
        + "\n"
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

/// The result table, the files and the verdict. Unmet requirements are named even when `quiet`.
pub fn report(
    manifest: &Manifest,
    outcome: &RunOutcome,
    folder: &Path,
    Detail { quiet, verbose }: Detail,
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
        let written = if verbose {
            written(folder, files)
        } else {
            format!("Wrote the tables to {}\n", folder.display())
        };
        print(&format!(
            "{heading}\n\n{}\n{written}",
            requirements(outcome) + &job_table::text(manifest, outcome, verbose)
        ))?;
    }
    if !quiet && !outcome.is_ascii && manifest.output.csv.is_some_and(|dialect| !dialect.bom) {
        tell(
            "note: summary.csv holds text outside ASCII, which Excel garbles unless you set `output.csv.bom: true`",
        );
    }
    let status = tell_troubles(outcome);
    let unmet = &outcome.unmet;
    let (coverage, same_units) = (&outcome.coverage, outcome.units.tightest());
    let coverage = if verbose {
        coverage.sentences(manifest, same_units)
    } else {
        coverage.briefly(manifest, same_units)
    }
    .join("\n");
    if unmet.count > 0 {
        // The tables above have shown where a plain run fails.
        let listed = &unmet.first[..if quiet || verbose {
            unmet.first.len()
        } else {
            1
        }];
        let more = Some(unmet.count - listed.len())
            .filter(|more| *more > 0)
            .map(|more| format!("and {more} more, in the summary"));
        let lines: String = listed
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
