//! How each element's pattern sits in the array.
//!
//! A response is the grid's value `f` times `exp(j κ·d)`, which puts its phase centre back exactly. A tilt turns
//! the whole pattern, its phase centre too, by the least rotation that takes the normal to the true one.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::Arc;

use super::grid::FieldGrid;
use crate::array::Vector;
use crate::array::element::directional::{DirectionalPattern, ElementFrame, Polar, Polarisations};
use crate::array::element::properties::{DerivativeBounds, ElementPattern, Rear};
use crate::interval::Interval;
use crate::math::simd::phasor;
use crate::math::{Complex, Radians};

pub struct Mount {
    pub grid: Arc<FieldGrid>,
    pub frame: ElementFrame,
    /// κ: from the element's position to its phase centre, in the grid's axes and in radians of phase.
    pub offset: Vector,
}

/// A mount for each element.
pub struct Fields {
    mounts: Vec<Mount>,
    largest: f64,
    rate: f64,
    /// The levels are gains in dBi.
    states_gain: bool,
    components: Option<Polarisations>,
}

impl std::fmt::Debug for Fields {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} fields", self.mounts.len())
    }
}

impl Mount {
    /// Both polarisations without the phase centre's part, and that part.
    pub fn value(&self, look: Vector) -> ([Complex; 2], Radians) {
        (
            self.grid.value(self.grid.angles(look)),
            Radians(self.offset.dot(look)),
        )
    }

    /// The amplitudes within a cone, and how far the phase can be from the look's own. `f` stays in a disc.
    pub fn range(&self, look: Vector, amplitude: f64, cone: Radians) -> (Interval, Radians) {
        if cone.0 == 0.0 {
            return (Interval::point(amplitude), Radians(0.0));
        }
        let local = self.grid.near(self.grid.angles(look), cone);
        let change = local.slope * cone.0;
        let turn = if change < amplitude {
            (change / amplitude).asin()
        } else {
            PI
        };
        let swing = self.offset.cross(look).length() * cone.0
            + self.offset.dot(look).abs() * 0.5 * cone.0 * cone.0;
        (
            Interval::new(
                (amplitude - change).max(0.0),
                (amplitude + change).min(local.largest).max(amplitude),
            ),
            Radians((turn + swing).min(PI)),
        )
    }

    /// By the product rule for interpolation errors, in docs/proofs/sidelobes.md. A curve leaves its chord by at most a quarter of the spread of its
    /// slope, and half of its whole change.
    pub fn derivative_bounds(
        &self,
        look: Vector,
        radius: Radians,
        length: Radians,
        bend: f64,
    ) -> DerivativeBounds {
        let local = self.grid.near(self.grid.angles(look), radius);
        let change = local.slope * length.0;
        let interpolation_error =
            (0.25 * (length.0 * local.spread + local.slope * bend)).min(0.5 * change);
        let turn = self.offset.length() * length.0;
        DerivativeBounds {
            change: change + local.largest * turn,
            interpolation_error: interpolation_error
                + local.largest * (turn * turn + self.offset.length() * bend) / 8.0
                + 0.25 * change * turn,
        }
    }

    /// An upper sum for [`ElementPattern::mean_change`], of both polarisations.
    fn mean_change(&self, tilt: Radians) -> f64 {
        let ring = |degree: u32| {
            let thetas =
                Interval::new(f64::from(degree), f64::from(degree + 1)).map(f64::to_radians);
            let change = |part: usize| {
                let local = self
                    .grid
                    .all_round(thetas.plus(Interval::around(0.0, tilt.0)), part);
                ((local.slope + local.largest * self.offset.length()) * tilt.0)
                    .min(2.0 * local.largest)
            };
            0.5 * thetas.map(f64::cos).width() * (change(0).powi(2) + change(1).powi(2))
        };
        (0..180).map(ring).sum::<f64>().sqrt()
    }
}

impl Fields {
    pub fn new(mounts: Vec<Mount>, states_gain: bool, components: Option<Polarisations>) -> Self {
        let mut fields = Self {
            mounts,
            components,
            states_gain,
            largest: 0.0,
            rate: 0.0,
        };
        fields.largest = fields.most(|mount| mount.grid.largest());
        fields.rate = fields.most(|mount| mount.grid.rate() + mount.offset.length());
        fields
    }

