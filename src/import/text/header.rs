//! Column headings: `x_mm`, `X (mm)` and `x [mm]` all say the same. Every reader takes its units from here.
//!
//! A heading is words and a unit. The unit is the part that has the highest [`Rank`], and among equals the last one.

use super::vocabulary::{
    ANY_INDEX, DIRECTIONS, FILLERS, LOSS, MEANINGFUL, Synonyms, UNSUPPORTED_UNITS,
};
use crate::quantity::level::{self, LevelScale, LevelUnit};
use crate::quantity::mistake::Mistake;
use crate::quantity::suggestion::excerpt;
use crate::quantity::units::Quantity;
use crate::quantity::units::{Dimension, Unit};
use std::ops::Range;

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

/// How surely a part of a heading is its unit, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// A unit of time or frequency, or `in`, with no number before it and no unit after it. These words have other uses, as
    /// in `x in mm` and `gain_db_10_ghz`.
    AmbiguousWord,
    /// A unit of length, angle or level, as in `x_mm`.
    Word,
    /// What stands in brackets, as in `x (mm)`, unless that is a remark, as in `Gain (total)`.
    Bracketed,
    /// A last word that only a unit is written like, such as `V/m` or `dB(mW)`.
    Compound,
}

/// Whether bracketed text, or a last word, is a unit, even an unknown one. Square brackets nearly always hold a unit.
fn is_written_as_unit(part: &str, is_square: bool) -> bool {
    let words = words_of(part);
    let has_unit = words
        .iter()
        .any(|word| is_heading_unit(word) && word != "in");
    let is_scaled =
        part.contains(|letter: char| letter.is_ascii_digit() || "/*^²×".contains(letter));
    let is_name =
        |word: &String| MEANINGFUL.contains(&word.as_str()) || DIRECTIONS.contains(&word.as_str());
    let is_remark =
        Quantity::parse(part, Dimension::Frequency).is_ok() || level::is_placeholder(part);
    let is_unknown = (has_unit && is_scaled)
        || (is_square
            && !has_unit
            && part.contains(char::is_alphabetic)
            && !words.iter().any(is_name))
        || UNSUPPORTED_UNITS.contains(&part.to_lowercase().as_str());
    is_known_unit(part, is_square) || (is_unknown && !is_remark)
}

fn is_known_unit(part: &str, is_square: bool) -> bool {
    is_whole_unit(part) || (is_square && LevelUnit::parse(part).is_some())
}

/// The unit of the rank [`Rank::Compound`] or [`Rank::Bracketed`], and the rest of the text. An unknown unit stays in the
/// text too, since it may be a part of the name after all.
fn unit_set_apart(text: &str) -> (Option<String>, String) {
    let in_brackets = bracketed(text).into_iter().map(|range| {
        let (part, is_square) = (
            text[range.start + 1..range.end - 1].trim(),
            text[range.start..].starts_with('['),
        );
        is_written_as_unit(part, is_square).then_some((Rank::Bracketed, part, is_square, range))
    });
    let last_word = text
        .trim_end()
        .rsplit_once([' ', '_'])
        .and_then(|(before, word)| {
            let is_compound = match is_whole_unit(word) {
                // A lone letter is more often a polarisation or a label.
                true => !is_heading_unit(word) && word.len() > 1,
                false => {
                    is_written_as_unit(word, false)
                        && word.contains(['/', '*', '^'])
                        && !word.contains('=')
                }
            };
            let ends_brackets = word.ends_with([')', ']']) && !word.starts_with("dB(");
            (is_compound && !ends_brackets).then_some((
                Rank::Compound,
                word,
                false,
                before.len()..text.len(),
            ))
        });
    match in_brackets
        .chain([last_word])
        .flatten()
        .max_by_key(|part| part.0)
    {
        Some((_, unit, is_square, range)) if is_known_unit(unit, is_square) => (
            Some(unit.trim_end_matches('.').to_owned()),
            format!("{} {}", &text[..range.start], &text[range.end..]),
        ),
        unknown => (unknown.map(|part| part.1.to_owned()), text.to_owned()),
    }
}

/// The place of the word that is most surely a unit. A heading starts with its name, unless it starts as `dB(gain)` or
/// `deg_phase` do.
fn unit_among(words: &[String]) -> Option<usize> {
    let last_unit = words.iter().rposition(|word| is_heading_unit(word));
    let rank = |at: usize| {
        let word = &words[at];
        let may_lead = ["db", "deg", "rad"]
            .iter()
            .any(|start| word.starts_with(start));
        if is_unit(word) && word != "in" {
            (at > 0 || may_lead).then_some(Rank::Word)
        } else {
            (last_unit == Some(at) && at > 0 && !words[at - 1].starts_with(char::is_numeric))
                .then_some(Rank::AmbiguousWord)
        }
    };
    // `in` is the unit or leads up to it, so no word before it is the unit.
    let first = words.iter().rposition(|word| word == "in").unwrap_or(0);
    let ranked = (first..words.len()).filter_map(|at| Some((rank(at)?, at)));
    ranked.max().map(|(_, at)| at)
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let (set_apart, name) = unit_set_apart(text);
        let mut words = words_of(&name);
        // `xmm` and `xpos` are two words.
        if let [word] = &words[..]
            && let Some(rest) = word
                .strip_prefix(['x', 'y', 'z'])
                .filter(|rest| is_unit(rest) || FILLERS.contains(rest))
        {
            words = vec![word[..1].to_owned(), rest.to_owned()];
        }
        // HFSS names the unit twice, as in `ang_deg(rETheta) [deg]`, or decibels and their reference, as in `dB(rE) [mV]`.
        let unit = match (unit_among(&words).map(|at| words.remove(at)), set_apart) {
            (Some(word), Some(reference))
                if word == "db" && !reference.to_lowercase().starts_with("db") =>
            {
                Some(format!("dB({reference})"))
            }
            (word, set_apart) => set_apart.or(word),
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

    pub fn says(&self, words: Synonyms) -> bool {
        self.words.iter().any(|word| words.contains(&word.as_str()))
    }

    pub fn is_meaningful(&self) -> bool {
        self.says(MEANINGFUL)
    }

    pub fn is_loss(&self) -> bool {
        self.says(LOSS)
    }

    pub fn is_index(&self) -> bool {
        ANY_INDEX.contains(&self.name().as_str()) && self.unit.is_none()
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
