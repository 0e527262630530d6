//! Works out one part of a job.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::parts::{Part, Task};
use super::record::{Record, Topic};
use crate::analysis::approximation::Approximation;
use crate::analysis::backtrack::{self, Aim, WorstCase};
use crate::analysis::budget::Budget;
use crate::analysis::lobes::Lobes;
use crate::analysis::requirement::Finding;
use crate::analysis::scan::Look;
use crate::analysis::summary::{self, Summary};
use crate::analysis::{Job, contributions, illustration, shapes};
use crate::array::Vector;
use crate::array::tolerance::Source;
use crate::engine::{Engine, Nominal};
use crate::interval::{Degrees, rounded};
use crate::study::Study;
use crate::study::plots::Subject;
use crate::table::catalogue::{
    CaseRow, Catalogue, ContributionRow, ElementRow, ModuleRow, PatternRow, ReplayRow, SampleRow, ShapeRow,
    SummaryRow, ToleranceRow,
};

/// The worst cases' patterns, each with its request.
pub type Replays = Vec<(usize, Nominal)>;

/// A fault in one job must not take the others with it.
fn guarded<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let why =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(format!("internal error: {}; please report it with the study", why.unwrap_or("unknown")))
    })
}

fn replays_of(cases: &[WorstCase]) -> Replays {
    cases.iter().map(|case| (case.request, Nominal::new(&case.built))).collect()
}

/// For the `Replay` parts of a large job. If this fails, so does the job's last part, which says why.
pub fn replays(study: &Study, index: usize) -> Replays {
    let find = || {
        let job = study.job(index).map_err(|error| error.0)?;
        let engine = job.engine();
        let at_psll = job.backtrack.iter().any(|request| matches!(request.aim, Aim::Psll));
        let psll = if at_psll {
            summary::worst_sidelobe(&engine, &Lobes::new(&job, engine.nominal())?)
        } else {
            None
        };
        Ok(replays_of(&backtrack::worst_cases(&engine, &job.backtrack, psll)))
    };
    guarded(find).unwrap_or_default()
}

pub fn part(study: &Study, tables: &Catalogue, part: &Part, replays: &[(usize, Nominal)]) -> Record {
    let index = part.job;
    let blank = || SummaryRow {
        case: study.case_name(index).unwrap_or_default().to_owned(),
        swept: study.swept(index),
        ..SummaryRow::default()
    };
    let mut record = Record::default();
    let outcome = guarded(|| {
        let job = &study.job(index).map_err(|error| error.0)?;
        let mut work = Work { study, tables, index, job, record: &mut record };
        match &part.task {
            Task::Patterns(points) => work.patterns(&job.engine(), points.clone()),
            Task::Replay(request, points) => {
                work.replay(replays.iter().filter(|replay| replay.0 == *request), points.clone());
                Ok(())
            }
            Task::Rest => work.summarise(&job.engine(), blank()).map(drop),
            Task::Whole => {
                let (engine, points) = (job.engine(), 0..if job.patterns { job.scan.len() } else { 0 });
                work.patterns(&engine, points.clone())?;
                let cases = work.summarise(&engine, blank())?;
                work.replay(replays_of(&cases).iter(), points);
                Ok(())
            }
        }
    });
    if let Err(error) = outcome {
        record.notes = vec![(Topic::Failed, format!("{}: {error}", name(study, index)))];
        record.blocks.retain(|block| block.table != crate::table::catalogue::SUMMARY);
        record.add(tables.summary.block(index, &[SummaryRow { error, ..blank() }]));
    }
    record
}

fn name(study: &Study, index: usize) -> String {
    match study.label(index) {
        label if label.is_empty() => format!("job {index}"),
        label => format!("job {index} ({})", crate::study::excerpt(&label, 200)),
    }
}

fn directions(looks: &[Look]) -> Vec<Vector> {
    looks.iter().map(|look| look.direction).collect()
}

fn shortfall(requirement: &str, finding: &Finding) -> String {
    let unit = [("_db", " dB"), ("_deg", "°")]
        .into_iter()
        .find(|unit| requirement.ends_with(unit.0))
        .map_or("", |unit| unit.1);
    let place = finding.bearing.map_or(String::new(), |at| {
        format!(" at azimuth {:.2}°, elevation {:.2}°", at.azimuth.0, at.elevation.0)
    });
    match finding.margin {
        Some(margin) => format!("{requirement} has a margin of {}{unit}{place}", rounded(margin, 4)),
        None => format!("{requirement} has no value in this job, so it cannot be met"),
    }
}

struct Work<'a> {
    study: &'a Study,
    tables: &'a Catalogue,
    index: usize,
    job: &'a Job,
    record: &'a mut Record,
}

