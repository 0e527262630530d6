//! The patterns of many built arrays in many directions, as matrix products.
//!
//! Unless it is shifted or tilted, an element's signal is the nominal one times one complex *factor*. So
//! a batch of beams is the product of a matrix of factors and one of signals.
//!
//! Elements that differ only in height form a *column*, and directions of equal height a *row*. For one
//! row each column folds into a single factor, which shrinks a panel's product to that of a line. A column
//! and its mirror image through the centre have conjugate signals, and so share their two real ones.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, Axis};
use pulp::{Arch, Simd, WithSimd};

use super::Nominal;
use super::built_array::{BuiltArray, Factors};
use crate::array::element::kinds::ElementKinds;
use crate::array::{Design, Vector};
use crate::math::Complex;
use crate::math::parallel;
use crate::math::simd::{LANES, Lanes, Wide, phasor};

/// Directions in one product, so that its matrices stay in the cache.
const WIDEST: usize = 128;
/// To fold the columns takes about as long as this many directions do without it.
const SHORTEST_ROW: usize = 4;

/// Is handed an array's number, the place of a run of directions, and the array's squared levels there.
pub type TakePowers<'a> = dyn FnMut(usize, usize, &[f64]) + 'a;

struct ColumnMember {
    element: usize,
    /// Above the column's first element or its image, in wavelengths.
    height: f64,
}

struct ElementColumn {
    first: usize,
    /// Its own members, and those of its mirror image.
    sides: [Vec<ColumnMember>; 2],
}

/// With `can_fold` false, a column's members are all at one height.
fn columns(design: &Design, centre: Option<Vector>, can_fold: bool) -> Vec<ElementColumn> {
    let up = if can_fold {
        design.geometry.broadside.up()
    } else {
        Vector::default()
    };
    let offset =
        |element: usize| design.geometry.elements[element].position - centre.unwrap_or_default();
    let mut known: HashMap<[u64; 3], usize> = HashMap::new();
    let mut columns: Vec<ElementColumn> = Vec::new();
    for element in 0..design.len() {
        let own = offset(element);
        let foot = |sign: f64| {
            own.perpendicular_to(up)
                .0
                .map(|part| (sign * part + 0.0).to_bits())
        };
        let alike = known.get(&foot(1.0)).copied().filter(|column| {
            design.range.is_none()
                && (centre.is_some() || design.respond_alike(columns[*column].first, element))
        });
        let mirrored = known
            .get(&foot(-1.0))
            .copied()
            .filter(|_| alike.is_none() && centre.is_some());
        let column = alike.or(mirrored).unwrap_or_else(|| {
            known.insert(foot(1.0), columns.len());
            columns.push(ElementColumn {
                first: element,
                sides: Default::default(),
            });
            columns.len() - 1
        });
        let first = offset(columns[column].first) * if mirrored.is_some() { -1.0 } else { 1.0 };
        columns[column].sides[usize::from(mirrored.is_some())].push(ColumnMember {
            element,
            height: (own - first).dot(up) / design.wavelength.0,
        });
    }
    columns
}

/// Some directions, made ready for any number of batches.
pub struct BatchPattern<'a> {
    design: &'a Design,
    pub directions: Arc<[Vector]>,
    /// Stretches of the directions that one folding serves.
    rows: Vec<Range<usize>>,
    columns: Vec<ElementColumn>,
    /// The different heights of the columns' members, which on a lattice are few, and each member's place among them.
    heights: Vec<f64>,
    height_of_member: Vec<usize>,
    /// All elements respond alike to a far source, whose phase then counts from this centre.
    centre: Option<Vector>,
    /// That response in each direction; empty without a centre.
    responses: Vec<f64>,
    /// For a near source, the design with every channel 1. Each element is then a column.
    near: Option<Nominal>,
    kinds: ElementKinds,
}

