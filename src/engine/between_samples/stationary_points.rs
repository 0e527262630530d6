//! Whether any permitted pattern can have its peak, or its null, in a small cell of directions.
//!
//! The level is stationary only where `Re(conj(B) B')` vanishes. If `B` has the phase ψ, that has the
//! sign of `Re(exp(-jψ) (B' + jμB))` for every real μ, which is a support function of the elements'
//! sectors, each times a factor. Near a null `B` has any phase but `B'` has not, so the two swap.
//!
//! 1. Widen each sector to hold the whole cell, and find the factor that makes its term's slope.
//! 2. Rule the cell out if its levels are too low for the peak, or too high for the null.
//! 3. Enclose ψ. For each piece of that range, seek one μ that makes the support negative at both
//!    ends, and so between them. Halve a piece that has none.

use crate::engine::ratio::beam::SharedTerms;
use std::cell::RefCell;

use pulp::{Arch, Simd, WithSimd};

use crate::array::errors::dead::LargestGains;
use crate::array::{Design, Vector};
use crate::engine::Model;
use crate::interval::Interval;
use crate::interval::sector::{RoundedSector, SectorSupport, SectorSupports};
use crate::math::simd::{LANES, Lanes, Wide};
use crate::math::{Complex, Radians, solve, unit};

/// Half the step, in radians, of the difference that stands for a response's slope.
const STEP: f64 = 1e-6;
/// A piece of ψ is halved this often before the cell is left open.
const HALVINGS: u32 = 6;

/// The directions `middle + a arms[0] + b arms[1] + e`, with `|a|, |b| ≤ 1` and `|e| ≤ bulge`.
#[derive(Clone, Copy)]
pub struct Neighbourhood {
    pub middle: Vector,
    pub arms: [Vector; 2],
    pub bulge: f64,
    /// They all lie within this angle of the middle.
    pub radius: Radians,
    /// The unit vector that the slope is taken along. Anywhere in the cell it is within `turn` of this.
    pub outward: Vector,
    pub turn: f64,
}

/// What is sought, with a level that every built array has at least, or at most, there.
#[derive(Clone, Copy)]
pub enum Extremum {
    Peak { at_least: f64 },
    Null { at_most: f64 },
}

/// An element's response over a cell and its tilts.
#[derive(Clone, Copy)]
struct CellResponse {
    amplitude: Interval,
    phase: Interval<Radians>,
    /// The slope is this times the response, and at most `rest` more.
    ratio: Complex,
    rest: f64,
}

/// A response and its slope along a unit tangent.
pub fn response_and_slope(
    design: &Design,
    index: usize,
    direction: Vector,
    tangent: Vector,
) -> (Complex, Complex) {
    let at = |step: f64| {
        design
            .response(index, direction * step.cos() + tangent * step.sin())
            .value()
            .complex()
    };
    (at(0.0), (at(STEP) - at(-STEP)) / (2.0 * STEP))
}

impl CellResponse {
    fn new(model: &Model, index: usize, cell: &Neighbourhood) -> Self {
        let tilt = model.limits[index].tilt.radians();
        let cone = tilt + cell.radius + Radians(STEP);
        let response = model.design.response(index, cell.middle);
        let range = response.range(cone);
        let (value, slope) = response_and_slope(&model.design, index, cell.middle, cell.outward);
        let change = response
            .derivative_bounds(cone, cone, cone.0 * cone.0)
            .change;
        let ratio = slope * value.conj() / (value.norm_sqr() + change * change).max(1e-300);
        let spread = response.gradient_spread(cone) + change / cone.0 * (cell.turn + tilt.0);
        let rounding = if model.design.pattern.is_omni() {
            0.0
        } else {
            1e-9 * model.design.pattern.largest()
        };
        Self {
            amplitude: range.amplitude,
            phase: range.phase,
            ratio,
            rest: (slope - ratio * value).norm() + spread + ratio.norm() * change + rounding,
        }
    }
}

/// The beam and its slope anywhere in a cell, both with their phases counted from the centroid.
pub struct Terms<'a> {
    model: &'a Model,
    /// Each sector, with what its term is multiplied by in the slope.
    sectors: Vec<(SectorSupport, Complex)>,
    /// The same in SIMD blocks.
    blocks: Vec<(SectorSupports, [Lanes; 2])>,
    /// What those factors leave out of the slope.
    slack: f64,
    /// The same terms with the errors that elements share.
    shared: Option<SharedTerms<'a>>,
    /// Memory for [`Self::support`].
    scratch: RefCell<(Vec<[f64; LANES]>, LargestGains)>,
}

/// The sum of the supports of `a B + b B'`, and what deaths add to it.
struct SupportSum<'a>(&'a Terms<'a>, [Complex; 2]);

