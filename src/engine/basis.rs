//! The patterns of many built arrays in many directions, as matrix products.
//!
//! Unless it is shifted or tilted, an element's signal is the nominal one times one complex *factor*. So
//! a batch of beams is the product of a matrix of factors and one of signals.
//!
//! Elements that differ only in height form a *column*, and directions of equal height a *row*. For one
//! row each column folds into a single factor, which shrinks a panel's product to that of a line.

use std::collections::HashMap;
use std::sync::Arc;

use ndarray::Array2;
use ndarray::linalg::general_mat_mul;

use super::{Model, Nominal};
use crate::array::beamformer::ErrorSet;
use crate::array::tolerance::{Fault, Source};
use crate::array::{Design, Vector};
use crate::interval::simd::{LANES, Lanes, phasor};
use crate::interval::{Complex, Degrees};

/// Directions in one product, so that its matrices stay in the cache.
const WIDEST: usize = 128;

pub struct Basis<'a> {
    design: &'a Design,
    channels: Vec<Complex>,
    /// The design with every channel 1.
    bare: Nominal,
    /// The first element of each column.
    columns: Vec<usize>,
    /// Each element's column, and its height above that column's first, in wavelengths.
    places: Vec<(usize, f64)>,
    /// How many elements one shift or tilt moves.
    together: usize,
}

/// One array as built.
pub struct BuiltArray<'a> {
    bare: &'a Nominal,
    /// Exact unless it is `moved`; then only toward the beam.
    pub factors: Vec<Complex>,
    lanes: Vec<[Lanes; 2]>,
    pub moved: Option<Nominal>,
    /// Some five standard deviations of what the factors miss of a level.
    pub doubt: f64,
}

impl BuiltArray<'_> {
    /// Exact, also if it is moved.
    pub fn level(&self, direction: Vector) -> f64 {
        self.moved.as_ref().map_or_else(
            || self.bare.level_times(&self.lanes, direction),
            |moved| moved.level(direction),
        )
    }
}

impl<'a> Basis<'a> {
    pub fn new(model: &'a Model) -> Self {
        let design = &model.design;
        let elements = &design.geometry.elements;
        let up = design.geometry.broadside.up();
        let mut known: HashMap<[u64; 3], usize> = HashMap::new();
        let mut columns: Vec<usize> = Vec::new();
        let mut places = Vec::new();
        for (index, element) in elements.iter().enumerate() {
            let foot = (element.position - up * element.position.dot(up))
                .0
                .map(|part| (part + 0.0).to_bits());
            let alike = known.get(&foot).copied().filter(|column| {
                design.range.is_none()
                    && (design.pattern.is_omni() || design.respond_alike(columns[*column], index))
            });
            let column = alike.unwrap_or_else(|| {
                known.insert(foot, columns.len());
                columns.push(index);
                columns.len() - 1
            });
            places.push((
                column,
                (element.position - elements[columns[column]].position).dot(up)
                    / design.wavelength.0,
            ));
        }
        let bare = Design {
            weights: vec![1.0; design.len()],
            phases: vec![Degrees(0.0); design.len()],
            disabled: Arc::new([]),
            ..design.clone()
        };
        let modules_move = [Fault::X, Fault::Y, Fault::Z, Fault::Tilt]
            .into_iter()
            .any(|fault| model.tolerances.has(Source::Module(fault)));
        let sizes = model
            .tolerances
            .modules
            .iter()
            .filter(|_| modules_move)
            .map(|module| module.members.len());
        Self {
            design,
            channels: design.channels(),
            bare: Nominal::new(&bare),
            columns,
            places,
            together: sizes.max().unwrap_or(1),
        }
    }

