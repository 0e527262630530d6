//! The largest common factor on some errors that still meets every requirement.
//!
//! 1. Step the factor by fours until one meets the requirements and the next does not.
//! 2. Narrow that bracket, on the factor's logarithm. Statistics scale the same draws at each step.
//! 3. Round the answer down, to six digits or to a whole count, and judge it once more.
//! 4. Confirm a statistical answer on fresh draws, and lower it until they agree.
//! 5. Where a tolerance leaves out zero, a larger error does not permit all that a smaller one does. Then prove the
//!    guarantees for every smaller factor too, one stretch of factors at a time.
//!
//! A factor that is reported has always been judged itself, or within such a stretch, and has passed the job's check of
//! itself.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::self_check;
use super::verdict::{Finding, Judge};
use crate::analysis::Job;
use crate::analysis::checkpoint_store::NoCheckpoints;
use crate::analysis::checkpoint_store::Stage;
use crate::analysis::error::JobError;
use crate::analysis::figures::figure::Inputs;
use crate::analysis::figures::job_figures::Figures;
use crate::analysis::figures::{cost, selection};
use crate::analysis::judge::monte_carlo::outcome::Outcomes;
use crate::analysis::judge::monte_carlo::run::MonteCarlo;
use crate::analysis::judge::monte_carlo::yields;
use crate::analysis::metrics::group::{Groups, Part};
use crate::analysis::metrics::meaning::Basis;
use crate::analysis::random_errors::DrawnFactors;
use crate::array::ArraySpec;
use crate::array::errors::kind::ErrorSource;
use crate::array::errors::kind::{Effect, LARGEST_FRACTION};
use crate::array::errors::tolerance::Tolerances;
use crate::engine::SystemEngine;

use crate::interval::Interval;
use crate::math::{rounded, solve};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Allowance {
    Limit(f64),
    /// The requirements fail with the listed errors at zero.
    Hopeless,
    /// They still hold at this factor, the largest that keeps the errors meaningful.
    Unlimited(f64),
}

#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub allowance: Allowance,
    /// A larger factor failed on a bound whose search ran out of effort, so that factor may pass after all.
    pub is_loose: bool,
}

/// How the requirements stand at one factor.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct BudgetStep {
    /// The least margin, less what a repeated search could lose, so that the answer holds when it is run again.
    spare: f64,
    fails_on_loose_bound: bool,
}

struct BudgetSearch<'a> {
    inputs: Inputs<'a>,
    groups: Groups,
    seconds_a_step: f64,
    /// By the factor's bits and the round of draws.
    known: HashMap<(u64, u64), BudgetStep>,
    /// The first error of any step. All later steps then fail at once.
    error: Option<JobError>,
}

