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
use crate::math::{Decibels, Degrees};
use crate::quantity::amount::{self, Amount, Role};
use crate::quantity::units::{Dimension, Quantity};
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key::OVER_NOISE;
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

/// An azimuth or `{azimuth, elevation}`, and whether it has an elevation.
pub fn bearing(node: &Node) -> Result<(Bearing, bool), Problem> {
    bearing_among(node, &["azimuth", "elevation"])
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

/// With whether the probe has an elevation.
pub fn probe(node: &Node) -> Result<(Probe, bool), Problem> {
    let (bearing, is_whole) = bearing_among(node, &["azimuth", "elevation", "component"])?;
    Ok((
        Probe {
            bearing,
            component: component(node)?,
        },
        is_whole,
    ))
}

/// With whether the interferer has an elevation.
pub fn interferer(node: &Node) -> Result<(Source, bool), Problem> {
    let level = Decibels(OVER_NOISE.read(node.need("level")?, None)?);
    let (bearing, is_whole) = bearing_among(node, &["azimuth", "elevation", "level"])?;
    Ok((Source { bearing, level }, is_whole))
}

/// The same as [`bearing`], in a map that may have these keys.
fn bearing_among(node: &Node, keys: &[&str]) -> Result<(Bearing, bool), Problem> {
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
        elevation.is_some(),
    ))
}

/// With whether its direction is given in full.
pub fn request(node: &Node) -> Result<(WorstCaseRequest, bool), Problem> {
    node.only(&["at", "bound"])?;
    let bound = node
        .get("bound")
        .map(|bound| word(bound, &["upper", "lower"]))
        .transpose()?;
    let at = node.need("at")?;
    let (aim, is_whole) = match &at.content {
        Content::Text(text) if text.starts_with(char::is_alphabetic) => {
            let (words, targets): (Vec<_>, Vec<_>) = targets().into_iter().unzip();
            (targets[choice(at, &words)?], true)
        }
        _ => bearing(at).map(|(bearing, is_whole)| (Target::At(bearing), is_whole))?,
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
    Ok((WorstCaseRequest { aim, side }, is_whole))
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

fn zone(node: &Node) -> Result<MaskZone, Problem> {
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

pub fn mask(node: &Node) -> Result<Mask, Problem> {
    node.only(&[
        "azimuth",
        "elevation",
        "off_axis",
        "max",
        "min",
        "slope",
        "yield",
        "component",
    ])?;
    let zone = zone(node)?;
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
