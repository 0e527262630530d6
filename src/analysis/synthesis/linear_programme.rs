//! The linear programme over the cutting planes so far, solved by Clarabel.
//!
//! It minimises the sidelobe level, plus a penalty on missing the masks, for a beam of at least 1. Every cutting plane
//! holds for all weights, so its value is a lower bound under every taper.
//!
//! Several scenarios each count their sidelobes from their own beam. That ratio is taken to first order about the
//! best weights (Dinkelbach's method): each beam is a variable share of its size there, and the shares average 1.
//!
//! Complex weights can turn the beam to the phase that it is held along. Amplitudes cannot, so there a small
//! turn of that phase is a variable too, to first order about the best weights.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};

use super::lower_bound::DualBound;
use super::scenario::{CuttingPlane, Limited, Scenario, dot};
use super::variables::Variables;
use crate::math::{Complex, Radians};

/// Missing a mask by 1 % costs as much as this share of the beam in sidelobes, which no sidelobe is worth.
pub const PENALTY: f64 = 30.0;
/// No part of a weight passes this many times a uniform one. Only arrays without errors come near it.
const LARGEST: f64 = 1e5;
/// In radians, the most that a beam's phase turns in one round.
const TURN: f64 = 0.05;
/// A cutting plane is dropped once it has been slack for this many rounds.
const PATIENCE: u32 = 3;

struct KeptPlane {
    scenario: usize,
    plane: CuttingPlane,
    idle_rounds: u32,
}

#[derive(Default)]
pub struct LinearProgramme {
    planes: Vec<KeptPlane>,
}

/// About the answer.
pub struct Guess<'a> {
    pub level: f64,
    pub weights: &'a [Complex],
    /// The weakest beam of each scenario.
    pub beams: &'a [f64],
}

pub struct Solution {
    pub weights: Vec<Complex>,
    /// None if the solver did not converge, when the weights are only a guess.
    pub lower_bound: Option<f64>,
    /// The sidelobes' part of it.
    pub sidelobe: f64,
    /// The same lower bound, as far as the multipliers prove it.
    pub bound: DualBound,
}

/// Constraints of `A x ≤ b`.
#[derive(Default)]
struct Constraints {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
    limits: Vec<f64>,
}

impl Constraints {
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

    /// Holds the beam at `size` times the variable `share` under each element's own errors at once, which would take many cutting planes. Each element
    /// gets a variable, from `first` on, below its term at every corner of its sector.
    fn hold_beam(
        &mut self,
        scenario: &Scenario,
        variables: &Variables,
        first: usize,
        (share, size): (usize, f64),
    ) {
        let design = &scenario.model.design;
        for (index, own) in variables.of_element.iter().enumerate() {
            let sector = scenario.model.sector(index, scenario.aim, None);
            for amplitude in sector.amplitude.ends() {
                for side in [-sector.half, sector.half] {
                    let corner = Radians::phasor(sector.mid + side) * amplitude / scenario.phase;
                    let parts = own
                        .iter()
                        .flat_map(|own| [(*own, -corner.re), (own + 1, corner.im)]);
                    self.add(parts.chain([(first + index, 1.0)]), 0.0);
                }
            }
        }
        self.add(
            (0..design.len())
                .map(|index| (first + index, -variables.unit()))
                .chain([(share, size)]),
            0.0,
        );
    }
}

impl LinearProgramme {
    pub fn add(&mut self, scenario: usize, planes: Vec<CuttingPlane>) {
        self.planes
            .extend(planes.into_iter().map(|plane| KeptPlane {
                scenario,
                plane,
                idle_rounds: 0,
            }));
    }

    /// The masks are tightened by the factor `tightening`.
    pub fn solve(
        &mut self,
        scenarios: &[Scenario],
        variables: &Variables,
        Guess {
            level,
            weights,
            beams,
        }: Guess,
        tightening: f64,
    ) -> Option<Solution> {
        let [sidelobe, miss] = [variables.count, variables.count + 1];
        let turns = miss + 1;
        let shares = turns + scenarios.len();
        let mut columns = shares + scenarios.len();
        let mut rows = Constraints::default();
        // The one equation comes first.
        rows.add(
            (shares..columns).map(|share| (share, 1.0)),
            scenarios.len() as f64,
        );
        for KeptPlane {
            scenario, plane, ..
        } in &self.planes
        {
            let (turn, share, beam) = (turns + scenario, shares + scenario, beams[*scenario]);
            let scenario = &scenarios[*scenario];
            let parts = plane.coefficients.iter();
            let (row, others, limit) = match plane.limited {
                Limited::Sidelobe => (
                    variables.row(parts.map(|part| part / (level * beam))),
                    [(sidelobe, -1.0), (share, -1.0)],
                    -1.0,
                ),
                Limited::Mask => {
                    let over = parts.zip(&scenario.nominal).map(|(part, nominal)| {
                        (part - nominal / scenario.phase * tightening) / beam
                    });
                    (variables.row(over), [(miss, -1.0), (share, 0.0)], 0.0)
                }
                Limited::Beam => {
                    let askew = TURN
                        * f64::from(!variables.is_complex)
                        * (dot(&plane.coefficients, weights) / scenario.phase).im;
                    (
                        variables.row(parts.map(|part| -part / scenario.phase)),
                        [(turn, -askew), (share, beam)],
                        0.0,
                    )
                }
            };
            rows.add(row.into_iter().enumerate().chain(others), limit);
        }
        let mut limits_on_weights = Vec::new();
        for column in 0..columns {
            if column < variables.count && variables.is_complex {
                limits_on_weights.extend([rows.limits.len(), rows.limits.len() + 1]);
            }
            let size = match column {
                _ if column >= shares => None,
                _ if column >= turns => Some(1.0),
                _ if column < variables.count && variables.is_complex => Some(LARGEST),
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
        for (index, scenario) in scenarios
            .iter()
            .enumerate()
            .filter(|scenario| variables.is_complex && !scenario.1.model.has_modules())
        {
            rows.hold_beam(scenario, variables, columns, (shares + index, beams[index]));
            columns += variables.of_element.len();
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
        // Until the lower bound lifts off, many weights tie, and a slack cutting plane tells nothing.
        for (kept, slack) in self
            .planes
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
        self.planes.retain(|kept| kept.idle_rounds < PATIENCE);
        let lower_bound = matches!(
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
        let largest_other = dual.max(1.0) * scenarios.len() as f64;
        // An element's term is at most its two variables times its largest amplitude.
        let amplitude = |scenario: &Scenario| {
            scenario
                .model
                .limits
                .iter()
                .map(|own| own.gain_factor().hi())
                .fold(0.0, f64::max)
                * scenario.model.design.pattern.largest()
        };
        let term_per_variable = 2.0 * scenarios.iter().map(amplitude).fold(0.0, f64::max);
        let bound = DualBound {
            value: level * (dual - largest_other * missed(sidelobe..first_term)),
            per_variable: level
                * (missed(0..sidelobe) + term_per_variable * missed(first_term..columns)),
            highest_sidelobe: level * beams[0] * (dual + scenarios.len() as f64 - 1.0),
            strongest_beam: beams[0] * scenarios.len() as f64,
        };
        Some(Solution {
            bound,
            weights: variables.weights(&found.x),
            sidelobe: found.x[sidelobe] * level,
            lower_bound,
        })
    }
}
