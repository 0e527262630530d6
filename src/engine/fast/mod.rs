//! The tuned exact kernel: eight elements at a time, and a sweep over bins in place of a sort.

mod bins;
mod directivity;
mod nominal;

pub use bins::{Bins, apex};
pub use nominal::Nominal;

use pulp::{Simd, WithSimd};

use super::Model;
use crate::array::Vector;
use crate::array::tolerance::Limits;
use crate::interval::sector::RoundedSector;
use crate::interval::simd::{LANES, Lanes, Wide};
use crate::interval::support::{Form, Profile};
use crate::interval::{Complex, Interval, length};
use directivity::Cone;

/// Lays a value for each element out in blocks of eight; the last block is padded with zeros.
fn gather(block: usize, count: usize, value: impl Fn(usize) -> f64) -> Lanes {
    Lanes(std::array::from_fn(
        |lane| if block * LANES + lane < count { value(block * LANES + lane) } else { 0.0 },
    ))
}

/// Eight elements' tolerances.
struct Permitted {
    gain: [Lanes; 2],
    /// Middle and half-width, in turns; of the shifts, in wavelengths.
    phase: [Lanes; 2],
    shift: [[Lanes; 2]; 3],
    cone: Cone,
}

/// Eight elements' coupling.
struct Leaking {
    radius: Lanes,
    handover_turns: Lanes,
}

/// Eight sectors' phases about the nominal one: in turns, and their two edges as phasors.
#[derive(Clone, Copy, Default)]
struct Spin {
    mid: Lanes,
    half: Lanes,
    edges: [[Lanes; 2]; 2],
}

/// Eight sectors' amplitudes. A negative sector is turned half round; one that changes sign is
/// zeroed here and handled on its own.
#[derive(Clone, Copy, Default)]
struct Size {
    nominal: Lanes,
    big: Lanes,
    small: Lanes,
    sign: Lanes,
}

/// Eight sectors in place, ready to have their breaks sorted into bins.
#[derive(Clone, Copy, Default)]
struct Placed {
    /// The corners at unit amplitude, behind and ahead of the mid phase.
    corners: [[Lanes; 2]; 2],
    big: Lanes,
    small: Lanes,
    weight: Lanes,
    radius: Lanes,
    /// In turns: the mid phase from 0.5 to 1.5, and how far off it the breaks are.
    mid: Lanes,
    half: Lanes,
    handover: Lanes,
}

/// How many breaks a sector of one sign has.
const BREAKS: usize = 5;

impl Placed {
    #[inline(always)]
    fn corner(&self, side: usize, lane: usize) -> Complex {
        Complex::new(self.corners[side][0].0[lane], self.corners[side][1].0[lane])
    }

    /// Onto the outer arc and off it, to the inner corner and back, and across the hollow.
    #[inline(always)]
    fn changes(&self, lane: usize) -> [Form; BREAKS] {
        let (behind, ahead) = (self.corner(0, lane), self.corner(1, lane));
        let (big, small) = (self.big.0[lane], self.small.0[lane]);
        let (arc, gap) = (big * self.weight.0[lane], big - small);
        let disc = gap * self.radius.0[lane];
        [
            Form { z: behind * -big, r: arc },
            Form { z: ahead * big, r: -arc },
            Form { z: ahead * -gap, r: -disc },
            Form { z: behind * gap, r: disc },
            Form { z: (behind - ahead) * small, r: 0.0 },
        ]
    }

    #[inline(always)]
    fn turns(&self, lane: usize) -> [f64; BREAKS] {
        let (mid, half, handover) = (self.mid.0[lane], self.half.0[lane], self.handover.0[lane]);
        [mid - half, mid + half, mid + handover, mid - handover, mid + 0.5]
    }

    /// The form that holds before the first break.
    #[inline(always)]
    fn first(&self, lane: usize) -> Form {
        Form { z: self.corner(0, lane) * self.small.0[lane], r: self.small.0[lane] * self.radius.0[lane] }
    }
}

pub struct Kernel {
    nominal: Nominal,
    permitted: Vec<Permitted>,
    leaking: Vec<Leaking>,
    shifts: bool,
    same_tilt: bool,
    /// Which kinds of break there are at all.
    phases_vary: bool,
    amplitudes_vary: bool,
}

