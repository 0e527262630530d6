//! One array, its tolerances, and what is asked of it.

use super::directions::scan::Scan;
use super::figures::backtrack::WorstCaseRequest;
use super::mainlobe::definition::Mainlobe;
use super::metrics::group::{Dbi, GainAt, Group};
use super::monte_carlo::order_statistic::Sampling;
use super::requirements::mask::{Mask, MaskScope, MaskZone};
use super::requirements::requirement::Requirement;
use crate::array::errors::kind::ErrorSource;
use crate::array::errors::tolerance::Tolerances;
use crate::array::{ArraySpec, Bearing};
use crate::engine::Method;
use crate::math::{Decibels, Degrees, rounded};

#[derive(Clone, Debug)]
pub struct Job {
    pub spec: ArraySpec,
    pub tolerances: Tolerances,
    pub method: Method,
    pub scan: Scan,
    /// Where `scan: all` or the default scan leaves out directions that can be worse: what sidelobe limits and
    /// masks are judged over as well.
    pub wider_scan: Option<Scan>,
    /// The scan is a cut through a beam that can move off it, so the pointing error is that over the wider scan.
    pub points_over_wider_scan: bool,
    pub mainlobe: Mainlobe,
    /// The figures of merit to work out, with all that they need.
    pub groups: Vec<Group>,
    /// None if the study leaves it open.
    pub gain_at: Option<GainAt>,
    pub dbi: Dbi,
    /// What all elements are fed with together.
    pub power_in_dbm: Option<Decibels>,
    /// Where the group `widths` measures, as an amplitude over the peak's.
    pub width_level: f64,
    pub probes: Vec<Bearing>,
    pub backtrack: Vec<WorstCaseRequest>,
    pub monte_carlo: Option<Sampling>,
    pub masks: Vec<Mask>,
    pub requirements: Vec<Requirement>,
    /// The errors that a budget scales.
    pub budget: Vec<ErrorSource>,
    /// What an optimal taper is designed for, if not for this job alone.
    pub across: Vec<Job>,
    /// Jobs with the same one get the same designed weights. Empty if the weights are given.
    pub design_key: String,
    /// Jobs with the same one draw the same units, and differ in how they use them. Empty unless each random
    /// array is judged.
    pub sample_set_key: String,
    /// Whether the weights are written.
    pub weights: bool,
    pub patterns: bool,
    pub contributions: bool,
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

impl Job {
    pub fn scan_of(&self, mask: &Mask) -> &Scan {
        self.wider_scan
            .as_ref()
            .filter(|_| mask.reach != MaskScope::Scan)
            .unwrap_or(&self.scan)
    }

    /// The largest angle from the steering direction at which an `off_axis` mask is judged, if its zone goes on past that.
    pub fn end_of_zone(&self, mask: &Mask) -> Option<Degrees> {
        let MaskZone::OffAxis(angles) = mask.zone else {
            return None;
        };
        let copies = self
            .masks
            .iter()
            .filter(|other| other.number == mask.number);
        let opposite = -self.scan.broadside.direction(self.spec.steering.bearing);
        let farthest = |copy: &Mask| {
            180.0
                - self
                    .scan_of(copy)
                    .angular_range()
                    .angle_to(opposite, self.scan.broadside)
                    .degrees()
                    .0
        };
        let end = copies.map(farthest).fold(0.0, f64::max);
        (angles.hi().0 > end + 1e-6).then_some(Degrees(rounded(end, 4)))
    }

    /// Whether a requirement is on a figure that follows `gain_at`.
    pub fn requires_gain(&self) -> bool {
        self.requirements
            .iter()
            .filter_map(Requirement::metric)
            .any(|metric| metric.follows_gain_at)
    }

    /// The groups that its verdict rests on.
    pub fn required_groups(&self) -> Vec<Group> {
        let of_masks = self
            .masks
            .iter()
            .filter(|mask| mask.is_isotropic())
            .map(|_| self.dbi.group())
            .chain(
                self.masks
                    .iter()
                    .filter(|mask| mask.is_statistical)
                    .map(|_| Group::Statistics),
            );
        let mut groups = Group::with_needs(
            self.requirements
                .iter()
                .filter_map(Requirement::group)
                .chain(of_masks),
        );
        groups.extend(groups.contains(&Group::Eirp).then(|| self.dbi.group()));
        Group::with_needs(groups)
    }
}
