//! The largest common factor on some errors that still meets every requirement.
//!
//! 1. Step the factor by fours until one meets the requirements and the next does not.
//! 2. Narrow that bracket, on the factor's logarithm.
//! 3. Round the answer down to six digits, and judge it once more.
//!
//! A factor that is reported has always been judged itself. It is the largest one if the margins
//! fall as the errors grow, which they do where every tolerance holds zero.

use super::Job;

use super::requirement::Requirement;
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

impl Budget {
    /// A factor that is known to meet the requirements.
    pub fn known_scale(&self) -> Option<f64> {
        match self {
            Self::Limit(scale) | Self::Unlimited(scale) => Some(*scale),
            Self::Hopeless => None,
        }
    }

    pub fn find(job: &Job, engine: &Engine, regions: &Regions) -> Self {
        let groups = job.required_groups();
        // The least margin, less what a repeated search could lose, so that the answer holds when
        // rerun.
        let spare = |scale: f64| {
            let engine = engine.scaled(&job.budget, scale);
            let figures = Figures::new(job, &engine, regions, &groups);
            let checked = job
                .requirements
                .iter()
                .filter(|requirement| !matches!(requirement, Requirement::BudgetScale { .. }));
            let findings =
                checked.map(|requirement| figures.judge(job, regions, *requirement, None));
            findings
                .map(|found| found.margin.map_or(-1.0, |margin| margin - found.doubt))
                .fold(f64::MAX, f64::min)
        };
        let cap = largest_scale(job);
        let mut holds = None;
        let mut fails = None;
        let mut scale = cap.min(1.0);
        let (holds, fails) = loop {
            let tried = (scale.ln(), spare(scale));
            if tried.1 >= 0.0 {
                holds = Some(tried);
            } else if fails.replace(tried).is_none() && holds.is_none() && spare(0.0) < 0.0 {
                return Self::Hopeless;
            }
            scale = match (holds, fails) {
                (Some(holds), Some(fails)) => break (holds, fails),
                (Some(_), None) if scale >= cap => return Self::Unlimited(cap),
                (Some(_), None) => cap.min(4.0 * scale),
                _ if scale < 1e-12 => return Self::Limit(0.0),
                _ => 0.25 * scale,
            };
        };
        let limit = solve::crossing(|log| spare(log.exp()), holds, fails, 1e-5)
            .0
            .exp();
        // Rounded down to a number that can be copied, and checked once more as that number.
        let tidy = rounded(limit * (1.0 - 6e-6), 6);
        Self::Limit(if spare(tidy) >= 0.0 { tidy } else { limit })
    }
}

/// Where the first of the errors stops being one that a study could state.
fn largest_scale(job: &Job) -> f64 {
    let largest_error = |source: Source| match source {
        Source::Coupling | Source::Element(Fault::Gain) | Source::Module(Fault::Gain) => 0.99,
        Source::Element(Fault::Phase | Fault::Tilt) | Source::Module(Fault::Phase) => 180.0,
        Source::Module(Fault::Tilt) => crate::engine::LARGEST_MODULE_TILT.0,
        Source::Element(_) | Source::Module(_) => 10.0 * job.blueprint.wavelength.0,
    };
    let cap = job
        .budget
        .iter()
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
