//! How each requirement stands, in the job that comes closest to failing it.

use crate::analysis::metrics::meaning::{Basis, ColumnUnit, Meaning};
use crate::array::{Bearing, Vector};
use crate::math::Degrees;
use crate::table::columns::catalogue::SUMMARY;
use crate::table::columns::summary::VERDICT_CERTIFIED;
use crate::table::formats::block::{Block, Type};
use crate::table::formats::cells::{in_full, readable};
use crate::table::manifest::Manifest;
use strum::VariantArray;

use crate::engine::Side;
use crate::math::rounded;
use crate::quantity::suggestion::excerpt;
use crate::study::Required;
use crate::study::values::display;

/// The columns of the table of requirements.
#[derive(Clone, Copy, PartialEq, VariantArray, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Heading {
    Requirement,
    Limit,
    Figure,
    /// What real errors make of a guarantee's figure.
    Reached,
    /// The best estimate of a statistic.
    Estimate,
    Margin,
    Basis,
    #[strum(serialize = "closest job")]
    Job,
    Meaning,
}

impl Heading {
    pub fn words(self) -> &'static str {
        self.into()
    }

    pub fn is_text(self) -> bool {
        !matches!(
            self,
            Self::Figure | Self::Reached | Self::Estimate | Self::Margin
        )
    }
}

/// One requirement in one job.
pub struct Row {
    margin: f64,
    cells: Vec<String>,
}

impl Row {
    pub fn is_met(&self) -> bool {
        self.margin >= 0.0
    }

    pub fn cell(&self, heading: Heading) -> &str {
        &self.cells[heading as usize]
    }
}

fn margin(required: &Required, number: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    number(&required.margin_column())
}

/// The figure that the margin is of. Where a limit must hold in two ways, that is the one nearer to failing.
fn figure(required: &Required, number: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let room = |value: &f64| {
        (value - required.min.unwrap_or(f64::NEG_INFINITY))
            .min(required.max.unwrap_or(f64::INFINITY) - value)
    };
    let columns = [
        Some(&required.name),
        required.at_steering.as_ref(),
        required.other_tail.as_ref(),
    ];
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
        && number("peak_upper_db")
            .or(number(VERDICT_CERTIFIED))
            .is_some()
        && least.is_none_or(|least| least >= 0.0);
    if lacks_figure { Some(f64::MIN) } else { least }
}

/// Jobs sort by this from the one that matters most: by their room, and then from the highest worst-case PSLL.
pub fn ease(manifest: &Manifest, number: impl Fn(&str) -> Option<f64>) -> [f64; 2] {
    [
        room(manifest, &number).unwrap_or(f64::MAX),
        number("worst_psll_db").map_or(f64::MAX, |psll| -psll),
    ]
}

