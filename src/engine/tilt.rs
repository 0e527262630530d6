//! Modules that tilt as a whole, enclosed by subdividing each one's cone.
//!
//! A tilt is the same as a turn of the line of sight, so the bound on a pattern between two
//! directions also bounds a module's support between two tilts. For each ψ the modules are
//! independent, and a patch of a cone is split only while it matters at a ψ that could be extreme.

use std::collections::HashMap;

use super::fast::Bins;
use super::modules::{self, Tilt};
use super::smooth::{Smoothness, Step};
use super::{Model, Side, hull};
use crate::array::Vector;
use crate::interval::simd::phasor;
use crate::interval::support::Sum;
use crate::interval::{Degrees, Interval, Metres, Radians};

/// Sampling ψ this finely costs 0.0007 dB, and the subdivision stops within another 0.005 dB.
const ANGLES: usize = 256;
const SLACK: f64 = 5.7e-4;
/// A module stops splitting here; its bound then still encloses.
const MOST_SAMPLES: usize = 12_000;

pub struct Tilting {
    smoothness: Vec<Smoothness>,
}

#[derive(Clone, Copy)]
struct Patch {
    tilt: Interval<Degrees>,
    heading: Interval<Degrees>,
    corners: [usize; 4],
    /// How far the support can rise between the corners, along the tilt and along the heading.
    sags: [f64; 2],
    /// What it stays below in any case.
    ceiling: f64,
}

/// One module's subdivision.
struct Cone<'a> {
    model: &'a Model,
    index: usize,
    smoothness: &'a Smoothness,
    direction: Vector,
    samples: Vec<(Tilt, Vec<f64>)>,
    known: HashMap<[u64; 2], usize>,
    /// The best sample's support at each ψ.
    reached: Vec<f64>,
    /// The patches that may yet be split, and the bound at each ψ of those that will not.
    patches: Vec<Patch>,
    settled: Vec<f64>,
}

impl Cone<'_> {
    fn sample(&mut self, tilt: Degrees, heading: Degrees, scratch: &mut modules::Plain) -> usize {
        let heading = if tilt.0 == 0.0 || heading.0 == -180.0 { Degrees(180.0) } else { heading };
        *self.known.entry([tilt.0.to_bits(), heading.0.to_bits()]).or_insert_with(|| {
            let (model, direction) = (self.model, self.direction);
            let module = &model.tolerances.modules[self.index];
            let pose = modules::pose(model, module, direction, (tilt, heading));
            let sets = |member: usize| model.sector(member, direction, Some(pose));
            let (mut sum, mut values) = (Sum::of([], hull::WHOLE_TURN), Vec::with_capacity(ANGLES));
            scratch.add(&mut sum, model, module, direction, sets);
            let edges = Bins::edges(ANGLES);
            sum.walk(|form, _, to| {
                let passed = ((to.turns * ANGLES as f64).ceil() as usize).clamp(values.len(), ANGLES);
                values.extend(edges[values.len()..passed].iter().map(|along| form.at(*along)));
            });
            self.reached.iter_mut().zip(&values).for_each(|(best, value)| *best = best.max(*value));
            self.samples.push(((tilt, heading), values));
            self.samples.len() - 1
        })
    }

    fn add(&mut self, tilt: Interval<Degrees>, heading: Interval<Degrees>, scratch: &mut modules::Plain) {
        let corners =
            [(tilt.lo, heading.lo), (tilt.lo, heading.hi), (tilt.hi, heading.lo), (tilt.hi, heading.hi)]
                .map(|(tilt, heading)| self.sample(tilt, heading, scratch));
        let module = &self.model.tolerances.modules[self.index];
        let look = modules::pose(self.model, module, self.direction, (tilt.mid(), heading.mid())).look;
        // The line of sight moves at most as fast as the tilt grows. With the heading it moves at
        // most `tilt` as fast, and bends at most twice that.
        let (grow, swing, lean) =
            (tilt.width().radians().0, heading.width().radians().0, tilt.hi.radians().0);
        let radius = Radians(0.5 * (grow + swing * lean));
        let sags = [(grow, grow * grow), (lean * swing, 2.0 * lean * swing * swing)].map(|(length, bend)| {
            let step = Step { tangent: Vector::default(), drift: length, length, bend };
            module.limits.gain_factor().hi * self.smoothness.sag(step, look, radius)
        });
        let ceiling = module.limits.gain_factor().hi * self.smoothness.ceiling(look, radius);
        self.patches.push(Patch { tilt, heading, corners, sags, ceiling });
    }

    fn bound(&self, patch: &Patch, angle: usize) -> f64 {
        let highest =
            patch.corners.iter().map(|corner| self.samples[*corner].1[angle]).fold(f64::MIN, f64::max);
        patch.ceiling.min(highest + patch.sags[0] + patch.sags[1])
    }

    fn ceiling(&self, angle: usize) -> f64 {
        self.patches.iter().map(|patch| self.bound(patch, angle)).fold(self.settled[angle], f64::max)
    }

    /// Halves each patch that stands more than `allowed` above the best sample at one of the angles.
    fn split(&mut self, angles: &[usize], allowed: f64, scratch: &mut modules::Plain) -> bool {
        let loose = |patch: &Patch| {
            angles.iter().any(|angle| self.bound(patch, *angle) > self.reached[*angle] + allowed)
        };
        let (loose, kept): (Vec<Patch>, Vec<Patch>) = self.patches.iter().copied().partition(loose);
        if loose.is_empty() || self.samples.len() > MOST_SAMPLES {
            return false;
        }
        self.patches.clear();
        for angle in 0..ANGLES {
            self.settled[angle] =
                kept.iter().map(|patch| self.bound(patch, angle)).fold(self.settled[angle], f64::max);
        }
        let halves = |range: Interval<Degrees>| {
            [Interval::new(range.lo, range.mid()), Interval::new(range.mid(), range.hi)]
        };
        for Patch { tilt, heading, sags, .. } in loose {
            for half in 0..2 {
                match sags[0] > sags[1] {
                    true => self.add(halves(tilt)[half], heading, scratch),
                    false => self.add(tilt, halves(heading)[half], scratch),
                }
            }
        }
        true
    }
}

