//! What is asked of a job: its worst cases, samples, requirements and budget.

use crate::analysis::figures::declared::joint_yield;
use crate::analysis::figures::declared::probes::MOST_PROBES;
use crate::analysis::figures::registry::{self, METRICS};
use crate::analysis::job::Directions;
use crate::analysis::job::mask::{Mask, MaskScope, MaskUnit};
use crate::analysis::job::questions::{
    Dbi, GainAt, Power, Probe, Questions, Target, WorstCaseRequest,
};
use crate::analysis::job::requirement::{BUDGET_SCALE, Requirement};
use crate::analysis::job::sampling::Sampling;
use crate::analysis::metrics::metric::Scope;
use crate::analysis::notice::Notice;
use crate::analysis::search::directions::scan::Scan;
use crate::array::errors::kind::{ErrorKey, ErrorSource};
use crate::array::hardware::SystemSpec;
use crate::array::{ArraySpec, Bearing, Vector};
use crate::engine::Side;
use crate::interval::Interval;
use crate::math::Decibels;
use crate::study::schema::key;
use crate::study::schema::words::PatternKind;
use crate::study::values::entries::Given;

use crate::study::diagnostics::problem::Problem;

use crate::study::settings::Settings;
use crate::study::values::value::Value;

pub fn read(
    settings: &Settings,
    system: &SystemSpec,
    directions: &Directions,
) -> Result<Questions, Problem> {
    let (scan, spec) = (&directions.scan, &system.receiver().spec);
    let masks = masks(settings, directions);
    let requirements = requirements(settings, &masks, directions.wider.is_some())?;
    let words = match settings.get(key::METRICS) {
        Some(Value::Words(words)) => &words[..],
        _ => &[],
    };
    Ok(Questions {
        listed: registry::groups()
            .filter(|group| words.contains(&group.name))
            .collect(),
        gain_at: settings.get(key::GAIN_AT),
        dbi: dbi(settings),
        reference: settings
            .get(key::REFERENCE)
            .or(scan.plane.map(|_| GainAt::Steering)),
        power: power(settings, &masks)?,
        width_level: width_level(settings)?,
        probes: probes(settings, scan, spec)?,
        scene: super::scene::read(settings, system)?,
        backtrack: backtrack(settings, scan, spec)?,
        monte_carlo: monte_carlo(settings)?,
        budget: budget(settings, system, &requirements)?,
        masks,
        requirements,
    })
}

/// An entry's place in full. A bare azimuth lies on an azimuth cut, or else at the steering elevation. A length that is left out is
/// the scan's if that has one, and else the focus's.
fn completed(
    bearing: Bearing,
    given: Given,
    scan: &Scan,
    spec: &ArraySpec,
) -> Result<Bearing, &'static str> {
    let elevation = if scan.axes[1].count == 1 {
        scan.angular_range().elevation.lo()
    } else {
        spec.steering.bearing.elevation
    };
    match (scan.plane, given.lengths != [None; 3]) {
        (None, false) if given.has_elevation => Ok(bearing),
        (None, false) => Ok(Bearing {
            elevation,
            ..bearing
        }),
        (None, true) => Err(
            "a place in metres needs a scan in metres; give `scan.x`, `scan.y` and `scan.z`, or give this in angles",
        ),
        (Some(_), false) => Err("the scan is in metres, so give this place as `{x, y, z}` too"),
        (Some(plane), true) => {
            let usual = plane.nearest(
                spec.steering
                    .focal_point(plane.broadside)
                    .unwrap_or_default()
                    + plane.origin,
            );
            Ok(plane.bearing(Vector(
                [0, 1, 2].map(|axis| given.lengths[axis].unwrap_or(usual.0[axis])),
            )))
        }
    }
}

fn probes(settings: &Settings, scan: &Scan, spec: &ArraySpec) -> Result<Vec<Probe>, Problem> {
    let Some(Value::Probes(probes)) = settings.get(key::PROBES) else {
        return Ok(Vec::new());
    };
    if probes.len() > MOST_PROBES {
        return Err(settings.problem(key::PROBES, format!("there are more than {MOST_PROBES} probes; for more directions, use `scan` or a mask")));
    }
    let complete = |&(probe, given): &(Probe, Given)| {
        Ok(Probe {
            bearing: completed(probe.bearing, given, scan, spec)?,
            ..probe
        })
    };
    probes
        .iter()
        .map(complete)
        .collect::<Result<_, &str>>()
        .map_err(|why| settings.problem(key::PROBES, why))
}

