//! Quick ways to the elements' responses: once for all where they face one way, and otherwise eight at a time. For
//! pistons that is from a Chebyshev series in `cos 2α`.

use pulp::Simd;

use crate::array::element::directional::DirectionalPattern;
use crate::array::element::formula::{Cones, Formula, Looks, cosines_within};
use crate::array::element::properties::{ClosedForm, PistonSeries};
use crate::array::{Design, Vector};

use crate::math::simd::{LANES, Lanes, Wide, separately};

/// The lines of sight of eight elements, by their x, y and z.
pub type Sights<S> = [Wide<S>; 3];

/// All eight elements see a far source along one line.
#[inline(always)]
pub fn far_sights<S: Simd>(simd: S, direction: Vector) -> Sights<S> {
    let [x, y, z] = direction.0;
    [
        Wide::splat(simd, x),
        Wide::splat(simd, y),
        Wide::splat(simd, z),
    ]
}

/// Eight half-angles of tilt.
#[derive(Clone)]
pub struct TiltBlock {
    pub turns: Lanes,
    pub cos: Lanes,
    pub sin: Lanes,
}

/// What the kernels need to know of the elements' patterns.
pub struct Responses {
    /// No quick way applies, since the source is near or the patterns differ in phase. A phase that all
    /// share changes no level, and is left out.
    pub needs_plain_model: bool,
    /// All face one way, so that one evaluation serves them all.
    pub shared: bool,
    pub kernel: ResponseKernel,
    /// Empty unless the kernel needs them.
    normals: Vec<[Lanes; 3]>,
}

/// The quick way to the responses of eight elements.
pub enum ResponseKernel {
    /// Each element's pattern must be asked.
    None,
    Piston(PistonSeries),
    /// With twice the exponent, which is a small whole number for which the slope stays finite.
    Cosine {
        halves: u32,
    },
    Formula(WideFormula),
}

impl ResponseKernel {
    fn new(design: &Design) -> Self {
        let geometry = &design.geometry;
        match design.pattern.closed_form() {
            Some(ClosedForm::Piston(piston)) => Self::Piston(piston),
            Some(ClosedForm::Cosine { exponent })
                if (1.0..=16.0).contains(&exponent) && (2.0 * exponent).fract() == 0.0 =>
            {
                Self::Cosine {
                    halves: (2.0 * exponent) as u32,
                }
            }
            Some(ClosedForm::Cardioid { alpha }) => {
                let axes = (0..design.len()).map(|index| geometry.element_axes(index));
                Self::Formula(WideFormula::new(
                    LookPattern::Cardioid { alpha },
                    axes.collect(),
                ))
            }
            Some(ClosedForm::Formula(mounted)) => {
                let axes = |index: usize| {
                    mounted
                        .frame(index)
                        .tilted_axes(geometry.elements[index].normal)
                };
                let pattern = LookPattern::Formula(mounted.formula.clone());
                Self::Formula(WideFormula::new(
                    pattern,
                    (0..design.len()).map(axes).collect(),
                ))
            }
            Some(ClosedForm::Cosine { .. }) | None => Self::None,
        }
    }

    /// Whether the kernel needs only each element's normal, and not its other axes.
    pub fn is_axial(&self) -> bool {
        matches!(self, Self::Piston(_) | Self::Cosine { .. })
    }
}

impl Responses {
    pub fn new(design: &Design) -> Self {
        let (count, elements) = (design.len(), &design.geometry.elements);
        let kernel = ResponseKernel::new(design);
        let blocks = if kernel.is_axial() {
            count.div_ceil(LANES)
        } else {
            0
        };
        // Padding faces the way of the last element, so that its angle is a number.
        let normals = |block: usize| {
            [0, 1, 2].map(|axis| {
                Lanes::gather(block, usize::MAX, |index| {
                    elements[index.min(count - 1)].normal.0[axis]
                })
            })
        };
        let shared = design.all_respond_alike();
        Self {
            needs_plain_model: design.range.is_some() || !(design.pattern.is_real() || shared),
            shared,
            kernel,
            normals: (0..blocks).map(normals).collect(),
        }
    }

