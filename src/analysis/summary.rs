//! A job's headline figures over one scan, and the columns that they make.

use serde::{Deserialize, Serialize};

use super::approximation;
use super::beamwidth::Beamwidths;
use super::lobes::Lobes;
use super::region::Highest;
use super::scan::Scan;
use super::search;
use crate::array::Bearing;
use crate::engine::{Engine, Levels};
use crate::interval::{Decibels, Degrees};

/// Levels are amplitudes, with 1 the sum of the weights' magnitudes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    /// Both are absent where the scan has no sidelobes.
    pub nominal_sidelobe: Option<f64>,
    pub worst: Option<Highest>,
    pub is_map: bool,
    pub peak: Levels,
    pub peak_bearing: Bearing,
    /// By [`approximation::excess`].
    pub approximate_excess: Option<f64>,
    pub beamwidths: Beamwidths,
}

/// What kind of figure a column holds, as far as a requirement on it must know.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A sidelobe level that the certified search finds, to that search's tolerance.
    SearchedPsll,
    /// Any other sidelobe level.
    Psll,
    /// 1 if that search's result is certified, and otherwise 0.
    Certified,
    Other,
}

/// A column of the summary that a requirement can name.
#[derive(Debug)]
pub struct Metric {
    pub name: &'static str,
    pub kind: Kind,
    pub value: fn(&Summary) -> Option<f64>,
}

impl Metric {
    pub fn is_psll(&self) -> bool {
        matches!(self.kind, Kind::SearchedPsll | Kind::Psll)
    }
}

const fn metric(name: &'static str, kind: Kind, value: fn(&Summary) -> Option<f64>) -> Metric {
    Metric { name, kind, value }
}

pub const CERTIFIED: &str = "psll_certified";

pub static METRICS: [Metric; 16] = [
    metric("nominal_psll_db", Kind::Psll, |summary| {
        Some(summary.relative(summary.nominal_sidelobe?))
    }),
    metric("worst_psll_db", Kind::SearchedPsll, |summary| {
        Some(summary.relative(summary.worst?.level))
    }),
    metric("worst_psll_azimuth_deg", Kind::Other, |summary| {
        Some(summary.worst?.bearing.azimuth.0)
    }),
    metric("worst_psll_elevation_deg", Kind::Other, |summary| {
        Some(summary.worst?.bearing.elevation.0)
    }),
    metric("guaranteed_psll_db", Kind::SearchedPsll, |summary| {
        let worst = summary.worst.filter(|_| summary.peak.lower > 0.0)?;
        Some(Decibels::of(worst.level / summary.peak.lower).0)
    }),
    metric(CERTIFIED, Kind::Certified, |summary| {
        Some(f64::from(summary.worst?.certified))
    }),
    metric("approx_psll_db", Kind::Psll, |summary| {
        Some(summary.relative(summary.nominal_sidelobe? + summary.approximate_excess?))
    }),
    metric("asymptotic_psll_db", Kind::Psll, |summary| {
        summary
            .nominal_sidelobe
            .and(Some(summary.relative(summary.approximate_excess?)))
    }),
    metric("peak_lower_db", Kind::Other, |summary| {
        Some(Decibels::of(summary.peak.lower).0)
    }),
    metric("peak_upper_db", Kind::Other, |summary| {
        Some(Decibels::of(summary.peak.upper).0)
    }),
    metric("peak_azimuth_deg", Kind::Other, |summary| {
        Some(summary.peak_bearing.azimuth.0)
    }),
    metric("peak_elevation_deg", Kind::Other, |summary| {
        Some(summary.peak_bearing.elevation.0)
    }),
    metric("beamwidth_deg", Kind::Other, |summary| {
        Some(summary.beamwidths.nominal?.0)
    }),
    metric("beamwidth_min_deg", Kind::Other, |summary| {
        Some(summary.beamwidths.least?.0)
    }),
    metric("beamwidth_max_deg", Kind::Other, |summary| {
        Some(summary.beamwidths.greatest?.0)
    }),
    metric("peak_nominal_db", Kind::Other, |summary| {
        Some(Decibels::of(summary.peak.nominal).0)
    }),
];

/// The highest upper bound among the sidelobes.
pub fn worst_sidelobe(engine: &Engine, lobes: &Lobes) -> Option<Highest> {
    search::supremum(
        engine,
        &lobes.sidelobes,
        lobes.highest.map(|highest| highest.1),
    )
}

impl Summary {
    /// `lobes` must be those of this `scan`.
    pub fn new(engine: &Engine, scan: &Scan, lobes: &Lobes) -> Self {
        let beam = &lobes.beam;
        let peak = Levels {
            nominal: beam.peak_level,
            ..engine.worker().levels(beam.peak.direction())
        };
        // A smooth peak's place is known to about half the digits of its level.
        let tidy = |angle: Degrees| Degrees((angle.0 * 1e6).round() / 1e6);
        let tidied =
            |bearing: Bearing| Bearing::new(tidy(bearing.azimuth), tidy(bearing.elevation));
        let bearing = beam
            .peak
            .circle
            .chart
            .bearing(beam.peak.circle.place(beam.peak.angle));
        let worst = worst_sidelobe(engine, lobes);
        // The search finds even a sliver of sidelobe region that the nominal samples missed.
        let sliver = || worst.map(|worst| engine.nominal().level(worst.direction));
        Self {
            nominal_sidelobe: lobes.highest.map(|highest| highest.0).or_else(sliver),
            worst,
            is_map: scan.is_map(),
            peak,
            peak_bearing: tidied(scan.named(tidied(bearing))),
            approximate_excess: approximation::excess(&engine.model),
            beamwidths: Beamwidths::new(engine, beam, peak),
        }
    }

    /// In dB relative to the nominal peak.
    pub fn relative(&self, level: f64) -> f64 {
        Decibels::of(level / self.peak.nominal).0
    }
}
