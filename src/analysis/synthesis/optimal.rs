//! The weights with the lowest guaranteed PSLL, by cutting planes.
//!
//! 1. Measure trial weights, first the best ordinary window. Their *cost* is their worst sidelobe over their weakest
//!    beam, plus a penalty for missing a mask. Keep the best weights, and every cutting plane.
//! 2. Solve the programme. Its value is a lower bound under every cost.
//! 3. The programme's weights are erratic while it has few cutting planes. So try the weights nearest to the best ones
//!    that the planes expect to be much better, and weights between the best and the programme's.
//!
//! It ends when the certified cost is near the lower bound, or the gap stops closing. The best weights are returned either
//! way, and their gap wherever [`super::lower_bound`] can prove it.

use super::designed::{Designed, Shortfall};

use super::linear_programme::{Guess, LinearProgramme, PENALTY, Solution};
use super::lower_bound::{self, DualBound};
use super::scenario::{Evaluation, Scenario};
use super::variables::Variables;
use super::windows;
use crate::analysis::Job;
use crate::analysis::checkpoint_store::CheckpointStore;
use crate::analysis::error::JobError;
use crate::analysis::search::peak_search::sample_grid::SampleGrid;
use crate::array::Vector;
use crate::engine::DISTORTION_TOLERANCE;
use crate::math::{Complex, Decibels, Radians};

/// How far each round's trials go from the best weights toward the programme's.
const SHARES: [f64; 2] = [0.6, 0.25];
const MOST_ROUNDS: usize = 200;
/// Rounds in which the gap must narrow by a twentieth.
const PATIENCE: usize = 15;
/// About as many as a search takes, for the progress bar.
const USUAL_ROUNDS: usize = 25;
/// The gap that a search aims at, and the one past which it warns.
const GAP: Decibels = Decibels(0.015);
const WIDEST_GAP: Decibels = Decibels(0.05);
/// Masks are aimed at from this far inside, so that the certified search agrees that they are met.
const TIGHTENING: Decibels = Decibels(-0.01);
/// The zones after this one are the masks.
const SIDELOBE_ZONE: usize = 0;
/// Lower sidelobes are lost in the solver's tolerance.
const SIDELOBE_FLOOR: f64 = 1e-7;
/// The last lower bound is also sought this far from the beam's phase, in radians.
const ASKEW: [f64; 4] = [-0.05, -0.02, 0.02, 0.05];

/// Scaled so that the weakest beam is 1.
struct Best {
    weights: Vec<Complex>,
    beams: Vec<f64>,
    /// The highest of any scenario, over that scenario's beam.
    sidelobe: f64,
    cost: f64,
}

struct CuttingPlaneSearch<'a> {
    scenarios: Vec<Scenario<'a>>,
    sample_grids: Vec<Vec<SampleGrid<'a>>>,
    /// By scenario and zone, where a certified search has found more than the sample grid.
    suspects: Vec<Vec<Vec<Vector>>>,
    variables: Variables,
    programme: LinearProgramme,
    best: Option<Best>,
    lower_bound: f64,
    /// The sidelobes' part of the lower bound. Lower lobes need no cutting plane.
    sidelobe_lower_bound: f64,
    /// What the solver has proven of the lower bound.
    bound: Option<DualBound>,
}

