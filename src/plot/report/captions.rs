//! What each figure shows, and what to conclude from it. Every number comes from the summary.

use crate::analysis::metrics::meaning::{Basis, ColumnUnit, Purpose};
use crate::plot::pictures::summary::columns_of;
use crate::plot::results::FinishedRun;
use crate::study::Required;
use crate::study::plots::{Plot, Subject};
use crate::study::values::display;
use crate::table::formats::block::Type;
use crate::table::formats::cells::{Cells, readable, with_meaningful_sign};
use crate::table::verdict::tightest_margin::tightest_point;

pub fn of(results: &FinishedRun, plot: &Plot) -> String {
    let jobs = results.jobs_of(plot);
    let job = results
        .by_concern
        .iter()
        .copied()
        .find(|job| jobs.contains(job))
        .unwrap_or(0);
    let mut sentences: Vec<String> = Vec::new();
    for subject in &plot.subjects {
        sentences.push(match subject {
            Subject::Summary => summary_shows(results, plot),
            _ => shows(*subject).to_owned(),
        });
    }
    let has = |subjects: &[Subject]| {
        plot.subjects
            .iter()
            .any(|subject| subjects.contains(subject))
    };
    if has(&[Subject::Summary]) {
        sentences.extend(summary_conclusion(results, plot));
    }
    let mut of_job = Vec::new();
    if has(&[
        Subject::Bounds,
        Subject::Polar,
        Subject::Cuts,
        Subject::Distribution,
    ]) {
        of_job.extend(sidelobes(results, job));
    }
    if has(&[
        Subject::Bounds,
        Subject::Polar,
        Subject::Cuts,
        Subject::OffAxis,
    ]) {
        of_job.extend(masks(results, job));
    }
    if !of_job.is_empty() && results.summary.height() > 1 {
        sentences.push(format!(
            "These numbers are for job {job} ({}).",
            results.label(job, "")
        ));
    }
    sentences.extend(of_job);
    sentences.join(" ")
}

fn shows(subject: Subject) -> &'static str {
    match subject {
        Subject::Bounds => {
            "This shows the nominal pattern and its bounds: no array within the tolerances rises above the upper bound in any direction."
        }
        Subject::Polar => {
            "This shows the nominal pattern and its bounds all the way round: every array within the tolerances stays in the shaded band."
        }
        Subject::Cuts => "The two cuts pass through the beam.",
        Subject::OffAxis => {
            "This shows the highest level at each angle from the beam, taken all round the beam."
        }
        Subject::Sweep => {
            "This shows the upper bound against the angle and the swept value. A bright ridge away from the beam is a sidelobe or a grating lobe, and shows where the design runs out."
        }
        Subject::Compare => {
            "This shows the upper bounds of several jobs. Where a job's curve is lowest, that job has the best guarantee."
        }
        Subject::Summary => "This shows figures of the summary.",
        Subject::Array => {
            "This shows the elements and the beam, in the study's axes. Check that this is the array that you meant."
        }
        Subject::Weights => {
            "This shows the weights that the beamformer applies. The errors of the most heavily weighted elements count most."
        }
        Subject::ElementPattern => {
            "This shows one element's pattern, and the band that its tilt allows. Tilt matters most where the pattern is steep."
        }
        Subject::Element => {
            "This shows one element's response over the sphere. Check that its peak points where you expect."
        }
        Subject::Errors => {
            "This shows each element's errors in one worst case. Hardware that can produce this arrangement of errors reaches the bound, or comes near it."
        }
        Subject::Distortions => {
            "This shows the shape that the distortions give the array in one worst case. This is the shape to guard against."
        }
        Subject::Coupling => {
            "This shows the coupling coefficients in one worst case. Their phases make every leak add in the same direction."
        }
        Subject::Density => {
            "This shows the levels of the random arrays in one direction, beside the bound. The gap shows how unlikely the worst case is with independent errors."
        }
        Subject::Distribution => {
            "This shows the peak sidelobe levels of the random arrays. The gap to the guarantee shows how unlikely the worst case is with independent errors."
        }
        Subject::Fields => {
            "This shows the nominal beam in space, the worst-case beam and their difference. The errors add a second beam toward the worst direction."
        }
        Subject::Sum => {
            "This shows each element's set of possible terms in the complex plane, and the sum of those sets. Its farthest and nearest points give the bounds."
        }
        Subject::Representations => {
            "This shows one element's set of possible terms, inside a polygon, a rectangle and a circle. Any area that a shape adds makes its bound looser."
        }
        Subject::Product => {
            "This shows one element's set as a sector of errors times a disc of coupling. Each point on its edge leads back to one point of each."
        }
        Subject::Normals => {
            "This shows backtracking on polygons. The farthest point of the sum comes from the corner of each set that faces the same way."
        }
    }
}

