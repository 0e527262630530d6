//! The patterns of many built arrays in many directions, as matrix products.
//!
//! Unless it is shifted or tilted, an element's signal is the nominal one times one complex *factor*. So
//! a batch of beams is the product of a matrix of factors and one of signals.
//!
//! Elements that differ only in height form a *column*, and directions of equal height a *row*. For one
//! row each column folds into a single factor, which shrinks a panel's product to that of a line. A column
//! and its mirror image through the centre have conjugate signals, and so share their two real ones.

use std::collections::HashMap;
use std::sync::Arc;

use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, Axis};

use super::fast::nudged::LARGEST_PHASE;
pub use super::fast::nudged::Nudged;
use super::{Model, Nominal};
use crate::array::beamformer::{ElementError, ErrorSet};
use crate::array::tolerance::{Fault, Limits, Source};
use crate::array::{Design, Vector};
use crate::interval::simd::{LANES, Lanes, phasor};
use crate::interval::{Complex, Degrees, Interval};

/// Directions in one product, so that its matrices stay in the cache.
const WIDEST: usize = 128;

/// Where an element is, against the first of its column.
struct Place {
    column: usize,
    is_mirrored: bool,
    /// Above that first one or its image, in wavelengths.
    height: f64,
}

pub struct Basis<'a> {
    design: &'a Design,
    channels: Vec<Complex>,
    /// The design with every channel 1.
    bare: Nominal,
    /// The first element of each column.
    columns: Vec<usize>,
    places: Vec<Place>,
    /// All elements respond alike to a far source, whose phase then counts from this centre.
    centre: Option<Vector>,
    /// Every permitted shift and tilt suits [`Self::nudged_powers`].
    pub is_nudged: bool,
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
    pub nudged: Vec<Nudged>,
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
        let middle = |axis: usize| {
            Interval::spanning(elements.iter().map(|element| element.position.0[axis]))
                .unwrap_or_default()
                .mid()
        };
        let centre = (design.range.is_none()
            && (design.pattern.is_omni() || design.all_respond_alike()))
        .then(|| Vector([0, 1, 2].map(middle)));
        let offset = |index: usize| elements[index].position - centre.unwrap_or_default();
        for index in 0..elements.len() {
            let foot = |sign: f64| {
                (offset(index) - up * offset(index).dot(up))
                    .0
                    .map(|part| (sign * part + 0.0).to_bits())
            };
            let alike = known.get(&foot(1.0)).copied().filter(|column| {
                design.range.is_none()
                    && (centre.is_some() || design.respond_alike(columns[*column], index))
            });
            let mirrored = known
                .get(&foot(-1.0))
                .copied()
                .filter(|_| alike.is_none() && centre.is_some());
            let column = alike.or(mirrored).unwrap_or_else(|| {
                known.insert(foot(1.0), columns.len());
                columns.push(index);
                columns.len() - 1
            });
            let first = offset(columns[column]) * if mirrored.is_some() { -1.0 } else { 1.0 };
            places.push(Place {
                column,
                is_mirrored: mirrored.is_some(),
                height: (offset(index) - first).dot(up) / design.wavelength.0,
            });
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
        let bare = Nominal::new(&bare);
        let is_small = |limits: &Limits| {
            design.wavenumber() * limits.stray().0 <= LARGEST_PHASE.0
                && (limits.tilt.0 == 0.0 || bare.can_tilt())
        };
        let limits = model.tolerances.unshared(&design.geometry);
        let moves = limits.iter().any(|limits| {
            limits.stray().0 > 0.0 || (limits.tilt.0 > 0.0 && !design.pattern.is_omni())
        });
        Self {
            design,
            channels: design.channels(),
            is_nudged: moves && design.range.is_none() && limits.iter().all(is_small),
            bare,
            centre,
            columns,
            places,
            together: sizes.max().unwrap_or(1),
        }
    }

    /// What each element's own signal is multiplied by, before that element's errors.
    fn coupled(&self, errors: &ErrorSet) -> Vec<Complex> {
        let mut factors = self.channels.clone();
        for leak in &errors.leaks {
            factors[leak.from] +=
                self.channels[leak.to] * phasor(leak.phase.turns()) * leak.magnitude;
        }
        factors
    }

    /// Empty unless the basis `is_nudged`.
    pub fn nudged(&self, errors: &ErrorSet) -> Vec<Nudged> {
        if !self.is_nudged {
            return Vec::new();
        }
        let nudged = |(factor, error): (Complex, &ElementError)| Nudged {
            factor: factor * phasor(error.phase.turns()) * error.gain,
            shift: error.shift * self.design.wavenumber(),
            normal: error.normal,
        };
        self.coupled(errors)
            .into_iter()
            .zip(&errors.elements)
            .map(nudged)
            .collect()
    }

    /// As [`Self::powers`], but exact for arrays that are moved.
    pub fn nudged_powers<'b>(
        &self,
        arrays: impl Iterator<Item = &'b Vec<Nudged>>,
        directions: &[Vector],
        take: impl FnMut(usize, usize, &[f64]),
    ) {
        self.bare.nudged_powers(
            &arrays.map(Vec::as_slice).collect::<Vec<_>>(),
            directions,
            take,
        );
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
            nudged: Vec::new(),
            doubt: 0.0,
        }
    }

    /// `beam` is the direction in which the factors hold the shifts' phases.
    pub fn build(&self, errors: &ErrorSet, beam: Vector) -> BuiltArray<'_> {
        let design = self.design;
        let mut factors = self.coupled(errors);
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
            nudged: self.nudged(errors),
            ..self.with_factors(factors)
        }
    }

    /// Two rows for each array, the real and the imaginary parts of what multiplies each of the [`Self::signals`].
    fn fold(&self, arrays: &[BuiltArray], height: f64) -> Array2<f64> {
        let turns: Vec<Complex> = self
            .places
            .iter()
            .map(|place| phasor(place.height * height))
            .collect();
        let mut folded = Array2::zeros((2 * arrays.len(), 2 * self.columns.len()));
        let mut sums = vec![[Complex::ZERO; 2]; self.columns.len()];
        for (index, array) in arrays.iter().enumerate() {
            for ((factor, turn), place) in array.factors.iter().zip(&turns).zip(&self.places) {
                sums[place.column][usize::from(place.is_mirrored)] += factor * turn;
            }
            for (column, sum) in sums.iter_mut().enumerate() {
                let [own, mirrored] = std::mem::take(sum);
                for (part, factor) in [own + mirrored, (own - mirrored) * Complex::I]
                    .into_iter()
                    .enumerate()
                {
                    folded[(2 * index, 2 * column + part)] = factor.re;
                    folded[(2 * index + 1, 2 * column + part)] = factor.im;
                }
            }
        }
        folded
    }

    /// Two rows for each column, the real and the imaginary parts of its signals. A phase that all share is left out.
    fn signals(&self, directions: &[Vector]) -> Array2<f64> {
        let design = self.bare.design();
        let response = |direction: &Vector| design.response(0, *direction).value().amplitude;
        let common: Vec<f64> = directions
            .iter()
            .filter(|_| self.centre.is_some())
            .map(response)
            .collect();
        let mut signals = Array2::zeros((2 * self.columns.len(), directions.len()));
        for (column, &first) in self.columns.iter().enumerate() {
            let offset = self.centre.map(|centre| {
                (design.geometry.elements[first].position - centre) * (1.0 / design.wavelength.0)
            });
            for (at, direction) in directions.iter().enumerate() {
                let signal = offset.map_or_else(
                    || design.signal(first, *direction),
                    |offset| phasor(offset.dot(*direction)) * common[at],
                );
                signals[(2 * column, at)] = signal.re;
                signals[(2 * column + 1, at)] = signal.im;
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
        let is_flat = self.places.iter().all(|place| place.height == 0.0);
        let mut start = 0;
        let mut powers = Vec::new();
        let mut room = Array2::zeros((2 * arrays.len(), WIDEST));
        for row in directions.chunk_by(|a, b| is_flat || a.dot(up) == b.dot(up)) {
            let folded = self.fold(arrays, row[0].dot(up));
            for run in row.chunks(row.len().div_ceil(row.len().div_ceil(WIDEST))) {
                let mut beams = room.view_mut().split_at(Axis(1), run.len()).0;
                general_mat_mul(1.0, &folded, &self.signals(run), 0.0, &mut beams);
                for (array, beams) in room
                    .as_slice()
                    .unwrap_or_default()
                    .chunks(2 * WIDEST)
                    .enumerate()
                {
                    let (re, im) = (&beams[..run.len()], &beams[WIDEST..]);
                    powers.clear();
                    powers.extend(re.iter().zip(im).map(|(re, im)| re * re + im * im));
                    take(array, start, &powers);
                }
                start += run.len();
            }
        }
    }
}
