//! The summary on the terminal. A plain run shows what the study asked for, and `--verbose` all the main figures.

use super::terminal::{fits, table};
use crate::analysis::judge::verdict::Outcome;
use crate::analysis::metrics::meaning::{Basis, GAIN_LOSS, Meaning, Purpose};
use crate::quantity::suggestion::excerpt;
use crate::run::RunOutcome;
use crate::study::Required;
use crate::study::values::display;
use crate::table::columns::summary::OUTCOME;
use crate::table::formats::block::{Block, Schema, Type};
use crate::table::formats::cells::readable;
use crate::table::manifest::Manifest;
use crate::table::verdict::shown_jobs::ShownJob;

/// Why a column is shown, from the strongest reason.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Reason {
    NamesJob,
    Verdict,
    Budget,
    Required,
    Asked,
    /// It measures what a requirement limits, or says that something is amiss.
    Related,
    /// A study that asks for nothing is taken to ask for these.
    Usual,
    Other,
}

struct ShownColumn {
    /// The heading, and then a cell for each job.
    cells: Vec<String>,
    is_text: bool,
    reason: Reason,
}

fn cells(schema: &Schema, name: &str, rows: &[Option<&Block>]) -> Vec<String> {
    let (Some(column), meaning) = (schema.find(name), schema.meaning(name)) else {
        return Vec::new();
    };
    let (holds, number) = (schema.columns[column].1, |row: &Block| {
        row.columns[column].number(0)
    });
    let digits = display::digits(rows.iter().flatten().map(|row| number(row)).collect());
    let cell = |row: &Block| match holds {
        Type::Text => excerpt(row.columns[column].text(0), 30),
        Type::Number if meaning.swept().is_some() && number(row).is_finite() => {
            display::value(meaning, number(row), digits)
        }
        holds => readable(meaning, holds, number(row)),
    };
    rows.iter()
        .map(|row| row.map(cell).unwrap_or_default())
        .collect()
}

/// None for a column that is not worth its room. `cells` gives those of any column.
fn reason(manifest: &Manifest, name: &str, cells: &dyn Fn(&str) -> Vec<String>) -> Option<Reason> {
    let (meaning, requirements) = (manifest.summary().meaning(name), &manifest.requirements);
    let is_required = |required: &Required| {
        name == required.name
            || (required.mask.is_some() && name == required.margin_column())
            || required.at_steering.as_deref() == Some(name)
    };
    // A study that requires only a yield has not asked how bad the worst case is.
    let is_related = |required: &Required| {
        let Meaning {
            quantity, basis, ..
        } = &required.meaning;
        quantity.is_some()
            && *quantity == meaning.quantity
            && (*basis != Some(Basis::Statistic) || meaning.basis != Some(Basis::Guarantee))
    };
    let related_if = |is_shown: bool| is_shown.then_some(Reason::Related);
    let has = |cell: &str| cells(name).iter().any(|own| own == cell);
    let requires_loss = requirements
        .iter()
        .any(|required| required.meaning.measures(GAIN_LOSS));
    match name {
        "job" | "case" => Some(Reason::NamesJob),
        _ if meaning.swept().is_some() => Some(Reason::NamesJob),
        "passed" => Some(Reason::Verdict),
        OUTCOME => has(Outcome::Unproven.into()).then_some(Reason::Verdict),
        _ if requirements.iter().any(is_required) => Some(Reason::Required),
        "budget_status" => cells("budget_scale")
            .iter()
            .any(String::is_empty)
            .then_some(Reason::Budget),
        _ if meaning.is_headline && meaning.purpose == Purpose::Budget => Some(Reason::Budget),
        _ if meaning.is_headline && meaning.is_asked => Some(Reason::Asked),
        "guaranteed_psll_db" | "peak_nominal_db" | "white_noise_gain_db" | "taper_gap_db"
            if manifest.has_designed_weights =>
        {
            Some(Reason::Related)
        }
        "peak_nominal_db" | "peak_lower_db" => requires_loss.then_some(Reason::Other),
        "squint_deg" => related_if(cells(name).iter().any(|cell| cell != "0.000")),
        "psll_certified" | "psll_converged" => related_if(has("no")),
        "worst_psll_reached_db" => (cells(name) != cells("worst_psll_db")).then_some(Reason::Other),
        "beam_elevation_deg" => {
            (cells(name) != cells("peak_elevation_deg")).then_some(Reason::Other)
        }
        "beamwidth_deg" => cells("width_horizontal_deg")
            .is_empty()
            .then_some(Reason::Usual),
        _ if !meaning.is_headline => None,
        _ if requirements.iter().any(is_related) => Some(Reason::Related),
        _ if meaning.is_psll() => Some(Reason::Usual),
        _ => Some(Reason::Other),
    }
}

