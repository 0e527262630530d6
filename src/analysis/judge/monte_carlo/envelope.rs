//! The range and the mean of the random arrays' levels, direction by direction.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::analysis::Job;
use crate::analysis::checkpoint_store::CheckpointStore;
use crate::analysis::job::sampling::Sampling;
use crate::analysis::random_errors::{Drawn, DrawnFactors, SystemSampler};
use crate::array::Vector;
use crate::engine::SystemEngine;
use crate::math::parallel;
use crate::math::simd::{LANES, larger, smaller};
use crate::pattern::SystemBatch;
use crate::pattern::batch::TakePowers;

/// Batches in one checkpointed step. Neither depends on the threads, so nor does the order of any sum.
pub const BATCHES: usize = 32;

/// Squared amplitudes over some samples, each with an entry for every direction.
#[derive(Serialize, Deserialize)]
pub struct Envelopes {
    pub lowest: Vec<f64>,
    pub highest: Vec<f64>,
    pub total: Vec<f64>,
    /// The lowest and the highest of the arrays that the bounds hold for.
    pub checked: [Vec<f64>; 2],
}

/// Runs of `size` that cover a range.
pub fn runs(whole: Range<usize>, size: usize) -> Vec<Range<usize>> {
    whole
        .clone()
        .step_by(size)
        .map(|start| start..whole.end.min(start + size))
        .collect()
}

/// Arrays in one product: enough to pay for its signals, few enough to hold, and to leave some batches for other threads.
/// Each array has this many `scores` beside the numbers that describe it.
pub fn batch_size(job: &Job, samples: usize, scores: usize) -> usize {
    // A band's signals are made anew at each frequency, so its batches are larger and fewer.
    let (most_numbers, fewest_batches) = if job.system.band.is_empty() {
        (4_000_000, 8)
    } else {
        (6_000_000, 4)
    };
    (most_numbers / (scores + job.numbers_a_sample()))
        .clamp(8, 256)
        .min(samples.div_ceil(fewest_batches).max(32))
        .next_multiple_of(LANES)
}

/// Widens the lowest and the highest values to hold others.
fn widen([lowest, highest]: [&mut [f64]; 2], [lower, higher]: [&[f64]; 2]) {
    lowest
        .iter_mut()
        .zip(lower)
        .for_each(|(own, other)| *own = smaller(*own, *other));
    highest
        .iter_mut()
        .zip(higher)
        .for_each(|(own, other)| *own = larger(*own, *other));
}

fn add(totals: &mut [f64], more: &[f64]) {
    totals
        .iter_mut()
        .zip(more)
        .for_each(|(total, more)| *total += more);
}

impl Envelopes {
    fn empty(count: usize) -> Self {
        Self {
            lowest: vec![f64::INFINITY; count],
            highest: vec![0.0; count],
            total: vec![0.0; count],
            checked: [vec![f64::INFINITY; count], vec![0.0; count]],
        }
    }

    /// Takes in the powers of one array of a batch, in a run of directions.
    fn include<T>(&mut self, drawn: &Drawn<T>, array: usize, start: usize, powers: &[f64]) {
        if array < drawn.samples {
            widen(
                [&mut self.lowest[start..], &mut self.highest[start..]],
                [powers; 2],
            );
            add(&mut self.total[start..], powers);
        }
        // Where no array passes a limit, the first two serve for the check as well.
        if drawn.checked[array].is_some() && drawn.arrays.len() > drawn.samples {
            widen(
                self.checked.each_mut().map(|ends| &mut ends[start..]),
                [powers; 2],
            );
        }
    }

    fn of_batch<T>(count: usize, drawn: &Drawn<T>, powers: impl FnOnce(&mut TakePowers)) -> Self {
        let mut envelopes = Self::empty(count);
        powers(&mut |array, start, powers| envelopes.include(drawn, array, start, powers));
        if drawn.arrays.len() == drawn.samples {
            envelopes.checked = [envelopes.lowest.clone(), envelopes.highest.clone()];
        }
        envelopes
    }

    fn joined(mut self, other: Self) -> Self {
        widen(
            [&mut self.lowest, &mut self.highest],
            [&other.lowest, &other.highest],
        );
        widen(
            self.checked.each_mut().map(Vec::as_mut_slice),
            other.checked.each_ref().map(Vec::as_slice),
        );
        add(&mut self.total, &other.total);
        self
    }

    /// `label` names these directions among the job's.
    pub fn new(
        job: &Job,
        engine: &SystemEngine,
        drawn: &DrawnFactors,
        sampling: Sampling,
        directions: &[Vector],
        label: &str,
        checkpoints: &dyn CheckpointStore,
    ) -> Self {
        let nominal = engine.nominal();
        let sampler = SystemSampler::new(engine, sampling.seed, 0);
        let batch = batch_size(job, sampling.samples, 0);
        let product = SystemBatch::new(nominal, directions.to_vec());
        let of_batch = |samples: Range<usize>| {
            // These need none of the work that goes into an array's own pattern.
            if let Some((sampler, builder)) = sampler
                .only()
                .zip(sampler.builder.only())
                .filter(|(_, builder)| builder.is_perturbed)
            {
                let drawn = Drawn::new(samples, &|sample, excess| {
                    let (errors, is_within_limits) = sampler.errors(sample, excess);
                    (builder.perturbed(&errors), is_within_limits)
                });
                return Self::of_batch(directions.len(), &drawn, |take| {
                    builder.perturbed_powers(drawn.arrays.iter(), directions, take)
                });
            }
            let drawn = sampler.batch(samples, Vector::default(), drawn);
            Self::of_batch(directions.len(), &drawn, |take| {
                product.powers(&sampler.builder, &drawn.arrays, take)
            })
        };
        let of_step = |samples: Range<usize>| {
            let seconds =
                job.seconds_a_sampled_direction() * (samples.len() * directions.len()) as f64;
            checkpoints.step(&format!("spreads {label} {samples:?}"), seconds, || {
                let batches: Vec<Self> = parallel::map(&runs(samples, batch), 1, |samples| {
                    let (count, last) = (samples.len(), samples.end);
                    let spreads = of_batch(samples.clone());
                    checkpoints.stage(&format!(
                        "patterns of random arrays {last} of {}",
                        sampling.samples
                    ));
                    checkpoints.advance(
                        job.seconds_a_sampled_direction() * (count * directions.len()) as f64,
                    );
                    spreads
                });
                batches
                    .into_iter()
                    .fold(Self::empty(directions.len()), Self::joined)
            })
        };
        runs(0..sampling.samples, batch * BATCHES)
            .into_iter()
            .map(of_step)
            .fold(Self::empty(directions.len()), Self::joined)
    }
}

/// Amplitudes over all samples in one direction.
#[derive(Clone, Copy, Debug)]
pub struct Envelope {
    pub lowest: f64,
    pub highest: f64,
    pub root_mean_power: f64,
}

impl Envelopes {
    pub fn at(&self, index: usize, sampling: Sampling) -> Envelope {
        Envelope {
            lowest: self.lowest[index].sqrt(),
            highest: self.highest[index].sqrt(),
            root_mean_power: (self.total[index] / sampling.samples as f64).sqrt(),
        }
    }
}
