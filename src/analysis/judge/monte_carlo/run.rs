//! Has each figure measure random arrays, and holds each array against the guarantees.
//!
//! The samples go in batches, which share their matrix products, and the batches in checkpointed steps.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::envelope::{BATCHES, batch_size, runs};
use super::outcome::{ArrayOutcome, Outcomes};
use crate::analysis::error::JobError;
use crate::analysis::figures::figure::{Inputs, Measure};
use crate::analysis::figures::job_figures::{Figures, figures_in};
use crate::analysis::figures::samples::{Batch, LobeSorters};
use crate::analysis::figures::{cost, masks};
use crate::analysis::job::mask::{Mask, MaskMargin, MaskUnit};
use crate::analysis::job::questions::{Dbi, GainAt};
use crate::analysis::job::requirement::Requirement;
use crate::analysis::job::sampling::Sampling;
use crate::analysis::judge::self_check::{Checked, SelfCheck};
use crate::analysis::metrics::group::{Groups, Part};
use crate::analysis::metrics::metric::Scope;
use crate::analysis::random_errors::{Drawn, DrawnFactors, SystemSampler};
use crate::analysis::search::directions::region::Region;
use crate::analysis::search::peak_search::batch::PeakFinder;
use crate::analysis::search::peak_search::sample_grid::SampleGrid;
use crate::array::Vector;
use crate::engine::Side;
use crate::math::parallel;
use crate::pattern::{BuiltSystem, SystemBatch};

/// What to measure of a job.
pub struct MonteCarlo<'a> {
    pub inputs: Inputs<'a>,
    pub figures: &'a Figures,
    pub groups: &'a Groups,
    /// The backtracked directions.
    pub directions: &'a [Vector],
    pub drawn: &'a DrawnFactors,
}

/// What is set up once for all the random arrays of a trial.
struct Measurer<'a> {
    trial: &'a MonteCarlo<'a>,
    sampler: SystemSampler<'a>,
    sorters: LobeSorters<'a>,
    measures: Vec<(Scope, Vec<Measure<'a>>)>,
    /// For each mask that is judged at a yield.
    masks: Vec<Option<PeakFinder<'a>>>,
    check: SelfCheck<'a>,
    checked_directions: SystemBatch<'a>,
}

impl<'a> Measurer<'a> {
    fn new(trial: &'a MonteCarlo, seed: u64, round: u64) -> Self {
        let Inputs {
            job,
            engine,
            regions,
            ..
        } = trial.inputs;
        let nominal = engine.nominal();
        let sorters = LobeSorters::new(job, regions, nominal);

        // The wider scan is costly to sample, so it is measured only if a requirement or a figure needs its lobes.
        let is_wider_statistic = |requirement: &Requirement| {
            requirement.is_over_wider_scan()
                && requirement
                    .metric()
                    .is_some_and(|metric| metric.part == Part::Statistics)
        };
        let mut measures = Vec::new();
        for (scope, summary) in trial.figures.summaries() {
            let inputs = trial.inputs.in_scope(scope);
            if scope != Scope::Wider
                || sorters.wider.get().is_some()
                || job.questions.requirements.iter().any(is_wider_statistic)
            {
                let figures = figures_in(trial.groups, Part::Statistics, &inputs);
                measures.push((
                    scope,
                    figures
                        .filter_map(|figure| figure.measure(inputs, summary, &sorters))
                        .collect(),
                ));
            }
        }

        let finder = |(mask, region): (&Mask, &'a Region)| {
            let objective = mask.objective(regions.lobes.beam.aim);
            (mask.is_statistical && !region.tiles.is_empty()).then(|| {
                PeakFinder::new(
                    SampleGrid::new(region, region.surroundings(), objective, 0, nominal),
                    nominal,
                )
            })
        };
        let check = SelfCheck::new(job, engine, regions, trial.figures);
        Self {
            trial,
            sampler: SystemSampler::new(engine, seed, round),
            sorters,
            measures,
            masks: job
                .questions
                .masks
                .iter()
                .zip(&regions.masks)
                .map(finder)
                .collect(),
            checked_directions: SystemBatch::new(
                nominal,
                check
                    .levels
                    .iter()
                    .map(|bounded| bounded.direction)
                    .collect(),
            ),
            check,
        }
    }

    /// The amplitude that a mask's zero stands for in one array of the batch.
    fn zero_of(&self, index: usize, batch: &Batch, array: usize) -> f64 {
        let inputs = &self.trial.inputs;
        let mask = &inputs.job.questions.masks[index];
        match (
            mask.unit,
            inputs.job.questions.dbi,
            inputs
                .in_scope(masks::scope_of(inputs, mask))
                .level_reference(),
        ) {
            (MaskUnit::BelowPeak, _, GainAt::Peak) => batch.lobes(Scope::Own)[array].peak,
            (MaskUnit::BelowPeak, _, GainAt::Steering) => {
                batch.arrays[array].level(inputs.lobes().beam.aim)
            }
            (MaskUnit::Dbi, Dbi::Directivity, _) => batch.isotropic()[array],
            (MaskUnit::Dbi | MaskUnit::Dbm, ..) => self.trial.figures.mask_zeros[index].drawn,
        }
    }

