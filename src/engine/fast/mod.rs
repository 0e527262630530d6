//! The tuned exact kernel: eight elements at a time, and a sweep over bins in place of a sort.

mod bins;
mod directivity;
mod nominal;
mod shape;
mod sweep;

pub use bins::{Bins, apex};
pub use nominal::Nominal;

use pulp::{Simd, WithSimd};

use super::Model;
use crate::array::Vector;
use crate::interval::simd::{LANES, Lanes, Wide};
use crate::interval::support::Form;
use crate::interval::{Complex, Interval, length};
use shape::{Permitted, Shapes};

/// Lays a value for each element out in blocks of eight; the last block is padded with zeros.
fn gather(block: usize, count: usize, value: impl Fn(usize) -> f64) -> Lanes {
    Lanes(std::array::from_fn(
        |lane| if block * LANES + lane < count { value(block * LANES + lane) } else { 0.0 },
    ))
}

/// How many breaks a sector of one sign has: onto the outer arc and off it, to the inner corner
/// and back, and across the hollow.
const BREAKS: usize = 5;

/// Eight elements' nominal phasors, and their sectors' mid phases from 0.5 to 1.5 turns.
#[derive(Clone, Copy, Default)]
struct Phase {
    cos: Lanes,
    sin: Lanes,
    mid: Lanes,
}

pub struct Kernel {
    nominal: Nominal,
    permitted: Permitted,
}

/// The sectors of one direction.
pub struct Placed {
    shapes: Shapes,
    phases: Vec<Phase>,
}

/// One thread's memory.
pub struct Scratch {
    pub placed: Placed,
    pub bins: Bins,
    sweep: sweep::Sweep,
}

impl Scratch {
    pub fn new(kernel: &Kernel) -> Self {
        let blocks = kernel.nominal.sites.len();
        let placed = Placed { shapes: Shapes::new(blocks), phases: vec![Phase::default(); blocks] };
        Self { placed, bins: Bins::default(), sweep: sweep::Sweep::new(blocks) }
    }
}

/// Eight sectors of one sign in single precision, with their angles as cosine and sine.
#[derive(Clone, Copy)]
pub struct Polar {
    pub mid: [[f32; LANES]; 2],
    pub half: [[f32; LANES]; 2],
    pub weight: [f32; LANES],
    pub radius: [f32; LANES],
    pub big: [f32; LANES],
    pub small: [f32; LANES],
}

impl Placed {
    pub fn has_bow_ties(&self) -> bool {
        !self.shapes.bow_ties.is_empty()
    }

    /// Lists the sectors, and returns the sum of the farthest that each reaches.
    #[inline(always)]
    pub fn polar<S: Simd>(&self, simd: S, into: &mut Vec<Polar>) -> f64 {
        into.clear();
        let mut reach = Wide::splat(simd, 0.0);
        for (shape, phase) in self.shapes.blocks.iter().zip(&self.phases) {
            let (mid, half) = (phase.mid.on(simd).cos_sin(), shape.half.on(simd).cos_sin());
            let (weight, radius, big) =
                (shape.less_weight.on(simd).abs(), shape.radius.on(simd), shape.big.on(simd));
            reach = big.mul_add(weight + radius, reach);
            into.push(Polar {
                mid: [mid.0.singles(), mid.1.singles()],
                half: [half.0.singles(), half.1.singles()],
                weight: weight.singles(),
                radius: radius.singles(),
                big: big.singles(),
                small: shape.small.on(simd).singles(),
            });
        }
        reach.sum() + self.shapes.bow_ties.iter().map(|tie| tie.1.reach).sum::<f64>()
    }

    /// The form before the first break of a sector of one sign, and its breaks' angles and changes.
    #[inline(always)]
    fn breaks(&self, index: usize) -> (Form, [f64; BREAKS], [Form; BREAKS]) {
        let (shape, phase, lane) =
            (&self.shapes.blocks[index / LANES], &self.phases[index / LANES], index % LANES);
        let nominal = Complex::new(phase.cos.0[lane], phase.sin.0[lane]);
        let corner = |side: usize| {
            nominal * Complex::new(shape.corners[side][0].0[lane], shape.corners[side][1].0[lane])
        };
        let (behind, ahead, big, small) = (corner(0), corner(1), shape.big.0[lane], shape.small.0[lane]);
        let (arc, gap, radius) = (big * shape.less_weight.0[lane], big - small, shape.radius.0[lane]);
        let (mid, half, handover) = (phase.mid.0[lane], shape.half.0[lane], shape.handover.0[lane]);
        let changes = [
            Form { z: behind * -big, r: -arc },
            Form { z: ahead * big, r: arc },
            Form { z: ahead * -gap, r: -gap * radius },
            Form { z: behind * gap, r: gap * radius },
            Form { z: (behind - ahead) * small, r: 0.0 },
        ];
        (
            Form { z: behind * small, r: small * radius },
            [mid - half, mid + half, mid + handover, mid - handover, mid + 0.5],
            changes,
        )
    }

