//! Real patterns with a formula in the element's own axes, which differ between its horizontal and vertical plane.
//!
//! Each formula is written once, for eight looks at a time, so that the kernels and single evaluations share it. A look's
//! parts lie along the normal, across and upward. Every formula is even in the last two.

mod rectangular;
mod three_gpp;

pub use rectangular::Rectangular;
pub use three_gpp::ThreeGpp;

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::OnceLock;

use pulp::{Arch, Simd, WithSimd};

use super::directional::{DirectionalPattern, ElementFrame, Polar};
use super::properties::{ClosedForm, DerivativeBounds, ElementPattern, Rear};
use super::rolloff;
use crate::array::{Geometry, Vector};
use crate::interval::Interval;
use crate::math::quadrature::gauss_legendre;
use crate::math::simd::Wide;
use crate::math::{Complex, Radians};

/// Eight unit vectors in their elements' axes.
pub type Looks<S> = [Wide<S>; 3];

/// Eight half-angles of at most half a turn.
#[derive(Clone, Copy)]
pub struct Cones<S: Simd> {
    pub turns: Wide<S>,
    pub cos: Wide<S>,
    pub sin: Wide<S>,
}

/// The least and the greatest cosine to an axis within the cones. `own` is the looks' cosine to that axis, and `others`
/// their two other parts.
#[inline(always)]
pub fn cosines_within<S: Simd>(
    own: Wide<S>,
    others: [Wide<S>; 2],
    cones: Cones<S>,
) -> [Wide<S>; 2] {
    let sine = others[0].mul_add(others[0], others[1] * others[1]).sqrt();
    let (along, aside) = (own * cones.cos, sine * cones.sin);
    // A cone that holds the axis, or its opposite, reaches 1 or -1.
    [
        (own * -1.0).if_below(cones.cos, along - aside, own.all(-1.0)),
        own.if_below(cones.cos, along + aside, own.all(1.0)),
    ]
}

#[derive(Clone, Debug)]
pub enum Formula {
    Rectangular(Rectangular),
    ThreeGpp(ThreeGpp),
}

impl Formula {
    #[inline(always)]
    pub fn value<S: Simd>(&self, looks: Looks<S>) -> Wide<S> {
        match self {
            Self::Rectangular(pattern) => pattern.value(looks),
            Self::ThreeGpp(pattern) => pattern.value(looks),
        }
    }

    /// No value within the cones lies below the first or above the second.
    #[inline(always)]
    pub fn range<S: Simd>(&self, looks: Looks<S>, cones: Cones<S>) -> [Wide<S>; 2] {
        match self {
            Self::Rectangular(pattern) => pattern.range(looks, cones),
            Self::ThreeGpp(pattern) => pattern.range(looks, cones),
        }
    }

    /// The range about one look. Without a cone it is the value.
    fn range_about(&self, look: Vector, cone: Radians) -> Interval {
        Arch::new().dispatch(OneLook {
            formula: self,
            look,
            cone,
        })
    }
}

struct OneLook<'a> {
    formula: &'a Formula,
    look: Vector,
    cone: Radians,
}

impl WithSimd for OneLook<'_> {
    type Output = Interval;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Interval {
        let [ahead, across, up] = self.look.0;
        let looks = [
            Wide::splat(simd, ahead),
            Wide::splat(simd, across),
            Wide::splat(simd, up),
        ];
        if self.cone.0 == 0.0 {
            return Interval::point(self.formula.value(looks).lanes.0[0]);
        }
        let turns = Wide::splat(simd, self.cone.turns().min(0.5));
        let (cos, sin) = turns.cos_sin();
        let [low, high] = self.formula.range(looks, Cones { turns, cos, sin });
        Interval::new(low.lanes.0[0], high.lanes.0[0])
    }
}

/// One formula on every element of an array.
pub struct FormulaPattern {
    pub formula: Formula,
    frames: Vec<ElementFrame>,
    /// Found at first use, since the planner makes a pattern for every job.
    mean_power: OnceLock<f64>,
}

impl std::fmt::Debug for FormulaPattern {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.formula.fmt(out)
    }
}

/// The look at an azimuth and an elevation, each given by its phasor.
fn look_at(azimuth: Complex, elevation: Complex) -> Vector {
    Vector([
        azimuth.re * elevation.re,
        azimuth.im * elevation.re,
        elevation.im,
    ])
}

impl FormulaPattern {
    pub fn new(formula: Formula, geometry: &Geometry) -> Self {
        let frame = |index: usize| ElementFrame {
            axes: geometry.element_axes(index),
            normal: geometry.elements[index].normal,
        };
        Self {
            formula,
            frames: (0..geometry.len()).map(frame).collect(),
            mean_power: OnceLock::new(),
        }
    }

