//! Gauss's rule over a scan, with its nodes sorted into the sidelobe region and the mainlobe.
//!
//! A cut is integrated over its angle, and a map over solid angle, row by row. Each row is split where it crosses a boundary,
//! so that no panel of the rule holds a jump.

use super::coordinates::Circle;
use super::region::Region;
use super::scan::Scan;
use crate::array::Vector;
use crate::engine::power::region_matrix::Node;
use crate::engine::system::integrated::RegionNodes;
use crate::interval::Interval;
use crate::math::quadrature::gauss_legendre;
use crate::math::{Degrees, Radians, solve};

/// The nodes of one panel. A panel spans as many radians of the level's fastest phase, and twice as many of the power's.
const ORDER: usize = 12;
/// A slow pattern still gets panels as for this rate, in radians of phase for each radian.
const SLOWEST_RATE: f64 = 40.0;
/// A panel of rows in which a boundary begins or ends is halved this often.
const HALVINGS: usize = 3;

struct Integrator<'a> {
    scanned: Region,
    sidelobes: &'a Region,
    rule: Vec<(f64, f64)>,
    panel: Degrees,
    nodes: RegionNodes,
}

/// The span in pieces of at most this width.
fn panels(span: Interval<Degrees>, width: Degrees) -> impl Iterator<Item = Interval<Degrees>> {
    let count = (span.width().0 / width.0).ceil().max(1.0);
    (0..count as usize).map(move |index| {
        Interval::new(
            span.at(index as f64 / count),
            span.at((index + 1) as f64 / count),
        )
    })
}

impl Integrator<'_> {
    /// Each node's angle, and its weight in radians.
    fn nodes_of(&self, panel: Interval<Degrees>) -> Vec<(Degrees, f64)> {
        self.rule
            .iter()
            .map(|(place, weight)| {
                (
                    panel.at(0.5 + 0.5 * place),
                    weight * panel.half_width().radians().0,
                )
            })
            .collect()
    }

    /// The ends of the span, and the angles between them at which the circle enters or leaves a region.
    fn breaks(&self, circle: Circle, span: Interval<Degrees>) -> Vec<Degrees> {
        let mut breaks: Vec<Degrees> = self
            .sidelobes
            .tiles
            .iter()
            .map(|tile| tile[circle.axis])
            .chain([span])
            .flat_map(Interval::ends)
            .collect();
        for region in [self.sidelobes, &self.scanned]
            .into_iter()
            .filter(|region| !region.boundaries.is_empty())
        {
            let distance = |angle: f64| region.signed_distance(circle.direction(Degrees(angle)));
            for piece in panels(span, self.panel * (0.5 / ORDER as f64)) {
                let [from, to] = piece.ends().map(|end| (end.0, distance(end.0)));
                match (from.1 >= 0.0, to.1 >= 0.0) {
                    (true, false) => {
                        breaks.push(Degrees(solve::crossing(distance, from, to, 1e-9).0))
                    }
                    (false, true) => {
                        breaks.push(Degrees(solve::crossing(distance, to, from, 1e-9).0))
                    }
                    _ => {}
                }
            }
        }
        breaks.sort_by(|a, b| a.0.total_cmp(&b.0));
        breaks.dedup_by(|next, kept| (*next - *kept).0 < 1e-8);
        breaks
    }

    /// `height` multiplies every weight. The circle's `radius` sets how far the directions move along it.
    fn add_circle(&mut self, circle: Circle, span: Interval<Degrees>, height: f64, radius: f64) {
        for [from, to] in self.breaks(circle, span).array_windows() {
            let piece = Interval::new(*from, *to);
            let middle: Vector = circle.direction(piece.mid());
            let nodes: Vec<Node> = panels(piece, self.panel * (1.0 / radius.max(0.1)))
                .flat_map(|panel| self.nodes_of(panel))
                .map(|(angle, weight)| Node {
                    direction: circle.direction(angle),
                    weight: weight * height,
                })
                .collect();
            if self.sidelobes.coordinates_of(middle).is_some() {
                self.nodes.sidelobes.extend(nodes);
            } else if self.scanned.admits(middle) {
                self.nodes.mainlobe.extend(nodes);
            }
        }
    }

    fn add_rows(&mut self, [azimuths, elevations]: [Interval<Degrees>; 2], halvings: usize) {
        let coordinate_system = self.scanned.coordinate_system;
        let row = |held: Degrees| Circle {
            coordinate_system,
            axis: 0,
            held,
        };
        let crossings = [0.0, 0.25, 0.5, 0.75, 1.0]
            .map(|share| self.breaks(row(elevations.at(share)), azimuths).len());
        if halvings > 0 && crossings.iter().any(|count| *count != crossings[0]) {
            return elevations
                .halves()
                .into_iter()
                .for_each(|half| self.add_rows([azimuths, half], halvings - 1));
        }
        for (elevation, weight) in self.nodes_of(elevations) {
            let radius = elevation.phasor().re;
            self.add_circle(row(elevation), azimuths, weight * radius, radius);
        }
    }
}

/// `rate` is the pattern's, and a `fineness` above 1 gives a finer rule. The scan must not be one about a line's axis.
pub fn nodes(scan: &Scan, sidelobes: &Region, rate: f64, fineness: f64) -> RegionNodes {
    let panel = Radians(ORDER as f64 / (rate.max(SLOWEST_RATE) * fineness)).degrees();
    let mut integrator = Integrator {
        scanned: scan.region(),
        sidelobes,
        rule: gauss_legendre(ORDER),
        panel,
        nodes: RegionNodes::default(),
    };
    match scan.cut() {
        Some((circle, span)) => integrator.add_circle(circle, span, 1.0, 1.0),
        None => {
            let range = scan.angular_range();
            panels(range.elevation, panel)
                .for_each(|rows| integrator.add_rows([range.azimuth, rows], HALVINGS));
        }
    }
    let mut nodes = integrator.nodes;
    let total: f64 = nodes.all().map(|node| node.weight).sum();
    nodes
        .sidelobes
        .iter_mut()
        .chain(&mut nodes.mainlobe)
        .for_each(|node| node.weight /= total);
    nodes
}
