//! Reads YAML into a tree of nodes. Only this module touches `serde_yaml`.
//!
//! That crate tells positions only in errors, so nodes are numbered as they are read, and one is
//! located by reading again and failing at its number.

use std::cell::Cell;
use std::collections::HashSet;
use std::fmt;

use serde::de::{self, Deserialize, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::node::{Content, Entry, Node};
use crate::quantity::suggestion::excerpt;
use crate::study::diagnostics::problem::{Origin, Problem};

const MOST_NODES: usize = 2_000_000;
const MOST_TEXT: usize = 32 << 20;
const DEEPEST: usize = 64;

#[derive(Default)]
struct Counts {
    nodes: Cell<usize>,
    text: Cell<usize>,
    stop_at: Option<u32>,
}

#[derive(Clone, Copy)]
struct YamlReader<'a> {
    counts: &'a Counts,
    /// Keys are read as they are written, so that a case named 1.50 keeps its name.
    verbatim: bool,
}

impl YamlReader<'_> {
    fn origin<E: de::Error>(self) -> Result<Origin, E> {
        let number = self.counts.nodes.replace(self.counts.nodes.get() + 1);
        if number > MOST_NODES
            || self.counts.text.get() > MOST_TEXT
            || Some(number as u32) == self.counts.stop_at
        {
            return Err(E::custom(format!(
                "the study expands to more than {MOST_NODES} values; use fewer aliases, or a file \
                 for long lists"
            )));
        }
        Ok(Origin::Node(number as u32))
    }

    fn node<E: de::Error>(self, content: Content) -> Result<Node, E> {
        Ok(Node {
            origin: self.origin()?,
            content,
        })
    }
}

impl<'de> DeserializeSeed<'de> for YamlReader<'_> {
    type Value = Node;

    fn deserialize<D: de::Deserializer<'de>>(self, input: D) -> Result<Node, D::Error> {
        if self.verbatim {
            input.deserialize_str(self)
        } else {
            input.deserialize_any(self)
        }
    }
}

macro_rules! visit_numbers {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E: de::Error>(self, number: $type) -> Result<Node, E> {
            self.node(Content::Number(number as f64, Box::default()))
        }
    )*};
}

