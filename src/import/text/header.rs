//! Column headings: `x_mm`, `X (mm)` and `x [mm]` all say the same. Every reader takes its units from here.

use crate::quantity::level::{self, LevelScale, LevelUnit};
use crate::quantity::mistake::Mistake;
use crate::quantity::suggestion::excerpt;
use crate::quantity::units::Quantity;
use crate::quantity::units::{Dimension, Unit};
use std::ops::Range;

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
/// Words in brackets that name a polarisation or a plane, and no unit.
const DIRECTIONS: [&str; 14] = [
    "left",
    "right",
    "lhcp",
    "rhcp",
    "horizontal",
    "vertical",
    "total",
    "east",
    "north",
    "up",
    "plane",
    "re",
    "im",
    "imag",
];

/// Units that are not converted. They are listed so that round brackets do not hide them as a remark.
const UNSUPPORTED: [&str; 9] = [
    "dm", "yd", "grad", "gon", "turns", "arcmin", "np", "neper", "bar",
];

const LOSSES: [&str; 5] = ["attenuation", "atten", "att", "loss", "isolation"];

#[derive(Clone, Debug)]
pub struct Heading {
    pub text: String,
    /// In lower case, without the unit.
    pub words: Vec<String>,
    /// All of the unit as it is written, whether it is known or not.
    pub unit: Option<String>,
}

fn is_unit_of(dimension: Dimension, word: &str) -> bool {
    dimension
        .unit_names()
        .any(|unit| unit.eq_ignore_ascii_case(word))
}

/// A unit that leaves a cell a number. Frequencies do not, since they head columns.
pub fn is_unit(word: &str) -> bool {
    const LEVELS: [&str; 4] = ["dBi", "dBV", "dBm", "dBFS"];
    word.len() <= 11
        && (word == "Λ"
            || LEVELS.iter().any(|unit| unit.eq_ignore_ascii_case(word))
            || [Dimension::Length, Dimension::Angle, Dimension::Gain]
                .into_iter()
                .any(|dimension| is_unit_of(dimension, word)))
}

pub fn is_heading_unit(word: &str) -> bool {
    is_unit(word) || is_unit_of(Dimension::Time, word) || is_unit_of(Dimension::Frequency, word)
}

/// Whether all of the text is a unit of any kind. A lone `A` is more often a label, and counts only in square brackets.
pub fn is_whole_unit(text: &str) -> bool {
    is_heading_unit(text.trim_end_matches('.'))
        || (LevelUnit::parse(text).is_some() && text != "A" && text != "a")
}

