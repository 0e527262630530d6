//! How an element's response depends on the angle α between its normal and the source.
//!
//! A solver's pattern depends on more than α. [`super::response`] asks its mount, and not the methods here that
//! take an angle, which for it give only limits that always hold.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use super::field::Fields;
use super::measured::Measured;
use super::piston::Piston;
use super::sample::{Roughness, Sample};
use super::{Broadside, Vector};
use crate::interval::{Interval, Metres, Radians};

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
    Table(Arc<Measured>),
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

#[derive(Clone, Debug)]
pub enum Pattern {
    Omni,
    Piston(Piston),
    /// The amplitude `cos^exponent α` in front and nothing behind; the exponent is above 0.
    Cosine {
        exponent: f64,
    },
    Table(Arc<Measured>),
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
            Self::Cosine { .. } => vec![Radians(FRAC_PI_2)],
            Self::Table(table) => table
                .corners(table.coverage())
                .map(|sample| sample.angle)
                .collect(),
        };
        [vec![Radians(0.0)], inner, vec![Radians(PI)]].concat()
    }

    /// Over the sphere, the root mean square of the most that a tilt changes it. This is the
    /// midpoint rule, with a twentieth added for its error.
    pub fn mean_change(&self, tilt: Radians) -> f64 {
        const STEPS: u32 = 3600;
        if let Self::Field(fields) = self {
            return fields.mean_change(tilt);
        }
        let step = PI / f64::from(STEPS);
        let ring = |index: u32| {
            let angle = Radians((f64::from(index) + 0.5) * step);
            let change = self
                .range(angle, Radians(tilt.0.max(step)))
                .plus(Interval::point(-self.value(angle)))
                .magnitude();
            0.5 * change * change * angle.0.sin() * step
        };
        1.05 * (0..STEPS).map(ring).sum::<f64>().sqrt()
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
    pub fn extremes(&self, angles: Interval<Radians>) -> [Sample; 2] {
        let at = |angle: Radians| Sample {
            angle,
            value: self.value(angle),
        };
        let mut found = [at(angles.lo()); 2];
        let mut offer = |sample: Sample| {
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
    pub fn roughness(&self, angles: Interval<Radians>, step: Radians, bend: f64) -> Roughness {
        let t = step.0;
        let square = step.0 * step.0;
        match self {
            Self::Omni => Roughness::default(),
            Self::Field(fields) => Roughness {
                change: 2.0 * fields.largest,
                sag: 2.0 * fields.largest,
            },
            Self::Piston(piston) if piston.rolloff.is_some_and(|zone| angles.lo() >= zone.hi()) => {
                Roughness::default()
            }
            Self::Piston(piston) => piston.roughness(step, bend),
            Self::Table(table) => {
                // A curve sags by at most a quarter of the step times the spread of its slope,
                // which changes at the table's corners and, most of all near a
                // pole, as α bends.
                let (steepest, jump) = table.slopes(angles, step);
                let sine = if table.sided {
                    1.0
                } else {
                    angles.lo().0.sin().min(angles.hi().0.sin()).max(1e-300)
                };
                Roughness {
                    change: steepest * t,
                    sag: 0.25
                        * (t * jump + steepest * (bend + square) / sine).min(2.0 * steepest * t),
                }
            }
            Self::Cosine { .. } if angles.lo().0 >= FRAC_PI_2 => Roughness::default(),
            Self::Cosine { exponent: q } if *q >= 2.0 => {
                // With c = cos α, the derivatives of c^q are q c^(q-1) c' and
                // q (q-1) c^(q-2) c'² + q c^(q-1) c'', where |c'| ≤ t sin α and |c''| ≤ bend.
                // Over all angles c^(q-1) sin α ≤ 1/√q and (q-1) c^(q-2) sin² α ≤ 1.
                let anywhere = Roughness {
                    change: q.sqrt() * t,
                    sag: q * (square + bend) / 8.0,
                };
                let cosine = angles.lo().0.cos();
                let power = q * cosine.powf(q - 2.0);
                let here = Roughness {
                    change: power * cosine * t,
                    sag: power * ((q - 1.0) * square + cosine * bend) / 8.0,
                };
                here.combined(anywhere, f64::min)
            }
            Self::Cosine { exponent: q } => {
                // Anywhere the power is Hölder continuous; clear of the side it is smooth as well.
                let change = if *q < 1.0 { t.powf(*q) } else { q * t };
                let rough = Roughness {
                    change,
                    sag: if *q < 1.0 {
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
                Roughness {
                    change: rough.change.min(slope * t),
                    sag: rough.sag.min(curve / 8.0),
                }
            }
        }
    }

    /// About how fast the pattern changes, per radian, where it has lobes or a slope of its own.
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
            Self::Table(table) => {
                (table.slopes(table.coverage(), Radians(0.0)).0 / table.largest()).min(100.0)
            }
        }
    }
}
