//! The errors of modules and their elements that reach a bound.
//!
//! 1. Find the extreme ψ of the total's support function.
//! 2. Give each module the gain and phase that take it farthest along ψ.
//! 3. With those fixed the elements are independent, so `hull` picks their points.
//!
//! That meets the upper bound exactly. For the lower one, modules and elements then take turns to
//! come nearer, at most 12 times; the errors are permitted after any number of turns.

use super::reference::{ModuleReference, phase_interval};
use crate::array::Vector;
use crate::array::beamformer::{ErrorSet, ModuleError};
use crate::array::errors::tolerance::Module;
use crate::engine::independent::reference;
use crate::engine::model::Pose;
use crate::engine::worst_case::recover_errors;
use crate::engine::{Model, Side};
use crate::interval::Interval;
use crate::interval::sector::{RoundedSector, SectorPoint};
use crate::interval::support::MinkowskiSum;
use crate::math::{Complex, Degrees, Radians};

/// A module's tilt, and its heading as in [`ModuleError`].
pub type Tilt = (Degrees, Degrees);

/// How a module with this tilt sees the source.
pub fn pose(model: &Model, module: &Module, direction: Vector, (tilt, heading): Tilt) -> Pose {
    let axis = model
        .design
        .geometry
        .broadside
        .tilt_axis(module.normal, heading);
    Pose {
        centre: module.centre,
        look: direction.turned(axis, -tilt.radians()),
    }
}

/// Errors at the bound for given tilts of the modules.
pub fn witness(model: &Model, direction: Vector, side: Side, tilts: &[Option<Tilt>]) -> ErrorSet {
    let modules = &model.tolerances.modules;
    let mut poses = vec![None; model.design.len()];
    for (module, tilt) in modules.iter().zip(tilts) {
        let tilted = tilt.map(|tilt| pose(model, module, direction, tilt));
        module
            .members
            .iter()
            .for_each(|member| poses[*member] = tilted);
    }
    let own: Vec<_> = poses
        .iter()
        .enumerate()
        .map(|(index, pose)| model.sector(index, direction, *pose))
        .collect();
    let piecewise_supports = |index: usize| {
        modules[index]
            .members
            .iter()
            .map(|member| own[*member].piecewise_support())
    };
    let mut total = MinkowskiSum::of([], reference::whole_turn());
    let mut plain = ModuleReference::default();
    modules
        .iter()
        .for_each(|module| plain.add(&mut total, model, module, direction, |member| own[member]));
    let (low, high) = total.extremes();
    let along = if side == Side::Upper {
        high.along
    } else {
        low.along
    };

    // Each module's gain and phase, as the sector that its sum is multiplied by.
    let factors: Vec<RoundedSector> = modules
        .iter()
        .map(|module| {
            let phase_interval = phase_interval(model, module, direction)
                .map(|turns| Degrees(360.0 * turns).radians());
            RoundedSector {
                amplitude: module.limits.gain_factor(),
                weight: 1.0,
                radius: 0.0,
                mid: phase_interval.mid(),
                half: phase_interval.half_width(),
            }
        })
        .collect();
    let farthest = |(index, factor): (usize, &RoundedSector)| {
        let ahead = Radians(along.arg()) - factor.mid;
        let best = MinkowskiSum::of(
            piecewise_supports(index),
            Interval::around(ahead, factor.half).map(Radians::turns),
        )
        .extremes()
        .1;
        let phase = Interval::new(-factor.half, factor.half)
            .clamp((ahead - Radians(best.along.arg())).wrapped());
        let amplitude = if best.value < 0.0 {
            factor.amplitude.lo()
        } else {
            factor.amplitude.hi()
        };
        SectorPoint {
            amplitude,
            phase,
            coupling_share: Complex::ZERO,
        }
    };
    let mut shared: Vec<SectorPoint> = factors.iter().enumerate().map(farthest).collect();
    let (mut sectors, mut choices) = settle(modules, &own, &factors, &shared, side);
    if side == Side::Lower {
        // The hull's nearest point may mix the modules' states, so let them and the elements take
        // turns.
        for _ in 0..12 {
            let sum = |module: &Module| {
                module
                    .members
                    .iter()
                    .map(|member| sectors[*member].point(choices[*member]))
                    .sum::<Complex>()
            };
            let level = |sums: Vec<Complex>| sums.iter().sum::<Complex>().norm();
            let sums: Vec<Complex> = modules.iter().map(sum).collect();
            let scaled = |((factor, choice), sum): ((&RoundedSector, &SectorPoint), &Complex)| {
                let bare = sum / factor.point(*choice);
                RoundedSector {
                    weight: bare.norm(),
                    mid: factor.mid + Radians(bare.arg()),
                    ..*factor
                }
            };
            let next = reference::extreme(
                &factors
                    .iter()
                    .zip(&shared)
                    .zip(&sums)
                    .map(scaled)
                    .collect::<Vec<_>>(),
                side,
            );
            let trial = settle(modules, &own, &factors, &next, side);
            if level(
                trial
                    .0
                    .iter()
                    .zip(&trial.1)
                    .map(|(sector, choice)| sector.point(*choice))
                    .collect(),
            ) >= level(sums) - 1e-15
            {
                break;
            }
            (shared, (sectors, choices)) = (next, trial);
        }
    }

    let element = |index: usize| {
        recover_errors::element(model, index, direction, poses[index], choices[index])
    };
    let elements = (0..own.len()).map(element).collect();
    let mut errors = ErrorSet {
        elements,
        modules: Vec::new(),
        leaks: recover_errors::leaks(model, &sectors, &choices),
    };
    for (index, module) in modules.iter().enumerate() {
        let total = factors[index].mid + shared[index].phase;
        let (phase, shift) = recover_errors::share_phase(
            &module.limits,
            direction,
            model.design.wavenumber(),
            total,
        );
        let (tilt, heading) = tilts[index].unwrap_or_default();
        errors.add_module(
            module,
            ModuleError {
                gain: shared[index].amplitude,
                phase,
                shift,
                tilt,
                heading,
            },
            &model.design.geometry,
        );
    }
    errors
}

/// The elements' sectors once the modules' errors are fixed, and their own extreme choices.
fn settle(
    modules: &[Module],
    own: &[RoundedSector],
    factors: &[RoundedSector],
    shared: &[SectorPoint],
    side: Side,
) -> (Vec<RoundedSector>, Vec<SectorPoint>) {
    let mut sectors = own.to_vec();
    for ((module, factor), choice) in modules.iter().zip(factors).zip(shared) {
        for &member in &module.members {
            let RoundedSector {
                weight,
                radius,
                mid,
                ..
            } = own[member];
            let gain = choice.amplitude;
            let turn = factor.mid + choice.phase;
            sectors[member] = RoundedSector {
                weight: weight * gain,
                radius: radius * gain,
                mid: mid + turn,
                ..own[member]
            };
        }
    }
    let choices = reference::extreme(&sectors, side);
    (sectors, choices)
}