/// One thread's memory. After [`Kernel::place`] it holds the sectors of that direction.
pub struct Scratch {
    turns: Vec<Lanes>,
    spins: Vec<Spin>,
    sizes: Vec<Size>,
    placed: Vec<Placed>,
    /// The elements whose amplitude changes sign, in order.
    bow_ties: Vec<(usize, Profile)>,
    primed: bool,
    pub bins: Bins,
}

impl Scratch {
    pub fn new(kernel: &Kernel) -> Self {
        let blocks = kernel.permitted.len();
        Self {
            turns: vec![Lanes::default(); blocks],
            spins: vec![Spin::default(); blocks],
            sizes: vec![Size::default(); blocks],
            placed: vec![Placed::default(); blocks],
            bow_ties: Vec::new(),
            primed: false,
            bins: Bins::default(),
        }
    }

    /// One element's support function.
    #[inline(always)]
    pub fn profile(&self, index: usize) -> Profile {
        if let Ok(found) = self.bow_ties.binary_search_by_key(&index, |tie| tie.0) {
            return self.bow_ties[found].1;
        }
        let (placed, lane) = (&self.placed[index / LANES], index % LANES);
        let mut profile =
            Profile { mid_turns: placed.mid.0[lane], first: placed.first(lane), ..Profile::default() };
        for (turns, change) in placed.turns(lane).into_iter().zip(placed.changes(lane)) {
            profile.push(turns, change);
        }
        profile
    }
}

impl Kernel {
    pub fn new(model: &Model) -> Self {
        let (design, count) = (&model.design, model.design.len());
        let blocks = 0..count.div_ceil(LANES);
        let permitted = |block: usize| {
            let of = |part: &dyn Fn(&Limits) -> f64| gather(block, count, |index| part(&model.limits[index]));
            let span = |range: &dyn Fn(&Limits) -> Interval| {
                [of(&|own| range(own).mid()), of(&|own| range(own).half_width())]
            };
            Permitted {
                gain: [of(&|own| own.gain_factor().lo), of(&|own| own.gain_factor().hi)],
                phase: span(&|own| own.phase.map(|angle| angle.turns())),
                shift: [0, 1, 2]
                    .map(|axis| span(&|own| own.shift[axis].map(|end| end.0 / design.wavelength.0))),
                cone: Cone {
                    turns: of(&|own| own.tilt.turns()),
                    cos: of(&|own| own.tilt.phasor().re),
                    sin: of(&|own| own.tilt.phasor().im),
                },
            }
        };
        let handover =
            |index: usize| RoundedSector::handover(design.weights[index].abs(), model.radii[index]).turns();
        let leaking = |block: usize| Leaking {
            radius: gather(block, count, |index| model.radii[index]),
            handover_turns: gather(block, count, handover),
        };
        let any = |test: fn(&Limits) -> bool| model.limits.iter().any(test);
        let shifts = any(|own| own.stray().0 > 0.0);
        Self {
            nominal: Nominal::new(design),
            permitted: blocks.clone().map(permitted).collect(),
            leaking: blocks.map(leaking).collect(),
            shifts,
            same_tilt: model.limits.iter().all(|own| own.tilt == model.limits[0].tilt),
            phases_vary: shifts || any(|own| own.phase.width().0 > 0.0),
            amplitudes_vary: any(|own| own.gain.width() > 0.0 || own.tilt.0 > 0.0)
                || design.pattern.has_corners()
                || (shifts && design.range.is_some()),
        }
    }

    pub fn nominal(&self) -> &Nominal {
        &self.nominal
    }

    /// The nominal level, and the least and greatest level before the rounding margin.
    pub fn bounds(&self, model: &Model, direction: Vector, scratch: &mut Scratch) -> (f64, Interval) {
        self.nominal.arch.dispatch(Work { kernel: self, model, direction, scratch, sweep: true })
    }

    /// Leaves the direction's sectors in `scratch`, and returns the nominal level.
    pub fn place(&self, model: &Model, direction: Vector, scratch: &mut Scratch) -> f64 {
        self.nominal.arch.dispatch(Work { kernel: self, model, direction, scratch, sweep: false }).0
    }

    #[cfg(test)]
    pub fn on(mut self, arch: pulp::Arch) -> Self {
        self.nominal.arch = arch;
        self
    }

