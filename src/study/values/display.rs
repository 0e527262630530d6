//! Swept values as people read them.

use crate::analysis::metrics::meaning::ColumnUnit;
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
pub fn carries_unit(unit: ColumnUnit) -> bool {
    matches!(unit, ColumnUnit::Hertz | ColumnUnit::Seconds)
}

/// A column's value. A frequency or a time gets its unit, as in `70 kHz` or `2.5 ps`.
pub fn value(unit: ColumnUnit, value: f64, digits: usize) -> String {
    let value = cut(value, digits) + 0.0;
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