impl<'de> Visitor<'de> for YamlReader<'_> {
    type Value = Node;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if self.verbatim {
            "a plain key"
        } else {
            "a value without a `!` tag"
        })
    }

    visit_numbers!(visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128, visit_f64: f64);

    fn visit_unit<E: de::Error>(self) -> Result<Node, E> {
        self.node(Content::Null)
    }

    fn visit_none<E: de::Error>(self) -> Result<Node, E> {
        self.node(Content::Null)
    }

    fn visit_bool<E: de::Error>(self, flag: bool) -> Result<Node, E> {
        self.node(Content::Flag(flag))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Node, E> {
        self.counts.text.set(self.counts.text.get() + text.len());
        self.node(Content::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Node, A::Error> {
        let origin = self.origin()?;
        let mut items = Vec::new();
        while let Some(item) = input.next_element_seed(self)? {
            items.push(item);
        }
        Ok(Node {
            origin,
            content: Content::List(items),
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<Node, A::Error> {
        let origin = self.origin()?;
        let mut entries = Vec::new();
        while let Some(key) = input.next_key_seed(Self {
            verbatim: true,
            ..self
        })? {
            entries.push(Entry {
                key: key.to_string(),
                origin: key.origin,
                value: input.next_value_seed(self)?,
            });
        }
        Ok(Node {
            origin,
            content: Content::Map(entries),
        })
    }
}

/// Gives each number of a tree its spelling. The parser hands over a scalar either as a number or
/// as text, so this takes a second reading of the text that the tree came from.
struct Speller<'a>(&'a mut Node);

impl<'de> DeserializeSeed<'de> for Speller<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        match &mut self.0.content {
            Content::Number(_, spelling) => *spelling = String::deserialize(input)?.into(),
            Content::List(_) | Content::Map(_) => input.deserialize_any(self)?,
            _ => _ = IgnoredAny::deserialize(input)?,
        }
        Ok(())
    }
}

impl<'de> Visitor<'de> for Speller<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a list or a map")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<(), A::Error> {
        let Content::List(items) = &mut self.0.content else {
            return Ok(());
        };
        items
            .iter_mut()
            .try_for_each(|item| input.next_element_seed(Speller(item)).map(drop))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<(), A::Error> {
        let Content::Map(entries) = &mut self.0.content else {
            return Ok(());
        };
        entries.iter_mut().try_for_each(|entry| {
            input.next_key::<String>()?;
            input.next_value_seed(Speller(&mut entry.value))
        })
    }
}

fn read(text: &str, stop_at: Option<u32>) -> Result<Node, serde_yaml::Error> {
    let reader = YamlReader {
        counts: &Counts {
            stop_at,
            ..Counts::default()
        },
        verbatim: false,
    };
    let mut tree = reader.deserialize(serde_yaml::Deserializer::from_str(text))?;
    Speller(&mut tree).deserialize(serde_yaml::Deserializer::from_str(text))?;
    Ok(tree)
}

/// The parser's time grows with the square of the nesting, and it holds every value in memory
/// before any is counted, so both are looked at first.
fn check_size(text: &str) -> Result<(), Problem> {
    let mut depth = 0usize;
    let mut values = 0;
    for (line, content) in text
        .lines()
        .enumerate()
        .filter(|(_, content)| !content.trim_start().starts_with('#'))
    {
        let refuse = |message: String| Err(Problem::new(Origin::Text(line as u32 + 1, 1), message));
        for byte in content.bytes() {
            depth = if matches!(byte, b']' | b'}') {
                depth.saturating_sub(1)
            } else {
                depth + usize::from(matches!(byte, b'[' | b'{'))
            };
            values += usize::from(matches!(byte, b',' | b':' | b'[' | b'{'));
            if depth > DEEPEST {
                return refuse(format!(
                    "brackets are nested more than {DEEPEST} deep; close the ones left open"
                ));
            }
        }
        let indent = content.len() - content.trim_start_matches([' ', '-', '?']).len();
        let dashes = content[..indent].matches(['-', '?']).count();
        if dashes > DEEPEST {
            return refuse(format!(
                "lists are nested more than {DEEPEST} deep; no key needs that"
            ));
        }
        values += dashes;
        if values > MOST_NODES {
            return refuse(format!(
                "the study has more than {MOST_NODES} values; move long lists to a file, or write \
                 a range"
            ));
        }
    }
    Ok(())
}

/// Refuses repeated keys, and carries out `<<` merges.
fn tidy(node: &mut Node) -> Result<(), Problem> {
    match &mut node.content {
        Content::List(items) => items.iter_mut().try_for_each(tidy),
        Content::Map(entries) => {
            let mut seen = HashSet::new();
            for entry in entries.iter_mut() {
                if !seen.insert(entry.key.clone()) {
                    let key = excerpt(&entry.key, 60);
                    return Err(Problem::new(
                        entry.origin,
                        format!("duplicate key `{key}`; keep one of the two"),
                    )
                    .under(&key));
                }
                tidy(&mut entry.value)?;
            }
            if let Some(at) = entries.iter().position(|entry| entry.key == "<<") {
                let merged = entries.remove(at).value;
                let mut added = Vec::new();
                for map in merged.items() {
                    added.extend(
                        map.map("`<<` merges a map")?
                            .iter()
                            .filter(|entry| seen.insert(entry.key.clone()))
                            .cloned(),
                    );
                }
                entries.splice(at..at, added);
            }
            Ok(())
        }
        _ => Ok(()),
    }
}

pub fn parse(text: &str) -> Result<Node, Problem> {
    check_size(text)?;
    let mut tree = read(text, None).map_err(|error| {
        let (line, column) = error
            .location()
            .map_or((1, 1), |place| (place.line(), place.column()));
        let fix = match error.to_string() {
            why if why.contains("repetition limit") => "use fewer aliases",
            why if why.contains("escape") || why.contains("hexadecimal") => {
                crate::import::encoding::BACKSLASHES
            }
            why if why.contains("recursion limit") => "nest less deeply",
            why if why.contains("more than one document") => "keep one study in a file",
            _ if text
                .lines()
                .nth(line - 1)
                .is_some_and(|line| line.contains('\t')) =>
            {
                "indent with spaces, not tabs"
            }
            _ => {
                "check the indentation and brackets, and quote text that has `: ` or starts with a \
                 symbol"
            }
        };
        Problem::new(
            Origin::Text(line as u32, column as u32),
            format!(
                "cannot read the YAML: {}; {fix}",
                excerpt(&error.to_string(), 200)
            ),
        )
    })?;
    tidy(&mut tree)?;
    Ok(tree)
}

/// The line and column of a node.
pub fn locate(text: &str, node: u32) -> (usize, usize) {
    read(text, Some(node))
        .err()
        .and_then(|error| error.location())
        .map_or((1, 1), |place| (place.line(), place.column()))
}

pub fn write(value: &serde_json::Value) -> String {
    serde_yaml::to_string(value).unwrap_or_default()
}
