//! Quantities with limits, which keys and the columns of data files share.

use super::mistake::Mistake;
use super::units::Dimension::{self, Angle, Coupling, Gain, Length, Level};
use super::units::{Quantity, Unit};
use crate::array::errors::distribution::{Distribution, Tolerance};
use crate::array::errors::kind::ErrorKind;
use crate::array::errors::kind::Measure;
use crate::interval::Interval;
use crate::math::{Decibels, Metres, rounded};

pub const MOST_ELEMENTS: u64 = 1_000_000;

/// A quantity and the values it may take, in its dimension's kept unit.
#[derive(Clone, Copy, Debug)]
pub struct Amount {
    pub dimension: Dimension,
    pub least: f64,
    pub most: f64,
    pub role: Role,
}

/// What a quantity is for, where that calls for a check or a hint of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Plain,
    /// Often mistaken for θ.
    Elevation,
    /// A limit on sidelobes, whose minus sign is often left out.
    BelowBeam,
    /// A power that no column's unit stands for.
    Power,
}

impl Amount {
    pub fn check(self, value: f64) -> Result<f64, Mistake> {
        if (self.least..=self.most).contains(&value) {
            return Ok(value);
        }
        let show = |value: f64| match self.dimension {
            Dimension::Gain | Dimension::Coupling | Dimension::Share => {
                format!("{} %", rounded(100.0 * value, 6))
            }
            _ if value != 0.0 && !(1e-4..1e7).contains(&value.abs()) => {
                format!("{value:e}{}", self.dimension.symbol())
            }
            _ => format!("{value}{}", self.dimension.symbol()),
        };
        let [value, least, most] = [value, self.least, self.most].map(show);
        Err(match self.role {
            Role::Elevation => Mistake::PastThePole { value },
            Role::Plain | Role::BelowBeam | Role::Power => {
                Mistake::OutOfRange { value, least, most }
            }
        })
    }

    pub fn of(self, quantity: Quantity, lambda: Option<Metres>) -> Result<f64, Mistake> {
        if self.role == Role::Power && quantity.unit.is_none() {
            return Err(Mistake::BarePower(quantity.number));
        }
        self.check_as_written(quantity.value(self.dimension, lambda)?, quantity)
    }

    /// As [`Self::check`], but a gain that was written in dB is refused in dB.
    fn check_as_written(self, value: f64, written: Quantity) -> Result<f64, Mistake> {
        if self.dimension == Gain && written.unit == Some(Unit::Decibel) && value > self.most {
            let most = (100.0 * Decibels::of(1.0 + self.most).0).floor() / 100.0;
            return Err(Mistake::TooManyDecibels {
                value: written.number,
                most,
            });
        }
        self.check(value)
    }

    pub fn either_way(
        self,
        quantity: Quantity,
        lambda: Option<Metres>,
    ) -> Result<Interval, Mistake> {
        let range = quantity.either_way(self.dimension, lambda)?;
        self.check_as_written(range.hi(), quantity)
            .and(self.check(range.lo()))
            .and(Ok(range))
    }

    /// A normal error, whose limit is three sigma unless it is given. A gain in dB is normal in dB.
    pub fn normal(
        self,
        sigma: Quantity,
        limit: Option<Quantity>,
        lambda: Option<Metres>,
    ) -> Result<Tolerance, Mistake> {
        let one = self.either_way(sigma, lambda)?.hi();
        let range = self.either_way(
            limit.unwrap_or(Quantity {
                number: 3.0 * sigma.number,
                ..sigma
            }),
            lambda,
        )?;
        Ok(match () {
            () if one == 0.0 => Tolerance::default(),
            () if range.hi() < 0.1 * one => return Err(Mistake::LimitBelowSigma),
            () if sigma.unit == Some(Unit::Decibel) => Tolerance {
                range,
                distribution: Distribution::LogNormal {
                    mean: 0.0,
                    sigma: one.ln_1p(),
                    is_screened: limit.is_some(),
                },
            },
            () => Tolerance {
                range,
                distribution: Distribution::Normal {
                    mean: 0.0,
                    sigma: one,
                    is_screened: limit.is_some(),
                },
            },
        })
    }

    /// A normal error about this mean, if its limits then stay in range.
    pub fn about(self, normal: Tolerance, mean: f64) -> Result<Tolerance, Mistake> {
        let moved = normal.about(mean);
        self.check(moved.range.lo())
            .and(self.check(moved.range.hi()))
            .and(Ok(moved))
    }

    pub const fn with_role(self, role: Role) -> Self {
        Self { role, ..self }
    }
}

pub const fn amount(dimension: Dimension, least: f64, most: f64) -> Amount {
    Amount {
        dimension,
        least,
        most,
        role: Role::Plain,
    }
}

pub const AZIMUTH: Amount = amount(Angle, -360.0, 360.0);
pub const ELEVATION: Amount = amount(Angle, -90.0, 90.0).with_role(Role::Elevation);
pub const DECIBELS: Amount = amount(Level, -300.0, 300.0);
pub const POWER: Amount = amount(Dimension::Power, -300.0, 300.0).with_role(Role::Power);
/// A distortion's gain at a scale of 1.
pub const GAIN_AMOUNT: Amount = amount(Gain, -9.0, 9.0);
pub const COUPLING: Amount = amount(Coupling, 0.0, 0.999_999);

/// What a study or an element table may give for an error.
pub const fn of_kind(kind: ErrorKind) -> Amount {
    let declaration = kind.declaration();
    let dimension = match declaration.measure {
        Measure::Fraction => Gain,
        Measure::Degrees => Angle,
        Measure::Metres => Length,
        Measure::Seconds => Dimension::Time,
        Measure::Count | Measure::Factor => Dimension::Plain,
    };
    let [least, most] = declaration.allowed;
    amount(dimension, least, most)
}
