//! Errors and levels in the units that tables show them in.

use crate::array::tolerance::{Fault, Source};
use crate::interval::{Decibels, rounded};

/// The factor from a source's kept unit to the one in tables, that unit, and its column suffix.
pub fn unit_of(source: Source) -> (f64, &'static str, &'static str) {
    match source {
        Source::Coupling | Source::Element(Fault::Gain) | Source::Module(Fault::Gain) => {
            (100.0, "%", "pct")
        }
        Source::Element(Fault::Phase | Fault::Tilt)
        | Source::Module(Fault::Phase | Fault::Tilt) => (1.0, "deg", "deg"),
        Source::Element(_) | Source::Module(_) => (1.0, "m", "m"),
        Source::Dead | Source::DeadModules => (1.0, "count", "count"),
    }
}

pub fn shown(source: Source, value: f64) -> f64 {
    rounded(value * unit_of(source).0, 14)
}

pub fn in_db(amplitude: Option<f64>) -> Option<f64> {
    amplitude.map(|amplitude| Decibels::of(amplitude).0)
}
