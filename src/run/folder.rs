//! An output folder: who may write to it, which files are ours, and how new results replace old.
//!
//! Work in progress lives in `.iastudy/`, which is gone again when a run has finished.

use std::collections::BTreeSet;
use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use super::sink::Sink;
use super::{Failure, RunOutcome, swap};
use crate::import::lock;
use crate::table::formats::sync;
use crate::table::formats::writer::Writer;
use crate::table::manifest::{self, Manifest};

const WORK: &str = ".iastudy";
/// Lists every name that is ours while files are being swapped and the manifest may lag.
const CLAIMS: &str = "claims.json";
const CHECKPOINT: &str = "checkpoint";

/// Held while files are swapped, so that an interrupt waits until the folder is whole.
pub static SWAPPING: Mutex<()> = Mutex::new(());

pub struct Folder {
    path: PathBuf,
    work: PathBuf,
    /// Gone only while this is dropped.
    lock: Option<File>,
    is_shared: bool,
}

fn claims(path: &Path) -> Option<Vec<String>> {
    let names: Vec<String> =
        serde_json::from_slice(&fs::read(path.join(WORK).join(CLAIMS)).ok()?).ok()?;
    Some(
        names
            .into_iter()
            .filter(|name| manifest::is_plain_name(name))
            .collect(),
    )
}

/// The files in a folder that this program wrote.
fn owned(path: &Path) -> Result<BTreeSet<String>, Failure> {
    let listed = Manifest::read(path)?
        .into_iter()
        .flat_map(|manifest| manifest.files.into_iter().chain(manifest.figures));
    Ok(listed.chain(claims(path).into_iter().flatten()).collect())
}

/// Refuses a folder in which one of these names belongs to somebody else. Writes nothing.
/// Returns the names there that are ours.
pub fn check(path: &Path, names: &[String]) -> Result<BTreeSet<String>, Failure> {
    if let Some(file) = path
        .ancestors()
        .find(|ancestor| ancestor.exists())
        .filter(|ancestor| !ancestor.is_dir())
    {
        return Err(Failure::Refused(format!(
            "{} is a file, not a folder; choose another with --output",
            file.display()
        )));
    }
    let owned = owned(path)?;
    match names
        .iter()
        .find(|name| !owned.contains(*name) && path.join(name).symlink_metadata().is_ok())
    {
        Some(name) => Err(Failure::Refused(format!(
            "{} is in the way, and iastudy did not write it; move it, or use another folder",
            path.join(name).display()
        ))),
        None => Ok(owned),
    }
}

fn write_whole(path: &Path, bytes: &[u8], scratch: &Path) -> io::Result<()> {
    let draft = scratch.join("draft");
    let mut file = File::create(&draft)?;
    file.write_all(bytes)
        .and_then(|()| sync::to_disk(&file))
        .and_then(|()| fs::rename(&draft, path))
}

fn is_same_file(file: &File, path: &Path) -> bool {
    #[cfg(unix)]
    let identity = |metadata: fs::Metadata| std::os::unix::fs::MetadataExt::ino(&metadata);
    #[cfg(not(unix))]
    let identity = |metadata: fs::Metadata| metadata.created().ok();
    file.metadata().ok().map(identity) == fs::metadata(path).ok().map(identity)
}

impl Folder {
    /// Shards share a folder; anything else needs it alone. The system frees the lock however the
    /// process ends.
    pub fn open(path: &Path, shared: bool) -> Result<Self, Failure> {
        let work = path.join(WORK);
        let broken = Failure::writing(path);
        let attempt = || {
            fs::create_dir_all(&work)?;
            let lock = OpenOptions::new()
                .read(true)
                .write(true)
                .create(true)
                .truncate(false)
                .open(work.join("lock"))?;
            // A file system without locks still gets its results.
            let is_taken = matches!(
                if shared {
                    lock.try_lock_shared()
                } else {
                    lock.try_lock()
                },
                Err(TryLockError::WouldBlock)
            );
            Ok::<_, io::Error>(
                (!is_taken && is_same_file(&lock, &work.join("lock"))).then_some(lock),
            )
        };
        // A run that is just ending holds the lock for a moment, and removes its file.
        let mut outcome = attempt();
        for _ in 0..10 {
            if !matches!(outcome, Ok(Some(_))) {
                std::thread::sleep(Duration::from_millis(20));
                outcome = attempt();
            }
        }
        match outcome.map_err(broken)? {
            Some(lock) => Ok(Self {
                path: path.to_owned(),
                work,
                lock: Some(lock),
                is_shared: shared,
            }),
            None => Err(Failure::Refused(format!(
                "{} is in use by another run; wait for it to end, or use another folder",
                path.display()
            ))),
        }
    }

    /// Whether a run was killed while it swapped files.
    pub fn is_half_swapped(&self) -> bool {
        claims(&self.path).is_some()
    }

