//! Checks the figures that a job asks for, and its random arrays.

use crate::analysis::Job;
use crate::analysis::figures::declared::limits;
use crate::analysis::figures::registry::figures_of;
use crate::analysis::figures::selection;
use crate::analysis::job::mask::Component;
use crate::analysis::job::requirement::Requirement;
use crate::analysis::metrics::group::{Groups, Part};
use crate::analysis::metrics::metric::Claim;
use crate::analysis::notice::Notice;
use crate::array::errors::kind::ErrorSource;
use crate::math::rounded;
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::settings::Settings;

/// The figures that the job works out, unless the job cannot have one that it asks for.
pub fn groups(settings: &Settings, job: &Job) -> Result<Groups, Problem> {
    for (key, asked) in selection::asked(job) {
        if asked.is_sampled() && job.questions.monte_carlo.is_none() {
            return Err(settings.problem(
                key,
                "a yield needs random arrays; add `monte_carlo.samples`, such as 1000",
            ));
        }
        // A figure stands after those that it needs, so the last is one that the study names.
        if let Some((group, _)) = asked
            .all()
            .filter(|(group, _)| !group.works_in_metres && job.directions.scan.plane.is_some())
            .last()
        {
            return Err(settings.problem(key, format!("{group} is taken in angles, and cannot be combined with a scan in metres; remove one of them")));
        }
        for figure in figures_of(asked.all().map(|(group, _)| group)) {
            if let Some(why) = figure.refusal(job) {
                let user = if key == "power" {
                    "the EIRP rests on what `dbi` names, and "
                } else {
                    ""
                };
                return Err(settings.problem(key, format!("{user}{} {why}", figure.group())));
            }
        }
    }
    let probes = job
        .questions
        .probes
        .iter()
        .map(|probe| (key::PROBES, probe.component));
    let mut components = probes.chain(
        job.questions
            .masks
            .iter()
            .map(|mask| (key::REQUIREMENTS_MASK, mask.component)),
    );
    if let (Some((key, _)), Some(why)) = (
        components.find(|own| own.1 == Component::Cross),
        limits::two_polarisations(job),
    ) {
        return Err(settings.problem(key, format!("`component: cross` {why}")));
    }
    check_samples(settings, job)?;
    warn_of_redrawn_arrays(settings, job);
    let groups = selection::of_job(job);
    let advice = figures_of(groups.with(Part::Bounds)).filter_map(|figure| figure.advice(job));
    advice.for_each(|notice| settings.notice(notice));
    Ok(groups)
}

/// A study that does not speak of yields may have too few samples for them, and gets empty cells.
fn check_samples(settings: &Settings, job: &Job) -> Result<(), Problem> {
    let is_yield = |requirement: &Requirement| {
        requirement
            .metric()
            .is_some_and(|metric| matches!(metric.claim, Claim::Yield(_)))
    };
    let is_required = job.questions.masks.iter().any(|mask| mask.is_statistical)
        || job.questions.requirements.iter().any(is_yield);
    let is_asked = is_required
        || settings.has(key::MONTE_CARLO_YIELD)
        || settings.has(key::MONTE_CARLO_CONFIDENCE);
    let Some(sampling) = job
        .questions
        .monte_carlo
        .filter(|sampling| is_asked && sampling.samples < sampling.needed())
    else {
        return Ok(());
    };
    let [share, confidence] =
        [sampling.share, sampling.confidence].map(|share| rounded(100.0 * share, 8));
    let message = format!(
        "a yield of {share} % at {confidence} % confidence needs at least {} samples; draw more, or ask for less",
        sampling.needed()
    );
    Err(settings.problem(key::MONTE_CARLO_SAMPLES, message))
}

/// A yield counts only the arrays within a limit that the study writes on the dead, and so flatters if many are past it.
fn warn_of_redrawn_arrays(settings: &Settings, job: &Job) {
    /// Of the share that may fail.
    const NOTABLE: f64 = 0.2;
    let Some(sampling) = job.questions.monte_carlo else {
        return;
    };
    for (source, tolerances) in job.system.sides().flat_map(|(_, tolerances)| {
        [
            (ErrorSource::Dead, tolerances),
            (ErrorSource::DeadModules, tolerances),
        ]
    }) {
        let limit = tolerances.size(source) as usize;
        let redrawn = tolerances
            .dead
            .rate_of(source)
            .filter(|rate| rate.is_limit_given)
            .map_or(0.0, |rate| rate.share_beyond(limit));
        if redrawn > NOTABLE * (1.0 - sampling.share) {
            let (key, percent) = (
                tolerances.under_transmit.key_of(source).path(),
                rounded(100.0 * redrawn, 3),
            );
            let text = format!(
                "{percent} % of arrays have more than {limit} dead, and the yields leave those out as if they were rejected in test; to count more of them, raise or remove `{key}.limit`"
            );
            settings.notice(Notice::warning(format!("redrawn {key}"), text));
        }
    }
}
