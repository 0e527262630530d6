//! What is asked: a system, the directions to look in, the questions, and the outputs. All of it is plain data.
//!
//! Among the `questions` are each `requirement`, each `mask` and the `sampling` of random arrays. `validity` says whether the
//! model has an answer wherever the job looks, and `rates` how long the job's basic steps take.

pub mod mask;
pub mod questions;
mod rates;
pub mod requirement;
pub mod sampling;
pub mod validity;

use super::error::JobError;
use super::search::directions::scan::Scan;
use super::search::mainlobe::definition::Mainlobe;
use super::search::mainlobe::peak::{Beam, ExpectedBeam};
use super::search::mainlobe::sidelobe_region::Lobes;
use crate::array::ArraySpec;
use crate::array::hardware::SystemSpec;
use crate::array::taper::{DesignGoal, Taper};
use crate::engine::Method;
use crate::math::{Degrees, Metres, rounded};
use crate::pattern::SystemPattern;
use mask::{Mask, MaskScope, MaskZone};
use questions::Questions;

#[derive(Clone, Debug)]
pub struct Job {
    /// The nominal system: with its disabled elements and offsets, in the job's medium.
    pub system: SystemSpec,
    /// The same in the medium that it was set up for, if that is another one.
    pub in_own_medium: Option<SystemSpec>,
    pub method: Method,
    pub directions: Directions,
    pub questions: Questions,
    pub outputs: Outputs,
}

#[derive(Clone, Copy, Debug)]
pub struct Directions {
    pub scan: Scan,
    pub wider: Option<WiderScan>,
    /// Every direction, for limits in dBi or dBm; none if the other scans leave out nothing that matters to those.
    pub sphere: Option<Scan>,
    pub mainlobe: Mainlobe,
}

/// Where `scan: all` or the default scan leaves out directions that can be worse: what sidelobe limits and masks are
/// judged over as well.
#[derive(Clone, Copy, Debug)]
pub struct WiderScan {
    pub scan: Scan,
    /// The job's own scan is just one cut through a beam that can move off it, so the beam is sought here.
    pub is_for_pointing: bool,
}

/// What is written beside the summary.
#[derive(Clone, Debug, Default)]
pub struct Outputs {
    pub weights: bool,
    pub patterns: bool,
    pub contributions: bool,
    pub rework: bool,
    pub pictures: Pictures,
}

/// The pictures that the study draws of a job, and that need numbers of their own.
#[derive(Clone, Debug, Default)]
pub struct Pictures {
    pub element_pattern: bool,
    /// The elements whose patterns are drawn over the sphere.
    pub elements: Vec<usize>,
    /// The requests whose sets in the complex plane are drawn.
    pub shapes: Vec<usize>,
    /// The requests whose beams in space are drawn.
    pub fields: Vec<usize>,
}

impl Directions {
    pub fn wider_scan(&self) -> Option<&Scan> {
        self.wider.as_ref().map(|wider| &wider.scan)
    }

    pub fn points_over_wider_scan(&self) -> bool {
        self.wider.is_some_and(|wider| wider.is_for_pointing)
    }

    pub fn scan_of(&self, mask: &Mask) -> &Scan {
        let other = match mask.reach {
            MaskScope::Scan => None,
            MaskScope::WiderScan | MaskScope::AboutX => self.wider_scan(),
            MaskScope::Sphere => self.sphere.as_ref(),
        };
        other.unwrap_or(&self.scan)
    }
}

impl Job {
    /// The receiver as it is specified at the study's own frequency.
    pub fn receiver(&self) -> &ArraySpec {
        &self.system.receiver().spec
    }

    /// The system as whoever set its weights knew it: in its own medium, and with no offsets.
    pub fn as_set_up(&self) -> SystemSpec {
        self.in_own_medium
            .as_ref()
            .unwrap_or(&self.system)
            .with_specs(&|_, spec| spec.without_offsets())
    }

    /// The design, which every loss and every EIRP counts from: as it was set up, and intact. None if that is the nominal system.
    pub fn design(&self) -> Option<SystemSpec> {
        let is_damaged = self
            .system
            .sides()
            .any(|(spec, _)| spec.is_measured() || !spec.disabled.is_empty());
        (is_damaged || self.in_own_medium.is_some())
            .then(|| self.as_set_up().with_specs(&|_, spec| spec.intact()))
    }

    /// The focus, if the job scans at another range.
    pub fn focus_off_scan(&self) -> Option<Metres> {
        let spec = self.receiver();
        let (focus, range) = spec
            .steering
            .focus
            .zip(spec.range)
            .filter(|_| !spec.is_scanned_in_metres)?;
        ((focus.0 / range.0 - 1.0).abs() > 1e-6).then_some(focus)
    }

    /// What the receiver's weights are designed for; none if the study gives them.
    pub fn design_goal(&self) -> Option<DesignGoal> {
        match self.receiver().taper {
            Taper::Designed(goal) => Some(goal),
            _ => None,
        }
    }

    pub fn is_optimal(&self) -> bool {
        matches!(self.design_goal(), Some(DesignGoal::Optimal { .. }))
    }

    pub fn is_superdirective(&self) -> bool {
        matches!(self.design_goal(), Some(DesignGoal::Superdirective { .. }))
    }

    /// The beam of a pattern, as it shows in one of the job's scans. A fan beam is found on the job's own cut.
    pub fn beam(&self, scan: &Scan, pattern: &SystemPattern) -> Beam {
        let spec = self.receiver();
        if let Some((plane, focus)) = scan.plane.zip(spec.steering.focal_point(scan.broadside)) {
            return Beam::at_focus(plane, plane.direction_of(focus + plane.origin), pattern);
        }
        let expected = ExpectedBeam {
            mainlobe: self.directions.mainlobe,
            steering: spec.steering.bearing,
            stretch: spec
                .steering
                .wavelength
                .map_or(1.0, |set_for| spec.wavelength.0 / set_for.0),
        };
        Beam::find(
            expected,
            if scan.is_about_x {
                &self.directions.scan
            } else {
                scan
            },
            pattern,
        )
    }

    /// That beam, and the sidelobe region around it.
    pub fn lobes(&self, scan: &Scan, pattern: &SystemPattern) -> Result<Lobes, JobError> {
        Lobes::new(
            self.beam(scan, pattern),
            self.directions.mainlobe,
            scan,
            pattern,
        )
    }

    /// The largest angle from the steering direction at which an `off_axis` mask is judged, if its zone goes on past that.
    pub fn end_of_zone(&self, mask: &Mask) -> Option<Degrees> {
        let MaskZone::OffAxis(angles) = mask.zone else {
            return None;
        };
        let copies = self
            .questions
            .masks
            .iter()
            .filter(|other| other.number == mask.number);
        let opposite = -self
            .directions
            .scan
            .broadside
            .direction(self.receiver().steering.bearing);
        let farthest = |copy: &Mask| {
            180.0
                - self
                    .directions
                    .scan_of(copy)
                    .angular_range()
                    .angle_to(opposite, self.directions.scan.broadside)
                    .degrees()
                    .0
        };
        let end = copies.map(farthest).fold(0.0, f64::max);
        (angles.hi().0 > end + 1e-6).then_some(Degrees(rounded(end, 4)))
    }
}
