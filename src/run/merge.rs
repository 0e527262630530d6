//! Joins finished shards into the tables of a single run.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::folder::{self, Folder};
use super::journal::{self, Contents, JournalEntry, STEPS};
use super::shard::{FOLDER, Shard};
use super::{Failure, RunOutcome, pipeline};
use crate::math::parallel;
use crate::table::manifest::Manifest;

fn listed(shards: impl Iterator<Item = Shard>) -> String {
    let names: Vec<String> = shards.map(|shard| shard.to_string()).collect();
    let more = if names.len() > 60 {
        format!(" and {} more", names.len() - 60)
    } else {
        String::new()
    };
    names[..names.len().min(60)].join(", ") + &more
}

fn find(path: &Path) -> Vec<Shard> {
    let names = fs::read_dir(path.join(FOLDER))
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok());
    let mut shards: Vec<Shard> = names
        .filter_map(|name| {
            name.strip_suffix(".shard")?
                .replace("-of-", "/")
                .parse()
                .ok()
        })
        .collect();
    shards.sort();
    shards
}

/// Removes a folder's shards, unless a run is at work there.
pub fn discard(path: &Path) -> Result<(), Failure> {
    let found = find(path);
    let _folder = (!found.is_empty())
        .then(|| Folder::open(path, false))
        .transpose()?;
    found
        .iter()
        .try_for_each(|shard| fs::remove_file(shard.path(path)))
        .map_err(Failure::writing(path))
}

/// The study that the shards agree on, or the names of those that are amiss.
fn agree(path: &Path, shards: &[(Shard, Contents)]) -> Result<Manifest, Failure> {
    let identity = |(shard, contents): &(Shard, Contents)| {
        let header = contents
            .header
            .as_ref()
            .filter(|header| header.shard == Some(*shard) && header.manifest.is_sound())?;
        Some((shard.count, header.manifest.fingerprint.clone()))
    };
    // Old shards may well outnumber a new one, so the others are held against the one that was written last.
    let written = |shard: &&(Shard, Contents)| {
        fs::metadata(shard.0.path(path))
            .and_then(|file| file.modified())
            .ok()
    };
    let latest = shards
        .iter()
        .filter(|shard| identity(shard).is_some())
        .max_by_key(written);
    let winner = latest.and_then(identity);
    let differing = format!(
        "of another study, input file, program version or count than {}, which was written last",
        listed(latest.map(|shard| shard.0).into_iter())
    );
    let count = winner.as_ref().map_or(shards[0].0.count, |winner| winner.0);
    let those = |test: &dyn Fn(&(Shard, Contents)) -> bool| {
        listed(
            shards
                .iter()
                .filter(|shard| test(shard))
                .map(|shard| shard.0),
        )
    };
    let is_present = |shard: &Shard| shards.binary_search_by_key(shard, |known| known.0).is_ok();
    let complaints = [
        (
            "missing",
            listed(
                (1..=count)
                    .map(|number| Shard { count, number })
                    .filter(|shard| !is_present(shard)),
            ),
            "run them with `--shard`",
        ),
        (
            &differing,
            those(&|shard| shard.1.header.is_some() && identity(shard) != winner),
            "run whichever are out of date again, or delete them",
        ),
        (
            "unfinished or damaged",
            those(&|shard| {
                shard.1.header.is_none() || (identity(shard) == winner && !shard.1.is_complete)
            }),
            "run them again to resume",
        ),
    ];
    let lines: String = complaints
        .iter()
        .filter(|line| !line.1.is_empty())
        .map(|(what, which, fix)| format!("\n  {what}: {which}; {fix}"))
        .collect();
    match &shards[0].1.header {
        Some(header) if lines.is_empty() => Ok(header.manifest.clone().upgraded()),
        _ => Err(Failure::Refused(format!(
            "cannot merge the shards in {}{lines}",
            path.join(FOLDER).display()
        ))),
    }
}

pub fn merge(path: &Path) -> Result<(Manifest, RunOutcome), Failure> {
    let found = find(path);
    if found.is_empty() {
        let fix = if path.join(crate::table::manifest::FILE).exists() {
            "its results are already whole"
        } else {
            "give the folder that the `--shard` runs wrote to"
        };
        return Err(Failure::Refused(format!(
            "{} holds no shards to merge; {fix}",
            path.display()
        )));
    }
    let folder = Folder::open(path, false)?;
    let broken = Failure::writing(path);
    let scan = |shard: &Shard| Ok((*shard, Contents::scan(&File::open(shard.path(path))?)?));
    let unreadable = |error: io::Error| {
        Failure::Refused(format!(
            "cannot read the shards in {}: {error}",
            path.display()
        ))
    };
    let shards: Vec<(Shard, Contents)> = parallel::map(&found, 1, scan)
        .into_iter()
        .collect::<Result<_, _>>()
        .map_err(unreadable)?;
    let manifest = agree(path, &shards)?;
    folder::check(path, &manifest.files)?;
    let mut entries: Vec<(JournalEntry, Shard)> = shards
        .into_iter()
        .flat_map(|(shard, contents)| {
            contents
                .entries
                .into_iter()
                .map(move |entry| (entry, shard))
        })
        .filter(|(entry, _)| entry.part < STEPS)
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
        let load = |(entry, shard): (JournalEntry, Shard)| {
            format(
                entry.job as usize,
                journal::decode(&entry.bytes(&File::open(shard.path(path))?)?)?,
            )
        };
        pipeline::overlap(sink, || {
            let batch = pipeline::batch(&mut entries, |(entry, _)| entry.length as usize / 32);
            parallel::map(&batch, 1, |entry| load(*entry))
                .into_iter()
                .collect()
        })
    });
    let outcome = outcome.map_err(&broken)?;
    found
        .iter()
        .for_each(|shard| drop(fs::remove_file(shard.path(path))));
    drop(fs::remove_dir(path.join(FOLDER)));
    Ok((manifest, outcome))
}
