//! The matrix `Q` with which an array's mean power over the sphere is `xᴴ Q x`, for any channels `x`.
//!
//! Its entries are the means of one element's conjugate signal times another's, in both polarisations:
//!
//! | elements | an entry is |
//! |---|---|
//! | omnidirectional | `sinc(k d)` |
//! | alike, and facing one way | one integral over α, once for each different offset |
//! | any other | a sum over the directions of [`super::sphere`], as a matrix product |

use std::collections::HashMap;
use std::f64::consts::PI;

use ndarray::Array2;
use ndarray::linalg::general_mat_mul;
use rayon::prelude::*;

use super::sphere;
use crate::array::pattern::ElementKind;
use crate::array::{Blueprint, Design, Layout};
use crate::interval::hermitian::Hermitian;
use crate::interval::quadrature::gauss_legendre;
use crate::interval::{Complex, Radians};

/// The matrix then takes 270 MB.
pub const MOST_ELEMENTS: usize = 4096;
/// Offsets that agree to this many radians of phase share an integral.
const GRAIN: f64 = 1e-12;

pub struct Overlaps {
    pub matrix: Hermitian,
    /// A diagonal matrix that is at least `Q`, chosen to be small where the weights are large.
    pub diagonal: Vec<f64>,
    /// About the change of the channels that radiates most.
    pub strongest: Vec<Complex>,
}

/// Rough seconds on one core to work out a blueprint's overlaps.
pub fn seconds(blueprint: &Blueprint) -> f64 {
    let geometry = &blueprint.geometry;
    let count = geometry.len() as f64;
    let rate = geometry.phase_rate(blueprint.wavelength);
    let offsets = if matches!(geometry.layout, Layout::Line | Layout::Grid { .. }) {
        4.0 * count
    } else {
        0.5 * count * count
    };
    let entries = match blueprint.element {
        ElementKind::Omni => 0.0,
        ElementKind::Piston { .. } | ElementKind::Cosine { .. } | ElementKind::Table(_)
            if geometry.faces_one_way() =>
        {
            30.0 * offsets * (6.0 * rate + 50.0)
        }
        _ => 2.0 * (sphere::ring_count(rate) as f64).powi(2) * count * (100.0 + 0.3 * count),
    };
    1e-9 * (entries + count * count * (300.0 + 0.3 * count))
}

fn of_omnidirectional(design: &Design) -> Hermitian {
    let elements = &design.geometry.elements;
    Hermitian::new(design.len(), |row, column| {
        let phase =
            design.wavenumber() * (elements[row].position - elements[column].position).length();
        Complex::from(if phase > 0.0 {
            phase.sin() / phase
        } else {
            1.0
        })
    })
}

/// `½ ∫ d(α)² J0(kρ sin α) exp(j kh cos α) sin α dα` for an offset of h along the normal and ρ across.
/// Each stretch of Gauss's rule has eight places, spans 8 radians of phase at most, and ends at any corner.
fn of_parallel(design: &Design) -> Hermitian {
    let rule = gauss_legendre(8);
    let mut nodes: Vec<(Complex, f64)> = Vec::new();
    for [from, to] in design.pattern.corners().array_windows() {
        let stretches = ((to.0 - from.0) * (0.25 * design.rate()).max(16.0 / PI)).ceil();
        let half = 0.5 * (to.0 - from.0) / stretches;
        for middle in (0..stretches as usize).map(|index| from.0 + half * (2 * index + 1) as f64) {
            nodes.extend(rule.iter().map(|(place, weight)| {
                let angle = Radians(middle + half * place);
                (
                    angle.phasor(),
                    0.5 * half * weight * angle.0.sin() * design.pattern.value(angle).powi(2),
                )
            }));
        }
    }
    nodes.retain(|node| node.1 > 0.0);
    let elements = &design.geometry.elements;
    let offset = |row: usize, column: usize| {
        let apart = (elements[column].position - elements[row].position) * design.wavenumber();
        [
            apart.cross(elements[0].normal).length(),
            apart.dot(elements[0].normal),
        ]
        .map(|phase| (phase / GRAIN).round() as i64)
    };
    let pairs = (0..design.len()).flat_map(|row| (0..=row).map(move |column| (row, column)));
    let mut integrals: HashMap<[i64; 2], Complex> = HashMap::new();
    pairs.for_each(|(row, column)| _ = integrals.insert(offset(row, column), Complex::ZERO));
    integrals.par_iter_mut().for_each(|(offset, integral)| {
        let [across, along] = offset.map(|grains| grains as f64 * GRAIN);
        *integral = nodes
            .iter()
            .map(|(angle, weight)| {
                Complex::from_polar(weight * libm::j0(across * angle.im), along * angle.re)
            })
            .sum();
    });
    Hermitian::new(design.len(), |row, column| integrals[&offset(row, column)])
}

