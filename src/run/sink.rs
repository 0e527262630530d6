//! The end of the pipeline: takes parts in order, writes their rows, and keeps the score.

use std::io;

use super::record::{Record, Topic};
use crate::table::catalogue::SUMMARY;
use crate::table::frame::Frame;
use crate::table::manifest::Manifest;
use crate::table::writer::{Ready, Writer};

/// Messages of one topic that are kept; the tables hold the rest.
const MOST_NOTES: usize = 200;
/// Summary rows that are kept for the terminal, spread evenly over the jobs.
const MOST_SHOWN: usize = 24;

pub struct Prepared {
    job: usize,
    blocks: Vec<Ready>,
    notes: Vec<(Topic, String)>,
}

#[derive(Default)]
pub struct Notes {
    pub count: usize,
    pub first: Vec<String>,
}

pub struct Outcome {
    pub jobs: usize,
    pub shown: Frame,
    pub failed: Notes,
    pub unmet: Notes,
    pub warnings: Notes,
}

pub struct Sink<'a> {
    manifest: &'a Manifest,
    /// A shard writes no tables.
    writer: Option<Writer>,
    outcome: Outcome,
    /// The last job to have its summary row.
    summarised: Option<usize>,
}

impl<'a> Sink<'a> {
    pub fn new(manifest: &'a Manifest, writer: Option<Writer>) -> Self {
        let (failed, unmet, warnings) = Default::default();
        Self {
            manifest,
            writer,
            summarised: None,
            outcome: Outcome {
                jobs: 0,
                shown: Frame::new(&manifest.tables[SUMMARY]),
                failed,
                unmet,
                warnings,
            },
        }
    }

    /// The part of writing that any thread can do.
    pub fn preparer(&self) -> impl Fn(usize, Record) -> io::Result<Prepared> + Sync + use<'a> {
        let (manifest, writes) = (self.manifest, self.writer.is_some());
        move |job, record| {
            let needed = record.blocks.into_iter().filter(|block| writes || block.table == SUMMARY);
            Ok(Prepared {
                job,
                blocks: needed.map(|block| Ready::new(block, manifest)).collect::<Result<_, _>>()?,
                notes: record.notes,
            })
        }
    }

    /// A part that fails brings its job's summary row, so whatever follows of that job is dropped.
    pub fn take(&mut self, prepared: Prepared) -> io::Result<()> {
        if self.summarised == Some(prepared.job) {
            return Ok(());
        }
        for ready in &prepared.blocks {
            self.writer.as_mut().map_or(Ok(()), |writer| writer.write(ready))?;
            if ready.block.table == SUMMARY {
                let slot = |job: usize| job * (MOST_SHOWN - 1) / (self.manifest.jobs - 1).max(1);
                if self.summarised.is_none_or(|before| slot(before) != slot(prepared.job)) {
                    self.outcome.shown.push(&ready.block);
                }
                (self.summarised, self.outcome.jobs) = (Some(prepared.job), self.outcome.jobs + 1);
            }
        }
        for (topic, text) in prepared.notes {
            let notes = match topic {
                Topic::Failed => &mut self.outcome.failed,
                Topic::Unmet => &mut self.outcome.unmet,
                Topic::Warning => &mut self.outcome.warnings,
            };
            notes.count += 1;
            notes.first.extend((notes.count <= MOST_NOTES).then_some(text));
        }
        Ok(())
    }

    pub fn finish(self) -> io::Result<Outcome> {
        self.writer.map_or(Ok(()), Writer::finish).map(|()| self.outcome)
    }
}
