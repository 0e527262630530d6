//! One key of a study: a declared key, and the name that the user chose if the key's path holds one.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use super::keys::{DeclaredKey, KEYS, index_of, split_side};
use super::relatives::RELATIVES;

/// The block whose entries the user names, and what stands for such a name in a declared key's path.
pub const NAMED_BLOCK: &str = "distortions";
pub const ANY_NAME: &str = "NAME";
/// What [`is_name`] takes, for the JSON Schema.
pub const NAME_PATTERN: &str = "[A-Za-z][A-Za-z0-9_-]{0,39}";

/// Names become parts of column names, so they are plain.
pub fn is_name(text: &str) -> bool {
    text.len() <= 40
        && text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter))
}

/// One lasting copy of each name, so that keys and error sources can be copied freely.
fn lasting(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let kept = names
        .get(name)
        .copied()
        .unwrap_or_else(|| name.to_owned().leak());
    names.insert(kept);
    kept
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct KeyId {
    /// Its place in [`KEYS`].
    pub index: usize,
    pub name: Option<&'static str>,
}

impl KeyId {
    pub fn find(path: &str) -> Option<Self> {
        let (side, own) = split_side(path);
        let Some(below) = own
            .strip_prefix(NAMED_BLOCK)
            .and_then(|rest| rest.strip_prefix('.'))
        else {
            return Some(Self {
                index: index_of(path)?,
                name: None,
            });
        };
        let (name, rest) = below.split_at(below.find('.').unwrap_or(below.len()));
        let index =
            index_of(&format!("{side}{NAMED_BLOCK}.{ANY_NAME}{rest}")).filter(|_| is_name(name))?;
        Some(Self {
            index,
            name: Some(lasting(name)),
        })
    }

    pub fn declared(self) -> &'static DeclaredKey {
        &KEYS[self.index]
    }

    /// As the study writes it.
    pub fn path(self) -> Cow<'static, str> {
        let declared = &self.declared().path;
        self.name.map_or(Cow::Borrowed(declared), |name| {
            Cow::Owned(declared.replacen(ANY_NAME, name, 1))
        })
    }

    fn may_hold(self, other: Self) -> bool {
        self.name.is_none() || self.name == other.name
    }

    /// Whether the other key is this one, or lies below it.
    pub fn holds(self, other: Self) -> bool {
        self.may_hold(other)
            && (self.index == other.index || RELATIVES[self.index].below.contains(&other.index))
    }

    /// Whether the two keys stand in for each other.
    pub fn is_rival_of(self, other: Self) -> bool {
        self.may_hold(other) && RELATIVES[self.index].rivals.contains(&other.index)
    }
}
