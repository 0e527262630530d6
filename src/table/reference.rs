//! What 0 dB stands for in each column.

use std::collections::BTreeMap;

use super::block::Schema;

/// The level of all elements in phase, each responding with 1.
pub const SUMMED_WEIGHTS: &str = "summed weights";
pub const NOMINAL_PEAK: &str = "nominal peak";
pub const OWN_PEAK: &str = "own peak";
pub const LOWEST_PEAK: &str = "lower bound at the nominal peak";

/// For the terminal and the report.
pub const PSLL_IN_WORDS: &str = "0 dB is the nominal peak for a PSLL, a mask, a probe or a null, and the lower \
                                 bound at that peak for guaranteed_psll_db.";

/// None for a column that holds no level: a margin, a tolerance, a swept value or no dB at all.
pub fn of_column(name: &str) -> Option<&'static str> {
    const LEVELS: [&str; 12] = [
        "nominal",
        "lower",
        "upper",
        "approx",
        "expected",
        "mc",
        "peak",
        "bound",
        "attained",
        "level",
        "worst",
        "difference",
    ];
    let stem = name
        .strip_suffix("_db")
        .filter(|_| !name.starts_with("margin_"))?;
    match stem {
        "guaranteed_psll" => Some(LOWEST_PEAK),
        "own_psll" | "median_psll" | "yield_psll" => Some(OWN_PEAK),
        _ if stem.starts_with("mask_") && !stem.ends_with("margin") => Some(SUMMED_WEIGHTS),
        "loss_psll" => Some("level left at the nominal peak"),
        "gain_loss" | "yield_gain_loss" | "worst_psll_reached" => Some(NOMINAL_PEAK),
        _ if stem.ends_with("psll") || stem.starts_with("probe_") || stem == "null_depth_max" => {
            Some(NOMINAL_PEAK)
        }
        _ => LEVELS
            .contains(&stem.split('_').next()?)
            .then_some(SUMMED_WEIGHTS),
    }
}

/// By the names of a table's columns.
pub fn of_table(schema: &Schema) -> BTreeMap<String, String> {
    let entry = |name: &String| Some((name.clone(), of_column(name)?.to_owned()));
    schema
        .columns
        .iter()
        .filter_map(|column| entry(&column.0))
        .collect()
}
