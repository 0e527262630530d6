//! A job's headline figures.

use super::approximation::Approximation;
use super::lobes::{self, Lobes};
use super::region::Highest;
use super::search;
use crate::array::pattern::Pattern;
use crate::array::{Bearing, Design, Vector};
use crate::engine::{Engine, Levels};
use crate::interval::{Decibels, Degrees, Interval, solve};

#[derive(Clone, Debug)]
pub struct Summary {
    pub nominal_sidelobe: Option<f64>,
    pub worst: Option<Highest>,
    pub peak: Levels,
    pub peak_bearing: Bearing,
    pub approximation: Approximation,
    /// Nominal, least and greatest.
    pub beamwidths: [Option<Degrees>; 3],
}

/// A column of the summary that a requirement can name.
#[derive(Debug)]
pub struct Metric {
    pub name: &'static str,
    pub value: fn(&Summary) -> Option<f64>,
    /// Found by a search, and so only to that search's tolerance.
    pub searched: bool,
}

const fn metric(name: &'static str, value: fn(&Summary) -> Option<f64>) -> Metric {
    Metric { name, value, searched: false }
}

pub const CERTIFIED: &str = "psll_certified";

pub static METRICS: [Metric; 15] = [
    metric("nominal_psll_db", |summary| summary.relative(summary.nominal_sidelobe?)),
    Metric { searched: true, ..metric("worst_psll_db", |summary| summary.relative(summary.worst?.level)) },
    metric("worst_psll_azimuth_deg", |summary| Some(summary.worst?.bearing.azimuth.0)),
    metric("worst_psll_elevation_deg", |summary| Some(summary.worst?.bearing.elevation.0)),
    Metric {
        searched: true,
        ..metric("guaranteed_psll_db", |summary| {
            summary
                .worst
                .filter(|_| summary.peak.lower > 0.0)
                .map(|worst| Decibels::of(worst.level / summary.peak.lower).0)
        })
    },
    metric(CERTIFIED, |summary| Some(f64::from(summary.worst?.certified))),
    metric("approx_psll_db", |summary| {
        summary.relative(summary.approximation.upper(summary.nominal_sidelobe?)?)
    }),
    metric("asymptotic_psll_db", |summary| {
        summary.nominal_sidelobe.and(summary.relative(summary.approximation.excess?))
    }),
    metric("peak_lower_db", |summary| Some(Decibels::of(summary.peak.lower).0)),
    metric("peak_upper_db", |summary| Some(Decibels::of(summary.peak.upper).0)),
    metric("peak_azimuth_deg", |summary| Some(summary.peak_bearing.azimuth.0)),
    metric("peak_elevation_deg", |summary| Some(summary.peak_bearing.elevation.0)),
    metric("beamwidth_deg", |summary| Some(summary.beamwidths[0]?.0)),
    metric("beamwidth_min_deg", |summary| Some(summary.beamwidths[1]?.0)),
    metric("beamwidth_max_deg", |summary| Some(summary.beamwidths[2]?.0)),
];

/// The highest upper bound among the sidelobes.
pub fn worst_sidelobe(engine: &Engine, lobes: &Lobes) -> Option<Highest> {
    search::supremum(engine, &lobes.sidelobes, Some(lobes.highest?.1))
}

/// Whether a measured pattern has rows for every element in this direction.
fn is_measured(design: &Design, direction: Vector) -> bool {
    let Pattern::Table(table) = &*design.pattern else { return true };
    design
        .geometry
        .elements
        .iter()
        .all(|element| table.covers(Interval::point(design.angle(element.normal, direction))))
}

impl Summary {
    pub fn new(engine: &Engine, lobes: &Lobes) -> Self {
        let (design, mut worker, (circle, centre)) = (&engine.model.design, engine.worker(), lobes.through);
        let peak = Levels { nominal: lobes.peak_level, ..worker.levels(lobes.peak) };
        let step = 8.0 * lobes::fine_step(design, circle).0;
        // The width around the peak over which `level` stays above `top` / √2.
        let width = |level: &mut dyn FnMut(Vector) -> f64, top: f64| {
            let mut above =
                |angle: f64| level(circle.direction(centre + Degrees(angle))) - top * 0.5f64.sqrt();
            let start = (0.0, above(0.0));
            if start.1 < 0.0 {
                return Some(Degrees(0.0));
            }
            let mut edge = |way: f64| {
                let mut inside = start;
                for angle in
                    (1..=(180.0 / step).ceil().min(1e6) as usize).map(|index| way * index as f64 * step)
                {
                    let next = (angle, above(angle));
                    if next.1 < 0.0 {
                        let edge = solve::crossing(&mut above, inside, next, 1e-9 * step).0;
                        return is_measured(design, circle.direction(centre + Degrees(edge))).then_some(edge);
                    }
                    inside = next;
                }
                None
            };
            Some(Degrees(edge(1.0)? - edge(-1.0)?))
        };
        let beamwidths = [
            width(&mut |direction| engine.nominal().level(direction), peak.nominal),
            width(&mut |direction| worker.levels(direction).lower, peak.upper),
            if peak.lower > 0.0 {
                width(&mut |direction| worker.levels(direction).upper, peak.lower)
            } else {
                None
            },
        ];
        // A smooth peak's place is known to about half the digits of its level.
        let (bearing, tidy) = (circle.chart.bearing(circle.place(centre)), |angle: Degrees| {
            Degrees((angle.0 * 1e6).round() / 1e6)
        });
        Self {
            nominal_sidelobe: lobes.highest.map(|highest| highest.0),
            worst: worst_sidelobe(engine, lobes),
            peak,
            peak_bearing: Bearing::new(tidy(bearing.azimuth), tidy(bearing.elevation)),
            approximation: Approximation::new(&engine.model),
            beamwidths,
        }
    }

    /// In dB relative to the nominal peak.
    pub fn relative(&self, level: f64) -> Option<f64> {
        Some(Decibels::of(level / self.peak.nominal).0)
    }
}