fn columns(manifest: &Manifest, jobs: &[&ShownJob]) -> Vec<ShownColumn> {
    let column =
        |schema: &Schema, name: &str, rows: &[Option<&Block>], reason: Reason| ShownColumn {
            cells: [
                vec![display::heading(name, schema.meaning(name)).to_owned()],
                cells(schema, name, rows),
            ]
            .concat(),
            is_text: schema
                .find(name)
                .is_some_and(|column| schema.columns[column].1 == Type::Text),
            reason,
        };
    let (summary, rows) = (
        manifest.summary(),
        Vec::from_iter(jobs.iter().map(|job| Some(&job.summary))),
    );
    let of_summary = summary.columns.iter().filter_map(|(name, _)| {
        Some(column(
            summary,
            name,
            &rows,
            reason(manifest, name, &|name| cells(summary, name, &rows))?,
        ))
    });
    let points = &Vec::from_iter(jobs.iter().map(|job| job.point.as_ref()));
    let of_points = manifest.table("patterns").into_iter().flat_map(|patterns| {
        ["nominal_db", "lower_db", "upper_db"]
            .map(|name| column(patterns, name, points, Reason::Asked))
    });
    of_summary
        .chain(of_points)
        .filter(|column| column.cells[1..].iter().any(|cell| !cell.is_empty()))
        .collect()
}

fn table_of(columns: &[&ShownColumn]) -> String {
    table(&Vec::from_iter(
        columns
            .iter()
            .map(|column| (column.cells.clone(), column.is_text)),
    ))
}

/// One table of as many columns as fit, by the strength of their reasons.
fn brief_table(columns: &[ShownColumn], has_requirements: bool) -> String {
    // With one job, the table of requirements has shown the required figures already.
    let is_repeated =
        |column: &ShownColumn| column.reason == Reason::Required && column.cells.len() == 2;
    let weakest = if has_requirements {
        Reason::Related
    } else {
        Reason::Other
    };
    let mut by_reason =
        Vec::from_iter((0..columns.len()).filter(|at| columns[*at].reason <= weakest));
    by_reason.sort_by_key(|at| (is_repeated(&columns[*at]), columns[*at].reason));
    let of_first = |count: usize| {
        let mut chosen = by_reason[..count].to_vec();
        chosen.sort_by_key(|at| match columns[*at].reason {
            Reason::NamesJob => (0, *at),
            Reason::Required | Reason::Asked | Reason::Related => (1, *at),
            Reason::Usual | Reason::Other => (2, *at),
            Reason::Verdict | Reason::Budget => (3, *at),
        });
        table_of(&Vec::from_iter(chosen.into_iter().map(|at| &columns[at])))
    };
    let fewest = by_reason
        .iter()
        .filter(|at| columns[**at].reason <= Reason::Verdict)
        .count();
    (fewest..=by_reason.len())
        .rev()
        .map(of_first)
        .find(|text| fits(text))
        .unwrap_or_else(|| of_first(fewest))
}

/// All the columns, in as many tables as they need. Each table starts with the job's number.
fn all_tables(columns: &[ShownColumn]) -> String {
    let Some((job, others)) = columns.split_first() else {
        return String::new();
    };
    let mut others = Vec::from_iter(others);
    others.sort_by_key(|column| column.reason);
    let mut tables = vec![vec![job]];
    for column in others {
        match tables.last_mut() {
            Some(last) if fits(&table_of(&[&last[..], &[column]].concat())) => last.push(column),
            _ => tables.push(vec![job, column]),
        }
    }
    Vec::from_iter(tables.iter().map(|columns| table_of(columns))).join("\n")
}

pub fn text(manifest: &Manifest, outcome: &RunOutcome, is_verbose: bool) -> String {
    let jobs = outcome.shown.chosen();
    let columns = columns(manifest, &jobs);
    let mut text = if is_verbose {
        all_tables(&columns)
    } else {
        brief_table(&columns, !manifest.requirements.is_empty())
    };
    if jobs.len() < outcome.jobs {
        let which = match (
            jobs.iter().filter(|job| job.has_failed).count(),
            outcome.shown.failing,
        ) {
            (_, 0) => "the worst".to_owned(),
            (shown, all) if shown == all => "all that fail".to_owned(),
            (_, all) => format!("the worst of the {all} that fail"),
        };
        text += &format!(
            "({} of {} jobs shown, with {which})\n",
            jobs.len(),
            outcome.jobs
        );
    }
    if jobs.iter().any(|job| job.point.is_some()) {
        text += "nominal_db, lower_db and upper_db are the levels in the scan's one direction, as the table `patterns` has them.\n";
    }
    // The first sentence is true of every run.
    manifest.levels_in_words()[usize::from(!is_verbose)..]
        .iter()
        .fold(text, |text, sentence| text + sentence + "\n")
}
