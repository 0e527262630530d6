//! Outlines in the complex plane that show how a worst case comes about.
//!
//! For each element: its set, that set's wrappings, and the two factors that it is the product of.
//! Then the sum's edge, traced by the farthest points. These are for drawing, and bound nothing.

use std::f64::consts::{PI, TAU};

use crate::analysis::judge::backtrack::WorstCase;
use crate::array::Design;
use crate::engine::{Model, polygon};
use crate::interval::polygon::Polygon;
use crate::interval::rectangle_and_disc::{Disc, Rectangle};
use crate::interval::sector::RoundedSector;
use crate::math::{Complex, Radians};

/// Elements past this many have no outlines of their own, which no picture could tell apart.
const OUTLINED: usize = 64;

pub struct Drawing {
    pub name: &'static str,
    pub element: Option<usize>,
    pub points: Vec<Complex>,
}

fn arc(centre: Complex, radius: f64, from: f64, to: f64) -> impl Iterator<Item = Complex> {
    let steps = if radius == 0.0 {
        1
    } else {
        ((to - from).abs() * 12.0) as usize + 4
    };
    (0..=steps).map(move |step| {
        centre + Complex::from_polar(radius, from + (to - from) * step as f64 / steps as f64)
    })
}

/// The set's own edge with its non-convex gap, or its hull where it has no simple one.
fn outline(sector: &RoundedSector) -> Vec<Complex> {
    let RoundedSector {
        amplitude,
        weight,
        radius,
        half: Radians(half),
        ..
    } = *sector;
    if amplitude.lo() * amplitude.hi() < 0.0 || radius >= weight || half >= 0.5 * PI {
        return arc(Complex::ZERO, 1.0, 0.0, TAU)
            .map(|along| sector.point(sector.farthest(along)))
            .collect();
    }
    let sign = amplitude.mid().signum();
    let [small, big] = amplitude.scaled(sign).ends();
    let turn = half + RoundedSector::corner_switch(weight, radius).0;
    let side: Vec<Complex> = arc(Complex::ZERO, big * (weight + radius), 0.0, half)
        .chain(arc(
            Complex::from_polar(big * weight, half),
            big * radius,
            half,
            turn,
        ))
        .chain(arc(
            Complex::from_polar(small * weight, half),
            small * radius,
            turn,
            half + PI,
        ))
        .chain(arc(Complex::ZERO, small * (weight - radius), half, 0.0))
        .collect();
    let mirrored = side.iter().rev().map(|point| point.conj());
    let mut points: Vec<Complex> = side
        .iter()
        .copied()
        .chain(mirrored)
        .map(|point| point * sector.mid.phasor() * sign)
        .collect();
    points.dedup();
    points
}

fn size(sector: &RoundedSector) -> f64 {
    Disc::around(sector).radius.max(1e-9)
}

/// An element's set, the three ways to wrap it, and the two factors that it is the product of.
fn of_element(
    model: &Model,
    case: &WorstCase,
    built: &Design,
    index: usize,
    sector: &RoundedSector,
) -> Vec<(&'static str, Vec<Complex>)> {
    let Rectangle { re, im } = Rectangle::around(sector);
    let disc = Disc::around(sector);
    let channel = model.design.channel(index);
    let steering = model.design.channel_phase(index).radians();
    let signal = RoundedSector {
        weight: 1.0,
        radius: 0.0,
        mid: sector.mid - steering,
        ..*sector
    };
    let leaks = case.errors.0[0][0]
        .leaks
        .iter()
        .filter(|leak| leak.from == index);
    let coupled = channel
        + leaks
            .map(|leak| model.design.channel(leak.to) * leak.phase.phasor() * leak.magnitude)
            .sum::<Complex>();
    let term = built.term(index, case.direction);
    let mut shapes = vec![
        ("set", outline(sector)),
        (
            "polygon",
            Polygon::around(sector, 0.05 * size(sector))
                .points()
                .collect(),
        ),
        (
            "rectangle",
            [
                (re.lo(), im.lo()),
                (re.hi(), im.lo()),
                (re.hi(), im.hi()),
                (re.lo(), im.hi()),
            ]
            .map(|(re, im)| Complex::new(re, im))
            .to_vec(),
        ),
        ("circle", arc(disc.centre, disc.radius, 0.0, TAU).collect()),
        ("signal_set", outline(&signal)),
        (
            "channel_set",
            arc(channel, sector.radius, 0.0, TAU).collect(),
        ),
        ("channel", vec![coupled]),
    ];
    if coupled.norm() > 1e-12 && sector.amplitude.lo() * sector.amplitude.hi() > 0.0 {
        let inverse = RoundedSector {
            amplitude: sector.amplitude.map(|a| term.norm() / a),
            mid: Radians(term.arg()) - signal.mid,
            ..signal
        };
        shapes.extend([
            ("signal", vec![term / coupled]),
            ("inverse_set", outline(&inverse)),
        ]);
    }
    shapes
}

/// `built` is the array with the case's errors.
pub fn of_case(model: &Model, case: &WorstCase, built: &Design) -> Vec<Drawing> {
    let direction = case.direction;
    let sectors = model.sectors(case.direction);
    let total = built.sum(direction);
    let outward = if total.norm() > 0.0 {
        total / total.norm()
    } else {
        Complex::ONE
    };
    let along = if case.side == crate::engine::Side::Upper {
        outward
    } else {
        -outward
    };
    let coarse = |sector: &RoundedSector| Polygon::around(sector, 0.05 * size(sector));
    // A vertex, and a unit step along each of its two outer normals.
    let matched = |polygon: &Polygon| {
        let (vertex, normals) = polygon.matching(along);
        vec![
            vertex + normals[0].phasor(),
            vertex,
            vertex + normals[1].phasor(),
        ]
    };
    let mut shapes = Vec::new();
    let mut add = |name: &'static str, element: Option<usize>, points: Vec<Complex>| {
        shapes.push(Drawing {
            name,
            element,
            points,
        })
    };
    for (index, sector) in sectors.iter().enumerate() {
        add(
            "nominal",
            Some(index),
            vec![model.design.term(index, direction)],
        );
        add("worst", Some(index), vec![built.term(index, direction)]);
        if index < OUTLINED {
            of_element(model, case, built, index, sector)
                .into_iter()
                .for_each(|(name, points)| add(name, Some(index), points));
            add("normals", Some(index), matched(&coarse(sector)));
        }
    }
    let edge = |along: Complex| {
        sectors
            .iter()
            .map(|sector| sector.point(sector.farthest(along)))
            .sum()
    };
    add(
        "set",
        None,
        (0..=720)
            .map(|step| edge(Complex::cis(TAU * f64::from(step) / 720.0)))
            .collect(),
    );
    let sum = polygon::sum(
        sectors.iter().map(|sector| (coarse(sector), size(sector))),
        if sectors.len() > 8 { 1e-3 } else { 0.0 },
    );
    add("polygon", None, sum.points().collect());
    add("normals", None, matched(&sum));
    add("direction", None, vec![along]);
    shapes
}
