//! What a job's figures count from. No error changes any of it.
//!
//! A job has three arrays. The *design* is intact, has no offsets, and stands in the medium that it was set up for. The
//! *nominal* array is the design with its disabled elements and offsets, in the job's medium. A *built* array is the
//! nominal one with errors. Every loss and every EIRP counts from the design.

use serde::{Deserialize, Serialize};

use super::regions::Regions;
use crate::analysis::job::Job;
use crate::analysis::job::questions::{Dbi, GainAt, Power};
use crate::analysis::metrics::metric::{Measurand, Origin, Place};
use crate::analysis::search::mainlobe::definition::Shape;
use crate::array::Design;
use crate::engine::SystemEngine;
use crate::engine::power::power_matrix::PowerMatrix;
use crate::math::Decibels;
use crate::pattern::Nominal;

/// A beam that is weaker in the steering direction by more than the first has two gains worth telling apart. By more than
/// the second, its peak may be another lobe than the one that the user means.
const NOTABLE_FOR_GAINS: Decibels = Decibels(0.25);
const NOTABLE_FOR_LEVELS: Decibels = Decibels(1.0);
/// A steering direction this far below the peak is a null, as a difference beam has, and no level can count from there.
const NULL: Decibels = Decibels(100.0);

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Reference {
    /// The design's level at its own peak, and in the steering direction. None where the design is the nominal array.
    design_levels: Option<[f64; 2]>,
    /// The level whose EIRP is 0 dBm, if the job has a power.
    pub zero_dbm: Option<f64>,
    /// How far the nominal level in the steering direction is below the peak's, if that is notable and the study has not
    /// chosen between the two: for gains, and for the levels of probes and masks.
    pub gain_shortfall: Option<Decibels>,
    pub level_shortfall: Option<Decibels>,
    /// The focus over the scan's range, if the two differ and the study has not chosen `reference: peak`. This turns a
    /// level that is scaled by the range into one with its true spreading.
    pub spreading: Option<f64>,
}

/// The level at which the design's EIRP would be 0 dBm.
fn zero_dbm(job: &Job, engine: &SystemEngine, design: &Design, power: Power) -> f64 {
    let total = match power {
        Power::Total(total) => total,
        Power::PerChannel(of_largest) => {
            let largest = design
                .weights
                .iter()
                .fold(0.0, |largest, weight| weight.abs().max(largest));
            of_largest + Decibels::of(design.noise() / largest)
        }
    };
    // The nominal array's power matrix serves too, unless the design has other places or another wavelength.
    let nominal = &engine.receiver().model.design;
    let is_alike = nominal.wavelength == design.wavelength
        && nominal.geometry.positions().eq(design.geometry.positions());
    let isotropic = match job.questions.dbi {
        Dbi::Gain => design.noise(),
        Dbi::Directivity if is_alike => engine
            .receiver()
            .power_matrix()
            .matrix
            .form(&design.factors())
            .sqrt(),
        Dbi::Directivity => PowerMatrix::new(design)
            .matrix
            .form(&design.factors())
            .sqrt(),
    };
    isotropic / total.amplitude()
}

impl Reference {
    pub fn new(job: &Job, engine: &SystemEngine, regions: &Regions) -> Self {
        let (questions, nominal, beam) = (&job.questions, engine.nominal(), &regions.lobes.beam);
        let design = job
            .design()
            .map(|design| design.designs().map(|(design, _)| Nominal::new(design)));

        // A damaged array's peak may lie beside the design's, and each then counts at its own.
        let design_levels = design.as_ref().map(|design| {
            [
                job.beam(&job.directions.scan, design).beam_peak(design),
                beam.aim,
            ]
            .map(|direction| design.level(direction))
        });
        let receiver = design.as_ref().unwrap_or(nominal).receiver();

        let shortfall =
            |peak_level: f64| Decibels::of(peak_level) - Decibels::of(nominal.level(beam.aim));
        let are_gains_open =
            questions.chosen_gain_place().is_none() && beam.shape != Shape::Difference;
        let are_levels_open = questions.reference.is_none()
            && beam.shape == Shape::Pencil
            && job.focus_off_scan().is_none();
        let spreading = job
            .focus_off_scan()
            .zip(job.receiver().range)
            .map(|(focus, range)| focus.0 / range.0);
        Self {
            design_levels,
            zero_dbm: questions
                .power
                .map(|power| zero_dbm(job, engine, receiver, power)),
            gain_shortfall: are_gains_open
                .then(|| shortfall(nominal.level(beam.beam_peak(nominal))))
                .filter(|shortfall| *shortfall > NOTABLE_FOR_GAINS),
            level_shortfall: are_levels_open
                .then(|| shortfall(beam.peak_level))
                .filter(|shortfall| (NOTABLE_FOR_LEVELS..NULL).contains(shortfall)),
            spreading: spreading.filter(|_| questions.reference != Some(GainAt::Peak)),
        }
    }

    /// The design's level where gains are taken, given the nominal array's level there.
    pub fn design_level(&self, gain_at: GainAt, nominal_level: f64) -> f64 {
        self.design_levels
            .map_or(nominal_level, |[at_peak, at_steering]| match gain_at {
                GainAt::Peak => at_peak,
                GainAt::Steering => at_steering,
            })
    }

    /// Whether a requirement on this measurand must also hold in the steering direction, or at the focus.
    pub fn holds_twice(&self, measurand: Measurand) -> bool {
        match (measurand.place, measurand.origin) {
            (Place::Gains, _) => self.gain_shortfall.is_some(),
            (Place::Probe(_), _) => self.level_shortfall.is_some(),
            (_, Origin::SummedWeights) => self.spreading.is_some(),
            _ => false,
        }
    }
}
