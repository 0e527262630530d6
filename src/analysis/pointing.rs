//! How far errors can move the peak, or a difference beam's null.
//!
//! 1. The certified PSLL shows that no sidelobe can reach the lower bound at the peak.
//! 2. Cover the mainlobe with cells in polar coordinates. Take the outermost ones first: drop those that
//!    [`slope::rules_out`], and halve the others. The first that is too small to halve gives the bound.
//! 3. For the witness, push every term the way that tips the beam outward, find the new peak, and repeat.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::compass::Compass;
use super::lobes::Lobes;
use super::ray::{self, Ray};
use super::region::Highest;
use crate::array::beamformer::ErrorSet;
use crate::array::{Design, Vector};
use crate::engine::slope::{self, Extremum, Neighbourhood};
use crate::engine::{Engine, Model, Nominal, push};
use crate::interval::{Complex, Degrees, Interval, Radians};

/// Cells tested at a time, whatever the threads.
const BATCH: usize = 16;
/// After this many cells the outermost that is left gives the bound, which still holds.
const MOST_CELLS: usize = 100_000;
/// The nominal peak's own place is known no better.
const FINEST: Degrees = Degrees(1e-6);
const MOST_STEPS: usize = 6;

/// A cell is small enough once its sides cost this share of its distance.
pub fn tolerance(is_map: bool) -> f64 {
    if is_map { 0.008 } else { 0.001 }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Pointing {
    pub most: Degrees,
    pub reached: Degrees,
    /// Where the witness points.
    pub direction: Vector,
    pub is_map: bool,
    /// Whether the PSLL that it rests on is.
    pub certified: bool,
}

/// Why a job has no pointing error.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Unbounded {
    /// The scan is a cut that misses the beam.
    OffCut,
    OtherLobe,
}

#[derive(Clone, Copy)]
struct Cell {
    out: Interval<Degrees>,
    heading: Interval<Degrees>,
}

struct Search<'a> {
    /// Of independent elements.
    model: Model,
    centroid: Vector,
    lobes: &'a Lobes,
    compass: &'a Compass<'a>,
    sought: Extremum,
}

impl Search<'_> {
    /// About how fast the terms turn against each other along a vector.
    fn rate_along(&self, vector: Vector) -> f64 {
        let design = &self.model.design;
        let turns = design
            .geometry
            .positions()
            .zip(&design.weights)
            .map(|(at, weight)| (weight * (at - self.centroid).dot(vector)).abs());
        design.wavenumber() * turns.sum::<f64>() + 0.3 * vector.length()
    }

    /// A slope moves a peak farthest across a fan beam, where the pattern curves least. So the slope that
    /// moves it outward lies along the inverse of that curvature times `outward`. At the scan's edge a
    /// peak need not be level, and only the way straight back to the beam is known to stay inside.
    fn telling_way(&self, around: &Neighbourhood) -> Vector {
        let across = around.middle.cross(around.outward);
        let corners = [around.outward, -around.outward, across, -across]
            .map(|way| around.middle + way * (1.5 * around.radius.0));
        if !self.compass.is_map()
            || !corners
                .iter()
                .all(|corner| self.lobes.beam.in_scan(*corner))
        {
            return around.outward;
        }
        let design = &self.model.design;
        let moment = |way: Vector| {
            let arms = design
                .geometry
                .positions()
                .map(|at| (at - self.centroid) * design.wavenumber());
            arms.zip(&design.weights)
                .map(|(arm, weight)| weight.abs() * arm.dot(across) * arm.dot(way))
                .sum::<f64>()
        };
        (around.outward * (moment(across) + design.pattern.rate().powi(2) + 1e-3)
            - across * moment(around.outward))
        .unit()
        .unwrap_or(around.outward)
    }

    /// Nothing if the cell is ruled out, itself if it is too small to halve, and otherwise its halves.
    fn refine(&self, cell: Cell) -> Vec<Cell> {
        let around = self.compass.neighbourhood(cell.out, cell.heading);
        let is_outside = self.compass.lobes.is_none()
            && self
                .lobes
                .sidelobes
                .patch
                .angle_to(around.middle, self.lobes.sidelobes.chart.broadside())
                .0
                > around.radius.0 + 1e-9;
        if is_outside
            || slope::rules_out(
                &self.model,
                self.centroid,
                &Neighbourhood {
                    outward: self.telling_way(&around),
                    ..around
                },
                self.sought,
            )
        {
            return Vec::new();
        }
        let deep = cell.out.width();
        let wide =
            Radians(self.rate_along(around.arms[1]) / self.rate_along(around.outward)).degrees();
        let enough = cell.out.hi() * tolerance(self.compass.is_map());
        match () {
            () if cell.out.hi() < FINEST || (deep < enough && wide < enough) => vec![cell],
            () if deep > wide => cell.out.halves().map(|out| Cell { out, ..cell }).to_vec(),
            () => cell
                .heading
                .halves()
                .map(|heading| Cell { heading, ..cell })
                .to_vec(),
        }
    }

    /// The outermost cell that is not ruled out.
    fn outermost(&self) -> Option<Cell> {
        let cell = |out: Degrees, heading: Interval<Degrees>| Cell {
            out: Interval::new(Degrees(0.0), out),
            heading,
        };
        let extents = self.compass.lobes.unwrap_or([self.lobes.extent; 2]);
        let mut cells: Vec<Cell> = match self.compass.is_map() {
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
        for _ in 0..MOST_CELLS / BATCH {
            let batch = cells.split_off(cells.len().saturating_sub(BATCH));
            let refined: Vec<Vec<Cell>> = batch
                .par_iter()
                .with_min_len(256 / self.model.design.len() + 1)
                .map(|cell| self.refine(*cell))
                .collect();
            if let [last] = refined.last()?[..] {
                return Some(last);
            }
            cells.extend(refined.into_iter().flatten());
            cells.sort_by(|a, b| a.out.hi().0.total_cmp(&b.out.hi().0));
        }
        cells.pop()
    }
}

