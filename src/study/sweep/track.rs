//! One swept key: its values as a list or a range, and the column that shows them.

use super::{ColumnType, Swept, SweptColumn};
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::search::directions::scan::Steps;
use crate::math::{Metres, rounded};
use crate::quantity::units::{Dimension, Quantity, Unit};
use crate::study::diagnostics::problem::{Origin, Problem};
use crate::study::layer::{self, Layer};
use crate::study::schema::key_id::KeyId;
use crate::study::schema::keys::MOST_JOBS;
use crate::study::schema::kind::Kind;
use crate::study::syntax::node::{Content, Entry, Node};
use crate::study::values::range::{self, Division};
use crate::study::values::scalar;
use crate::study::values::value::Value;

pub enum Values {
    Listed(Vec<(Layer, Swept)>),
    /// Made on demand, since there may be millions.
    Range {
        steps: Steps,
        unit: Option<Unit>,
        dimension: Dimension,
    },
}

pub struct Track {
    pub key: KeyId,
    pub origin: Origin,
    pub column: SweptColumn,
    pub values: Values,
}

impl Track {
    pub fn len(&self) -> usize {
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
pub fn tracks(
    parent: &str,
    entry: &Entry,
    lambda: Option<Metres>,
    into: &mut Vec<Track>,
) -> Result<(), Problem> {
    let key = layer::resolve(parent, entry, &["zip"])?;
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