    /// Over the mounts; neighbours that differ only in their axes are asked once.
    fn most(&self, of: impl Fn(&Mount) -> f64) -> f64 {
        self.mounts
            .chunk_by(|a, b| Arc::ptr_eq(&a.grid, &b.grid) && a.offset == b.offset)
            .map(|same| of(&same[0]))
            .fold(0.0, f64::max)
    }
}

impl ElementPattern for Fields {
    fn states_gain(&self) -> bool {
        self.states_gain
    }
    fn largest(&self) -> f64 {
        self.largest
    }

    fn rate(&self) -> f64 {
        self.rate
    }

    fn steepest(&self) -> f64 {
        self.rate
    }

    fn has_corners(&self) -> bool {
        true
    }

    fn falls_from_normal(&self) -> bool {
        false
    }

    fn rear(&self) -> Rear {
        Rear::Own
    }

    fn mean_change(&self, tilt: Radians) -> f64 {
        self.most(|mount| mount.mean_change(tilt))
    }

    fn mean_power(&self, element: usize) -> f64 {
        self.mounts[element].grid.mean_power()
    }

    fn is_whole(&self) -> bool {
        self.mounts.iter().all(|mount| mount.grid.is_whole())
    }

    fn is_tabulated(&self) -> bool {
        true
    }
}

impl DirectionalPattern for Fields {
    fn frame(&self, element: usize) -> &ElementFrame {
        &self.mounts[element].frame
    }

    fn is_real(&self) -> bool {
        false
    }

    fn are_alike(&self, first: usize, second: usize) -> bool {
        let [own, other] = [first, second].map(|element| &self.mounts[element]);
        Arc::ptr_eq(&own.grid, &other.grid)
            && (own.frame, own.offset) == (other.frame, other.offset)
    }

    fn value(&self, element: usize, look: Vector) -> Polar {
        let ([chosen, _], phase) = self.mounts[element].value(look);
        Polar {
            amplitude: chosen.norm_sqr().sqrt(),
            phase: phase + Radians(chosen.arg()),
        }
    }

    fn range(
        &self,
        element: usize,
        look: Vector,
        cone: Radians,
    ) -> Polar<Interval, Interval<Radians>> {
        let value = self.value(element, look);
        let (amplitude, turn) = self.mounts[element].range(look, value.amplitude, cone);
        Polar {
            amplitude,
            phase: Interval::around(value.phase, turn),
        }
    }

    fn derivative_bounds(
        &self,
        element: usize,
        look: Vector,
        radius: Radians,
        length: Radians,
        bend: f64,
    ) -> DerivativeBounds {
        self.mounts[element].derivative_bounds(look, radius, length, bend)
    }

    fn polarisations(&self, element: usize, look: Vector) -> [Complex; 2] {
        let (parts, phase) = self.mounts[element].value(look);
        parts.map(|part| part * phasor(phase.turns()))
    }

    fn components(&self) -> Option<Polarisations> {
        self.components
    }

    fn cross_polar(&self) -> Option<Arc<dyn DirectionalPattern>> {
        let mut swapped: HashMap<*const FieldGrid, Arc<FieldGrid>> = HashMap::new();
        let crossed = |mount: &Mount| {
            let swap = || {
                Arc::new(
                    mount
                        .grid
                        .mixed([[Complex::ZERO, Complex::ONE], [Complex::ONE, Complex::ZERO]]),
                )
            };
            Mount {
                grid: Arc::clone(swapped.entry(Arc::as_ptr(&mount.grid)).or_insert_with(swap)),
                ..*mount
            }
        };
        Some(Arc::new(Self::new(
            self.mounts.iter().map(crossed).collect(),
            self.states_gain,
            self.components,
        )))
    }

    fn covers(&self, element: usize, look: Vector, cone: Radians) -> bool {
        let grid = &self.mounts[element].grid;
        grid.is_whole() || grid.covers(look, cone)
    }

    fn cover_alike(&self, first: usize, second: usize) -> bool {
        let [own, other] = [first, second].map(|element| &self.mounts[element].grid);
        (own.thetas(), own.phis()) == (other.thetas(), other.phis())
    }
}
