//! What one element can contribute: an annular sector times a disc.
//!
//! The sector holds the element's gains and phases, and the disc its weight with all that coupling
//! can add. As the direction ψ turns away from the sector's mid phase, its farthest point is
//!
//! 1. on the outer arc, while ψ is among the phases;
//! 2. on the disc about the outer corner;
//! 3. from the *corner switch* on, on the disc about the inner corner, since ψ now points so far back
//!    that less amplitude reaches farther.
//!
//! Half a turn off, it jumps across the non-convex gap to the other inner corner. A sector whose amplitude
//! changes sign is a *sign-changing sector*, and has the opposite sector in place of the third stage.

use std::f64::consts::PI;

use pulp::Simd;

use super::Interval;
use super::support::{PiecewiseSupport, Sinusoid};
use crate::math::simd::{Lanes, Wide, larger, phasor};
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
pub struct SectorPoint {
    pub amplitude: f64,
    /// From the sector's mid phase.
    pub phase: Radians,
    /// The coupling's part of the point as a share of the most it can be, in the plane's own axes.
    pub coupling_share: Complex,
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

    /// The size of the largest member, the coupling's disc aside.
    pub fn largest(&self) -> f64 {
        self.sector.amplitude.magnitude() * self.sector.weight
    }

    /// No member is farther from the centre, the coupling's disc aside. The distance is convex in the amplitude, and
    /// monotonic in the phase's size, so it peaks at their ends.
    pub fn radius_about_centre(&self) -> f64 {
        let amplitude = self.sector.amplitude;
        let from = |size: f64| {
            crate::math::length(self.edge * size - amplitude.mid())
                .max((size - amplitude.mid()).abs())
        };
        self.sector.weight * from(amplitude.lo()).max(from(amplitude.hi()))
    }

    /// The largest real part of `factor` times a member.
    #[inline]
    pub fn of(&self, factor: Complex) -> f64 {
        self.of_sized(factor, factor.norm_sqr().sqrt())
    }

