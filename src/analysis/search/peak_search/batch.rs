//! Samples many built arrays together, by matrix products, and hands each to the peak finder.

use super::finder::{self, Peaks, SampledPattern};
use super::sample_grid::SampleGrid;
use crate::array::system::System;
use crate::math::parallel;
use crate::pattern::{BuiltSystem, SystemBatch, SystemBuilder, SystemPattern};

/// Fewer scores than this are not worth handing to another thread.
const SCORES_FOR_A_THREAD: usize = 20_000;

/// A sample grid that is ready for the built arrays of one design.
pub struct PeakFinder<'a> {
    pub sample_grid: SampleGrid<'a>,
    on_grid: SystemBatch<'a>,
    on_boundary_curves: SystemBatch<'a>,
}

impl<'a> PeakFinder<'a> {
    pub fn new(sample_grid: SampleGrid<'a>, nominal: &'a SystemPattern) -> Self {
        Self {
            on_grid: SystemBatch::new(nominal, sample_grid.directions.clone()),
            on_boundary_curves: SystemBatch::new(nominal, sample_grid.boundary_curve_directions()),
            sample_grid,
        }
    }

    /// How many scores each array takes.
    pub fn len(&self) -> usize {
        self.sample_grid.grid.len()
    }

    /// The peaks of each array.
    pub fn find(&self, builder: &SystemBuilder, arrays: &[BuiltSystem]) -> Vec<Peaks> {
        // Sample the grid. A map's approximate products are so much quicker that they are worth their error.
        let points = self.len();
        let mut scores = vec![-1f32; points * arrays.len()];
        let enter = &mut |array: usize, start: usize, powers: &[f64]| {
            self.sample_grid
                .enter(&mut scores[array * points..][..points], start, powers)
        };
        let may_be_approximate = builder
            .only()
            .is_some_and(|builder| !builder.is_perturbed || self.sample_grid.surroundings.is_map());
        match self.on_grid.only().filter(|_| may_be_approximate) {
            Some(batch) => batch.powers(
                &Vec::from_iter(arrays.iter().filter_map(System::only)),
                enter,
            ),
            None => self.on_grid.powers(builder, arrays, enter),
        }

        // Sample the boundaries exactly.
        let mut boundary_levels = vec![Vec::new(); arrays.len()];
        self.on_boundary_curves
            .powers(builder, arrays, &mut |array, _, powers| {
                boundary_levels[array].extend(powers.iter().map(|power| power.sqrt()))
            });

        // Threads that have run out of batches can help with this one.
        let mut found: Vec<(&mut [f32], Peaks)> = scores
            .chunks_mut(points)
            .map(|scores| (scores, Peaks::default()))
            .collect();
        parallel::each_run(
            &mut found,
            1 + SCORES_FOR_A_THREAD / points,
            &|first, run| {
                for (index, (scores, peaks)) in (first..).zip(run) {
                    let error_allowance = arrays[index]
                        .only()
                        .filter(|_| may_be_approximate)
                        .map_or(0.0, |array| array.error_allowance);
                    let sampled = SampledPattern {
                        scores,
                        error_allowance,
                        boundary_levels: &boundary_levels[index],
                    };
                    *peaks = finder::find(&self.sample_grid, &arrays[index], sampled);
                }
            },
        );
        found.into_iter().map(|(_, peaks)| peaks).collect()
    }
}
