//! How each requirement stands, in the job that comes closest to failing it.

use super::block::{Block, Type};
use super::catalogue::SUMMARY;
use super::cells::readable;
use super::manifest::Manifest;

use crate::interval::rounded;
use crate::study::{Required, excerpt, short};

pub const HEADINGS: [&str; 6] = [
    "requirement",
    "limit",
    "figure",
    "margin",
    "basis",
    "closest job",
];

fn margin(required: &Required, number: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    number(&format!("margin_{}", required.name))
}

/// A job's least and greatest allowed value, given the numbers of its summary row. A lone limit follows from its
/// margin, and so may differ between jobs.
pub fn limits(required: &Required, number: impl Fn(&str) -> Option<f64>) -> [Option<f64>; 2] {
    let limit = |value: f64| Some(rounded((value * 1e12).round() / 1e12, 10) + 0.0);
    match (
        required.min,
        required.max,
        number(&required.name).zip(margin(required, &number)),
    ) {
        (None, Some(_), Some((value, margin))) => [None, limit(value + margin)],
        (Some(_), None, Some((value, margin))) => [limit(value - margin), None],
        (min, max, _) => [min, max],
    }
}

/// A job's least margin, as a share of its limit so that units compare; none if it has no margin.
pub fn room(manifest: &Manifest, number: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let share = |required: &Required| {
        let unit = match limits(required, &number).into_iter().flatten().next() {
            Some(limit) if !required.name.contains("_db") => limit.abs().max(1e-9),
            _ => 20.0 / std::f64::consts::LN_10,
        };
        Some(margin(required, &number)? / unit)
    };
    let least = manifest
        .requirements
        .iter()
        .filter_map(share)
        .reduce(f64::min);
    let lacks_figure = number("passed") == Some(0.0)
        && number("peak_upper_db").is_some()
        && least.is_none_or(|least| least >= 0.0);
    if lacks_figure { Some(f64::MIN) } else { least }
}

/// A job's number, with the case and the swept values of its summary `row`.
pub fn job_name(manifest: &Manifest, job: usize, row: &Block) -> String {
    let schema = &manifest.tables[SUMMARY];
    let cell = |name: &str| {
        let column = schema.find(name)?;
        Some(match (schema.columns[column].1, &row.columns[column]) {
            (Type::Text, cells) => excerpt(cells.text(0), 30),
            (Type::Number, cells) if cells.number(0).is_finite() => {
                short::value(name, cells.number(0), short::FEWEST_DIGITS)
            }
            (holds, cells) => readable(name, holds, cells.number(0), None),
        })
    };
    let names = ["case"]
        .into_iter()
        .chain(manifest.swept.iter().map(String::as_str));
    let with_unit = |name: &str| {
        Some(
            cell(name).filter(|cell| !cell.is_empty())?
                + if name.ends_with("_deg") { "°" } else { "" },
        )
    };
    let cells: Vec<String> = names.filter_map(with_unit).collect();
    if cells.is_empty() {
        job.to_string()
    } else {
        format!("{job} ({})", cells.join(", "))
    }
}

/// For each requirement its least margin so far, and its row under [`HEADINGS`].
#[derive(Default)]
pub struct Standings(Vec<Option<(f64, [String; 6])>>);

fn row(required: &Required, number: impl Fn(&str) -> Option<f64>, job: String) -> [String; 6] {
    let show = |name: &str| number(name).map(|value| readable(name, Type::Number, value, Some(3)));
    let ends = ["min", "max"].into_iter().zip(limits(required, &number));
    let limit = ends
        .filter_map(|(end, limit)| Some(format!("{end} {}", limit?)))
        .collect::<Vec<_>>()
        .join(", ");
    let angle = |name: &str| {
        number(&required.name.replace("_db", name)).filter(|_| required.mask.is_some())
    };
    let place = || {
        Some(format!(
            "at {:.1}°, {:.1}°",
            angle("_azimuth_deg")? + 0.0,
            angle("_elevation_deg")? + 0.0
        ))
    };
    let margin = show(&format!("margin_{}", required.name));

    [
        required.name.clone(),
        required.mask.clone().unwrap_or(limit),
        show(&required.name).or_else(place).unwrap_or_default(),
        margin.unwrap_or_else(|| "no figure".to_owned()),
        required.basis.word().to_owned(),
        job,
    ]
}

impl Standings {
    /// Takes in one job, given the numbers of its summary row and its name.
    pub fn add(
        &mut self,
        manifest: &Manifest,
        number: impl Fn(&str) -> Option<f64>,
        name: impl Fn() -> String,
    ) {
        self.0.resize(manifest.requirements.len(), None);
        let lacks_figure = room(manifest, &number) == Some(f64::MIN);
        for (required, closest) in manifest.requirements.iter().zip(&mut self.0) {
            let lacks_this =
                lacks_figure && required.mask.is_none() && number(&required.name).is_none();
            let margin = margin(required, &number).or(lacks_this.then_some(f64::MIN));
            if let Some(margin) =
                margin.filter(|margin| closest.as_ref().is_none_or(|closest| *margin < closest.0))
            {
                *closest = Some((margin, row(required, &number, name())));
            }
        }
    }

    /// Each with whether it is met.
    pub fn rows(&self) -> impl Iterator<Item = (bool, &[String; 6])> {
        self.0
            .iter()
            .flatten()
            .map(|(margin, row)| (*margin >= 0.0, row))
    }
}
