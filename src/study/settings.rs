//! One job's keys and values, from its layers: the study's own, a case's, and the sweep's.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use super::diagnostics::problem::{Origin, Problem};
use super::layer::Setting;
use super::schema::key_id::{KeyId, NAMED_BLOCK};
use super::schema::keys::{self, KEYS, TRANSMIT_BLOCKS, UNDER_TRANSMIT};
use super::schema::kind::Kind;
use super::schema::relatives::RELATIVES;
use super::schema::typed_key::Key;
use super::values::from_value::FromValue;
use super::values::value::Value;
use crate::analysis::notice::Notice;

/// For each key, whether a job has read it.
#[derive(Clone, Debug)]
pub struct Usage {
    declared: Vec<bool>,
    named: BTreeSet<KeyId>,
}

impl Default for Usage {
    fn default() -> Self {
        Self {
            declared: vec![false; KEYS.len()],
            named: BTreeSet::new(),
        }
    }
}

impl Usage {
    pub fn has(&self, key: KeyId) -> bool {
        key.name
            .map_or(self.declared[key.index], |_| self.named.contains(&key))
    }

    fn add(&mut self, key: KeyId) {
        self.declared[key.index] = true;
        self.named.extend(key.name.map(|_| key));
    }

    pub fn include(&mut self, other: &Self) {
        self.declared
            .iter_mut()
            .zip(&other.declared)
            .for_each(|(used, other)| *used |= other);
        self.named.extend(&other.named);
    }
}

/// One job's keys.
#[derive(Clone)]
pub struct Settings<'a> {
    /// By their place in [`KEYS`], but for those with a name of the user's.
    slots: Vec<Option<&'a Setting>>,
    named: Vec<&'a Setting>,
    usage: Rc<RefCell<Usage>>,
    notices: Rc<RefCell<Vec<Notice>>>,
    /// The blocks that are read from under `transmit`.
    replaced: Vec<&'static str>,
    /// Where to point when nothing nearer was written.
    root: Origin,
}

impl<'a> Settings<'a> {
    pub fn new(layers: impl IntoIterator<Item = &'a [Setting]>, root: Origin) -> Self {
        let mut slots = vec![None; KEYS.len()];
        let mut named: Vec<&Setting> = Vec::new();
        for setting in layers.into_iter().flatten() {
            named.retain(|known| !setting.key.holds(known.key));
            if setting.key.name.is_some() {
                named.extend(setting.value.as_ref().map(|_| setting));
                continue;
            }
            let relatives = &RELATIVES[setting.key.index];
            relatives
                .below
                .iter()
                .chain(relatives.rivals.iter().filter(|_| setting.value.is_some()))
                .for_each(|key| slots[*key] = None);
            slots[setting.key.index] = Some(setting).filter(|setting| setting.value.is_some());
        }
        named.sort_by_key(|setting| setting.key);
        Self {
            slots,
            named,
            usage: Rc::default(),
            notices: Rc::default(),
            replaced: Vec::new(),
            root,
        }
    }

    /// The same keys as the transmitter has them: each block under `transmit` stands in the place of the receiver's.
    pub fn of_transmitter(&self) -> Self {
        let is_written = |block: &&str| {
            let path = format!("{UNDER_TRANSMIT}{block}");
            self.value(&path).is_some() || self.has(&path)
        };
        Self {
            replaced: TRANSMIT_BLOCKS.into_iter().filter(is_written).collect(),
            ..self.clone()
        }
    }

    pub fn of_receiver(&self) -> Self {
        Self {
            replaced: Vec::new(),
            ..self.clone()
        }
    }

    pub fn replaces(&self, block: &str) -> bool {
        self.replaced.contains(&block)
    }

