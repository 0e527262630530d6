//! The range and the mean of the random arrays' levels, direction by direction.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::draw::{DrawnFactors, SystemSampler};
use crate::analysis::Job;
use crate::analysis::checkpoint_store::CheckpointStore;
use crate::analysis::job::sampling::Sampling;
use crate::array::Vector;
use crate::engine::SystemEngine;
use crate::math::parallel;
use crate::math::simd::{LANES, larger, smaller};
use crate::pattern::SystemBatch;

/// Batches in one checkpointed step. Neither depends on the threads, so nor does the order of any sum.
pub const BATCHES: usize = 32;

/// Squared amplitudes over some samples, each with an entry for every direction.
#[derive(Serialize, Deserialize)]
pub struct Envelopes {
    pub lowest: Vec<f64>,
    pub highest: Vec<f64>,
    pub total: Vec<f64>,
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

impl Envelopes {
    fn empty(count: usize) -> Self {
        Self {
            lowest: vec![f64::INFINITY; count],
            highest: vec![0.0; count],
            total: vec![0.0; count],
        }
    }

    /// Takes in the least, the greatest and the summed powers of a run of directions.
    #[inline(always)]
    fn include(&mut self, start: usize, [lowest, highest, total]: [&[f64]; 3]) {
        let count = lowest.len();
        let own = [&mut self.lowest, &mut self.highest, &mut self.total]
            .map(|own| &mut own[start..start + count]);
        let [own_lowest, own_highest, own_total] = own;
        let (highest, total) = (&highest[..count], &total[..count]);
        for at in 0..count {
            own_lowest[at] = smaller(own_lowest[at], lowest[at]);
            own_highest[at] = larger(own_highest[at], highest[at]);
            own_total[at] += total[at];
        }
    }

    fn joined(mut self, other: Self) -> Self {
        self.include(0, [&other.lowest, &other.highest, &other.total]);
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
            let mut spreads = Self::empty(directions.len());
            // These need none of the work that goes into an array's own pattern.
            if let Some((sampler, builder)) = sampler
                .only()
                .zip(sampler.builder.only())
                .filter(|(_, builder)| builder.is_perturbed)
            {
                let arrays: Vec<_> = samples
                    .map(|sample| builder.perturbed(&sampler.errors(sample)))
                    .collect();
                builder.perturbed_powers(arrays.iter(), directions, &mut |_, start, powers| {
                    spreads.include(start, [powers; 3])
                });
                return spreads;
            }
            let arrays: Vec<_> = samples
                .map(|sample| sampler.built(sample, Vector::default(), drawn))
                .collect();
            product.powers(&sampler.builder, &arrays, &mut |_, start, powers| {
                spreads.include(start, [powers; 3])
            });
            spreads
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
