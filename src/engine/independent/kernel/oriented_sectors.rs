//! One direction's sectors: each unrotated one, with the nominal phase that turns it.

use super::breakpoints::{BREAKPOINTS, Varies};
use super::error_sectors::ErrorSectors;
use crate::interval::support::{PiecewiseSupport, Sinusoid};
use crate::math::Complex;
use crate::math::simd::{LANES, Lanes};

/// Eight elements' nominal phasors, and their sectors' mid phases from 0.5 to 1.5 turns.
#[derive(Clone, Copy, Default)]
pub struct Phase {
    pub cos: Lanes,
    pub sin: Lanes,
    pub mid: Lanes,
}

pub struct OrientedSectors {
    pub(super) error_sectors: ErrorSectors,
    pub(super) phases: Vec<Phase>,
    pub varies: Varies,
}

impl OrientedSectors {
    pub fn new(blocks: usize, varies: Varies) -> Self {
        Self {
            error_sectors: ErrorSectors::new(blocks),
            phases: vec![Phase::default(); blocks],
            varies,
        }
    }

    /// The elements whose amplitude changes sign, in order. In the lanes their sectors are empty.
    pub fn sign_changing(&self) -> &[(usize, PiecewiseSupport)] {
        &self.error_sectors.sign_changing
    }

    /// One element's breakpoints by their kind: the angles, from 0 to 2 turns, and the changes.
    #[inline(always)]
    pub(super) fn breakpoints(
        &self,
        index: usize,
    ) -> ([f64; BREAKPOINTS], [Sinusoid; BREAKPOINTS]) {
        let sectors = &self.error_sectors.blocks[index / LANES];
        let phase = &self.phases[index / LANES];
        let own = |lanes: &Lanes| lanes.0[index % LANES];
        let nominal = Complex::new(own(&phase.cos), own(&phase.sin));
        let corner = |[re, im]: &[Lanes; 2]| nominal * Complex::new(own(re), own(im));
        let behind = corner(&sectors.corners[0]);
        let ahead = corner(&sectors.corners[1]);
        let outer = own(&sectors.outer);
        let inner = own(&sectors.inner);
        let arc = outer * own(&sectors.negated_weight);
        let depth = outer - inner;
        let radius = own(&sectors.radius);
        let changes = [
            Sinusoid {
                z: behind * -outer,
                r: -arc,
            },
            Sinusoid {
                z: ahead * outer,
                r: arc,
            },
            Sinusoid {
                z: ahead * -depth,
                r: -depth * radius,
            },
            Sinusoid {
                z: behind * depth,
                r: depth * radius,
            },
            Sinusoid {
                z: (behind - ahead) * inner,
                r: 0.0,
            },
        ];
        let mid = own(&phase.mid);
        let half = own(&sectors.half);
        let corner_switch = own(&sectors.corner_switch);
        (
            [
                mid - half,
                mid + half,
                mid + corner_switch,
                mid - corner_switch,
                mid + 0.5,
            ],
            changes,
        )
    }
}
