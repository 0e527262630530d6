//! Measures random arrays as an engineer would, each from its own peak, and holds each against the guarantees.
//!
//! The samples go in batches, which share their matrix products, and the batches in checkpointed steps.

use std::ops::Range;

use super::draw::{DrawnFactors, SystemSampler};
use super::envelope::{BATCHES, batch_size, runs};
use super::outcome::{ArrayFigures, ArrayOutcome, MaskMargin, Scope};
use crate::analysis::Job;
use crate::analysis::checkpoint_store::CheckpointStore;
use crate::analysis::error::JobError;
use crate::analysis::figures::directivity;
use crate::analysis::figures::integrated::SidelobePower;
use crate::analysis::figures::job_figures::{Figures, Regions};
use crate::analysis::figures::summary::Summary;
use crate::analysis::job::requirement::Requirement;
use crate::analysis::job::sampling::Sampling;
use crate::analysis::judge::self_check::{Checked, SelfCheck};
use crate::analysis::metrics::group::{Dbi, Group};
use crate::analysis::metrics::meaning::Basis as Claimed;
use crate::analysis::search::mainlobe::beam_coordinates::BeamCoordinates;
use crate::analysis::search::own_lobes::{LobeSorter, OwnLobes};
use crate::analysis::search::peak_search::batch::PeakFinder;
use crate::analysis::search::peak_search::finder::Peaks;
use crate::analysis::search::peak_search::sample_grid::SampleGrid;
use crate::array::Vector;
use crate::engine::system::integrated::RegionNodes;
use crate::engine::{Side, SystemEngine};
use crate::math::Decibels;
use crate::math::parallel;
use crate::pattern::SystemBatch;

use crate::pattern::BuiltSystem;
use std::sync::atomic::{AtomicUsize, Ordering};

/// What to measure of a job.
pub struct MonteCarlo<'a> {
    pub job: &'a Job,
    pub engine: &'a SystemEngine,
    pub regions: &'a Regions,
    pub figures: &'a Figures,
    pub groups: &'a [Group],
    /// The backtracked directions.
    pub directions: &'a [Vector],
    pub drawn: &'a DrawnFactors,
}

/// What is set up once for all the random arrays of a trial.
struct Measurer<'a> {
    trial: &'a MonteCarlo<'a>,
    sampler: SystemSampler<'a>,
    own: LobeSorter<'a>,
    wider: Option<LobeSorter<'a>>,
    /// For each mask that is judged at a yield.
    masks: Vec<Option<PeakFinder<'a>>>,
    beam_coordinates: Option<BeamCoordinates<'a>>,
    check: SelfCheck<'a>,
    checked_directions: SystemBatch<'a>,
    /// The rule behind the integrated sidelobes, if the job has their yields.
    integrals: Option<(RegionNodes, SystemBatch<'a>)>,
}

/// The highest lobes of one array in each region that is searched, and the power in its sidelobes.
struct RegionPeaks<'a> {
    own: &'a Peaks,
    wider: Option<&'a Peaks>,
    masks: Vec<Option<&'a Peaks>>,
    integrated: Option<SidelobePower>,
}

