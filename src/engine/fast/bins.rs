//! The binned sweep.
//!
//! Each break adds its change to one of `count` equal bins of ψ, unsorted, and a running sum then
//! gives the support function exactly at every edge. Two edges' support lines fence in the bin
//! between them, so only the few bins that could hold an extreme have their breaks sorted.
//!
//! The bins span two turns, so that no sector's breaks wrap. They sum to nothing, and so the form
//! at ψ is the running sum up to ψ plus the one up to a turn later.

use std::sync::LazyLock;

use pulp::Simd;

use super::{BREAKS, Placed};
use crate::interval::simd::{LANES, Lanes, ROUNDER, phasor};
use crate::interval::support::{Form, Profile};
use crate::interval::{Complex, Interval, cross, length};

const MOST: usize = 2048;

/// The unit vectors at the edges, for each power of two of bins.
static EDGES: LazyLock<Vec<Vec<Complex>>> = LazyLock::new(|| {
    let edges = |count: usize| (0..=count).map(|edge| phasor(edge as f64 / count as f64)).collect();
    (0..=MOST.ilog2()).map(|power| edges(1 << power)).collect()
});

/// A good number of bins. The rounder the sum is about the origin, that is the smaller its `offset`
/// in units of its size, the more bins survive, and the finer they should be.
pub fn count(elements: usize, offset: f64) -> usize {
    let offset = if offset > 1e-4 { offset.min(1.0) } else { 1e-4 };
    ((20.0 * elements as f64 / offset.sqrt()).sqrt() as usize).next_power_of_two().clamp(16, MOST)
}

/// The most that a support function can reach between two edges a `step` (a phasor) apart.
#[inline(always)]
pub fn apex(first: f64, second: f64, step: Complex) -> f64 {
    let rise = second - first * step.re;
    if rise > 0.0 && first > second * step.re {
        length(Complex::new(first, rise / step.im))
    } else {
        first.max(second)
    }
}

#[derive(Default)]
pub struct Bins {
    /// All zero between sweeps.
    changes: Vec<Form>,
    /// The bin of each break, in the low bits.
    places: Vec<[Lanes; BREAKS]>,
    /// The form and the value at each edge.
    forms: Vec<Form>,
    values: Vec<f64>,
    survivors: Vec<usize>,
    /// All false between sweeps.
    survives: Vec<bool>,
    /// The surviving bins' breaks: the bin, the place in it, and the change.
    found: Vec<(u32, f64, Form)>,
    picks: Vec<u32>,
}

/// The bin of a break from 0 to 2 turns. One on an edge may go to either side.
#[inline(always)]
fn bin_of(turns: f64, count: usize) -> usize {
    ((turns * count as f64) as i32).clamp(0, 2 * count as i32 - 1) as usize
}

