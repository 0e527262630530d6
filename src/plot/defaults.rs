//! The plots of a study that lists none: those of what it asked, for the report, and then the rest.

use super::PlotError;
use super::pictures::scan_axes::{is_full_circle, is_map};
use super::results::FinishedRun;
use crate::analysis::metrics::meaning::{Basis, Purpose};

use crate::study::plots::{Overlay, Plot, Subject};
use crate::table::formats::cells::Cells;

fn plot(subject: Subject) -> Plot {
    Plot {
        name: subject.word().to_owned(),
        subjects: vec![subject],
        ..Plot::default()
    }
}

impl FinishedRun<'_> {
    /// Each figure of merit that the summary has, as a plot's name and the columns that it draws.
    fn columns_by_plot(&self) -> Vec<(String, Vec<String>)> {
        let mut figures: Vec<(String, Vec<String>)> = Vec::new();
        for (column, meaning) in self
            .manifest
            .summary()
            .described()
            .filter(|(column, _)| self.summary.has(column))
        {
            let Some(plot) = &meaning.plot else { continue };
            match figures.iter_mut().find(|(name, _)| name == plot) {
                Some((_, columns)) => columns.push(column.to_owned()),
                None => figures.push((plot.clone(), vec![column.to_owned()])),
            }
        }
        figures
    }

    fn is_required(&self, column: &str) -> bool {
        self.required(column).is_some()
    }

    /// Figures against the swept key. Those with a requirement come first, and so does its column.
    fn summaries(&self) -> Vec<Plot> {
        let required = self
            .manifest
            .requirements
            .iter()
            .map(|required| required.name.clone())
            .filter(|name| self.summary.has(name));
        let mut psll: Vec<String> = required
            .clone()
            .filter(|name| self.meaning(name).is_psll())
            .collect();
        // A required PSLL stands beside the worst one alone, so that its limit is easy to read.
        let others: &[&str] = if psll.is_empty() {
            &[
                "worst_psll_db",
                "guaranteed_psll_db",
                "yield_psll_db",
                "nominal_psll_db",
            ]
        } else {
            &["worst_psll_db"]
        };
        for other in others.iter().map(|other| (*other).to_owned()) {
            if self.summary.has(&other) && !psll.contains(&other) {
                psll.push(other);
            }
        }
        let mut figures = vec![("summary".to_owned(), psll)];
        figures.extend(self.columns_by_plot());
        for name in required {
            if figures.iter().all(|figure| !figure.1.contains(&name)) {
                figures.push((name.clone(), vec![name]));
            }
        }
        figures
            .iter_mut()
            .for_each(|figure| figure.1.sort_by_key(|column| !self.is_required(column)));
        let mut plots: Vec<Plot> = figures
            .into_iter()
            .map(|(name, y)| Plot {
                name,
                y,
                ..plot(Subject::Summary)
            })
            .collect();
        let half_width = "mainlobe_half_width_deg";
        plots.extend(self.summary.has(half_width).then(|| Plot {
            name: "tradeoff".to_owned(),
            x: Some(half_width.to_owned()),
            y: vec!["guaranteed_psll_db".to_owned()],
            ..plot(Subject::Summary)
        }));
        plots
    }

    /// The job that matters in each case, for the six cases in which it matters most.
    fn job_of_each_case(&self) -> Vec<usize> {
        let case = |job: usize| self.summary.show("case", job, None);
        let mut jobs: Vec<usize> = Vec::new();
        for &job in &self.by_concern {
            if jobs.len() < 6 && jobs.iter().all(|known| case(*known) != case(job)) {
                jobs.push(job);
            }
        }
        jobs
    }

    /// Each plot, with whether the report shows it.
    pub fn default_plots(&self) -> Result<Vec<(Plot, bool)>, PlotError> {
        /// The report has no more figures of the summary than this, unless more are required.
        const MOST_SUMMARIES: usize = 2;
        let (job, requirements) = (self.job_that_matters(), &self.manifest.requirements);
        let rows = self.rows("patterns", job)?;
        let of_cases = |subject: Subject| Plot {
            jobs: self.job_of_each_case(),
            show: vec![Overlay::MonteCarlo, Overlay::WorstCases],
            ..plot(subject)
        };
        let with_samples = |plot: Plot| Plot {
            show: vec![Overlay::MonteCarlo],
            ..plot
        };

        // The figures against the swept key: what is required, then what is asked for, and the PSLL if neither is.
        let mut summaries = if self.summary.height() > 1 {
            self.summaries()
        } else {
            Vec::new()
        };
        let is_required = |plot: &Plot| plot.y.iter().any(|column| self.is_required(column));
        let is_asked = |plot: &Plot| {
            plot.y.iter().any(|column| {
                self.meaning(column).is_asked || self.meaning(column).purpose == Purpose::Budget
            })
        };
        summaries.sort_by_key(|plot| (!is_required(plot), !is_asked(plot)));
        let is_shown = |place: usize, plot: &Plot| {
            is_required(plot) || place == 0 || (place < MOST_SUMMARIES && is_asked(plot))
        };
        let mut plots: Vec<(Plot, bool)> = summaries
            .into_iter()
            .enumerate()
            .map(|(place, plot)| (plot.clone(), is_shown(place, &plot)))
            .collect();

        // The pattern, in the one form that suits its scan.
        if is_map(&rows) {
            plots.extend(
                requirements
                    .iter()
                    .any(|required| required.is_off_axis)
                    .then(|| (with_samples(plot(Subject::OffAxis)), true)),
            );
            let mut maps = with_samples(Plot {
                subjects: vec![Subject::Bounds, Subject::Cuts],
                ..plot(Subject::Bounds)
            });
            // Among sources, the worst case shows where its nulls have gone.
            maps.show
                .extend(self.manifest.table("sources").map(|_| Overlay::WorstCases));
            plots.push((maps, true));
        } else {
            let is_polar = is_full_circle(&rows) && self.manifest.table("sources").is_none();
            plots.push((of_cases(Subject::Bounds), !is_polar));
            plots.extend(is_full_circle(&rows).then(|| (of_cases(Subject::Polar), is_polar)));
            let is_swept = matches!(
                self.meaning(self.main_sweep()).swept(),
                Some((
                    "wave.frequency" | "steering.azimuth" | "steering.elevation",
                    _
                ))
            );
            plots.extend(is_swept.then(|| (of_cases(Subject::Sweep), false)));
        }
        let is_psll_at_yield = requirements.is_empty()
            || requirements
                .iter()
                .any(|required| required.meaning.is_psll() && required.basis == Basis::Statistic);
        plots.extend(
            self.summary
                .has("median_psll_db")
                .then(|| (plot(Subject::Distribution), is_psll_at_yield)),
        );

        // The hardware, and the first worst case.
        let arrays = &self.manifest.arrays;
        let jobs = arrays
            .iter()
            .map(|array| array.job)
            .take(if arrays.len() > 1 { 2 } else { 0 })
            .collect();
        plots.push((
            Plot {
                jobs,
                ..plot(Subject::Array)
            },
            true,
        ));
        plots.extend([
            (plot(Subject::Weights), true),
            (plot(Subject::Element), false),
        ]);
        if let Some(request) = self.rows("worst_cases", job)?.number("request", 0) {
            plots.extend([Subject::Errors, Subject::Distortions].map(|subject| {
                (
                    Plot {
                        request: request as usize,
                        ..plot(subject)
                    },
                    true,
                )
            }));
        }
        Ok(plots)
    }
}
