//! How close to the supremum a search must come, and how much work the search may spend on that.

use crate::analysis::checkpoint_store::Stage;
use crate::analysis::search::directions::region::Region;
use crate::engine::SystemEngine;
use crate::math::Decibels;

const CUT_TOLERANCE: Decibels = Decibels(2e-4);
const MAP_TOLERANCE: Decibels = Decibels(3e-3);
const RATIO_TOLERANCE: Decibels = Decibels(0.01);

/// The tolerance for a figure that is only shown, and for a search that has not converged in its usual effort.
pub const COARSE_TOLERANCE: Decibels = Decibels(0.05);

/// Whether a band takes so many frequencies that its sum is itself only good to some hundredths of a decibel. A search
/// gains nothing there from its finest tolerance, and every direction is costly.
pub fn is_wide_band(frequencies: usize) -> bool {
    frequencies > 32
}

/// How far above the true supremum a certified level may be.
pub fn tolerance(is_map: bool, frequencies: usize) -> Decibels {
    if is_map || is_wide_band(frequencies) {
        MAP_TOLERANCE
    } else {
        CUT_TOLERANCE
    }
}

/// When a search may stop.
#[derive(Clone, Copy)]
pub struct Precision<'a> {
    /// Hears what share of the work is likely done.
    pub progress: Option<&'a Stage<'a>>,
    /// How far above the true supremum its result may be.
    pub tolerance: Decibels,
    /// How many directions it may evaluate.
    pub effort: f64,
}

/// Past this many elements, a map's figure that nothing rests on is certified to the coarse tolerance only. So is any over a wide band.
const LARGE_PANEL: usize = 500;

impl<'a> Precision<'a> {
    /// For a figure of the summary, whose search shows its progress.
    pub fn of_figure(
        engine: &SystemEngine,
        region: &Region,
        is_required: bool,
        stage: &'a Stage<'a>,
    ) -> Self {
        let usual = Self::usual(engine, region);
        let is_costly = (region.is_map() && engine.nominal().elements() > LARGE_PANEL)
            || is_wide_band(engine.nominal().tones.len());
        let is_coarse = !is_required && is_costly;
        Self {
            tolerance: if is_coarse {
                COARSE_TOLERANCE
            } else {
                usual.tolerance
            },
            progress: Some(stage),
            ..usual
        }
    }

    /// For the sidelobes over an array's own beam. That bound is itself good to some thousandths of a decibel, and takes about a
    /// hundred times as long as a level's.
    pub fn of_ratio(engine: &SystemEngine, region: &Region, stage: &'a Stage<'a>) -> Self {
        let usual = Self::usual(engine, region);
        let tolerance = if region.is_map() {
            COARSE_TOLERANCE
        } else {
            RATIO_TOLERANCE
        };
        Self {
            progress: Some(stage),
            tolerance,
            effort: usual.effort / 30.0,
        }
    }

    /// For an array's peak over its level at the nominal peak.
    pub fn of_peak_ratio(engine: &SystemEngine) -> Self {
        Self {
            progress: None,
            tolerance: RATIO_TOLERANCE,
            effort: 4.0 * engine.nominal().rate().powi(2) + 5e3,
        }
    }

    /// A map's cost grows with the square of the aperture, so there the effort is capped at some 1e10 element
    /// evaluations.
    pub fn usual(pattern: &SystemEngine, region: &Region) -> Self {
        let nominal = pattern.nominal();
        let slowness = pattern.slowness() as f64;
        let effort = if region.is_map() {
            (1e10 / (slowness * (nominal.elements() as f64 + 400.0))).max(2e5)
        } else {
            (1000.0 * nominal.rate()).clamp(4e6 / slowness, 1e8)
        };
        Self {
            progress: None,
            tolerance: tolerance(region.is_map(), nominal.tones.len()),
            effort,
        }
    }
}