impl<'a> Measurer<'a> {
    fn new(trial: &'a MonteCarlo, seed: u64, round: u64) -> Self {
        let MonteCarlo {
            job,
            engine,
            regions,
            figures,
            groups,
            ..
        } = *trial;
        let nominal = engine.nominal();
        let masks = job.masks.iter().zip(&regions.masks).map(|(mask, region)| {
            let sample_grid = || {
                SampleGrid::new(
                    region,
                    region.surroundings(),
                    mask.objective(regions.lobes.beam.aim),
                    0,
                    nominal,
                )
            };
            (mask.is_statistical && !region.tiles.is_empty())
                .then(|| PeakFinder::new(sample_grid(), nominal))
        });
        let widest = regions.for_pointing(job);
        let has_pointing =
            groups.contains(&Group::YieldPointing) && (widest.is_map || widest.beam.is_on_cut);
        let is_wider_statistic = |requirement: &Requirement| matches!(requirement, Requirement::Column { metric, scope: Scope::Wider, .. } if metric.meaning.basis == Some(Claimed::Statistic));
        let needs_wider = (has_pointing && job.points_over_wider_scan)
            || job.requirements.iter().any(is_wider_statistic);
        let wider = job
            .wider_scan
            .as_ref()
            .zip(regions.wider.as_ref())
            .filter(|_| needs_wider);
        let check = SelfCheck::new(job, engine, regions, figures);
        let nodes = figures
            .summary
            .merits
            .integrated
            .filter(|_| groups.contains(&Group::YieldIslr))
            .map(|found| found.nodes(nominal, &job.scan, &regions.lobes));
        Self {
            trial,
            integrals: nodes.map(|nodes| {
                let batch = SystemBatch::new(nominal, nodes.directions());
                (nodes, batch)
            }),
            sampler: SystemSampler::new(engine, seed, round),
            own: LobeSorter::new(job, &job.scan, &regions.lobes, nominal),
            wider: wider.map(|(scan, lobes)| LobeSorter::new(job, scan, lobes, nominal)),
            masks: masks.collect(),
            beam_coordinates: has_pointing
                .then(|| BeamCoordinates::new(&widest.beam, engine.nominal())),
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

    /// The direction of the array's highest lobe, even if that is another than the nominal beam; or of its null.
    fn pointed_at(&self, array: &BuiltSystem, peaks: &Peaks) -> Option<Vector> {
        let beam_coordinates = self.beam_coordinates.as_ref()?;
        let (out, heading) = beam_coordinates.locate(|direction| array.level(direction));
        let nearest = beam_coordinates.direction(out, heading);
        let higher = peaks.lobes.first().filter(|top| {
            beam_coordinates.lobes.is_none() && top.score > 1.001 * array.level(nearest)
        });
        Some(higher.map_or(nearest, |top| top.direction))
    }

    /// The figures with the gains taken where this summary takes them. `isotropic` is the array's level for 0 dBi.
    fn with_gains(
        figures: ArrayFigures,
        array: &BuiltSystem,
        summary: &Summary,
        isotropic: Option<f64>,
    ) -> ArrayFigures {
        let merits = &summary.merits;
        let loss = merits
            .loss_place
            .and_then(|place| merits.loss_of(array.level(place.direction)));
        let at_gain_place = merits.gain_place.map(|place| array.level(place.direction));
        let directivity = at_gain_place
            .zip(isotropic)
            .map(|(level, isotropic)| Decibels::of(level / isotropic));
        ArrayFigures {
            at_gain_place,
            gain_loss: loss.unwrap_or_default(),
            directivity,
            ..figures
        }
    }

    /// The figures with the sidelobes of one scan.
    fn with_sidelobes(
        figures: ArrayFigures,
        sorter: &LobeSorter,
        array: &BuiltSystem,
        peaks: &Peaks,
    ) -> (ArrayFigures, OwnLobes) {
        let at_nominal_peak = array.level(sorter.nominal_peak());
        let lobes = sorter.sort(array, peaks, at_nominal_peak);
        let sidelobe = peaks.in_region.map(|top| top.score);
        (
            ArrayFigures {
                sidelobe,
                at_nominal_peak,
                own_psll: lobes.psll(),
                ..figures
            },
            lobes,
        )
    }

    fn outcome(
        &self,
        sample: usize,
        array: &BuiltSystem,
        peaks_in: &RegionPeaks,
    ) -> Result<ArrayOutcome, JobError> {
        let MonteCarlo {
            job,
            engine,
            figures,
            groups,
            directions,
            ..
        } = *self.trial;
        let needs_dbi = groups.contains(&Group::YieldEirp)
            || job
                .masks
                .iter()
                .any(|mask| mask.is_statistical && mask.is_isotropic());
        let needs_power =
            groups.contains(&Group::YieldDirectivity) || (needs_dbi && job.dbi == Dbi::Directivity);
        let isotropic = engine
            .only()
            .zip(array.only())
            .filter(|_| needs_power)
            .map(|(engine, array)| directivity::isotropic_level(engine, array));

        let for_pointing = peaks_in
            .wider
            .filter(|_| job.points_over_wider_scan)
            .unwrap_or(peaks_in.own);
        let pointed = self
            .pointed_at(array, for_pointing)
            .zip(self.beam_coordinates.as_ref());
        let own = ArrayFigures {
            pointing: pointed.map(|(direction, beam_coordinates)| {
                beam_coordinates.origin().angle_to(direction).degrees()
            }),
            angle_error: pointed.map(|(direction, beam_coordinates)| {
                beam_coordinates.beam.aim.angle_to(direction).degrees()
            }),
            integrated: peaks_in.integrated,
            ..ArrayFigures::default()
        };
        let own = Self::with_gains(own, array, &figures.summary, isotropic);
        let (own, lobes) = Self::with_sidelobes(own, &self.own, array, peaks_in.own);

        let mut masks = vec![None; job.masks.len()];
        for (index, mask) in job.masks.iter().enumerate() {
            let Some(top) = peaks_in.masks[index].and_then(|peaks| peaks.in_region) else {
                continue;
            };
            let level = if mask.side == Side::Upper {
                top.score
            } else {
                1.0 / top.score
            };
            self.check.of_mask(sample, index, level)?;
            let zero = figures
                .summary
                .merits
                .zero_of(mask, isotropic)
                .unwrap_or(lobes.peak);
            masks[index] = Some(MaskMargin {
                margin: mask.margin(level, zero),
                direction: top.direction,
            });
        }

        let outcome = ArrayOutcome {
            own,
            wider: self
                .wider
                .as_ref()
                .zip(peaks_in.wider)
                .map(|(sorter, peaks)| Box::new(Self::with_sidelobes(own, sorter, array, peaks).0)),
            at_steering: figures
                .at_steering
                .as_ref()
                .map(|summary| Box::new(Self::with_gains(own, array, summary, isotropic))),
            masks,
            levels: directions
                .iter()
                .map(|direction| array.level(*direction))
                .collect(),
        };
        self.check.of_outcome(sample, &outcome).map(|()| outcome)
    }

    /// For each array; empty if the job has no such yields.
    fn integrated(&self, arrays: &[BuiltSystem]) -> Vec<SidelobePower> {
        let Some((nodes, batch)) = &self.integrals else {
            return Vec::new();
        };
        let weights: Vec<f64> = nodes.all().map(|node| node.weight).collect();
        let mut sums = vec![[0.0; 2]; arrays.len()];
        batch.powers(
            &self.sampler.builder,
            arrays,
            &mut |array, start, powers| {
                (start..).zip(powers).for_each(|(place, power)| {
                    sums[array][usize::from(place >= nodes.sidelobes.len())] +=
                        weights[place] * power
                })
            },
        );
        sums.into_iter()
            .map(|powers| SidelobePower::new(nodes, powers))
            .collect()
    }

    /// `first` is the number of the first of these samples.
    fn measure(&self, first: usize, arrays: &[BuiltSystem]) -> Result<Vec<ArrayOutcome>, JobError> {
        let peaks_of = |finder: &PeakFinder| finder.find(&self.sampler.builder, arrays);
        let own = peaks_of(&self.own.finder);
        let wider = self.wider.as_ref().map(|sorter| peaks_of(&sorter.finder));
        let masks: Vec<Option<Vec<Peaks>>> = self
            .masks
            .iter()
            .map(|finder| finder.as_ref().map(peaks_of))
            .collect();
        let mut checked = vec![Vec::new(); arrays.len()];
        self.checked_directions
            .powers(&self.sampler.builder, arrays, &mut |array, _, powers| {
                checked[array].extend_from_slice(powers)
            });

        let integrated = self.integrated(arrays);
        let outcome = |(index, array): (usize, &BuiltSystem)| {
            self.check.of_levels(
                Checked::Random(first + index),
                checked[index].iter().map(|power| power.sqrt()),
            )?;
            let peaks_in = RegionPeaks {
                own: &own[index],
                integrated: integrated.get(index).copied(),
                wider: wider.as_ref().map(|all| &all[index]),
                masks: masks
                    .iter()
                    .map(|all| Some(&all.as_ref()?[index]))
                    .collect(),
            };
            self.outcome(first + index, array, &peaks_in)
        };
        arrays.iter().enumerate().map(outcome).collect()
    }
}

impl MonteCarlo<'_> {
    /// One for each sample of a round.
    pub fn outcomes(
        &self,
        sampling: Sampling,
        round: u64,
        checkpoints: &dyn CheckpointStore,
    ) -> Result<Vec<ArrayOutcome>, JobError> {
        let measurer = Measurer::new(self, sampling.seed, round);
        let scores = measurer
            .wider
            .as_ref()
            .unwrap_or(&measurer.own)
            .finder
            .len();
        let batch = batch_size(self.job, sampling.samples, scores);
        checkpoints.stage("random arrays");
        let measured = AtomicUsize::new(0);
        let of_batch = |samples: Range<usize>| {
            let count = samples.len();
            let built = |sample: usize| {
                measurer
                    .sampler
                    .built(sample, measurer.own.nominal_peak(), self.drawn)
            };
            let outcomes = measurer.measure(samples.start, &samples.map(built).collect::<Vec<_>>());
            let done = measured.fetch_add(count, Ordering::Relaxed) + count;
            checkpoints.stage(&format!("random arrays {done} of {}", sampling.samples));
            checkpoints.advance(self.job.seconds_a_sample() * count as f64);
            outcomes
        };
        let mut outcomes = Vec::with_capacity(sampling.samples);
        for samples in runs(0..sampling.samples, batch * BATCHES) {
            let seconds = self.job.seconds_a_sample() * samples.len() as f64;
            // Collected in order, so that the first escape is the same at any number of threads.
            let batches: Vec<_> =
                checkpoints.step(&format!("samples {samples:?}"), seconds, || {
                    parallel::map(&runs(samples, batch), 1, |samples| {
                        of_batch(samples.clone())
                    })
                });
            for batch in batches {
                outcomes.extend(batch?);
            }
            measured.store(outcomes.len(), Ordering::Relaxed);
        }
        Ok(outcomes)
    }
}