    /// Products take about this many multiplications a direction and array.
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn with_factors(&self, factors: Vec<Complex>) -> BuiltArray<'_> {
        let count = factors.len();
        let octet = |octet: usize| {
            [
                Lanes::gather(octet, count, |index| factors[index].re),
                Lanes::gather(octet, count, |index| factors[index].im),
            ]
        };
        BuiltArray {
            bare: &self.bare,
            lanes: (0..count.div_ceil(LANES)).map(octet).collect(),
            factors,
            moved: None,
            doubt: 0.0,
        }
    }

    /// `beam` is the direction in which the factors hold the shifts' phases.
    pub fn build(&self, errors: &ErrorSet, beam: Vector) -> BuiltArray<'_> {
        let design = self.design;
        let mut factors = self.channels.clone();
        for leak in &errors.leaks {
            factors[leak.from] +=
                self.channels[leak.to] * phasor(leak.phase.turns()) * leak.magnitude;
        }
        let mut missed = 0.0;
        let wavenumber = design.wavenumber();
        let slope = if design.pattern.is_omni() {
            0.0
        } else {
            design.pattern.rate().max(1.0)
        };
        for ((factor, error), element) in factors
            .iter_mut()
            .zip(&errors.elements)
            .zip(&design.geometry.elements)
        {
            *factor *= phasor(error.phase.turns() + error.shift.dot(beam) / design.wavelength.0)
                * error.gain;
            let turn = error.normal - element.normal;
            missed += factor.norm_sqr()
                * (4.0 * wavenumber * wavenumber * error.shift.dot(error.shift)
                    + slope * slope * turn.dot(turn));
        }
        let moved = (missed > 0.0).then(|| Nominal::new(&errors.built(design)));
        let doubt = if design.range.is_some() && missed > 0.0 {
            f64::INFINITY
        } else {
            3.0 * design.pattern.largest() * (missed * self.together as f64).sqrt()
        };
        BuiltArray {
            moved,
            doubt,
            ..self.with_factors(factors)
        }
    }

    /// A row for each array: its columns' real parts, and then their imaginary parts.
    fn fold(&self, arrays: &[BuiltArray], height: f64) -> Array2<f64> {
        let width = self.width();
        let turns: Vec<Complex> = self
            .places
            .iter()
            .map(|place| phasor(place.1 * height))
            .collect();
        let mut folded = Array2::zeros((arrays.len(), 2 * width));
        let mut sums = vec![Complex::ZERO; width];
        for (array, mut row) in arrays.iter().zip(folded.rows_mut()) {
            for ((factor, turn), place) in array.factors.iter().zip(&turns).zip(&self.places) {
                sums[place.0] += factor * turn;
            }
            for (column, sum) in sums.iter_mut().enumerate() {
                Complex {
                    re: row[column],
                    im: row[width + column],
                } = std::mem::take(sum);
            }
        }
        folded
    }

    /// The real matrix that takes such rows to the beams' real parts and then their imaginary parts.
    fn signals(&self, directions: &[Vector]) -> Array2<f64> {
        let design = self.bare.design();
        let (width, count) = (self.width(), directions.len());
        let is_common = design.range.is_none()
            && (design.pattern.is_omni()
                || self
                    .columns
                    .iter()
                    .all(|first| design.respond_alike(0, *first)));
        let common: Vec<Complex> = directions
            .iter()
            .filter(|_| is_common)
            .map(|direction| design.response(0, *direction).value().complex())
            .collect();
        let mut signals = Array2::zeros((2 * width, 2 * count));
        for (column, &first) in self.columns.iter().enumerate() {
            let position = design.geometry.elements[first].position * (1.0 / design.wavelength.0);
            for (at, direction) in directions.iter().enumerate() {
                let signal = if is_common {
                    common[at] * phasor(position.dot(*direction))
                } else {
                    design.signal(first, *direction)
                };
                signals[(column, at)] = signal.re;
                signals[(column, count + at)] = signal.im;
                signals[(width + column, at)] = -signal.im;
                signals[(width + column, count + at)] = signal.re;
            }
        }
        signals
    }

    /// Hands `take` an array's number, the place of a run of directions, and the squared levels that its
    /// factors give there. Each run comes with the arrays in order.
    pub fn powers(
        &self,
        arrays: &[BuiltArray],
        directions: &[Vector],
        mut take: impl FnMut(usize, usize, &[f64]),
    ) {
        let up = self.design.geometry.broadside.up();
        let is_flat = self.width() == self.places.len();
        let mut start = 0;
        let mut powers = Vec::new();
        for row in directions.chunk_by(|a, b| is_flat || a.dot(up) == b.dot(up)) {
            let folded = self.fold(arrays, row[0].dot(up));
            for run in row.chunks(row.len().div_ceil(row.len().div_ceil(WIDEST))) {
                let mut beams = Array2::zeros((arrays.len(), 2 * run.len()));
                general_mat_mul(1.0, &folded, &self.signals(run), 0.0, &mut beams);
                for (array, beams) in beams
                    .as_slice()
                    .unwrap_or_default()
                    .chunks(2 * run.len())
                    .enumerate()
                {
                    let (re, im) = beams.split_at(run.len());
                    powers.clear();
                    powers.extend(re.iter().zip(im).map(|(re, im)| re * re + im * im));
                    take(array, start, &powers);
                }
                start += run.len();
            }
        }
    }
}
