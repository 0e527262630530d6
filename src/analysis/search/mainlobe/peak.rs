//! Finds the nominal beam: its peak, and the centre that its mainlobe is traced from.
//!
//! | shape | mainlobe centre | peak | on each radial cut from the mainlobe centre, the mainlobe ends at |
//! |---|---|---|---|
//! | pencil | the top of the lobe that the steering direction lies on | the mainlobe centre | the first minimum |
//! | shaped | the same | the plateau's highest point | the first minimum past the last -3 dB point |
//! | difference | the null beside that lobe | the higher of the two lobes | the first minimum past the first maximum |
//!
//! Where the scan is a cut through the steering direction, all of this is done along the cut.

use super::focal_spot::top_in;
use crate::analysis::search::directions::plane::Plane;
use serde::{Deserialize, Serialize};

use super::definition::{Mainlobe, Shape};
use super::radial_cut::{self, RadialCut};

use crate::analysis::search::directions::contour::{RADIAL_CUTS, tangent_of_radial_cut};
use crate::analysis::search::directions::coordinates::{AngularRange, Circle, CoordinateSystem};
use crate::analysis::search::directions::scan::Scan;
use crate::analysis::search::peak_search::single_pattern;
use crate::array::{Bearing, Vector};
use crate::interval::Interval;
use crate::math::climb::{climb, climb_along};
use crate::math::parallel;
use crate::math::{Degrees, Metres};
use crate::pattern::SystemPattern;

/// What is known of a beam before it is found.
#[derive(Clone, Copy)]
pub struct ExpectedBeam {
    pub mainlobe: Mainlobe,
    pub steering: Bearing,
    /// The wavelength over the one that the steering was set for.
    pub stretch: f64,
}

/// A direction as an angle on a circle through it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct PointOnCircle {
    pub circle: Circle,
    pub angle: Degrees,
}

impl PointOnCircle {
    pub fn direction(self) -> Vector {
        self.circle.direction(self.angle)
    }
}

/// Where the mainlobe's last descent starts on a radial cut, and where it ends if it does.
#[derive(Clone, Copy, Debug)]
pub struct MainlobeEdge {
    pub start: Degrees,
    pub end: Option<Degrees>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Beam {
    pub shape: Shape,
    /// The steering direction, or the mainlobe centre where the study gives none.
    pub aim: Vector,
    pub lobe_centre: PointOnCircle,
    /// Beamwidths are measured on its circle.
    pub peak: PointOnCircle,
    pub peak_level: f64,
    /// Whether the scan is a cut that holds the aim.
    pub is_on_cut: bool,
    /// What holds the scan.
    pub angular_range: AngularRange,
}

/// The top of the circle's lobe that is nearest to a direction.
pub fn top_on(nominal: &SystemPattern, circle: Circle, near: Vector) -> PointOnCircle {
    let level = |angle: f64| nominal.level(circle.direction(Degrees(angle)));
    let step = radial_cut::fine_step(nominal, circle);
    PointOnCircle {
        circle,
        angle: Degrees(climb_along(level, circle.nearest(near).0, step.0)),
    }
}

/// The top of the lobe that `start` lies on, in two dimensions, of a pattern that is built to this nominal one.
pub fn climb_from(nominal: &SystemPattern, start: Vector, level: impl Fn(Vector) -> f64) -> Vector {
    let [across, up] = nominal.receiver().geometry.broadside.tangents(start);
    let direction = |[a, b]: [f64; 2]| (start + across * a + up * b).unit().unwrap_or(start);
    let step = 4.0 * radial_cut::step_for(nominal.rate()).radians().0;
    direction(climb(|at| level(direction(at)), [0.0; 2], [step; 2], 1e-6).at)
}

/// The radial cuts that trace a lobe on a map.
pub fn radial_cuts_from(nominal: &SystemPattern, lobe_centre: Vector) -> Vec<RadialCut<'_>> {
    let design = nominal.receiver();
    let tangents = design.geometry.broadside.tangents(lobe_centre);
    let step = radial_cut::step_for(nominal.rate());
    (0..RADIAL_CUTS)
        .map(|radial_cut| {
            RadialCut::great(
                nominal,
                lobe_centre,
                tangent_of_radial_cut(tangents, radial_cut),
                step,
            )
        })
        .collect()
}

