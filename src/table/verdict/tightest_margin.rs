//! How each requirement stands, in the job that comes closest to failing it.

use crate::analysis::metrics::meaning::{ColumnUnit, Meaning, Purpose};
use crate::table::columns::catalogue::SUMMARY;
use crate::table::formats::block::{Block, Type};
use crate::table::formats::cells::{in_full, readable};
use crate::table::manifest::Manifest;

use crate::engine::Side;
use crate::math::rounded;
use crate::quantity::suggestion::excerpt;
use crate::study::Required;
use crate::study::values::display;

pub const HEADINGS: [&str; 6] = [
    "requirement",
    "limit",
    "figure",
    "margin",
    "basis",
    "closest job",
];

fn margin(required: &Required, number: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    number(&required.margin_column())
}

/// The figure that the margin is of. Where a limit must hold in two directions, that is the one nearer to failing.
fn figure(required: &Required, number: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let room = |value: &f64| {
        (value - required.min.unwrap_or(f64::NEG_INFINITY))
            .min(required.max.unwrap_or(f64::INFINITY) - value)
    };
    let columns = [Some(&required.name), required.at_steering.as_ref()];
    columns
        .into_iter()
        .filter_map(|column| number(column?))
        .min_by(|a, b| room(a).total_cmp(&room(b)))
}

/// A job's least and greatest allowed value, given the numbers of its summary row. A lone limit follows from its
/// margin, and so may differ between jobs.
pub fn limits(required: &Required, number: impl Fn(&str) -> Option<f64>) -> [Option<f64>; 2] {
    let limit = |value: f64| Some(rounded((value * 1e12).round() / 1e12, 10) + 0.0);
    match (
        required.min,
        required.max,
        figure(required, &number).zip(margin(required, &number)),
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
            Some(limit) if !required.meaning.unit.is_logarithmic() => limit.abs().max(1e-9),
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
            (Type::Number, cells) if cells.number(0).is_finite() => display::value(
                schema.meaning(name).unit,
                cells.number(0),
                display::FEWEST_DIGITS,
            ),
            (holds, cells) => in_full(holds, cells.number(0)),
        })
    };
    let names = ["case"]
        .into_iter()
        .chain(manifest.swept.iter().map(String::as_str));
    let with_unit = |name: &str| {
        Some(
            cell(name).filter(|cell| !cell.is_empty())?
                + if schema.meaning(name).unit == ColumnUnit::Degrees {
                    "°"
                } else {
                    ""
                },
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
pub struct TightestMargins(Vec<Option<(f64, [String; 6])>>);

/// The level at a mask's tightest point, in the mask's own unit, and that point's direction.
pub fn tightest_point(required: &Required, number: impl Fn(&str) -> Option<f64>) -> Option<String> {
    let of_mask = |ending: &str| number(&required.mask_column(ending)?);
    let place = format!(
        "at {:.1}°, {:.1}°",
        of_mask("azimuth_deg")? + 0.0,
        of_mask("elevation_deg")? + 0.0
    );
    // A folder from an earlier release lacks what the level needs.
    let level = || {
        let form = required.mask_form?;
        let limit = of_mask("limit_db")? - of_mask("zero_db")?;
        let margin = margin(required, &number)?;
        let level = if form.side == Side::Upper {
            limit - margin
        } else {
            limit + margin
        };
        Some(form.unit.after(format!("{level:.2}")) + " ")
    };
    Some(level().unwrap_or_default() + &place)
}

fn row(required: &Required, number: impl Fn(&str) -> Option<f64>, job: String) -> [String; 6] {
    let show = |meaning: &Meaning, value: Option<f64>| {
        value.map(|value| readable(meaning, Type::Number, value))
    };
    let ends = ["min", "max"].into_iter().zip(limits(required, &number));
    let limit = ends
        .filter_map(|(end, limit)| Some(format!("{end} {}", limit?)))
        .collect::<Vec<_>>()
        .join(", ");
    let limit = match &required.direction {
        Some(direction) => format!("{limit} at {direction}"),
        None => limit,
    };
    let margin = show(
        &required.meaning.clone().serving(Purpose::Margin),
        margin(required, &number),
    );

    [
        required.name.clone(),
        required.mask.clone().unwrap_or(limit),
        show(&required.meaning, figure(required, &number))
            .or_else(|| tightest_point(required, &number))
            .unwrap_or_default(),
        margin.unwrap_or_else(|| "no figure".to_owned()),
        required.basis.word().to_owned(),
        job,
    ]
}

impl TightestMargins {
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
