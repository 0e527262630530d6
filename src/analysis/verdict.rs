//! The figures that requirements are judged by, and by how much each is met.

use serde::{Deserialize, Serialize};

use super::Job;
use super::chart::Place;
use super::error::JobError;
use super::lobes::Lobes;
use super::mask::Mask;
use super::merits::{self, Group, Merits, Witnesses};
use super::metrics::{Kind, Metric};
use super::pointing;
use super::region::{Highest, Region};
use super::requirement::Requirement;
use super::sampling::Sampling;
use super::search;
use super::statistics::{Outcome, Statistics};
use super::summary::Summary;
use crate::array::{Bearing, Vector};
use crate::engine::{Engine, Nominal, Side};
use crate::interval::Interval;

/// In dB, how far a random array's polished lobe can move.
const SAMPLED_DOUBT: f64 = 1e-3;

/// The directions that a job's figures are sought in. No error changes them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Regions {
    pub lobes: Lobes,
    /// Those of the job's wider scan, if it has one.
    pub wider: Option<Lobes>,
    pub masks: Vec<Region>,
}

impl Regions {
    pub fn new(job: &Job, nominal: &Nominal) -> Result<Self, JobError> {
        let lobes = Lobes::new(job, &job.scan, nominal)?;
        Ok(Self {
            wider: job
                .wider_scan
                .map(|scan| Lobes::new(job, &scan, nominal))
                .transpose()?,
            masks: job
                .masks
                .iter()
                .map(|mask| mask.region(&job.scan, lobes.beam.aim))
                .collect(),
            lobes,
        })
    }
}

/// What one set of tolerances gives in each of the [`Regions`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Figures {
    pub summary: Summary,
    pub wider: Option<Summary>,
    pub masks: Vec<Option<Highest>>,
    pub witnesses: Witnesses,
}

/// How one requirement came out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Finding {
    /// At least 0 if it is met. It is infinite for a sidelobe limit where there are no sidelobes,
    /// and absent if the job has no such figure for another reason, which fails it.
    pub margin: Option<f64>,
    /// Where the level that counts is reached.
    pub bearing: Option<Bearing>,
    /// How far the margin could move if the search were repeated.
    pub doubt: f64,
    pub unproven: bool,
    /// For a mask that is judged at a yield, the margin that all permitted errors keep.
    pub guaranteed: Option<f64>,
    /// A mask's limit at that bearing, as an amplitude.
    pub limit: Option<f64>,
}

impl Finding {
    pub fn is_met(&self) -> bool {
        self.margin.is_some_and(|margin| margin >= 0.0)
    }

    fn of_column(metric: &Metric, allowed: Interval, summary: &Summary) -> Self {
        let is_met_by_silence = match metric.kind {
            Kind::SearchedPsll | Kind::Psll => allowed.lo() == f64::NEG_INFINITY,
            Kind::Certified => allowed.contains(1.0),
            Kind::BelowPeak | Kind::Pointing | Kind::Other => false,
        };
        if summary.worst.is_none() && is_met_by_silence && (metric.value)(summary).is_none() {
            return Self {
                margin: Some(f64::INFINITY),
                ..Self::default()
            };
        }
        let margin = (metric.value)(summary).map(|value| margin_within(allowed, value));
        if let (Kind::Pointing, Some(Ok(found))) = (metric.kind, summary.merits.pointing) {
            return Self {
                margin,
                bearing: None,
                doubt: found.most.0 * pointing::tolerance(found.is_map),
                unproven: !found.certified,
                guaranteed: None,
                limit: None,
            };
        }
        if metric.group.is_some_and(Group::is_statistical) {
            return Self {
                margin,
                doubt: if metric.is_psll() { SAMPLED_DOUBT } else { 0.0 },
                ..Self::default()
            };
        }
        let worst = summary.worst.filter(|_| metric.kind == Kind::SearchedPsll);
        Self::of_search(margin, worst, summary.is_map)
    }

    fn of_search(margin: Option<f64>, highest: Option<Highest>, is_map: bool) -> Self {
        Self {
            margin,
            bearing: highest.map(|highest| highest.bearing),
            doubt: highest.map_or(0.0, |_| search::tolerance(is_map).0),
            unproven: highest.is_some_and(|highest| !highest.certified),
            guaranteed: None,
            limit: None,
        }
    }
}

fn margin_within(allowed: Interval, value: f64) -> f64 {
    (value - allowed.lo()).min(allowed.hi() - value)
}

impl Figures {
    /// With these groups of the figures of merit.
    pub fn new(job: &Job, engine: &Engine, regions: &Regions, groups: &[Group]) -> Self {
        let summary = Summary::new(engine, &job.scan, &regions.lobes);
        let wider = job
            .wider_scan
            .as_ref()
            .zip(regions.wider.as_ref())
            .map(|(scan, lobes)| Summary::new(engine, scan, lobes));
        let widest = (
            regions.wider.as_ref().unwrap_or(&regions.lobes),
            wider.as_ref().unwrap_or(&summary).worst,
        );
        let (merits, witnesses) = Merits::new(
            engine,
            &merits::Request {
                groups,
                probes: &job.probes,
                scan: &job.scan,
                lobes: &regions.lobes,
                worst: summary.worst,
                widest,
            },
        );
        let tightest = |(mask, region): (&Mask, &Region)| {
            search::extreme(engine, region, mask.goal(regions.lobes.beam.aim), None)
        };
        Self {
            summary: Summary { merits, ..summary },
            wider,
            masks: job.masks.iter().zip(&regions.masks).map(tightest).collect(),
            witnesses,
        }
    }

