//! How an element's response depends on the angle α between its normal and the source.
//!
//! A solver's pattern depends on more than α. [`super::response`] asks its mount, and not the methods here that
//! take an angle, which for it give only limits that always hold.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use super::field::Fields;
use super::piston::Piston;
use super::sample::{DerivativeBounds, PatternSample};
use super::table::PatternTable;
use crate::array::{Broadside, Vector};
use crate::interval::Interval;
use crate::math::quadrature::gauss_legendre;
use crate::math::{Degrees, Metres, Radians};

/// The element as a study describes it, at no particular wavelength.
#[derive(Clone, Debug)]
pub enum ElementKind {
    Omni,
    Piston {
        diameter: Metres,
        rolloff: Option<Interval<Radians>>,
    },
    Cosine {
        exponent: f64,
    },
    Table(Arc<PatternTable>),
    Field(Arc<Fields>),
}

impl ElementKind {
    /// As [`Pattern::is_whole`].
    pub fn is_whole(&self) -> bool {
        match self {
            Self::Table(table) => !table.sided && table.is_whole(),
            Self::Field(fields) => fields.is_whole(),
            _ => true,
        }
    }
}

/// An element that is silent from this angle on hears nothing behind but the fringe of what is in front.
const LAST_BAFFLED: Degrees = Degrees(100.0);
const FIRST_ZERO_OF_J1: f64 = 3.8317;

/// What an element hears behind its own plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rear {
    /// The mirror image of what it hears in front.
    Mirror,
    /// Less than that image, and nothing from [`LAST_BAFFLED`] on.
    Baffled,
    /// It may have a back lobe.
    Own,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Omni,
    Piston(Piston),
    /// The amplitude `cos^exponent α` in front and nothing behind; the exponent is above 0.
    Cosine {
        exponent: f64,
    },
    Table(Arc<PatternTable>),
    Field(Arc<Fields>),
}

impl Pattern {
    pub fn new(kind: &ElementKind, wavelength: Metres) -> Self {
        match kind {
            ElementKind::Omni => Self::Omni,
            ElementKind::Piston { diameter, rolloff } => {
                Self::Piston(Piston::new(*diameter, wavelength, *rolloff))
            }
            ElementKind::Cosine { exponent } => Self::Cosine {
                exponent: *exponent,
            },
            ElementKind::Table(table) => Self::Table(Arc::clone(table)),
            ElementKind::Field(fields) => Self::Field(Arc::clone(fields)),
        }
    }

    pub fn is_omni(&self) -> bool {
        matches!(self, Self::Omni)
    }

    pub fn is_real(&self) -> bool {
        !matches!(self, Self::Field(_))
    }

    /// Whether it comes from a file, and so may have lobes of any width.
    pub fn is_tabulated(&self) -> bool {
        matches!(self, Self::Table(_) | Self::Field(_))
    }

    /// Whether its size never rises with the angle off the normal, as far as the side.
    pub fn falls_from_normal(&self) -> bool {
        match self {
            Self::Omni | Self::Cosine { .. } => true,
            Self::Piston(piston) => piston.size < FIRST_ZERO_OF_J1,
            Self::Table(table) => {
                !table.sided
                    && table
                        .corners(Interval::new(Radians(0.0), Radians(FRAC_PI_2)))
                        .map(|sample| sample.value)
                        .chain([table.value(Radians(FRAC_PI_2))])
                        .is_sorted_by(|before, after| *before >= *after && *after >= 0.0)
            }
            Self::Field(_) => false,
        }
    }

