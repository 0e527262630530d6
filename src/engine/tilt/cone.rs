//! A module's permitted tilts as a rectangle, and how far its support can rise inside a cell of it.
//!
//! A tilt is the rotation vector `T (sin θ A + t cos θ B)`, with `|θ| ≤ π/2` and `|t| ≤ 1`. The
//! axis `B` lies along the module, so `t` hardly moves a line of elements, and cells can be long in
//! it.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use crate::array::element::axial::AxialPattern;
use crate::array::element::properties::DerivativeBounds;
use crate::array::errors::tolerance::Module;
use crate::array::{Design, Vector};
use crate::engine::Model;
use crate::engine::modules::Tilt;
use crate::interval::Interval;
use crate::math::{Degrees, Radians};

/// Ranges of θ, in radians, and of `t`.
pub type TiltCell = [Interval; 2];

/// A vector of the module's, with the lengths of its parts along `B` and across it.
#[derive(Clone, Copy)]
struct Arm {
    vector: Vector,
    along: f64,
    across: f64,
}

struct TiltedElement {
    index: usize,
    /// From the module's centre, in radians of phase.
    position: Arm,
    normal: Arm,
    tilt: Radians,
    /// With the module's greatest gain.
    largest_term: f64,
}

impl TiltedElement {
    /// The same for elements that respond alike.
    fn class(&self) -> [u64; 4] {
        let [x, y, z] = self.normal.vector.0;
        [x, y, z, self.tilt.0].map(|part| (part + 0.0).to_bits())
    }
}

pub struct TiltCone {
    pattern: Arc<dyn AxialPattern>,
    limit: Degrees,
    /// The heading that turns about `B`.
    heading: Degrees,
    members: Vec<TiltedElement>,
}

/// Bounds on a quantity's first and second derivative, with a cell's side as the unit.
#[derive(Clone, Copy)]
struct Motion {
    speed: f64,
    bend: f64,
}

/// How a cell turns the line of sight. A rotation's derivatives are at most products of its
/// vector's.
struct Turning {
    /// Of the line of sight, along each side.
    motions: [Motion; 2],
    /// From corner to corner: two steps along each side.
    steps: [[Vector; 2]; 2],
    /// The most that it is turned about `A`, in radians.
    lean: f64,
    /// The most that the speed along θ strays between the two edges.
    stray: f64,
}

/// The most that a module's support can be inside a cell.
pub struct TiltCellBound {
    /// Above its highest corner, for the length of each side.
    pub interpolation_errors: [f64; 2],
    /// With every term at its largest and in phase.
    pub in_phase: f64,
    pub frozen: Option<Frozen>,
}

/// At a pattern's corner the interpolation error falls only with the cell's size, or a root of it. So the elements
/// with the largest interpolation error are also tried with their response held at what the cell permits.
pub struct Frozen {
    /// In order.
    pub members: Vec<usize>,
    /// One range for elements that tilt on their own; otherwise its two ends, as all have the
    /// same.
    pub responses: Vec<Interval>,
    /// The sum of the interpolation errors that are then left.
    pub interpolation_error: f64,
    /// Whether a smaller cell would not narrow the responses.
    pub is_final: bool,
}

/// What an element's pattern does over a cell.
#[derive(Clone, Copy)]
struct Variation {
    range: Interval,
    derivative_bounds: [DerivativeBounds; 2],
    /// Whether α varies by little more than its rounding.
    is_rounding: bool,
}

impl Turning {
    fn new(limit: Radians, [theta, t]: TiltCell, looks: [Vector; 4]) -> Self {
        let sine = theta.magnitude().sin();
        let cosine = theta.clamp(0.0).cos();
        let first = limit.0 * theta.width();
        let second = limit.0 * t.width() * cosine;
        let twist = first * t.width() * sine;
        Self {
            motions: [
                Motion {
                    speed: first,
                    bend: first * (first + theta.width()),
                },
                Motion {
                    speed: second,
                    bend: second * second,
                },
            ],
            steps: [
                [looks[1] - looks[0], looks[3] - looks[2]],
                [looks[2] - looks[0], looks[3] - looks[1]],
            ],
            lean: limit.0 * sine,
            stray: second * (second * first + 2.0 * twist) / 8.0,
        }
    }

