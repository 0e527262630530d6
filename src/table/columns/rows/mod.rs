//! From a job's results to the rows of each table.

mod worst_cases;

use super::catalogue::Catalogue;
use super::definition::Definition;
use super::row_types::{BandRow, ContributionRow, SampleRow, ShapeRow, ToleranceRow, WeightRow};
use super::summary::SummaryRow;
use crate::analysis::figures::registry::SAMPLE_COLUMNS;
use crate::analysis::figures::summary::Summary;
use crate::analysis::job::requirement::budget_basis;
use crate::analysis::judge::budget::Budget;
use crate::analysis::judge::contributions::{Contributions, ModuleEffect};
use crate::analysis::judge::verdict::Finding;
use crate::analysis::metrics::metric::Scope;
use crate::analysis::notice::Notice;
use crate::analysis::pattern_tables::pictures::Illustrations;
use crate::analysis::{Conclusion, Highest, JobError, Prepared, TaskResults};
use crate::array::errors::kind::ErrorKey;
use crate::array::errors::tolerance::Tolerances;
use crate::array::{Design, Geometry};
use crate::math::Degrees;
use crate::study::Study;
use crate::table::formats::record::{Note, Record};
use crate::table::verdict::same_units::SamplesPassed;
use crate::table::verdict::wording;

/// By the ways' places in a tone.
const SIDES: [&str; 2] = ["receive", "transmit"];

/// The record of one part of a job, in the making.
pub struct Recorder<'a> {
    study: &'a Study,
    tables: &'a Catalogue,
    job: usize,
    record: Record,
}

impl<'a> Recorder<'a> {
    pub fn new(study: &'a Study, tables: &'a Catalogue, job: usize) -> Self {
        Self {
            study,
            tables,
            job,
            record: Record::default(),
        }
    }

    pub fn results(mut self, prepared: &Prepared, results: &TaskResults) -> Record {
        self.add(&self.tables.patterns, &results.points);
        self.add(&self.tables.replays, &results.replays);
        match &results.end {
            Some(Err(JobError::DeadUnit)) => self.dead_unit(prepared),
            Some(Err(error)) => return self.failure(error.to_string()),
            Some(Ok(conclusion)) => self.conclusion(prepared, conclusion),
            None => {}
        }
        self.record
    }

    /// Ends the job with a summary row that says why.
    pub fn failure(mut self, error: String) -> Record {
        self.record.notes.push(Note::Failed(format!(
            "{}: {error}",
            self.study.job_name(self.job)
        )));
        self.add(
            &self.tables.summary,
            &[SummaryRow {
                error,
                ..self.labelled_row()
            }],
        );
        self.record
    }

    /// A unit without a beam has no figures, and fails every requirement.
    fn dead_unit(&mut self, prepared: &Prepared) {
        let (name, requirements) = (
            self.study.job_name(self.job),
            &prepared.job.questions.requirements,
        );
        let findings = requirements
            .iter()
            .map(|requirement| (requirement.name(), Finding::default().concluded(true)));
        self.add(
            &self.tables.summary,
            &[SummaryRow {
                findings: findings.collect(),
                ..self.labelled_row()
            }],
        );
        let unmet = requirements.iter().map(|requirement| {
            Note::Unmet(format!(
                "{name}: {} is not met, as the unit gives no signal",
                requirement.name()
            ))
        });
        self.record.notes.extend(unmet);
        self.record.notes.push(Note::Warning(
            Notice::warning("dead unit", JobError::DeadUnit.to_string()),
            name,
        ));
    }

    fn add<R>(&mut self, table: &Definition<R>, rows: &[R]) {
        self.record.add(table.block(self.job, rows));
    }

    fn add_each<R>(&mut self, table: &Definition<R>, rows: impl Iterator<Item = R>) {
        self.add(table, &rows.collect::<Vec<R>>());
    }

    fn labelled_row(&self) -> SummaryRow {
        SummaryRow {
            case: self
                .study
                .case_name(self.job)
                .unwrap_or_default()
                .to_owned(),
            swept: self.study.swept(self.job),
            ..SummaryRow::default()
        }
    }

