//! `--set KEY=VALUE`: edits the study as if it had been typed there.

use super::node::{Content, Entry, Node};
use super::yaml;
use crate::study::diagnostics::problem::{Origin, Problem};

/// What follows `prefix` and a dot in `path`.
pub fn below<'a>(path: &'a str, prefix: &str) -> Option<&'a str> {
    path.strip_prefix(prefix)?.strip_prefix('.')
}

pub fn apply(tree: &mut Node, edit: &str, index: usize) -> Result<(), Problem> {
    let origin = Origin::Edit(index as u32);
    let Some((path, text)) = edit
        .split_once('=')
        .filter(|(path, _)| !path.trim().is_empty())
    else {
        return Err(Problem::new(
            origin,
            "`--set` takes KEY=VALUE, such as `--set errors.gain=5%`",
        ));
    };
    let path = path.trim();
    let mut value = yaml::parse(text).map_err(|problem| problem.moved(origin).under(path))?;
    value.set_origin(origin);
    let removed = matches!(value.content, Content::Null);
    let mut value = (!removed).then_some(value);
    let existed = replace(tree, path, &mut value);
    match value {
        Some(value) => insert(
            tree,
            "",
            Entry {
                key: path.to_owned(),
                origin,
                value,
            },
        ),
        None if removed && !existed => {
            return Err(Problem::new(
                origin,
                format!("the study has no `{path}` to remove; give a value after the `=`"),
            ));
        }
        None => {}
    }
    Ok(())
}

/// Puts the value in the key's place and removes the key's other spellings, nested or dotted.
fn replace(node: &mut Node, path: &str, value: &mut Option<Node>) -> bool {
    let Content::Map(entries) = &mut node.content else {
        return false;
    };
    let mut existed = false;
    entries.retain_mut(|entry| {
        if let Some(rest) = below(path, &entry.key) {
            existed |= replace(&mut entry.value, rest, value);
            return true;
        }
        let covered = entry.key == path || below(&entry.key, path).is_some();
        existed |= covered;
        match value.take_if(|_| entry.key == path) {
            Some(value) => (entry.origin, entry.value) = (value.origin, value),
            None => return !covered,
        }
        true
    });
    existed
}

/// Adds a new key inside the deepest map that is on its way.
fn insert(node: &mut Node, parent: &str, mut entry: Entry) {
    if matches!(node.content, Content::Null) {
        node.content = Content::Map(Vec::new());
    }
    let Content::Map(entries) = &mut node.content else {
        return;
    };
    let is_open = |known: &Entry| {
        matches!(known.value.content, Content::Map(_) | Content::Null)
            && below(&entry.key, &known.key).is_some()
    };
    let found = entries.iter().position(is_open);
    // `cases` and `sweep` must be nested maps, so their missing parents are created.
    let head = entry
        .key
        .split_once('.')
        .map(|parts| parts.0)
        .filter(|head| match parent {
            "" => ["cases", "sweep"].contains(head),
            _ => parent == "cases" || (parent == "sweep" && *head == "zip"),
        });
    let at = match (found, head) {
        (Some(at), _) => at,
        (None, Some(head)) => {
            entries.push(Entry {
                key: head.to_owned(),
                origin: entry.origin,
                value: Node {
                    content: Content::Null,
                    origin: entry.origin,
                },
            });
            entries.len() - 1
        }
        (None, None) => return entries.push(entry),
    };
    let key = entries[at].key.clone();
    entry.key.drain(..=key.len());
    insert(
        &mut entries[at].value,
        if parent.is_empty() { &key } else { "inner" },
        entry,
    );
}
