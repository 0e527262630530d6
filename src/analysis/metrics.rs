//! The summary's figures, declared once. Each is a column, and a requirement can name it.

use std::sync::LazyLock;

use super::beamwidth::Beamwidths;
use super::merits::{Group, MOST_PROBES};
use super::summary::Summary;
use crate::engine::Levels;
use crate::interval::{Decibels, Degrees};

/// What kind of figure a column holds, as far as a requirement on it must know.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A sidelobe level that the certified search finds, to that search's tolerance.
    SearchedPsll,
    /// Any other sidelobe level.
    Psll,
    /// Another level that is usually below the peak.
    BelowPeak,
    /// 1 if that search's result is certified, and otherwise 0.
    Certified,
    /// The bound on the pointing error, which has a tolerance of its own.
    Pointing,
    Other,
}

type Getter = Box<dyn Fn(&Summary) -> Option<f64> + Send + Sync>;

pub struct Metric {
    pub name: String,
    pub kind: Kind,
    /// None for a figure that every job has.
    pub group: Option<Group>,
    pub value: Getter,
}

impl std::fmt::Debug for Metric {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.name)
    }
}

impl Metric {
    pub fn is_psll(&self) -> bool {
        matches!(self.kind, Kind::SearchedPsll | Kind::Psll)
    }
}

pub const CERTIFIED: &str = "psll_certified";

/// The list in the making, and the group that is being added to.
#[derive(Default)]
struct List {
    metrics: Vec<Metric>,
    group: Option<Group>,
}

fn decibels(amplitude: f64) -> Option<f64> {
    Some(Decibels::of(amplitude).0)
}

impl List {
    fn add(
        &mut self,
        name: &str,
        kind: Kind,
        value: impl Fn(&Summary) -> Option<f64> + Send + Sync + 'static,
    ) {
        self.metrics.push(Metric {
            name: name.to_owned(),
            kind,
            group: self.group,
            value: Box::new(value),
        });
    }

    fn sidelobes(&mut self) {
        self.add("nominal_psll_db", Kind::Psll, |job| {
            Some(job.relative(job.nominal_sidelobe?))
        });
        self.add("worst_psll_db", Kind::SearchedPsll, |job| {
            Some(job.relative(job.worst?.level))
        });
        self.add("worst_psll_azimuth_deg", Kind::Other, |job| {
            Some(job.worst?.bearing.azimuth.0)
        });
        self.add("worst_psll_elevation_deg", Kind::Other, |job| {
            Some(job.worst?.bearing.elevation.0)
        });
        self.add("guaranteed_psll_db", Kind::SearchedPsll, |job| {
            decibels(job.worst.filter(|_| job.peak.lower > 0.0)?.level / job.peak.lower)
        });
        self.add(CERTIFIED, Kind::Certified, |job| {
            Some(f64::from(job.worst?.certified))
        });
        self.add("approx_psll_db", Kind::Psll, |job| {
            Some(job.relative(job.nominal_sidelobe? + job.approximate_excess?))
        });
        self.add("asymptotic_psll_db", Kind::Psll, |job| {
            job.nominal_sidelobe
                .and(Some(job.relative(job.approximate_excess?)))
        });
    }

    fn widths(
        &mut self,
        stem: &str,
        of: impl Fn(&Summary) -> Option<Beamwidths> + Copy + Send + Sync + 'static,
    ) {
        let parts: [fn(Beamwidths) -> Option<Degrees>; 3] = [
            |widths| widths.nominal,
            |widths| widths.least,
            |widths| widths.greatest,
        ];
        for (end, part) in ["", "_min", "_max"].into_iter().zip(parts) {
            self.add(&format!("{stem}{end}_deg"), Kind::Other, move |job| {
                Some(part(of(job)?)?.0)
            });
        }
    }

