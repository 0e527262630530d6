//! One direction's sectors: each unturned one, with the nominal phase that turns it.

use super::breakpoints::{BREAKS, Varies};
use super::error_sectors::Unturned;
use crate::interval::support::{Form, Profile};
use crate::math::Complex;
use crate::math::simd::{LANES, Lanes};

/// Eight elements' nominal phasors, and their sectors' mid phases from 0.5 to 1.5 turns.
#[derive(Clone, Copy, Default)]
pub struct Phase {
    pub cos: Lanes,
    pub sin: Lanes,
    pub mid: Lanes,
}

pub struct Placed {
    pub(super) unturned: Unturned,
    pub(super) phases: Vec<Phase>,
    pub varies: Varies,
}

impl Placed {
    pub fn new(octets: usize, varies: Varies) -> Self {
        Self {
            unturned: Unturned::new(octets),
            phases: vec![Phase::default(); octets],
            varies,
        }
    }

    /// The elements whose amplitude changes sign, in order. In the lanes their sectors are empty.
    pub fn bow_ties(&self) -> &[(usize, Profile)] {
        &self.unturned.bow_ties
    }

    /// One element's breaks by their kind: the angles, from 0 to 2 turns, and the changes.
    #[inline(always)]
    pub(super) fn breaks(&self, index: usize) -> ([f64; BREAKS], [Form; BREAKS]) {
        let sectors = &self.unturned.octets[index / LANES];
        let phase = &self.phases[index / LANES];
        let own = |lanes: &Lanes| lanes.0[index % LANES];
        let nominal = Complex::new(own(&phase.cos), own(&phase.sin));
        let corner = |[re, im]: &[Lanes; 2]| nominal * Complex::new(own(re), own(im));
        let behind = corner(&sectors.corners[0]);
        let ahead = corner(&sectors.corners[1]);
        let big = own(&sectors.big);
        let small = own(&sectors.small);
        let arc = big * own(&sectors.less_weight);
        let depth = big - small;
        let radius = own(&sectors.radius);
        let changes = [
            Form {
                z: behind * -big,
                r: -arc,
            },
            Form {
                z: ahead * big,
                r: arc,
            },
            Form {
                z: ahead * -depth,
                r: -depth * radius,
            },
            Form {
                z: behind * depth,
                r: depth * radius,
            },
            Form {
                z: (behind - ahead) * small,
                r: 0.0,
            },
        ];
        let mid = own(&phase.mid);
        let half = own(&sectors.half);
        let handover = own(&sectors.handover);
        (
            [
                mid - half,
                mid + half,
                mid + handover,
                mid - handover,
                mid + 0.5,
            ],
            changes,
        )
    }
}