    /// Of the arm's part along the line of sight: along θ anywhere, and along `t` on the cell's
    /// edges. Without a lean, `t` would not move an arm that lies along `B`.
    fn of(&self, arm: &Arm) -> [Motion; 2] {
        let length = arm.vector.length();
        let bends = [
            length * self.motions[0].bend,
            (arm.along * self.lean + arm.across).min(length) * self.motions[1].bend,
        ];
        let strays = [length * self.stray, 0.0];
        [0, 1].map(|side| {
            let [first, second] = self.steps[side].map(|step| step.dot(arm.vector).abs());
            let speed = first.max(second) + 0.5 * bends[side] + strays[side];
            Motion {
                speed: speed.min(length * self.motions[side].speed),
                bend: bends[side],
            }
        })
    }

    /// An element's own tilt counts as a fixed offset on α.
    fn variation(
        &self,
        pattern: &dyn AxialPattern,
        member: &TiltedElement,
        looks: [Vector; 4],
    ) -> Variation {
        let cosines = self.of(&member.normal);
        let corners = Interval::spanning(looks.map(|look| look.dot(member.normal.vector)))
            .unwrap_or_default();
        let interpolation_error = (cosines[0].bend + cosines[1].bend) / 8.0 + 4.0 * f64::EPSILON;
        let range = corners
            .plus(Interval::around(0.0, interpolation_error))
            .map(|cosine| cosine.clamp(-1.0, 1.0));
        let angles = range.map(|cosine| Radians(cosine.acos()));
        let sine = (1.0 - range.magnitude().powi(2)).sqrt();
        let mid = angles.mid();
        let half = angles.half_width() + Radians(4e-15);
        let tilt = member.tilt;
        let amplitudes = pattern.amplitudes(mid, half + tilt);
        // As in `Smoothness::rise`, only the ends of the element's own cone count, and not one that
        // has passed a pole.
        let rough = |spread: Radians, motion: Motion| {
            let at = |end: Radians, spread: Radians| match (end.0 - FRAC_PI_2).abs() - spread.0
                > FRAC_PI_2
            {
                true => DerivativeBounds::default(),
                false => {
                    pattern.derivative_bounds_near(end, spread, Radians(motion.speed), motion.bend)
                }
            };
            match tilt.0 > 0.0 {
                true => {
                    at(mid - tilt, spread * 3.0).combined(at(mid + tilt, spread * 3.0), f64::max)
                }
                false => at(mid, spread),
            }
        };
        let derivative_bounds = [0, 1].map(|side| {
            // A path in one plane with the same α does as well, and is smoother but near a pole.
            let path = self.motions[side];
            let cosine = cosines[side];
            let flat = (sine > 1e-6).then(|| {
                let speed = (cosine.speed / sine).min(path.speed);
                let bend = (cosine.bend + speed * speed * range.magnitude()) / sine + speed * speed;
                rough(half, Motion { speed, bend })
            });
            let round = (sine < 0.5).then(|| rough(half + Radians(path.speed), path));
            let any = DerivativeBounds {
                change: amplitudes.width(),
                interpolation_error: amplitudes.width(),
            };
            let least = flat
                .into_iter()
                .chain(round)
                .min_by(|a, b| a.interpolation_error.total_cmp(&b.interpolation_error));
            least.map_or(any, |least| least.combined(any, f64::min))
        });
        Variation {
            range: amplitudes,
            derivative_bounds,
            is_rounding: half.0 < 3e-14,
        }
    }
}

impl TiltCone {
    pub fn whole() -> TiltCell {
        [Interval::around(0.0, FRAC_PI_2), Interval::around(0.0, 1.0)]
    }

