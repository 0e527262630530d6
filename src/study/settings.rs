//! Keys and values in layers: the study's own, a case's, and the sweep's.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use super::diagnostics::problem::{Origin, Problem};
use super::schema::key_id::{KeyId, NAMED_BLOCK};
use super::schema::keys::{self, KEYS, TRANSMIT_BLOCKS, UNDER_TRANSMIT};
use super::schema::kind::Kind;
use super::schema::relatives::RELATIVES;
use super::schema::typed_key::Key;
use super::syntax::node::{Content, Entry, Node, is_spherical_angle};
use super::values::from_value::FromValue;
use super::values::value::Value;
use crate::analysis::notice::Notice;
use crate::math::Metres;

#[derive(Clone, Debug)]
pub struct Setting {
    pub key: KeyId,
    /// None removes the key and all below it.
    pub value: Option<Value>,
    pub origin: Origin,
}

impl Setting {
    pub fn problem(&self, message: impl std::fmt::Display) -> Problem {
        Problem::new(self.origin, message).under(&self.key.path())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Layer {
    pub settings: Vec<Setting>,
}

/// The key that an entry below `parent` names, or an error that suggests one.
pub fn resolve(parent: &str, entry: &Entry, top: &[&'static str]) -> Result<KeyId, Problem> {
    let mut path = parent.to_owned();
    let mut found = KeyId {
        index: 0,
        name: None,
    };
    for name in entry.key.split('.') {
        let above = path.clone();
        path = if above.is_empty() {
            name.to_owned()
        } else {
            format!("{above}.{name}")
        };
        found = KeyId::find(&path).ok_or_else(|| {
            let known: Vec<&str> = keys::children(KeyId::find(&above).map_or("", |key| &key.declared().path))
                .map(|child| child.0)
                .chain(top.iter().copied().filter(|_| above.is_empty()))
                .collect();
            // A key in the wrong place is as common as a misspelt one.
            let elsewhere = KEYS.iter().find(|key| {
                name.len() > 3
                    && !is_spherical_angle(name)
                    && key.path.rsplit('.').next() == Some(name)
            });
            match elsewhere {
                _ if keys::split_side(&above).1 == NAMED_BLOCK => Problem::new(entry.origin, "a distortion's name starts with a letter, and has up to 40 plain letters, digits, `_` and `-`; rename it"),
                _ if keys::WHOLE.contains(&name) => Problem::new(
                    entry.origin,
                    format!(
                        "`{name}` holds for the whole study; write it at the top level, unindented"
                    ),
                ),
                _ if known.is_empty() => Problem::new(
                    entry.origin,
                    format!("`{above}` takes a value, and has no key `{name}`"),
                ),
                Some(key) if key.path == name => Problem::new(
                    entry.origin,
                    format!("`{above}` has no key `{name}`; write it at the top level, unindented"),
                ),
                Some(key) => Problem::new(
                    entry.origin,
                    format!("unknown key `{name}` here; did you mean `{}`?", key.path),
                ),
                None => entry.unknown(name, known),
            }
            .under(&path)
        })?;
    }
    Ok(found)
}

impl Layer {
    pub fn of_study<'a>(
        entries: impl Iterator<Item = &'a Entry>,
        lambda: Option<Metres>,
    ) -> Result<Self, Problem> {
        let mut layer = Self::default();
        for entry in entries {
            layer.add(
                resolve("", entry, &keys::WHOLE)?,
                &entry.value,
                false,
                lambda,
            )?;
        }
        Ok(layer.ordered())
    }

    pub fn of_case(node: &Node, lambda: Option<Metres>) -> Result<Self, Problem> {
        let mut layer = Self::default();
        for entry in
            node.map("a case is a map of changes, such as `{errors.gain: 1 %}`, or `{}` for none")?
        {
            layer.add(resolve("", entry, &[])?, &entry.value, true, lambda)?;
        }
        Ok(layer.ordered())
    }

    /// One value of a swept key.
    pub fn of_key(key: KeyId, node: &Node, lambda: Option<Metres>) -> Result<Self, Problem> {
        let mut layer = Self::default();
        layer.add(key, node, true, lambda)?;
        Ok(layer.ordered())
    }

    /// A key's value drops what is below it, so within a layer it must come first.
    fn ordered(mut self) -> Self {
        self.settings
            .sort_by_key(|setting| setting.key.path().matches('.').count());
        self
    }

    fn add(
        &mut self,
        key: KeyId,
        node: &Node,
        overriding: bool,
        lambda: Option<Metres>,
    ) -> Result<(), Problem> {
        let (path, kind) = (&*key.path(), &key.declared().kind);
        let (side, own) = keys::split_side(path);
        let is_empty = matches!(&node.content, Content::Map(entries) if entries.is_empty())
            || (matches!(node.content, Content::Null) && !overriding);
        let value = match &node.content {
            // An empty block still says that there is a transmitter, or that it lacks what the receiver has there.
            _ if is_empty && path == "transmit" => Some(Value::Word("same")),
            _ if is_empty && !side.is_empty() && TRANSMIT_BLOCKS.contains(&own) => {
                Some(Value::Word("none"))
            }
            Content::Map(entries) if !RELATIVES[key.index].below.is_empty() => {
                return entries.iter().try_for_each(|entry| {
                    self.add(resolve(path, entry, &[])?, &entry.value, overriding, lambda)
                });
            }
            Content::Null if overriding => None,
            Content::Null
                if path == "scan"
                    || matches!(
                        kind,
                        Kind::Group
                            | Kind::Backtrack
                            | Kind::Probes
                            | Kind::Interferers
                            | Kind::Mask
                    ) =>
            {
                return Ok(());
            }
            _ if own == NAMED_BLOCK || (key.name.is_some() && own.matches('.').count() == 1) => {
                return Err(node.problem("each distortion has a name and a map of keys, as in `distortions: {heat: {shape: bow, y: 1 mm}}`").under(path));
            }
            Content::Map(_) | Content::List(_)
                if key.name.is_some() && kind.dimension().is_some() =>
            {
                return Err(node.problem("expected one value here; a distortion's range is written as in `scale: {min: 0, max: 1}`").under(path));
            }
            _ if matches!(kind, Kind::Group) => {
                let names: Vec<&str> = keys::children(&key.declared().path)
                    .map(|child| child.0)
                    .collect();
                return Err(node
                    .problem(format!(
                        "`{path}` is a map; give it some of the keys `{}`",
                        names.join("`, `")
                    ))
                    .under(path));
            }
            _ => Some(
                kind.read(node, path.ends_with(".tilt"), lambda)
                    .map_err(|problem| problem.under(path))?,
            ),
        };
        let setting = Setting {
            key,
            value,
            origin: node.origin,
        };
        if overriding && keys::is_study_wide(path) {
            return Err(setting.problem(format!(
                "`{path}` holds for the whole study; write it outside the cases and the sweep"
            )));
        }
        if self.settings.iter().any(|known| known.key == key) {
            return Err(setting.problem(format!("duplicate key `{path}`; keep one of the two")));
        }
        // Rivals are keys that exclude each other. An edit on the command line displaces its rival in the file, and two rivals
        // from the same place are an error.
        let is_rival = |known: &Setting| {
            known.value.is_some() && setting.value.is_some() && key.is_rival_of(known.key)
        };
        let is_edit = |setting: &Setting| matches!(setting.origin, Origin::Edit(_));
        if let Some(rival) = self
            .settings
            .iter()
            .find(|known| is_rival(known) && is_edit(known) == is_edit(&setting))
        {
            return Err(setting.problem(format!(
                "`{path}` and `{}` do not go together; keep one of the two",
                rival.key.path()
            )));
        }
        if is_edit(&setting) || !self.settings.iter().any(is_rival) {
            self.settings.retain(|known| !is_rival(known));
            self.settings.push(setting);
        }
        Ok(())
    }
}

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
