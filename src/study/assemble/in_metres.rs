//! A scan in metres: a line or a plane near the array, with levels that count from the design's focus.

use super::scan;
use crate::analysis::Job;
use crate::analysis::job::mask::MaskZone;
use crate::analysis::job::questions::GainAt;
use crate::analysis::search::directions::plane::Plane;
use crate::analysis::search::directions::scan::{Scan, Steps};
use crate::analysis::search::mainlobe::definition::Shape;
use crate::array::hardware::SystemSpec;
use crate::array::system::System;
use crate::array::taper::Taper;
use crate::array::{ArraySpec, Design};
use crate::math::Metres;
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::schema::words::PatternKind;
use crate::study::settings::Settings;

pub const AXES: [&str; 3] = ["scan.x", "scan.y", "scan.z"];

/// Keys that have no meaning beside a scan in metres.
const OTHERS: [&str; 7] = [
    "scan.azimuth",
    "scan.elevation",
    "scan.u",
    "scan.v",
    "scan.range",
    "mainlobe.centre",
    "taper.nulls",
];

pub fn is_asked(settings: &Settings) -> bool {
    AXES.iter().any(|path| settings.has(path))
}

fn problem(settings: &Settings, why: &str) -> Problem {
    settings.problem(key::SCAN, format!("a scan in metres {why}"))
}

pub fn with_range(system: &SystemSpec, range: Metres) -> SystemSpec {
    system.with_specs(&|_, spec| ArraySpec {
        range: Some(range),
        is_scanned_in_metres: true,
        ..spec.clone()
    })
}

/// The range at which the `design`'s level at its focus is 1. Every level grows with the range, once for each way.
pub fn range(settings: &Settings, design: &SystemSpec) -> Result<Metres, Problem> {
    let spec = &design.receiver().spec;
    let focus = spec.steering.focal_point(spec.geometry.broadside);
    let focus = focus.ok_or_else(|| {
        problem(
            settings,
            "counts its levels from the focus; add `steering.focus`, such as `[0, 100 mm, 0]`",
        )
    })?;
    let distances = || {
        spec.geometry
            .positions()
            .map(|position| (focus - position).length())
    };
    let trial = distances().sum::<f64>() / spec.geometry.len() as f64;
    if distances().any(|distance| distance < spec.wavelength.0) {
        return Err(problem(
            settings,
            "needs a focus that is at least a wavelength from every element; check `steering.focus`",
        ));
    }
    let intact =
        with_range(design, Metres(trial)).with_specs(&|_, spec| spec.without_offsets().intact());
    let designs: System<Design> = intact.designs().map(|(design, _)| design.clone());
    let level = designs
        .level(focus * (1.0 / trial))
        .powf(1.0 / designs.middle().ways() as f64);
    if level.is_nan() || level < 1e-6 {
        return Err(problem(
            settings,
            "counts its levels from the focus, and the design has no level there; check `steering.focus`, and which way the elements face",
        ));
    }
    Ok(Metres(trial / level))
}

/// An axis that is left out stays at the focus.
pub fn read(settings: &Settings, spec: &ArraySpec) -> Result<Scan, Problem> {
    if let Some(other) = OTHERS.into_iter().find(|path| settings.has(path)) {
        return Err(problem(
            settings,
            &format!("cannot be combined with `{other}`; remove one of them"),
        ));
    }
    let geometry = &spec.geometry;
    let focus = spec
        .steering
        .focal_point(geometry.broadside)
        .unwrap_or_default()
        + geometry.origin;
    let mut steps = Vec::new();
    for (path, at_focus) in AXES.into_iter().zip(focus.0) {
        if settings.has(path)
            && !settings.has(format!("{path}.from"))
            && (settings.has(format!("{path}.step")) || settings.has(format!("{path}.points")))
        {
            return Err(settings.problem(path, "a range in metres needs `from` and `to`; add them"));
        }
        // The focus has been through its angles, which leaves a rounding where it has a zero.
        steps.push(
            scan::axis(settings, path, 0.0)?
                .unwrap_or(Steps::single((at_focus * 1e12).round() / 1e12)),
        );
    }
    let plane = Plane::new(
        geometry.broadside,
        [0, 1, 2].map(|axis| steps[axis].span()),
        geometry.origin,
        spec.range.unwrap_or(Metres(1.0)),
    );
    let plane = plane.ok_or_else(|| {
        problem(
            settings,
            "is a line or a plane; give one of `x`, `y` and `z` a single length",
        )
    })?;
    Ok(Scan {
        plane: Some(plane),
        ..Scan::new(
            geometry.broadside,
            false,
            plane.axes.map(|axis| steps[axis]),
        )
    })
}

/// Refuses what a scan in metres cannot be combined with, and zones that are of the other kind than the scan.
pub fn check(settings: &Settings, job: &Job) -> Result<(), Problem> {
    let plane = job.directions.scan.plane;
    for mask in &job.questions.masks {
        let why = match (mask.zone, plane) {
            (MaskZone::Lengths(ranges), Some(plane)) if plane.with_ranges(ranges).is_none() => {
                "would be a volume; give one of `x`, `y` and `z` a single length"
            }
            (MaskZone::Lengths(_), None) => {
                "is in metres, and the scan in angles; give both in the same"
            }
            (
                MaskZone::Angles {
                    azimuth: None,
                    elevation: None,
                }
                | MaskZone::Lengths(_),
                _,
            )
            | (_, None) => continue,
            (_, Some(_)) => "is in angles, and the scan in metres; give it `x`, `y` and `z`",
        };
        return Err(settings.problem(key::REQUIREMENTS_MASK, format!("{mask} {why}")));
    }
    if plane.is_none() {
        return Ok(());
    }
    let is_field =
        |settings: &Settings| settings.get(key::ELEMENT_PATTERN) == Some(PatternKind::Field);
    let others = [
        (
            settings.get(key::SCAN).is_some(),
            "`scan: all` or `scan: circle`",
        ),
        (
            settings.get(key::REFERENCE) == Some(GainAt::Peak),
            "`reference: peak`, since its 0 dB is the design's level at the focus",
        ),
        (
            job.directions.mainlobe.shape != Shape::Pencil,
            "a difference or shaped beam",
        ),
        (
            matches!(job.receiver().taper, Taper::Designed(_)),
            "designed weights",
        ),
        (job.system.virtual_array().is_some(), "a virtual array"),
        (
            job.system
                .sides()
                .any(|(spec, _)| !spec.element.is_whole() || spec.element.is_sided()),
            "an element table that covers only some angles, or whose sides differ",
        ),
        (
            is_field(settings)
                || (job.system.transmitter().is_some() && is_field(&settings.of_transmitter())),
            "`pattern: field`, which is a far field",
        ),
        (
            !job.outputs.pictures.fields.is_empty(),
            "a plot of `fields`",
        ),
    ];
    match others.into_iter().find(|(is_there, _)| *is_there) {
        Some((_, other)) => Err(problem(
            settings,
            &format!("cannot be combined with {other}"),
        )),
        None => Ok(()),
    }
}
