//! The least SINR and the least signal that any permitted errors give, and errors that come near those.

use std::f64::consts::TAU;

use super::covariance::norm;
use super::enclosure::{Enclosure, Signals};
use super::reception::{Reception, Sought};
use super::scene::Adaptation;
use super::{by_mismatch, by_weights};
use crate::array::errors::tolerance::Tolerances;
use crate::array::system::SystemErrors;
use crate::engine::ratio::levels::LevelRatios;
use crate::engine::{Side, SystemEngine};
use crate::math::{Complex, parallel};

/// Each choice of dead elements is bounded on its own, up to this many choices times elements times sources.
const MOST_WORK: f64 = 3e6;
/// As a share of the covariance's trace over its diagonal, what rounding may cost a bound.
const ROUNDING: f64 = 1e-13;
/// The ascent also starts from this many irregular patterns of errors, since a small error hardly changes the SINR.
const IRREGULAR_STARTS: u32 = 24;

/// Powers that no permitted errors fall below. Each is zero where nothing is known.
#[derive(Clone, Copy, Default)]
pub struct Least {
    pub sinr: f64,
    pub signal: f64,
}

/// Why adaptive weights have no guarantee.
#[derive(Clone, Copy)]
pub enum NoGuarantee {
    Band,
    ManyDead,
}

/// Fixed weights have the bounds of their pattern.
fn of_fixed_weights(reception: &Reception, engine: &SystemEngine) -> Least {
    let (directions, amplitudes): (Vec<_>, Vec<f64>) = reception.sources.iter().copied().unzip();
    let levels = engine.levels(&directions);
    let signal = (levels[0].lower * amplitudes[0]).powi(2);
    if signal == 0.0 {
        return Least::default();
    }

    // An interferer shares its errors with the signal.
    let over_signal = |source: usize| {
        let ratios = (source <= reception.scene.interferers.len())
            .then(|| LevelRatios::new(engine, directions[source]))
            .flatten();
        let shared = ratios.map_or(f64::INFINITY, |ratios| {
            ratios.of(
                &ratios.toward(directions[source]),
                &ratios.toward(directions[0]),
                Side::Upper,
            )
        });
        (shared.min(levels[source].upper / levels[0].lower) * amplitudes[source] / amplitudes[0])
            .powi(2)
    };
    let noise = reception.noise * reception.tones[0].design.len() as f64;
    Least {
        sinr: 1.0 / ((1..levels.len()).map(over_signal).sum::<f64>() + noise / signal),
        signal,
    }
}

fn of_enclosure(enclosure: &Enclosure, adaptation: &Adaptation) -> Least {
    let noise = 1.0 + adaptation.loading;
    let by_mismatch = by_mismatch::bound(enclosure, adaptation).unwrap_or_default();
    let mut least = Least {
        sinr: by_mismatch.loaded_sinr,
        signal: by_mismatch.signal.powi(2),
    };
    if let Some(outputs) =
        by_weights::bound(enclosure, adaptation).filter(|outputs| outputs.signal > 0.0)
    {
        // The loading is no real noise, so it can be taken back out once the interference is bounded.
        let interference = outputs.interference / outputs.signal;
        let unloaded =
            1.0 / (1.0 / (noise * by_mismatch.loaded_sinr) + (1.0 - 1.0 / noise) * interference);
        least.sinr = least
            .sinr
            .max(unloaded)
            .max(1.0 / (interference + outputs.noise / outputs.signal));
        least.signal = least
            .signal
            .max(outputs.signal / outputs.constraint.powi(2));
    }
    let trace: f64 = enclosure
        .columns
        .iter()
        .map(|column| norm(column).powi(2))
        .sum();
    let kept = (1.0 - ROUNDING * (1e3 + trace / noise)).max(0.0);
    Least {
        sinr: least.sinr * kept,
        signal: least.signal * kept,
    }
}

/// Every way to add at most `count` of these groups to each of the sets. None if that gives more than `most` sets.
fn with_any(
    mut sets: Vec<Vec<usize>>,
    groups: &[Vec<usize>],
    count: usize,
    most: usize,
) -> Option<Vec<Vec<usize>>> {
    let mut latest: Vec<(usize, Vec<usize>)> = sets.iter().map(|set| (0, set.clone())).collect();
    for _ in 0..count {
        let longer = latest.iter().flat_map(|(first, set)| {
            (*first..groups.len())
                .map(move |group| (group + 1, [&set[..], &groups[group]].concat()))
        });
        latest = longer.take(most + 1).collect();
        sets.extend(latest.iter().map(|(_, set)| set.clone()));
        if sets.len() > most {
            return None;
        }
    }
    Some(sets)
}

fn dead_sets(tolerances: &Tolerances, most: usize) -> Option<Vec<Vec<usize>>> {
    let elements = Vec::from_iter((0..tolerances.elements.len()).map(|element| vec![element]));
    let modules = Vec::from_iter(
        tolerances
            .modules
            .iter()
            .map(|module| module.members.clone()),
    );
    with_any(
        with_any(vec![Vec::new()], &modules, tolerances.dead.modules, most)?,
        &elements,
        tolerances.dead.elements,
        most,
    )
}

/// The `engine` must be that of the reception's system.
pub fn least(reception: &Reception, engine: &SystemEngine) -> Result<Least, NoGuarantee> {
    let Some(adaptation) = &reception.scene.adaptation else {
        return Ok(of_fixed_weights(reception, engine));
    };
    let model = &engine.only().ok_or(NoGuarantee::Band)?.model;
    let most = (MOST_WORK / (model.design.len() * (reception.sources.len() + 10)) as f64) as usize;
    let (signals, sets) = (
        Signals::new(reception, model),
        dead_sets(&model.tolerances, most).ok_or(NoGuarantee::ManyDead)?,
    );
    let each = parallel::map(&sets, 4, |dead| {
        of_enclosure(&signals.enclosure(dead), adaptation)
    });
    Ok(each
        .into_iter()
        .reduce(|a, b| Least {
            sinr: a.sinr.min(b.sinr),
            signal: a.signal.min(b.signal),
        })
        .unwrap_or_default())
}

/// Permitted errors with a low value of the sought figure.
pub fn witness(
    reception: &Reception,
    engine: &SystemEngine,
    sought: Sought,
) -> Option<SystemErrors> {
    let (direction, count) = (reception.sources[0].0, reception.tones[0].design.len());
    let score = |errors: &SystemErrors| {
        let output = reception.output(errors);
        Some(
            -output.signal
                / if sought == Sought::Sinr {
                    output.interference_and_noise
                } else {
                    1.0
                },
        )
    };

    // Start with all gains low, and with each factor pushed along a phase that rises with the square of its number.
    let pushed = |start: u32| {
        let along = |index: usize| {
            -Complex::cis(
                TAU * (0.618_034 * f64::from(start) * (index as f64 + 1.0).powi(2)).fract(),
            )
        };
        engine.pushed_along(
            direction,
            &vec![vec![(0..count).map(along).collect()]; reception.tones.len()],
        )
    };
    let starts = (0..=IRREGULAR_STARTS).map(pushed);
    engine
        .ascend(
            starts,
            direction,
            &|errors| reception.gradients(errors, sought),
            &score,
        )
        .map(|(_, errors)| errors)
}