impl Work<'_> {
    fn note(&mut self, topic: Topic, text: &str) {
        self.record.notes.push((topic, format!("{}: {text}", name(self.study, self.index))));
    }

    fn patterns(&mut self, engine: &Engine, points: Range<usize>) -> Result<(), String> {
        let looks = self.job.scan.looks(points);
        let (directions, approximation) = (directions(&looks), Approximation::new(&engine.model));
        let spreads = self
            .job
            .monte_carlo
            .filter(|_| !looks.is_empty())
            .map(|sampling| sampling.spreads(&engine.model, &directions));
        let levels = engine.levels(&directions);
        if levels.iter().any(|levels| !(levels.nominal + levels.lower + levels.upper).is_finite()) {
            return Err("a level is too large for a number; check the sizes in the study".to_owned());
        }
        let row = |(at, (look, levels))| PatternRow {
            look,
            levels,
            approximation,
            spread: spreads.as_ref().map(|spreads: &Vec<_>| spreads[at]),
        };
        let rows: Vec<PatternRow> = looks.into_iter().zip(levels).enumerate().map(row).collect();
        self.record.add(self.tables.patterns.block(self.index, &rows));
        Ok(())
    }

    fn replay<'r>(&mut self, replays: impl Iterator<Item = &'r (usize, Nominal)>, points: Range<usize>) {
        for (request, pattern) in replays {
            let looks = self.job.scan.looks(points.clone());
            let levels = pattern.levels(&directions(&looks));
            let rows: Vec<ReplayRow> = looks
                .into_iter()
                .zip(levels)
                .map(|(look, level)| ReplayRow { request: *request, look, level })
                .collect();
            self.record.add(self.tables.replays.block(self.index, &rows));
        }
    }

    fn summarise(&mut self, engine: &Engine, mut row: SummaryRow) -> Result<Vec<WorstCase>, String> {
        let (job, lobes) = (self.job, Lobes::new(self.job, engine.nominal())?);
        let summary = Summary::new(engine, &lobes);
        let cases = backtrack::worst_cases(engine, &job.backtrack, summary.worst);
        if cases.len() < job.backtrack.len() {
            self.note(Topic::Warning, "the scan has no sidelobes, so there is no PSLL to backtrack");
        }
        cases.iter().for_each(|case| self.worst_case(engine, case));
        self.samples(engine, &lobes, &summary, &cases);
        self.contributions(engine, &lobes, &summary);
        self.illustrations(engine, &cases);
        if !job.budget.is_empty() {
            self.budget(Budget::find(job, &engine.model.design, &lobes), &mut row);
        }
        for requirement in &job.requirements {
            let (name, finding) =
                (requirement.name(), requirement.check(engine, &job.scan, &summary, row.budget.as_ref()));
            if !finding.is_met() {
                self.note(Topic::Unmet, &shortfall(&name, &finding));
            } else if finding.unproven {
                self.note(Topic::Warning, &format!("{name} is met by a figure that is not certified; on a map, set `mainlobe.half_width` or scan less"));
            }
            row.findings.push((name, finding));
        }
        self.record
            .add(self.tables.summary.block(self.index, &[SummaryRow { summary: Some(summary), ..row }]));
        Ok(cases)
    }

    fn worst_case(&mut self, engine: &Engine, case: &WorstCase) {
        let (tables, design, tolerances) = (self.tables, &engine.model.design, &engine.model.tolerances);
        let (&WorstCase { request, side, bearing, bound, attained, .. }, geometry) = (case, &design.geometry);
        self.record.add(
            tables.worst_cases.block(self.index, &[CaseRow { request, side, bearing, bound, attained }]),
        );
        let (limits, mut modules) = (tolerances.unshared(geometry), vec![None; design.len()]);
        tolerances.modules.iter().for_each(|module| {
            module.members.iter().for_each(|member| modules[*member] = Some(module.number))
        });
        let element = |element: usize| {
            let (nominal, error) = (geometry.elements[element], case.errors.elements[element]);
            let tilt = nominal.normal.angle_to(error.normal).degrees().0.min(limits[element].tilt.0);
            let backward =
                geometry.broadside.tangents(nominal.normal)[0].dot(error.normal - nominal.normal) < -1e-15;
            ElementRow {
                request,
                element,
                position: nominal.position + geometry.origin,
                weight: design.weights[element],
                steering: design.phases[element],
                error,
                tilt: Degrees(if backward { -tilt } else { tilt }),
                facing: geometry.broadside.bearing(error.normal),
                limits: limits[element],
                module: modules[element],
            }
        };
        self.record
            .add(tables.elements.block(self.index, &(0..design.len()).map(element).collect::<Vec<_>>()));
        let shared = tolerances.modules.iter().zip(&case.errors.modules).map(|(module, error)| ModuleRow {
            request,
            module: module.number,
            error: *error,
        });
        self.record.add(tables.modules.block(self.index, &shared.collect::<Vec<_>>()));
        let mut leaks: Vec<_> = case.errors.leaks.iter().map(|leak| (request, *leak)).collect();
        leaks.sort_by_key(|(_, leak)| (leak.from, leak.to));
        self.record.add(tables.coupling.block(self.index, &leaks));
    }

    fn samples(&mut self, engine: &Engine, lobes: &Lobes, summary: &Summary, cases: &[WorstCase]) {
        let Some(sampling) = self.job.monte_carlo else { return };
        let outcomes = sampling.outcomes(
            &engine.model,
            lobes,
            &cases.iter().map(|case| case.direction).collect::<Vec<_>>(),
        );
        let mut rows = Vec::with_capacity(outcomes.len());
        for (sample, outcome) in outcomes.into_iter().enumerate() {
            let mut levels = vec![None; self.job.backtrack.len()];
            cases.iter().zip(outcome.levels).for_each(|(case, level)| levels[case.request] = Some(level));
            rows.push(SampleRow {
                sample,
                psll_db: outcome.sidelobe.and_then(|level| summary.relative(level)),
                levels,
            });
        }
        self.record.add(self.tables.samples.block(self.index, &rows));
    }

    fn contributions(&mut self, engine: &Engine, lobes: &Lobes, summary: &Summary) {
        let Some(worst) = summary.worst.filter(|_| self.job.contributions) else { return };
        let relative = |level: Option<f64>| summary.relative(level?);
        let sources = contributions::of_sources(self.job, engine, lobes).into_iter().map(|effect| {
            ContributionRow::Source {
                source: effect.source,
                alone_db: relative(effect.alone),
                without_db: relative(effect.without),
            }
        });
        let shares = contributions::of_elements(engine, worst).into_iter().flatten().enumerate();
        let rows: Vec<_> = sources
            .chain(shares.map(|(element, share)| ContributionRow::Element { element, share }))
            .collect();
        self.record.add(self.tables.contributions.block(self.index, &rows));
    }

    fn budget(&mut self, budget: Budget, row: &mut SummaryRow) {
        row.budget = Some(budget);
        let scale = match budget {
            Budget::Limit(scale) => scale,
            Budget::Hopeless => {
                return self.note(
                    Topic::Warning,
                    "there is no budget: the requirements fail even with the scaled errors at zero",
                );
            }
            Budget::Unlimited(cap) => {
                let text = format!(
                    "the budget reaches no limit: the requirements hold at {} times the errors, the most that makes sense",
                    rounded(cap, 3)
                );
                return self.note(Topic::Warning, &text);
            }
        };
        let scaled = self.job.tolerances.scaled(&self.job.budget, scale);
        row.allowed = self.job.budget.iter().map(|source| (*source, scaled.size(*source))).collect();
        let rows = |&source: &Source| {
            let ranges = scaled.ranges(source);
            let is_even = ranges.iter().all(|range| *range == ranges[0]);
            let listed = ranges.into_iter().enumerate().take(if is_even { 1 } else { usize::MAX });
            listed.map(move |(index, range)| ToleranceRow {
                source,
                index: (!is_even).then_some(index),
                range,
            })
        };
        self.record.add(
            self.tables
                .tolerances
                .block(self.index, &self.job.budget.iter().flat_map(rows).collect::<Vec<_>>()),
        );
    }

    /// The numbers behind pictures, for the jobs and requests that the study's plots name.
    fn illustrations(&mut self, engine: &Engine, cases: &[WorstCase]) {
        let (tables, index) = (self.tables, self.index);
        let is_plotted = |wanted: fn(Subject) -> bool, request: Option<usize>| {
            let mut plots = self.study.plots.iter().filter(|plot| plot.jobs_or_first().contains(&index));
            plots.any(|plot| {
                plot.subjects.iter().copied().any(wanted)
                    && request.is_none_or(|request| request == plot.request)
            })
        };
        if is_plotted(|subject| subject == Subject::Directivity, None) {
            self.record.add(tables.directivity.block(index, &illustration::directivity(&engine.model)));
        }
        let aim = self.job.scan.broadside.direction(self.job.blueprint.steering.bearing);
        for case in cases {
            let request = case.request;
            // The picture of the sum marks every worst case in its direction.
            if is_plotted(Subject::has_shapes, Some(request))
                || is_plotted(|subject| subject == Subject::Sum, None)
            {
                let points = |shape: shapes::Shape| {
                    shape.points.into_iter().map(move |point| ShapeRow {
                        request,
                        shape: shape.name,
                        element: shape.element,
                        point,
                    })
                };
                self.record.add(tables.shapes.block(
                    index,
                    &shapes::of_case(&engine.model, case).into_iter().flat_map(points).collect::<Vec<_>>(),
                ));
            }
            if is_plotted(|subject| subject == Subject::Fields, Some(request)) {
                let rows: Vec<_> = illustration::field(&engine.model.design, case, aim)
                    .into_iter()
                    .map(|point| (request, point))
                    .collect();
                self.record.add(tables.fields.block(index, &rows));
            }
        }
    }
}
