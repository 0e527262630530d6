//! Column headings: `x_mm`, `X (mm)` and `x [mm]` all say the same.

use crate::quantity::mistake::Mistake;
use crate::quantity::suggestion::excerpt;
use crate::quantity::units::{Dimension, Unit};

/// Words that add nothing to a heading's meaning.
const FILLERS: [&str; 14] = [
    "pos",
    "position",
    "positions",
    "coord",
    "coordinate",
    "norm",
    "normalised",
    "normalized",
    "element",
    "mic",
    "sensor",
    "antenna",
    "rel",
    "relative",
];
/// Words that say a column is neither a name nor an index.
const MEANINGFUL: [&str; 36] = [
    "x",
    "y",
    "z",
    "w",
    "weight",
    "amplitude",
    "amp",
    "gain",
    "phase",
    "delay",
    "tilt",
    "facing",
    "normal",
    "module",
    "error",
    "tol",
    "tolerance",
    "azimuth",
    "elevation",
    "height",
    "altitude",
    "enabled",
    "az",
    "el",
    "angle",
    "radius",
    "range",
    "theta",
    "phi",
    "rho",
    "lat",
    "lon",
    "latitude",
    "longitude",
    "attenuation",
    "real",
];
const LOSSES: [&str; 5] = ["attenuation", "atten", "att", "loss", "isolation"];

#[derive(Clone, Debug)]
pub struct Heading {
    pub text: String,
    /// In lower case, without the unit.
    pub words: Vec<String>,
    pub unit: Option<String>,
}

fn is_unit_of(dimension: Dimension, word: &str) -> bool {
    dimension
        .unit_names()
        .any(|unit| unit.eq_ignore_ascii_case(word))
}

/// A unit that leaves a cell a number. Frequencies do not, since they head columns.
pub fn is_unit(word: &str) -> bool {
    const UNREAD: [&str; 8] = ["dBi", "dBV", "dBm", "dBFS", "ft", "feet", "mil", "nm"];
    word.len() <= 11
        && (word == "Λ"
            || UNREAD.iter().any(|unit| unit.eq_ignore_ascii_case(word))
            || [Dimension::Length, Dimension::Angle, Dimension::Gain]
                .into_iter()
                .any(|dimension| is_unit_of(dimension, word)))
}

pub fn is_heading_unit(word: &str) -> bool {
    is_unit(word) || is_unit_of(Dimension::Time, word) || is_unit_of(Dimension::Frequency, word)
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let spaced = text.replace('%', " % ").replace('°', " ° ");
        let parts =
            spaced.split(|letter: char| !letter.is_alphanumeric() && !"%°".contains(letter));
        let mut words: Vec<String> = parts
            .filter(|word| !word.is_empty())
            .map(str::to_lowercase)
            .collect();
        // `xmm` and `xpos` are two words.
        if let [word] = &words[..]
            && let Some(rest) = word
                .strip_prefix(['x', 'y', 'z'])
                .filter(|rest| is_unit(rest) || FILLERS.contains(rest))
        {
            words = vec![word[..1].to_owned(), rest.to_owned()];
        }
        let may_lead = |word: &String| {
            ["db", "deg", "rad"]
                .iter()
                .any(|start| word.starts_with(start))
        };
        let unit = words
            .iter()
            .rposition(|word| is_unit(word))
            .filter(|at| *at > 0 || may_lead(&words[0]));
        // "delay in ms" is not in inches, nor is "x in mm".
        let other = words
            .iter()
            .rposition(|word| is_heading_unit(word))
            .filter(|at| *at > 0 && !words[at - 1].starts_with(char::is_numeric));
        let unit = unit
            .filter(|at| words[*at] != "in")
            .or(other)
            .map(|at| words.remove(at));
        words.retain(|word| word != "in" || unit.is_none());
        Self {
            text: excerpt(text, 60),
            words,
            unit,
        }
    }

    /// The words that carry its meaning, run together.
    pub fn name(&self) -> String {
        self.words
            .iter()
            .filter(|word| !FILLERS.contains(&word.as_str()))
            .map(String::as_str)
            .collect()
    }

    fn says(&self, words: &[&str]) -> bool {
        self.words.iter().any(|word| words.contains(&word.as_str()))
    }

    pub fn is_meaningful(&self) -> bool {
        self.says(&MEANINGFUL)
    }

    pub fn is_loss(&self) -> bool {
        self.says(&LOSSES)
    }

    pub fn is_index(&self) -> bool {
        let names = [
            "", "index", "idx", "i", "n", "no", "nr", "id", "row", "number", "channel", "ch", "job",
        ];
        names.contains(&self.name().as_str()) && self.unit.is_none()
    }

    pub fn is_in_decibels(&self) -> bool {
        self.unit
            .as_ref()
            .is_some_and(|unit| unit.starts_with("db"))
    }

    pub fn has_unit(&self, unit: &str) -> bool {
        self.unit.as_deref() == Some(unit)
    }

    pub fn unit_of(&self, dimension: Dimension) -> Result<Option<Unit>, Mistake> {
        let read = |unit| {
            dimension
                .unit(unit)
                .map_err(|why| Mistake::InHeading(self.text.clone(), why.into()))
        };
        self.unit.as_deref().map(read).transpose()
    }
}
