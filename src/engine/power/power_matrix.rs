//! The matrix `Q` with which an array's mean power over the sphere is `xᴴ Q x`, for any channels `x`.
//!
//! Its entries are the means of one element's conjugate signal times another's, in both polarisations:
//!
//! | elements | an entry is |
//! |---|---|
//! | omnidirectional | `sinc(k d)` |
//! | axial, and facing one way | one integral over α, once for each different offset |
//! | any other | a sum over the directions of [`super::sphere_quadrature`], as a matrix product |
//!
//! No accuracy of those integrals is assumed. Each is worked out by two rules, and each element's own power by a
//! third that follows its pattern's corners. The rules are refined until all agree, and the bounds allow for what is
//! left of their differences.

use std::collections::HashMap;
use std::sync::OnceLock;

use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, Axis, Slice};

use super::sphere_quadrature;
use crate::array::element::axial::AxialPattern;
use crate::array::element::kinds::ElementKinds;
use crate::array::element::pattern::Pattern;
use crate::array::errors::kind::ErrorSource;
use crate::array::{ArraySpec, Design, Layout, Vector};
use crate::engine::Model;
use crate::math::hermitian::Hermitian;
use crate::math::parallel;
use crate::math::simd::phasor;
use crate::math::{Complex, length};

/// The matrix then takes 270 MB.
pub const MOST_ELEMENTS: usize = 4096;
/// Offsets that agree to this many radians of phase share an integral.
pub(super) const GRAIN: f64 = 1e-12;

/// A symmetric product is worked out this many rows at a time.
const STRIP: usize = 64;

/// The rules are refined until the error of the design's mean power is below this share, which is 0.004 dB.
const WANTED_ERROR: f64 = 1e-3;
/// A rule that would take more seconds than this is not tried, beyond the first two.
const LONGEST_REFINEMENT: f64 = 20.0;

pub struct PowerMatrix {
    /// The error of `xᴴ Q x` is at most `Σ error |x|²`.
    pub error: Vec<f64>,
    /// For arrays whose elements have moved, which the matrix does not describe.
    rule_for_moved: OnceLock<CheckedRule>,
    pub matrix: Hermitian,
    /// A diagonal matrix that is at least `Q`, chosen to be small where the weights are large.
    pub diagonal: Vec<f64>,
    /// About the change of the channels that radiates most.
    pub strongest: Vec<Complex>,
}

/// A rule over the sphere, and the factor that makes it exact for the design.
struct CheckedRule {
    rings: Vec<sphere_quadrature::Ring>,
    correction: f64,
}

/// Rough seconds on one core to work out an array specification's power matrix.
pub fn seconds(spec: &ArraySpec) -> f64 {
    let geometry = &spec.geometry;
    let count = geometry.len() as f64;
    let rate = geometry.phase_rate(spec.wavelength);
    let offsets = if matches!(geometry.layout, Layout::Line | Layout::Grid { .. }) {
        4.0 * count
    } else {
        0.5 * count * count
    };
    let entries = match spec.element {
        Pattern::Omni => 0.0,
        Pattern::Axial(_) if geometry.faces_one_way() => 30.0 * offsets * (6.0 * rate + 50.0),
        _ => 1e9 * seconds_on_rings(sphere_quadrature::ring_count(rate) * 4 / 3, geometry.len()),
    };
    1e-9 * (1.6 * entries + count * count * (300.0 + 0.3 * count))
}