    pub fn rear(&self) -> Rear {
        let side = Radians(FRAC_PI_2);
        match self {
            Self::Omni => Rear::Mirror,
            Self::Cosine { .. } => Rear::Baffled,
            Self::Piston(piston) => match piston.rolloff {
                None => Rear::Mirror,
                Some(zone) if zone.hi().degrees().0 <= LAST_BAFFLED.0 + 1e-9 => Rear::Baffled,
                Some(_) => Rear::Own,
            },
            Self::Table(table) if table.sided => Rear::Own,
            Self::Table(table) => {
                // Between these angles both a level and that of its mirror image are straight.
                let behind: Vec<Radians> = self
                    .corners()
                    .into_iter()
                    .map(|angle| side + Radians((angle - side).0.abs()))
                    .collect();
                let excess = |angle: &Radians| {
                    table.value(*angle).abs() - table.value(Radians(PI) - *angle).abs()
                };
                let is_silent_far_behind = self
                    .range(Radians(PI), Radians(PI) - LAST_BAFFLED.radians())
                    .magnitude()
                    == 0.0;
                if behind
                    .iter()
                    .all(|angle| excess(angle).abs() <= 1e-9 * table.largest())
                {
                    Rear::Mirror
                } else if is_silent_far_behind && behind.iter().all(|angle| excess(angle) <= 0.0) {
                    Rear::Baffled
                } else {
                    Rear::Own
                }
            }
            Self::Field(_) => Rear::Own,
        }
    }

    pub fn is_sided(&self) -> bool {
        matches!(self, Self::Table(table) if table.sided)
    }

    /// Whether it has a value in every direction.
    pub fn is_whole(&self) -> bool {
        match self {
            Self::Table(table) => !table.sided && table.is_whole(),
            Self::Field(fields) => fields.is_whole(),
            _ => true,
        }
    }

    /// The angles α at which it is not smooth, with both poles, in order.
    pub fn corners(&self) -> Vec<Radians> {
        let inner: Vec<Radians> = match self {
            Self::Omni | Self::Field(_) => Vec::new(),
            Self::Piston(piston) => piston.rolloff.iter().flat_map(|zone| zone.ends()).collect(),
            // Its square has no smooth end at the side unless that is a whole power, so the stretches shrink
            // toward there.
            Self::Cosine { exponent } => {
                let halvings = if *exponent < 2.0 && (2.0 * exponent).fract() != 0.0 {
                    3..20
                } else {
                    0..0
                };
                halvings
                    .map(|halving| FRAC_PI_2 - 0.5f64.powi(halving))
                    .chain([FRAC_PI_2])
                    .map(Radians)
                    .collect()
            }
            Self::Table(table) => table
                .corners(table.coverage())
                .map(|sample| sample.angle)
                .collect(),
        };
        [vec![Radians(0.0)], inner, vec![Radians(PI)]].concat()
    }

    /// Over the sphere, the root mean square of the most that a tilt changes it. This is an upper sum: each ring
    /// counts with the largest difference between a value in it and one within the tilt of it.
    pub fn mean_change(&self, tilt: Radians) -> f64 {
        const RINGS: u32 = 7200;
        if let Self::Field(fields) = self {
            return fields.mean_change(tilt);
        }
        let half = Radians(0.5 * PI / f64::from(RINGS));
        let of_ring = |index: u32| {
            let middle = half * f64::from(2 * index + 1);
            let change = self
                .range(middle, tilt + half)
                .plus(self.range(middle, half).scaled(-1.0))
                .magnitude();
            middle.0.sin() * half.0.sin() * change * change
        };
        (0..RINGS).map(of_ring).sum::<f64>().sqrt()
    }

    /// The mean over the sphere of an element's squared response, in both polarisations. It is integrated between
    /// the pattern's own corners, so no beam is too narrow for it.
    pub fn mean_power(&self, element: usize) -> f64 {
        if let Self::Field(fields) = self {
            return fields.mounts[element].grid.mean_power();
        }
        let rings = self.rings(12, self.rate());
        rings
            .into_iter()
            .map(|(angle, share)| share * self.value(angle).powi(2))
            .sum()
    }

    /// Angles α, each with its share of the sphere, by Gauss's rule of this `order` on short stretches. Each
    /// stretch ends at any corner, and spans at most 8 radians of the phase of a squared pattern with this rate.
    pub fn rings(&self, order: usize, rate: f64) -> Vec<(Radians, f64)> {
        let rule = gauss_legendre(order);
        let mut rings = Vec::new();
        for [from, to] in self.corners().array_windows() {
            let stretches = ((to.0 - from.0) * (0.25 * rate).max(16.0 / PI)).ceil();
            let half = 0.5 * (to.0 - from.0) / stretches;
            for middle in
                (0..stretches as usize).map(|index| from.0 + half * (2 * index + 1) as f64)
            {
                rings.extend(rule.iter().map(|(place, weight)| {
                    let angle = Radians(middle + half * place);
                    (angle, 0.5 * half * weight * angle.0.sin())
                }));
            }
        }
        rings
    }

