//! The jobs that the terminal has room for: those that fail or come nearest to that, and an even choice of the others.

use crate::table::formats::block::Block;

const MOST_SHOWN: usize = 24;
/// So many of those are for jobs that fail, and at least so many for the worst.
const MOST_FAILING: usize = 16;
const FEWEST_WORST: usize = 3;

#[derive(Clone)]
pub struct ShownJob {
    pub job: usize,
    pub summary: Block,
    /// The job's row of `patterns`, if its scan is one direction.
    pub point: Option<Block>,
    pub has_failed: bool,
    /// As [`super::tightest_margin::ease`].
    pub ease: [f64; 2],
}

#[derive(Default)]
pub struct ShownJobs {
    spread: Vec<ShownJob>,
    /// From the worst.
    worst: Vec<ShownJob>,
    pub failing: usize,
}

impl ShownJobs {
    /// The jobs come in order, out of so many in `all`.
    pub fn add(&mut self, own: ShownJob, all: usize) {
        let slot = |job: usize| job * (MOST_SHOWN - 1) / (all - 1).max(1);
        if self
            .spread
            .last()
            .is_none_or(|before| slot(before.job) != slot(own.job))
        {
            self.spread.push(own.clone());
        }
        self.failing += usize::from(own.has_failed);
        let rank = self.worst.partition_point(|other| {
            (!other.has_failed, other.ease) <= (!own.has_failed, own.ease)
        });
        self.worst.insert(rank, own);
        self.worst.truncate(MOST_FAILING);
    }

    /// In the order of the jobs.
    pub fn chosen(&self) -> Vec<&ShownJob> {
        let mut chosen = Vec::from_iter(self.worst.iter().take(self.failing.max(FEWEST_WORST)));
        let others = Vec::from_iter(
            self.spread
                .iter()
                .filter(|own| chosen.iter().all(|known| known.job != own.job)),
        );
        let room = others.len().min(MOST_SHOWN - chosen.len());
        chosen
            .extend((0..room).map(|place| others[place * (others.len() - 1) / (room - 1).max(1)]));
        chosen.sort_by_key(|own| own.job);
        chosen
    }
}
