//! A bound from how far the weights can move.
//!
//! Let u be the weights times the conjugates of the factors `x`, and y the outputs of the sources in the training data. Then
//!
//! ```text
//! μ u / |x|² + (C + E) y = v / x,    y = (C + E)ᴴ u
//! ```
//!
//! So the factors enter only through the right side and a diagonal. Each output is a Minkowski sum to first order, and norms
//! bound what is left.

use super::covariance::{Column, Covariance, lowest_power, norm};
use super::enclosure::{Enclosure, length_of};
use super::scene::Adaptation;
use crate::interval::Interval;
use crate::interval::sector::{RoundedSector, SectorSupport};
use crate::math::hermitian::inner;
use crate::math::{Complex, Radians, unit};

/// What holds for all arrays of an enclosure, with the weights on one scale.
pub struct ByWeights {
    /// The signal's power at the output is at least this, and the interference and the noise at most these.
    pub signal: f64,
    pub interference: f64,
    pub noise: f64,
    /// So is `wᴴ v`.
    pub constraint: f64,
}

/// What one channel's factor adds to the right side, with the diagonal's change taken over there at the central weights.
struct Drive {
    /// Its set lies within `slack` of the hull of two arcs, one for each end of the gains. Each arc has an offset.
    arcs: [(RoundedSector, Complex); 2],
    slack: f64,
}

impl Drive {
    fn highest(&self, factor: Complex) -> f64 {
        let [first, second] = self
            .arcs
            .map(|(arc, offset)| SectorSupport::new(arc).of(factor) + (factor * offset).re);
        first.max(second) + self.slack * factor.norm()
    }

    fn largest(&self) -> f64 {
        let [first, second] = self
            .arcs
            .map(|(arc, offset)| (arc.farthest_from(-offset) + offset).norm());
        first.max(second) + self.slack
    }
}

/// One source in the training data.
struct Trained {
    /// The inverse covariance times its column, and the most that its output follows a change of its own equation.
    solved: Column,
    freedom: f64,
    /// The size of its central output, the norm of its rests, and the most that those add at the central weights.
    output: f64,
    rests: f64,
    rests_at_weights: f64,
}

fn at_weights(rests: &[f64], weights: &[Complex]) -> f64 {
    rests
        .iter()
        .zip(weights)
        .map(|(rest, weight)| rest * weight.norm())
        .sum()
}

/// The least numbers that are no less than `start + matrix` times themselves. All entries must be at least zero. None unless the
/// matrix shrinks such numbers, since only then does the result bound every solution of that inequality.
fn fixed_point(start: [f64; 2], [[a, b], [c, d]]: [[f64; 2]; 2]) -> Option<[f64; 2]> {
    let determinant = (1.0 - a) * (1.0 - d) - b * c;
    (a < 1.0 && determinant > 0.0).then(|| {
        [
            ((1.0 - d) * start[0] + b * start[1]) / determinant,
            (c * start[0] + (1.0 - a) * start[1]) / determinant,
        ]
    })
}