/// The gradient of `Re(conj(B) B')` by each term.
fn pulls(built: &Design, direction: Vector, outward: Vector) -> Vec<Complex> {
    let centroid = built.centroid();
    let factor = |(index, position): (usize, Vector)| {
        let (value, slope) = slope::response_and_slope(built, index, direction, outward);
        slope * value.conj() / value.norm_sqr().max(1e-300)
            + Complex::I * built.wavenumber() * (position - centroid).dot(outward)
    };
    let factors: Vec<Complex> = built.geometry.positions().enumerate().map(factor).collect();
    let beam = built.sum(direction);
    let slope: Complex = factors
        .iter()
        .enumerate()
        .map(|(index, factor)| factor * built.term(index, direction))
        .sum();
    factors
        .iter()
        .map(|factor| beam * factor.conj() + slope)
        .collect()
}

/// The best of the steps that start toward a heading, and where it points.
fn witness(model: &Model, search: &Search, heading: Degrees) -> ((Degrees, Degrees), ErrorSet) {
    let compass = search.compass;
    let mut built = model.design.clone();
    let mut place = (Degrees(0.0), heading);
    let mut best = ErrorSet::default();
    for step in 0..MOST_STEPS {
        let direction = compass.direction(place.0, place.1);
        let mut pulls = pulls(
            &built,
            direction,
            search.telling_way(
                &compass.neighbourhood(Interval::point(place.0), Interval::point(place.1)),
            ),
        );
        pulls
            .iter_mut()
            .filter(|_| compass.lobes.is_some())
            .for_each(|pull| *pull = -*pull);
        let errors = push::farthest_along(model, direction, &pulls);
        built = errors.built(&model.design);
        let pattern = Nominal::new(&built);
        let found = compass.locate(|direction| pattern.level(direction));
        if step > 0 && found.0 <= place.0 * (1.0 + 1e-5) {
            break;
        }
        (place, best) = (found, errors);
    }
    (place, best)
}

impl Pointing {
    /// With the errors that give `reached`. `worst` is the highest upper bound among these `lobes`.
    pub fn new(
        engine: &Engine,
        lobes: &Lobes,
        worst: Option<Highest>,
    ) -> Result<(Self, ErrorSet), Unbounded> {
        if !lobes.beam.is_on_cut && !lobes.is_map {
            return Err(Unbounded::OffCut);
        }
        let compass = Compass::new(&lobes.beam, engine.nominal());
        let origin = compass.origin();
        let levels = engine.worker().levels(origin);
        let sought = match compass.lobes {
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
        let design = &engine.model.design;
        let search = Search {
            model: engine.model.unshared(),
            centroid: design.centroid(),
            lobes,
            compass: &compass,
            sought,
        };
        let cell = search.outermost().unwrap_or(Cell {
            out: Interval::default(),
            heading: Interval::default(),
        });
        let heading = cell.heading.mid();
        let most = compass.angle((cell.out.hi(), heading)) + FINEST;
        let has_left = match compass.lobes {
            Some(tops) => cell.out.hi() >= tops[usize::from(heading.0 > 90.0)] * 0.99,
            None => {
                let ray = Ray::great(
                    engine.nominal(),
                    origin,
                    compass.outward(Degrees(0.0), heading),
                    ray::step_for(design.rate()),
                );
                cell.out.hi().0 >= 179.0
                    || ray
                        .next_minimum(ray.step)
                        .is_some_and(|end| end < most && end > ray.step * 3.0)
            }
        };
        if has_left {
            return Err(Unbounded::OtherLobe);
        }
        let [first, second] =
            [0.0, 180.0].map(|turn| witness(&engine.model, &search, heading + Degrees(turn)));
        let (place, errors) = if first.0.0 >= second.0.0 {
            first
        } else {
            second
        };
        let pointing = Self {
            most,
            reached: compass.angle(place),
            direction: compass.direction(place.0, place.1),
            is_map: compass.is_map(),
            certified: compass.lobes.is_some() || worst.is_none_or(|worst| worst.certified),
        };
        Ok((pointing, errors))
    }
}
