//! Signs that a job's figures, though right, answer another question than the user's.
//!
//! These are heuristics on the nominal pattern. They change no figure.

use rayon::prelude::*;

use super::Job;
use super::beam::{self, Flank};
use super::lobes::{self, Lobes};
use super::mainlobe::{Centre, Shape};
use super::ray::{self, GAP, Ray};
use super::scan::Scan;
use super::summary::Summary;
use crate::array::taper::Taper;
use crate::array::{Bearing, Vector};
use crate::engine::Engine;
use crate::interval::{Complex, Decibels, Degrees};

/// Why the beam is not the lone pencil in the place that the study takes it for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    FocusWithoutRange,
    SteeredWeights,
    Squint,
    Mirror,
    Difference,
    NarrowCone,
    Shaped,
    Grating,
    Unknown,
}

/// Levels are relative to the nominal peak.
#[derive(Clone, Copy, Debug)]
pub enum Caution {
    /// The nominal PSLL is above -3 dB.
    HighLobe {
        bearing: Bearing,
        level: Decibels,
        cause: Cause,
    },
    /// The beam is this far from the middle of the mainlobe's cone.
    OffCentre {
        bearing: Bearing,
        apart: Degrees,
        cause: Cause,
    },
    /// Errors could turn a shoulder of the mainlobe into a lobe of up to this level.
    Shoulder { bearing: Bearing, level: Decibels },
    /// A difference beam has no two like lobes.
    NoNull,
}

/// At most one caution about the beam in a scan, the most basic.
pub fn of_beam(
    job: &Job,
    engine: &Engine,
    scan: &Scan,
    lobes: &Lobes,
    summary: &Summary,
) -> Option<Caution> {
    let inspector = Inspector {
        job,
        engine,
        scan,
        lobes,
        summary,
    };
    inspector
        .misplaced_beam()
        .or_else(|| inspector.missing_null())
        .or_else(|| inspector.shoulder())
}

struct Inspector<'a> {
    job: &'a Job,
    engine: &'a Engine,
    scan: &'a Scan,
    lobes: &'a Lobes,
    summary: &'a Summary,
}

