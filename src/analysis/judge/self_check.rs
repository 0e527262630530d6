//! A job checks itself: no array with permitted errors may lie outside any of its guarantees.
//!
//! The arrays are the nominal one, the witnesses and the random ones. They are measured by plain sums, which share
//! nothing with the bounds. An escape is a fault of the program, so the job fails and reports no figure.
//!
//! | guarantee | is held against |
//! |---|---|
//! | each one in the registry | the nominal and the reached figures of the same quantity, and each random array's |
//! | each [`BoundedLevel`] | the level of every array in that direction |
//! | each mask | the random arrays' margins |
//! | each row of `patterns` | the nominal level and the random arrays' extremes |

use crate::analysis::Job;
use crate::analysis::error::JobError;
use crate::analysis::figures::job_figures::Figures;
use crate::analysis::figures::regions::Regions;
use crate::analysis::figures::registry::METRICS;
use crate::analysis::figures::samples::Samples;
use crate::analysis::figures::summary::{BoundedLevel, Summary};
use crate::analysis::job::mask::Component;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Metric, Scope};
use crate::array::Bearing;
use crate::engine::{Levels, Side, SystemEngine};
use crate::interval::Interval;
use crate::math::Decibels;

/// As a share of the element pattern's peak. The quick sums of random arrays round more than the engine does.
const LEVEL_ACCURACY: f64 = 1e-9;
/// A random array's peak is found by a climb, which ends this near to it, in degrees and as a share of the angle.
const ANGLE_ACCURACY: f64 = 1e-3;
/// A moved array's mean power is integrated by another rule than the bound's.
const DIRECTIVITY_ACCURACY: Decibels = Decibels(0.01);

/// An array that is checked.
#[derive(Clone, Copy)]
pub enum Checked {
    Nominal,
    Witness,
    Random(usize),
    SomeRandom,
}

impl std::fmt::Display for Checked {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Nominal => out.write_str("the array without errors"),
            Self::Witness => out.write_str("a worst case"),
            Self::Random(sample) => write!(out, "random array {sample}"),
            Self::SomeRandom => out.write_str("a random array"),
        }
    }
}

fn escape(array: Checked, figure: &str, unit: ColumnUnit, value: f64, bound: f64) -> JobError {
    let [value, bound] = [value, bound].map(|number| unit.after(crate::math::rounded(number, 7)));
    JobError::Escape(format!(
        "{array} has {value}, which lies outside {figure}, {bound}"
    ))
}

/// How far a plain sum may lie outside a bound, through rounding alone.
pub fn allowance(engine: &SystemEngine) -> f64 {
    engine.margin() + LEVEL_ACCURACY * engine.nominal().largest_response()
}

fn check_level(
    allowance: f64,
    array: Checked,
    figure: impl FnOnce() -> String,
    level: f64,
    allowed: Interval,
) -> Result<(), JobError> {
    let nearest = allowed.clamp(level);
    if (level - nearest).abs() <= allowance {
        return Ok(());
    }
    let [level, nearest] = [level, nearest].map(|amplitude| Decibels::of(amplitude).0);
    Err(escape(
        array,
        &figure(),
        ColumnUnit::Decibels,
        level,
        nearest,
    ))
}

/// Holds a level against the bounds in its direction.
pub fn of_level(
    allowance: f64,
    array: Checked,
    bearing: Bearing,
    level: f64,
    bounds: Levels,
) -> Result<(), JobError> {
    let figure = || format!("the bound at {bearing}");
    check_level(allowance, array, figure, level, bounds.range())
}

/// Holds a value against a guarantee on the same quantity.
fn check_figure(
    guarantee: &Metric,
    bound: f64,
    array: Checked,
    value: f64,
) -> Result<(), JobError> {
    let [low, high] = if guarantee.claim == Claim::Guarantee(Side::Upper) {
        [value, bound]
    } else {
        [bound, value]
    };
    let unit = guarantee.meaning.unit;
    let holds = match unit {
        ColumnUnit::Dbi | ColumnUnit::Dbm => low <= high + DIRECTIVITY_ACCURACY.0,
        ColumnUnit::Decibels => {
            Decibels(low).amplitude()
                <= Decibels(high).amplitude() * (1.0 + LEVEL_ACCURACY) + LEVEL_ACCURACY
        }
        _ => low <= high * (1.0 + ANGLE_ACCURACY) + ANGLE_ACCURACY,
    };
    if holds {
        Ok(())
    } else {
        Err(escape(array, &guarantee.name, unit, value, bound))
    }
}

