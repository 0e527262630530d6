//! The real numbers that a search varies, and the weights that they make.

use crate::analysis::Job;
use crate::array::Design;
use crate::array::errors::coupling::Magnitudes;
use crate::math::Complex;

pub struct Variables {
    /// Each element's first variable, unless it is disabled or outside the sector. A module's elements may share one.
    pub of_element: Vec<Option<usize>>,
    pub count: usize,
    /// An element then has two, its real and its imaginary part.
    pub is_complex: bool,
    /// Mirrored elements share theirs, and the beam's phase is then fixed.
    pub is_paired: bool,
}

/// Whether turning the array half round about its centre only conjugates every permitted beam. The problem
/// is convex, so then some best amplitudes are symmetric.
fn is_symmetric(job: &Job) -> bool {
    let design = Design::new(job.receiver());
    let tolerances = &job.system.receiver().tolerances;
    let elements = &design.geometry.elements;
    let last = elements.len() - 1;
    let mirrors = |index: usize| {
        let [own, outermost] = [index, 0].map(|index| {
            (
                elements[index].position + elements[last - index].position,
                design.phases[index] + design.phases[last - index],
            )
        });
        (own.0 - outermost.0).length() < 1e-9 * design.wavelength.0
            && (own.1 - outermost.1).wrapped().0.abs() < 1e-6
    };
    let is_alike = |index: usize| {
        tolerances.elements[index] == tolerances.elements[0]
            && (design.pattern.is_omni() || design.respond_alike(0, index))
    };
    design.range.is_none()
        && design.pattern.is_real()
        && design.disabled.is_empty()
        && tolerances.modules.is_empty()
        && job.receiver().weighting.sector.is_none()
        && !tolerances.is_distorted()
        && !matches!(tolerances.coupling.magnitudes, Magnitudes::Matrix { .. })
        && (0..=last).all(|index| mirrors(index) && is_alike(index))
}

impl Variables {
    /// `jobs` must all have the same number of elements.
    pub fn new(jobs: &[Job], is_complex: bool) -> Self {
        let elements = jobs[0].receiver().geometry.len();
        let is_paired = !is_complex && jobs.iter().all(is_symmetric);
        let (weighting, geometry) = (&jobs[0].receiver().weighting, &jobs[0].receiver().geometry);
        let in_use = weighting.in_use(geometry);
        let mut of_module = vec![None; elements];
        let mut of_element: Vec<Option<usize>> = Vec::new();
        let mut count = 0;
        for (index, is_used) in in_use.into_iter().enumerate() {
            let module = weighting
                .over_modules
                .as_ref()
                .map_or(index, |modules| modules.of_element[index]);
            of_element.push(match () {
                () if !is_used => None,
                () if is_paired && 2 * index >= elements => of_element[elements - 1 - index],
                () if jobs
                    .iter()
                    .all(|job| job.receiver().disabled.contains(&index)) =>
                {
                    None
                }
                () => Some(*of_module[module].get_or_insert_with(|| {
                    let first = count;
                    count += 1 + usize::from(is_complex);
                    first
                })),
            });
        }
        Self {
            of_element,
            count,
            is_complex,
            is_paired,
        }
    }

    /// The variables are the weights times their number, so that the solver sees numbers near 1.
    pub fn unit(&self) -> f64 {
        1.0 / self.of_element.len() as f64
    }

    pub fn weights(&self, values: &[f64]) -> Vec<Complex> {
        let weight = |first: usize| {
            if self.is_complex {
                Complex::new(values[first], values[first + 1])
            } else {
                values[first].max(0.0).into()
            }
        };
        self.of_element
            .iter()
            .map(|first| first.map_or(Complex::ZERO, weight) * self.unit())
            .collect()
    }

    /// The variables that make these weights.
    pub fn values(&self, weights: &[Complex]) -> Vec<f64> {
        let mut values = vec![0.0; self.count];
        for (first, weight) in self.of_element.iter().zip(weights) {
            let Some(first) = *first else { continue };
            values[first] = weight.re / self.unit();
            if self.is_complex {
                values[first + 1] = weight.im / self.unit();
            }
        }
        values
    }

    /// The factor on each variable in `Re Σ coefficient weight`.
    pub fn row(&self, coefficients: impl Iterator<Item = Complex>) -> Vec<f64> {
        let mut row = vec![0.0; self.count];
        for (first, coefficient) in self.of_element.iter().zip(coefficients) {
            let Some(first) = *first else { continue };
            row[first] += coefficient.re * self.unit();
            if self.is_complex {
                row[first + 1] -= coefficient.im * self.unit();
            }
        }
        row
    }
}