/// Where the beam is to be looked for. Phases that are set for another wavelength swing it aside,
/// perhaps so far that the steering direction lies on a sidelobe.
fn squinted(expected: ExpectedBeam, nominal: &SystemPattern, aim: Vector) -> Vector {
    let (stretch, broadside) = (expected.stretch, nominal.receiver().geometry.broadside);
    let [side, forward, up] = broadside.swap(aim).0;
    let ahead = (1.0 - stretch * stretch * (side * side + up * up))
        .max(0.0)
        .sqrt()
        .copysign(forward);
    let swung = broadside
        .swap(Vector([stretch * side, ahead, stretch * up]))
        .unit();
    // A difference beam has its null there, so its level tells nothing.
    let is_likely = |swung: &Vector| {
        expected.mainlobe.shape == Shape::Difference || nominal.level(*swung) > nominal.level(aim)
    };
    swung
        .filter(|swung| stretch != 1.0 && is_likely(swung))
        .unwrap_or(aim)
}

/// Searches along one circle if there is one, and otherwise in two dimensions.
struct BeamFinder<'a> {
    nominal: &'a SystemPattern,
    cut: Option<Circle>,
}

impl<'a> BeamFinder<'a> {
    fn point_on_circle(&self, direction: Vector) -> PointOnCircle {
        if let Some(circle) = self.cut {
            return PointOnCircle {
                circle,
                angle: circle.nearest(direction),
            };
        }
        let broadside = self.nominal.receiver().geometry.broadside;
        let bearing = broadside.bearing(direction);
        let circle = Circle {
            coordinate_system: CoordinateSystem::Angles(broadside),
            axis: 0,
            held: bearing.elevation,
        };
        PointOnCircle {
            circle,
            angle: bearing.azimuth,
        }
    }

    /// The top of the lobe that `start` lies on.
    fn top(&self, start: Vector) -> PointOnCircle {
        if let Some(circle) = self.cut {
            return top_on(self.nominal, circle, start);
        }
        self.point_on_circle(climb_from(self.nominal, start, |direction| {
            self.nominal.level(direction)
        }))
    }

    fn radial_cuts(&self, from: PointOnCircle) -> Vec<RadialCut<'a>> {
        match self.cut {
            Some(circle) => RadialCut::both_ways(self.nominal, circle, from.angle).to_vec(),
            None => radial_cuts_from(self.nominal, from.direction()),
        }
    }

    /// The top of the highest lobe among the angles that `pick` gives on each radial cut, if that is
    /// higher than `known`.
    fn highest(
        &self,
        from: PointOnCircle,
        known: PointOnCircle,
        pick: impl Fn(&RadialCut) -> Option<Degrees> + Sync,
    ) -> PointOnCircle {
        let radial_cuts = self.radial_cuts(from);
        let picked = parallel::map(&radial_cuts, 1, |radial_cut| {
            Some(radial_cut.direction(pick(radial_cut)?))
        });
        let level = |direction: Vector| self.nominal.level(direction);
        let best = picked
            .into_iter()
            .flatten()
            .max_by(|a, b| level(*a).total_cmp(&level(*b)));
        best.map(|best| self.top(best))
            .filter(|top| level(top.direction()) > level(known.direction()) * (1.0 + 1e-9))
            .unwrap_or(known)
    }

    /// The null that `start` lies in, if it is well down the side of this lobe.
    fn null_at(&self, lobe: PointOnCircle, start: Vector) -> Option<PointOnCircle> {
        let top = lobe.direction();
        if self.nominal.level(start) > 0.5 * self.nominal.level(top) {
            return None;
        }
        let toward = match self.cut {
            Some(circle) => {
                let is_ahead = (circle.nearest(start) - lobe.angle).wrapped().0 > 0.0;
                RadialCut::both_ways(self.nominal, circle, lobe.angle)[usize::from(is_ahead)]
            }
            None => RadialCut::great(
                self.nominal,
                top,
                start.perpendicular_to(top).unit()?,
                radial_cut::step_for(self.nominal.rate()),
            ),
        };
        Some(self.point_on_circle(toward.direction(toward.next_minimum(Degrees(0.0))?)))
    }

    /// Of the nulls beside a lobe that have a strong lobe behind them, the nearest to `start`.
    fn null_beside(&self, lobe: PointOnCircle, start: Vector) -> Option<PointOnCircle> {
        let beyond = |radial_cut: &RadialCut| {
            let null = radial_cut.next_minimum(Degrees(0.0))?;
            Some((
                radial_cut.direction(null),
                radial_cut.level(radial_cut.next_maximum(null)?),
            ))
        };
        let nulls: Vec<(Vector, f64)> = parallel::map(&self.radial_cuts(lobe), 1, beyond)
            .into_iter()
            .flatten()
            .collect();
        let strongest = nulls.iter().map(|null| null.1).fold(0.0, f64::max);
        let strong = nulls
            .into_iter()
            .filter(|null| null.1 >= 0.9 * strongest)
            .map(|null| null.0);
        strong
            .max_by(|a, b| a.dot(start).total_cmp(&b.dot(start)))
            .map(|null| self.point_on_circle(null))
    }
}

