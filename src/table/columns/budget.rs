//! A budget's answer in the summary, in the form and the unit that the study wrote each error in.

use super::units::{shown, unit_of};
use crate::analysis::metrics::meaning::{ColumnUnit, Meaning, Purpose};
use crate::array::errors::distribution::Tolerance;
use crate::array::errors::kind::{ErrorKey, ErrorKind, ErrorSource, Measure};
use crate::array::errors::notation::{Notation, SigmaUnit};
use crate::array::errors::tolerance::Tolerances;
use crate::math::{Decibels, rounded};
use crate::table::formats::block::Type;

/// Which number of a scaled tolerance a column holds.
#[derive(Clone, Copy, PartialEq)]
enum BudgetPart {
    /// The largest error. Of a gain in dB, it is the largest ± percentage that fits inside.
    Size,
    HalfWidthInDecibels,
    Sigma(SigmaUnit),
    /// A normal error's mean, in the unit of its sigma.
    Mean(SigmaUnit),
    Probability,
    /// One of a distortion's amounts, to go with the study's own scale.
    Amount {
        kind: ErrorKind,
        is_in_decibels: bool,
    },
    /// Where a normal error is cut off.
    Limit {
        is_in_decibels: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub struct BudgetColumn {
    pub key: ErrorKey,
    part: BudgetPart,
}

/// The parts that say all of a tolerance in this form, and can be typed back as they stand.
fn parts_to_type(form: Notation) -> Vec<BudgetPart> {
    match form {
        Notation { amounts, .. } if amounts.iter().any(Option::is_some) => amounts
            .into_iter()
            .flatten()
            .map(|(kind, is_in_decibels)| BudgetPart::Amount {
                kind,
                is_in_decibels,
            })
            .collect(),
        Notation {
            is_one_number: false,
            ..
        } => Vec::new(),
        Notation {
            has_probability: true,
            ..
        } => vec![BudgetPart::Probability],
        Notation {
            sigma: Some(unit),
            is_in_decibels,
            has_mean,
            ..
        } => {
            let parts = [
                BudgetPart::Sigma(unit),
                BudgetPart::Limit { is_in_decibels },
            ];
            parts
                .into_iter()
                .chain(has_mean.then_some(BudgetPart::Mean(unit)))
                .collect()
        }
        Notation {
            is_in_decibels: true,
            ..
        } => vec![BudgetPart::HalfWidthInDecibels],
        Notation { .. } => vec![BudgetPart::Size],
    }
}

/// A normal error's sigma as tables show it, and its unit.
pub fn sigma(source: ErrorSource, tolerance: Tolerance) -> Option<(f64, ColumnUnit)> {
    Some(match tolerance.sigma()? {
        (sigma, SigmaUnit::OfTheError) => (shown(source, sigma), unit_of(source)),
        (sigma, SigmaUnit::Decibels) => (rounded(sigma, 14), ColumnUnit::Decibels),
    })
}

/// A normal error's mean, in the same unit as its sigma.
pub fn mean(source: ErrorSource, tolerance: Tolerance) -> Option<f64> {
    Some(match tolerance.sigma()? {
        (_, SigmaUnit::OfTheError) => shown(source, tolerance.mean()),
        (_, SigmaUnit::Decibels) => rounded(Decibels::of(1.0 + tolerance.mean()).0, 12),
    })
}

impl BudgetColumn {
    /// The columns of errors in these forms, each with whether the terminal shows it.
    pub fn all(keys: &[ErrorKey], forms: &[(ErrorKey, Notation)]) -> Vec<(Self, bool)> {
        let mut columns: Vec<(Self, bool)> = Vec::new();
        for &key in keys {
            let own = || {
                forms
                    .iter()
                    .filter(move |(other, _)| *other == key)
                    .map(|(_, form)| parts_to_type(*form))
            };
            let is_size_typed = own().all(|parts| parts == [BudgetPart::Size]);
            columns.push((
                Self {
                    key,
                    part: BudgetPart::Size,
                },
                is_size_typed,
            ));
            for column in own().flatten().map(|part| Self { key, part }) {
                if columns.iter().all(|(known, _)| *known != column) {
                    columns.push((column, true));
                }
            }
        }
        columns
    }

    fn word_and_unit(self) -> (String, ColumnUnit) {
        let own = unit_of(self.key.source);
        let (word, unit) = match self.part {
            BudgetPart::Amount {
                kind,
                is_in_decibels,
            } => {
                let unit = if is_in_decibels {
                    ColumnUnit::Decibels
                } else {
                    unit_of(ErrorSource::Element(kind))
                };
                return (format!(".{}", kind.name()), unit);
            }
            BudgetPart::Size if self.key.source.measure() == Measure::Factor => (".scale", own),
            BudgetPart::Size => ("", own),
            BudgetPart::HalfWidthInDecibels => ("", ColumnUnit::Decibels),
            BudgetPart::Sigma(SigmaUnit::OfTheError) => (".sigma", own),
            BudgetPart::Sigma(SigmaUnit::Decibels) => (".sigma", ColumnUnit::Decibels),
            BudgetPart::Mean(SigmaUnit::OfTheError) => (".mean", own),
            BudgetPart::Mean(SigmaUnit::Decibels) => (".mean", ColumnUnit::Decibels),
            BudgetPart::Probability => (".probability", ColumnUnit::Percent),
            BudgetPart::Limit { is_in_decibels } => (
                ".limit",
                if is_in_decibels {
                    ColumnUnit::Decibels
                } else {
                    own
                },
            ),
        };
        (word.to_owned(), unit)
    }

    pub fn name(self) -> String {
        let (word, unit) = self.word_and_unit();
        let suffix = if self.holds() == Type::Whole {
            "_count"
        } else {
            unit.suffix()
        };
        format!("budget_{}{word}{suffix}", self.key.path()).replace('.', "_")
    }

    pub fn meaning(self) -> Meaning {
        let (word, unit) = self.word_and_unit();
        Meaning::new(format!("budget for {}{word}", self.key.path()), unit).serving(Purpose::Budget)
    }

    pub fn holds(self) -> Type {
        if self.key.source.is_count() && self.part == BudgetPart::Size {
            Type::Whole
        } else {
            Type::Number
        }
    }

    /// Empty in a job that writes the error in another form.
    pub fn value(self, scaled: &Tolerances) -> Option<f64> {
        let form = Notation::of(scaled, self.key.source);
        let first = scaled
            .each(self.key.source)
            .first()
            .copied()
            .unwrap_or_default();
        match self.part {
            BudgetPart::Size if form.is_in_decibels && !form.has_mean => {
                Some(shown(self.key.source, -first.range.lo()))
            }
            BudgetPart::Size => Some(shown(self.key.source, scaled.size(self.key.source))),
            part if !parts_to_type(form).contains(&part) => None,
            BudgetPart::Sigma(_) => sigma(self.key.source, first).map(|(sigma, _)| sigma),
            BudgetPart::Mean(_) => mean(self.key.source, first),
            BudgetPart::Amount {
                kind,
                is_in_decibels,
            } => {
                let ErrorSource::Distortion(name) = self.key.source else {
                    return None;
                };
                let value = scaled
                    .distortion(name)?
                    .stated
                    .iter()
                    .find(|stated| stated.kind == kind)?
                    .value;
                Some(if is_in_decibels {
                    rounded(value, 12)
                } else {
                    shown(ErrorSource::Element(kind), value)
                })
            }
            BudgetPart::Probability => Some(rounded(
                100.0 * scaled.dead.rate_of(self.key.source)?.probability,
                14,
            )),
            BudgetPart::HalfWidthInDecibels
            | BudgetPart::Limit {
                is_in_decibels: true,
            } => Some(rounded(
                Decibels::of(1.0 + first.about(0.0).range.hi()).0,
                12,
            )),
            BudgetPart::Limit {
                is_in_decibels: false,
            } => Some(shown(self.key.source, first.about(0.0).range.hi())),
        }
    }
}
