//! The linear programme over the cutting planes so far (Kelley's method, <https://doi.org/10.1137/0108053>), solved
//! by Clarabel.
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
    DefaultSettings, DefaultSolution, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus,
    ZeroConeT,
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
/// Trial weights aim at the lower bound plus this share of the gap. The value is that of the level method of Lemaréchal,
/// Nemirovskii and Nesterov, <https://doi.org/10.1007/BF01585555>.
const LEVEL_SHARE: f64 = 0.3;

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
    /// That level, with the penalty for the masks.
    pub cost: f64,
    /// Whether [`Solution::nearest`] is wanted.
    pub wants_trial: bool,
    pub weights: &'a [Complex],
    /// The weakest beam of each scenario.
    pub beams: &'a [f64],
}

pub struct Solution {
    pub weights: Vec<Complex>,
    /// The nearest to the guess's weights that the planes expect to be a good deal better.
    pub nearest: Option<Vec<Complex>>,
    /// None if the solver did not converge, when the weights are only a guess.
    pub lower_bound: Option<f64>,
    /// The sidelobes' part of it.
    pub sidelobe: f64,
    /// The same lower bound, as far as the multipliers prove it.
    pub bound: DualBound,
}

/// Constraints of `A x ≤ b`.
#[derive(Clone, Default)]
struct Constraints {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
    limits: Vec<f64>,
}

/// Where each kind of variable starts. The weights come first.
#[derive(Clone, Copy)]
struct ProgrammeColumns {
    sidelobe: usize,
    /// By how much the masks are missed.
    miss: usize,
    /// One turn of the beam's phase for each scenario, and then one share of the beam for each.
    turns: usize,
    shares: usize,
    /// The variables of [`Constraints::hold_beam`].
    terms: usize,
}

impl ProgrammeColumns {
    fn new(variables: &Variables, scenarios: usize) -> Self {
        let turns = variables.count + 2;
        Self {
            sidelobe: variables.count,
            miss: variables.count + 1,
            turns,
            shares: turns + scenarios,
            terms: turns + 2 * scenarios,
        }
    }
}

#[derive(Clone, Copy)]
struct ProgrammeInputs<'a> {
    scenarios: &'a [Scenario<'a>],
    variables: &'a Variables,
    guess: &'a Guess<'a>,
    columns: ProgrammeColumns,
    tightening: f64,
}

impl Constraints {
    /// Keeps turns and complex weights within their sizes, and all else positive. Returns the rows of the weights' sizes.
    fn limit_variables(&mut self, problem: &ProgrammeInputs) -> Vec<usize> {
        let mut limits_on_weights = Vec::new();
        for column in 0..problem.columns.terms {
            let is_complex_weight =
                column < problem.variables.count && problem.variables.is_complex;
            let is_turn = (problem.columns.turns..problem.columns.shares).contains(&column);
            if !is_complex_weight && !is_turn {
                self.add([(column, -1.0)], 0.0);
                continue;
            }
            let size = if is_turn { 1.0 } else { LARGEST };
            for sign in [-1.0, 1.0] {
                limits_on_weights.extend(is_complex_weight.then_some(self.limits.len()));
                self.add([(column, sign / size)], 1.0);
            }
        }
        limits_on_weights
    }

    /// The point whose first variables are nearest to `centre`, among those that cost at most `target`.
    fn nearest(&self, costs: &[f64], target: f64, centre: &[f64]) -> Option<DefaultSolution<f64>> {
        let mut rows = self.clone();
        rows.add(costs.iter().copied().enumerate(), target);
        // Half the squared distance is `x²/2 - centre·x` and a constant.
        let mut linear = vec![0.0; costs.len()];
        linear
            .iter_mut()
            .zip(centre)
            .for_each(|(cost, centre)| *cost = -centre);
        rows.minimise(&linear, centre.len())
    }

    /// Minimises `costs·x` plus half the squares of the first `squared` variables. None if the constraints cannot be met, or
    /// the solver broke down.
    fn minimise(&self, costs: &[f64], squared: usize) -> Option<DefaultSolution<f64>> {
        let (height, width) = (self.limits.len(), costs.len());
        let matrix = CscMatrix::new_from_triplets(
            height,
            width,
            self.rows.clone(),
            self.columns.clone(),
            self.values.clone(),
        );
        let settings = DefaultSettings {
            verbose: false,
            tol_gap_abs: 1e-6,
            tol_gap_rel: 1e-6,
            tol_feas: 1e-7,
            ..DefaultSettings::default()
        };
        let cones = [ZeroConeT(1), NonnegativeConeT(height - 1)];
        let mut solver = DefaultSolver::new(
            &CscMatrix::new_from_triplets(
                width,
                width,
                Vec::from_iter(0..squared),
                Vec::from_iter(0..squared),
                vec![1.0; squared],
            ),
            costs,
            &matrix,
            &self.limits,
            &cones,
            settings,
        )
        .ok()?;
        solver.solve();
        let found = solver.solution;
        let is_infeasible = matches!(
            found.status,
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible
        );
        (!is_infeasible && found.x.iter().all(|value| value.is_finite())).then_some(found)
    }

