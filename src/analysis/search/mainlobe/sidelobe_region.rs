//! The mainlobe around the nominal beam, and the sidelobe region that is left of a scan.
//!
//! 1. Find the beam ([`super::peak`]).
//! 2. Take the study's cone out of the scan, or else the automatic mainlobe: a stretch between two
//!    minima on a cut, a polygon ([`crate::analysis::search::directions::contour`]) on a map, and an ellipsoid in metres.
//! 3. Find the highest nominal level in what is left.

use super::focal_spot::FocalSpot;
use serde::{Deserialize, Serialize};

use super::definition::{Centre, Mainlobe, Shape};
use super::peak::{self, Beam, PointOnCircle};
use super::radial_cut::{self, RadialCut};
use crate::analysis::search::certify::branch_and_bound;
use crate::analysis::search::certify::precision::Precision;
use crate::analysis::search::objective::Objective;
use crate::array::element::properties::Rear;
use crate::engine::SystemEngine;

use crate::analysis::error::JobError;
use crate::analysis::search::directions::contour::{Contour, HalfSpace};
use crate::analysis::search::directions::coordinates::{
    Circle, CoordinateSystem, Coordinates, Tile, tiles_around,
};
use crate::analysis::search::directions::region::{Boundary, Highest, Region};
use crate::analysis::search::directions::scan::Scan;
use crate::analysis::search::peak_search::single_pattern;
use crate::array::Vector;
use crate::interval::Interval;
use crate::math::parallel;
use crate::math::{Degrees, Radians};
use crate::pattern::SystemPattern;

/// What the nominal pattern settles, whatever the errors.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lobes {
    pub beam: Beam,
    pub sidelobes: Region,
    pub is_map: bool,
    /// The mainlobe lies within this angle of a pencil beam's peak; on a cut, as that counts its angles.
    pub extent: Degrees,
    /// The level and the point of the highest nominal sidelobe; none if the region is empty.
    pub highest: Option<(f64, Coordinates)>,
}

impl Lobes {
    /// Fails where there is no beam to measure anything against.
    pub fn new(
        beam: Beam,
        Mainlobe { cone, lengths, .. }: Mainlobe,
        scan: &Scan,
        nominal: &SystemPattern,
    ) -> Result<Self, JobError> {
        let silence = 1e-12 * nominal.largest_response().max(1e-100);
        if beam.peak_level.is_nan() || beam.peak_level < silence {
            return Err(JobError::NoBeam);
        }
        let cone = cone.map(|cone| {
            let axis = if cone.centre == Centre::Peak {
                beam.middle()
            } else {
                beam.aim
            };
            HalfSpace {
                normal: axis,
                limit: cone.half_width.phasor().re,
            }
        });

        let mut sidelobes = scan.region();
        let mut extent = Degrees(180.0);
        if let Some(plane) = scan.plane {
            sidelobes.boundaries.push(Boundary::Ellipsoid(
                FocalSpot::new(nominal, plane, beam.aim).mainlobe(lengths),
            ));
        } else if scan.is_about_x {
            sidelobes.tiles = tiles_around(
                sidelobes.tiles[0],
                fan(&beam, nominal, sidelobes.coordinate_system, cone),
            );
        } else if let Some((circle, span)) = scan.cut() {
            let mainlobe = match cone {
                Some(cone) => cut_off_by(circle, cone),
                None => lobe_centre_on_cut(&beam, nominal, circle)
                    .map(|lobe_centre| between_minima(&beam, nominal, lobe_centre)),
            };
            // A minimum on the scan's very end, found a hair inside it, leaves no region.
            let is_real = |piece: &Interval<Degrees>| {
                let level = |angle: Degrees| nominal.level(circle.direction(angle));
                let is_flat = [piece.lo(), piece.hi()]
                    .iter()
                    .all(|end| (level(*end) - level(piece.mid())).abs() < 1e-13);
                piece.width().0
                    > if cone.is_none() && is_flat {
                        0.25
                    } else {
                        1e-7
                    }
            };
            if let Some(mainlobe) = mainlobe {
                extent = Degrees((mainlobe.mid() - beam.peak.angle).wrapped().0.abs())
                    + mainlobe.half_width();
                sidelobes.tiles = outside(span, mainlobe)
                    .filter(is_real)
                    .map(|piece| circle.tile(piece))
                    .collect();
            }
        } else {
            let boundary = cone.map_or_else(
                || Boundary::Contour(contour(&beam, nominal)),
                Boundary::Plane,
            );
            extent = match &boundary {
                Boundary::Contour(contour) => contour.extent(),
                Boundary::Ellipsoid(_) => extent,
                Boundary::Plane(cone) => (cone.normal.angle_to(beam.peak.direction())
                    + Radians(cone.limit.acos()))
                .degrees(),
            };
            sidelobes
                .boundaries
                .extend(scan.mirror.map(|normal| boundary.mirrored(normal)));
            sidelobes.boundaries.push(boundary);
        }
        let highest = single_pattern::highest(nominal, &sidelobes);
        Ok(Self {
            beam,
            sidelobes,
            is_map: scan.is_map(),
            extent: Degrees(extent.0.min(180.0)),
            highest,
        })
    }

