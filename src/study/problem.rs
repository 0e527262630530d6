//! Mistakes in the input, and how they are shown.

use std::fmt;
use std::path::PathBuf;

use super::yaml;

/// Bad input, fully explained.
#[derive(Debug)]
pub struct InputError(pub String);

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

/// Where a part of the study was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// The how-manieth node of the file. Its line is looked up only when it has to be shown.
    Node(u32),
    /// A line and a column, from 1.
    Text(u32, u32),
    /// The how-manieth `--set`.
    Edit(u32),
}

#[derive(Clone, Debug)]
pub struct Problem {
    message: String,
    origin: Origin,
    key: Option<String>,
    notes: Vec<String>,
}

impl Problem {
    pub fn new(origin: Origin, message: impl Into<String>) -> Self {
        Self { message: message.into(), origin, key: None, notes: Vec::new() }
    }

    /// Names the key, unless one is named already.
    pub fn under(mut self, key: &str) -> Self {
        self.key.get_or_insert_with(|| key.to_owned());
        self
    }

    pub fn noting(mut self, note: String) -> Self {
        self.notes.push(note);
        self
    }

    pub fn moved(self, origin: Origin) -> Self {
        Self { origin, ..self }
    }
}

/// The study as it was given.
#[derive(Clone)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
    pub hash: String,
    pub edits: Vec<String>,
}

/// Text made safe for a terminal, and cut short.
pub fn excerpt(text: &str, most: usize) -> String {
    let mut shown: String =
        text.chars().take(most).map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
    if text.chars().nth(most).is_some() {
        shown.push('…');
    }
    shown
}

/// "; did you mean …?" for the nearest name, or else the list of them.
pub fn suggest<'a>(written: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let (names, written) = (names.into_iter().collect::<Vec<_>>(), excerpt(written, 80).to_lowercase());
    let distance = |name: &&&str| strsim::damerau_levenshtein(&written, &name.to_lowercase());
    match names.iter().min_by_key(distance) {
        Some(name) if distance(&name) <= (name.len() / 3).clamp(1, 3) && name.len() > 1 => {
            format!("; did you mean `{name}`?")
        }
        _ => format!(
            "; use one of {}",
            names.iter().take(40).map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
        ),
    }
}

impl Source {
    pub fn explain(&self, problem: Problem) -> InputError {
        let key = problem.key.map(|key| format!(", at `{}`", excerpt(&key, 100))).unwrap_or_default();
        let file = self.path.display();
        let place = match problem.origin {
            Origin::Edit(index) => {
                format!("--set {}{key} (for {file})", excerpt(&self.edits[index as usize], 120))
            }
            Origin::Node(node) => self.quote(yaml::locate(&self.text, node), &key),
            Origin::Text(line, column) => self.quote((line as usize, column as usize), &key),
        };
        let notes: String =
            problem.notes.iter().map(|note| format!("\n  = {}", excerpt(note, 300))).collect();
        InputError(format!("{}\n  --> {place}{notes}", problem.message))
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
        let (margin, lead) =
            (" ".repeat(line.to_string().len()), " ".repeat((column - skipped).saturating_sub(1)));
        format!(
            "{}:{line}:{column}{key}\n  {line} | {}\n  {margin} | {lead}^",
            self.path.display(),
            excerpt(&text, 120)
        )
    }
}
