//! The five breakpoints of a sector of one sign, and which of them count.

pub const BREAKPOINTS: usize = 5;

/// Where a sector's farthest point changes its place, as ψ rises.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BreakpointKind {
    /// From the outer corner behind the mid phase onto the outer arc.
    OntoArc,
    /// From that arc to the outer corner ahead.
    OffArc,
    /// From there to the inner corner ahead, at the corner switch.
    ToInner,
    /// From the inner corner behind to the outer one, at the other corner switch.
    ToOuter,
    /// From one inner corner to the other, half a turn from the mid phase.
    AcrossGap,
}

use BreakpointKind::{AcrossGap, OffArc, OntoArc, ToInner, ToOuter};

/// What some element's errors can change. Without the phase, the arc and the non-convex gap have no length;
/// without the amplitude, inner and outer corners coincide. Those breakpoints then change nothing.
#[derive(Clone, Copy)]
pub struct Varies {
    pub phase: bool,
    pub amplitude: bool,
}

impl Varies {
    /// The kinds of breakpoint that count.
    #[inline(always)]
    pub const fn kinds(self) -> &'static [BreakpointKind] {
        match (self.phase, self.amplitude) {
            (true, true) => &[OntoArc, OffArc, ToInner, ToOuter, AcrossGap],
            (true, false) => &[OntoArc, OffArc, AcrossGap],
            (false, true) => &[ToInner, ToOuter],
            (false, false) => &[],
        }
    }

    /// The place in [`Self::kinds`] of a kind that counts.
    #[inline(always)]
    pub const fn slot(self, kind: BreakpointKind) -> usize {
        match kind {
            ToInner | ToOuter if !self.phase => kind as usize - ToInner as usize,
            AcrossGap if !self.amplitude => OffArc as usize + 1,
            _ => kind as usize,
        }
    }
}
