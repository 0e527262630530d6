//! What one part of a job comes to: rows, and things to tell the user.

use crate::table::block::{Block, put_count, put_text, take_count, take_text};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Topic {
    /// The job failed.
    Failed,
    /// A requirement is not met.
    Unmet,
    Warning,
}

#[derive(Default)]
pub struct Record {
    pub blocks: Vec<Block>,
    pub notes: Vec<(Topic, String)>,
}

impl Record {
    pub fn add(&mut self, block: Option<Block>) {
        self.blocks.extend(block);
    }

    pub fn encode(&self, bytes: &mut Vec<u8>) {
        put_count(bytes, self.blocks.len());
        self.blocks.iter().for_each(|block| block.encode(bytes));
        put_count(bytes, self.notes.len());
        for (topic, text) in &self.notes {
            bytes.push(*topic as u8);
            put_text(bytes, text);
        }
    }

    pub fn decode(mut bytes: &[u8]) -> Option<Self> {
        let bytes = &mut bytes;
        let blocks = (0..take_count(bytes)?).map(|_| Block::decode(bytes)).collect::<Option<_>>()?;
        let count = take_count(bytes)?;
        let note = |_| {
            Some((
                *[Topic::Failed, Topic::Unmet, Topic::Warning].get(usize::from(*bytes.split_off_first()?))?,
                take_text(bytes)?,
            ))
        };
        Some(Self { blocks, notes: (0..count).map(note).collect::<Option<_>>()? })
    }
}
