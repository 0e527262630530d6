//! What one element can contribute: an annular sector times a disc.
//!
//! The sector holds the element's gains and phases, and the disc its weight with all that coupling
//! can add. As the direction ψ turns away from the sector's mid phase, its farthest point is
//!
//! 1. on the outer arc, while ψ is among the phases;
//! 2. on the disc about the outer corner;
//! 3. from the *handover* on, on the disc about the inner corner, since ψ now points so far back
//!    that less amplitude reaches farther.
//!
//! Half a turn off, it jumps across the hollow to the other inner corner. A sector whose amplitude
//! changes sign is a *bow tie*, and has the opposite sector in place of the third stage.

use std::f64::consts::PI;

use super::Interval;
use super::support::{Form, Profile};
use crate::math::simd::{larger, phasor};
use crate::math::{Complex, Radians};

/// The set of `a (weight + radius c) exp(j (mid + φ))` with `a` in `amplitude`, `|φ| ≤ half` and
/// `|c| ≤ 1`. Amplitudes may be negative or change sign; `weight` and `radius` may not.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RoundedSector {
    pub amplitude: Interval,
    pub weight: f64,
    pub radius: f64,
    pub mid: Radians,
    pub half: Radians,
}

/// One member of a [`RoundedSector`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Choice {
    pub amplitude: f64,
    /// From the sector's mid phase.
    pub phase: Radians,
    /// The coupling's part of the point as a share of the most it can be, in the plane's own axes.
    pub push: Complex,
}

/// A sector with its angles worked out, for many values of its support function.
#[derive(Clone, Copy)]
pub struct SectorSupport {
    sector: RoundedSector,
    mid: Complex,
    edge: Complex,
}

impl SectorSupport {
    pub fn new(sector: RoundedSector) -> Self {
        Self {
            sector,
            mid: phasor(sector.mid.turns()),
            edge: phasor(sector.half.turns().min(0.5)),
        }
    }

    /// As [`RoundedSector::centre`].
    pub fn centre(&self) -> Complex {
        self.mid * (self.sector.amplitude.mid() * self.sector.weight)
    }

    /// The largest real part of `factor` times a member.
    #[inline]
    pub fn of(&self, factor: Complex) -> f64 {
        let turned = factor * self.mid;
        let size = turned.norm_sqr().sqrt();
        let sideways = turned.im.abs() * self.edge.im;
        let at = |amplitude: f64| {
            let ahead = if amplitude < 0.0 {
                -turned.re
            } else {
                turned.re
            };
            let best = if ahead >= size * self.edge.re {
                size
            } else {
                ahead * self.edge.re + sideways
            };
            amplitude.abs() * (self.sector.weight * best + self.sector.radius * size)
        };
        larger(
            at(self.sector.amplitude.lo()),
            at(self.sector.amplitude.hi()),
        )
    }
}

impl RoundedSector {
    pub fn point(&self, choice: Choice) -> Complex {
        (self.mid + choice.phase).phasor() * (choice.amplitude * self.weight)
            + choice.push * (choice.amplitude.abs() * self.radius)
    }

    /// The permitted phase that points an amplitude of this sign most nearly along `toward`, and
    /// the cosine of what it misses by.
    fn aim(&self, amplitude: f64, toward: Complex) -> (Radians, f64) {
        let toward = if amplitude < 0.0 { -toward } else { toward };
        let wanted = (Radians(toward.arg()) - self.mid).wrapped();
        let phase = Interval::new(-self.half, self.half).clamp(wanted);
        (phase, (wanted - phase).0.cos())
    }

    /// The member that reaches farthest along a unit vector.
    pub fn farthest(&self, along: Complex) -> Choice {
        let [low, high] = [self.amplitude.lo(), self.amplitude.hi()].map(|amplitude| {
            let (phase, cosine) = self.aim(amplitude, along);
            (
                amplitude.abs() * (self.weight * cosine + self.radius),
                Choice {
                    amplitude,
                    phase,
                    push: along,
                },
            )
        });
        if low.0 > high.0 { low.1 } else { high.1 }
    }

    /// The member farthest from a point. The distance is convex in the amplitude, so an end has it.
    pub fn farthest_from(&self, target: Complex) -> Complex {
        let member = |amplitude: f64| {
            let centred = Choice {
                amplitude,
                phase: self.aim(amplitude, -target).0,
                push: Complex::ZERO,
            };
            self.point(Choice {
                push: crate::math::unit(self.point(centred) - target),
                ..centred
            })
        };
        let [low, high] = self.amplitude.ends().map(member);
        if (low - target).norm_sqr() > (high - target).norm_sqr() {
            low
        } else {
            high
        }
    }

    /// The member in the middle of its amplitudes and phases.
    pub fn centre(&self) -> Complex {
        self.mid.phasor() * (self.amplitude.mid() * self.weight)
    }

