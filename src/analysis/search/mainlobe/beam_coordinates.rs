//! Polar coordinates about the beam, in which a built array's peak or null is sought.
//!
//! On a cut, and for a difference beam, there are only the two headings along one circle.

use super::definition::Shape;
use super::peak::Beam;
use super::radial_cut::{self, RadialCut};
use crate::analysis::search::directions::coordinates::AngularRange;
use crate::array::Vector;
use crate::engine::between_samples::stationary_points::Neighbourhood;
use crate::interval::Interval;
use crate::math::climb;
use crate::math::{Degrees, Radians, solve};
use crate::pattern::SystemPattern;

pub struct BeamCoordinates<'a> {
    pub beam: &'a Beam,
    /// Where a built array's peak may lie. It is not held to the scan, unless the element's pattern is only partly known.
    pub domain: AngularRange,
    /// The circles' centre, the arm from it to the beam, and the arms at the headings 0° and 90°.
    centre: Vector,
    along: Vector,
    across: Vector,
    up: Option<Vector>,
    /// For a difference beam, how far its two lobes' tops are at the headings 0° and 180°.
    pub lobes: Option<[Degrees; 2]>,
    /// The pattern changes little over this.
    step: Degrees,
}

impl<'a> BeamCoordinates<'a> {
    pub fn new(beam: &'a Beam, nominal: &SystemPattern) -> Self {
        let is_difference = beam.shape == Shape::Difference;
        let origin = if is_difference {
            beam.lobe_centre
        } else {
            beam.peak
        };
        let along = origin.direction();
        let [across, up] = nominal.receiver().geometry.broadside.tangents(along);
        let peak = beam.peak.direction();
        let across = peak
            .perpendicular_to(along)
            .unit()
            .filter(|_| is_difference)
            .unwrap_or(across);
        let step = radial_cut::step_for(nominal.rate());

        let mut beam_coordinates = Self {
            beam,
            domain: if nominal.has_whole_patterns() {
                beam.own_side(nominal)
            } else {
                beam.angular_range
            },
            centre: Vector::default(),
            along,
            across,
            up: (!is_difference).then_some(up),
            lobes: None,
            step,
        };
        let mut radial_cuts =
            [-across, across].map(|tangent| RadialCut::great(nominal, along, tangent, step));
        if beam.is_on_cut {
            let centre = origin.circle.frame()[0];
            let across = origin.circle.direction(origin.angle + Degrees(90.0)) - centre;
            beam_coordinates = Self {
                centre,
                along: along - centre,
                across,
                up: None,
                ..beam_coordinates
            };
            radial_cuts = RadialCut::both_ways(nominal, origin.circle, origin.angle);
        }
        let top = |radial_cut: &RadialCut| {
            radial_cut
                .next_maximum(Degrees(0.0))
                .unwrap_or(Degrees(90.0))
        };
        Self {
            lobes: is_difference.then(|| [top(&radial_cuts[1]), top(&radial_cuts[0])]),
            ..beam_coordinates
        }
    }

    pub fn holds(&self, direction: Vector) -> bool {
        self.domain.holds(
            direction,
            self.beam.lobe_centre.circle.coordinate_system.broadside(),
        )
    }

    pub fn is_map(&self) -> bool {
        self.up.is_some()
    }

    /// The nominal peak, or null.
    pub fn origin(&self) -> Vector {
        self.centre + self.along
    }

    fn arm(&self, heading: Degrees) -> Vector {
        let heading = heading.phasor();
        self.across * heading.re + self.up.unwrap_or_default() * heading.im
    }

    pub fn direction(&self, out: Degrees, heading: Degrees) -> Vector {
        let out = out.phasor();
        self.centre + self.along * out.re + self.arm(heading) * out.im
    }

    /// The unit vector toward rising `out`.
    pub fn outward(&self, out: Degrees, heading: Degrees) -> Vector {
        (self.direction(out + Degrees(90.0), heading) - self.centre)
            .unit()
            .unwrap_or(Vector::X)
    }

    /// From the second derivatives of [`Self::direction`]: at most the circle's radius, and along the
    /// heading alone at most that times `sin out`.
    pub fn neighbourhood(
        &self,
        out: Interval<Degrees>,
        heading: Interval<Degrees>,
    ) -> Neighbourhood {
        let size = self.along.length();
        let deep = out.half_width().radians().0;
        let wide = heading.half_width().radians().0;
        let sine = out.hi().radians().0.min(1.0);
        let outward = self.outward(out.mid(), heading.mid());
        let radius = size * deep + sine * wide;
        Neighbourhood {
            middle: self.direction(out.mid(), heading.mid()),
            arms: [
                outward * (size * deep),
                self.arm(heading.mid() + Degrees(90.0)) * (out.mid().phasor().im * wide),
            ],
            bulge: 0.5 * (size * deep * deep + 2.0 * deep * wide + sine * wide * wide),
            radius: Radians(radius),
            outward,
            turn: radius.max(deep),
        }
    }

    /// How far out, and at which heading, a built array has its peak: the top of the lobe that the
    /// nominal peak lies on, within the domain. A null is the lowest point between the nominal lobes.
    pub fn locate(&self, built: impl Fn(Vector) -> f64) -> (Degrees, Degrees) {
        let level = |direction: Vector| {
            if self.holds(direction) {
                built(direction)
            } else {
                -1.0
            }
        };
        let on_circle = |out: f64| self.direction(Degrees(out), Degrees(0.0));
        let step = self.step.0;
        let out = match self.lobes {
            Some([ahead, behind]) => {
                let between = Interval::new(-behind.0, ahead.0);
                let depth = |share: f64| -built(on_circle(between.at(share)));
                let samples = (0..=16)
                    .map(|index| f64::from(index) / 16.0)
                    .map(|share| (share, depth(share)));
                let deepest = samples
                    .max_by(|a, b| a.1.total_cmp(&b.1))
                    .map_or(0.5, |sample| sample.0);
                between
                    .at(solve::maximum(depth, deepest - 1.0 / 16.0, deepest + 1.0 / 16.0, 1e-9).0)
            }
            None if !self.is_map() => climb::climb_along(|out| level(on_circle(out)), 0.0, step),
            None => {
                let polar = |[x, y]: [f64; 2]| (Degrees(x.hypot(y)), Radians(y.atan2(x)).degrees());
                let at = |coordinates: [f64; 2]| {
                    level(self.direction(polar(coordinates).0, polar(coordinates).1))
                };
                return polar(climb::climb(at, [0.0; 2], [step; 2], 1e-4).at);
            }
        };
        (
            Degrees(out.abs()),
            Degrees(if out < 0.0 { 180.0 } else { 0.0 }),
        )
    }

    /// The true angle from the origin.
    pub fn angle(&self, (out, heading): (Degrees, Degrees)) -> Degrees {
        self.origin()
            .angle_to(self.direction(out, heading))
            .degrees()
    }
}
