//! The array's support function over one range of ψ, exactly.
//!
//! A module's elements share one gain and one phase error. The phase turns the module's own sum, so the module's support at ψ
//! is the maximum of that sum's support over a window that slides with ψ.
//!
//! Most modules only rise or only fall there, and keep their sign. Such a module has one end of its
//! phases and one of its gains all along, so its elements' breakpoints join the total unsorted.
//!
//! 1. `list` the elements' breakpoints in the range, and as far past it as any module slides.
//! 2. `gather` them by module, with each module's sinusoids at both ends.
//! 3. `settle` the modules that are monotone and of one sign there.
//! 4. Add their breakpoints as they are, and the others' after a sliding maximum.

use pulp::{Simd, WithSimd};

use super::own_supports::{add_to, sinusoid_in};
use super::phases::{ModuleBlock, OrientedModules};
use super::range_extremes::{RangeExtremes, Total};
use crate::array::errors::tolerance::Module;
use crate::engine::independent::kernel::BreakpointTable;
use crate::interval::Interval;
use crate::interval::sliding_maximum::SlidingMaximum;
use crate::interval::support::{Breakpoint, MinkowskiSum, PsiRange, Sinusoid};
use crate::math::Complex;
use crate::math::simd::{LANES, Lanes, Wide, each_bit, larger};

/// Eight modules' own sinusoids at the range's start, with the radius of a disc that each holds; and
/// the changes from there to their width past its end.
#[derive(Clone, Copy, Default)]
struct Ends {
    first: [Lanes; 4],
    change: [Lanes; 3],
}

/// What eight modules do to their breakpoints: a factor on the centre, one on the radius, and how many
/// turns earlier they come. One that needs a sliding maximum drops them here.
#[derive(Clone, Copy, Default)]
struct Settled {
    factor: [Lanes; 2],
    gain: Lanes,
    advance: Lanes,
}

/// No place in the list.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Listed {
    step: Breakpoint,
    module: u32,
    /// The module's breakpoint before it in the list.
    previous: u32,
}

#[derive(Default)]
pub struct ExactRange {
    table: BreakpointTable,
    /// Each SIMD block of elements' sinusoids at the range's start, and their discs.
    firsts: Vec<[Lanes; 4]>,
    ends: Vec<Ends>,
    settled: Vec<Settled>,
    /// A bit for each module that needs a sliding maximum.
    unsettled: Vec<u8>,
    listed: Vec<Listed>,
    /// Each module's last breakpoint in that list.
    lasts: Vec<u32>,
    own: MinkowskiSum,
    slide: SlidingMaximum,
    total: Total,
}

pub(super) struct Solve<'a> {
    pub psi_range: &'a mut ExactRange,
    pub oriented: &'a OrientedModules<'a>,
    pub turns: Interval,
    /// What the support function stays below all the way round.
    pub top: f64,
}

impl WithSimd for Solve<'_> {
    type Output = RangeExtremes;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> RangeExtremes {
        let Self {
            psi_range,
            oriented,
            turns,
            top,
        } = self;
        let span = PsiRange::new(turns);
        psi_range.total.sum.restart(span);
        psi_range.list(simd, oriented, span);
        psi_range.gather(oriented, span);
        psi_range.settle(simd, oriented, span);
        psi_range.add_settled(span);
        psi_range.add_unsettled(oriented, span);
        psi_range.total.extremes(top, oriented.disc())
    }
}

