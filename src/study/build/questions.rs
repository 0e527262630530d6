//! What is asked of a job: its scan, worst cases, samples, requirements and budget.

use crate::analysis::backtrack::{Aim, Request};
use crate::analysis::monte_carlo::Sampling;
use crate::analysis::requirement::{BUDGET_SCALE, Requirement};
use crate::analysis::scan::{Rule, Scan, Steps};
use crate::analysis::summary::METRICS;
use crate::array::tolerance::{Source, Tolerances};
use crate::array::{Bearing, Broadside};
use crate::interval::Interval;
use crate::study::keys::MOST_DIRECTIONS;
use crate::study::problem::Problem;
use crate::study::range::{self, Division};
use crate::study::settings::Settings;
use crate::study::value::Value;

/// One axis of the scan. A step or a number of points alone spans `-whole` to `whole`.
fn axis(settings: &Settings, path: &str, whole: f64) -> Result<Option<Steps>, Problem> {
    if !settings.has(path) {
        return Ok(None);
    }
    let [from, to, step, points, spacing] =
        ["from", "to", "step", "points", "spacing"].map(|part| format!("{path}.{part}"));
    let (single, logarithmic) = (settings.number(path), settings.word(&spacing) == Some("log"));
    let ends = (settings.number(&from), settings.number(&to));
    let (division, blamed) = match (settings.number(&step), settings.count(&points)) {
        (Some(size), _) => (Division::Step(size), &step),
        (_, Some(count)) => (Division::Points(count), &points),
        _ if ends == (None, None) && single.is_some() => return Ok(single.map(Steps::single)),
        _ => return Err(settings.problem(path, "a range needs `step` or `points`; add one")),
    };
    let (first, last) = match ends {
        (Some(first), Some(last)) => (first, last),
        (None, None) => (-whole, whole),
        _ => return Err(settings.problem(path, "a range needs both `from` and `to`; add the other")),
    };
    range::steps(first, last, division, logarithmic, MOST_DIRECTIONS as usize)
        .map(Some)
        .map_err(|why| settings.problem(blamed, why))
}

pub fn scan(settings: &Settings, broadside: Broadside, steering: Bearing) -> Result<Scan, Problem> {
    let cosines = settings.has("scan.u") || settings.has("scan.v");
    let aim = Broadside::Y.direction(steering).0;
    let (paths, whole, held) = match cosines {
        true => (["scan.u", "scan.v"], 1.0, [aim[0], aim[2]]),
        false => (["scan.azimuth", "scan.elevation"], 90.0, [steering.azimuth.0, steering.elevation.0]),
    };
    let second = axis(settings, paths[1], whole)?.unwrap_or(Steps::single(held[1]));
    let first = axis(settings, paths[0], whole)?.unwrap_or(match second.count {
        1 => Steps {
            first: -whole,
            last: whole,
            count: 1801,
            rule: Rule::Even { start: -900.0, stride: 1.0, over: 900.0 / whole },
        },
        _ => Steps::single(held[0]),
    });
    if first.count as u64 * second.count as u64 > MOST_DIRECTIONS {
        let message = format!(
            "the map has {} × {} directions, and the limit is {MOST_DIRECTIONS}; use larger steps",
            first.count, second.count
        );
        return Err(settings.problem(paths[1], message));
    }
    if cosines && first.span().clamp(0.0).hypot(second.span().clamp(0.0)) > 1.0 {
        return Err(
            settings.problem(paths[0], "no direction of the scan is in sight; keep u² + v² at or below 1")
        );
    }
    Ok(Scan { broadside, cosines, axes: [first, second] })
}

/// A bare azimuth lies on an azimuth cut, or else at the steering elevation.
pub fn backtrack(settings: &Settings, scan: &Scan, steering: Bearing) -> Vec<Request> {
    let Some(Value::Requests(requests)) = settings.value("backtrack") else { return Vec::new() };
    let elevation = if scan.axes[1].count == 1 { scan.patch().elevation.lo } else { steering.elevation };
    let complete = |&(request, is_whole): &(Request, bool)| match request.aim {
        Aim::At(bearing) if !is_whole => {
            Request { aim: Aim::At(Bearing { elevation, ..bearing }), ..request }
        }
        _ => request,
    };
    requests.iter().map(complete).collect()
}

pub fn monte_carlo(settings: &Settings) -> Result<Option<Sampling>, Problem> {
    if !settings.has("monte_carlo") {
        return Ok(None);
    }
    let samples = settings.need("monte_carlo.samples", "`monte_carlo`", Settings::count)?;
    Ok(Some(Sampling { samples, seed: settings.number("monte_carlo.seed").unwrap_or(0.0) as u64 }))
}

pub fn requirements(settings: &Settings) -> Result<Vec<Requirement>, Problem> {
    let mut requirements = Vec::new();
    if !settings.has("requirements") {
        return Ok(requirements);
    }
    for metric in METRICS.iter().map(Some).chain([None]) {
        let path = format!("requirements.{}", metric.map_or(BUDGET_SCALE, |metric| metric.name));
        if !settings.has(&path) {
            continue;
        }
        let [lo, hi] = ["min", "max"].map(|end| settings.number(&format!("{path}.{end}")));
        let allowed = Interval { lo: lo.unwrap_or(f64::NEG_INFINITY), hi: hi.unwrap_or(f64::INFINITY) };
        if allowed.lo > allowed.hi {
            return Err(settings.problem(&path, "`min` is above `max`; swap them"));
        }
        if metric.is_none() && !settings.has("budget") {
            return Err(
                settings.problem(&path, "there is no budget to require anything of; add `budget.scale`")
            );
        }
        requirements.push(
            metric.map_or(Requirement::BudgetScale { allowed }, |metric| Requirement::Column {
                metric,
                allowed,
            }),
        );
    }
    if let Some(Value::Masks(masks)) = settings.value("requirements.mask") {
        requirements.extend_from_slice(masks);
    }
    Ok(requirements)
}

pub fn budget(
    settings: &Settings,
    requirements: &[Requirement],
    tolerances: &Tolerances,
) -> Result<Vec<Source>, Problem> {
    let Some(Value::Sources(listed)) = settings.value("budget.scale") else { return Ok(Vec::new()) };
    if requirements.iter().all(|requirement| matches!(requirement, Requirement::BudgetScale { .. })) {
        return Err(settings.problem(
            "budget.scale",
            "a budget needs something to meet; add `requirements`, such as `{worst_psll_db: {max: -20}}`",
        ));
    }
    if !listed.iter().any(|source| tolerances.has(*source) || settings.has(&source.key())) {
        let message = format!(
            "none of the errors that the budget scales is set; give `{}` a value to start from",
            listed[0].key()
        );
        return Err(settings.problem("budget.scale", message));
    }
    Ok(Source::all().filter(|source| listed.contains(source)).collect())
}
