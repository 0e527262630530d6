//! Why a nominal pattern has a lobe that is nearly as high as its beam.
//!
//! These are heuristics. But each cause has a test that the array can have it at all, since advice for a wrong cause
//! may hide the lobe.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use crate::analysis::Job;
use crate::analysis::search::mainlobe::definition::Shape;
use crate::analysis::search::mainlobe::radial_cut::{self, NULL_THRESHOLD, RadialCut};
use crate::analysis::search::mainlobe::sidelobe_region::Lobes;
use crate::array::taper::Taper;
use crate::array::{ArraySpec, Design, Steering, Vector};
use crate::math::{Complex, Decibels};
use crate::pattern::SystemPattern;

/// Why the pattern is not a single pencil beam in the steering direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    FocusWithoutRange,
    SteeredWeights,
    /// The modules are steered elsewhere inside than the array is.
    ModuleSteering,
    Squint,
    Mirror,
    /// The array factor is the same there as at the beam, and the elements have a pattern.
    ElementPattern,
    Difference,
    NarrowCone,
    Shaped,
    Grating,
    Sparse,
    Unknown,
}

pub struct Diagnosis<'a> {
    pub job: &'a Job,
    pub nominal: &'a SystemPattern,
    pub lobes: &'a Lobes,
}

impl Diagnosis<'_> {
    fn peak(&self) -> Vector {
        self.lobes.beam.peak.direction()
    }

    pub fn is_focus_without_range(&self) -> bool {
        self.job.receiver().steering.focus.is_some() && self.job.receiver().range.is_none()
    }

    /// Whether the modules' own beams point elsewhere, and lose 3 dB or more in the steering direction by that.
    pub fn are_modules_steered_aside(&self) -> bool {
        let spec = self.job.receiver();
        let level = |spec: &ArraySpec| Design::new(spec).sum(self.lobes.beam.aim).norm();
        spec.module_steering.is_some()
            && level(spec)
                < FRAC_1_SQRT_2
                    * level(&ArraySpec {
                        module_steering: None,
                        ..spec.clone()
                    })
    }

    /// Whether a pencil beam's aim is in a null with a like lobe on its other side.
    pub fn has_null_at_aim(&self) -> bool {
        let beam = &self.lobes.beam;
        let opposite = -self.peak().mirrored(beam.aim);
        let level = |direction: Vector| self.nominal.level(direction) / beam.peak_level;
        beam.shape == Shape::Pencil && level(beam.aim) < NULL_THRESHOLD && level(opposite) > 0.5
    }

    /// Whether the weights have phases of their own that the program's steering spoils: without it they have a
    /// beam where this lobe is the beam's rival, or they point at this lobe.
    fn is_steered_twice(&self, lobe: Vector, level: Decibels, has_null_between: bool) -> bool {
        let spec = self.job.receiver();
        let has_phases = spec.weighting.phases.is_some()
            || matches!(
                spec.taper,
                Taper::Custom {
                    phases: Some(_),
                    ..
                }
            );
        if !has_phases || spec.steering.wavelength.is_none() {
            return false;
        }
        let steering = Steering {
            wavelength: None,
            ..spec.steering
        };
        let unsteered = Design::new(&ArraySpec {
            steering,
            ..spec.clone()
        });
        let level_unsteered = Decibels::of(unsteered.sum(lobe).norm())
            - Decibels::of(unsteered.sum(self.lobes.beam.aim).norm());
        (has_null_between && level.0 > 3.0) || level_unsteered.0 < -10.0
    }

    /// For each element, how its path differs between the lobe and a direction of the beam, in radians.
    fn phase_differences(design: &Design, lobe: Vector, beam: Vector) -> Vec<f64> {
        let origin = design.geometry.elements[0].position;
        design
            .geometry
            .positions()
            .map(|at| design.wavenumber() * (at - origin).dot(lobe - beam))
            .collect()
    }

    /// Whether the paths differ by whole turns, for the elements that hear both directions.
    fn is_grating_lobe_of(&self, lobe: Vector, beam: Vector) -> bool {
        let (design, paths) = (
            self.nominal.receiver(),
            Self::phase_differences(self.nominal.receiver(), lobe, beam),
        );
        let sizes: Vec<f64> = (0..design.len())
            .map(|index| (design.term(index, lobe).norm() * design.term(index, beam).norm()).sqrt())
            .collect();
        let in_phase: Complex = paths
            .iter()
            .zip(&sizes)
            .map(|(path, size)| Complex::from_polar(*size, *path))
            .sum();
        let total: f64 = sizes.iter().sum();
        paths.iter().any(|path| path.abs() > 0.7 * TAU)
            && total > NULL_THRESHOLD * design.sum(self.peak()).norm()
            && in_phase.norm() > 0.7 * total
    }

    /// A beam with ripples has a second top, opposite its peak.
    fn is_grating_lobe(&self, lobe: Vector) -> bool {
        let opposite = -self.peak().mirrored(self.lobes.beam.aim);
        self.is_grating_lobe_of(lobe, self.peak()) || self.is_grating_lobe_of(lobe, opposite)
    }

    /// Only terms that do not add in phase at the peak can make a top with ripples.
    fn can_be_shaped(&self) -> bool {
        let design = self.nominal.receiver();
        let in_phase: f64 = (0..design.len())
            .map(|index| design.term(index, self.peak()).norm())
            .sum();
        self.lobes.beam.shape == Shape::Pencil && design.sum(self.peak()).norm() < 0.95 * in_phase
    }

    /// Whether the level falls far on the way from the peak to the lobe.
    fn has_null_between(&self, lobe: Vector) -> bool {
        let peak = self.peak();
        lobe.perpendicular_to(peak).unit().is_none_or(|tangent| {
            let radial_cut = RadialCut::great(
                self.nominal,
                peak,
                tangent,
                radial_cut::step_for(self.nominal.rate()),
            );
            radial_cut
                .plateau(|_| true)
                .last()
                .is_some_and(|(angle, _)| *angle < peak.angle_to(lobe).degrees())
        })
    }

    /// `level` is the lobe's, relative to the nominal peak.
    pub fn cause_of_lobe(&self, lobe: Vector, level: Decibels, is_off_centre: bool) -> Cause {
        let design = self.nominal.receiver();
        let apart = self.peak().angle_to(lobe).degrees();
        let mut paths = self
            .nominal
            .finest()
            .flat_map(|design| Self::phase_differences(design, lobe, self.peak()));
        let is_same_path = paths.all(|path| path.abs() < 0.05) && apart.0 > 1.0;
        let has_null_between = self.has_null_between(lobe);
        let is_on_cone = self.job.directions.mainlobe.cone.is_some_and(|cone| {
            apart < cone.half_width * 2.0 || self.lobes.sidelobes.tiles.is_empty()
        });
        let is_sparse = || {
            design
                .geometry
                .smallest_spacing()
                .is_some_and(|spacing| spacing > design.wavelength * 0.5)
        };
        match () {
            () if self.is_focus_without_range() => Cause::FocusWithoutRange,
            () if self.is_steered_twice(lobe, level, has_null_between) => Cause::SteeredWeights,
            () if is_same_path && self.nominal.finest().all(|design| design.pattern.is_omni()) => {
                Cause::Mirror
            }
            () if is_same_path && (has_null_between || !is_on_cone) => Cause::ElementPattern,
            () if self.are_modules_steered_aside() => Cause::ModuleSteering,
            () if self.has_null_at_aim() => Cause::Difference,
            () if has_null_between && self.is_grating_lobe(lobe) => Cause::Grating,
            () if is_off_centre => Cause::Squint,
            () if !has_null_between && is_on_cone => Cause::NarrowCone,
            () if !has_null_between && self.can_be_shaped() => Cause::Shaped,
            () if is_sparse() && design.geometry.faces_one_way() => Cause::Sparse,
            () => Cause::Unknown,
        }
    }
}
