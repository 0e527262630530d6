//! The tuned kernel on every instruction set, held to the plain sweep; and the sag, held to the bound.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::smooth::{Smoothness, Step};
use super::{Model, fast, hull};
use crate::array::coupling::{Coupling, Magnitudes};
use crate::array::measured::Measured;
use crate::array::pattern::{ElementKind, Sample};
use crate::array::taper::Taper;
use crate::array::tolerance::{Limits, Tolerances};
use crate::array::{Bearing, Blueprint, Broadside, Design, Geometry, Steering};
use crate::interval::{Decibels, Degrees, Interval, Metres, Radians};

pub fn pick<T: Clone>(random: &mut ChaCha8Rng, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len())].clone()
}

pub fn model(random: &mut ChaCha8Rng) -> Model {
    let (count, wavelength) = (pick(random, &[1, 2, 3, 7, 8, 9, 31, 64, 300]), Metres(1.0));
    let geometry = match random.random_range(0..3) {
        0 => Geometry::linear(count, Metres(0.5)),
        1 => Geometry::arc(count, Metres(0.5), Metres(0.3 * count as f64)),
        _ => Geometry::ring(count, Metres(pick(random, &[0.08, 0.08, 1e-4]) * count as f64)),
    };
    let rolloff = pick(random, &[None, Some([80.0, 100.0]), Some([0.0, 180.0])])
        .map(|[from, to]| Interval::new(Degrees(from).radians(), Degrees(to).radians()));
    let piston = ElementKind::Piston { diameter: Metres(pick(random, &[0.01, 0.45, 2.4, 30.0])), rolloff };
    let cosine = ElementKind::Cosine { exponent: pick(random, &[0.5, 1.0, 1.5, 2.0, 3.0, 30.0]) };
    let sample = |row: i32| Sample {
        angle: Degrees(f64::from(15 * row)).radians(),
        value: random.random_range(-0.2..1.0),
    };
    let table = ElementKind::Table(Arc::new(Measured::new((0..=12).map(sample).collect(), false)));
    let tapers = [
        Taper::Uniform,
        Taper::Chebyshev { sidelobe: Decibels(70.0) },
        if count > 2 { Taper::Hann } else { Taper::Hamming },
    ];
    let range = pick(random, &[None, None, None, Some(Metres(count as f64))]);
    let limits = Limits {
        gain: pick(random, &[[0.0, 0.0], [-0.05, 0.05], [0.1, 0.6]].map(|[lo, hi]| Interval::new(lo, hi))),
        phase: pick(
            random,
            &[[0.0, 0.0], [-1e-7, 1e-7], [-5.0, 5.0], [-2.0, 7.0], [-90.0, 90.0], [-200.0, 200.0]]
                .map(|[lo, hi]| Interval::new(Degrees(lo), Degrees(hi))),
        ),
        shift: [(); 3].map(|()| Interval::new(Metres(0.0), Metres(pick(random, &[0.0, 0.0, 0.0, 0.01])))),
        tilt: Degrees(pick(random, &[0.0, 3.0, 40.0])),
    };
    let uneven = random.random_bool(0.3);
    let blueprint = Blueprint {
        geometry: Arc::new(geometry),
        element: pick(random, &[ElementKind::Omni, ElementKind::Omni, piston.clone(), piston, cosine, table]),
        taper: pick(random, &tapers),
        steering: Steering {
            bearing: Bearing::new(Degrees(pick(random, &[0.0, 30.0])), Degrees(0.0)),
            wavelength: Some(wavelength),
            bits: None,
            focus: range,
        },
        wavelength,
        range,
    };
    let magnitudes =
        Magnitudes::Decay { neighbour: pick(random, &[0.0, 0.05, 0.5]), reach: None, spacing: None };
    let elements =
        (0..count).map(|index| if uneven && index % 3 == 1 { Limits::default() } else { limits }).collect();
    Model::new(
        Design::new(&blueprint),
        Tolerances { elements, coupling: Coupling { magnitudes, reciprocal: false }, modules: Vec::new() },
    )
}

pub fn instruction_sets() -> Vec<pulp::Arch> {
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_mut))]
    let mut sets = vec![pulp::Arch::Scalar, pulp::Arch::new()];
    #[cfg(target_arch = "x86_64")]
    sets.extend(pulp::x86::V3::try_new().map(pulp::Arch::V3));
    sets
}

#[test]
fn every_path_equals_the_plain_sweep() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for trial in 0..1500 {
        let model = model(&mut random);
        let mut paths: Vec<_> = instruction_sets()
            .into_iter()
            .map(|set| fast::Kernel::new(&model).on(set))
            .map(|kernel| (fast::Scratch::new(&kernel), kernel))
            .collect();
        for _ in 0..8 {
            let anywhere = random.random_range(-180.0..180.0);
            let azimuth = pick(&mut random, &[0.0, 30.0, 90.0, 1e-6, anywhere, anywhere, anywhere, anywhere]);
            let direction = Broadside::Y
                .direction(Bearing::new(Degrees(azimuth), Degrees(pick(&mut random, &[0.0, 0.0, 25.0]))));
            let (low, high) = hull::sweep(&model.sectors(direction));
            let expected = [model.design.response(direction).norm(), (-low.value).max(0.0), high.value];
            let mut bits = Vec::new();
            for (scratch, kernel) in &mut paths {
                let (nominal, range) = kernel.bounds(&model, direction, scratch);
                let found = [nominal, range.lo.max(0.0), range.hi];
                let within = model.margin.min(1e-12);
                assert!(
                    (0..3).all(|at| (found[at] - expected[at]).abs() <= within),
                    "trial {trial} at {azimuth}: {found:?} {expected:?}"
                );
                assert!((kernel.nominal().level(direction) - expected[0]).abs() <= within);
                bits.push(found);
            }
            // AVX2 and AVX-512 agree to the bit, so shards may run on either.
            assert!(bits.len() < 3 || bits[1] == bits[2]);
        }
    }
}

#[test]
fn the_bound_never_rises_between_two_directions_by_more_than_the_sag() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for trial in 0..1500 {
        let model = model(&mut random);
        let clearance = model.design.range.map_or(Metres(f64::INFINITY), |range| range * 0.7 - Metres(0.02));
        let smoothness = Smoothness::new(&model, clearance);
        for _ in 0..10 {
            let (width, anywhere) =
                (pick(&mut random, &[0.05, 0.5, 2.0]) / model.design.rate(), random.random_range(-3.2..3.2));
            let middle = pick(&mut random, &[0.0, 1.57, anywhere, anywhere]);
            let at = |share: f64| {
                Broadside::Y.direction(Bearing::new(Radians(middle + share * width).degrees(), Degrees(0.0)))
            };
            let step = Step {
                tangent: Broadside::Y.tangents(at(0.0))[0] * width,
                drift: 0.5 * width * width,
                length: width,
                bend: width * width,
            };
            let upper = |share: f64| hull::sweep(&model.sectors(at(share))).1.value;
            let rise = upper(0.0) - 0.5 * (upper(-0.5) + upper(0.5));
            // A level of 0 has each element looked at, and one of 1 all of them together.
            for level in [0.0, 1.0] {
                let limits = smoothness.rise([Some(step), None], || at(0.0), Radians(0.5 * width), level);
                assert!(rise <= limits.sags[0] + model.margin, "trial {trial}");
                assert!(upper(0.3) <= limits.in_phase + model.margin, "trial {trial}");
            }
        }
    }
}