/// A job's number, with the case and the swept values of its summary `row`.
pub fn job_name(manifest: &Manifest, job: usize, row: &Block) -> String {
    let schema = &manifest.tables[SUMMARY];
    let cell = |name: &str| {
        let column = schema.find(name)?;
        Some(match (schema.columns[column].1, &row.columns[column]) {
            (Type::Text, cells) => excerpt(cells.text(0), 30),
            (Type::Number, cells) if cells.number(0).is_finite() => display::value(
                schema.meaning(name),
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
                + if schema.meaning(name).unit == ColumnUnit::Degrees
                    && schema.meaning(name).typed.is_none()
                {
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

/// For each requirement, its row in the job with the least margin so far.
#[derive(Default)]
pub struct TightestMargins(Vec<Option<Row>>);

/// The level at a mask's tightest point, in the mask's own unit, and that point's direction.
pub fn tightest_point(required: &Required, number: impl Fn(&str) -> Option<f64>) -> Option<String> {
    let of_mask = |ending: &str| number(&required.mask_column(ending)?);
    let mut bearing = Bearing::new(
        Degrees(of_mask("azimuth_deg")?),
        Degrees(of_mask("elevation_deg")?),
    );
    bearing.point = of_mask("x_m")
        .zip(of_mask("y_m"))
        .zip(of_mask("z_m"))
        .map(|((x, y), z)| Vector([x, y, z]));
    let place = match bearing.point {
        Some(_) => format!("at {bearing}"),
        None => format!(
            "at {:.1}°, {:.1}°",
            bearing.azimuth.0 + 0.0,
            bearing.elevation.0 + 0.0
        ),
    };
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

/// The figure of a guarantee's witness, or a statistic's best estimate. A mask has no one figure, so its margin stands in.
fn second_figure(required: &Required, number: impl Fn(&str) -> Option<f64>) -> Option<String> {
    let margin = number(&required.second_margin_column()?)?;
    if required.mask.is_some() {
        return Some(format!("margin {margin:+.2}"));
    }
    let figure = figure(required, &number)?;
    let value = match limits(required, &number) {
        [Some(min), Some(max)] if figure - min < max - figure => min + margin,
        [_, Some(max)] => max - margin,
        [min, None] => min? + margin,
    };
    Some(readable(&required.meaning, Type::Number, value))
}

fn cells(
    required: &Required,
    number: impl Fn(&str) -> Option<f64>,
    reading: &str,
    job: &str,
) -> Vec<String> {
    let show = |meaning: &Meaning, value: Option<f64>| {
        value.map(|value| readable(meaning, Type::Number, value))
    };
    let ends = ["min", "max"].into_iter().zip(limits(required, &number));
    let limit = ends
        .filter_map(|(end, limit)| {
            Some(format!(
                "{end} {}",
                display::value(&required.meaning, limit?, 10)
            ))
        })
        .collect::<Vec<_>>()
        .join(", ");
    let limit = match &required.direction {
        Some(direction) => format!("{limit} at {direction}"),
        None => limit,
    };
    let margin = show(&required.meaning.of_margin(), margin(required, &number));

    let second =
        |basis: Basis| second_figure(required, &number).filter(|_| required.basis == basis);
    let cell = |heading: Heading| match heading {
        Heading::Requirement => Some(required.name.clone()),
        Heading::Limit => required.mask.clone().or(Some(limit.clone())),
        Heading::Figure => show(&required.meaning, figure(required, &number))
            .or_else(|| tightest_point(required, &number)),
        Heading::Reached => second(Basis::Guarantee),
        Heading::Estimate => second(Basis::Statistic),
        Heading::Margin => margin.clone().or(Some("no figure".to_owned())),
        Heading::Basis => Some(required.basis.word().to_owned()),
        Heading::Job => Some(job.to_owned()),
        Heading::Meaning => Some(reading.replace(" deg", "°")),
    };
    Heading::VARIANTS
        .iter()
        .copied()
        .map(|heading| cell(heading).unwrap_or_default())
        .collect()
}

impl TightestMargins {
    /// Takes in one job, given the number or the text in each column of its summary row, and its name.
    pub fn add(
        &mut self,
        manifest: &Manifest,
        number: impl Fn(&str) -> Option<f64>,
        text: impl Fn(&str) -> String,
        name: impl Fn() -> String,
    ) {
        self.0.resize_with(manifest.requirements.len(), || None);
        let lacks_figure = room(manifest, &number) == Some(f64::MIN);
        for (required, closest) in manifest.requirements.iter().zip(&mut self.0) {
            let lacks_this =
                lacks_figure && required.mask.is_none() && number(&required.name).is_none();
            let margin = margin(required, &number).or(lacks_this.then_some(f64::MIN));
            if let Some(margin) = margin.filter(|margin| {
                closest
                    .as_ref()
                    .is_none_or(|closest| *margin < closest.margin)
            }) {
                let cells = cells(
                    required,
                    &number,
                    &text(&required.reading_column()),
                    &name(),
                );
                *closest = Some(Row { margin, cells });
            }
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.0.iter().flatten()
    }

    /// The columns that say something in a study of this many jobs.
    pub fn headings(&self, jobs: usize) -> Vec<Heading> {
        let is_filled = |heading: &Heading| self.rows().any(|row| !row.cell(*heading).is_empty());
        Heading::VARIANTS
            .iter()
            .copied()
            .filter(is_filled)
            .filter(|heading| *heading != Heading::Job || jobs > 1)
            .collect()
    }
}
