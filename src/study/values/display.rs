//! Swept values as people read them.

use crate::analysis::metrics::meaning::{ColumnUnit, Meaning};
use crate::math::rounded;

/// Largest first, each with its size in hertz.
pub const FREQUENCY_UNITS: [(f64, &str); 3] = [(1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")];
/// Largest first, each with its size in seconds.
const TIME_UNITS: [(f64, &str); 5] = [
    (1.0, "s"),
    (1e-3, "ms"),
    (1e-6, "us"),
    (1e-9, "ns"),
    (1e-12, "ps"),
];
pub const FEWEST_DIGITS: usize = 3;

/// A value of up to six digits was most likely typed, and stays.
fn cut(value: f64, digits: usize) -> f64 {
    if rounded(value, 6) == value {
        value
    } else {
        rounded(value, digits)
    }
}

/// The fewest that tell these values apart.
pub fn digits(mut values: Vec<f64>) -> usize {
    values.retain(|value| value.is_finite());
    values.sort_by(f64::total_cmp);
    values.dedup();
    (FEWEST_DIGITS..15)
        .find(|digits| {
            values
                .windows(2)
                .all(|pair| cut(pair[0], *digits) < cut(pair[1], *digits))
        })
        .unwrap_or(15)
}

/// Whether [`value`] writes the unit too, so that a heading need not.
pub fn carries_unit(meaning: &Meaning) -> bool {
    meaning.typed.is_some() || matches!(meaning.unit, ColumnUnit::Hertz | ColumnUnit::Seconds)
}

/// A column's name as a heading, without the unit where its cells have one.
pub fn heading<'a>(name: &'a str, meaning: &Meaning) -> &'a str {
    name.strip_suffix(meaning.unit.suffix())
        .filter(|_| carries_unit(meaning))
        .unwrap_or(name)
}

/// A column's value, with its unit if the study typed another than the column's. `cut` shortens the number that is shown.
pub fn value_by(meaning: &Meaning, value: f64, cut: impl Fn(f64) -> f64) -> String {
    match &meaning.typed {
        Some(typed) => format!(
            "{} {}",
            cut(rounded(typed.of(value), 14)) + 0.0,
            typed.symbol
        ),
        None => in_unit(meaning.unit, cut(value) + 0.0),
    }
}

/// The same to so many digits.
pub fn value(meaning: &Meaning, value: f64, digits: usize) -> String {
    value_by(meaning, value, |value| cut(value, digits))
}

/// A frequency or a time gets its unit, as in `70 kHz` or `2.5 ps`.
fn in_unit(unit: ColumnUnit, value: f64) -> String {
    let (larger, smallest) = match unit {
        ColumnUnit::Hertz => (&FREQUENCY_UNITS[..], (1.0, "Hz")),
        ColumnUnit::Seconds => (&TIME_UNITS[..], (1e-12, "ps")),
        _ => return value.to_string(),
    };
    let (size, unit) = larger
        .iter()
        .copied()
        .find(|(size, _)| value.abs() >= *size)
        .unwrap_or(smallest);
    format!("{} {unit}", rounded(value / size, 14))
}