impl Beam {
    /// For a scan in metres. The peak is the top of the scan's lobe that is nearest to the focus.
    pub fn at_focus(plane: Plane, focus: Vector, nominal: &SystemPattern) -> Self {
        let coordinate_system = CoordinateSystem::Plane(plane);
        let top = top_in(
            plane,
            coordinate_system.rates(nominal),
            focus,
            |direction| nominal.level(direction),
        );
        let [angle, held] = plane.coordinates(plane.point_of(top));
        let peak = PointOnCircle {
            circle: Circle {
                coordinate_system,
                axis: 0,
                held,
            },
            angle,
        };
        Self {
            shape: Shape::Pencil,
            aim: focus,
            lobe_centre: peak,
            peak,
            peak_level: nominal.level(peak.direction()),
            is_on_cut: false,
            angular_range: AngularRange::sphere(),
        }
    }

    pub fn find(expected: ExpectedBeam, scan: &Scan, nominal: &SystemPattern) -> Self {
        let steered = scan.broadside.direction(expected.steering);
        let highest_lobe = || {
            let region = scan.region();
            single_pattern::highest(nominal, &region)
                .map(|(_, coordinates)| region.coordinate_system.direction(coordinates))
        };
        let sought = expected.mainlobe.is_sought.then(highest_lobe).flatten();
        let aim = sought.unwrap_or(steered);
        let holds_aim =
            |circle: &Circle| (circle.direction(circle.nearest(aim)) - aim).length() < 1e-9;
        let finder = BeamFinder {
            nominal,
            cut: scan.cut().map(|cut| cut.0).filter(holds_aim),
        };

        let start = squinted(expected, nominal, aim);
        let lobe = finder.top(start);
        let mut beam = Self {
            shape: expected.mainlobe.shape,
            aim,
            lobe_centre: lobe,
            peak: lobe,
            peak_level: 0.0,
            is_on_cut: finder.cut.is_some(),
            angular_range: scan.angular_range(),
        };
        match beam.shape {
            Shape::Pencil => {}
            Shape::Shaped => {
                beam.peak = finder.highest(lobe, lobe, |radial_cut| {
                    let plateau = radial_cut.plateau(|direction| beam.in_scan(direction));
                    plateau
                        .into_iter()
                        .max_by(|a, b| a.1.total_cmp(&b.1))
                        .map(|top| top.0)
                });
            }
            Shape::Difference => {
                beam.lobe_centre = finder
                    .null_at(lobe, start)
                    .or_else(|| finder.null_beside(lobe, start))
                    .unwrap_or(lobe);
                beam.peak = finder.highest(beam.lobe_centre, lobe, |radial_cut| {
                    radial_cut.next_maximum(Degrees(0.0))
                });
            }
        }
        beam.peak_level = nominal.level(beam.peak.direction());
        if sought.is_some() {
            beam.aim = beam.middle();
        }
        beam
    }

