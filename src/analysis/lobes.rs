//! The nominal peak, the mainlobe around it, and the sidelobe region that is left.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::chart::{Chart, Circle, Place};
use super::region::{Fence, Region};
use super::{Job, sampled};
use crate::array::{Design, Vector};
use crate::engine::Nominal;
use crate::interval::{Degrees, Interval, Radians, solve};

/// Rays that outline a mainlobe on a map.
const RAYS: usize = 360;

/// What the nominal pattern settles, whatever the errors.
pub struct Lobes {
    pub peak: Vector,
    pub peak_level: f64,
    /// The circle through the peak that beamwidths are measured on, and the peak's angle on it.
    pub through: (Circle, Degrees),
    pub sidelobes: Region,
    /// The highest nominal sidelobe.
    pub highest: Option<(f64, Place)>,
}

/// An angle over which the pattern changes little: about a fiftieth of a lobe. Only the array's
/// extent in the circle's own plane counts.
pub fn fine_step(design: &Design, circle: Circle) -> Degrees {
    let ([_, along, across], centre) = (circle.frame(), design.geometry.centre());
    let extent =
        |position: Vector| (position - centre).dot(along).powi(2) + (position - centre).dot(across).powi(2);
    step_for(
        design.wavenumber() * design.geometry.positions().map(extent).fold(0.0, f64::max).sqrt()
            + design.pattern.rate(),
    )
}

fn step_for(rate: f64) -> Degrees {
    Degrees(Radians(1.0 / (16.0 * rate)).degrees().0.min(0.25))
}

/// How far it is to the first minimum of a function that starts at its peak, if that is before `limit`.
fn first_minimum(level: impl Fn(f64) -> f64, step: f64, limit: f64) -> Option<f64> {
    let (mut lowest, mut at) = (level(0.0), 0.0);
    let noise = 1e-13 * lowest;
    for place in (1..=(limit / step).ceil().min(4e6) as usize + 1).map(|index| index as f64 * step) {
        let value = level(place);
        if value > lowest + noise || value == 0.0 {
            return Some(solve::maximum(|place| -level(place), (at - step).max(0.0), place, 1e-9 * step).0);
        }
        if value <= lowest {
            (lowest, at) = (value, place);
        }
    }
    None
}

/// The top of the lobe that `start` lies on.
fn climb_along(level: impl Fn(f64) -> f64, start: f64, step: f64) -> f64 {
    let step = if level(start - step) > level(start + step) * (1.0 + 1e-13) { -step } else { step };
    let (mut place, mut best) = (start, level(start));
    while (place - start).abs() < 360.0 && level(place + step) > best * (1.0 + 1e-14) {
        place += step;
        best = level(place);
    }
    let (top, value) = solve::maximum(&level, place - step, place + step, 1e-6 * step.abs());
    if value > best * (1.0 + 1e-14) { top } else { place }
}

/// A direction `angle` away from `from` along a unit tangent.
fn along_ray(from: Vector, tangent: Vector, angle: f64) -> Vector {
    let turn = Degrees(angle).phasor();
    from * turn.re + tangent * turn.im
}

