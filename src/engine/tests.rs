//! The tuned kernel on every instruction set, held to the plain sweep; and the interpolation error, held to the
//! bound.

use std::sync::Arc;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::Need;
use super::between_samples::coarse_bound::CoarseBound;
use super::between_samples::interpolation_error::{InterpolationBounds, Step};
use super::independent::{kernel, reference};
use super::{Engine, Method, Model, Unsupported};
use crate::array::element::axial::PatternSample;
use crate::array::element::cosine::Cosine;
use crate::array::element::pattern::Pattern;
use crate::array::element::piston::Piston;
use crate::array::element::table::PatternTable;
use crate::array::errors::coupling::{Coupling, Magnitudes};
use crate::array::errors::tolerance::{Limits, Module, Tolerances};
use crate::array::taper::Taper;
use crate::array::{ArraySpec, Bearing, Broadside, Design, Geometry, Steering, Vector};
use crate::interval::Interval;
use crate::interval::sector::SectorSupport;
use crate::math::{Complex, Decibels, Degrees, Metres, Radians};
use crate::pattern::array_factor_table::ArrayFactorTable;
use crate::pattern::batch::BatchPattern;
use crate::pattern::builder::ArrayBuilder;
use crate::pattern::built_array::in_lanes;

pub fn pick<T: Clone>(random: &mut ChaCha8Rng, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len())].clone()
}

pub fn model(random: &mut ChaCha8Rng) -> Model {
    let count = pick(random, &[1, 2, 3, 7, 8, 9, 31, 64, 300]);
    model_of_size(random, count)
}

fn model_of_size(random: &mut ChaCha8Rng, count: usize) -> Model {
    let wavelength = Metres(1.0);
    let geometry = match random.random_range(0..3) {
        0 => Geometry::linear(count, Metres(0.5)),
        1 => Geometry::arc(count, Metres(0.5), Metres(0.3 * count as f64)),
        _ => Geometry::ring(
            count,
            Metres(pick(random, &[0.08, 0.08, 1e-4]) * count as f64),
        ),
    };
    let rolloff = pick(random, &[None, Some([80.0, 100.0]), Some([0.0, 180.0])])
        .map(|[from, to]| Interval::new(Degrees(from).radians(), Degrees(to).radians()));
    let diameter = Metres(pick(random, &[0.01, 0.45, 2.4, 30.0]));
    let piston = Pattern::Axial(Arc::new(Piston::new(diameter, Metres(1.0), rolloff)));
    let cosine = Pattern::Axial(Arc::new(Cosine {
        exponent: pick(random, &[0.5, 1.0, 1.5, 2.0, 3.0, 30.0]),
    }));
    let sample = |row: i32| PatternSample {
        angle: Degrees(f64::from(15 * row)).radians(),
        value: random.random_range(-0.2..1.0),
    };
    let table = Pattern::Axial(Arc::new(PatternTable::new(
        (0..=12).map(sample).collect(),
        false,
    )));
    let tapers = [
        Taper::Uniform,
        Taper::Chebyshev {
            sidelobe: Decibels(70.0),
        },
        if count > 2 {
            Taper::Hann
        } else {
            Taper::Hamming
        },
    ];
    let range = pick(random, &[None, None, None, Some(Metres(count as f64))]);
    let limits = Limits {
        gain: pick(
            random,
            &[[0.0, 0.0], [-0.05, 0.05], [0.1, 0.6]].map(|[lo, hi]| Interval::new(lo, hi)),
        ),
        phase_alone: pick(
            random,
            &[
                [0.0, 0.0],
                [-1e-7, 1e-7],
                [-5.0, 5.0],
                [-2.0, 7.0],
                [-90.0, 90.0],
                [-200.0, 200.0],
            ]
            .map(|[lo, hi]| Interval::new(Degrees(lo), Degrees(hi))),
        ),
        shift: [(); 3]
            .map(|()| Interval::new(Metres(0.0), Metres(pick(random, &[0.0, 0.0, 0.0, 0.01])))),
        tilt: Degrees(pick(random, &[0.0, 3.0, 40.0])),
        ..Limits::default()
    };
    let uneven = random.random_bool(0.3);
    let spec = ArraySpec {
        geometry: Arc::new(geometry),
        is_scanned_in_metres: false,
        element: pick(
            random,
            &[
                Pattern::Omni,
                Pattern::Omni,
                piston.clone(),
                piston,
                cosine,
                table,
            ],
        ),
        taper: pick(random, &tapers),
        weighting: Default::default(),
        module_steering: None,
        offsets: None,
        pair_offsets: None,
        steering: Steering {
            bearing: Bearing::new(Degrees(pick(random, &[0.0, 30.0])), Degrees(0.0)),
            wavelength: Some(wavelength),
            bits: None,
            focus: range,
        },
        wavelength,
        range,
        disabled: Arc::new([]),
    };
    let magnitudes = Magnitudes::Decay {
        neighbour: pick(random, &[0.0, 0.05, 0.5]),
        reach: None,
        spacing: None,
    };
    let elements = (0..count)
        .map(|index| {
            if uneven && index % 3 == 1 {
                Limits::default()
            } else {
                limits
            }
        })
        .collect();
    Model::new(
        Design::new(&spec),
        Tolerances {
            elements,
            coupling: Coupling {
                magnitudes,
                reciprocal: false,
            },
            ..Tolerances::default()
        },
    )
}

