//! Measures random arrays as an engineer would: each from its own peak.
//!
//! The samples go in batches, which share their matrix products, and the batches in checkpointed steps.

use std::ops::Range;

use rayon::prelude::*;

use super::Job;
use super::catch::{Catch, Catcher};
use super::compass::Compass;
use super::directivity;
use super::draw::{Drawer, Drawn};
use super::keeper::Keeper;
use super::lobes::Lobes;
use super::mainlobe::Shape;
use super::mask::{Goal, Mask};
use super::merits::Group;
use super::net::Net;
use super::region::Region;
use super::sampling::Sampling;
use super::scan::Scan;
use super::spread::{BATCHES, batch_size, runs};
use super::statistics::Outcome;
use super::verdict::{Figures, Regions};
use crate::array::{Design, Vector};
use crate::engine::basis::Basis;
use crate::engine::built::BuiltArray;
use crate::engine::{Engine, Side};
use crate::interval::{Decibels, Degrees};

/// Finds an array's own peak and sidelobe in one scan.
struct Sidelobes<'a> {
    catcher: Catcher<'a>,
    peak: Vector,
    /// The place among the lobes of the first that is no mainlobe; none where the nominal region decides.
    first: Option<usize>,
}

impl<'a> Sidelobes<'a> {
    fn new(job: &Job, scan: &Scan, lobes: &'a Lobes, design: &'a Design) -> Self {
        let beam = &lobes.beam;
        let peak = beam.peak.direction();
        let first = match beam.shape {
            _ if job.mainlobe.cone.is_some() || !beam.in_scan(peak) => None,
            Shape::Pencil => Some(1),
            Shape::Difference => Some(2),
            Shape::Shaped => None,
        };
        let net = Net::new(
            &lobes.sidelobes,
            scan.region(),
            Goal::HIGHEST,
            first.map_or(1, |first| first + 1),
            design.rate(),
        );
        Self {
            catcher: Catcher::new(net, design),
            peak,
            first,
        }
    }

    fn own_peak(&self, array: &BuiltArray, catch: &Catch) -> f64 {
        catch
            .lobes
            .first()
            .map_or(0.0, |top| top.score)
            .max(array.level(self.peak))
            .max(1e-150)
    }

    fn own_psll(&self, array: &BuiltArray, catch: &Catch) -> Option<Decibels> {
        let sidelobe = self
            .first
            .map_or(catch.in_region, |first| catch.lobes.get(first).copied())?;
        Some(Decibels::of(
            sidelobe.score / self.own_peak(array, catch).max(sidelobe.score),
        ))
    }
}

/// What to measure of a job.
pub struct Trial<'a> {
    pub job: &'a Job,
    pub engine: &'a Engine,
    pub regions: &'a Regions,
    pub figures: &'a Figures,
    pub groups: &'a [Group],
    /// The backtracked directions.
    pub directions: &'a [Vector],
    pub drawn: &'a Drawn,
}

struct Bench<'a> {
    trial: &'a Trial<'a>,
    basis: Basis<'a>,
    sidelobes: Sidelobes<'a>,
    wider: Option<Sidelobes<'a>>,
    masks: Vec<Option<Catcher<'a>>>,
    compass: Option<Compass<'a>>,
}

impl<'a> Bench<'a> {
    fn new(trial: &'a Trial) -> Self {
        let Trial {
            job,
            engine,
            regions,
            groups,
            ..
        } = *trial;
        let design = &engine.model.design;
        let of_mask = |(mask, region): (&Mask, &'a Region)| {
            mask.is_statistical.then(|| {
                let surroundings = Region {
                    boundaries: Vec::new(),
                    ..region.clone()
                };
                let goal = mask.goal(regions.lobes.beam.aim);
                Catcher::new(
                    Net::new(region, surroundings, goal, 0, design.rate()),
                    design,
                )
            })
        };
        let widest = regions.wider.as_ref().unwrap_or(&regions.lobes);
        let has_pointing =
            groups.contains(&Group::YieldPointing) && (widest.is_map || widest.beam.is_on_cut);
        let wider = job
            .wider_scan
            .as_ref()
            .zip(regions.wider.as_ref())
            .filter(|_| has_pointing || job.required_groups().contains(&Group::Statistics));
        Self {
            trial,
            basis: Basis::new(&engine.model),
            sidelobes: Sidelobes::new(job, &job.scan, &regions.lobes, design),
            wider: wider.map(|(scan, lobes)| Sidelobes::new(job, scan, lobes, design)),
            masks: job.masks.iter().zip(&regions.masks).map(of_mask).collect(),
            compass: has_pointing.then(|| Compass::new(&widest.beam, engine.nominal())),
        }
    }

