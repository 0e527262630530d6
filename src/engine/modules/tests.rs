//! The sliding maximum held to its definition, and the tuned search to the whole turn worked out
//! plainly.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::reference::phase_interval;
use super::{ModuleReference, ModuleScratch, Modules};
use crate::array::Vector;
use crate::array::errors::tolerance::{Limits, Module};
use crate::engine::Model;
use crate::engine::independent::{kernel, reference};
use crate::engine::tests::{direction, instruction_sets, model, pick};
use crate::interval::Interval;
use crate::interval::support::MinkowskiSum;
use crate::math::simd::phasor;
use crate::math::{Degrees, Metres};

fn limits(random: &mut ChaCha8Rng, is_near: bool) -> Limits {
    let [lo, hi] = pick(
        random,
        &[[0.0, 0.0], [-0.02, 0.02], [-0.02, 0.02], [-0.5, 0.3]],
    );
    let half = pick(
        random,
        &[
            0.0, 1e-7, 0.5, 3.0, 3.0, 5.625, 11.25, 17.0, 45.0, 100.0, 180.0,
        ],
    );
    let offset = pick(random, &[0.0, 0.0, 2.0]);
    Limits {
        gain: Interval::new(lo, hi),
        phase_alone: Interval::around(Degrees(offset), Degrees(half)),
        shift: [(); 3].map(|()| {
            Interval::new(
                Metres(0.0),
                Metres(if is_near {
                    0.0
                } else {
                    pick(random, &[0.0, 0.0, 0.0, 0.01])
                }),
            )
        }),
        tilt: Degrees(0.0),
        ..Limits::default()
    }
}

/// Modules in runs, interleaved or at random, with errors that are all alike or not.
pub fn modular(random: &mut ChaCha8Rng) -> Model {
    let Model {
        design,
        mut tolerances,
        ..
    } = model(random);
    let elements = design.len();
    let size = pick(random, &[2, 2, 3, 4, 8, 20, 100]);
    let layout = random.random_range(0..3);
    let count = elements.div_ceil(size);
    let mut members = vec![Vec::new(); count];
    for element in 0..elements {
        members[[
            element / size,
            element % count,
            random.random_range(0..count),
        ][layout]]
            .push(element);
    }
    let common = limits(random, design.range.is_some());
    let unlike = pick(random, &[0.0, 0.0, 0.03, 1.0]);
    let module = |members: Vec<usize>| Module {
        limits: if random.random_bool(unlike) {
            limits(random, design.range.is_some())
        } else {
            common
        },
        ..Module::new(0, members, &design.geometry)
    };
    tolerances.modules = members
        .into_iter()
        .filter(|members| !members.is_empty())
        .map(module)
        .collect();
    Model::new(design, tolerances)
}

fn whole_turn(model: &Model, modules: &[Module], direction: Vector) -> MinkowskiSum {
    let mut total = MinkowskiSum::of([], reference::whole_turn());
    let mut plain = ModuleReference::default();
    for module in modules {
        plain.add(&mut total, model, module, direction, |member| {
            model.sector(member, direction, None)
        });
    }
    total
}

#[test]
fn a_modules_support_is_the_highest_that_any_phase_and_gain_give() {
    let mut random = crate::testing::random(3);
    for trial in 0..1500 {
        let model = modular(&mut random);
        let direction = direction(&mut random);
        let module = pick(&mut random, &model.tolerances.modules);
        let piecewise_supports: Vec<_> = module
            .members
            .iter()
            .map(|member| model.sector(*member, direction, None).piecewise_support())
            .collect();
        let phase_interval = phase_interval(&model, &module, direction);
        let gain = module.limits.gain_factor();
        let odds = (8.0 / piecewise_supports.len() as f64).min(1.0);
        whole_turn(&model, &[module], direction).walk(|sinusoid, from, to| {
            assert!(from.turns <= to.turns + 1e-14);
            let turns =
                from.turns + (to.turns - from.turns) * pick(&mut random, &[0.0, 0.3, 0.5, 1.0]);
            if random.random_bool(odds) {
                let reached = Interval::point(turns).plus(phase_interval.scaled(-1.0));
                let highest = MinkowskiSum::of(piecewise_supports.iter().copied(), reached)
                    .extremes()
                    .1
                    .value;
                let found = sinusoid.at(phasor(turns));
                let expected = (highest * gain.lo()).max(highest * gain.hi());
                assert!(
                    (found - expected).abs() <= model.margin.min(1e-13),
                    "trial {trial}: {found} {expected}"
                );
            }
        });
    }
}