    /// α for an element with this normal.
    pub fn angle(&self, normal: Vector, toward: Vector, broadside: Broadside) -> Radians {
        match self.is_sided() {
            true => (broadside.bearing(toward).azimuth - broadside.bearing(normal).azimuth)
                .wrapped()
                .radians(),
            false => normal.angle_to(toward),
        }
    }

    /// The α that a normal can take within a cone about the one that gives `angle`.
    pub fn angles(&self, angle: Radians, cone: Radians) -> Interval<Radians> {
        match self.is_sided() {
            // A cone that reaches the pole holds every azimuth.
            true => Interval::around(
                angle,
                if cone.0 < FRAC_PI_2 {
                    cone
                } else {
                    Radians(PI)
                },
            ),
            false => Interval::around(angle, cone).map(|end| Radians(end.0.clamp(0.0, PI))),
        }
    }

    pub fn value(&self, angle: Radians) -> f64 {
        match self {
            Self::Omni => 1.0,
            Self::Piston(piston) => piston.value(angle),
            Self::Cosine { exponent } => (FRAC_PI_2 - angle.0).sin().max(0.0).powf(*exponent),
            Self::Table(table) => table.value(angle),
            Self::Field(fields) => fields.largest,
        }
    }

    /// The lowest and the highest response among the angles, every inner extreme included.
    pub fn extremes(&self, angles: Interval<Radians>) -> [PatternSample; 2] {
        let at = |angle: Radians| PatternSample {
            angle,
            value: self.value(angle),
        };
        let mut found = [at(angles.lo()); 2];
        let mut offer = |sample: PatternSample| {
            if sample.value < found[0].value {
                found[0] = sample;
            }
            if sample.value > found[1].value {
                found[1] = sample;
            }
        };
        if angles.width().0 > 0.0 {
            offer(at(angles.hi()));
            match self {
                Self::Piston(piston) => {
                    piston
                        .extremes
                        .iter()
                        .copied()
                        .filter(|sample| angles.contains(sample.angle))
                        .for_each(offer);
                }
                Self::Table(table) => table.corners(angles).for_each(offer),
                Self::Omni | Self::Cosine { .. } | Self::Field(_) => {}
            }
        }
        found
    }

    /// The responses within a cone. A cosine with a small exponent is so steep at the side that the
    /// last bit of the angle shows in the level, so its cone is widened by that rounding.
    pub fn range(&self, angle: Radians, cone: Radians) -> Interval {
        let steep = matches!(self, Self::Cosine { exponent } if *exponent < 1.0);
        let [low, high] =
            self.extremes(self.angles(angle, cone + Radians(if steep { 2e-15 } else { 0.0 })));
        Interval::new(low.value, high.value)
    }

    pub fn largest(&self) -> f64 {
        match self {
            Self::Table(table) => table.largest(),
            Self::Field(fields) => fields.largest,
            _ => 1.0,
        }
    }

    /// Whether the slope can jump, or grow without limit, somewhere.
    pub fn has_corners(&self) -> bool {
        matches!(self, Self::Table(_) | Self::Field(_))
            || matches!(self, Self::Cosine { exponent } if *exponent < 2.0)
    }