    /// Hands each of an element's breaks to `visit`, from 0 to 2 turns, and returns the form before them.
    #[inline(always)]
    pub fn each_break(&self, index: usize, mut visit: impl FnMut(f64, Form)) -> Form {
        let ties = &self.shapes.bow_ties;
        if let Ok(found) = ties.binary_search_by_key(&index, |tie| tie.0) {
            let profile = &ties[found].1;
            profile.breaks().iter().for_each(|step| visit(step.turns + 1.0, step.change));
            return profile.first;
        }
        let (first, turns, changes) = self.breaks(index);
        // Spelt out, so that the changes stay in registers.
        visit(turns[0], changes[0]);
        visit(turns[1], changes[1]);
        visit(turns[2], changes[2]);
        visit(turns[3], changes[3]);
        visit(turns[4], changes[4]);
        first
    }
}

impl Kernel {
    pub fn new(model: &Model) -> Self {
        Self { nominal: Nominal::new(&model.design), permitted: Permitted::new(model) }
    }

    pub fn nominal(&self) -> &Nominal {
        &self.nominal
    }

    /// The nominal level, and the least and greatest level before the rounding margin.
    pub fn bounds(&self, model: &Model, direction: Vector, scratch: &mut Scratch) -> (f64, Interval) {
        self.nominal.arch.dispatch(Work { kernel: self, model, direction, scratch, sweep: true })
    }

    /// Leaves the direction's sectors in `scratch`, and returns the nominal level.
    pub fn place(&self, model: &Model, direction: Vector, scratch: &mut Scratch) -> f64 {
        self.nominal.arch.dispatch(Work { kernel: self, model, direction, scratch, sweep: false }).0
    }

    #[cfg(test)]
    pub fn on(mut self, arch: pulp::Arch) -> Self {
        self.nominal.arch = arch;
        self
    }
}

struct Work<'a> {
    kernel: &'a Kernel,
    model: &'a Model,
    direction: Vector,
    scratch: &'a mut Scratch,
    sweep: bool,
}

impl WithSimd for Work<'_> {
    type Output = (f64, Interval);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { kernel, model, direction, scratch: Scratch { placed, bins, sweep }, .. } = self;
        placed.shapes.update(simd, kernel, model, direction);
        let (mut re, mut im, is_near) =
            (Wide::splat(simd, 0.0), Wide::splat(simd, 0.0), model.design.range.is_some());
        for ((phase, shape), site) in
            placed.phases.iter_mut().zip(&placed.shapes.blocks).zip(&kernel.nominal.sites)
        {
            let turns = if is_near { shape.near_turns.on(simd) } else { site.turns(simd, direction) };
            let ((cos, sin), mid) = (turns.cos_sin(), turns - turns.round() + shape.mid.on(simd));
            (re, im) = (cos.mul_add(shape.nominal.on(simd), re), sin.mul_add(shape.nominal.on(simd), im));
            *phase = Phase { cos: cos.lanes, sin: sin.lanes, mid: (mid - mid.round() + 1.0).lanes };
        }
        let nominal = length(Complex::new(re.sum(), im.sum()));
        if !self.sweep {
            return (nominal, Interval::default());
        }
        let count = bins::count(model.design.len(), nominal / placed.shapes.size);
        // Breaks that are known to cancel, or to change nothing, are left out.
        let range = match (kernel.permitted.phases_vary, kernel.permitted.amplitudes_vary) {
            (true, true) => sweep.run::<S, 0b11111>(simd, count, placed, bins),
            (true, false) => sweep.run::<S, 0b10011>(simd, count, placed, bins),
            (false, _) => sweep.run::<S, 0b01100>(simd, count, placed, bins),
        };
        (nominal, range)
    }
}
