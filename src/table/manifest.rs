//! `manifest.json`: what was run, by what, and which files came of it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::formats::block::Schema;
use super::verdict::same_units::SameUnits;
use crate::analysis::metrics::meaning::{Meaning, ZeroDb};
use crate::import::encoding;
use crate::study::array_layout::ArrayLayout;
use crate::study::output::Output;
use crate::study::plots::Plot;
use crate::study::{Plan, Required};

pub const FILE: &str = "manifest.json";
const FORMAT_VERSION: u64 = 1;
const PROGRAM: &str = "iastudy";

#[derive(Debug, thiserror::Error)]
pub enum ManifestError {
    #[error("{}: {source}", path.display())]
    Unreadable {
        path: PathBuf,
        source: encoding::TextError,
    },
    #[error(
        "{}: this is not a manifest that iastudy wrote, or it is damaged; move it away, or use another folder",
        path.display()
    )]
    Foreign { path: PathBuf },
    #[error(
        "{}: these results are of format version {version}, newer than this program; update iastudy",
        path.display()
    )]
    Newer { path: PathBuf, version: u64 },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub format_version: u64,
    pub program: String,
    pub program_version: String,
    /// Of the program's sources, the study and its data files; results with the same one are
    /// interchangeable.
    pub fingerprint: String,
    pub name: String,
    pub description: Option<String>,
    pub study: serde_json::Value,
    /// The SHA-256 of each input file.
    pub inputs: BTreeMap<String, String>,
    pub jobs: usize,
    pub swept: Vec<String>,
    pub output: Output,
    pub plots: Vec<Plot>,
    pub tables: Vec<Schema>,
    /// What 0 dB stands for, by table and column.
    #[serde(default)]
    pub zero_db: BTreeMap<String, BTreeMap<String, ZeroDb>>,
    /// The directions that the jobs' figures cover, in words.
    #[serde(default)]
    pub searched: Vec<String>,
    /// The same in a few words. An earlier release wrote none.
    #[serde(default)]
    pub searched_briefly: Vec<String>,
    #[serde(default)]
    pub requirements: Vec<Required>,
    /// The share, the confidence and the samples behind the statistics, in words.
    #[serde(default)]
    pub yields: Vec<String>,
    #[serde(default)]
    pub has_designed_weights: bool,
    /// What the user was told about the data files and the jobs.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// How many random units pass in all the jobs that draw the same ones.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub same_units: Option<SameUnits>,
    pub files: Vec<String>,
    /// The first few different arrays.
    #[serde(default)]
    pub arrays: Vec<ArrayLayout>,
    /// What `iastudy plot` has added.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub figures: Vec<String>,
}

impl Manifest {
    /// What the summary's levels count from, for the terminal and the report.
    pub fn levels_in_words(&self) -> Vec<&'static str> {
        let any = |test: fn(&Meaning) -> bool| {
            self.summary().described().any(|(_, meaning)| test(meaning))
        };
        let zero = if any(|meaning| meaning.zero_db == Some(ZeroDb::DesignedFocus)) {
            "0 dB is the design's level at the focus, and the lower bound there for guaranteed_psll_db."
        } else if any(|meaning| meaning.zero_db == Some(ZeroDb::NominalReference)) {
            "0 dB is the nominal level that `reference` names for a PSLL, a mask, a probe or a null, and the lower bound there for guaranteed_psll_db."
        } else {
            "0 dB is the nominal peak for a PSLL, a mask, a probe or a null, and the lower bound at that peak for guaranteed_psll_db."
        };
        let range = any(|meaning| meaning.is_scaled_by_range).then_some("Levels are scaled by `scan.range`: they leave out the spreading loss, so they do not compare between ranges.");
        [zero].into_iter().chain(range).collect()
    }

    pub fn new(plan: &Plan, tables: &[Schema]) -> Self {
        let study = &plan.study;
        let version = env!("CARGO_PKG_VERSION");
        let mut inputs = study.files.hashes();
        let identity = serde_json::json!([
            version,
            env!("IASTUDY_SOURCES"),
            study.name,
            study.resolved,
            inputs
        ]);
        inputs.extend([study.own_hash()]);
        let files = tables.iter().flat_map(|table| {
            study
                .output
                .extensions()
                .map(|extension| format!("{}.{extension}", table.name))
        });
        Self {
            format_version: FORMAT_VERSION,
            program: PROGRAM.to_owned(),
            program_version: version.to_owned(),
            fingerprint: encoding::sha256(identity.to_string().as_bytes()),
            name: study.name.clone(),
            description: study.description.clone(),
            study: study.resolved.clone(),
            inputs,
            jobs: study.job_count(),
            swept: study
                .sweep
                .columns()
                .map(|column| column.name.clone())
                .collect(),
            output: study.output,
            plots: study.plots.clone(),
            tables: tables.to_vec(),
            zero_db: tables
                .iter()
                .map(|table| (table.name.clone(), table.zero_db()))
                .collect(),
            searched: plan.features.searched.clone(),
            searched_briefly: plan.features.searched_briefly.clone(),
            requirements: plan.requirements(),
            yields: plan.features.yields.clone(),
            warnings: (study.files.warnings().iter())
                .map(|warning| format!("warning: {warning}"))
                .chain(plan.notices.lines())
                .collect(),
            same_units: None,
            has_designed_weights: plan.sizes.iter().any(|size| size.is_designed),
            files: files.collect(),
            arrays: plan.features.arrays.clone(),
            figures: Vec::new(),
        }
    }

    /// None if the folder has no manifest.
    pub fn read(folder: &Path) -> Result<Option<Self>, ManifestError> {
        let path = folder.join(FILE);
        if path.symlink_metadata().is_err() {
            return Ok(None);
        }
        let unreadable = |source| ManifestError::Unreadable {
            path: path.clone(),
            source,
        };
        let text = encoding::read(&path, 1 << 30).map_err(unreadable)?.0;
        let foreign = || ManifestError::Foreign { path: path.clone() };
        let json: serde_json::Value = serde_json::from_str(&text)
            .ok()
            .filter(|json: &serde_json::Value| json["program"] == PROGRAM)
            .ok_or_else(foreign)?;
        match json["format_version"].as_u64() {
            Some(version) if version > FORMAT_VERSION => {
                Err(ManifestError::Newer { path, version })
            }
            _ => serde_json::from_value(json)
                .ok()
                .filter(Self::is_sound)
                .map(Self::upgraded)
                .map(Some)
                .ok_or_else(foreign),
        }
    }

    /// Whether every name stays inside the folder, and every table starts with `job`.
    pub fn is_sound(&self) -> bool {
        let names = self
            .files
            .iter()
            .chain(&self.figures)
            .chain(self.tables.iter().map(|table| &table.name));
        names
            .chain(self.plots.iter().map(|plot| &plot.name))
            .all(|name| is_plain_name(name))
            && !self.tables.is_empty()
            && self.tables.iter().all(|table| table.find("job") == Some(0))
    }

    /// The summary is always the first table.
    pub fn summary(&self) -> &Schema {
        &self.tables[0]
    }

    pub fn table(&self, name: &str) -> Option<&Schema> {
        self.tables.iter().find(|table| table.name == name)
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }
}

pub fn is_plain_name(name: &str) -> bool {
    !name.is_empty() && !name.starts_with('.') && !name.contains(['/', '\\', ':'])
}
