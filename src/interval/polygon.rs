//! Convex polygons that enclose rounded sectors, and their Minkowski sums.
//!
//! [`Polygon::around`] lays tangents round a sector's arcs and takes their convex hull. A sum
//! merges two polygons' edges by their normals, and [`Polygon::pruned`] keeps the count of edges
//! down. No step ever cuts into the set.
//!
//! Nothing here uses the support functions of the exact engine, so each checks the other.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::Interval;
use super::sector::RoundedSector;
use crate::math::{Complex, Radians, cross, dot, length};

#[derive(Clone, Copy, Debug)]
struct Vertex {
    point: Complex,
    /// The outer normal of the edge that leaves the vertex, from 0 to 2π.
    normal: Radians,
}

/// Counter-clockwise with rising normals, and never empty; a point and a segment count too.
#[derive(Clone, Debug)]
pub struct Polygon {
    vertices: Vec<Vertex>,
}

impl Polygon {
    /// Encloses the sector and sticks out of its convex hull by at most `tolerance`, which must be
    /// positive. Tangents are never closer than 1e-6 rad, so below 1e-13 of the size it only
    /// encloses.
    pub fn around(sector: &RoundedSector, tolerance: f64) -> Self {
        let half = sector.half.0.min(PI);
        let mut points = Vec::new();
        let [small, big] = match sector.amplitude.mid() < 0.0 {
            true => [sector.amplitude.hi(), sector.amplitude.lo()],
            false => [sector.amplitude.lo(), sector.amplitude.hi()],
        };
        // Amplitudes of one sign hide the inner arc and the front of the inner corners.
        let hidden = if small * big >= 0.0 {
            (half + FRAC_PI_2).min(PI)
        } else {
            0.0
        };
        for (amplitude, from) in [(big, 0.0), (small, hidden)] {
            let mut side = Vec::new();
            if from == 0.0 {
                wrap_arc(
                    Complex::ZERO,
                    amplitude * (sector.weight + sector.radius),
                    0.0,
                    half,
                    tolerance,
                    &mut side,
                );
            }
            let corner = Complex::from_polar(amplitude * sector.weight, half);
            wrap_arc(
                corner,
                amplitude * sector.radius,
                from.max(half),
                PI,
                tolerance,
                &mut side,
            );
            points.extend(side.iter().flat_map(|point| [*point, point.conj()]));
        }
        Self::hull(points).turned(sector.mid)
    }

    /// The convex hull of at least one point, by Andrew's monotone chain.
    fn hull(mut points: Vec<Complex>) -> Self {
        points.sort_by(|a, b| {
            (a.re + 0.0)
                .total_cmp(&(b.re + 0.0))
                .then(a.im.total_cmp(&b.im))
        });
        points.dedup();
        let mut vertices = Vec::new();
        for side in [0.0, PI] {
            let mut chain: Vec<Complex> = Vec::new();
            for &point in &points {
                while matches!(chain[..], [.., a, b] if cross(b - a, point - b) <= 0.0) {
                    chain.pop();
                }
                chain.push(point);
            }
            let mut floor = side;
            for edge in chain.windows(2) {
                let run = (edge[1] - edge[0]) * if side == 0.0 { 1.0 } else { -1.0 };
                floor = floor.max(side + FRAC_PI_2 + run.im.atan2(run.re.abs()));
                vertices.push(Vertex {
                    point: edge[0],
                    normal: Radians(floor),
                });
            }
            points.reverse();
        }
        if vertices.is_empty() {
            vertices.push(Vertex {
                point: points[0],
                normal: Radians(0.0),
            });
        }
        // The chains' angles were counted from straight down, where the lower chain's normals start
        // at π.
        Self { vertices }.relabelled(Radians(PI), Complex::ONE)
    }

    pub fn turned(&self, by: Radians) -> Self {
        self.relabelled(by, by.phasor())
    }

    fn relabelled(&self, by: Radians, rotation: Complex) -> Self {
        let by = by.0.rem_euclid(TAU);
        let wrap = self
            .vertices
            .partition_point(|vertex| vertex.normal.0 + by < TAU);
        let moved = |vertex: &Vertex, by: f64| Vertex {
            point: vertex.point * rotation,
            normal: vertex.normal + Radians(by),
        };
        let wrapped = self.vertices[wrap..]
            .iter()
            .map(|vertex| moved(vertex, by - TAU));
        Self {
            vertices: wrapped
                .chain(self.vertices[..wrap].iter().map(|vertex| moved(vertex, by)))
                .collect(),
        }
    }

