//! What the project promises about itself.

use std::fs;
use std::path::{Path, PathBuf};

use crate::harness::{Desk, project};

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

#[test]
fn folders_import_one_way() {
    let layers = ["cli", "plot", "run", "table", "study", "analysis", "engine", "array", "interval"];
    for (depth, layer) in layers.iter().enumerate() {
        for file in files_below(&project("src").join(layer)) {
            let text = fs::read_to_string(&file).unwrap();
            let upward = layers[..depth].iter().map(|above| format!("crate::{above}"));
            let effects =
                ["std::fs", "std::io", "println!"].into_iter().filter(|_| depth > 4).map(str::to_owned);
            let crates = [("serde_yaml::", "yaml.rs"), ("polars::", "parquet_file.rs")]
                .into_iter()
                .filter(|only| !file.ends_with(only.1));
            for word in upward.chain(effects).chain(crates.map(|only| only.0.to_owned())) {
                assert!(!text.contains(&word), "{} uses {word}", file.display());
            }
        }
    }
}

/// These files are of format version 1. Never regenerate them; add a new version's beside them.
#[test]
fn stored_results_and_shards_still_open() {
    let (desk, stored) = (Desk::new(), project("tests/stored/1"));
    for file in files_below(&stored) {
        desk.write(file.strip_prefix(&stored).unwrap().to_str().unwrap(), fs::read(&file).unwrap());
    }
    desk.run(&["merge", "sharded"]).exits(0);
    for table in ["summary", "patterns", "worst_case_elements"] {
        assert_eq!(desk.read(&format!("sharded/{table}.csv")), desk.read(&format!("results/{table}.csv")));
    }
    desk.run(&["plot", "results"]).exits(0).says(&["bounds.svg"]);
    let old = crate::harness::rows(&desk.path("results/summary.csv"));
    desk.run(&["run", "study.yaml", "--output", "results"]).exits(0);
    for (old, new) in old.iter().zip(crate::harness::rows(&desk.path("results/summary.csv"))) {
        assert!(old.0.keys().all(|column| new.0.contains_key(column)));
        crate::harness::assert_near(new.get("worst_psll_db"), old.get("worst_psll_db"), 0.001);
    }
}
