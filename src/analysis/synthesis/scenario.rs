//! One steering, frequency or the like that the weights must serve.
//!
//! For fixed errors and direction the beam is linear in the weights. So each witness gives a *cutting plane*: a linear
//! limit that all weights with a better guarantee obey. A given transmitter multiplies each plane by its own bound.

use super::designed::taper_of;
use crate::analysis::Job;
use crate::analysis::error::JobError;
use crate::analysis::search::certify::branch_and_bound;
use crate::analysis::search::directions::region::Region;
use crate::analysis::search::mainlobe::definition::Centre;

use crate::analysis::search::objective::Objective;
use crate::analysis::search::peak_search::sample_grid::{LocalMaximum, SampleGrid};
use crate::array::beamformer::ErrorSet;
use crate::array::errors::distortion::Amounts;
use crate::array::errors::kind::ErrorKind;
use crate::array::errors::tolerance::Tolerances;
use crate::array::system::{RECEIVER, System, TRANSMITTER};
use crate::array::{ArraySpec, Design, Vector};
use crate::engine::Need;
use crate::engine::worst_case::ascent_step;
use crate::engine::{Accuracy, Engine, Model, Side, SystemEngine};
use crate::math::parallel;
use crate::math::{Complex, Degrees, solve, unit};
use crate::pattern::{Nominal, SystemPattern};

/// What a cutting plane limits.
#[derive(Clone, Copy, PartialEq)]
pub enum Limited {
    /// Its real part is at most the sidelobe level.
    Sidelobe,
    /// Its real part is at most the nominal beam.
    Mask,
    /// Its part along the beam's phase is at least 1.
    Beam,
}

pub struct CuttingPlane {
    pub limited: Limited,
    /// The factor on each element's weight.
    pub coefficients: Vec<Complex>,
}

/// Directions with a limit on the upper bound: the sidelobe region, or a mask's.
pub struct LimitedRegion {
    region: Region,
    objective: Objective,
    /// A mask's first limit, as an amplitude.
    limit: Option<f64>,
}

pub struct Scenario<'a> {
    job: &'a Job,
    /// With uniform weights, and steering that is not rounded if the weights have phases of their own.
    pub model: Model,
    transmitter: Option<Engine>,
    /// The nominal system with those weights, which sets how densely the zones are sampled.
    pub pattern: SystemPattern,
    pub aim: Vector,
    /// The sidelobe region, and then the masks.
    pub zones: Vec<LimitedRegion>,
    /// The nominal beam's factor on each weight.
    pub nominal: Vec<Complex>,
    /// The phase that the beam is held along.
    pub phase: Complex,
}

/// Trial weights at one scenario. Levels are for the weights as they were given.
pub struct Evaluation {
    /// The lower bound at the aim.
    pub beam: f64,
    pub phase: Complex,
    /// The highest score in each zone. A mask's is over its limit, and so at most the nominal beam if it is met.
    pub highest: Vec<f64>,
    pub nominal_beam: f64,
    pub planes: Vec<CuttingPlane>,
}

pub fn dot(coefficients: &[Complex], weights: &[Complex]) -> Complex {
    coefficients
        .iter()
        .zip(weights)
        .map(|(coefficient, weight)| coefficient * weight)
        .sum()
}

/// A lone module's phase and shift change no level, and nor do the mean phase and shift of a shape such as a bow in the far
/// field. But they would weaken a beam that is held along one phase.
fn without_common_phase(job: &Job) -> Tolerances {
    let mut tolerances = job.system.receiver().tolerances.clone();
    for distortion in tolerances
        .distortions
        .iter_mut()
        .filter(|distortion| distortion.ripple.is_none() && job.receiver().range.is_none())
    {
        let share = 1.0 / distortion.amounts.len() as f64;
        let add = |(phase, shift): (Degrees, Vector), own: &Amounts| {
            (phase + own.phase * share, shift + own.shift * share)
        };
        let (phase, shift) = distortion.amounts.iter().fold(Default::default(), add);
        distortion.amounts = distortion
            .amounts
            .iter()
            .map(|own| Amounts {
                phase: own.phase - phase,
                shift: own.shift - shift,
                ..*own
            })
            .collect();
    }
    if let [lone] = &mut tolerances.modules[..] {
        for kind in ErrorKind::all().filter(|kind| kind.effect().is_phase_only()) {
            lone.limits.set(kind, Default::default());
        }
    }
    tolerances
}

impl LimitedRegion {
    pub fn sample_grid(&self, pattern: &SystemPattern) -> SampleGrid<'_> {
        SampleGrid::new(
            &self.region,
            self.region.surroundings(),
            self.objective,
            0,
            pattern,
        )
    }

    fn factor(&self, direction: Vector) -> f64 {
        self.limit.unwrap_or(1.0)
            * self
                .region
                .coordinates_near(direction)
                .map_or(1.0, |coordinates| {
                    self.objective.factor(coordinates, direction)
                })
    }
}