impl BudgetSearch<'_> {
    /// Where only counts are scaled, the least factor that gives the same ones.
    fn snapped(&self, scale: f64) -> f64 {
        let scaled = || {
            self.inputs.job.questions.budget.iter().flat_map(|key| {
                self.inputs
                    .job
                    .system
                    .sides_with(*key)
                    .map(|(_, tolerances)| (key.source, tolerances))
            })
        };
        if !scaled().all(|(source, tolerances)| {
            source.is_count() && tolerances.dead.rate_of(source).is_none()
        }) {
            return scale;
        }
        scaled()
            .map(|(source, tolerances)| {
                tolerances.scaled(&[source], scale).size(source) / tolerances.size(source)
            })
            .fold(0.0, f64::max)
    }

    /// How the requirements stand for this engine. Without a round of draws, the statistical ones are left out.
    fn standing(&self, engine: &SystemEngine, round: Option<u64>) -> Result<BudgetStep, JobError> {
        let (job, groups) = (self.inputs.job, &self.groups);
        let inputs = Inputs {
            engine,
            progress: &NoCheckpoints,
            ..self.inputs
        };
        let mut figures = Figures::new(inputs, groups);
        self_check::of_figures(engine, &figures)?;
        let mut outcomes = Outcomes::default();
        if let Some((sampling, round)) = job
            .questions
            .monte_carlo
            .filter(|_| groups.is_sampled())
            .zip(round)
        {
            let trial = MonteCarlo {
                inputs,
                figures: &figures,
                groups,
                directions: &[],
                drawn: &DrawnFactors::default(),
            };
            outcomes = trial.outcomes(sampling, round)?;
            yields::count(job, &mut figures, groups, sampling, &outcomes);
        }
        let judge = Judge {
            inputs,
            figures: &figures,
            outcomes: &outcomes,
        };
        let mut standing = BudgetStep {
            spare: f64::MAX,
            fails_on_loose_bound: false,
        };
        for requirement in job
            .questions
            .requirements
            .iter()
            .filter(|requirement| requirement.drives_budget())
            .filter(|requirement| {
                round.is_some()
                    || requirement.basis(&job.questions.requirements) != Basis::Statistic
            })
        {
            let finding = judge.finding(*requirement);
            // With distortions, the search in each direction and the search over directions may both end otherwise.
            let is_searched_twice = finding.bearing.is_some()
                && requirement.basis(&job.questions.requirements) == Basis::Guarantee;
            let scatter = if is_searched_twice {
                2.0 * engine.scatter().0
            } else {
                0.0
            };
            let spare = finding
                .margin
                .map_or(-1.0, |margin| margin - finding.tolerance - scatter);
            standing.spare = standing.spare.min(spare);
            standing.fails_on_loose_bound |= finding.is_loose && spare < 0.0;
        }
        Ok(standing)
    }

    /// At least 0 if the factor meets the requirements, on this round of draws.
    fn spare(&mut self, scale: f64, round: u64) -> f64 {
        let scale = self.snapped(scale);
        let key = (scale.to_bits(), round);
        if self.error.is_none() && !self.known.contains_key(&key) {
            let label = format!("budget {scale} {round}");
            match self.inputs.progress.step(&label, self.seconds_a_step, || {
                let _stage = Stage::new(
                    self.inputs.progress,
                    &format!("budget, trial {}", self.known.len() + 1),
                    self.seconds_a_step,
                );
                self.standing(
                    &self
                        .inputs
                        .engine
                        .scaled(&self.inputs.job.questions.budget, scale),
                    Some(round),
                )
            }) {
                Ok(standing) => _ = self.known.insert(key, standing),
                Err(error) => self.error = Some(error),
            }
        }
        self.known.get(&key).map_or(-1.0, |standing| standing.spare)
    }

    fn search(&mut self) -> Allowance {
        // Bracket the answer. Each end is the factor's logarithm with its spare margin.
        let cap = largest_scale(self.inputs.job);
        let mut holds = None;
        let mut fails = None;
        let mut scale = cap.min(1.0);
        let (holds, fails) = loop {
            let spare = self.spare(scale, 0);
            if spare >= 0.0 {
                holds = Some((scale.ln(), spare));
            } else if fails.replace((scale.ln(), spare)).is_none()
                && holds.is_none()
                && self.spare(0.0, 0) < 0.0
            {
                return Allowance::Hopeless;
            }
            scale = match (holds, fails) {
                (Some(holds), Some(fails)) => break (holds, fails),
                (Some(_), None) if scale >= cap => return Allowance::Unlimited(cap),
                (Some(_), None) => cap.min(4.0 * scale),
                _ if scale < 1e-12 => return Allowance::Limit(0.0),
                _ => 0.25 * scale,
            };
        };

        // Narrow the bracket. A yield is itself uncertain by some percent, and a pointing error or a distortion's bound by a tenth of one.
        let within = if self.groups.is_sampled()
            || self
                .inputs
                .job
                .system
                .sides()
                .any(|(_, tolerances)| tolerances.is_distorted())
            || self.groups.with(Part::Bounds).any(|group| group.is_coarse)
        {
            1e-3
        } else {
            1e-5
        };
        let (logarithm, _) = solve::crossing(|log| self.spare(log.exp(), 0), holds, fails, within);

        // Round down to six digits.
        let tidy = rounded(logarithm.exp() * (1.0 - 6e-6), 6);
        let is_tidy_met = self.snapped(tidy) == tidy && self.spare(tidy, 0) >= 0.0;
        Allowance::Limit(if is_tidy_met {
            tidy
        } else {
            self.snapped(logarithm.exp())
        })
    }

    /// Each try is lower than the last by a little more, and has draws of its own.
    fn confirmed(&mut self, mut scale: f64) -> f64 {
        for round in 1..=40u32 {
            if self.spare(scale, u64::from(round)) >= 0.0 && self.spare(scale, 0) >= 0.0 {
                return scale;
            }
            scale = self.snapped(rounded(scale * 0.985f64.powf(f64::from(round)), 6));
        }
        0.0
    }

    /// The factor up to which all factors are proven to meet the guarantees, which is at most `wanted`. Each stretch of
    /// factors is judged by tolerances that hold all of its own, and a stretch that fails is halved.
    fn proven_from_zero(&mut self, wanted: f64) -> f64 {
        const MOST_STRETCHES: usize = 200;
        const SHORTEST: f64 = 1e-4;
        let (mut proven, mut length) = (0.0, wanted);
        for _ in 0..MOST_STRETCHES {
            if proven >= wanted || length < SHORTEST * proven {
                break;
            }
            let end = wanted.min(proven + length);
            let engine = self
                .inputs
                .engine
                .scaled_between(&self.inputs.job.questions.budget, [proven, end]);
            match self.standing(&engine, None) {
                Ok(standing) if standing.spare >= 0.0 => {
                    (proven, length) = (end, 2.0 * (end - proven))
                }
                Ok(_) => length = 0.5 * (end - proven),
                Err(error) => {
                    self.error = Some(error);
                    break;
                }
            }
        }
        if proven >= wanted {
            wanted
        } else {
            rounded(proven * (1.0 - 6e-6), 6)
        }
    }

    /// Whether the least factor that failed did so on a loose bound.
    fn is_loose(&self) -> bool {
        let failed = self
            .known
            .iter()
            .filter(|(_, standing)| standing.spare < 0.0);
        // The bits of positive numbers are ordered as the numbers are.
        failed
            .min_by_key(|(key, _)| **key)
            .is_some_and(|(_, standing)| standing.fails_on_loose_bound)
    }
}

