//! Errors and levels in the units that tables show them in.

use crate::analysis::metrics::meaning::ColumnUnit;
use crate::array::errors::kind::ErrorSource;
use crate::array::errors::kind::Measure;
use crate::math::{Decibels, rounded};

/// A count and a distortion's factor have no unit.
pub fn unit_of(source: ErrorSource) -> ColumnUnit {
    match source.measure() {
        Measure::Fraction => ColumnUnit::Percent,
        Measure::Degrees => ColumnUnit::Degrees,
        Measure::Metres => ColumnUnit::Metres,
        Measure::Seconds => ColumnUnit::Seconds,
        Measure::Count | Measure::Factor => ColumnUnit::None,
    }
}

/// As a study writes it after an error's size.
pub fn unit_word(unit: ColumnUnit) -> &'static str {
    match unit {
        ColumnUnit::None => "count",
        ColumnUnit::Degrees => "deg",
        unit => unit.symbol(),
    }
}

/// An error's size in its column's unit, to 14 significant digits.
pub fn shown(source: ErrorSource, value: f64) -> f64 {
    rounded(
        if unit_of(source) == ColumnUnit::Percent {
            100.0 * value
        } else {
            value
        },
        14,
    )
}

pub fn in_db(amplitude: Option<f64>) -> Option<f64> {
    amplitude.map(|amplitude| Decibels::of(amplitude).0)
}
