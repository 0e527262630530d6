//! Checks every job before anything runs, and sizes up the work.

use std::collections::BTreeSet;

use super::required::Required;
use crate::analysis::figures::registry;
use crate::analysis::metrics::meaning::{ColumnUnit, Meaning};
use crate::array::errors::tolerance::Tolerances;
use crate::math::parallel;

use super::array_layout::{ArrayLayouts, LayoutInputs};
use super::diagnostics::notice::Notices;
use super::diagnostics::problem::{InputError, Problem};
use super::features::Features;
use super::load::{Built, Study};
use super::plots::{Overlay, Plot, Subject};
use super::schema::keys;
use super::settings::Usage;
use crate::analysis::footprint;
use crate::quantity::suggestion::suggest_few;

use crate::array::errors::kind::ErrorSource;

/// Estimates for one job.
#[derive(Clone, Copy, Debug, Default)]
pub struct JobSize {
    pub bytes: f32,
    pub seconds_to_summarise: f32,
    pub seconds_a_direction: f32,
    /// Points of the scan's grid that get rows, and those of them in sight.
    pub grid: u32,
    pub visible: u32,
    pub requests: u32,
    /// Of the transmitter and the receiver together.
    pub elements: u32,
    /// The different places of a virtual array's elements; 0 without a virtual array.
    pub virtual_places: u32,
    /// How many frequencies stand for the band; 1 without a band.
    pub frequencies: u32,
    pub samples: u32,
    /// Rows of `worst_case_coupling` for one request.
    pub leaks: u32,
    pub is_designed: bool,
}

impl JobSize {
    pub fn seconds(&self) -> f64 {
        f64::from(self.seconds_to_summarise)
            + f64::from(self.seconds_a_direction) * f64::from(self.visible)
    }

    fn of(built: &Built) -> Self {
        let job = &built.job;
        let (grid, visible) = if job.outputs.patterns {
            (job.directions.scan.len(), job.directions.scan.visible())
        } else {
            (0, 0)
        };

        Self {
            bytes: footprint::bytes(job, &built.groups) as f32,
            seconds_to_summarise: footprint::seconds_to_summarise(job, &built.groups) as f32,
            seconds_a_direction: job.seconds_a_direction() as f32,
            grid: grid as u32,
            visible: visible as u32,
            requests: job.questions.backtrack.len() as u32,
            elements: job
                .system
                .sides()
                .map(|(spec, _)| spec.geometry.len())
                .sum::<usize>() as u32,
            virtual_places: job
                .system
                .virtual_array()
                .map_or(0, |array| array.places.geometry.len() as u32),
            frequencies: job.system.band.len().max(1) as u32,
            is_designed: built.design.is_some(),
            samples: job
                .questions
                .monte_carlo
                .map_or(0, |sampling| sampling.samples as u32),
            leaks: (job.system.band.len().max(1) as f64
                * job
                    .system
                    .sides()
                    .map(|(spec, tolerances)| {
                        spec.geometry.len() as f64 * tolerances.coupling.partners(&spec.geometry)
                    })
                    .sum::<f64>()) as u32,
        }
    }
}

pub struct Plan {
    pub study: Study,
    pub features: Features,
    pub sizes: Vec<JobSize>,
    pub notices: Notices,
}

impl Plan {
    /// `checked` hears how many jobs have been checked so far.
    pub fn new(study: Study, checked: &dyn Fn(usize)) -> Result<Self, InputError> {
        match check_all(&study, checked) {
            Ok((features, sizes, notices)) => Ok(Self {
                study,
                features,
                sizes,
                notices,
            }),
            Err(problem) => Err(study.source.explain(problem)),
        }
    }

    /// A figure's meaning, with the unit of its limit, or else that of the scan or the power.
    pub fn as_typed(&self, name: &str, meaning: Meaning) -> Meaning {
        let others: &[&str] = match meaning.unit {
            ColumnUnit::Metres => &["scan", "steering.focus"],
            ColumnUnit::Dbm => &["power"],
            _ => &[],
        };
        let typed = self
            .study
            .typed_unit(&[&[name], others].concat(), meaning.unit);
        meaning.typed_in(typed)
    }

    pub fn requirements(&self) -> Vec<Required> {
        let as_typed = |required: Required| Required {
            meaning: self.as_typed(&required.name, required.meaning.clone()),
            ..required
        };
        self.features
            .named_requirements()
            .into_iter()
            .map(as_typed)
            .collect()
    }

