//! The coarse pass for modules: values at the edges of bins that the array's support function is
//! at least and at most, which leave only a few windows of ψ to be worked out exactly.

use super::fast::{self, Bins, apex};
use super::{Model, modules};
use crate::array::Vector;
use crate::interval::Interval;
use crate::interval::simd::phasor;
use crate::interval::support::Form;

#[derive(Default)]
pub struct Fences {
    floor: Vec<f64>,
    ceiling: Vec<f64>,
    /// One module's own values and slopes, twice round, so that a shifted run of edges is one slice.
    values: Vec<f64>,
    slopes: Vec<f64>,
    /// The highest of them within the module's spin.
    inside: Vec<f64>,
    /// The lowest and highest support that each bin could hold, until it has been worked out.
    open: Vec<Interval>,
}

#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Fences {
    /// Returns a range of support that is known to be reached or passed at both ends.
    #[inline(always)]
    pub fn survey(&mut self, model: &Model, direction: Vector, fast: &mut fast::Scratch) -> Interval {
        // Many elements make a round sum, which takes fine bins; many modules make each bin dear.
        let (elements, modules) = (model.design.len() as f64, model.tolerances.modules.len() as f64);
        let count =
            ((8.0 * (elements / modules.sqrt().sqrt()).sqrt()) as usize).next_power_of_two().clamp(32, 512);
        for (list, length) in [
            (&mut self.floor, count),
            (&mut self.ceiling, count),
            (&mut self.inside, count),
            (&mut self.values, 2 * count + 1),
            (&mut self.slopes, 2 * count + 1),
        ] {
            list.clear();
            list.resize(length, 0.0);
        }
        for module in &model.tolerances.modules {
            let mut first = Form::default();
            for member in &module.members {
                first += fast.placed.each_break(
                    *member,
                    #[inline(always)]
                    |turns, change| fast.bins.add_break(count, turns, change),
                );
            }
            first += fast.bins.accumulate(count);
            let edges = fast.bins.forms[..count].iter().zip(Bins::edges(count));
            for ((value, slope), (form, along)) in self.values.iter_mut().zip(&mut self.slopes).zip(edges) {
                (*value, *slope) = ((form.form() + first).at(*along), (form.form() + first).slope(*along));
            }
            self.add(modules::spin(model, module, direction), module.limits.gain_factor());
        }
        let (step, highest) = (Bins::edges(count)[1], self.ceiling.iter().copied().fold(0.0, larger));
        // The slope is at most the upper bound, which limits how far a bin can dip below its edges.
        let dip = highest * step.im / (2.0 * step.re);
        let could_hold = |bin: usize| {
            let next = (bin + 1) & (count - 1);
            Interval {
                lo: -larger(-self.floor[bin], -self.floor[next]) - dip,
                hi: apex(self.ceiling[bin], self.ceiling[next], step),
            }
        };
        self.open.clear();
        self.open.extend((0..count).map(could_hold));
        Interval {
            lo: -self.ceiling.iter().map(|value| -value).fold(0.0, larger),
            hi: self.floor.iter().copied().fold(0.0, larger),
        }
    }

    /// Adds the module in `values` and `slopes`. At the ends of its spin, its support is at least the
    /// nearest edge's support point's, and at most what the two edges' support lines allow.
    #[inline(always)]
    fn add(&mut self, spin_turns: Interval, gain: Interval) {
        let count = self.floor.len();
        for list in [&mut self.values, &mut self.slopes] {
            list.copy_within(..count, count);
            list[2 * count] = list[0];
        }
        let (window, step) = (spin_turns.scaled(-(count as f64)), Bins::edges(count)[1]);
        let run = |offset: f64| offset as i64 as usize & (count - 1);
        let from = |list, start: usize| &<[f64]>::split_at(list, start).1[..count];
        let end = |end: f64| {
            let (start, after) = (run(end.floor()), phasor((end - end.floor()) / count as f64));
            let before = step * after.conj();
            let (near, turn) = if after.im < before.im { (start, after) } else { (start + 1, before.conj()) };
            let lists = [
                from(&self.values, near),
                from(&self.slopes, near),
                from(&self.values, start),
                from(&self.values, start + 1),
            ];
            (lists, [turn.re, turn.im, before.im / step.im, after.im / step.im])
        };
        let (([a, b, c, d], first), ([e, f, g, h], last)) = (end(window.lo), end(window.hi));
        let inside = &mut self.inside[..count];
        inside.fill(f64::MIN);
        for edge in window.lo.ceil() as i64..=window.hi.floor() as i64 {
            for (inside, value) in inside.iter_mut().zip(from(&self.values, run(edge as f64))) {
                *inside = larger(*inside, *value);
            }
        }
        // Between two of those places a support function bulges by at most this factor.
        let bulge = 1.0 / phasor(0.5 * window.width().min(1.0) / count as f64).re;
        let (floor, ceiling) = (&mut self.floor[..count], &mut self.ceiling[..count]);
        for at in 0..count {
            let least = larger(
                inside[at],
                larger(a[at] * first[0] + b[at] * first[1], e[at] * last[0] + f[at] * last[1]),
            );
            let most = larger(
                inside[at],
                larger(c[at] * first[2] + d[at] * first[3], g[at] * last[2] + h[at] * last[3]),
            );
            floor[at] += larger(least * gain.lo, least * gain.hi);
            ceiling[at] += larger(most * gain.lo, most * (gain.hi * bulge));
        }
    }

    /// The most promising run of bins that could still widen `range`, in turns.
    #[inline(always)]
    pub fn next_window(&mut self, range: Interval) -> Option<Interval> {
        let count = self.open.len();
        let promise = |bin: usize| {
            larger(self.open[bin & (count - 1)].hi - range.hi, range.lo - self.open[bin & (count - 1)].lo)
        };
        let best = (0..count).fold(0, |best, bin| if promise(bin) > promise(best) { bin } else { best });
        if promise(best) <= 0.0 {
            return None;
        }
        let after = (1..count).take_while(|step| promise(best + step) > 0.0).count();
        let before = (1..count - after).take_while(|step| promise(best + count - step) > 0.0).count();
        (best + count - before..=best + count + after)
            .for_each(|bin| self.open[bin & (count - 1)] = Interval::point(0.0));
        Some(Interval::new(best as f64 - before as f64, (best + after + 1) as f64).scaled(1.0 / count as f64))
    }
}