    /// A block's responses without tilt; none for a pattern that has no quick way.
    #[inline(always)]
    pub fn level<S: Simd>(&self, simd: S, block: usize, sights: Sights<S>) -> Option<Wide<S>> {
        Some(match &self.kernel {
            ResponseKernel::None => return None,
            ResponseKernel::Piston(piston) => piston.level(simd, &self.normals[block], sights),
            ResponseKernel::Cosine { halves } => {
                cosine(simd, &self.normals[block], sights, *halves)
            }
            ResponseKernel::Formula(formula) => separately(
                simd,
                #[inline(always)]
                || formula.level(simd, block, sights),
            ),
        })
    }

    /// The same, and the lowest and the highest response with tilt.
    #[inline(always)]
    pub fn range<S: Simd>(
        &self,
        simd: S,
        block: usize,
        sights: Sights<S>,
        cone: &TiltBlock,
    ) -> Option<[Wide<S>; 3]> {
        Some(match &self.kernel {
            ResponseKernel::Cosine { halves } if cone.turns.0 == [0.0; LANES] => {
                [cosine(simd, &self.normals[block], sights, *halves); 3]
            }
            ResponseKernel::None | ResponseKernel::Cosine { .. } => return None,
            ResponseKernel::Piston(piston) => {
                piston.range(simd, &self.normals[block], sights, cone)
            }
            ResponseKernel::Formula(formula) => separately(
                simd,
                #[inline(always)]
                || formula.range(simd, block, sights, cone),
            ),
        })
    }
}

enum LookPattern {
    Cardioid { alpha: f64 },
    Formula(Formula),
}

pub struct WideFormula {
    pattern: LookPattern,
    axes: Vec<[[Lanes; 3]; 3]>,
}

impl WideFormula {
    fn new(pattern: LookPattern, axes: Vec<[Vector; 3]>) -> Self {
        let in_lanes = |block: usize, axis: usize, part: usize| {
            Lanes::gather(block, usize::MAX, |index| {
                axes[index.min(axes.len() - 1)][axis].0[part]
            })
        };
        let of_block =
            |block: usize| [0, 1, 2].map(|axis| [0, 1, 2].map(|part| in_lanes(block, axis, part)));
        Self {
            pattern,
            axes: (0..axes.len().div_ceil(LANES)).map(of_block).collect(),
        }
    }

    #[inline(always)]
    fn looks<S: Simd>(&self, simd: S, block: usize, direction: Sights<S>) -> Looks<S> {
        let [x, y, z] = direction;
        let mut looks = [Wide::splat(simd, 0.0); 3];
        for (look, axis) in looks.iter_mut().zip(&self.axes[block]) {
            *look = axis[0].on(simd) * x + axis[1].on(simd) * y + axis[2].on(simd) * z;
        }
        looks
    }

    #[inline(always)]
    pub fn level<S: Simd>(&self, simd: S, block: usize, direction: Sights<S>) -> Wide<S> {
        let looks = self.looks(simd, block, direction);
        match &self.pattern {
            LookPattern::Cardioid { alpha } => looks[0] * (1.0 - alpha) + *alpha,
            LookPattern::Formula(formula) => formula.value(looks),
        }
    }

    /// The response without tilt, and the lowest and highest with it.
    #[inline(always)]
    pub fn range<S: Simd>(
        &self,
        simd: S,
        block: usize,
        direction: Sights<S>,
        cone: &TiltBlock,
    ) -> [Wide<S>; 3] {
        let level = self.level(simd, block, direction);
        if cone.turns.0 == [0.0; LANES] {
            return [level; 3];
        }
        let looks = self.looks(simd, block, direction);
        let cones = Cones {
            turns: cone.turns.on(simd),
            cos: cone.cos.on(simd),
            sin: cone.sin.on(simd),
        };
        let [low, high] = match &self.pattern {
            LookPattern::Cardioid { alpha } => {
                let [low, high] = cosines_within(looks[0], [looks[1], looks[2]], cones);
                [low * (1.0 - alpha) + *alpha, high * (1.0 - alpha) + *alpha]
            }
            LookPattern::Formula(formula) => formula.range(looks, cones),
        };
        [level, low, high]
    }
}

