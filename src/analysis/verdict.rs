//! The figures that requirements are judged by, and by how much each is met.

use serde::{Deserialize, Serialize};

use super::Job;
use super::error::JobError;
use super::lobes::Lobes;
use super::region::{Highest, Region};
use super::requirement::Requirement;
use super::search;
use super::summary::{Kind, Metric, Summary};
use crate::array::Bearing;
use crate::engine::{Engine, Nominal};
use crate::interval::Interval;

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
        Ok(Self {
            lobes: Lobes::new(job, &job.scan, nominal)?,
            wider: job
                .wider_scan
                .map(|scan| Lobes::new(job, &scan, nominal))
                .transpose()?,
            masks: job
                .masks
                .iter()
                .map(|mask| Region::of(mask.patch(&job.scan), job.scan.broadside))
                .collect(),
        })
    }
}

/// What one set of tolerances gives in each of the [`Regions`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Figures {
    pub summary: Summary,
    pub wider: Option<Summary>,
    pub masks: Vec<Option<Highest>>,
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
}

impl Finding {
    pub fn is_met(&self) -> bool {
        self.margin.is_some_and(|margin| margin >= 0.0)
    }

    fn of_column(metric: &Metric, allowed: Interval, summary: &Summary) -> Self {
        let is_met_by_silence = match metric.kind {
            Kind::SearchedPsll | Kind::Psll => allowed.lo() == f64::NEG_INFINITY,
            Kind::Certified => allowed.contains(1.0),
            Kind::Other => false,
        };
        if summary.worst.is_none() && is_met_by_silence {
            return Self {
                margin: Some(f64::INFINITY),
                ..Self::default()
            };
        }
        let margin = (metric.value)(summary).map(|value| margin_within(allowed, value));
        let worst = summary.worst.filter(|_| metric.kind == Kind::SearchedPsll);
        Self::of_search(margin, worst, summary.is_map)
    }

    fn of_search(margin: Option<f64>, highest: Option<Highest>, is_map: bool) -> Self {
        Self {
            margin,
            bearing: highest.map(|highest| highest.bearing),
            doubt: highest.map_or(0.0, |_| search::tolerance(is_map).0),
            unproven: highest.is_some_and(|highest| !highest.certified),
        }
    }
}

fn margin_within(allowed: Interval, value: f64) -> f64 {
    (value - allowed.lo()).min(allowed.hi() - value)
}

impl Figures {
    pub fn new(job: &Job, engine: &Engine, regions: &Regions) -> Self {
        let wider = job.wider_scan.as_ref().zip(regions.wider.as_ref());
        Self {
            summary: Summary::new(engine, &job.scan, &regions.lobes),
            wider: wider.map(|(scan, lobes)| Summary::new(engine, scan, lobes)),
            masks: regions
                .masks
                .iter()
                .map(|region| search::supremum(engine, region, None))
                .collect(),
        }
    }

    /// Each certified level, with the region that it holds in.
    pub fn certified<'a>(&self, regions: &'a Regions) -> Vec<(&'a Region, f64)> {
        let wider = regions.wider.iter().zip(&self.wider);
        let psll = [(&regions.lobes, &self.summary)].into_iter().chain(wider);
        let all = psll
            .map(|(lobes, summary)| (&lobes.sidelobes, summary.worst))
            .chain(regions.masks.iter().zip(self.masks.iter().copied()));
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
                let margin = highest
                    .map(|highest| job.masks[index].max.0 - self.summary.relative(highest.level));
                Finding::of_search(margin, highest, regions.masks[index].is_map())
            }
        }
    }
}
