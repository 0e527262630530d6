//! A study as read, from which each job is assembled on demand.

use std::collections::BTreeSet;
use std::path::Path;

use super::assemble::{self, Baseline, JobPlots, Wave, offsets};
use super::diagnostics::problem::{InputError, Origin, Problem};
use super::layer::{Layer, Setting};
use super::output::Output;
use super::plots::{self, Plot};
use super::schema::key_id::KeyId;
use super::schema::keys::{self, FORMAT_VERSION, WHOLE};
use super::settings::{Settings, Usage};
use super::sweep::{Sweep, Swept};
use super::syntax::node::Content;
use super::syntax::node::Node;
use super::syntax::study_text::StudyText;
use super::syntax::{edit, yaml};
use super::values::scalar;
use super::values::value::Value;
use super::values::{display, typed_units};
use crate::analysis::Job;
use crate::analysis::figures::declared::joint_yield;
use crate::analysis::metrics::group::{Groups, Part};
use crate::analysis::metrics::meaning::{ColumnUnit, Meaning, TypedUnit};
use crate::analysis::notice::Notice;
use crate::array::taper::{DesignGoal, Taper};
use crate::import::{Files, encoding};
use crate::quantity::suggestion::excerpt;
use crate::study::schema::key;

const MOST_ACROSS: usize = 64;

pub struct Study {
    pub name: String,
    pub description: Option<String>,
    /// As written, with every `--set` applied.
    pub resolved: serde_json::Value,
    pub output: Output,
    pub plots: Vec<Plot>,
    pub sweep: Sweep,
    /// What each swept column means.
    pub swept_meanings: Vec<Meaning>,
    pub files: Files,
    pub(super) source: StudyText,
    pub(super) base: Layer,
    /// Never empty: a study without cases has one with no name.
    pub(super) cases: Vec<(Option<String>, Layer)>,
    baseline: Baseline,
    pub(super) plot_origins: Vec<Origin>,
}

/// A job, with what building it has shown.
pub struct Built {
    pub job: Job,
    /// The figures that the job works out.
    pub groups: Groups,
    /// None if the weights are given.
    pub design: Option<SharedDesign>,
    /// Jobs with the same key draw the same units, and differ in how they use them. None unless each random array is judged.
    pub sample_set_key: Option<String>,
    pub usage: Usage,
    pub notices: Vec<Notice>,
}

/// Weights that are designed once for several jobs.
pub struct SharedDesign {
    /// Jobs with the same key get the same weights.
    pub key: String,
    /// What optimal weights must serve, if not the job alone.
    pub across: Vec<Job>,
}

impl Built {
    pub fn across(&self) -> &[Job] {
        self.design.as_ref().map_or(&[], |design| &design.across)
    }
}

impl Study {
    /// The file's own name and hash, for the manifest.
    pub fn own_hash(&self) -> (String, String) {
        (
            self.source
                .path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            self.source.hash.clone(),
        )
    }

    pub fn load(path: &Path, edits: &[String]) -> Result<Self, InputError> {
        let (text, hash) = encoding::read(path, encoding::STUDY_LIMIT).map_err(|source| {
            InputError::Unreadable {
                path: path.display().to_string(),
                source,
            }
        })?;
        Self::from_text(path, text, hash, edits)
    }

    /// A study from standard input. Its data files are found from the current folder.
    pub fn from_stdin(edits: &[String]) -> Result<Self, InputError> {
        const NAME: &str = "stdin";
        let (text, hash) = encoding::read_to_end(std::io::stdin(), encoding::STUDY_LIMIT)
            .and_then(|bytes| Ok((encoding::decode(&bytes)?, encoding::sha256(&bytes))))
            .map_err(|source| InputError::Unreadable {
                path: NAME.to_owned(),
                source,
            })?;
        Self::from_text(Path::new(NAME), text, hash, edits)
    }

    pub fn from_text(
        path: &Path,
        text: String,
        hash: String,
        edits: &[String],
    ) -> Result<Self, InputError> {
        let source = StudyText {
            path: path.to_owned(),
            text,
            hash,
            edits: edits.to_vec(),
        };
        Self::read(&source).map_err(|problem| source.explain(problem))
    }