    /// The highest upper bound among the sidelobes; none if there are no sidelobes.
    pub fn worst_sidelobe(&self, engine: &SystemEngine) -> Option<Highest> {
        self.worst_sidelobe_to(engine, Precision::usual(engine, &self.sidelobes))
    }

    pub fn worst_sidelobe_to(
        &self,
        engine: &SystemEngine,
        precision: Precision,
    ) -> Option<Highest> {
        let hint = self.highest.map(|(_, coordinates)| coordinates);
        branch_and_bound::extreme_to(engine, &self.sidelobes, Objective::HIGHEST, hint, precision)
    }

    /// Whether a direction is on the mainlobe's skirt: a little nearer to the beam lies the mainlobe, and a higher `level`.
    pub fn is_on_skirt(
        &self,
        nominal: &SystemPattern,
        direction: Vector,
        level: impl Fn(Vector) -> f64,
    ) -> bool {
        let lobe_centre = self.beam.lobe_centre.direction();
        let Some(inward) = lobe_centre.perpendicular_to(direction).unit() else {
            return false;
        };
        let step = radial_cut::step_for(nominal.rate());
        let inside = RadialCut::great(nominal, direction, inward, step).direction(step);
        self.sidelobes.coordinates_of(inside).is_none() && level(inside) > level(direction)
    }
}

/// A line's mainlobe in the coordinate system about x. Along the line it ends as on a cut. Round the line it takes in all
/// the front, and goes on behind to the first minimum, so that a back lobe is a sidelobe.
fn fan(
    beam: &Beam,
    nominal: &SystemPattern,
    coordinate_system: CoordinateSystem,
    cone: Option<HalfSpace>,
) -> Tile {
    let coordinates =
        |direction: Vector| coordinate_system.coordinates(direction).unwrap_or_default();
    let [turn, toward_x] = coordinates(beam.lobe_centre.direction());
    let circle = Circle {
        coordinate_system,
        axis: 1,
        held: turn,
    };
    let along = match cone {
        Some(cone) => cut_off_by(circle, cone).unwrap_or(Interval::point(toward_x)),
        None => between_minima(
            beam,
            nominal,
            PointOnCircle {
                circle,
                angle: toward_x,
            },
        ),
    };
    let ridge = Circle {
        coordinate_system,
        axis: 0,
        held: coordinates(beam.peak.direction())[1],
    };
    // Where the level falls all the way round, the direction straight behind is still no part of the beam, unless the
    // elements make it an image of the front.
    let has_back_lobe = nominal
        .finest()
        .any(|design| design.pattern.rear() == Rear::Own);
    let farthest = Degrees(if has_back_lobe { 180.0 - 1e-3 } else { 180.0 });
    let [below, above] = RadialCut::both_ways(nominal, ridge, Degrees(0.0)).map(|radial_cut| {
        let end = radial_cut.end_of_lobe(Degrees(90.0), beam.peak_level);
        end.filter(|end| end.0 < 179.0).unwrap_or(farthest)
    });
    [Interval::new(-below, above), along]
}