impl Lobes {
    /// Fails where there is no beam to measure anything against.
    pub fn new(job: &Job, nominal: &Nominal) -> Result<Self, String> {
        let (design, broadside, cut) = (nominal.design(), job.scan.broadside, job.scan.cut());
        let aim = broadside.direction(job.blueprint.steering.bearing);
        let top_of = |circle: Circle, near: Vector| {
            let level = |angle: f64| nominal.level(circle.direction(Degrees(angle)));
            Degrees(climb_along(level, circle.nearest(near).0, fine_step(design, circle).0))
        };
        let on_cut = cut
            .map(|cut| cut.0)
            .filter(|circle| (circle.direction(circle.nearest(aim)) - aim).length() < 1e-9);
        let start = squinted(job, nominal, aim);
        let through = match on_cut {
            Some(circle) => (circle, top_of(circle, start)),
            None => {
                let [across, up] = broadside.tangents(start);
                let direction = |[a, b]: [f64; 2]| (start + across * a + up * b).unit().unwrap_or(start);
                let step = 4.0 * step_for(design.rate()).radians().0;
                let top = broadside.bearing(direction(
                    sampled::climb(|at| nominal.level(direction(at)), [0.0; 2], [step; 2], 1e-6).0,
                ));
                (Circle { chart: Chart::Angles(broadside), axis: 0, held: top.elevation }, top.azimuth)
            }
        };
        let peak = through.0.direction(through.1);
        let peak_level = nominal.level(peak);
        if peak_level.is_nan() || peak_level < 1e-12 * design.pattern.largest().max(1e-100) {
            return Err(
                "the nominal pattern is zero around the steering direction; steer where the elements can see"
                    .to_owned(),
            );
        }

        let mut sidelobes = job.scan.region();
        let ray_step = step_for(design.rate()).0;
        let ray_minimum = |tangent: Vector, limit: f64| {
            first_minimum(
                |angle| nominal.level(along_ray(peak, tangent, angle)),
                ray_step,
                limit.min(20_000.0 * ray_step),
            )
        };
        match (cut, job.half_width) {
            (None, Some(half_width)) => {
                sidelobes.fences.push(Fence::Plane { normal: aim, limit: half_width.phasor().re })
            }
            (None, None) => {
                let tangents = broadside.tangents(peak);
                let in_scan = |direction: Vector| sidelobes.patch.angle_to(direction, broadside).0 < 1e-9;
                let edge = |ray: usize| {
                    let heading = Radians(TAU * ray as f64 / RAYS as f64).phasor();
                    let tangent = tangents[0] * heading.re + tangents[1] * heading.im;
                    let edge = ray_minimum(tangent, 180.0).unwrap_or(181.0);
                    // A flat array's pattern mirrors at the horizon; that turn starts no sidelobe.
                    let leaves = in_scan(peak) && !in_scan(along_ray(peak, tangent, edge + 1e-3));
                    Degrees(edge + f64::from(leaves)).radians()
                };
                let edges = (0..RAYS).into_par_iter().map(edge).collect();
                sidelobes.fences.push(Fence::Lobe { peak, tangents, edges });
            }
            (Some((circle, span)), half_width) => {
                let mainlobe = match half_width {
                    Some(half_width) => within_cone(circle, aim, half_width),
                    None if on_cut.is_some() => Some(between_minima(nominal, circle, through.1)),
                    None => {
                        // A cut that passes the peak by has a mainlobe only if it crosses the real one.
                        let top = top_of(circle, peak);
                        let direction = circle.direction(top);
                        let (tangent, apart) = (
                            (direction - peak * direction.dot(peak)).unit(),
                            peak.angle_to(direction).degrees().0,
                        );
                        let beyond = tangent
                            .and_then(|tangent| ray_minimum(tangent, apart))
                            .is_some_and(|edge| edge < apart);
                        (!beyond).then(|| between_minima(nominal, circle, top))
                    }
                };
                if let Some(mainlobe) = mainlobe {
                    let level = |angle: Degrees| nominal.level(circle.direction(angle));
                    // A minimum on the scan's very end, found a hair inside it, leaves no region.
                    let is_real = |piece: &Interval<Degrees>| {
                        let flat =
                            [piece.lo, piece.hi].map(|end| (level(end) - level(piece.mid())).abs() < 1e-13);
                        piece.width().0 > if half_width.is_none() && flat == [true; 2] { 0.25 } else { 1e-7 }
                    };
                    sidelobes.blocks =
                        outside(span, mainlobe).filter(is_real).map(|piece| circle.block(piece)).collect();
                }
            }
        }
        let highest = sampled::highest(nominal, &sidelobes);
        Ok(Self { peak, peak_level, through, sidelobes, highest })
    }
}

/// Where the beam is to be looked for. Phases that are fixed for another wavelength swing it aside,
/// perhaps so far that the steering direction lies on a sidelobe.
fn squinted(job: &Job, nominal: &Nominal, aim: Vector) -> Vector {
    let (stretch, broadside) =
        (job.blueprint.wavelength.0 / job.blueprint.steering.wavelength.0, job.scan.broadside);
    let [side, forward, up] = broadside.swap(aim).0;
    let ahead = (1.0 - stretch * stretch * (side * side + up * up)).max(0.0).sqrt().copysign(forward);
    let swung = broadside.swap(Vector([stretch * side, ahead, stretch * up])).unit();
    swung.filter(|swung| stretch != 1.0 && nominal.level(*swung) > nominal.level(aim)).unwrap_or(aim)
}

fn between_minima(nominal: &Nominal, circle: Circle, peak: Degrees) -> Interval<Degrees> {
    let step = fine_step(nominal.design(), circle).0;
    let edge = |way: f64| {
        let level = |angle: f64| nominal.level(circle.direction(peak + Degrees(way * angle)));
        peak + Degrees(way * first_minimum(level, step, 360.0).unwrap_or(360.0))
    };
    Interval::new(edge(-1.0), edge(1.0))
}

/// The stretch of a circle that lies within `half_width` of a direction.
fn within_cone(circle: Circle, aim: Vector, half_width: Degrees) -> Option<Interval<Degrees>> {
    let [centre, along, across] = circle.frame().map(|part| part.dot(aim));
    let cosine = (half_width.phasor().re - centre) / along.hypot(across);
    (cosine < 1.0).then(|| Interval::around(circle.nearest(aim), Radians(cosine.max(-1.0).acos()).degrees()))
}

/// The pieces of `span` that are clear of a lobe on every turn of the circle.
fn outside(span: Interval<Degrees>, lobe: Interval<Degrees>) -> impl Iterator<Item = Interval<Degrees>> {
    (-4..4).filter_map(move |turn| {
        let (from, to) =
            (lobe.hi + Degrees(360.0 * f64::from(turn)), lobe.lo + Degrees(360.0 * f64::from(turn + 1)));
        (from < to)
            .then(|| Interval::new(span.clamp(from), span.clamp(to)))
            .filter(|piece| piece.width().0 > 0.0)
    })
}