    /// The same for a factor whose magnitude is known.
    #[inline(always)]
    pub fn of_sized(&self, factor: Complex, size: f64) -> f64 {
        let turned = factor * self.mid;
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

/// Eight of those, for SIMD.
pub struct SectorSupports {
    mid: [Lanes; 2],
    edge: [Lanes; 2],
    amplitudes: [Lanes; 2],
    weight: Lanes,
    radius: Lanes,
}

impl SectorSupports {
    /// Of up to eight sectors. The other lanes' supports are zero.
    pub fn new(sectors: &[SectorSupport]) -> Self {
        let lanes = |part: fn(&SectorSupport) -> f64| {
            Lanes::gather(0, sectors.len(), |lane| part(&sectors[lane]))
        };
        Self {
            mid: [lanes(|own| own.mid.re), lanes(|own| own.mid.im)],
            edge: [lanes(|own| own.edge.re), lanes(|own| own.edge.im)],
            amplitudes: [
                lanes(|own| own.sector.amplitude.lo()),
                lanes(|own| own.sector.amplitude.hi()),
            ],
            weight: lanes(|own| own.sector.weight),
            radius: lanes(|own| own.sector.radius),
        }
    }

    /// As [`SectorSupport::of`], with each factor's real and imaginary part.
    #[inline(always)]
    pub fn of<S: Simd>(&self, simd: S, factors: [Wide<S>; 2]) -> Wide<S> {
        let [re, im] = Wide::product(factors, [self.mid[0].on(simd), self.mid[1].on(simd)]);
        let size = re.mul_add(re, im * im).sqrt();
        let (cos, sideways) = (self.edge[0].on(simd), im.abs() * self.edge[1].on(simd));
        let mut support = re.all(f64::MIN);
        for amplitude in &self.amplitudes {
            let amplitude = amplitude.on(simd);
            let ahead = amplitude.if_below(re.all(0.0), re * -1.0, re);
            let best = ahead.if_below(size * cos, ahead.mul_add(cos, sideways), size);
            support = support.max(
                amplitude.abs() * best.mul_add(self.weight.on(simd), size * self.radius.on(simd)),
            );
        }
        support
    }
}

impl RoundedSector {
    pub fn point(&self, choice: SectorPoint) -> Complex {
        (self.mid + choice.phase).phasor() * (choice.amplitude * self.weight)
            + choice.coupling_share * (choice.amplitude.abs() * self.radius)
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
    pub fn farthest(&self, along: Complex) -> SectorPoint {
        let [low, high] = [self.amplitude.lo(), self.amplitude.hi()].map(|amplitude| {
            let (phase, cosine) = self.aim(amplitude, along);
            (
                amplitude.abs() * (self.weight * cosine + self.radius),
                SectorPoint {
                    amplitude,
                    phase,
                    coupling_share: along,
                },
            )
        });
        if low.0 > high.0 { low.1 } else { high.1 }
    }

    /// The member farthest from a point. The distance is convex in the amplitude, so an end has it.
    pub fn farthest_from(&self, target: Complex) -> Complex {
        let member = |amplitude: f64| {
            let centred = SectorPoint {
                amplitude,
                phase: self.aim(amplitude, -target).0,
                coupling_share: Complex::ZERO,
            };
            self.point(SectorPoint {
                coupling_share: crate::math::unit(self.point(centred) - target),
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
    pub fn nearest(&self, target: Complex) -> SectorPoint {
        let p = self.weight;
        let radius = self.radius;
        let size = target.norm();
        let mut best = (f64::INFINITY, SectorPoint::default());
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
            let centred = SectorPoint {
                amplitude,
                phase,
                coupling_share: Complex::ZERO,
            };
            let rest = target - self.point(centred);
            let slack = amplitude.abs() * radius;
            let miss = rest.norm() - slack;
            if miss < best.0 {
                let coupling_share = if slack > 0.0 {
                    rest / rest.norm().max(slack)
                } else {
                    Complex::ZERO
                };
                best = (
                    miss,
                    SectorPoint {
                        coupling_share,
                        ..centred
                    },
                );
            }
        }
        best.1
    }

    /// How far past the sector's edge the smaller amplitude starts to reach farther: where
    /// `weight cos ψ + radius` turns negative, or half a turn if it never does.
    pub fn corner_switch(weight: f64, radius: f64) -> Radians {
        Radians(if radius < weight {
            (-radius / weight).acos()
        } else {
            PI
        })
    }

    /// The support function, with its breakpoints from -1 to 1 turn.
    pub fn piecewise_support(&self) -> PiecewiseSupport {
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
        let rotation = mid.phasor();
        let mid_turns = mid.turns() - mid.turns().round();
        let (pieces, count) =
            self.half_piecewise_support(self.amplitude.scaled(if flipped { -1.0 } else { 1.0 }));
        let ahead = |sinusoid: Sinusoid| Sinusoid {
            z: sinusoid.z * rotation,
            r: sinusoid.r,
        };
        let behind = |sinusoid: Sinusoid| Sinusoid {
            z: sinusoid.z.conj() * rotation,
            r: sinusoid.r,
        };
        let last = pieces[count - 1].1;
        let mut piecewise_support = PiecewiseSupport {
            first: behind(last),
            largest_term: pieces[0].1.r,
            ..PiecewiseSupport::default()
        };
        for pair in pieces[..count].windows(2) {
            let turns = Radians(pair[1].0).turns();
            let change = pair[1].1 - pair[0].1;
            piecewise_support.push(mid_turns + turns, ahead(change));
            piecewise_support.push(mid_turns - turns, Sinusoid::default() - behind(change));
        }
        piecewise_support.push(mid_turns + 0.5, behind(last) - ahead(last));
        piecewise_support
    }

    /// The sinusoids from 0 to π off the mid phase with the angle where each starts, for amplitudes
    /// whose larger end is positive. After the outer arc and the outer corner come:
    ///
    /// | amplitudes | then |
    /// |---|---|
    /// | of one sign | the inner corner, unless the discs always reach farther |
    /// | of both signs | the opposite sector's corner and its arc, or what of them sticks out |
    fn half_piecewise_support(&self, amplitude: Interval) -> ([(f64, Sinusoid); 4], usize) {
        let p = self.weight;
        let radius = self.radius;
        let half = self.half.0.min(PI);
        let arc = |a: f64| Sinusoid {
            z: Complex::ZERO,
            r: a * (p + radius),
        };
        let corner = |a: f64, angle: f64| Sinusoid {
            z: Complex::from_polar(a * p, angle),
            r: a * radius,
        };
        let big = amplitude.hi();
        let small = amplitude.lo().abs();
        let outer = corner(big, half);
        let mut pieces = [(0.0, arc(big)), (half, outer), (PI, outer), (PI, outer)];
        let outer_at = |angle: f64| big * (p * (angle - half).max(0.0).cos() + radius);
        let meeting = |sinusoid: Sinusoid| {
            let gap = outer - sinusoid;
            (gap.z.arg() + (-gap.r / gap.z.norm()).clamp(-1.0, 1.0).acos()).clamp(half, PI)
        };
        let count = if amplitude.lo() >= 0.0 {
            pieces[2] = (half + Self::corner_switch(p, radius).0, corner(small, half));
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
