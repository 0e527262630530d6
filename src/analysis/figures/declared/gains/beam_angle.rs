//! The equivalent beam angle: the power pattern over its peak, integrated over the sphere.
//!
//! The rule has its directions in pairs, on opposite sides of the nominal peak. Errors that move the beam raise one of a pair
//! and lower the other, so each pair is bounded as one.

use crate::engine::power::region_matrix::Node;
use crate::engine::system::integrated::RegionNodes;
use std::f64::consts::PI;

use crate::analysis::figures::declared::{beam_peak, limits};
use crate::analysis::figures::figure::{Cost, Figure, Inputs};
use crate::analysis::figures::summary::{LevelsToward, Summary, Witness, decibels};
use crate::analysis::job::Job;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place};
use crate::analysis::search::certify::branch_and_bound;
use crate::analysis::search::certify::precision::Precision;
use crate::analysis::search::directions::coordinates::{AngularRange, CoordinateSystem};
use crate::analysis::search::directions::region::Region;
use crate::array::system::System;
use crate::array::{Design, Vector};
use crate::engine::Side::{self, Lower, Upper};
use crate::engine::SystemEngine;
use crate::engine::power::sphere_quadrature::{DirectionPair, paired_rule};
use crate::engine::ratio::levels::{LevelRatios, MeanRatio};
use crate::interval::Interval;
use crate::math::climb::climb;
use crate::math::parallel;
use crate::pattern::{Nominal, SystemPattern};

const GROUP: Group = Group {
    witness: Some(Upper),
    is_coarse: true,
    ..Group::listed("beam_angle")
};
const BEAM_ANGLE: Measurand = Measurand::new("equivalent beam angle", ColumnUnit::Decibels)
    .taken(Place::Beam, Origin::Fixed("1 sr"))
    .plotted_as("equivalent_beam_angle");

const MOST_DIRECTIONS: f64 = 1e6;
/// The rule is checked against one that has this many times the directions along each angle.
const FINER: f64 = 1.5;
/// The pairs that weigh most are bounded as ratios, about this many over the system's work, and no more than the next
/// number. The others take the bounds on their levels.
const EFFORT: usize = 100_000;
const PAIRS_AS_RATIOS: usize = 2000;
/// The witnesses follow the gradient of this many pairs.
const PAIRS_OF_GRADIENT: usize = 300;

fn rule(pattern: &SystemPattern, axis: Vector, fineness: f64) -> Vec<DirectionPair> {
    paired_rule(
        pattern.receiver().geometry.broadside,
        axis,
        pattern.rate(),
        fineness,
    )
}

fn directions(pairs: &[DirectionPair]) -> Vec<Vector> {
    pairs.iter().flat_map(|pair| pair.directions).collect()
}

/// What each pair adds to the integral of the power.
fn powers(pairs: &[DirectionPair], levels: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let levels = Vec::from_iter(levels);
    pairs
        .iter()
        .zip(levels.chunks(2))
        .map(|(pair, levels)| pair.solid_angle * 0.5 * (levels[0].powi(2) + levels[1].powi(2)))
        .collect()
}

/// In steradians, for a pattern whose peak is near this direction.
fn beam_angle_of(pattern: &SystemPattern, pairs: &[DirectionPair], near: Vector) -> f64 {
    let [across, up] = pattern.receiver().geometry.broadside.tangents(near);
    let level =
        |[x, y]: [f64; 2]| pattern.level((near + across * x + up * y).unit().unwrap_or(near));
    let peak = climb(level, [0.0; 2], [0.2 / pattern.rate(); 2], 1e-4).value;
    powers(pairs, pattern.levels(&directions(pairs)))
        .iter()
        .sum::<f64>()
        / peak.powi(2).max(1e-200)
}