impl WithSimd for SupportSum<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let Self(terms, [a, b]) = self;
        let (supports, gains) = &mut *terms.scratch.borrow_mut();
        let mut total = Wide::splat(simd, 0.0);
        supports.clear();
        for (sectors, [re, im]) in &terms.blocks {
            let [re, im] = Wide::product(
                [re.on(simd), im.on(simd)],
                [total.all(b.re), total.all(b.im)],
            );
            let own = sectors.of(simd, [re + a.re, im + a.im]);
            supports.push(own.lanes.0);
            total = total + own;
        }
        let tolerances = &terms.model.tolerances;
        total.sum()
            + gains.sum(supports, tolerances.dead.elements)
            + tolerances.gained_by_modules(|index| -supports.as_flattened()[index])
    }
}

/// One element's term anywhere in a cell.
pub struct CellTerm {
    pub sector: RoundedSector,
    /// The term's slope is this times the term, and at most `rest` more for each unit of the element's weight.
    pub ratio: Complex,
    pub rest: f64,
}

/// The model must be of independent elements and a far source. Phases count from the `centroid`.
pub fn cell_terms(model: &Model, centroid: Vector, cell: &Neighbourhood) -> Vec<CellTerm> {
    let design = &model.design;
    let wavenumber = design.wavenumber();
    let mut local = CellResponse::new(model, 0, cell);
    let mut terms = Vec::with_capacity(design.len());
    for (index, (position, limits)) in design.geometry.positions().zip(&model.limits).enumerate() {
        if index > 0
            && !(design.pattern.is_omni()
                || design.respond_alike(index - 1, index)
                    && limits.tilt == model.limits[index - 1].tilt)
        {
            local = CellResponse::new(model, index, cell);
        }

        // Widen the sector by what its phase can swing over the cell.
        let arm = (position - centroid) * wavenumber;
        let stray = wavenumber * limits.largest_shift().0;
        let swing = cell
            .arms
            .iter()
            .map(|side| arm.dot(*side).abs())
            .sum::<f64>()
            + arm.length() * cell.bulge
            + stray * cell.radius.0;
        let phases = limits
            .phase_toward(cell.middle, wavenumber)
            .plus(local.phase);
        let sector = RoundedSector {
            amplitude: limits.gain_factor().times(local.amplitude),
            weight: design.weights[index].abs(),
            radius: model.radii[index],
            mid: phases.mid()
                + Radians(arm.dot(cell.middle))
                + design.channel_phase(index).radians(),
            half: phases.half_width() + Radians(swing),
        };

        // The ratio leaves out the shifts, and that the outward vector turns over the cell.
        let shifted: f64 = (0..3)
            .map(|axis| wavenumber * limits.shift[axis].magnitude().0 * cell.outward.0[axis].abs())
            .sum();
        let gain = limits.gain_factor().hi();
        let rest = local.rest
            + local.amplitude.magnitude() * (shifted + (arm.length() + stray) * cell.turn);
        terms.push(CellTerm {
            sector,
            ratio: local.ratio + Complex::I * arm.dot(cell.outward),
            rest: if gain > 0.0 { gain * rest } else { 0.0 },
        });
    }
    terms
}

impl<'a> Terms<'a> {
    /// The model must be of independent elements and a far source. Any `centroid` is valid, and the weights' own is tightest.
    /// `sharing` is a model that this one encloses, whose shared errors then count as shared.
    pub fn new(
        model: &'a Model,
        sharing: Option<&'a Model>,
        centroid: Vector,
        cell: &Neighbourhood,
    ) -> Self {
        let terms = cell_terms(model, centroid, cell);
        let weighed = terms
            .iter()
            .map(|term| (term.sector.weight + term.sector.radius, term.rest))
            .filter(|(weight, _)| *weight > 0.0);
        let slack = model.margin * model.design.rate()
            + weighed.map(|(weight, rest)| weight * rest).sum::<f64>();
        let sectors: Vec<(SectorSupport, Complex)> = terms
            .iter()
            .map(|term| (SectorSupport::new(term.sector), term.ratio))
            .collect();
        let in_lanes = |block: &[(SectorSupport, Complex)]| {
            let (sectors, slopes): (Vec<SectorSupport>, Vec<Complex>) =
                block.iter().copied().unzip();
            let part =
                |of: fn(Complex) -> f64| Lanes::gather(0, slopes.len(), |lane| of(slopes[lane]));
            (
                SectorSupports::new(&sectors),
                [part(|slope| slope.re), part(|slope| slope.im)],
            )
        };
        Self {
            model,
            blocks: sectors.chunks(LANES).map(in_lanes).collect(),
            shared: sharing.and_then(|model| {
                SharedTerms::new(model, cell.middle, terms.iter().map(|term| term.sector))
            }),
            sectors,
            slack,
            scratch: RefCell::default(),
        }
    }
}