    /// By Gauss's rule over a quarter of the sphere, on stretches that span at most 8 radians of the squared pattern's phase.
    fn integrate_power(&self) -> f64 {
        let rule = gauss_legendre(12);
        let nodes = |end: f64| {
            let stretches = (end * (0.25 * self.rate()).max(12.0)).ceil();
            let half = 0.5 * end / stretches;
            let middles = (0..stretches as usize).map(move |index| half * (2 * index + 1) as f64);
            middles
                .flat_map(|middle| {
                    rule.iter().map(move |(place, weight)| {
                        (Complex::cis(middle + half * place), half * weight)
                    })
                })
                .collect::<Vec<_>>()
        };
        let azimuths = nodes(PI);
        let of_ring = |(elevation, height): (Complex, f64)| {
            let power = |(azimuth, width): &(Complex, f64)| {
                width
                    * self
                        .value(0, look_at(*azimuth, elevation))
                        .amplitude
                        .powi(2)
            };
            height * elevation.re * azimuths.iter().map(power).sum::<f64>()
        };
        nodes(FRAC_PI_2).into_iter().map(of_ring).sum::<f64>() / PI
    }
}

impl ElementPattern for FormulaPattern {
    fn closed_form(&self) -> Option<ClosedForm<'_>> {
        Some(ClosedForm::Formula(self))
    }

    fn largest(&self) -> f64 {
        match &self.formula {
            Formula::Rectangular(_) => 1.0,
            Formula::ThreeGpp(pattern) => pattern.peak,
        }
    }

    fn rate(&self) -> f64 {
        match &self.formula {
            Formula::Rectangular(pattern) => pattern.rate(),
            Formula::ThreeGpp(pattern) => pattern.rate(),
        }
    }

    fn steepest(&self) -> f64 {
        match &self.formula {
            Formula::Rectangular(pattern) => pattern
                .derivative_bounds(Vector::X, Radians(PI), Radians(1.0), 0.0)
                .change
                .max(pattern.rate()),
            Formula::ThreeGpp(pattern) => pattern.steepest(),
        }
    }

    fn has_corners(&self) -> bool {
        matches!(self.formula, Formula::ThreeGpp(_))
    }

    fn falls_from_normal(&self) -> bool {
        false
    }

    fn rear(&self) -> Rear {
        match &self.formula {
            Formula::Rectangular(pattern) => rolloff::rear(pattern.rolloff),
            Formula::ThreeGpp(_) => Rear::Own,
        }
    }

    /// An upper sum over cells of a quarter of the sphere. Each counts with the most that the tilt can change a value in it.
    fn mean_change(&self, tilt: Radians) -> f64 {
        const RINGS: u32 = 90;
        let half = 0.5 * FRAC_PI_2 / f64::from(RINGS);
        let middle = |index: u32| Complex::cis(half * f64::from(2 * index + 1));
        let cone = tilt + Radians(2.0 * half);
        let of_cell = |cell: u32| {
            let elevation = middle(cell % RINGS);
            let look = look_at(middle(cell / RINGS), elevation);
            let by_slope = self.derivative_bounds(0, look, cone, tilt, 0.0).change;
            let change = by_slope.min(self.formula.range_about(look, cone).width());
            4.0 * half * half.sin() * elevation.re / PI * change * change
        };
        (0..2 * RINGS * RINGS).map(of_cell).sum::<f64>().sqrt()
    }

    fn mean_power(&self, _: usize) -> f64 {
        *self.mean_power.get_or_init(|| self.integrate_power())
    }

    fn states_gain(&self) -> bool {
        matches!(self.formula, Formula::ThreeGpp(_))
    }

    /// The kernels work out eight at a time.
    fn nanoseconds(&self) -> f64 {
        4.0
    }
}

impl DirectionalPattern for FormulaPattern {
    fn frame(&self, element: usize) -> &ElementFrame {
        &self.frames[element]
    }

    fn is_real(&self) -> bool {
        true
    }

    fn are_alike(&self, first: usize, second: usize) -> bool {
        self.frames[first] == self.frames[second]
    }

    fn value(&self, _: usize, look: Vector) -> Polar {
        Polar {
            amplitude: self.formula.range_about(look, Radians(0.0)).lo(),
            phase: Radians(0.0),
        }
    }

    fn range(&self, _: usize, look: Vector, cone: Radians) -> Polar<Interval, Interval<Radians>> {
        Polar {
            amplitude: self.formula.range_about(look, cone),
            phase: Interval::default(),
        }
    }

    fn derivative_bounds(
        &self,
        _: usize,
        look: Vector,
        radius: Radians,
        length: Radians,
        bend: f64,
    ) -> DerivativeBounds {
        match &self.formula {
            Formula::Rectangular(pattern) => pattern.derivative_bounds(look, radius, length, bend),
            Formula::ThreeGpp(pattern) => pattern.derivative_bounds(look, radius, length, bend),
        }
    }
}