    /// The member nearest to a point, in closed form. It is the point itself if that is a member.
    pub fn nearest(&self, target: Complex) -> Choice {
        let p = self.weight;
        let radius = self.radius;
        let size = target.norm();
        let mut best = (f64::INFINITY, Choice::default());
        for side in [self.amplitude.hi(), self.amplitude.lo()] {
            let (phase, cosine) = self.aim(side, target);
            // |target - a p exp(jφ)| - a R is convex in the size a; this is where it is least.
            let across = size * (1.0 - cosine * cosine).max(0.0).sqrt();
            let ideal = match radius < p {
                true => ((size * cosine + across * radius / (p * p - radius * radius).sqrt()) / p)
                    .max(0.0),
                false => f64::INFINITY,
            };
            let amplitude = self
                .amplitude
                .clamp(if side < 0.0 { -ideal } else { ideal });
            let centred = Choice {
                amplitude,
                phase,
                push: Complex::ZERO,
            };
            let rest = target - self.point(centred);
            let slack = amplitude.abs() * radius;
            let miss = rest.norm() - slack;
            if miss < best.0 {
                let push = if slack > 0.0 {
                    rest / rest.norm().max(slack)
                } else {
                    Complex::ZERO
                };
                best = (miss, Choice { push, ..centred });
            }
        }
        best.1
    }

    /// How far past the sector's edge the smaller amplitude starts to reach farther: where
    /// `weight cos ψ + radius` turns negative, or half a turn if it never does.
    pub fn handover(weight: f64, radius: f64) -> Radians {
        Radians(if radius < weight {
            (-radius / weight).acos()
        } else {
            PI
        })
    }

    /// The support function, with its breaks from -1 to 1 turn.
    pub fn profile(&self) -> Profile {
        debug_assert!(
            self.weight >= 0.0 && self.radius >= 0.0 && self.half.0 >= 0.0,
            "{self:?}"
        );
        let flipped = self.amplitude.mid() < 0.0;
        let mid = if flipped {
            self.mid + Radians(PI)
        } else {
            self.mid
        };
        let spin = mid.phasor();
        let mid_turns = mid.turns() - mid.turns().round();
        let (pieces, count) =
            self.half_profile(self.amplitude.scaled(if flipped { -1.0 } else { 1.0 }));
        let ahead = |form: Form| Form {
            z: form.z * spin,
            r: form.r,
        };
        let behind = |form: Form| Form {
            z: form.z.conj() * spin,
            r: form.r,
        };
        let last = pieces[count - 1].1;
        let mut profile = Profile {
            first: behind(last),
            reach: pieces[0].1.r,
            ..Profile::default()
        };
        for pair in pieces[..count].windows(2) {
            let turns = Radians(pair[1].0).turns();
            let change = pair[1].1 - pair[0].1;
            profile.push(mid_turns + turns, ahead(change));
            profile.push(mid_turns - turns, Form::default() - behind(change));
        }
        profile.push(mid_turns + 0.5, behind(last) - ahead(last));
        profile
    }

    /// The forms from 0 to π off the mid phase with the angle where each starts, for amplitudes
    /// whose larger end is positive. After the outer arc and the outer corner come:
    ///
    /// | amplitudes | then |
    /// |---|---|
    /// | of one sign | the inner corner, unless the discs always reach farther |
    /// | of both signs | the opposite sector's corner and its arc, or what of them sticks out |
    fn half_profile(&self, amplitude: Interval) -> ([(f64, Form); 4], usize) {
        let p = self.weight;
        let radius = self.radius;
        let half = self.half.0.min(PI);
        let arc = |a: f64| Form {
            z: Complex::ZERO,
            r: a * (p + radius),
        };
        let corner = |a: f64, angle: f64| Form {
            z: Complex::from_polar(a * p, angle),
            r: a * radius,
        };
        let big = amplitude.hi();
        let small = amplitude.lo().abs();
        let outer = corner(big, half);
        let mut pieces = [(0.0, arc(big)), (half, outer), (PI, outer), (PI, outer)];
        let outer_at = |angle: f64| big * (p * (angle - half).max(0.0).cos() + radius);
        let meeting = |form: Form| {
            let gap = outer - form;
            (gap.z.arg() + (-gap.r / gap.z.norm()).clamp(-1.0, 1.0).acos()).clamp(half, PI)
        };
        let count = if amplitude.lo() >= 0.0 {
            pieces[2] = (half + Self::handover(p, radius).0, corner(small, half));
            if pieces[2].0 < PI { 3 } else { 2 }
        } else if outer_at(PI) >= arc(small).r {
            2
        } else if outer_at(PI - half) >= arc(small).r {
            pieces[2] = (meeting(arc(small)), arc(small));
            3
        } else {
            let opposite = corner(small, PI - half);
            pieces[2] = (meeting(opposite), opposite);
            pieces[3] = (PI - half, arc(small));
            4
        };
        (pieces, count)
    }
}
