//! The columns of the summary, which has a row for each job.

use super::block::Type;
use super::coverage::VERDICT_CERTIFIED;
use super::definition::Definition;
use super::shown::{in_db, shown, unit_of};
use crate::analysis::budget::Budget;
use crate::analysis::metrics::{CERTIFIED, METRICS};
use crate::analysis::requirement::{BUDGET_SCALE, Basis};
use crate::analysis::summary::Summary;
use crate::analysis::verdict::Finding;
use crate::array::tolerance::Source;
use crate::study::sweep::{ColumnType, Swept};
use crate::study::{Plan, Required};

#[derive(Default)]
pub struct SummaryRow {
    pub case: String,
    pub swept: Vec<Swept>,
    pub summary: Option<Summary>,
    /// By the requirement's name.
    pub findings: Vec<(String, Finding)>,
    /// The weakest of the requirements'.
    pub basis: Option<Basis>,
    pub budget: Option<Budget>,
    /// The largest error that the budget allows of each source.
    pub allowed: Vec<(Source, f64)>,
    pub error: String,
}

impl SummaryRow {
    fn finding(&self, name: &str) -> Option<Finding> {
        self.findings
            .iter()
            .find(|found| found.0 == name)
            .map(|found| found.1)
    }

    fn budget_status(&self) -> &'static str {
        match self.budget {
            None => "",
            Some(Budget::Limit(_)) => "limit found",
            Some(Budget::Hopeless) => "fails at zero error",
            Some(Budget::Unlimited(_)) => "no limit reached",
        }
    }
}

pub fn definition(plan: &Plan) -> Definition<SummaryRow> {
    let features = &plan.features;
    let swept = |table: Definition<SummaryRow>,
                 (index, column): (usize, &crate::study::sweep::Column)| {
        let number = move |row: &SummaryRow| match row.swept[index] {
            Swept::Number(number) => Some(number),
            Swept::Flag(flag) => Some(f64::from(flag)),
            _ => None,
        };
        match column.holds {
            ColumnType::Flag => table.typed(&column.name, Type::Flag, number),
            ColumnType::Whole => table.typed(&column.name, Type::Whole, number),
            ColumnType::Number => table.number(&column.name, number),
            ColumnType::Text => table.text(&column.name, move |row| {
                if let Swept::Text(text) = &row.swept[index] {
                    text.clone()
                } else {
                    String::new()
                }
            }),
        }
    };
    let requirement = |table: Definition<SummaryRow>, Required { name, basis, .. }: &Required| {
        let is_mask = name.starts_with("mask_");
        let finding = |name: String| move |row: &SummaryRow| row.finding(&name);
        let [margin, azimuth, elevation, guaranteed, limit] =
            [(); 5].map(|()| finding(name.clone()));
        table
            .number(&format!("margin_{name}"), move |row| margin(row)?.margin)
            .when(is_mask && *basis == Basis::Statistic, |table| {
                table.number(&name.replace("_db", "_guaranteed_margin_db"), move |row| {
                    guaranteed(row)?.guaranteed
                })
            })
            .when(is_mask, |table| {
                table
                    .number(&name.replace("_db", "_azimuth_deg"), move |row| {
                        Some(azimuth(row)?.bearing?.azimuth.0)
                    })
                    .number(&name.replace("_db", "_elevation_deg"), move |row| {
                        Some(elevation(row)?.bearing?.elevation.0)
                    })
                    .number(&name.replace("_db", "_limit_db"), move |row| {
                        in_db(limit(row)?.limit)
                    })
            })
    };
    let allowed = |table: Definition<SummaryRow>, &source: &Source| {
        let name = format!(
            "budget_{}_{}",
            source.key().replace('.', "_"),
            unit_of(source).2
        );
        table.typed(
            &name,
            if source.is_count() {
                Type::Whole
            } else {
                Type::Number
            },
            move |row| {
                row.allowed
                    .iter()
                    .find(|allowed| allowed.0 == source)
                    .map(|allowed| shown(source, allowed.1))
            },
        )
    };
    Definition::<SummaryRow>::new("summary")
        .text("case", |row| row.case.clone())
        .each(plan.study.sweep.columns().enumerate(), swept)
        .each(
            METRICS.iter().filter(|metric| {
                metric
                    .group
                    .is_none_or(|group| features.groups.contains(&group))
            }),
            |table, metric| {
                let holds = if metric.name == CERTIFIED {
                    Type::Flag
                } else {
                    Type::Number
                };
                table.typed(&metric.name, holds, |row| {
                    (metric.value)(row.summary.as_ref()?)
                })
            },
        )
        .when(!features.requirements.is_empty(), |table| {
            table
                .typed("passed", Type::Flag, |row| {
                    f64::from(
                        row.error.is_empty() && row.findings.iter().all(|found| found.1.is_met()),
                    )
                })
                .typed(VERDICT_CERTIFIED, Type::Flag, |row| {
                    row.error
                        .is_empty()
                        .then(|| f64::from(row.findings.iter().all(|found| !found.1.unproven)))
                })
                .text("verdict_basis", |row| row.basis.map_or("", Basis::word))
        })
        .each(&features.requirements, requirement)
        .when(!features.budget.is_empty(), |table| {
            table
                .number(BUDGET_SCALE, |row| {
                    if let Some(Budget::Limit(scale)) = row.budget {
                        Some(scale)
                    } else {
                        None
                    }
                })
                .text("budget_status", SummaryRow::budget_status)
                .each(&features.budget, allowed)
        })
        .text("error", |row| row.error.clone())
}
