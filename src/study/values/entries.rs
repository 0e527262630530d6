//! The entries of `backtrack`, `probes`, `scene.interferers` and `requirements.mask`.

use super::scalar::{choice, flag, word};
use crate::analysis::figures::registry;
use crate::analysis::job::mask::{Component, Mask, MaskScope, MaskUnit, MaskZone};
use crate::analysis::job::questions::{Probe, Target, WorstCaseRequest};
use crate::analysis::metrics::group::Group;
use crate::array::Bearing;
use crate::engine::Side;
use crate::engine::adaptive::scene::Source;
use crate::interval::Interval;
use crate::math::{Decibels, Degrees, Metres};
use crate::quantity::amount::{self, Amount, Role};
use crate::quantity::units::{Dimension, Quantity};
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key::{HALF_ANGLE, HALF_LENGTH, OVER_NOISE, PLACE};
use crate::study::syntax::node::{Content, Node};

/// What `backtrack` can name, each with its word.
pub fn targets() -> Vec<(&'static str, Target)> {
    let figures = registry::groups()
        .filter(|group| group.witness.is_some())
        .map(|group| (group.name, Target::Figure(group)));
    [("psll", Target::Psll)]
        .into_iter()
        .chain(figures)
        .chain([("steering", Target::Steering)])
        .collect()
}

/// What an entry says of its place, beyond an azimuth. The job fills in the rest.
#[derive(Clone, Copy, Debug, Default)]
pub struct Given {
    pub has_elevation: bool,
    /// x, y and z in metres, in the place of the angles.
    pub lengths: [Option<f64>; 3],
}

const LENGTHS: [&str; 3] = ["x", "y", "z"];

fn has_lengths(node: &Node) -> bool {
    LENGTHS.iter().any(|key| node.get(key).is_some())
}

/// An azimuth, `{azimuth, elevation}` or `{x, y, z}`. A map of angles may have these `keys`.
fn place(node: &Node, keys: &[&str], lambda: Option<Metres>) -> Result<(Bearing, Given), Problem> {
    if !has_lengths(node) {
        return bearing_among(node, keys);
    }
    node.only(&LENGTHS)?;
    let [x, y, z] = LENGTHS.map(|key| {
        node.get(key)
            .map(|length| PLACE.read(length, lambda))
            .transpose()
    });
    Ok((
        Bearing::default(),
        Given {
            has_elevation: false,
            lengths: [x?, y?, z?],
        },
    ))
}

pub enum HalfWidth {
    Angle(Degrees),
    /// Across and along the beam.
    Lengths([Metres; 2]),
}

pub fn half_width(node: &Node, lambda: Option<Metres>) -> Result<HalfWidth, Problem> {
    let length = |node: &Node| HALF_LENGTH.read(node, lambda).map(Metres);
    let is_length = |node: &Node| {
        node.text().is_ok_and(|text| {
            Quantity::parse(&text, Dimension::Length).is_ok_and(|length| length.unit.is_some())
        })
    };
    match node.items() {
        [across, along] => Ok(HalfWidth::Lengths([length(across)?, length(along)?])),
        [one] if is_length(one) => Ok(HalfWidth::Lengths([length(one)?; 2])),
        _ => Ok(HalfWidth::Angle(Degrees(HALF_ANGLE.read(node, None)?))),
    }
}

pub const COMPONENTS: &[&str] = &["co", "cross"];

fn component(node: &Node) -> Result<Component, Problem> {
    let written = node
        .get("component")
        .map(|own| word(own, COMPONENTS))
        .transpose()?;
    Ok(if written == Some("cross") {
        Component::Cross
    } else {
        Component::Chosen
    })
}

pub fn probe(node: &Node, lambda: Option<Metres>) -> Result<(Probe, Given), Problem> {
    let (bearing, given) = place(node, &["azimuth", "elevation", "component"], lambda)?;
    Ok((
        Probe {
            bearing,
            component: component(node)?,
        },
        given,
    ))
}

pub fn interferer(node: &Node) -> Result<(Source, Given), Problem> {
    let level = Decibels(OVER_NOISE.read(node.need("level")?, None)?);
    let (bearing, given) = bearing_among(node, &["azimuth", "elevation", "level"])?;
    Ok((Source { bearing, level }, given))
}

