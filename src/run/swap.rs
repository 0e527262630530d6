//! Puts new files in the place of old ones: all of them, or none.

use std::fs::{self, OpenOptions, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

/// Whether another program, such as Excel, keeps a file from being replaced.
fn is_held(path: &Path) -> bool {
    /// Windows' `ERROR_SHARING_VIOLATION` and `ERROR_LOCK_VIOLATION`.
    const IN_USE: [i32; 2] = [32, 33];
    // Windows refuses to open such a file for writing. Elsewhere only a lock says so.
    match OpenOptions::new()
        .read(true)
        .write(cfg!(windows))
        .open(path)
    {
        Ok(file) => matches!(file.try_lock(), Err(TryLockError::WouldBlock)),
        Err(error) => {
            cfg!(windows)
                && error
                    .raw_os_error()
                    .is_some_and(|code| IN_USE.contains(&code))
        }
    }
}

/// Whether the file's own read-only mark keeps it from being replaced. Only on Windows does it;
/// elsewhere the folder's permissions decide.
fn is_protected(path: &Path) -> bool {
    cfg!(windows)
        && path
            .metadata()
            .is_ok_and(|entry| entry.permissions().readonly())
}

pub fn check_free<'a>(
    folder: &Path,
    names: impl IntoIterator<Item = &'a String>,
) -> io::Result<()> {
    for path in names.into_iter().map(|name| folder.join(name)) {
        let why = match () {
            () if path.symlink_metadata().is_ok_and(|entry| entry.is_dir()) => {
                "is a folder; move it away"
            }
            () if is_protected(&path) => "is read-only; make it writable, or move it away",
            () if path.is_file() && is_held(&path) => "is open in another program; close it",
            () => continue,
        };
        return Err(io::Error::other(format!("{} {why}", path.display())));
    }
    Ok(())
}

/// What is left after a failure.
#[derive(Debug)]
pub struct Failed {
    pub error: io::Error,
    pub is_undone: bool,
}

/// Makes the moves in order, but for those with nothing to move. If one fails, those before it are
/// taken back.
pub fn all_or_none(
    moves: &[[PathBuf; 2]],
    rename: impl Fn(&Path, &Path) -> io::Result<()>,
) -> Result<(), Failed> {
    let mut done: Vec<&[PathBuf; 2]> = Vec::new();
    for step @ [from, to] in moves {
        if fs::symlink_metadata(from).is_err() {
            continue;
        }
        if let Err(error) = rename(from, to) {
            let name = from.file_name().unwrap_or_default().display();
            return Err(Failed {
                error: io::Error::new(
                    error.kind(),
                    format!("cannot replace {name}, which another program may have open: {error}"),
                ),
                is_undone: done.iter().rev().all(|[from, to]| rename(to, from).is_ok()),
            });
        }
        done.push(step);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_move_that_fails_takes_back_those_before_it() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        ["a", "new a", "b", "new b"]
            .iter()
            .for_each(|name| fs::write(path(name), name).unwrap());
        let moves = [
            ["a", "old a"],
            ["new a", "a"],
            ["b", "old b"],
            ["new b", "b"],
        ]
        .map(|step| step.map(path));
        let as_excel = |from: &Path, to: &Path| match from == path("b") {
            true => Err(io::ErrorKind::PermissionDenied.into()),
            false => fs::rename(from, to),
        };
        let failed = all_or_none(&moves, as_excel).unwrap_err();
        assert!(failed.is_undone && failed.error.to_string().contains("replace b"));
        assert_eq!(
            ["a", "b"].map(|name| fs::read_to_string(path(name)).unwrap()),
            ["a", "b"]
        );
        all_or_none(&moves, |from, to| fs::rename(from, to)).unwrap();
        assert_eq!(
            ["a", "b"].map(|name| fs::read_to_string(path(name)).unwrap()),
            ["new a", "new b"]
        );
    }
}
