//! The placed sectors as modules need them: each turned by an angle of its own, and with its breaks
//! listed from a given ψ on.

use std::f64::consts::TAU;

use pulp::Simd;

use super::{BREAKS, Phase, Placed};
use crate::interval::simd::{LANES, Lanes, Wide};
use crate::interval::support::{Mark, Profile};

/// How large the sectors are, as amplitudes.
#[derive(Clone, Copy)]
pub struct Bulk {
    /// The sum of how far each reaches, and the most that one does.
    pub reach: f64,
    pub longest: f64,
    /// The radius of a disc that their sum holds along every ψ, and the sum of their diameters without it.
    pub disc: f64,
    pub girth: f64,
}

/// The support functions of eight sectors of one sign over one turn. Forms are real part,
/// imaginary part and radius.
#[derive(Default)]
pub struct Table {
    pub first: [Lanes; 3],
    /// The radius of a disc that each holds along every ψ.
    pub disc: Lanes,
    /// For each kind of break: how many turns on it is, from 0 to 1 but for rounding, and its change.
    pub ahead: [Lanes; BREAKS],
    pub changes: [[Lanes; 3]; BREAKS],
}

impl Placed {
    /// Turns each element's sector by at most half a turn.
    #[inline(always)]
    pub fn turn<S: Simd>(&mut self, simd: S, turns: &[Lanes]) {
        for (phase, turns) in self.phases.iter_mut().zip(turns) {
            let (re, im) = turns.on(simd).cos_sin();
            let [cos, sin] = Wide::product([phase.cos.on(simd), phase.sin.on(simd)], [re, im]);
            let mid = phase.mid.on(simd) + turns.on(simd);
            *phase = Phase { cos: cos.lanes, sin: sin.lanes, mid: (mid - mid.round() + 1.0).lanes };
        }
        // Only directive elements make bow ties, and those are listed anew for each direction.
        for (index, profile) in &mut self.shapes.bow_ties {
            *profile = profile.turned(Mark::new(turns[*index / LANES].0[*index % LANES]));
        }
    }

    #[inline(always)]
    pub fn bulk<S: Simd>(&self, simd: S) -> Bulk {
        let zero = Wide::splat(simd, 0.0);
        let (mut reach, mut longest, mut girth) = (zero, zero, zero);
        for shape in &self.shapes.blocks {
            let (weight, radius, big) =
                (shape.less_weight.on(simd).abs(), shape.radius.on(simd), shape.big.on(simd));
            let own = big * (weight + radius);
            (reach, longest) = (reach + own, longest.max(own));
            let arc = big * weight * (shape.half.on(simd) * (2.0 * TAU));
            girth = girth + (big - shape.small.on(simd)).mul_add(weight + radius + radius, arc);
        }
        let ties = self.shapes.bow_ties.iter().map(|tie| tie.1.reach);
        let tied: f64 = ties.clone().sum();
        Bulk {
            reach: reach.sum() + tied,
            longest: ties.fold(longest.span().1, f64::max),
            disc: self.shapes.disc,
            girth: girth.sum() + 2.0 * tied,
        }
    }

    /// Whether only the mid phases differ from one direction to the next.
    pub fn keeps_its_shapes(&self) -> bool {
        self.shapes.is_current
    }

    /// The elements whose amplitude changes sign. In a [`Table`] they are empty.
    pub fn bow_ties(&self) -> &[(usize, Profile)] {
        &self.shapes.bow_ties
    }

    /// A block's mid phases, within half a turn of zero.
    #[inline(always)]
    pub fn mid_turns<S: Simd>(&self, simd: S, block: usize) -> Wide<S> {
        self.phases[block].mid.on(simd) - 1.0
    }

    /// A block's phase half-widths in turns; its weights and radii at the mean amplitude, times
    /// `scale`; and its amplitudes' half-widths over their means.
    #[inline(always)]
    pub fn outlines<S: Simd>(&self, simd: S, block: usize, scale: f64) -> [[f32; LANES]; 4] {
        let shape = &self.shapes.blocks[block];
        let (big, small) = (shape.big.on(simd), shape.small.on(simd));
        let mean = (big + small) * (0.5 * scale);
        [
            shape.half.on(simd).singles(),
            (shape.less_weight.on(simd).abs() * mean).singles(),
            (shape.radius.on(simd) * mean).singles(),
            ((big - small) / (big + small).max(big.all(f64::MIN_POSITIVE))).singles(),
        ]
    }

    /// Lists the breaks of [`Self::breaks`] for a block of elements, from an angle on.
    #[inline(always)]
    pub fn tabulate<S: Simd>(&self, simd: S, block: usize, start_turns: f64, into: &mut Table) {
        let (shape, phase) = (&self.shapes.blocks[block], &self.phases[block]);
        let (cos, sin, zero) = (phase.cos.on(simd), phase.sin.on(simd), Wide::splat(simd, 0.0));
        let mut corners = [[zero; 2]; 2];
        for (corner, [re, im]) in corners.iter_mut().zip(&shape.corners) {
            *corner = Wide::product([cos, sin], [re.on(simd), im.on(simd)]);
        }
        let ([behind, ahead], big, small) = (corners, shape.big.on(simd), shape.small.on(simd));
        let (less_weight, radius) = (shape.less_weight.on(simd), shape.radius.on(simd));
        let (mid, half, handover) =
            (phase.mid.on(simd) - start_turns, shape.half.on(simd), shape.handover.on(simd));
        into.disc = (radius * small).lanes;
        let mut first = [behind[0] * small, behind[1] * small, radius * small];
        if self.varies.phase {
            into.add(0, mid - half, zero - big, [behind[0], behind[1], less_weight], &mut first);
            into.add(1, mid + half, big, [ahead[0], ahead[1], less_weight], &mut first);
            into.add(4, mid + 0.5, small, [behind[0] - ahead[0], behind[1] - ahead[1], zero], &mut first);
        }
        if self.varies.amplitude {
            into.add(2, mid + handover, small - big, [ahead[0], ahead[1], radius], &mut first);
            into.add(3, mid - handover, big - small, [behind[0], behind[1], radius], &mut first);
        }
        into.first = [first[0].lanes, first[1].lanes, first[2].lanes];
    }
}

impl Table {
    /// A break that changes the form by `factor` times `form`, and adds to `first` as often as it has been passed.
    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        kind: usize,
        turns: Wide<S>,
        factor: Wide<S>,
        form: [Wide<S>; 3],
        first: &mut [Wide<S>; 3],
    ) {
        let passed = (turns.all(0.5) - turns).round();
        self.ahead[kind] = (turns + passed).lanes;
        for part in 0..3 {
            let change = form[part] * factor;
            (self.changes[kind][part], first[part]) = (change.lanes, change.mul_add(passed, first[part]));
        }
    }
}