    fn conclusion(&mut self, prepared: &Prepared, conclusion: &Conclusion) {
        let summary = &conclusion.summary;
        prepared
            .cases()
            .iter()
            .for_each(|case| self.worst_case(prepared, case));
        self.samples(prepared, conclusion);
        self.weights(prepared);
        if let Some(scene) = &prepared.job.questions.scene {
            let interferers = scene
                .interferers
                .iter()
                .map(|source| ("interferer", *source));
            self.add_each(
                &self.tables.sources,
                [("signal", scene.signal)].into_iter().chain(interferers),
            );
        }
        self.add_each(
            &self.tables.band,
            prepared.job.system.band.iter().filter_map(|tone| {
                Some(BandRow {
                    frequency: tone.frequency?,
                    share: tone.share,
                })
            }),
        );
        conclusion
            .contributions
            .iter()
            .for_each(|found| self.contributions(found, summary));
        self.illustrations(&conclusion.illustrations);
        self.add(&self.tables.rework, &conclusion.rework);
        let allowed = conclusion
            .budget
            .and_then(Budget::limit)
            .map(|scale| self.budget(prepared, scale))
            .unwrap_or_default();
        let requirements = &prepared.job.questions.requirements;
        let row = SummaryRow {
            values: summary.values.clone(),
            findings: conclusion
                .findings
                .iter()
                .map(|found| (found.0.name(), found.1.clone()))
                .collect(),
            basis: requirements
                .iter()
                .map(|requirement| requirement.basis(requirements))
                .max(),
            budget: conclusion
                .budget
                .map(|budget| (budget, budget_basis(requirements))),
            allowed,
            ..self.labelled_row()
        };
        self.add(&self.tables.summary, &[row]);

        if let Some(sampling) = prepared
            .job
            .questions
            .monte_carlo
            .filter(|_| !conclusion.passes.is_empty())
        {
            let (key, passes) = (
                self.study
                    .job(self.job)
                    .ok()
                    .and_then(|built| built.sample_set_key)
                    .unwrap_or_default(),
                conclusion.passes.clone(),
            );
            self.record.notes.push(Note::Passes(SamplesPassed {
                key,
                confidence: sampling.confidence,
                share: sampling.share,
                passes,
            }));
        }
        let name = || self.study.job_name(self.job);
        let unmet = conclusion.findings.iter().filter(|found| !found.1.is_met());
        let unmet = unmet.map(|found| {
            Note::Unmet(format!(
                "{}: {}",
                name(),
                wording::shortfall(found.0, &found.1)
            ))
        });
        let warnings = wording::warnings(prepared, conclusion).into_iter();
        self.record
            .notes
            .extend(unmet.chain(warnings.map(|notice| Note::Warning(notice, name()))));
    }

    /// Those of a virtual array, or else of each side. A band's are those at the study's own frequency.
    fn weights(&mut self, prepared: &Prepared) {
        let job = &prepared.job;
        if !job.outputs.weights {
            return;
        }
        let mut add = |side: &'static str,
                       geometry: &Geometry,
                       weights: &[f64],
                       phase: &dyn Fn(usize) -> Degrees| {
            let row = |element: usize| WeightRow {
                side,
                element,
                position: geometry.elements[element].position + geometry.origin,
                weight: weights[element],
                phase: phase(element),
                facing: geometry
                    .broadside
                    .bearing(geometry.elements[element].normal),
            };
            self.add_each(&self.tables.weights, (0..geometry.len()).map(row));
        };
        if let Some(array) = job.system.virtual_array() {
            return add(
                "virtual",
                &array.places.geometry,
                &array.weights(),
                &|place| array.weighting.phase(&array.taper, place),
            );
        }
        for (side, (spec, _)) in SIDES.into_iter().zip(job.system.sides()) {
            let design = Design::new(&spec.without_offsets());
            add(side, &design.geometry, &design.weights, &|element| {
                spec.weighting.phase(&spec.taper, element)
            });
        }
    }

