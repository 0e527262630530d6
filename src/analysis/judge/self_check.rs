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
use crate::analysis::figures::job_figures::{Figures, Regions};
use crate::analysis::judge::monte_carlo::outcome::ArrayOutcome;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Metric};
use crate::analysis::metrics::registry::METRICS;
use crate::array::{Bearing, Vector};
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

/// A direction in which a figure rests on the level staying within limits.
pub struct BoundedLevel {
    figure: String,
    pub direction: Vector,
    allowed: Interval,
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
    check_level(
        allowance,
        array,
        figure,
        level,
        Interval::new(bounds.lower, bounds.upper),
    )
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

fn guarantees() -> impl Iterator<Item = &'static Metric> {
    METRICS
        .iter()
        .filter(|metric| matches!(metric.claim, Claim::Guarantee(_)))
}

/// Holds the nominal and the reached figures against their guarantees.
pub fn of_figures(engine: &SystemEngine, figures: &Figures) -> Result<(), JobError> {
    // A tolerance such as `{min: 1 %, max: 2 %}` leaves the nominal array out.
    let is_nominal_permitted = engine.permits_no_error();
    for (_, summary) in figures.summaries() {
        for (guarantee, bound) in
            guarantees().filter_map(|metric| Some((metric, metric.value(summary)?)))
        {
            for other in METRICS
                .iter()
                .filter(|other| other.is_comparable_with(guarantee))
            {
                let array = match other.claim {
                    Claim::Nominal if is_nominal_permitted => Checked::Nominal,
                    Claim::Reached => Checked::Witness,
                    _ => continue,
                };
                other
                    .value(summary)
                    .map_or(Ok(()), |value| check_figure(guarantee, bound, array, value))?;
            }
        }
    }
    Ok(())
}

/// What each built array is held against.
pub struct SelfCheck<'a> {
    job: &'a Job,
    pub allowance: f64,
    figures: &'a Figures,
    pub levels: Vec<BoundedLevel>,
    of_arrays: Vec<&'static Metric>,
}

