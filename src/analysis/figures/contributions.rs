//! What hurts most: each source of error, and each element.
//!
//! A source's effect is the certified worst sidelobe again, with the other sources or with it set
//! to zero. An element's share is read off the worst case itself. Where elements may die, each
//! one's loss is tried on the nominal pattern.

use std::ops::Range;

use rayon::prelude::*;

use super::summary::worst_sidelobe;
use crate::analysis::Job;
use crate::analysis::directions::region::Highest;
use crate::analysis::mainlobe::sidelobe_region::Lobes;
use crate::analysis::monte_carlo::envelope::{batch_size, runs};
use crate::analysis::peak_search::batch::PeakFinder;
use crate::analysis::peak_search::finder::Peaks;
use crate::analysis::peak_search::sample_grid::SampleGrid;
use crate::analysis::requirements::mask::Objective;
use crate::array::errors::kind::ErrorSource;
use crate::engine::{Engine, Side};
use crate::math::{Complex, Decibels, dot};
use crate::pattern::builder::ArrayBuilder;
use crate::pattern::built_array::{BuiltArray, in_lanes};

/// The worst sidelobe with one source alone, and with all but it.
pub struct SourceEffect {
    pub source: ErrorSource,
    pub alone: Option<Highest>,
    pub without: Option<Highest>,
}

pub struct Contributions {
    pub sources: Vec<SourceEffect>,
    /// By element; none without errors.
    pub shares: Vec<f64>,
    /// By element, the nominal PSLL without it; none unless elements may die.
    pub losses: Vec<Option<Decibels>>,
}

impl Contributions {
    pub fn new(job: &Job, engine: &Engine, lobes: &Lobes, worst: Highest) -> Self {
        Self {
            sources: of_sources(job, engine, lobes),
            losses: if job.tolerances.has_dead() {
                of_losses(job, engine, lobes)
            } else {
                Vec::new()
            },
            shares: of_elements(engine, worst).unwrap_or_default(),
        }
    }
}

/// Each relative to what is left at the nominal peak.
fn of_losses(job: &Job, engine: &Engine, lobes: &Lobes) -> Vec<Option<Decibels>> {
    let design = &engine.model.design;
    let builder = ArrayBuilder::new(&engine.model.design, &engine.model.tolerances);
    let sample_grid = SampleGrid::new(
        &lobes.sidelobes,
        job.scan.region(),
        Objective::HIGHEST,
        0,
        design,
    );
    let finder = PeakFinder::new(sample_grid, design);
    let factors = design.factors();
    let without = |lost: usize| {
        let mut factors = factors.clone();
        factors[lost] = Complex::ZERO;
        builder.with_factors(in_lanes(&factors).into())
    };
    let of_batch = |elements: Range<usize>| {
        let arrays: Vec<BuiltArray> = elements.map(without).collect();
        let psll = |(peaks, array): (Peaks, &BuiltArray)| {
            Some(Decibels::of(
                peaks.in_region?.score / array.level(lobes.beam.peak.direction()).max(1e-15),
            ))
        };
        finder
            .find(&builder, &arrays)
            .into_iter()
            .zip(&arrays)
            .map(psll)
            .collect::<Vec<_>>()
    };
    runs(
        0..design.len(),
        batch_size(design.len(), finder.len() + 20 * design.len()),
    )
    .into_par_iter()
    .flat_map_iter(of_batch)
    .collect()
}

fn of_sources(job: &Job, engine: &Engine, lobes: &Lobes) -> Vec<SourceEffect> {
    let worst_without =
        |dropped: &[ErrorSource]| worst_sidelobe(&engine.scaled(dropped, 0.0), lobes);
    let effect = |source: ErrorSource| SourceEffect {
        source,
        alone: worst_without(
            &job.tolerances
                .sources()
                .filter(|other| *other != source)
                .collect::<Vec<_>>(),
        ),
        without: worst_without(&[source]),
    };
    job.tolerances.in_use().map(effect).collect()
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
