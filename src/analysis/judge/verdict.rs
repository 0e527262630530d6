//! By how much a job's figures meet each requirement.

use crate::analysis::Job;
use crate::analysis::figures::declared::sidelobes::{CERTIFIED, CONVERGED};
use crate::analysis::figures::job_figures::Figures;
use crate::analysis::figures::regions::Regions;
use crate::analysis::figures::summary::Summary;
use crate::analysis::job::requirement::Requirement;
use crate::analysis::metrics::meaning::Basis;
use crate::analysis::metrics::metric::{Metric, Scope};
use crate::analysis::search::certify::precision;
use crate::array::{Bearing, Vector};
use crate::interval::Interval;

/// In dB, how far a random array's refined lobe can move when the same array is measured again.
const SAMPLED_TOLERANCE: f64 = 1e-3;

/// How one requirement came out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Finding {
    /// At least 0 if the requirement is met. It is infinite for a sidelobe limit where there are no sidelobes,
    /// and absent if the job has no such figure for another reason, which fails the requirement.
    pub margin: Option<f64>,
    pub figure: Option<f64>,
    /// The figure in the steering direction, where the requirement must hold there too.
    pub at_steering: Option<f64>,
    /// Where the level that counts is reached.
    pub bearing: Option<Bearing>,
    /// How far the margin could move if the search were repeated.
    pub tolerance: f64,
    /// A search behind the figure ran out of effort. The figure still holds, but may be far from what errors reach.
    pub is_loose: bool,
    /// For a mask that is judged at a yield, the margin that all permitted errors keep.
    pub guaranteed_margin: Option<f64>,
    /// A mask's limit at the bearing, as an amplitude.
    pub limit: Option<f64>,
    /// The amplitude that stands for 0 in the mask's own unit, on the scale of that limit.
    pub zero: Option<f64>,
}

/// Whether a scan without sidelobes meets these limits, although the figure is missing.
fn is_met_without_sidelobes(metric: &Metric, allowed: Interval) -> bool {
    let is_about_search = [CERTIFIED, CONVERGED].contains(&metric.name.as_str());
    (metric.is_psll() && allowed.lo() == f64::NEG_INFINITY)
        || (is_about_search && allowed.contains(1.0))
}

impl Finding {
    pub fn is_met(&self) -> bool {
        self.margin.is_some_and(|margin| margin >= 0.0)
    }

    /// Of limits on a figure, with nothing said of the search behind it.
    pub fn of_figure(allowed: Interval, figure: Option<f64>) -> Self {
        let margin = figure.map(|value| (value - allowed.lo()).min(allowed.hi() - value));
        Self {
            figure,
            margin,
            ..Self::default()
        }
    }

    fn of_summary(metric: &Metric, allowed: Interval, summary: &Summary) -> Self {
        let figure = summary.values.of(metric);
        let mut finding = Self::of_figure(allowed, figure);
        if figure.is_none() && summary.worst.is_none() && is_met_without_sidelobes(metric, allowed)
        {
            finding.margin = Some(f64::INFINITY);
        }
        if let Some(end) = summary.search_of(metric) {
            (finding.bearing, finding.tolerance, finding.is_loose) =
                (end.bearing, end.tolerance, end.is_loose);
        } else if metric.is_psll() && metric.meaning.basis == Some(Basis::Statistic) {
            finding.tolerance = SAMPLED_TOLERANCE;
        }
        finding
    }
}

/// Judges the requirements of one job.
pub struct Judge<'a> {
    pub job: &'a Job,
    pub regions: &'a Regions,
    pub figures: &'a Figures,
}

impl Judge<'_> {
    /// A limit on `budget_scale` has no figure here; [`super::budget::Budget::judge`] has that.
    pub fn finding(&self, requirement: Requirement) -> Finding {
        match requirement {
            Requirement::Column {
                metric,
                allowed,
                scope,
            } => self.of_column(metric, allowed, scope),
            Requirement::Mask { index, .. } => self.of_mask(index),
            Requirement::BudgetScale { .. } => Finding::default(),
        }
    }

    fn of_column(&self, metric: &Metric, allowed: Interval, scope: Scope) -> Finding {
        let in_scope = |scope: Scope| {
            Some(Finding::of_summary(
                metric,
                allowed,
                self.figures.in_scope(scope)?,
            ))
        };
        let finding = in_scope(scope).unwrap_or_default();
        match in_scope(Scope::Steering).filter(|_| metric.also_in == Some(Scope::Steering)) {
            Some(other) => Finding {
                margin: finding
                    .margin
                    .zip(other.margin)
                    .map(|(own, other)| own.min(other)),
                at_steering: other.figure,
                ..finding
            },
            None => finding,
        }
    }

    fn mask_limit(&self, index: usize, direction: Vector) -> f64 {
        let region = &self.regions.masks[index];
        let coordinates = region
            .coordinates_near(direction)
            .unwrap_or(region.tiles[0].map(Interval::lo));
        self.figures.limit_of(
            self.job,
            &self.job.questions.masks[index],
            self.regions.lobes.beam.aim,
            coordinates,
            direction,
        )
    }

    fn of_mask(&self, index: usize) -> Finding {
        let mask = &self.job.questions.masks[index];
        let scan = self.job.directions.scan_of(mask);
        let tightest = self.figures.masks[index];
        let zero = Some(self.figures.drawn_zero_of(self.job, mask));
        let guaranteed_margin = tightest.map(|found| {
            mask.margin(found.level, self.figures.zero_of(self.job, mask))
                .0
        });
        if mask.is_statistical {
            let at_yield = self.figures.masks_at_yield[index];
            return Finding {
                margin: at_yield.map(|found| found.margin.0),
                bearing: at_yield.map(|found| scan.named(scan.broadside.bearing(found.direction))),
                tolerance: SAMPLED_TOLERANCE,
                guaranteed_margin,
                zero,
                limit: at_yield.map(|found| self.mask_limit(index, found.direction)),
                ..Finding::default()
            };
        }
        Finding {
            margin: guaranteed_margin,
            zero,
            bearing: tightest.map(|found| scan.named(found.bearing)),
            tolerance: precision::tolerance(
                self.regions.masks[index].is_map(),
                self.job.system.band.len(),
            )
            .0,
            is_loose: tightest.is_some_and(|found| !found.has_converged),
            limit: tightest.map(|found| self.mask_limit(index, found.direction)),
            ..Finding::default()
        }
    }
}
