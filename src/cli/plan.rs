//! `iastudy plan`, and the estimates that `run` warns by.

use indicatif::{DecimalBytes, HumanCount};

use super::arguments::PlanArguments;
use super::{Status, run, terminal};
use crate::interval::{Interval, rounded};
use crate::run::{Failure, Run};
use crate::study::{JobSize, excerpt};
use crate::table::block::Schema;

const SPREADSHEET_ROWS: u64 = 1_048_576;
const MOST_LISTED: usize = 100;

/// About how many rows a table will have. Those behind pictures are counted for one job.
fn rows(run: &Run, table: &Schema) -> u64 {
    let each = |size: &JobSize| {
        let [visible, requests, elements, samples, leaks] =
            [size.visible, size.requests, size.elements, size.samples, size.leaks].map(u64::from);
        match table.name.as_str() {
            "summary" => 1,
            "patterns" => visible,
            "worst_cases" | "worst_case_modules" => requests,
            "worst_case_elements" => requests * elements,
            "worst_case_coupling" => requests * leaks,
            "worst_case_patterns" => requests * visible,
            "monte_carlo" => samples,
            "contributions" => elements + 3,
            "budget" => run.plan().features.budget.len() as u64,
            _ => 0,
        }
    };
    let pictured = [("directivity", 721), ("shapes", 5000), ("fields", 60_000)]
        .into_iter()
        .find(|known| known.0 == table.name);
    pictured.map_or_else(|| run.plan().sizes.iter().map(each).sum(), |known| known.1)
}

pub fn spreadsheet_warnings(run: &Run) -> impl Iterator<Item = String> {
    let tables = run.manifest.tables.iter().filter(|_| run.manifest.output.csv.is_some());
    let warning = |(table, rows): (&Schema, u64)| {
        let fix = match table.name.as_str() {
            "patterns" => "scan in larger steps, or set `output.patterns: false`",
            "worst_case_patterns" => "scan in larger steps, or backtrack in fewer directions",
            name if name.starts_with("worst_case") => "or backtrack in fewer directions",
            _ => "or split the study",
        };
        let (name, rows, most) = (&table.name, HumanCount(rows), HumanCount(SPREADSHEET_ROWS));
        format!(
            "{name}.csv will have {rows} rows, and a spreadsheet holds {most} with the header; read it in pandas, {fix}"
        )
    };
    tables.map(|table| (table, rows(run, table))).filter(|(_, rows)| *rows >= SPREADSHEET_ROWS).map(warning)
}

fn duration(seconds: f64) -> String {
    let units = [(172_800.0, 86_400.0, "days"), (7200.0, 3600.0, "h"), (120.0, 60.0, "min"), (0.0, 1.0, "s")];
    let (_, size, name) = units.into_iter().find(|unit| seconds >= unit.0).unwrap_or(units[3]);
    format!("{} {name}", rounded((seconds / size).max(0.01), 2))
}

fn span(range: Option<Interval>, decimals: usize) -> String {
    let Interval { lo, hi } = range.unwrap_or_default();
    let [lo, hi] = [lo, hi].map(|end| format!("{end:.decimals$}"));
    if lo == hi { lo } else { format!("{lo} to {hi}") }
}

fn jobs(run: &Run) -> String {
    let (study, sizes) = (&run.plan().study, &run.plan().sizes);
    let listed = sizes.len().min(MOST_LISTED);
    let column = |heading: &str, left: bool, cell: &dyn Fn(usize) -> String| {
        (
            [heading.to_owned()].into_iter().chain((0..listed).map(|job| excerpt(&cell(job), 30))).collect(),
            left,
        )
    };
    let mut columns = vec![column("job", false, &|job| job.to_string())];
    columns.extend(
        study
            .case_name(0)
            .map(|_| column("case", true, &|job| study.case_name(job).unwrap_or_default().to_owned())),
    );
    columns.extend(
        study
            .sweep
            .columns()
            .enumerate()
            .map(|(index, swept)| column(&swept.name, false, &|job| study.swept(job)[index].to_string())),
    );
    columns.push(column("elements", false, &|job| sizes[job].elements.to_string()));
    columns.push(column("directions", false, &|job| sizes[job].visible.to_string()));
    terminal::table(&columns)
        + &if listed < sizes.len() { format!("(and {} more)\n", sizes.len() - listed) } else { String::new() }
}

pub fn plan(arguments: &PlanArguments) -> Result<Status, Failure> {
    let pool = arguments.threads.pool()?;
    let run = pool.install(|| run::prepare(&arguments.study, &arguments.edits))?;
    let (plan, manifest, threads) = (run.plan(), &run.manifest, pool.current_num_threads());
    let counts: Vec<u64> = manifest.tables.iter().map(|table| rows(&run, table)).collect();
    let cells: u64 =
        manifest.tables.iter().zip(&counts).map(|(table, rows)| rows * table.columns.len() as u64).sum();
    // Typical bytes for a cell, and seconds to write one as text.
    let bytes =
        cells * (12 * u64::from(manifest.output.csv.is_some()) + 5 * u64::from(manifest.output.parquet));
    let seconds = plan.sizes.iter().map(JobSize::seconds).sum::<f64>()
        + cells as f64 * manifest.output.csv.map_or(0.0, |_| 4e-8);
    let tables: String = manifest
        .tables
        .iter()
        .zip(&counts)
        .map(|(table, rows)| {
            format!("\n  {}: {} row{}", table.name, HumanCount(*rows), if *rows == 1 { "" } else { "s" })
        })
        .collect();
    terminal::print(&format!(
        "{}: {}\n\n{}\nElements: {}\nAperture: {} wavelengths\nDirections: {}\nTables, in {}:{tables}\nDisk: about {}, and {} more for the checkpoint while it runs\nTime: roughly {} on {}\n",
        excerpt(&manifest.name, 80),
        terminal::counted(manifest.jobs, "job"),
        jobs(&run),
        span(plan.features.elements, 0),
        span(plan.features.apertures_in_wavelengths, 2),
        manifest.searched.join("\n  or "),
        run::folder_in(None, &run).display(),
        DecimalBytes(bytes + 4000),
        DecimalBytes(4 * cells),
        duration(seconds / threads as f64),
        terminal::counted(threads, "thread"),
    ))
}
