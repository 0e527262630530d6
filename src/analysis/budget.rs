//! The largest common factor on some errors that still meets every requirement.
//!
//! 1. Step the factor by fours until one meets the requirements and the next does not.
//! 2. Narrow that bracket, on the factor's logarithm. Statistics scale the same draws at each step.
//! 3. Round the answer down, to six digits or to a whole count, and judge it once more.
//! 4. Confirm a statistical answer on fresh draws, and lower it until they agree.
//!
//! A factor that is reported has always been judged itself. It is the largest one if the margins
//! fall as the errors grow, which they do where every tolerance holds zero.

use std::collections::HashMap;

use super::Job;
use super::draw::Drawn;
use super::keeper::{Forgetful, Keeper};
use super::merits::Group;
use super::monte_carlo::Trial;

use super::verdict::{Figures, Regions};
use crate::array::tolerance::{Fault, Source};
use crate::engine::Engine;
use crate::interval::{rounded, solve};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Budget {
    Limit(f64),
    /// The requirements fail with the listed errors at zero.
    Hopeless,
    /// They still hold at this factor, the largest that keeps the errors meaningful.
    Unlimited(f64),
}

struct Judge<'a> {
    job: &'a Job,
    engine: &'a Engine,
    regions: &'a Regions,
    keeper: &'a dyn Keeper,
    groups: Vec<Group>,
    /// By the factor's bits and the round of draws.
    known: HashMap<(u64, u64), f64>,
}

impl Judge<'_> {
    /// Where only counts are scaled, the least factor that gives the same ones.
    fn snapped(&self, scale: f64) -> f64 {
        let tolerances = &self.job.tolerances;
        let sources = || {
            self.job
                .budget
                .iter()
                .filter(|source| tolerances.has(**source))
        };
        if !sources().all(|source| source.is_count()) {
            return scale;
        }
        let scaled = tolerances.scaled(&self.job.budget, scale);
        sources()
            .map(|source| scaled.size(*source) / tolerances.size(*source))
            .fold(0.0, f64::max)
    }

    /// The least margin, less what a repeated search could lose, so that the answer holds when rerun.
    fn spare(&mut self, scale: f64, round: u64) -> f64 {
        let scale = self.snapped(scale);
        let Self {
            job,
            regions,
            ref groups,
            ..
        } = *self;
        let judge = || {
            let engine = &self.engine.scaled(&job.budget, scale);
            let mut figures = Figures::new(job, engine, regions, groups);
            if let Some(sampling) = job
                .monte_carlo
                .filter(|_| groups.contains(&Group::Statistics))
            {
                let outcomes = Trial {
                    job,
                    engine,
                    regions,
                    figures: &figures,
                    groups,
                    directions: &[],
                    drawn: &Drawn::default(),
                }
                .outcomes(sampling, round, &Forgetful);
                figures.count(sampling, &outcomes);
            }
            let checked = job
                .requirements
                .iter()
                .filter(|requirement| requirement.drives_budget());
            let findings =
                checked.map(|requirement| figures.judge(job, regions, *requirement, None));
            findings
                .map(|found| found.margin.map_or(-1.0, |margin| margin - found.doubt))
                .fold(f64::MAX, f64::min)
        };
        *self
            .known
            .entry((scale.to_bits(), round))
            .or_insert_with(|| {
                self.keeper.step(
                    &format!("budget {scale} {round}"),
                    job.seconds_a_budget_step(),
                    judge,
                )
            })
    }

    fn search(&mut self) -> Budget {
        let cap = largest_scale(self.job);
        let mut holds = None;
        let mut fails = None;
        let mut scale = cap.min(1.0);
        let (holds, fails) = loop {
            let tried = (scale.ln(), self.spare(scale, 0));
            if tried.1 >= 0.0 {
                holds = Some(tried);
            } else if fails.replace(tried).is_none() && holds.is_none() && self.spare(0.0, 0) < 0.0
            {
                return Budget::Hopeless;
            }
            scale = match (holds, fails) {
                (Some(holds), Some(fails)) => break (holds, fails),
                (Some(_), None) if scale >= cap => return Budget::Unlimited(cap),
                (Some(_), None) => cap.min(4.0 * scale),
                _ if scale < 1e-12 => return Budget::Limit(0.0),
                _ => 0.25 * scale,
            };
        };
        // A yield is itself uncertain by some percent.
        let within = if self.groups.contains(&Group::Statistics) {
            1e-3
        } else {
            1e-5
        };
        let limit = solve::crossing(|log| self.spare(log.exp(), 0), holds, fails, within)
            .0
            .exp();
        let tidy = rounded(limit * (1.0 - 6e-6), 6);
        let holds = self.snapped(tidy) == tidy && self.spare(tidy, 0) >= 0.0;
        Budget::Limit(if holds { tidy } else { self.snapped(limit) })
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
}

impl Budget {
    /// A factor that is known to meet the requirements.
    pub fn known_scale(&self) -> Option<f64> {
        match self {
            Self::Limit(scale) | Self::Unlimited(scale) => Some(*scale),
            Self::Hopeless => None,
        }
    }

    pub fn find(job: &Job, engine: &Engine, regions: &Regions, keeper: &dyn Keeper) -> Self {
        let mut judge = Judge {
            job,
            engine,
            regions,
            keeper,
            groups: job.required_groups(),
            known: HashMap::new(),
        };
        match judge.search() {
            Self::Limit(scale) if judge.groups.contains(&Group::Statistics) => {
                Self::Limit(judge.confirmed(scale))
            }
            budget => budget,
        }
    }
}

/// Where the first of the errors stops being one that a study could state.
fn largest_scale(job: &Job) -> f64 {
    let blueprint = &job.blueprint;
    let largest_error = |source: Source| match source {
        Source::Coupling | Source::Element(Fault::Gain) | Source::Module(Fault::Gain) => 0.99,
        Source::Element(Fault::Phase | Fault::Tilt) | Source::Module(Fault::Phase) => 180.0,
        Source::Module(Fault::Tilt) => crate::engine::LARGEST_MODULE_TILT.0,
        Source::Element(_) | Source::Module(_) => 10.0 * blueprint.wavelength.0,
        Source::Dead => (blueprint.geometry.len() - blueprint.disabled.len() - 1) as f64,
        Source::DeadModules => job.tolerances.modules.len() as f64 - 1.0,
    };
    let given = job
        .budget
        .iter()
        .filter(|source| job.tolerances.has(**source));
    let cap = given
        .map(|source| largest_error(*source) / job.tolerances.size(*source))
        .fold(1e9, f64::min);
    let is_clear = |scale: f64| {
        job.obstacle(&job.tolerances.scaled(&job.budget, scale))
            .is_none()
    };
    if cap <= 1.0 || is_clear(cap) {
        return cap.max(1.0);
    }
    solve::crossing(
        |log| if is_clear(log.exp()) { 1.0 } else { -1.0 },
        (0.0, 1.0),
        (cap.ln(), -1.0),
        1e-6,
    )
    .0
    .exp()
}