    /// Measures all the arrays, checks those that the bounds hold for, and keeps the outcomes of the samples.
    fn measure(&self, drawn: &Drawn<BuiltSystem>) -> Result<Outcomes, JobError> {
        let arrays = &drawn.arrays[..];
        let (Inputs { job, engine, .. }, builder) = (self.trial.inputs, &self.sampler.builder);
        let draw_errors = || {
            drawn
                .draws
                .iter()
                .map(|(sample, excess)| self.sampler.errors(*sample, *excess))
                .collect()
        };
        let batch = Batch::new(arrays, builder, engine, &self.sorters, &draw_errors);

        // The levels that guarantees rest on.
        let mut checked = vec![Vec::new(); arrays.len()];
        self.checked_directions
            .powers(builder, arrays, &mut |array, _, powers| {
                checked[array].extend_from_slice(powers)
            });
        for (sample, powers) in drawn.checked.iter().zip(checked) {
            if let Some(sample) = *sample {
                self.check
                    .of_levels(Checked::Random(sample), powers.into_iter().map(f64::sqrt))?;
            }
        }

        // The figures, in each scope.
        let mut outcomes = Outcomes::default();
        for (scope, measures) in &self.measures {
            let samples = outcomes.in_scope_mut(*scope);
            measures.iter().for_each(|measure| measure(&batch, samples));
            self.check.of_samples(&drawn.checked, *scope, samples)?;
            samples.truncate(drawn.samples);
        }

        // The backtracked directions, and the masks.
        let outcome = |(array, checked): (&BuiltSystem, &Option<usize>)| ArrayOutcome {
            is_within_limits: checked.is_some(),
            masks: vec![None; job.questions.masks.len()],
            levels: self
                .trial
                .directions
                .iter()
                .map(|direction| array.level(*direction))
                .collect(),
        };
        outcomes.arrays = arrays.iter().zip(&drawn.checked).map(outcome).collect();
        for (index, (mask, finder)) in job.questions.masks.iter().zip(&self.masks).enumerate() {
            let peaks = finder
                .iter()
                .flat_map(|finder| finder.find(builder, arrays));
            for (array, top) in peaks
                .enumerate()
                .filter_map(|(array, peaks)| Some((array, peaks.in_region?)))
            {
                let level = if mask.side == Side::Upper {
                    top.score
                } else {
                    1.0 / top.score
                };
                if let Some(sample) = drawn.checked[array] {
                    self.check.of_mask(sample, index, level)?;
                }
                outcomes.arrays[array].masks[index] = Some(MaskMargin {
                    margin: mask.margin(level, self.zero_of(index, &batch, array)),
                    direction: top.direction,
                });
            }
        }
        outcomes.arrays.truncate(drawn.samples);
        Ok(outcomes)
    }
}

impl MonteCarlo<'_> {
    /// Those of all the samples of a round.
    pub fn outcomes(&self, sampling: Sampling, round: u64) -> Result<Outcomes, JobError> {
        let (job, checkpoints) = (self.inputs.job, self.inputs.progress);
        let measurer = Measurer::new(self, sampling.seed, round);
        let sorters = &measurer.sorters;
        let batch = batch_size(
            job,
            sampling.samples,
            sorters.wider.get().unwrap_or(&sorters.own).finder.len(),
        );
        let seconds_a_sample = cost::of(job, self.groups).a_sample;
        checkpoints.stage("random arrays");
        let measured = AtomicUsize::new(0);
        let of_batch = |samples: &Range<usize>| {
            let drawn =
                measurer
                    .sampler
                    .batch(samples.clone(), sorters.own.nominal_peak(), self.drawn);
            let outcomes = measurer.measure(&drawn);
            let done = measured.fetch_add(samples.len(), Ordering::Relaxed) + samples.len();
            checkpoints.stage(&format!("random arrays {done} of {}", sampling.samples));
            checkpoints.advance(seconds_a_sample * samples.len() as f64);
            outcomes
        };
        let mut outcomes = Outcomes::default();
        for samples in runs(0..sampling.samples, batch * BATCHES) {
            let (label, seconds) = (
                format!("samples {samples:?}"),
                seconds_a_sample * samples.len() as f64,
            );
            // The batches come in order, so that the first escape is the same at any number of threads.
            for batch in checkpoints.step(&label, seconds, || {
                parallel::map(&runs(samples, batch), 1, of_batch)
            }) {
                outcomes.append(batch?);
            }
            measured.store(outcomes.arrays.len(), Ordering::Relaxed);
        }
        Ok(outcomes)
    }
}
