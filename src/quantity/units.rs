//! Numbers with units.

use super::mistake::Mistake;
use super::suggestion::{excerpt, suggest};
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::interval::Interval;
use crate::math::{Decibels, Metres, rounded};

/// What a quantity measures. Values are kept in degrees, metres, hertz, m/s, seconds, fractions and dB.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dimension {
    Angle,
    Length,
    Frequency,
    Speed,
    /// A deviation from a gain of 1.
    Gain,
    Coupling,
    Level,
    Plain,
    Time,
    /// A level over an isotropic source's.
    Directivity,
    /// A fraction, or where a key says so a count.
    Share,
    /// A share that is kept in percent. A bare number is a percentage too, as it is in the column that it limits.
    Percent,
    /// Kept in dBm.
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    /// A power of ten of the kept unit.
    Decimal(i32),
    Factor(f64),
    Wavelength,
    /// Of an amplitude ratio.
    Decibel,
    /// A power in units of so many dBm.
    Watts(f64),
    /// A power in decibels over so many dBm.
    DecibelsOver(f64),
}

impl Dimension {
    /// The usual spellings come first.
    fn units(self) -> &'static [(&'static str, Unit)] {
        const ONE: Unit = Unit::Decimal(0);
        const RADIAN: Unit = Unit::Factor(180.0 / std::f64::consts::PI);
        const MICRO: Unit = Unit::Decimal(-6);
        match self {
            Self::Angle => &[
                ("deg", ONE),
                ("°", ONE),
                ("rad", RADIAN),
                ("º", ONE),
                ("degree", ONE),
                ("degrees", ONE),
                ("radian", RADIAN),
                ("radians", RADIAN),
                ("mrad", Unit::Factor(0.18 / std::f64::consts::PI)),
            ],
            Self::Length => &[
                ("m", ONE),
                ("cm", Unit::Decimal(-2)),
                ("mm", Unit::Decimal(-3)),
                ("um", MICRO),
                ("in", Unit::Factor(0.0254)),
                ("lambda", Unit::Wavelength),
                ("λ", Unit::Wavelength),
                ("µm", MICRO),
                ("μm", MICRO),
                ("km", Unit::Decimal(3)),
                ("inch", Unit::Factor(0.0254)),
                ("metres", ONE),
                ("meters", ONE),
                ("wavelengths", Unit::Wavelength),
                ("nm", Unit::Decimal(-9)),
                ("mil", Unit::Factor(25.4e-6)),
                ("ft", Unit::Factor(0.3048)),
                ("feet", Unit::Factor(0.3048)),
            ],
            Self::Frequency => &[
                ("Hz", ONE),
                ("kHz", Unit::Decimal(3)),
                ("MHz", Unit::Decimal(6)),
                ("GHz", Unit::Decimal(9)),
                ("THz", Unit::Decimal(12)),
            ],
            Self::Speed => &[
                ("m/s", ONE),
                ("km/s", Unit::Decimal(3)),
                ("mm/us", Unit::Decimal(3)),
                ("mm/µs", Unit::Decimal(3)),
                ("mm/μs", Unit::Decimal(3)),
                ("ft/s", Unit::Factor(0.3048)),
            ],
            Self::Gain | Self::Coupling => &[
                ("%", Unit::Decimal(-2)),
                ("dB", Unit::Decibel),
                ("pct", Unit::Decimal(-2)),
                ("percent", Unit::Decimal(-2)),
            ],
            Self::Level => &[("dB", ONE)],
            Self::Directivity => &[("dBi", ONE), ("dB", ONE)],
            Self::Power => &[
                ("dBm", ONE),
                ("dBW", Unit::DecibelsOver(30.0)),
                ("W", Unit::Watts(30.0)),
                ("mW", Unit::Watts(0.0)),
                ("kW", Unit::Watts(60.0)),
            ],
            Self::Plain => &[],
            Self::Percent => &[("%", ONE), ("pct", ONE), ("percent", ONE)],
            Self::Share => &[
                ("%", Unit::Decimal(-2)),
                ("pct", Unit::Decimal(-2)),
                ("percent", Unit::Decimal(-2)),
            ],
            Self::Time => &[
                ("s", ONE),
                ("ms", Unit::Decimal(-3)),
                ("us", MICRO),
                ("ns", Unit::Decimal(-9)),
                ("ps", Unit::Decimal(-12)),
                ("µs", MICRO),
                ("μs", MICRO),
            ],
        }
    }

    /// That of a requirement on a column in this unit.
    pub fn of_limit_on(unit: ColumnUnit) -> Self {
        match unit {
            ColumnUnit::None => Self::Plain,
            ColumnUnit::Decibels => Self::Level,
            ColumnUnit::Dbi => Self::Directivity,
            ColumnUnit::Dbm => Self::Power,
            ColumnUnit::Degrees => Self::Angle,
            ColumnUnit::Percent => Self::Percent,
            ColumnUnit::Hertz => Self::Frequency,
            ColumnUnit::MetresPerSecond => Self::Speed,
            ColumnUnit::Metres => Self::Length,
            ColumnUnit::Seconds => Self::Time,
        }
    }

    pub fn unit_names(self) -> impl Iterator<Item = &'static str> {
        self.units().iter().map(|unit| unit.0)
    }

    pub fn name_of(self, unit: Unit) -> Option<&'static str> {
        self.units()
            .iter()
            .find(|known| known.1 == unit)
            .map(|known| known.0)
    }

    pub fn unit(self, name: &str) -> Result<Unit, Mistake> {
        // Millihertz, megametres and megawatts would be read as something a billion times off.
        let slips = [("mHz", "MHz"), ("Mm", "mm"), ("MW", "mW")];
        if let Some((_, meant)) = slips.into_iter().find(|(written, _)| *written == name) {
            return Err(Mistake::AmbiguousUnit {
                written: name.to_owned(),
                meant,
            });
        }
        let lower = name.to_lowercase();
        let found = self
            .units()
            .iter()
            .find(|unit| unit.0.to_lowercase() == lower)
            .map(|unit| unit.1);
        found.ok_or_else(|| match self {
            Self::Plain => Mistake::NeedlessUnit(excerpt(name, 30)),
            _ => Mistake::UnknownUnit {
                written: excerpt(name, 30),
                noun: self.noun(),
                suggestion: suggest(name, self.unit_names().take(7)),
            },
        })
    }

    fn noun(self) -> &'static str {
        [
            "angle",
            "length",
            "frequency",
            "speed",
            "gain error",
            "coupling",
            "level",
            "number",
            "time",
            "directivity",
            "a share",
            "a share",
            "power",
        ][self as usize]
    }

    pub fn example(self) -> &'static str {
        [
            "5 deg",
            "0.5 lambda",
            "20 kHz",
            "1500 m/s",
            "5 %",
            "5 %",
            "30 dB",
            "0.5",
            "20 us",
            "20 dBi",
            "2 %",
            "90 %",
            "46 dBm",
        ][self as usize]
    }

    /// The kept unit, as messages show it.
    pub fn symbol(self) -> &'static str {
        [
            "°", " m", " Hz", " m/s", "", "", " dB", "", " s", " dBi", "", " %", " dBm",
        ][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantity {
    pub number: f64,
    pub unit: Option<Unit>,
}

/// A finite number at the start of the text, and the rest. Typographic minus signs count.
pub fn leading_number(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let (sign, body) = match text.strip_prefix(['-', '−', '–', '‐', '‑']) {
        Some(body) => (-1.0, body),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    };
    let digits = |text: &str| {
        text.find(|letter: char| !letter.is_ascii_digit())
            .unwrap_or(text.len())
    };
    let mantissa = body
        .find(|letter: char| !letter.is_ascii_digit() && letter != '.')
        .unwrap_or(body.len());
    let exponent = body[mantissa..]
        .strip_prefix(['e', 'E'])
        .map(|rest| rest.strip_prefix(['+', '-', '−']).unwrap_or(rest));
    let end = exponent
        .filter(|rest| digits(rest) > 0)
        .map_or(mantissa, |rest| body.len() - rest.len() + digits(rest));
    let number: f64 = body[..end]
        .parse()
        .or_else(|_| body[..end].replace('−', "-").parse())
        .ok()?;
    number
        .is_finite()
        .then(|| (sign * number + 0.0, body[end..].trim()))
}

impl Quantity {
    pub fn parse(text: &str, dimension: Dimension) -> Result<Self, Mistake> {
        let text = text.trim();
        if dimension == Dimension::Speed && text.eq_ignore_ascii_case("light") {
            return Ok(Self {
                number: 299_792_458.0,
                unit: None,
            });
        }
        let unsigned = ["±", "+/-", "+-"]
            .iter()
            .find_map(|sign| text.strip_prefix(sign))
            .unwrap_or(text);
        match leading_number(unsigned) {
            None => Err(Mistake::NoNumber {
                written: excerpt(text, 40),
                example: dimension.example(),
            }),
            Some((_, rest))
                if rest.starts_with(|letter: char| {
                    letter == ',' || letter == '_' || letter.is_ascii_digit()
                }) =>
            {
                Err(Mistake::AmbiguousNumber(excerpt(text, 40)))
            }
            Some((number, "")) => Ok(Self { number, unit: None }),
            Some((number, rest)) => Ok(Self {
                number,
                unit: Some(dimension.unit(rest)?),
            }),
        }
    }

    /// In the dimension's kept unit.
    pub fn value(self, dimension: Dimension, lambda: Option<Metres>) -> Result<f64, Mistake> {
        let number = self.number;
        let value = match (self.unit, dimension) {
            (Some(Unit::Decimal(0)), _) => number,
            // Moving the point in the text keeps 0.3 mm from becoming 0.00030000000000000003 m.
            (Some(Unit::Decimal(power)), _) => {
                format!("{number}e{power}").parse().unwrap_or(f64::NAN)
            }
            (Some(Unit::Factor(factor)), _) => number * factor,
            (Some(Unit::DecibelsOver(reference)), _) => number + reference,
            (Some(Unit::Watts(_)), _) if number <= 0.0 => return Err(Mistake::NoPower),
            (Some(Unit::Watts(reference)), _) => 10.0 * number.log10() + reference,
            (Some(Unit::Wavelength), _) => number * lambda.ok_or(Mistake::NoWavelength)?.0,
            (Some(Unit::Decibel), Dimension::Gain) => Decibels(number).amplitude() - 1.0,
            (Some(Unit::Decibel), _) if number >= 0.0 => {
                return Err(Mistake::AmplifyingCoupling(number));
            }
            (Some(Unit::Decibel), _) => Decibels(number).amplitude(),
            (None, Dimension::Length) if number != 0.0 => return Err(Mistake::BareLength(number)),
            (None, Dimension::Time) if number != 0.0 => return Err(Mistake::BareTime(number)),
            (None, Dimension::Gain) if number.abs() >= 1.0 => {
                return Err(Mistake::LargeGain(number));
            }
            (None, Dimension::Coupling) if number.abs() >= 1.0 => {
                return Err(Mistake::LargeFraction(number));
            }
            (None, _) => number,
        };
        if value.is_finite() {
            Ok(value)
        } else {
            Err(Mistake::Overflow)
        }
    }

    /// The errors within this half-width. In dB the two sides differ.
    pub fn either_way(
        self,
        dimension: Dimension,
        lambda: Option<Metres>,
    ) -> Result<Interval, Mistake> {
        if self.number < 0.0 {
            return Err(Mistake::NegativeHalfWidth);
        }
        let high = self.value(dimension, lambda)?;
        Ok(Interval::new(
            Self {
                number: -self.number,
                ..self
            }
            .value(dimension, lambda)?,
            high,
        ))
    }

    /// The number and its unit as a table shows them.
    pub fn cell(self, dimension: Dimension, lambda: Option<Metres>) -> Option<(f64, ColumnUnit)> {
        let value = self.value(dimension, lambda).ok()?;
        let unit = match dimension {
            Dimension::Gain if self.unit == Some(Unit::Decibel) => {
                return Some((self.number, ColumnUnit::Decibels));
            }
            Dimension::Share if self.unit.is_none() && value.fract() == 0.0 => {
                return Some((value, ColumnUnit::None));
            }
            Dimension::Gain | Dimension::Coupling | Dimension::Share => {
                return Some((rounded(100.0 * value, 15), ColumnUnit::Percent));
            }
            Dimension::Angle => ColumnUnit::Degrees,
            Dimension::Length => ColumnUnit::Metres,
            Dimension::Frequency => ColumnUnit::Hertz,
            Dimension::Speed => ColumnUnit::MetresPerSecond,
            Dimension::Level => ColumnUnit::Decibels,
            Dimension::Plain => ColumnUnit::None,
            Dimension::Time => ColumnUnit::Seconds,
            Dimension::Directivity => ColumnUnit::Dbi,
            Dimension::Percent => ColumnUnit::Percent,
            Dimension::Power => ColumnUnit::Dbm,
        };
        Some((rounded(value, 15), unit))
    }
}