/// An azimuth, or a map of angles that may have these keys.
fn bearing_among(node: &Node, keys: &[&str]) -> Result<(Bearing, Given), Problem> {
    let (azimuth, elevation) = match &node.content {
        Content::Map(_) => {
            node.only(keys)?;
            (
                node.need("azimuth")?,
                node.get("elevation")
                    .map(|node| amount::ELEVATION.read(node, None))
                    .transpose()?,
            )
        }
        _ => (node, None),
    };
    Ok((
        Bearing::new(
            Degrees(amount::AZIMUTH.read(azimuth, None)?),
            Degrees(elevation.unwrap_or(0.0)),
        ),
        Given {
            has_elevation: elevation.is_some(),
            ..Given::default()
        },
    ))
}

pub fn request(node: &Node, lambda: Option<Metres>) -> Result<(WorstCaseRequest, Given), Problem> {
    node.only(&["at", "bound"])?;
    let bound = node
        .get("bound")
        .map(|bound| word(bound, &["upper", "lower"]))
        .transpose()?;
    let at = node.need("at")?;
    let (aim, given) = match &at.content {
        Content::Text(text) if text.starts_with(char::is_alphabetic) => {
            let (words, targets): (Vec<_>, Vec<_>) = targets().into_iter().unzip();
            (targets[choice(at, &words)?], Given::default())
        }
        _ => place(at, &["azimuth", "elevation"], lambda)
            .map(|(bearing, given)| (Target::At(bearing), given))?,
    };
    let side = match (aim, bound) {
        (Target::Figure(_), Some(_)) => {
            return Err(node.problem("this figure has one worst case; remove `bound`"));
        }
        (
            Target::Figure(Group {
                witness: Some(side),
                ..
            }),
            _,
        ) => side,
        (_, Some("lower")) => Side::Lower,
        _ => Side::Upper,
    };
    Ok((WorstCaseRequest { aim, side }, given))
}

/// One angle, or `[from, to]`. Azimuths that fall by half a turn or more run across the seam.
fn angles(node: &Node, within: Amount, wraps: bool) -> Result<Interval<Degrees>, Problem> {
    let read = |node: &Node| within.read(node, None).map(Degrees);
    match node.items() {
        [one] if !matches!(node.content, Content::List(_)) => read(one).map(Interval::point),
        [from, to] if wraps && read(from)? > read(to)? => {
            let (from, to) = (read(from)?, read(to)? + Degrees(360.0));
            let message = format!(
                "the minimum is above the maximum; swap them, or for the way round behind write `[{}, {}]`",
                from.0, to.0
            );
            Interval::ordered(from, to)
                .filter(|span| span.width().0 > 0.0 && span.width().0 <= 180.0)
                .ok_or_else(|| node.problem(message))
        }
        _ => Ok(within.read_span(node)?.map(Degrees)),
    }
}

fn zone(node: &Node, lambda: Option<Metres>) -> Result<MaskZone, Problem> {
    if has_lengths(node) {
        node.only(&["x", "y", "z", "max", "min", "yield"])?;
        let range = |range: &Node| match range.items() {
            [one] => PLACE.read(one, lambda).map(Interval::point),
            [from, to] => Interval::ordered(PLACE.read(from, lambda)?, PLACE.read(to, lambda)?)
                .ok_or_else(|| range.problem("the minimum is above the maximum; swap them")),
            _ => Err(range.problem("give one length, or `[from, to]`")),
        };
        let [x, y, z] = LENGTHS.map(|key| node.get(key).map(range).transpose());
        return Ok(MaskZone::Lengths([x?, y?, z?]));
    }
    let span = |key: &str, within: Amount| {
        node.get(key)
            .map(|node| angles(node, within, key == "azimuth"))
            .transpose()
    };
    let azimuth = span("azimuth", amount::AZIMUTH)?;
    let elevation = span("elevation", amount::ELEVATION)?;
    match span("off_axis", amount::amount(Dimension::Angle, 0.0, 180.0))? {
        None => Ok(MaskZone::Angles { azimuth, elevation }),
        Some(_) if azimuth.or(elevation).is_some() => Err(node.problem(
            "`off_axis` covers the scan all round the beam; remove `azimuth` and `elevation`",
        )),
        Some(span) if span.width().0 < 1e-3 => {
            Err(node.problem("`off_axis` is a range at least 0.001° wide; write `[from, to]`"))
        }
        Some(span) => Ok(MaskZone::OffAxis(span)),
    }
}

