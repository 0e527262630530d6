//! From a YAML study and its data files to checked jobs.

mod build;
mod edit;
pub mod files;
mod keys;
pub mod output;
mod plan;
pub mod plots;
mod problem;
pub mod quantity;
mod range;
pub mod schema;
mod settings;
pub mod sweep;
pub mod text;
mod value;
mod yaml;

pub use plan::{JobSize, Plan};
pub use problem::{InputError, excerpt};

use std::path::Path;

use crate::analysis::Job;
use crate::interval::Metres;
use files::Files;
use output::Output;
use plots::Plot;
use problem::{Origin, Problem, Source};
use settings::{Layer, Settings, Usage};
use sweep::{Sweep, Swept};
use yaml::Content;

/// The newest study format that this program reads.
pub const FORMAT_VERSION: u32 = 1;

/// The keys that describe the study as a whole and cannot differ between its jobs.
const WHOLE: [&str; 6] = ["version", "name", "description", "cases", "sweep", "plots"];

pub struct Study {
    pub name: String,
    pub description: Option<String>,
    /// As written, with every `--set` applied.
    pub resolved: serde_json::Value,
    pub output: Output,
    pub plots: Vec<Plot>,
    pub sweep: Sweep,
    pub files: Files,
    source: Source,
    base: Layer,
    /// Never empty: a study without cases has one with no name.
    cases: Vec<(Option<String>, Layer)>,
    /// What `lambda` stands for.
    lambda: Option<Metres>,
    plot_origins: Vec<Origin>,
}

impl Study {
    /// The file's own name and hash, for the manifest.
    pub fn own_hash(&self) -> (String, String) {
        (
            self.source.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            self.source.hash.clone(),
        )
    }

    pub fn load(path: &Path, edits: &[String]) -> Result<Self, InputError> {
        let (text, hash) = text::read(path, text::STUDY_LIMIT)
            .map_err(|why| InputError(format!("{}: {why}", path.display())))?;
        Self::from_text(path, text, hash, edits)
    }

    pub fn from_text(path: &Path, text: String, hash: String, edits: &[String]) -> Result<Self, InputError> {
        let source = Source { path: path.to_owned(), text, hash, edits: edits.to_vec() };
        Self::read(&source).map_err(|problem| source.explain(problem))
    }

    fn read(source: &Source) -> Result<Self, Problem> {
        let mut tree = yaml::parse(&source.text)?;
        if !matches!(tree.content, Content::Map(_)) {
            return Err(tree.problem("a study is a map of keys such as `wave` and `array`; `iastudy init` writes one to start from"));
        }
        for (index, edit) in source.edits.iter().enumerate() {
            edit::apply(&mut tree, edit, index)?;
        }
        if let Some(node) = tree.get("version") {
            let version =
                value::whole(node, 1, u64::from(u32::MAX)).map_err(|problem| problem.under("version"))?;
            if version > u64::from(FORMAT_VERSION) {
                let message = format!(
                    "this study is of format version {version}, and this program reads up to {FORMAT_VERSION}; update iastudy"
                );
                return Err(node.problem(message).under("version"));
            }
        }
        let text_of = |key: &str| {
            tree.get(key).map(|node| node.text().map_err(|problem| problem.under(key))).transpose()
        };
        let stem = source.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();

        let entries = || tree.entries().iter().filter(|entry| !WHOLE.contains(&entry.key.as_str()));
        // `lambda` needs the wave first.
        let wave =
            Layer::of_study(entries().filter(|entry| entry.key.split('.').next() == Some("wave")), None)?;
        let lambda = build::wavelength(&Settings::new([&wave.settings[..]], tree.origin)).ok();
        let base = Layer::of_study(entries(), lambda)?;
        let cases = match tree.get("cases") {
            None => Vec::new(),
            Some(node) => node
                .map("`cases` is a map from each case's name to its changes, such as `tight: {errors.gain: 1 %}`")?
                .iter()
                .map(|case| Ok((Some(case.key.clone()), Layer::of_case(&case.value, lambda)?)))
                .collect::<Result<_, Problem>>()?,
        };
        let cases = if cases.is_empty() { vec![(None, Layer::default())] } else { cases };
        let (plots, plot_origins) =
            plots::read(tree.get("plots")).map_err(|problem| problem.under("plots"))?.into_iter().unzip();
        let files = Files::new(source.path.parent().unwrap_or(Path::new("")));
        let sweep = Sweep::read(tree.get("sweep"), lambda, cases.len())?;
        for setting in base
            .settings
            .iter()
            .filter(|setting| matches!(setting.origin, Origin::Edit(_)) && sweep.sets(setting.key))
        {
            let path = &keys::KEYS[setting.key].path;
            files.warn(format!("`--set {path}` changes nothing, since the sweep sets that key; use `--set sweep.{path}=[...]`"));
        }
        Ok(Self {
            name: text_of("name")?.unwrap_or(stem),
            description: text_of("description")?,
            output: Output::read(&Settings::new([&base.settings[..]], tree.origin))?,
            resolved: tree.to_json(),
            source: source.clone(),
            plots,
            sweep,
            files,
            base,
            cases,
            lambda,
            plot_origins,
        })
    }

    pub fn job_count(&self) -> usize {
        self.cases.len() * self.sweep.len()
    }

    pub fn case_name(&self, job: usize) -> Option<&str> {
        self.cases[job / self.sweep.len()].0.as_deref()
    }

    /// The job's value in each swept column.
    pub fn swept(&self, job: usize) -> Vec<Swept> {
        self.sweep.cells(job % self.sweep.len(), self.lambda)
    }

    /// The job's case and swept values, in words.
    pub fn label(&self, job: usize) -> String {
        let swept = self
            .sweep
            .columns()
            .zip(self.swept(job))
            .map(|(column, value)| format!("{} = {value}", column.name));
        self.case_name(job).map(str::to_owned).into_iter().chain(swept).collect::<Vec<_>>().join(", ")
    }

    pub fn job(&self, index: usize) -> Result<Job, InputError> {
        self.build(index).map(|built| built.0).map_err(|problem| self.source.explain(problem))
    }

    fn build(&self, index: usize) -> Result<(Job, Usage), Problem> {
        let build = || {
            let swept = self.sweep.settings(index % self.sweep.len(), self.lambda)?;
            let layers = [&self.base.settings[..], &self.cases[index / self.sweep.len()].1.settings, &swept];
            let settings = Settings::new(layers, Origin::Node(0));
            Ok((build::job(&settings, &self.files, self.lambda)?, settings.usage()))
        };
        build().map_err(|problem: Problem| match self.label(index) {
            label if label.is_empty() => problem,
            label => problem.noting(format!("in job {index} ({label})")),
        })
    }
}

/// A study as YAML, for showing what was run.
pub fn to_yaml(resolved: &serde_json::Value) -> String {
    yaml::write(resolved)
}