impl<'a> Scenario<'a> {
    pub fn new(job: &'a Job, is_complex: bool) -> Result<Self, JobError> {
        let hardware = job.system.centre.with_specs(&|side, spec| {
            if is_complex && side == RECEIVER {
                spec.without_bits()
            } else {
                spec.clone()
            }
        });
        let (spec, system) = (&hardware.receiver().spec, hardware.designs());
        let pattern = System {
            tones: vec![system.clone()],
            shares_errors: false,
        }
        .map(|(design, _)| Nominal::new(design));
        let design = pattern.receiver().clone();
        let transmitter = system
            .sides
            .into_iter()
            .nth(TRANSMITTER)
            .map(|(design, tolerances)| Engine::exact(design, tolerances).remembering());
        let lobes = job.lobes(
            job.directions.wider_scan().unwrap_or(&job.directions.scan),
            &pattern,
        )?;
        let follows_peak = job
            .directions
            .mainlobe
            .cone
            .is_some_and(|cone| cone.centre == Centre::Peak);
        let is_squinted =
            spec.steering.wavelength != Some(spec.wavelength) || spec.module_steering.is_some();
        let aim = if follows_peak || is_squinted {
            lobes.beam.peak.direction()
        } else {
            lobes.beam.aim
        };
        let masks = job.questions.masks.iter().map(|mask| LimitedRegion {
            region: mask.region(job.directions.scan_of(mask), lobes.beam.aim),
            objective: mask.objective(lobes.beam.aim),
            limit: Some(mask.limits[0].amplitude()),
        });
        if lobes.highest.is_none() {
            return Err(JobError::NoSidelobes);
        }
        let sent = pattern.level_of_way(TRANSMITTER, aim).unwrap_or(1.0);
        let nominal: Vec<Complex> = (0..design.len())
            .map(|index| {
                design.signal(index, aim)
                    * design.phases[index].phasor()
                    * (sent * f64::from(!design.is_disabled(index)))
            })
            .collect();
        Ok(Self {
            job,
            zones: [LimitedRegion {
                region: lobes.sidelobes.clone(),
                objective: Objective::HIGHEST,
                limit: None,
            }]
            .into_iter()
            .chain(masks)
            .collect(),
            phase: unit(nominal.iter().sum()),
            model: Model::new(design, without_common_phase(job)),
            transmitter,
            pattern,
            aim,
            nominal,
        })
    }

    /// For the receiver with this design.
    fn engine(&self, design: Design) -> SystemEngine {
        let mut engines = System::of_one(Engine::exact(design, without_common_phase(self.job)));
        engines.tones[0].sides.extend(
            self.transmitter
                .as_ref()
                .map(|engine| engine.with_accuracy(Accuracy::FIGURES)),
        );
        SystemEngine::of(engines)
    }

    pub fn distorted_sides(&self) -> usize {
        self.job
            .system
            .sides()
            .filter(|(_, tolerances)| tolerances.is_distorted())
            .count()
    }

    /// The transmitter's bound in a direction; 1 without a transmitter.
    pub fn transmitted(&self, direction: Vector, side: Side) -> f64 {
        self.transmitter.as_ref().map_or(1.0, |engine| {
            engine.with_worker(|worker| worker.bound(direction, side, Accuracy::FIGURES))
        })
    }

    /// The factor on each element's weight in the beam of these errors, with any transmitter at its bound on this side.
    pub fn coefficients(&self, errors: &ErrorSet, direction: Vector, side: Side) -> Vec<Complex> {
        let sent = self.transmitted(direction, side);
        let design = &self.model.design;
        errors
            .received(design, direction)
            .into_iter()
            .zip(&design.phases)
            .map(|(signal, steering)| signal * steering.phasor() * sent)
            .collect()
    }

    /// The highest upper bound in these directions over the lower bound at the aim, or a large number if that is 0.
    pub fn sampled_sidelobe(&self, weights: &[Complex], directions: &[Vector]) -> f64 {
        if weights.iter().all(|weight| weight.norm() == 0.0) {
            return f64::MAX;
        }
        let engine = self.engine(self.model.design.shaded(weights));
        // With distortions, a level below the highest so far is much quicker to bound.
        let batch = if engine.searches_distortions() {
            4
        } else {
            usize::MAX
        };
        let highest = directions.chunks(batch).fold(0.0, |highest, batch| {
            engine
                .samples(batch, Need::UpperAbove(highest))
                .iter()
                .map(|sample| sample.levels.upper)
                .fold(highest, f64::max)
        });
        highest / engine.levels_toward(self.aim).lower.max(1e-100)
    }

