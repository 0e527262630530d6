//! Equal bins of ψ. Each breakpoint adds its change to one, unsorted, and a running sum then gives the
//! support function exactly at every edge.
//!
//! The bins span two turns, so that no sector's breakpoints wrap. They sum to nothing, and so the sinusoid
//! at ψ is the running sum up to ψ plus the one up to a turn later.

use std::sync::LazyLock;

use crate::interval::support::Sinusoid;
use crate::math::simd::{ROUNDER, phasor};
use crate::math::{Complex, length};

const MOST: usize = 2048;

/// The unit vectors at the edges, for each power of two of bins.
static EDGES: LazyLock<Vec<Vec<Complex>>> = LazyLock::new(|| {
    let edges = |count: usize| {
        (0..=count)
            .map(|edge| phasor(edge as f64 / count as f64))
            .collect()
    };
    (0..=MOST.ilog2()).map(|power| edges(1 << power)).collect()
});

/// A good number of bins. The rounder the sum is about the origin, that is the smaller its `offset`
/// in units of its size, the more bins survive, and the finer they should be.
/// The factors are from benchmarks; any count gives the same bounds.
pub fn count(elements: usize, offset: f64) -> usize {
    let offset = if offset > 1e-4 { offset.min(1.0) } else { 1e-4 };
    (((6.0 * elements as f64 + 600.0) / offset.sqrt()).sqrt() as usize)
        .next_power_of_two()
        .clamp(16, MOST)
}

/// The most that a support function can reach between two edges a `step` (a phasor) apart: where
/// their support lines meet, if that is between them. The step is at most a quarter turn.
#[inline(always)]
pub fn apex(first: f64, second: f64, step: Complex) -> f64 {
    let rise = second - first * step.re;
    if rise > 0.0 && first > second * step.re {
        length(Complex::new(first, rise / step.im))
    } else {
        first.max(second)
    }
}

/// A sinusoid padded to a vector register.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct Quad(pub [f64; 4]);

impl Quad {
    #[inline(always)]
    pub fn of(sinusoid: Sinusoid) -> Self {
        Self([sinusoid.z.re, sinusoid.z.im, sinusoid.r, 0.0])
    }

    #[inline(always)]
    pub fn sinusoid(self) -> Sinusoid {
        Sinusoid {
            z: Complex::new(self.0[0], self.0[1]),
            r: self.0[2],
        }
    }

    /// This plus `factor` times the other.
    #[inline(always)]
    pub fn plus(self, factor: f64, other: Self) -> Self {
        let [a, b, c, d] = self.0;
        let [w, x, y, z] = other.0;
        Self([
            a + factor * w,
            b + factor * x,
            c + factor * y,
            d + factor * z,
        ])
    }
}

pub struct Bins {
    /// Of a fixed size, so that a masked index needs no check. All zero between sweeps.
    changes: Box<[Quad; 2 * MOST]>,
    /// At each edge, less the offset that [`Self::accumulate`] returns.
    pub sinusoids: Vec<Quad>,
}

impl Default for Bins {
    fn default() -> Self {
        Self {
            changes: Box::new([Quad::default(); 2 * MOST]),
            sinusoids: Vec::new(),
        }
    }
}

/// The bin of a breakpoint from 0 to 2 turns. One on an edge may go to either side.
#[inline(always)]
pub fn bin_of(turns: f64, count: usize) -> usize {
    let rounded = (turns * count as f64 - 0.5 + ROUNDER).to_bits() as i32;
    rounded.clamp(0, 2 * count as i32 - 1) as usize
}

impl Bins {
    /// The `count + 1` unit vectors at the edges of a power of two of bins.
    pub fn edges(count: usize) -> &'static [Complex] {
        debug_assert!(count.is_power_of_two());
        &EDGES[count.ilog2() as usize]
    }

    #[inline(always)]
    pub fn add(&mut self, bin: usize, factor: f64, change: Quad) {
        let slot = &mut self.changes[bin % (2 * MOST)];
        *slot = slot.plus(factor, change);
    }

    #[inline(always)]
    pub fn add_sinusoid(&mut self, bin: usize, factor: f64, change: Sinusoid) {
        self.add(bin, factor, Quad::of(change));
    }

    #[inline(always)]
    pub fn add_breakpoint(&mut self, count: usize, turns: f64, change: Sinusoid) {
        self.add_sinusoid(bin_of(turns, count), 1.0, change);
    }

    /// Empties the bins into `sinusoids`. With the returned offset added, and the sum of the sectors'
    /// first sinusoids, each is the sinusoid at its edge.
    #[inline(always)]
    pub fn accumulate(&mut self, count: usize) -> Sinusoid {
        self.sinusoids
            .resize(self.sinusoids.len().max(count), Quad::default());
        let (early, late) = self.changes[..2 * count].split_at_mut(count);
        let mut first_turn = Quad::default();
        let mut second_turn = Quad::default();
        for ((early, late), sinusoid) in early.iter_mut().zip(late).zip(&mut self.sinusoids) {
            *sinusoid = first_turn.plus(1.0, second_turn);
            first_turn = first_turn.plus(1.0, std::mem::take(early));
            second_turn = second_turn.plus(1.0, std::mem::take(late));
        }
        first_turn.sinusoid()
    }
}
