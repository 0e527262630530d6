//! How far the peak of a scan in metres lies from the intended focus, and the size of the focal spot.
//!
//! A cell of the scan holds no array's peak if every array is lower all through that cell than at some point nearer to the
//! nominal peak. The search halves the cell that is farthest from the focus, until that cell is small and still not ruled out.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::analysis::figures::figure::{Cost, Figure, Inputs, Measure, each_array};
use crate::analysis::figures::samples::LobeSorters;
use crate::analysis::figures::summary::{Summary, Witness};
use crate::analysis::job::Job;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place};
use crate::analysis::notice::Notice;
use crate::analysis::search::certify::cell::corners;
use crate::analysis::search::directions::coordinates::{CoordinateSystem, Tile, halves_of};
use crate::analysis::search::directions::plane::{Ellipsoid, Plane};
use crate::analysis::search::directions::region::Boundary;
use crate::analysis::search::mainlobe::focal_spot::{FocalSpot, top_in};
use crate::array::system::System;
use crate::array::{Design, Vector};
use crate::engine::Side::Upper;
use crate::engine::ratio::levels::LevelRatios;
use crate::engine::system::between_samples::{BetweenSamples, CellExtent};
use crate::interval::Interval;
use crate::math::{Radians, parallel};
use crate::pattern::Nominal;

const GROUP: Group = Group {
    witness: Some(Upper),
    is_coarse: true,
    ..Group::listed("focus").also_in_metres()
};
const SHIFT: Measurand = Measurand::new("focal shift", ColumnUnit::Metres)
    .taken(
        Place::Nowhere,
        Origin::Fixed("the intended focus, to the top of the focal spot in the scan"),
    )
    .plotted_as("focal_shift")
    .sampled_as("focal_shift_m");
const WIDTH: Measurand =
    Measurand::new("focal width", ColumnUnit::Metres).taken(Place::Beam, Origin::Nothing);
const LENGTH: Measurand =
    Measurand::new("focal length", ColumnUnit::Metres).taken(Place::Beam, Origin::Nothing);

/// A cell is compared with the points at these shares of the way from the nominal peak to it.
const NEARER: [f64; 3] = [0.0, 0.8, 0.5];
/// A cell is small enough at this share of its distance from the focus.
const TOLERANCE: f64 = 0.02;
/// Cells are tested so many at a time, in about this many batches over the system's work, within these limits.
const BATCH: usize = 4;
const EFFORT: usize = 60_000;
const BATCHES: [usize; 2] = [40, 400];

struct Spot<'a> {
    inputs: Inputs<'a>,
    plane: Plane,
    mainlobe: Ellipsoid,
    rates: [f64; 2],
    peak: Vector,
}

impl<'a> Spot<'a> {
    /// None if the scan passes the focal spot by.
    fn new(inputs: Inputs<'a>) -> Option<Self> {
        let (lobes, plane) = (inputs.lobes(), inputs.scan().plane?);
        let [Boundary::Ellipsoid(mainlobe)] = lobes.sidelobes.boundaries[..] else {
            return None;
        };
        let (peak, rates) = (
            lobes.beam.peak.direction(),
            CoordinateSystem::Plane(plane).rates(inputs.engine.nominal()),
        );
        (mainlobe.signed_distance(peak) < 0.0).then_some(Self {
            inputs,
            plane,
            mainlobe,
            rates,
            peak,
        })
    }

    /// In metres.
    fn distance(&self, direction: Vector) -> f64 {
        (direction - self.inputs.lobes().beam.aim).length() * self.plane.range.0
    }

    /// From a point to the nearest end of any of the scan's ranges, in metres.
    fn room_round(&self, direction: Vector) -> f64 {
        let ranges = self
            .plane
            .extent
            .into_iter()
            .zip(self.plane.point_of(direction).0)
            .filter(|(range, _)| range.width() > 0.0);
        ranges
            .map(|(range, place)| range.half_width() - (place - range.mid()).abs())
            .fold(f64::INFINITY, f64::min)
    }

