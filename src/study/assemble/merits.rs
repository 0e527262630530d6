//! Which figures of merit a job works out, and what each cannot be combined with.

use crate::analysis::Job;
use crate::analysis::job::requirement::Requirement;
use crate::analysis::judge::backtrack::Target;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::metric::Claim;
use crate::analysis::search::mainlobe::definition::Shape;
use crate::array::ArraySpec;
use crate::array::errors::kind::{ErrorKind, ErrorSource};
use crate::array::errors::tolerance::Tolerances;
use crate::array::hardware::Sharing;
use crate::array::taper::{DesignGoal, Taper};
use crate::engine::power::power_matrix;
use crate::math::Decibels;
use crate::math::{Degrees, rounded};
use crate::study::diagnostics::notice::Notice;
use crate::study::diagnostics::problem::Problem;
use crate::study::settings::Settings;
use crate::study::values::value::Value;

/// The power matrix of one job may take this many seconds.
const LONGEST_INTEGRAL: f64 = 3600.0;

/// The integrated sidelobes keep each direction of their rule in memory.
const MOST_NODES: f64 = 3e6;

fn is_optimal(job: &Job) -> bool {
    matches!(job.spec.taper, Taper::Designed(DesignGoal::Optimal { .. }))
}

/// Why a job cannot have a group, and the fix.
pub fn refusal(job: &Job, group: Group) -> Option<String> {
    let spec = &job.spec;
    let is_sided = job.sides().any(|(spec, _)| spec.element.is_sided());
    let count = spec.geometry.len();
    Some(match group {
        Group::Statistics if job.monte_carlo.is_none() => "needs random arrays; add `monte_carlo.samples`, such as 1000".to_owned(),
Group::Optimal if !is_optimal(job) => "is that of `taper.window: optimal`; use that, or remove the requirement".to_owned(),
Group::YieldPointing | Group::Squint => return refusal(job, Group::Pointing),
Group::Directivity | Group::WhiteNoiseGain | Group::Gain | Group::Eirp if !job.is_one_array() => {
            let other = if job.transmitter.is_some() { "transmit" } else { "wave.band" };
            format!("is a figure of one array at one frequency, and cannot be combined with `{other}`; remove one of them, or use the group `gain_loss`")
        }
        Group::Directivity | Group::Pointing | Group::Gain if spec.range.is_some() => "is a figure of the far field, and cannot be combined with `scan.range`; remove one of them".to_owned(),
        Group::Gain if !spec.element.states_gain() => "needs elements whose level is a gain: `pattern: 3gpp`, or `pattern: field` with an MSI file or an export in dBi. For others use the directivity".to_owned(),
        Group::Eirp if job.power_in_dbm.is_none() => "needs the total power; add `power`, such as `46 dBm`".to_owned(),
        Group::Directivity | Group::Widths if is_sided => {
            "cannot be combined with an element table whose two sides differ, as that describes one plane; set `element.half`".to_owned()
        }
        Group::Directivity if !spec.element.is_whole() => "needs the element's pattern over the whole sphere, which its file does not cover; extend that to 180°".to_owned(),
        Group::Directivity if count > power_matrix::MOST_ELEMENTS => format!("is limited to {} elements, and the array has {count}; remove it", power_matrix::MOST_ELEMENTS),
        Group::Directivity if power_matrix::seconds(spec) > LONGEST_INTEGRAL => "would take hours for so many directive elements over so many wavelengths; remove it".to_owned(),
        Group::Pointing if job.mainlobe.shape == Shape::Shaped => "cannot be combined with `mainlobe.shape: shaped`, whose peak may lie anywhere on its top; use a mask with `min`".to_owned(),
        Group::Islr if job.integration_nodes() > MOST_NODES => format!("would need {:.1e} directions for its integrals, and the limit is {MOST_NODES:e}; narrow the scan", job.integration_nodes()),
        Group::Null if job.mainlobe.shape != Shape::Difference => "is a difference beam's; set `mainlobe.shape: difference`, or list the direction under `probes`".to_owned(),
        Group::Probe(index) if index >= job.probes.len() => format!("has no direction; give `probes` an entry {index}, counting from 0"),
        _ => return None,
    })
}

