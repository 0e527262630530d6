//! The search's geometry against its definitions, and a job's parts against the whole.

use std::sync::Arc;

use proptest::prelude::*;

use crate::analysis::JobError;
use crate::analysis::checkpoint_store::NoCheckpoints;
use crate::analysis::figures::registry;
use crate::analysis::figures::summary::Summary;
use crate::analysis::job::sampling::Sampling;
use crate::analysis::pattern_tables::rows;
use crate::analysis::search::certify::branch_and_bound;
use crate::analysis::search::certify::precision::{self, Precision};
use crate::analysis::search::directions::contour::{Contour, RADIAL_CUTS, tangent_of_radial_cut};
use crate::analysis::search::directions::coordinates::{AngularRange, CoordinateSystem, Tile};
use crate::analysis::search::directions::region::Region;
use crate::analysis::search::objective::Objective;
use crate::analysis::testing::{line_job, receiver};
use crate::analysis::{Job, Prepared, Task, evaluate};
use crate::array::element::cosine::Cosine;
use crate::array::element::pattern::Pattern;
use crate::array::errors::tolerance::{Limits, Module};
use crate::array::taper::Taper;
use crate::array::{Broadside, Geometry, Vector};
use crate::engine::between_samples::coarse_bound::CoarseBound;
use crate::engine::system::CoarseSystem;
use crate::engine::{Side, SystemEngine};
use crate::interval::Interval;
use crate::math::{Decibels, Degrees, Metres};

prop_compose! {
    fn tile()(azimuth in -180.0..180.0, wide in 0.0..60.0, from in -90.0..90.0, to in -90.0..90.0) -> Tile {
        [Interval::around(azimuth, wide).map(Degrees), Interval::new(from, to).map(Degrees)]
    }
}

prop_compose! {
    fn job()(count in 1..7usize, radius in prop_oneof![0.001..0.1, 0.1..1.0], gain in 0.0..0.2, phase in 0.0..20.0) -> Job {
        let mut job = line_job();
        receiver(&mut job).spec.geometry = Arc::new(Geometry::ring(count, Metres(radius)));
        let limits = Limits { gain: Interval::around(0.0, gain), phase_alone: Interval::around(0.0, phase).map(Degrees), ..Limits::default() };
        receiver(&mut job).tolerances.elements = vec![limits; count].into();
        job
    }
}

const ANGLES: CoordinateSystem = CoordinateSystem::Angles(Broadside::Y);

fn engine_of(job: &Job) -> SystemEngine {
    SystemEngine::new(job.system.designs(), job.method).unwrap()
}

fn within(tile: Tile, shares: [f64; 2]) -> Vector {
    ANGLES.direction([0, 1].map(|axis| tile[axis].at(shares[axis])))
}

fn shares() -> impl Strategy<Value = [f64; 2]> {
    prop::array::uniform2(0.0..1.0)
}

proptest! {
    #![proptest_config(crate::testing::cases(1000))]

    #[test]
    fn a_step_bounds_the_path_across_its_tile(tile in tile(), shares in shares(), axis in 0..2usize) {
        let at = |share: f64| within(tile, if axis == 0 { [share, shares[1]] } else { [shares[0], share] });
        let step = ANGLES.step(tile, axis);
        let chord = at(1.0) - at(0.0);
        let shortened = step.tangent * (chord.dot(step.tangent) / step.tangent.dot(step.tangent).max(1e-300)).clamp(0.0, 1.0);
        prop_assert!(chord.length() <= step.length + 1e-14 && (chord - shortened).length() <= step.drift + 1e-14);
        prop_assert!((at(0.5) - (at(0.0) + at(1.0)) * 0.5).length() <= step.bend / 8.0 + 1e-14);
    }

    #[test]
    fn nothing_in_a_angular_range_is_nearer_than_its_angle(tile in tile(), other in tile(), shares in shares()) {
        let direction = within(other, shares);
        let least = AngularRange { azimuth: tile[0], elevation: tile[1] }.angle_to(direction, Broadside::Y);
        prop_assert!(least.0 <= within(tile, shares).angle_to(direction).0 + 1e-12);
    }

    #[test]
    fn an_contour_ends_each_radial_cut_at_its_radius(radii in prop::collection::vec(prop_oneof![1.0..170.0, Just(40.0), Just(140.0)], 5), radial_cut in 0..RADIAL_CUTS, share in 0.0..1.0) {
        let lobe_centre = Broadside::Y.forward();
        let tangents = Broadside::Y.tangents(lobe_centre);
        let radii: Vec<Degrees> = (0..RADIAL_CUTS).map(|radial_cut| Degrees(radii[radial_cut % 5])).collect();
        let contour = Contour::new(lobe_centre, tangents, &radii);
        let signed_distance = |beyond: f64| {
            let turn = (radii[radial_cut] + Degrees(beyond)).phasor();
            contour.signed_distance(lobe_centre * turn.re + tangent_of_radial_cut(tangents, radial_cut) * turn.im)
        };
        prop_assert!(signed_distance(-0.01) < 0.0 && signed_distance(0.01) > 0.0);
        let corners = contour.corners();
        let on_cut = (corners[radial_cut] * share + corners[(radial_cut + 1) % RADIAL_CUTS] * (1.0 - share)).unit().unwrap();
        prop_assert!(contour.signed_distance(on_cut) > 0.0);
    }
}

