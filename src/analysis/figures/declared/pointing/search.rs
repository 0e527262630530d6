//! How far errors can move the peak, or a difference beam's null.
//!
//! 1. The certified PSLL shows that no sidelobe can reach the lower bound at the peak.
//! 2. Cover the mainlobe with cells in polar coordinates. Take the outermost ones first: drop those that
//!    [`StationaryTest::rules_out`], and halve the others. The first that is too small to halve gives the bound.
//! 3. Where the beam squints, do the same for the cells that are farthest from the steering direction.
//! 4. For the witness, push every term the way that tips the beam outward, find the new peak, and repeat.

use std::collections::BTreeMap;

use crate::analysis::checkpoint_store::Stage;
use crate::analysis::search::directions::coordinates::AngularRange;
use crate::analysis::search::directions::region::Highest;
use crate::analysis::search::mainlobe::beam_coordinates::BeamCoordinates;
use crate::analysis::search::mainlobe::radial_cut::{self, RadialCut};
use crate::analysis::search::mainlobe::sidelobe_region::Lobes;
use crate::array::system::SystemErrors;
use crate::array::{Design, Vector};
use crate::engine::between_samples::stationary_points::{Extremum, Neighbourhood};
use crate::engine::system::stationary::StationaryTest;
use crate::engine::{Engine, SystemEngine};
use crate::interval::Interval;
use crate::math::parallel;
use crate::math::{Degrees, Radians};
use crate::pattern::{Nominal, SystemPattern};

/// Cells tested at a time, whatever the threads.
const BATCH: usize = 16;
/// A thread takes cells with at least this many elements in all.
const ELEMENTS_FOR_A_THREAD: usize = 48;
/// The progress bar shows a search as half done after this many batches.
const USUAL_BATCHES: usize = 100;
/// After this many cells the outermost that is left gives the bound, which still holds.
const MOST_CELLS: usize = 100_000;

/// The nominal peak's own place is known no better.
const FINEST: Degrees = Degrees(1e-6);
/// The witness's ascent has nearly always stopped gaining by then.
const MOST_STEPS: usize = 6;

/// A null that gets this share of the way to a lobe's top may have swapped places with another null.
const NEAR_LOBE_TOP: f64 = 0.99;

/// A cell is small enough once its sides cost this share of its distance.
pub fn tolerance(is_map: bool) -> f64 {
    if is_map { 0.008 } else { 0.001 }
}

#[derive(Clone, Copy, Debug)]
pub struct PointingErrors {
    pub most: Degrees,
    pub reached: Degrees,
    /// The same two, counted from the steering direction: the angle error.
    pub most_from_steering: Degrees,
    pub reached_from_steering: Degrees,
    /// Where the witness points.
    pub direction: Vector,
    pub is_map: bool,
    /// False if the search ran out of cells. Its bound then holds, but may be loose.
    pub has_converged: bool,
}

/// Why a job has no pointing error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unbounded {
    /// The scan is a cut that misses the beam.
    OffCut,
    OtherLobe,
    /// The peak could leave the scan, for where the element's pattern is not known or across a flat array's plane.
    LeavesScan,
}

#[derive(Clone, Copy)]
struct PolarCell {
    out: Interval<Degrees>,
    heading: Interval<Degrees>,
}

struct PointingSearch<'a> {
    engine: &'a SystemEngine,
    test: StationaryTest<'a>,
    /// For each way in the middle of the band, its design and that design's centroid.
    ways: Vec<(&'a Design, Vector)>,
    lobes: &'a Lobes,
    beam_coordinates: &'a BeamCoordinates<'a>,
    stage: &'a Stage<'a>,
}