    fn samples(&mut self, prepared: &Prepared, conclusion: &Conclusion) {
        let own = conclusion.samples.in_scope(Scope::Own);
        let columns: Vec<_> = SAMPLE_COLUMNS
            .iter()
            .map(|(.., measurand)| own.get(*measurand))
            .collect();
        let rows = conclusion
            .samples
            .arrays
            .iter()
            .enumerate()
            .map(|(sample, outcome)| {
                let mut levels = vec![None; prepared.job.questions.backtrack.len()];
                for (case, level) in prepared.cases().iter().zip(&outcome.levels) {
                    levels[case.request] = Some(*level);
                }
                SampleRow {
                    sample,
                    figures: columns.iter().map(|values| *values.get(sample)?).collect(),
                    margins: outcome.masks.clone(),
                    is_within_limits: outcome.is_within_limits,
                    passed: conclusion.passes.get(sample).copied(),

                    levels,
                }
            });
        self.add_each(&self.tables.samples, rows);
    }

    fn contributions(&mut self, contributions: &Contributions, summary: &Summary) {
        let relative = |found: Option<Highest>| found.map(|found| summary.relative(found.level));
        let sources = contributions.sources.iter().map(|effect| ContributionRow {
            source: Some(effect.source),
            alone_db: relative(effect.alone),
            without_db: relative(effect.without),
            sinr_db: effect.sinr,
            has_converged: effect
                .alone
                .zip(effect.without)
                .map(|(alone, without)| alone.has_converged && without.has_converged),
            ..ContributionRow::default()
        });
        let mut ranked: Vec<f64> = contributions
            .elements
            .iter()
            .flat_map(|effects| &effects.losses)
            .flatten()
            .map(|psll| -psll.0)
            .collect();
        ranked.sort_by(f64::total_cmp);
        let rank_of =
            |psll: crate::math::Decibels| ranked.partition_point(|other| *other < -psll.0 - 1e-3);
        let modules = SIDES
            .into_iter()
            .zip(&contributions.elements)
            .flat_map(|(side, effects)| {
                let row = move |(rank, own): (usize, &ModuleEffect)| ContributionRow {
                    side,
                    module: Some(*own),
                    module_rank: Some(rank),
                    ..ContributionRow::default()
                };
                effects.modules.iter().enumerate().map(row)
            });
        let shares = SIDES
            .into_iter()
            .zip(&contributions.elements)
            .flat_map(|(side, effects)| {
                (0..effects.shares.len().max(effects.losses.len())).map(move |element| {
                    ContributionRow {
                        side,
                        element: Some(element),
                        share: effects.shares.get(element).copied(),
                        loss: effects
                            .losses
                            .get(element)
                            .copied()
                            .flatten()
                            .map(|psll| (psll, rank_of(psll))),
                        ..ContributionRow::default()
                    }
                })
            });
        self.add_each(
            &self.tables.contributions,
            sources.chain(shares).chain(modules),
        );
    }

    /// Adds the scaled tolerances, and returns them for each error that was scaled.
    fn budget(&mut self, prepared: &Prepared, scale: f64) -> Vec<(ErrorKey, Tolerances)> {
        let job = &prepared.job;
        let scaled: Vec<(ErrorKey, Tolerances)> = job
            .questions
            .budget
            .iter()
            .map(|key| {
                (
                    *key,
                    job.system.tolerances_of(*key).scaled(&[key.source], scale),
                )
            })
            .collect();
        let rows = |&(key, ref tolerances): &(ErrorKey, Tolerances)| {
            let each = tolerances.each(key.source);
            let is_even = each.iter().all(|tolerance| *tolerance == each[0]);
            let listed = each
                .into_iter()
                .enumerate()
                .take(if is_even { 1 } else { usize::MAX });
            listed.map(move |(index, tolerance)| ToleranceRow {
                key,
                index: (!is_even).then_some(index),
                tolerance,
            })
        };
        self.add_each(&self.tables.tolerances, scaled.iter().flat_map(rows));
        scaled
    }

    fn illustrations(&mut self, illustrations: &Illustrations) {
        self.add(&self.tables.element_pattern, &illustrations.element_pattern);
        self.add(&self.tables.element_values, &illustrations.elements);
        let points = illustrations.shapes.iter().flat_map(|(request, shape)| {
            shape.points.iter().map(|&point| ShapeRow {
                request: *request,
                shape: shape.name,
                element: shape.element,
                point,
            })
        });
        self.add_each(&self.tables.shapes, points);
        self.add(&self.tables.fields, &illustrations.fields);
    }
}