#[test]
fn every_path_equals_the_whole_turn() {
    let mut random = crate::testing::random(4);
    for trial in 0..1000 {
        let model = modular(&mut random);
        if !model.has_modules() {
            continue;
        }
        let modules = Modules::new(&model);
        let mut paths: Vec<_> = instruction_sets()
            .into_iter()
            .map(|set| kernel::Kernel::new(&model).on(set))
            .map(|kernel| {
                (
                    kernel::KernelScratch::new(&kernel),
                    ModuleScratch::default(),
                    kernel,
                )
            })
            .collect();
        for _ in 0..6 {
            let direction = direction(&mut random);
            let (low, high) = whole_turn(&model, &model.tolerances.modules, direction).extremes();
            let expected = [(-low.value).max(0.0), high.value];
            let within = model.margin.min(1e-12);
            let tight_above = high.value * pick(&mut random, &[0.999, 1.001, 1.1]);
            let mut bits = Vec::new();
            for (fast, scratch, kernel) in &mut paths {
                let mut bounds = |tight_above| {
                    modules
                        .bounds(&model, kernel, direction, tight_above, fast, scratch)
                        .1
                };
                let rough = bounds(tight_above);
                let range = bounds(0.0);
                let found = [range.lower, range.upper];
                assert!(
                    (0..2).all(|at| (found[at] - expected[at]).abs() <= within),
                    "trial {trial}: {found:?} {expected:?}"
                );
                assert!(
                    rough == range
                        || (rough.lower <= range.lower
                            && range.upper <= rough.upper
                            && rough.upper <= tight_above),
                    "trial {trial}: {rough:?} {range:?}"
                );
                bits.push(found);
            }
            // AVX2 and AVX-512 agree to the bit, so shards may run on either.
            assert!(bits.len() < 3 || bits[1] == bits[2], "trial {trial}");
        }
    }
}

#[test]
fn the_upper_envelope_is_nowhere_below_the_support() {
    let mut random = crate::testing::random(5);
    for trial in 0..1500 {
        let model = modular(&mut random);
        let direction = direction(&mut random);
        if !model.has_modules() {
            continue;
        }
        let all = &model.tolerances.modules;
        let kernel = kernel::Kernel::new(&model);
        let mut scratch = ModuleScratch::default();
        let modules = Modules::new(&model);
        modules.bounds(
            &model,
            &kernel,
            direction,
            0.0,
            &mut kernel::KernelScratch::new(&kernel),
            &mut scratch,
        );
        let mut arcs = Vec::new();
        whole_turn(&model, all, direction).walk(|sinusoid, _, to| arcs.push((to.turns, sinusoid)));
        // Modules that are all alike are left unrotated.
        let offset = if modules.is_alike {
            phase_interval(&model, &all[0], direction).hi()
        } else {
            0.0
        };
        for (edge, upper_envelope) in scratch.upper_envelope.values.iter().enumerate() {
            let turns =
                (edge as f64 / scratch.upper_envelope.values.len() as f64 + offset).rem_euclid(1.0);
            let support = arcs[arcs.partition_point(|arc| arc.0 < turns)]
                .1
                .at(phasor(turns));
            assert!(
                support <= upper_envelope + model.margin,
                "trial {trial}: {support} {upper_envelope}"
            );
        }
    }
}
