//! What a column means: its unit, its 0 dB, its label, and what it says of built arrays.
//!
//! Each column is declared once, with its meaning, and the manifest stores that. Tables, plots and
//! verdicts read the meaning. A column's name is a convention for people, and says nothing to the code.

use serde::{Deserialize, Serialize};

use crate::engine::Side;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum ColumnUnit {
    #[default]
    #[serde(rename = "")]
    None,
    #[serde(rename = "dB")]
    Decibels,
    #[serde(rename = "dBi")]
    Dbi,
    #[serde(rename = "dBm")]
    Dbm,
    #[serde(rename = "deg")]
    Degrees,
    #[serde(rename = "%")]
    Percent,
    #[serde(rename = "Hz")]
    Hertz,
    #[serde(rename = "m/s")]
    MetresPerSecond,
    #[serde(rename = "m")]
    Metres,
    #[serde(rename = "s")]
    Seconds,
}

impl ColumnUnit {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Decibels => "dB",
            Self::Dbi => "dBi",
            Self::Dbm => "dBm",
            Self::Degrees => "°",
            Self::Percent => "%",
            Self::Hertz => "Hz",
            Self::MetresPerSecond => "m/s",
            Self::Metres => "m",
            Self::Seconds => "s",
        }
    }

    /// How the name of a column in this unit ends.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Decibels => "_db",
            Self::Dbi => "_dbi",
            Self::Dbm => "_dbm",
            Self::Degrees => "_deg",
            Self::Percent => "_pct",
            Self::Hertz => "_hz",
            Self::MetresPerSecond => "_m_per_s",
            Self::Metres => "_m",
            Self::Seconds => "_s",
        }
    }

    pub fn is_logarithmic(self) -> bool {
        matches!(self, Self::Decibels | Self::Dbi | Self::Dbm)
    }

    /// The unit of a difference between two values, such as a margin.
    pub fn of_difference(self) -> Self {
        if self.is_logarithmic() {
            Self::Decibels
        } else {
            self
        }
    }

    /// A number with this unit after it.
    pub fn after(self, number: impl std::fmt::Display) -> String {
        match self {
            Self::None | Self::Degrees => format!("{number}{}", self.symbol()),
            _ => format!("{number} {}", self.symbol()),
        }
    }
}

/// The level that 0 dB stands for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum ZeroDb {
    /// All elements in phase, each responding with 1.
    #[serde(rename = "summed weights")]
    SummedWeights,
    #[serde(rename = "nominal peak")]
    NominalPeak,
    /// That of the design, without a measured unit's offsets.
    #[serde(rename = "designed peak")]
    DesignedPeak,
    /// Each random array's own.
    #[serde(rename = "own peak")]
    OwnPeak,
    #[serde(rename = "lower bound at the nominal peak")]
    LowestPeak,
    /// With one element dead.
    #[serde(rename = "level left at the nominal peak")]
    RemainingPeak,
    /// These three stand for the nominal, the own and the lowest peak in a study that has `reference: steering`.
    #[serde(rename = "nominal reference level")]
    NominalReference,
    #[serde(rename = "own reference level")]
    OwnReference,
    #[serde(rename = "lower bound of the reference level")]
    LowestReference,
    /// In a scan in metres.
    #[serde(rename = "design's level at the focus")]
    DesignedFocus,
}

impl ZeroDb {
    /// Short enough for an axis.
    pub fn words(self) -> &'static str {
        match self {
            Self::SummedWeights => "summed weights",
            Self::NominalPeak => "nominal peak",
            Self::DesignedPeak => "designed peak",
            Self::OwnPeak => "own peak",
            Self::LowestPeak => "lowest peak",
            Self::RemainingPeak => "remaining peak",
            Self::NominalReference => "reference level",
            Self::OwnReference => "own reference level",
            Self::LowestReference => "lowest reference level",
            Self::DesignedFocus => "focus",
        }
    }

    pub fn in_metres(self) -> Self {
        match self {
            Self::SummedWeights | Self::NominalReference | Self::DesignedPeak => {
                Self::DesignedFocus
            }
            other => other,
        }
    }

    /// What stands in this one's place under `reference: steering`.
    pub fn steered(self) -> Self {
        match self {
            Self::NominalPeak => Self::NominalReference,
            Self::OwnPeak => Self::OwnReference,
            Self::LowestPeak => Self::LowestReference,
            other => other,
        }
    }
}

/// What a figure says of the arrays that are built, from the most to the least.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Eq, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Basis {
    /// It holds for all permitted errors.
    Guarantee,
    /// It holds for a share of random arrays.
    Statistic,
    /// It is a figure of one array, or an estimate.
    Nominal,
}

impl Basis {
    pub fn word(self) -> &'static str {
        match self {
            Self::Guarantee => "guarantee",
            Self::Statistic => "statistic",
            Self::Nominal => "nominal",
        }
    }
}

