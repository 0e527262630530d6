//! The study as it was given, and problems shown at their place in it.

use std::path::PathBuf;

use super::yaml;
use crate::quantity::suggestion::excerpt;
use crate::study::diagnostics::problem::{InputError, Origin, Problem};

/// The study as it was given.
#[derive(Clone)]
pub struct StudyText {
    pub path: PathBuf,
    pub text: String,
    pub hash: String,
    pub edits: Vec<String>,
}

impl StudyText {
    pub fn explain(&self, problem: Problem) -> InputError {
        let key = problem
            .key
            .map(|key| format!(", at `{}`", excerpt(&key, 100)))
            .unwrap_or_default();
        let file = self.path.display();
        let place = match problem.origin {
            Origin::Edit(index) => {
                format!(
                    "--set {}{key} (for {file})",
                    excerpt(&self.edits[index as usize], 120)
                )
            }
            Origin::Node(node) => self.quote(yaml::locate(&self.text, node), &key),
            Origin::Text(line, column) => self.quote((line as usize, column as usize), &key),
        };
        let notes: String = problem
            .notes
            .iter()
            .map(|note| format!("\n  = {}", excerpt(note, 300)))
            .collect();
        InputError::Written {
            message: problem.message,
            place,
            notes,
        }
    }

    fn quote(&self, (line, column): (usize, usize), key: &str) -> String {
        let skipped = column.saturating_sub(80);
        let text: String = self
            .text
            .lines()
            .nth(line.saturating_sub(1))
            .unwrap_or_default()
            .chars()
            .skip(skipped)
            .take(130)
            .collect();
        let margin = " ".repeat(line.to_string().len());
        let lead = " ".repeat((column - skipped).saturating_sub(1));
        format!(
            "{}:{line}:{column}{key}\n  {line} | {}\n  {margin} | {lead}^",
            self.path.display(),
            excerpt(&text, 120)
        )
    }
}
