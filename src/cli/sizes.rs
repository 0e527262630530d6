//! How long the tables will be.

use indicatif::HumanCount;

use crate::run::Run;
use crate::study::JobSize;
use crate::table::formats::block::Schema;

const SPREADSHEET_ROWS: u64 = 1_048_576;

/// About how many rows a table will have. Those behind pictures are counted for one job.
pub fn rows(run: &Run, table: &Schema) -> u64 {
    let each = |size: &JobSize| {
        let [visible, requests, elements, samples, leaks] = [
            size.visible,
            size.requests,
            size.elements,
            size.samples,
            size.leaks,
        ]
        .map(u64::from);
        match table.name.as_str() {
            "summary" => 1,
            "patterns" => visible,
            "worst_cases" | "worst_case_modules" => requests,
            "worst_case_elements" => requests * elements * u64::from(size.frequencies),
            "band" => u64::from(size.frequencies),
            "worst_case_coupling" => requests * leaks,
            "worst_case_patterns" => requests * visible,
            "monte_carlo" => samples,
            "weights" if size.virtual_places > 0 => u64::from(size.virtual_places),
            "weights" => elements,
            "contributions" => elements + 3,
            "budget" => run.plan().features.budget.len() as u64,
            _ => 0,
        }
    };
    let pictured = [
        ("directivity", 721),
        ("shapes", 5000),
        ("element_pattern", 7381),
        ("fields", 60_000),
    ]
    .into_iter()
    .find(|known| known.0 == table.name);
    pictured.map_or_else(|| run.plan().sizes.iter().map(each).sum(), |known| known.1)
}

pub fn spreadsheet_warnings(run: &Run) -> impl Iterator<Item = String> {
    let tables = run
        .manifest
        .tables
        .iter()
        .filter(|_| run.manifest.output.csv.is_some());
    let warning = |(table, rows): (&Schema, u64)| {
        let fix = match table.name.as_str() {
            "patterns" => "scan in larger steps, or set `output.patterns: false`",
            "worst_case_patterns" => "scan in larger steps, or backtrack in fewer directions",
            "worst_cases"
            | "worst_case_elements"
            | "worst_case_modules"
            | "worst_case_coupling" => "or backtrack in fewer directions",
            _ => "or split the study",
        };
        let name = &table.name;
        let rows = HumanCount(rows);
        let most = HumanCount(SPREADSHEET_ROWS);
        format!(
            "{name}.csv will have {rows} rows, and a spreadsheet holds {most} with the header; \
             read it in pandas, {fix}"
        )
    };
    tables
        .map(|table| (table, rows(run, table)))
        .filter(|(_, rows)| *rows >= SPREADSHEET_ROWS)
        .map(warning)
}
