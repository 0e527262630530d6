//! The weights with the highest directivity toward the steering direction, `(Q + εI)⁻¹ conj(a)`.
//!
//! More *loading* ε gives up directivity for white-noise gain, steadily. So a limit on that gain fixes ε by
//! bisection. Without one, ε is scanned for the highest guaranteed directivity, and then polished.

use super::designed::{Designed, Shortfall, taper_of};
use crate::analysis::Job;
use crate::analysis::error::JobError;
use crate::array::{ArraySpec, Design, Steering};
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

pub fn design(job: &Job, least_gain: Option<Decibels>) -> Result<Designed, JobError> {
    let design = Design::new(&ArraySpec {
        steering: Steering {
            bits: None,
            ..job.spec.steering
        },
        ..job.spec.clone()
    });
    let aim = job.scan.broadside.direction(job.spec.steering.bearing);
    let power_matrix = PowerMatrix::new(&design);
    let live: Vec<usize> = (0..design.len())
        .filter(|index| !design.is_disabled(*index))
        .collect();
    let signals: Vec<Complex> = live
        .iter()
        .map(|index| design.signal(*index, aim))
        .collect();
    let target: Vec<Complex> = signals.iter().map(Complex::conj).collect();
    if target
        .iter()
        .all(|signal| signal.norm() < 1e-12 * design.pattern.largest())
    {
        return Err(JobError::NoBeam);
    }
    let power = power_matrix.matrix.get(live[0], live[0]).re;
    let channels = |exponent: f64| {
        let entry = |row: usize, column: usize| {
            power_matrix.matrix.get(live[row], live[column])
                + f64::from(row == column) * power * 10f64.powf(exponent)
        };
        hermitian::solve(entry, &target).unwrap_or_else(|| target.clone())
    };
    let weights = |exponent: f64| {
        let mut weights = vec![Complex::ZERO; design.len()];
        live.iter()
            .zip(channels(exponent))
            .for_each(|(index, channel)| {
                weights[*index] = channel / design.phases[*index].phasor()
            });
        weights
    };
    let whole = Interval::new(f64::from(LEAST), f64::from(MOST));
    // The weights as the beamformer applies them, with their phases rounded.
    let applied = |exponent: f64| {
        Design::new(&ArraySpec {
            taper: taper_of(&weights(exponent)),
            ..job.spec.clone()
        })
    };
    let (unrounded, mut shortfall) = if let Some(least_gain) = least_gain {
        let spare = |exponent: f64| {
            let channels = channels(exponent);
            let gain = hermitian::inner(&target, &channels).norm()
                / hermitian::inner(&channels, &channels).re.sqrt();
            // A little more, so that a requirement of the same figure is met.
            (Decibels::of(gain) - least_gain).0 - 1e-6
        };
        match whole.ends().map(|end| (end, spare(end))) {
            [least, _] if least.1 >= 0.0 => (least.0, None),
            [_, most] if most.1 < 0.0 => (
                most.0,
                (most.1 < -1e-3).then_some(Shortfall::WhiteNoiseGain),
            ),
            [least, most] => (solve::crossing(spare, most, least, 1e-7).0, None),
        }
    } else {
        let guaranteed = |exponent: f64| {
            let model = Model::new(
                design.shaded(&weights(whole.clamp(exponent))),
                job.tolerances.clone(),
            );
            PowerBounds::new(&model, &power_matrix).least_directivity(aim, 0.0)
        };
        let scanned = (2 * LEAST..=2 * MOST)
            .map(|halves| 0.5 * f64::from(halves))
            .map(|exponent| (exponent, guaranteed(exponent)));
        let best = scanned
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0.0, |best| best.0);
        (
            whole.clamp(solve::maximum(guaranteed, best + 0.5, best - 0.5, 1e-3).0),
            None,
        )
    };
    let is_rounded = job.spec.steering.bits.is_some();

    // Rounding changes the white-noise gain in jumps, so more loading is tried in small steps.
    let mut exponent = unrounded;
    if let Some(least_gain) = least_gain.filter(|_| is_rounded) {
        let gain = |design: Design| Decibels::of(design.sum(aim).norm() / design.noise());
        let mut trials = (0..)
            .map(|step| unrounded + LOADING_STEP * f64::from(step * step))
            .take_while(|trial| *trial <= whole.hi());
        match trials.find(|trial| gain(applied(*trial)) >= least_gain) {
            Some(enough) => exponent = enough,
            None => shortfall = Some(Shortfall::WhiteNoiseGain),
        }
    }
    let directivity = |built: Design| {
        Decibels::of(built.sum(aim).norm() / power_matrix.mean_power(&design, &built).sqrt())
    };
    Ok(Designed {
        rounding_cost: is_rounded.then(|| {
            directivity(design.shaded(&weights(unrounded))) - directivity(applied(exponent))
        }),
        weights: weights(exponent),
        gap: None,
        has_chosen_gain: least_gain.is_some(),
        shortfall,
    })
}