/// A job's value in a column of the summary, with its unit.
fn value(results: &FinishedRun, column: &str, job: usize) -> Option<String> {
    let meaning = results.meaning(column);
    let number = results.summary.number(column, job)?;
    let text = readable(
        meaning,
        results.summary.holds(column).unwrap_or(Type::Number),
        number,
    );
    Some(match meaning.unit {
        _ if display::carries_unit(meaning) => text,
        unit if unit.is_logarithmic() => {
            unit.after(with_meaningful_sign(meaning, format!("{number:.2}")))
        }

        unit => unit.after(text),
    })
}

/// Such as "a, b and c".
fn listed(mut items: Vec<String>) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() {
        last
    } else {
        format!("{} and {last}", items.join(", "))
    }
}

fn summary_shows(results: &FinishedRun, plot: &Plot) -> String {
    let columns = columns_of(results, plot)
        .into_iter()
        .filter(|column| results.summary.has(column));
    let labels = columns
        .map(|column| results.meaning(column).label.clone())
        .collect();
    let across = plot.x.as_deref().unwrap_or(results.main_sweep());
    format!(
        "This shows the {} against the {}.",
        listed(labels),
        results.meaning(across).label
    )
}

/// How each required column stands against its limit; with none, the range of the column that says most of built arrays.
fn summary_conclusion(results: &FinishedRun, plot: &Plot) -> Vec<String> {
    let columns = columns_of(results, plot);
    let jobs: Vec<usize> = (0..results.summary.height())
        .filter(|job| plot.jobs.is_empty() || plot.jobs.contains(job))
        .collect();
    // The jobs that have a number in a column, from the least number up.
    let ranked = |column: &str| {
        let numbers = results.summary.numbers(column);
        let mut ranked: Vec<usize> = jobs
            .iter()
            .copied()
            .filter(|job| numbers.get(*job).is_some_and(|number| number.is_finite()))
            .collect();
        ranked.sort_by(|a, b| numbers[*a].total_cmp(&numbers[*b]));
        ranked
    };
    let at = |column: &str, job: usize| {
        let label = Some(results.label(job, "")).filter(|label| !label.is_empty());
        Some(
            value(results, column, job)?
                + &label.map_or(String::new(), |label| format!(" ({label})")),
        )
    };
    let against_limit = |column: &&str| {
        let required = results.required(column)?;
        let margins = required.margin_column();
        let judged = ranked(&margins);
        let missed = judged
            .iter()
            .filter(|job| results.summary.number(&margins, **job) < Some(0.0))
            .count();
        let verdict = match missed {
            0 => "meets its limit in every job that has this figure".to_owned(),
            _ => format!("misses its limit in {missed} of {} jobs", judged.len()),
        };
        let verdict = if judged.len() == jobs.len() {
            verdict.replace(" that has this figure", "")
        } else {
            verdict
        };
        let subject = match results.meaning(column).purpose {
            Purpose::Margin if required.mask.is_some() => {
                format!("pattern under {}", required.meaning.label)
            }
            _ => required.meaning.label.clone(),
        };
        Some(format!(
            "The {subject} {verdict}; the least margin is {}.",
            at(&margins, *judged.first()?)?
        ))
    };
    let range = || {
        let filled = columns
            .iter()
            .copied()
            .filter(|column| results.summary.has(column));
        let column = filled.min_by_key(|column| {
            let meaning = results.meaning(column);
            (
                meaning.basis.unwrap_or(Basis::Nominal),
                meaning.bounds.is_none(),
            )
        })?;
        let jobs = ranked(column);
        let label = &results.meaning(column).label;
        let (least, most) = (*jobs.first()?, *jobs.last()?);
        Some(match value(results, column, least)? {
            same if Some(&same) == value(results, column, most).as_ref() => {
                format!("The {label} is {same} throughout.")
            }
            _ => format!(
                "The {label} runs from {} to {}.",
                at(column, least)?,
                at(column, most)?
            ),
        })
    };
    let verdicts: Vec<String> = columns.iter().filter_map(against_limit).collect();
    if verdicts.is_empty() {
        return range().into_iter().collect();
    }
    let has_free_curves = columns
        .iter()
        .any(|column| results.summary.has(column) && results.required(column).is_none());
    verdicts
        .into_iter()
        .chain(has_free_curves.then(|| "The other curves have no limit.".to_owned()))
        .collect()
}

