//! One array, its tolerances, and what is asked of it.

pub mod mask;
mod rates;
pub mod requirement;
pub mod sampling;
pub mod validity;

use crate::analysis::job::mask::{Mask, MaskScope, MaskZone};
use crate::analysis::job::requirement::Requirement;
use crate::analysis::job::sampling::Sampling;
use crate::analysis::judge::backtrack::WorstCaseRequest;
use crate::analysis::metrics::group::{Dbi, GainAt, Group};
use crate::analysis::search::directions::scan::Scan;
use crate::analysis::search::mainlobe::definition::Mainlobe;
use crate::array::errors::kind::ErrorKey;
use crate::array::errors::tolerance::Tolerances;
use crate::array::hardware::{self, BandPoint, Hardware, Sharing, Transmitter};
use crate::array::system::System;
use crate::array::{ArraySpec, Bearing, Design};
use crate::engine::Method;
use crate::math::{Decibels, Degrees, rounded};

#[derive(Clone, Debug)]
pub struct Job {
    pub spec: ArraySpec,
    pub tolerances: Tolerances,
    /// The two above are the receiver's. They and the transmitter are at the study's own frequency.
    pub transmitter: Option<Transmitter>,
    /// The hardware at each frequency; empty for a single tone.
    pub band: Vec<BandPoint>,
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
    pub budget: Vec<ErrorKey>,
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

/// The receiver, and then any transmitter.
fn both<'a>(
    spec: &'a ArraySpec,
    tolerances: &'a Tolerances,
    transmitter: Option<&'a Transmitter>,
) -> impl Iterator<Item = (&'a ArraySpec, &'a Tolerances)> + Clone {
    [(spec, tolerances)].into_iter().chain(transmitter.map(
        |Transmitter {
             hardware: Hardware { spec, tolerances },
             ..
         }| (spec, tolerances),
    ))
}

impl Job {
    /// Whether the job is one array, one way, at one frequency.
    pub fn is_one_array(&self) -> bool {
        self.transmitter.is_none() && self.band.is_empty()
    }

    pub fn virtual_array(&self) -> Option<&crate::array::virtual_array::VirtualArray> {
        self.transmitter.as_ref()?.virtual_array.as_ref()
    }

    /// The receiver and then any transmitter, at the study's own frequency.
    pub fn sides(&self) -> impl Iterator<Item = (&ArraySpec, &Tolerances)> + Clone {
        both(&self.spec, &self.tolerances, self.transmitter.as_ref())
    }

    /// The same, and then both again at each frequency of the band.
    pub fn all_hardware(&self) -> impl Iterator<Item = (&ArraySpec, &Tolerances)> {
        let of_band = self.band.iter().flat_map(|point| {
            both(
                &point.receiver.spec,
                &point.receiver.tolerances,
                point.transmitter.as_ref(),
            )
        });
        self.sides().chain(of_band)
    }

    /// Every error that there is or could be, each once, in the order of the tables.
    pub fn error_keys(&self) -> Vec<ErrorKey> {
        let of_transmitter = self
            .sides()
            .skip(1)
            .flat_map(|(_, tolerances)| tolerances.keys())
            .filter(|key| key.is_under_transmit);
        self.tolerances.keys().chain(of_transmitter).collect()
    }

    /// The sides that have an error of this key.
    pub fn sides_with(&self, key: ErrorKey) -> impl Iterator<Item = (&ArraySpec, &Tolerances)> {
        self.sides().filter(move |(_, tolerances)| {
            tolerances.under_transmit.key_of(key.source) == key && tolerances.has(key.source)
        })
    }

    pub fn has_error(&self, key: ErrorKey) -> bool {
        self.sides_with(key).next().is_some()
    }

    /// The tolerances that stand for a key in the tables: those of the first side that has the error, or could have it.
    pub fn tolerances_of(&self, key: ErrorKey) -> &Tolerances {
        let named = self.sides().nth(usize::from(key.is_under_transmit));
        self.sides_with(key)
            .next()
            .or(named)
            .map_or(&self.tolerances, |(_, tolerances)| tolerances)
    }

    /// The design and the tolerances of each side at each frequency.
    pub fn system(&self) -> System<(Design, Tolerances)> {
        let tones = match &self.band[..] {
            [] => vec![hardware::tone(
                &self.spec,
                &self.tolerances,
                self.transmitter.as_ref(),
            )],
            band => band.iter().map(BandPoint::tone).collect(),
        };
        System {
            tones,
            shares_errors: self
                .transmitter
                .as_ref()
                .is_some_and(|transmitter| transmitter.sharing != Sharing::Nothing),
        }
    }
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