/// What a column is there for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    #[default]
    Result,
    /// The job's number or its case.
    JobName,
    /// The value of a swept key. Keys that advance together share their axis.
    Swept { key: String, axis: usize },
    /// The elevation of a direction. Where it is 0 throughout, it tells nothing.
    Elevation,
    /// Whether the job passed, or why it has no results.
    Verdict,
    /// By how much a requirement is met.
    Margin,
    /// Part of a budget's answer.
    Budget,
}

/// The unit that a study wrote a quantity in. A column's value is `offset` plus so many times `size`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TypedUnit {
    pub symbol: String,
    pub size: f64,
    pub offset: f64,
}

impl TypedUnit {
    pub fn of(&self, value: f64) -> f64 {
        (value - self.offset) / self.size
    }
}

/// The name of the quantity that every peak sidelobe level measures.
pub const PSLL: &str = "PSLL";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Meaning {
    /// In words, without the unit.
    pub label: String,
    pub unit: ColumnUnit,
    pub purpose: Purpose,
    /// None unless the column holds a level.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zero_db: Option<ZeroDb>,
    /// The level is that of a near source, multiplied by the range, so it leaves out the spreading loss.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_scaled_by_range: bool,
    /// None unless the column is a figure of the summary.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub basis: Option<Basis>,
    /// The side from which a guarantee or a statistic limits built arrays.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bounds: Option<Side>,
    /// What the column measures, in words. A figure shares this with its guarantees and its statistics.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity: Option<String>,
    /// The name of the default plot that draws the column.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plot: Option<String>,
    /// The terminal shows the column even if no requirement names it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_headline: bool,
    /// The study asks for the column's figure, by `metrics`, `probes` or the like.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_asked: bool,
    /// What people are shown the column in, if that is not its own unit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub typed: Option<TypedUnit>,
}

impl Meaning {
    pub fn new(label: impl Into<String>, unit: ColumnUnit) -> Self {
        Self {
            label: label.into(),
            unit,
            ..Self::default()
        }
    }

    /// Labelled with a column's name, less the suffix of the unit that is declared here.
    pub fn labelled_as(name: &str, unit: ColumnUnit) -> Self {
        let stem = name.strip_suffix(unit.suffix()).unwrap_or(name);
        Self::new(stem.replace('_', " ").replace("psll", PSLL), unit)
    }

    /// A swept key's, such as "gain error" for `errors.gain`.
    pub fn of_swept_key(key: &str, axis: usize, unit: ColumnUnit) -> Self {
        let label = match key.split('.').collect::<Vec<_>>()[..] {
            ["taper", "sidelobe"] => "design sidelobe level".to_owned(),
            ["modules", "size"] => "elements in a module".to_owned(),
            ["wave", "frequency"] => "frequency".to_owned(),
            ["errors", "coupling"] => "coupling".to_owned(),
            ["errors", error] => format!("{error} error"),
            ["errors", ref below @ ..] if !below.is_empty() => below.join(" "),
            ref names => names.join(" "),
        };
        let label = label.replace('_', " ").replace("psll", PSLL);
        Self::new(label, unit).serving(Purpose::Swept {
            key: key.to_owned(),
            axis,
        })
    }

    pub fn serving(self, purpose: Purpose) -> Self {
        Self { purpose, ..self }
    }

    pub fn relative_to(self, zero_db: ZeroDb) -> Self {
        Self {
            zero_db: Some(zero_db),
            ..self
        }
    }

    pub fn typed_in(self, typed: Option<TypedUnit>) -> Self {
        Self { typed, ..self }
    }

    /// That of a margin on this column.
    pub fn of_margin(&self) -> Self {
        let typed = self.typed.clone().filter(|_| !self.unit.is_logarithmic());
        Self::new(format!("{} margin", self.label), self.unit.of_difference())
            .serving(Purpose::Margin)
            .typed_in(typed)
    }

    pub fn headline_if(self, is_headline: bool) -> Self {
        Self {
            is_headline,
            ..self
        }
    }

    /// For a column that holds a level: such as "dB re nominal peak".
    pub fn unit_of_level(&self) -> Option<String> {
        let scaled = if self.is_scaled_by_range {
            ", scaled by range"
        } else {
            ""
        };
        Some(format!("dB re {}{scaled}", self.zero_db?.words()))
    }

    pub fn is_psll(&self) -> bool {
        self.measures(PSLL)
    }

    pub fn measures(&self, quantity: &str) -> bool {
        self.quantity.as_deref() == Some(quantity)
    }

    /// The key and its axis, if this is a swept key's column.
    pub fn swept(&self) -> Option<(&str, usize)> {
        match &self.purpose {
            Purpose::Swept { key, axis } => Some((key, *axis)),
            _ => None,
        }
    }

    /// Whether the column tells jobs apart, and is no result.
    pub fn names_job(&self) -> bool {
        matches!(self.purpose, Purpose::JobName | Purpose::Swept { .. })
    }
}

/// The other quantities that other code must recognise.
pub const PEAK_LEVEL: &str = "peak level";
pub const WHITE_NOISE_GAIN: &str = "white-noise gain";
pub const GAIN_LOSS: &str = "gain loss";
