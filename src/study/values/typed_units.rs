//! The units that a study was written in, so that people see its results in those.

use serde_json::Value;

use crate::analysis::metrics::meaning::{ColumnUnit, TypedUnit};
use crate::math::Metres;
use crate::quantity::units::{Dimension, Unit, leading_number};

/// The first unit of this dimension that is written under a key, in the study, a case or the sweep. `path` leads to `value`.
fn first_under(value: &Value, path: &str, key: &str, dimension: Dimension) -> Option<Unit> {
    match value {
        Value::Object(entries) => entries.iter().find_map(|(name, inner)| {
            first_under(inner, &format!("{path}{name}."), key, dimension)
        }),
        Value::Array(items) => items
            .iter()
            .find_map(|item| first_under(item, path, key, dimension)),
        Value::String(text) if path.contains(&format!(".{key}.")) => {
            let (_, rest) = leading_number(text.trim_start_matches('±'))?;
            dimension.unit(rest.trim_end_matches("rms").trim()).ok()
        }
        _ => None,
    }
}

/// The unit of the first of these keys that has one, unless that is the column's own. The sweep's wins.
pub fn find(
    study: &Value,
    keys: &[&str],
    own: ColumnUnit,
    lambda: Option<Metres>,
) -> Option<TypedUnit> {
    let dimension = Dimension::of_limit_on(own);
    let unit = keys.iter().find_map(|key| {
        [&study["sweep"], study]
            .into_iter()
            .find_map(|part| first_under(part, ".", key, dimension))
    })?;
    let (size, offset) = match unit {
        Unit::Decimal(0) | Unit::Decibel | Unit::Watts(_) => return None,
        Unit::Decimal(power) => (10f64.powi(power), 0.0),
        Unit::Factor(size) => (size, 0.0),
        Unit::Wavelength => (lambda?.0, 0.0),
        Unit::DecibelsOver(offset) => (1.0, offset),
    };
    Some(TypedUnit {
        symbol: dimension.name_of(unit)?.to_owned(),
        size,
        offset,
    })
}
