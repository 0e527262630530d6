//! Which measured units pass. A unit passes only if all its jobs do, such as those of each beam.

use std::collections::HashMap;

use crate::analysis::metrics::meaning::Meaning;
use crate::quantity::suggestion::excerpt;

/// The key whose values tell the units apart.
const SERIAL: &str = "offsets.serial";
/// A longer list is left to the summary.
const MOST_LISTED: usize = 40;

#[derive(Clone, Debug, Default)]
pub struct MeasuredUnits {
    /// In the order of their first jobs, each with whether it has passed so far.
    units: Vec<(String, bool)>,
    places: HashMap<String, usize>,
}

impl MeasuredUnits {
    /// Whether a column of the summary holds the units' serial numbers.
    pub fn are_named_by(meaning: &Meaning) -> bool {
        meaning.swept().is_some_and(|(key, _)| key == SERIAL)
    }

    pub fn add(&mut self, serial: &str, has_passed: bool) {
        let place = *self
            .places
            .entry(serial.to_owned())
            .or_insert(self.units.len());
        if place == self.units.len() {
            self.units.push((serial.to_owned(), true));
        }
        self.units[place].1 &= has_passed;
    }

    /// Empty if the study has no units.
    pub fn sentences(&self, is_brief: bool) -> Vec<String> {
        let most = if is_brief { 5 } else { MOST_LISTED };
        let list = |(has_passed, words): (bool, &str)| {
            let serials: Vec<&String> = self
                .units
                .iter()
                .filter(|(_, own)| *own == has_passed)
                .map(|(serial, _)| serial)
                .collect();
            let shown: Vec<String> = serials
                .iter()
                .take(most)
                .map(|serial| excerpt(serial, 40))
                .collect();
            let more = if serials.len() > most {
                ", and more"
            } else {
                ""
            };
            let (count, all) = (serials.len(), self.units.len());
            (count > 0).then(|| {
                format!(
                    "Measured units that {words} ({count} of {all}): {}{more}.",
                    shown.join(", ")
                )
            })
        };
        let [passing, failing] = [(true, "pass"), (false, "fail")].map(list);
        passing
            .filter(|_| !is_brief || failing.is_none())
            .into_iter()
            .chain(failing)
            .collect()
    }
}