    /// For a step of at most this length over which α stays among `angles`. `bend` bounds the
    /// direction's second derivative over the step.
    pub fn derivative_bounds(
        &self,
        angles: Interval<Radians>,
        step: Radians,
        bend: f64,
    ) -> DerivativeBounds {
        let t = step.0;
        let square = step.0 * step.0;
        match self {
            Self::Omni => DerivativeBounds::default(),
            Self::Field(fields) => DerivativeBounds {
                change: 2.0 * fields.largest,
                interpolation_error: 2.0 * fields.largest,
            },
            Self::Piston(piston) if piston.rolloff.is_some_and(|zone| angles.lo() >= zone.hi()) => {
                DerivativeBounds::default()
            }
            Self::Piston(piston) => piston.derivative_bounds(step, bend),
            Self::Table(table) => {
                // A curve leaves its chord by at most a quarter of the step times the spread of its slope,
                // which changes at the table's corners and, most of all near a
                // pole, as α bends.
                let (steepest, jump) = table.slopes(angles, step);
                let sine = if table.sided {
                    1.0
                } else {
                    angles.lo().0.sin().min(angles.hi().0.sin()).max(1e-300)
                };
                DerivativeBounds {
                    change: steepest * t,
                    interpolation_error: 0.25
                        * (t * jump + steepest * (bend + square) / sine).min(2.0 * steepest * t),
                }
            }
            Self::Cosine { .. } if angles.lo().0 >= FRAC_PI_2 => DerivativeBounds::default(),
            Self::Cosine { exponent: q } if *q >= 2.0 => {
                // With c = cos α, the derivatives of c^q are q c^(q-1) c' and
                // q (q-1) c^(q-2) c'² + q c^(q-1) c'', where |c'| ≤ t sin α and |c''| ≤ bend.
                // Over all angles c^(q-1) sin α ≤ 1/√q and (q-1) c^(q-2) sin² α ≤ 1.
                let anywhere = DerivativeBounds {
                    change: q.sqrt() * t,
                    interpolation_error: q * (square + bend) / 8.0,
                };
                let cosine = angles.lo().0.cos();
                let power = q * cosine.powf(q - 2.0);
                let here = DerivativeBounds {
                    change: power * cosine * t,
                    interpolation_error: power * ((q - 1.0) * square + cosine * bend) / 8.0,
                };
                here.combined(anywhere, f64::min)
            }
            Self::Cosine { exponent: q } => {
                // Anywhere the power is Hölder continuous; clear of the side it is smooth as well.
                let change = if *q < 1.0 { t.powf(*q) } else { q * t };
                let rough = DerivativeBounds {
                    change,
                    interpolation_error: if *q < 1.0 {
                        change
                    } else {
                        0.25 * q * (t.powf(*q) + bend)
                    },
                };
                let least = angles.hi().0.cos();
                if least < 1e-12 {
                    return rough;
                }
                let slope = q * least.powf(q - 1.0).max(1.0);
                let curve = slope * bend + q * (q - 1.0).abs() * least.powf(q - 2.0) * square;
                DerivativeBounds {
                    change: rough.change.min(slope * t),
                    interpolation_error: rough.interpolation_error.min(curve / 8.0),
                }
            }
        }
    }

    /// A bound on its slope, per radian and as a share of its peak. The side of a cosine with an exponent below 1
    /// is steeper, and [`Self::range`] allows for that.
    pub fn steepest(&self) -> f64 {
        match self {
            Self::Piston(piston) => piston
                .derivative_bounds(Radians(1.0), 0.0)
                .change
                .max(self.rate()),
            Self::Table(table) => table.slopes(table.coverage(), Radians(0.0)).0 / table.largest(),
            Self::Omni | Self::Cosine { .. } | Self::Field(_) => self.rate(),
        }
    }

    /// About how fast the pattern changes, per radian, where it has lobes or a slope of its own. This only sets
    /// how densely the pattern is sampled at first, and no guarantee rests on it. A steep edge is no lobe, and
    /// counts as a rate of 100 at most.
    pub fn rate(&self) -> f64 {
        match self {
            Self::Omni => 0.0,
            Self::Field(fields) => fields.rate,
            Self::Piston(piston) => {
                piston.size
                    + piston
                        .rolloff
                        .map_or(0.0, |zone| (0.5 / zone.width().0).min(100.0))
            }
            Self::Cosine { exponent } => exponent.sqrt(),
            Self::Table(table) => self
                .steepest()
                .min(100f64.max(2.0 / table.narrowest_lobe().0)),
        }
    }
}
