//! What the headings of a table of directions say of its columns.

use super::samples::Component;
use crate::import::text::header::Heading;
use crate::import::text::vocabulary::{
    AZIMUTH, ELEVATION, IMAGINARY, LEFT_HAND, LUDWIG_X, LUDWIG_Y, PATTERN_LEVEL, PATTERN_PHASE,
    PHI, REAL, RIGHT_HAND, SOLVER_FIELDS, SOLVER_GAINS, Synonyms, THETA,
};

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

const ANGLES: [Synonyms; 4] = [THETA, PHI, AZIMUTH, ELEVATION];

/// In the order of [`Component::WORDS`].
const POLARISATIONS: [Synonyms; 6] = [THETA, PHI, LUDWIG_X, LUDWIG_Y, RIGHT_HAND, LEFT_HAND];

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
            SOLVER_GAINS
                .iter()
                .chain(SOLVER_FIELDS)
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
        SOLVER_GAINS
            .iter()
            .any(|quantity| word.starts_with(quantity))
    }) && polarisation.is_some();
    let part = match () {
        () if says(&["frequency", "freq"]) && heading.words[0].starts_with("freq") => {
            return Some(ColumnRole::Frequency);
        }
        () if says(&["ratio", "cross", "copol"]) => return None,
        () if heading.says(REAL) && !heading.is_in_decibels() => ComplexPart::Real,
        () if says(IMAGINARY) => ComplexPart::Imaginary,
        () if says(PATTERN_PHASE) => ComplexPart::Phase,
        () if says(PATTERN_LEVEL) || is_gain || heading.level_unit(None, None).is_ok() => {
            ComplexPart::Level
        }
        () if says(&["frequency", "freq"]) => return Some(ColumnRole::Frequency),
        () => return None,
    };
    Some(ColumnRole::Field(polarisation, part))
}
