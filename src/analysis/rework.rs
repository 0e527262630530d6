//! Which channel of a failing unit to rework. The job is judged again for each channel, with that channel alone put right.

use crate::analysis::checkpoint_store::Work;
use crate::analysis::checkpoint_store::{CheckpointStore, NoCheckpoints};

use crate::analysis::job::questions::Questions;
use crate::analysis::job::requirement::Requirement;
use crate::analysis::job::{Job, Outputs};
use crate::analysis::judge::verdict::Finding;
use crate::analysis::prepare::Prepared;
use crate::array::channel_set::ChannelSet;
use crate::array::hardware::SystemSpec;
use crate::array::offsets::Offset;
use crate::math::parallel;

pub struct Reworked {
    pub set: ChannelSet,
    /// The element, or the receiver of a pair.
    pub element: usize,
    /// That of a pair.
    pub transmitter: Option<usize>,
    /// As measured, at the study's own frequency.
    pub offset: Offset,
    /// Empty if the unit would have no beam.
    pub findings: Vec<(Requirement, Finding)>,
}

impl Reworked {
    pub fn passes(&self) -> bool {
        !self.findings.is_empty() && self.findings.iter().all(|(_, finding)| finding.is_met())
    }
}

/// The job with one channel put right, and with nothing asked but its verdict.
fn with_channel_right(job: &Job, set: ChannelSet, number: usize) -> Job {
    let system = &job.system;
    let limits_budget = job
        .questions
        .requirements
        .iter()
        .any(|requirement| matches!(requirement, Requirement::BudgetScale { .. }));
    Job {
        system: SystemSpec {
            centre: set.put_right(&system.centre, number),
            band: system
                .band
                .iter()
                .map(|tone| set.put_right(tone, number))
                .collect(),
        },
        questions: Questions {
            listed: Vec::new(),
            backtrack: Vec::new(),
            budget: if limits_budget {
                job.questions.budget.clone()
            } else {
                Vec::new()
            },
            ..job.questions.clone()
        },
        outputs: Outputs::default(),
        ..job.clone()
    }
}

/// Every measured channel, with the one that helps most first. `findings` are those of the unit as it is. `judge` gives those of another job.
pub fn of_unit(
    prepared: &Prepared,
    findings: &[(Requirement, Finding)],
    progress: &dyn CheckpointStore,
    judge: &(dyn Fn(&Prepared) -> Option<Findings> + Sync),
) -> Vec<Reworked> {
    let (job, centre) = (&prepared.job, &prepared.job.system.centre);
    if !job.outputs.rework || findings.iter().all(|(_, finding)| finding.is_met()) {
        return Vec::new();
    }
    progress.stage("reworking channels");
    progress.turn_to(Work::Rework);
    let sets = ChannelSet::ALL
        .into_iter()
        .filter(|set| *set != ChannelSet::Transmitters || !centre.shares_offsets());
    let channels: Vec<_> = sets
        .flat_map(|set| {
            set.working(centre)
                .map(move |(number, offset)| (set, number, offset))
        })
        .collect();
    let mut reworked = parallel::map(&channels, 1, |&(set, number, offset)| {
        let again = Prepared::new(
            with_channel_right(job, set, number),
            prepared.preparation.designed.clone(),
            &NoCheckpoints,
        );
        let findings = again
            .ok()
            .and_then(|again| judge(&again))
            .unwrap_or_default();
        let receivers = job.receiver().geometry.len();
        let (element, transmitter) = if set == ChannelSet::Pairs {
            (number % receivers, Some(number / receivers))
        } else {
            (number, None)
        };
        Reworked {
            set,
            element,
            transmitter,
            offset,
            findings,
        }
    });

    // The fewest misses come first, and then the best of the least margins among the requirements that the unit missed.
    let misses = |channel: &Reworked| {
        findings.len()
            - channel
                .findings
                .iter()
                .filter(|(_, finding)| finding.is_met())
                .count()
    };
    let least_margin = |channel: &Reworked| {
        let missed = channel
            .findings
            .iter()
            .zip(findings)
            .filter(|(_, (_, before))| !before.is_met());
        missed
            .map(|((_, after), _)| after.margin.unwrap_or(f64::MIN))
            .reduce(f64::min)
            .unwrap_or(f64::MIN)
    };
    reworked.sort_by(|a, b| {
        misses(a)
            .cmp(&misses(b))
            .then(least_margin(b).total_cmp(&least_margin(a)))
    });
    reworked
}

type Findings = Vec<(Requirement, Finding)>;