fn seconds_on_rings(rings: usize, elements: usize) -> f64 {
    2e-9 * (rings as f64).powi(2) * elements as f64 * (100.0 + 0.3 * elements as f64)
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
/// `order` is that of Gauss's rule.
fn of_parallel(design: &Design, pattern: &dyn AxialPattern, order: usize) -> Hermitian {
    let rings = pattern.rings(order, design.rate()).into_iter();
    let nodes: Vec<(Complex, f64)> = rings
        .map(|(angle, share)| (angle.phasor(), share * pattern.value(angle).powi(2)))
        .filter(|(_, power)| *power > 0.0)
        .collect();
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
    let mut open: Vec<_> = integrals.iter_mut().collect();
    parallel::each_run(&mut open, 1, &|_, run| {
        for (offset, integral) in run {
            let [across, along] = offset.map(|grains| grains as f64 * GRAIN);
            **integral = nodes
                .iter()
                .map(|(angle, weight)| {
                    Complex::from_polar(weight * libm::j0(across * angle.im), along * angle.re)
                })
                .sum();
        }
    });
    Hermitian::new(design.len(), |row, column| integrals[&offset(row, column)])
}

/// Only the elements that are `used`, which come in order, get their entries.
fn of_any(design: &Design, used: &[usize], ring_count: usize) -> Hermitian {
    let (kinds, count) = (ElementKinds::new(design), used.len());
    let polarisations = if design.pattern.is_real() { 1 } else { 2 };

    // With signals `a + jb`, the real part of the matrix is `aᵀa + bᵀb`, and the imaginary part is `aᵀb` less its transpose.
    let mut products = [(); 2].map(|()| Array2::<f64>::zeros((count, count)));
    for ring in sphere_quadrature::rings(ring_count) {
        let mut signals =
            [(); 2].map(|()| Array2::<f64>::zeros((polarisations * ring.directions.len(), count)));
        let [real, imaginary] = signals.each_mut().map(|part| {
            part.as_slice_mut()
                .unwrap_or_default()
                .chunks_mut(polarisations * count)
        });
        let mut rows: Vec<_> = real.zip(imaginary).zip(&ring.directions).collect();
        parallel::each_run(&mut rows, 16, &|_, rows| {
            for ((real, imaginary), direction) in rows {
                let responses = kinds.polarisations(design, **direction);
                for (column, element) in used.iter().enumerate() {
                    let path = phasor(design.plane_wave_turns(*element, **direction));
                    for (part, response) in responses[kinds.of_element[*element]][..polarisations]
                        .iter()
                        .enumerate()
                    {
                        Complex {
                            re: real[part * count + column],
                            im: imaginary[part * count + column],
                        } = response * path;
                    }
                }
            }
        });
        let ([a, b], [real, mixed]) = (&signals, &mut products);
        rayon::join(
            || general_mat_mul(ring.share, &a.t(), b, 1.0, mixed),
            || {
                // The real part is symmetric, so its rows stop at the diagonal.
                for start in (0..count).step_by(STRIP) {
                    let end = count.min(start + STRIP);
                    let (rows, columns) = (Slice::from(start..end), Slice::from(..end));
                    let mut strip = real.slice_axis_mut(Axis(0), rows);
                    strip.slice_axis_inplace(Axis(1), columns);
                    for part in [a, b] {
                        general_mat_mul(
                            ring.share,
                            &part.slice_axis(Axis(1), rows).t(),
                            &part.slice_axis(Axis(1), columns),
                            1.0,
                            &mut strip,
                        );
                    }
                }
            },
        );
    }
    let [real, mixed] = products;
    Hermitian::new(design.len(), |row, column| {
        match [row, column].map(|element| used.binary_search(&element)) {
            [Ok(row), Ok(column)] => Complex::new(
                real[(row.max(column), row.min(column))],
                mixed[(row, column)] - mixed[(column, row)],
            ),
            _ => Complex::ZERO,
        }
    })
}

/// The matrix by one rule, with the bound on its error.
struct Integral {
    matrix: Hermitian,
    error: Vec<f64>,
}

/// For each element, a bound on the summed errors of its row of `fine`. By Gershgorin's theorem those bound the error
/// of any power. An entry is taken to err by twice its difference from the coarser rule's, and by the geometric mean
/// of what the rule misses of its two elements' own powers, which shows a beam that both rules pass over.
fn row_errors(fine: &Hermitian, coarse: &Hermitian, own_powers: &[f64]) -> Vec<f64> {
    let missed: Vec<f64> = (0..fine.size())
        .map(|index| (fine.get(index, index).re - own_powers[index]).abs().sqrt())
        .collect();
    let all_missed: f64 = missed.iter().sum();
    let of_row = |row: usize| {
        let difference = |other: usize| length(fine.get(other, row) - coarse.get(other, row));
        2.0 * (0..fine.size()).map(difference).sum::<f64>() + missed[row] * all_missed
    };
    parallel::map_indices(fine.size(), 64, &of_row)
}

/// Works out the matrix by the `coarsest` rule and then by the `finer` ones in turn, until its error is small.
fn refined(
    design: &Design,
    used: &[usize],
    by_rule: impl Fn(usize) -> Hermitian,
    coarsest: usize,
    finer: impl Iterator<Item = usize>,
) -> Integral {
    let mut own_powers = vec![design.pattern.mean_power(0); design.len()];
    if design.pattern.is_directional() {
        own_powers =
            parallel::map_indices(design.len(), 1, &|index| design.pattern.mean_power(index));
    }
    (0..design.len())
        .filter(|element| used.binary_search(element).is_err())
        .for_each(|element| own_powers[element] = 0.0);
    let factors = design.factors();
    let weighted = |each: &[f64]| {
        each.iter()
            .zip(&factors)
            .map(|(each, factor)| each * factor.norm_sqr())
            .sum::<f64>()
    };
    let mut integral = Integral {
        matrix: by_rule(coarsest),
        error: own_powers.clone(),
    };
    for rule in finer {
        let matrix = by_rule(rule);
        integral = Integral {
            error: row_errors(&matrix, &integral.matrix, &own_powers),
            matrix,
        };
        // Superdirective weights nearly cancel, and no rule would be fine enough for what is left of their power.
        let power = integral
            .matrix
            .form(&factors)
            .max(0.1 * weighted(&own_powers));
        if weighted(&integral.error) <= WANTED_ERROR * power {
            break;
        }
    }
    integral
}

/// The numbers of rings to try after the coarsest.
fn finer_rings(coarsest: usize, elements: usize) -> impl Iterator<Item = usize> {
    let next = move |rings: &usize| {
        Some(rings * 3 / 2).filter(|next| seconds_on_rings(*next, elements) < LONGEST_REFINEMENT)
    };
    std::iter::successors(Some(coarsest * 4 / 3), next)
}

impl PowerMatrix {
    /// For any channels. The source must be far, and the element pattern whole.
    pub fn new(design: &Design) -> Self {
        Self::of_elements(design, &Vec::from_iter(0..design.len()))
    }

    /// For the arrays that a model permits, and for their design. An element without a weight radiates nothing, unless it is coupled.
    pub fn of_model(model: &Model) -> Self {
        let (design, is_coupled) = (&model.design, model.tolerances.has(ErrorSource::Coupling));
        Self::of_elements(
            design,
            &Vec::from_iter(
                (0..design.len())
                    .filter(|element| is_coupled || design.as_designed().weights[*element] != 0.0),
            ),
        )
    }

    fn of_elements(design: &Design, used: &[usize]) -> Self {
        let Integral { matrix, error } = if design.pattern.is_omni() {
            Integral {
                matrix: of_omnidirectional(design),
                error: vec![0.0; design.len()],
            }
        } else if let Some(pattern) = design
            .pattern
            .axial()
            .filter(|_| design.geometry.faces_one_way())
        {
            refined(
                design,
                &Vec::from_iter(0..design.len()),
                |order| of_parallel(design, pattern, order),
                7,
                [8, 12, 20].into_iter(),
            )
        } else {
            let coarsest = sphere_quadrature::ring_count(design.rate());
            refined(
                design,
                used,
                |rings| of_any(design, used, rings),
                coarsest,
                finer_rings(coarsest, design.len()),
            )
        };
        Self::with_diagonal(design, matrix, error)
    }

    /// For any positive semidefinite matrix of this design's signals.
    pub fn with_diagonal(design: &Design, matrix: Hermitian, error: Vec<f64>) -> Self {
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
            error,
            rule_for_moved: OnceLock::new(),
        }
    }

    /// The coarsest rule that finds the design's own power, and that of its first, middle and last element alone. A built
    /// array's pattern is no rougher than those.
    fn rule_for_moved(&self, design: &Design) -> &CheckedRule {
        if let Some(rule) = self.rule_for_moved.get() {
            return rule;
        }
        let is_close = |found: f64, right: f64| (found - right).abs() <= 0.5 * WANTED_ERROR * right;
        let power = self.matrix.form(&design.factors());
        let coarsest = sphere_quadrature::rings_for_phases(design.rate());
        let mut rule = CheckedRule {
            rings: Vec::new(),
            correction: 1.0,
        };
        for count in std::iter::once(coarsest).chain(finer_rings(coarsest, 10 * design.len())) {
            let rings: Vec<_> = sphere_quadrature::rings(count).collect();
            let alone = |element: usize| {
                let power = |direction: &Vector| {
                    design
                        .polarised_signals(element, *direction)
                        .iter()
                        .map(Complex::norm_sqr)
                        .sum::<f64>()
                };
                rings
                    .iter()
                    .map(|ring| ring.share * ring.directions.iter().map(power).sum::<f64>())
                    .sum::<f64>()
            };
            let found = sphere_quadrature::mean_power(design, &rings);
            let resolves_elements = [0, design.len() / 2, design.len() - 1]
                .into_iter()
                .all(|element| is_close(alone(element), design.pattern.mean_power(element)));
            let is_enough = resolves_elements && is_close(found, power);
            rule = CheckedRule {
                rings,
                correction: if is_enough { power / found } else { 1.0 },
            };
            if is_enough {
                break;
            }
        }
        // Threads may work the rule out side by side. Waiting for one of them could deadlock the pool.
        self.rule_for_moved.get_or_init(|| rule)
    }

    /// The mean power of an array that was built to the `design` which this power matrix is of.
    pub fn mean_power(&self, design: &Design, built: &Design) -> f64 {
        let power = match () {
            () if design.geometry.elements == built.geometry.elements => {
                self.matrix.form(&built.factors())
            }
            () if design.pattern.is_omni() => of_omnidirectional(built).form(&built.factors()),
            () => {
                let rule = self.rule_for_moved(design);
                rule.correction * sphere_quadrature::mean_power(built, &rule.rings)
            }
        };
        power.max(1e-300)
    }
}
