//! `iastudy plan`.

use std::sync::Arc;

use indicatif::{DecimalBytes, HumanCount};

use super::arguments::PlanArguments;
use super::sizes::rows;
use super::{Status, prepare, terminal};
use crate::analysis::checkpoint_store::Work;
use crate::interval::Interval;
use crate::math::rounded;
use crate::quantity::suggestion::excerpt;
use crate::run::forecast::{Forecast, forecast};
use crate::run::{Failure, Run, memory};

const MOST_LISTED: usize = 100;

fn duration(seconds: f64) -> String {
    let units = [
        (172_800.0, 86_400.0, "days"),
        (7200.0, 3600.0, "h"),
        (120.0, 60.0, "min"),
        (0.0, 1.0, "s"),
    ];
    let (_, size, name) = units
        .into_iter()
        .find(|unit| seconds >= unit.0)
        .unwrap_or(units[3]);
    format!("{} {name}", rounded((seconds / size).max(0.01), 2))
}

/// A kind of work, and the change to the study that cuts it.
fn remedy(work: Work) -> [&'static str; 2] {
    match work {
        Work::PatternTable => [
            "the pattern table",
            "a larger step in `scan`, or `output.patterns: false`,",
        ],
        Work::Searches => ["the certified searches", "a narrower `scan`"],
        Work::RandomArrays => ["the random arrays", "fewer `monte_carlo.samples`"],
        Work::Budget => ["the budget", "fewer `requirements`, or no `budget`,"],
        Work::Design => ["the design of the weights", "a fixed `taper.window`"],
        Work::Directivity => ["the directivity", "no figure in dBi"],
        Work::Rework => ["reworking channels", "no `output.rework`"],
    }
}

fn time(forecast: &Forecast, threads: usize) -> String {
    let doubt = if forecast.is_measured {
        ""
    } else {
        ", by the study's size alone, since a trial of one second did not get far"
    };
    let advice = forecast.largest.map(remedy).map(|[work, change]| {
        format!("  Most of a trial went to {work}; {change} would cut that.\n")
    });
    format!(
        "Time: roughly {} on {}{doubt}\n{}",
        duration(forecast.seconds / threads as f64),
        terminal::counted(threads, "thread"),
        advice.unwrap_or_default()
    )
}

fn span(range: Option<Interval>, decimals: usize) -> String {
    let [lo, hi] = range
        .unwrap_or_default()
        .ends()
        .map(|end| format!("{end:.decimals$}"));
    if lo == hi {
        lo
    } else {
        format!("{lo} to {hi}")
    }
}

fn jobs(run: &Run) -> String {
    let study = &run.plan().study;
    let sizes = &run.plan().sizes;
    let listed = sizes.len().min(MOST_LISTED);
    let column = |heading: &str, left: bool, cell: &dyn Fn(usize) -> String| {
        (
            [heading.to_owned()]
                .into_iter()
                .chain((0..listed).map(|job| excerpt(&cell(job), 30)))
                .collect(),
            left,
        )
    };
    let mut columns = vec![column("job", false, &|job| job.to_string())];
    columns.extend(study.case_name(0).map(|_| {
        column("case", true, &|job| {
            study.case_name(job).unwrap_or_default().to_owned()
        })
    }));
    columns.extend(study.sweep.columns().enumerate().map(|(index, swept)| {
        column(&swept.name, false, &|job| {
            study.swept(job)[index].to_string()
        })
    }));
    columns.push(column("elements", false, &|job| {
        sizes[job].elements.to_string()
    }));
    if sizes.iter().any(|size| size.virtual_places > 0) {
        columns.push(column("virtual elements", false, &|job| {
            sizes[job].virtual_places.to_string()
        }));
    }
    if sizes.iter().any(|size| size.frequencies > 1) {
        columns.push(column("frequencies", false, &|job| {
            sizes[job].frequencies.to_string()
        }));
    }
    columns.push(column("directions", false, &|job| {
        sizes[job].visible.to_string()
    }));
    terminal::table(&columns)
        + &if listed < sizes.len() {
            format!("(and {} more)\n", sizes.len() - listed)
        } else {
            String::new()
        }
}

pub fn plan(arguments: &PlanArguments) -> Result<Status, Failure> {
    let pool = arguments.threads.pool()?;
    let run =
        Arc::new(pool.install(|| prepare::prepare(&arguments.study, &arguments.edits, false))?);
    let plan = run.plan();
    let manifest = &run.manifest;
    let threads = pool.current_num_threads();
    let counts: Vec<u64> = manifest
        .tables
        .iter()
        .map(|table| rows(&run, table))
        .collect();
    let cells: u64 = manifest
        .tables
        .iter()
        .zip(&counts)
        .map(|(table, rows)| rows * table.columns.len() as u64)
        .sum();
    // Typical bytes for a cell.
    let bytes = cells
        * (12 * u64::from(manifest.output.csv.is_some()) + 5 * u64::from(manifest.output.parquet));
    let time = time(&forecast(&run), threads);
    let tables: String = manifest
        .tables
        .iter()
        .zip(&counts)
        .map(|(table, rows)| {
            format!(
                "\n  {}: {} row{}",
                table.name,
                HumanCount(*rows),
                if *rows == 1 { "" } else { "s" }
            )
        })
        .collect();
    let files: String = plan
        .study
        .files
        .accounts()
        .iter()
        .map(|account| account.in_full() + "\n")
        .collect();
    let of_receiver = if plan.features.two_way {
        " in the receiver"
    } else {
        ""
    };
    terminal::print(&format!(
        "{}: {}\n\n{}\n{files}Elements: {}{of_receiver}\nAperture: {} wavelengths\nDirections: {}\nTables, in \
         {}:{tables}\nDisk: about {}, and {} more for the checkpoint while it runs\nMemory: about {} MB at most\n{time}",
        excerpt(&manifest.name, 80),
        terminal::counted(manifest.jobs, "job"),
        jobs(&run),
        span(plan.features.elements, 0),
        span(plan.features.apertures_in_wavelengths, 2),
        manifest.searched.join("\n  or "),
        prepare::folder_in(None, &run)?.display(),
        DecimalBytes(bytes + 4000),
        DecimalBytes(4 * cells),
        rounded(1e-6 * memory::peak_bytes(&plan.sizes, threads), 2),
    ))
}
