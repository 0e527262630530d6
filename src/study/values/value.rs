//! One key's value, checked against its kind.

use crate::engine::adaptive::scene::Source;
use std::sync::Arc;

use super::entries::{Given, HalfWidth, half_width, interferer, mask, probe, request};
use super::scalar::{check_whole, flag, ordered, quantity, whole, word};
use crate::analysis::job::mask::Mask;
use crate::analysis::job::questions::{Probe, WorstCaseRequest};

use crate::array::errors::distribution::Tolerance;
use crate::array::errors::kind::ErrorKey;
use crate::array::errors::kind::ErrorSource;
use crate::interval::Interval;
use crate::math::{Complex, Hertz, Metres};
use crate::quantity::amount::{self, Amount};
use crate::quantity::mistake::Mistake;
use crate::quantity::suggestion::{excerpt, suggest};
use crate::quantity::units::{Dimension, Quantity, Unit};
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key_id::KeyId;
use crate::study::schema::keys::UNDER_TRANSMIT;
use crate::study::schema::kind::{Kind, WEIGHT};
use crate::study::syntax::node::{Content, Entry, Node};

const LONGEST_LIST: usize = 1000;

/// Numbers are in their dimension's kept unit.
#[derive(Clone, Debug)]
pub enum Value {
    Flag(bool),
    Number(f64),
    Numbers(Arc<[f64]>),
    Complexes(Arc<[Complex]>),
    Word(&'static str),
    Words(Vec<&'static str>),
    Text(String),
    Unit(Unit),
    Range(Interval),
    Tolerances(Arc<[Tolerance]>),
    /// By rising frequency.
    TolerancesAt(Arc<[(Hertz, Tolerance)]>),
    /// As it was written, with what `lambda` stands for.
    HalfWidth(Quantity, Option<Metres>),
    /// A signed gain error, as a fraction.
    Gain {
        error: f64,
        is_in_decibels: bool,
    },
    /// From 0 to 1.
    Share(f64),
    Positions(Arc<[[Quantity; 3]]>),
    /// With whether each gives an elevation of its own.
    Requests(Vec<(WorstCaseRequest, Given)>),
    Probes(Vec<(Probe, Given)>),
    Masks(Vec<Mask>),
    /// Each with whether it has an elevation.
    Interferers(Vec<(Source, Given)>),
    /// As it was written, with what `lambda` stands for.
    Tree(Arc<Node>, Option<Metres>),
    Sources(Vec<ErrorKey>),
}

fn each<T, C: FromIterator<T>>(
    node: &Node,
    read: impl FnMut(&Node) -> Result<T, Problem>,
) -> Result<C, Problem> {
    match node.items() {
        [] => Err(node.problem("the list is empty; add to it, or remove the key")),
        items => items.iter().map(read).collect(),
    }
}

/// A list that may be empty, and is never very long.
fn few(node: &Node) -> Result<&[Node], Problem> {
    match node.items() {
        items if items.len() > LONGEST_LIST => Err(node.problem(format!(
            "the list is past the limit of {LONGEST_LIST} entries; shorten it"
        ))),
        items => Ok(items),
    }
}

impl Kind {
    /// The same for a key whose dimension depends on the unit that this value is written in.
    pub fn dimension_of(self, node: &Node) -> Option<Dimension> {
        match self {
            Self::Bandwidth if node.text().is_ok_and(|text| text.trim_end().ends_with('%')) => {
                Some(Dimension::Share)
            }
            _ => self.dimension(),
        }
    }

    /// The dimension of a key that one number can be the value of.
    pub fn dimension(self) -> Option<Dimension> {
        match self {
            Self::One(amount)
            | Self::Several(amount)
            | Self::Error(amount)
            | Self::HalfWidth(amount) => Some(amount.dimension),
            Self::Count => Some(Dimension::Share),
            Self::Bandwidth => Some(Dimension::Frequency),
            Self::Gain => Some(Dimension::Gain),
            Self::Whole(..) | Self::Wholes(_) | Self::Indices | Self::Weights => {
                Some(Dimension::Plain)
            }
            _ => None,
        }
    }

    pub fn of_quantity(self, quantity: Quantity, lambda: Option<Metres>) -> Result<Value, Mistake> {
        match self {
            Self::One(amount) | Self::Several(amount) => {
                amount.of(quantity, lambda).map(Value::Number)
            }
            Self::Weights => WEIGHT.of(quantity, lambda).map(Value::Number),
            Self::Gain => amount::GAIN_AMOUNT
                .of(quantity, lambda)
                .map(|error| Value::Gain {
                    error,
                    is_in_decibels: quantity.unit == Some(Unit::Decibel),
                }),
            Self::Error(amount) => amount.either_way(quantity, lambda).map(Value::Range),
            Self::Whole(least, most) => {
                check_whole(quantity.number, least, most).map(Value::Number)
            }
            Self::Wholes(least) => check_whole(quantity.number, least, 1 << 53).map(Value::Number),
            Self::HalfWidth(amount) => amount
                .either_way(quantity, lambda)
                .and(Ok(Value::HalfWidth(quantity, lambda))),
            Self::Bandwidth if quantity.unit == Some(Unit::Decimal(-2)) => {
                amount::amount(Dimension::Share, 1e-12, 2.0)
                    .of(quantity, lambda)
                    .map(Value::Share)
            }
            Self::Bandwidth if quantity.unit.is_some() => {
                amount::amount(Dimension::Frequency, 1e-9, 1e18)
                    .of(quantity, lambda)
                    .map(Value::Number)
            }
            Self::Count if quantity.unit == Some(Unit::Decimal(-2)) => {
                amount::amount(Dimension::Share, 0.0, 1.0)
                    .of(quantity, lambda)
                    .map(Value::Share)
            }
            Self::Count | Self::Indices => {
                check_whole(quantity.number, 0, amount::MOST_ELEMENTS).map(Value::Number)
            }
            _ => Err(Mistake::TakesNoNumber),
        }
    }

    /// `cone` marks a tilt, which has no `{min, max}`.
    pub fn read(self, node: &Node, cone: bool, lambda: Option<Metres>) -> Result<Value, Problem> {
        let is_list = matches!(node.content, Content::List(_));
        Ok(match self {
            Self::Group => return Err(node.problem("expected a map of keys here")),
            Self::Flag => Value::Flag(flag(node)?),
            Self::Word(words) => Value::Word(word(node, words)?),
            // YAML has a meaning of its own for the word `null`.
            Self::Words(words) => Value::Words(each(node, |item| match item.content {
                Content::Null if words().contains(&"null") => Ok("null"),
                _ => word(item, &words()),
            })?),
            Self::Text => Value::Text(node.text()?),
            Self::Label => Value::Text(node.written()?),
            Self::Weights if node.items().iter().any(|item| complex(item).is_some()) => {
                Value::Complexes(each(node, |item| {
                    complex(item).map_or_else(|| WEIGHT.read(item, None).map(Complex::from), Ok)
                })?)
            }
            Self::Weights => Value::Numbers(each(node, |item| WEIGHT.read(item, None))?),
            Self::Unit(dimension) => Value::Unit(
                dimension
                    .unit(node.text()?.trim())
                    .map_err(|why| node.problem(why))?,
            ),
            Self::Several(amount) if is_list => {
                Value::Numbers(each(node, |item| amount.read(item, lambda))?)
            }
            Self::Wholes(least) if is_list => {
                Value::Numbers(each(node, |item| Ok(whole(item, least, 1 << 53)? as f64))?)
            }
            Self::Indices if is_list => Value::Numbers(
                node.items()
                    .iter()
                    .map(|item| Ok(whole(item, 0, amount::MOST_ELEMENTS)? as f64))
                    .collect::<Result<_, Problem>>()?,
            ),
            Self::Error(_)
                if cone
                    && node
                        .items()
                        .iter()
                        .any(|item| rms(item, Dimension::Angle).is_some()) =>
            {
                return Err(node.problem(Mistake::NormalTilt));
            }
            Self::Error(_)
                if cone && node.items().iter().any(|item| !item.entries().is_empty()) =>
            {
                return Err(node.problem(
                    "a tilt is the half-angle of a cone, and has no `min` and `max`; give one \
                     angle",
                ));
            }
            Self::Error(amount) if is_list => {
                Value::Tolerances(each(node, |item| tolerance(amount, item, lambda))?)
            }
            Self::Error(amount) if let Some(sigma) = rms(node, amount.dimension) => {
                Self::HalfWidth(amount)
                    .of_quantity(sigma?, lambda)
                    .map_err(|why| node.problem(why))?
            }
            Self::One(amount) => Value::Number(amount.read(node, lambda)?),
            Self::ErrorByFrequency(amount) => tolerances_at(amount, node)?,
            Self::LevelOr(words) if node.text()?.starts_with(char::is_alphabetic) => {
                Value::Word(word(node, words)?)
            }
            Self::LevelOr(_) => Value::Number(amount::DECIBELS.read(node, None)?),
            Self::Several(_)
            | Self::Error(_)
            | Self::Whole(..)
            | Self::Wholes(_)
            | Self::HalfWidth(_)
            | Self::Gain
            | Self::Count
            | Self::Indices => {
                let quantity = quantity(node, self.dimension().unwrap_or(Dimension::Plain))?;
                self.of_quantity(quantity, lambda)
                    .map_err(|why| node.problem(why))?
            }
            Self::Rolloff if !is_list => Value::Word(
                word(node, &["none"])
                    .map_err(|_| node.problem("write `[80 deg, 100 deg]` or `none`"))?,
            ),
            Self::Rolloff => match amount::amount(Dimension::Angle, 0.0, 180.0).read_span(node)? {
                zone if zone.width() < 0.1 => {
                    return Err(node
                        .problem("the roll-off must be at least 0.1° wide; move its ends apart"));
                }
                zone => Value::Range(zone),
            },
            Self::Positions => Value::Positions(each(node, position)?),
            Self::Backtrack => Value::Requests(
                few(node)?
                    .iter()
                    .map(|node| request(node, lambda))
                    .collect::<Result<_, _>>()?,
            ),
            Self::Probes => Value::Probes(
                few(node)?
                    .iter()
                    .map(|node| probe(node, lambda))
                    .collect::<Result<_, _>>()?,
            ),
            Self::Interferers => Value::Interferers(
                few(node)?
                    .iter()
                    .map(interferer)
                    .collect::<Result<_, _>>()?,
            ),
            Self::AngleOrLengths => match half_width(node, lambda)? {
                HalfWidth::Angle(angle) => Value::Number(angle.0),
                HalfWidth::Lengths(lengths) => {
                    Value::Numbers(lengths.map(|length| length.0).into())
                }
            },
            Self::Across => Value::Tree(Arc::new(node.clone()), lambda),
            Self::Mask => Value::Masks(
                few(node)?
                    .iter()
                    .map(|node| mask(node, lambda))
                    .collect::<Result<_, _>>()?,
            ),
            Self::Bandwidth => bandwidth(node)?,
            Self::Sources => Value::Sources(each(node, source)?),
        })
    }
}

/// A number such as `0.3-0.4j`.
fn complex(node: &Node) -> Option<Complex> {
    crate::import::complex(&node.text().ok()?).filter(|number| number.norm() <= WEIGHT.most)
}

/// The quantity before the word `rms`, if the value ends in that.
fn rms(node: &Node, dimension: Dimension) -> Option<Result<Quantity, Problem>> {
    let text = node.text().ok()?;
    let (sigma, word) = text
        .trim()
        .split_at_checked(text.trim().len().checked_sub(3)?)?;
    word.eq_ignore_ascii_case("rms")
        .then(|| Quantity::parse(sigma, dimension).map_err(|why| node.problem(why)))
}

/// One entry of a list.
fn tolerance(amount: Amount, node: &Node, lambda: Option<Metres>) -> Result<Tolerance, Problem> {
    let read = |node: &Node| quantity(node, amount.dimension);
    let found = if let Some(sigma) = rms(node, amount.dimension) {
        amount.normal(sigma?, None, lambda)
    } else if node
        .get("sigma")
        .or(node.get("limit"))
        .or(node.get("mean"))
        .is_some()
    {
        node.only(&["sigma", "limit", "mean"])?;
        let mean = node
            .get("mean")
            .map(|mean| amount.read(mean, lambda))
            .transpose()?;
        amount
            .normal(
                read(node.need("sigma")?)?,
                node.get("limit").map(read).transpose()?,
                lambda,
            )
            .and_then(|normal| amount.about(normal, mean.unwrap_or(0.0)))
    } else if matches!(node.content, Content::Map(_)) {
        node.only(&["min", "max"])?;
        Ok(ordered(
            amount.read(node.need("min")?, lambda)?,
            amount.read(node.need("max")?, lambda)?,
            node,
        )?
        .into())
    } else {
        amount.either_way(read(node)?, lambda).map(Tolerance::from)
    };
    found.map_err(|why| node.problem(why))
}

fn tolerances_at(amount: Amount, node: &Node) -> Result<Value, Problem> {
    let example =
        "give a tolerance at two frequencies or more, as in `at: {100 Hz: 5 deg, 1 kHz: 1 deg}`";
    let entry = |entry: &Entry| {
        let frequency = Quantity::parse(&entry.key, Dimension::Frequency)
            .and_then(|written| amount::amount(Dimension::Frequency, 1e-6, 1e18).of(written, None));
        Ok((
            Hertz(frequency.map_err(|why| Problem::new(entry.origin, why))?),
            tolerance(amount, &entry.value, None)?,
        ))
    };
    let mut entries: Vec<(Hertz, Tolerance)> = node
        .map(example)?
        .iter()
        .map(entry)
        .collect::<Result<_, Problem>>()?;
    entries.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0));
    if entries.len() < 2
        || entries
            .array_windows()
            .any(|[(below, _), (above, _)]| below == above)
    {
        return Err(node.problem(format!("{example}, each frequency once")));
    }
    if entries
        .iter()
        .any(|(_, other)| !other.is_drawn_like(entries[0].1))
    {
        return Err(node.problem("a random unit keeps its share of the tolerance at every frequency, so the entries must be alike; make them all half-widths or ranges, or all normal in one unit with their limits at the same number of sigma"));
    }
    Ok(Value::TolerancesAt(entries.into()))
}

