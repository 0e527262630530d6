//! A study in shards that run apart: their names, and which jobs each takes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::study::JobSize;

pub const MOST_SHARDS: usize = 100_000;
pub(super) const FOLDER: &str = "shards";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Shard {
    pub count: usize,
    /// From 1.
    pub number: usize,
}

impl fmt::Display for Shard {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.number, self.count)
    }
}

impl std::str::FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.split_once('/').and_then(|(number, count)| {
            Some(Self {
                number: number.parse().ok()?,
                count: count.parse().ok()?,
            })
        });
        let sound = parts.filter(|shard| {
            (1..=shard.count).contains(&shard.number) && shard.count <= MOST_SHARDS
        });
        sound.ok_or_else(|| {
            format!("write I/N with I from 1 to N and N at most {MOST_SHARDS}, such as 2/8")
        })
    }
}

impl Shard {
    pub fn path(self, folder: &Path) -> PathBuf {
        folder
            .join(FOLDER)
            .join(format!("{}-of-{}.shard", self.number, self.count))
    }

    /// The costliest job goes to the shard with the least so far. Costs are whole numbers, so that
    /// every machine deals alike.
    pub fn jobs(self, sizes: &[JobSize]) -> Vec<usize> {
        let cost = |job: usize| 1 + (1e6 * sizes[job].seconds()) as u128;
        let mut order: Vec<usize> = (0..sizes.len()).collect();
        order.sort_by_key(|job| Reverse(cost(*job)));
        let mut loads: BinaryHeap<Reverse<(u128, usize)>> = (1..=self.count)
            .map(|number| Reverse((0, number)))
            .collect();
        order.retain(|job| {
            loads.peek_mut().is_some_and(|mut lightest| {
                lightest.0.0 += cost(*job);
                lightest.0.1 == self.number
            })
        });
        order.sort_unstable();
        order
    }
}
