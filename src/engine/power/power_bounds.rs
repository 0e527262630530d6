//! Bounds on the mean power over the sphere, and on the directivity. docs/proofs/merits.md has the proof.
//!
//! 1. Each element's whole complex factor `x` lies in a sector. About the sectors' centres, with
//!    `q = Q x0` and a diagonal `μ ≥ Q`, the power is at most `x0ᴴ q + 2 Re(qᴴ δ) + Σ μ |δ|²`.
//! 2. That separates by element, also with any linear term added. An element's worst factor is its
//!    sector's farthest member from one point.
//! 3. Shifts and tilts change the signals themselves. They add at most `stray` to the power's root.

use std::f64::consts::FRAC_PI_2;

use super::power_matrix::PowerMatrix;
use super::region_matrix::Node;
use crate::array::Vector;
use crate::engine::Model;
use crate::interval::Interval;
use crate::interval::sector::{RoundedSector, SectorSupport};
use crate::math::hermitian::inner;
use crate::math::{Complex, Decibels, Degrees, Radians, dot, solve, unit};

/// What rounding, and the grain of the power matrix, can add to a power, as a share of the power with
/// every term in phase.
const ROUNDING: f64 = 2e-12;

pub struct PowerBounds {
    /// Of independent elements.
    model: Model,
    diagonal: Vec<f64>,
    factors: Vec<RoundedSector>,
    centres: Vec<Complex>,
    /// `q`.
    gradient: Vec<Complex>,
    stray: f64,
    /// The root of the most power with the signals as designed.
    highest_root: f64,
    /// The most that rounding and the error of the power matrix change a power by.
    uncertainty: f64,
}

/// The most that shifts add to the root of the power, for a far source.
///
/// A shift multiplies a signal by `exp(jk Δ·d)`. Each term of that series is a power of `d`, at most
/// 1, times another array of the same elements, whose power the diagonal bounds.
fn stray(model: &Model, power_matrix: &PowerMatrix) -> f64 {
    let design = &model.design;
    let limits = &model.limits;
    let largest_term = |index: usize| model.largest_term(index, &limits[index]);
    let elements = || 0..design.len();
    let longest = |axis: usize| {
        limits
            .iter()
            .map(|own| own.shift[axis].magnitude().0)
            .fold(0.0, f64::max)
    };
    let series = (design.wavenumber() * (0..3).map(longest).sum::<f64>())
        .min(100.0)
        .exp_m1();
    let together = series
        * elements()
            .map(|index| {
                (power_matrix.diagonal[index] + power_matrix.error[index])
                    * largest_term(index).powi(2)
            })
            .sum::<f64>()
            .sqrt();
    let alone = |index: usize| {
        largest_term(index)
            * (power_matrix.matrix.get(index, index).re + power_matrix.error[index]).sqrt()
            * (design.wavenumber() * limits[index].largest_shift().0).min(2.0)
    };
    together.min(elements().map(alone).sum())
}

/// The most that tilts add to the root of the mean power over the sphere.
fn tilted_over_sphere(model: &Model) -> f64 {
    let tilt = Degrees(
        model
            .limits
            .iter()
            .map(|own| own.tilt.0)
            .fold(0.0, f64::max),
    );
    let tilting = model
        .limits
        .iter()
        .enumerate()
        .filter(|(_, limits)| limits.tilt.0 > 0.0);
    if tilt.0 > 0.0 {
        model.design.pattern.mean_change(tilt.radians())
            * tilting
                .map(|(index, limits)| model.largest_term(index, limits))
                .sum::<f64>()
    } else {
        0.0
    }
}

/// The same for the power in some weighted directions.
fn tilted_toward(model: &Model, nodes: &[Node]) -> f64 {
    let design = &model.design;
    let tilting: Vec<usize> = (0..design.len())
        .filter(|index| model.limits[*index].tilt.0 > 0.0 && !design.pattern.is_omni())
        .collect();
    let change = |index: usize, direction: Vector| {
        let sight = model.sight(index, direction, None);
        let response = design.response(index, sight.toward);
        let (value, range) = (
            response.value(),
            response.range(model.limits[index].tilt.radians()),
        );
        let turn = range
            .phase
            .plus(Interval::point(-value.phase))
            .magnitude()
            .0
            .min(2.0);
        model.largest_term(index, &model.limits[index])
            * sight.spreading
            * (range
                .amplitude
                .plus(Interval::point(-value.amplitude))
                .magnitude()
                + value.amplitude.abs() * turn)
    };
    nodes
        .iter()
        .map(|node| {
            node.weight
                * tilting
                    .iter()
                    .map(|index| change(*index, node.direction))
                    .sum::<f64>()
                    .powi(2)
        })
        .sum::<f64>()
        .sqrt()
}