    /// Refuses a plot of a column that is not among those of the summary.
    pub fn check_plotted_columns(&self, columns: &[&str]) -> Result<(), InputError> {
        for (plot, origin) in self.study.plots.iter().zip(&self.study.plot_origins) {
            // A column that only another form of the study has, such as after a `--set`, is left for `plot` to miss.
            let is_optional = |name: &str| {
                ["margin_", "budget_"]
                    .iter()
                    .any(|start| name.starts_with(start))
            };
            let is_possible = |name: &str| {
                columns.contains(&name) || registry::find(name).is_some() || is_optional(name)
            };
            if let Some(name) = plot.x.iter().chain(&plot.y).find(|name| !is_possible(name)) {
                let why = format!(
                    "the summary has no column `{name}`{}",
                    suggest_few(name, columns.iter().copied())
                );
                return Err(self
                    .study
                    .source
                    .explain(Problem::new(*origin, why).under("plots")));
            }
        }
        Ok(())
    }
}

/// Builds the jobs in parallel and hands them over in order, so that the first mistake is the one
/// shown.
fn check_each<T: Send>(
    study: &Study,
    jobs: impl Iterator<Item = usize>,
    measure: impl Fn(Built) -> T + Sync,
    mut take: impl FnMut(usize, T),
) -> Result<(), Problem> {
    let mut jobs = jobs.peekable();
    let mut batch_size = 1;
    while jobs.peek().is_some() {
        let batch: Vec<usize> = jobs.by_ref().take(batch_size).collect();
        let built: Vec<_> = parallel::map(&batch, 1, |index| study.build(*index).map(&measure));
        for (index, result) in batch.into_iter().zip(built) {
            take(index, result?);
        }
        batch_size = (batch_size * 8).min(8192);
    }
    Ok(())
}

fn check_all(
    study: &Study,
    checked: &dyn Fn(usize),
) -> Result<(Features, Vec<JobSize>, Notices), Problem> {
    // A huge study must fail quickly too. Which keys a job uses does not depend on its numbers, and
    // most bad numbers are at the ends of an axis, so a few jobs tell most of what there is to
    // tell.
    let mut kinds = vec![0];
    let mut ends = BTreeSet::new();
    let mut stride = 1;
    for (length, numeric) in study
        .sweep
        .shape()
        .rev()
        .chain([(study.cases.len(), false)])
    {
        if numeric {
            ends.extend(
                (0..length.min(200))
                    .map(|step| (length - 1 - step * length / length.min(200)) * stride),
            );
        } else {
            kinds = (0..length)
                .flat_map(|position| kinds.iter().map(move |index| position * stride + index))
                .collect();
        }
        stride *= length;
    }
    let mut usages = vec![Usage::default(); study.cases.len()];
    check_each(
        study,
        kinds.into_iter(),
        |built| built.usage,
        |index, usage| usages[index / study.sweep.len()].include(&usage),
    )?;
    check_usage(study, &usages)?;
    if study.job_count() > 10_000 {
        let corners = (0..study.cases.len().min(200))
            .flat_map(|case| [case * study.sweep.len(), (case + 1) * study.sweep.len() - 1]);
        check_each(study, ends.into_iter().chain(corners), drop, |_, ()| ())?;
    }
    for (plot, origin) in study.plots.iter().zip(&study.plot_origins) {
        check_plot(study, plot).map_err(|why| Problem::new(*origin, why).under("plots"))?;
    }

    let mut features = Features::default();
    let mut sizes = Vec::with_capacity(study.job_count());
    let mut notices = Notices::default();
    let mut designs = BTreeSet::new();
    let mut array_layouts = ArrayLayouts::default();
    check_each(
        study,
        0..study.job_count(),
        |built| {
            (
                Features::of(&built.job, &built.groups),
                JobSize::of(&built),
                built.notices,
                LayoutInputs::of(&built.job),
                built.design.map(|design| {
                    (
                        built.job.seconds_to_design(design.across.len().max(1)),
                        design.key,
                    )
                }),
            )
        },
        |index, (own, mut size, told, layout, design)| {
            checked(index + 1);
            array_layouts.add(index, layout);
            if let Some((seconds, key)) = design
                && designs.insert(key)
            {
                size.seconds_to_summarise += seconds as f32;
            }
            features.include(own);
            sizes.push(size);
            told.into_iter()
                .for_each(|notice| notices.add(notice, || study.job_name(index)));
        },
    )?;
    features.arrays = array_layouts.taken;
    Ok((features, sizes, notices))
}

