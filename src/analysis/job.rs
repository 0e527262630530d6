//! One array, its tolerances, and what is asked of it.

use super::backtrack::Request;
use super::mainlobe::Mainlobe;
use super::mask::Mask;
use super::merits::Group;
use super::requirement::Requirement;
use super::sampling::Sampling;
use super::scan::Scan;
use crate::array::tolerance::{Source, Tolerances};
use crate::array::{Bearing, Blueprint};
use crate::engine::Method;

#[derive(Clone, Debug)]
pub struct Job {
    pub blueprint: Blueprint,
    pub tolerances: Tolerances,
    pub method: Method,
    pub scan: Scan,
    /// Where the study names no scan and the default one misses much: what sidelobe limits are
    /// judged over as well.
    pub wider_scan: Option<Scan>,
    pub mainlobe: Mainlobe,
    /// The figures of merit to work out, with all that they need.
    pub groups: Vec<Group>,
    pub probes: Vec<Bearing>,
    pub backtrack: Vec<Request>,
    pub monte_carlo: Option<Sampling>,
    pub masks: Vec<Mask>,
    pub requirements: Vec<Requirement>,
    /// The errors that a budget scales.
    pub budget: Vec<Source>,
    /// What an optimal taper is designed for, if not for this job alone.
    pub across: Vec<Job>,
    /// Jobs with the same one get the same designed weights. Empty if the weights are given.
    pub design_key: String,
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
    /// The groups that its verdict rests on.
    pub fn required_groups(&self) -> Vec<Group> {
        let of_masks = self
            .masks
            .iter()
            .filter(|mask| mask.is_isotropic)
            .map(|_| Group::Directivity)
            .chain(
                self.masks
                    .iter()
                    .filter(|mask| mask.is_statistical)
                    .map(|_| Group::Statistics),
            );
        Group::with_needs(
            self.requirements
                .iter()
                .filter_map(Requirement::group)
                .chain(of_masks),
        )
    }
}