/// Each guarantee that the summary has, with its value.
fn guarantees(summary: &Summary) -> impl Iterator<Item = (&'static Metric, f64)> {
    let guarantees = METRICS
        .iter()
        .filter(|metric| matches!(metric.claim, Claim::Guarantee(_)));
    guarantees.filter_map(|metric| Some((metric, summary.values.of(metric)?)))
}

/// Holds the nominal and the reached figures against their guarantees.
pub fn of_figures(engine: &SystemEngine, figures: &Figures) -> Result<(), JobError> {
    // A tolerance such as `{min: 1 %, max: 2 %}` leaves the nominal array out.
    let is_nominal_permitted = engine.permits_no_error();
    for (_, summary) in figures.summaries() {
        for (guarantee, bound) in guarantees(summary) {
            let nominal = is_nominal_permitted.then_some((Claim::Nominal, Checked::Nominal));
            for (claim, array) in nominal.into_iter().chain(
                [Side::Lower, Side::Upper].map(|side| (Claim::Reached(side), Checked::Witness)),
            ) {
                if let Some(value) = summary.values.get(guarantee.measurand, claim) {
                    check_figure(guarantee, bound, array, value)?;
                }
            }
        }
    }
    Ok(())
}

const UNDER_MASK: &str = "the bound under a mask";

/// The levels that a bound on this side allows.
fn within(side: Side, bound: f64) -> Interval {
    match side {
        Side::Upper => Interval::new(0.0, bound),
        Side::Lower => Interval::new(bound, f64::MAX),
    }
}

/// What each built array is held against.
pub struct SelfCheck<'a> {
    job: &'a Job,
    pub allowance: f64,
    figures: &'a Figures,
    pub levels: Vec<BoundedLevel>,
}

impl<'a> SelfCheck<'a> {
    pub fn new(
        job: &'a Job,
        engine: &SystemEngine,
        regions: &Regions,
        figures: &'a Figures,
    ) -> Self {
        let beam = &regions.lobes.beam;
        let mut levels: Vec<BoundedLevel> = figures
            .summaries()
            .flat_map(|(_, summary)| summary.bounded_levels.clone())
            .collect();
        for ((mask, region), tightest) in job
            .questions
            .masks
            .iter()
            .zip(&regions.masks)
            .zip(&figures.masks)
        {
            if let Some((found, coordinates)) = tightest
                .filter(|_| mask.component == Component::Chosen)
                .and_then(|found| Some((found, region.coordinates_of(found.direction)?)))
            {
                let level = found.level
                    * mask
                        .objective(beam.aim)
                        .factor(coordinates, found.direction);
                levels.push(BoundedLevel {
                    name: UNDER_MASK.into(),
                    direction: found.direction,
                    allowed: within(mask.side, level),
                });
            }
        }

        Self {
            job,
            allowance: allowance(engine),
            figures,
            levels,
        }
    }

    /// `measured` holds an array's level in the direction of each of [`Self::levels`].
    pub fn of_levels(
        &self,
        array: Checked,
        measured: impl IntoIterator<Item = f64>,
    ) -> Result<(), JobError> {
        self.levels
            .iter()
            .zip(measured)
            .try_for_each(|(bounded, level)| {
                check_level(
                    self.allowance,
                    array,
                    || bounded.name.to_string(),
                    level,
                    bounded.allowed,
                )
            })
    }

    /// Holds the figures of a batch of random arrays against the guarantees of one scope. `checked` has the
    /// number of each array that the guarantees hold for.
    pub fn of_samples(
        &self,
        checked: &[Option<usize>],
        scope: Scope,
        samples: &Samples,
    ) -> Result<(), JobError> {
        for (guarantee, bound) in self
            .figures
            .in_scope(scope)
            .into_iter()
            .flat_map(guarantees)
        {
            for (sample, value) in checked.iter().zip(samples.get(guarantee.measurand)) {
                if let Some((sample, value)) = sample.zip(*value) {
                    check_figure(guarantee, bound, Checked::Random(sample), value)?;
                }
            }
        }
        Ok(())
    }

    /// Holds a random array's extreme level over a mask's slope against the bound in that mask's region.
    pub fn of_mask(&self, sample: usize, index: usize, level: f64) -> Result<(), JobError> {
        let Some(bound) = self.figures.masks[index] else {
            return Ok(());
        };
        let allowed = within(self.job.questions.masks[index].side, bound.level);
        check_level(
            self.allowance,
            Checked::Random(sample),
            || UNDER_MASK.to_owned(),
            level,
            allowed,
        )
    }
}