impl ExactRange {
    /// Lists the breakpoints from the range's start to the widest module's width past its end, each
    /// once.
    #[inline(always)]
    fn list<S: Simd>(&mut self, simd: S, oriented: &OrientedModules, span: PsiRange) {
        let Self {
            table,
            firsts,
            listed,
            ..
        } = self;
        let limit = Wide::splat(
            simd,
            span.end.turns - span.start.turns + oriented.widest_turns,
        );
        listed.clear();
        firsts.clear();
        for (block, owners) in oriented.modules.owners.chunks(LANES).enumerate() {
            oriented
                .oriented
                .tabulate(simd, block, span.start.turns, table);
            firsts.push([table.first[0], table.first[1], table.first[2], table.disc]);
            let mut inside = limit.all(0.0);
            for &kind in oriented.oriented.varies.kinds() {
                let lowest_bit = (1i64 << (kind as usize * LANES)) as f64;
                inside = inside
                    + table.offset_turns[kind as usize]
                        .on(simd)
                        .bits_below(limit, lowest_bit);
            }
            // A byte for each kind of breakpoint, less the lanes of padding.
            let elements = ((1 << owners.len()) - 1) * 0x01_0101_0101;
            each_bit(
                inside.sum() as i64 as u64 & elements,
                #[inline(always)]
                |bit| {
                    let kind = bit / LANES;
                    let lane = bit % LANES;
                    let turns = span.start.turns + larger(table.offset_turns[kind].0[lane], 0.0);
                    let step = Breakpoint {
                        turns,
                        change: sinusoid_in(&table.changes[kind], lane),
                    };
                    listed.push(Listed {
                        step,
                        module: owners[lane] as u32,
                        previous: NONE,
                    });
                },
            );
        }
        for (index, piecewise_support) in oriented.oriented.sign_changing() {
            let piecewise_support = piecewise_support.starting(span.start.turns);
            add_to(
                &mut firsts[index / LANES],
                index % LANES,
                piecewise_support.first,
            );
            let module = oriented.modules.owners[*index] as u32;
            listed.extend(piecewise_support.breakpoints().iter().map(|&step| Listed {
                step,
                module,
                previous: NONE,
            }));
        }
    }

    /// Adds up each module's sinusoids at both ends, and links its breakpoints.
    #[inline(always)]
    fn gather(&mut self, oriented: &OrientedModules, span: PsiRange) {
        let Self {
            firsts,
            ends,
            listed,
            lasts,
            ..
        } = self;
        ends.clear();
        ends.resize(oriented.widths.len(), Ends::default());
        for (index, module) in oriented.model.tolerances.modules.iter().enumerate() {
            let mut sums = [0.0; 4];
            for member in &module.members {
                for (sum, part) in sums.iter_mut().zip(&firsts[member / LANES]) {
                    *sum += part.0[member % LANES];
                }
            }
            for (part, sum) in ends[index / LANES].first.iter_mut().zip(sums) {
                part.0[index % LANES] = sum;
            }
        }
        lasts.clear();
        lasts.resize(oriented.modules.count, NONE);
        for (at, entry) in listed.iter_mut().enumerate() {
            let module_block = entry.module as usize / LANES;
            let lane = entry.module as usize % LANES;
            if entry.step.turns < span.end.turns + oriented.widths[module_block].turns.0[lane] {
                entry.previous = std::mem::replace(&mut lasts[entry.module as usize], at as u32);
                add_to(&mut ends[module_block].change, lane, entry.step.change);
            }
        }
    }

