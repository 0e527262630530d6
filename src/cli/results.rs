//! A finished run on the terminal: its requirements, what matters of its summary, and its verdict.

use std::path::Path;

use super::Status;
use super::arguments::Detail;
use super::terminal::{counted, print, table, tell, written};
use crate::analysis::judge::verdict::Outcome;
use crate::analysis::metrics::meaning::GAIN_LOSS;
use crate::analysis::metrics::meaning::{PSLL, Purpose};
use crate::quantity::suggestion::excerpt;
use crate::run::{Failure, RunOutcome};
use crate::study::Required;
use crate::study::values::display;
use crate::table::columns::catalogue::SUMMARY;
use crate::table::columns::summary::OUTCOME;
use crate::table::formats::block::{Block, Schema, Type};
use crate::table::formats::cells::readable;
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

/// The characters on a line of a wide terminal.
const WIDEST: usize = 140;

fn fits(text: &str) -> bool {
    text.lines().all(|line| line.chars().count() <= WIDEST)
}

/// One table of the columns that matter most, as many as fit.
fn brief_table(
    schema: &Schema,
    columns: &[(Vec<String>, bool)],
    is_asked: impl Fn(&str) -> bool,
) -> String {
    let is_one_job = columns.iter().all(|(cells, _)| cells.len() <= 2);
    let rank = |at: &usize| {
        let name = &columns[*at].0[0];
        let meaning = schema.meaning(name);
        match meaning.purpose {
            Purpose::JobName | Purpose::Swept { .. } | Purpose::Verdict => 0,
            Purpose::Budget => 1,
            // With one job, the table of requirements has shown these already.
            _ if is_asked(name) && is_one_job => 5,
            _ if is_asked(name) => 2,
            // Of the PSLLs that nobody asked for, this one says the most.
            _ if name == "guaranteed_psll_db" => 2,
            _ if meaning.is_psll() => 3,
            _ => 4,
        }
    };
    let table_of = |chosen: &[usize]| {
        let kept = (0..columns.len()).filter(|at| chosen.contains(at));
        table(&kept.map(|at| columns[at].clone()).collect::<Vec<_>>())
    };
    let mut by_rank: Vec<usize> = (0..columns.len()).collect();
    by_rank.sort_by_key(rank);
    let fewest = by_rank.partition_point(|at| rank(at) == 0);
    let count = (fewest..=by_rank.len())
        .rev()
        .find(|count| fits(&table_of(&by_rank[..*count])));
    table_of(&by_rank[..count.unwrap_or(fewest)])
}

/// Tables that fit a wide terminal: what was asked, the PSLLs, a budget and the rest, as many together as fit.
fn tables(
    schema: &Schema,
    columns: &[(Vec<String>, bool)],
    is_asked: impl Fn(&str) -> bool,
) -> String {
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

fn results(manifest: &Manifest, outcome: &RunOutcome, is_verbose: bool) -> String {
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
        || requires(PSLL)
        || manifest
            .requirements
            .iter()
            .any(|required| required.mask.is_some());
    // Some columns are only worth their room beside others.
    let is_wanted = |name: &str| match name {
        _ if is_asked(name) => true,
        OUTCOME => cells(name)
            .iter()
            .any(|cell| cell == <&str>::from(Outcome::Unproven)),
        "nominal_psll_db" | "worst_psll_db" | "guaranteed_psll_db" => is_about_psll,
        "peak_nominal_db" => requires(GAIN_LOSS) || is_designed,
        "peak_lower_db" => requires(GAIN_LOSS),
        "white_noise_gain_db" => is_designed,
        "squint_deg" => cells(name).iter().any(|cell| cell != "0.000"),
        "psll_certified" | "psll_converged" => cells(name).iter().any(|cell| cell == "no"),
        "beamwidth_deg" => {
            (is_verbose || schema.find("passed").is_none()) && !is_filled("width_horizontal_deg")
        }
        "worst_psll_reached_db" => cells(name) != cells("worst_psll_db"),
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
    let mut text = requirements(outcome)
        + &if is_verbose {
            tables(schema, &columns, is_asked)
        } else {
            brief_table(schema, &columns, is_asked)
        };
    if outcome.shown.len() < outcome.jobs {
        text += &format!("({} of {} jobs shown)\n", outcome.shown.len(), outcome.jobs);
    }
    // The first sentence is about sidelobes.
    for sentence in &manifest.levels_in_words()[usize::from(!is_filled("worst_psll_db"))..] {
        text += &format!("{sentence}\n");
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
            results(manifest, outcome, verbose)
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
