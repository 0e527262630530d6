//! Each element's sector before it is turned to its nominal phase. Often that does not depend on
//! the direction, and is worked out once.
//!
//! [`Permitted`] holds the tolerances in lanes. For each SIMD block, [`ErrorSectors::update`] finds the
//! amplitudes from gain and response, the phases from phase error and shift, and from those the
//! corners and the angles of the breakpoints. Sign-changing sectors are rare, so they are listed apart.

use pulp::Simd;

use super::permitted::{BlockLimits, Permitted};
use crate::array::Vector;
use crate::array::element::directional::Polar;
use crate::engine::Model;
use crate::interval::support::PiecewiseSupport;
use crate::math::simd::{LANES, Lanes, Wide};
use crate::pattern::Nominal;
use crate::pattern::simd_responses::{Responses, TiltBlock, far_sights};

/// Eight sectors' phases about the nominal one: in turns, and their two edges as phasors.
#[derive(Clone, Copy)]
struct PhaseIntervals<S: Simd> {
    mid: Wide<S>,
    half: Wide<S>,
    edges: [(Wide<S>, Wide<S>); 2],
}

impl<S: Simd> PhaseIntervals<S> {
    #[inline(always)]
    fn new(mid: Wide<S>, half: Wide<S>) -> Self {
        let half = half.min(half.all(0.5));
        Self {
            mid,
            half,
            edges: [(mid - half).cos_sin(), (mid + half).cos_sin()],
        }
    }

    #[inline(always)]
    fn toward(simd: S, block: &BlockLimits, direction: Vector, tilt_turns: f64) -> Self {
        let (mid, half) = block.delays.toward(simd, direction);
        Self::new(mid, half + tilt_turns)
    }
}

/// Eight sectors. A negative one is turned half round; one that changes sign is empty here.
#[derive(Clone, Copy, Default)]
pub struct Sectors {
    /// The term without errors.
    pub nominal: Lanes,
    /// In turns: the mid phase about the nominal one, and how far off it the breakpoints are.
    pub mid: Lanes,
    pub half: Lanes,
    pub corner_switch: Lanes,
    /// The corners at unit amplitude, behind and ahead of the mid phase, as real and imaginary
    /// parts.
    pub corners: [[Lanes; 2]; 2],
    pub outer: Lanes,
    pub inner: Lanes,
    /// Minus the weight, which saves the sweep a change of sign.
    pub negated_weight: Lanes,
    pub radius: Lanes,
    /// The nominal phase, where that is not a plane wave's.
    pub plain_turns: Lanes,
}

pub struct ErrorSectors {
    pub blocks: Vec<Sectors>,
    /// The elements whose amplitude changes sign, in order.
    pub sign_changing: Vec<(usize, PiecewiseSupport)>,
    /// The radius of the disc that the sum has along every ψ, and roughly that of the rest.
    pub disc: f64,
    pub size: f64,
    /// Whether they hold for every direction.
    is_current: bool,
}

/// The responses of eight elements without tilt, and their lowest and highest with it.
#[inline(always)]
fn responses<S: Simd>(
    simd: S,
    quick: &Responses,
    cone: &TiltBlock,
    model: &Model,
    direction: Vector,
    block: usize,
) -> [Wide<S>; 3] {
    if let Some(responses) = quick.range(simd, block, far_sights(simd, direction), cone) {
        return responses;
    }
    let mut parts = [Lanes::default(); 3];
    for lane in 0..LANES.min(model.design.len() - block * LANES) {
        [parts[0].0[lane], parts[1].0[lane], parts[2].0[lane]] =
            response_of(model, block * LANES + lane, direction);
    }
    [parts[0].on(simd), parts[1].on(simd), parts[2].on(simd)]
}

fn response_of(model: &Model, index: usize, direction: Vector) -> [f64; 3] {
    let response = model.design.response(index, direction);
    let range = response.range(model.limits[index].tilt.radians()).amplitude;
    [response.value().amplitude, range.lo(), range.hi()]
}

