//! `iastudy plan`.

use indicatif::{DecimalBytes, HumanCount};

use super::arguments::PlanArguments;
use super::sizes::rows;
use super::{Status, prepare, terminal};
use crate::interval::Interval;
use crate::math::rounded;
use crate::quantity::suggestion::excerpt;
use crate::run::{Failure, Run};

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
    let run = pool.install(|| prepare::prepare(&arguments.study, &arguments.edits))?;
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
    // Typical bytes for a cell, and seconds to write one as text.
    let bytes = cells
        * (12 * u64::from(manifest.output.csv.is_some()) + 5 * u64::from(manifest.output.parquet));
    let writing = cells as f64 * manifest.output.csv.map_or(0.0, |_| 4e-8);
    let on_threads = |seconds: f64| duration((seconds + writing) / threads as f64);
    let time = super::timing::forecast(plan).map_or(String::new(), |forecast| format!(
"Time: roughly {} on {}, and perhaps up to {}\n  Most of it goes to {}; {} would cut that.\n",
on_threads(forecast.likely), terminal::counted(threads, "thread"), on_threads(forecast.longest), forecast.largest.name(), forecast.largest.remedy()));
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
         {}:{tables}\nDisk: about {}, and {} more for the checkpoint while it runs\n{time}",
        excerpt(&manifest.name, 80),
        terminal::counted(manifest.jobs, "job"),
        jobs(&run),
        span(plan.features.elements, 0),
        span(plan.features.apertures_in_wavelengths, 2),
        manifest.searched.join("\n  or "),
        prepare::folder_in(None, &run)?.display(),
        DecimalBytes(bytes + 4000),
        DecimalBytes(4 * cells),
    ))
}
