//! Gives meanings to results and shards that were stored before the manifest held any.
//!
//! This is the one place where a meaning is read from a name. That is safe here, since the names that those releases
//! could write are a closed list.

use super::formats::block::Schema;
use super::manifest::Manifest;
use crate::analysis::figures::registry;
use crate::analysis::metrics::meaning::{ColumnUnit, Meaning, Purpose, ZeroDb};
use crate::study::key_of_column;

/// A suffix that ends in another comes before that one.
const UNITS: [ColumnUnit; 8] = [
    ColumnUnit::Decibels,
    ColumnUnit::Dbi,
    ColumnUnit::Degrees,
    ColumnUnit::Percent,
    ColumnUnit::Hertz,
    ColumnUnit::MetresPerSecond,
    ColumnUnit::Metres,
    ColumnUnit::Seconds,
];

fn unit_of(name: &str) -> ColumnUnit {
    UNITS
        .into_iter()
        .find(|unit| name.ends_with(unit.suffix()))
        .unwrap_or_default()
}

fn meaning_of(name: &str, zero_db: Option<ZeroDb>) -> Meaning {
    let mut meaning = Meaning {
        zero_db,
        ..Meaning::labelled_as(name, unit_of(name))
    };
    meaning.purpose = match name {
        "job" | "case" => Purpose::JobName,
        "passed" | "error" => Purpose::Verdict,
        _ if name.starts_with("margin_") => Purpose::Margin,
        _ if name.starts_with("budget_") => Purpose::Budget,
        _ if name.ends_with("elevation_deg") => Purpose::Elevation,
        _ => Purpose::Result,
    };
    meaning.is_headline = (meaning.purpose == Purpose::Budget && name != "budget_status")
        || name.ends_with("_guaranteed_margin_db");
    if name == "budget_scale" {
        meaning.plot = Some("budget".to_owned());
    } else if name.starts_with("margin_mask_") {
        (meaning.plot, meaning.quantity) = (
            Some("masks".to_owned()),
            Some("margin of a mask".to_owned()),
        );
    }
    meaning
}

impl Manifest {
    fn stored_meaning(&self, table: &Schema, name: &str) -> Meaning {
        let is_summary = table.name == "summary";
        if let Some(axis) = self
            .swept
            .iter()
            .position(|swept| is_summary && swept == name)
        {
            let unit = unit_of(name);
            let stem = name.strip_suffix(unit.suffix()).unwrap_or(name);
            return Meaning::of_swept_key(key_of_column(stem).unwrap_or(stem), axis, unit);
        }
        match registry::find(name).filter(|_| is_summary) {
            Some(metric) => metric.meaning.clone(),
            None => meaning_of(
                name,
                self.zero_db
                    .get(&table.name)
                    .and_then(|columns| columns.get(name))
                    .copied(),
            ),
        }
    }

    /// The manifest with a meaning for every column and every requirement.
    pub fn upgraded(mut self) -> Self {
        if self.tables.iter().any(|table| !table.meanings.is_empty()) {
            return self;
        }
        for index in 0..self.tables.len() {
            let table = &self.tables[index];
            let meanings = table
                .columns
                .iter()
                .map(|(name, _)| (name.clone(), self.stored_meaning(table, name)));
            self.tables[index].meanings = meanings.collect();
        }
        for required in &mut self.requirements {
            let name = &required.name;
            required.meaning = registry::find(name)
                .map_or_else(|| meaning_of(name, None), |metric| metric.meaning.clone());
            required.mask_stem = name
                .strip_suffix("_db")
                .filter(|stem| stem.starts_with("mask_"))
                .map(str::to_owned);
        }
        self
    }
}
