//! Errors that a module's elements share: `B = Σ G_b S_b`, with `G_b` a sector.
//!
//! A module's support function is its best gain times a sliding maximum of its own sum's. A coarse
//! pass over bins fences that in from both sides; only the windows of ψ that could hold an extreme
//! are then worked out exactly.

use super::fast::{self, Bins, Kernel, apex};
use super::model::Pose;
use super::{Model, Side, hull, realise};
use crate::array::Vector;
use crate::array::beamformer::{ErrorSet, ModuleError};
use crate::array::tolerance::Module;
use crate::interval::sector::{Choice, RoundedSector};
use crate::interval::simd::phasor;
use crate::interval::support::{Profile, Room, Sum, Support};
use crate::interval::{Complex, Degrees, Interval, Radians};

const BINS: usize = 32;

/// A module's tilt, and its heading as in [`ModuleError`].
pub type Tilt = (Degrees, Degrees);

#[derive(Default)]
pub struct Scratch {
    own: Sum,
    support: Support,
    room: Room,
    total: Sum,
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

impl Scratch {
    /// One module's support function over a window, with its shared gain and phase.
    #[inline(always)]
    pub fn module(
        &mut self,
        profiles: impl Iterator<Item = Profile>,
        spin: Interval,
        gain: Interval,
        window: Interval,
    ) -> &Support {
        self.own.restart(window.plus(spin.scaled(-1.0)));
        profiles.for_each(|profile| self.own.add_profile(&profile));
        self.own.finish(&mut self.support);
        self.support.swept(spin, gain, window, &mut self.room);
        &self.room.result
    }

    /// The whole array's, given each module's profiles by its index.
    fn array<I: Iterator<Item = Profile>>(
        &mut self,
        model: &Model,
        direction: Vector,
        window: Interval,
        profiles: impl Fn(usize) -> I,
    ) -> &Support {
        self.total.restart(window);
        for (index, module) in model.tolerances.modules.iter().enumerate() {
            self.module(profiles(index), spin(model, module, direction), module.limits.gain_factor(), window);
            self.total.add_support(&self.room.result);
        }
        self.total.finish(&mut self.support);
        &self.support
    }
}

/// Values at each edge that the array's support function is at least, and at most.
fn fences(model: &Model, direction: Vector, placed: &mut fast::Scratch) -> [[f64; BINS]; 2] {
    let (edges, step) = (Bins::edges(BINS), 1.0 / BINS as f64);
    let bulge = 1.0 / phasor(0.5 * step).re;
    let mut bins = std::mem::take(&mut placed.bins);
    let [mut floor, mut ceiling] = [[0.0; BINS]; 2];
    for module in &model.tolerances.modules {
        let forms = bins.edge_forms(BINS, module.members.iter().map(|member| placed.profile(*member)));
        // Twice round, so that a shifted run of edges is one slice.
        let [mut values, mut slopes] = [[0.0; 2 * BINS + 1]; 2];
        for (edge, (form, along)) in forms.iter().zip(edges).enumerate() {
            (values[edge], slopes[edge]) = (form.at(*along), form.slope(*along));
        }
        for list in [&mut values, &mut slopes] {
            list.copy_within(..BINS, BINS);
            list[2 * BINS] = list[0];
        }
        let window = spin(model, module, direction).scaled(-(BINS as f64));
        let run = |offset: f64| (offset as i64).rem_euclid(BINS as i64) as usize;
        let [mut least, mut most] = [[f64::NEG_INFINITY; BINS]; 2];
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        for end in [window.lo, window.hi] {
            let (start, part) = (run(end.floor()), (end - end.floor()) * step);
            let (after, before) = (phasor(part), phasor(step - part));
            let (near, turn) = if part < 0.5 * step { (start, after) } else { (start + 1, before.conj()) };
            let (first, second) = (before.im / edges[1].im, after.im / edges[1].im);
            for edge in 0..BINS {
                least[edge] =
                    larger(least[edge], values[near + edge] * turn.re + slopes[near + edge] * turn.im);
                most[edge] =
                    larger(most[edge], values[start + edge] * first + values[start + edge + 1] * second);
            }
        }
        for inside in window.lo.ceil() as i64..=window.hi.floor() as i64 {
            let start = run(inside as f64);
            for edge in 0..BINS {
                least[edge] = larger(least[edge], values[start + edge]);
                most[edge] = larger(most[edge], values[start + edge]);
            }
        }
        let gain = module.limits.gain_factor();
        let bulge = if window.width() < 1.0 { 1.0 / phasor(0.5 * step * window.width()).re } else { bulge };
        for edge in 0..BINS {
            floor[edge] += larger(least[edge] * gain.lo, least[edge] * gain.hi);
            ceiling[edge] += larger(most[edge] * gain.lo, most[edge] * gain.hi * bulge);
        }
    }
    placed.bins = bins;
    [floor, ceiling]
}

/// The nominal level, and the least and greatest level before the rounding margin.
pub fn bounds(
    model: &Model,
    kernel: &Kernel,
    direction: Vector,
    placed: &mut fast::Scratch,
    scratch: &mut Scratch,
) -> (f64, Interval) {
    let nominal = kernel.place(model, direction, placed);
    let [floor, ceiling] = fences(model, direction, placed);
    let step = Bins::edges(BINS)[1];
    let mut range =
        Interval { lo: ceiling.into_iter().fold(0.0, f64::min), hi: floor.into_iter().fold(0.0, f64::max) };
    let dip = ceiling.into_iter().fold(0.0, f64::max) * step.im / (2.0 * step.re);
    let survives: [bool; BINS] = std::array::from_fn(|bin| {
        let next = (bin + 1) % BINS;
        apex(ceiling[bin], ceiling[next], step) > range.hi || floor[bin].min(floor[next]) - dip < range.lo
    });
    // Start just past a bin that is out, so that no run of survivors is cut in two.
    let first = survives.iter().position(|survives| !survives).unwrap_or(0);
    let mut bin = first;
    while bin < first + BINS {
        let run = (bin..first + BINS).take_while(|bin| survives[bin % BINS]).count();
        if run > 0 {
            let window = Interval::new(bin as f64, (bin + run) as f64).scaled(1.0 / BINS as f64);
            let profiles = |index: usize| {
                model.tolerances.modules[index].members.iter().map(|member| placed.profile(*member))
            };
            let (low, high) = scratch.array(model, direction, window, profiles).extremes();
            range = range.including(low.value).including(high.value);
        }
        bin += run + 1;
    }
    (nominal, Interval { lo: -range.lo, hi: range.hi })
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
    let (low, high) = Scratch::default().array(model, direction, hull::WHOLE_TURN, profiles).extremes();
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