/// The cosine, the sine and the turns of α.
#[inline(always)]
fn off_axis<S: Simd>(
    simd: S,
    normal: &[Lanes; 3],
    direction: Sights<S>,
) -> (Wide<S>, Wide<S>, Wide<S>) {
    let a = normal[0].on(simd);
    let b = normal[1].on(simd);
    let c = normal[2].on(simd);
    let [x, y, z] = direction;
    let u = b * z - c * y;
    let v = c * x - a * z;
    let w = a * y - b * x;
    let cos = a * x + b * y + c * z;
    let sin = u.mul_add(u, v.mul_add(v, w * w)).sqrt();
    (cos, sin, Wide::angle(cos, sin))
}

/// A cosine element's response, for an exponent of this many halves.
#[inline(always)]
pub fn cosine<S: Simd>(simd: S, normal: &[Lanes; 3], direction: Sights<S>, halves: u32) -> Wide<S> {
    let [x, y, z] = direction;
    let cos =
        (normal[0].on(simd) * x + normal[1].on(simd) * y + normal[2].on(simd) * z).clamp(0.0, 1.0);
    let mut power = if halves % 2 == 1 {
        cos.sqrt()
    } else {
        cos.all(1.0)
    };
    for _ in 0..halves / 2 {
        power = power * cos;
    }
    power
}

impl PistonSeries {
    /// The pattern at `N` angles, each as its sine and its turns; together, to hide the latency.
    #[inline(always)]
    fn values<S: Simd, const N: usize>(
        &self,
        sines: [Wide<S>; N],
        turns: [Wide<S>; N],
    ) -> [Wide<S>; N] {
        let zero = sines[0].all(0.0);
        let mut doubled = [zero; N];
        let mut next = [zero; N];
        let mut after = [zero; N];
        for index in 0..N {
            doubled[index] = (sines[index] * sines[index]).mul_add(zero.all(-4.0), zero.all(2.0));
        }
        // Clenshaw's recurrence in cos 2α.
        for term in self.series[1..].iter().rev() {
            for index in 0..N {
                (next[index], after[index]) = (
                    doubled[index].mul_add(next[index], zero.all(*term) - after[index]),
                    next[index],
                );
            }
        }
        let mut values = [zero; N];
        for index in 0..N {
            values[index] = (doubled[index] * 0.5)
                .mul_add(next[index], zero.all(self.series[0]) - after[index]);
            if let Some(zone) = self.rolloff_turns {
                let part = ((turns[index] - zone.lo()) * (0.5 / zone.width())).clamp(0.0, 0.5);
                values[index] =
                    values[index] * part.cos_sin().0.mul_add(zero.all(0.5), zero.all(0.5));
            }
        }
        values
    }

    #[inline(always)]
    pub fn level<S: Simd>(&self, simd: S, normal: &[Lanes; 3], direction: Sights<S>) -> Wide<S> {
        let (_, sin, turns) = off_axis(simd, normal, direction);
        self.values([sin], [turns])[0]
    }

    /// The response without tilt, and the lowest and highest with it.
    #[inline(always)]
    pub fn range<S: Simd>(
        &self,
        simd: S,
        normal: &[Lanes; 3],
        direction: Sights<S>,
        cone: &TiltBlock,
    ) -> [Wide<S>; 3] {
        let (cos, sin, turns) = off_axis(simd, normal, direction);
        let zero = cos.all(0.0);
        let along = sin * cone.cos.on(simd);
        let across = cos * cone.sin.on(simd);
        let from = turns - cone.turns.on(simd);
        let to = turns + cone.turns.on(simd);
        let sines = [
            sin,
            from.if_below(zero, zero, along - across),
            to.if_below(zero.all(0.5), along + across, zero),
        ];
        let [level, first, last] = self.values(sines, [turns, from, to]);
        let mut low = first.min(last);
        let mut high = first.max(last);
        for &(angle, value) in &self.extremes {
            let inside =
                (turns - angle)
                    .abs()
                    .if_below(cone.turns.on(simd), zero.all(value), first);
            (low, high) = (low.min(inside), high.max(inside));
        }
        [level, low, high]
    }
}