impl Bins {
    pub fn edges(count: usize) -> &'static [Complex] {
        &EDGES[count.ilog2() as usize]
    }

    fn reserve(&mut self, count: usize) {
        if self.changes.len() < 2 * count {
            self.changes.resize(2 * count, Form::default());
            self.survives.resize(count, false);
            self.forms.resize(count + 1, Form::default());
            self.values.resize(count + 1, 0.0);
        }
    }

    /// The forms at the edges of `count` bins for the sum of the profiles, whose mid phases lie within
    /// half a turn of 0 or of 1.
    #[inline(always)]
    pub fn edge_forms(&mut self, count: usize, profiles: impl Iterator<Item = Profile>) -> &[Form] {
        self.reserve(count);
        let mut first = Form::default();
        for profile in profiles {
            first += self.add(count, &profile);
        }
        self.accumulate(count, first);
        &self.forms[..count]
    }

    #[inline(always)]
    fn add(&mut self, count: usize, profile: &Profile) -> Form {
        let lift = f64::from(profile.mid_turns < 0.5);
        for step in profile.breaks() {
            self.changes[bin_of(step.turns + lift, count)] += step.change;
        }
        profile.first
    }

    #[inline(always)]
    fn accumulate(&mut self, count: usize, mut first: Form) {
        let (early, late) = self.changes[..2 * count].split_at_mut(count);
        let (mut sum, mut turn) = (Form::default(), Form::default());
        for ((early, late), form) in early.iter_mut().zip(late).zip(&mut self.forms) {
            *form = sum;
            turn += *early;
            sum += std::mem::take(early) + std::mem::take(late);
        }
        first += turn;
        for ((form, value), along) in
            self.forms[..count].iter_mut().zip(&mut self.values).zip(Self::edges(count))
        {
            *form += first;
            *value = form.at(*along);
        }
        (self.forms[count], self.values[count]) = (self.forms[0], self.values[0]);
    }

    /// The least and the greatest magnitude in the hull of the sum; the least may come out negative.
    /// `first` is the sum of the regular sectors' first forms, and `kinds` says whether any phase
    /// and any amplitude varies.
    #[inline(always)]
    pub(super) fn sweep<S: Simd>(
        &mut self,
        simd: S,
        count: usize,
        placed: &[Placed],
        bow_ties: &[(usize, Profile)],
        first: Form,
        kinds: (bool, bool),
    ) -> Interval {
        self.reserve(count);
        self.places.resize(placed.len(), Default::default());
        let (scale, top) = (count as f64, 2.0 * count as f64 - 0.75);
        for (block, places) in placed.iter().zip(&mut self.places) {
            let (mid, half, handover) = (block.mid.on(simd), block.half.on(simd), block.handover.on(simd));
            for (place, turns) in
                places.iter_mut().zip([mid - half, mid + half, mid + handover, mid - handover, mid + 0.5])
            {
                *place = ((turns * scale - 0.5).clamp(-0.25, top) + ROUNDER).lanes;
            }
        }
        match kinds {
            (true, true) => self.scatter::<0b11111>(count, placed),
            (true, false) => self.scatter::<0b10011>(count, placed),
            (false, _) => self.scatter::<0b01100>(count, placed),
        }
        // The disc that every direction has is added last, since without it the fences are tighter.
        let (disc, mut first) = (first.r, Form { r: 0.0, ..first });
        for (_, profile) in bow_ties {
            first += self.add(count, profile);
        }
        self.accumulate(count, first);

        let mut range = self.survey(count, disc);
        if !self.survivors.is_empty() {
            match kinds {
                (true, true) => self.collect::<0b11111>(count, placed, bow_ties),
                (true, false) => self.collect::<0b10011>(count, placed, bow_ties),
                (false, _) => self.collect::<0b01100>(count, placed, bow_ties),
            }
            self.refine(count, &mut range);
        }
        Interval { lo: -range.lo - disc, hi: range.hi + disc }
    }

    /// `KINDS` has a bit for each of the five breaks that is not known to cancel or be empty.
    #[inline(always)]
    fn scatter<const KINDS: u8>(&mut self, count: usize, placed: &[Placed]) {
        let last = 2 * count - 1;
        let bins = &mut self.changes[..=last];
        for (block, places) in placed.iter().zip(&self.places) {
            for lane in 0..LANES {
                for (kind, change) in block.changes(lane).into_iter().enumerate() {
                    if KINDS >> kind & 1 == 1 {
                        bins[places[kind].0[lane].to_bits() as usize & last] += change;
                    }
                }
            }
        }
    }

    /// Lists the bins that could beat the edges, and returns the range of support known so far.
    #[inline(always)]
    fn survey(&mut self, count: usize, disc: f64) -> Interval {
        let (edges, values) = (Self::edges(count), &self.values[..=count]);
        let (mut low, mut high) = (values[0], values[0]);
        for &value in values {
            (low, high) = (if value < low { value } else { low }, if value > high { value } else { high });
        }
        let (step, half_step) = (edges[1], phasor(0.5 / count as f64));
        let support_point = |edge: usize| self.forms[edge].point(edges[edge]);
        let top = values.iter().position(|value| *value == high).unwrap_or(0);
        let best = length(support_point(top));
        // The slope is at most the upper bound, which limits how far a bin can dip below its edges.
        let dip = high / half_step.re * half_step.im / half_step.re;
        let may_be_clear = low - dip + disc < 0.0;
        self.survivors.clear();
        for (bin, pair) in values.windows(2).enumerate() {
            let (least, most) = if pair[0] < pair[1] { (pair[0], pair[1]) } else { (pair[1], pair[0]) };
            let holds_top = most >= best * half_step.re && apex(pair[0], pair[1], step) > best;
            // Where the support is negative it has one trough. Before any is seen, a bin can hide it
            // only if the chord between its two support points leaves the origin outside.
            let holds_trough = may_be_clear
                && match low < -1e-9 * high {
                    true => least <= low,
                    false => {
                        least <= dip
                            && cross(support_point(bin), support_point(bin + 1)) < 1e-13 * high * high
                    }
                };
            if holds_top || holds_trough {
                self.survivors.push(bin);
            }
        }
        Interval { lo: low, hi: best }
    }

    #[inline(always)]
    fn collect<const KINDS: u8>(&mut self, count: usize, placed: &[Placed], bow_ties: &[(usize, Profile)]) {
        let last = count - 1;
        let survives = &mut self.survives[..=last];
        self.survivors.iter().for_each(|bin| survives[*bin] = true);
        self.picks.resize(placed.len() * LANES * BREAKS + 1, 0);
        let mut picked = 0;
        for (block, places) in self.places.iter().enumerate() {
            for (kind, places) in places.iter().enumerate().filter(|(kind, _)| KINDS >> kind & 1 == 1) {
                for (lane, place) in places.0.iter().enumerate() {
                    self.picks[picked] = (block << 6 | kind << 3 | lane) as u32;
                    picked += usize::from(survives[place.to_bits() as usize & last]);
                }
            }
        }
        self.found.clear();
        let mut keep = |bin: usize, turns: f64, change: Form| {
            self.found.push(((bin & last) as u32, turns - f64::from(bin > last), change));
        };
        for pick in &self.picks[..picked] {
            let (block, kind, lane) = (*pick as usize >> 6, *pick as usize >> 3 & 7, *pick as usize & 7);
            let bin = self.places[block][kind].0[lane].to_bits() as usize & (2 * count - 1);
            keep(bin, placed[block].turns(lane)[kind], placed[block].changes(lane)[kind]);
        }
        for (_, profile) in bow_ties {
            for step in profile.breaks() {
                let turns = step.turns + f64::from(profile.mid_turns < 0.5);
                if survives[bin_of(turns, count) & last] {
                    keep(bin_of(turns, count), turns, step.change);
                }
            }
        }
        self.survivors.iter().for_each(|bin| survives[*bin] = false);
    }

    /// Walks the arcs of the surviving bins.
    #[inline(always)]
    fn refine(&mut self, count: usize, range: &mut Interval) {
        self.found.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let (edges, mut breaks) = (Self::edges(count), self.found.iter().peekable());
        for &bin in &self.survivors {
            let (mut form, mut from) = (self.forms[bin], edges[bin]);
            loop {
                let next = breaks.next_if(|found| found.0 as usize == bin);
                let to = next.map_or(edges[bin + 1], |found| phasor(found.1));
                *range = range.including(form.at(to));
                if let Some(extreme) = form.peak(from, to).or_else(|| form.trough(from, to)) {
                    *range = range.including(extreme);
                }
                let Some(found) = next else { break };
                (form, from) = (form + found.2, to);
            }
        }
    }
}