    /// A support point only moves forward as ψ grows. So within a quarter turn a support function
    /// rises if its first point lies ahead of both ends, and falls if its last lies behind both.
    #[inline(always)]
    fn settle<S: Simd>(&mut self, simd: S, oriented: &OrientedModules, span: PsiRange) {
        let zero = Wide::splat(simd, 0.0);
        let PsiRange { start, end } = span;
        let cos = zero.all(start.along.re);
        let sin = zero.all(start.along.im);
        let room = zero.all(0.25 - (end.turns - start.turns));
        let mut total = [zero; 3];
        self.settled.clear();
        self.unsettled.clear();
        for ((ends, width), ModuleBlock { gains, .. }) in self
            .ends
            .iter()
            .zip(oriented.widths)
            .zip(&oriented.modules.module_blocks)
        {
            let re = width.cos.on(simd);
            let im = width.sin.on(simd);
            let end_cos = re * end.along.re - im * end.along.im;
            let end_sin = re * end.along.im + im * end.along.re;
            let x = ends.first[0].on(simd);
            let y = ends.first[1].on(simd);
            let r = ends.first[2].on(simd);
            let disc = ends.first[3].on(simd);
            let end_x = x + ends.change[0].on(simd);
            let end_y = y + ends.change[1].on(simd);
            let end_r = r + ends.change[2].on(simd);
            // The support's slope at ψ is the cross product of ψ's unit vector with the supporting point, and that point only moves
            // counter-clockwise as ψ grows. So `rise` is at most the least slope over the window, and `fall` at most the least of its
            // negative: either one, if positive, proves the slope's sign throughout. The point at an end is the centre plus the
            // radius along that end, which gives the term with `apart`, the sine of the angle between the ends.
            // The disc is left out of the points, which brings them nearer their true slopes.
            let apart = cos * end_sin - sin * end_cos;
            let rise = (cos * y - sin * x).min(end_cos * y - end_sin * x - (r - disc) * apart);
            let fall = (end_sin * end_x - end_cos * end_y)
                .min(sin * end_x - cos * end_y - (end_r - disc) * apart);
            let first = x * cos + y * sin + r;
            let last = end_x * end_cos + end_y * end_sin + end_r;
            let weak = gains[0].on(simd);
            let strong = gains[1].on(simd);
            let turns = width.turns.on(simd);
            // This is positive where the module is monotone, keeps its sign, and has a window within a quarter turn.
            let clear = rise.max(fall).min(first * last).min(room - turns);
            // A positive support takes the strongest gain, and a rising one the far end of its phases.
            let gain = zero.if_below(clear, first.if_below(zero, weak, strong), zero);
            let factor = [
                zero.if_below(rise, re * gain, gain),
                zero.if_below(rise, zero - im * gain, zero),
            ];
            let centre = Wide::product([x, y], factor);
            total = [
                total[0] + centre[0],
                total[1] + centre[1],
                r.mul_add(gain, total[2]),
            ];
            // Two turns later is past any range.
            let advance = zero.if_below(clear, zero.if_below(rise, turns, zero), zero.all(-2.0));
            self.settled.push(Settled {
                factor: [factor[0].lanes, factor[1].lanes],
                gain: gain.lanes,
                advance: advance.lanes,
            });
            self.unsettled
                .push(!(zero.bits_below(clear, 1.0).sum() as u8));
        }
        self.total.sum.first = Sinusoid {
            z: Complex::new(total[0].sum(), total[1].sum()),
            r: total[2].sum(),
        };
    }

    /// Without branches, which could not be predicted.
    #[inline(always)]
    fn add_settled(&mut self, span: PsiRange) {
        let MinkowskiSum {
            first, breakpoints, ..
        } = &mut self.total.sum;
        let mut passed = *first;
        let mut kept = 0;
        breakpoints.resize(self.listed.len(), Breakpoint::default());
        for Listed { step, module, .. } in &self.listed {
            let settled = &self.settled[*module as usize / LANES];
            let lane = *module as usize % LANES;
            let factor = Complex::new(settled.factor[0].0[lane], settled.factor[1].0[lane]);
            let change = Sinusoid {
                z: step.change.z * factor,
                r: step.change.r * settled.gain.0[lane],
            };
            let turns = step.turns - settled.advance.0[lane];
            let is_passed = turns <= span.start.turns;
            passed += change.scaled(f64::from(u8::from(is_passed)));
            breakpoints[kept] = Breakpoint { turns, change };
            kept += usize::from(!is_passed & (turns < span.end.turns));
        }
        breakpoints.truncate(kept);
        *first = passed;
    }

    #[inline(always)]
    fn add_unsettled(&mut self, oriented: &OrientedModules, span: PsiRange) {
        let Self {
            ends,
            unsettled,
            listed,
            lasts,
            own,
            slide,
            total,
            ..
        } = self;
        for (part, module_blocks) in unsettled.chunks(8).enumerate() {
            let modules = module_blocks.iter().rev().fold(0, |bits, module_block| {
                bits << LANES | u64::from(*module_block)
            });
            each_bit(
                modules,
                #[inline(always)]
                |bit| {
                    let module = 64 * part + bit;
                    let Some(Module { limits, .. }) = oriented.model.tolerances.modules.get(module)
                    else {
                        return;
                    };
                    let width = oriented.width(module);
                    own.restart(span.extended(width));
                    own.first = sinusoid_in(&ends[module / LANES].first, module % LANES);
                    let mut at = lasts[module];
                    while let Some(entry) = listed.get(at as usize) {
                        own.add_laps(entry.step);
                        at = entry.previous;
                    }
                    slide.add_swept(&mut total.sum, own, width, limits.gain_factor());
                },
            );
        }
    }
}