fn words_of(text: &str) -> Vec<String> {
    let spaced = text.replace('%', " % ").replace('°', " ° ");
    let parts = spaced.split(|letter: char| !letter.is_alphanumeric() && !"%°".contains(letter));
    parts
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

/// The outermost pairs of round or square brackets, each with its brackets.
fn bracketed(text: &str) -> Vec<Range<usize>> {
    let (mut groups, mut depth, mut start) = (Vec::new(), 0usize, 0);
    for (at, letter) in text.char_indices() {
        match letter {
            '(' | '[' => {
                if depth == 0 {
                    start = at;
                }
                depth += 1;
            }
            ')' | ']' if depth > 0 => {
                depth -= 1;
                groups.extend((depth == 0).then_some(start..at + 1));
            }
            _ => {}
        }
    }
    groups
}

/// What a part of a heading is.
#[derive(PartialEq)]
enum HeadingPart {
    KnownUnit,
    UnknownUnit,
    Remark,
}

/// `is_square` brackets nearly always hold a unit. Round ones may hold a remark, as in `Gain (total)`.
fn kind_of(part: &str, is_square: bool) -> HeadingPart {
    let words = words_of(part);
    let has_unit = words
        .iter()
        .any(|word| is_heading_unit(word) && word != "in");
    let is_frequency = Quantity::parse(part, Dimension::Frequency).is_ok();
    let is_scaled =
        part.contains(|letter: char| letter.is_ascii_digit() || "/*^²×".contains(letter));
    let is_name =
        |word: &String| MEANINGFUL.contains(&word.as_str()) || DIRECTIONS.contains(&word.as_str());
    match () {
        () if is_whole_unit(part) || (is_square && LevelUnit::parse(part).is_some()) => {
            HeadingPart::KnownUnit
        }
        () if is_frequency || level::is_placeholder(part) => HeadingPart::Remark,
        () if has_unit && is_scaled => HeadingPart::UnknownUnit,
        () if is_square
            && !has_unit
            && part.contains(char::is_alphabetic)
            && !words.iter().any(is_name) =>
        {
            HeadingPart::UnknownUnit
        }
        () if UNSUPPORTED.contains(&part.to_lowercase().as_str()) => HeadingPart::UnknownUnit,
        () => HeadingPart::Remark,
    }
}

/// The text without a known unit, and the unit that stands apart from the name: in the last brackets that hold one,
/// or as the last word. An unknown unit stays in the text too, since it may be part of the name after all.
fn split_unit(text: &str) -> (String, Option<String>) {
    let in_brackets = bracketed(text).into_iter().rev().map(|range| {
        let part = text[range.start + 1..range.end - 1].trim();
        (
            kind_of(part, text[range.start..].starts_with('[')),
            part,
            range,
        )
    });
    let last_word = text
        .trim_end()
        .rsplit_once([' ', '_'])
        .filter(|(_, word)| !word.ends_with([')', ']']) || word.starts_with("dB("))
        .map(|(before, word)| {
            let kind = match kind_of(word, false) {
                // A lone word for any other unit is found among the words, where `x in mm` is understood.
                // A lone letter is more often a polarisation or a label.
                HeadingPart::KnownUnit if is_heading_unit(word) || word.len() == 1 => {
                    HeadingPart::Remark
                }
                HeadingPart::UnknownUnit
                    if !word.contains(['/', '*', '^']) || word.contains('=') =>
                {
                    HeadingPart::Remark
                }
                kind => kind,
            };
            (kind, word, before.len()..text.len())
        });
    match last_word
        .into_iter()
        .chain(in_brackets)
        .find(|(kind, ..)| *kind != HeadingPart::Remark)
    {
        Some((HeadingPart::KnownUnit, unit, range)) => (
            format!("{} {}", &text[..range.start], &text[range.end..]),
            Some(unit.trim_end_matches('.').to_owned()),
        ),
        Some((_, unit, _)) => (text.to_owned(), Some(unit.to_owned())),
        None => (text.to_owned(), None),
    }
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let (name, written) = split_unit(text);
        let mut words = words_of(&name);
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
        let in_name = unit
            .filter(|at| words[*at] != "in")
            .or(other)
            .map(|at| words.remove(at));
        // HFSS names the unit twice, as in `ang_deg(rETheta) [deg]`, or decibels and their reference, as in `dB(rE) [mV]`.
        let unit = match (in_name, written) {
            (Some(first), Some(second))
                if first == "db" && !second.to_lowercase().starts_with("db") =>
            {
                Some(format!("dB({second})"))
            }
            (in_name, written) => written.or(in_name),
        };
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
            .as_deref()
            .and_then(LevelUnit::parse)
            .is_some_and(|unit| unit.scale.is_logarithmic())
    }

    pub fn has_unit(&self, unit: &str) -> bool {
        self.unit
            .as_ref()
            .is_some_and(|own| own.to_lowercase() == unit.to_lowercase())
    }

    /// None if the heading states no unit. Any unit that is not wholly one of this dimension is an error.
    pub fn unit_of(&self, dimension: Dimension) -> Result<Option<Unit>, Mistake> {
        let Some(unit) = &self.unit else {
            return Ok(None);
        };
        // Headings come in capitals too, where `Mm` cannot be told from `mm` and nobody means millihertz.
        let read = dimension
            .unit(&unit.to_lowercase())
            .map(Some)
            .map_err(|why| Mistake::InHeading(self.text.clone(), why.into()));
        match LevelUnit::parse(unit) {
            Some(level)
                if read.is_err()
                    && dimension == Dimension::Gain
                    && level.scale.is_logarithmic() =>
            {
                Ok(Some(Unit::Decibel))
            }
            _ => read,
        }
    }

    /// The unit of the column's bare numbers: the heading's, or else the one that the study's `key` has `given`. The key
    /// settles a unit that is unknown, and must agree with one that is known.
    pub fn unit_or(
        &self,
        dimension: Dimension,
        given: Option<Unit>,
        key: &'static str,
    ) -> Result<Option<Unit>, Mistake> {
        match (self.unit_of(dimension), given) {
            (Ok(Some(stated)), Some(given)) if stated != given => {
                Err(Mistake::ContradictsHeading {
                    key,
                    heading: self.text.clone(),
                })
            }
            (Ok(stated), _) => Ok(stated.or(given)),
            (Err(_), Some(_)) if !self.unit.as_deref().is_some_and(is_whole_unit) => Ok(given),
            (Err(why), _) if self.unit.as_deref().is_some_and(is_whole_unit) => Err(why),
            (Err(why), _) => Err(Mistake::SettledBy(why.into(), key)),
        }
    }

    /// The unit of a column of levels. `given` is the study's `element.scale`, which settles a unit that is unknown and
    /// must agree with one that is known. `usual` is what the file's format means by a heading with no unit.
    pub fn level_unit(
        &self,
        given: Option<LevelScale>,
        usual: Option<LevelScale>,
    ) -> Result<LevelUnit, Mistake> {
        let stated = self.unit.as_deref().and_then(LevelUnit::parse);
        let mut unit = match (stated, given, &self.unit) {
            (Some(stated), Some(given), _)
                if stated.scale != given
                    && !(stated.scale.is_logarithmic() && given.is_logarithmic()) =>
            {
                return Err(Mistake::ContradictsHeading {
                    key: "element.scale",
                    heading: self.text.clone(),
                });
            }
            (Some(stated), given, _) => LevelUnit {
                scale: given.unwrap_or(stated.scale),
                ..stated
            },
            (None, Some(given), unknown) => LevelUnit {
                reference: unknown.clone(),
                ..LevelUnit::ratio(given)
            },
            (None, None, Some(unknown)) => {
                return Err(Mistake::UnknownScale(format!(
                    "the unit `{}` of `{}` is",
                    excerpt(unknown, 30),
                    self.text
                )));
            }
            (None, None, None) if self.text.is_empty() => {
                return Err(Mistake::UnknownScale("the levels are".to_owned()));
            }
            (None, None, None) => LevelUnit::ratio(usual.ok_or_else(|| {
                Mistake::UnknownScale(format!("the levels in `{}` are", self.text))
            })?),
        };
        if self.is_loss() && unit.scale == LevelScale::Decibels {
            unit.scale = LevelScale::Attenuation;
        }
        Ok(unit)
    }
}
