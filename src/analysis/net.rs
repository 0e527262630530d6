//! The highest lobes of many built arrays in one region, each to 0.01 dB.
//!
//! 1. Sample the arrays together on a grid, some six times a lobe ([`crate::engine::basis`]).
//! 2. Take the best place on the region's rims.
//! 3. Rank the grid's local maxima by the parabola through their neighbours, and polish them on the
//!    array's exact pattern until the next could not matter.
//!
//! This is no proof, but every result is a level that its array does reach. What is maximised is a
//! *score*, as in [`super::search`].

use std::cell::RefCell;

use rayon::prelude::*;

use super::chart::{Place, Tile};
use super::mask::Goal;
use super::region::{Grid, Region};
use super::rim::Rim;
use super::sampled;
use crate::array::Vector;
use crate::engine::basis::{Basis, BuiltArray};
use crate::engine::{Engine, Side};
use crate::interval::{Degrees, solve};

/// A parabola may fall this far short of a narrow lobe's top.
const SHORTFALL: f64 = 1.07;
const MOST_POLISHED: usize = 300;
const MOST_PLACES: f64 = 4e6;

#[derive(Clone, Copy)]
pub struct Top {
    pub score: f64,
    pub direction: Vector,
}

pub struct Catch {
    /// The highest score in the region; none if that is empty.
    pub in_region: Option<Top>,
    /// The highest local maxima in the surroundings, from the top down.
    pub lobes: Vec<Top>,
}

/// A sample's number, its direction, and the slope there.
type OnRim = (usize, Vector, f64);

