//! From a prepared job to its results, whole or in parts. This is pure: the same job and task
//! always give the same bits.

use std::ops::Range;

use crate::analysis::checkpoint_store::{CheckpointStore, NoCheckpoints, Work};
use crate::analysis::error::JobError;
use crate::analysis::figures::declared::directivity;
use crate::analysis::figures::figure::Inputs;
use crate::analysis::figures::summary::Summary;
use crate::analysis::job::requirement::Requirement;
use crate::analysis::judge::budget::Budget;
use crate::analysis::judge::contributions::Contributions;
use crate::analysis::judge::monte_carlo::outcome::Outcomes;
use crate::analysis::judge::monte_carlo::run::MonteCarlo;
use crate::analysis::judge::monte_carlo::yields;
use crate::analysis::judge::self_check::{self, Checked, SelfCheck};
use crate::analysis::judge::verdict::{Finding, Judge};
use crate::analysis::judge::warnings::beam::{self, Warning};
use crate::analysis::judge::warnings::designed_weights;
use crate::analysis::metrics::group::Part;
use crate::analysis::metrics::metric::Scope;
use crate::analysis::pattern_tables::pictures::Illustrations;
use crate::analysis::pattern_tables::rows::{self, PatternRow, Replayed};
use crate::analysis::prepare::{Prepared, Searched};
use crate::analysis::rework::{self, Reworked};

#[derive(Clone, Debug, PartialEq)]
pub enum Task {
    /// All of a small job.
    Whole,
    /// The patterns at these indices of the scan's grid.
    Patterns(Range<usize>),
    /// The same for one request's worst case.
    Replay(usize, Range<usize>),
    /// What is left of a large job: its conclusion.
    Rest,
}

/// The results that a job has once, and not for each direction.
pub struct Conclusion {
    /// With its statistics.
    pub summary: Summary,
    pub samples: Outcomes,
    /// For each of them, whether it meets all the statistical requirements; empty if there are none.
    pub passes: Vec<bool>,
    pub contributions: Option<Contributions>,
    pub illustrations: Illustrations,
    pub budget: Option<Budget>,
    pub findings: Vec<(Requirement, Finding)>,
    pub rework: Vec<Reworked>,
    pub warnings: Vec<Warning>,
}

/// The results of one task.
#[derive(Default)]
pub struct TaskResults {
    pub points: Vec<PatternRow>,
    pub replays: Vec<Replayed>,
    /// How the job ends, if it does so with this task.
    pub end: Option<Result<Conclusion, JobError>>,
}

pub fn evaluate(
    prepared: &Prepared,
    task: &Task,
    checkpoints: &dyn CheckpointStore,
) -> TaskResults {
    let job = &prepared.job;
    let whole_scan = 0..if job.outputs.patterns {
        job.directions.scan.len()
    } else {
        0
    };
    checkpoints.turn_to(Work::PatternTable);
    let points = match task {
        Task::Whole => rows::points(prepared, whole_scan.clone(), checkpoints),
        Task::Patterns(indices) => rows::points(prepared, indices.clone(), checkpoints),
        Task::Replay(..) | Task::Rest => Ok(Vec::new()),
    };
    let points = match points {
        Ok(points) => points,
        Err(error) => {
            return TaskResults {
                end: Some(Err(error)),
                ..TaskResults::default()
            };
        }
    };
    let replays = match task {
        Task::Whole => rows::replays(prepared, |_| true, whole_scan),
        Task::Replay(wanted, indices) => {
            rows::replays(prepared, |request| request == *wanted, indices.clone())
        }
        Task::Patterns(_) | Task::Rest => Vec::new(),
    };
    TaskResults {
        points,
        replays,
        end: matches!(task, Task::Whole | Task::Rest).then(|| conclude(prepared, checkpoints)),
    }
}

/// Checks that the nominal array and each worst case lie within the job's guarantees.
fn check_witnesses(prepared: &Prepared, searched: &Searched) -> Result<(), JobError> {
    let engine = &prepared.engine;
    self_check::of_figures(engine, &searched.figures)?;
    let check = SelfCheck::new(&prepared.job, engine, &searched.regions, &searched.figures);
    for (case, built) in searched.cases.iter().zip(&prepared.built) {
        self_check::of_level(
            check.allowance,
            Checked::Witness,
            case.bearing,
            case.attained,
            case.bounds,
        )?;
        if case.adapted.is_none() {
            check.of_levels(
                Checked::Witness,
                check
                    .levels
                    .iter()
                    .map(|bounded| built.level(bounded.direction)),
            )?;
        }
    }
    Ok(())
}

