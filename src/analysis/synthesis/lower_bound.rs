//! Checks the solver's lower bound in our own arithmetic.
//!
//! For `A x ≤ b` and any multipliers `z ≥ 0`, weak duality gives `c·x ≥ -b·z + (c + Aᵀz)·x`. The solver makes that
//! residual small but not zero, and superdirective weights can be large enough to turn a small residual into many dB.
//! So the bound needs a limit on the size of any weights that could beat it. Without one there is no bound.

use ndarray::Array2;

use super::scenario::Scenario;
use super::variables::Variables;
use crate::analysis::random_errors::{ErrorSampler, Excess};
use crate::array::Vector;
use crate::array::errors::kind::ErrorSource;
use crate::engine::Side;
use crate::interval::sector::SectorSupport;
use crate::math::{Complex, hermitian};

/// The solver's lower bound, and what its residual can take from it.
#[derive(Clone, Copy)]
pub struct DualBound {
    pub value: f64,
    /// The bound is lower by this for each unit of the largest variable.
    pub per_variable: f64,
    /// At the first scenario, weights that beat the bound have no higher sidelobe than this.
    pub highest_sidelobe: f64,
    /// They can be scaled to have no stronger beam there than this.
    pub strongest_beam: f64,
}

/// No variable is larger if the weights are amplitudes whose terms all add to the beam.
fn size_by_beam(scenario: &Scenario, variables: &Variables, beam: f64) -> Option<f64> {
    let model = &scenario.model;
    if variables.is_complex
        || model.has_modules()
        || model.tolerances.has_dead()
        || model.tolerances.has(ErrorSource::Coupling)
    {
        return None;
    }
    let least_part = |index: usize| {
        let sector = model.sector(index, scenario.aim, None);
        -SectorSupport::new(sector).of(-scenario.phase.conj()) / sector.weight
    };
    let working = (0..model.design.len()).filter(|index| variables.of_element[*index].is_some());
    let least = working.map(least_part).fold(f64::MAX, f64::min)
        * scenario.transmitted(scenario.aim, Side::Lower);
    (least > 0.0).then(|| beam / (least * variables.unit()))
}

/// No variable is larger if the sidelobes stay this low. The mean squared level over some directions and permitted errors
/// is `xᵀ G x`, and that is at least `λ |x|²` if `G - λ I` has a Cholesky factor.
fn size_by_sidelobes(
    scenario: &Scenario,
    variables: &Variables,
    directions: &[Vector],
    sidelobe: f64,
) -> Option<f64> {
    const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
    let (count, samples) = (variables.count, 3 * variables.count + 30);
    let sampler = ErrorSampler::new(&scenario.model, 0, 0);
    let mut rows = Vec::with_capacity(2 * samples * count);
    for sample in 0..samples {
        // These steps spread evenly over the list, whatever its length.
        let direction = *directions
            .get(((sample as f64 * GOLDEN_RATIO).fract() * directions.len() as f64) as usize)?;
        let coefficients = scenario.coefficients(
            &sampler.errors(sample, Excess::Clipped).0,
            direction,
            Side::Upper,
        );
        for part in [Complex::ONE, Complex::I] {
            rows.extend(variables.row(coefficients.iter().map(|coefficient| coefficient * part)));
        }
    }
    let rows = Array2::from_shape_vec((2 * samples, count), rows).ok()?;
    let gram = rows.t().dot(&rows) / samples as f64;

    // Below 1e-13 of the mean eigenvalue, rounding would decide whether there is a factor.
    let mean = gram.diag().sum() / count as f64;
    let trials: Vec<f64> = (1..=13).map(|digits| mean * 0.1f64.powi(digits)).collect();
    let is_too_high = |least: &f64| {
        !hermitian::is_positive_definite(count, |row, column| {
            (gram[(row, column)] - f64::from(row == column) * least).into()
        })
    };
    let least = trials.get(trials.partition_point(is_too_high))?;
    Some(sidelobe / least.sqrt())
}

/// A limit on the variables of any weights that beat these bounds. `directions` lie in the scenario's sidelobe region.
pub fn largest_variable(
    scenario: &Scenario,
    variables: &Variables,
    directions: &[Vector],
    bounds: &[DualBound],
) -> Option<f64> {
    let highest = |of: fn(&DualBound) -> f64| bounds.iter().map(of).fold(0.0, f64::max);
    size_by_beam(scenario, variables, highest(|bound| bound.strongest_beam)).or_else(|| {
        size_by_sidelobes(
            scenario,
            variables,
            directions,
            highest(|bound| bound.highest_sidelobe),
        )
    })
}
