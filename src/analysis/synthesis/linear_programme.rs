//! The linear programme over the cuts so far, solved by Clarabel.
//!
//! It minimises the sidelobe level, plus a penalty on missing the masks, for a beam of at least 1. Every cut
//! holds for all weights, so its value is a floor under every taper.
//!
//! Several duties each count their sidelobes from their own beam. That ratio is taken to first order about the
//! best weights (Dinkelbach's method): each beam is an unknown share of its size there, and the shares average 1.
//!
//! Complex weights can turn the beam to the phase that it is held along. Amplitudes cannot, so there a small
//! turn of that phase is an unknown too, to first order about the best weights.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};

use super::lower_bound::DualBound;
use super::scenario::{Cut, Duty, Limited, dot};
use super::variables::Unknowns;
use crate::math::{Complex, Radians};

/// Missing a mask by 1 % costs as much as this share of the beam in sidelobes, which no sidelobe is worth.
pub const PENALTY: f64 = 30.0;
/// No part of a weight passes this many times a uniform one. Only arrays without errors come near it.
const LARGEST: f64 = 1e5;
/// In radians, the most that a beam's phase turns in one round.
const TURN: f64 = 0.05;
/// A cut is dropped once it has been slack for this many rounds.
const PATIENCE: u32 = 3;

struct Kept {
    duty: usize,
    cut: Cut,
    idle_rounds: u32,
}

#[derive(Default)]
pub struct Programme {
    cuts: Vec<Kept>,
}

/// About the answer.
pub struct Guess<'a> {
    pub level: f64,
    pub weights: &'a [Complex],
    /// The weakest beam of each duty.
    pub beams: &'a [f64],
}

pub struct Solution {
    pub weights: Vec<Complex>,
    /// None if the solver did not converge, when the weights are only a guess.
    pub floor: Option<f64>,
    /// The sidelobes' part of it.
    pub sidelobe: f64,
    /// The same floor, as far as the multipliers prove it.
    pub bound: DualBound,
}

/// Rows of `A x ≤ b`.
#[derive(Default)]
struct Rows {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
    limits: Vec<f64>,
}

impl Rows {
    /// `-b·z` and `c + Aᵀz`, for multipliers `z`.
    fn dual(&self, costs: &[f64], multipliers: &[f64]) -> (f64, Vec<f64>) {
        let mut residuals = costs.to_vec();
        for ((row, column), value) in self.rows.iter().zip(&self.columns).zip(&self.values) {
            residuals[*column] += value * multipliers[*row];
        }
        (
            -self
                .limits
                .iter()
                .zip(multipliers)
                .map(|(limit, multiplier)| limit * multiplier)
                .sum::<f64>(),
            residuals,
        )
    }
    fn add(&mut self, entries: impl IntoIterator<Item = (usize, f64)>, limit: f64) {
        for (column, value) in entries.into_iter().filter(|entry| entry.1 != 0.0) {
            self.rows.push(self.limits.len());
            self.columns.push(column);
            self.values.push(value);
        }
        self.limits.push(limit);
    }

    /// Holds the beam at `size` times the unknown `share` under each element's own errors at once, which would take many cuts. Each element
    /// gets an unknown, from `first` on, below its term at every corner of its sector.
    fn hold_beam(
        &mut self,
        duty: &Duty,
        unknowns: &Unknowns,
        first: usize,
        (share, size): (usize, f64),
    ) {
        let design = &duty.model.design;
        for (index, own) in unknowns.of_element.iter().enumerate() {
            let sector = duty.model.sector(index, duty.aim, None);
            for amplitude in sector.amplitude.ends() {
                for side in [-sector.half, sector.half] {
                    let corner = Radians::phasor(sector.mid + side) * amplitude / duty.phase;
                    let parts = own
                        .iter()
                        .flat_map(|own| [(*own, -corner.re), (own + 1, corner.im)]);
                    self.add(parts.chain([(first + index, 1.0)]), 0.0);
                }
            }
        }
        self.add(
            (0..design.len())
                .map(|index| (first + index, -unknowns.unit()))
                .chain([(share, size)]),
            0.0,
        );
    }
}

impl Programme {
    pub fn add(&mut self, duty: usize, cuts: Vec<Cut>) {
        self.cuts.extend(cuts.into_iter().map(|cut| Kept {
            duty,
            cut,
            idle_rounds: 0,
        }));
    }