    /// The path as the study writes it.
    pub fn written<'p>(&self, path: &'p str) -> Cow<'p, str> {
        match self
            .replaced
            .iter()
            .any(|block| keys::is_within(path, block))
        {
            true => Cow::Owned(format!("{UNDER_TRANSMIT}{path}")),
            false => Cow::Borrowed(path),
        }
    }

    pub fn take_usage(&self) -> Usage {
        self.usage.take()
    }

    /// Keeps something that the user should hear about this job, once for each kind.
    pub fn notice(&self, notice: Notice) {
        let mut notices = self.notices.borrow_mut();
        if notices.iter().all(|known| known.kind != notice.kind) {
            notices.push(notice);
        }
    }

    pub fn take_notices(&self) -> Vec<Notice> {
        self.notices.take()
    }

    fn key(&self, path: &str) -> Option<KeyId> {
        let key = KeyId::find(&self.written(path));
        debug_assert!(key.is_some(), "`{path}` is not a key");
        key
    }

    /// The names of the user's that this job's keys hold.
    pub fn names(&self) -> BTreeSet<&'static str> {
        let block = self.key(NAMED_BLOCK);
        self.named
            .iter()
            .filter(|setting| block.is_some_and(|block| block.holds(setting.key)))
            .filter_map(|setting| setting.key.name)
            .collect()
    }

    /// A key's value, of whatever form. Asking counts as use even where a later layer has replaced the key by another form of it.
    pub fn value(&self, path: &str) -> Option<&'a Value> {
        let key = self.key(path)?;
        self.usage.borrow_mut().add(key);
        let named = || {
            self.named
                .iter()
                .copied()
                .find(|setting| setting.key == key)
        };
        self.slots[key.index].or_else(named)?.value.as_ref()
    }

    /// The first setting at or below a key. Looking does not count as use.
    fn first(&self, path: &str) -> Option<&'a Setting> {
        let key = self.key(path)?;
        let below = || {
            RELATIVES[key.index]
                .below
                .iter()
                .find_map(|index| self.slots[*index])
        };
        let named = || {
            self.named
                .iter()
                .copied()
                .find(|setting| key.holds(setting.key))
        };
        self.slots[key.index].or_else(below).or_else(named)
    }

    /// The values of every key at or below these, in a form that tells two jobs apart.
    pub fn digest(&self, paths: &[&str]) -> String {
        let within = |setting: &&&Setting| {
            paths
                .iter()
                .any(|path| keys::is_within(&setting.key.path(), path))
        };
        self.slots
            .iter()
            .flatten()
            .chain(&self.named)
            .filter(within)
            .map(|setting| format!("{} {:?}\n", setting.key.path(), setting.value))
            .collect()
    }

    pub fn has(&self, path: impl AsRef<str>) -> bool {
        self.first(path.as_ref()).is_some()
    }

    /// A problem at a key, or at the nearest one around it that was written.
    pub fn problem(&self, path: impl AsRef<str>, message: impl std::fmt::Display) -> Problem {
        self.problem_at(path.as_ref(), &message)
    }

    fn problem_at(&self, path: &str, message: &dyn std::fmt::Display) -> Problem {
        let around = std::iter::successors(Some(path), |path| {
            path.rsplit_once('.').map(|parts| parts.0)
        });
        let origin = around
            .filter_map(|path| self.first(path))
            .next()
            .map_or(self.root, |setting| setting.origin);
        Problem::new(origin, message).under(&self.written(path))
    }

    pub fn get<T: FromValue<'a>>(&self, key: Key<T>) -> Option<T> {
        T::from_value(self.value(key.path)?)
    }

    /// For a key that stands below several others, such as a `min`, or below a name of the user's.
    pub fn get_below<T: FromValue<'a>>(&self, parent: &str, key: Key<T>) -> Option<T> {
        T::from_value(self.value(&format!("{parent}.{}", key.name()))?)
    }

    /// Reads a key that `user` cannot do without.
    pub fn need<T: FromValue<'a>>(&self, key: Key<T>, user: &str) -> Result<T, Problem> {
        self.get(key).ok_or_else(|| self.missing(key.path, user))
    }

    pub fn need_below<T: FromValue<'a>>(
        &self,
        parent: &str,
        key: Key<T>,
        user: &str,
    ) -> Result<T, Problem> {
        self.get_below(parent, key)
            .ok_or_else(|| self.missing(&format!("{parent}.{}", key.name()), user))
    }

    fn missing(&self, path: &str, user: &str) -> Problem {
        let example = match self.key(path).map(|key| key.declared().kind) {
            Some(Kind::Word(words)) => format!(" as one of `{}`", words.join("`, `")),
            Some(Kind::One(amount) | Kind::Several(amount)) => {
                format!(", such as `{}`", amount.dimension.example())
            }
            _ => String::new(),
        };
        self.problem(
            path,
            format!(
                "`{}` is missing, and {user} needs it; add it{example}",
                self.written(path)
            ),
        )
    }

    pub fn check_length(
        &self,
        path: impl AsRef<str>,
        found: usize,
        wanted: usize,
        each: &str,
    ) -> Result<(), Problem> {
        match found == wanted {
            true => Ok(()),
            false => Err(self.problem(
                path,
                format!(
                    "the list has {found} entries, but there are {wanted} {each}s; give one for \
                     each {each}"
                ),
            )),
        }
    }
}
