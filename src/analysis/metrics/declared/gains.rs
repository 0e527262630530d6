//! Directivity and white-noise gain.

use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit::{self};
use crate::analysis::metrics::meaning::WHITE_NOISE_GAIN;
use crate::analysis::metrics::metric::{Claim, Measurand};
use crate::analysis::metrics::registry::{Registry, decibels};
use crate::engine::Side::Lower;

pub fn declare(registry: &mut Registry) {
    let directivity = &Measurand::directivity();
    registry
        .add(
            "directivity_dbi",
            "directivity",
            directivity,
            Claim::Nominal,
        )
        .of_job(|job| Some(job.merits.directivity?.nominal.0));
    registry
        .add(
            "directivity_min_dbi",
            "least directivity",
            directivity,
            Claim::Guarantee(Lower),
        )
        .of_job(|job| Some(job.merits.directivity?.least.0))
        .of_array(|array, _| Some(array.directivity?.0))
        .headline();
    registry
        .add(
            "directivity_reached_dbi",
            "reached directivity",
            directivity,
            Claim::Reached,
        )
        .of_job(|job| Some(job.merits.directivity?.reached.0));
    let gain = &Measurand::new(WHITE_NOISE_GAIN, ColumnUnit::Decibels)
        .in_group(Group::WhiteNoiseGain)
        .plotted_as("white_noise_gain")
        .following_gain_at();
    registry
        .add(
            "white_noise_gain_db",
            "white-noise gain",
            gain,
            Claim::Nominal,
        )
        .of_job(|job| decibels(job.merits.gain_place?.levels.nominal / job.merits.noise?));
    registry
        .add(
            "white_noise_gain_min_db",
            "least white-noise gain",
            gain,
            Claim::Guarantee(Lower),
        )
        .of_job(|job| decibels(job.merits.gain_place?.levels.lower / job.merits.noise?))
        .headline();
}
