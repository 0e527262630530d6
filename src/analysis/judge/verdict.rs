//! By how much a job's figures meet each requirement, and whether a miss is proven.

use super::monte_carlo::outcome::{self, Outcomes};
use super::monte_carlo::yields;
use crate::analysis::figures::declared::sidelobes::{CERTIFIED, CONVERGED};
use crate::analysis::figures::figure::Inputs;
use crate::analysis::figures::job_figures::Figures;
use crate::analysis::figures::{masks, reading};
use crate::analysis::job::requirement::Requirement;
use crate::analysis::job::sampling::Sampling;
use crate::analysis::metrics::meaning::Basis;
use crate::analysis::metrics::metric::{Claim, Metric, Scope};
use crate::analysis::search::certify::precision;
use crate::array::{Bearing, Vector};
use crate::engine::Side;
use crate::interval::Interval;

/// In dB, how far a random array's refined lobe can move when the same array is measured again.
const SAMPLED_TOLERANCE: f64 = 1e-3;

/// How sure a verdict is, from the best to the worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Outcome {
    Passed,
    /// Only a bound misses the requirement, or there is no bound.
    #[default]
    Unproven,
    /// A nominal figure, a statistic or an array with permitted errors misses it.
    Failed,
}

/// How one requirement came out.
#[derive(Clone, Debug, Default)]
pub struct Finding {
    /// At least 0 if the requirement is met. It is infinite for a sidelobe limit where there are no sidelobes,
    /// and absent if the job has no such figure for another reason, which fails the requirement.
    pub margin: Option<f64>,
    pub outcome: Outcome,
    pub figure: Option<f64>,
    /// The figure in the steering direction, where the requirement must hold there too.
    pub at_steering: Option<f64>,
    /// What the yield meets on the side that its column does not bound, where the study limits that side.
    pub other_tail: Option<f64>,
    /// The margin of a guarantee's witness.
    pub reached_margin: Option<f64>,
    /// The margin of a statistic's best estimate.
    pub estimated_margin: Option<f64>,
    /// About how many samples may settle a statistic that misses, though its best estimate does not.
    pub samples_to_settle: Option<usize>,
    /// What the figure counts from and where, in words.
    pub reading: String,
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

/// The margin of a value against the limit on one side alone.
fn margin_on(side: Side, allowed: Interval, value: f64) -> f64 {
    match side {
        Side::Upper => allowed.hi() - value,
        Side::Lower => value - allowed.lo(),
    }
}

fn least(one: Option<f64>, other: Option<f64>) -> Option<f64> {
    one.into_iter().chain(other).reduce(f64::min)
}

fn misses(margin: Option<f64>) -> bool {
    margin.is_some_and(|margin| margin < 0.0)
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

    /// Sets the outcome. `is_proven` says whether a miss is that of real arrays.
    pub fn concluded(self, is_proven: bool) -> Self {
        let outcome = match (self.is_met(), is_proven) {
            (true, _) => Outcome::Passed,
            (false, true) => Outcome::Failed,
            (false, false) => Outcome::Unproven,
        };
        Self { outcome, ..self }
    }
}

/// Judges the requirements of one job.
pub struct Judge<'a> {
    pub inputs: Inputs<'a>,
    pub figures: &'a Figures,
    pub outcomes: &'a Outcomes,
}