impl PowerBounds {
    /// `power_matrix` must be that of the model's design over the sphere.
    pub fn new(model: &Model, power_matrix: &PowerMatrix) -> Self {
        Self::with_stray(model, power_matrix, tilted_over_sphere)
    }

    /// `power_matrix` must be that of the model's design over the nodes. A near source needs elements that do not shift.
    pub fn over_nodes(model: &Model, power_matrix: &PowerMatrix, nodes: &[Node]) -> Self {
        Self::with_stray(model, power_matrix, |model| tilted_toward(model, nodes))
    }

    /// The middle of each channel's factors.
    pub fn centres(&self) -> &[Complex] {
        &self.centres
    }

    /// Whether no shift or tilt changes the signals.
    pub fn keeps_signals(&self) -> bool {
        self.stray == 0.0
    }

    /// No permitted array has more power less `2 Σ Re(conj(gradient) x)`.
    pub fn most_less_linear(&self, gradient: impl Fn(usize) -> Complex) -> f64 {
        // (√P + ρ)² ≤ (1 + ε) P + (1 + 1/ε) ρ², with equality at the highest power.
        let stretch = 1.0 + self.stray / self.highest_root;
        stretch * self.most(|index| gradient(index) / stretch)
            + self.stray * (self.stray + self.highest_root)
    }

    /// `tilted` gives the most that errors other than the factors and shifts add to the power's root.
    pub fn with_stray(
        model: &Model,
        power_matrix: &PowerMatrix,
        tilted: impl Fn(&Model) -> f64,
    ) -> Self {
        let model = model.unshared();
        let design = &model.design;
        let factor = |index: usize| {
            let limits = &model.limits[index];
            RoundedSector {
                amplitude: limits.gain_factor(),
                weight: design.weights[index].abs(),
                radius: model.radii[index],
                mid: (design.channel_phase(index) + limits.phases().mid()).radians(),
                half: limits.phases().half_width().radians(),
            }
        };
        let factors: Vec<RoundedSector> = (0..design.len()).map(factor).collect();
        let centres: Vec<Complex> = factors.iter().map(RoundedSector::centre).collect();
        let largest_term: f64 = (0..design.len())
            .map(|index| model.largest_term(index, &model.limits[index]))
            .sum();
        let integration: f64 = (0..design.len())
            .map(|index| {
                power_matrix.error[index] * model.largest_term(index, &model.limits[index]).powi(2)
            })
            .sum();
        let mut bounds = Self {
            highest_root: 0.0,
            diagonal: power_matrix.diagonal.clone(),
            gradient: power_matrix.matrix.times(&centres),
            stray: stray(&model, power_matrix) + tilted(&model),
            uncertainty: ROUNDING * (largest_term * design.pattern.largest()).powi(2) + integration,
            factors,
            centres,
            model,
        };
        bounds.highest_root = bounds.most(|_| Complex::ZERO).sqrt();
        bounds
    }

    fn central_power(&self) -> f64 {
        inner(&self.centres, &self.gradient).re.max(0.0) + self.uncertainty
    }

    /// What the error of the integrals may cost the bounds on the mean power.
    pub fn integration_error(&self) -> Decibels {
        Decibels::of(
            (1.0 + self.uncertainty / (self.central_power() - self.uncertainty).max(1e-300)).sqrt(),
        )
    }

