//! From finished tables to figures and the report.

mod canvas;
mod colour;
mod complex_plane;
mod errors;
mod failure;
mod figure;
mod heat;
mod histograms;
mod layout;
mod patterns;
mod report;
mod results;
mod scale;
mod summary;

use std::path::Path;

use crate::analysis::merits::MOST_PROBES;
use crate::study::plots::{Overlay, Plot, Subject};
use crate::table::cells::Cells;
use crate::table::manifest::Manifest;
use crate::table::read;
pub use failure::PlotError;
use figure::Panel;
use results::Results;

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

    /// The bounds of each case's first job, the summary, and the first worst case.
    fn default_plots(&self) -> Result<Vec<Plot>, PlotError> {
        let plot = |subject: Subject| Plot {
            name: subject.word().to_owned(),
            subjects: vec![subject],
            ..Plot::default()
        };
        let case = |job: usize| self.summary.show("case", job, None);
        let firsts: Vec<usize> = (0..self.summary.height())
            .filter(|job| *job == 0 || case(*job) != case(job - 1))
            .take(6)
            .collect();
        let mut plots = vec![Plot {
            jobs: firsts,
            show: vec![Overlay::MonteCarlo, Overlay::WorstCases],
            ..plot(Subject::Bounds)
        }];
        if self.summary.height() > 1 {
            plots.push(plot(Subject::Summary));
            for (name, columns) in self.figures() {
                plots.push(Plot {
                    name,
                    y: columns,
                    ..plot(Subject::Summary)
                });
            }
        }
        plots.extend(
            self.summary
                .has("median_psll_db")
                .then(|| plot(Subject::Distribution)),
        );
        plots.push(plot(Subject::Weights));
        plots.push(plot(Subject::Element));
        let half_width = "mainlobe_half_width_deg";
        plots.extend(self.summary.has(half_width).then(|| Plot {
            name: "tradeoff".to_owned(),
            x: Some(half_width.to_owned()),
            y: vec!["guaranteed_psll_db".to_owned()],
            ..plot(Subject::Summary)
        }));
        let first = self.rows("worst_cases", 0)?.number("request", 0);
        plots.extend(first.map(|request| Plot {
            request: request as usize,
            ..plot(Subject::Errors)
        }));
        Ok(plots)
    }

    fn panels(&self, plot: &Plot, subject: Subject) -> Result<Vec<Panel>, PlotError> {
        let each = match subject {
            Subject::Summary => return summary::panels(self, plot),
            Subject::Compare => return patterns::compare(self, plot),
            Subject::Bounds => patterns::bounds,
            Subject::ElementPattern => patterns::element_pattern,
            Subject::Fields => patterns::fields,
            Subject::Element => patterns::element,
            Subject::Errors => errors::elements,
            Subject::Weights => layout::weights,
            Subject::Coupling => errors::coupling,
            Subject::Density => histograms::density,
            Subject::Distribution => histograms::distribution,
            Subject::Representations => complex_plane::representations,
            Subject::Product => complex_plane::product,
            Subject::Sum => complex_plane::sum,
            Subject::Normals => complex_plane::normals,
        };
        let mut panels = Vec::new();
        for &job in plot.jobs_or_first() {
            let mut own = each(self, plot, job)?;
            if let Some(first) = own.first_mut().filter(|_| {
                self.summary.height() > 1 && (plot.jobs.len() > 1 || plot.title.is_none())
            }) {
                first.caption = [self.label(job, ""), std::mem::take(&mut first.caption)]
                    .into_iter()
                    .filter(|part| !part.is_empty())
                    .collect::<Vec<_>>()
                    .join(": ");
            }
            panels.extend(own);
        }
        Ok(panels)
    }
}

/// Each file's name and text.
pub fn draw(folder: &Path, manifest: &Manifest) -> Result<Vec<(String, String)>, PlotError> {
    let summary = read::table(folder, manifest, "summary", 0..manifest.jobs)?;
    if summary.height() != manifest.jobs.max(1) {
        return Err(PlotError::ShortSummary {
            found: summary.height(),
            jobs: manifest.jobs,
        });
    }
    let results = Results {
        folder,
        manifest,
        summary,
    };
    let plots = if manifest.plots.is_empty() {
        results.default_plots()?
    } else {
        manifest.plots.clone()
    };
    let mut files = Vec::new();
    for plot in &plots {
        let mut panels = Vec::new();
        for subject in &plot.subjects {
            panels.extend(results.panels(plot, *subject)?);
        }
        if panels.is_empty() && !manifest.plots.is_empty() {
            panels.push(Panel {
                caption: "The tables hold no data for this plot".to_owned(),
                ..Panel::default()
            });
        }
        if !panels.is_empty() {
            let svg = canvas::render(plot.title.as_deref(), &panels).map_err(|why| {
                PlotError::Drawing {
                    plot: plot.name.clone(),
                    why: why.to_string(),
                }
            })?;
            files.push((format!("{}.svg", plot.name), svg));
        }
    }
    let report = report::html(&results, &files)?;
    files.push(("report.html".to_owned(), report));
    Ok(files)
}