impl Judge<'_> {
    /// A limit on `budget_scale` has no figure here; [`super::budget::Budget::judge`] has that.
    pub fn finding(&self, requirement: Requirement) -> Finding {
        let finding = match requirement {
            Requirement::Column {
                metric,
                allowed,
                scope,
            } => self.of_column(metric, allowed, scope),
            Requirement::Mask { index, .. } => self.of_mask(index),
            Requirement::BudgetScale { .. } => Finding::default(),
        };
        let is_open =
            misses(finding.margin) && finding.estimated_margin.is_some_and(|margin| margin >= 0.0);
        Finding {
            samples_to_settle: is_open
                .then(|| self.samples_to_settle(&requirement))
                .flatten(),
            ..finding
        }
    }

    fn share_that_passes(&self) -> f64 {
        let passes = yields::passes(self.inputs.job, self.outcomes);
        passes.iter().filter(|passes| **passes).count() as f64 / passes.len() as f64
    }

    fn samples_to_settle(&self, requirement: &Requirement) -> Option<usize> {
        let sampling = self.inputs.job.questions.monte_carlo?;
        match *requirement {
            Requirement::Column {
                metric, allowed, ..
            } if metric.claim == Claim::JointYield => Sampling {
                share: allowed.lo() / 100.0,
                ..sampling
            }
            .needed_to_show(self.share_that_passes()),
            _ => {
                let passed = (0..sampling.samples)
                    .filter(|sample| yields::meets(requirement, self.outcomes, *sample));
                sampling.needed_to_show(passed.count() as f64 / sampling.samples as f64)
            }
        }
    }

    fn in_scope(
        &self,
        metric: &'static Metric,
        allowed: Interval,
        scope: Scope,
    ) -> Option<Finding> {
        let summary = self.figures.in_scope(scope)?;
        let mut finding = Finding::of_figure(allowed, summary.values.of(metric));
        finding.reading = reading::of_measurand(&self.inputs.in_scope(scope), metric.measurand);
        if finding.figure.is_none()
            && summary.worst.is_none()
            && is_met_without_sidelobes(metric, allowed)
        {
            finding.margin = Some(f64::INFINITY);
        }
        if let Some(end) = summary.search_of(metric) {
            (finding.bearing, finding.tolerance, finding.is_loose) =
                (end.bearing, end.tolerance, end.is_loose);
        } else if metric.is_psll() && metric.meaning.basis == Some(Basis::Statistic) {
            finding.tolerance = SAMPLED_TOLERANCE;
        }

        let mut is_proven = true;
        match metric.claim {
            Claim::Guarantee(side) if !metric.is_flag => {
                let margin_of = |claim: Claim| {
                    Some(margin_on(
                        side,
                        allowed,
                        summary.values.get(metric.measurand, claim)?,
                    ))
                };
                finding.reached_margin =
                    margin_of(Claim::Reached(side)).filter(|margin| margin.is_finite());
                // A limit on the side that the guarantee does not bound is missed by the figure itself.
                let misses_other_side = misses(finding.margin) && !misses(margin_of(metric.claim));
                is_proven = misses_other_side
                    || misses(finding.reached_margin)
                    || misses(margin_of(Claim::Nominal));
            }
            Claim::Yield(side) => {
                let values = self.outcomes.in_scope(scope).get(metric.measurand);
                let sampling = self.inputs.job.questions.monte_carlo?;
                let margin_of = |value: Option<f64>| Finding::of_figure(allowed, value).margin;
                finding.estimated_margin = margin_of(outcome::estimate(sampling, values, side));

                // A limit on the other side is about the other tail of the random arrays.
                if let Some(other) = (Requirement::Column {
                    metric,
                    allowed,
                    scope,
                })
                .unbounded_side()
                {
                    finding.other_tail = outcome::at_yield(sampling, values, other)
                        .and_then(|sample| values[sample]);
                    finding.margin = least(finding.margin, margin_of(finding.other_tail));
                    finding.estimated_margin = least(
                        finding.estimated_margin,
                        margin_of(outcome::estimate(sampling, values, other)),
                    );
                }
            }
            Claim::JointYield => {
                finding.estimated_margin =
                    Finding::of_figure(allowed, Some(100.0 * self.share_that_passes())).margin
            }
            _ => {}
        }
        Some(finding.concluded(is_proven))
    }

    /// Where the requirement must hold in two ways, the tighter way speaks for it.
    fn of_column(&self, metric: &'static Metric, allowed: Interval, scope: Scope) -> Finding {
        let own = self.in_scope(metric, allowed, scope).unwrap_or_default();
        let holds_twice = metric.also_in == Some(Scope::Steering)
            && self.inputs.reference.holds_twice(metric.measurand);
        let Some(other) = holds_twice
            .then(|| self.in_scope(metric, allowed, Scope::Steering))
            .flatten()
        else {
            return own;
        };

        Finding {
            figure: own.figure,
            at_steering: other.figure,
            outcome: own.outcome.max(other.outcome),
            reached_margin: least(own.reached_margin, other.reached_margin),
            estimated_margin: least(own.estimated_margin, other.estimated_margin),
            ..if other.margin < own.margin {
                other
            } else {
                own
            }
        }
    }

    fn mask_limit(&self, index: usize, direction: Vector) -> f64 {
        let Inputs { job, regions, .. } = self.inputs;
        let region = &regions.masks[index];
        let coordinates = region
            .coordinates_near(direction)
            .unwrap_or(region.tiles[0].map(Interval::lo));
        self.figures
            .limit_of(job, index, regions.lobes.beam.aim, coordinates, direction)
    }

    fn of_mask(&self, index: usize) -> Finding {
        let Inputs { job, regions, .. } = self.inputs;
        let mask = &job.questions.masks[index];
        let (scan, tightest, zeros) = (
            job.directions.scan_of(mask),
            self.figures.masks[index],
            self.figures.mask_zeros[index],
        );
        let guaranteed_margin = tightest.map(|found| mask.margin(found.level, zeros.guaranteed).0);
        let common = Finding {
            zero: Some(zeros.drawn),
            reading: reading::of_mask(
                &self.inputs.in_scope(masks::scope_of(&self.inputs, mask)),
                mask,
            ),
            ..Finding::default()
        };
        if let Some(sampling) = job.questions.monte_carlo.filter(|_| mask.is_statistical) {
            let at_yield = self.figures.masks_at_yield[index];
            let finding = Finding {
                margin: at_yield.map(|found| found.margin.0),
                estimated_margin: outcome::estimate(
                    sampling,
                    &self.outcomes.margins_of_mask(index),
                    Side::Lower,
                ),
                bearing: at_yield.map(|found| scan.named(scan.bearing(found.direction))),
                tolerance: SAMPLED_TOLERANCE,
                guaranteed_margin,
                limit: at_yield.map(|found| self.mask_limit(index, found.direction)),
                ..common
            };
            return finding.concluded(true);
        }
        let reached_margin = self.figures.masks_reached[index].map(|margin| margin.0);
        let finding = Finding {
            margin: guaranteed_margin,
            reached_margin,
            bearing: tightest.map(|found| scan.named(found.bearing)),
            tolerance: precision::tolerance(regions.masks[index].is_map(), job.system.band.len()).0,
            is_loose: tightest.is_some_and(|found| !found.has_converged),
            limit: tightest.map(|found| self.mask_limit(index, found.direction)),
            ..common
        };
        finding.concluded(misses(reached_margin))
    }
}
