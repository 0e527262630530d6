//! A job's headline figures over one scan.

use serde::{Deserialize, Serialize};

use super::approximation;
use super::beamwidth::Beamwidths;
use super::merits::Merits;
use crate::analysis::judge::monte_carlo::outcome::Statistics;
use crate::analysis::metrics::group::Group;
use crate::analysis::search::certify::branch_and_bound;
use crate::analysis::search::certify::precision::Precision;
use crate::analysis::search::directions::region::Highest;
use crate::analysis::search::directions::scan::Scan;
use crate::analysis::search::mainlobe::sidelobe_region::Lobes;
use crate::analysis::search::objective::Objective;
use crate::array::Bearing;
use crate::engine::{Levels, SystemEngine};
use crate::math::Decibels;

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
    pub merits: Merits,
    pub taper_gap: Option<Decibels>,
    /// Empty until the job has been sampled.
    #[serde(skip)]
    pub statistics: Statistics,
}

/// The highest upper bound among the sidelobes.
pub fn worst_sidelobe(engine: &SystemEngine, lobes: &Lobes) -> Option<Highest> {
    worst_sidelobe_to(engine, lobes, Precision::usual(engine, &lobes.sidelobes))
}

fn worst_sidelobe_to(
    engine: &SystemEngine,
    lobes: &Lobes,
    precision: Precision,
) -> Option<Highest> {
    let hint = lobes.highest.map(|(_, coordinates)| coordinates);
    branch_and_bound::extreme_to(
        engine,
        &lobes.sidelobes,
        Objective::HIGHEST,
        hint,
        precision,
    )
}

impl Summary {
    /// `lobes` must be those of this `scan`.
    pub fn new(
        engine: &SystemEngine,
        scan: &Scan,
        lobes: &Lobes,
        groups: &[Group],
        precision: Precision,
    ) -> Self {
        let beam = &lobes.beam;
        let peak = Levels {
            nominal: beam.peak_level,
            ..engine.levels_toward(beam.peak.direction())
        };
        let bearing = beam
            .peak
            .circle
            .coordinate_system
            .bearing(beam.peak.circle.coordinates(beam.peak.angle));
        let (worst, beamwidths) = rayon::join(
            || worst_sidelobe_to(engine, lobes, precision),
            || match groups.contains(&Group::Beamwidth) {
                true => Beamwidths::new(engine, beam, peak),
                false => Beamwidths::default(),
            },
        );
        // The search finds even a sliver of sidelobe region that the nominal samples missed.
        let sliver = || worst.map(|worst| engine.nominal().level(worst.direction));
        Self {
            nominal_sidelobe: lobes.highest.map(|highest| highest.0).or_else(sliver),
            worst,
            is_map: scan.is_map(),
            peak,
            peak_bearing: scan.tidied(bearing),
            merits: Merits::default(),
            taper_gap: None,
            statistics: Statistics::default(),
            approximate_excess: engine
                .only()
                .and_then(|engine| approximation::excess(&engine.model)),
            beamwidths,
        }
    }

    /// In dB relative to the nominal peak.
    pub fn relative(&self, level: f64) -> f64 {
        Decibels::of(level / self.peak.nominal).0
    }
}