impl Inspector<'_> {
    fn bearing(&self, direction: Vector) -> Bearing {
        self.scan.named(self.scan.broadside.bearing(direction))
    }

    fn misplaced_beam(&self) -> Option<Caution> {
        let beam = &self.lobes.beam;
        let highest = self
            .lobes
            .highest
            .map(|(level, place)| (level, self.lobes.sidelobes.chart.direction(place)));
        let off_centre = self.off_centre(highest.map(|highest| highest.1));
        if let Some((level, direction)) = highest {
            let level = Decibels(self.summary.relative(level));
            if level.0 > -3.0 {
                let cause = self.cause_of_lobe(direction, level, off_centre.is_some());
                return Some(Caution::HighLobe {
                    bearing: self.bearing(direction),
                    level,
                    cause,
                });
            }
        }
        let apart = off_centre?;
        let cause = match () {
            () if self.is_focus_without_range() => Cause::FocusWithoutRange,
            () if self.has_null_at_aim() => Cause::Difference,
            () => Cause::Squint,
        };
        Some(Caution::OffCentre {
            bearing: self.bearing(beam.middle()),
            apart,
            cause,
        })
    }

    /// How far the beam is from the cone's axis, if that is a quarter of its half-width, or a
    /// tenth with the highest nominal sidelobe on the cone's rim. A shaped beam may peak anywhere.
    fn off_centre(&self, highest: Option<Vector>) -> Option<Degrees> {
        let beam = &self.lobes.beam;
        let cone = self
            .job
            .mainlobe
            .cone
            .filter(|cone| cone.centre == Centre::Steering)?;
        let apart = beam.aim.angle_to(beam.middle()).degrees();
        let is_on_rim = highest
            .is_some_and(|highest| beam.aim.angle_to(highest).degrees() < cone.half_width * 1.001);
        (beam.shape != Shape::Shaped
            && apart > cone.half_width * if is_on_rim { 0.1 } else { 0.25 })
        .then_some(apart)
    }

    fn is_focus_without_range(&self) -> bool {
        self.job.blueprint.steering.focus.is_some() && self.job.blueprint.range.is_none()
    }

    /// Whether a pencil beam's aim is in a null with a like lobe on its other side.
    fn has_null_at_aim(&self) -> bool {
        let beam = &self.lobes.beam;
        let peak = beam.peak.direction();
        let opposite = beam.aim * (2.0 * beam.aim.dot(peak)) - peak;
        let level = |direction: Vector| self.engine.nominal().level(direction) / beam.peak_level;
        beam.shape == Shape::Pencil && level(beam.aim) < GAP && level(opposite) > 0.5
    }

    fn cause_of_lobe(&self, lobe: Vector, level: Decibels, is_off_centre: bool) -> Cause {
        let blueprint = &self.job.blueprint;
        let nominal = self.engine.nominal();
        let design = nominal.design();
        let peak = self.lobes.beam.peak.direction();

        // How the path to each element differs between the two directions, in radians.
        let origin = design.geometry.elements[0].position;
        let paths = || {
            design
                .geometry
                .positions()
                .map(|at| design.wavenumber() * (at - origin).dot(lobe - peak))
        };
        let is_same_path = paths().all(|path| path.abs() < 0.05);
        let in_phase: Complex = paths()
            .zip(&design.weights)
            .map(|(path, weight)| Complex::cis(path) * weight.abs())
            .sum();
        let apart = peak.angle_to(lobe).degrees();
        let has_gap = (lobe - peak * lobe.dot(peak)).unit().is_none_or(|tangent| {
            let ray = Ray::great(nominal, peak, tangent, ray::step_for(design.rate()));
            ray.plateau(|_| true)
                .last()
                .is_some_and(|last| last.0 < apart)
        });
        let has_own_phases = matches!(
            blueprint.taper,
            Taper::Custom {
                phases: Some(_),
                ..
            }
        );
        let is_on_rim = self.lobes.sidelobes.tiles.is_empty()
            || self
                .job
                .mainlobe
                .cone
                .is_some_and(|cone| apart < cone.half_width * 2.0);

        match () {
            () if self.is_focus_without_range() => Cause::FocusWithoutRange,
            () if has_own_phases && has_gap && level.0 > 3.0 => Cause::SteeredWeights,
            () if is_same_path && apart.0 > 1.0 => Cause::Mirror,
            () if self.has_null_at_aim() => Cause::Difference,
            () if has_gap && in_phase.norm() > 0.7 => Cause::Grating,
            () if is_off_centre => Cause::Squint,
            () if !has_gap && is_on_rim => Cause::NarrowCone,
            () if !has_gap && self.lobes.beam.shape == Shape::Pencil => Cause::Shaped,
            () => Cause::Unknown,
        }
    }

    /// Taken for a difference beam, a pencil beam would hide one of its sidelobes.
    fn missing_null(&self) -> Option<Caution> {
        let beam = &self.lobes.beam;
        let level = self.engine.nominal().level(beam.aim);
        let is_squinted = self
            .job
            .blueprint
            .steering
            .wavelength
            .is_some_and(|own| own != self.job.blueprint.wavelength);
        let opposite = beam.middle() * (2.0 * beam.middle().dot(beam.peak.direction()))
            - beam.peak.direction();
        let is_lopsided = self.engine.nominal().level(opposite) < 0.3 * beam.peak_level;
        (beam.shape == Shape::Difference
            && (is_lopsided || (!is_squinted && level > 0.5 * beam.peak_level)))
            .then_some(Caution::NoNull)
    }

    /// The highest shoulder of the automatic mainlobe that errors could make a lobe of, if that
    /// would be above the worst sidelobe.
    fn shoulder(&self) -> Option<Caution> {
        if self.job.mainlobe.cone.is_some() {
            return None;
        }
        let beam = &self.lobes.beam;
        let nominal = self.engine.nominal();
        let rays = match self.scan.cut() {
            Some((circle, _)) => Ray::both_ways(
                nominal,
                circle,
                lobes::hub_on_cut(beam, nominal, circle)?.angle,
            )
            .to_vec(),
            None => beam::rays_from(nominal, beam.hub.direction())
                .into_iter()
                .step_by(5)
                .collect(),
        };
        let worst = self.summary.worst?.level;
        let shoulders = rays
            .par_iter()
            .flat_map_iter(|ray| self.shoulders_on(ray, beam.flank(ray)));
        let (direction, level) = shoulders
            .filter(|shoulder| shoulder.1 > worst)
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(Caution::Shoulder {
            bearing: self.bearing(direction),
            level: Decibels(self.summary.relative(level)),
        })
    }

    /// The direction and upper bound of each place where a flank flattens, and then steepens again,
    /// if errors could outweigh its slope there.
    fn shoulders_on(&self, ray: &Ray, flank: Flank) -> Vec<(Vector, f64)> {
        let Some(end) = flank.end else {
            return Vec::new();
        };
        let design = &self.engine.model.design;
        let angle = |index: usize| flank.start + ray.step * index as f64;
        let levels: Vec<f64> = (0..=((end - flank.start).0 / ray.step.0) as usize)
            .map(|index| ray.level(angle(index)))
            .collect();
        let drops: Vec<f64> = levels
            .array_windows()
            .map(|[first, second]| first - second)
            .collect();
        let shoulder = |(index, [before, drop, after]): (usize, &[f64; 3])| {
            let [direction, next] = [index + 1, index + 2].map(|index| ray.direction(angle(index)));
            if drop + 1e-12 >= before.min(*after) || !self.lobes.beam.in_scan(direction) {
                return None;
            }
            // What the errors add turns by each element's own phase over the step.
            let centre = design.geometry.centre();
            let turns = design
                .geometry
                .positions()
                .map(|at| design.wavenumber() * (at - centre).dot(next - direction));
            let turn: f64 = turns
                .zip(&design.weights)
                .map(|(turn, weight)| (turn * weight).abs())
                .sum();
            let bounds = self.engine.worker().levels(direction);
            ((bounds.upper - bounds.nominal) * turn > *drop).then_some((direction, bounds.upper))
        };
        drops
            .array_windows()
            .enumerate()
            .filter_map(shoulder)
            .collect()
    }
}