fn contour(beam: &Beam, nominal: &SystemPattern) -> Contour {
    let lobe_centre = beam.lobe_centre.direction();
    let radius = |radial_cut: &RadialCut| {
        let end = beam.mainlobe_edge(radial_cut).end.unwrap_or(Degrees(180.0));
        // Well under a lobe, so that no sidelobe is taken in.
        let beyond = radial_cut.step * 4.0;
        // A flat array's pattern mirrors at the horizon; that turn starts no sidelobe.
        let leaves_scan =
            beam.in_scan(lobe_centre) && !beam.in_scan(radial_cut.direction(end + Degrees(1e-3)));
        // Where the elements fall silent, all that follows is the minimum. A contour on the very
        // edge of that silence would have the search resolve rounding errors all the way round.
        let is_silent = [0.5, 1.0]
            .iter()
            .all(|ahead| radial_cut.level(end + beyond * *ahead) == 0.0);
        end + beyond * f64::from(leaves_scan || is_silent)
    };
    let radii: Vec<Degrees> =
        parallel::map(&peak::radial_cuts_from(nominal, lobe_centre), 1, radius);
    Contour::new(
        lobe_centre,
        nominal.receiver().geometry.broadside.tangents(lobe_centre),
        &radii,
    )
}

/// Where the mainlobe is traced from on a cut. One that passes the beam by has a mainlobe only
/// if it crosses the real one.
pub fn lobe_centre_on_cut(
    beam: &Beam,
    nominal: &SystemPattern,
    circle: Circle,
) -> Option<PointOnCircle> {
    if beam.is_on_cut {
        return Some(beam.lobe_centre);
    }
    let lobe_centre = beam.lobe_centre.direction();
    let own = match beam.shape {
        Shape::Difference => PointOnCircle {
            circle,
            angle: circle.nearest(lobe_centre),
        },
        Shape::Pencil | Shape::Shaped => peak::top_on(nominal, circle, lobe_centre),
    };
    let direction = own.direction();
    let end = direction
        .perpendicular_to(lobe_centre)
        .unit()
        .and_then(|tangent| {
            beam.mainlobe_edge(&RadialCut::great(
                nominal,
                lobe_centre,
                tangent,
                radial_cut::step_for(nominal.rate()),
            ))
            .end
        });
    end.is_none_or(|end| end >= lobe_centre.angle_to(direction).degrees())
        .then_some(own)
}

fn between_minima(
    beam: &Beam,
    nominal: &SystemPattern,
    lobe_centre: PointOnCircle,
) -> Interval<Degrees> {
    let [back, on] =
        RadialCut::both_ways(nominal, lobe_centre.circle, lobe_centre.angle).map(|radial_cut| {
            beam.mainlobe_edge(&radial_cut)
                .end
                .unwrap_or(Degrees(360.0))
        });
    Interval::new(lobe_centre.angle - back, lobe_centre.angle + on)
}

/// The stretch of a circle that lies outside a half-space, and so inside its cone.
fn cut_off_by(circle: Circle, cone: HalfSpace) -> Option<Interval<Degrees>> {
    let [centre, along, across] = circle.frame().map(|part| part.dot(cone.normal));
    let cosine = (cone.limit - centre) / along.hypot(across);
    let half_width = Radians(cosine.max(-1.0).acos()).degrees();
    (cosine < 1.0).then(|| Interval::around(circle.nearest(cone.normal), half_width))
}

/// The pieces of `span` that are clear of a lobe on every turn of the circle.
fn outside(
    span: Interval<Degrees>,
    lobe: Interval<Degrees>,
) -> impl Iterator<Item = Interval<Degrees>> {
    (-4..4).filter_map(move |turn| {
        let from = lobe.hi() + Degrees(360.0 * f64::from(turn));
        let to = lobe.lo() + Degrees(360.0 * f64::from(turn + 1));
        (from < to)
            .then(|| Interval::new(span.clamp(from), span.clamp(to)))
            .filter(|piece| piece.width().0 > 0.0)
    })
}