fn backtrack(
    settings: &Settings,
    scan: &Scan,
    spec: &ArraySpec,
) -> Result<Vec<WorstCaseRequest>, Problem> {
    let Some(Value::Requests(requests)) = settings.get(key::BACKTRACK) else {
        return Ok(Vec::new());
    };
    let complete = |&(request, given): &(WorstCaseRequest, Given)| match request.aim {
        Target::At(bearing) => Ok(WorstCaseRequest {
            aim: Target::At(completed(bearing, given, scan, spec)?),
            ..request
        }),
        _ => Ok(request),
    };
    requests
        .iter()
        .map(complete)
        .collect::<Result<_, &str>>()
        .map_err(|why| settings.problem(key::BACKTRACK, why))
}

fn monte_carlo(settings: &Settings) -> Result<Option<Sampling>, Problem> {
    if !settings.has(key::MONTE_CARLO) {
        return Ok(None);
    }
    let samples = settings.need(key::MONTE_CARLO_SAMPLES, "`monte_carlo`")?;
    Ok(Some(Sampling {
        samples,
        seed: settings.get(key::MONTE_CARLO_SEED).unwrap_or(0) as u64,
        share: settings.get(key::MONTE_CARLO_YIELD).unwrap_or(0.99),
        confidence: settings.get(key::MONTE_CARLO_CONFIDENCE).unwrap_or(0.95),
    }))
}

/// The study's masks, and then those that must hold over the wider scan too.
fn masks(settings: &Settings, directions: &Directions) -> Vec<Mask> {
    let Some(Value::Masks(written)) = settings.get(key::REQUIREMENTS_MASK) else {
        return Vec::new();
    };
    let own = written
        .iter()
        .enumerate()
        .map(|(number, mask)| Mask { number, ..*mask });
    let beyond = |mask: Mask| match directions.sphere {
        Some(_) if mask.limits_all_radiation() => Some(Mask {
            reach: MaskScope::Sphere,
            ..mask
        }),
        _ => mask.over_wider_scan(&directions.scan, directions.wider_scan()?),
    };
    own.clone().chain(own.filter_map(beyond)).collect()
}

fn dbi(settings: &Settings) -> Dbi {
    match settings.get(key::DBI) {
        Some(dbi) => dbi,
        None if settings.get(key::ELEMENT_PATTERN) == Some(PatternKind::ThreeGpp) => Dbi::Gain,
        None => Dbi::Directivity,
    }
}

fn power(settings: &Settings, masks: &[Mask]) -> Result<Option<Power>, Problem> {
    let total = settings.get(key::POWER).map(Decibels).map(Power::Total);
    let power = settings
        .get(key::POWER_PER_CHANNEL)
        .map(Decibels)
        .map(Power::PerChannel)
        .or(total);
    match masks
        .iter()
        .find(|mask| mask.unit == MaskUnit::Dbm && power.is_none())
    {
        Some(mask) => Err(settings.problem(
            key::REQUIREMENTS_MASK,
            format!(
                "{mask} limits the EIRP, which needs the total power; add `power`, such as `46 dBm`"
            ),
        )),
        None => Ok(power),
    }
}

/// As an amplitude.
fn width_level(settings: &Settings) -> Result<Option<f64>, Problem> {
    match settings.get(key::WIDTH_LEVEL).map(f64::abs) {
        Some(depth) if depth < 0.01 => Err(settings.problem(
            key::WIDTH_LEVEL,
            "a width is measured below the peak; give a level such as `-6 dB`",
        )),
        depth => Ok(depth.map(|depth| Decibels(-depth).amplitude())),
    }
}