/// For a near source and elements that do not shift: a block's nominal phases, and its [`responses`] times the
/// spreading. None for a pattern that has no quick way.
#[inline(always)]
fn near_responses<S: Simd>(
    simd: S,
    nominal: &Nominal,
    cone: &TiltBlock,
    direction: Vector,
    block: usize,
) -> Option<(Lanes, [Wide<S>; 3])> {
    let design = nominal.design();
    let paths = nominal.sites[block].near(simd, direction, design.range?.0 / design.wavelength.0);
    let [own, least, most] = if design.pattern.is_omni() {
        [Wide::splat(simd, 1.0); 3]
    } else {
        nominal.responses.range(simd, block, paths.toward, cone)?
    };
    Some((
        paths.turns.lanes,
        [
            own * paths.spreading,
            least * paths.spreading,
            most * paths.spreading,
        ],
    ))
}

/// The same for a far source and elements that do not tilt, from the value of each kind of element.
#[inline(always)]
fn responses_by_kind<S: Simd>(
    simd: S,
    nominal: &Nominal,
    of_kinds: &[Polar],
    direction: Vector,
    block: usize,
) -> (Lanes, [Wide<S>; 3]) {
    let kinds = &nominal.kinds().of_element;
    let phases = Lanes::gather(block, kinds.len(), |element| {
        of_kinds[kinds[element]].phase.turns()
    });
    let amplitudes = Lanes::gather(block, kinds.len(), |element| {
        of_kinds[kinds[element]].amplitude
    });
    (
        (nominal.sites[block].turns(simd, direction) + phases.on(simd)).lanes,
        [amplitudes.on(simd); 3],
    )
}

/// A SIMD block's sectors from the plain model: the nominal phase and response, the
/// least and greatest amplitude, and the phases' middle and half-width.
fn from_plain_model(model: &Model, direction: Vector, block: usize) -> [Lanes; 6] {
    let design = &model.design;
    let mut parts = [Lanes::default(); 6];
    for (lane, index) in (block * LANES..design.len()).take(LANES).enumerate() {
        let sight = model.sight(index, direction, None);
        let sector = model.sector(index, direction, None);
        let own = design.response(index, sight.toward).value();
        let phase = model.nominal_phase(index, &sight) + own.phase;
        let amplitude = sector.amplitude;
        let level = sight.spreading * own.amplitude;
        let values = [
            phase.turns(),
            level,
            amplitude.lo(),
            amplitude.hi(),
            (sector.mid - phase).turns(),
            sector.half.turns(),
        ];
        parts
            .iter_mut()
            .zip(values)
            .for_each(|(part, value)| part.0[lane] = value);
    }
    parts
}

impl ErrorSectors {
    pub fn new(blocks: usize) -> Self {
        Self {
            blocks: vec![Sectors::default(); blocks],
            sign_changing: Vec::new(),
            disc: 0.0,
            size: 0.0,
            is_current: false,
        }
    }

