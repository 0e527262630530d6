//! The highest lobes of many built arrays in one region, each to 0.01 dB.
//!
//! 1. Sample the arrays together on a [`Net`], by matrix products.
//! 2. Polish the grid's local maxima on each array's exact pattern, from the most promising down, until
//!    the next could not matter.
//! 3. Do the same along the region's rims.
//!
//! This is no proof, but every result is a level that its array does reach.

use rayon::prelude::*;

use super::sample_grid::{Net, SHORTFALL, Top};
use crate::array::{Design, Vector};
use crate::engine::Side;
use crate::pattern::batch::Product;
use crate::pattern::builder::Basis;
use crate::pattern::built_array::BuiltArray;

const MOST_POLISHED: usize = 300;

pub struct Catch {
    /// The highest score in the region; none if that is empty.
    pub in_region: Option<Top>,
    /// The highest local maxima in the surroundings, from the top down.
    pub lobes: Vec<Top>,
}

/// A net that is ready for the built arrays of one design.
pub struct Catcher<'a> {
    net: Net<'a>,
    on_grid: Product<'a>,
    on_rims: Product<'a>,
}

impl<'a> Catcher<'a> {
    pub fn new(net: Net<'a>, design: &'a Design) -> Self {
        Self {
            on_grid: Product::new(design, net.directions.clone()),
            on_rims: Product::new(design, net.rim_directions()),
            net,
        }
    }

    /// How many scores each array takes.
    pub fn len(&self) -> usize {
        self.net.grid.len()
    }

    pub fn cast(&self, basis: &Basis, arrays: &[BuiltArray]) -> Vec<Catch> {
        let places = self.len();
        let mut scores = vec![-1f32; places * arrays.len()];
        let take = |array: usize, start: usize, powers: &[f64]| {
            self.net
                .enter(&mut scores[array * places..][..places], start, powers)
        };
        // A map's folded products are so much quicker that they are worth their doubt.
        let is_exact = basis.is_nudged && !self.net.surroundings.is_map();
        if is_exact {
            basis.exact_powers(arrays, &self.on_grid, take);
        } else {
            self.on_grid.powers(arrays, take);
        }
        let mut on_rims = vec![Vec::new(); arrays.len()];
        basis.exact_powers(arrays, &self.on_rims, |array, _, powers| {
            on_rims[array].extend(powers.iter().map(|power| power.sqrt()))
        });
        let sampled = scores.par_chunks_mut(places).zip(&on_rims);
        let catch = |(array, (scores, on_rims)): (&BuiltArray, (&mut [f32], &Vec<f64>))| {
            self.catch(
                array,
                scores,
                if is_exact { 0.0 } else { array.doubt },
                on_rims,
            )
        };
        // Threads that have run out of batches can help with this one.
        arrays
            .par_iter()
            .zip(sampled)
            .with_min_len(1 + 20_000 / places)
            .map(catch)
            .collect()
    }

    /// Two places of the grid can climb one lobe: across a seam, or along a ridge.
    pub fn are_one_lobe(&self, array: &BuiltArray, known: Top, top: Top) -> bool {
        let spacing = self
            .net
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
        let dip = if self.net.surroundings.is_map() {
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

    /// `doubt` is what the levels behind the `scores` may be off by. The levels `on_rims` are exact.
    fn catch(&self, array: &BuiltArray, scores: &mut [f32], doubt: f64, on_rims: &[f64]) -> Catch {
        let net = &self.net;
        let level = |direction: Vector| array.level(direction);
        let mut doubt = doubt / net.goal.least_factor();
        let mut peaks = net.peaks(scores);
        let typical = || {
            peaks
                .clone()
                .nth(net.lobes.max(1))
                .map_or(0.0, |peak| peak.promise)
        };
        if doubt > 0.0 && (net.goal.side == Side::Lower || doubt > 0.25 * typical()) {
            let powers: Vec<f64> = net
                .directions
                .iter()
                .map(|direction| level(*direction).powi(2))
                .collect();
            net.enter(scores, 0, &powers);
            (peaks, doubt) = (net.peaks(scores), 0.0);
        }

        let on_rims = net.rim_scores(on_rims);
        let best_on_rims = on_rims.iter().copied().fold(0.0, f64::max);
        let mut catch = Catch {
            in_region: None,
            lobes: Vec::new(),
        };
        let in_region = |catch: &Catch| catch.in_region.map_or(best_on_rims, |top| top.score);
        for peak in peaks.take(MOST_POLISHED) {
            let least_lobe = net.lobes.checked_sub(1).map_or(f64::MAX, |last| {
                catch.lobes.get(last).map_or(0.0, |top| top.score)
            });
            if peak.promise * SHORTFALL + doubt < in_region(&catch).min(least_lobe) {
                break;
            }
            let top = net.polish(&level, peak.position);
            if top.score > in_region(&catch) && net.region.place_near(top.direction).is_some() {
                catch.in_region = Some(top);
            }
            if top.score > least_lobe
                && net.surroundings.admits(top.direction)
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
        let rivals = net.tops_on_rims(&level, &on_rims, in_region(&catch));
        catch.in_region = rivals
            .into_iter()
            .chain(catch.in_region)
            .max_by(|a, b| a.score.total_cmp(&b.score));
        catch
    }
}
