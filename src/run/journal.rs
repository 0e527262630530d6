//! A checkpoint: finished parts of jobs, appended as they come, in any order.
//!
//! After the format's line, each entry is its length (8 bytes), a CRC-32 of the rest (4), its job
//! and part (4 each) and its content, all little-endian. The first entry is the header, as JSON.
//! A large job's preparation, and each long step, is an entry too, in a form that only the same program reads.
//! Reading stops at the first entry that is torn.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::Failure;
use super::shard::Shard;
use crate::analysis::Preparation;
use crate::import::lock;
use crate::table::formats::record::Record;
use crate::table::formats::sync;
use crate::table::manifest::Manifest;
use std::thread::JoinHandle;

const FORMAT: &[u8] = b"iastudy checkpoint 1\n";
/// In place of a job: the header is part 0, and part 1 says that nothing is missing.
const ITSELF: u32 = u32::MAX;
/// In place of a job: steps that several jobs share.
pub const SHARED: usize = u32::MAX as usize - 1;
/// In place of a part: the job's preparation.
pub const PREPARATION: usize = u32::MAX as usize;
/// Parts from this number on hold no rows. A step's is its label's checksum with this bit set.
pub const STEPS: u32 = 1 << 31;
/// The system has each entry at once, which survives any kill; this is for a power cut.
const SYNC_EVERY: Duration = Duration::from_secs(5);

#[derive(Serialize, Deserialize)]
pub struct Header {
    pub shard: Option<Shard>,
    pub manifest: Manifest,
}

#[derive(Clone, Copy)]
pub struct JournalEntry {
    pub job: u32,
    pub part: u32,
    start: u64,
    pub length: u64,
}

/// What a file held when it was opened.
#[derive(Default)]
pub struct Contents {
    pub header: Option<Header>,
    /// By job and part.
    pub entries: Vec<JournalEntry>,
    pub is_complete: bool,
    /// Where the sound part ends.
    end: u64,
}

impl Contents {
    pub fn scan(file: &File) -> io::Result<Self> {
        let size = file.metadata()?.len();
        let mut reader = BufReader::with_capacity(1 << 20, file);
        let mut contents = Self::default();
        let mut format = [0; FORMAT.len()];
        let mut head = [0; 12];
        let mut bytes = Vec::new();
        reader.rewind()?;
        if reader.read_exact(&mut format).is_err() || format != FORMAT {
            return Ok(contents);
        }
        let mut start = FORMAT.len() as u64;
        while reader.read_exact(&mut head).is_ok() {
            let word = |bytes: &[u8], at: usize| {
                u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
            };
            let length = u64::from(word(&head, 0)) | u64::from(word(&head, 4)) << 32;
            if length < 8 || length > size.saturating_sub(start + 12) {
                break;
            }
            bytes.resize(length as usize, 0);
            reader.read_exact(&mut bytes)?;
            if crc32fast::hash(&bytes) != word(&head, 8) {
                break;
            }
            match (word(&bytes, 0), word(&bytes, 4)) {
                (ITSELF, 0) => contents.header = serde_json::from_slice(&bytes[8..]).ok(),
                (ITSELF, _) => contents.is_complete = true,
                (job, part) => contents.entries.push(JournalEntry {
                    job,
                    part,
                    start: start + 20,
                    length: length - 8,
                }),
            }
            start += 12 + length;
            contents.end = start;
        }
        contents
            .entries
            .sort_by_key(|entry| (entry.job, entry.part));
        contents
            .entries
            .dedup_by_key(|entry| (entry.job, entry.part));
        Ok(contents)
    }
}

impl JournalEntry {
    pub fn bytes(self, mut file: &File) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; self.length as usize];
        file.seek(SeekFrom::Start(self.start))?;
        file.read_exact(&mut bytes).map(|()| bytes)
    }
}

pub fn decode(bytes: &[u8]) -> io::Result<Record> {
    Record::decode(bytes)
        .ok_or_else(|| io::Error::other("a checkpoint changed while it was read; run with --fresh"))
}

/// Even, and so never that of a preparation.
fn step_number(label: &str) -> u32 {
    STEPS | crc32fast::hash(label.as_bytes()) << 1
}

pub struct Journal {
    writer: Mutex<JournalWriter>,
    kept: Contents,
}

struct JournalWriter {
    file: File,
    last_sync: Instant,
    /// A sync runs in the background, so that no job waits for the disk.
    syncing: Option<JoinHandle<io::Result<()>>>,
}

impl JournalWriter {
    /// Waits for the sync in the background, and gives its result. The system reports a lost write only once.
    fn finish_sync(&mut self) -> io::Result<()> {
        match self.syncing.take().map(JoinHandle::join) {
            None => Ok(()),
            Some(Ok(result)) => result,
            Some(Err(_)) => Err(io::Error::other("the sync of the checkpoint stopped")),
        }
    }
}

