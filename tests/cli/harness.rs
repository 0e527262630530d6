//! Runs the binary in a scratch folder and reads its tables.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_iastudy");
pub const WAVE: &str = "wave: {frequency: 20 kHz, speed: 1500 m/s}\n";
pub const LINE: &str = "array: {geometry: linear, elements: 8, pitch: 0.5 lambda}\n";

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub struct Ended {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ended {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().unwrap_or(-1),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        assert!(!self.stderr.contains("panicked"), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn has_no_warning(self) -> Self {
        // On a slow host a run also writes its progress.
        assert!(
            self.stderr
                .lines()
                .all(|line| line.starts_with("progress: ")),
            "{}",
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn says(self, words: &[&str]) -> Self {
        for word in words {
            assert!(
                self.stdout.contains(word) || self.stderr.contains(word),
                "no `{word}` in:\n{}{}",
                self.stdout,
                self.stderr
            );
        }
        self
    }
}

pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A desk on which this study has been run into `out`.
    #[track_caller]
    pub fn after(study: &str) -> Self {
        let desk = Self::new();
        desk.study(study).exits(0);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(PROGRAM);
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Ended {
        Ended::of(&mut self.command(arguments))
    }

    /// Runs a study into `out`, and prints all that its verdict rests on.
    pub fn study(&self, study: &str) -> Ended {
        self.write("study.yaml", study)
            .run(&["run", "study.yaml", "--output", "out", "--verbose"])
    }

    pub fn plain(&self, study: &str) -> Ended {
        self.write("study.yaml", study)
            .run(&["run", "study.yaml", "--output", "out"])
    }

    /// Runs one of `tests/faults/studies` into `out`, with these edits.
    pub fn fault(&self, name: &str, edits: &[&str]) -> Ended {
        let study = project(&format!("tests/faults/studies/{name}.yaml"));
        let edits = edits.iter().flat_map(|edit| ["--set", edit]);
        self.run(
            &[
                "run",
                study.to_str().unwrap(),
                "--output",
                "out",
                "--verbose",
            ]
            .into_iter()
            .chain(edits)
            .collect::<Vec<_>>(),
        )
    }

    pub fn summary(&self) -> Row {
        self.table("summary").remove(0)
    }

    pub fn table(&self, name: &str) -> Vec<Row> {
        rows(&self.path(&format!("out/{name}.csv")))
    }

    /// A table's rows for each job.
    pub fn by_job(&self, name: &str) -> HashMap<usize, Vec<Row>> {
        let mut jobs: HashMap<usize, Vec<Row>> = HashMap::new();
        for row in self.table(name) {
            jobs.entry(row.index("job")).or_default().push(row);
        }
        jobs
    }

    /// Every entry of a folder with its bytes; none for a folder inside it.
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let entries = fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap);
        entries
            .map(|entry| {
                (
                    entry.file_name().into_string().unwrap(),
                    fs::read(entry.path()).unwrap_or_default(),
                )
            })
            .collect()
    }

    #[track_caller]
    pub fn assert_same(&self, first: &str, second: &str) {
        let first = self.files(first);
        let second = self.files(second);
        assert_eq!(
            first.keys().collect::<Vec<_>>(),
            second.keys().collect::<Vec<_>>()
        );
        for (name, bytes) in &first {
            assert!(*bytes == second[name], "{name} differs");
        }
    }
}

#[derive(Clone, Debug)]
pub struct Row(pub HashMap<String, String>);

impl Row {
    #[track_caller]
    pub fn get(&self, column: &str) -> f64 {
        self.0[column]
            .parse()
            .unwrap_or_else(|_| panic!("`{column}` is not a number in {self:?}"))
    }

    pub fn index(&self, column: &str) -> usize {
        self.get(column) as usize
    }

    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }
}

pub fn rows(path: &Path) -> Vec<Row> {
    csv::Reader::from_path(path)
        .unwrap()
        .deserialize()
        .map(|row| Row(row.unwrap()))
        .collect()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, within: f64) {
    assert!(
        (found - expected).abs() <= within,
        "{found} is not within {within} of {expected}"
    );
}

pub fn db(amplitude: f64) -> f64 {
    20.0 * amplitude.log10()
}

/// `zip`, but a table with missing rows fails the test.
pub fn paired<A, B>(
    first: impl IntoIterator<Item = A>,
    second: impl IntoIterator<Item = B>,
) -> Vec<(A, B)> {
    let (first, second) = (Vec::from_iter(first), Vec::from_iter(second));
    assert!(!first.is_empty());
    assert_eq!(first.len(), second.len());
    first.into_iter().zip(second).collect()
}