/// With a wider scan, each limit on the sidelobes comes twice.
fn requirements(
    settings: &Settings,
    masks: &[Mask],
    has_wider_scan: bool,
) -> Result<Vec<Requirement>, Problem> {
    let mut requirements = Vec::new();
    if !settings.has(key::REQUIREMENTS) {
        return Ok(requirements);
    }
    for metric in METRICS.iter().map(Some).chain([None]) {
        let path = format!(
            "requirements.{}",
            metric.map_or(BUDGET_SCALE, |metric| &metric.name)
        );
        if !settings.has(&path) {
            continue;
        }
        let [lo, hi] = [key::MIN, key::MAX].map(|end| settings.get_below(&path, end));
        let allowed =
            Interval::ordered(lo.unwrap_or(f64::NEG_INFINITY), hi.unwrap_or(f64::INFINITY))
                .ok_or_else(|| settings.problem(&path, "`min` is above `max`; swap them"))?;
        if metric.is_none() && !settings.has(key::BUDGET) {
            return Err(settings.problem(
                &path,
                "there is no budget to require anything of; add `budget.scale`",
            ));
        }
        requirements.push(
            metric.map_or(Requirement::BudgetScale { allowed }, |metric| {
                Requirement::Column {
                    metric,
                    allowed,
                    scope: Scope::Own,
                }
            }),
        );
    }
    requirements.extend(
        masks
            .iter()
            .enumerate()
            .map(|(index, &mask)| Requirement::Mask { index, mask }),
    );
    for requirement in requirements
        .iter()
        .filter(|requirement| !requirement.is_on_each_array())
    {
        if let Some(side) = requirement.unbounded_side() {
            let [end, bound, real] = if side == Side::Upper {
                ["max", "lower", "higher"]
            } else {
                ["min", "upper", "lower"]
            };
            let text = format!(
                "`{}` is the {bound} bound, so its `{end}` says nothing of built arrays, which may be {real}; \
    put that limit on a column that bounds the same side, or on a mask",
                requirement.name()
            );
            settings.notice(Notice::warning("limit on the other side", text));
        }
    }
    let is_joint = |requirement: &Requirement| requirement.group() == Some(joint_yield::GROUP);
    if requirements.iter().any(is_joint) && !requirements.iter().any(Requirement::is_on_each_array)
    {
        return Err(settings.problem(
            format!("requirements.{}", joint_yield::COLUMN),
            "the joint yield counts the arrays that meet the other statistical requirements, and there are none; \
             add one, such as `yield_psll_db: {max: -20 dB}`",
        ));
    }
    let widened = |requirement: &Requirement| match *requirement {
        Requirement::Column {
            metric, allowed, ..
        } if has_wider_scan && metric.also_in == Some(Scope::Wider) => Some(Requirement::Column {
            metric,
            allowed,
            scope: Scope::Wider,
        }),
        _ => None,
    };
    requirements.extend(requirements.iter().filter_map(widened).collect::<Vec<_>>());
    Ok(requirements)
}

fn budget(
    settings: &Settings,
    system: &SystemSpec,
    requirements: &[Requirement],
) -> Result<Vec<ErrorKey>, Problem> {
    let Some(Value::Sources(listed)) = settings.get(key::BUDGET_SCALE) else {
        return Ok(Vec::new());
    };
    let known = system.error_keys();
    if let Some(unknown) = listed.iter().find(|key| !known.contains(key)) {
        let fix = match unknown.source {
            ErrorSource::Distortion(_) => {
                "add it, or name one of the study's distortions".to_owned()
            }
            source => format!(
                "give the transmitter errors of its own, or scale `{}`, which holds for all that take it",
                source.key()
            ),
        };
        return Err(settings.problem(
            key::BUDGET_SCALE,
            format!("there is no `{}`; {fix}", unknown.path()),
        ));
    }

    // The search needs a larger error to permit all that a smaller one does.
    let leaves_out_zero = |key: &&ErrorKey| matches!(key.source, ErrorSource::Distortion(name) if system.tolerances_of(**key).distortion(name).is_some_and(|distortion| !distortion.scale().contains(0.0)));
    if let Some(key) = listed.iter().find(leaves_out_zero) {
        let message = format!(
            "a budget finds the size up to which all pass, but the `scale` of `{}` leaves out the smaller sizes; let it reach 0, as in `{{min: 0, max: 1}}`",
            key.path()
        );
        return Err(settings.problem(key::BUDGET_SCALE, message));
    }
    if !requirements.iter().any(Requirement::drives_budget) {
        return Err(settings.problem(key::BUDGET_SCALE, "a budget needs something to meet; add `requirements`, such as `{worst_psll_db: {max: -20}}`"));
    }
    let has_any = listed.iter().any(|key| system.has_error(*key));
    if !has_any && !listed.iter().any(|key| settings.has(key.path())) {
        let of_other_side = known
            .iter()
            .find(|key| key.source == listed[0].source && system.has_error(**key))
            .map_or(String::new(), |key| format!(", or scale `{}`", key.path()));
        return Err(settings.problem(key::BUDGET_SCALE,
            format!(
                "none of the errors that the budget scales is set; give `{}` a value to start from{of_other_side}",
                listed[0].path()
            ),
        ));
    }
    if let Some(key) = listed
        .iter()
        .find(|key| key.source.is_count() && settings.has(key.path()) && !has_any)
    {
        return Err(settings.problem(
            key::BUDGET_SCALE,
            format!(
                "no factor makes more of 0; start `{}` at 1 or more",
                key.path()
            ),
        ));
    }
    Ok(known
        .into_iter()
        .filter(|key| listed.contains(key))
        .collect())
}