impl BeamAndSlope for Terms<'_> {
    fn centre(&self, [a, b]: [Complex; 2]) -> Complex {
        self.sectors
            .iter()
            .map(|(sector, slope)| sector.centre() * (a + b * slope))
            .sum()
    }

    fn has_bounded_slope(&self) -> bool {
        self.slack.is_finite()
    }

    fn support(&self, [a, b]: [Complex; 2]) -> f64 {
        let slack = if b == Complex::ZERO {
            0.0
        } else {
            b.norm() * self.slack
        };
        let apart = Arch::new().dispatch(SupportSum(self, [a, b]));
        let shared = self.shared.as_ref().map_or(apart, |shared| {
            shared.highest(|index| a + b * self.sectors[index].1)
        });
        apart.min(shared) + slack + a.norm() * self.model.margin
    }
}

/// The factors on `B` and `B'` that pick one of the two.
pub const BEAM: [Complex; 2] = [Complex::ONE, Complex::ZERO];
pub const SLOPE: [Complex; 2] = [Complex::ZERO, Complex::ONE];

/// What all permitted errors make of a beam `B` and its slope `B'`, anywhere in one cell.
pub trait BeamAndSlope {
    /// A bound on `Re(a B + b B')`.
    fn support(&self, factors: [Complex; 2]) -> f64;
    /// `a B + b B'` in the middle of the errors and of the cell.
    fn centre(&self, factors: [Complex; 2]) -> Complex;
    fn has_bounded_slope(&self) -> bool;

    /// The central phase of `a B + b B'`, and a box around it in axes that are turned to that phase.
    fn boxed(&self, [a, b]: [Complex; 2]) -> (Complex, [Interval; 2]) {
        let ahead = unit(self.centre([a, b]));
        let extent = |axis: Complex| {
            Interval::new(
                -self.support([a, b].map(|part| -part / axis)),
                self.support([a, b].map(|part| part / axis)),
            )
        };
        (ahead, [extent(ahead), extent(ahead * Complex::I)])
    }
}

impl Terms<'_> {
    /// Whether one μ clears this range of ψ, or else each half of it. `mix` gives the factors on `B`
    /// and `B'` for a μ from -1 to 1.
    fn clears(
        &self,
        ahead: Complex,
        phases: Interval,
        mix: &impl Fn(f64) -> [Complex; 2],
        halvings: u32,
    ) -> bool {
        let has_multiplier = |phases: &[f64]| {
            let highest = |mu: f64| {
                let at = |phase: &f64| {
                    self.support(mix(mu).map(|part| part / (ahead * Complex::cis(*phase))))
                };
                phases.iter().map(at).fold(f64::MIN, f64::max)
            };
            // The support is convex in μ. Once one is found, the rest of the search costs nothing.
            let mut is_found = highest(0.0) < 0.0;
            let depth = |mu: f64| {
                let value = if is_found { -1.0 } else { highest(mu) };
                is_found |= value < 0.0;
                -value
            };
            solve::maximum(depth, -1.0, 1.0, 4e-3);
            is_found
        };
        has_multiplier(&phases.ends())
            || (halvings > 0
                && has_multiplier(&[phases.mid()])
                && phases
                    .halves()
                    .into_iter()
                    .all(|half| self.clears(ahead, half, mix, halvings - 1)))
    }
}

/// True only if no permitted pattern has that extremum in the cell of these terms.
pub fn rules_out(terms: &Terms, sought: Extremum) -> bool {
    let beam = terms.boxed(BEAM);
    let [forward, sideways] = beam.1;
    let (ahead, [forward, sideways]) = match sought {
        Extremum::Peak { at_least }
            if forward.magnitude().hypot(sideways.magnitude()) < at_least =>
        {
            return true;
        }
        Extremum::Null { at_most } if forward.lo() > at_most => return true,
        _ if !terms.has_bounded_slope() => return false,
        Extremum::Peak { .. } => beam,
        Extremum::Null { .. } => terms.boxed(SLOPE),
    };
    let rate = terms.model.design.rate();
    let mix = |mu: f64| match sought {
        Extremum::Peak { .. } => [Complex::I * (2.0 * mu * rate), Complex::ONE],
        Extremum::Null { .. } => [-Complex::ONE, Complex::I * (8.0 * mu / rate)],
    };
    forward.lo() > 0.0
        && terms.clears(
            ahead,
            sideways.including(0.0).map(|side| side.atan2(forward.lo())),
            &mix,
            HALVINGS,
        )
}