impl CuttingPlaneSearch<'_> {
    fn gap(&self) -> Decibels {
        Decibels::of(
            self.best
                .as_ref()
                .map_or(f64::MAX, |best| best.cost.max(SIDELOBE_FLOOR))
                / self.lower_bound.max(SIDELOBE_FLOOR),
        )
    }

    fn attempt(&mut self, weights: &[Complex]) {
        if weights.iter().all(|weight| weight.norm() < 1e-100) {
            return;
        }
        let measure = |((scenario, sample_grids), suspects): (
            (&Scenario, &Vec<SampleGrid>),
            &Vec<Vec<Vector>>,
        )| {
            scenario.measure(
                weights,
                sample_grids,
                suspects,
                0.99 * self.sidelobe_lower_bound,
            )
        };
        let measured: Vec<Evaluation> = self
            .scenarios
            .iter()
            .zip(&self.sample_grids)
            .zip(&self.suspects)
            .map(measure)
            .collect();
        let beam = measured.iter().map(|own| own.beam).fold(f64::MAX, f64::min);
        let sidelobe = measured
            .iter()
            .map(|own| own.highest[SIDELOBE_ZONE] / own.beam)
            .fold(0.0, f64::max);
        // Half the tightening is enough here, so that the cost can meet the lower bound.
        let misses = measured.iter().flat_map(|own| {
            own.highest[1..]
                .iter()
                .map(|score| (score - own.nominal_beam * (TIGHTENING * 0.5).amplitude()) / own.beam)
        });
        let cost = sidelobe + PENALTY * misses.fold(0.0, f64::max);
        if beam > 0.0 && self.best.as_ref().is_none_or(|best| cost < best.cost) {
            self.best = Some(Best {
                weights: weights.iter().map(|weight| weight / beam).collect(),
                beams: measured.iter().map(|own| own.beam / beam).collect(),
                sidelobe,
                cost,
            });
            // Complex weights have a free common phase, so the first scenario's phase is held.
            self.scenarios
                .iter_mut()
                .zip(&measured)
                .skip(usize::from(self.variables.is_complex))
                .for_each(|(scenario, own)| scenario.phase = own.phase);
        }
        measured
            .into_iter()
            .enumerate()
            .for_each(|(scenario, own)| self.programme.add(scenario, own.planes));
    }

    fn solve(&mut self, tightening: Decibels, wants_trial: bool) -> Option<Solution> {
        let level = self
            .best
            .as_ref()
            .map_or(1.0, |best| best.sidelobe.clamp(10.0 * SIDELOBE_FLOOR, 1.0));
        let near = self.best.as_ref().map_or(&[][..], |best| &best.weights);
        self.programme.solve(
            &self.scenarios,
            &self.variables,
            Guess {
                level,
                cost: self.best.as_ref().map_or(0.0, |best| best.cost),
                wants_trial,
                weights: near,
                beams: &self
                    .best
                    .as_ref()
                    .map_or(vec![1.0; self.scenarios.len()], |best| best.beams.clone()),
            },
            tightening.amplitude(),
        )
    }

    /// The lower bound for the masks as they were asked, with every beam held along a phase turned by this much.
    fn bound_turned(&mut self, turn: Radians) -> Option<DualBound> {
        self.scenarios
            .iter_mut()
            .for_each(|scenario| scenario.phase *= turn.phasor());
        let solution = self.solve(Decibels(0.0), false);
        self.scenarios
            .iter_mut()
            .for_each(|scenario| scenario.phase /= turn.phasor());
        Some(solution?.bound)
    }

    /// No weights cost less than this; none if that cannot be shown.
    fn proven_lower_bound(&mut self, has_masks: bool) -> Option<f64> {
        let mut bounds = vec![if has_masks {
            self.bound_turned(Radians(0.0))
        } else {
            self.bound
        }?];
        // Other amplitudes may do better along another phase, which the programme sees only to first order.
        if !self.variables.is_complex && !self.variables.is_paired {
            for turn in ASKEW {
                bounds.push(self.bound_turned(Radians(turn))?);
            }
        }
        let directions = self.scenarios[0].among_sidelobes(&self.sample_grids[0][0]);
        let largest = lower_bound::largest_variable(
            &self.scenarios[0],
            &self.variables,
            &directions,
            &bounds,
        )?;
        let lower_bounds = bounds
            .iter()
            .map(|bound| bound.value - bound.per_variable * largest);
        lower_bounds
            .reduce(f64::min)
            .filter(|lower_bound| *lower_bound > 0.0)
    }

    /// False if the programme has no solution.
    fn round(&mut self) -> bool {
        let Some(solution) = self.solve(TIGHTENING, true) else {
            return false;
        };
        if let Some(lower_bound) = solution.lower_bound {
            (self.lower_bound, self.sidelobe_lower_bound) = (lower_bound, solution.sidelobe);
            self.bound = Some(solution.bound);
        }
        if let Some(nearest) = &solution.nearest {
            self.attempt(nearest);
        }
        // A round has two trials, and the nearest weights take the place of the shorter step.
        let shares = if solution.nearest.is_some() {
            &SHARES[..1]
        } else {
            &SHARES[..]
        };
        for &share in shares {
            let best = self
                .best
                .as_ref()
                .map_or(&solution.weights, |best| &best.weights);
            let between: Vec<Complex> = best
                .iter()
                .zip(&solution.weights)
                .map(|(best, proposed)| best * (1.0 - share) + proposed * share)
                .collect();
            self.attempt(&between);
        }
        true
    }

    /// Whether the certified search agrees with the sample grids. If not, its directions join the search.
    fn is_confirmed(&mut self) -> bool {
        let Some(best) = self.best.take() else {
            return false;
        };
        let mut agrees = true;
        for (scenario, suspects) in self.scenarios.iter().zip(&mut self.suspects) {
            // With distortions, each of the two searches and the bound on the beam is only so close.
            let scatter = DISTORTION_TOLERANCE * (3.0 * scenario.distorted_sides() as f64);
            for (zone, top) in scenario
                .certify(&best.weights, false)
                .into_iter()
                .enumerate()
            {
                let allowed = if zone == SIDELOBE_ZONE {
                    best.sidelobe.max(SIDELOBE_FLOOR) * GAP.amplitude() * scatter.amplitude()
                } else {
                    1.0 + (best.cost - best.sidelobe) / PENALTY * 1.01
                };
                if let Some(top) = top.filter(|top| top.score > allowed) {
                    suspects[zone].push(top.direction);
                    agrees = false;
                }
            }
        }
        if agrees {
            self.best = Some(best);
        } else {
            self.attempt(&best.weights);
        }
        agrees
    }

    fn run(&mut self, on_round: impl Fn(usize)) {
        let mut last_progress = (0, f64::MAX);
        for round in 0..MOST_ROUNDS {
            on_round(round);

            if !self.round()
                || round > last_progress.0 + PATIENCE
                || (self.gap() < GAP && self.is_confirmed())
            {
                return;
            }

            if self.gap().0 < 0.95 * last_progress.1 || self.lower_bound < SIDELOBE_FLOOR {
                last_progress = (round, self.gap().0);
            }
        }
    }
}