    /// Adds the statistics of some random arrays.
    pub fn count(&mut self, sampling: Sampling, outcomes: &[Outcome]) {
        self.summary.statistics = Statistics::new(sampling, outcomes, |outcome| outcome.own_psll);
        self.wider.iter_mut().for_each(|wider| {
            wider.statistics = Statistics::new(sampling, outcomes, |outcome| outcome.wider_psll)
        });
    }

    /// The amplitude that a mask's 0 dB stands for. In dBi it depends on the errors, and this is its worst.
    pub fn zero_of(&self, mask: &Mask) -> f64 {
        match self
            .summary
            .merits
            .directivity
            .filter(|_| mask.is_isotropic)
        {
            Some(directivity) if mask.side == Side::Upper => directivity.power.lo().sqrt(),
            Some(directivity) => directivity.power.hi().sqrt(),
            None => self.summary.peak.nominal,
        }
    }

    /// A mask's limit at a place of its region, as an amplitude. One in dBi at a yield is put where the nominal array has it.
    fn limit_of(&self, mask: &Mask, aim: Vector, place: Place, direction: Vector) -> f64 {
        let nominal = self
            .summary
            .merits
            .directivity
            .zip(self.summary.merits.summit)
            .filter(|_| mask.is_isotropic && mask.is_statistical);
        let zero = nominal.map_or_else(
            || self.zero_of(mask),
            |(directivity, summit)| summit.levels.nominal / directivity.nominal.amplitude(),
        );
        zero * mask.limits[0].amplitude() * mask.goal(aim).factor(place, direction)
    }

    /// The tightest limits of the masks in a direction, from below and from above.
    pub fn limits_at(&self, job: &Job, regions: &Regions, direction: Vector) -> [Option<f64>; 2] {
        let of_side = |side: Side| {
            let masks = job
                .masks
                .iter()
                .zip(&regions.masks)
                .filter(move |pair| pair.0.side == side);
            masks.filter_map(|(mask, region)| {
                Some(self.limit_of(
                    mask,
                    regions.lobes.beam.aim,
                    region.place_of(direction)?,
                    direction,
                ))
            })
        };
        [
            of_side(Side::Lower).reduce(f64::max),
            of_side(Side::Upper).reduce(f64::min),
        ]
    }

    /// Each certified level, with the region that it holds in.
    pub fn certified<'a>(&self, job: &Job, regions: &'a Regions) -> Vec<(&'a Region, f64)> {
        let wider = regions.wider.iter().zip(&self.wider);
        let psll = [(&regions.lobes, &self.summary)].into_iter().chain(wider);
        let all = psll
            .map(|(lobes, summary)| (&lobes.sidelobes, summary.worst))
            .chain(
                regions
                    .masks
                    .iter()
                    .zip(job.masks.iter().zip(&self.masks).map(|(mask, highest)| {
                        highest.filter(|_| {
                            mask.side == Side::Upper && mask.limits[0] == mask.limits[1]
                        })
                    })),
            );
        all.filter_map(|(region, highest)| {
            Some((region, highest.filter(|highest| highest.certified)?.level))
        })
        .collect()
    }

    /// `budget_scale` is the factor that the job's budget is known to allow.
    pub fn judge(
        &self,
        job: &Job,
        regions: &Regions,
        requirement: Requirement,
        budget_scale: Option<f64>,
    ) -> Finding {
        match requirement {
            Requirement::Column { metric, allowed } => {
                Finding::of_column(metric, allowed, &self.summary)
            }
            Requirement::WiderColumn { metric, allowed } => self
                .wider
                .as_ref()
                .map(|wider| Finding::of_column(metric, allowed, wider))
                .unwrap_or_default(),
            Requirement::BudgetScale { allowed } => Finding {
                margin: budget_scale.map(|scale| margin_within(allowed, scale)),
                ..Finding::default()
            },
            Requirement::Mask(index) => {
                let highest = self.masks[index].map(|highest| Highest {
                    bearing: job.scan.named(highest.bearing),
                    ..highest
                });
                let mask = &job.masks[index];
                let margin =
                    highest.map(|highest| mask.margin(highest.level, self.zero_of(mask)).0);
                let region = &regions.masks[index];
                let limit = |direction: Vector| {
                    let place = region
                        .place_near(direction)
                        .unwrap_or(region.tiles[0].map(Interval::lo));
                    self.limit_of(mask, regions.lobes.beam.aim, place, direction)
                };
                if !mask.is_statistical {
                    return Finding {
                        limit: highest.map(|highest| limit(highest.direction)),
                        ..Finding::of_search(margin, highest, region.is_map())
                    };
                }
                let at_yield = self.summary.statistics.masks.get(index).copied().flatten();
                Finding {
                    margin: at_yield.map(|found| found.0.0),
                    bearing: at_yield
                        .map(|found| job.scan.named(job.scan.broadside.bearing(found.1))),
                    doubt: SAMPLED_DOUBT,
                    unproven: false,
                    guaranteed: margin,
                    limit: at_yield.map(|found| limit(found.1)),
                }
            }
        }
    }
}
