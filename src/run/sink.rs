//! The end of the pipeline: takes parts in order, writes their rows, and keeps the score.

use std::io;

use crate::study::diagnostics::notice::Notices;
use crate::table::columns::catalogue::SUMMARY;
use crate::table::formats::record::{Note, Record};
use crate::table::formats::writer::{FormattedBlock, Writer};
use crate::table::manifest::Manifest;
use crate::table::verdict::coverage::Coverage;
use crate::table::verdict::same_units::UnitCounts;
use crate::table::verdict::shown_jobs::{ShownJob, ShownJobs};
use crate::table::verdict::tightest_margin::{self, TightestMargins};

/// Messages of one topic that are kept; the tables hold the rest.
const MOST_NOTES: usize = 200;

/// A part's record with its CSV text.
pub struct Formatted {
    job: usize,
    blocks: Vec<FormattedBlock>,
    notes: Vec<Note>,
}

#[derive(Default)]
pub struct Notes {
    pub count: usize,
    pub first: Vec<String>,
}

impl Notes {
    fn add(&mut self, text: String) {
        self.count += 1;
        self.first
            .extend((self.count <= MOST_NOTES).then_some(text));
    }
}

pub struct RunOutcome {
    pub jobs: usize,
    pub shown: ShownJobs,
    pub failed: Notes,
    pub unmet: Notes,
    pub warnings: Notices,
    pub coverage: Coverage,
    pub units: UnitCounts,
    pub tightest_margins: TightestMargins,
    /// Whether the summary's CSV has no text that Excel would misread without a byte-order mark.
    pub is_ascii: bool,
}

pub struct Sink<'a> {
    manifest: &'a Manifest,
    /// A shard writes no tables.
    writer: Option<Writer>,
    outcome: RunOutcome,
    /// The last job to have its summary row.
    summarised: Option<usize>,
}

impl<'a> Sink<'a> {
    pub fn new(manifest: &'a Manifest, writer: Option<Writer>) -> Self {
        Self {
            manifest,
            writer,
            summarised: None,
            outcome: RunOutcome {
                jobs: 0,
                shown: ShownJobs::default(),
                failed: Notes::default(),
                unmet: Notes::default(),
                warnings: Notices::default(),
                coverage: Coverage::default(),
                units: UnitCounts::default(),
                tightest_margins: TightestMargins::default(),
                is_ascii: true,
            },
        }
    }

    /// The part of writing that any thread can do.
    pub fn formatter(&self) -> impl Fn(usize, Record) -> io::Result<Formatted> + Sync + use<'a> {
        let manifest = self.manifest;
        let writes = self.writer.is_some();
        move |job, record| {
            let needed = record
                .blocks
                .into_iter()
                .filter(|block| writes || block.table == SUMMARY);
            Ok(Formatted {
                job,
                blocks: needed
                    .map(|block| FormattedBlock::new(block, manifest))
                    .collect::<Result<_, _>>()?,
                notes: record.notes,
            })
        }
    }

    /// A part that fails brings its job's summary row, so whatever follows of that job is dropped.
    pub fn take(&mut self, part: Formatted) -> io::Result<()> {
        if self.summarised == Some(part.job) {
            return Ok(());
        }
        for ready in &part.blocks {
            self.writer
                .as_mut()
                .map_or(Ok(()), |writer| writer.write(ready))?;
            if ready.block.table == SUMMARY {
                let schema = &self.manifest.tables[SUMMARY];
                let number = |name: &str| {
                    Some(ready.block.columns[schema.find(name)?].number(0))
                        .filter(|value| value.is_finite())
                };
                let text = |name: &str| {
                    schema
                        .find(name)
                        .map_or("", |column| ready.block.columns[column].text(0))
                        .to_owned()
                };
                let is_point = |own: &&FormattedBlock| {
                    own.block.rows == 1 && self.manifest.tables[own.block.table].name == "patterns"
                };
                let shown = ShownJob {
                    job: part.job,
                    summary: ready.block.clone(),
                    point: part
                        .blocks
                        .iter()
                        .find(is_point)
                        .map(|own| own.block.clone()),
                    has_failed: number("passed") == Some(0.0) || !text("error").is_empty(),
                    ease: tightest_margin::ease(self.manifest, number),
                };
                self.outcome.shown.add(shown, self.manifest.jobs);
                self.outcome.coverage.add(schema, number, text);
                self.outcome
                    .tightest_margins
                    .add(self.manifest, number, text, || {
                        tightest_margin::job_name(self.manifest, part.job, &ready.block)
                    });
                self.summarised = Some(part.job);
                self.outcome.is_ascii &= ready.is_ascii();
                self.outcome.jobs += 1;
            }
        }
        for note in part.notes {
            match note {
                Note::Failed(text) => self.outcome.failed.add(text),
                Note::Passes(passed) => self.outcome.units.add(part.job, passed),
                Note::Unmet(text) => self.outcome.unmet.add(text),
                Note::Warning(notice, job) => self.outcome.warnings.add(notice, || job),
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<RunOutcome> {
        // A shard has seen only some of the jobs.
        let passes_whole = self.writer.is_some() && self.outcome.unmet.count == 0;
        let same_units = self.outcome.units.tightest().filter(|_| passes_whole);
        if let Some(warning) = same_units.and_then(|units| units.warning()) {
            self.outcome.warnings.add(warning, String::new);
        }
        self.writer
            .map_or(Ok(()), Writer::finish)
            .map(|()| self.outcome)
    }
}
