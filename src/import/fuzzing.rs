//! The readers over arbitrary bytes, for property tests and fuzzers. Each says how many accepted them.

use super::DataFile;
use super::coupling::{matrix, touchstone};
use super::data_file::Remarks;
use super::elements::row_options::RowOptions;
use super::elements::{columns, element_table, offset_table, rows::shape, weights};
use super::format::{self, SheetChoice};
use super::patterns::{cut, field};
use crate::array::Broadside;
use crate::math::Hertz;
use crate::quantity::units::Unit;

/// How many ways [`try_table`] has to read a table.
pub const TABLE_READERS: usize = 10;

fn count(bytes: &[u8], read: impl Fn(&DataFile) -> usize) -> usize {
    let Ok(opened) = format::open(
        bytes,
        SheetChoice {
            wanted: None,
            key: "",
        },
    ) else {
        return 0;
    };
    let remarks = &Remarks::default();
    read(&DataFile {
        name: String::new(),
        text: &opened.text,
        made_from: opened.made_from,
        is_matrix: opened.is_matrix,
        remarks,
    })
}

pub fn try_table(bytes: &[u8], reader: usize) -> usize {
    let options = columns::ElementOptions {
        block: "array",
        fields: Vec::new(),
        unit: Some(Unit::Decimal(0)),
        broadside: Some(Broadside::Y),
        lambda: None,
    };
    let rows = || RowOptions {
        count: 2,
        each: "element",
        is_turned: reader % TABLE_READERS >= 8,
        ..RowOptions::default()
    };
    let offsets = offset_table::OffsetOptions {
        rows: rows(),
        relative_to: None,
        is_inverted: false,
        pairs: Some([2, 1]),
    };
    let levels = |half| cut::CutOptions {
        fields: Vec::new(),
        scale: Some(crate::quantity::level::LevelScale::Decibels),
        set: None,
        unit: None,
        half,
    };
    count(bytes, |file| {
        usize::from(match reader % TABLE_READERS {
            0 => element_table::read(file, &options).is_ok(),
            1 => cut::read(file, &levels(None)).is_ok(),
            2 => cut::read(file, &levels(Some("mean"))).is_ok(),
            5 | 8 => weights::read(file, &rows()).is_ok(),
            6 | 9 => offset_table::read(file, &offsets).is_ok(),
            7 => shape(file, &rows()).is_ok(),
            3 => matrix::read(
                file,
                matrix::MatrixOptions {
                    count: 2,
                    scale: None,
                    reciprocal: false,
                },
            )
            .is_ok(),
            _ => matrix::read(
                file,
                matrix::MatrixOptions {
                    count: 3,
                    scale: Some("db"),
                    reciprocal: true,
                },
            )
            .is_ok(),
        })
    })
}

pub fn try_fields(bytes: &[u8]) -> usize {
    let options = |word: &str| field::FieldOptions {
        component: field::Component::named(word),
        ..Default::default()
    };
    count(bytes, |file| {
        usize::from(
            ["x", ""]
                .into_iter()
                .any(|word| field::read(file, &options(word)).is_ok()),
        )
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
        [None, Some(2), Some(3)]
            .into_iter()
            .filter_map(|ports| read(file, ports))
            .count()
    })
}
