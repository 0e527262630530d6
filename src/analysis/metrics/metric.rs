//! One column of the summary: what it measures, and what it claims of that.

use serde::{Deserialize, Serialize};

use super::group::{Group, Part};
use super::meaning::{Basis, ColumnUnit, Meaning, Purpose, ZeroDb};
use crate::engine::Side;

/// What a figure says of the arrays that are built.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Claim {
    /// No permitted errors take the quantity past the figure, on this side.
    Guarantee(Side),
    /// The study's share of random arrays stays within the figure, on this side.
    Yield(Side),
    /// Half of the random arrays lie on each side of the figure.
    Median,
    /// At least this share of random arrays meets all the statistical requirements.
    JointYield,
    /// It is the quantity of the array without errors.
    Nominal,
    /// It is the quantity of an array with permitted errors, which were chosen to come near the guarantee on this side.
    Reached(Side),
    /// It is an estimate, a direction or a flag.
    Nothing,
}

/// Where a figure is taken. A requirement must hold in each scope that its figure and its job have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scope {
    /// As the summary's columns are.
    Own,
    /// Over the job's wider scan.
    Wider,
    /// With the steering direction, or the focus, in the place of the peak.
    Steering,
}

/// What a measurand counts from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// The nominal level where the study's `reference` says.
    NominalLevel,
    /// The array's own level there.
    OwnLevel,
    /// The top of the array's own beam, unless the study's `reference` is the steering direction.
    OwnPeak,
    /// All elements in phase. For a near source, the level is scaled by the range.
    SummedWeights,
    /// Something that is the same in every job, in words that follow "against".
    Fixed(&'static str),
    /// For a figure that is no comparison.
    Nothing,
}

/// Where a measurand is taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Sidelobes,
    /// Where the study's `gain_at` says.
    Gains,
    Beam,
    Steering,
    Probe(usize),
    Nowhere,
}

/// Something that each array has one value of, such as its directivity.
#[derive(Clone, Copy, Debug)]
pub struct Measurand {
    /// No two measurands have the same name.
    pub name: &'static str,
    /// The words that plots and verdicts know it by; none for a direction or a flag.
    pub quantity: Option<&'static str>,
    pub unit: ColumnUnit,
    pub zero_db: Option<ZeroDb>,
    /// A verdict reads a requirement back from these two.
    pub origin: Origin,
    pub place: Place,
    /// The default plot that draws its columns.
    pub plot: Option<&'static str>,
    /// It is usually below the peak, so a positive limit is likely a slip.
    pub is_below_peak: bool,
    /// The scope that it is taken in beside [`Scope::Own`].
    pub also_in: Option<Scope>,
    /// Its column in the table of random arrays.
    pub sample_column: Option<&'static str>,
}

impl Measurand {
    pub const fn new(name: &'static str, unit: ColumnUnit) -> Self {
        Self {
            name,
            quantity: Some(name),
            unit,
            zero_db: None,
            origin: Origin::Nothing,
            place: Place::Nowhere,
            plot: None,
            is_below_peak: false,
            also_in: None,
            sample_column: None,
        }
    }

    /// A level in dB below the beam.
    pub const fn level(name: &'static str, zero_db: ZeroDb) -> Self {
        Self {
            zero_db: Some(zero_db),
            is_below_peak: true,
            ..Self::new(name, ColumnUnit::Decibels)
        }
    }

    /// A direction or a flag, which no other column is compared with.
    pub const fn detail(name: &'static str, unit: ColumnUnit) -> Self {
        Self {
            quantity: None,
            ..Self::new(name, unit)
        }
    }

    pub const fn taken(self, place: Place, origin: Origin) -> Self {
        Self {
            place,
            origin,
            ..self
        }
    }

    pub const fn plotted_as(self, plot: &'static str) -> Self {
        Self {
            plot: Some(plot),
            ..self
        }
    }

    pub const fn sampled_as(self, column: &'static str) -> Self {
        Self {
            sample_column: Some(column),
            ..self
        }
    }

    pub const fn also_in(self, scope: Scope) -> Self {
        Self {
            also_in: Some(scope),
            ..self
        }
    }

