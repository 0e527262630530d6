//! The readers over arbitrary bytes, for property tests and fuzzers. Each says how many accepted
//! them.

use std::path::Path;

use super::{DataFile, Files, elements, matrix, pattern, touchstone};
use crate::array::Broadside;
use crate::interval::Hertz;
use crate::study::quantity::Unit;
use crate::study::text;

fn count<const N: usize>(bytes: &[u8], read: impl Fn(&DataFile) -> [bool; N]) -> usize {
    let Ok(text) = text::decode(bytes) else {
        return 0;
    };
    read(&DataFile {
        name: String::new(),
        text: &text,
        files: &Files::new(Path::new("")),
    })
    .into_iter()
    .filter(|read| *read)
    .count()
}

pub fn try_tables(bytes: &[u8]) -> usize {
    let options = super::columns::Options {
        fields: Vec::new(),
        unit: Some(Unit::Decimal(0)),
        broadside: Some(Broadside::Y),
        lambda: None,
    };
    let levels = |half| pattern::Options {
        fields: Vec::new(),
        scale: Some("db"),
        unit: None,
        half,
    };
    count(bytes, |file| {
        [
            elements::read(file, &options).is_ok(),
            pattern::read(file, &levels(None)).is_ok(),
            pattern::read(file, &levels(Some("mean"))).is_ok(),
            matrix::read(file, 2, false).is_ok(),
            matrix::read(file, 3, true).is_ok(),
        ]
    })
}

pub fn try_networks(bytes: &[u8]) -> usize {
    let read = |file: &DataFile, ports: Option<usize>| {
        touchstone::read(file, ports)
            .ok()?
            .at(Hertz(1e9), ports.unwrap_or(2))
            .ok()
    };
    count(bytes, |file| {
        [None, Some(2), Some(3)].map(|ports| read(file, ports).is_some())
    })
}
