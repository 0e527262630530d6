//! The tolerances in lanes, eight elements to a block.

use super::breakpoints::Varies;
use crate::array::Vector;
use crate::array::errors::tolerance::Limits;
use crate::engine::Model;
use crate::interval::Interval;
use crate::interval::sector::RoundedSector;
use crate::math::Metres;
use crate::math::simd::{LANES, Lanes, Wide};
use crate::pattern::simd_responses::{Responses, TiltBlock};
use pulp::Simd;

/// The phase and position errors of eight elements or modules.
#[derive(Clone)]
pub struct Delays {
    /// Middle and half-width, in turns; of the shifts, in wavelengths.
    phase: [Lanes; 2],
    shift: [[Lanes; 2]; 3],
}

impl Delays {
    /// Of up to eight; padding repeats the last.
    #[inline(always)]
    pub fn new(limits: &[Limits], wavelength: Metres) -> Self {
        let mut delays = Self {
            phase: Default::default(),
            shift: Default::default(),
        };
        for lane in 0..LANES {
            let own = &limits[lane.min(limits.len() - 1)];
            let set = |[mid, half]: &mut [Lanes; 2], range: Interval| {
                (mid.0[lane], half.0[lane]) = (range.mid(), range.half_width())
            };
            set(&mut delays.phase, own.phases().map(|angle| angle.turns()));
            for (lanes, range) in delays
                .shift
                .iter_mut()
                .zip(own.shift)
                .filter(|(_, range)| *range != Interval::default())
            {
                set(lanes, range.map(|end| end.0 / wavelength.0));
            }
        }
        delays
    }

    /// The middle and the half-width of the phases that they give a plane wave, in turns.
    #[inline(always)]
    pub fn toward<S: Simd>(&self, simd: S, direction: Vector) -> (Wide<S>, Wide<S>) {
        let mut mid = self.phase[0].on(simd);
        let mut half = self.phase[1].on(simd);
        for (shift, part) in self.shift.iter().zip(direction.0) {
            mid = shift[0].on(simd).mul_add(mid.all(part), mid);
            half = shift[1].on(simd).mul_add(mid.all(part.abs()), half);
        }
        (mid, half)
    }
}

/// Eight elements' tolerances.
#[derive(Clone)]
pub struct BlockLimits {
    pub gain: [Lanes; 2],
    pub delays: Delays,
    pub cone: TiltBlock,
}

/// Eight elements' coupling discs.
pub struct BlockCoupling {
    pub radius: Lanes,
    pub corner_switch_turns: Lanes,
}

pub struct Permitted {
    /// One stands for all, if all elements have the same tolerances.
    pub blocks: Vec<BlockLimits>,
    pub coupling: Vec<BlockCoupling>,
    pub shifts: bool,
    pub same_tilt: bool,
    pub tilts: bool,
    /// The nominal phases are not those of a plane wave, but come with the sectors.
    pub is_plain: bool,
    /// Whether the phase and position errors are the same for all elements.
    pub same_phase: bool,
    /// The limits may be others at the next call.
    pub can_change: bool,
    pub varies: Varies,
}

impl Permitted {
    pub fn new(model: &Model, responses: &Responses) -> Self {
        let design = &model.design;
        let count = model.design.len();
        let corner_switch = |index: usize| {
            RoundedSector::corner_switch(design.weights[index].abs(), model.radii[index]).turns()
        };
        let block = |block: usize| {
            // Padding repeats the last element, and weighs nothing.
            let of = |part: &dyn Fn(&Limits) -> f64| {
                Lanes::gather(block, usize::MAX, |index| {
                    part(&model.limits[index.min(count - 1)])
                })
            };
            BlockLimits {
                gain: [
                    of(&|own| own.gain_factor().lo()),
                    of(&|own| own.gain_factor().hi()),
                ],
                delays: Delays::new(&model.limits[block * LANES..], design.wavelength),
                cone: TiltBlock {
                    turns: of(&|own| own.tilt.turns()),
                    cos: of(&|own| own.tilt.phasor().re),
                    sin: of(&|own| own.tilt.phasor().im),
                },
            }
        };
        let coupling = |block: usize| BlockCoupling {
            radius: Lanes::gather(block, count, |index| model.radii[index]),
            corner_switch_turns: Lanes::gather(block, count, corner_switch),
        };
        let any = |test: fn(&Limits) -> bool| model.limits.iter().any(test);
        let first = model.limits[0];
        let shifts = any(|own| own.largest_shift().0 > 0.0);
        let same_tilt = model.limits.iter().all(|own| own.tilt == first.tilt);
        let tilts_turn = !design.pattern.is_real() && any(|own| own.tilt.0 > 0.0);
        let blocks = count.div_ceil(LANES);
        let are_alike = model.limits.iter().all(|own| *own == first);
        Self {
            blocks: (0..if are_alike { 1 } else { blocks }).map(block).collect(),
            coupling: (0..blocks).map(coupling).collect(),
            shifts,
            can_change: false,
            tilts: any(|own| own.tilt.0 > 0.0),
            same_tilt,
            is_plain: responses.needs_plain_model || (tilts_turn && !same_tilt),
            same_phase: model
                .limits
                .iter()
                .all(|own| (own.phases(), own.shift) == (first.phases(), first.shift)),
            varies: Varies {
                phase: shifts || tilts_turn || any(|own| own.phases().width().0 > 0.0),
                amplitude: any(|own| own.gain.width() > 0.0 || own.tilt.0 > 0.0)
                    || design.pattern.has_corners()
                    || (shifts && design.range.is_some()),
            },
        }
    }

    /// As [`super::Kernel::reread_limits`].
    pub fn reread(&mut self, model: &Model) {
        (self.same_phase, self.can_change) = (false, true);
        self.blocks
            .resize(self.coupling.len(), self.blocks[0].clone());
        for (block, limits) in self.blocks.iter_mut().zip(model.limits.chunks(LANES)) {
            block.delays = Delays::new(limits, model.design.wavelength);
            for (lane, own) in limits.iter().enumerate() {
                [block.gain[0].0[lane], block.gain[1].0[lane]] = own.gain_factor().ends();
            }
        }
    }
}
