//! Places that find every lobe of a pattern in one region: a grid of some six a lobe, and samples along
//! the region's rims. A local maximum among them is then polished on the exact pattern.
//!
//! This is no proof. What is maximised is a *score*, as in [`crate::analysis::certify::branch_and_bound`].

use std::cell::RefCell;

use rayon::prelude::*;

use super::boundary_samples::Rim;
use super::local_maxima::Peaks;
use super::single_pattern;
use crate::analysis::directions::coordinates::{Place, Tile};
use crate::analysis::directions::region::{Grid, Region};
use crate::analysis::requirements::mask::Goal;
use crate::array::{Design, Vector};

use crate::engine::{Engine, Side};
use crate::math::{Degrees, solve};

/// A parabola may fall this far short of a narrow lobe's top.
pub const SHORTFALL: f64 = 1.07;
const MOST_PLACES: f64 = 4e6;

#[derive(Clone, Copy)]
pub struct Top {
    pub score: f64,
    pub direction: Vector,
}

/// A sample's number, its direction, and the slope there.
type OnRim = (usize, Vector, f64);

pub struct Net<'a> {
    pub region: &'a Region,
    /// Holds the region, in one tile.
    pub surroundings: Region,
    pub goal: Goal,
    /// How many of the highest lobes are wanted.
    pub lobes: usize,
    pub grid: Grid,
    /// The places that are sampled: their directions, their indices in the grid, and the slope there.
    pub directions: Vec<Vector>,
    indices: Vec<u32>,
    factors: Vec<f64>,
    /// Each with those of its samples that are in the region.
    rims: Vec<(Rim, Vec<OnRim>)>,
}

/// Samples a radian.
fn density(rate: f64, is_map: bool) -> f64 {
    if is_map {
        (1.2 * rate).max(15.0)
    } else {
        (2.0 * rate).max(60.0)
    }
}

impl<'a> Net<'a> {
    pub fn new(
        region: &'a Region,
        surroundings: Region,
        goal: Goal,
        lobes: usize,
        design: &Design,
    ) -> Self {
        let density = region
            .chart
            .rates(design)
            .map(|rate| density(rate, surroundings.is_map()));
        let grid = Grid::new(surroundings.tiles[0], density, MOST_PLACES);
        // Two places past a rim show whether a lobe's top is before it.
        let apron = 2.5
            * grid
                .spacing()
                .iter()
                .map(|side| side.radians().0)
                .fold(0.0, f64::max);
        let places = (0..grid.len())
            .into_par_iter()
            .with_min_len(4096)
            .map(|index| {
                (
                    index,
                    grid.place(index),
                    region.chart.direction(grid.place(index)),
                )
            });
        let places: Vec<(usize, Place, Vector)> = places
            .filter(|place| lobes > 0 || region.room(place.2) > -apron)
            .collect();
        let with_samples = |rim: Rim| {
            let sample = |index: usize| {
                let direction = rim.at(index as f64);
                Some((
                    index,
                    direction,
                    goal.factor(region.place_near(direction)?, direction),
                ))
            };
            let samples = (0..rim.samples()).filter_map(sample).collect();
            (rim, samples)
        };
        Self {
            directions: places.iter().map(|place| place.2).collect(),
            indices: places.iter().map(|place| place.0 as u32).collect(),
            factors: places
                .iter()
                .map(|place| goal.factor(place.1, place.2))
                .collect(),
            rims: Rim::all(region, grid, 1.5 * density[1])
                .into_iter()
                .chain(Rim::round_tiles(region, density))
                .map(with_samples)
                .collect(),
            region,
            surroundings,
            goal,
            lobes,
            grid,
        }
    }

    fn score(&self, level: f64, factor: f64) -> f64 {
        if self.goal.side == Side::Upper {
            level / factor
        } else {
            factor / level.max(1e-15)
        }
    }

    /// Enters the squared levels of a run of the `directions` into the grid's `scores`.
    pub fn enter(&self, scores: &mut [f32], start: usize, powers: &[f64]) {
        // The usual case, in a form that the compiler can vectorise.
        if self.goal.side == Side::Upper
            && self.goal.slope.is_none()
            && self.indices.len() == scores.len()
        {
            for (score, power) in scores[start..].iter_mut().zip(powers) {
                *score = (*power as f32).sqrt();
            }
            return;
        }
        for (at, power) in (start..).zip(powers) {
            scores[self.indices[at] as usize] = self.score(power.sqrt(), self.factors[at]) as f32;
        }
    }

