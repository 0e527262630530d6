//! The weights with the highest directivity toward the steering direction, `(Q + εI)⁻¹ conj(a)`.
//!
//! More *loading* ε gives up directivity for white-noise gain, steadily. So a limit on that gain fixes ε by
//! bisection. Without one, ε is scanned for the highest guaranteed directivity, and then polished.

use super::designed::{Designed, Shortfall, taper_of};
use crate::analysis::Job;
use crate::analysis::error::JobError;
use crate::array::Vector;
use crate::array::{ArraySpec, Design};
use crate::engine::Model;
use crate::engine::power::power_bounds::PowerBounds;
use crate::engine::power::power_matrix::PowerMatrix;
use crate::interval::Interval;
use crate::math::{Complex, Decibels, hermitian, solve};

/// Powers of ten of the loading, as a share of an element's own mean power.
const LEAST: i32 = -10;
const MOST: i32 = 4;
/// In powers of ten. The n-th try after rounding has n² of these more, which reaches any loading in some 100 tries.
const LOADING_STEP: f64 = 0.002;

/// The weights of most directivity as a function of the diagonal loading, which is given by its exponent of ten.
struct LoadedDesign<'a> {
    job: &'a Job,
    /// Without phase bits.
    design: Design,
    aim: Vector,
    power_matrix: PowerMatrix,
    /// The elements that are not disabled, and the conjugates of their signals from the aim.
    live: Vec<usize>,
    target: Vec<Complex>,
}

fn exponents() -> Interval {
    Interval::new(f64::from(LEAST), f64::from(MOST))
}

impl<'a> LoadedDesign<'a> {
    fn new(job: &'a Job) -> Result<Self, JobError> {
        let design = Design::new(&job.receiver().without_bits());
        let aim = job
            .directions
            .scan
            .broadside
            .direction(job.receiver().steering.bearing);
        let in_use = job.receiver().weighting.in_use(&design.geometry);
        let live: Vec<usize> = (0..design.len())
            .filter(|index| in_use[*index] && !design.is_disabled(*index))
            .collect();
        let target: Vec<Complex> = live
            .iter()
            .map(|index| design.signal(*index, aim).conj())
            .collect();
        if target
            .iter()
            .all(|signal| signal.norm() < 1e-12 * design.pattern.largest())
        {
            return Err(JobError::NoBeam);
        }
        Ok(Self {
            job,
            power_matrix: PowerMatrix::new(&design),
            design,
            aim,
            live,
            target,
        })
    }

    /// Solves `(R + loading × I) w = target` for the live elements.
    fn channels(&self, exponent: f64) -> Vec<Complex> {
        let power = |row: usize, column: usize| {
            self.power_matrix
                .matrix
                .get(self.live[row], self.live[column])
        };
        let loading = power(0, 0).re * 10f64.powf(exponent);
        hermitian::solve(
            |row, column| power(row, column) + f64::from(row == column) * loading,
            &self.target,
        )
        .unwrap_or_else(|| self.target.clone())
    }

    /// For all elements, without the steering.
    fn weights(&self, exponent: f64) -> Vec<Complex> {
        let mut weights = vec![Complex::ZERO; self.design.len()];
        for (index, channel) in self.live.iter().zip(self.channels(exponent)) {
            weights[*index] = channel / self.design.phases[*index].phasor();
        }
        weights
    }

    /// The weights as the beamformer applies them, with their phases rounded.
    fn applied(&self, exponent: f64) -> Design {
        Design::new(&ArraySpec {
            taper: taper_of(&self.weights(exponent)),
            ..self.job.receiver().clone()
        })
    }

    /// The least loading that gives this white-noise gain, which rises with the loading.
    fn loading_for(&self, least_gain: Decibels) -> (f64, Option<Shortfall>) {
        let spare = |exponent: f64| {
            let channels = self.channels(exponent);
            let gain = hermitian::inner(&self.target, &channels).norm()
                / hermitian::inner(&channels, &channels).re.sqrt();
            // A little more, so that a requirement of the same figure is met.
            (Decibels::of(gain) - least_gain).0 - 1e-6
        };
        match exponents().ends().map(|end| (end, spare(end))) {
            [(least, spare), _] if spare >= 0.0 => (least, None),
            [_, (most, spare)] if spare < 0.0 => {
                (most, (spare < -1e-3).then_some(Shortfall::WhiteNoiseGain))
            }
            [least, most] => (solve::crossing(spare, most, least, 1e-7).0, None),
        }
    }

    /// The loading with the highest guaranteed directivity: the best of each half decade, refined.
    fn most_robust_loading(&self) -> f64 {
        let guaranteed = |exponent: f64| {
            let model = Model::new(
                self.design
                    .shaded(&self.weights(exponents().clamp(exponent))),
                self.job.system.receiver().tolerances.clone(),
            );
            PowerBounds::new(&model, &self.power_matrix).least_directivity(self.aim, 0.0)
        };
        let best = (2 * LEAST..=2 * MOST)
            .map(|halves| 0.5 * f64::from(halves))
            .map(|exponent| (exponent, guaranteed(exponent)))
            .max_by(|(_, a), (_, b)| a.total_cmp(b))
            .map_or(0.0, |(exponent, _)| exponent);
        exponents().clamp(solve::maximum(guaranteed, best + 0.5, best - 0.5, 1e-3).0)
    }

    /// Phase bits change the white-noise gain in jumps, so more loading is tried in small steps until it suffices.
    fn loading_after_rounding(&self, unrounded: f64, least_gain: Decibels) -> Option<f64> {
        let gain = |design: Design| Decibels::of(design.sum(self.aim).norm() / design.noise());
        (0..)
            .map(|step| unrounded + LOADING_STEP * f64::from(step * step))
            .take_while(|trial| *trial <= exponents().hi())
            .find(|trial| gain(self.applied(*trial)) >= least_gain)
    }

    fn directivity(&self, built: &Design) -> Decibels {
        Decibels::of(
            built.sum(self.aim).norm() / self.power_matrix.mean_power(&self.design, built).sqrt(),
        )
    }
}

/// The weights of most directivity with at least this white-noise gain; without one, of most guaranteed directivity.
pub fn design(job: &Job, least_gain: Option<Decibels>) -> Result<Designed, JobError> {
    let loaded = LoadedDesign::new(job)?;
    let (unrounded, mut shortfall) = match least_gain {
        Some(least_gain) => loaded.loading_for(least_gain),
        None => (loaded.most_robust_loading(), None),
    };
    let is_rounded = job.receiver().rounds_phases();
    let mut exponent = unrounded;
    if let Some(least_gain) = least_gain.filter(|_| is_rounded) {
        match loaded.loading_after_rounding(unrounded, least_gain) {
            Some(enough) => exponent = enough,
            None => shortfall = Some(Shortfall::WhiteNoiseGain),
        }
    }
    Ok(Designed {
        rounding_cost: is_rounded.then(|| {
            loaded.directivity(&loaded.design.shaded(&loaded.weights(unrounded)))
                - loaded.directivity(&loaded.applied(exponent))
        }),
        weights: loaded.weights(exponent),
        gap: None,
        has_chosen_gain: least_gain.is_some(),
        shortfall,
    })
}