/// A limit with its unit. Any power is kept in dBm.
fn limit(node: &Node) -> Result<(Decibels, MaskUnit), Problem> {
    let text = node.text()?;
    let is_power = Quantity::parse(&text, Dimension::Power).is_ok_and(|power| power.unit.is_some());
    let (unit, within) = match () {
        () if is_power => (MaskUnit::Dbm, amount::POWER),
        () if text.trim().to_lowercase().ends_with("dbi") => (
            MaskUnit::Dbi,
            amount::amount(Dimension::Directivity, -300.0, 300.0),
        ),
        () => (
            MaskUnit::BelowPeak,
            amount::DECIBELS.with_role(Role::BelowBeam),
        ),
    };
    Ok((Decibels(within.read(node, None)?), unit))
}

pub fn mask(node: &Node, lambda: Option<Metres>) -> Result<Mask, Problem> {
    node.only(&[
        "azimuth",
        "elevation",
        "off_axis",
        "x",
        "y",
        "z",
        "max",
        "min",
        "slope",
        "yield",
        "component",
    ])?;
    let zone = zone(node, lambda)?;
    let (side, written) = match (node.get("max"), node.get("min")) {
        (Some(_), Some(_)) => {
            return Err(node.problem("an entry has `max` or `min`; write two entries for both"));
        }
        (None, Some(min)) => (Side::Lower, min),
        _ => (Side::Upper, node.need("max")?),
    };
    let [first, last] = match written.items() {
        [one] => [limit(one)?; 2],
        [first, last] => [limit(first)?, limit(last)?],
        _ => return Err(written.problem("give one limit, or two for the ends of the range")),
    };
    if first.1 != last.1 {
        return Err(written.problem(
            "the two limits are of different kinds, among dB, dBi and dBm; give both the same unit",
        ));
    }
    let is_logarithmic = node
        .get("slope")
        .map(|slope| word(slope, &["linear", "log"]))
        .transpose()?
        == Some("log");
    let spans = match zone {
        MaskZone::Angles { azimuth, elevation } => [azimuth, elevation],
        MaskZone::OffAxis(span) => [Some(span), None],
        MaskZone::Lengths(_) => [None; 2],
    };
    let ranges: Vec<Interval<Degrees>> = spans
        .into_iter()
        .flatten()
        .filter(|span| span.width().0 > 0.0)
        .collect();
    let (is_statistical, component) = (
        node.get("yield").map(flag).transpose()?.unwrap_or(false),
        component(node)?,
    );
    let why = match ranges[..] {
        _ if first.0 != last.0 && matches!(zone, MaskZone::Lengths(_)) => {
            "a zone in metres has one limit; write an entry for each"
        }
        _ if is_statistical && component == Component::Cross => {
            "a cross-polar mask is a guarantee; remove `yield`, or limit `yield_cross_polar_db`"
        }
        _ if written.items().len() == 1 && node.get("slope").is_some() => {
            "`slope` joins two limits; give `[first, last]`, or remove it"
        }
        [range] if is_logarithmic && range.contains(Degrees(0.0)) => {
            "a logarithmic slope cannot reach 0°; start the range beside it"
        }
        [] | [_, _] if first.0 != last.0 => {
            "two limits need one range to run along; give one of `azimuth`, `elevation` and `off_axis` as `[from, to]`"
        }
        _ => {
            return Ok(Mask {
                number: 0,
                reach: MaskScope::Scan,
                zone,
                side,
                limits: [first.0, last.0],
                is_logarithmic,
                unit: first.1,
                is_statistical,
                component,
            });
        }
    };
    Err(node.problem(why))
}
