//! The highest lobes of many built arrays in one region, each to 0.01 dB.
//!
//! 1. Sample the arrays together on a [`SampleGrid`], by matrix products.
//! 2. Polish the grid's local maxima on each array's exact pattern, from the most promising down, until
//!    the next could not matter.
//! 3. Do the same along the region's boundaries.
//!
//! This is no proof, but every result is a level that its array does reach.

use rayon::prelude::*;

use super::sample_grid::{LocalMaximum, SHORTFALL, SampleGrid};
use crate::array::{Design, Vector};
use crate::engine::Side;
use crate::pattern::batch::BatchPattern;
use crate::pattern::builder::ArrayBuilder;
use crate::pattern::built_array::BuiltArray;

const MOST_POLISHED: usize = 300;

pub struct Peaks {
    /// The highest score in the region; none if that is empty.
    pub in_region: Option<LocalMaximum>,
    /// The highest local maxima in the surroundings, from the top down.
    pub lobes: Vec<LocalMaximum>,
}

/// A sample grid that is ready for the built arrays of one design.
pub struct PeakFinder<'a> {
    sample_grid: SampleGrid<'a>,
    on_grid: BatchPattern<'a>,
    on_boundary_curves: BatchPattern<'a>,
}

impl<'a> PeakFinder<'a> {
    pub fn new(sample_grid: SampleGrid<'a>, design: &'a Design) -> Self {
        Self {
            on_grid: BatchPattern::new(design, sample_grid.directions.clone()),
            on_boundary_curves: BatchPattern::new(design, sample_grid.boundary_curve_directions()),
            sample_grid,
        }
    }

    /// How many scores each array takes.
    pub fn len(&self) -> usize {
        self.sample_grid.grid.len()
    }

    pub fn cast(&self, builder: &ArrayBuilder, arrays: &[BuiltArray]) -> Vec<Peaks> {
        let points = self.len();
        let mut scores = vec![-1f32; points * arrays.len()];
        let take = |array: usize, start: usize, powers: &[f64]| {
            self.sample_grid
                .enter(&mut scores[array * points..][..points], start, powers)
        };
        // A map's folded products are so much quicker that they are worth their error allowance.
        let is_exact = builder.is_perturbed && !self.sample_grid.surroundings.is_map();
        if is_exact {
            builder.exact_powers(arrays, &self.on_grid, take);
        } else {
            self.on_grid.powers(arrays, take);
        }
        let mut on_boundary_curves = vec![Vec::new(); arrays.len()];
        builder.exact_powers(arrays, &self.on_boundary_curves, |array, _, powers| {
            on_boundary_curves[array].extend(powers.iter().map(|power| power.sqrt()))
        });
        let sampled = scores.par_chunks_mut(points).zip(&on_boundary_curves);
        let catch =
            |(array, (scores, on_boundary_curves)): (&BuiltArray, (&mut [f32], &Vec<f64>))| {
                self.catch(
                    array,
                    scores,
                    if is_exact { 0.0 } else { array.error_allowance },
                    on_boundary_curves,
                )
            };
        // Threads that have run out of batches can help with this one.
        arrays
            .par_iter()
            .zip(sampled)
            .with_min_len(1 + 20_000 / points)
            .map(catch)
            .collect()
    }

    /// Two points of the grid can climb one lobe: across a seam, or along a ridge.
    pub fn are_one_lobe(&self, array: &BuiltArray, known: LocalMaximum, top: LocalMaximum) -> bool {
        let spacing = self
            .sample_grid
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
        let dip = if self.sample_grid.surroundings.is_map() {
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

    /// `error_allowance` is what the levels behind the `scores` may be off by. The levels `on_boundary_curves` are exact.
    fn catch(
        &self,
        array: &BuiltArray,
        scores: &mut [f32],
        error_allowance: f64,
        on_boundary_curves: &[f64],
    ) -> Peaks {
        let sample_grid = &self.sample_grid;
        let level = |direction: Vector| array.level(direction);
        let mut error_allowance = error_allowance / sample_grid.objective.least_factor();
        let mut peaks = sample_grid.peaks(scores);
        let typical = || {
            peaks
                .clone()
                .nth(sample_grid.lobes.max(1))
                .map_or(0.0, |peak| peak.promise)
        };
        if error_allowance > 0.0
            && (sample_grid.objective.side == Side::Lower || error_allowance > 0.25 * typical())
        {
            let powers: Vec<f64> = sample_grid
                .directions
                .iter()
                .map(|direction| level(*direction).powi(2))
                .collect();
            sample_grid.enter(scores, 0, &powers);
            (peaks, error_allowance) = (sample_grid.peaks(scores), 0.0);
        }

        let on_boundary_curves = sample_grid.boundary_curve_scores(on_boundary_curves);
        let best_on_boundary_curves = on_boundary_curves.iter().copied().fold(0.0, f64::max);
        let mut catch = Peaks {
            in_region: None,
            lobes: Vec::new(),
        };
        let in_region = |catch: &Peaks| {
            catch
                .in_region
                .map_or(best_on_boundary_curves, |top| top.score)
        };
        for peak in peaks.take(MOST_POLISHED) {
            let least_lobe = sample_grid.lobes.checked_sub(1).map_or(f64::MAX, |last| {
                catch.lobes.get(last).map_or(0.0, |top| top.score)
            });
            if peak.promise * SHORTFALL + error_allowance < in_region(&catch).min(least_lobe) {
                break;
            }
            let top = sample_grid.polish(&level, peak.position);
            if top.score > in_region(&catch)
                && sample_grid.region.coordinates_near(top.direction).is_some()
            {
                catch.in_region = Some(top);
            }
            if top.score > least_lobe
                && sample_grid.surroundings.admits(top.direction)
                && !catch
                    .lobes
                    .iter()
                    .any(|known| self.are_one_lobe(array, *known, top))
            {
                let rank = catch
                    .lobes
                    .partition_point(|known| known.score >= top.score);
                catch.lobes.insert(rank, top);
            }
        }
        let rivals =
            sample_grid.tops_on_boundary_curves(&level, &on_boundary_curves, in_region(&catch));
        catch.in_region = rivals
            .into_iter()
            .chain(catch.in_region)
            .max_by(|a, b| a.score.total_cmp(&b.score));
        catch
    }
}