    #[inline(always)]
    pub fn update<S: Simd>(
        &mut self,
        simd: S,
        nominal: &Nominal,
        permitted: &Permitted,
        model: &Model,
        direction: Vector,
    ) {
        if self.is_current {
            return;
        }
        let design = &model.design;
        self.is_current = design.pattern.is_omni()
            && !permitted.shifts
            && !permitted.can_change
            && design.range.is_none();
        self.sign_changing.clear();

        // Work out once what all elements have in common in this direction.
        let is_common =
            design.pattern.is_omni() || (nominal.responses.shared && permitted.same_tilt);
        let common = if is_common && !design.pattern.is_omni() {
            response_of(model, 0, direction)
        } else {
            [1.0; 3]
        };
        let zero = Wide::splat(simd, 0.0);
        let tilt_turns = if is_common {
            turns_by_tilt(model, direction)
        } else {
            0.0
        };
        let common_phase_interval =
            PhaseIntervals::toward(simd, &permitted.blocks[0], direction, tilt_turns);
        let of_kinds = if permitted.is_plain && design.range.is_none() && !permitted.tilts {
            nominal.kinds().values(design, direction)
        } else {
            Vec::new()
        };
        let mut disc = zero;
        let mut size = zero;
        for (at, (sectors, coupling)) in self.blocks.iter_mut().zip(&permitted.coupling).enumerate()
        {
            let block = permitted.blocks.get(at).unwrap_or(&permitted.blocks[0]);

            // The block's nominal level, and its ranges of amplitude and of phase.
            let (level, low, high, phase_interval);
            let with_phases = if !of_kinds.is_empty() {
                Some(responses_by_kind(simd, nominal, &of_kinds, direction, at))
            } else if permitted.shifts {
                None
            } else {
                near_responses(simd, nominal, &block.cone, direction, at)
            };
            if permitted.is_plain && with_phases.is_none() {
                let parts = from_plain_model(model, direction, at);
                sectors.plain_turns = parts[0];
                level = parts[1].on(simd);
                low = parts[2].on(simd);
                high = parts[3].on(simd);
                phase_interval = PhaseIntervals::new(parts[4].on(simd), parts[5].on(simd));
            } else {
                let [own, least, most] = if let Some((turns, responses)) = with_phases {
                    sectors.plain_turns = turns;
                    responses
                } else if is_common {
                    [
                        zero.all(common[0]),
                        zero.all(common[1]),
                        zero.all(common[2]),
                    ]
                } else {
                    responses(simd, &nominal.responses, &block.cone, model, direction, at)
                };
                let weak = block.gain[0].on(simd);
                let strong = block.gain[1].on(simd);
                (level, low, high) = (
                    own,
                    (least * weak).min(least * strong),
                    (most * weak).max(most * strong),
                );
                phase_interval = if permitted.same_phase {
                    common_phase_interval
                } else {
                    PhaseIntervals::toward(simd, block, direction, tilt_turns)
                };
            }

            // The sectors' outer and inner radii, and their corners. A negative amplitude is half a turn of phase.
            let weight = nominal.sites[at].weight.on(simd);
            let product = low * high;
            let sign = (low + high).if_below(zero, zero.all(-1.0), zero.all(1.0));
            let corner_switch = phase_interval.half + coupling.corner_switch_turns.on(simd);
            let outer = product.if_below(zero, zero, low.abs().max(high.abs()));
            // Where the inner corners never reach farthest, their breakpoints must change nothing.
            let inner =
                corner_switch.if_below(zero.all(0.5), low.abs().min(high.abs()).min(outer), outer);
            for (corner, (cos, sin)) in sectors.corners.iter_mut().zip(phase_interval.edges) {
                *corner = [(cos * (weight * sign)).lanes, (sin * (weight * sign)).lanes];
            }
            (sectors.nominal, sectors.outer, sectors.inner) =
                ((level * weight).lanes, outer.lanes, inner.lanes);
            (sectors.mid, sectors.half) = (
                sign.mul_add(zero.all(-0.25), phase_interval.mid + 0.25)
                    .lanes,
                phase_interval.half.lanes,
            );
            (
                sectors.corner_switch,
                sectors.negated_weight,
                sectors.radius,
            ) = (
                corner_switch.min(zero.all(0.5)).lanes,
                (zero - weight).lanes,
                coupling.radius,
            );
            disc = coupling.radius.on(simd).mul_add(inner, disc);
            size = weight.mul_add(
                phase_interval.half.mul_add(outer * 4.0, outer - inner),
                size,
            );

            if product.min(zero).sum() < 0.0 {
                self.sign_changing
                    .extend(sign_changing(model, direction, at, product.lanes));
            }
        }
        (self.disc, self.size) = (disc.sum(), size.sum());
    }
}

/// How far a tilt can move the phase of the first element's response, in turns.
fn turns_by_tilt(model: &Model, direction: Vector) -> f64 {
    if model.design.pattern.is_real() {
        return 0.0;
    }
    model
        .design
        .response(0, direction)
        .range(model.limits[0].tilt.radians())
        .phase
        .half_width()
        .turns()
}

/// The elements of a block whose amplitude can have either sign, where the `product` of its ends is negative. Their
/// sets are no sectors, so the plain model gives their support functions.
fn sign_changing(
    model: &Model,
    direction: Vector,
    block: usize,
    product: Lanes,
) -> impl Iterator<Item = (usize, PiecewiseSupport)> {
    (block * LANES..model.design.len())
        .zip(product.0)
        .filter(|(_, product)| *product < 0.0)
        .map(move |(index, _)| {
            (
                index,
                model.sector(index, direction, None).piecewise_support(),
            )
        })
}
