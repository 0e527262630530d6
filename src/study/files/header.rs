//! Column headings: `x_mm`, `X (mm)` and `x [mm]` all say the same.

use crate::study::mistake::Mistake;
use crate::study::problem::excerpt;
use crate::study::quantity::{Dimension, Unit};

/// Words that add nothing to a heading's meaning.
const FILLERS: [&str; 13] = [
    "pos",
    "position",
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

#[derive(Clone, Debug)]
pub struct Heading {
    pub text: String,
    /// In lower case, without the unit.
    pub words: Vec<String>,
    pub unit: Option<String>,
}

pub fn is_unit(word: &str) -> bool {
    let measured = [Dimension::Length, Dimension::Angle, Dimension::Gain]
        .iter()
        .flat_map(|dimension| dimension.unit_names());
    let lower = word.to_lowercase();
    measured
        .chain(["dBi", "dBV", "dBm", "dBFS", "ft", "feet", "mil", "nm"])
        .any(|unit| unit.eq_ignore_ascii_case(&lower))
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let spaced = text.replace('%', " % ").replace('°', " ° ");
        let mut words: Vec<String> = spaced
            .split(|letter: char| !letter.is_alphanumeric() && !"%°".contains(letter))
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
        let unit = words.iter().rposition(|word| is_unit(word)).filter(|at| {
            *at > 0
                || words[0].starts_with("db")
                || words[0].starts_with("deg")
                || words[0].starts_with("rad")
        });
        let unit = unit.map(|at| words.remove(at));
        // "x in mm" is not in inches.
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

    pub fn has_unit(&self, unit: &str) -> bool {
        self.unit.as_deref() == Some(unit)
    }

    pub fn unit_of(&self, dimension: Dimension) -> Result<Option<Unit>, Mistake> {
        self.unit
            .as_deref()
            .map(|unit| {
                dimension
                    .unit(unit)
                    .map_err(|why| Mistake::InHeading(self.text.clone(), why.into()))
            })
            .transpose()
    }
}
