//! From a job's results to the rows of each table.

use super::catalogue::Catalogue;
use super::definition::Definition;
use super::row_types::{
    BandRow, CaseRow, ContributionRow, DistortionRow, ElementRow, LeakRow, ModuleRow, Part,
    SampleRow, ShapeRow, ToleranceRow, WeightRow,
};
use super::summary::SummaryRow;
use crate::analysis::figures::registry::SAMPLE_COLUMNS;
use crate::analysis::figures::summary::Summary;
use crate::analysis::job::requirement::budget_basis;
use crate::analysis::judge::backtrack::WorstCase;
use crate::analysis::judge::budget::Budget;
use crate::analysis::judge::contributions::Contributions;
use crate::analysis::metrics::metric::Scope;
use crate::analysis::pattern_tables::pictures::Illustrations;
use crate::analysis::{Conclusion, Highest, Prepared, TaskResults};
use crate::array::beamformer::ErrorSet;
use crate::array::errors::distortion::Deviation;
use crate::array::errors::kind::ErrorKey;
use crate::array::errors::tolerance::Tolerances;
use crate::array::hardware::Hardware;
use crate::array::system::SidePattern;
use crate::array::taper::Taper;
use crate::array::{Design, Geometry};
use crate::math::{Degrees, Seconds};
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
                .map(|found| (found.0.name(), found.1))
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

    fn worst_case(&mut self, prepared: &Prepared, case: &WorstCase) {
        let &WorstCase {
            request,
            side,
            bearing,
            attained,
            ..
        } = case;
        let bound = case.bound();
        self.add(
            &self.tables.worst_cases,
            &[CaseRow {
                request,
                side,
                bearing,
                bound,
                attained,
            }],
        );

        let tones = prepared
            .engine
            .nominal()
            .tones
            .iter()
            .zip(prepared.job.system.tones());
        for ((tone, specified), errors) in tones.zip(&case.errors.0) {
            for (way, (side, Hardware { tolerances, .. })) in
                tone.each_way().zip(&specified.sides).enumerate()
            {
                let part = Part {
                    side: SIDES[way],
                    frequency: tone.frequency,
                };
                self.errors(
                    request,
                    part,
                    SidePattern::design(side),
                    tolerances,
                    &errors[tone.place_of(way)],
                );
            }
        }
    }

    /// A worst case's errors on one side, at one frequency.
    fn errors(
        &mut self,
        request: usize,
        part: Part,
        design: &Design,
        tolerances: &Tolerances,
        errors: &ErrorSet,
    ) {
        let geometry = &design.geometry;
        let limits = tolerances.unshared(geometry);
        let mut modules = vec![None; design.len()];
        let mut of_modules = vec![(Degrees(0.0), Seconds(0.0)); design.len()];
        for (module, error) in tolerances.modules.iter().zip(&errors.modules) {
            for member in &module.members {
                modules[*member] = Some(module.number);
                of_modules[*member] = (error.phase, module.limits.delay_within(error.phase));
            }
        }
        let element = |element: usize| {
            let (module_phase, module_delay) = of_modules[element];
            let nominal = geometry.elements[element];
            let error = errors.elements[element];
            let deviation = Deviation::of(&tolerances.distortions, &errors.distortions, element);
            let tilt = nominal
                .normal
                .angle_to(error.normal)
                .degrees()
                .0
                .min(limits[element].tilt.0);
            let [rising_azimuth, _] = geometry.broadside.tangents(nominal.normal);
            let is_backward = rising_azimuth.dot(error.normal - nominal.normal) < -1e-15;
            ElementRow {
                request,
                part,
                element,
                position: nominal.position + geometry.origin,
                weight: design.weights[element],
                steering: design.phases[element],
                error,
                tilt: Degrees(if is_backward { -tilt } else { tilt }),
                facing: geometry.broadside.bearing(error.normal),
                limits: limits[element],
                module: modules[element],
                delay: module_delay
                    + deviation.delay
                    + tolerances.elements[element]
                        .delay_within(error.phase - module_phase - deviation.phase),
                deviation,
            }
        };
        self.add_each(&self.tables.elements, (0..design.len()).map(element));

        let states = tolerances.distortions.iter().zip(&errors.distortions);
        self.add_each(
            &self.tables.distortions,
            states.map(|(distortion, state)| DistortionRow {
                request,
                part,
                name: distortion.name,
                scale: state.0[0],
                ripple: distortion.period_and_phase(*state),
            }),
        );

        let shared = tolerances.modules.iter().zip(&errors.modules);
        self.add_each(
            &self.tables.modules,
            shared.map(|(module, &error)| ModuleRow {
                request,
                part,
                module: module.number,
                delay: module.limits.delay_within(error.phase),
                error,
            }),
        );

        let mut leaks: Vec<LeakRow> = errors
            .leaks
            .iter()
            .map(|&leak| LeakRow {
                request,
                part,
                leak,
            })
            .collect();
        leaks.sort_by_key(|row| (row.leak.from, row.leak.to));
        self.add(&self.tables.coupling, &leaks);
    }

    /// Those of a virtual array, or else of each side. A band's are those at the study's own frequency.
    fn weights(&mut self, prepared: &Prepared) {
        let job = &prepared.job;
        if !job.outputs.weights {
            return;
        }
        let mut add = |side: &'static str, geometry: &Geometry, weights: &[f64], taper: &Taper| {
            let row = |element: usize| WeightRow {
                side,
                element,
                position: geometry.elements[element].position + geometry.origin,
                weight: weights[element],
                phase: taper.phase(element),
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
                &array.taper,
            );
        }
        for (side, (spec, _)) in SIDES.into_iter().zip(job.system.sides()) {
            let design = Design::new(&spec.without_offsets());
            add(side, &design.geometry, &design.weights, &spec.taper);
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
        self.add_each(&self.tables.contributions, sources.chain(shares));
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
