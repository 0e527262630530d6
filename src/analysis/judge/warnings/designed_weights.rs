//! What designed weights gave up for the figure that they were designed for.

use super::beam::Warning;
use crate::analysis::Job;
use crate::analysis::metrics::meaning::{PEAK_LEVEL, WHITE_NOISE_GAIN};
use crate::analysis::metrics::metric::Metric;
use crate::analysis::search::directions::coordinates::{AngularRange, tiles_around};
use crate::analysis::search::directions::region::Region;
use crate::analysis::search::mainlobe::sidelobe_region::Lobes;
use crate::analysis::search::peak_search::single_pattern;
use crate::analysis::synthesis::designed::Designed;

use crate::array::taper::Taper;
use crate::interval::Interval;
use crate::math::{Decibels, Degrees};
use crate::pattern::{Nominal, SystemPattern};

/// An ordinary window gives up some 1 to 3 dB of white-noise gain along each axis.
const LARGE_LOSS: Decibels = Decibels(6.0);
/// A lobe is high from here on, relative to the beam.
const HIGH_LOBE: Decibels = Decibels(-3.0);
/// The weights are to blame for a lobe that is higher by this than that of uniform weights, which have the same
/// mirror image, grating lobes and fan.
const RAISED: Decibels = Decibels(1.0);
/// Less than this is within what a real phase shifter errs by anyway.
const NOTABLE_ROUNDING: Decibels = Decibels(0.5);

fn gain_loss(job: &Job, nominal: &SystemPattern, lobes: &Lobes) -> Option<Warning> {
    let (design, peak) = (nominal.receiver(), lobes.beam.peak.direction());
    let working = (0..design.len()).filter(|index| !design.is_disabled(*index));
    // Weights that match the signals have the highest white-noise gain.
    let highest = Decibels::of(
        working
            .map(|index| design.signal(index, peak).norm_sqr())
            .sum::<f64>()
            .sqrt(),
    );
    let level = design.sum(peak).norm();
    let gain = Decibels::of(level / design.noise());
    // A study that limits the gain or the peak has made its own choice.
    let limits_gain = |metric: &Metric| {
        metric.meaning.measures(WHITE_NOISE_GAIN) || metric.meaning.measures(PEAK_LEVEL)
    };
    let is_chosen = job.questions.required().any(limits_gain);
    (highest - gain > LARGE_LOSS && !is_chosen).then(|| Warning::GainLoss {
        peak: Decibels::of(level),
        gain,
        highest,
    })
}

/// What the scan leaves out: of its own cut, and then of the sphere.
fn unscanned(job: &Job, nominal: &SystemPattern, lobes: &Lobes) -> Vec<Region> {
    let scan = job.directions.wider_scan().unwrap_or(&job.directions.scan);
    let (scanned, side) = (scan.angular_range(), lobes.beam.own_side(nominal));
    let azimuths = if side.azimuth.width().0 < 360.0 {
        side.azimuth
    } else {
        Interval::around(scanned.azimuth.mid(), Degrees(180.0))
    };
    let whole = Region::of(
        AngularRange {
            azimuth: azimuths,
            ..side
        },
        scan.broadside,
    );
    let mut regions = Vec::new();
    if scanned.elevation.width().0 == 0.0 {
        let beside = [
            Interval::new(azimuths.lo(), scanned.azimuth.lo()),
            Interval::new(scanned.azimuth.hi(), azimuths.hi()),
        ];
        let tiles = beside
            .into_iter()
            .filter(|side| side.width().0 > 0.0)
            .map(|side| [side, scanned.elevation]);
        regions.push(Region {
            tiles: tiles.collect(),
            ..whole.clone()
        });
    }
    // A line has nothing off its cut that it lacks on it.
    if !(nominal
        .finest()
        .all(|design| design.geometry.lies_along_x())
        && scanned.elevation == Interval::default())
    {
        regions.push(Region {
            tiles: tiles_around(whole.tiles[0], [scanned.azimuth, scanned.elevation]),
            ..whole
        });
    }
    regions
}

fn lobe_outside_scan(job: &Job, nominal: &SystemPattern, lobes: &Lobes) -> Option<Warning> {
    if !nominal.has_whole_patterns() || job.receiver().range.is_some() {
        return None;
    }
    let uniform = job
        .system
        .with_taper(&Taper::Uniform)
        .designs()
        .map(|(design, _)| Nominal::new(design));
    let peak = lobes.beam.peak.direction();
    unscanned(job, nominal, lobes)
        .into_iter()
        .find_map(|region| {
            let highest = |pattern: &SystemPattern| {
                let (level, coordinates) = single_pattern::highest(pattern, &region)?;
                Some((
                    Decibels::of(level) - Decibels::of(pattern.level(peak)),
                    coordinates,
                ))
            };
            let (level, coordinates) = highest(nominal).filter(|(level, _)| *level > HIGH_LOBE)?;
            let bearing = job
                .directions
                .scan
                .named(region.coordinate_system.bearing(coordinates));
            (level > highest(&uniform)?.0 + RAISED)
                .then_some(Warning::LobeOutsideScan { bearing, level })
        })
}

pub fn of_weights(
    job: &Job,
    designed: &Designed,
    nominal: &SystemPattern,
    lobes: &Lobes,
) -> impl Iterator<Item = Warning> {
    let rounding = designed
        .rounding_cost
        .filter(|cost| *cost > NOTABLE_ROUNDING)
        .map(Warning::PhaseBits);
    let loss = gain_loss(job, nominal, lobes).filter(|_| !designed.has_chosen_gain);
    [loss, lobe_outside_scan(job, nominal, lobes), rounding]
        .into_iter()
        .flatten()
}