    /// The Minkowski sum in linear time: the edges of both, merged by their normals.
    pub fn plus(&self, other: &Self) -> Self {
        let a = &self.vertices;
        let b = &other.vertices;
        let mut vertices = Vec::with_capacity(a.len() + b.len());
        let mut i = 0;
        let mut j = 0;
        while i < a.len() || j < b.len() {
            let mine = a.get(i).unwrap_or(&a[0]);
            let theirs = b.get(j).unwrap_or(&b[0]);
            let take_mine = j == b.len() || (i < a.len() && mine.normal <= theirs.normal);
            let normal = if take_mine {
                mine.normal
            } else {
                theirs.normal
            };
            vertices.push(Vertex {
                point: mine.point + theirs.point,
                normal,
            });
            (i, j) = (i + usize::from(take_mine), j + usize::from(!take_mine));
        }
        Self { vertices }
    }

    /// Drops runs of edges by extending their neighbours until they meet. That only adds area, and
    /// the new corner stands at most `chord · turn / π` off the old outline, which `tolerance`
    /// caps.
    pub fn pruned(&self, tolerance: f64) -> Self {
        let all = &self.vertices;
        let mut vertices = vec![all[0]];
        let mut kept = 0;
        while kept + 1 < all.len() {
            let start = all[kept + 1].point;
            let fits = |vertex: &&Vertex| {
                let turn = (vertex.normal - all[kept].normal).0;
                turn <= FRAC_PI_2
                    && (vertex.point - start).norm_sqr() * turn * turn <= (PI * tolerance).powi(2)
            };
            let next = kept + 1 + all[kept + 2..].iter().take_while(fits).count();
            let mut vertex = all[next];
            if next > kept + 1 {
                let chord = vertex.point - start;
                let turn = (vertex.normal - all[kept].normal).0;
                let run = if turn > 0.0 {
                    dot(chord, vertex.normal.phasor()) / turn.sin()
                } else {
                    0.0
                };
                vertex.point =
                    start + Complex::I * all[kept].normal.phasor() * run.clamp(0.0, length(chord));
            }
            vertices.push(vertex);
            kept = next;
        }
        Self { vertices }
    }

    pub fn points(&self) -> impl Iterator<Item = Complex> + Clone {
        self.vertices.iter().map(|vertex| vertex.point)
    }

    /// The vertex whose two outer normals hold the direction between them, and those normals.
    pub fn matching(&self, along: Complex) -> (Complex, [Radians; 2]) {
        let angle = along.arg().rem_euclid(TAU);
        let count = self.vertices.len();
        let index = self
            .vertices
            .partition_point(|vertex| vertex.normal.0 < angle)
            % count;
        let vertex = self.vertices[index];
        (
            vertex.point,
            [
                self.vertices[(index + count - 1) % count].normal,
                vertex.normal,
            ],
        )
    }

    pub fn farthest(&self) -> Complex {
        self.points().fold(Complex::ZERO, |best, point| {
            if point.norm_sqr() > best.norm_sqr() {
                point
            } else {
                best
            }
        })
    }

    /// The distances from the origin to the nearest and the farthest point.
    pub fn magnitudes(&self) -> Interval {
        let mut nearest = self.vertices[0].point;
        for (a, b) in self.points().zip(self.points().cycle().skip(1)) {
            let edge = b - a;
            let toward = -dot(a, b - a);
            let point = if toward <= 0.0 {
                a
            } else {
                a + edge * (toward / edge.norm_sqr()).min(1.0)
            };
            if point.norm_sqr() < nearest.norm_sqr() {
                nearest = point;
            }
        }
        // The origin is outside only if the whole polygon lies beyond its nearest boundary point.
        let distance = length(nearest);
        let outside = self
            .points()
            .all(|point| dot(point, nearest) >= 0.5 * distance * distance);
        Interval::new(
            if outside { distance } else { 0.0 },
            length(self.farthest()),
        )
    }
}

/// Appends an arc's ends, and between them corners whose edges touch the arc from outside.
fn wrap_arc(
    centre: Complex,
    radius: f64,
    from: f64,
    to: f64,
    tolerance: f64,
    points: &mut Vec<Complex>,
) {
    points.push(centre + Complex::from_polar(radius, from));
    if radius != 0.0 && to > from {
        let widest = 2.0 * (radius.abs() / (radius.abs() + tolerance)).acos();
        let count = ((to - from) / widest.clamp(1e-6, FRAC_PI_2)).ceil();
        let step = (to - from) / count;
        let corner = |index| {
            Complex::from_polar(
                radius / (0.5 * step).cos(),
                from + (index as f64 + 0.5) * step,
            )
        };
        points.extend((0..count as usize).map(|index| centre + corner(index)));
        points.push(centre + Complex::from_polar(radius, to));
    }
}
