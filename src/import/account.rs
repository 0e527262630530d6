//! How a file was read, for the user to check.

use crate::interval::Interval;
use crate::math::rounded;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Account {
    pub name: String,
    pub format: String,
    /// Each line that holds no data, or each run of them, with what it was taken for.
    pub skipped: Vec<String>,
    /// Each column's meaning and unit.
    pub columns: Vec<String>,
    /// The count and the extent.
    pub holds: String,
    /// No header said what the columns are.
    pub is_assumed: bool,
    /// What was done to the numbers, if a run should say so.
    pub note: Option<String>,
}

impl Account {
    pub fn in_full(&self) -> String {
        let mut text = format!("{}\n  format: {}\n", self.name, self.format);
        for (label, parts) in [("skipped", &self.skipped), ("columns", &self.columns)] {
            if !parts.is_empty() {
                text += &format!("  {label}: {}\n", listed(parts, "; "));
            }
        }
        text.extend(self.note.iter().map(|note| format!("  note: {note}\n")));
        text + &format!("  holds: {}\n", self.holds)
    }

    /// What a run says of the file, if anything.
    pub fn in_one_line(&self) -> Option<String> {
        let assumed = || {
            format!(
                "{} has no header, and was read as {}: {}",
                self.name,
                listed(&self.columns, "; "),
                self.holds
            )
        };
        let note = self
            .note
            .as_ref()
            .map(|note| format!("{}: {note}", self.name));
        note.or_else(|| self.is_assumed.then(assumed))
    }
}

/// A long list is cut short.
pub fn listed(parts: &[String], between: &str) -> String {
    const MOST: usize = 24;
    let shown = parts[..parts.len().min(MOST)].join(between);
    match parts.len().saturating_sub(MOST) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

pub fn extent(span: Interval, unit: &str) -> String {
    let [lo, hi] = span.ends().map(|end| rounded(end, 6) + 0.0);
    if lo == hi {
        format!("{lo}{unit}")
    } else {
        format!("{lo} to {hi}{unit}")
    }
}
