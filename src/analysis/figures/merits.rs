//! The figures of merit of the groups that a job asks for.

use serde::{Deserialize, Serialize};

use super::beamwidth::Beamwidths;
use super::directivity::Directivity;
use super::integrated::IntegratedSidelobes;
use super::pointing::{Pointing, Unbounded};
use crate::analysis::Job;
use crate::analysis::checkpoint_store::Stage;
use crate::analysis::job::mask::{Mask, MaskUnit};
use crate::analysis::metrics::group::{Dbi, GainAt, Group};
use crate::analysis::metrics::registry::METRICS;
use crate::analysis::search::directions::region::Highest;
use crate::analysis::search::mainlobe::definition::Shape;
use crate::analysis::search::mainlobe::peak::Beam;
use crate::analysis::search::mainlobe::sidelobe_region::Lobes;
use crate::array::system::SystemErrors;
use crate::array::{Bearing, Vector};
use crate::engine::{Levels, SystemEngine};
use crate::math::{Decibels, Degrees};
use crate::pattern::Nominal;
use std::collections::BTreeMap;

/// A beam that is weaker by more than this in the steering direction has two gains worth telling apart.
const NOTABLE_SHORTFALL: Decibels = Decibels(0.25);

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct LevelsToward {
    pub direction: Vector,
    pub bearing: Bearing,
    pub levels: Levels,
}

/// Each is absent unless its group was asked for.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Merits {
    pub beam_peak: Option<LevelsToward>,
    /// Where the directivity and the white-noise gain are taken, and where the gain loss is.
    pub gain_place: Option<LevelsToward>,
    pub loss_place: Option<LevelsToward>,
    /// The level of the design, with no offsets, that the gain loss counts from.
    pub designed_level: Option<f64>,
    /// As in the job.
    pub dbi: Dbi,
    pub power_in_dbm: Option<Decibels>,
    /// How far the nominal level in the steering direction is below the beam peak's. It is worked out only where
    /// the study leaves `gain_at` open.
    pub steering_shortfall: Option<Decibels>,
    pub directivity: Option<Directivity>,
    /// The root of `Σ|w|²`.
    pub noise: Option<f64>,
    pub pointing: Option<Result<Pointing, Unbounded>>,
    /// From the steering direction to the nominal beam.
    pub squint: Option<Degrees>,
    /// Horizontal and vertical.
    pub widths: Option<[Beamwidths; 2]>,
    /// The upper bound at the steering direction.
    pub null: Option<f64>,
    pub probes: Vec<Levels>,
    pub integrated: Option<IntegratedSidelobes>,
    /// The figures that work themselves out, by name and in their columns' units.
    pub computed: BTreeMap<String, f64>,
}

/// The errors behind the `reached` figures.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Witnesses {
    pub directivity: Option<SystemErrors>,
    pub pointing: Option<SystemErrors>,
}

/// What the figures are asked of.
pub struct MeritInputs<'a> {
    pub job: &'a Job,
    pub groups: &'a [Group],
    pub lobes: &'a Lobes,
    pub worst: Option<Highest>,
    /// The lobes of the widest scan that the job has, and their worst sidelobe.
    pub widest: (&'a Lobes, Option<Highest>),
    pub stage: &'a Stage<'a>,
}

impl MeritInputs<'_> {
    fn has(&self, group: Group) -> bool {
        self.groups.contains(&group)
    }

    fn computed_figures(&self, engine: &SystemEngine) -> BTreeMap<String, f64> {
        METRICS
            .iter()
            .filter(|metric| metric.group.is_none_or(|group| self.has(group)))
            .filter_map(|metric| Some((metric.name.clone(), (metric.compute?)(engine, self)?)))
            .collect()
    }

    fn place(&self, engine: &SystemEngine, direction: Vector) -> LevelsToward {
        let scan = &self.job.scan;
        LevelsToward {
            direction,
            bearing: scan.tidied(scan.broadside.bearing(direction)),
            levels: engine.levels_toward(direction),
        }
    }
}

