//! Names the build by its sources and its dependencies, so that a checkpoint is never reused by different code.

use std::hash::{DefaultHasher, Hasher};
use std::path::Path;

fn add(path: &Path, hasher: &mut DefaultHasher) -> std::io::Result<()> {
    if !path.is_dir() {
        // Line ends differ between checkouts, and editors leave files of their own.
        let is_hidden = path
            .file_name()
            .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        if !is_hidden && path.extension().is_some_and(|extension| extension == "rs") {
            hasher.write(std::fs::read_to_string(path)?.replace('\r', "").as_bytes());
        }
        return Ok(());
    }
    let mut entries = std::fs::read_dir(path)?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<Vec<_>>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| add(entry, hasher))
}

fn main() -> std::io::Result<()> {
    let mut hasher = DefaultHasher::new();
    add(Path::new("src"), &mut hasher)?;
    println!("cargo::rerun-if-changed=src");
    // A crate that is built as another's dependency may come without its lock file.
    if Path::new("Cargo.lock").exists() {
        hasher.write(
            std::fs::read_to_string("Cargo.lock")?
                .replace('\r', "")
                .as_bytes(),
        );
        println!("cargo::rerun-if-changed=Cargo.lock");
    }
    println!("cargo::rustc-env=IASTUDY_SOURCES={:016x}", hasher.finish());
    Ok(())
}