    /// The top of one array's own focal spot.
    fn top_of(&self, level: impl Fn(Vector) -> f64) -> Vector {
        top_in(self.plane, self.rates, self.peak, |direction| {
            if self.mainlobe.signed_distance(direction) < 0.0 {
                level(direction)
            } else {
                -1.0
            }
        })
    }

    /// No permitted array has the highest point of its mainlobe farther from the focus.
    fn farthest(&self, lowest_peak: f64) -> Option<f64> {
        let (engine, system) = (self.inputs.engine, CoordinateSystem::Plane(self.plane));
        let ratios = LevelRatios::new(engine, self.peak).filter(|_| lowest_peak > 0.0)?;
        let between_samples = BetweenSamples::new(engine, |model| self.plane.clearance(model));
        let directions = |tile: Tile| corners(tile).map(|corner| system.direction(corner));
        let farthest = |tile: &Tile| {
            directions(*tile)
                .map(|corner| self.distance(corner))
                .into_iter()
                .fold(0.0, f64::max)
        };

        // Nothing if the cell is ruled out, itself if it is small enough, and otherwise its halves.
        let refine = |tile: &Tile| {
            let (middle, steps) = (
                system.direction(tile.map(Interval::mid)),
                [0, 1].map(|axis| system.step(*tile, axis)),
            );
            let radius = 0.5 * (steps[0].length + steps[1].length);
            let extent = CellExtent {
                steps: steps.map(Some),
                middle: &|| middle,
                radius: Radians(radius),
            };
            let errors = between_samples.fall(extent).interpolation_errors;

            // The array's peak is no lower than its level at the nominal peak, or at any other point.
            let room = 1.0 - (errors[0] + errors[1]) / lowest_peak;
            let is_lower = || {
                let at_corners = directions(*tile).map(|corner| ratios.toward(corner));
                let nearer = NEARER.map(|share| self.peak + (middle - self.peak) * share);
                nearer
                    .into_iter()
                    .filter(|point| self.mainlobe.signed_distance(*point) < 0.0)
                    .any(|point| {
                        let below = ratios.toward(point);
                        at_corners
                            .iter()
                            .all(|above| ratios.of(above, &below, Upper) < room)
                    })
            };
            if self.mainlobe.signed_distance(middle) > radius || (room > 0.0 && is_lower()) {
                return Vec::new();
            }
            let lengths = steps.map(|step| step.length * self.plane.range.0);
            if lengths[0].max(lengths[1])
                < (TOLERANCE * farthest(tile)).max(1e-4 * engine.nominal().receiver().wavelength.0)
                && room > 0.999
            {
                return vec![*tile];
            }
            Vec::from(halves_of(*tile, usize::from(errors[1] > errors[0])))
        };
        let mut open = vec![self.plane.tile()];
        for _ in 0..(EFFORT / ratios.work()).clamp(BATCHES[0], BATCHES[1]) {
            let batch: Vec<Tile> = (0..BATCH).map_while(|_| open.pop()).collect();
            let refined = parallel::map(&batch, 1, refine);
            if let [small] = refined.first()?[..] {
                return Some(farthest(&small));
            }
            open.extend(refined.into_iter().flatten());
            open.sort_by(|a, b| farthest(a).total_cmp(&farthest(b)));
        }
        open.last().map(farthest)
    }

    /// Permitted errors that move the peak far from the focus, with that distance.
    fn witness(&self) -> Option<(f64, Witness)> {
        let (engine, system) = (self.inputs.engine, CoordinateSystem::Plane(self.plane));
        let top = |built: &System<Design>| {
            let quick = built.map(Nominal::new);
            self.top_of(|direction| quick.level(direction))
        };

        // A peak moves the way in which the level is made to rise.
        let along = |(axis, way): (usize, f64)| {
            let step = system.step(self.plane.tile(), axis).tangent.unit()?
                * (way * 0.05 * self.plane.radius() / (self.rates[axis] * self.plane.range.0));
            let exponents = |built: &System<Design>| {
                Vec::from([1.0, -1.0].map(|sign| (top(built) + step * sign, sign)))
            };
            engine.ascend_levels(None, self.peak, &exponents, &|built| {
                Some(self.distance(top(built)))
            })
        };
        let found = parallel::map(&[(0, -1.0), (0, 1.0), (1, -1.0), (1, 1.0)], 1, |way| {
            along(*way)
        });
        let (distance, errors) = found
            .into_iter()
            .flatten()
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((
            distance,
            Witness::new(top(&engine.nominal().built(&errors)), errors),
        ))
    }
}

