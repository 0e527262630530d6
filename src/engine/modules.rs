//! Errors that a module's elements share: `B = Σ G_b S_b`, with `G_b` a sector.
//!
//! A module's support function is its best gain times a sliding maximum of its own sum's. A coarse
//! pass over bins fences that in from both sides; only the windows of ψ that could hold an extreme
//! are then worked out exactly.

use pulp::{Arch, Simd, WithSimd};

use super::fast::{self, Kernel};
use super::fences::Fences;
use super::model::Pose;
use super::{Model, Side, hull, realise};
use crate::array::Vector;
use crate::array::beamformer::{ErrorSet, ModuleError};
use crate::array::tolerance::Module;
use crate::interval::sector::{Choice, RoundedSector};
use crate::interval::support::{Span, Sum, Support};
use crate::interval::swept::Room;
use crate::interval::{Complex, Degrees, Interval, Radians};

/// A module's tilt, and its heading as in [`ModuleError`].
pub type Tilt = (Degrees, Degrees);

#[derive(Default)]
pub struct Scratch {
    own: Sum,
    support: Support,
    room: Room,
    total: Sum,
    fences: Fences,
    spins: Vec<Span>,
}

/// The phases that the module's errors give all its elements, in turns. A lone module's do not
/// change the magnitude, and leaving them out keeps the hull from spoiling the lower bound.
pub fn spin(model: &Model, module: &Module, direction: Vector) -> Interval {
    let turns = module.limits.phase_toward(direction, model.design.wavenumber()).map(Radians::turns);
    Interval::around(
        turns.mid(),
        if model.tolerances.modules.len() == 1 { 0.0 } else { turns.half_width().min(0.5) },
    )
}

/// Where the elements' sets come from.
pub trait Sets {
    fn add(&self, element: usize, sum: &mut Sum);
}

impl Sets for fast::Placed {
    #[inline(always)]
    fn add(&self, element: usize, sum: &mut Sum) {
        let first = self.each_break(
            element,
            #[inline(always)]
            |turns, change| sum.add_break(turns, change),
        );
        sum.add_first(first);
    }
}

impl<F: Fn(usize) -> RoundedSector> Sets for F {
    fn add(&self, element: usize, sum: &mut Sum) {
        sum.add_profile(&self(element).profile());
    }
}

impl Scratch {
    /// Works out each module's spin; neighbours mostly have the same.
    fn look(&mut self, model: &Model, direction: Vector) -> &mut Self {
        self.spins.clear();
        for alike in model.tolerances.modules.chunk_by(|a, b| a.limits == b.limits) {
            self.spins.extend(std::iter::repeat_n(Span::new(spin(model, &alike[0], direction)), alike.len()));
        }
        self
    }

    /// One module's support function over a window, with its shared gain and phase.
    #[inline(always)]
    pub fn module(&mut self, module: &Module, spin: Span, window: Span, sets: &impl Sets) -> &Support {
        self.own.restart(window.before(spin));
        for member in &module.members {
            sets.add(*member, &mut self.own);
        }
        self.own.finish(&mut self.support);
        self.support.swept(spin, module.limits.gain_factor(), window, &mut self.room);
        &self.room.result
    }

    #[inline(always)]
    fn array(&mut self, model: &Model, window_turns: Interval, sets: &impl Sets) -> &Support {
        let window = Span::new(window_turns);
        self.total.restart(window);
        for (index, module) in model.tolerances.modules.iter().enumerate() {
            self.module(module, self.spins[index], window, sets);
            self.total.add_support(&self.room.result);
        }
        self.total.finish(&mut self.support);
        &self.support
    }
}

/// The nominal level, and the least and greatest level before the rounding margin.
pub fn bounds(
    model: &Model,
    kernel: &Kernel,
    direction: Vector,
    fast: &mut fast::Scratch,
    scratch: &mut Scratch,
) -> (f64, Interval) {
    let nominal = kernel.place(model, direction, fast);
    let range = Arch::new().dispatch(Search { model, direction, fast, scratch });
    (nominal, Interval { lo: -range.lo, hi: range.hi })
}

/// Dispatched only so that its plain loops are compiled for the machine's instructions.
struct Search<'a> {
    model: &'a Model,
    direction: Vector,
    fast: &'a mut fast::Scratch,
    scratch: &'a mut Scratch,
}

impl WithSimd for Search<'_> {
    type Output = Interval;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Interval {
        let Self { model, direction, fast, scratch } = self;
        scratch.look(model, direction);
        let mut range = scratch.fences.survey(simd, model, &scratch.spins, fast);
        while let Some(window) = scratch.fences.next_window(range) {
            let (low, high) = scratch.array(model, window, &fast.placed).extremes();
            range = range.including(low.value).including(high.value);
        }
        range
    }
}

