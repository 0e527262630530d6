//! Dense Hermitian matrices: products, a bound on the largest eigenvalue, and Cholesky's factor.

use super::Complex;
use crate::math::parallel;

/// Rows are dealt to threads in runs of about this many entries.
const RUN: usize = 1 << 16;

/// `Σ conj(a) b`, in four running sums so that the additions overlap.
pub fn inner(a: &[Complex], b: &[Complex]) -> Complex {
    let (a_fours, a_rest) = a.as_chunks::<4>();
    let (b_fours, b_rest) = b[..a.len()].as_chunks::<4>();
    let mut sums = [Complex::ZERO; 4];
    for (a, b) in a_fours.iter().zip(b_fours) {
        for lane in 0..4 {
            sums[lane] += a[lane].conj() * b[lane];
        }
    }
    sums.into_iter()
        .chain(a_rest.iter().zip(b_rest).map(|(a, b)| a.conj() * b))
        .sum()
}

pub struct Hermitian {
    columns: Vec<Vec<Complex>>,
}

impl Hermitian {
    /// `entry` is given a row and a column, and only asked on and below the diagonal.
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> Complex + Sync) -> Self {
        let either = |row: usize, column: usize| {
            if row >= column {
                entry(row, column)
            } else {
                entry(column, row).conj()
            }
        };
        let column = |column: usize| (0..size).map(|row| either(row, column)).collect();
        Self {
            columns: parallel::map_indices(size, RUN / 8 / size + 1, &column),
        }
    }

    pub fn size(&self) -> usize {
        self.columns.len()
    }

    pub fn get(&self, row: usize, column: usize) -> Complex {
        self.columns[column][row]
    }

    pub fn times(&self, vector: &[Complex]) -> Vec<Complex> {
        parallel::map(&self.columns, RUN / self.size() + 1, |column| {
            inner(column, vector)
        })
    }

    /// `xᴴ Q x`. The two triangles give conjugate sums, so one is enough.
    pub fn form(&self, vector: &[Complex]) -> f64 {
        let of_row = |(row, own): (usize, &Complex)| {
            let before = inner(&self.columns[row][..row], vector);
            2.0 * (own.conj() * before).re + self.get(row, row).re * own.norm_sqr()
        };
        vector.iter().enumerate().map(of_row).sum()
    }

    /// About the largest eigenvalue of `S Q S` for the diagonal `scales`, from below, and its
    /// vector: 30 steps of the power method. The matrix must be positive semidefinite.
    pub fn dominant(&self, scales: &[f64]) -> (f64, Vec<Complex>) {
        let scaled = |vector: &[Complex], factor: f64| -> Vec<Complex> {
            vector
                .iter()
                .zip(scales)
                .map(|(part, scale)| part * (scale * factor))
                .collect()
        };
        // A chirp has a part of every smooth or oscillating vector.
        let mut vector: Vec<Complex> = (0..self.size())
            .map(|index| Complex::cis(0.618 * (index * index) as f64))
            .collect();
        let mut length = (self.size() as f64).sqrt();
        for _ in 0..30 {
            vector = scaled(&self.times(&scaled(&vector, 1.0 / length)), 1.0);
            length = inner(&vector, &vector).re.sqrt().max(1e-150);
        }
        (length, vector)
    }

    /// No eigenvalue of `S Q S` exceeds this. It is the first of some steps above `estimate` at which
    /// the difference has a Cholesky factor, or else Gershgorin's bound.
    pub fn above_eigenvalues(&self, scales: &[f64], estimate: f64) -> f64 {
        let row_sum = |(column, scale): (&Vec<Complex>, &f64)| {
            scale
                * column
                    .iter()
                    .zip(scales)
                    .map(|(entry, scale)| entry.norm_sqr().sqrt() * scale)
                    .sum::<f64>()
        };
        let gershgorin = self
            .columns
            .iter()
            .zip(scales)
            .map(row_sum)
            .fold(0.0, f64::max);
        let is_above = |trial: &f64| {
            let difference = |row: usize, column: usize| {
                f64::from(row == column) * trial
                    - self.get(row, column) * (scales[row] * scales[column])
            };
            cholesky(self.size(), difference).is_some()
        };
        let trials = [1.005, 1.03, 1.1, 1.3].map(|factor| factor * estimate);
        // A Cholesky factor of `t I - S Q S` proves that t lies above every eigenvalue. The factor that is found is exact for a
        // matrix that differs by some `size²` roundings, which the last factor covers.
        trials
            .into_iter()
            .filter(|trial| *trial < gershgorin)
            .find(is_above)
            .unwrap_or(gershgorin)
            * (1.0 + 1e-8)
    }
}

/// `entry` is as for [`Hermitian::new`].
pub fn is_positive_definite(size: usize, entry: impl Fn(usize, usize) -> Complex + Sync) -> bool {
    cholesky(size, entry).is_some()
}

/// Solves `A x = target`; none unless A is positive definite.
pub fn solve(
    entry: impl Fn(usize, usize) -> Complex + Sync,
    target: &[Complex],
) -> Option<Vec<Complex>> {
    Some(Cholesky::new(target.len(), entry)?.solve(target))
}

/// A positive definite matrix, factored for many solutions.
pub struct Cholesky(Vec<Vec<Complex>>);

impl Cholesky {
    /// `entry` is as for [`Hermitian::new`]. None unless the matrix is positive definite.
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> Complex + Sync) -> Option<Self> {
        cholesky(size, entry).map(Self)
    }

    /// By forward and back substitution.
    pub fn solve(&self, target: &[Complex]) -> Vec<Complex> {
        let mut x: Vec<Complex> = Vec::new();
        for (row, target) in self.0.iter().zip(target) {
            x.push(
                (target
                    - row
                        .iter()
                        .zip(&x)
                        .map(|(entry, x)| entry * x)
                        .sum::<Complex>())
                    / row[x.len()],
            );
        }
        for (index, row) in self.0.iter().enumerate().rev() {
            let own = x[index] / row[index];
            x.iter_mut()
                .zip(row)
                .for_each(|(x, entry)| *x -= entry.conj() * own);
            x[index] = own;
        }
        x
    }
}

/// The rows of the lower triangle `L` whose `L Lᴴ` is a given matrix; none unless that is positive
/// definite. `entry` is as for [`Hermitian::new`].
fn cholesky(
    size: usize,
    entry: impl Fn(usize, usize) -> Complex + Sync,
) -> Option<Vec<Vec<Complex>>> {
    let mut rows: Vec<Vec<Complex>> = (1..=size).map(Vec::with_capacity).collect();
    for column in 0..size {
        let (above, below) = rows.split_at_mut(column + 1);
        let own = &mut above[column];
        let pivot = Some(entry(column, column).re - inner(own, own).re)
            .filter(|square| *square > 0.0)?
            .sqrt();
        parallel::each_run(below, RUN / (column + 1) + 1, &|first, rows| {
            for (offset, row) in (first..).zip(rows) {
                row.push((entry(column + 1 + offset, column) - inner(own, row)) / pivot);
            }
        });
        own.push(pivot.into());
    }
    Some(rows)
}
