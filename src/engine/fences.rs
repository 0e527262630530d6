//! The coarse pass for modules: values at the edges of bins that the array's support function is
//! at least and at most, which leave only a few windows of ψ to be worked out exactly.
//!
//! The fences only decide where to look, so single precision with a margin will do.

use pulp::Simd;

use super::Model;
use super::fast::{self, Bins, Polar, apex};
use crate::array::tolerance::Module;
use crate::interval::Interval;
use crate::interval::simd::{LANES, phasor};
use crate::interval::support::{Form, Span};

/// Up to this many elements, a module is quicker evaluated at every edge than swept over bins.
const SMALL: usize = 24;

/// One end of a module's spin, among the edges: two pairs of them, each with where it starts and
/// the weights that give the sinusoid through its two values.
#[derive(Clone, Copy, Default)]
struct End {
    /// The pair around the end, between which a support function stays below that sinusoid.
    around: (usize, [f32; 2]),
    /// The pair just beside it, beyond which it stays above.
    beside: (usize, [f32; 2]),
}

#[derive(Clone, Copy, Default)]
struct Slide {
    spin_turns: Interval,
    ends: [End; 2],
    /// The first edge within the spin, and how many there are.
    inside: (usize, usize),
    /// How much a support function can bulge between two of those places.
    bulge: f32,
    /// A peak inside the spin is at most this times the lower of its ends, if that is under 0.2 turns.
    summit: Option<f32>,
}

impl Slide {
    fn new(spin_turns: Interval, count: usize) -> Self {
        let (window, wrap) =
            (spin_turns.scaled(-(count as f64)), |edge: f64| edge as i64 as usize & (count - 1));
        let step = Bins::edges(count)[1];
        let pair = |start: f64, place: f64| {
            let after = phasor((place - start) / count as f64);
            (wrap(start), [(step * after.conj()).im, after.im].map(|weight| (weight / step.im) as f32))
        };
        let end = |place: f64| {
            let start = place.floor();
            End {
                around: pair(start, place),
                beside: pair(if place - start < 0.5 { start - 1.0 } else { start + 1.0 }, place),
            }
        };
        Self {
            spin_turns,
            ends: [end(window.lo), end(window.hi)],
            inside: (wrap(window.lo.ceil()), (window.hi.floor() + 1.0 - window.lo.ceil()) as usize),
            summit: (spin_turns.width() < 0.2).then(|| (1.0 / phasor(spin_turns.width()).re) as f32),
            bulge: (1.0 / phasor(0.5 * window.width().min(1.0) / count as f64).re) as f32,
        }
    }
}

#[derive(Default)]
pub struct Fences {
    cosines: Vec<f32>,
    sines: Vec<f32>,
    sectors: Vec<Polar>,
    floor: Vec<f32>,
    ceiling: Vec<f32>,
    /// One module's own support, twice round, so that a shifted run of edges is one slice.
    values: Vec<f32>,
    /// The highest of it within the module's spin.
    inside: Vec<f32>,
    /// The lowest and highest support that each bin could hold, until it has been worked out.
    open: Vec<Interval>,
}

#[inline(always)]
fn larger<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

#[inline(always)]
fn smaller<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

impl Fences {
    /// Returns a range of support that is known to be reached or passed at both ends.
    #[inline(always)]
    pub fn survey<S: Simd>(
        &mut self,
        simd: S,
        model: &Model,
        spins: &[Span],
        fast: &mut fast::Scratch,
    ) -> Interval {
        let modules = &model.tolerances.modules;
        if self.floor.is_empty() {
            // Many elements make a round sum, which takes fine bins.
            let count =
                ((12.0 * (model.design.len() as f64).sqrt()) as usize).next_power_of_two().clamp(32, 256);
            (self.cosines, self.sines) =
                Bins::edges(count)[..count].iter().map(|along| (along.re as f32, along.im as f32)).unzip();
            (self.floor, self.ceiling, self.inside, self.values) =
                (vec![0.0; count], vec![0.0; count], vec![0.0; count], vec![0.0; 2 * count + 1]);
        }
        let (count, reach) = (self.floor.len(), fast.placed.polar(simd, &mut self.sectors));
        self.floor.fill(0.0);
        self.ceiling.fill(0.0);
        let (mut slide, mut strongest) = (Slide::new(spins[0].turns, count), 0.0);
        for (module, spin) in modules.iter().zip(spins) {
            if module.members.len() <= SMALL && !fast.placed.has_bow_ties() {
                self.evaluate(module);
            } else {
                self.sweep(module, fast);
            }
            if spin.turns != slide.spin_turns {
                slide = Slide::new(spin.turns, count);
            }
            strongest = larger(strongest, module.limits.gain_factor().hi);
            self.add(&slide, module.limits.gain_factor());
        }
        // Some 30 roundings on each term, one for each in a sum, and factors of up to 4 on their way here.
        let margin =
            2.0 * f64::from(f32::EPSILON) * (32 + SMALL + modules.len()) as f64 * strongest * reach + 1e-30;
        let (mut known, mut highest) = ([0.0f32; 2], 0.0);
        for (floor, ceiling) in self.floor.iter().zip(&self.ceiling) {
            (known, highest) =
                ([larger(known[0], -ceiling), larger(known[1], *floor)], larger(highest, *ceiling));
        }
        // The slope is at most the upper bound, which limits how far a bin can dip below its edges.
        let step = Bins::edges(count)[1];
        let dip = (f64::from(highest) + margin) * step.im / (2.0 * step.re) + margin;
        let range = Interval {
            lo: -larger(f64::from(known[0]) - margin, 0.0),
            hi: larger(f64::from(known[1]) - margin, 0.0),
        };
        let could_hold = |bin: usize| {
            let [first, second] =
                [bin, (bin + 1) & (count - 1)].map(|edge| f64::from(self.ceiling[edge]) + margin);
            let lo = f64::from(smaller(self.floor[bin], self.floor[(bin + 1) & (count - 1)])) - dip;
            Interval {
                lo,
                hi: if larger(first, second) < range.hi * step.re { 0.0 } else { apex(first, second, step) },
            }
        };
        self.open.clear();
        self.open.extend((0..count).map(could_hold));
        range
    }

