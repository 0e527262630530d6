//! Errors and levels in the units that tables show them in.

use crate::analysis::metrics::meaning::ColumnUnit;
use crate::array::errors::tolerance::{Fault, Source};
use crate::math::{Decibels, rounded};

/// A count has no unit.
pub fn unit_of(source: Source) -> ColumnUnit {
    match source {
        Source::Coupling | Source::Element(Fault::Gain) | Source::Module(Fault::Gain) => {
            ColumnUnit::Percent
        }
        Source::Element(Fault::Phase | Fault::Tilt)
        | Source::Module(Fault::Phase | Fault::Tilt) => ColumnUnit::Degrees,
        Source::Element(_) | Source::Module(_) => ColumnUnit::Metres,
        Source::Dead | Source::DeadModules => ColumnUnit::None,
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

pub fn shown(source: Source, value: f64) -> f64 {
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
