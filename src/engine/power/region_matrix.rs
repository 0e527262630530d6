//! The matrix with which an array's power, summed over some weighted directions, is a quadratic form in its channels.

use std::collections::HashMap;

use ndarray::Array2;
use ndarray::linalg::general_mat_mul;

use super::power_matrix::{GRAIN, MOST_ELEMENTS};
use crate::array::{Design, Layout, Vector};
use crate::math::Complex;
use crate::math::hermitian::Hermitian;
use crate::math::parallel;
use crate::math::simd::phasor;

/// The directions of one matrix product.
const RUN: usize = 512;

/// A direction of a quadrature rule.
#[derive(Clone, Copy)]
pub struct Node {
    pub direction: Vector,
    pub weight: f64,
}

/// On a lattice an entry depends only on the offset between two elements, and few offsets differ.
fn goes_by_offsets(design: &Design) -> bool {
    matches!(design.geometry.layout, Layout::Grid { .. })
        && design.designed.is_none()
        && design.range.is_none()
        && design.all_respond_alike()
}

/// Rough seconds on one core; infinite for an array that is too large to have a matrix.
pub fn seconds(design: &Design, nodes: usize) -> f64 {
    let count = design.len() as f64;
    let for_a_node = if goes_by_offsets(design) {
        40.0 * count
    } else {
        count * (60.0 + 0.4 * count)
    };
    if design.len() > MOST_ELEMENTS {
        f64::INFINITY
    } else {
        1e-9 * (nodes as f64 * for_a_node + count * count * (300.0 + 0.3 * count))
    }
}

fn by_offsets(design: &Design, nodes: &[Node]) -> Hermitian {
    let powers: Vec<f64> = nodes
        .iter()
        .map(|node| node.weight * design.response(0, node.direction).value().amplitude.powi(2))
        .collect();
    let elements = &design.geometry.elements;
    let offset = |row: usize, column: usize| {
        ((elements[column].position - elements[row].position) * design.wavenumber())
            .0
            .map(|phase| (phase / GRAIN).round() as i64)
    };
    let pairs = (0..design.len()).flat_map(|row| (0..=row).map(move |column| (row, column)));
    let mut entries: HashMap<[i64; 3], Complex> = HashMap::new();
    pairs.for_each(|(row, column)| _ = entries.insert(offset(row, column), Complex::ZERO));
    let mut open: Vec<_> = entries.iter_mut().collect();
    parallel::each_run(&mut open, 1, &|_, run| {
        for (offset, entry) in run {
            let turns = Vector(offset.map(|grains| grains as f64 * GRAIN / std::f64::consts::TAU));
            **entry = nodes
                .iter()
                .zip(&powers)
                .map(|(node, power)| phasor(turns.dot(node.direction)) * power)
                .sum();
        }
    });
    Hermitian::new(design.len(), |row, column| entries[&offset(row, column)])
}

/// The entries are the sums of one element's conjugate signal times another's, in the study's polarisation.
pub fn matrix(design: &Design, nodes: &[Node]) -> Hermitian {
    if goes_by_offsets(design) {
        return by_offsets(design, nodes);
    }
    of_signals(design.len(), nodes, |direction| {
        (0..design.len())
            .map(|index| design.signal(index, direction))
            .collect()
    })
}

/// The same for any `count` signals.
pub fn of_signals(
    count: usize,
    nodes: &[Node],
    signals: impl Fn(Vector) -> Vec<Complex> + Sync,
) -> Hermitian {
    let mut products = Array2::<f64>::zeros((2 * count, 2 * count));
    for run in nodes.chunks(RUN) {
        let of_node = |node: &Node| {
            signals(node.direction)
                .iter()
                .map(|signal| signal * node.weight.sqrt())
                .collect()
        };
        let rows: Vec<Vec<Complex>> = parallel::map(run, 64, of_node);
        let signals = Array2::from_shape_fn((run.len(), 2 * count), |(row, column)| {
            if column < count {
                rows[row][column].re
            } else {
                rows[row][column - count].im
            }
        });
        general_mat_mul(1.0, &signals.t(), &signals, 1.0, &mut products);
    }
    from_real_products(&products)
}

/// From the products of signals whose real parts are followed by their imaginary parts.
fn from_real_products(products: &Array2<f64>) -> Hermitian {
    let count = products.nrows() / 2;
    Hermitian::new(count, |row, column| {
        Complex::new(
            products[(row, column)] + products[(count + row, count + column)],
            products[(row, count + column)] - products[(count + row, column)],
        )
    })
}
