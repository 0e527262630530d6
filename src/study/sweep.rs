//! The `sweep` block: which keys vary, and their values in each job.

use std::fmt;

use super::diagnostics::problem::{Origin, Problem};
use super::schema::key_id::KeyId;
use super::schema::keys::{Kind, MOST_JOBS};
use super::settings::{self, Layer, Setting};
use super::syntax::node::{Content, Entry, Node};
use super::values::range::{self, Division};
use super::values::scalar;
use super::values::value::Value;
use crate::analysis::directions::scan::Steps;
use crate::analysis::metrics::meaning::{ColumnUnit, Meaning};
use crate::math::{Metres, rounded};
use crate::quantity::units::{Dimension, Quantity, Unit};

/// A job's value in a swept column.
#[derive(Clone, Debug, PartialEq)]
pub enum Swept {
    Empty,
    Flag(bool),
    Number(f64),
    Text(String),
}

impl fmt::Display for Swept {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => out.write_str("none"),
            Self::Flag(flag) => flag.fmt(out),
            Self::Number(number) => number.fmt(out),
            Self::Text(text) => text.fmt(out),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ColumnType {
    Flag,
    Whole,
    Number,
    Text,
}

#[derive(Clone, Debug)]
pub struct SweptColumn {
    pub name: String,
    pub holds: ColumnType,
    pub unit: ColumnUnit,
}

enum Values {
    Listed(Vec<(Layer, Swept)>),
    /// Made on demand, since there may be millions.
    Range {
        steps: Steps,
        unit: Option<Unit>,
        dimension: Dimension,
    },
}

struct Track {
    key: KeyId,
    origin: Origin,
    column: SweptColumn,
    values: Values,
}

/// Each axis is one key, or several that advance together.
#[derive(Default)]
pub struct Sweep {
    axes: Vec<Vec<Track>>,
}

impl Track {
    fn len(&self) -> usize {
        match &self.values {
            Values::Listed(values) => values.len(),
            Values::Range { steps, .. } => steps.count,
        }
    }

