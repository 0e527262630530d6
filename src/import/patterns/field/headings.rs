//! What the headings of a table of directions say of its columns.

use super::samples::Component;
use crate::import::text::header::Heading;

#[derive(Clone, Copy, PartialEq)]
pub enum ComplexPart {
    Real,
    Imaginary,
    Level,
    Phase,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ColumnRole {
    /// θ, φ, azimuth or elevation.
    Angle(usize),
    Frequency,
    /// Of a polarisation, or with none of the single quantity.
    Field(Option<Component>, ComplexPart),
}

const ANGLES: [[&str; 2]; 4] = [
    ["theta", "θ"],
    ["phi", "φ"],
    ["azimuth", "az"],
    ["elevation", "el"],
];

/// In the order of [`Component::WORDS`]. HFSS's `rEX` is missing, since that is Cartesian and not Ludwig's x.
const POLARISATIONS: [&[&str]; 6] = [
    &["theta", "θ"],
    &["phi", "φ"],
    &["x", "ex", "l3x", "horiz", "horizontal"],
    &["y", "ey", "l3y", "verti", "vertical"],
    &["rhcp", "rhc", "right"],
    &["lhcp", "lhc", "left"],
];

/// What solvers write in front of a polarisation, as in `rETheta` and `RealizedGainLHCP`.
const QUANTITIES: [&str; 5] = ["realizedgain", "gain", "dir", "re", "e"];

const LEVELS: [&str; 11] = [
    "abs",
    "mag",
    "magnitude",
    "amplitude",
    "level",
    "gain",
    "directivity",
    "total",
    "attenuation",
    "loss",
    "power",
];

/// Which of θ, φ, azimuth and elevation a name is.
pub fn angle_named(name: &str) -> Option<usize> {
    ANGLES
        .iter()
        .position(|names| names.contains(&name.trim_end_matches("angle")))
}

pub fn role(heading: &Heading) -> Option<ColumnRole> {
    if let Some(angle) = angle_named(&heading.name()) {
        return Some(ColumnRole::Angle(angle));
    }
    let stems = heading
        .words
        .iter()
        .flat_map(|word| {
            QUANTITIES
                .iter()
                .filter_map(|quantity| word.strip_prefix(quantity))
        })
        .filter(|stem| !["x", "y"].contains(stem));
    let words: Vec<&str> = heading
        .words
        .iter()
        .map(String::as_str)
        .chain(stems)
        .collect();
    let says = |wanted: &[&str]| words.iter().any(|word| wanted.contains(word));
    let polarisation = POLARISATIONS
        .iter()
        .position(|names| says(names))
        .and_then(|place| Component::named(Component::WORDS[place]));
    let is_gain = heading.words.iter().any(|word| {
        QUANTITIES[..3]
            .iter()
            .any(|quantity| word.starts_with(quantity))
    }) && polarisation.is_some();
    let part = match () {
        () if says(&["frequency", "freq"]) && heading.words[0].starts_with("freq") => {
            return Some(ColumnRole::Frequency);
        }
        () if says(&["ratio", "cross", "copol"]) => return None,
        () if heading
            .words
            .iter()
            .any(|word| word == "re" || word == "real")
            && !heading.is_in_decibels() =>
        {
            ComplexPart::Real
        }
        () if says(&["im", "imag", "imaginary"]) => ComplexPart::Imaginary,
        () if says(&["phase", "ang", "cang", "arg"]) => ComplexPart::Phase,
        () if says(&LEVELS) || is_gain || heading.level_unit(None, None).is_ok() => {
            ComplexPart::Level
        }
        () if says(&["frequency", "freq"]) => return Some(ColumnRole::Frequency),
        () => return None,
    };
    Some(ColumnRole::Field(polarisation, part))
}
