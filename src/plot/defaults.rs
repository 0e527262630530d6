//! The figures of a study that lists none: what it requires first, and of the job that matters.

use super::PlotError;
use super::cuts::{is_full_circle, is_map};
use super::results::Results;
use crate::analysis::merits::MOST_PROBES;
use crate::study::plots::{Overlay, Plot, Subject};
use crate::table::cells::Cells;

fn plot(subject: Subject) -> Plot {
    Plot {
        name: subject.word().to_owned(),
        subjects: vec![subject],
        ..Plot::default()
    }
}

impl Results<'_> {
    /// Each figure of merit that the summary has, as a plot's name and the columns that it draws.
    fn figures(&self) -> Vec<(String, Vec<String>)> {
        let stems = [
            "directivity",
            "white_noise_gain",
            "pointing_error",
            "width_horizontal",
            "width_vertical",
            "null_depth",
        ]
        .map(str::to_owned);
        let probes = (0..MOST_PROBES).map(|probe| format!("probe_{probe}"));
        let names = self.summary.get_column_names();
        let filled = || {
            names
                .iter()
                .map(|name| name.to_string())
                .filter(|name| self.summary.has(name))
        };
        let of_stem = |stem: String| {
            let columns = filled()
                .filter(|name| {
                    name.trim_start_matches("yield_")
                        .starts_with(&format!("{stem}_"))
                        && !name.contains("_reached_")
                })
                .collect();
            (
                if stem == "directivity" {
                    "array_directivity".to_owned()
                } else {
                    stem
                },
                columns,
            )
        };
        let masks = (
            "masks".to_owned(),
            filled()
                .filter(|name| name.starts_with("margin_mask_"))
                .collect(),
        );
        let budget = (
            "budget".to_owned(),
            filled().filter(|name| name == "budget_scale").collect(),
        );
        let all = stems
            .into_iter()
            .chain(probes)
            .map(of_stem)
            .chain([masks, budget]);
        all.filter(|figure: &(String, Vec<String>)| !figure.1.is_empty())
            .collect()
    }

    fn is_required(&self, column: &str) -> bool {
        self.manifest
            .requirements
            .iter()
            .any(|required| required.name == column.trim_start_matches("margin_"))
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
            .filter(|name| name.ends_with("psll_db"))
            .collect();
        psll.extend(
            self.summary
                .has("worst_psll_db")
                .then(|| "worst_psll_db".to_owned())
                .filter(|worst| !psll.contains(worst)),
        );
        let mut figures = vec![("summary".to_owned(), psll)];
        figures.extend(self.figures());
        for name in required {
            if figures.iter().all(|figure| !figure.1.contains(&name)) {
                figures.push((name.clone(), vec![name]));
            }
        }
        figures
            .iter_mut()
            .for_each(|figure| figure.1.sort_by_key(|column| !self.is_required(column)));
        let is_asked = |figure: &(String, Vec<String>)| {
            self.manifest.requirements.is_empty()
                || figure.1.iter().any(|column| self.is_required(column))
        };
        figures.sort_by_key(|figure| {
            (
                !is_asked(figure),
                !is_asked(figure) && figure.0 == "summary",
            )
        });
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

    pub fn default_plots(&self) -> Result<Vec<Plot>, PlotError> {
        let job = self.job_that_matters();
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
        let mut plots = if self.summary.height() > 1 {
            self.summaries()
        } else {
            Vec::new()
        };
        if is_map(&rows) {
            plots.extend(
                self.manifest
                    .requirements
                    .iter()
                    .any(|required| required.is_off_axis)
                    .then(|| with_samples(plot(Subject::OffAxis))),
            );
            plots.push(with_samples(Plot {
                subjects: vec![Subject::Bounds, Subject::Cuts],
                ..plot(Subject::Bounds)
            }));
        } else {
            plots.push(of_cases(Subject::Bounds));
            plots.extend(is_full_circle(&rows).then(|| of_cases(Subject::Polar)));
            let is_swept = [
                "wave_frequency_",
                "steering_azimuth_",
                "steering_elevation_",
            ]
            .iter()
            .any(|key| self.main_sweep().starts_with(key));
            plots.extend(is_swept.then(|| of_cases(Subject::Sweep)));
        }
        plots.extend(
            self.summary
                .has("median_psll_db")
                .then(|| plot(Subject::Distribution)),
        );
        let arrays = &self.manifest.arrays;
        let jobs = arrays
            .iter()
            .map(|array| array.job)
            .take(if arrays.len() > 1 { 2 } else { 0 })
            .collect();
        plots.push(Plot {
            jobs,
            ..plot(Subject::Array)
        });
        plots.extend([Subject::Weights, Subject::Element].map(plot));
        let first = self.rows("worst_cases", job)?.number("request", 0);
        plots.extend(first.map(|request| Plot {
            request: request as usize,
            ..plot(Subject::Errors)
        }));
        Ok(plots)
    }
}