    /// The peak in two dimensions, even where the scan is a cut; unless the model has no answer off that cut.
    pub fn beam_peak(&self, nominal: &SystemPattern) -> Vector {
        let peak = self.peak.direction();
        if !self.is_on_cut || nominal.finest().any(|design| design.pattern.is_sided()) {
            return peak;
        }
        let top = BeamFinder { nominal, cut: None }.top(peak).direction();
        // A near source grows louder as it comes close to one element, and that is no beam.
        let distance = |direction: Vector, range: Metres| {
            nominal
                .finest()
                .flat_map(|design| design.geometry.positions())
                .map(|at| (direction * range.0 - at).length())
                .fold(f64::MAX, f64::min)
        };
        let is_clear = nominal
            .receiver()
            .range
            .is_none_or(|range| distance(top, range) > 0.5 * distance(peak, range));
        let is_higher = nominal.level(top) > self.peak_level * (1.0 + 1e-10);
        if is_higher && is_clear && nominal.is_known_toward(top) {
            top
        } else {
            peak
        }
    }

    /// A built array's top of the lobe that the nominal peak lies on; along the cut, if the beam is on one.
    pub fn top_of_built(&self, nominal: &SystemPattern, level: impl Fn(Vector) -> f64) -> Vector {
        let circle = self.peak.circle;
        if !self.is_on_cut {
            return climb_from(nominal, self.peak.direction(), level);
        }
        let on_circle = |angle: f64| level(circle.direction(Degrees(angle)));
        circle.direction(Degrees(climb_along(
            on_circle,
            self.peak.angle.0,
            radial_cut::fine_step(nominal, circle).0,
        )))
    }

    /// All directions, but for the far side of a flat array whose scan and beam are on one side. A peak that
    /// crosses to there is the mirror image of one that has not.
    pub fn own_side(&self, nominal: &SystemPattern) -> AngularRange {
        let broadside = nominal.receiver().geometry.broadside;
        let span = |from: f64, to: f64| Interval::new(Degrees(from), Degrees(to));
        let is_within = |inner: Interval<Degrees>, outer: Interval<Degrees>| {
            inner.ends().into_iter().all(|end| outer.contains(end))
        };
        let is_side = |normal: Vector| {
            nominal
                .finest()
                .all(|design| design.geometry.is_flat_across(normal))
                && self.middle().dot(normal) > -1e-9
        };
        let azimuths = [
            (broadside.forward(), span(-90.0, 90.0)),
            (-broadside.forward(), span(90.0, 270.0)),
            (Vector::X, span(0.0, 180.0)),
            (-Vector::X, span(-180.0, 0.0)),
        ];
        let elevations = [
            (broadside.up(), span(0.0, 90.0)),
            (-broadside.up(), span(-90.0, 0.0)),
        ];
        let side_with = |sides: &[(Vector, Interval<Degrees>)], scanned: Interval<Degrees>| {
            sides
                .iter()
                .find(|(normal, side)| is_within(scanned, *side) && is_side(*normal))
                .map(|(_, side)| *side)
        };
        let sphere = AngularRange::sphere();
        AngularRange {
            azimuth: side_with(&azimuths, self.angular_range.azimuth).unwrap_or(sphere.azimuth),
            elevation: side_with(&elevations, self.angular_range.elevation)
                .unwrap_or(sphere.elevation),
        }
    }

    /// What `mainlobe.centre: peak` stands for: the peak, or a difference beam's null.
    pub fn middle(&self) -> Vector {
        if self.shape == Shape::Difference {
            self.lobe_centre
        } else {
            self.peak
        }
        .direction()
    }

    pub fn in_scan(&self, direction: Vector) -> bool {
        self.angular_range.holds(
            direction,
            self.lobe_centre.circle.coordinate_system.broadside(),
        )
    }

    /// The mainlobe's edge on a radial cut that starts at the mainlobe centre, or at its centre on a cut.
    pub fn mainlobe_edge(&self, radial_cut: &RadialCut) -> MainlobeEdge {
        let start = match self.shape {
            Shape::Pencil => Some(Degrees(0.0)),
            Shape::Difference => radial_cut.next_maximum(Degrees(0.0)),
            Shape::Shaped => Some(
                radial_cut.last_half_power(self.peak_level, |direction| self.in_scan(direction)),
            ),
        };
        MainlobeEdge {
            start: start.unwrap_or_default(),
            end: start.and_then(|start| {
                radial_cut
                    .within_widest_lobe(start)
                    .end_of_lobe(start, radial_cut.level(start))
            }),
        }
    }
}