pub struct Focus;

impl Figure for Focus {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        vec![
            SHIFT.column("focal_shift_m", Claim::Nominal).headline(true),
            SHIFT
                .column("focal_shift_max_m", Claim::Guarantee(Upper))
                .headline(true),
            SHIFT.column("focal_shift_max_reached_m", Claim::Reached(Upper)),
            SHIFT.column("yield_focal_shift_m", Claim::Yield(Upper)),
            WIDTH.column("focal_width_m", Claim::Nominal).headline(true),
            LENGTH
                .column("focal_length_m", Claim::Nominal)
                .headline(true),
        ]
    }

    fn asked_by(&self, job: &Job) -> Option<&'static str> {
        job.directions
            .scan
            .plane
            .and(job.questions.width_level)
            .map(|_| "width_level")
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        job.directions
            .scan
            .plane
            .is_none()
            .then(|| "needs a scan in metres; give `scan.x`, `scan.y` and `scan.z`".to_owned())
    }

    fn cost(&self, job: &Job) -> Cost {
        Cost {
            setup: 0.0,
            bounds: 3e4 * job.seconds_a_bound(),
            a_sample: 150.0 * job.seconds_a_level(),
        }
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let Some(spot) = Spot::new(*inputs) else {
            let text = "the scan has no peak inside the focal spot, so the cells of `focus` are empty; let the scan hold the focus, or widen `mainlobe.half_width`";
            return summary.warnings.push(Notice::warning("no focus", text));
        };
        let shape = FocalSpot::new(inputs.engine.nominal(), spot.plane, inputs.lobes().beam.aim);
        let edge_level = inputs.job.questions.width_level.unwrap_or(FRAC_1_SQRT_2);
        summary.set(
            WIDTH,
            Claim::Nominal,
            shape.width(0, edge_level).map(|width| width.0),
        );
        summary.set(
            LENGTH,
            Claim::Nominal,
            shape.width(2, edge_level).map(|length| length.0),
        );
        // A top on the scan's edge is no peak, so a shift counts only where the scan reaches beyond it.
        let (nominal, farthest) = (spot.distance(spot.peak), spot.farthest(summary.peak.lower));
        let has_peak = spot.room_round(spot.peak) > 1e-6 * nominal + 1e-9;
        let guarantee = farthest
            .filter(|farthest| has_peak && *farthest < spot.room_round(inputs.lobes().beam.aim));
        if !has_peak || guarantee != farthest {
            let text = "the focal spot's peak may lie on the scan's edge or beyond it, so the focal shift has no guarantee; widen the scan round the focus";
            summary
                .warnings
                .push(Notice::warning("peak on the edge", text));
        }
        if !has_peak {
            return;
        }
        summary.set(SHIFT, Claim::Nominal, nominal);
        summary.set(SHIFT, Claim::Guarantee(Upper), guarantee);
        if let Some((reached, witness)) = spot.witness() {
            summary.set(SHIFT, Claim::Reached(Upper), reached);
            summary.set_witness(GROUP, witness);
        }
    }

    fn measure<'a>(
        &self,
        inputs: Inputs<'a>,
        summary: &'a Summary,
        _: &LobeSorters,
    ) -> Option<Measure<'a>> {
        let spot =
            Spot::new(inputs).filter(|_| summary.values.get(SHIFT, Claim::Nominal).is_some())?;
        Some(each_array(SHIFT, move |array| {
            spot.distance(spot.top_of(|direction| array.level(direction)))
        }))
    }
}