/// Statistics and the budget come first, so that requirements can be judged on them.
pub(super) fn conclude(
    prepared: &Prepared,
    checkpoints: &dyn CheckpointStore,
) -> Result<Conclusion, JobError> {
    let Prepared {
        job,
        groups,
        engine,
        ..
    } = prepared;
    let searched = prepared
        .preparation
        .searched
        .as_ref()
        .map_err(JobError::clone)?;
    checkpoints.turn_to(Work::Searches);
    check_witnesses(prepared, searched)?;
    let Searched {
        regions,
        reference,
        figures,
        cases,
    } = searched;

    let directions: Vec<_> = cases.iter().map(|case| case.direction).collect();
    let inputs = Inputs {
        job,
        engine,
        regions,
        reference,
        scope: Scope::Own,
        wider: None,
        taper_gap: None,
        progress: checkpoints,
    };
    let trial = MonteCarlo {
        inputs,
        figures,
        groups,
        directions: &directions,
        drawn: &prepared.drawn,
    };
    let mut figures = figures.clone();
    let mut samples = Outcomes::default();
    if let Some(sampling) = job.questions.monte_carlo {
        // A resumed engine lacks its power matrix. Work that out now, or all threads would start on it at once.
        if groups.has(directivity::GROUP, Part::Bounds) {
            engine.receiver().power_matrix();
        }
        checkpoints.turn_to(Work::RandomArrays);
        samples = trial.outcomes(sampling, 0)?;
        yields::count(job, &mut figures, groups, sampling, &samples);
    }
    let find_budget = || {
        checkpoints.turn_to(Work::Budget);
        Budget::find(inputs)
    };
    let budget = (!job.questions.budget.is_empty())
        .then(find_budget)
        .transpose()?;
    checkpoints.turn_to(Work::Searches);
    let judge = Judge {
        inputs,
        figures: &figures,
        outcomes: &samples,
    };
    let judged = |&requirement: &Requirement| match (requirement, budget) {
        (Requirement::BudgetScale { allowed }, Some(budget)) => (
            requirement,
            budget.judge(allowed, requirement.basis(&job.questions.requirements)),
        ),
        _ => (requirement, judge.finding(requirement)),
    };
    let findings: Vec<_> = job.questions.requirements.iter().map(judged).collect();
    let in_wider_scan = || {
        beam::of_beam(
            job,
            engine,
            job.directions
                .wider_scan()
                .filter(|scan| !scan.is_about_x)?,
            regions.wider.as_ref()?,
            figures.wider.as_ref()?,
        )
    };
    // Adapted weights and focal spots need not have the shape of a beam in angle.
    let in_scan = || {
        beam::of_beam(
            job,
            engine,
            &job.directions.scan,
            &regions.lobes,
            &figures.summary,
        )
        .or_else(in_wider_scan)
    };
    let warning = (!job.questions.adapts() && job.directions.scan.plane.is_none())
        .then(in_scan)
        .flatten();
    let designed = prepared.preparation.designed.as_ref();
    let of_weights = designed.map(|designed| {
        designed_weights::of_weights(job, designed, engine.nominal(), &regions.lobes)
    });
    let worst = figures.summary.worst;
    let has_contributions =
        job.outputs.contributions && (worst.is_some() || job.questions.scene.is_some());
    Ok(Conclusion {
        summary: figures.summary.clone(),
        passes: yields::passes(job, &samples),
        samples,
        contributions: has_contributions.then(|| {
            checkpoints.stage("contributions");
            Contributions::new(job, engine, &regions.lobes, worst)
        }),
        illustrations: Illustrations::new(prepared),
        budget,
        rework: rework::of_unit(prepared, &findings, checkpoints, &|again| {
            Some(conclude(again, &NoCheckpoints).ok()?.findings)
        }),
        findings,
        warnings: warning
            .into_iter()
            .chain(of_weights.into_iter().flatten())
            .collect(),
    })
}