/// About how long it takes to judge one factor, on one core.
fn seconds_a_step(job: &Job) -> f64 {
    let cost = cost::of(job, &selection::required(job));
    cost.bounds + cost.of_samples(job)
}

/// The same for the job's whole budget; 0 without a budget.
pub fn seconds(job: &Job) -> f64 {
    /// A budget judges about this many factors.
    const STEPS: f64 = 11.0;
    if job.questions.budget.is_empty() {
        0.0
    } else {
        STEPS * seconds_a_step(job)
    }
}

impl Budget {
    pub fn find(inputs: Inputs) -> Result<Self, JobError> {
        let mut search = BudgetSearch {
            inputs,
            groups: selection::required(inputs.job),
            seconds_a_step: seconds_a_step(inputs.job),
            known: HashMap::new(),
            error: None,
        };
        let allowance = match search.search() {
            Allowance::Limit(scale) if search.groups.is_sampled() => {
                Allowance::Limit(search.confirmed(scale))
            }
            allowance => allowance,
        };
        // With the other errors at zero, what is left is what the budget scales.
        let job = inputs.job;
        let others: Vec<_> = job
            .system
            .error_keys()
            .into_iter()
            .filter(|key| !job.questions.budget.contains(key))
            .collect();
        let allowance = match allowance {
            Allowance::Limit(scale) | Allowance::Unlimited(scale)
                if !inputs.engine.scaled(&others, 0.0).permits_no_error() =>
            {
                match search.proven_from_zero(scale) {
                    proven if proven >= scale => allowance,
                    0.0 => Allowance::Hopeless,
                    proven => Allowance::Limit(proven),
                }
            }
            _ => allowance,
        };
        let is_loose = search.is_loose();
        search.error.map_or(
            Ok(Self {
                allowance,
                is_loose,
            }),
            Err,
        )
    }

    /// The factor, if the budget found a limit.
    pub fn limit(self) -> Option<f64> {
        if let Allowance::Limit(scale) = self.allowance {
            Some(scale)
        } else {
            None
        }
    }

    /// How a limit on `budget_scale` comes out.
    pub fn judge(self, allowed: Interval, basis: Basis) -> Finding {
        let known_to_pass = match self.allowance {
            Allowance::Limit(scale) | Allowance::Unlimited(scale) => Some(scale),
            Allowance::Hopeless => None,
        };
        let reading = "as a factor on the errors that the budget scales".to_owned();
        // No witness shows that a larger factor fails a guarantee.
        Finding {
            is_loose: self.is_loose,
            reading,
            ..Finding::of_figure(allowed, known_to_pass)
        }
        .concluded(basis != Basis::Guarantee)
    }
}

/// Where the first of the errors stops being one that a study could state.
fn largest_scale(job: &Job) -> f64 {
    let largest_error =
        |source: ErrorSource, spec: &ArraySpec, tolerances: &Tolerances| match source {
            ErrorSource::Module(kind) if kind.effect() == Effect::Tilt => {
                crate::engine::LARGEST_MODULE_TILT.0
            }
            ErrorSource::Element(kind) | ErrorSource::Module(kind) => kind
                .declaration()
                .budget_cap
                .size(spec.wavelength, tolerances.elements[0].delay_frequency),
            ErrorSource::Coupling => LARGEST_FRACTION,
            ErrorSource::Distortion(name) => tolerances
                .distortion(name)
                .map_or(0.0, |distortion| distortion.largest_scale(spec.wavelength)),
            ErrorSource::Dead => (spec.geometry.len() - spec.disabled.len() - 1) as f64,
            ErrorSource::DeadModules => tolerances.modules.len() as f64 - 1.0,
        };
    let mut cap: f64 = 1e9;
    for (spec, tolerances) in job.system.all_hardware() {
        for source in tolerances
            .named_by(&job.questions.budget)
            .into_iter()
            .filter(|source| tolerances.has(*source))
        {
            cap = cap
                .min(tolerances.factor_to_reach(source, largest_error(source, spec, tolerances)));
        }
    }
    let is_clear = |scale: f64| job.validity_error(&job.questions.budget, scale).is_none();
    if cap <= 1.0 || is_clear(cap) {
        return cap.max(1.0);
    }
    let sign = |logarithm: f64| if is_clear(logarithm.exp()) { 1.0 } else { -1.0 };
    solve::crossing(sign, (0.0, 1.0), (cap.ln(), -1.0), 1e-6)
        .0
        .exp()
}
