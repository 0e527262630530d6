//! The directions that a job's figures cover, in words.

use crate::analysis::Job;
use crate::analysis::job::mask::{Mask, MaskScope, MaskZone};
use crate::analysis::metrics::group::Groups;
use crate::analysis::search::directions::coordinates::AngularRange;
use crate::analysis::search::directions::plane::Plane;
use crate::analysis::search::directions::scan::Scan;
use crate::interval::Interval;
use crate::math::rounded;

/// More masks than this are counted rather than listed.
const MOST_MASKS: usize = 3;

/// Two axes with their ranges; one that is held comes last.
fn axes(names: [&str; 2], spans: [Interval; 2], unit: &str) -> String {
    let axis = |axis: usize| {
        let [lo, hi] = [spans[axis].lo(), spans[axis].hi()].map(|end| rounded(end, 6) + 0.0);
        let name = names[axis];
        if lo == hi {
            format!("{name} {lo}{unit}")
        } else {
            format!("{name} {lo}{unit} to {hi}{unit}")
        }
    };
    match spans.map(|span| span.width() > 0.0) {
        [true, true] => format!("{} and {}", axis(0), axis(1)),
        [false, true] => format!("{} at {}", axis(1), axis(0)),
        [_, false] => format!("{} at {}", axis(0), axis(1)),
    }
}

fn angular_range(angular_range: AngularRange) -> String {
    axes(
        ["azimuth", "elevation"],
        [angular_range.azimuth, angular_range.elevation].map(|span| span.map(|end| end.0)),
        "°",
    )
}

fn plane(plane: Plane) -> String {
    let (factor, unit) = if plane.extent.iter().all(|range| range.magnitude() < 1.0) {
        (1e3, " mm")
    } else {
        (1.0, " m")
    };
    let of_axis = |(name, range): (&str, Interval)| match range
        .scaled(factor)
        .ends()
        .map(|end| rounded(end, 6) + 0.0)
    {
        [lo, hi] if lo == hi => format!("{name} {lo}{unit}"),
        [lo, hi] => format!("{name} {lo} to {hi}{unit}"),
    };
    Vec::from_iter(["x", "y", "z"].into_iter().zip(plane.extent).map(of_axis)).join(", ")
}

pub fn scan(scan: &Scan, is_brief: bool) -> String {
    if let Some(own) = scan.plane {
        return plane(own);
    }
    let spans = scan.axes.map(|axis| axis.span());
    if scan.is_about_x {
        let part = if spans[0].width() > 180.0 {
            "sphere"
        } else {
            "front hemisphere"
        };
        return format!("the {part} outside the line's fan beam");
    }
    let whole = match (scan.cosines, spans.map(Interval::width)) {
        (true, [2.0, 2.0]) => Some("the front hemisphere"),
        (false, [360.0, 180.0]) => Some("the sphere"),
        (false, [360.0, 0.0]) if !is_brief => Some("the full circle"),
        (false, [360.0, 0.0]) if spans[1].lo() == 0.0 => Some("the full circle at elevation 0°"),
        _ => None,
    };
    let ranges = if scan.cosines {
        axes(["u", "v"], spans, "")
    } else {
        angular_range(scan.angular_range())
    };
    (match whole {
        Some(whole) if is_brief => whole.to_owned(),
        Some(whole) => format!("{ranges} ({whole})"),
        None => ranges,
    }) + if scan.mirror.is_some() {
        " without the beam's mirror image"
    } else {
        ""
    }
}

/// The brief form leaves out the zones that the study gives its masks.
pub fn job(job: &Job, groups: &Groups, is_brief: bool) -> String {
    let mut words = scan(&job.directions.scan, is_brief);
    if let Some(range) = job
        .receiver()
        .range
        .filter(|_| job.directions.scan.plane.is_none())
    {
        words += &format!(", at a range of {} m", rounded(range.0, 6));
    }
    if job.system.transmitter().is_some() {
        words += ", two-way";
    }
    if !job.system.band.is_empty() {
        words += ", in the mean power over the band";
    }
    if let Some(wider) = job.directions.wider_scan() {
        let widened = [
            (
                "the sidelobe requirements",
                job.questions
                    .requirements
                    .iter()
                    .any(|one| one.is_over_wider_scan() && one.metric().is_some()),
            ),
            (
                "the masks",
                job.questions
                    .masks
                    .iter()
                    .any(|mask| matches!(mask.reach, MaskScope::WiderScan | MaskScope::AboutX)),
            ),
            (
                "the pointing error",
                job.directions.points_over_wider_scan()
                    && groups.all().any(|(group, _)| group.seeks_beam),
            ),
            ("the optimal weights", job.is_optimal()),
        ];
        let what: Vec<&str> = widened
            .into_iter()
            .filter_map(|(what, is_widened)| is_widened.then_some(what))
            .collect();
        words += &format!(
            "; for {} also {}",
            what.join(" and "),
            scan(wider, is_brief)
        );
    }
    if job
        .questions
        .masks
        .iter()
        .any(|mask| mask.reach == MaskScope::Sphere)
    {
        words += "; for limits in dBi or dBm also the whole sphere";
    }
    let masks: Vec<&Mask> = job
        .questions
        .masks
        .iter()
        .filter(|mask| mask.reach == MaskScope::Scan && !is_brief)
        .collect();
    for mask in masks.iter().take(MOST_MASKS) {
        let zone = match mask.zone {
            _ if let Some(own) = mask.plane(&job.directions.scan) => plane(own),
            MaskZone::OffAxis(angles) => format!(
                "the scan from {}° to {}° off the beam",
                rounded(angles.lo().0, 6),
                rounded(angles.hi().0, 6)
            ),
            MaskZone::Angles { .. } | MaskZone::Lengths(_) => {
                angular_range(mask.angular_range(&job.directions.scan))
            }
        };
        words += &format!("; for {mask}, {zone}");
        if let Some(end) = job.end_of_zone(mask) {
            words += &format!(", though the scan ends {}° off it", end.0);
        }
    }
    if masks.len() > MOST_MASKS {
        words += &format!(
            "; and the ranges of {} more masks",
            masks.len() - MOST_MASKS
        );
    }
    words
}