    fn checkpoints(&self) -> impl Iterator<Item = PathBuf> {
        let entries = fs::read_dir(&self.work)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path());
        entries.filter(|path| {
            path.extension()
                .is_some_and(|extension| extension == CHECKPOINT)
        })
    }

    /// Each study has a checkpoint of its own, so that a slip of an edit does not cost a night's
    /// work.
    pub fn checkpoint(
        &self,
        fingerprint: &str,
        fresh: bool,
        tell: &dyn Fn(String),
    ) -> io::Result<PathBuf> {
        let own = self
            .work
            .join(format!("{}.{CHECKPOINT}", &fingerprint[..16]));
        if fresh {
            self.checkpoints().try_for_each(fs::remove_file)?;
        } else if !own.exists() && self.checkpoints().next().is_some() {
            tell(
                "the checkpoint here is of another study, input file or program version, so this \
                 run starts over"
                    .to_owned(),
            );
        }
        Ok(own)
    }

    pub fn forget_checkpoints(&self) {
        self.checkpoints()
            .for_each(|path| drop(fs::remove_file(path)));
    }

    /// Has `fill` write the tables out of sight, and then puts them in the place of the old
    /// results.
    pub fn publish(
        &self,
        manifest: &Manifest,
        fill: impl FnOnce(&mut Sink) -> io::Result<()>,
    ) -> io::Result<RunOutcome> {
        let stage = self.work.join("stage");
        drop(fs::remove_dir_all(&stage));
        let attempt = || {
            fs::create_dir(&stage)?;
            let mut sink = Sink::new(manifest, Some(Writer::create(&stage, manifest)?));
            fill(&mut sink)?;
            let outcome = sink.finish()?;
            let mut finished = manifest.clone();
            finished.warnings.extend(outcome.warnings.lines());
            finished.same_units = outcome.units.tightest();
            write_whole(
                &stage.join(manifest::FILE),
                finished.to_json().as_bytes(),
                &stage,
            )?;
            self.swap(&stage, manifest).map(|()| outcome)
        };
        let outcome = attempt();
        drop(fs::remove_dir_all(&stage));
        outcome
    }

    fn swap(&self, stage: &Path, manifest: &Manifest) -> io::Result<()> {
        let _swapping = lock(&SWAPPING);
        // Somebody may have put a file here during the run.
        let old = check(&self.path, &manifest.files).map_err(io::Error::other)?;
        let all: BTreeSet<&String> = old.iter().chain(&manifest.files).collect();
        swap::check_free(&self.path, all.iter().copied())?;
        let was_whole = !self.is_half_swapped();
        write_whole(&self.work.join(CLAIMS), &serde_json::to_vec(&all)?, stage)?;
        let aside = stage.join("old");
        fs::create_dir(&aside)?;
        let out = all
            .iter()
            .map(|name| [self.path.join(name), aside.join(name)]);
        let new = manifest
            .files
            .iter()
            .map(String::as_str)
            .chain([manifest::FILE]);
        let moves: Vec<[PathBuf; 2]> = out
            .chain(new.map(|name| [stage.join(name), self.path.join(name)]))
            .collect();
        if let Err(failed) = swap::all_or_none(&moves, |from, to| fs::rename(from, to)) {
            if was_whole && failed.is_undone {
                drop(fs::remove_file(self.work.join(CLAIMS)));
            }
            return Err(failed.error);
        }
        // Not every system can sync a folder.
        drop(File::open(&self.path).and_then(|folder| folder.sync_all()));
        fs::remove_file(self.work.join(CLAIMS))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        fs::remove_file(self.path.join(name)).or_else(|error| {
            if error.kind() == io::ErrorKind::NotFound {
                Ok(())
            } else {
                Err(error)
            }
        })
    }

    /// Replaces the figures of finished results. They are listed before they are written, so none
    /// is ever orphaned.
    pub fn add_figures(&self, manifest: &Manifest, figures: &[(String, String)]) -> io::Result<()> {
        let _swapping = lock(&SWAPPING);
        let names: Vec<String> = figures.iter().map(|figure| figure.0.clone()).collect();
        manifest
            .figures
            .iter()
            .filter(|old| !names.contains(old))
            .try_for_each(|old| self.remove(old))?;
        let listed = (
            manifest::FILE.to_owned(),
            Manifest {
                figures: names,
                ..manifest.clone()
            }
            .to_json(),
        );
        [&listed]
            .into_iter()
            .chain(figures)
            .try_for_each(|(name, text)| {
                write_whole(&self.path.join(name), text.as_bytes(), &self.work)
            })
    }
}

impl Drop for Folder {
    /// The last one out removes the work folder, if nothing is left in it to resume from.
    fn drop(&mut self) {
        let Some(lock) = self.lock.take() else { return };
        // Not every system can turn a shared lock into a sole one, and some have no locks at all.
        let has_company = self.is_shared && {
            drop(lock.unlock());
            matches!(lock.try_lock(), Err(TryLockError::WouldBlock))
        };
        if !has_company && fs::read_dir(&self.work).is_ok_and(|entries| entries.count() == 1) {
            drop(fs::remove_file(self.work.join("lock")));
            // Windows keeps a removed file until it is closed.
            drop(lock);
            drop(fs::remove_dir(&self.work));
        }
    }
}
