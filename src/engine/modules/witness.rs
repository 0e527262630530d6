//! The errors of modules and their elements that reach a bound.
//!
//! 1. Find the extreme ψ of the total's support function.
//! 2. Give each module the gain and phase that take it farthest along ψ.
//! 3. With those fixed the elements are independent, so `reference` picks their points.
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

/// The most rounds in which the modules and the elements take turns to lower the level.
const MOST_ROUNDS: usize = 12;

/// A module's gain and phase, as the sector that its members' sum is multiplied by.
fn factor_of(model: &Model, module: &Module, direction: Vector) -> RoundedSector {
    let phases =
        phase_interval(model, module, direction).map(|turns| Degrees(360.0 * turns).radians());
    RoundedSector {
        amplitude: module.limits.gain_factor(),
        weight: 1.0,
        radius: 0.0,
        mid: phases.mid(),
        half: phases.half_width(),
    }
}

/// The point of a module's `factor` that takes its members' sum farthest in the direction `along`.
fn farthest_factor(
    module: &Module,
    own: &[RoundedSector],
    factor: &RoundedSector,
    along: Complex,
) -> SectorPoint {
    let ahead = Radians(along.arg()) - factor.mid;
    let supports = module
        .members
        .iter()
        .map(|member| own[*member].piecewise_support());
    let (_, best) = MinkowskiSum::of(
        supports,
        Interval::around(ahead, factor.half).map(Radians::turns),
    )
    .extremes();
    SectorPoint {
        amplitude: if best.value < 0.0 {
            factor.amplitude.lo()
        } else {
            factor.amplitude.hi()
        },
        phase: Interval::new(-factor.half, factor.half)
            .clamp((ahead - Radians(best.along.arg())).wrapped()),
        coupling_share: Complex::ZERO,
    }
}

/// A choice of all errors: each module's point of its factor, and each element's point of its sector.
struct ChosenPoints {
    shared: Vec<SectorPoint>,
    /// The elements' sectors, multiplied by their modules' points.
    sectors: Vec<RoundedSector>,
    choices: Vec<SectorPoint>,
}

impl ChosenPoints {
    /// The elements' best choices for these points of the modules.
    fn new(
        modules: &[Module],
        own: &[RoundedSector],
        factors: &[RoundedSector],
        shared: Vec<SectorPoint>,
        side: Side,
    ) -> Self {
        let (sectors, choices) = settle(modules, own, factors, &shared, side);
        Self {
            shared,
            sectors,
            choices,
        }
    }

    fn sum(&self, elements: impl Iterator<Item = usize>) -> Complex {
        elements
            .map(|element| self.sectors[element].point(self.choices[element]))
            .sum()
    }

    /// The hull's nearest point may mix the modules' states. So the modules and the elements take turns to lower the
    /// level, each with the other's choices held.
    fn lowered(
        mut self,
        modules: &[Module],
        own: &[RoundedSector],
        factors: &[RoundedSector],
    ) -> Self {
        for _ in 0..MOST_ROUNDS {
            let sums: Vec<Complex> = modules
                .iter()
                .map(|module| self.sum(module.members.iter().copied()))
                .collect();
            let as_elements: Vec<RoundedSector> = (0..modules.len())
                .map(|index| {
                    let factor = factors[index];
                    let bare = sums[index] / factor.point(self.shared[index]);
                    RoundedSector {
                        weight: bare.norm(),
                        mid: factor.mid + Radians(bare.arg()),
                        ..factor
                    }
                })
                .collect();
            let trial = Self::new(
                modules,
                own,
                factors,
                reference::extreme(&as_elements, Side::Lower),
                Side::Lower,
            );
            if trial.sum(0..own.len()).norm() >= sums.iter().sum::<Complex>().norm() - 1e-15 {
                break;
            }
            self = trial;
        }
        self
    }
}

/// Permitted errors at the bound, for given tilts of the modules. At the lower bound they may only come near it.
pub fn witness(model: &Model, direction: Vector, side: Side, tilts: &[Option<Tilt>]) -> ErrorSet {
    // Each element's sector, with its module tilted.
    let modules = &model.tolerances.modules;
    let mut poses = vec![None; model.design.len()];
    for (module, tilt) in modules.iter().zip(tilts) {
        let tilted = tilt.map(|tilt| pose(model, module, direction, tilt));
        for member in &module.members {
            poses[*member] = tilted;
        }
    }
    let own: Vec<_> = poses
        .iter()
        .enumerate()
        .map(|(index, pose)| model.sector(index, direction, *pose))
        .collect();

    // The direction in the complex plane along which the whole sum is extreme.
    let mut total = MinkowskiSum::of([], reference::whole_turn());
    let mut plain = ModuleReference::default();
    for module in modules {
        plain.add(&mut total, model, module, direction, |member| own[member]);
    }
    let (low, high) = total.extremes();
    let along = if side == Side::Upper {
        high.along
    } else {
        low.along
    };

    // Choose the modules' points for that direction, and then the elements'.
    let factors: Vec<RoundedSector> = modules
        .iter()
        .map(|module| factor_of(model, module, direction))
        .collect();
    let shared = modules
        .iter()
        .zip(&factors)
        .map(|(module, factor)| farthest_factor(module, &own, factor, along))
        .collect();
    let mut chosen = ChosenPoints::new(modules, &own, &factors, shared, side);
    if side == Side::Lower {
        chosen = chosen.lowered(modules, &own, &factors);
    }

    // Recover the errors behind the points.
    let ChosenPoints {
        shared,
        sectors,
        choices,
    } = chosen;
    let mut errors = ErrorSet {
        elements: (0..own.len())
            .map(|index| {
                recover_errors::element(model, index, direction, poses[index], choices[index])
            })
            .collect(),
        modules: Vec::new(),
        distortions: model.distortion_states(),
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