    /// The module's support at each edge, straight from its definition.
    #[inline(always)]
    fn evaluate(&mut self, module: &Module) {
        let count = self.floor.len();
        let (values, cosines, sines) =
            (&mut self.values[..count], &self.cosines[..count], &self.sines[..count]);
        values.fill(0.0);
        for member in &module.members {
            let (sector, lane) = (&self.sectors[member / LANES], member % LANES);
            let (mid, edge) =
                ([sector.mid[0][lane], sector.mid[1][lane]], [sector.half[0][lane], sector.half[1][lane]]);
            let (weight, radius, big, small) =
                (sector.weight[lane], sector.radius[lane], sector.big[lane], sector.small[lane]);
            for at in 0..count {
                let (along, across) = (
                    mid[0] * cosines[at] + mid[1] * sines[at],
                    (mid[0] * sines[at] - mid[1] * cosines[at]).abs(),
                );
                let corner = along * (weight * edge[0]) + across * (weight * edge[1]);
                let reach = radius + if along >= edge[0] { weight } else { corner };
                values[at] += larger(big * reach, small * reach);
            }
        }
    }

    /// The same from its breaks.
    #[inline(always)]
    fn sweep(&mut self, module: &Module, fast: &mut fast::Scratch) {
        let (count, mut first) = (self.floor.len(), Form::default());
        for member in &module.members {
            first += fast.placed.each_break(
                *member,
                #[inline(always)]
                |turns, change| fast.bins.add_break(count, turns, change),
            );
        }
        first += fast.bins.accumulate(count);
        for ((value, form), along) in
            self.values.iter_mut().zip(&fast.bins.forms[..count]).zip(Bins::edges(count))
        {
            *value = (form.form() + first).at(*along) as f32;
        }
    }

    /// Adds the sliding maximum of the module in `values`, times its best gain.
    #[inline(always)]
    fn add(&mut self, slide: &Slide, gain: Interval) {
        let count = self.floor.len();
        self.values.copy_within(..count, count);
        self.values[2 * count] = self.values[0];
        let from = |start: usize| &self.values[start..start + count];
        let inside = &mut self.inside[..count];
        inside.fill(f32::MIN);
        for edge in slide.inside.0..slide.inside.0 + slide.inside.1 {
            for (inside, value) in inside.iter_mut().zip(from(edge & (count - 1))) {
                *inside = larger(*inside, *value);
            }
        }
        let ([first, last], weak, strong) = (slide.ends, gain.lo as f32, gain.hi as f32);
        let ((start, early), (stop, late)) = (first.beside, last.beside);
        let (floor, [a, b, c, d]) =
            (&mut self.floor[..count], [from(start), from(start + 1), from(stop), from(stop + 1)]);
        for at in 0..count {
            let least = larger(
                inside[at],
                larger(a[at] * early[0] + b[at] * early[1], c[at] * late[0] + d[at] * late[1]),
            );
            floor[at] += larger(least * weak, least * strong);
        }
        let ((start, early), (stop, late)) = (first.around, last.around);
        let (ceiling, [a, b, c, d]) =
            (&mut self.ceiling[..count], [from(start), from(start + 1), from(stop), from(stop + 1)]);
        let (summit, unknown) = slide.summit.map_or((0.0, f32::MAX), |summit| (summit, 0.0));
        for at in 0..count {
            let ends = [a[at] * early[0] + b[at] * early[1], c[at] * late[0] + d[at] * late[1]];
            let sampled = larger(inside[at], larger(ends[0], ends[1]));
            let most =
                larger(sampled, smaller(sampled * slide.bulge, smaller(ends[0], ends[1]) * summit + unknown));
            ceiling[at] += larger(most * weak, most * strong);
        }
    }

    /// The most promising run of bins that could still widen `range`, in turns.
    #[inline(always)]
    pub fn next_window(&mut self, range: Interval) -> Option<Interval> {
        let count = self.open.len();
        let promise = |bin: usize| {
            larger(self.open[bin & (count - 1)].hi - range.hi, range.lo - self.open[bin & (count - 1)].lo)
        };
        let (mut best, mut most) = (0, 0.0);
        for bin in 0..count {
            if promise(bin) > most {
                (best, most) = (bin, promise(bin));
            }
        }
        if most <= 0.0 {
            return None;
        }
        let after = (1..count).take_while(|step| promise(best + step) > 0.0).count();
        let before = (1..count - after).take_while(|step| promise(best + count - step) > 0.0).count();
        (best + count - before..=best + count + after)
            .for_each(|bin| self.open[bin & (count - 1)] = Interval::point(0.0));
        Some(Interval::new(best as f64 - before as f64, (best + after + 1) as f64).scaled(1.0 / count as f64))
    }
}
