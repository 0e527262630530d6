//! A study in shards that run apart, and their merge into the tables of a single run.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::{fmt, io};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::folder::{self, Folder};
use super::journal::{self, Contents, Entry};
use super::{Failure, Outcome, pipeline};
use crate::study::JobSize;
use crate::table::manifest::Manifest;

pub const MOST_SHARDS: usize = 100_000;
const FOLDER: &str = "shards";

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
            Some(Self { number: number.parse().ok()?, count: count.parse().ok()? })
        });
        let sound =
            parts.filter(|shard| (1..=shard.count).contains(&shard.number) && shard.count <= MOST_SHARDS);
        sound.ok_or_else(|| format!("write I/N with I from 1 to N and N at most {MOST_SHARDS}, such as 2/8"))
    }
}

impl Shard {
    pub fn path(self, folder: &Path) -> PathBuf {
        folder.join(FOLDER).join(format!("{}-of-{}.shard", self.number, self.count))
    }

    /// The costliest job goes to the shard with the least so far. Costs are whole numbers, so that
    /// every machine deals alike.
    pub fn jobs(self, sizes: &[JobSize]) -> Vec<usize> {
        let cost = |job: usize| 1 + (1e6 * sizes[job].seconds()) as u128;
        let mut order: Vec<usize> = (0..sizes.len()).collect();
        order.sort_by_key(|job| Reverse(cost(*job)));
        let mut loads: BinaryHeap<Reverse<(u128, usize)>> =
            (1..=self.count).map(|number| Reverse((0, number))).collect();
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

fn listed(shards: impl Iterator<Item = Shard>) -> String {
    let names: Vec<String> = shards.map(|shard| shard.to_string()).collect();
    let more = if names.len() > 60 { format!(" and {} more", names.len() - 60) } else { String::new() };
    names[..names.len().min(60)].join(", ") + &more
}

fn find(path: &Path) -> Vec<Shard> {
    let names = fs::read_dir(path.join(FOLDER))
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok());
    let mut shards: Vec<Shard> =
        names.filter_map(|name| name.strip_suffix(".shard")?.replace("-of-", "/").parse().ok()).collect();
    shards.sort();
    shards
}

/// The study that the shards agree on, or the names of those that are amiss.
fn agree(path: &Path, shards: &[(Shard, Contents)]) -> Result<Manifest, String> {
    let identity = |(shard, contents): &(Shard, Contents)| {
        let header = contents
            .header
            .as_ref()
            .filter(|header| header.shard == Some(*shard) && header.manifest.is_sound())?;
        Some((shard.count, header.manifest.fingerprint.clone()))
    };
    let mut votes: Vec<_> = shards.iter().filter_map(identity).collect();
    votes.sort();
    let winner = votes.chunk_by(|a, b| a == b).max_by_key(|same| same.len()).map(|same| same[0].clone());
    let count = winner.as_ref().map_or(shards[0].0.count, |winner| winner.0);
    let those = |test: &dyn Fn(&(Shard, Contents)) -> bool| {
        listed(shards.iter().filter(|shard| test(shard)).map(|shard| shard.0))
    };
    let is_present = |shard: &Shard| shards.binary_search_by_key(shard, |known| known.0).is_ok();
    let complaints = [
        (
            "missing",
            listed((1..=count).map(|number| Shard { count, number }).filter(|shard| !is_present(shard))),
            "run them with `--shard`",
        ),
        (
            "of another study, input file, program version or count than the rest",
            those(&|shard| shard.1.header.is_some() && identity(shard) != winner),
            "run them again, or delete them",
        ),
        (
            "unfinished or damaged",
            those(&|shard| shard.1.header.is_none() || (identity(shard) == winner && !shard.1.is_complete)),
            "run them again to resume",
        ),
    ];
    let lines: String = complaints
        .iter()
        .filter(|line| !line.1.is_empty())
        .map(|(what, which, fix)| format!("\n  {what}: {which}; {fix}"))
        .collect();
    match &shards[0].1.header {
        Some(header) if lines.is_empty() => Ok(header.manifest.clone()),
        _ => Err(format!("cannot merge the shards in {}{lines}", path.join(FOLDER).display())),
    }
}

pub fn merge(path: &Path) -> Result<(Manifest, Outcome), Failure> {
    let found = find(path);
    if found.is_empty() {
        let fix = if path.join(crate::table::manifest::FILE).exists() {
            "its results are already whole"
        } else {
            "give the folder that the `--shard` runs wrote to"
        };
        return Err(Failure::Refused(format!("{} holds no shards to merge; {fix}", path.display())));
    }
    let (folder, broken) = (Folder::open(path, false)?, Failure::writing(path));
    let scan = |shard: &Shard| Ok((*shard, Contents::scan(&File::open(shard.path(path))?)?));
    let unreadable =
        |error: io::Error| Failure::Refused(format!("cannot read the shards in {}: {error}", path.display()));
    let shards: Vec<(Shard, Contents)> =
        found.par_iter().map(scan).collect::<Result<_, _>>().map_err(unreadable)?;
    let manifest = agree(path, &shards).map_err(Failure::Refused)?;
    folder::check(path, &manifest.files)?;
    let mut entries: Vec<(Entry, Shard)> = shards
        .into_iter()
        .flat_map(|(shard, contents)| contents.entries.into_iter().map(move |entry| (entry, shard)))
        .collect();
    entries.sort_by_key(|(entry, _)| (entry.job, entry.part));
    entries.dedup_by_key(|(entry, _)| (entry.job, entry.part));
    if entries.chunk_by(|a, b| a.0.job == b.0.job).count() != manifest.jobs {
        return Err(Failure::Refused(format!(
            "the shards in {} do not hold every job; run them again with --fresh",
            path.display()
        )));
    }

    let mut entries = entries.into_iter();
    let outcome = folder.publish(&manifest, |sink| {
        let format = sink.formatter();
        // Files are opened as needed, since there may be more shards than a process can hold open.
        let load = |(entry, shard): (Entry, Shard)| {
            format(entry.job as usize, journal::decode(&entry.bytes(&File::open(shard.path(path))?)?)?)
        };
        pipeline::overlap(sink, || {
            pipeline::wave(&mut entries, |(entry, _)| entry.length as usize / 32)
                .into_par_iter()
                .map(load)
                .collect()
        })
    });
    let outcome = outcome.map_err(&broken)?;
    found.iter().for_each(|shard| drop(fs::remove_file(shard.path(path))));
    drop(fs::remove_dir(path.join(FOLDER)));
    Ok((manifest, outcome))
}