    fn read(key: KeyId, node: &Node, lambda: Option<Metres>) -> Result<Self, Problem> {
        let (path, kind) = (&*key.path(), &key.declared().kind);
        let (values, column_unit) = match (
            &node.content,
            kind.dimension_of(node.get("to").unwrap_or(node)),
        ) {
            (Content::Map(_), Some(dimension)) => {
                let (steps, unit) = read_range(node, dimension, lambda)?;
                if let Kind::One(amount) = kind {
                    ["from", "to"]
                        .into_iter()
                        .try_for_each(|end| amount.check_sign(node.need(end)?))?;
                }
                let first = Quantity {
                    number: steps.first,
                    unit,
                };
                let column_unit = first
                    .cell(dimension, lambda)
                    .map_or(ColumnUnit::None, |(_, unit)| unit);
                (
                    Values::Range {
                        steps,
                        unit,
                        dimension,
                    },
                    Some(column_unit),
                )
            }
            (Content::List(items), _) if !items.is_empty() => read_list(key, items, lambda)?,
            _ => {
                return Err(node.problem("a swept key takes a list of values, as in `[1 %, 2 %]`, or a range `{from, to, step}` of numbers"));
            }
        };
        let holds = match (kind, column_unit) {
            (Kind::Flag, None) => ColumnType::Flag,
            (_, None) => ColumnType::Text,
            (Kind::Whole(..) | Kind::Wholes(_), _)
            | (Kind::Count | Kind::Indices, Some(ColumnUnit::None)) => ColumnType::Whole,
            _ => ColumnType::Number,
        };
        let column_unit = column_unit.unwrap_or_default();
        Ok(Self {
            key,
            origin: node.origin,
            column: SweptColumn {
                name: format!("{}{}", path.replace('.', "_"), column_unit.suffix()),
                holds,
                unit: column_unit,
            },
            values,
        })
    }
}

/// The values in the unit that they were written in, if that is one; otherwise in the kept unit.
fn read_range(
    node: &Node,
    dimension: Dimension,
    lambda: Option<Metres>,
) -> Result<(Steps, Option<Unit>), Problem> {
    node.only(&["from", "to", "step", "points", "spacing"])?;
    let given: Vec<&Node> = [node.need("from")?, node.need("to")?]
        .into_iter()
        .chain(node.get("step"))
        .collect();
    let quantities: Vec<Quantity> = given
        .iter()
        .map(|node| scalar::quantity(node, dimension))
        .collect::<Result<_, _>>()?;
    let mut units = quantities
        .iter()
        .filter(|quantity| quantity.number != 0.0 || quantity.unit.is_some())
        .map(|quantity| quantity.unit);
    let first = units.next().flatten();
    let (numbers, unit): (Vec<f64>, _) = match units.all(|unit| unit == first) {
        true => (
            quantities.iter().map(|quantity| quantity.number).collect(),
            first,
        ),
        false
            if quantities
                .iter()
                .any(|quantity| quantity.unit == Some(Unit::Decibel)) =>
        {
            return Err(
                node.problem("a range cannot mix dB with other units; write all of it in one")
            );
        }
        false => {
            let kept = |(quantity, node): (&Quantity, &&Node)| {
                Ok(rounded(
                    quantity
                        .value(dimension, lambda)
                        .map_err(|why| node.problem(why))?,
                    15,
                ))
            };
            (
                quantities
                    .iter()
                    .zip(&given)
                    .map(kept)
                    .collect::<Result<_, Problem>>()?,
                Some(Unit::Decimal(0)),
            )
        }
    };
    let (division, blamed) = match (numbers.get(2), node.get("points")) {
        (Some(step), None) => (Division::Step(*step), given[2]),
        (None, Some(points)) => (
            Division::Points(scalar::whole(points, 1, MOST_JOBS as u64)? as usize),
            points,
        ),
        _ => {
            return Err(
                node.problem("a range takes either `step` or `points`; give one of the two")
            );
        }
    };
    let logarithmic = node
        .get("spacing")
        .map(|spacing| scalar::word(spacing, &["linear", "log"]))
        .transpose()?
        == Some("log");
    Ok((
        range::steps(numbers[0], numbers[1], division, logarithmic, MOST_JOBS)
            .map_err(|why| blamed.problem(why))?,
        unit,
    ))
}

/// Follows nested keys down to the lists and ranges.
fn tracks(
    parent: &str,
    entry: &Entry,
    lambda: Option<Metres>,
    into: &mut Vec<Track>,
) -> Result<(), Problem> {
    let key = settings::resolve(parent, entry, &["zip"])?;
    let path = &key.path();
    let is_nested =
        |inner: &Entry| matches!(inner.value.content, Content::List(_) | Content::Map(_));
    if entry.value.entries().iter().any(is_nested)
        || (matches!(key.declared().kind, Kind::Group) && !entry.value.entries().is_empty())
    {
        return entry
            .value
            .entries()
            .iter()
            .try_for_each(|inner| tracks(path, inner, lambda, into));
    }
    into.push(Track::read(key, &entry.value, lambda).map_err(|problem| problem.under(path))?);
    Ok(())
}

impl Sweep {
    pub fn read(
        node: Option<&Node>,
        lambda: Option<Metres>,
        cases: usize,
    ) -> Result<Self, Problem> {
        let Some(node) = node else {
            return Ok(Self::default());
        };
        let mut axes: Vec<Vec<Track>> = Vec::new();
        for entry in node.map(
            "`sweep` is a map from keys to lists or ranges, such as `errors.gain: [1 %, 2 %]`",
        )? {
            if entry.key != "zip" {
                let mut found = Vec::new();
                tracks("", entry, lambda, &mut found)?;
                axes.extend(found.into_iter().map(|track| vec![track]));
                continue;
            }
            for group in entry.value.items() {
                let mut found = Vec::new();
                group
                    .map("`zip` is a map of the keys that advance together")?
                    .iter()
                    .try_for_each(|entry| tracks("", entry, lambda, &mut found))?;
                if let Some(odd) = found.iter().find(|track| track.len() != found[0].len()) {
                    let path = &odd.key.path();
                    let first = &found[0].key.path();
                    let message = format!(
                        "`{path}` has {} values and `{first}` has {}; give zipped keys equally \
                         many",
                        odd.len(),
                        found[0].len()
                    );
                    return Err(Problem::new(odd.origin, message).under(path));
                }
                axes.extend((!found.is_empty()).then_some(found));
            }
        }
        let all: Vec<&Track> = axes.iter().flatten().collect();
        for (index, track) in all.iter().enumerate() {
            let path = &track.key.path();
            let drops = |earlier: &&&Track| {
                track.key.holds(earlier.key) || track.key.is_rival_of(earlier.key)
            };
            if let Some(earlier) = all[..index].iter().find(drops) {
                let message = format!(
                    "sweeping `{path}` replaces `{}`, which is swept too; keep one, or put the \
                     wider key first",
                    earlier.key.path()
                );
                return Err(Problem::new(track.origin, message).under(path));
            }
        }
        let jobs = axes
            .iter()
            .map(|axis| axis[0].len() as f64)
            .product::<f64>()
            * cases as f64;
        if jobs > MOST_JOBS as f64 {
            return Err(node
                .problem(format!(
                    "the study has {jobs:.3e} jobs, and the limit is {MOST_JOBS}; sweep fewer \
                     values"
                ))
                .under("sweep"));
        }
        Ok(Self { axes })
    }