fn position(node: &Node) -> Result<[Quantity; 3], Problem> {
    let read = |node: &Node| quantity(node, Dimension::Length);
    match node.items() {
        [x, y] => Ok([
            read(x)?,
            read(y)?,
            Quantity {
                number: 0.0,
                unit: None,
            },
        ]),
        [x, y, z] => Ok([read(x)?, read(y)?, read(z)?]),
        _ => Err(node.problem("a position is `[x, y]` or `[x, y, z]`")),
    }
}

/// The ways to name an error in a budget: in full, or without `errors.`.
pub fn source_names() -> Vec<(String, ErrorKey)> {
    let keys = [false, true].into_iter().flat_map(|is_under_transmit| {
        ErrorSource::built_in().map(move |source| ErrorKey {
            source,
            is_under_transmit,
        })
    });
    keys.flat_map(|key| [(key.path(), key), (key.path().replace("errors.", ""), key)])
        .collect()
}

/// A bare number could be either a share or a frequency, so it is refused.
fn bandwidth(node: &Node) -> Result<Value, Problem> {
    let written = Kind::Bandwidth
        .dimension_of(node)
        .and_then(|dimension| quantity(node, dimension).ok())
        .filter(|quantity| quantity.unit.is_some());
    let written = written.ok_or_else(|| node.problem("a band's width is a percentage or a frequency with its unit, such as `20 %` or `500 kHz`"))?;
    Kind::Bandwidth
        .of_quantity(written, None)
        .map_err(|why| node.problem(why))
}

fn source(node: &Node) -> Result<ErrorKey, Problem> {
    let text = node.text()?;
    let named = |name: &'static str| ErrorKey {
        source: ErrorSource::Distortion(name),
        is_under_transmit: text.starts_with(UNDER_TRANSMIT),
    };
    if let Some(key) = KeyId::find(&text)
        .and_then(|key| key.name)
        .map(named)
        .filter(|key| key.path() == text)
    {
        return Ok(key);
    }
    let names = source_names();
    let unknown = || {
        node.problem(format!(
            "unknown error `{}`{}",
            excerpt(&text, 40),
            suggest(&text, names.iter().map(|name| name.0.as_str()))
        ))
    };
    names
        .iter()
        .find(|name| name.0 == text)
        .map(|name| name.1)
        .ok_or_else(unknown)
}
