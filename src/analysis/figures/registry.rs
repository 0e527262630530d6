//! The list of all figures, and of their columns.

use std::sync::LazyLock;

use super::declared::{
    beam_angle, beam_peak, directivity, eirp, focus, gain, gain_loss, integrated, joint_yield,
    null, offsets, own_psll, peak, pointing, polarisation, probes, sidelobes, sinr, split_beam,
    taper_gap, white_noise_gain, widths,
};
use super::figure::Figure;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric};

/// In the order of their columns.
pub static FIGURES: LazyLock<Vec<Box<dyn Figure>>> = LazyLock::new(|| {
    let mut figures: Vec<Box<dyn Figure>> = vec![
        Box::new(sidelobes::Sidelobes),
        Box::new(peak::Peak),
        Box::new(widths::Beamwidth),
        Box::new(taper_gap::TaperGap),
        Box::new(beam_peak::BeamPeak),
        Box::new(directivity::Directivity),
        Box::new(white_noise_gain::WhiteNoiseGain),
        Box::new(gain::Gain),
        Box::new(eirp::Eirp),
        Box::new(gain_loss::GainLoss),
        Box::new(pointing::Pointing),
        Box::new(pointing::Squint),
        Box::new(widths::Widths),
        Box::new(integrated::IntegratedSidelobes),
        Box::new(null::Null),
        Box::new(peak::ReferenceLevel),
        Box::new(joint_yield::JointYield),
    ];
    figures
        .extend((0..probes::MOST_PROBES).map(|number| Box::new(probes::Probe::new(number)) as _));
    figures.extend([
        Box::new(offsets::Offsets) as Box<dyn Figure>,
        Box::new(own_psll::OwnPsll),
        Box::new(split_beam::SplitBeam),
        Box::new(beam_angle::BeamAngle),
        Box::new(polarisation::Polarisation),
        Box::new(sinr::Sinr),
        Box::new(focus::Focus),
    ]);
    figures
});

// Scripts may count on the order of the columns, so these keep their places apart from their figures' other columns.
/// Each first column follows the second.
const FOLLOWERS: [(&str, &str); 3] = [
    ("worst_psll_reached_db", "taper_gap_db"),
    ("peak_nominal_db", "beamwidth_max_deg"),
    ("squint_deg", "pointing_error_reached_deg"),
];
const LAST_OF_SUMMARY: [&str; 7] = [
    "median_psll_db",
    "yield_psll_db",
    "yield_gain_loss_db",
    "yield_pointing_error_deg",
    "yield_directivity_dbi",
    "yield_angle_error_deg",
    joint_yield::COLUMN,
];
const FIRST_OF_SAMPLES: [&str; 5] = [
    "psll_db",
    "own_psll_db",
    "gain_loss_db",
    "pointing_error_deg",
    "angle_error_deg",
];

/// The summary's columns, in order.
pub static METRICS: LazyLock<Vec<Metric>> = LazyLock::new(|| {
    let mut metrics = Vec::new();
    for figure in FIGURES.iter() {
        let group = figure.group();
        metrics.extend(
            figure
                .columns()
                .into_iter()
                .map(|metric| Metric { group, ..metric }),
        );
    }
    let names: Vec<String> = metrics.iter().map(|metric| metric.name.clone()).collect();
    metrics.sort_by_key(|metric| {
        let leader = FOLLOWERS
            .iter()
            .find(|pair| pair.0 == metric.name)
            .map(|pair| pair.1);
        let among_last = LAST_OF_SUMMARY.iter().position(|name| *name == metric.name);
        let place = names
            .iter()
            .position(|name| name == leader.unwrap_or(&metric.name));
        (among_last, place, leader.is_some())
    });

    // Every guarantee has a partner for what its witness reaches. A figure declares one only to give it another name.
    let is_declared = |partner: &Metric| {
        metrics.iter().any(|metric| {
            (metric.measurand.name, metric.claim) == (partner.measurand.name, partner.claim)
        })
    };
    let partners: Vec<Metric> = metrics
        .iter()
        .filter_map(Metric::reached_partner)
        .filter(|partner| !is_declared(partner))
        .collect();
    metrics.extend(partners);
    metrics
});

/// The columns of the table of random arrays, in order, each with its group and its measurand.
pub static SAMPLE_COLUMNS: LazyLock<Vec<(&str, Group, Measurand)>> = LazyLock::new(|| {
    let mut columns: Vec<(&str, Group, Measurand)> = Vec::new();
    for metric in METRICS.iter() {
        if let Some(name) = metric.measurand.sample_column
            && columns.iter().all(|known| known.0 != name)
        {
            columns.push((name, metric.group, metric.measurand));
        }
    }
    columns.sort_by_key(|column| {
        FIRST_OF_SAMPLES
            .iter()
            .position(|name| *name == column.0)
            .unwrap_or(usize::MAX)
    });
    columns
});

/// The column of what a witness reaches of this guarantee.
pub fn partner_of(guarantee: &Metric) -> Option<&'static Metric> {
    let Claim::Guarantee(side) = guarantee.claim else {
        return None;
    };
    METRICS.iter().find(|metric| {
        (metric.measurand.name, metric.claim) == (guarantee.measurand.name, Claim::Reached(side))
    })
}

pub fn find(name: &str) -> Option<&'static Metric> {
    METRICS.iter().find(|metric| metric.name == name)
}

/// The figures of these groups, in the groups' order.
pub fn figures_of(
    groups: impl IntoIterator<Item = Group>,
) -> impl Iterator<Item = &'static dyn Figure> {
    groups
        .into_iter()
        .filter_map(|group| Some(&**FIGURES.iter().find(|figure| figure.group() == group)?))
}

pub fn groups() -> impl Iterator<Item = Group> {
    FIGURES.iter().map(|figure| figure.group())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_columns_share_a_name_or_a_value() {
        for (place, metric) in METRICS.iter().enumerate() {
            for other in &METRICS[..place] {
                assert_ne!(metric.name, other.name);
                let is_alike = metric.measurand.name == other.measurand.name;
                assert!(
                    !is_alike || metric.claim != other.claim,
                    "{metric:?} and {other:?}"
                );
                assert!(
                    !is_alike || metric.meaning.zero_db == other.meaning.zero_db,
                    "{metric:?} and {other:?}"
                );
            }
        }
    }
}