    fn read(source: &StudyText) -> Result<Self, Problem> {
        let tree = edited_tree(source)?;
        let text_of = |key: &str| {
            tree.get(key)
                .map(|node| node.written().map_err(|problem| problem.under(key)))
                .transpose()
        };
        let stem = source
            .path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();

        let entries = || {
            tree.entries()
                .iter()
                .filter(|entry| !WHOLE.contains(&entry.key.as_str()))
        };
        // `lambda` needs the wave first.
        let wave = Layer::of_study(
            entries().filter(|entry| entry.key.split('.').next() == Some("wave")),
            None,
        )?;
        let wave = Wave::read(&Settings::new([&wave.settings[..]], tree.origin)).ok();
        let lambda = wave.map(|wave| wave.length);
        let base = Layer::of_study(entries(), lambda)?;
        let cases = match tree.get("cases") {
            None => Vec::new(),
            Some(node) => node
                .map(
                    "`cases` is a map from each case's name to its changes, such as `tight: \
                     {errors.gain: 1 %}`",
                )?
                .iter()
                .map(|case| Ok((Some(case.key.clone()), Layer::of_case(&case.value, lambda)?)))
                .collect::<Result<_, Problem>>()?,
        };
        let cases = if cases.is_empty() {
            vec![(None, Layer::default())]
        } else {
            cases
        };
        let (plots, plot_origins) = plots::read(tree.get("plots"))
            .map_err(|problem| problem.under("plots"))?
            .into_iter()
            .unzip();
        let files = Files::new(source.path.parent().unwrap_or(Path::new("")));
        let mut sweep = Sweep::read(tree.get("sweep"), lambda, cases.len())?;
        sweep_measured_units(&mut sweep, &base, &cases, &files, tree.origin)?;
        for setting in base
            .settings
            .iter()
            .filter(|setting| matches!(setting.origin, Origin::Edit(_)) && sweep.sets(setting.key))
        {
            let path = &setting.key.path();
            files.warn(format!(
                "`--set {path}` changes nothing, since the sweep sets that key; use `--set \
                 sweep.{path}=[...]`"
            ));
        }
        let by_cases = cases
            .iter()
            .flat_map(|case| &case.1.settings)
            .map(|setting| setting.key);
        let varies_speed = by_cases
            .chain(sweep.written().map(|written| written.0))
            .any(|key| key.path() == "wave.speed");
        let mut resolved = tree.to_json();
        let name = text_of("name")?;
        if let Some(name) = &name {
            resolved["name"] = name.clone().into();
        }
        let with_unit = |meaning: Meaning| {
            let typed = meaning
                .swept()
                .and_then(|(key, _)| typed_units::find(&resolved, &[key], meaning.unit, lambda));
            meaning.typed_in(typed)
        };
        Ok(Self {
            swept_meanings: sweep.meanings().map(with_unit).collect(),
            name: name.unwrap_or(stem),
            description: text_of("description")?,
            output: Output::read(&Settings::new([&base.settings[..]], tree.origin))?,
            resolved,
            source: source.clone(),
            plots,
            sweep,
            files,
            base,
            cases,
            baseline: Baseline { wave, varies_speed },
            plot_origins,
        })
    }

    /// As [`typed_units::find`].
    pub fn typed_unit(&self, keys: &[&str], own: ColumnUnit) -> Option<TypedUnit> {
        typed_units::find(&self.resolved, keys, own, self.baseline.lambda())
    }

    pub fn job_count(&self) -> usize {
        self.cases.len() * self.sweep.len()
    }

    pub fn case_name(&self, job: usize) -> Option<&str> {
        self.cases[job / self.sweep.len()].0.as_deref()
    }

    /// The job's value in each swept column.
    pub fn swept(&self, job: usize) -> Vec<Swept> {
        self.sweep
            .cells(job % self.sweep.len(), self.baseline.lambda())
    }