    /// Adds an outermost axis, over these values of a key that takes text.
    pub fn repeat_for(&mut self, key: KeyId, texts: &[String], origin: Origin) {
        let value = |text: &String| {
            let settings = vec![Setting {
                key,
                value: Some(Value::Text(text.clone())),
                origin,
            }];
            (Layer { settings }, Swept::Text(text.clone()))
        };
        let column = SweptColumn {
            name: key.path().replace('.', "_"),
            holds: ColumnType::Text,
            unit: ColumnUnit::None,
        };
        let values = Values::Listed(texts.iter().map(value).collect());
        self.axes.insert(
            0,
            vec![Track {
                key,
                origin,
                column,
                values,
            }],
        );
    }

    /// How many jobs each case has.
    pub fn len(&self) -> usize {
        self.axes.iter().map(|axis| axis[0].len()).product()
    }

    /// Each axis's length, and whether it only changes numbers.
    pub fn shape(&self) -> impl DoubleEndedIterator<Item = (usize, bool)> {
        let is_numeric = |track: &Track| match &track.values {
            Values::Listed(values) => values
                .iter()
                .all(|value| matches!(value.1, Swept::Number(_))),
            Values::Range { .. } => true,
        };
        self.axes
            .iter()
            .map(move |axis| (axis[0].len(), axis.iter().all(is_numeric)))
    }

    pub fn columns(&self) -> impl Iterator<Item = &SweptColumn> {
        self.axes.iter().flatten().map(|track| &track.column)
    }

    /// What each of those columns means.
    pub fn meanings(&self) -> impl Iterator<Item = Meaning> {
        let tracks = self
            .axes
            .iter()
            .enumerate()
            .flat_map(|(axis, tracks)| tracks.iter().map(move |track| (axis, track)));
        tracks
            .map(|(axis, track)| Meaning::of_swept_key(&track.key.path(), axis, track.column.unit))
    }

    pub fn sets(&self, key: KeyId) -> bool {
        self.axes.iter().flatten().any(|track| track.key == key)
    }

    /// Every key that the sweep can give a value.
    pub fn written(&self) -> impl Iterator<Item = (KeyId, Origin)> {
        self.axes
            .iter()
            .flatten()
            .flat_map(|track| match &track.values {
                Values::Listed(values) => {
                    let settings = values
                        .iter()
                        .flat_map(|value| &value.0.settings)
                        .filter(|setting| setting.value.is_some());
                    settings
                        .map(|setting| (setting.key, setting.origin))
                        .collect()
                }
                Values::Range { .. } => vec![(track.key, track.origin)],
            })
    }