impl<'a> BatchPattern<'a> {
    pub fn new(design: &'a Design, directions: Arc<[Vector]>) -> Self {
        let up = design.geometry.broadside.up();
        let centre = (design.range.is_none()
            && (design.pattern.is_omni() || design.all_respond_alike()))
        .then(|| design.geometry.centre());
        let is_level = |a: &Vector, b: &Vector| a.dot(up) == b.dot(up);
        let can_fold = directions.len() >= SHORTEST_ROW * directions.chunk_by(is_level).count();
        let columns = columns(design, centre, can_fold);
        let mut heights: Vec<f64> = members(&columns).map(|member| member.height).collect();
        heights.sort_by(f64::total_cmp);
        heights.dedup();
        let height_of_member = members(&columns)
            .map(|member| heights.partition_point(|height| *height < member.height))
            .collect();
        let is_flat = heights == [0.0];
        let mut end = 0;
        let rows = directions
            .chunk_by(|a, b| is_flat || is_level(a, b))
            .map(|row| {
                end += row.len();
                end - row.len()..end
            });
        let response = |direction: &Vector| design.response(0, *direction).value().amplitude;
        Self {
            design,
            near: design.range.map(|_| Nominal::new(&design.bare())),
            rows: rows.collect(),
            kinds: ElementKinds::new(design),
            responses: centre.map_or(Vec::new(), |_| parallel::map(&directions, 4096, response)),
            directions,
            columns,
            heights,
            height_of_member,
            centre,
        }
    }

    /// Hands `take` the squared levels that the arrays' factors give. The runs come in order, and each with the arrays in order.
    pub fn powers(&self, arrays: &[&BuiltArray], take: &mut TakePowers) {
        Arch::new().dispatch(BatchPowers {
            product: self,
            arrays,
            take,
        });
    }

    /// For each SIMD block of arrays, each member's factors in turn.
    fn factors(&self, arrays: &[&BuiltArray]) -> Vec<Factors> {
        let mut factors = Vec::with_capacity(arrays.len().div_ceil(LANES) * self.design.len());
        for block in arrays.chunks(LANES) {
            factors.extend(members(&self.columns).map(|member| {
                let mut parts = Factors::default();
                for (lane, array) in block.iter().enumerate() {
                    let factor = array.factor(member.element);
                    (parts[0].0[lane], parts[1].0[lane]) = (factor.re, factor.im);
                }
                parts
            }));
        }
        factors
    }

    /// Sets each row of `folded` to what multiplies that row of the signals, for directions of this `height`:
    /// the real parts for all SIMD blocks of arrays, and then the imaginary ones.
    #[inline(always)]
    fn fold<S: Simd>(&self, simd: S, factors: &[Factors], height: f64, folded: &mut Array2<f64>) {
        let turns: Vec<Complex> = self
            .heights
            .iter()
            .map(|own| phasor(own * height))
            .collect();
        let blocks = factors.len() / self.design.len();
        let folded = folded
            .as_slice_mut()
            .unwrap_or_default()
            .as_chunks_mut::<LANES>()
            .0;
        let zero = Wide::splat(simd, 0.0);
        for (block, factors) in factors.chunks(self.design.len()).enumerate() {
            let mut terms = factors
                .iter()
                .zip(self.height_of_member.iter().map(|place| turns[*place]));
            for (column, folded) in self.columns.iter().zip(folded.chunks_mut(4 * blocks)) {
                let mut sums = [[zero; 2]; 2];
                for ([sum_re, sum_im], side) in sums.iter_mut().zip(&column.sides) {
                    for ([re, im], turn) in terms.by_ref().take(side.len()) {
                        let [re, im] = Wide::product(
                            [re.on(simd), im.on(simd)],
                            [zero.all(turn.re), zero.all(turn.im)],
                        );
                        (*sum_re, *sum_im) = (*sum_re + re, *sum_im + im);
                    }
                }
                // A signal's real part takes own + mirrored, and its imaginary part j (own - mirrored).
                let [own, mirrored] = sums;
                folded[block] = (own[0] + mirrored[0]).lanes.0;
                folded[blocks + block] = (own[1] + mirrored[1]).lanes.0;
                folded[2 * blocks + block] = (mirrored[1] - own[1]).lanes.0;
                folded[3 * blocks + block] = (own[0] - mirrored[0]).lanes.0;
            }
        }
    }

