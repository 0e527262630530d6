//! Pictures of how the random arrays are spread, beside the bound.

use crate::interval::Interval;
use crate::plot::PlotError;
use crate::plot::drawing::colour::{BLACK, BLUE, GREEN, GREY, VERMILION};
use crate::plot::drawing::figure::{Axis, Panel, Stroke};
use crate::plot::drawing::heat::span_of;
use crate::plot::level_scale::LevelScale;
use crate::plot::results::FinishedRun;
use crate::study::plots::Plot;
use crate::table::formats::cells::Cells;

/// Of the top 40 dB, with the levels that it spans and the height of its axis.
fn histogram(levels: &[f64], label: &str) -> Option<(Panel, Interval, f64)> {
    let span = span_of(levels)?;
    let span = Interval::new(span.lo().max(span.hi() - 40.0), span.hi() + 1e-6);
    let bins = ((levels.len() as f64).sqrt() as usize).clamp(5, 60);
    let mut heights = vec![0.0; bins];
    let width = span.width() / bins as f64;
    for level in levels.iter().filter(|level| span.contains(**level)) {
        heights[(((level - span.lo()) / width) as usize).min(bins - 1)] +=
            1.0 / (levels.len() as f64 * width);
    }
    let edges: Vec<f64> = (0..2 * bins)
        .map(|side| span.lo() + side.div_ceil(2) as f64 * width)
        .collect();
    let tops = heights
        .iter()
        .flat_map(|height| [*height; 2])
        .collect::<Vec<_>>();
    let top = 1.08 * span_of(&heights)?.hi();
    let mut panel = Panel::new(
        Axis::new(label),
        Axis::new("Probability density (1/dB)").over(Some(Interval::new(0.0, top))),
    );
    panel.caption = format!("{} random arrays", levels.len());
    panel.band("", GREY, 0.5, &edges, [&vec![0.0; 2 * bins], &tops]);
    panel.line("", Stroke::Thin, BLACK, &edges, &tops);
    Some((panel, span, top))
}

/// The levels in a worst case's direction.
pub fn density(results: &FinishedRun, plot: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let case = results.rows_of("worst_cases", job, plot.request)?;
    let scale = LevelScale::from_peak(results, job);
    let levels = scale.levels(
        results
            .rows("monte_carlo", job)?
            .numbers(&format!("level_{}_db", plot.request)),
    );
    let label = format!(
        "Level at {}° ({})",
        case.show("azimuth_deg", 0, Some(1)).replace('-', "−"),
        scale.unit
    );
    let (Some((mut panel, span, top)), Some(bound)) =
        (histogram(&levels, &label), case.number("bound_db", 0))
    else {
        return Ok(Vec::new());
    };
    let name = if case.show("bound", 0, None) == "upper" {
        "Upper bound"
    } else {
        "Lower bound"
    };
    panel.line(
        name,
        Stroke::Solid,
        BLUE,
        [(bound - scale.zero_db).max(span.lo() - 10.0); 2],
        [0.0, top],
    );
    Ok(vec![panel])
}

/// The arrays' own PSLLs, from the nominal one to the guaranteed one.
pub fn distribution(results: &FinishedRun, _: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let Some((mut panel, _, top)) = histogram(
        &results.rows("monte_carlo", job)?.numbers("own_psll_db"),
        "PSLL (dB re own peak)",
    ) else {
        return Ok(Vec::new());
    };
    let marks = [
        ("nominal_psll_db", "Nominal", Stroke::Thin, BLACK),
        ("yield_psll_db", "At the yield", Stroke::Dotted, GREEN),
        ("guaranteed_psll_db", "Guaranteed", Stroke::Solid, BLUE),
    ];
    for (column, label, stroke, colour) in marks {
        results
            .summary
            .number(column, job)
            .into_iter()
            .for_each(|level| panel.line(label, stroke, colour, [level; 2], [0.0, top]));
    }
    for column in ["yield_psll_db", "median_psll_db", "guaranteed_psll_db"] {
        let label = format!("Limit on the {}", results.meaning(column).label);
        results.limits(column, job).into_iter().for_each(|limit| {
            panel.line(&label, Stroke::Dashed, VERMILION, [limit; 2], [0.0, top])
        });
    }
    Ok(vec![panel])
}