fn sidelobes(results: &FinishedRun, job: usize) -> Option<String> {
    let level =
        |column: &str, words: &str| Some(format!("{} {words}", value(results, column, job)?));
    let levels: Vec<String> = [
        level("nominal_psll_db", "without errors"),
        level("yield_psll_db", "at the yield"),
        level("worst_psll_db", "at worst")
            .filter(|_| results.required("worst_psll_db").is_some())
            .or_else(|| level("guaranteed_psll_db", "guaranteed"))
            .or_else(|| level("worst_psll_db", "at worst")),
    ]
    .into_iter()
    .flatten()
    .collect();
    (!levels.is_empty()).then(|| format!("The peak sidelobe level is {}.", listed(levels)))
}

fn masks(results: &FinishedRun, job: usize) -> Vec<String> {
    let number = |column: &str| results.summary.number(column, job);
    let margin = |required: &Required| number(&required.margin_column());
    let masks = || {
        results
            .manifest
            .requirements
            .iter()
            .filter(|required| required.mask.is_some() && margin(required).is_some())
    };
    let tightest = masks().min_by(|a, b| {
        margin(a)
            .unwrap_or(0.0)
            .total_cmp(&margin(b).unwrap_or(0.0))
    });
    let standing = tightest.and_then(|required| {
        let margin = margin(required)?;
        Some(format!(
            "The tightest mask is {} by {:.2} dB, with {}.",
            if margin < 0.0 { "missed" } else { "met" },
            margin.abs(),
            tightest_point(required, number)?
        ))
    });
    let mut drawn = results
        .manifest
        .requirements
        .iter()
        .filter(|required| required.mask.is_some() || required.meaning.is_psll());
    let at_yield = drawn.any(|required| required.basis == Basis::Statistic).then(|| {
        "The upper bound may rise above a mask or a limit that is judged at a yield: the bound covers errors that all line up, while the yield counts arrays with independent errors, which hardly ever do.".to_owned()
    });
    let is_isotropic = |required: &Required| {
        required
            .mask_form
            .is_some_and(|form| form.unit != ColumnUnit::Decibels)
    };
    let conversion = masks()
        .find(|required| is_isotropic(required))
        .map(|required| {
            format!(
                "The levels are converted to {} as for {}.",
                required.mask_form.map_or("", |form| form.unit.symbol()),
                required.meaning.label
            )
        });
    [
        standing,
        at_yield,
        conversion.filter(|_| masks().count() > 1),
    ]
    .into_iter()
    .flatten()
    .collect()
}