impl PointingSearch<'_> {
    /// Each element's weight, and its arm from the centroid in radians of phase.
    fn arms(&self) -> impl Iterator<Item = (f64, Vector)> {
        self.ways.iter().flat_map(|(design, centroid)| {
            design
                .weights
                .iter()
                .zip(design.geometry.positions())
                .map(|(weight, at)| (weight.abs(), (at - *centroid) * design.wavenumber()))
        })
    }

    /// About how fast the terms turn against each other along a vector.
    fn rate_along(&self, vector: Vector) -> f64 {
        self.arms()
            .map(|(weight, arm)| weight * arm.dot(vector).abs())
            .sum::<f64>()
            + 0.3 * vector.length()
    }

    /// A slope moves a peak farthest across a fan beam, where the pattern curves least. So the slope that
    /// moves it outward lies along the inverse of that curvature times `outward`. At the scan's edge a
    /// peak need not be level, and only the way straight back to the beam is known to stay inside.
    fn telling_way(&self, around: &Neighbourhood) -> Vector {
        let across = around.middle.cross(around.outward);
        let corners = [around.outward, -around.outward, across, -across]
            .map(|way| around.middle + way * (1.5 * around.radius.0));
        if !self.beam_coordinates.is_map()
            || !corners
                .iter()
                .all(|corner| self.beam_coordinates.holds(*corner))
        {
            return around.outward;
        }
        let moment = |way: Vector| {
            self.arms()
                .map(|(weight, arm)| weight * arm.dot(across) * arm.dot(way))
                .sum::<f64>()
        };
        let of_elements: f64 = self
            .ways
            .iter()
            .map(|(design, _)| design.pattern.rate().powi(2))
            .sum();
        (around.outward * (moment(across) + of_elements + 1e-3) - across * moment(around.outward))
            .unit()
            .unwrap_or(around.outward)
    }

    /// Nothing if the cell is ruled out, itself if it is too small to halve, and otherwise its halves.
    fn refine(&self, cell: PolarCell) -> Vec<PolarCell> {
        // Drop the cell if it lies outside the domain, or if no permitted pattern can be level in it.
        let around = self.beam_coordinates.neighbourhood(cell.out, cell.heading);
        let is_outside = self.beam_coordinates.lobes.is_none()
            && self
                .beam_coordinates
                .domain
                .angle_to(
                    around.middle,
                    self.lobes.sidelobes.coordinate_system.broadside(),
                )
                .0
                > around.radius.0 + 1e-9;
        let tested = Neighbourhood {
            outward: self.telling_way(&around),
            ..around
        };
        if is_outside || self.test.rules_out(&tested) {
            return Vec::new();
        }

        // Otherwise halve the side along which the pattern changes most.
        let deep = cell.out.width();
        let wide =
            Radians(self.rate_along(around.arms[1]) / self.rate_along(around.outward)).degrees();
        let enough = cell.out.hi() * tolerance(self.beam_coordinates.is_map());
        match () {
            () if cell.out.hi() < FINEST || (deep < enough && wide < enough) => vec![cell],
            () if deep > wide => cell
                .out
                .halves()
                .map(|out| PolarCell { out, ..cell })
                .to_vec(),
            () => cell
                .heading
                .halves()
                .map(|heading| PolarCell { heading, ..cell })
                .to_vec(),
        }
    }

    /// No direction of the cell is farther from this one.
    fn farthest_from(&self, direction: Vector, cell: PolarCell) -> Degrees {
        let around = self.beam_coordinates.neighbourhood(cell.out, cell.heading);
        (direction.angle_to(around.middle) + around.radius).degrees()
    }

    /// Whether a peak that is up to this far out could be cut off by the edge of the scan.
    fn could_leave_scan(&self, out: Degrees) -> bool {
        let own_side = self.beam_coordinates.beam.own_side(self.engine.nominal());
        let headings = (0..360).step_by(if self.beam_coordinates.is_map() {
            5
        } else {
            180
        });
        let mut around = headings.map(|heading| {
            self.beam_coordinates
                .direction(out, Degrees(f64::from(heading)))
        });
        let broadside = self.engine.nominal().receiver().geometry.broadside;
        around.any(|direction| match own_side.holds(direction, broadside) {
            true => !self.beam_coordinates.holds(direction),
            false => self.may_lack_mirror_image() && !self.scan_ends_on_edge(own_side, direction),
        })
    }

    /// Shifts and tilts can move a flat array's peak across its plane, and leave no image of that peak behind.
    fn may_lack_mirror_image(&self) -> bool {
        self.engine
            .engines
            .middle()
            .sides
            .iter()
            .any(|Engine { model, .. }| {
                let is_directive = !model.design.pattern.is_omni();
                model
                    .tolerances
                    .unshared(&model.design.geometry)
                    .iter()
                    .any(|limits| {
                        limits.largest_shift().0 > 0.0 || (is_directive && limits.tilt.0 > 0.0)
                    })
            })
    }

    /// Whether the scan reaches the edge of `side` that a direction lies beyond. The study has then chosen that side.
    fn scan_ends_on_edge(&self, side: AngularRange, direction: Vector) -> bool {
        let (scan, bearing) = (
            self.beam_coordinates.beam.angular_range,
            self.engine
                .nominal()
                .receiver()
                .geometry
                .broadside
                .bearing(direction),
        );
        let reaches = |side: Interval<Degrees>, scanned: Interval<Degrees>, angle: Degrees| {
            side.contains(angle) || scanned.contains(side.clamp(angle))
        };
        reaches(
            side.azimuth,
            scan.azimuth,
            side.azimuth.nearest_turn(bearing.azimuth),
        ) && reaches(side.elevation, scan.elevation, bearing.elevation)
    }

    /// Whether a peak in this cell, which is at most `most` from the nominal peak, could belong to another lobe.
    fn has_left_lobe(&self, nominal: &SystemPattern, cell: PolarCell, most: Degrees) -> bool {
        let heading = cell.heading.mid();
        if let Some(tops) = self.beam_coordinates.lobes {
            return cell.out.hi() >= tops[usize::from(heading.0 > 90.0)] * NEAR_LOBE_TOP;
        }
        let outward = self.beam_coordinates.outward(Degrees(0.0), heading);
        let cut = RadialCut::great(
            nominal,
            self.beam_coordinates.origin(),
            outward,
            radial_cut::step_for(nominal.rate()),
        );
        cell.out.hi().0 >= 179.0
            || cut
                .next_minimum(cut.step)
                .is_some_and(|end| end < most && end > cut.step * 3.0)
    }

    /// The cell that is farthest by this measure and is not ruled out, and whether it is too small to halve.
    fn outermost(&self, distance: impl Fn(PolarCell) -> Degrees) -> Option<(PolarCell, bool)> {
        // Start from eight sectors of a map, or from both sides of a cut.
        let cell = |out: Degrees, heading: Interval<Degrees>| PolarCell {
            out: Interval::new(Degrees(0.0), out),
            heading,
        };
        let extents = self
            .beam_coordinates
            .lobes
            .unwrap_or([self.lobes.extent; 2]);
        let cells: Vec<PolarCell> = match self.beam_coordinates.is_map() {
            true => (0..8)
                .map(|eighth| {
                    cell(
                        extents[0],
                        Interval::around(Degrees(45.0 * f64::from(eighth)), Degrees(22.5)),
                    )
                })
                .collect(),
            false => [0.0, 180.0]
                .into_iter()
                .zip(extents)
                .map(|(heading, out)| cell(out, Interval::point(Degrees(heading))))
                .collect(),
        };

        // Refine the farthest cells first, so that the first one that cannot be halved is the answer.
        // A cell's key is its distance, whose bits are ordered as the distances are, and then its serial number.
        let mut serial = 0;
        let mut keyed = |cell: PolarCell| {
            serial += 1;
            ((distance(cell).0.to_bits(), serial), cell)
        };
        let mut open: BTreeMap<(u64, usize), PolarCell> =
            cells.into_iter().map(&mut keyed).collect();
        for batches in 0..MOST_CELLS / BATCH {
            self.stage
                .reach(batches as f64 / (batches + USUAL_BATCHES) as f64);
            let batch: Vec<PolarCell> =
                (0..BATCH).map_while(|_| Some(open.pop_last()?.1)).collect();
            let least = ELEMENTS_FOR_A_THREAD / self.engine.nominal().elements() + 1;
            let refined = parallel::map(&batch, least, |cell| self.refine(*cell));
            if let [farthest] = refined.first()?[..] {
                return Some((farthest, true));
            }
            open.extend(refined.into_iter().flatten().map(&mut keyed));
        }
        Some((open.pop_last()?.1, false))
    }
}