impl<'a> SelfCheck<'a> {
    pub fn new(
        job: &'a Job,
        engine: &SystemEngine,
        regions: &Regions,
        figures: &'a Figures,
    ) -> Self {
        let (summary, beam) = (&figures.summary, &regions.lobes.beam);
        let mut levels = Vec::new();
        let mut add = |figure: &str, direction: Vector, [lower, upper]: [f64; 2]| {
            levels.push(BoundedLevel {
                figure: figure.to_owned(),
                direction,
                allowed: Interval::new(lower, upper),
            })
        };
        let ends = |levels: Levels| [levels.lower, levels.upper];

        add(
            "the bound at the peak",
            beam.peak.direction(),
            ends(summary.peak),
        );
        for coordinates in figures
            .summaries()
            .filter_map(|(_, summary)| summary.merits.gain_place)
        {
            add(
                "the bound behind the gain",
                coordinates.direction,
                ends(coordinates.levels),
            );
        }
        for (probe, found) in job.probes.iter().zip(&summary.merits.probes) {
            add(
                "the bound at a probe",
                job.scan.broadside.direction(*probe),
                ends(*found),
            );
        }
        if let Some(null) = summary.merits.null {
            add("the bound in the null", beam.aim, [0.0, null]);
        }
        for widths in summary
            .merits
            .widths
            .iter()
            .flatten()
            .chain([&summary.beamwidths])
        {
            for edge in widths.edges.iter().flatten() {
                add(
                    "the bound at a beamwidth's edge",
                    edge.direction,
                    edge.allowed.ends(),
                );
            }
        }
        for ((mask, region), tightest) in job.masks.iter().zip(&regions.masks).zip(&figures.masks) {
            if let Some((found, coordinates)) =
                tightest.and_then(|found| Some((found, region.coordinates_of(found.direction)?)))
            {
                let level = found.level
                    * mask
                        .objective(beam.aim)
                        .factor(coordinates, found.direction);
                let allowed = if mask.side == Side::Upper {
                    [0.0, level]
                } else {
                    [level, f64::MAX]
                };
                add("the bound under a mask", found.direction, allowed);
            }
        }
        let of_arrays = guarantees()
            .filter(|metric| metric.of_array.is_some())
            .collect();
        Self {
            job,
            allowance: allowance(engine),
            figures,
            levels,
            of_arrays,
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
                    || bounded.figure.clone(),
                    level,
                    bounded.allowed,
                )
            })
    }

    /// Holds a random array's figures against the registry's guarantees.
    pub fn of_outcome(&self, sample: usize, outcome: &ArrayOutcome) -> Result<(), JobError> {
        for (scope, summary) in self.figures.summaries() {
            for guarantee in &self.of_arrays {
                let value = outcome
                    .figures(scope)
                    .and_then(|array| guarantee.of_array?(array, summary));
                if let Some((value, bound)) =
                    value.and_then(|value| Some((value, guarantee.value(summary)?)))
                {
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
        let allowed = match self.job.masks[index].side {
            Side::Upper => Interval::new(0.0, bound.level),
            Side::Lower => Interval::new(bound.level, f64::MAX),
        };
        check_level(
            self.allowance,
            Checked::Random(sample),
            || "the bound under a mask".to_owned(),
            level,
            allowed,
        )
    }
}

#[cfg(test)]
mod tests {
    use crate::analysis::checkpoint_store::NoCheckpoints;
    use crate::analysis::figures::summary::Summary;
    use crate::analysis::job::sampling::Sampling;
    use crate::analysis::metrics::group::Group;
    use crate::analysis::testing::line_job;
    use crate::analysis::{Prepared, Task, evaluate};
    use crate::interval::Interval;
    use crate::math::{Decibels, Degrees};

    /// The error of a job whose summary was damaged after it had been worked out.
    fn error_after(damage: impl FnOnce(&mut Summary)) -> String {
        let mut job = line_job();
        job.tolerances
            .elements
            .iter_mut()
            .for_each(|limits| limits.phase_alone = Interval::around(Degrees(0.0), Degrees(5.0)));
        job.monte_carlo = Some(Sampling {
            samples: 50,
            seed: 0,
            share: 0.5,
            confidence: 0.5,
        });
        job.groups = Group::with_needs([
            Group::Beamwidth,
            Group::Pointing,
            Group::YieldPointing,
            Group::YieldDirectivity,
        ]);
        let mut prepared =
            Prepared::new(job, None, &crate::analysis::checkpoint_store::NoCheckpoints).unwrap();
        damage(
            &mut prepared
                .preparation
                .searched
                .as_mut()
                .unwrap()
                .figures
                .summary,
        );
        let end = evaluate(&prepared, &Task::Rest, &NoCheckpoints)
            .end
            .unwrap();
        end.err().map_or(String::new(), |error| error.to_string())
    }

    #[test]
    fn a_guarantee_that_any_array_escapes_fails_the_job() {
        assert_eq!(error_after(|_| ()), "");
        type Damage = fn(&mut Summary);
        let damages: [(Damage, [&str; 2]); 7] = [
            (
                |job| job.worst.as_mut().unwrap().level = 0.1,
                ["without errors", "worst_psll_db"],
            ),
            (
                |job| job.worst.as_mut().unwrap().level = job.nominal_sidelobe.unwrap(),
                ["random array", "worst_psll_db"],
            ),
            (
                |job| job.peak.lower = 0.9999,
                ["random array", "at the peak"],
            ),
            (
                |job| job.beamwidths.least = Some(Degrees(20.0)),
                ["without errors", "beamwidth_min_deg"],
            ),
            (
                |job| job.merits.pointing.as_mut().unwrap().as_mut().unwrap().most = Degrees(1e-6),
                ["a worst case", "pointing_error_max_deg"],
            ),
            (
                |job| job.merits.directivity.as_mut().unwrap().least = Decibels(9.1),
                ["without errors", "directivity_min_dbi"],
            ),
            (
                |job| {
                    let pointing = job.merits.pointing.as_mut().unwrap().as_mut().unwrap();
                    (pointing.most, pointing.reached) = (Degrees(0.01), Degrees(0.01));
                },
                ["random array", "pointing_error_max_deg"],
            ),
        ];
        for (damage, words) in damages {
            let error = error_after(damage);
            assert!(
                words.iter().all(|word| error.contains(word)),
                "{words:?}: {error}"
            );
        }
    }
}