    /// The job's case and swept values, in words.
    pub fn label(&self, job: usize) -> String {
        let swept = self
            .sweep
            .columns()
            .zip(&self.swept_meanings)
            .zip(self.swept(job))
            .map(|((column, meaning), value)| match value {
                Swept::Number(number) => format!(
                    "{} = {}",
                    display::heading(&column.name, meaning),
                    display::value(meaning, number, display::FEWEST_DIGITS)
                ),
                value => format!("{} = {value}", column.name),
            });
        self.case_name(job)
            .map(str::to_owned)
            .into_iter()
            .chain(swept)
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The job as messages name it.
    pub fn job_name(&self, index: usize) -> String {
        match self.label(index) {
            label if label.is_empty() => format!("job {index}"),
            label => format!("job {index} ({})", excerpt(&label, 200)),
        }
    }

    pub fn job(&self, index: usize) -> Result<Built, InputError> {
        self.build(index)
            .map_err(|problem| self.source.explain(problem))
    }

    /// What a job's weights are designed for, if they are, and the keys in use.
    fn designed_for(
        &self,
        job: &Job,
        settings: &Settings,
        layers: [&[Setting]; 3],
    ) -> Result<(Option<SharedDesign>, Usage), Problem> {
        const DECISIVE: [&str; 12] = [
            "transmit",
            "distortions",
            "wave",
            "array",
            "element",
            "taper",
            "steering",
            "errors",
            "modules",
            "scan",
            "mainlobe",
            "requirements.mask",
        ];
        let Taper::Designed(objective) = job.receiver().taper else {
            return Ok((None, settings.take_usage()));
        };
        let mut digest = settings.digest(&DECISIVE);
        let (mut usage, mut served) = (Usage::default(), Vec::new());
        if matches!(objective, DesignGoal::Optimal { .. })
            && let Some(Value::Tree(node, lambda)) = settings.get(key::TAPER_ACROSS)
        {
            let across = Sweep::read(Some(node), *lambda, 1)
                .map_err(|problem| problem.under("taper.across"))?;
            if across.len() > MOST_ACROSS {
                return Err(settings.problem(key::TAPER_ACROSS, format!("one set of weights can serve {MOST_ACROSS} combinations, and these are {}; list fewer", across.len())));
            }
            digest.clear();
            let mut used = Usage::default();
            for index in 0..across.len() {
                let own = across.settings(index, *lambda)?;
                let own = Settings::new(layers.into_iter().chain([&own[..]]), Origin::Node(0));
                let (other, _) = assemble::job(
                    &own,
                    &self.files,
                    self.baseline,
                    JobPlots { plots: &[], job: 0 },
                )?;
                if other.receiver().geometry.len() != job.receiver().geometry.len()
                    || !matches!(other.receiver().taper, Taper::Designed(same) if same == objective)
                {
                    return Err(settings.problem(key::TAPER_ACROSS, "one set of weights needs one number of elements and one `taper`; sweep those instead"));
                }
                digest += &own.digest(&DECISIVE);
                used.include(&own.take_usage());
                // The weights serve each medium that is listed, and otherwise the one that they were set up for.
                let lists_speed = across
                    .written()
                    .any(|(key, _)| keys::is_within(key::WAVE_SPEED.path, &key.path()));
                served.push(if lists_speed {
                    Job {
                        in_own_medium: None,
                        ..other
                    }
                } else {
                    other
                });
            }
            let is_idle = |key: KeyId| {
                !used.has(key)
                    || !DECISIVE
                        .iter()
                        .any(|path| keys::is_within(&key.path(), path))
            };
            if let Some((key, origin)) = across.written().find(|written| is_idle(written.0)) {
                return Err(Problem::new(
                    origin,
                    format!("`{}` has no bearing on the weights; remove it", key.path()),
                )
                .under("taper.across"));
            }
            usage = used;
        }
        // A requirement can bring in a wider scan, which the weights must then serve.
        digest += &format!("{:?}", job.directions.wider_scan().is_some());

        usage.include(&settings.take_usage());
        Ok((
            Some(SharedDesign {
                key: encoding::sha256(digest.as_bytes()),
                across: served,
            }),
            usage,
        ))
    }

    pub(super) fn build(&self, index: usize) -> Result<Built, Problem> {
        let build = || {
            let swept = self
                .sweep
                .settings(index % self.sweep.len(), self.baseline.lambda())?;
            let layers = [
                &self.base.settings[..],
                &self.cases[index / self.sweep.len()].1.settings,
                &swept,
            ];
            let settings = Settings::new(layers, Origin::Node(0));
            let plots = JobPlots {
                plots: &self.plots,
                job: index,
            };
            let (job, groups) = assemble::job(&settings, &self.files, self.baseline, plots)?;
            let (design, usage) = self.designed_for(&job, &settings, layers)?;
            let sample_set_key = groups.has(joint_yield::GROUP, Part::Statistics).then(|| {
                // Weights, steering, medium and frequency are how a unit is used, and no part of it.
                const HARDWARE: [&str; 18] = [
                    "transmit.offsets",
                    "transmit.array",
                    "transmit.element",
                    "transmit.errors",
                    "transmit.modules.size",
                    "transmit.modules.members",
                    "transmit.modules.errors",
                    "transmit.distortions",
                    "transmit.mode",
                    "distortions",
                    "offsets",
                    "array",
                    "element",
                    "errors",
                    "modules.size",
                    "modules.members",
                    "modules.errors",
                    "monte_carlo",
                ];
                encoding::sha256(settings.digest(&HARDWARE).as_bytes())
            });
            Ok(Built {
                job,
                groups,
                design,
                sample_set_key,
                usage,
                notices: settings.take_notices(),
            })
        };
        build().map_err(|problem: Problem| match self.label(index) {
            label if label.is_empty() => problem,
            label => problem.noting(format!("in job {index} ({label})")),
        })
    }
}

/// Makes a job of each unit in the file of offsets, if the study picks none and all its cases with offsets have the same units.
fn sweep_measured_units(
    sweep: &mut Sweep,
    base: &Layer,
    cases: &[(Option<String>, Layer)],
    files: &Files,
    root: Origin,
) -> Result<(), Problem> {
    let is_swept = sweep
        .written()
        .any(|(key, _)| keys::is_within(keys::split_side(&key.path()).1, "offsets"));
    let mut lists = BTreeSet::new();
    for (_, case) in cases {
        let settings = Settings::new([&base.settings[..], &case.settings], root);
        if is_swept || settings.has(key::OFFSETS_SERIAL) {
            return Ok(());
        }
        lists.extend(
            Some(offsets::serials(&settings, files)?).filter(|serials| !serials.is_empty()),
        );
    }
    if let (1, Some(serials), Some(key)) = (
        lists.len(),
        lists.first(),
        KeyId::find(key::OFFSETS_SERIAL.path),
    ) {
        let jobs = serials.len() as f64 * (sweep.len() * cases.len()) as f64;
        if jobs > keys::MOST_JOBS as f64 {
            let message = format!(
                "with each unit of the offsets, the study has {jobs:.3e} jobs, and the limit is {}; sweep fewer values",
                keys::MOST_JOBS
            );
            return Err(Problem::new(root, message).under("offsets"));
        }
        sweep.repeat_for(key, serials, root);
    }
    Ok(())
}

/// The study's YAML with the `--set` edits applied, if this program can read its format.
fn edited_tree(source: &StudyText) -> Result<Node, Problem> {
    let mut tree = yaml::parse(&source.text)?;
    if !matches!(tree.content, Content::Map(_)) {
        return Err(tree.problem("a study is a map of keys such as `wave` and `array`; `iastudy init` writes one to start from"));
    }
    for (index, edit) in source.edits.iter().enumerate() {
        edit::apply(&mut tree, edit, index)?;
    }
    if let Some(node) = tree.get("version") {
        let version = scalar::whole(node, 1, u64::from(u32::MAX))
            .map_err(|problem| problem.under("version"))?;
        if version > u64::from(FORMAT_VERSION) {
            let message = format!(
                "this study is of format version {version}, and this program reads up to {FORMAT_VERSION}; update iastudy"
            );
            return Err(node.problem(message).under("version"));
        }
    }
    Ok(tree)
}