    /// To the array's highest lobe, even if that is another than the nominal beam.
    fn pointing(&self, array: &BuiltArray, catch: &Catch) -> Option<Degrees> {
        let compass = self.compass.as_ref()?;
        let place = compass.locate(|direction| array.level(direction));
        let level = array.level(compass.direction(place.0, place.1));
        let other = catch
            .lobes
            .first()
            .filter(|top| compass.lobes.is_none() && top.score > 1.001 * level);
        Some(other.map_or(compass.angle(place), |top| {
            compass.origin().angle_to(top.direction).degrees()
        }))
    }

    fn measure(&self, arrays: &[BuiltArray]) -> Vec<Outcome> {
        let Trial {
            job,
            engine,
            figures,
            groups,
            directions,
            ..
        } = *self.trial;
        let catches = self.sidelobes.catcher.cast(&self.basis, arrays);
        let wider = self
            .wider
            .as_ref()
            .map(|wider| (wider, wider.catcher.cast(&self.basis, arrays)));
        let masks: Vec<Option<Vec<Catch>>> = self
            .masks
            .iter()
            .map(|catcher| Some(catcher.as_ref()?.cast(&self.basis, arrays)))
            .collect();
        let needs_power = groups.contains(&Group::YieldDirectivity)
            || job
                .masks
                .iter()
                .any(|mask| mask.is_statistical && mask.is_isotropic);
        let outcome = |(index, array): (usize, &BuiltArray)| {
            let catch = &catches[index];
            let isotropic = needs_power.then(|| directivity::isotropic_level(engine, array));
            let margin = |(mask, catches): (&Mask, &Option<Vec<Catch>>)| {
                let top = catches.as_ref()?[index].in_region?;
                let zero = isotropic
                    .filter(|_| mask.is_isotropic)
                    .unwrap_or_else(|| self.sidelobes.own_peak(array, catch));
                Some((
                    mask.margin(
                        if mask.side == Side::Upper {
                            top.score
                        } else {
                            1.0 / top.score
                        },
                        zero,
                    ),
                    top.direction,
                ))
            };
            Outcome {
                sidelobe: catch.in_region.map(|top| top.score),
                own_psll: self.sidelobes.own_psll(array, catch),
                wider_psll: wider
                    .as_ref()
                    .and_then(|(wider, catches)| wider.own_psll(array, &catches[index])),
                gain_loss: -Decibels::of(
                    array.level(self.sidelobes.peak) / figures.summary.peak.nominal,
                ),
                pointing: self
                    .pointing(array, wider.as_ref().map_or(catch, |wider| &wider.1[index])),
                directivity: figures.summary.merits.summit.zip(isotropic).map(
                    |(summit, isotropic)| Decibels::of(array.level(summit.direction) / isotropic),
                ),
                masks: job.masks.iter().zip(&masks).map(margin).collect(),
                levels: directions
                    .iter()
                    .map(|direction| array.level(*direction))
                    .collect(),
            }
        };
        arrays.iter().enumerate().map(outcome).collect()
    }
}

impl Trial<'_> {
    /// One for each sample of a round.
    pub fn outcomes(&self, sampling: Sampling, round: u64, keeper: &dyn Keeper) -> Vec<Outcome> {
        let bench = Bench::new(self);
        let drawer = Drawer::new(&self.engine.model, sampling.seed, round);
        let batch = batch_size(
            sampling.samples,
            bench
                .wider
                .as_ref()
                .unwrap_or(&bench.sidelobes)
                .catcher
                .len()
                + 20 * self.engine.model.design.len(),
        );
        let of_batch = |samples: Range<usize>| {
            let arrays: Vec<BuiltArray> = samples
                .map(|sample| drawer.built(&bench.basis, sample, bench.sidelobes.peak, self.drawn))
                .collect();
            bench.measure(&arrays)
        };
        let of_step = |samples: Range<usize>| {
            keeper.step(
                &format!("samples {samples:?}"),
                self.job.seconds_a_sample() * samples.len() as f64,
                || {
                    runs(samples, batch)
                        .into_par_iter()
                        .with_max_len(1)
                        .flat_map_iter(of_batch)
                        .collect::<Vec<Outcome>>()
                },
            )
        };
        runs(0..sampling.samples, batch * BATCHES)
            .into_iter()
            .flat_map(of_step)
            .collect()
    }
}