    fn beam(&mut self) {
        self.add("peak_lower_db", Kind::Other, |job| decibels(job.peak.lower));
        self.add("peak_upper_db", Kind::Other, |job| decibels(job.peak.upper));
        self.add("peak_azimuth_deg", Kind::Other, |job| {
            Some(job.peak_bearing.azimuth.0)
        });
        self.add("peak_elevation_deg", Kind::Other, |job| {
            Some(job.peak_bearing.elevation.0)
        });
        self.widths("beamwidth", |job| Some(job.beamwidths));
        self.add("peak_nominal_db", Kind::Other, |job| {
            decibels(job.peak.nominal)
        });
    }

    fn statistics(&mut self) {
        self.group = Some(Group::Statistics);
        self.add("median_psll_db", Kind::Psll, |job| {
            job.statistics.median_psll
        });
        self.add("yield_psll_db", Kind::Psll, |job| job.statistics.psll);
        self.add("yield_gain_loss_db", Kind::Other, |job| {
            job.statistics.gain_loss
        });
        self.group = Some(Group::YieldPointing);
        self.add("yield_pointing_error_deg", Kind::Other, |job| {
            job.statistics.pointing
        });
        self.group = Some(Group::YieldDirectivity);
        self.add("yield_directivity_dbi", Kind::Other, |job| {
            job.statistics.directivity
        });
    }

    fn merits(&mut self) {
        self.group = Some(Group::Optimal);
        self.add("taper_gap_db", Kind::Other, |job| Some(job.taper_gap?.0));
        self.group = Some(Group::Reached);
        self.add("worst_psll_reached_db", Kind::BelowPeak, |job| {
            Some(job.relative(job.merits.reached?))
        });
        self.group = Some(Group::Summit);
        self.add("beam_azimuth_deg", Kind::Other, |job| {
            Some(job.merits.summit?.bearing.azimuth.0)
        });
        self.add("beam_elevation_deg", Kind::Other, |job| {
            Some(job.merits.summit?.bearing.elevation.0)
        });
        self.group = Some(Group::Directivity);
        self.add("directivity_dbi", Kind::Other, |job| {
            Some(job.merits.directivity?.nominal.0)
        });
        self.add("directivity_min_dbi", Kind::Other, |job| {
            Some(job.merits.directivity?.least.0)
        });
        self.add("directivity_reached_dbi", Kind::Other, |job| {
            Some(job.merits.directivity?.reached.0)
        });
        self.group = Some(Group::WhiteNoiseGain);
        self.add("white_noise_gain_db", Kind::Other, |job| {
            decibels(job.merits.summit?.levels.nominal / job.merits.noise?)
        });
        self.add("white_noise_gain_min_db", Kind::Other, |job| {
            decibels(job.merits.summit?.levels.lower / job.merits.noise?)
        });
        self.group = Some(Group::Pointing);
        self.add("pointing_error_max_deg", Kind::Pointing, |job| {
            Some(job.merits.pointing?.ok()?.most.0)
        });
        self.add("pointing_error_reached_deg", Kind::Other, |job| {
            Some(job.merits.pointing?.ok()?.reached.0)
        });
        self.add("squint_deg", Kind::Other, |job| Some(job.merits.squint?.0));
        self.group = Some(Group::Widths);
        self.widths("width_horizontal", |job| Some(job.merits.widths?[0]));
        self.widths("width_vertical", |job| Some(job.merits.widths?[1]));
        self.group = Some(Group::Null);
        self.add("null_depth_max_db", Kind::BelowPeak, |job| {
            Some(job.relative(job.merits.null?))
        });
        let parts: [fn(&Levels) -> f64; 3] = [
            |levels| levels.nominal,
            |levels| levels.lower,
            |levels| levels.upper,
        ];
        for probe in 0..MOST_PROBES {
            self.group = Some(Group::Probe(probe));
            for (end, part) in ["nominal", "min", "max"].into_iter().zip(parts) {
                self.add(
                    &format!("probe_{probe}_{end}_db"),
                    Kind::BelowPeak,
                    move |job| Some(job.relative(part(job.merits.probes.get(probe)?))),
                );
            }
        }
    }
}

pub static METRICS: LazyLock<Vec<Metric>> = LazyLock::new(|| {
    let mut list = List::default();
    list.sidelobes();
    list.beam();
    list.merits();
    list.statistics();
    list.metrics
});
