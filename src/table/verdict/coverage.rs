//! What a verdict rests on: the directions that were searched, and what each kind of figure says of built arrays.

use super::measured_units::MeasuredUnits;
use super::same_units::SameUnits;
use crate::analysis::figures::declared::joint_yield;
use crate::analysis::figures::declared::sidelobes::{CERTIFIED, CONVERGED};
use crate::analysis::job::requirement::BUDGET_SCALE;
use crate::analysis::metrics::meaning::Basis;
use crate::quantity::suggestion::excerpt;
use crate::table::columns::summary::{VERDICT_CERTIFIED, VERDICT_CONVERGED};
use crate::table::formats::block::Schema;
use crate::table::manifest::Manifest;

/// Counts of the jobs that were run.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    jobs: usize,
    /// Only results that an earlier release stored have these.
    uncertified: usize,
    loose: usize,
    without_sidelobes: usize,
    least_joint_yield: Option<f64>,
    measured_units: MeasuredUnits,
}

impl Coverage {
    /// Counts one job, given the number or the text in each column of its summary row.
    pub fn add(
        &mut self,
        summary: &Schema,
        number: impl Fn(&str) -> Option<f64>,
        text: impl Fn(&str) -> String,
    ) {
        let serial = summary
            .described()
            .find(|(_, meaning)| MeasuredUnits::are_named_by(meaning));
        if let Some(((column, _), passed)) = serial.zip(number("passed")) {
            self.measured_units.add(&text(column), passed == 1.0);
        }
        if number("peak_upper_db").is_none() {
            return;
        }
        let is_no =
            |flags: [&str; 2]| usize::from(flags.into_iter().any(|flag| number(flag) == Some(0.0)));
        self.jobs += 1;
        self.without_sidelobes += usize::from(number(CERTIFIED).is_none());
        self.uncertified += is_no([CERTIFIED, VERDICT_CERTIFIED]);
        self.loose += is_no([CONVERGED, VERDICT_CONVERGED]);
        self.least_joint_yield = self
            .least_joint_yield
            .into_iter()
            .chain(number(joint_yield::COLUMN))
            .reduce(f64::min);
    }

    fn among(&self, count: usize) -> String {
        if count == self.jobs {
            String::new()
        } else {
            format!(" in {count} of {} jobs", self.jobs)
        }
    }

    fn joint_yield(&self, manifest: &Manifest, is_brief: bool) -> Option<String> {
        let required = manifest.requirements.iter();
        let on_each_array = required.filter(|required| {
            required.basis == Basis::Statistic
                && ![joint_yield::COLUMN, BUDGET_SCALE].contains(&required.name.as_str())
        });
        let least = (10.0
            * self
                .least_joint_yield
                .filter(|_| on_each_array.count() > 1)?)
        .floor()
            / 10.0;
        if is_brief {
            return Some(format!("At least {least} % meet all at once."));
        }
        let job = if self.jobs > 1 {
            ", in the job where fewest do"
        } else {
            ""
        };
        Some(format!(
            "Each statistical requirement holds on its own. At least {least} % of arrays meet all of them at once{job} ({}).",
            joint_yield::COLUMN
        ))
    }

    /// Only what changes the meaning of this verdict.
    pub fn briefly(&self, manifest: &Manifest, same_units: Option<SameUnits>) -> Vec<String> {
        let searched = [&manifest.searched_briefly, &manifest.searched]
            .into_iter()
            .find(|list| !list.is_empty());
        let mut sentences = self.measured_units.sentences(true);
        sentences.push(format!(
            "Searched: {}.",
            searched.map_or("the study's scan".to_owned(), |list| list.join(", or "))
        ));
        sentences.extend(self.troubles());
        let figures = judged_figures(manifest);
        let has = |basis: Basis| figures.iter().any(|(_, own)| *own == basis);
        if has(Basis::Statistic) || (figures.is_empty() && !manifest.yields.is_empty()) {
            sentences.push(format!("Yields: {}.", manifest.yields.join(", or ")));
        }
        sentences.extend(sentence_on(manifest, Basis::Nominal));
        sentences.extend(
            same_units
                .map(|units| units.briefly())
                .or_else(|| self.joint_yield(manifest, true)),
        );
        sentences
    }

