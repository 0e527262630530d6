//! The units of a level in a data file: decibels of something, a field, or a power.
//!
//! A unit is parsed whole. Where any part of it is unknown, so is the unit.

use crate::math::Decibels;

/// How a number becomes an amplitude.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LevelScale {
    Decibels,
    /// Decibels of loss.
    Attenuation,
    Amplitude,
    Power,
}

impl LevelScale {
    /// As `scale` spells them.
    pub const WORDS: &[&str] = &["db", "attenuation", "amplitude", "power"];
    const ALL: [Self; 4] = [
        Self::Decibels,
        Self::Attenuation,
        Self::Amplitude,
        Self::Power,
    ];

    pub fn named(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|scale| scale.word() == word)
    }

    pub fn word(self) -> &'static str {
        Self::WORDS[self as usize]
    }

    pub fn is_logarithmic(self) -> bool {
        matches!(self, Self::Decibels | Self::Attenuation)
    }

    /// NaN for a negative power.
    pub fn amplitude(self, number: f64) -> f64 {
        match self {
            Self::Decibels => Decibels(number).amplitude(),
            Self::Attenuation => Decibels(-number).amplitude(),
            Self::Amplitude => number,
            Self::Power => number.sqrt(),
        }
    }
}

/// The reference of an absolute gain.
pub const ISOTROPIC: &str = "dBi";

/// A half-wave dipole's gain, which dBd count from.
pub const DIPOLE: Decibels = Decibels(2.15);

#[derive(Clone, Debug, PartialEq)]
pub struct LevelUnit {
    pub scale: LevelScale,
    /// Turns the amplitude into one in the `reference`.
    pub factor: f64,
    /// What an amplitude of 1 stands for; none for a bare ratio. Levels with different references cannot be combined.
    pub reference: Option<String>,
}

struct BaseUnit {
    /// In lower case, and without blanks or `^`.
    spellings: &'static [&'static str],
    scale: LevelScale,
    reference: &'static str,
    /// The base unit in the reference, as a power of ten.
    exponent: i32,
}

const fn base(
    spellings: &'static [&'static str],
    scale: LevelScale,
    reference: &'static str,
    exponent: i32,
) -> BaseUnit {
    BaseUnit {
        spellings,
        scale,
        reference,
        exponent,
    }
}

/// A far field in volts is the field in V/m at 1 m. Power counts in mW, so that a level in dBm stays as it is written.
#[rustfmt::skip]
const BASE_UNITS: [BaseUnit; 6] = [
    base(&["v", "v/m", "volt", "volts", "volts/m"], LevelScale::Amplitude, "V/m", 0),
    base(&["a", "a/m"], LevelScale::Amplitude, "A/m", 0),
    base(&["pa"], LevelScale::Amplitude, "Pa", 0),
    base(&["w"], LevelScale::Power, "mW", 3),
    base(&["w/m2", "w/m²", "va/m2", "w/sr"], LevelScale::Power, "W/m²", 0),
    base(&["w/cm2", "w/cm²"], LevelScale::Power, "W/m²", 4),
];

/// `M` is missing, since a heading in capitals could mean milli by it.
const PREFIXES: [(&str, i32); 8] = [
    ("", 0),
    ("k", 3),
    ("m", -3),
    ("u", -6),
    ("µ", -6),
    ("μ", -6),
    ("n", -9),
    ("p", -12),
];

/// Whether a heading's unit says only that the column has none.
pub fn is_placeholder(unit: &str) -> bool {
    ["", "-", "1", "a.u.", "au", "lin", "lin.", "linear"]
        .iter()
        .any(|word| unit.trim().eq_ignore_ascii_case(word))
}

fn linear(unit: &str) -> Option<LevelUnit> {
    let unit = unit.replace([' ', '^'], "");
    PREFIXES.iter().find_map(|(prefix, exponent)| {
        let rest = unit.strip_prefix(prefix)?.to_lowercase();
        let base = BASE_UNITS
            .iter()
            .find(|base| base.spellings.contains(&rest.as_str()))?;
        Some(LevelUnit {
            scale: base.scale,
            factor: base.scale.amplitude(10f64.powi(exponent + base.exponent)),
            reference: Some(base.reference.to_owned()),
        })
    })
}

/// What follows `dB`: nothing, a letter such as `i` or `m`, or a unit as in `dBV/m`, `dB(V/m)` and `dB re 1 µPa`.
/// A decibel is one whatever it refers to, so an unknown reference is kept as it is written.
fn decibels_of(reference: &str) -> LevelUnit {
    let bare = reference.trim_matches([' ', '(', ')', '_']);
    let bare = bare
        .strip_prefix("re ")
        .map_or(bare, |unit| unit.strip_prefix("1 ").unwrap_or(unit));
    let (factor, reference) = match bare.to_lowercase().as_str() {
        "" | "r" | "c" => (1.0, None),
        "i" | "ic" => (1.0, Some(ISOTROPIC.to_owned())),
        "d" => (DIPOLE.amplitude(), Some(ISOTROPIC.to_owned())),
        "m" => (1.0, Some("mW".to_owned())),
        // The weighting of a sound level, and no ampere.
        "a" => (1.0, Some("dBA".to_owned())),
        _ => linear(bare).map_or((1.0, Some(format!("dB {bare}"))), |unit| {
            (unit.factor, unit.reference)
        }),
    };
    LevelUnit {
        scale: LevelScale::Decibels,
        factor,
        reference,
    }
}

impl LevelUnit {
    /// None unless all of the text is a unit of level.
    pub fn parse(unit: &str) -> Option<Self> {
        let unit = unit.trim();
        match unit.split_at_checked(2) {
            // A multiple of decibels, as in `dB*10` or `dB/10`, is no reference.
            Some((start, rest)) if start.eq_ignore_ascii_case("db") => {
                let is_multiple = rest
                    .trim_start_matches([' ', '*', '/', 'x', '×'])
                    .starts_with(|letter: char| letter.is_ascii_digit());
                (!is_multiple).then(|| decibels_of(rest))
            }
            _ => linear(unit),
        }
    }

    pub fn ratio(scale: LevelScale) -> Self {
        Self {
            scale,
            factor: 1.0,
            reference: None,
        }
    }

    pub fn amplitude(&self, number: f64) -> f64 {
        self.scale.amplitude(number) * self.factor
    }
}
