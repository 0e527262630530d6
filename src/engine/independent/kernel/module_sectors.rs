//! The oriented sectors as modules need them: each turned by an angle of its own, and with its breakpoints
//! listed from a given ψ on.

use std::f64::consts::TAU;

use pulp::Simd;

use super::breakpoints::BREAKPOINTS;
use super::breakpoints::BreakpointKind::{self, AcrossGap, OffArc, OntoArc, ToInner, ToOuter};
use super::oriented_sectors::{OrientedSectors, Phase};
use crate::interval::support::Psi;
use crate::math::simd::{LANES, Lanes, Wide};

/// How large the sectors are, as amplitudes.
#[derive(Clone, Copy)]
pub struct SectorSizes {
    /// The sum of how far each reaches.
    pub largest_term: f64,
    /// The radius of a disc that their sum holds along every ψ.
    pub disc: f64,
    /// A bound on the sum of their diameters without that disc.
    pub diameters: f64,
}

/// The support functions of eight sectors of one sign over one turn.
///
/// Between two breakpoints a support function is the sinusoid `a cos ψ + b sin ψ + r`, which is kept as `[a, b, r]`.
/// On a corner of the sector, `a + jb` is that corner and `r` the radius of the coupling disc. On the outer arc only
/// `r` is left.
#[derive(Clone, Default)]
pub struct BreakpointTable {
    /// The sinusoid at the start.
    pub first: [Lanes; 3],
    /// The radius of a disc that each holds along every ψ.
    pub disc: Lanes,
    /// For each kind of breakpoint, its angle past the start in turns. That is from 0 to 1, up to rounding.
    pub offset_turns: [Lanes; BREAKPOINTS],
    /// What each breakpoint adds to the sinusoid.
    pub changes: [[Lanes; 3]; BREAKPOINTS],
}

impl OrientedSectors {
    /// Turns each element's sector by at most half a turn.
    #[inline(always)]
    pub fn turn<S: Simd>(&mut self, simd: S, turns: &[Lanes]) {
        for (phase, turns) in self.phases.iter_mut().zip(turns) {
            let (re, im) = turns.on(simd).cos_sin();
            let [cos, sin] = Wide::product([phase.cos.on(simd), phase.sin.on(simd)], [re, im]);
            let mid = phase.mid.on(simd) + turns.on(simd);
            *phase = Phase {
                cos: cos.lanes,
                sin: sin.lanes,
                mid: (mid - mid.round() + 1.0).lanes,
            };
        }
        // Only directive elements make sign-changing sectors, and those are listed anew for each direction.
        for (index, piecewise_support) in &mut self.error_sectors.sign_changing {
            *piecewise_support =
                piecewise_support.turned(Psi::new(turns[*index / LANES].0[*index % LANES]));
        }
    }

    #[inline(always)]
    pub fn sizes<S: Simd>(&self, simd: S) -> SectorSizes {
        let zero = Wide::splat(simd, 0.0);
        let mut largest_term = zero;
        let mut diameters = zero;
        for sectors in &self.error_sectors.blocks {
            let weight = sectors.negated_weight.on(simd).abs();
            let radius = sectors.radius.on(simd);
            let outer = sectors.outer.on(simd);
            largest_term = largest_term + outer * (weight + radius);
            let arc = outer * weight * (sectors.half.on(simd) * (2.0 * TAU));
            diameters =
                diameters + (outer - sectors.inner.on(simd)).mul_add(weight + radius + radius, arc);
        }
        let sign_changing_reach: f64 = self
            .sign_changing()
            .iter()
            .map(|changing| changing.1.largest_term)
            .sum();
        SectorSizes {
            largest_term: largest_term.sum() + sign_changing_reach,
            disc: self.error_sectors.disc,
            diameters: diameters.sum() + 2.0 * sign_changing_reach,
        }
    }

    /// Lists the breakpoints of [`Self::breakpoints`] for a SIMD block of elements, from an angle on.
    #[inline(always)]
    pub fn tabulate<S: Simd>(
        &self,
        simd: S,
        block: usize,
        start_turns: f64,
        into: &mut BreakpointTable,
    ) {
        // Turn the unit corners, at the trailing and the leading end of the arc, by the nominal phase.
        let sectors = &self.error_sectors.blocks[block];
        let phase = &self.phases[block];
        let cos = phase.cos.on(simd);
        let sin = phase.sin.on(simd);
        let zero = Wide::splat(simd, 0.0);
        let mut corners = [[zero; 2]; 2];
        for (corner, [re, im]) in corners.iter_mut().zip(&sectors.corners) {
            *corner = Wide::product([cos, sin], [re.on(simd), im.on(simd)]);
        }
        let [trailing, leading] = corners;
        let outer = sectors.outer.on(simd);
        let inner = sectors.inner.on(simd);
        let negated_weight = sectors.negated_weight.on(simd);
        let radius = sectors.radius.on(simd);
        let mid = phase.mid.on(simd) - start_turns;
        let half = sectors.half.on(simd);
        let corner_switch = sectors.corner_switch.on(simd);
        into.disc = (radius * inner).lanes;

        // Half a turn before the middle of the arc, the inner trailing corner reaches farthest.
        let mut first = [trailing[0] * inner, trailing[1] * inner, radius * inner];

        // As ψ rises, the farthest point moves onto the outer arc and off it. Opposite the arc it jumps between corners.
        if self.varies.phase {
            into.add(
                OntoArc,
                mid - half,
                zero - outer,
                [trailing[0], trailing[1], negated_weight],
                &mut first,
            );
            into.add(
                OffArc,
                mid + half,
                outer,
                [leading[0], leading[1], negated_weight],
                &mut first,
            );
            into.add(
                AcrossGap,
                mid + 0.5,
                inner,
                [trailing[0] - leading[0], trailing[1] - leading[1], zero],
                &mut first,
            );
        }

        // About a quarter turn from each end of the arc, the inner corner takes over from the outer one.
        if self.varies.amplitude {
            into.add(
                ToInner,
                mid + corner_switch,
                inner - outer,
                [leading[0], leading[1], radius],
                &mut first,
            );
            into.add(
                ToOuter,
                mid - corner_switch,
                outer - inner,
                [trailing[0], trailing[1], radius],
                &mut first,
            );
        }
        into.first = [first[0].lanes, first[1].lanes, first[2].lanes];
    }
}

impl BreakpointTable {
    /// A breakpoint that changes the sinusoid by `factor` times `sinusoid`, and adds to `first` as often as it
    /// has been passed.
    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        kind: BreakpointKind,
        turns: Wide<S>,
        factor: Wide<S>,
        sinusoid: [Wide<S>; 3],
        first: &mut [Wide<S>; 3],
    ) {
        let kind = kind as usize;
        let passed = (turns.all(0.5) - turns).round();
        self.offset_turns[kind] = (turns + passed).lanes;
        for part in 0..3 {
            let change = sinusoid[part] * factor;
            (self.changes[kind][part], first[part]) =
                (change.lanes, change.mul_add(passed, first[part]));
        }
    }
}