pub struct Net<'a> {
    region: &'a Region,
    /// Holds the region, in one tile.
    surroundings: Region,
    goal: Goal,
    /// How many of the highest lobes are wanted.
    lobes: usize,
    grid: Grid,
    /// The places that are sampled: their directions, their indices in the grid, and the slope there.
    directions: Vec<Vector>,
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
    /// `rate` is the design's.
    pub fn new(
        region: &'a Region,
        surroundings: Region,
        goal: Goal,
        lobes: usize,
        rate: f64,
    ) -> Self {
        let density = density(rate, surroundings.is_map());
        let grid = Grid::new(surroundings.tiles[0], density, MOST_PLACES);
        // Two places past a rim show whether a lobe's top is before it.
        let apron = 2.5
            * grid
                .spacing()
                .iter()
                .map(|side| side.radians().0)
                .fold(0.0, f64::max);
        let places = (0..grid.len()).map(|index| {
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
            rims: Rim::all(region, grid, 1.5 * density)
                .into_iter()
                .map(with_samples)
                .collect(),
            region,
            surroundings,
            goal,
            lobes,
            grid,
        }
    }

    /// How many scores each array takes.
    pub fn len(&self) -> usize {
        self.grid.len()
    }

    fn score(&self, level: f64, factor: f64) -> f64 {
        if self.goal.side == Side::Upper {
            level / factor
        } else {
            factor / level.max(1e-15)
        }
    }

    pub fn cast(&self, basis: &Basis, arrays: &[BuiltArray]) -> Vec<Catch> {
        let mut scores = vec![vec![-1f32; self.grid.len()]; arrays.len()];
        let is_plain = self.goal.side == Side::Upper
            && self.goal.slope.is_none()
            && self.indices.len() == self.grid.len();
        let take = |array: usize, start: usize, powers: &[f64]| match is_plain {
            true => scores[array][start..]
                .iter_mut()
                .zip(powers)
                .for_each(|(score, power)| *score = (*power as f32).sqrt()),
            false => (start..).zip(powers).for_each(|(at, power)| {
                scores[array][self.indices[at] as usize] =
                    self.score(power.sqrt(), self.factors[at]) as f32
            }),
        };
        // A map's folded products are so much quicker that they are worth their doubt.
        let is_exact = basis.is_nudged && !self.surroundings.is_map();
        if is_exact {
            basis.nudged_powers(
                arrays.iter().map(|array| &array.nudged),
                &self.directions,
                take,
            );
        } else {
            basis.powers(arrays, &self.directions, take);
        }
        arrays
            .iter()
            .zip(scores)
            .map(|(array, scores)| {
                self.catch(array, scores, if is_exact { 0.0 } else { array.doubt })
            })
            .collect()
    }

    /// The local maxima along the rims. Those within `share` of their rim's best are polished.
    fn on_rims(&self, level: &impl Fn(Vector) -> f64, share: f64) -> Vec<Top> {
        let on_rim = |(rim, samples): &(Rim, Vec<OnRim>)| {
            let scored = samples.iter().map(|&(index, direction, factor)| {
                (
                    index,
                    Top {
                        score: self.score(level(direction), factor),
                        direction,
                    },
                )
            });
            let scored: Vec<(usize, Top)> = scored.collect();
            let best = scored
                .iter()
                .map(|sample| sample.1.score)
                .fold(0.0, f64::max);
            let score = |sample: f64| {
                let direction = rim.at(sample);
                self.region.place_near(direction).map_or(-1.0, |place| {
                    self.score(level(direction), self.goal.factor(place, direction))
                })
            };
            let polished = |at: usize| {
                let (index, top) = scored[at];
                let is_peak = [at + 1, at + scored.len() - 1]
                    .iter()
                    .all(|next| scored[next % scored.len()].1.score <= top.score);
                if matches!(rim, Rim::Points(_)) {
                    return Some(top);
                }
                if !is_peak || top.score * SHORTFALL < share * best {
                    return None;
                }
                let (sample, score) =
                    solve::maximum(score, index as f64 - 1.0, index as f64 + 1.0, 0.02);
                Some(if score > top.score {
                    Top {
                        score,
                        direction: rim.at(sample),
                    }
                } else {
                    top
                })
            };
            (0..scored.len()).filter_map(polished).collect::<Vec<Top>>()
        };
        self.rims.iter().flat_map(on_rim).collect()
    }

    /// The grid's local maxima, from the most promising down, with where their parabolas peak in steps.
    fn candidates(&self, scores: &[f32]) -> Vec<(f64, [f64; 2])> {
        let steps = self.grid.steps;
        let stride = steps[0] + 1;
        let mut candidates = Vec::new();
        // The level of the last flat place; one stands for them all.
        let mut plateau = 0.0;
        for (row, own) in scores.chunks(stride).enumerate() {
            // All places of a pole's row are one direction, beside the whole next row.
            let is_pole =
                self.surroundings.is_map() && self.grid.place(row * stride)[1].0.abs() == 90.0;
            let next_to_pole = if row == 0 { 1 } else { row - 1 };
            let least = if is_pole {
                scores[next_to_pole * stride..][..stride]
                    .iter()
                    .copied()
                    .fold(0.0, f32::max)
            } else {
                0.0
            };
            for (column, &score) in own
                .iter()
                .enumerate()
                .take(if is_pole { 1 } else { stride })
            {
                if (own[column.saturating_sub(1)] > score)
                    | (own[(column + 1).min(steps[0])] > score)
                    && !is_pole
                    || score <= least
                {
                    continue;
                }
                let beside = |axis: usize, position: usize, stride: usize| {
                    let at = row * (steps[0] + 1) + column;
                    [
                        (position > 0).then(|| f64::from(scores[at - stride])),
                        (position < steps[axis]).then(|| f64::from(scores[at + stride])),
                    ]
                };
                let sides = [
                    if is_pole {
                        [None; 2]
                    } else {
                        beside(0, column, 1)
                    },
                    beside(1, row, stride),
                ];
                let score = f64::from(score);
                if sides
                    .as_flattened()
                    .iter()
                    .flatten()
                    .all(|other| (0.0..=score).contains(other))
                {
                    let is_flat = sides
                        .as_flattened()
                        .iter()
                        .flatten()
                        .all(|other| *other > score * (1.0 - 1e-6));
                    if is_flat && std::mem::replace(&mut plateau, score) > score * (1.0 - 1e-6) {
                        continue;
                    }
                    let [across, up] = sides.map(|sides| vertex(score, sides));
                    candidates.push((
                        score + across.1 + up.1,
                        [column as f64 + across.0, row as f64 + up.0],
                    ));
                }
            }
        }
        candidates.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        candidates
    }

    /// A full turn of azimuth has no edge, and then nor has a pole.
    fn polish(&self, level: &impl Fn(Vector) -> f64, start: [f64; 2]) -> Top {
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
        let (top, score) = sampled::polish(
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

    /// Two places of the grid can climb one lobe: across a seam, or along a ridge.
    fn are_one_lobe(&self, array: &BuiltArray, known: Top, top: Top) -> bool {
        let spacing = self
            .grid
            .spacing()
            .iter()
            .map(|side| side.radians().0)
            .fold(0.0, f64::max);
        let between = |share: f64| {
            (known.direction * share + top.direction * (1.0 - share))
                .unit()
                .map_or(0.0, |direction| array.level(direction))
        };
        // A great circle leaves a map's curved ridge a little.
        let dip = if self.surroundings.is_map() {
            0.01
        } else {
            1e-6
        };
        (known.direction - top.direction).length() < 0.1 * spacing
            || ((top.score / known.score - 1.0).abs() < 0.01
                && [0.5, 0.21].into_iter().all(|share| {
                    (-dip..0.01).contains(&(between(share) / top.score.min(known.score) - 1.0))
                }))
    }

    /// Every local maximum of an engine's upper bound in the region that scores at least about `least`.
    pub fn lobes_of_bound(&self, engine: &Engine, least: f64) -> Vec<Top> {
        let mut scores = vec![-1f32; self.grid.len()];
        for ((index, levels), factor) in self
            .indices
            .iter()
            .zip(engine.levels(&self.directions))
            .zip(&self.factors)
        {
            scores[*index as usize] = self.score(levels.upper, *factor) as f32;
        }
        let upper_bound = || {
            let worker = RefCell::new(engine.worker());
            move |direction: Vector| worker.borrow_mut().levels(direction).upper
        };
        let mut candidates = self.candidates(&scores);
        candidates.retain(|candidate| candidate.0 * SHORTFALL >= least);
        let mut tops: Vec<Top> = candidates
            .par_iter()
            .with_min_len(16)
            .map_init(upper_bound, |level, candidate| {
                self.polish(level, candidate.1)
            })
            .collect();
        tops.retain(|top| self.region.place_near(top.direction).is_some());
        tops.extend(self.on_rims(&upper_bound(), 0.0));
        tops
    }

    /// `doubt` is what the sampled levels may be off by.
    fn catch(&self, array: &BuiltArray, mut scores: Vec<f32>, doubt: f64) -> Catch {
        let level = |direction: Vector| array.level(direction);
        let mut catch = Catch {
            in_region: self
                .on_rims(&level, 1.0)
                .into_iter()
                .max_by(|a, b| a.score.total_cmp(&b.score)),
            lobes: Vec::new(),
        };
        let mut candidates = self.candidates(&scores);
        let mut doubt = doubt / self.goal.least_factor();
        let typical = candidates
            .get(self.lobes.max(1))
            .map_or(0.0, |candidate| candidate.0);
        if doubt > 0.0 && (doubt > 0.25 * typical || self.goal.side == Side::Lower) {
            for ((index, direction), factor) in
                self.indices.iter().zip(&self.directions).zip(&self.factors)
            {
                scores[*index as usize] = self.score(array.level(*direction), *factor) as f32;
            }
            (candidates, doubt) = (self.candidates(&scores), 0.0);
        }
        for (promise, start) in candidates.into_iter().take(MOST_POLISHED) {
            let in_region = catch.in_region.map_or(0.0, |top| top.score);
            let least_lobe = self.lobes.checked_sub(1).map_or(f64::MAX, |last| {
                catch.lobes.get(last).map_or(0.0, |top| top.score)
            });
            if promise * SHORTFALL + doubt < in_region.min(least_lobe) {
                break;
            }
            let top = self.polish(&level, start);
            if top.score > in_region && self.region.place_near(top.direction).is_some() {
                catch.in_region = Some(top);
            }
            if top.score > least_lobe
                && self.surroundings.admits(top.direction)
                && !catch
                    .lobes
                    .iter()
                    .any(|known| self.are_one_lobe(array, *known, top))
            {
                catch.lobes.insert(
                    catch
                        .lobes
                        .partition_point(|known| known.score >= top.score),
                    top,
                );
            }
        }
        catch
    }
}

/// Where the parabola through a top and its two neighbours peaks, and how much higher.
fn vertex(top: f64, sides: [Option<f64>; 2]) -> (f64, f64) {
    match sides {
        [Some(before), Some(after)] => {
            let offset = 0.5 * (after - before) / (2.0 * top - before - after).max(1e-300);
            (offset, 0.25 * offset * (after - before))
        }
        [None, None] => (0.0, 0.0),
        _ => (0.0, 0.05 * top),
    }
}