/// How a module with this tilt sees the source.
pub fn pose(model: &Model, module: &Module, direction: Vector, (tilt, heading): Tilt) -> Pose {
    let axis = model.design.geometry.broadside.tilt_axis(module.normal, heading);
    Pose { centre: module.centre, look: direction.turned(axis, -tilt.radians()) }
}

/// Errors at the bound for given tilts of the modules.
pub fn witness(model: &Model, direction: Vector, side: Side, tilts: &[Option<Tilt>]) -> ErrorSet {
    let modules = &model.tolerances.modules;
    let mut poses = vec![None; model.design.len()];
    for (module, tilt) in modules.iter().zip(tilts) {
        module
            .members
            .iter()
            .for_each(|member| poses[*member] = tilt.map(|tilt| pose(model, module, direction, tilt)));
    }
    let own: Vec<_> =
        poses.iter().enumerate().map(|(index, pose)| model.sector(index, direction, *pose)).collect();
    let profiles = |index: usize| modules[index].members.iter().map(|member| own[*member].profile());
    let (low, high) = Scratch::default()
        .look(model, direction)
        .array(model, hull::WHOLE_TURN, &|element: usize| own[element])
        .extremes();
    let along = if side == Side::Upper { high.along } else { low.along };

    // Each module's gain and phase, as the sector that its sum is multiplied by.
    let factors: Vec<RoundedSector> = modules
        .iter()
        .map(|module| {
            let spin = spin(model, module, direction).map(|turns| Degrees(360.0 * turns).radians());
            RoundedSector {
                amplitude: module.limits.gain_factor(),
                weight: 1.0,
                radius: 0.0,
                mid: spin.mid(),
                half: spin.half_width(),
            }
        })
        .collect();
    let farthest = |(index, factor): (usize, &RoundedSector)| {
        let ahead = Radians(along.arg()) - factor.mid;
        let best = Support::of(profiles(index), Interval::around(ahead, factor.half).map(Radians::turns))
            .extremes()
            .1;
        let phase =
            Interval::new(-factor.half, factor.half).clamp((ahead - Radians(best.along.arg())).wrapped());
        let amplitude = if best.value < 0.0 { factor.amplitude.lo } else { factor.amplitude.hi };
        Choice { amplitude, phase, push: Complex::ZERO }
    };
    let mut shared: Vec<Choice> = factors.iter().enumerate().map(farthest).collect();
    let (mut sectors, mut choices) = settle(modules, &own, &factors, &shared, side);
    if side == Side::Lower {
        // The hull's nearest point may mix the modules' states, so let them and the elements take turns.
        for _ in 0..12 {
            let sum = |module: &Module| {
                module.members.iter().map(|member| sectors[*member].point(choices[*member])).sum::<Complex>()
            };
            let level = |sums: Vec<Complex>| sums.iter().sum::<Complex>().norm();
            let sums: Vec<Complex> = modules.iter().map(sum).collect();
            let scaled = |((factor, choice), sum): ((&RoundedSector, &Choice), &Complex)| {
                let bare = sum / factor.point(*choice);
                RoundedSector { weight: bare.norm(), mid: factor.mid + Radians(bare.arg()), ..*factor }
            };
            let next =
                hull::extreme(&factors.iter().zip(&shared).zip(&sums).map(scaled).collect::<Vec<_>>(), side);
            let trial = settle(modules, &own, &factors, &next, side);
            if level(trial.0.iter().zip(&trial.1).map(|(sector, choice)| sector.point(*choice)).collect())
                >= level(sums) - 1e-15
            {
                break;
            }
            (shared, (sectors, choices)) = (next, trial);
        }
    }

    let element = |index: usize| realise::element(model, index, direction, poses[index], choices[index]);
    let elements = (0..own.len()).map(element).collect();
    let mut errors =
        ErrorSet { elements, modules: Vec::new(), leaks: realise::leaks(model, &sectors, &choices) };
    for (index, module) in modules.iter().enumerate() {
        let total = factors[index].mid + shared[index].phase;
        let (phase, shift) =
            realise::share_phase(&module.limits, direction, model.design.wavenumber(), total);
        let (tilt, heading) = tilts[index].unwrap_or_default();
        errors.add_module(
            module,
            ModuleError { gain: shared[index].amplitude, phase, shift, tilt, heading },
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
    shared: &[Choice],
    side: Side,
) -> (Vec<RoundedSector>, Vec<Choice>) {
    let mut sectors = own.to_vec();
    for ((module, factor), choice) in modules.iter().zip(factors).zip(shared) {
        for &member in &module.members {
            let RoundedSector { weight, radius, mid, .. } = own[member];
            let (gain, turn) = (choice.amplitude, factor.mid + choice.phase);
            sectors[member] = RoundedSector {
                weight: weight * gain,
                radius: radius * gain,
                mid: mid + turn,
                ..own[member]
            };
        }
    }
    let choices = hull::extreme(&sectors, side);
    (sectors, choices)
}