/// A case's keys must be used by one of its own jobs, and the others by any job.
fn check_usage(study: &Study, usages: &[Usage]) -> Result<(), Problem> {
    let mut by_any = Usage::default();
    usages.iter().for_each(|usage| by_any.include(usage));
    let layers = [(&study.base, &by_any)]
        .into_iter()
        .chain(study.cases.iter().map(|case| &case.1).zip(usages));
    let written = layers.flat_map(|(layer, usage)| {
        layer
            .settings
            .iter()
            .filter(|setting| setting.value.is_some())
            .map(move |setting| (setting.key, setting.origin, usage))
    });
    for (key, origin, usage) in written.chain(
        study
            .sweep
            .written()
            .map(|(key, origin)| (key, origin, &by_any)),
    ) {
        let (path, about) = (&*key.path(), &key.declared().about);
        if !usage.has(key) && !keys::is_study_wide(path) {
            let selectors = [
                "array.geometry",
                "element.pattern",
                "taper.window",
                "engine.method",
                "errors.coupling.neighbour",
            ];
            let (side, own) = keys::split_side(path);
            let needs = match own {
                "wave.band.spectrum" => ", or give the band a `width`",
                "errors.calibrated_at" => ", or add a `delay` to the errors",
                _ if keys::is_within(path, "offsets") => ", or add `offsets.path`",
                "modules.steering.azimuth" | "modules.steering.elevation" => {
                    ", as `modules.steering.mode: none` applies no steering"
                }
                _ if key.name.is_some() => ", or give the distortion a `shape` that uses it",
                "mainlobe.centre" => ", or add `mainlobe.half_width`",
                "steering.speed" | "steering.range" => {
                    ", as `steering.mode: none` applies no steering"
                }
                _ => "",
            };
            let selector = selectors
                .into_iter()
                .find(|selector| selector.split('.').next() == own.split('.').next());
            let fix = selector
                .filter(|_| needs.is_empty())
                .map_or(needs.to_owned(), |selector| {
                    format!(", or set `{side}{selector}` to something that uses it")
                });
            return Err(
                Problem::new(origin, format!("no job uses `{path}`; remove it{fix}"))
                    .under(path)
                    .noting((*about).to_owned()),
            );
        }
    }
    Ok(())
}

fn check_plot(study: &Study, plot: &Plot) -> Result<(), String> {
    if let Some(job) = plot.jobs.iter().find(|job| **job >= study.job_count()) {
        return Err(format!(
            "there is no job {job}; the study's jobs run from 0 to {}",
            study.job_count() - 1
        ));
    }

    for &index in plot.jobs_or_first() {
        // A job that cannot be built is reported with the others.
        let Ok(Built { job, .. }) = study.build(index) else {
            continue;
        };
        let tolerances = &job.system.receiver().tolerances;
        let any = |test: fn(&Tolerances) -> bool| {
            job.system.sides().any(|(_, tolerances)| test(tolerances))
        };
        let count = job.receiver().geometry.len();
        for subject in &plot.subjects {
            let is_bounds = *subject == Subject::Bounds;
            let random = matches!(subject, Subject::Density | Subject::Distribution)
                || (is_bounds && plot.show.contains(&Overlay::MonteCarlo));
            let traced = subject.needs_worst_case()
                || *subject == Subject::Density
                || (is_bounds && plot.show.contains(&Overlay::WorstCases));
            let need = match subject {
                Subject::Bounds
                | Subject::Compare
                | Subject::Polar
                | Subject::Cuts
                | Subject::OffAxis
                | Subject::Sweep
                    if !job.outputs.patterns =>
                {
                    "`output.patterns: true`".to_owned()
                }
                Subject::Compare | Subject::Polar | Subject::Sweep if job.directions.scan.is_map() => {
                    "a scan that is a cut".to_owned()
                }
                Subject::Cuts if !job.directions.scan.is_map() => "a scan that is a map".to_owned(),
                Subject::Sweep if study.sweep.len() < 2 => "a `sweep`".to_owned(),
                _ if traced && plot.request >= job.questions.backtrack.len() => {
                    format!("an entry {} in `backtrack`", plot.request)
                }
                _ if random && job.questions.monte_carlo.is_none() => "a `monte_carlo` block".to_owned(),
                Subject::Element if plot.element >= count => format!("an `element` below {count}"),
                Subject::ElementPattern if job.receiver().element.is_directional() => {
                    "a pattern of one angle, where `kind: element` draws any,".to_owned()
                }
                _ if (subject.has_shapes() || *subject == Subject::Fields) && !job.system.is_one_array() => "one array at one frequency, with no `transmit` or `wave.band`,".to_owned(),
                Subject::Weights if !job.outputs.weights => "`output.weights: true`".to_owned(),
                Subject::Coupling if !any(|tolerances| tolerances.has(ErrorSource::Coupling)) => {
                    "`errors.coupling`".to_owned()
                }
                _ if subject.has_shapes() && plot.element >= count.min(64) => {
                    format!("an `element` below {}", count.min(64))
                }
                Subject::Distortions if !any(|tolerances| !tolerances.distortions.is_empty()) => "`distortions`".to_owned(),
                _ if subject.has_shapes()
                    && (tolerances.shares_errors() || tolerances.coupling.reciprocal || tolerances.is_distorted()) =>
                {
                    "independent elements, with no module errors, distortions or reciprocal coupling".to_owned()
                }
                _ => continue,
            };
            return Err(format!(
                "the plot `{}` needs {need} in job {index}; change the study, or remove the plot",
                subject.word()
            ));
        }
    }
    Ok(())
}