impl Merits {
    pub fn new(engine: &SystemEngine, request: &MeritInputs) -> (Self, Witnesses) {
        let (job, beam) = (request.job, &request.lobes.beam);
        let (widest_lobes, widest_sidelobe) = request.widest;
        let levels = |direction: Vector| engine.levels_toward(direction);

        let peak = (request.has(Group::BeamPeak) || job.requires_gain())
            .then(|| beam.beam_peak(engine.nominal()));
        let beam_peak = peak
            .filter(|_| request.has(Group::BeamPeak))
            .map(|peak| request.place(engine, peak));
        let is_gain_at_open = job.gain_at.is_none() && beam.shape != Shape::Difference;
        let shortfall = |peak: Vector| {
            Decibels::of(engine.nominal().level(peak))
                - Decibels::of(engine.nominal().level(beam.aim))
        };
        let pointing = request
            .has(Group::Pointing)
            .then(|| Pointing::new(engine, widest_lobes, widest_sidelobe, request.stage));
        let squint = widest_lobes.beam.middle().angle_to(beam.aim).degrees();

        let mut merits = Self {
            beam_peak,
            steering_shortfall: peak.filter(|_| is_gain_at_open).map(shortfall),
            pointing: pointing
                .as_ref()
                .map(|found| found.as_ref().map(|found| found.0).map_err(|why| *why)),
            // The peak's place is known to about half the digits of its level.
            squint: request
                .has(Group::Squint)
                .then(|| Degrees((squint.0 * 1e6).round() / 1e6)),
            widths: beam_peak
                .filter(|_| request.has(Group::Widths))
                .map(|beam_peak| {
                    Beamwidths::in_both_planes(
                        engine,
                        beam,
                        beam_peak.direction,
                        beam_peak.levels,
                        job.width_level,
                    )
                }),
            computed: request.computed_figures(engine),
            null: request.has(Group::Null).then(|| levels(beam.aim).upper),
            probes: job
                .probes
                .iter()
                .map(|probe| levels(job.scan.broadside.direction(*probe)))
                .collect(),
            integrated: request
                .has(Group::Islr)
                .then(|| IntegratedSidelobes::new(engine, &job.scan, request.lobes, request.worst))
                .flatten(),
            dbi: job.dbi,
            power_in_dbm: job.power_in_dbm,
            ..Self::default()
        };
        let witnesses = Witnesses {
            directivity: merits.take_gains(engine, request, job.gain_at.unwrap_or(GainAt::Peak)),
            pointing: pointing.and_then(|found| Some(found.ok()?.1)),
        };
        (merits, witnesses)
    }

    /// Sets the figures that follow `gain_at`, and returns the errors behind the reached directivity.
    pub fn take_gains(
        &mut self,
        engine: &SystemEngine,
        request: &MeritInputs,
        gain_at: GainAt,
    ) -> Option<SystemErrors> {
        let beam = &request.lobes.beam;
        let has_loss = request.has(Group::Statistics) || request.has(Group::GainLoss);
        let (gain_direction, loss_direction) = match gain_at {
            GainAt::Peak => (
                self.beam_peak.map(|beam_peak| beam_peak.direction),
                has_loss.then(|| beam.beam_peak(engine.nominal())),
            ),
            GainAt::Steering => (
                self.beam_peak.and(Some(beam.aim)),
                has_loss.then_some(beam.aim),
            ),
        };
        self.gain_place = gain_direction.map(|direction| request.place(engine, direction));
        self.loss_place = loss_direction.map(|direction| request.place(engine, direction));
        // A measured unit's peak may lie beside the design's, and each then counts at its own.
        self.designed_level =
            self.loss_place
                .map(|place| match (engine.nominal().as_designed(), gain_at) {
                    (None, _) => place.levels.nominal,
                    (Some(designed), GainAt::Steering) => designed.level(beam.aim),
                    (Some(designed), GainAt::Peak) => {
                        let designed = &designed.map(Nominal::new);
                        designed.level(
                            Beam::find(request.job, &request.job.scan, designed)
                                .beam_peak(designed),
                        )
                    }
                });
        self.noise = (request.has(Group::WhiteNoiseGain) || request.has(Group::Gain))
            .then(|| engine.nominal().receiver().noise());
        let witness;
        (self.directivity, witness) = self
            .gain_place
            .filter(|_| request.has(Group::Directivity))
            .zip(engine.only())
            .map(|(place, engine)| Directivity::new(engine, place.direction, place.levels.lower))
            .unzip();
        witness.map(|errors| SystemErrors(vec![vec![errors]]))
    }

    /// The gain loss of an array with this level where the loss is taken.
    pub fn loss_of(&self, level: f64) -> Option<Decibels> {
        Some(-Decibels::of(level / self.designed_level?.max(1e-150)))
    }

    /// The amplitude that a mask's 0 dBi or 0 dBm stands for, in an array whose mean power has the root `isotropic`. None for
    /// a mask that is relative to the peak.
    pub fn zero_of(&self, mask: &Mask, isotropic: Option<f64>) -> Option<f64> {
        let zero_dbi = if self.dbi == Dbi::Gain {
            self.noise
        } else {
            isotropic
        };
        match mask.unit {
            MaskUnit::BelowPeak => None,
            MaskUnit::Dbi => zero_dbi,
            MaskUnit::Dbm => Some(zero_dbi? / self.power_in_dbm?.amplitude()),
        }
    }

    /// Whether the gains at the peak flatter the beam in the steering direction, and the study has not chosen.
    pub fn is_weaker_at_steering(&self) -> bool {
        self.steering_shortfall
            .is_some_and(|shortfall| shortfall > NOTABLE_SHORTFALL)
    }
}
