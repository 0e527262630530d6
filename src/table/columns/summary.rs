//! The columns of the summary, which has a row for each job.

use super::budget::BudgetColumn;
use super::definition::Definition;
use super::units::in_db;
use crate::analysis::figures::registry::METRICS;
use crate::analysis::figures::summary::Values;
use crate::analysis::job::requirement::BUDGET_SCALE;
use crate::analysis::judge::budget::{Allowance, Budget};
use crate::analysis::judge::verdict::{Finding, Outcome};
use crate::analysis::metrics::meaning::{Basis, ColumnUnit, Meaning, Purpose, ZeroDb};
use crate::array::errors::kind::ErrorKey;
use crate::array::errors::tolerance::Tolerances;
use crate::study::sweep::{ColumnType, Swept, SweptColumn};
use crate::study::{Plan, Required};
use crate::table::formats::block::Type;

/// Whether every figure behind `passed` is a proven bound, and whether every search behind one converged.
pub const VERDICT_CERTIFIED: &str = "verdict_certified";
pub const OUTCOME: &str = "outcome";
pub const VERDICT_CONVERGED: &str = "verdict_converged";

#[derive(Default)]
pub struct SummaryRow {
    pub case: String,
    pub swept: Vec<Swept>,
    pub values: Values,
    /// By the requirement's name.
    pub findings: Vec<(String, Finding)>,
    /// The weakest of the requirements'.
    pub basis: Option<Basis>,
    pub budget: Option<(Budget, Basis)>,
    /// The errors that the budget scales, each with its array's tolerances at the limit.
    pub allowed: Vec<(ErrorKey, Tolerances)>,
    pub error: String,
}

type SummaryDefinition = Definition<SummaryRow>;

impl SummaryRow {
    fn budget_status(&self) -> &'static str {
        self.budget
            .map_or("", |(budget, _)| match budget.allowance {
                Allowance::Limit(_) => "limit found",
                Allowance::Hopeless => "fails at zero error",
                Allowance::Unlimited(_) => "no limit reached",
            })
    }

    fn all_findings(&self, test: fn(&Finding) -> bool) -> bool {
        self.findings.iter().all(|(_, finding)| test(finding))
    }
}

fn plain(label: &str, purpose: Purpose) -> Meaning {
    Meaning::new(label, ColumnUnit::None).serving(purpose)
}

fn swept(
    table: SummaryDefinition,
    (index, (column, meaning)): (usize, (&SweptColumn, Meaning)),
) -> SummaryDefinition {
    let number = move |row: &SummaryRow| match row.swept[index] {
        Swept::Number(number) => Some(number),
        Swept::Flag(flag) => Some(f64::from(flag)),
        Swept::Empty | Swept::Text(_) => None,
    };
    let text = move |row: &SummaryRow| match &row.swept[index] {
        Swept::Text(text) => text.clone(),
        _ => String::new(),
    };
    match column.holds {
        ColumnType::Flag => table.typed(&column.name, Type::Flag, number),
        ColumnType::Whole => table.typed(&column.name, Type::Whole, number),
        ColumnType::Number => table.number(&column.name, number),
        ColumnType::Text => table.text(&column.name, text),
    }
    .meaning(meaning)
}

fn verdict(table: SummaryDefinition) -> SummaryDefinition {
    table
        .typed("passed", Type::Flag, |row| {
            f64::from(row.error.is_empty() && row.all_findings(Finding::is_met))
        })
        .meaning(plain("passed", Purpose::Verdict))
        .typed(VERDICT_CERTIFIED, Type::Flag, |row| {
            row.error.is_empty().then_some(1.0)
        })
        .typed(VERDICT_CONVERGED, Type::Flag, |row| {
            row.error
                .is_empty()
                .then(|| f64::from(row.all_findings(|finding| !finding.is_loose)))
        })
        .text("verdict_basis", |row| row.basis.map_or("", Basis::word))
        .text(OUTCOME, |row| {
            let worst = row
                .findings
                .iter()
                .map(|(_, finding)| finding.outcome)
                .max();
            if row.error.is_empty() {
                worst.unwrap_or(Outcome::Passed).into()
            } else {
                ""
            }
        })
        .meaning(plain(OUTCOME, Purpose::Verdict))
}

