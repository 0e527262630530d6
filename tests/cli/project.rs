//! What the project promises about itself.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::harness::{Desk, project};

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    entries
        .flat_map(|path| {
            if path.is_dir() {
                files_below(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

fn sources_below(folder: &Path) -> Vec<PathBuf> {
    let mut files = files_below(folder);
    files.retain(|file| file.extension().is_some_and(|extension| extension == "rs"));
    files
}

/// From the top down. Those from `analysis` on do no I/O.
const LAYERS: [&str; 13] = [
    "cli", "plot", "run", "table", "study", "import", "quantity", "analysis", "engine", "pattern",
    "array", "interval", "math",
];

/// The layers that a file names after `crate::`, also inside braces, as in `use crate::{a::B, c}`.
fn layers_named(text: &str) -> BTreeSet<&str> {
    let mut named = BTreeSet::new();
    for rest in text.split("crate::").skip(1) {
        let (mut depth, mut start) = (0, 0);
        for (at, letter) in rest
            .char_indices()
            .filter(|(_, letter)| !letter.is_alphanumeric() && *letter != '_')
        {
            if depth <= 1 && !rest[..start].ends_with(':') {
                named.insert(&rest[start..at]);
            }
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            start = at + letter.len_utf8();
            if depth <= 0 {
                break;
            }
        }
    }
    named.retain(|name| LAYERS.contains(name));
    named
}

#[test]
fn folders_import_one_way() {
    let sample = "use crate::{\n    plot::{run, x},\n    cli,\n};\nuse crate::math::table;";
    assert_eq!(
        Vec::from_iter(layers_named(sample)),
        ["cli", "math", "plot"]
    );
    let first_pure = LAYERS
        .iter()
        .position(|layer| *layer == "analysis")
        .unwrap();
    for (depth, layer) in LAYERS.iter().enumerate() {
        for file in sources_below(&project("src").join(layer)) {
            let text = fs::read_to_string(&file).unwrap();
            let upward = layers_named(&text)
                .into_iter()
                .find(|name| LAYERS[..depth].contains(name));
            assert_eq!(upward, None, "in {}", file.display());
            let is_pure = depth >= first_pure;
            for (word, is_banned) in [
                ("std::fs", is_pure),
                ("std::io", is_pure),
                ("println!", is_pure),
                ("serde_yaml::", !file.ends_with("yaml.rs")),
                (
                    "polars::",
                    *layer != "table" && !file.ends_with("binary/parquet.rs"),
                ),
            ] {
                assert!(
                    !(is_banned && text.contains(word)),
                    "{} uses {word}",
                    file.display()
                );
            }
        }
    }
}

/// From the top down.
const ANALYSIS: [&str; 15] = [
    "evaluate",
    "rework",
    "pattern_tables",
    "prepare",
    "footprint",
    "judge",
    "synthesis",
    "random_errors",
    "figures",
    "job",
    "metrics",
    "search",
    "checkpoint_store",
    "notice",
    "error",
];

/// The parts of `analysis` that a file names, this many folders below `analysis`. A type that `analysis` exports counts
/// as its part.
fn parts_named(text: &str, depth: usize) -> BTreeSet<&'static str> {
    let exported = [
        ("Job", "job"),
        ("ValidityError", "job"),
        ("Prepared", "prepare"),
        ("Preparation", "prepare"),
        ("Conclusion", "evaluate"),
        ("Task", "evaluate"),
    ];
    let code: Vec<&str> = text
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect();
    let code = code.join("\n").replace(
        &format!(" {}", "super::".repeat(depth + 1)),
        " crate::analysis::",
    );
    let mut named = BTreeSet::new();
    for rest in code.split("crate::analysis::").skip(1) {
        let list = rest
            .strip_prefix('{')
            .map_or(&rest[..rest.find([',', ';', '(']).unwrap()], |list| {
                &list[..list.find('}').unwrap()]
            });
        for first in list
            .split(',')
            .map(|path| path.trim().split("::").next().unwrap())
        {
            let own = ANALYSIS.into_iter().find(|part| *part == first);
            named.extend(
                own.or(exported
                    .into_iter()
                    .find(|pair| pair.0 == first)
                    .map(|pair| pair.1)),
            );
        }
    }
    named
}

#[test]
fn the_parts_of_the_analysis_import_one_way() {
    let sample =
        "use super::super::judge::x;\nuse super::cell;\nuse crate::analysis::{Job, metrics::y};";
    assert_eq!(
        Vec::from_iter(parts_named(sample, 1)),
        ["job", "judge", "metrics"]
    );
    let folder = project("src/analysis");
    for file in sources_below(&folder) {
        let path = file.strip_prefix(&folder).unwrap().with_extension("");
        let part = path.iter().next().unwrap().to_str().unwrap();
        if ["mod", "tests", "testing"].contains(&part) {
            continue;
        }
        let place = ANALYSIS
            .iter()
            .position(|known| *known == part)
            .expect(part);
        let depth = path.iter().count() - 1 - usize::from(path.ends_with("mod"));
        let named = parts_named(&fs::read_to_string(&file).unwrap(), depth);
        let upward = ANALYSIS[..place]
            .iter()
            .find(|above| named.contains(*above));
        assert_eq!(upward, None, "in {}", file.display());
    }
}

/// The files in a folder that each of its files imports from, through re-exports too.
fn imports(folder: &Path) -> BTreeMap<String, BTreeSet<String>> {
    let read = |path: PathBuf| {
        (
            path.file_stem().unwrap().to_str().unwrap().to_owned(),
            fs::read_to_string(path).unwrap(),
        )
    };
    let entries = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let files: BTreeMap<String, String> = entries.filter(|path| path.is_file()).map(read).collect();
    let names_after = |text: &str, start: &str| -> Vec<Vec<String>> {
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let statements = code
            .split(start)
            .skip(1)
            .map(|rest| rest.split(';').next().unwrap());
        let names = |statement: &str| {
            statement
                .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
                .filter(|word| !word.is_empty())
                .map(str::to_owned)
                .collect()
        };
        statements.map(names).collect()
    };
    let mut homes: BTreeMap<String, String> = files
        .keys()
        .map(|name| (name.clone(), name.clone()))
        .collect();
    for names in names_after(files.get("mod").map_or("", String::as_str), "\npub use ") {
        homes.extend(
            names[1..]
                .iter()
                .map(|name| (name.clone(), names[0].clone())),
        );
    }
    let own_path = folder
        .strip_prefix(project("src"))
        .unwrap()
        .iter()
        .map(|part| format!("{}::", part.display()));
    let by_full_path = format!("\nuse crate::{}", own_path.collect::<String>());
    let used = |text: &String| {
        let statements = [
            names_after(text, "\nuse super::"),
            names_after(text, &by_full_path),
        ]
        .concat();
        let first_or_all = |names: Vec<String>| {
            if files.contains_key(&names[0])
                && names[1..].iter().all(|name| !files.contains_key(name))
            {
                names[..1].to_vec()
            } else {
                names
            }
        };
        statements
            .into_iter()
            .flat_map(first_or_all)
            .filter_map(|name| homes.get(&name).cloned())
            .collect()
    };
    files
        .iter()
        .filter(|file| file.0 != "mod")
        .map(|(name, text)| (name.clone(), used(text)))
        .collect()
}

#[test]
fn no_two_files_import_each_other() {
    let folders: BTreeSet<PathBuf> = sources_below(&project("src"))
        .iter()
        .map(|file| file.parent().unwrap().to_owned())
        .collect();
    let mut pairs = Vec::new();
    for folder in folders {
        let imports = imports(&folder);
        for (file, used) in &imports {
            let mutual = used.iter().filter(|other| {
                *other > file && imports.get(*other).is_some_and(|back| back.contains(file))
            });
            pairs.extend(mutual.map(|other| format!("{}: {file} and {other}", folder.display())));
        }
    }
    assert!(imports(&project("src/analysis"))["prepare"].contains("job"));
    assert!(pairs.is_empty(), "{pairs:#?}");
}

/// A desk with a copy of files that a release wrote. Never regenerate those; add a new version's beside them.
fn desk_with_stored(name: &str) -> Desk {
    let desk = Desk::new();
    let stored = project("tests/stored").join(name);
    for file in files_below(&stored) {
        desk.write(
            file.strip_prefix(&stored).unwrap().to_str().unwrap(),
            fs::read(&file).unwrap(),
        );
    }
    desk
}

#[test]
fn stored_verdicts_without_meanings_still_merge_and_plot() {
    let desk = desk_with_stored("1-with-requirements");
    desk.run(&["merge", "sharded", "--verbose"])
        .exits(0)
        .says(&[
            "PASSED",
            "A guarantee, for all permitted errors: worst_psll_db, mask_0_db",
        ]);
    for table in ["summary", "patterns", "budget", "monte_carlo"] {
        assert_eq!(
            desk.read(&format!("sharded/{table}.csv")),
            desk.read(&format!("results/{table}.csv"))
        );
    }
    desk.run(&["plot", "results"])
        .exits(0)
        .says(&["summary.svg"]);
    assert!(desk.read("results/summary.svg").contains("kHz"));
    let report = desk.read("results/report.html");
    assert!(report.contains("Passed.") && report.contains("guarantee"));
}

#[test]
fn stored_results_and_shards_still_open() {
    let desk = desk_with_stored("1");
    desk.run(&["merge", "sharded"]).exits(0);
    for table in ["summary", "patterns", "worst_case_elements"] {
        assert_eq!(
            desk.read(&format!("sharded/{table}.csv")),
            desk.read(&format!("results/{table}.csv"))
        );
    }
    desk.run(&["plot", "results"])
        .exits(0)
        .says(&["bounds.svg"]);
    let old = crate::harness::rows(&desk.path("results/summary.csv"));
    desk.run(&["run", "study.yaml", "--output", "results"])
        .exits(0);
    for (old, new) in crate::harness::paired(
        &old,
        crate::harness::rows(&desk.path("results/summary.csv")),
    ) {
        assert!(old.0.keys().all(|column| new.0.contains_key(column)));
        crate::harness::assert_near(new.get("worst_psll_db"), old.get("worst_psll_db"), 0.001);
    }
}
