//! One quantity, whole number or word of the study.

use crate::interval::Interval;
use crate::math::Metres;
use crate::quantity::amount::{Amount, Role};
use crate::quantity::mistake::Mistake;
use crate::quantity::suggestion::{excerpt, suggest};
use crate::quantity::units::{Dimension, Quantity};
use crate::study::diagnostics::problem::Problem;
use crate::study::syntax::node::{Content, Node};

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

pub fn ordered(lo: f64, hi: f64, node: &Node) -> Result<Interval, Problem> {
    Interval::ordered(lo, hi)
        .ok_or_else(|| node.problem("the minimum is above the maximum; swap them"))
}

pub fn check_whole(number: f64, least: u64, most: u64) -> Result<f64, Mistake> {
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

pub fn flag(node: &Node) -> Result<bool, Problem> {
    Ok(choice(node, &["true", "false", "yes", "no", "on", "off"])? % 2 == 0)
}