    /// Sets two rows of `signals` for each column, to the real and the imaginary parts of its signals in a run of
    /// directions. A phase that all share is left out.
    #[inline(always)]
    fn signals<S: Simd>(&self, simd: S, run: Range<usize>, signals: &mut Array2<f64>) {
        let design = self.design;
        let directions = &self.directions[run.clone()];
        let rows = signals
            .as_slice_mut()
            .unwrap_or_default()
            .as_chunks_mut::<WIDEST>()
            .0;
        if let Some(bare) = &self.near {
            // One block's rows stay in the cache over all directions.
            for (block, rows) in rows.chunks_mut(2 * LANES).enumerate() {
                for (at, direction) in directions.iter().enumerate() {
                    let (turns, level) = bare.block(simd, block, *direction, &[]);
                    let (cos, sin) = turns.cos_sin();
                    let (cos, sin) = ((cos * level).lanes.0, (sin * level).lanes.0);
                    for (lane, [re, im]) in rows.as_chunks_mut::<2>().0.iter_mut().enumerate() {
                        (re[at], im[at]) = (cos[lane], sin[lane]);
                    }
                }
            }
            return;
        }
        let rows = rows.as_chunks_mut::<2>().0;
        for (block, directions) in directions.chunks(LANES).enumerate() {
            // Put eight directions in lanes, and each kind of element's response to them.
            let [x, y, z] = [0, 1, 2]
                .map(|axis| Lanes::gather(0, directions.len(), |at| directions[at].0[axis]));
            let mut responses = vec![[Lanes::default(); 2]; self.kinds.firsts.len()];
            for (lane, direction) in directions.iter().enumerate() {
                if self.centre.is_some() {
                    responses.iter_mut().for_each(|[re, _]| {
                        re.0[lane] = self.responses[run.start + block * LANES + lane]
                    });
                    continue;
                }
                for ([re, im], [value, _]) in responses
                    .iter_mut()
                    .zip(self.kinds.polarisations(design, *direction))
                {
                    (re.0[lane], im.0[lane]) = (value.re, value.im);
                }
            }
            for (column, [re, im]) in self.columns.iter().zip(rows.iter_mut()) {
                let offset = design.geometry.elements[column.first].position
                    - self.centre.unwrap_or_default();
                let [a, b, c] = (offset * (1.0 / design.wavelength.0)).0;
                let (cos, sin) = (x.on(simd) * a + y.on(simd) * b + z.on(simd) * c).cos_sin();
                let [real, imaginary] = &responses[self.kinds.of_element[column.first]];
                let signal = Wide::product([cos, sin], [real.on(simd), imaginary.on(simd)]);
                (re.as_chunks_mut().0[block], im.as_chunks_mut().0[block]) =
                    (signal[0].lanes.0, signal[1].lanes.0);
            }
        }
    }
}

fn members(columns: &[ElementColumn]) -> impl Iterator<Item = &ColumnMember> {
    columns
        .iter()
        .flat_map(|column| column.sides.iter().flatten())
}

struct BatchPowers<'a, 'b> {
    product: &'a BatchPattern<'a>,
    arrays: &'a [&'a BuiltArray<'a>],
    take: &'a mut TakePowers<'b>,
}

impl WithSimd for BatchPowers<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self {
            product,
            arrays,
            take,
        } = self;
        let up = product.design.geometry.broadside.up();
        let factors = product.factors(arrays);
        let padded = arrays.len().next_multiple_of(LANES);
        let mut folded = Array2::zeros((2 * product.columns.len(), 2 * padded));
        let mut signals = Array2::zeros((2 * product.columns.len(), WIDEST));
        let mut beams = Array2::zeros((2 * padded, WIDEST));
        let mut powers = [0.0; WIDEST];
        for row in &product.rows {
            product.fold(
                simd,
                &factors,
                product.directions[row.start].dot(up),
                &mut folded,
            );
            for start in row.clone().step_by(WIDEST) {
                let width = WIDEST.min(row.end - start);
                product.signals(simd, start..start + width, &mut signals);
                general_mat_mul(
                    1.0,
                    &folded.t(),
                    &signals.view().split_at(Axis(1), width).0,
                    0.0,
                    &mut beams.view_mut().split_at(Axis(1), width).0,
                );
                let parts = beams.as_slice().unwrap_or_default().as_chunks::<WIDEST>().0;
                for (array, (re, im)) in parts[..arrays.len()]
                    .iter()
                    .zip(&parts[padded..])
                    .enumerate()
                {
                    for at in 0..width.next_multiple_of(LANES) {
                        powers[at] = re[at] * re[at] + im[at] * im[at];
                    }
                    take(array, start, &powers[..width]);
                }
            }
        }
    }
}
