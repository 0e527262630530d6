//! What hurts most: each source of error, and each element.
//!
//! A source's effect is the certified worst sidelobe again, with the other sources or with it set
//! to zero. An element's share is read off the worst case itself. Where elements may die, each
//! one's loss is tried on the nominal pattern.

use crate::analysis::figures::declared::sinr;
use crate::array::errors::tolerance::{Module, Tolerances};
use std::ops::Range;

use crate::analysis::Job;

use crate::analysis::judge::monte_carlo::envelope::{batch_size, runs};
use crate::analysis::random_errors::builder_of;
use crate::analysis::search::directions::region::Highest;
use crate::analysis::search::mainlobe::sidelobe_region::Lobes;
use crate::analysis::search::objective::Objective;
use crate::analysis::search::peak_search::batch::PeakFinder;
use crate::analysis::search::peak_search::finder::Peaks;
use crate::analysis::search::peak_search::sample_grid::SampleGrid;
use crate::array::Vector;
use crate::array::errors::kind::ErrorKey;
use crate::array::system::{SidePattern, SystemErrors, Tone};
use crate::engine::system::witness::ToneAscent;
use crate::engine::{Side, SystemEngine};
use crate::math::parallel;
use crate::math::{Decibels, dot};
use crate::pattern::{BuiltSystem, Nominal};

/// The worst sidelobe with one source alone, and with all but it.
pub struct SourceEffect {
    pub source: ErrorKey,
    pub alone: Option<Highest>,
    pub without: Option<Highest>,
    /// With a scene, the least SINR in the same two cases, in dB.
    pub sinr: [Option<f64>; 2],
}

pub struct Contributions {
    pub sources: Vec<SourceEffect>,
    /// For the receiver's elements, and then any transmitter's.
    pub elements: Vec<ElementEffects>,
}

pub struct ElementEffects {
    /// By element; none without errors.
    pub shares: Vec<f64>,
    /// By element, the nominal PSLL without it; none unless elements may die.
    pub losses: Vec<Option<Decibels>>,
    /// From the costliest; none unless modules err or die.
    pub modules: Vec<ModuleEffect>,
}

#[derive(Clone, Copy)]
pub struct ModuleEffect {
    pub number: i64,
    /// The sum of its elements' shares, and the nominal PSLL without it if modules may die.
    pub share: Option<f64>,
    pub loss: Option<Decibels>,
}

impl Contributions {
    pub fn new(job: &Job, engine: &SystemEngine, lobes: &Lobes, worst: Option<Highest>) -> Self {
        let mut shares = worst
            .and_then(|worst| of_elements(engine, worst))
            .unwrap_or_default()
            .into_iter();
        let of_way = |(way, (_, tolerances)): (usize, (_, &Tolerances))| {
            let shares = shares.next().unwrap_or_default();
            let dying_elements = Vec::from_iter(
                (0..tolerances.elements.len())
                    .filter(|_| tolerances.has_dead())
                    .map(|element| vec![element]),
            );
            let dying_modules = Vec::from_iter(
                tolerances
                    .modules
                    .iter()
                    .filter(|_| tolerances.dead.modules > 0)
                    .map(|module| module.members.clone()),
            );
            let of_modules = of_losses(job, engine, lobes, way, &dying_modules);
            let of_module = |(place, module): (usize, &Module)| ModuleEffect {
                number: module.number,
                share: module
                    .members
                    .iter()
                    .map(|member| shares.get(*member))
                    .sum(),
                loss: of_modules.get(place).copied().flatten(),
            };
            let is_ranked = tolerances.shares_errors() || tolerances.dead.modules > 0;
            let mut modules: Vec<ModuleEffect> = tolerances
                .modules
                .iter()
                .enumerate()
                .filter(|_| is_ranked)
                .map(of_module)
                .collect();
            let cost = |module: &ModuleEffect| {
                module
                    .loss
                    .map(|psll| psll.0)
                    .or(module.share)
                    .unwrap_or(f64::MIN)
            };
            modules.sort_by(|a, b| cost(b).total_cmp(&cost(a)));
            ElementEffects {
                losses: of_losses(job, engine, lobes, way, &dying_elements),
                shares,
                modules,
            }
        };
        Self {
            sources: of_sources(job, engine, lobes),
            elements: job.system.sides().enumerate().map(of_way).collect(),
        }
    }
}

