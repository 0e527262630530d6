//! The tuned exact kernel: eight elements at a time, and a sweep over bins in place of a sort.

mod bins;
mod directivity;
mod nominal;
mod shape;
mod sweep;
mod turned;

pub use bins::{Bins, Quad, apex};
pub use nominal::Nominal;
pub use shape::{Delays, Varies};
pub use turned::{Bulk, Table};

use pulp::{Simd, WithSimd};

use super::Model;
use crate::array::Vector;
use crate::interval::simd::{LANES, Lanes, Wide};
use crate::interval::support::Form;
use crate::interval::{Complex, Interval, length};

use shape::{Permitted, Shapes};

/// Lays a value for each element out in blocks of eight; the last block is padded with zeros.
pub fn gather(block: usize, count: usize, value: impl Fn(usize) -> f64) -> Lanes {
    Lanes(std::array::from_fn(
        |lane| if block * LANES + lane < count { value(block * LANES + lane) } else { 0.0 },
    ))
}

/// How many breaks a sector of one sign has: onto the outer arc and off it, to the inner corner
/// and back, and across the hollow.
pub const BREAKS: usize = 5;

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
    pub varies: Varies,
}

/// One thread's memory.
pub struct Scratch {
    pub placed: Placed,
    bins: Bins,
    sweep: sweep::Sweep,
}

impl Scratch {
    pub fn new(kernel: &Kernel) -> Self {
        let blocks = kernel.nominal.sites.len();
        let placed = Placed {
            shapes: Shapes::new(blocks),
            phases: vec![Phase::default(); blocks],
            varies: kernel.permitted.varies,
        };
        Self { placed, bins: Bins::default(), sweep: sweep::Sweep::new(blocks) }
    }
}

impl Placed {
    /// The breaks of a sector of one sign: their angles, from 0 to 2 turns, and their changes.
    #[inline(always)]
    fn breaks(&self, index: usize) -> ([f64; BREAKS], [Form; BREAKS]) {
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
        ([mid - half, mid + half, mid + handover, mid - handover, mid + 0.5], changes)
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

    pub fn arch(&self) -> pulp::Arch {
        self.nominal.arch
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
        let range = match (placed.varies.phase, placed.varies.amplitude) {
            (true, true) => sweep.run::<S, 0b11111>(simd, count, placed, bins),
            (true, false) => sweep.run::<S, 0b10011>(simd, count, placed, bins),
            (false, _) => sweep.run::<S, 0b01100>(simd, count, placed, bins),
        };
        (nominal, range)
    }
}
