//! Text files in the encodings and line ends that people save them in.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use sha2::{Digest, Sha256};

pub const STUDY_LIMIT: u64 = 16 << 20;
pub const DATA_LIMIT: u64 = 128 << 20;

pub const BACKSLASHES: &str = "in double quotes a backslash starts an escape; write the path with forward slashes, or in single quotes";

#[derive(Debug, thiserror::Error)]
pub enum TextError {
    #[error("cannot read the file: {0}; check the path")]
    Unreadable(#[from] std::io::Error),
    #[error("the file is larger than the limit of {} MB; check the path, or keep only what the study needs", .0 >> 20)]
    TooLarge(u64),
    #[error(
        "this is not a text file, nor a table of a kind that iastudy reads; save it as CSV or plain text"
    )]
    Binary,
}

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

/// A file of at most `limit` bytes.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, TextError> {
    let file = File::open(path)?;
    if file.metadata()?.len() > limit {
        return Err(TextError::TooLarge(limit));
    }
    read_to_end(file, limit)
}

/// A stream of at most `limit` bytes.
pub fn read_to_end(stream: impl Read, limit: u64) -> Result<Vec<u8>, TextError> {
    let mut bytes = Vec::new();
    stream.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        Err(TextError::TooLarge(limit))
    } else {
        Ok(bytes)
    }
}

/// The file's text, and the hash of its bytes.
pub fn read(path: &Path, limit: u64) -> Result<(String, String), TextError> {
    let bytes = read_bytes(path, limit)?;
    Ok((decode(&bytes)?, sha256(&bytes)))
}

/// By the byte-order mark; else UTF-16 if every other byte is zero, UTF-8 if it is valid, or
/// Windows-1252. A statistical detector would not do: `chardetng` takes a short file with `µm` for Chinese.
pub fn decode(bytes: &[u8]) -> Result<String, TextError> {
    let head = &bytes[..bytes.len().min(400)];
    let mostly_zero = |start: usize| {
        4 * head
            .iter()
            .skip(start)
            .step_by(2)
            .filter(|byte| **byte == 0)
            .count()
            > head.len()
    };
    let encoding = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        None if mostly_zero(1) => UTF_16LE,
        None if mostly_zero(0) => UTF_16BE,
        None if std::str::from_utf8(bytes).is_ok() => UTF_8,
        None => WINDOWS_1252,
    };
    let text = encoding.decode(bytes).0;
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\0') {
        return Err(TextError::Binary);
    }
    let text = if text.contains('\r') {
        text.replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
    } else {
        text.to_owned()
    };
    Ok(if text.is_ascii() {
        text
    } else {
        text.replace(['\u{a0}', '\u{202f}', '\u{2009}'], " ")
            .replace(['\u{200b}', '\u{feff}'], "")
    })
}
