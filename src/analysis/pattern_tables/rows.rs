//! The levels in a scan's own directions, held against the job's certified figures.

use std::ops::Range;

use crate::analysis::checkpoint_store::CheckpointStore;
use crate::analysis::error::JobError;
use crate::analysis::judge::monte_carlo::envelope::{Envelope, Envelopes};
use crate::analysis::judge::monte_carlo::mean_power::SystemMeanPower;
use crate::analysis::judge::self_check::{self, Checked};
use crate::analysis::prepare::Prepared;
use crate::analysis::search::directions::region::Region;
use crate::analysis::search::directions::scan::ScanPoint;
use crate::array::Vector;
use crate::array::system::{RECEIVER, TRANSMITTER};
use crate::engine::approximation;
use crate::engine::{Accuracy, Levels, Method, SystemEngine};
use crate::math::parallel;

/// The progress bar moves after about this much work.
const SECONDS_A_RUN: f64 = 0.1;

/// Amplitudes in one direction of the scan.
pub struct PatternRow {
    pub look: ScanPoint,
    pub levels: Levels,
    /// For a two-way job, the nominal level of each way alone.
    pub received: Option<f64>,
    pub transmitted: Option<f64>,
    /// The paper's closed formula for the upper bound.
    pub approximate: Option<f64>,
    /// The root of the mean power.
    pub expected: Option<f64>,
    pub spread: Option<Envelope>,
    /// The tightest limits of the masks that hold the direction, from below and from above.
    pub masks: [Option<f64>; 2],
}

/// One worst case's level in one direction of the scan.
pub struct Replayed {
    pub request: usize,
    pub look: ScanPoint,
    pub level: f64,
}

fn directions(looks: &[ScanPoint]) -> Vec<Vector> {
    looks.iter().map(|look| look.direction).collect()
}

/// The last guard on the proof between samples: fails if permitted errors exceed a certified level.
///
/// Where the bound only encloses, it can pass a certified level that no errors do. The exact
/// method then takes that level as its bound; the paper's methods keep their own.
fn hold_to_certified(
    engine: &SystemEngine,
    method: Method,
    certified: &[(&Region, f64)],
    look: ScanPoint,
    levels: &mut Levels,
) -> Result<(), JobError> {
    for &(region, level) in certified {
        if levels.upper > level && region.coordinates_of(look.direction).is_some() {
            let reached = engine.highest_reached(look.direction);
            if reached > level + engine.margin() {
                let certified = Levels {
                    lower: 0.0,
                    upper: level,
                    ..*levels
                };
                self_check::of_level(
                    self_check::allowance(engine),
                    Checked::Witness,
                    look.bearing,
                    reached,
                    certified,
                )?;
            }
            if method == Method::Exact {
                levels.upper = level.max(reached);
            }
        }
    }
    Ok(())
}

/// For these indices of the scan's grid.
pub fn points(
    prepared: &Prepared,
    indices: Range<usize>,
    checkpoints: &dyn CheckpointStore,
) -> Result<Vec<PatternRow>, JobError> {
    let Prepared {
        job,
        engine,
        preparation,
        ..
    } = prepared;
    let rough = engine.with_accuracy(Accuracy::TABLE_ROWS);
    let engine = rough.as_ref().unwrap_or(engine);
    let label = format!("{indices:?}");
    let looks = job.directions.scan.looks(indices);
    if looks.is_empty() {
        return Ok(Vec::new());
    }
    let directions = directions(&looks);
    checkpoints.stage("bounds over the scan");
    let mut levels = Vec::with_capacity(directions.len());
    for run in directions.chunks((SECONDS_A_RUN / job.seconds_a_bound()).clamp(16.0, 1e6) as usize)
    {
        levels.extend(engine.levels(run));
        checkpoints.advance(job.seconds_a_bound() * run.len() as f64);
    }
    if levels
        .iter()
        .any(|levels| !(levels.nominal + levels.lower + levels.upper).is_finite())
    {
        return Err(JobError::Overflow);
    }
    if let Ok(searched) = &preparation.searched {
        let certified = searched.figures.certified(job, &searched.regions);
        for (look, levels) in looks.iter().zip(&mut levels) {
            hold_to_certified(engine, job.method, &certified, *look, levels)?;
        }
    }
    let excess = engine
        .only()
        .and_then(|engine| approximation::excess(&engine.model));
    let mean_power = SystemMeanPower::new(engine);
    let spreads = job.questions.monte_carlo.map(|sampling| {
        Envelopes::new(
            job,
            &prepared.engine,
            &prepared.drawn,
            sampling,
            &directions,
            &label,
            checkpoints,
        )
    });
    let is_nominal_permitted = engine.permits_no_error();
    let allowance = self_check::allowance(engine);
    for (index, (look, bounds)) in looks.iter().zip(&levels).enumerate() {
        let check = |array: Checked, level: f64| {
            self_check::of_level(allowance, array, look.bearing, level, *bounds)
        };
        if is_nominal_permitted {
            check(Checked::Nominal, bounds.nominal)?;
        }
        if let Some(spreads) = &spreads {
            check(Checked::SomeRandom, spreads.checked[0][index].sqrt())?;
            check(Checked::SomeRandom, spreads.checked[1][index].sqrt())?;
        }
    }
    let point = |index: usize| PatternRow {
        look: looks[index],
        levels: levels[index],
        received: engine.nominal().level_of_way(RECEIVER, directions[index]),
        transmitted: engine
            .nominal()
            .level_of_way(TRANSMITTER, directions[index]),
        masks: preparation.searched.as_ref().map_or([None; 2], |searched| {
            searched
                .figures
                .limits_at(job, &searched.regions, directions[index])
        }),
        approximate: excess.map(|excess| levels[index].nominal + excess),
        expected: mean_power
            .as_ref()
            .map(|power| power.root(engine.nominal(), directions[index], levels[index].nominal)),
        spread: spreads
            .as_ref()
            .zip(job.questions.monte_carlo)
            .map(|(spreads, sampling)| spreads.at(index, sampling)),
    };
    Ok(parallel::map_indices(
        looks.len(),
        1 + 1024 / engine.engines.tones.len(),
        &point,
    ))
}

/// The patterns of the worst cases that are `wanted`, by request, at these indices of the scan's
/// grid.
pub fn replays(
    prepared: &Prepared,
    wanted: impl Fn(usize) -> bool,
    indices: Range<usize>,
) -> Vec<Replayed> {
    let mut replayed = Vec::new();
    if prepared.built.is_empty() {
        return replayed;
    }
    let looks = prepared.job.directions.scan.looks(indices);
    let directions = directions(&looks);
    for (case, built) in prepared
        .cases()
        .iter()
        .zip(&prepared.built)
        .filter(|pair| wanted(pair.0.request))
    {
        let levels = looks.iter().zip(built.levels(&directions));
        replayed.extend(levels.map(|(&look, level)| Replayed {
            request: case.request,
            look,
            level,
        }));
    }
    replayed
}