    /// The lower bound that weak duality gives for these multipliers, less what their residuals could cost.
    fn proven_bound(
        &self,
        problem: &ProgrammeInputs,
        costs: &[f64],
        multipliers: &[f64],
    ) -> DualBound {
        let ProgrammeInputs {
            scenarios,
            guess,
            columns,
            ..
        } = *problem;
        let count = scenarios.len() as f64;
        let (dual, residuals) = self.dual(costs, multipliers);
        let missed = |columns: std::ops::Range<usize>| {
            residuals[columns]
                .iter()
                .map(|residual| residual.abs())
                .sum::<f64>()
        };
        // Below that value, neither the sidelobe level, the miss, a turn nor a share is larger than this.
        let largest_other = dual.max(1.0) * count;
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
        DualBound {
            value: guess.level * (dual - largest_other * missed(columns.sidelobe..columns.terms)),
            per_variable: guess.level
                * (missed(0..columns.sidelobe)
                    + term_per_variable * missed(columns.terms..costs.len())),
            highest_sidelobe: guess.level * guess.beams[0] * (dual + count - 1.0),
            strongest_beam: guess.beams[0] * count,
        }
    }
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

    /// One row for each cutting plane, in their order.
    fn add_planes(&self, rows: &mut Constraints, problem: &ProgrammeInputs) {
        let ProgrammeInputs {
            scenarios,
            variables,
            guess,
            columns,
            tightening,
        } = *problem;
        for KeptPlane {
            scenario, plane, ..
        } in &self.planes
        {
            let (turn, share, beam) = (
                columns.turns + scenario,
                columns.shares + scenario,
                guess.beams[*scenario],
            );
            let scenario = &scenarios[*scenario];
            let parts = plane.coefficients.iter();
            let (row, others, limit) = match plane.limited {
                Limited::Sidelobe => (
                    variables.row(parts.map(|part| part / (guess.level * beam))),
                    [(columns.sidelobe, -1.0), (share, -1.0)],
                    -1.0,
                ),
                Limited::Mask => {
                    let over = parts.zip(&scenario.nominal).map(|(part, nominal)| {
                        (part - nominal / scenario.phase * tightening) / beam
                    });
                    (
                        variables.row(over),
                        [(columns.miss, -1.0), (share, 0.0)],
                        0.0,
                    )
                }
                Limited::Beam => {
                    let askew = TURN
                        * f64::from(!variables.is_complex)
                        * (dot(&plane.coefficients, guess.weights) / scenario.phase).im;
                    (
                        variables.row(parts.map(|part| -part / scenario.phase)),
                        [(turn, -askew), (share, beam)],
                        0.0,
                    )
                }
            };
            rows.add(row.into_iter().enumerate().chain(others), limit);
        }
    }

    /// Drops the cutting planes that have had slack for [`PATIENCE`] rounds.
    fn drop_idle_planes(&mut self, slacks: &[f64]) {
        for (kept, slack) in self.planes.iter_mut().zip(slacks) {
            kept.idle_rounds = if *slack > 1e-3 {
                kept.idle_rounds + 1
            } else {
                0
            };
        }
        self.planes.retain(|kept| kept.idle_rounds < PATIENCE);
    }

    /// The masks are tightened by the factor `tightening`. None if no weights hold the beam.
    pub fn solve(
        &mut self,
        scenarios: &[Scenario],
        variables: &Variables,
        guess: Guess,
        tightening: f64,
    ) -> Option<Solution> {
        let columns = ProgrammeColumns::new(variables, scenarios.len());
        let problem = ProgrammeInputs {
            scenarios,
            variables,
            guess: &guess,
            columns,
            tightening,
        };

        // The one equation comes first, then the cutting planes, and then each variable's own limits.
        let mut rows = Constraints::default();
        rows.add(
            (columns.shares..columns.terms).map(|share| (share, 1.0)),
            scenarios.len() as f64,
        );
        self.add_planes(&mut rows, &problem);
        let limits_on_weights = rows.limit_variables(&problem);

        // Complex weights hold the beam through one more variable for each element.
        let mut width = columns.terms;
        for (index, scenario) in scenarios.iter().enumerate() {
            if variables.is_complex
                && !scenario.model.has_modules()
                && !scenario.model.tolerances.is_distorted()
            {
                rows.hold_beam(
                    scenario,
                    variables,
                    width,
                    (columns.shares + index, guess.beams[index]),
                );
                width += variables.of_element.len();
            }
        }

        let mut costs = vec![0.0; width];
        costs[columns.sidelobe] = 1.0;
        costs[columns.miss] = PENALTY / guess.level;
        let found = rows.minimise(&costs, 0)?;
        let value = found.obj_val.min(found.obj_val_dual);

        // The programme's own weights are erratic, since the planes say little far from where they were made. So seek the
        // weights nearest to the best ones whose cost is some of the way down to the lower bound.
        let target = value + LEVEL_SHARE * (guess.cost / guess.level - value);
        let nearest = (guess.wants_trial && target > value)
            .then(|| rows.nearest(&costs, target, &variables.values(guess.weights)))
            .flatten();

        // Until the lower bound lifts off, many weights tie, and a slack cutting plane tells nothing.
        if value > 0.01 {
            let other = nearest.as_ref().unwrap_or(&found);
            self.drop_idle_planes(&Vec::from_iter(
                found.s[1..]
                    .iter()
                    .zip(&other.s[1..])
                    .map(|(a, b)| a.min(*b)),
            ));
        }

        // Only the first row is an equation. Real weights need not keep to our limit on their size, so that
        // limit may prove nothing.
        let mut multipliers = found.z;
        for multiplier in &mut multipliers[1..] {
            *multiplier = multiplier.max(0.0);
        }
        for row in limits_on_weights {
            multipliers[row] = 0.0;
        }
        let is_solved = matches!(
            found.status,
            SolverStatus::Solved | SolverStatus::AlmostSolved
        );
        Some(Solution {
            bound: rows.proven_bound(&problem, &costs, &multipliers),
            weights: variables.weights(&found.x),
            nearest: nearest.map(|nearest| variables.weights(&nearest.x)),
            sidelobe: found.x[columns.sidelobe] * guess.level,
            lower_bound: is_solved.then_some(value * guess.level),
        })
    }
}