impl Journal {
    /// Keeps what the file holds for this very study, and otherwise starts it anew.
    pub fn resume(
        path: &Path,
        header: &Header,
        fresh: bool,
        tell: &dyn Fn(String),
    ) -> Result<Self, Failure> {
        let broken = Failure::writing(path);
        path.parent()
            .map_or(Ok(()), std::fs::create_dir_all)
            .map_err(&broken)?;
        let file = OpenOptions::new()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(path)
            .map_err(&broken)?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Failure::Refused(format!(
                "{} is in use by another run; wait for it to end",
                path.display()
            )));
        }
        let mut kept = if fresh {
            Contents::default()
        } else {
            Contents::scan(&file).map_err(&broken)?
        };
        let fits = |found: &Header| {
            (&found.manifest.fingerprint, found.shard)
                == (&header.manifest.fingerprint, header.shard)
        };
        if !kept.header.as_ref().is_some_and(fits) {
            if kept.header.is_some() {
                tell(format!(
                    "{} is of another study, input file or program version, so it starts over",
                    path.display()
                ));
            }
            kept = Contents::default();
        }
        file.set_len(kept.end).map_err(&broken)?;
        let journal = Self {
            writer: Mutex::new(JournalWriter {
                file,
                last_sync: Instant::now(),
                syncing: None,
            }),
            kept,
        };
        if journal.kept.header.is_none() {
            journal.push(FORMAT).map_err(&broken)?;
            let json = serde_json::to_vec(header)
                .map_err(io::Error::other)
                .map_err(&broken)?;
            journal
                .write(ITSELF, 0, |bytes| bytes.extend(json))
                .map_err(&broken)?;
        }
        Ok(journal)
    }

    pub fn kept(&self, job: usize, part: usize) -> Option<JournalEntry> {
        let found = self
            .kept
            .entries
            .binary_search_by_key(&(job, part), |entry| {
                (entry.job as usize, entry.part as usize)
            });
        Some(self.kept.entries[found.ok()?])
    }

    pub fn load(&self, entry: JournalEntry) -> io::Result<Record> {
        let bytes = entry.bytes(&lock(&self.writer).file)?;
        decode(&bytes)
    }

    /// The job's preparation, if the checkpoint has it.
    pub fn preparation(&self, job: usize) -> io::Result<Option<Preparation>> {
        let Some(entry) = self.kept(job, PREPARATION) else {
            return Ok(None);
        };
        Ok(postcard::from_bytes(&entry.bytes(&lock(&self.writer).file)?).ok())
    }

    pub fn keep_preparation(&self, job: usize, preparation: &Preparation) -> io::Result<()> {
        let content = postcard::to_allocvec(preparation).map_err(io::Error::other)?;
        self.write(job as u32, PREPARATION as u32, |bytes| {
            bytes.extend(content)
        })
    }

    pub fn has_any(&self, job: usize) -> bool {
        self.kept
            .entries
            .binary_search_by_key(&job, |entry| entry.job as usize)
            .is_ok()
    }

    /// An entry starts with its label, since two labels can have one checksum.
    pub fn step(&self, job: usize, label: &str) -> Option<Vec<u8>> {
        let bytes = self
            .kept(job, step_number(label) as usize)?
            .bytes(&lock(&self.writer).file)
            .ok()?;
        Some(
            bytes
                .strip_prefix(label.as_bytes())?
                .strip_prefix(b"\n")?
                .to_vec(),
        )
    }

    pub fn keep_step(&self, job: usize, label: &str, content: &[u8]) -> io::Result<()> {
        self.write(job as u32, step_number(label), |bytes| {
            bytes.extend([label.as_bytes(), b"\n", content].concat())
        })
    }

    pub fn append(&self, job: usize, part: usize, record: &Record) -> io::Result<()> {
        // The benchmark's way to measure what checkpoints cost.
        if cfg!(feature = "internals") && std::env::var_os("IASTUDY_NO_CHECKPOINT").is_some() {
            return Ok(());
        }
        self.write(job as u32, part as u32, |bytes| record.encode(bytes))
    }

    /// Marks a shard as finished, and waits for the disk.
    pub fn complete(&self) -> io::Result<()> {
        if !self.kept.is_complete {
            self.write(ITSELF, 1, |_| ())?;
        }
        let mut writer = lock(&self.writer);
        writer.finish_sync()?;
        sync::to_disk(&writer.file)
    }

    fn write(&self, job: u32, part: u32, fill: impl FnOnce(&mut Vec<u8>)) -> io::Result<()> {
        let mut bytes = vec![0; 12];
        bytes.extend([job, part].map(u32::to_le_bytes).as_flattened());
        fill(&mut bytes);
        let length = bytes.len() as u64 - 12;
        let sum = crc32fast::hash(&bytes[12..]);
        bytes[..8].copy_from_slice(&length.to_le_bytes());
        bytes[8..12].copy_from_slice(&sum.to_le_bytes());
        self.push(&bytes)
    }

    fn push(&self, bytes: &[u8]) -> io::Result<()> {
        let writer = &mut *lock(&self.writer);
        writer.file.seek(SeekFrom::End(0))?;
        writer.file.write_all(bytes)?;
        if writer.syncing.as_ref().is_some_and(JoinHandle::is_finished) {
            writer.finish_sync()?;
        }
        if writer.syncing.is_none() && writer.last_sync.elapsed() > SYNC_EVERY {
            writer.last_sync = Instant::now();
            let file = writer.file.try_clone()?;
            writer.syncing = Some(std::thread::Builder::new().spawn(move || sync::to_disk(&file))?);
        }
        Ok(())
    }
}
