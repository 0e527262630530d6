//! One layer of keys and values, as read from the study, a case or a point of the sweep.

use super::diagnostics::problem::{Origin, Problem};
use super::schema::key_id::{KeyId, NAMED_BLOCK};
use super::schema::keys::{self, KEYS, TRANSMIT_BLOCKS};
use super::schema::kind::Kind;
use super::schema::relatives::RELATIVES;
use super::syntax::node::{Content, Entry, Node, is_spherical_angle};
use super::values::value::Value;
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