    /// A column of the summary, labelled by the claim and the quantity.
    pub fn column(self, name: impl Into<String>, claim: Claim) -> Metric {
        let (basis, bounds, adjective) = match claim {
            Claim::Guarantee(Side::Lower) => (Basis::Guarantee, Some(Side::Lower), "least "),
            Claim::Guarantee(Side::Upper) => (Basis::Guarantee, Some(Side::Upper), "greatest "),
            Claim::Yield(side) => (Basis::Statistic, Some(side), "yield "),
            Claim::JointYield => (Basis::Statistic, Some(Side::Lower), ""),
            Claim::Median => (Basis::Statistic, None, "median "),
            Claim::Reached(_) => (Basis::Nominal, None, "reached "),
            Claim::Nominal | Claim::Nothing => (Basis::Nominal, None, ""),
        };
        let words = self
            .quantity
            .filter(|_| !adjective.is_empty())
            .unwrap_or(self.name);
        Metric {
            name: name.into(),
            meaning: Meaning {
                zero_db: self.zero_db,
                basis: Some(basis),
                bounds,
                quantity: self.quantity.map(str::to_owned),
                plot: self
                    .plot
                    .filter(|_| !matches!(claim, Claim::Reached(_)))
                    .map(str::to_owned),
                is_headline: basis == Basis::Statistic,
                ..Meaning::new(format!("{adjective}{words}"), self.unit)
            },
            claim,
            measurand: self,
            group: Group::listed(""),
            also_in: self.also_in,
            part: if basis == Basis::Statistic {
                Part::Statistics
            } else {
                Part::Bounds
            },
            is_flag: false,
            is_only_in_metres: false,
            tighter: None,
        }
    }
}

pub struct Metric {
    pub name: String,
    pub meaning: Meaning,
    pub claim: Claim,
    pub measurand: Measurand,
    /// The registry sets this to the group of the figure that declares the column.
    pub group: Group,
    /// The part of that figure which fills the column.
    pub part: Part,
    /// As [`Measurand::also_in`].
    pub also_in: Option<Scope>,
    /// Its values are 1 for yes and 0 for no.
    pub is_flag: bool,
    /// Only a study with a scan in metres has the column.
    pub is_only_in_metres: bool,
    /// A column that guarantees the same quantity more tightly, at a cost.
    pub tighter: Option<&'static str>,
}

impl std::fmt::Debug for Metric {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.name)
    }
}

impl Metric {
    pub fn is_psll(&self) -> bool {
        self.meaning.is_psll()
    }

    /// The name of the same figure over a wider scan.
    pub fn name_over_wider_scan(&self) -> String {
        self.name_with("all")
    }

    /// The name with a word before its unit.
    fn name_with(&self, word: &str) -> String {
        let suffix = self.meaning.unit.suffix();
        let stem = self.name.strip_suffix(suffix).unwrap_or(&self.name);
        format!("{stem}_{word}{suffix}")
    }

    /// The column of what a witness reaches of this guarantee; none if this column guarantees no quantity.
    pub fn reached_partner(&self) -> Option<Self> {
        let (Claim::Guarantee(side), false) = (self.claim, self.is_flag) else {
            return None;
        };
        let partner = self
            .measurand
            .column(self.name_with("reached"), Claim::Reached(side));
        Some(Self {
            group: self.group,
            part: Part::Witnesses,
            ..partner
                .labelled(format!("{} that is reached", self.meaning.label))
                .in_own_scope_only()
        })
    }

    pub fn of_witness(self) -> Self {
        Self {
            part: Part::Witnesses,
            ..self
        }
    }

    pub fn labelled(mut self, label: impl Into<String>) -> Self {
        self.meaning.label = label.into();
        self
    }

    /// Says whether the terminal shows the column even if no requirement names it. By default it shows the statistics.
    pub fn headline(mut self, is_headline: bool) -> Self {
        self.meaning.is_headline = is_headline;
        self
    }

    pub fn unplotted(mut self) -> Self {
        self.meaning.plot = None;
        self
    }

    pub fn serving(mut self, purpose: Purpose) -> Self {
        self.meaning.purpose = purpose;
        self
    }

    pub fn tightened_by(self, column: &'static str) -> Self {
        Self {
            tighter: Some(column),
            ..self
        }
    }

    pub fn flag(self) -> Self {
        Self {
            is_flag: true,
            ..self
        }
    }

    pub fn in_own_scope_only(self) -> Self {
        Self {
            also_in: None,
            ..self
        }
    }
}