/// Real and imaginary parts stand side by side, so that the product is a real one.
fn of_any(design: &Design) -> Hermitian {
    let count = design.len();
    let mut products = Array2::<f64>::zeros((2 * count, 2 * count));
    for ring in sphere::rings(design) {
        let row = |direction: &_| {
            (0..count)
                .map(|index| design.polarised_signals(index, *direction))
                .collect()
        };
        let rows: Vec<Vec<[Complex; 2]>> = ring
            .directions
            .par_iter()
            .with_min_len(16)
            .map(row)
            .collect();
        let polarisations = if design.pattern.is_real() { 1 } else { 2 };
        let part = |(row, column): (usize, usize)| {
            let signal = rows[row / polarisations][column % count][row % polarisations];
            if column < count { signal.re } else { signal.im }
        };
        let signals = Array2::from_shape_fn((polarisations * rows.len(), 2 * count), part);
        general_mat_mul(ring.share, &signals.t(), &signals, 1.0, &mut products);
    }
    Hermitian::new(count, |row, column| {
        Complex::new(
            products[(row, column)] + products[(count + row, count + column)],
            products[(row, count + column)] - products[(count + row, column)],
        )
    })
}

impl Overlaps {
    /// The source must be far, and the element pattern whole.
    pub fn new(design: &Design) -> Self {
        let matrix = match () {
            () if design.pattern.is_omni() => of_omnidirectional(design),
            () if design.pattern.is_real() && design.geometry.faces_one_way() => {
                of_parallel(design)
            }
            () => of_any(design),
        };
        // Errors grow with the weights. Any power of them gives a valid diagonal; keep the tightest.
        let largest = design
            .weights
            .iter()
            .fold(0.0, |most: f64, weight| most.max(weight.abs()));
        let sizes: Vec<f64> = design
            .weights
            .iter()
            .map(|weight| (weight.abs() / largest).max(0.02))
            .collect();
        let trial = |power: f64| {
            let scales: Vec<f64> = sizes.iter().map(|size| size.powf(power)).collect();
            let (estimate, vector) = matrix.dominant(&scales);
            let cost = estimate
                * sizes
                    .iter()
                    .zip(&scales)
                    .map(|(size, scale)| (size / scale).powi(2))
                    .sum::<f64>();
            (cost, scales, estimate, vector)
        };
        let (_, scales, estimate, strongest) =
            [0.5, 1.0]
                .map(trial)
                .into_iter()
                .fold(
                    trial(0.0),
                    |best, other| if other.0 < best.0 { other } else { best },
                );
        let bound = matrix.above_eigenvalues(&scales, estimate).max(1e-300);
        Self {
            diagonal: scales.iter().map(|scale| bound / (scale * scale)).collect(),
            matrix,
            strongest,
        }
    }

    /// The mean power of an array that was built to the `design` which these overlaps are of.
    pub fn mean_power(&self, design: &Design, built: &Design) -> f64 {
        let power = match () {
            () if design.geometry.elements == built.geometry.elements => {
                self.matrix.form(&built.factors())
            }
            () if design.pattern.is_omni() => of_omnidirectional(built).form(&built.factors()),
            () => sphere::mean_power(built),
        };
        power.max(1e-300)
    }
}
