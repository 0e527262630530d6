//! One key's value, checked against its kind.

use std::sync::Arc;

use super::amount::{self, Amount, Role};
use super::keys::Kind;
use super::mistake::Mistake;
use super::problem::{Problem, excerpt, suggest};
use super::quantity::{Dimension, Quantity, Unit};
use super::yaml::{Content, Node};
use crate::analysis::backtrack::{Aim, Request};
use crate::analysis::requirement::Mask;
use crate::array::Bearing;
use crate::array::tolerance::Source;
use crate::engine::Side;
use crate::interval::{Decibels, Degrees, Interval, Metres};

const LONGEST_LIST: usize = 1000;

/// Numbers are in their dimension's kept unit.
#[derive(Clone, Debug)]
pub enum Value {
    Flag(bool),
    Number(f64),
    Numbers(Arc<[f64]>),
    Word(&'static str),
    Words(Vec<&'static str>),
    Text(String),
    Unit(Unit),
    Range(Interval),
    Ranges(Arc<[Interval]>),
    Positions(Arc<[[Quantity; 3]]>),
    /// With whether each gives an elevation of its own.
    Requests(Vec<(Request, bool)>),
    Masks(Vec<Mask>),
    Sources(Vec<Source>),
}

impl Amount {
    /// Refuses a sidelobe limit well above the beam, which would pass anything, unless it has a
    /// `+`.
    pub fn check_sign(self, node: &Node) -> Result<(), Problem> {
        if self.role != Role::BelowBeam {
            return Ok(());
        }
        let level = quantity(node, self.dimension)?.number;
        let written = node.written()?;
        if level <= 3.0 || (written.trim().starts_with('+') && !written.contains('-')) {
            return Ok(());
        }
        Err(node.problem(format!(
            "this limit is relative to the beam's peak, and {level} dB is above it; did you mean \
             `max: -{level} dB`? For a limit above the peak, write `+{level} dB`"
        )))
    }

    pub fn read(self, node: &Node, lambda: Option<Metres>) -> Result<f64, Problem> {
        self.check_sign(node)?;
        self.of(quantity(node, self.dimension)?, lambda)
            .map_err(|why| node.problem(why))
    }

    /// `[from, to]`, rising.
    pub fn read_span(self, node: &Node) -> Result<Interval, Problem> {
        let [from, to] = node.items() else {
            return Err(node.problem("expected two values, as in `[10 deg, 90 deg]`"));
        };
        ordered(self.read(from, None)?, self.read(to, None)?, node)
    }
}

pub fn quantity(node: &Node, dimension: Dimension) -> Result<Quantity, Problem> {
    match node.content {
        Content::Number(number, _) if number.is_finite() => Ok(Quantity { number, unit: None }),
        _ => Quantity::parse(&node.text()?, dimension).map_err(|why| node.problem(why)),
    }
}

fn ordered(lo: f64, hi: f64, node: &Node) -> Result<Interval, Problem> {
    Interval::ordered(lo, hi)
        .ok_or_else(|| node.problem("the minimum is above the maximum; swap them"))
}

fn check_whole(number: f64, least: u64, most: u64) -> Result<f64, Mistake> {
    match number {
        _ if number.fract() != 0.0 => Err(Mistake::NotWhole(number)),
        _ if number < least as f64 => Err(Mistake::TooFew { number, least }),
        _ if number > most as f64 => Err(Mistake::TooMany { number, most }),
        _ => Ok(number),
    }
}

pub fn whole(node: &Node, least: u64, most: u64) -> Result<u64, Problem> {
    Ok(
        check_whole(quantity(node, Dimension::Plain)?.number, least, most)
            .map_err(|why| node.problem(why))? as u64,
    )
}

pub fn word(node: &Node, words: &[&'static str]) -> Result<&'static str, Problem> {
    Ok(words[choice(node, words)?])
}

/// The place among the `words` of the one that is written, in any letter case.
pub fn choice(node: &Node, words: &[&'static str]) -> Result<usize, Problem> {
    let text = node.text()?;
    let found = words.iter().position(|word| {
        word.eq_ignore_ascii_case(&text) || word.eq_ignore_ascii_case(text.trim())
    });
    found.ok_or_else(|| {
        node.problem(format!(
            "unknown value `{}`{}",
            excerpt(&text, 40),
            suggest(&text, words.iter().copied())
        ))
    })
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
    /// The dimension of a key that one number can be the value of.
    pub fn dimension(self) -> Option<Dimension> {
        match self {
            Self::One(amount) | Self::Several(amount) | Self::Error(amount) => {
                Some(amount.dimension)
            }
            Self::Whole(..) | Self::Wholes(_) => Some(Dimension::Plain),
            _ => None,
        }
    }

    pub fn of_quantity(self, quantity: Quantity, lambda: Option<Metres>) -> Result<Value, Mistake> {
        match self {
            Self::One(amount) | Self::Several(amount) => {
                amount.of(quantity, lambda).map(Value::Number)
            }
            Self::Error(amount) => amount.either_way(quantity, lambda).map(Value::Range),
            Self::Whole(least, most) => {
                check_whole(quantity.number, least, most).map(Value::Number)
            }
            Self::Wholes(least) => check_whole(quantity.number, least, 1 << 53).map(Value::Number),
            _ => Err(Mistake::TakesNoNumber),
        }
    }

    /// `cone` marks a tilt, which has no `{min, max}`.
    pub fn read(self, node: &Node, cone: bool, lambda: Option<Metres>) -> Result<Value, Problem> {
        let is_list = matches!(node.content, Content::List(_));
        Ok(match self {
            Self::Group => return Err(node.problem("expected a map of keys here")),
            Self::Flag => Value::Flag(
                ["true", "yes", "on"]
                    .contains(&word(node, &["true", "false", "yes", "no", "on", "off"])?),
            ),
            Self::Word(words) => Value::Word(word(node, words)?),
            Self::Words(words) => Value::Words(each(node, |item| word(item, words))?),
            Self::Text => Value::Text(node.text()?),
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
            Self::Error(_)
                if cone && node.items().iter().any(|item| !item.entries().is_empty()) =>
            {
                return Err(node.problem(
                    "a tilt is the half-angle of a cone, and has no `min` and `max`; give one \
                     angle",
                ));
            }
            Self::Error(amount) if is_list => {
                Value::Ranges(each(node, |item| error_range(amount, item, lambda))?)
            }
            Self::One(amount) => Value::Number(amount.read(node, lambda)?),
            Self::Several(_) | Self::Error(_) | Self::Whole(..) | Self::Wholes(_) => {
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
            Self::Backtrack => {
                Value::Requests(few(node)?.iter().map(request).collect::<Result<_, _>>()?)
            }
            Self::Mask => Value::Masks(few(node)?.iter().map(mask).collect::<Result<_, _>>()?),
            Self::Sources => Value::Sources(each(node, source)?),
        })
    }
}

fn error_range(amount: Amount, node: &Node, lambda: Option<Metres>) -> Result<Interval, Problem> {
    if !matches!(node.content, Content::Map(_)) {
        return amount
            .either_way(quantity(node, amount.dimension)?, lambda)
            .map_err(|why| node.problem(why));
    }
    node.only(&["min", "max"])?;
    ordered(
        amount.read(node.need("min")?, lambda)?,
        amount.read(node.need("max")?, lambda)?,
        node,
    )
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

fn request(node: &Node) -> Result<(Request, bool), Problem> {
    node.only(&["at", "bound"])?;
    let bound = node
        .get("bound")
        .map(|bound| word(bound, &["upper", "lower"]))
        .transpose()?;
    let at = node.need("at")?;
    let side = if bound == Some("lower") {
        Side::Lower
    } else {
        Side::Upper
    };
    let (azimuth, elevation) = match &at.content {
        Content::Text(text) if text.starts_with(char::is_alphabetic) => {
            return word(at, &["psll"]).map(|_| {
                (
                    Request {
                        aim: Aim::Psll,
                        side,
                    },
                    true,
                )
            });
        }
        Content::Map(_) => {
            at.only(&["azimuth", "elevation"])?;
            (
                at.need("azimuth")?,
                at.get("elevation")
                    .map(|node| amount::ELEVATION.read(node, None))
                    .transpose()?,
            )
        }
        _ => (at, None),
    };
    let bearing = Bearing::new(
        Degrees(amount::AZIMUTH.read(azimuth, None)?),
        Degrees(elevation.unwrap_or(0.0)),
    );
    Ok((
        Request {
            aim: Aim::At(bearing),
            side,
        },
        elevation.is_some(),
    ))
}

fn mask(node: &Node) -> Result<Mask, Problem> {
    node.only(&["azimuth", "elevation", "max"])?;
    let span = |key: &str, within: Amount| {
        node.get(key)
            .map(|node| Ok(within.read_span(node)?.map(Degrees)))
            .transpose()
    };
    let max = Decibels(
        amount::DECIBELS
            .with_role(Role::BelowBeam)
            .read(node.need("max")?, None)?,
    );
    Ok(Mask {
        azimuth: span("azimuth", amount::AZIMUTH)?,
        elevation: span("elevation", amount::ELEVATION)?,
        max,
    })
}

/// The ways to name an error in a budget: in full, or without `errors.`.
pub fn source_names() -> Vec<(String, Source)> {
    Source::all()
        .flat_map(|source| {
            [
                (source.key(), source),
                (source.key().replace("errors.", ""), source),
            ]
        })
        .collect()
}

fn source(node: &Node) -> Result<Source, Problem> {
    let text = node.text()?;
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
