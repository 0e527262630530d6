//! Mistakes in the input, and how they are shown.

use std::fmt::Display;

/// Bad input, fully explained.
#[derive(Debug, thiserror::Error)]
pub enum InputError {
    #[error("{path}: {source}")]
    Unreadable {
        path: String,
        source: super::text::TextError,
    },
    /// `place` quotes the study, and each of the `notes` starts a line of its own.
    #[error("{message}\n  --> {place}{notes}")]
    Written {
        message: String,
        place: String,
        notes: String,
    },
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

/// A mistake with its fix, and where in the study it is.
#[derive(Clone, Debug)]
pub struct Problem {
    pub message: String,
    pub origin: Origin,
    pub key: Option<String>,
    pub notes: Vec<String>,
}

impl Problem {
    pub fn new(origin: Origin, message: impl Display) -> Self {
        Self {
            message: message.to_string(),
            origin,
            key: None,
            notes: Vec::new(),
        }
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

/// Text made safe for a terminal, and cut short.
pub fn excerpt(text: &str, most: usize) -> String {
    let mut shown: String = text
        .chars()
        .take(most)
        .map(|letter| if letter.is_control() { ' ' } else { letter })
        .collect();
    if text.chars().nth(most).is_some() {
        shown.push('…');
    }
    shown
}

/// Whether a name is a slip of the hand away from what was written, in lower case.
fn is_slip(written: &str, name: &str) -> bool {
    strsim::damerau_levenshtein(written, &name.to_lowercase()) <= (name.len() / 3).clamp(1, 3)
        && name.len() > 1
}

/// The nearest name if it is a slip away, or else `lead` and the list of them.
fn advice(written: &str, names: &[&str], lead: &str) -> String {
    let distance = |name: &&&str| strsim::damerau_levenshtein(written, &name.to_lowercase());
    match names.iter().min_by_key(distance) {
        Some(name) if is_slip(written, name) => format!("; did you mean `{name}`?"),
        _ => {
            let quoted: Vec<String> = names
                .iter()
                .take(40)
                .map(|name| format!("`{name}`"))
                .collect();
            format!("; {lead} {}", quoted.join(", "))
        }
    }
}

/// "; did you mean …?" for the nearest name, or else the list of them.
pub fn suggest<'a>(written: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    advice(
        &excerpt(written, 80).to_lowercase(),
        &Vec::from_iter(names),
        "use one of",
    )
}

/// As [`suggest`], among the few names that are nearest.
pub fn suggest_few<'a>(written: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST: usize = 5;
    let mut names: Vec<&str> = names.into_iter().collect();
    if names.len() <= MOST {
        return suggest(written, names);
    }
    let written = excerpt(written, 80).to_lowercase();
    let nearness = |name: &str| {
        strsim::jaro_winkler(&written, name)
            + strsim::sorensen_dice(&written, name)
            + 2.0 * f64::from(is_slip(&written, name))
    };
    names.sort_by(|a, b| nearness(b).total_cmp(&nearness(a)));
    advice(&written, &names[..MOST], "the nearest are")
}