/// A study that does not speak of yields may have too few samples for them, and gets empty cells.
fn check_samples(settings: &Settings, job: &Job) -> Result<(), Problem> {
    let is_yield = |requirement: &Requirement| {
        requirement
            .metric()
            .is_some_and(|metric| matches!(metric.claim, Claim::Yield(_)))
    };
    let is_required =
        job.masks.iter().any(|mask| mask.is_statistical) || job.requirements.iter().any(is_yield);
    let is_asked =
        is_required || settings.has("monte_carlo.yield") || settings.has("monte_carlo.confidence");
    let Some(sampling) = job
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
    Err(settings.problem("monte_carlo.samples", message))
}

/// A yield counts only the arrays within the limit on the dead, and so flatters if many arrays are past that limit.
fn warn_of_redrawn_arrays(settings: &Settings, job: &Job) {
    /// Of the share that may fail. The default limit and the default yield stay below this.
    const NOTABLE: f64 = 0.2;
    let Some(sampling) = job.monte_carlo else {
        return;
    };
    for (source, tolerances) in job.sides().flat_map(|(_, tolerances)| {
        [
            (ErrorSource::Dead, tolerances),
            (ErrorSource::DeadModules, tolerances),
        ]
    }) {
        let limit = tolerances.size(source) as usize;
        let redrawn = tolerances
            .dead
            .rate_of(source)
            .map_or(0.0, |rate| rate.share_beyond(limit));
        if redrawn > NOTABLE * (1.0 - sampling.share) {
            let (key, percent) = (
                tolerances.under_transmit.key_of(source).path(),
                rounded(100.0 * redrawn, 3),
            );
            let text = format!(
                "{percent} % of arrays have more than {limit} dead, and the yields leave those out as if they were rejected in test; to count more of them, raise `{key}.limit`"
            );
            settings.notice(Notice::warning(format!("redrawn {key}"), text));
        }
    }
}

/// Whether the job's upper bound may be out of reach, so that a reached figure must stand beside it.
fn only_encloses(job: &Job) -> bool {
    let of_side = |(spec, tolerances): (&ArraySpec, &Tolerances)| {
        let is_shared = tolerances.shares_errors()
            || tolerances.coupling.reciprocal
            || (tolerances.dead.elements > 0 && tolerances.dead.modules > 0);
        let tilts = tolerances.has(ErrorSource::Element(ErrorKind::Tilt))
            || tolerances.has(ErrorSource::Module(ErrorKind::Tilt));
        tolerances.is_distorted()
            || (tolerances.has_dead() && is_shared)
            || (spec.element.is_directional() && tilts)
    };
    job.sides().any(of_side)
        || job.virtual_array().is_some()
        || job
            .transmitter
            .as_ref()
            .is_some_and(|transmitter| transmitter.sharing == Sharing::Errors)
}