    /// The masks are tightened by the factor `tightening`.
    pub fn solve(
        &mut self,
        duties: &[Duty],
        unknowns: &Unknowns,
        Guess {
            level,
            weights,
            beams,
        }: Guess,
        tightening: f64,
    ) -> Option<Solution> {
        let [sidelobe, miss] = [unknowns.count, unknowns.count + 1];
        let turns = miss + 1;
        let shares = turns + duties.len();
        let mut columns = shares + duties.len();
        let mut rows = Rows::default();
        // The one equation comes first.
        rows.add(
            (shares..columns).map(|share| (share, 1.0)),
            duties.len() as f64,
        );
        for Kept { duty, cut, .. } in &self.cuts {
            let (turn, share, beam) = (turns + duty, shares + duty, beams[*duty]);
            let duty = &duties[*duty];
            let parts = cut.coefficients.iter();
            let (row, others, limit) = match cut.limited {
                Limited::Sidelobe => (
                    unknowns.row(parts.map(|part| part / (level * beam))),
                    [(sidelobe, -1.0), (share, -1.0)],
                    -1.0,
                ),
                Limited::Mask => {
                    let over = parts
                        .zip(&duty.nominal)
                        .map(|(part, nominal)| (part - nominal / duty.phase * tightening) / beam);
                    (unknowns.row(over), [(miss, -1.0), (share, 0.0)], 0.0)
                }
                Limited::Beam => {
                    let askew = TURN
                        * f64::from(!unknowns.is_complex)
                        * (dot(&cut.coefficients, weights) / duty.phase).im;
                    (
                        unknowns.row(parts.map(|part| -part / duty.phase)),
                        [(turn, -askew), (share, beam)],
                        0.0,
                    )
                }
            };
            rows.add(row.into_iter().enumerate().chain(others), limit);
        }
        let mut limits_on_weights = Vec::new();
        for column in 0..columns {
            if column < unknowns.count && unknowns.is_complex {
                limits_on_weights.extend([rows.limits.len(), rows.limits.len() + 1]);
            }
            let size = match column {
                _ if column >= shares => None,
                _ if column >= turns => Some(1.0),
                _ if column < unknowns.count && unknowns.is_complex => Some(LARGEST),
                _ => None,
            };
            match size {
                Some(size) => [-1.0, 1.0]
                    .into_iter()
                    .for_each(|sign| rows.add([(column, sign / size)], 1.0)),
                None => rows.add([(column, -1.0)], 0.0),
            }
        }
        let first_term = columns;
        for (index, duty) in duties
            .iter()
            .enumerate()
            .filter(|duty| unknowns.is_complex && !duty.1.model.has_modules())
        {
            rows.hold_beam(duty, unknowns, columns, (shares + index, beams[index]));
            columns += unknowns.of_element.len();
        }
        let mut costs = vec![0.0; columns];
        (costs[sidelobe], costs[miss]) = (1.0, PENALTY / level);
        let limits = &rows.limits;
        let matrix = CscMatrix::new_from_triplets(
            limits.len(),
            columns,
            rows.rows.clone(),
            rows.columns.clone(),
            rows.values.clone(),
        );
        let settings = DefaultSettings {
            verbose: false,
            tol_gap_abs: 1e-6,
            tol_gap_rel: 1e-6,
            tol_feas: 1e-7,
            ..DefaultSettings::default()
        };
        let mut solver = DefaultSolver::new(
            &CscMatrix::zeros((columns, columns)),
            &costs,
            &matrix,
            limits,
            &[ZeroConeT(1), NonnegativeConeT(limits.len() - 1)],
            settings,
        )
        .ok()?;
        solver.solve();
        let found = solver.solution;
        if matches!(
            found.status,
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible
        ) || !found.x.iter().all(|value| value.is_finite())
        {
            return None;
        }
        let value = found.obj_val.min(found.obj_val_dual);
        // Until the floor lifts off, many weights tie, and a slack cut tells nothing.
        for (kept, slack) in self
            .cuts
            .iter_mut()
            .zip(&found.s[1..])
            .filter(|_| value > 0.01)
        {
            kept.idle_rounds = if *slack > 1e-3 {
                kept.idle_rounds + 1
            } else {
                0
            };
        }
        self.cuts.retain(|kept| kept.idle_rounds < PATIENCE);
        let floor = matches!(
            found.status,
            SolverStatus::Solved | SolverStatus::AlmostSolved
        )
        .then_some(value * level);
        // Only the first row is an equation. Real weights need not keep to our limit on their size, so that
        // limit may prove nothing.
        let mut multipliers = found.z.clone();
        multipliers[1..]
            .iter_mut()
            .for_each(|multiplier| *multiplier = multiplier.max(0.0));
        limits_on_weights
            .into_iter()
            .for_each(|row| multipliers[row] = 0.0);
        let (dual, residuals) = rows.dual(&costs, &multipliers);
        let missed = |columns: std::ops::Range<usize>| {
            residuals[columns]
                .iter()
                .map(|residual| residual.abs())
                .sum::<f64>()
        };
        // Below that value, neither the sidelobe level, the miss, a turn nor a share is larger than this.
        let largest_other = dual.max(1.0) * duties.len() as f64;
        // An element's term is at most its two unknowns times its largest amplitude.
        let amplitude = |duty: &Duty| {
            duty.model
                .limits
                .iter()
                .map(|own| own.gain_factor().hi())
                .fold(0.0, f64::max)
                * duty.model.design.pattern.largest()
        };
        let term_per_unknown = 2.0 * duties.iter().map(amplitude).fold(0.0, f64::max);
        let bound = DualBound {
            value: level * (dual - largest_other * missed(sidelobe..first_term)),
            per_unknown: level
                * (missed(0..sidelobe) + term_per_unknown * missed(first_term..columns)),
            highest_sidelobe: level * beams[0] * (dual + duties.len() as f64 - 1.0),
            strongest_beam: beams[0] * duties.len() as f64,
        };
        Some(Solution {
            bound,
            weights: unknowns.weights(&found.x),
            sidelobe: found.x[sidelobe] * level,
            floor,
        })
    }
}