/// Weights that bring the terms toward one phase at the first scenario.
fn matched(scenario: &Scenario, variables: &Variables) -> Vec<Complex> {
    let row = variables.row(scenario.nominal.iter().map(|part| part / scenario.phase));
    variables.weights(&row)
}

/// The best weights that one search found, as the certified search judges them.
struct CandidateWeights {
    weights: Vec<Complex>,
    /// The worst sidelobe over the weakest beam, with the phases rounded to the study's bits, and before that.
    worst: f64,
    unrounded: f64,
    /// The number of a mask that they miss.
    missed: Option<usize>,
    lower_bound: Option<f64>,
    has_closed: bool,
}

pub fn design(
    job: &Job,
    jobs: &[Job],
    is_complex: bool,
    checkpoints: &dyn CheckpointStore,
) -> Result<Designed, JobError> {
    // Complex weights start from the best amplitudes. Those may still win, since amplitudes are designed with the phases
    // already rounded to the study's bits, and complex weights before that.
    let amplitudes = is_complex
        .then(|| search(job, jobs, false, None, checkpoints).ok())
        .flatten();
    let mut best = search(
        job,
        jobs,
        is_complex,
        amplitudes.as_ref().map(|found| &found.weights[..]),
        checkpoints,
    )?;
    let is_rounded = is_complex
        && jobs
            .iter()
            .chain([job])
            .any(|job| job.receiver().rounds_phases());
    if let Some(CandidateWeights {
        weights,
        worst,
        missed,
        ..
    }) = amplitudes
        && (missed.is_some(), worst) < (best.missed.is_some(), best.worst)
    {
        best = CandidateWeights {
            weights,
            worst,
            missed,
            ..best
        };
    }
    let lower_bound = best
        .lower_bound
        .filter(|_| best.missed.is_none() && best.worst.is_finite());
    let shortfall = match (best.missed, lower_bound) {
        (Some(mask), _) => Some(Shortfall::Mask(mask)),
        // Sidelobes that are lost in the solver's tolerance need no warning that lower ones might exist.
        (None, None) if job.system.receiver().tolerances.is_distorted() => {
            (!best.has_closed).then_some(Shortfall::StoppedEarly)
        }
        (None, None) => (best.worst > 10.0 * SIDELOBE_FLOOR).then_some(Shortfall::UnprovenGap),
        (None, Some(lower_bound)) => {
            let is_wide =
                !best.has_closed || Decibels::of(best.unrounded / lower_bound) > WIDEST_GAP * 10.0;
            is_wide.then_some(Shortfall::StoppedEarly)
        }
    };
    Ok(Designed {
        gap: lower_bound.map(|lower_bound| Decibels::of((best.worst / lower_bound).max(1.0))),
        rounding_cost: is_rounded.then(|| Decibels::of(best.worst / best.unrounded)),
        weights: best.weights,
        has_chosen_gain: false,
        shortfall,
    })
}

