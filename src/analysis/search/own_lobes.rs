//! Tells a built array's beam from its sidelobes, as an engineer would on its measured pattern.
//!
//! The array's own peak is the top of the wanted beam, which is not always its highest lobe. So a grating lobe above
//! the beam gives a positive PSLL.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::analysis::search::directions::scan::Scan;
use crate::analysis::search::mainlobe::definition::Shape;
use crate::analysis::search::mainlobe::sidelobe_region::Lobes;
use crate::analysis::search::objective::Objective;
use crate::analysis::search::peak_search::batch::PeakFinder;
use crate::analysis::search::peak_search::finder::{self, Peaks};
use crate::analysis::search::peak_search::sample_grid::{LocalMaximum, SampleGrid};
use crate::array::Vector;

use crate::pattern::{BuiltSystem, SystemPattern};

/// A built array's own peak and its highest sidelobe, as amplitudes.
#[derive(Clone, Copy)]
pub struct OwnLobes {
    pub peak: f64,

    pub sidelobe: Option<f64>,
}

/// Finds those in one scan.
pub struct LobeSorter<'a> {
    pub finder: PeakFinder<'a>,
    nominal: &'a SystemPattern,
    lobes: &'a Lobes,
    /// How many lobes the beam has; none where the nominal sidelobe region decides what a sidelobe is.
    beam_lobes: Option<usize>,
}

/// Whether the level stays within 3 dB of the higher of two tops between them, which makes the lower one a ripple.
fn is_ripple(array: &BuiltSystem, higher: LocalMaximum, lower: LocalMaximum) -> bool {
    let between = |share: f64| (higher.direction * share + lower.direction * (1.0 - share)).unit();
    (0..8).all(|eighth| {
        between(f64::from(eighth) / 8.0)
            .is_some_and(|direction| array.level(direction) > FRAC_1_SQRT_2 * higher.score)
    })
}

impl<'a> LobeSorter<'a> {
    /// `has_cone` says that the study gives the mainlobe's half-width.
    pub fn new(has_cone: bool, scan: &Scan, lobes: &'a Lobes, nominal: &'a SystemPattern) -> Self {
        let beam = &lobes.beam;
        // A band that fills the nulls is highest on its skirt, and its few local maxima would understate its sidelobes.
        let has_filled_nulls = scan.plane.is_none()
            && nominal.middle().frequency.is_some()
            && lobes.highest.is_some_and(|(_, at)| {
                let direction = lobes.sidelobes.coordinate_system.direction(at);
                lobes.is_on_skirt(nominal, direction, |direction| nominal.level(direction))
            });
        let is_region_given = has_cone
            || scan.plane.is_some()
            || scan.is_about_x
            || scan.mirror.is_some()
            || has_filled_nulls;
        let beam_lobes = match beam.shape {
            _ if is_region_given || !beam.in_scan(beam.peak.direction()) => None,
            Shape::Pencil => Some(1),
            Shape::Difference => Some(2),
            Shape::Shaped => None,
        };
        let sample_grid = SampleGrid::new(
            &lobes.sidelobes,
            scan.region(),
            Objective::HIGHEST,
            beam_lobes.map_or(1, |count| count + 1),
            nominal,
        );
        Self {
            finder: PeakFinder::new(sample_grid, nominal),
            nominal,
            lobes,
            beam_lobes,
        }
    }

    pub fn nominal_peak(&self) -> Vector {
        self.lobes.beam.peak.direction()
    }

    fn is_in_mainlobe(&self, direction: Vector) -> bool {
        self.lobes.sidelobes.coordinates_near(direction).is_none()
    }

    pub fn sort(&self, array: &BuiltSystem, peaks: &Peaks) -> OwnLobes {
        let at_nominal_peak = array.level(self.nominal_peak());

        // The beam's top is the highest in the nominal mainlobe. If higher lobes have crowded it out, climb to it.
        let beam = &self.lobes.beam;
        let climbed = || {
            let is_in_angles = !self.nominal.receiver().is_scanned_in_metres;
            let direction = match is_in_angles && beam.in_scan(beam.peak.direction()) {
                true => beam.top_of_built(self.nominal, |direction| array.level(direction)),
                false => beam.peak.direction(),
            };
            LocalMaximum {
                score: array.level(direction),
                direction,
            }
        };
        let top = peaks
            .lobes
            .iter()
            .copied()
            .find(|top| self.is_in_mainlobe(top.direction))
            .unwrap_or_else(climbed);
        let peak = top.score.max(at_nominal_peak).max(1e-150);
        let in_region = peaks.in_region.map(|top| top.score);
        let Some(beam_lobes) = self.beam_lobes else {
            return OwnLobes {
                peak,
                sidelobe: in_region,
            };
        };

        // From the highest down, pass over the beam's own lobes and their ripples.
        let mut of_beam = vec![top];
        for &lobe in &peaks.lobes {
            let is_inside = self.is_in_mainlobe(lobe.direction);
            let is_known = |own: &LocalMaximum| {
                own.direction == lobe.direction
                    || finder::are_one_lobe(&self.finder.sample_grid, array, *own, lobe)
            };
            if of_beam
                .iter()
                .any(|own| is_known(own) || (is_inside && is_ripple(array, *own, lobe)))
            {
                continue;
            }
            if !is_inside || of_beam.len() == beam_lobes {
                return OwnLobes {
                    peak,
                    sidelobe: Some(lobe.score),
                };
            }
            of_beam.push(lobe);
        }
        // Ripples may have taken the sidelobe's place in the list.
        OwnLobes {
            peak,
            sidelobe: in_region.filter(|_| peaks.lobes.len() > beam_lobes),
        }
    }
}