proptest! {
    #![proptest_config(crate::testing::cases(40))]

    #[test]
    fn the_supremum_is_reached_and_never_exceeded(job in job(), tile in tile(), tried in prop::collection::vec(shares(), 200)) {
        let engine = engine_of(&job);
        let region = Region::of(AngularRange { azimuth: tile[0], elevation: tile[1] }, Broadside::Y);
        let highest = branch_and_bound::extreme(&engine, &region, Objective::HIGHEST, None).unwrap();
        prop_assert!(highest.has_converged);
        prop_assert!(highest.level <= engine.highest_reached(highest.direction) * precision::tolerance(true, 1).amplitude() + 1e-12);
        prop_assert!(tried.iter().all(|shares| engine.highest_reached(within(tile, *shares)) <= highest.level));
    }

    #[test]
    fn a_search_that_runs_out_of_effort_still_gives_a_bound(job in job(), tile in tile(), effort in 0.0..60.0, is_upper in any::<bool>()) {
        let engine = engine_of(&job);
        let region = Region::of(AngularRange { azimuth: tile[0], elevation: tile[1] }, Broadside::Y);
        let objective = Objective { side: if is_upper { Side::Upper } else { Side::Lower }, slope: None };
        let full = branch_and_bound::extreme(&engine, &region, objective, None).unwrap();
        let early = branch_and_bound::extreme_behind(None, &engine, &region, objective, None, Precision { tolerance: Decibels(1e-9), effort, ..Precision::usual(&engine, &region) }).unwrap();
        let there = engine.levels_toward(full.direction);
        let holds = if is_upper { early.level >= there.upper - 1e-12 } else { early.level <= there.lower };
        prop_assert!(holds);
        prop_assert!(!early.has_converged || (early.level - full.level).abs() <= 1e-3 * full.level);
    }

    #[test]
    fn parts_from_a_stored_preparation_equal_the_whole(job in job(), cut in 0..1801usize) {
        let prepared = Prepared::new(job.clone(), None, &NoCheckpoints).unwrap();
        let stored = postcard::to_allocvec(&prepared.preparation).unwrap();
        let resumed = Prepared::resume(job, postcard::from_bytes(&stored).unwrap()).unwrap();
        prop_assert_eq!(postcard::to_allocvec(&resumed.preparation).unwrap(), stored);
        let uppers = |prepared: &Prepared, task| evaluate(prepared, &task, &NoCheckpoints).points.iter().map(|point| point.levels.upper).collect::<Vec<_>>();
        let parts = [0..cut, cut..1801].map(|indices| uppers(&resumed, Task::Patterns(indices)));
        prop_assert_eq!(parts.concat(), uppers(&prepared, Task::Whole));
    }
}