    /// The most that step 1's bound, less `2 Σ Re(conj(term_gradient) x)`, can be.
    fn most(&self, term_gradient: impl Fn(usize) -> Complex) -> f64 {
        let value = |index: usize, factor: Complex| {
            let change = factor - self.centres[index];
            2.0 * (dot(self.gradient[index], change) - dot(term_gradient(index), factor))
                + self.diagonal[index] * change.norm_sqr()
        };
        let farthest = |index: usize| {
            self.factors[index].farthest_from(
                self.centres[index]
                    + (term_gradient(index) - self.gradient[index]) / self.diagonal[index],
            )
        };
        let alive: Vec<f64> = (0..self.factors.len())
            .map(|index| value(index, farthest(index)))
            .collect();
        self.central_power()
            + alive.iter().sum::<f64>()
            + self
                .model
                .tolerances
                .gained_by_deaths(|index| value(index, Complex::ZERO) - alive[index])
    }

    /// Holds the mean power of every permitted array. The lower end is from the tangent to its root.
    pub fn power(&self) -> Interval {
        let behind = |(factor, gradient): (&RoundedSector, &Complex)| {
            SectorSupport::new(*factor).of(-gradient.conj())
        };
        let supports: Vec<f64> = self
            .factors
            .iter()
            .zip(&self.gradient)
            .map(behind)
            .collect();
        let tangent = -(supports.iter().sum::<f64>()
            + self
                .model
                .tolerances
                .gained_by_deaths(|index| -supports[index]))
            / self.central_power().sqrt();
        let least_unmoved = (tangent.max(0.0).powi(2) - self.uncertainty)
            .max(0.0)
            .sqrt();
        Interval::new(
            (least_unmoved - self.stray).max(0.0).powi(2),
            (self.highest_root + self.stray).powi(2),
        )
    }

    /// The most that shifts and tilts take off the beam's part along a unit vector.
    fn lost(&self, direction: Vector, along: Complex) -> f64 {
        let design = &self.model.design;
        let of_element = |index: usize| {
            let limits = &self.model.limits[index];
            let factor = &self.factors[index];
            let signal = design.signal(index, direction);
            let leak = if factor.radius < factor.weight {
                (factor.radius / factor.weight).asin()
            } else {
                FRAC_PI_2
            };
            let askew = (signal * factor.mid.phasor() / along).arg().abs() + factor.half.0 + leak;
            let shifts =
                (0..3).map(|axis| limits.shift[axis].magnitude().0 * direction.0[axis].abs());
            let turn = design.wavenumber() * shifts.sum::<f64>();
            let response = design.response(index, direction);
            let range = response.range(limits.tilt.radians());
            let turn = turn
                + range
                    .phase
                    .plus(Interval::point(-response.value().phase))
                    .magnitude()
                    .0;
            let weakened = range
                .amplitude
                .plus(Interval::point(-response.value().amplitude))
                .magnitude();
            // cos γ - cos(γ + θ) is at most θ sin(γ + θ/2).
            let turned = turn * Radians((askew + 0.5 * turn).min(FRAC_PI_2)).0.sin();
            self.model.largest_term(index, limits) * (signal.norm() * turned.min(2.0) + weakened)
        };
        (0..design.len()).map(of_element).sum::<f64>() + self.model.margin
    }

    /// No permitted array has less directivity, as a ratio of powers, in a direction where its level
    /// is at least `lower`.
    ///
    /// With `N` the beam's part along its central phase, `N² ≥ d P` if `2τN - P ≥ d τ²` for one τ. Every
    /// τ gives a valid `d`, so the search for the best one needs no precision.
    pub fn least_directivity(&self, direction: Vector, lower: f64) -> f64 {
        let design = &self.model.design;
        let signals: Vec<Complex> = (0..design.len())
            .map(|index| design.signal(index, direction))
            .collect();
        let beam: Complex = signals
            .iter()
            .zip(&self.centres)
            .map(|(signal, centre)| signal * centre)
            .sum();
        let along = unit(beam);
        let lost = self.lost(direction, along);
        let highest = self.power().hi();
        let bound = |logarithm: f64| {
            let tau = highest / beam.norm().max(1e-150) * logarithm.exp();
            let most = self.most_less_linear(|index| along * signals[index].conj() * tau);
            (-most - 2.0 * tau * lost) / (tau * tau)
        };
        solve::maximum(bound, -1.0, 2.0, 1e-3)
            .1
            .max(lower * lower / highest)
    }
}
