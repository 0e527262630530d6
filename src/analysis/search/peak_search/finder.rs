//! The peak finder: from a pattern's samples on a [`SampleGrid`] to its highest lobes, each to 0.01 dB.
//!
//! This is no proof, but every result is a level that the pattern does reach.

use super::local_maxima::GridMaxima;
use super::sample_grid::{LocalMaximum, SHORTFALL, SampleGrid};
use crate::array::system::{SidePattern, System};
use crate::engine::Side;
use crate::math::parallel;

/// Only a pattern with equal sidelobes has more that could matter, and then any of them will do.
const MOST_CLIMBS: usize = 300;

/// Samples that may be off by more than this share of a lobe could rank the lobes wrongly.
const LARGEST_RELATIVE_ERROR: f64 = 0.25;

/// Of two mirror lobes the first is kept, whatever their rounding.
const TIE: f64 = 1e-12;

/// Two tops whose scores differ by less than this share may be one.
const SAME_HEIGHT: f64 = 0.01;

#[derive(Default)]
pub struct Peaks {
    /// The highest score in the region; none if the region is empty.
    pub in_region: Option<LocalMaximum>,
    /// The highest local maxima in the surroundings, from the top down.
    pub lobes: Vec<LocalMaximum>,
}

pub struct SampledPattern<'a> {
    /// One for each point of the grid.
    pub scores: &'a mut [f32],
    /// What the levels behind the scores may be off by.
    pub error_allowance: f64,
    /// The exact levels in the directions of the grid's boundary curves.
    pub boundary_levels: &'a [f64],
}

/// Two points of the grid can climb one lobe: across a seam, or along a ridge.
pub fn are_one_lobe(
    sample_grid: &SampleGrid,
    pattern: &System<impl SidePattern>,
    first: LocalMaximum,
    second: LocalMaximum,
) -> bool {
    if (first.direction - second.direction).length() < 0.1 * sample_grid.widest_step().0 {
        return true;
    }

    // Along a ridge the level stays the same between the tops, although a great circle leaves a curved ridge a little.
    // The second point is off the middle, so that evenly spaced lobes do not look like a ridge.
    let allowed_dip = if sample_grid.surroundings.is_map() {
        0.01
    } else {
        1e-6
    };
    let is_on_ridge = |share: f64| {
        let between = (first.direction * share + second.direction * (1.0 - share)).unit();
        let level = between.map_or(0.0, |direction| pattern.level(direction));
        (-allowed_dip..SAME_HEIGHT).contains(&(level / second.score.min(first.score) - 1.0))
    };
    (second.score / first.score - 1.0).abs() < SAME_HEIGHT && is_on_ridge(0.5) && is_on_ridge(0.21)
}

/// Whether samples with this error can be trusted to rank the lobes that are wanted. A dip is never ranked so.
fn can_rank(sample_grid: &SampleGrid, maxima: &GridMaxima, error_allowance: f64) -> bool {
    let typical = maxima
        .clone()
        .nth(sample_grid.lobes.max(1))
        .map_or(0.0, |maximum| maximum.promise);
    sample_grid.objective.side == Side::Upper && error_allowance <= LARGEST_RELATIVE_ERROR * typical
}

pub fn find(
    sample_grid: &SampleGrid,
    pattern: &System<impl SidePattern>,
    sampled: SampledPattern,
) -> Peaks {
    let level = |direction| pattern.level(direction);

    // Rank the grid's local maxima. If the samples are too rough for that, take exact ones.
    let mut error_allowance = sampled.error_allowance / sample_grid.objective.least_factor();
    let mut maxima = sample_grid.peaks(sampled.scores);
    if error_allowance > 0.0 && !can_rank(sample_grid, &maxima, error_allowance) {
        let powers: Vec<f64> = parallel::map(&sample_grid.directions, 4096, |direction| {
            level(*direction).powi(2)
        });
        sample_grid.enter(sampled.scores, 0, &powers);
        maxima = sample_grid.peaks(sampled.scores);
        error_allowance = 0.0;
    }
    let boundary_scores = sample_grid.boundary_curve_scores(sampled.boundary_levels);
    let mut best_in_region = boundary_scores.iter().copied().fold(0.0, f64::max);

    // Climb from the most promising maximum down, until the next could not matter.
    let mut peaks = Peaks::default();
    for maximum in maxima.take(MOST_CLIMBS) {
        let least_wanted_lobe = match sample_grid.lobes {
            0 => f64::MAX,
            wanted => peaks.lobes.get(wanted - 1).map_or(0.0, |top| top.score),
        };
        if maximum.promise * SHORTFALL + error_allowance < best_in_region.min(least_wanted_lobe) {
            break;
        }
        let top = sample_grid.polish(&level, maximum.position);
        if top.score > best_in_region * (1.0 + TIE)
            && sample_grid.region.coordinates_near(top.direction).is_some()
        {
            peaks.in_region = Some(top);
            best_in_region = top.score;
        }
        if top.score > least_wanted_lobe
            && sample_grid.surroundings.admits(top.direction)
            && !peaks
                .lobes
                .iter()
                .any(|known| are_one_lobe(sample_grid, pattern, *known, top))
        {
            let rank = peaks
                .lobes
                .partition_point(|known| known.score >= top.score);
            peaks.lobes.insert(rank, top);
        }
    }

    // A pattern can be highest on a boundary without having a lobe there.
    let on_boundaries =
        sample_grid.tops_on_boundary_curves(&level, &boundary_scores, best_in_region);
    peaks.in_region = peaks
        .in_region
        .into_iter()
        .chain(on_boundaries)
        .reduce(|best, top| if top.score > best.score { top } else { best });
    peaks
}