/// The most that any permitted array's peak exceeds its own level at the nominal peak by, as a factor.
fn highest_peak(engine: &SystemEngine, peak: Vector) -> Option<f64> {
    let (broadside, sphere) = (
        engine.nominal().receiver().geometry.broadside,
        AngularRange::sphere(),
    );
    let region = Region {
        coordinate_system: CoordinateSystem::Angles(broadside),
        tiles: vec![[sphere.azimuth, sphere.elevation]],
        boundaries: Vec::new(),
        angular_range: sphere,
    };
    let precision = Precision::of_peak_ratio(engine);
    Some(
        branch_and_bound::highest_over_own_level(
            engine,
            &region,
            peak,
            region.coordinates_near(peak),
            precision,
        )?
        .level,
    )
}

/// The range of the rule's sum for the power over that at the nominal peak. The upper end may be infinite.
fn integrals(engine: &SystemEngine, pairs: &[DirectionPair], peak: LevelsToward) -> Interval {
    let levels = engine.levels(&directions(pairs));
    let least = powers(
        pairs,
        levels.iter().map(|own| own.lower / peak.levels.upper),
    );
    let most = powers(
        pairs,
        levels.iter().map(|own| own.upper / peak.levels.lower),
    );
    let mut ranges: Vec<(&DirectionPair, Interval)> = pairs
        .iter()
        .zip(least.into_iter().zip(most))
        .map(|(pair, (least, most))| (pair, Interval::new(least, most)))
        .collect();
    if let Some(ratios) = LevelRatios::new(engine, peak.direction) {
        ranges.sort_by(|a, b| b.1.width().total_cmp(&a.1.width()));
        let (below, count) = (
            ratios.toward(peak.direction),
            (EFFORT / ratios.work())
                .clamp(PAIRS_OF_GRADIENT, PAIRS_AS_RATIOS)
                .min(ranges.len()),
        );
        let tightened = parallel::map(&ranges[..count], 4, |(pair, known)| {
            let above = pair.directions.map(|direction| ratios.toward(direction));
            let ratio = MeanRatio {
                above: above.each_ref(),
                share_of_first: 0.5,
                below: &below,
            };
            let [least, most] = [Lower, Upper]
                .map(|side| known.clamp(pair.solid_angle * ratios.mean_square(ratio, side)));
            (*pair, Interval::new(least, most))
        });
        ranges.splice(..count, tightened);
    }
    ranges
        .into_iter()
        .map(|(_, range)| range)
        .fold(Interval::default(), Interval::plus)
}

/// Another bound on that sum, which knows that no one set of errors is worst in all directions. It may be infinite.
fn highest_as_form(engine: &SystemEngine, pairs: &[DirectionPair], peak: Vector) -> f64 {
    // The sphere takes half of the weight, and the peak the other half.
    let of_pair = |pair: &DirectionPair| {
        pair.directions.map(|direction| Node {
            direction,
            weight: pair.solid_angle / (16.0 * PI),
        })
    };
    let nodes = RegionNodes {
        sidelobes: pairs.iter().flat_map(of_pair).collect(),
        mainlobe: vec![Node {
            direction: peak,
            weight: 0.5,
        }],
    };
    4.0 * PI
        * engine
            .integral_bounds(&nodes, peak, peak)
            .highest_ratio
            .unwrap_or(f64::INFINITY)
}

pub struct BeamAngle;