fn requirement(table: SummaryDefinition, required: &Required) -> SummaryDefinition {
    // Adds a column with one number of the requirement's finding, if the column has a name.
    let add = |table: SummaryDefinition,
               name: Option<String>,
               meaning: Meaning,
               get: fn(&Finding) -> Option<f64>| {
        let Some(name) = name else { return table };
        let wanted = required.name.clone();
        let value =
            move |row: &SummaryRow| get(&row.findings.iter().find(|(name, _)| *name == wanted)?.1);
        table.number(&name, value).meaning(meaning)
    };
    let of = &required.meaning;
    let labelled =
        |words: &str, unit: ColumnUnit| Meaning::new(format!("{} {words}", of.label), unit);
    let is_mask = required.mask.is_some();
    let margin = Meaning {
        quantity: is_mask.then(|| "margin of a mask".to_owned()),
        plot: is_mask.then(|| "masks".to_owned()),
        basis: is_mask.then_some(required.basis),
        ..of.of_margin()
    };
    let elsewhere = |label: String| Meaning {
        label,
        plot: None,
        is_headline: false,
        ..of.clone()
    };

    let table = add(table, Some(required.margin_column()), margin, |found| {
        found.margin
    });
    let wider = (required.is_over_wider_scan && !is_mask).then(|| required.name.clone());
    let table = add(table, wider, elsewhere(of.label.clone()), |found| {
        found.figure
    });
    let at_steering = elsewhere(format!("{} in the steering direction", of.label));
    let table = add(table, required.at_steering.clone(), at_steering, |found| {
        found.at_steering
    });
    let other_tail = Meaning {
        bounds: None,
        ..elsewhere(format!("{} in the other tail", of.label))
    };
    let table = add(table, required.other_tail.clone(), other_tail, |found| {
        found.other_tail
    });
    let guaranteed = required
        .mask_column("guaranteed_margin_db")
        .filter(|_| required.basis == Basis::Statistic);
    let table = add(
        table,
        guaranteed,
        labelled("guaranteed margin", ColumnUnit::Decibels).headline_if(true),
        |found| found.guaranteed_margin,
    );
    let table = add(
        table,
        required.mask_column("azimuth_deg"),
        labelled("azimuth", ColumnUnit::Degrees),
        |found| Some(found.bearing?.azimuth.0),
    );
    let elevation = labelled("elevation", ColumnUnit::Degrees).serving(Purpose::Elevation);
    let table = add(
        table,
        required.mask_column("elevation_deg"),
        elevation,
        |found| Some(found.bearing?.elevation.0),
    );
    let table = ["x", "y", "z"]
        .into_iter()
        .enumerate()
        .fold(table, |table, (axis, name)| {
            let lengths: [fn(&Finding) -> Option<f64>; 3] = [
                |found| Some(found.bearing?.point?.0[0]),
                |found| Some(found.bearing?.point?.0[1]),
                |found| Some(found.bearing?.point?.0[2]),
            ];
            add(
                table,
                required
                    .mask_column(&format!("{name}_m"))
                    .filter(|_| required.is_in_metres),
                labelled(name, ColumnUnit::Metres),
                lengths[axis],
            )
        });
    let limit = labelled("limit", ColumnUnit::Decibels).relative_to(ZeroDb::SummedWeights);
    let table = add(table, required.mask_column("limit_db"), limit, |found| {
        in_db(found.limit)
    });
    let zero = labelled("zero", ColumnUnit::Decibels).relative_to(ZeroDb::SummedWeights);
    let table = add(table, required.mask_column("zero_db"), zero, |found| {
        in_db(found.zero)
    });
    let words = if required.basis == Basis::Guarantee {
        "reached margin"
    } else {
        "estimated margin"
    };
    let table = add(
        table,
        required.second_margin_column(),
        labelled(words, of.unit.of_difference()),
        |found| found.reached_margin.or(found.estimated_margin),
    );
    let wanted = required.name.clone();
    // A degree sign would make every summary one that Excel garbles.
    let reading = move |row: &SummaryRow| {
        let found = row.findings.iter().find(|(name, _)| *name == wanted);
        found.map_or(String::new(), |(_, finding)| {
            finding.reading.replace('°', " deg")
        })
    };
    table
        .text(&required.reading_column(), reading)
        .meaning(labelled("meaning", ColumnUnit::None))
}

fn budget(table: SummaryDefinition, plan: &Plan) -> SummaryDefinition {
    let features = &plan.features;
    let scale = Meaning {
        basis: features.budget_basis,
        plot: Some("budget".to_owned()),
        ..plain("budget scale", Purpose::Budget).headline_if(true)
    };
    let allowed = |table: SummaryDefinition, (column, is_headline): (BudgetColumn, bool)| {
        let value = move |row: &SummaryRow| {
            let (_, scaled) = row.allowed.iter().find(|(key, _)| *key == column.key)?;
            column.value(scaled)
        };
        let meaning = Meaning {
            basis: features.budget_basis,
            typed: plan
                .study
                .typed_unit(&[&column.key.path()], column.meaning().unit),
            ..column.meaning().headline_if(is_headline)
        };
        table
            .typed(&column.name(), column.holds(), value)
            .meaning(meaning)
    };
    table
        .number(BUDGET_SCALE, |row| row.budget?.0.limit())
        .meaning(scale)
        .text("budget_status", SummaryRow::budget_status)
        .meaning(plain("budget status", Purpose::Budget))
        .each(
            BudgetColumn::all(&features.budget, &features.budget_forms),
            allowed,
        )
        .text("budget_basis", |row| {
            row.budget.map_or("", |(_, basis)| basis.word())
        })
        .meaning(plain("budget basis", Purpose::Budget))
        .typed("budget_converged", Type::Flag, |row| {
            row.budget.map(|(budget, _)| f64::from(!budget.is_loose))
        })
        .meaning(plain("budget converged", Purpose::Budget))
}

pub fn definition(plan: &Plan) -> SummaryDefinition {
    let (features, sweep) = (&plan.features, &plan.study.sweep);
    let metrics = METRICS.iter().filter(|metric| {
        features.groups.has(metric.group, metric.part)
            && (features.in_metres || !metric.is_only_in_metres)
    });
    SummaryDefinition::new("summary")
        .text("case", |row| row.case.clone())
        .meaning(plain("case", Purpose::JobName))
        .each(
            sweep
                .columns()
                .zip(plan.study.swept_meanings.iter().cloned())
                .enumerate(),
            swept,
        )
        .each(metrics, |table, metric| {
            let holds = if metric.is_flag {
                Type::Flag
            } else {
                Type::Number
            };
            table
                .typed(&metric.name, holds, |row| row.values.of(metric))
                .meaning(plan.as_typed(
                    &metric.name,
                    features.meaning(&metric.meaning, Some(metric.group)),
                ))
        })
        .when(!features.requirements.is_empty(), verdict)
        .each(&plan.requirements(), requirement)
        .when(!features.budget.is_empty(), |table| budget(table, plan))
        .text("error", |row| row.error.clone())
        .meaning(plain("error", Purpose::Verdict))
}
