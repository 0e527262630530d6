//! The matrix `D + C Cᴴ`, with D diagonal and positive, and a column of C for each source.

use crate::math::Complex;
use crate::math::hermitian::{self, Cholesky, inner};

pub type Column = Vec<Complex>;

pub struct Covariance<'a> {
    diagonal: &'a [f64],
    columns: &'a [Column],
    /// With fewer columns than rows, that of `I + Cᴴ D⁻¹ C`; and otherwise that of the matrix itself.
    factor: Cholesky,
}

fn entry(columns: &[Column], row: usize, other: usize) -> Complex {
    columns
        .iter()
        .map(|column| column[row] * column[other].conj())
        .sum()
}

impl<'a> Covariance<'a> {
    /// None only if rounding has drowned the diagonal.
    pub fn new(diagonal: &'a [f64], columns: &'a [Column]) -> Option<Self> {
        let factor = if columns.len() < diagonal.len() {
            let scaled: Vec<Column> = columns
                .iter()
                .map(|column| over(column, diagonal))
                .collect();
            Cholesky::new(columns.len(), |row, other| {
                inner(&columns[row], &scaled[other]) + f64::from(row == other)
            })
        } else {
            Cholesky::new(diagonal.len(), |row, other| {
                entry(columns, row, other) + f64::from(row == other) * diagonal[row]
            })
        };
        Some(Self {
            diagonal,
            columns,
            factor: factor?,
        })
    }

    fn is_by_columns(&self) -> bool {
        self.columns.len() < self.diagonal.len()
    }

    /// `D⁻¹ (start + C amounts)`.
    fn combined(&self, mut start: Column, amounts: impl Iterator<Item = Complex>) -> Column {
        for (column, amount) in self.columns.iter().zip(amounts) {
            start
                .iter_mut()
                .zip(column)
                .for_each(|(sum, part)| *sum += part * amount);
        }
        over(&start, self.diagonal)
    }

    /// The inverse times a vector, by Woodbury's identity where that is quicker.
    pub fn solve(&self, target: &[Complex]) -> Column {
        if !self.is_by_columns() {
            return self.factor.solve(target);
        }
        let scaled = over(target, self.diagonal);
        let amounts = self.factor.solve(&Vec::from_iter(
            self.columns.iter().map(|column| inner(column, &scaled)),
        ));
        self.combined(target.to_vec(), amounts.into_iter().map(|amount| -amount))
    }

    /// The inverse times one of the columns, and the root of that column's diagonal entry of `(I + Cᴴ D⁻¹ C)⁻¹`. Both are small for a
    /// strong source, so neither is formed as a difference where that can be helped.
    pub fn of_column(&self, place: usize) -> (Column, f64) {
        if self.is_by_columns() {
            let amounts = self.factor.solve(&Vec::from_iter(
                (0..self.columns.len()).map(|other| Complex::from(f64::from(other == place))),
            ));
            let own = amounts[place].re.max(0.0).sqrt();
            return (
                self.combined(
                    vec![Complex::ZERO; self.diagonal.len()],
                    amounts.into_iter(),
                ),
                own,
            );
        }
        let solved = self.solve(&self.columns[place]);
        let own = (1.0 - inner(&self.columns[place], &solved).re)
            .max(0.0)
            .sqrt();
        (solved, own)
    }
}

fn over(vector: &[Complex], diagonal: &[f64]) -> Column {
    vector
        .iter()
        .zip(diagonal)
        .map(|(part, entry)| part / entry)
        .collect()
}

pub fn norm(vector: &[Complex]) -> f64 {
    inner(vector, vector).re.sqrt()
}

/// No eigenvalue of `C Cᴴ` is lower. It is zero for fewer columns than rows, and otherwise within a fifth of the lowest.
pub fn lowest_power(columns: &[Column], rows: usize) -> f64 {
    if columns.len() < rows {
        return 0.0;
    }
    // A Cholesky factor of the matrix less a trial value proves that all eigenvalues lie above that value.
    let matrix = hermitian::Hermitian::new(rows, |row, other| entry(columns, row, other));
    let start = (0..rows)
        .map(|row| matrix.get(row, row).re)
        .fold(f64::MAX, f64::min);
    let trials = Vec::from_iter((0..64).map(|step| start * 0.999 * 0.8_f64.powi(step)));
    let is_above = |trial: &f64| {
        !hermitian::is_positive_definite(rows, |row, other| {
            matrix.get(row, other) - f64::from(row == other) * trial
        })
    };
    trials
        .get(trials.partition_point(is_above))
        .copied()
        .unwrap_or(0.0)
}