impl Figure for BeamAngle {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        let claims = [
            ("", Claim::Nominal),
            ("_min", Claim::Guarantee(Lower)),
            ("_max", Claim::Guarantee(Upper)),
            ("_min_reached", Claim::Reached(Lower)),
            ("_max_reached", Claim::Reached(Upper)),
        ];
        claims
            .map(|(word, claim)| {
                BEAM_ANGLE
                    .column(format!("equivalent_beam_angle{word}_db"), claim)
                    .headline(!matches!(claim, Claim::Reached(_)))
            })
            .into()
    }

    fn needs(&self, _: &Job) -> Vec<Group> {
        vec![beam_peak::GROUP]
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        let count = 2.0 * job.rate().powi(2);
        let is_partial = job.system.sides().any(|(spec, _)| !spec.element.is_whole());
        limits::far_field(job)
            .or(limits::pattern_in_space(job))
            .or(is_partial.then(|| "is an integral over the sphere, and the element's pattern covers only a part of that; extend its table or file".to_owned()))
            .or((count > MOST_DIRECTIONS).then(|| format!("would need {count:.1e} directions for its integral, and the limit is {MOST_DIRECTIONS:e}; use the directivity")))
    }

    fn cost(&self, job: &Job) -> Cost {
        Cost {
            bounds: (4.0 * job.rate().powi(2) + 4e4) * job.seconds_a_bound(),
            ..Cost::default()
        }
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let Some(peak) = summary.beam_peak else {
            return;
        };
        let (engine, nominal) = (inputs.engine, inputs.engine.nominal());
        let pairs = rule(nominal, peak.direction, 1.0);
        let angle = beam_angle_of(nominal, &pairs, peak.direction);
        summary.set(BEAM_ANGLE, Claim::Nominal, decibels(angle.sqrt()));
        if peak.levels.lower <= 0.0 {
            return;
        }

        // The guarantees leave room for twice what a finer rule changes. An array's peak is no lower than its level at the
        // nominal peak, and higher by no more than the search finds.
        let allowance = 1.0
            + 2.0
                * (beam_angle_of(
                    nominal,
                    &rule(nominal, peak.direction, FINER),
                    peak.direction,
                ) / angle
                    - 1.0)
                    .abs();
        let sums = integrals(engine, &pairs, peak);
        let most = sums
            .hi()
            .min(highest_as_form(engine, &pairs, peak.direction));
        summary.set(
            BEAM_ANGLE,
            Claim::Guarantee(Upper),
            decibels((most * allowance).sqrt()),
        );
        let least = highest_peak(engine, peak.direction)
            .map(|excess| decibels((sums.lo() / allowance).sqrt() / excess));
        summary.set(BEAM_ANGLE, Claim::Guarantee(Lower), least);

        // The witnesses follow the gradient of the pairs that weigh most.
        let mut weighed: Vec<(&DirectionPair, f64)> = pairs
            .iter()
            .zip(powers(&pairs, nominal.levels(&directions(&pairs))))
            .collect();
        weighed.sort_by(|a, b| b.1.total_cmp(&a.1));
        weighed.truncate(PAIRS_OF_GRADIENT);
        let reach = |side: Side| {
            let sign = if side == Upper { 1.0 } else { -1.0 };
            let exponents = |built: &System<Design>| {
                let of_pair = |(pair, _): &(&DirectionPair, f64)| {
                    pair.directions.map(|toward| {
                        (
                            toward,
                            sign * pair.solid_angle * built.level(toward).powi(2),
                        )
                    })
                };
                let mut exponents: Vec<(Vector, f64)> = weighed.iter().flat_map(of_pair).collect();
                exponents.push((
                    peak.direction,
                    -exponents.iter().map(|own| own.1).sum::<f64>(),
                ));
                exponents
            };
            let score = |built: &System<Design>| {
                Some(sign * beam_angle_of(&built.map(Nominal::new), &pairs, peak.direction))
            };
            engine.ascend_levels(None, peak.direction, &exponents, &score)
        };
        for (side, found) in
            [Lower, Upper]
                .into_iter()
                .zip(parallel::map(&[Lower, Upper], 1, |side| reach(*side)))
        {
            let Some((score, errors)) = found else {
                continue;
            };
            summary.set(
                BEAM_ANGLE,
                Claim::Reached(side),
                decibels(score.abs().sqrt()),
            );
            if side == Upper {
                summary.set_witness(GROUP, Witness::new(peak.direction, errors));
            }
        }
    }
}
