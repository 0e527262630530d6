//! What hurts most: each source of error, and each element.
//!
//! A source's effect is the certified worst sidelobe again, with the other sources or with it set
//! to zero. An element's share is read off the worst case itself.

use super::lobes::Lobes;
use super::region::Highest;
use super::summary::worst_sidelobe;
use crate::array::tolerance::Source;
use crate::engine::{Engine, Side};
use crate::interval::dot;

/// The worst sidelobe's amplitude with one source alone, and with all but it.
pub struct SourceEffect {
    pub source: Source,
    pub alone: Option<f64>,
    pub without: Option<f64>,
}

pub struct Contributions {
    pub sources: Vec<SourceEffect>,
    /// By element; none without errors.
    pub shares: Vec<f64>,
}

impl Contributions {
    pub fn new(engine: &Engine, lobes: &Lobes, worst: Highest) -> Self {
        Self {
            sources: of_sources(engine, lobes),
            shares: of_elements(engine, worst).unwrap_or_default(),
        }
    }
}

fn of_sources(engine: &Engine, lobes: &Lobes) -> Vec<SourceEffect> {
    let worst_without = |dropped: &[Source]| {
        worst_sidelobe(&engine.scaled(dropped, 0.0), lobes).map(|worst| worst.level)
    };
    let effect = |source: Source| SourceEffect {
        source,
        alone: worst_without(
            &Source::all()
                .filter(|other| *other != source)
                .collect::<Vec<_>>(),
        ),
        without: worst_without(&[source]),
    };
    Source::all()
        .filter(|source| engine.model.tolerances.has(*source))
        .map(effect)
        .collect()
}

/// Each element's share of what the worst case adds along its own direction in the complex plane.
/// The shares sum to 1; there are none without errors.
fn of_elements(engine: &Engine, worst: Highest) -> Option<Vec<f64>> {
    let design = &engine.model.design;
    let direction = worst.direction;
    let built = engine.witness(direction, Side::Upper)?.built(design);
    let total = built.sum(direction);
    let added = |index: usize| {
        dot(
            built.term(index, direction) - design.term(index, direction),
            total / total.norm(),
        )
    };
    let excess: Vec<f64> = (0..design.len()).map(added).collect();
    let sum: f64 = excess.iter().sum();
    (sum > engine.model.margin).then(|| excess.iter().map(|part| part / sum).collect())
}