/// `known` are good weights to start from. Without them the search starts from the best window.
fn search(
    job: &Job,
    jobs: &[Job],
    is_complex: bool,
    known: Option<&[Complex]>,
    checkpoints: &dyn CheckpointStore,
) -> Result<CandidateWeights, JobError> {
    let scenarios = || {
        jobs.iter()
            .map(|job| Scenario::new(job, is_complex))
            .collect::<Result<Vec<Scenario>, JobError>>()
    };
    // The sample grids borrow the zones of these, while the search turns the phases of its own.
    let fixed = scenarios()?;
    let mut search = CuttingPlaneSearch {
        scenarios: scenarios()?,
        sample_grids: fixed
            .iter()
            .map(|scenario| {
                scenario
                    .zones
                    .iter()
                    .map(|zone| zone.sample_grid(&scenario.pattern))
                    .collect()
            })
            .collect(),
        suspects: fixed
            .iter()
            .map(|scenario| vec![Vec::new(); scenario.zones.len()])
            .collect(),
        variables: Variables::new(jobs, is_complex),
        programme: LinearProgramme::default(),
        best: None,
        lower_bound: 0.0,
        sidelobe_lower_bound: 0.0,
        bound: None,
    };
    let start = matched(&fixed[0], &search.variables);
    search.attempt(&start);
    checkpoints.stage("optimal taper, choosing a window to start from");
    let window = || {
        windows::best(
            &fixed[0],
            &search.variables,
            &fixed[0].among_sidelobes(&search.sample_grids[0][0]),
        )
    };
    if let Some(weights) = known.map(<[Complex]>::to_vec).or_else(window) {
        search.attempt(&weights);
    }
    search.run(|round| {
        checkpoints.stage(&format!("optimal taper, round {}", round + 1));
        checkpoints.advance(
            f64::from(round < USUAL_ROUNDS) * job.seconds_to_design(jobs.len())
                / USUAL_ROUNDS as f64,
        )
    });
    let has_closed = search.gap() < WIDEST_GAP;
    // The programme holds the beam along one phase, which a distortion can turn at no cost in level.
    let lower_bound = if jobs
        .iter()
        .any(|job| job.system.receiver().tolerances.is_distorted())
    {
        None
    } else {
        search.proven_lower_bound(jobs.iter().any(|job| !job.questions.masks.is_empty()))
    };
    let best = search.best.ok_or(JobError::NoGuarantee)?;
    let certified: Vec<_> = search
        .scenarios
        .iter()
        .map(|scenario| scenario.certify(&best.weights, true))
        .collect();
    let worst = certified
        .iter()
        .filter_map(|zones| Some(zones[0]?.score))
        .fold(SIDELOBE_FLOOR, f64::max);
    let missed = certified.iter().zip(jobs).find_map(|(zones, job)| {
        let index = zones[1..]
            .iter()
            .position(|top| top.is_some_and(|top| top.score > 1.0))?;
        Some(job.questions.masks[index].number)
    });
    Ok(CandidateWeights {
        unrounded: best.sidelobe.max(SIDELOBE_FLOOR),
        weights: best.weights,
        worst,
        missed,
        lower_bound,
        has_closed,
    })
}