    /// Where the searches have not done what they usually do.
    fn troubles(&self) -> impl Iterator<Item = String> {
        let troubles = [
            (
                self.uncertified,
                "The figures are not certified",
                ": they are the worst that was found.",
            ),
            (
                self.loose,
                "A search ran out of effort",
                ", so its bound holds but may be looser than usual.",
            ),
            (
                self.without_sidelobes,
                "The scan has no sidelobes",
                ", so the PSLL cells are empty.",
            ),
        ];
        troubles
            .into_iter()
            .filter(|(count, ..)| *count > 0)
            .map(|(count, start, end)| format!("{start}{}{end}", self.among(count)))
    }

    pub fn sentences(&self, manifest: &Manifest, same_units: Option<SameUnits>) -> Vec<String> {
        let mut sentences = match &manifest.searched[..] {
            [] => vec!["Searched: the study's scan.".to_owned()],
            [only] => vec![format!("Searched: {only}.")],
            all => all
                .iter()
                .map(|one| format!("Searched, in some jobs: {one}."))
                .collect(),
        };
        sentences.splice(0..0, self.measured_units.sentences(false));
        if self.uncertified == 0 && self.jobs > 0 {
            sentences.push(
                "The worst-case levels are certified there, between the samples too.".to_owned(),
            );
        }
        sentences.extend(self.troubles());
        sentences.extend(bases(manifest));
        sentences.extend(self.joint_yield(manifest, false));
        if let Some(units) = same_units {
            let place = if units.missed_yield_pct.is_some() {
                0
            } else {
                sentences.len()
            };
            sentences.insert(place, units.sentence());
        }
        sentences
    }
}

/// The required figures and any budget, each with its basis.
fn judged_figures(manifest: &Manifest) -> Vec<(&str, Basis)> {
    let mut figures: Vec<(&str, Basis)> = manifest
        .requirements
        .iter()
        .map(|required| (required.name.as_str(), required.basis))
        .collect();
    if figures.iter().all(|(name, _)| *name != BUDGET_SCALE) {
        figures.extend(
            manifest
                .summary()
                .meaning(BUDGET_SCALE)
                .basis
                .map(|basis| (BUDGET_SCALE, basis)),
        );
    }
    figures
}

/// Names the figures that have this basis; none if there are none.
fn sentence_on(manifest: &Manifest, basis: Basis) -> Option<String> {
    let names: Vec<&str> = judged_figures(manifest)
        .into_iter()
        .filter(|(_, own)| *own == basis)
        .map(|(name, _)| name)
        .collect();
    let kind = match basis {
        Basis::Guarantee => "A guarantee, for all permitted errors".to_owned(),
        Basis::Statistic => format!(
            "A statistic and no guarantee, for {}",
            manifest.yields.join(", or ")
        ),
        Basis::Nominal => "Neither a guarantee nor a statistic of built arrays".to_owned(),
    };
    (!names.is_empty()).then(|| format!("{kind}: {}.", excerpt(&names.join(", "), 300)))
}

/// Which requirements are guarantees and which are not, and the same of a budget.
fn bases(manifest: &Manifest) -> impl Iterator<Item = String> {
    let [guarantees, statistics, others] = [Basis::Guarantee, Basis::Statistic, Basis::Nominal]
        .map(|basis| sentence_on(manifest, basis));
    let yields = (statistics.is_none() && !manifest.yields.is_empty())
        .then(|| format!("The yields are for {}.", manifest.yields.join(", or ")));
    [guarantees, statistics, others, yields]
        .into_iter()
        .flatten()
}
