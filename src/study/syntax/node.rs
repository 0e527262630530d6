//! A study as a tree that remembers where each node came from.

use std::fmt;

use crate::quantity::mistake::FROM_THETA_AND_PHI;
use crate::quantity::suggestion::excerpt;
use crate::study::diagnostics::problem::{Origin, Problem};

#[derive(Clone, Debug)]
pub struct Node {
    pub content: Content,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum Content {
    Null,
    Flag(bool),
    /// With its spelling, which keeps a `+` and trailing zeros.
    Number(f64, Box<str>),
    Text(String),
    List(Vec<Node>),
    Map(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub origin: Origin,
    pub value: Node,
}

impl Node {
    pub fn problem(&self, message: impl std::fmt::Display) -> Problem {
        Problem::new(self.origin, message)
    }

    pub fn entries(&self) -> &[Entry] {
        if let Content::Map(entries) = &self.content {
            entries
        } else {
            &[]
        }
    }

    /// A key's value, unless it is missing or empty.
    pub fn get(&self, key: &str) -> Option<&Node> {
        let found = self.entries().iter().find(|entry| entry.key == key);
        found
            .map(|entry| &entry.value)
            .filter(|node| !matches!(node.content, Content::Null))
    }

    pub fn map(&self, expected: &str) -> Result<&[Entry], Problem> {
        match &self.content {
            Content::Map(_) | Content::Null => Ok(self.entries()),
            _ => Err(self.problem(expected)),
        }
    }

    /// Checks that this is a map with no keys but these.
    pub fn only(&self, keys: &[&str]) -> Result<(), Problem> {
        let entries = self.map(&format!(
            "expected a map with the keys `{}`",
            keys.join("`, `")
        ))?;
        match entries
            .iter()
            .find(|entry| !keys.contains(&entry.key.as_str()))
        {
            Some(entry) => Err(entry.unknown(&entry.key, keys.iter().copied())),
            None => Ok(()),
        }
    }

    pub fn need(&self, key: &str) -> Result<&Node, Problem> {
        self.get(key)
            .ok_or_else(|| self.problem(format!("`{key}` is missing here; add it")))
    }

    /// The items of a list; anything else is a list of one.
    pub fn items(&self) -> &[Node] {
        if let Content::List(items) = &self.content {
            items
        } else {
            std::slice::from_ref(self)
        }
    }

    pub fn text(&self) -> Result<String, Problem> {
        match &self.content {
            Content::Text(text) => Ok(text.clone()),
            Content::Number(number, _) => Ok(number.to_string()),
            Content::Flag(flag) => Ok(flag.to_string()),
            Content::Null => {
                Err(self.problem("a value is missing here; write one, or remove the key"))
            }
            Content::List(_) | Content::Map(_) => {
                Err(self.problem("expected one value here, not a list or a map"))
            }
        }
    }

    /// The same, but a number as it was typed.
    pub fn written(&self) -> Result<String, Problem> {
        match &self.content {
            Content::Number(_, spelling) => Ok(spelling.to_string()),
            _ => self.text(),
        }
    }

    pub fn to_json(&self) -> serde_json::Value {
        match &self.content {
            Content::Null => serde_json::Value::Null,
            Content::Flag(flag) => (*flag).into(),
            Content::Number(_, spelling) if spelling.starts_with('+') => {
                spelling.to_string().into()
            }
            Content::Number(number, _) if number.fract() == 0.0 && number.abs() < 1e18 => {
                (*number as i64).into()
            }
            Content::Number(number, _) => (*number).into(),
            Content::Text(text) => text.clone().into(),
            Content::List(items) => items.iter().map(Self::to_json).collect(),
            Content::Map(entries) => entries
                .iter()
                .map(|entry| (entry.key.clone(), entry.value.to_json()))
                .collect(),
        }
    }

    pub fn set_origin(&mut self, origin: Origin) {
        self.origin = origin;
        match &mut self.content {
            Content::List(items) => items.iter_mut().for_each(|item| item.set_origin(origin)),
            Content::Map(entries) => entries.iter_mut().for_each(|entry| {
                entry.origin = origin;
                entry.value.set_origin(origin);
            }),
            _ => {}
        }
    }
}

/// On one line, as it might have been typed.
impl fmt::Display for Node {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined = |parts: Vec<String>| parts.join(", ");
        match &self.content {
            Content::List(items) => write!(
                out,
                "[{}]",
                joined(items.iter().map(Self::to_string).collect())
            ),
            Content::Map(entries) => {
                write!(
                    out,
                    "{{{}}}",
                    joined(
                        entries
                            .iter()
                            .map(|entry| format!("{}: {}", entry.key, entry.value))
                            .collect()
                    )
                )
            }
            _ => out.write_str(&self.text().unwrap_or_default()),
        }
    }
}

pub fn is_spherical_angle(name: &str) -> bool {
    ["theta", "phi", "θ", "φ"].contains(&name.to_lowercase().as_str())
}

impl Entry {
    pub fn unknown<'a>(&self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Problem {
        let fix = match name {
            _ if name.starts_with(|letter: char| letter.is_ascii_digit()) => {
                "; a comma ends a value here, so write decimals with a point".to_owned()
            }
            _ if is_spherical_angle(name) => format!("; {FROM_THETA_AND_PHI}"),
            _ if name.contains(':') => "; put a space after the colon".to_owned(),
            _ => crate::quantity::suggestion::suggest_few(name, known),
        };
        Problem::new(
            self.origin,
            format!("unknown key `{}`{fix}", excerpt(name, 60)),
        )
    }
}