/// Those that the study lists, requires or backtracks. A raised beam always gets its true widths, since
/// degrees of azimuth overstate them.
pub fn groups(settings: &Settings, job: &Job) -> Result<Vec<Group>, Problem> {
    let words = match settings.value("metrics") {
        Some(Value::Words(words)) => &words[..],
        _ => &[],
    };
    let is_superdirective = matches!(
        job.spec.taper,
        Taper::Designed(DesignGoal::Superdirective { .. })
    );
    let listed = Group::LISTED
        .into_iter()
        .zip(Group::WORDS)
        .filter(|pair| words.contains(pair.1))
        .map(|pair| (pair.0, "metrics"));
    let backtracked = job
        .backtrack
        .iter()
        .filter_map(|request| match request.aim {
            Target::Directivity => Some((Group::Directivity, "backtrack")),
            Target::Pointing => Some((Group::Pointing, "backtrack")),
            _ => None,
        });
    let required = job
        .required_groups()
        .into_iter()
        .map(|group| (group, "requirements"));
    // A limit on the squint brings in all of the group `pointing`.
    let with_squint = job
        .requirements
        .iter()
        .any(|requirement| requirement.group() == Some(Group::Squint));
    let of_power = job
        .power_in_dbm
        .map(|_| [(job.dbi.group(), "power"), (Group::Eirp, "power")]);
    let asked: Vec<(Group, &str)> = listed
        .chain(of_power.into_iter().flatten())
        .chain(
            settings
                .has("width_level")
                .then_some((Group::Widths, "width_level")),
        )
        .chain(backtracked)
        .chain(required)
        .chain(with_squint.then_some((Group::Pointing, "requirements")))
        .collect();
    for &(group, path) in &asked {
        if let Some(why) = refusal(job, group) {
            let word = match Group::LISTED.iter().position(|listed| *listed == group) {
                Some(index) => format!("`{}`", Group::WORDS[index]),
                None if group == Group::Squint => "`pointing`".to_owned(),
                None if group == Group::Eirp => "the EIRP".to_owned(),
                None if group.is_statistical() => "a yield".to_owned(),
                None if group == Group::Optimal => "the gap".to_owned(),
                None => "the probe".to_owned(),
            };
            let user = if path == "power" {
                "the EIRP rests on what `dbi` names, and "
            } else {
                ""
            };
            return Err(settings.problem(path, format!("{user}{word} {why}")));
        }
    }
    check_samples(settings, job)?;
    warn_of_redrawn_arrays(settings, job);
    let is_sampled =
        |group: Group| job.monte_carlo.is_some() && asked.iter().any(|pair| pair.0 == group);
    let implied = [
        (Group::Beamwidth, true),
        (Group::Statistics, job.monte_carlo.is_some()),
        (
            Group::JointYield,
            job.requirements.iter().any(Requirement::is_on_each_array),
        ),
        (Group::YieldPointing, is_sampled(Group::Pointing)),
        (Group::YieldDirectivity, is_sampled(Group::Directivity)),
        (Group::YieldIslr, is_sampled(Group::Islr)),
        (Group::YieldGain, is_sampled(Group::Gain)),
        (Group::YieldEirp, is_sampled(Group::Eirp)),
        (Group::Optimal, is_optimal(job)),
        (Group::Directivity, is_superdirective),
        (
            Group::WhiteNoiseGain,
            is_superdirective || (is_optimal(job) && job.is_one_array()),
        ),
        (Group::Reached, only_encloses(job)),
    ];
    let spec = &job.spec;
    if is_superdirective
        || asked
            .iter()
            .any(|(group, _)| matches!(group, Group::Directivity | Group::YieldDirectivity))
    {
        warn_of_stated_gain(settings, job);
    }
    let is_raised = spec.steering.bearing.elevation != Degrees(0.0)
        && job.sides().all(|(spec, _)| spec.element.is_whole())
        && spec.range.is_none()
        && !spec.geometry.is_straight();
    let unasked = (0..job.probes.len())
        .map(Group::Probe)
        .chain(is_raised.then_some(Group::Widths))
        .chain(implied.into_iter().filter(|pair| pair.1).map(|pair| pair.0));
    Ok(Group::with_needs(
        asked.into_iter().map(|pair| pair.0).chain(unasked),
    ))
}

/// Figures in dBi come from the pattern's shape. A gain that the file states may tell another story.
fn warn_of_stated_gain(settings: &Settings, job: &Job) {
    const NOTABLE: Decibels = Decibels(1.0);
    let pattern = &job.spec.element;
    if !pattern.states_gain() || !pattern.is_tabulated() {
        return;
    }
    let excess = Decibels::of(pattern.mean_power(0).sqrt());
    if excess.0.abs() > NOTABLE.0 {
        let side = if excess.0 > 0.0 { "above" } else { "below" };
        settings.notice(Notice::warning("stated gain", format!("the gain that the element's file states is {:.1} dB {side} the directivity that its pattern integrates to, and the directivity's columns use the latter, as do masks and the EIRP unless you set `dbi: gain`; check the file, or use the group `gain`", excess.0.abs())));
    }
}
