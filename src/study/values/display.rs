//! Swept values as people read them.

use crate::analysis::metrics::meaning::ColumnUnit;
use crate::math::rounded;

/// Largest first, each with its size in hertz.
pub const FREQUENCY_UNITS: [(f64, &str); 3] = [(1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")];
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

/// A column's value. A frequency gets its unit, as in `317 Hz` or `70 kHz`.
pub fn value(unit: ColumnUnit, value: f64, digits: usize) -> String {
    let value = cut(value, digits) + 0.0;
    if unit != ColumnUnit::Hertz {
        return value.to_string();
    }
    let (size, unit) = FREQUENCY_UNITS
        .into_iter()
        .find(|unit| value >= unit.0)
        .unwrap_or((1.0, "Hz"));
    format!("{} {unit}", rounded(value / size, 15))
}