/// Permitted errors, and where they put the peak.
struct PointingWitness {
    out: Degrees,
    heading: Degrees,
    errors: SystemErrors,
}

/// The best of the steps that start toward a heading.
fn witness(search: &PointingSearch, heading: Degrees) -> PointingWitness {
    let (engine, beam_coordinates) = (search.engine, search.beam_coordinates);
    let located = |errors: SystemErrors| {
        let pattern = engine.nominal().built(&errors).map(Nominal::new);
        let (out, heading) = beam_coordinates.locate(|direction| pattern.level(direction));
        PointingWitness {
            out,
            heading,
            errors,
        }
    };
    let mut best = PointingWitness {
        out: Degrees(0.0),
        heading,
        errors: engine.no_errors(),
    };
    for step in 0..MOST_STEPS {
        // Push each term the way that steepens the slope outward, or for a null inward.
        let direction = beam_coordinates.direction(best.out, best.heading);
        let way = search.telling_way(
            &beam_coordinates
                .neighbourhood(Interval::point(best.out), Interval::point(best.heading)),
        );
        let sign = if beam_coordinates.lobes.is_some() {
            -1.0
        } else {
            1.0
        };
        let pushed = engine.steepened(&best.errors, direction, way, sign);

        // A tilt also moves the element's own beam, which no term's value shows. So try all tilted that way too.
        let tilted = engine.tilted_toward(&pushed, way).map(located);
        let pushed = located(pushed);
        let found = tilted
            .filter(|tilted| tilted.out > pushed.out)
            .unwrap_or(pushed);
        if step > 0 && found.out <= best.out * (1.0 + 1e-5) {
            break;
        }
        best = found;
    }
    best
}