/// The PSLL without each set of elements, relative to what is left at the nominal peak. Where one set of hardware serves both ways,
/// the elements are lost to both.
fn of_losses(
    job: &Job,
    engine: &SystemEngine,
    lobes: &Lobes,
    way: usize,
    sets: &[Vec<usize>],
) -> Vec<Option<Decibels>> {
    if sets.is_empty() {
        return Vec::new();
    }
    let nominal = engine.nominal();
    let (builder, beam) = (
        builder_of(engine),
        job.directions
            .scan
            .plane
            .map_or(lobes.beam.peak.direction(), |_| lobes.beam.aim),
    );
    let sample_grid = SampleGrid::new(
        &lobes.sidelobes,
        job.directions.scan.region(),
        Objective::HIGHEST,
        0,
        nominal,
    );
    let finder = PeakFinder::new(sample_grid, nominal);
    let without = |lost: usize| {
        let SystemErrors(mut errors) = engine.no_errors();
        for (_, errors) in errors
            .iter_mut()
            .flat_map(|tone| tone.iter_mut().enumerate())
            .filter(|(side, _)| *side == way || nominal.shares_errors)
        {
            sets[lost]
                .iter()
                .for_each(|element| errors.elements[*element].gain = 0.0);
        }
        let of_tone = |(place, tone): (usize, &Tone<Nominal>)| {
            tone.built_by(&errors[place], |side, errors| {
                builder.tones[place].sides[side].build(errors, Vector::default())
            })
        };
        nominal.with_tones(nominal.tones.iter().enumerate().map(of_tone).collect())
    };
    let of_batch = |elements: Range<usize>| {
        let arrays: Vec<BuiltSystem> = elements.map(without).collect();
        let psll = |(peaks, array): (Peaks, &BuiltSystem)| {
            Some(Decibels::of(
                peaks.in_region?.score / array.level(beam).max(1e-15),
            ))
        };
        finder
            .find(&builder, &arrays)
            .into_iter()
            .zip(&arrays)
            .map(psll)
            .collect::<Vec<_>>()
    };
    let count = sets.len();
    let batches = runs(0..count, batch_size(job, count, finder.len()));
    parallel::map(&batches, 1, |elements| of_batch(elements.clone())).concat()
}

fn of_sources(job: &Job, engine: &SystemEngine, lobes: &Lobes) -> Vec<SourceEffect> {
    let keys = job.system.error_keys();
    let reception = sinr::reception(job);
    let effect = |source: ErrorKey| {
        let others = Vec::from_iter(keys.iter().copied().filter(|other| *other != source));
        let engines = [engine.scaled(&others, 0.0), engine.scaled(&[source], 0.0)];
        let [alone, without] = engines
            .each_ref()
            .map(|engine| lobes.worst_sidelobe(engine));
        SourceEffect {
            source,
            alone,
            without,
            sinr: engines
                .each_ref()
                .map(|engine| sinr::least_sinr(reception.as_ref()?, engine)),
        }
    };
    keys.iter()
        .copied()
        .filter(|key| job.system.has_error(*key))
        .map(effect)
        .collect()
}

/// For each way, each element's share of what the worst case adds along its own direction in the complex plane. All the
/// shares sum to 1; there are none without errors.
fn of_elements(engine: &SystemEngine, worst: Highest) -> Option<Vec<Vec<f64>>> {
    let direction = worst.direction;
    let errors = engine.witness(direction, Side::Upper)?;
    let built = engine.nominal().built(&errors);
    let level = built.level(direction).max(1e-150);
    let mut excess: Vec<Vec<f64>> = built
        .middle()
        .each_way()
        .map(|design| vec![0.0; design.len()])
        .collect();
    for (place, tone) in built.tones.iter().enumerate() {
        let ascent = ToneAscent::new(engine, place);
        let along = tone.beam(direction) * (tone.share / level);
        for (way, excess) in excess.iter_mut().enumerate() {
            // An element adds its part of the worst beam, less what that part would be without its own side's errors.
            let side = tone.place_of(way);
            let faultless = ascent.shares(&errors.0[place], side, direction);
            let parts = tone.sides[side]
                .terms(direction)
                .into_iter()
                .zip(tone.multipliers(way, direction));
            for (element, (term, multiplier)) in parts
                .enumerate()
                .filter(|(element, _)| !tone.sides[side].is_disabled(*element))
            {
                excess[element] += dot(term * multiplier - faultless[element], along);
            }
        }
    }
    let sum: f64 = excess.iter().flatten().sum();
    excess.iter_mut().flatten().for_each(|part| *part /= sum);
    (sum > engine.margin()).then_some(excess)
}