    /// Those of a sample grid's directions that lie in the sidelobe region.
    pub fn among_sidelobes(&self, sample_grid: &SampleGrid) -> Vec<Vector> {
        sample_grid
            .directions
            .iter()
            .copied()
            .filter(|direction| self.zones[0].region.coordinates_of(*direction).is_some())
            .collect()
    }

    /// `sample_grids` are the zones'. `suspects` are directions of each zone to look at whatever the sample grid finds. Cutting planes are made
    /// where a level passes `least` times the beam, or nears its mask.
    pub fn measure(
        &self,
        weights: &[Complex],
        sample_grids: &[SampleGrid],
        suspects: &[Vec<Vector>],
        least: f64,
    ) -> Evaluation {
        let engine = self.engine(self.model.design.shaded(weights));
        let receiver = engine.receiver();
        let total: f64 = weights.iter().map(|weight| weight.norm()).sum();
        let beam = engine.levels_toward(self.aim).lower * total;
        let nominal_beam = (dot(&self.nominal, weights) / self.phase).re;
        // The weakest beam may lie on an edge of its set, and the pushes askew find both ends.
        let pushed = |turn: f64| {
            ascent_step::farthest_along(
                &receiver.model,
                self.aim,
                &vec![-self.phase * Complex::cis(turn); weights.len()],
            )
        };
        let weakest = [-0.01, 0.0, 0.01]
            .map(pushed)
            .into_iter()
            .chain(receiver.witness(self.aim, Side::Lower));
        let mut planes: Vec<CuttingPlane> = weakest
            .map(|errors| CuttingPlane {
                limited: Limited::Beam,
                coefficients: self.coefficients(&errors, self.aim, Side::Lower),
            })
            .collect();
        let phase = planes
            .last()
            .map_or(self.phase, |plane| unit(dot(&plane.coefficients, weights)));
        // That witness may be an end of a long edge, and the beam is strongest along the edge's normal.
        let held = |turn: f64| {
            let along = phase * Complex::cis(turn);
            let errors = ascent_step::farthest_along(
                &receiver.model,
                self.aim,
                &vec![-along; weights.len()],
            );
            (dot(&self.coefficients(&errors, self.aim, Side::Lower), weights) / along).re
        };
        let turn = if held(0.0) > beam * (1.0 - 1e-4) {
            0.0
        } else {
            solve::maximum(held, -1.0, 1.0, 2e-3).0
        };
        let phase = phase * Complex::cis(turn);
        let mut highest = Vec::new();
        for ((zone, sample_grid), suspects) in self.zones.iter().zip(sample_grids).zip(suspects) {
            let limit = zone.limit.unwrap_or(1.0);
            let enough = if zone.limit.is_some() {
                0.8 * nominal_beam
            } else {
                least * beam
            } / total;
            let mut tops = sample_grid.lobes_of_bound(&engine, enough * limit);
            tops.iter_mut().for_each(|top| top.score /= limit);
            tops.extend(suspects.iter().map(|&direction| LocalMaximum {
                score: engine.levels_toward(direction).upper / zone.factor(direction),
                direction,
            }));
            highest.push(tops.iter().map(|top| top.score).fold(enough, f64::max) * total);
            let plane = |top: &LocalMaximum| {
                let coefficients = self.coefficients(
                    &receiver.witness(top.direction, Side::Upper)?,
                    top.direction,
                    Side::Upper,
                );
                let turn = unit(dot(&coefficients, weights)).conj() / zone.factor(top.direction);
                Some(CuttingPlane {
                    limited: if zone.limit.is_some() {
                        Limited::Mask
                    } else {
                        Limited::Sidelobe
                    },
                    coefficients: coefficients.iter().map(|part| part * turn).collect(),
                })
            };
            tops.retain(|top| top.score >= enough);
            planes.extend(parallel::map(&tops, 8, plane).into_iter().flatten());
        }
        Evaluation {
            beam,
            phase,
            highest,
            nominal_beam,
            planes,
        }
    }

    /// For each zone, by the certified search, the highest score over the beam and its direction. A mask's
    /// counts from the nominal beam. With `is_final`, phases are rounded to the study's bits.
    pub fn certify(&self, weights: &[Complex], is_final: bool) -> Vec<Option<LocalMaximum>> {
        let engine = self.engine(if is_final {
            Design::new(&ArraySpec {
                taper: taper_of(weights),
                ..self.job.receiver().clone()
            })
        } else {
            self.model.design.shaded(weights)
        });
        let levels = engine.levels_toward(self.aim);
        let highest = |zone: &LimitedRegion| {
            let found = branch_and_bound::extreme(&engine, &zone.region, zone.objective, None)?;
            Some(LocalMaximum {
                score: found.level
                    / zone
                        .limit
                        .map_or(levels.lower, |limit| limit * levels.nominal),
                direction: found.direction,
            })
        };
        self.zones.iter().map(highest).collect()
    }
}