    pub fn peaks<'b>(&self, scores: &'b [f32]) -> Peaks<'b> {
        Peaks::new(self.grid, self.surroundings.is_map(), scores)
    }

    fn rim_samples(&self) -> impl Iterator<Item = &OnRim> {
        self.rims.iter().flat_map(|rim| &rim.1)
    }

    pub fn rim_directions(&self) -> Vec<Vector> {
        self.rim_samples().map(|sample| sample.1).collect()
    }

    /// From the levels in the [`Self::rim_directions`].
    pub fn rim_scores(&self, levels: &[f64]) -> Vec<f64> {
        levels
            .iter()
            .zip(self.rim_samples())
            .map(|(level, sample)| self.score(*level, sample.2))
            .collect()
    }

    /// The polished local maxima along the rims that could reach `least`, from the [`Self::rim_scores`].
    pub fn tops_on_rims(
        &self,
        level: &impl Fn(Vector) -> f64,
        mut scores: &[f64],
        least: f64,
    ) -> Vec<Top> {
        let mut tops = Vec::new();
        for (rim, samples) in &self.rims {
            let own;
            (own, scores) = scores.split_at(samples.len());
            let along = |sample: f64| {
                let direction = rim.at(sample);
                self.region.place_near(direction).map_or(-1.0, |place| {
                    self.score(level(direction), self.goal.factor(place, direction))
                })
            };
            for (at, (&(index, direction, _), &score)) in samples.iter().zip(own).enumerate() {
                if score * SHORTFALL < least {
                    continue;
                }
                let top = Top { score, direction };
                if matches!(rim, Rim::Points(_)) {
                    tops.push(top);
                } else if [at + 1, at + own.len() - 1]
                    .iter()
                    .all(|next| own[next % own.len()] <= score)
                {
                    let (sample, score) =
                        solve::maximum(along, index as f64 - 1.0, index as f64 + 1.0, 0.02);
                    let direction = rim.at(sample);
                    tops.push(if score > top.score {
                        Top { score, direction }
                    } else {
                        top
                    });
                }
            }
        }
        tops
    }

    /// A full turn of azimuth has no edge, and then nor has a pole.
    pub fn polish(&self, level: &impl Fn(Vector) -> f64, start: [f64; 2]) -> Top {
        let tile: Tile = self.grid.tile;
        let spacing = self.grid.spacing();
        let wraps = tile[0].width().0 >= 360.0;
        let place = |at: [f64; 2]| [0, 1].map(|axis| tile[axis].lo() + spacing[axis] * at[axis]);
        let inside = |place: Place| {
            let is_free =
                |axis: usize| wraps && (axis == 0 || tile[1].clamp(place[1]).0.abs() == 90.0);
            [0, 1].map(|axis| {
                if is_free(axis) {
                    place[axis]
                } else {
                    tile[axis].clamp(place[axis])
                }
            })
        };
        let score = |at: [f64; 2]| {
            let place = inside(place(at));
            let direction = self.region.chart.direction(place);
            self.score(level(direction), self.goal.factor(place, direction))
        };
        let (top, score) = single_pattern::polish(
            score,
            |at| inside(place(at)) == place(at),
            start,
            spacing.map(|side| side > Degrees(0.0)),
        );
        Top {
            score,
            direction: self.region.chart.direction(inside(place(top))),
        }
    }

    /// Every local maximum of an engine's upper bound in the region that scores at least about `least`.
    pub fn lobes_of_bound(&self, engine: &Engine, least: f64) -> Vec<Top> {
        let uppers = |directions: &[Vector]| {
            engine
                .levels(directions)
                .into_iter()
                .map(|levels| levels.upper)
        };
        let mut scores = vec![-1f32; self.grid.len()];
        let powers: Vec<f64> = uppers(&self.directions)
            .map(|upper| upper * upper)
            .collect();
        self.enter(&mut scores, 0, &powers);
        let upper_bound = || {
            let worker = RefCell::new(engine.worker());
            move |direction: Vector| worker.borrow_mut().levels(direction).upper
        };
        let peaks: Vec<_> = self
            .peaks(&scores)
            .take_while(|peak| peak.promise * SHORTFALL >= least)
            .collect();
        let mut tops: Vec<Top> = peaks
            .par_iter()
            .with_min_len(16)
            .map_init(upper_bound, |level, peak| self.polish(level, peak.position))
            .collect();
        tops.retain(|top| self.region.place_near(top.direction).is_some());
        let on_rims = self.rim_scores(&uppers(&self.rim_directions()).collect::<Vec<_>>());
        tops.extend(self.tops_on_rims(&upper_bound(), &on_rims, 0.0));
        tops
    }
}