    /// None unless the element pattern is axial.
    pub fn new(model: &Model, module: &Module, pattern: &Arc<dyn AxialPattern>) -> Self {
        let geometry = &model.design.geometry;
        let axis = |heading: Degrees| geometry.broadside.tilt_axis(module.normal, heading);
        let position = |member: usize| {
            (geometry.elements[member].position - module.centre) * model.design.wavenumber()
        };
        let largest_term = |member: usize| {
            module.limits.gain_factor().hi() * model.largest_term(member, &model.limits[member])
        };
        // The principal axis of the elements as seen from the front; if there is none, that of
        // azimuth.
        let mut cosine = -1e-9;
        let mut sine = 0.0;
        let axes = [axis(Degrees(0.0)), axis(Degrees(90.0))];
        for &member in &module.members {
            let [x, y] = axes.map(|axis| axis.dot(position(member)));
            (cosine, sine) = (
                cosine + largest_term(member) * (x * x - y * y),
                sine + 2.0 * largest_term(member) * x * y,
            );
        }
        let heading = Radians(0.5 * f64::atan2(sine, cosine)).degrees();
        let arm = |vector: Vector| Arm {
            vector,
            along: vector.dot(axis(heading)).abs(),
            across: vector.cross(axis(heading)).length(),
        };
        let member = |&member: &usize| TiltedElement {
            index: member,
            position: arm(position(member)),
            normal: arm(geometry.elements[member].normal),
            tilt: model.limits[member].tilt.radians(),
            largest_term: largest_term(member),
        };
        let mut members: Vec<TiltedElement> = module.members.iter().map(member).collect();
        members.sort_by_key(|member| (member.class(), member.index));
        Self {
            pattern: Arc::clone(pattern),
            limit: module.limits.tilt,
            heading,
            members,
        }
    }

    pub fn tilt(&self, theta: f64, t: f64) -> Tilt {
        let phasor = Radians(theta).degrees().phasor();
        let across = phasor.im;
        let along = t * phasor.re;
        let heading = self.heading + Radians(across.atan2(along)).degrees();
        (self.limit * across.hypot(along).min(1.0), heading.wrapped())
    }

    /// `looks` are the lines of sight at the corners, with θ changing first. For fixed errors each
    /// term is a pattern times a phasor, whose interpolation error is bounded as in [`crate::engine::between_samples::interpolation_error`].
    pub fn rise(&self, design: &Design, cell: TiltCell, looks: [Vector; 4]) -> TiltCellBound {
        let pattern = &design.pattern;
        let turning = Turning::new(self.limit.radians(), cell, looks);
        let mut interpolation_errors = [0.0; 2];
        let mut in_phase = 0.0;
        let omni = Variation {
            range: Interval::point(1.0),
            derivative_bounds: Default::default(),
            is_rounding: false,
        };
        let mut roughest = (0.0, &self.members[..0], omni);
        for alike in self
            .members
            .chunk_by(|a, b| pattern.is_omni() || a.class() == b.class())
        {
            let variation = match pattern.is_omni() {
                true => omni,
                false => turning.variation(&*self.pattern, &alike[0], looks),
            };
            let Variation {
                range,
                derivative_bounds,
                ..
            } = variation;
            let mut share = 0.0;
            for TiltedElement {
                largest_term,
                position,
                ..
            } in alike
            {
                in_phase += largest_term * range.magnitude();
                for ((interpolation_error, phase), rough) in interpolation_errors
                    .iter_mut()
                    .zip(turning.of(position))
                    .zip(derivative_bounds)
                {
                    let own = largest_term
                        * (rough.interpolation_error + 0.25 * rough.change * phase.speed);
                    *interpolation_error += own
                        + largest_term
                            * range.magnitude()
                            * (phase.speed * phase.speed + phase.bend)
                            / 8.0;
                    share += own;
                }
            }
            if share > roughest.0 {
                roughest = (share, alike, variation);
            }
        }
        let (
            share,
            alike,
            Variation {
                range, is_rounding, ..
            },
        ) = roughest;
        let whole = interpolation_errors[0] + interpolation_errors[1];
        let frozen = (pattern.has_corners() && share > 0.7 * whole).then(|| Frozen {
            members: alike.iter().map(|member| member.index).collect(),
            responses: match alike.len() == 1 || alike[0].tilt.0 > 0.0 {
                true => vec![range],
                false => vec![Interval::point(range.lo()), Interval::point(range.hi())],
            },
            interpolation_error: whole - share,
            is_final: is_rounding,
        });
        TiltCellBound {
            interpolation_errors,
            in_phase,
            frozen,
        }
    }
}