    /// Brings the phases and amplitudes up to date; most do not depend on the direction.
    #[inline(always)]
    fn shape<S: Simd>(&self, simd: S, model: &Model, direction: Vector, scratch: &mut Scratch) {
        let (design, count) = (&model.design, model.design.len());
        scratch.bow_ties.clear();
        if design.range.is_some() {
            return self.shape_near(simd, model, direction, scratch);
        }
        for (turns, site) in scratch.turns.iter_mut().zip(&self.nominal.sites) {
            *turns = site.turns(simd, direction).lanes;
        }
        if self.shifts || !scratch.primed {
            for (spin, permitted) in scratch.spins.iter_mut().zip(&self.permitted) {
                let (mut mid, mut half) = (permitted.phase[0].on(simd), permitted.phase[1].on(simd));
                for (shift, part) in permitted.shift.iter().zip(direction.0) {
                    mid = shift[0].on(simd).mul_add(mid.all(part), mid);
                    half = shift[1].on(simd).mul_add(mid.all(part.abs()), half);
                }
                *spin = Spin::new(mid, half);
            }
        }
        if !design.pattern.is_omni() || !scratch.primed {
            let response = &self.nominal.response;
            let range_of = |index: usize| {
                let angle = design.angle(design.geometry.elements[index].normal, direction);
                (design.pattern.value(angle), design.pattern.range(angle, model.limits[index].tilt.radians()))
            };
            let common =
                (design.pattern.is_omni() || (response.shared && self.same_tilt)).then(|| range_of(0));
            for (block, permitted) in self.permitted.iter().enumerate() {
                let [level, low, high] = match (common, &response.piston) {
                    (Some((level, range)), _) => {
                        [Wide::splat(simd, level), Wide::splat(simd, range.lo), Wide::splat(simd, range.hi)]
                    }
                    (None, Some(piston)) => {
                        piston.range(simd, &response.normals[block], direction, &permitted.cone)
                    }
                    (None, None) => {
                        let mut parts = [Lanes::default(); 3];
                        for lane in 0..LANES.min(count - block * LANES) {
                            let (level, range) = range_of(block * LANES + lane);
                            (parts[0].0[lane], parts[1].0[lane], parts[2].0[lane]) =
                                (level, range.lo, range.hi);
                        }
                        [parts[0].on(simd), parts[1].on(simd), parts[2].on(simd)]
                    }
                };
                let (least, most) = (permitted.gain[0].on(simd), permitted.gain[1].on(simd));
                let amplitudes = [(low * least).min(low * most), (high * least).max(high * most)];
                scratch.set_size(model, direction, block, level, amplitudes);
            }
        }
        scratch.primed = true;
    }

    /// In the near field every sector comes from the plain model.
    #[inline(always)]
    fn shape_near<S: Simd>(&self, simd: S, model: &Model, direction: Vector, scratch: &mut Scratch) {
        let design = &model.design;
        for block in 0..self.permitted.len() {
            let [mut level, mut low, mut high, mut mid, mut half] = [Lanes::default(); 5];
            for lane in 0..LANES.min(design.len() - block * LANES) {
                let index = block * LANES + lane;
                let (sight, sector) =
                    (model.sight(index, direction, None), model.sector(index, direction, None));
                let phase = model.nominal_phase(index, &sight);
                scratch.turns[block].0[lane] = phase.turns();
                level.0[lane] = sight.spreading
                    * design.directivity(design.geometry.elements[index].normal, sight.toward);
                (low.0[lane], high.0[lane]) = (sector.amplitude.lo, sector.amplitude.hi);
                (mid.0[lane], half.0[lane]) = ((sector.mid - phase).turns(), sector.half.turns());
            }
            scratch.spins[block] = Spin::new(mid.on(simd), half.on(simd));
            scratch.set_size(model, direction, block, level.on(simd), [low.on(simd), high.on(simd)]);
        }
    }
}

impl Spin {
    #[inline(always)]
    fn new<S: Simd>(mid: Wide<S>, half: Wide<S>) -> Self {
        let half = half.min(half.all(0.5));
        let (behind, ahead) = ((mid - half).cos_sin(), (mid + half).cos_sin());
        Self {
            mid: mid.lanes,
            half: half.lanes,
            edges: [[behind.0.lanes, behind.1.lanes], [ahead.0.lanes, ahead.1.lanes]],
        }
    }
}