/// None where the weights can move too far for the norms to bound them.
pub fn bound(enclosure: &Enclosure, adaptation: &Adaptation) -> Option<ByWeights> {
    // Solve in the middle of the errors.
    let (noise, first_trained) = (
        1.0 + adaptation.loading,
        usize::from(!adaptation.trains_with_signal),
    );
    let inverse_gains = Vec::from_iter(
        enclosure
            .factors
            .iter()
            .map(|factor| factor.amplitude.map(f64::recip)),
    );
    let diagonals = Vec::from_iter(
        inverse_gains
            .iter()
            .map(|range| range.map(|inverse| noise * inverse * inverse)),
    );
    let diagonal = Vec::from_iter(diagonals.iter().map(|range| range.mid()));
    let targets = Vec::from_iter(
        enclosure
            .factors
            .iter()
            .zip(&inverse_gains)
            .zip(adaptation.constraint.iter())
            .map(|((factor, inverse), part)| RoundedSector {
                amplitude: *inverse,
                weight: part.norm(),
                radius: 0.0,
                mid: Radians(part.arg()) - factor.mid,
                half: factor.half,
            }),
    );
    let columns = &enclosure.columns[first_trained..];
    let covariance = Covariance::new(&diagonal, columns)?;
    let weights = covariance.solve(&Vec::from_iter(targets.iter().map(RoundedSector::centre)));
    let drive = |index: usize| {
        let (target, weight) = (targets[index], weights[index]);
        let arc = |inverse: f64| {
            (
                RoundedSector {
                    amplitude: Interval::point(inverse),
                    ..target
                },
                -target.centre() - weight * (noise * inverse * inverse - diagonal[index]),
            )
        };
        Drive {
            arcs: target.amplitude.ends().map(arc),
            slack: noise * target.amplitude.half_width().powi(2) * weight.norm(),
        }
    };
    let drives: Vec<Drive> = (0..weights.len()).map(drive).collect();
    let largest_drives = Vec::from_iter(drives.iter().map(Drive::largest));
    let trained = Vec::from_iter(enclosure.rests[first_trained..].iter().enumerate().map(
        |(place, rests)| {
            let (solved, freedom) = covariance.of_column(place);
            let output = inner(
                &solved,
                &Vec::from_iter(targets.iter().map(RoundedSector::centre)),
            )
            .norm();
            Trained {
                solved,
                freedom,
                output,
                rests: length_of(rests.iter().copied()),
                rests_at_weights: at_weights(rests, &weights),
            }
        },
    ));
    let total = |of: &dyn Fn(&Trained) -> f64| trained.iter().map(of).sum::<f64>();

    // Bound two norms by each other: how far the weights move, and what the outputs' moves add through the rests.
    let lowest =
        diagonal.iter().copied().fold(f64::MAX, f64::min) + lowest_power(columns, diagonal.len());
    let swing = diagonals
        .iter()
        .map(|range| range.half_width())
        .fold(0.0, f64::max);
    let (driven, at_outputs) = (
        length_of(largest_drives.iter().copied()),
        total(&|own| own.rests * own.output),
    );
    let (through_solved, through_freedom) = (
        total(&|own| own.rests * norm(&own.solved)),
        total(&|own| own.rests * own.freedom),
    );
    let freed = total(&|own| own.freedom * own.rests_at_weights);
    let [moved, of_moves] = fixed_point(
        [
            (driven + at_outputs) / lowest + total(&|own| norm(&own.solved) * own.rests_at_weights),
            through_solved * (driven + at_outputs) + through_freedom * freed,
        ],
        [
            [swing / lowest + through_solved, 1.0 / lowest],
            [
                through_solved * swing + through_freedom * through_freedom,
                through_solved,
            ],
        ],
    )?;

    // What the first order leaves out of the right side, and of each source's own equation.
    let left_out = swing * moved + at_outputs + of_moves;
    let of_equation = |own: &Trained| own.rests_at_weights + own.rests * moved;
    let of_equations = total(&|own| own.freedom * of_equation(own));

    // For any vector c, `cᴴ u` changes by its solution's product with the drives, and by the rest.
    let first_order = |solved: &[Complex], turn: Complex| {
        drives
            .iter()
            .zip(solved)
            .map(|(drive, part)| drive.highest(turn * part.conj()))
            .sum::<f64>()
    };
    let highest_change = |vector: &[Complex], turn: Complex| {
        let solved = covariance.solve(vector);
        first_order(&solved, turn)
            + norm(&solved) * left_out
            + total(&|own| inner(&own.solved, vector).norm() * of_equation(own))
    };
    let central = inner(&enclosure.columns[0], &weights);
    let back = -unit(central).conj();
    let signal_falls = match trained.first().filter(|_| adaptation.trains_with_signal) {
        Some(own) => {
            first_order(&own.solved, back)
                + norm(&own.solved) * left_out
                + own.freedom * of_equations
        }
        None => {
            highest_change(&enclosure.columns[0], back)
                + at_weights(&enclosure.rests[0], &weights)
                + length_of(enclosure.rests[0].iter().copied()) * moved
        }
    };

    // Bound the other sources' outputs one by one, and all together by their norm.
    let others = &trained[1 - first_trained..];
    let one_by_one = length_of(others.iter().map(|own| {
        own.output
            + at_weights(&largest_drives, &own.solved)
            + norm(&own.solved) * left_out
            + own.freedom * of_equations
    }));
    let least_diagonal = diagonal.iter().copied().fold(f64::MAX, f64::min);
    let together = length_of(others.iter().map(|own| own.output))
        + (driven + left_out) / (2.0 * least_diagonal.sqrt())
        + length_of(trained.iter().map(of_equation));
    let largest_inverse = inverse_gains
        .iter()
        .map(|range| range.hi())
        .fold(0.0, f64::max);
    let largest_targets = Vec::from_iter(
        targets
            .iter()
            .map(|target| target.weight * target.amplitude.hi()),
    );
    Some(ByWeights {
        signal: (central.norm() - signal_falls).max(0.0).powi(2),
        interference: one_by_one.min(together).powi(2),
        noise: largest_inverse.powi(2)
            * (norm(&weights).powi(2)
                + 2.0 * highest_change(&weights, Complex::ONE)
                + moved * moved),
        constraint: at_weights(&largest_targets, &weights)
            + length_of(largest_targets.iter().copied()) * moved,
    })
}