pub struct Found {
    /// The least and the greatest level before the rounding margin.
    pub range: Interval,
    lowest: Vec<Option<Tilt>>,
    highest: Vec<Option<Tilt>>,
}

impl Found {
    pub fn tilts(self, side: Side) -> Vec<Option<Tilt>> {
        if side == Side::Upper { self.highest } else { self.lowest }
    }
}

impl Tilting {
    pub fn new(model: &Model) -> Self {
        // A shift's phase follows the true direction, not the turned line of sight.
        let unshifted = |member: &usize| {
            (*member, crate::array::tolerance::Limits { shift: Default::default(), ..model.limits[*member] })
        };
        let smoothness = model.tolerances.modules.iter().map(|module| {
            Smoothness::new(model, module.members.iter().map(unshifted), module.centre, Metres(f64::INFINITY))
        });
        Self { smoothness: smoothness.collect() }
    }

    pub fn search(&self, model: &Model, direction: Vector) -> Found {
        let scratch = &mut modules::Plain::default();
        let mut cones = Vec::new();
        for (index, smoothness) in self.smoothness.iter().enumerate() {
            let (samples, known, patches) = Default::default();
            let mut cone = Cone {
                model,
                index,
                smoothness,
                direction,
                samples,
                known,
                reached: vec![f64::MIN; ANGLES],
                patches,
                settled: vec![f64::MIN; ANGLES],
            };
            let tilt = Interval::new(Degrees(0.0), model.tolerances.modules[index].limits.tilt);
            for quarter in [-180.0, -90.0, 0.0, 90.0] {
                cone.add(tilt, Interval::new(Degrees(quarter), Degrees(quarter + 90.0)), scratch);
            }
            cones.push(cone);
        }
        let mut ceiling = vec![0.0; ANGLES];
        let mut open: Vec<usize> = (0..ANGLES).collect();
        let (low, high) = loop {
            open.iter()
                .for_each(|angle| ceiling[*angle] = cones.iter().map(|cone| cone.ceiling(*angle)).sum());
            let reached: Vec<f64> =
                (0..ANGLES).map(|angle| cones.iter().map(|cone| cone.reached[angle]).sum()).collect();
            let order = |a: &usize, b: &usize| reached[*a].total_cmp(&reached[*b]);
            let (low, high) =
                ((0..ANGLES).min_by(order).unwrap_or(0), (0..ANGLES).max_by(order).unwrap_or(0));
            let allowed = (SLACK * reached[high]).max(1e-12);
            open.retain(|angle| ceiling[*angle] > reached[high] + allowed);
            if reached[low] < 0.0 && ceiling[low] > reached[low] + allowed && !open.contains(&low) {
                open.push(low);
            }
            let share = allowed / cones.len() as f64;
            if !cones.iter_mut().fold(false, |any, cone| cone.split(&open, share, scratch) | any) {
                // `low` may have just rejoined `open`, with a ceiling from an earlier round.
                open.iter()
                    .for_each(|angle| ceiling[*angle] = cones.iter().map(|cone| cone.ceiling(*angle)).sum());
                break (low, high);
            }
        };
        let best = |angle: usize| {
            let order = |a: &&(Tilt, Vec<f64>), b: &&(Tilt, Vec<f64>)| a.1[angle].total_cmp(&b.1[angle]);
            cones.iter().map(|cone| cone.samples.iter().max_by(order).map(|sample| sample.0)).collect()
        };
        let support = Interval::spanning(ceiling).unwrap_or_default();
        let range = Interval { lo: -support.lo, hi: support.hi / phasor(0.5 / ANGLES as f64).re };
        Found { range, lowest: best(low), highest: best(high) }
    }
}