impl Scratch {
    #[inline(always)]
    fn set_size<S: Simd>(
        &mut self,
        model: &Model,
        direction: Vector,
        block: usize,
        level: Wide<S>,
        [low, high]: [Wide<S>; 2],
    ) {
        let (zero, product) = (level.all(0.0), low * high);
        self.sizes[block] = Size {
            nominal: level.lanes,
            big: product.if_below(zero, zero, low.abs().max(high.abs())).lanes,
            small: product.if_below(zero, zero, low.abs().min(high.abs())).lanes,
            sign: (low + high).if_below(zero, level.all(-1.0), level.all(1.0)).lanes,
        };
        if product.min(zero).sum() < 0.0 {
            let ties =
                (0..LANES).filter(|lane| product.lanes.0[*lane] < 0.0).map(|lane| block * LANES + lane);
            self.bow_ties.extend(ties.map(|index| (index, model.sector(index, direction, None).profile())));
        }
    }
}

struct Work<'a> {
    kernel: &'a Kernel,
    model: &'a Model,
    direction: Vector,
    scratch: &'a mut Scratch,
    sweep: bool,
}

impl WithSimd for Work<'_> {
    type Output = (f64, Interval);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { kernel, model, direction, scratch, sweep } = self;
        kernel.shape(simd, model, direction, scratch);
        let [mut nominal_re, mut nominal_im, mut first_re, mut first_im, mut disc, mut size] =
            [Wide::splat(simd, 0.0); 6];
        for (block, placed) in scratch.placed.iter_mut().enumerate() {
            let (turns, spin, sizes) =
                (scratch.turns[block].on(simd), &scratch.spins[block], &scratch.sizes[block]);
            let (weight, leaking) = (kernel.nominal.sites[block].weight.on(simd), &kernel.leaking[block]);
            let (cos, sin) = turns.cos_sin();
            let (level, sign, big) =
                (sizes.nominal.on(simd) * weight, sizes.sign.on(simd), sizes.big.on(simd));
            (nominal_re, nominal_im) = (cos.mul_add(level, nominal_re), sin.mul_add(level, nominal_im));
            let (re, im) = (cos * (weight * sign), sin * (weight * sign));
            for (corner, [edge_re, edge_im]) in placed.corners.iter_mut().zip(&spin.edges) {
                let (edge_re, edge_im) = (edge_re.on(simd), edge_im.on(simd));
                *corner = [(re * edge_re - im * edge_im).lanes, re.mul_add(edge_im, im * edge_re).lanes];
            }
            let mid = turns - turns.round() + sign.mul_add(sign.all(-0.25), spin.mid.on(simd) + 0.25);
            let handover = spin.half.on(simd) + leaking.handover_turns.on(simd);
            // Where the inner corners never reach farthest, their breaks must change nothing.
            let small = handover.if_below(mid.all(0.5), sizes.small.on(simd), big);
            first_re = placed.corners[0][0].on(simd).mul_add(small, first_re);
            first_im = placed.corners[0][1].on(simd).mul_add(small, first_im);
            disc = leaking.radius.on(simd).mul_add(small, disc);
            size = weight.mul_add(spin.half.on(simd).mul_add(big * 4.0, big - small), size);
            (placed.big, placed.small, placed.weight, placed.radius) =
                (big.lanes, small.lanes, weight.lanes, leaking.radius);
            (placed.mid, placed.half) = ((mid - mid.round() + 1.0).lanes, spin.half);
            placed.handover = handover.min(mid.all(0.5)).lanes;
        }
        let nominal = length(Complex::new(nominal_re.sum(), nominal_im.sum()));
        if !sweep {
            return (nominal, Interval::default());
        }
        let first = Form { z: Complex::new(first_re.sum(), first_im.sum()), r: disc.sum() };
        if !kernel.phases_vary && !kernel.amplitudes_vary && scratch.bow_ties.is_empty() {
            return (nominal, Interval::around(length(first.z), first.r));
        }
        let count = bins::count(model.design.len(), nominal / size.sum());
        let Scratch { placed, bow_ties, bins, .. } = scratch;
        let kinds = (kernel.phases_vary, kernel.amplitudes_vary);
        (nominal, bins.sweep(simd, count, placed, bow_ties, first, kinds))
    }
}
