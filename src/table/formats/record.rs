//! The rows and the messages that one part of a job gives, and their form in a checkpoint.

use super::block::{Block, put_count, put_text, take_count, take_text};
use crate::analysis::notice::Notice;
use crate::table::verdict::same_units::SamplesPassed;

#[derive(Clone, Debug, PartialEq)]
pub enum Note {
    /// The job failed.
    Failed(String),
    /// A requirement is not met.
    Unmet(String),
    /// With the job's name.
    Warning(Notice, String),
    /// Which of the random arrays pass.
    Passes(SamplesPassed),
}

/// The byte that starts each kind of note.
const FAILED: u8 = 0;
const UNMET: u8 = 1;
/// A warning with no kind, whose text names the job. It is read from stored shards, and never written.
const LONE_WARNING: u8 = 2;
const WARNING: u8 = 3;
/// Its one text is the key, the confidence, a 1 or 0 for each unit, and the yield, with blanks between them. A stored
/// shard may lack the yield.
const UNITS: u8 = 4;

fn units_as_text(units: &SamplesPassed) -> String {
    let passes: String = units
        .passes
        .iter()
        .map(|passes| if *passes { '1' } else { '0' })
        .collect();
    format!(
        "{} {} {passes} {}",
        units.key, units.confidence, units.share
    )
}

fn units_from_text(text: &str) -> Option<SamplesPassed> {
    let mut parts = text.split(' ');
    Some(SamplesPassed {
        key: parts.next()?.to_owned(),
        confidence: parts.next()?.parse().ok()?,
        passes: parts.next()?.chars().map(|digit| digit == '1').collect(),
        share: parts.next().map_or(Ok(0.0), str::parse).ok()?,
    })
}

#[derive(Default)]
pub struct Record {
    pub blocks: Vec<Block>,
    pub notes: Vec<Note>,
}

impl Record {
    pub fn add(&mut self, block: Option<Block>) {
        self.blocks.extend(block);
    }

    pub fn encode(&self, bytes: &mut Vec<u8>) {
        put_count(bytes, self.blocks.len());
        self.blocks.iter().for_each(|block| block.encode(bytes));
        put_count(bytes, self.notes.len());
        for note in &self.notes {
            let as_text;
            let (tag, texts) = match note {
                Note::Passes(units) => {
                    as_text = units_as_text(units);
                    (UNITS, vec![&as_text])
                }
                Note::Failed(text) => (FAILED, vec![text]),
                Note::Unmet(text) => (UNMET, vec![text]),
                Note::Warning(notice, job) => (WARNING, vec![&notice.text, &notice.kind, job]),
            };
            bytes.push(tag);
            texts.into_iter().for_each(|text| put_text(bytes, text));
        }
    }

    pub fn decode(mut bytes: &[u8]) -> Option<Self> {
        let bytes = &mut bytes;
        let blocks = (0..take_count(bytes)?)
            .map(|_| Block::decode(bytes))
            .collect::<Option<_>>()?;
        let count = take_count(bytes)?;
        let note = |_| {
            let tag = *bytes.split_off_first()?;
            let text = take_text(bytes)?;
            Some(match tag {
                FAILED => Note::Failed(text),
                UNMET => Note::Unmet(text),
                UNITS => Note::Passes(units_from_text(&text)?),
                LONE_WARNING => Note::Warning(Notice::warning(text.clone(), text), String::new()),
                WARNING => {
                    Note::Warning(Notice::warning(take_text(bytes)?, text), take_text(bytes)?)
                }
                _ => return None,
            })
        };
        Some(Self {
            blocks,
            notes: (0..count).map(note).collect::<Option<_>>()?,
        })
    }
}