    /// Each track with its position in a job; the last axis runs fastest.
    fn positions(&self, index: usize) -> impl Iterator<Item = (&Track, usize)> {
        let mut stride = self.len();
        self.axes.iter().flat_map(move |axis| {
            stride /= axis[0].len();
            let position = index / stride % axis[0].len();
            axis.iter().map(move |track| (track, position))
        })
    }

    pub fn settings(&self, index: usize, lambda: Option<Metres>) -> Result<Vec<Setting>, Problem> {
        let mut settings = Vec::new();
        for (track, position) in self.positions(index) {
            match &track.values {
                Values::Listed(values) => settings.extend_from_slice(&values[position].0.settings),
                Values::Range { steps, unit, .. } => {
                    let setting = Setting {
                        key: track.key,
                        value: None,
                        origin: track.origin,
                    };
                    let value = track.key.declared().kind.of_quantity(
                        Quantity {
                            number: steps.value(position),
                            unit: *unit,
                        },
                        lambda,
                    );
                    settings.push(Setting {
                        value: Some(value.map_err(|why| setting.problem(why))?),
                        ..setting
                    });
                }
            }
        }
        Ok(settings)
    }

    pub fn cells(&self, index: usize, lambda: Option<Metres>) -> Vec<Swept> {
        let cell = |(track, position): (&Track, usize)| match &track.values {
            Values::Listed(values) => values[position].1.clone(),
            Values::Range {
                steps,
                unit,
                dimension,
            } => Quantity {
                number: steps.value(position),
                unit: *unit,
            }
            .cell(*dimension, lambda)
            .map_or(Swept::Empty, |cell| Swept::Number(cell.0)),
        };
        self.positions(index).map(cell).collect()
    }
}

/// A swept key's listed values, and their unit if all are numbers in one unit.
fn read_list(
    key: KeyId,
    items: &[Node],
    lambda: Option<Metres>,
) -> Result<(Values, Option<ColumnUnit>), Problem> {
    let kind = &key.declared().kind;
    let is_given = |item: &Node| !matches!(item.content, Content::Null);
    let number = |item: &Node| {
        let dimension = kind.dimension_of(item)?;
        scalar::quantity(item, dimension)
            .ok()?
            .cell(dimension, lambda)
    };

    // A count of 0 goes with any unit, so it does not decide the column's.
    let mut deciding: Vec<&Node> = items.iter().filter(|item| is_given(item)).collect();
    let is_zero = |item: &Node| matches!(item.content, Content::Number(0.0, _));
    if matches!(kind, Kind::Count) && !deciding.iter().all(|item| is_zero(item)) {
        deciding.retain(|item| !is_zero(item));
    }
    let units: Vec<Option<ColumnUnit>> = deciding
        .into_iter()
        .map(|item| number(item).map(|(_, unit)| unit))
        .collect();
    let column_unit = units
        .first()
        .copied()
        .flatten()
        .filter(|first| units.iter().all(|unit| *unit == Some(*first)));

    let mut listed = Vec::new();
    for item in items {
        let layer = Layer::of_key(key, item, lambda)?;
        let value = layer
            .settings
            .first()
            .and_then(|setting| setting.value.as_ref());
        let cell = match (value, number(item)) {
            _ if !is_given(item) => Swept::Empty,
            (_, Some((number, _))) if column_unit.is_some() => Swept::Number(number),
            (Some(Value::Flag(flag)), _) if matches!(kind, Kind::Flag) => Swept::Flag(*flag),
            (Some(Value::Word(word)), _) if matches!(kind, Kind::Word(_)) => {
                Swept::Text((*word).to_owned())
            }
            (Some(Value::Text(text)), _) if matches!(kind, Kind::Label) => {
                Swept::Text(text.clone())
            }
            _ => Swept::Text(item.to_string()),
        };
        listed.push((layer, cell));
    }
    Ok((Values::Listed(listed), column_unit))
}
