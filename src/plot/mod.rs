//! From finished tables to figures and the report.
//!
//! `results` reads a run's folder, and `defaults` chooses the plots of a study that lists none. `pictures` turns tables
//! into panels, `drawing` turns panels into SVG, and `report` gathers all on one page.

mod defaults;
mod drawing;
mod failure;
mod level_scale;
mod pictures;
mod report;
mod results;

use std::path::Path;

use crate::study::plots::{Plot, Subject};
use crate::table::formats::read;
use crate::table::manifest::Manifest;
use drawing::canvas;
use drawing::figure::Panel;
pub use failure::PlotError;
use pictures::{complex_plane, cuts, distortions, errors, histograms, layout, patterns, summary};
use report::{Figure, captions};
use results::FinishedRun;

impl FinishedRun<'_> {
    fn panels(&self, plot: &Plot, subject: Subject) -> Result<Vec<Panel>, PlotError> {
        let each = match subject {
            Subject::Summary => return summary::panels(self, plot),
            Subject::Compare => return patterns::compare(self, plot),
            Subject::Bounds => patterns::bounds,
            Subject::Polar => cuts::polar,
            Subject::Cuts => cuts::principal,
            Subject::OffAxis => cuts::off_axis,
            Subject::Sweep => patterns::sweep,
            Subject::Array => layout::array,
            Subject::ElementPattern => patterns::element_pattern,
            Subject::Fields => patterns::fields,
            Subject::Element => patterns::element,
            Subject::Errors => errors::elements,
            Subject::Distortions => distortions::worst_shape,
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
        for job in self.jobs_of(plot) {
            let mut own = each(self, plot, job)?;
            if (plot.jobs.len() > 1 || plot.title.is_none())
                && !matches!(subject, Subject::Sweep | Subject::Array | Subject::Cuts)
            {
                self.name_job(job, &mut own);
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
    let results = FinishedRun::new(folder, manifest, summary);
    let plots = if manifest.plots.is_empty() {
        results.default_plots()?
    } else {
        manifest
            .plots
            .iter()
            .map(|plot| (plot.clone(), true))
            .collect()
    };
    let render = |plot: &Plot, panels: &[Panel]| {
        let svg =
            canvas::render(plot.title.as_deref(), panels).map_err(|why| PlotError::Drawing {
                plot: plot.name.clone(),
                why: why.to_string(),
            })?;
        Ok::<_, PlotError>(Figure {
            svg,
            caption: captions::of(&results, plot),
        })
    };
    let mut files = Vec::new();
    let mut figures = Vec::new();
    let mut further = Vec::new();
    for (plot, is_in_report) in &plots {
        let mut panels = Vec::new();
        for subject in &plot.subjects {
            panels.extend(results.panels(plot, *subject)?);
        }
        panels.retain(|panel| {
            panel.is_telling() || !manifest.plots.is_empty() || plot.subjects == [Subject::Array]
        });
        if panels.is_empty() && !manifest.plots.is_empty() {
            panels.push(Panel {
                caption: "The tables hold no data for this plot".to_owned(),
                ..Panel::default()
            });
        }
        if !panels.is_empty() {
            let figure = render(plot, &panels)?;
            files.push((format!("{}.svg", plot.name), figure.svg.clone()));
            if *is_in_report {
                figures.push(figure);
            } else {
                further.push(format!("{}.svg", plot.name));
            }
        }
    }

    if plots
        .iter()
        .all(|(plot, _)| !plot.subjects.contains(&Subject::Array))
        && !manifest.arrays.is_empty()
    {
        let plot = &Plot {
            subjects: vec![Subject::Array],
            ..Plot::default()
        };
        figures.push(render(plot, &results.panels(plot, Subject::Array)?)?);
    }
    let report = report::html(&results, &figures, &further)?;
    files.push(("report.html".to_owned(), report));
    Ok(files)
}