impl PointingErrors {
    /// With the errors that give `reached`. `worst` is the highest upper bound among these `lobes`.
    pub fn new(
        engine: &SystemEngine,
        lobes: &Lobes,
        worst: Option<Highest>,
        stage: &Stage,
    ) -> Result<(Self, SystemErrors), Unbounded> {
        if !lobes.beam.is_on_cut && !lobes.is_map {
            return Err(Unbounded::OffCut);
        }

        // Every built array's peak is at least as high as the lower bound here, and its null at most as the upper.
        let beam_coordinates = BeamCoordinates::new(&lobes.beam, engine.nominal());
        let origin = beam_coordinates.origin();
        let levels = engine.levels_toward(origin);
        let sought = match beam_coordinates.lobes {
            Some(_) => Extremum::Null {
                at_most: levels.upper,
            },
            None if levels.lower <= worst.map_or(0.0, |worst| worst.level) => {
                return Err(Unbounded::OtherLobe);
            }
            None => Extremum::Peak {
                at_least: levels.lower,
            },
        };
        let search = PointingSearch {
            engine,
            test: StationaryTest::new(engine, sought, origin),
            ways: engine
                .nominal()
                .middle()
                .each_way()
                .map(|side| (side.design(), side.design().centroid()))
                .collect(),
            lobes,
            beam_coordinates: &beam_coordinates,
            stage,
        };

        // Find the outermost place where the peak can be. Every built array has a peak somewhere,
        // so if no cell is left, that peak is not in the domain.
        let (cell, has_converged) = search
            .outermost(|cell| cell.out.hi())
            .ok_or(Unbounded::LeavesScan)?;
        let heading = cell.heading.mid();
        let most = beam_coordinates.angle((cell.out.hi(), heading)) + FINEST;
        if search.has_left_lobe(engine.nominal(), cell, most) {
            return Err(Unbounded::OtherLobe);
        }
        if !beam_coordinates.holds(origin) || search.could_leave_scan(cell.out.hi() + FINEST) {
            return Err(Unbounded::LeavesScan);
        }

        // The squint and the pointing error add at most. Where the squint matters, they may not point the same way.
        let aim = lobes.beam.aim;
        let squint = origin.angle_to(aim).degrees();
        let farthest = (squint > most * tolerance(beam_coordinates.is_map()))
            .then(|| search.outermost(|cell| search.farthest_from(aim, cell)))
            .flatten()
            .map(|(cell, _)| cell);
        let most_from_steering = farthest
            .map_or(f64::MAX, |cell| {
                (search.farthest_from(aim, cell) + FINEST).0
            })
            .min((squint + most).0);

        // Look for witnesses toward the outermost cells, and the opposite way.
        let headings = [heading, heading + Degrees(180.0)].into_iter().chain(
            farthest
                .filter(|_| beam_coordinates.is_map())
                .map(|cell| cell.heading.mid()),
        );
        let witnesses: Vec<PointingWitness> =
            headings.map(|heading| witness(&search, heading)).collect();
        let direction =
            |witness: &PointingWitness| beam_coordinates.direction(witness.out, witness.heading);
        let from_steering = witnesses
            .iter()
            .map(|witness| direction(witness).angle_to(aim).degrees().0)
            .fold(0.0, f64::max);
        let best = witnesses
            .into_iter()
            .reduce(|best, other| if other.out > best.out { other } else { best })
            .ok_or(Unbounded::OtherLobe)?;
        let pointing = Self {
            most,
            reached: beam_coordinates.angle((best.out, best.heading)),
            most_from_steering: Degrees(most_from_steering),
            reached_from_steering: Degrees(from_steering),
            direction: direction(&best),
            is_map: beam_coordinates.is_map(),
            has_converged,
        };
        Ok((pointing, best.errors))
    }
}
