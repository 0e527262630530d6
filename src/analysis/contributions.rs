//! What hurts most: each source of error, and each element.

use super::Job;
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
    pub fn new(job: &Job, engine: &Engine, lobes: &Lobes, worst: Highest) -> Self {
        Self {
            sources: of_sources(job, engine, lobes),
            shares: of_elements(engine, worst).unwrap_or_default(),
        }
    }
}

fn of_sources(job: &Job, engine: &Engine, lobes: &Lobes) -> Vec<SourceEffect> {
    let worst_without = |dropped: &[Source]| {
        let engine =
            Engine::new(engine.model.design.clone(), job.tolerances.scaled(dropped, 0.0), job.method);
        worst_sidelobe(&engine, lobes).map(|worst| worst.level)
    };
    let effect = |source: Source| SourceEffect {
        source,
        alone: worst_without(&Source::all().filter(|other| *other != source).collect::<Vec<_>>()),
        without: worst_without(&[source]),
    };
    Source::all().filter(|source| job.tolerances.has(*source)).map(effect).collect()
}

/// Each element's share of what the worst case adds along its own direction in the complex plane.
/// The shares sum to 1; there are none without errors.
fn of_elements(engine: &Engine, worst: Highest) -> Option<Vec<f64>> {
    let (design, direction) = (&engine.model.design, worst.direction);
    let built = engine.witness(direction, Side::Upper)?.built(design);
    let total = built.response(direction);
    let added = |index: usize| {
        dot(built.term(index, direction) - design.term(index, direction), total / total.norm())
    };
    let excess: Vec<f64> = (0..design.len()).map(added).collect();
    let sum: f64 = excess.iter().sum();
    (sum > engine.model.margin).then(|| excess.iter().map(|part| part / sum).collect())
}