proptest! {
    #![proptest_config(crate::testing::cases(24))]

    #[test]
    fn the_coarse_search_finds_what_the_plain_one_does_at_any_thread_count(mut job in job(), tile in tile(), kinds in any::<[bool; 4]>(), dead in 0..3usize, smaller in 0.0..1.0) {
        let [is_line, is_cosine, is_staggered, has_modules] = kinds;
        let geometry = if is_line { Geometry::linear(221, Metres(0.5)) } else { Geometry::grid(17, 13, [Metres(0.5), Metres(0.6)], is_staggered) };
        let mut limits = receiver(&mut job).tolerances.elements[0];
        limits.phase_alone = limits.phase_alone.map(|phase| phase * smaller * smaller);
        limits.gain = limits.gain.map(|gain| gain * smaller * smaller);
        let module = |row: usize| Module { limits, ..Module::new(row as i64, (17 * row..17 * row + 17).collect(), &geometry) };
        receiver(&mut job).tolerances.modules = (0..13 * usize::from(has_modules)).map(module).collect();
        limits.tilt = Degrees(smaller * f64::from(dead < 2));
        limits.shift[0] = Interval::new(Metres(0.0), Metres(0.002));
        receiver(&mut job).tolerances.elements = vec![limits; 221].into();
        receiver(&mut job).tolerances.dead.elements = dead;
        receiver(&mut job).spec.geometry = Arc::new(geometry);
        receiver(&mut job).spec.taper = Taper::Chebyshev { sidelobe: Decibels(25.0) };
        receiver(&mut job).spec.element = if is_cosine { Pattern::Axial(Arc::new(Cosine { exponent: 1.5 })) } else { Pattern::Omni };
        let engine = engine_of(&job);
        let mut series = CoarseBound::new(engine.receiver(), 1e12).unwrap();
        series.aim_below(0.0, crate::array::Vector::X, 1e12);
        for step in 0..60 {
            let direction = Broadside::Y.direction(crate::array::Bearing::new(Degrees(3.0 * f64::from(step) - 90.0), tile[1].at(f64::from(step % 7) / 6.0)));
            prop_assert!(engine.highest_reached(direction) <= series.upper(direction));
        }
        let elevation = if is_line { Interval::point(tile[1].lo()) } else { tile[1] };
        let region = Region::of(AngularRange { azimuth: tile[0], elevation }, Broadside::Y);
        let search = |(is_coarse, threads): (bool, usize)| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let coarse_bound = is_coarse.then(|| {
                let mut bound = CoarseBound::new(engine.receiver(), 1e12).unwrap();
                if dead > 0 { bound.aim_below(0.0, crate::array::Vector::X, 1e12); }
                CoarseSystem { engine: &engine, bounds: crate::array::system::System::of_one(bound) }
            });
            branch_and_bound::extreme_behind(coarse_bound, &engine, &region, Objective::HIGHEST, None, Precision::usual(&engine, &region)).unwrap()
        });
        let [coarse, alone, plain] = [(true, 3), (true, 1), (false, 2)].map(search);
        prop_assert_eq!((coarse.level, coarse.direction), (alone.level, alone.direction));
        prop_assert!(coarse.has_converged && plain.has_converged);
        prop_assert!(engine.highest_reached(plain.direction) <= coarse.level);
        let tolerance = precision::tolerance(!is_line, 1).amplitude();
        prop_assert!(coarse.level <= engine.levels_toward(coarse.direction).upper * tolerance + 1e-12);
    }
}

/// The error of a job whose summary was damaged after it had been worked out.
fn error_after(damage: impl FnOnce(&mut Summary)) -> String {
    let mut job = line_job();
    for limits in receiver(&mut job).tolerances.elements.iter_mut() {
        limits.phase_alone = Interval::around(Degrees(0.0), Degrees(5.0));
    }
    job.questions.monte_carlo = Some(Sampling {
        samples: 50,
        seed: 0,
        share: 0.5,
        confidence: 0.5,
    });
    job.questions.listed = registry::groups()
        .filter(|group| ["pointing", "directivity"].contains(&group.name))
        .collect();
    let mut prepared = Prepared::new(job, None, &NoCheckpoints).unwrap();
    damage(
        &mut prepared
            .preparation
            .searched
            .as_mut()
            .unwrap()
            .figures
            .summary,
    );
    let end = evaluate(&prepared, &Task::Rest, &NoCheckpoints)
        .end
        .unwrap();
    end.err().map_or(String::new(), |error| error.to_string())
}

#[test]
fn a_guarantee_that_any_array_escapes_fails_the_job() {
    assert_eq!(error_after(|_| ()), "");
    let nominal_psll = -12.797;
    for (columns, value, array) in [
        (&["worst_psll_db"][..], -20.0, "without errors"),
        (&["worst_psll_db"], nominal_psll, "random array"),
        (&["beamwidth_min_deg"], 20.0, "without errors"),
        (&["pointing_error_max_deg"], 1e-6, "a worst case"),
        (&["directivity_min_dbi"], 9.1, "without errors"),
        (
            &["pointing_error_max_deg", "pointing_error_reached_deg"],
            0.01,
            "random array",
        ),
    ] {
        let error = error_after(|summary| {
            for metric in columns.iter().map(|name| registry::find(name).unwrap()) {
                summary.set(metric.measurand, metric.claim, value);
            }
        });
        assert!(
            error.contains(array) && error.contains(columns[0]),
            "{columns:?}: {error}"
        );
    }
    let error =
        error_after(|summary| summary.bounded_levels[0].allowed = Interval::new(0.9999, 2.0));
    assert!(
        error.contains("random array") && error.contains("at the peak"),
        "{error}"
    );
}

#[test]
fn a_certified_level_that_errors_exceed_fails_the_job() {
    let mut prepared = Prepared::new(line_job(), None, &NoCheckpoints).unwrap();
    assert!(rows::points(&prepared, 0..1801, &NoCheckpoints).is_ok());
    let summary = &mut prepared
        .preparation
        .searched
        .as_mut()
        .unwrap()
        .figures
        .summary;
    summary.worst.as_mut().unwrap().level *= 0.99;
    let error = rows::points(&prepared, 0..1801, &NoCheckpoints)
        .err()
        .unwrap();
    assert!(matches!(error, JobError::Escape(text) if text.contains("a worst case")));
}