pub fn direction(random: &mut ChaCha8Rng) -> Vector {
    let anywhere = random.random_range(-180.0..180.0);
    let azimuth = pick(
        random,
        &[
            0.0, 30.0, 90.0, 1e-6, anywhere, anywhere, anywhere, anywhere,
        ],
    );
    Broadside::Y.direction(Bearing::new(
        Degrees(azimuth),
        Degrees(pick(random, &[0.0, 0.0, 25.0])),
    ))
}

/// The vector instruction sets that the kernel is written for, each if this machine has it.
fn vector_sets() -> [(&'static str, Option<pulp::Arch>); 3] {
    #[cfg(target_arch = "x86_64")]
    let found = [
        pulp::x86::V4::try_new().map(pulp::Arch::V4),
        pulp::x86::V3::try_new().map(pulp::Arch::V3),
        None,
    ];
    #[cfg(target_arch = "aarch64")]
    let found = [
        None,
        None,
        pulp::aarch64::Neon::try_new().map(pulp::Arch::Neon),
    ];
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let found = [None; 3];
    [
        ("AVX-512", found[0]),
        ("AVX2", found[1]),
        ("NEON", found[2]),
    ]
}

/// Plain code, and then every vector set that this machine has.
pub fn instruction_sets() -> Vec<pulp::Arch> {
    [pulp::Arch::Scalar]
        .into_iter()
        .chain(vector_sets().into_iter().filter_map(|set| set.1))
        .collect()
}

#[test]
fn the_kernel_picks_the_widest_instruction_set_and_the_rest_are_named() {
    for (name, set) in vector_sets() {
        // Past the harness's capture, which would hide it when the test passes.
        let outcome = if set.is_some() {
            "tested"
        } else {
            "SKIPPED, as this machine lacks it"
        };
        crate::testing::tell(&format!("kernel on {name}: {outcome}"));
    }
    let widest = instruction_sets()
        .get(1)
        .copied()
        .unwrap_or(pulp::Arch::Scalar);
    assert_eq!(
        std::mem::discriminant(&pulp::Arch::new()),
        std::mem::discriminant(&widest)
    );
}

#[test]
fn a_method_refuses_errors_that_it_would_drop() {
    let Model {
        design,
        mut tolerances,
        ..
    } = model(&mut crate::testing::random(8));
    let limits = Limits {
        gain: Interval::around(0.0, 0.1),
        ..Limits::default()
    };
    tolerances.modules = vec![Module {
        limits,
        ..Module::new(0, (0..design.len()).collect(), &design.geometry)
    }];
    let polygons = Method::Polygon { tolerance: 1e-4 };
    let refusal = Engine::new(design.clone(), tolerances.clone(), polygons).err();
    assert_eq!(refusal, Some(Unsupported::Modules(polygons)));
    assert!(Engine::new(design, tolerances, Method::Exact).is_ok());
}

#[test]
fn every_path_equals_the_plain_sweep() {
    let mut random = crate::testing::random(1);
    for trial in 0..1500 {
        let model = model(&mut random);
        let mut paths: Vec<_> = instruction_sets()
            .into_iter()
            .map(|set| kernel::Kernel::new(&model).on(set))
            .map(|kernel| (kernel::KernelScratch::new(&kernel), kernel))
            .collect();
        for _ in 0..8 {
            let direction = direction(&mut random);
            let (low, high) = reference::sweep(&model.sectors(direction));
            let expected = [
                model.design.sum(direction).norm(),
                (-low.value).max(0.0),
                high.value,
            ];
            let mut bits = Vec::new();
            for (scratch, kernel) in &mut paths {
                let (nominal, range) = kernel.bounds(&model, direction, scratch);
                let found = [nominal, range.lower.max(0.0), range.upper];
                let within = model.margin.min(1e-12);
                assert!(
                    (0..3).all(|at| (found[at] - expected[at]).abs() <= within),
                    "trial {trial} at {direction:?}: {found:?} {expected:?}"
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
fn a_large_array_with_dead_elements_has_the_bounds_of_its_plain_supports() {
    const ANGLES: u32 = 720;
    let mut random = crate::testing::random(9);
    for trial in 0..40 {
        let count = pick(&mut random, &[501, 643]);
        let mut model = model_of_size(&mut random, count);
        model.tolerances.dead.elements = pick(&mut random, &[1, 13, 200]);
        let engine = Engine::exact(model.design.clone(), model.tolerances.clone());
        for _ in 0..4 {
            let direction = direction(&mut random);
            let sectors: Vec<_> = model
                .sectors(direction)
                .into_iter()
                .map(SectorSupport::new)
                .collect();
            let supports = (0..ANGLES).map(|angle| {
                let along = Degrees(360.0 * f64::from(angle) / f64::from(ANGLES)).phasor();
                let each: Vec<f64> = sectors.iter().map(|sector| sector.of(along)).collect();
                each.iter().sum::<f64>() + model.tolerances.gained_by_deaths(|index| -each[index])
            });
            let [lowest, highest] = Interval::spanning(supports).unwrap().ends();
            let found = engine.levels(&[direction], &|_| Need::BothBounds)[0];
            let context = format!("trial {trial}: {found:?} {lowest} {highest}");
            assert!(
                found.upper >= highest && found.upper <= highest * 1.00012 + 1e-9,
                "{context}"
            );
            assert!(found.lower >= -lowest - 1e-4 * highest - 1e-9, "{context}");
            assert!(
                found.lower <= (0.005 * highest - lowest).max(0.0),
                "{context}"
            );
            let loose = engine.levels(&[direction], &|_| Need::UpperAbove(1.02 * highest))[0];
            assert!(
                loose.upper >= highest && loose.upper <= 1.02 * highest + 1e-9,
                "{context}"
            );
        }
    }
}

#[test]
fn the_bound_never_rises_between_two_directions_by_more_than_the_interpolation_error() {
    let mut random = crate::testing::random(2);
    for trial in 0..1500 {
        let model = model(&mut random);
        let clearance = model
            .design
            .range
            .map_or(Metres(f64::INFINITY), |range| range * 0.7 - Metres(0.02));
        let interpolation = InterpolationBounds::new(&model, clearance);
        for _ in 0..10 {
            let width = pick(&mut random, &[0.05, 0.5, 2.0]) / model.design.rate();
            let anywhere = random.random_range(-3.2..3.2);
            let middle = pick(&mut random, &[0.0, 1.57, anywhere, anywhere]);
            let at = |share: f64| {
                Broadside::Y.direction(Bearing::new(
                    Radians(middle + share * width).degrees(),
                    Degrees(0.0),
                ))
            };
            let step = Step {
                plane_normal: None,
                tangent: Broadside::Y.tangents(at(0.0))[0] * width,
                drift: 0.5 * width * width,
                length: width,
                bend: width * width,
            };
            let upper = |share: f64| reference::sweep(&model.sectors(at(share))).1.value;
            let rise = upper(0.0) - 0.5 * (upper(-0.5) + upper(0.5));
            // A level of 0 has each element looked at, and one of 1 all of them together.
            for level in [0.0, 1.0] {
                let limits =
                    interpolation.rise([Some(step), None], || at(0.0), Radians(0.5 * width), level);
                assert!(
                    rise <= limits.interpolation_errors[0] + model.margin,
                    "trial {trial}"
                );
                assert!(
                    upper(0.3) <= limits.in_phase + model.margin,
                    "trial {trial}"
                );
            }
        }
    }
}

#[test]
fn a_factor_table_keeps_its_error_and_a_coarse_bound_is_never_below_the_bound() {
    let mut random = crate::testing::random(31);
    let mut tried = 0;
    for _ in 0..400 {
        let Model {
            mut design,
            mut tolerances,
            ..
        } = model(&mut random);
        let count = design.len();
        if design.range.is_some()
            || count > 64
            || !(design.pattern.is_omni() || design.geometry.faces_one_way())
        {
            continue;
        }
        if count > 3 {
            design = design.without(pick(&mut random, &[&[][..], &[2][..]]));
            tolerances.dead.elements = pick(&mut random, &[0, 0, 2]);
        }
        let engine = Engine::new(design, tolerances, Method::Exact).unwrap();
        let [factor_table, own] =
            [(); 2].map(|()| ArrayFactorTable::within(&engine.model.design, f64::MAX).unwrap());
        let coarse_bound = CoarseBound::of(&engine.model, own).unwrap();
        assert!(factor_table.error < 2e-4);
        for direction in (0..60).map(|_| direction(&mut random)) {
            let levels = engine.worker().levels(direction, Need::BothBounds);
            assert!(
                (factor_table.level(&engine.model.design, direction) - levels.nominal).abs()
                    <= factor_table.error * engine.model.design.pattern.largest()
            );
            assert!(
                coarse_bound.upper(direction) >= levels.upper,
                "{} {}",
                coarse_bound.upper(direction),
                levels.upper
            );
        }
        tried += 1;
    }
    assert!(tried > 100);
}

#[test]
fn a_product_gives_each_array_of_a_batch_its_plain_sum() {
    let mut random = crate::testing::random(32);
    for _ in 0..150 {
        let Model { mut design, .. } = model(&mut random);
        let count = design.len();
        if let Some(rows) = [3, 4, 7]
            .into_iter()
            .find(|rows| count % rows == 0 && random.random_bool(0.7))
        {
            let grid = Geometry::grid(
                count / rows,
                rows,
                [Metres(0.5), Metres(0.6)],
                random.random_bool(0.3),
            );
            design.geometry = Arc::new(grid);
        }
        let model = Model::new(
            design,
            Tolerances {
                elements: vec![Limits::default(); count].into(),
                ..Tolerances::default()
            },
        );
        let (design, builder) = (
            &model.design,
            ArrayBuilder::new(&model.design, &model.tolerances),
        );
        let [rows, width] = pick(
            &mut random,
            &[[0, 1], [1, 1], [9, 1], [3, 5], [1, 128], [2, 131]],
        );
        let at = |place: usize| {
            Bearing::new(
                Degrees(2.7 * place as f64),
                Degrees(9.0 * (place / width) as f64),
            )
        };
        let directions: Vec<Vector> = (0..rows * width)
            .map(|place| Broadside::Y.direction(at(place)))
            .collect();
        let batch = pick(&mut random, &[1, 7, 8, 19]);
        let mut factor =
            || Complex::new(random.random_range(-1.0..1.0), random.random()) / count as f64;
        let factors: Vec<Vec<Complex>> = (0..batch)
            .map(|_| (0..count).map(|_| factor()).collect())
            .collect();
        let arrays: Vec<_> = factors
            .iter()
            .map(|factors| builder.with_factors(in_lanes(factors).into()))
            .collect();

        let mut found = vec![Vec::new(); batch];
        BatchPattern::new(design, directions.clone().into()).powers(
            &Vec::from_iter(&arrays),
            &mut |array, start, powers| {
                assert_eq!(found[array].len(), start);
                found[array].extend_from_slice(powers);
            },
        );
        assert!(found.iter().all(|powers| powers.len() == directions.len()));
        for (at, direction) in directions.iter().enumerate() {
            let signals: Vec<Complex> = (0..count)
                .map(|element| design.signal(element, *direction))
                .collect();
            for (factors, powers) in factors.iter().zip(&found) {
                let plain: Complex = factors
                    .iter()
                    .zip(&signals)
                    .map(|(factor, signal)| factor * signal)
                    .sum();
                assert!(
                    (powers[at].sqrt() - plain.norm()).abs() < 1e-12,
                    "{count} {rows} {width} {batch}"
                );
            }
        }
    }
}
