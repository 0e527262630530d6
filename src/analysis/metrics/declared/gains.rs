//! Directivity, white-noise gain, gain, EIRP and gain loss.

use crate::analysis::figures::merits::Merits;
use crate::analysis::figures::summary::Summary;
use crate::analysis::judge::monte_carlo::outcome::ArrayFigures;
use crate::analysis::metrics::group::{Dbi, Group};
use crate::analysis::metrics::meaning::ColumnUnit::{self};
use crate::analysis::metrics::meaning::WHITE_NOISE_GAIN;
use crate::analysis::metrics::metric::{Claim, Measurand};
use crate::analysis::metrics::registry::{Registry, decibels};
use crate::engine::Side::{Lower, Upper};
use crate::math::Decibels;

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

/// The gain of a level in the direction that the job takes its gains in.
fn gain_in_dbi(merits: &Merits, level: f64) -> Option<f64> {
    decibels(level / merits.noise?)
}

/// The power plus whichever of a directivity and a gain the job's dBi are.
fn eirp_in_dbm(merits: &Merits, directivity: Option<Decibels>, level: f64) -> Option<f64> {
    let dbi = match merits.dbi {
        Dbi::Directivity => directivity?.0,
        Dbi::Gain => gain_in_dbi(merits, level)?,
    };
    Some(merits.power_in_dbm?.0 + dbi)
}

pub fn declare_gain(registry: &mut Registry) {
    let gain = &Measurand::new("gain", ColumnUnit::Dbi)
        .in_group(Group::Gain)
        .plotted_as("gain")
        .following_gain_at();
    let of_array =
        |array: &ArrayFigures, job: &Summary| gain_in_dbi(&job.merits, array.at_gain_place?);
    registry
        .add("gain_dbi", "gain", gain, Claim::Nominal)
        .of_job(|job| gain_in_dbi(&job.merits, job.merits.gain_place?.levels.nominal));
    registry
        .add("gain_min_dbi", "least gain", gain, Claim::Guarantee(Lower))
        .of_job(|job| gain_in_dbi(&job.merits, job.merits.gain_place?.levels.lower))
        .of_array(of_array)
        .headline();
    registry
        .add("yield_gain_dbi", "yield gain", gain, Claim::Yield(Lower))
        .in_group(Group::YieldGain)
        .of_array(of_array);
}

pub fn declare_eirp(registry: &mut Registry) {
    let eirp = &Measurand::new("EIRP", ColumnUnit::Dbm)
        .in_group(Group::Eirp)
        .plotted_as("eirp")
        .following_gain_at();
    let of_array = |array: &ArrayFigures, job: &Summary| {
        eirp_in_dbm(&job.merits, array.directivity, array.at_gain_place?)
    };
    registry
        .add("eirp_dbm", "EIRP", eirp, Claim::Nominal)
        .of_job(|job| {
            let merits = &job.merits;
            eirp_in_dbm(
                merits,
                merits.directivity.map(|found| found.nominal),
                merits.gain_place?.levels.nominal,
            )
        });
    registry
        .add("eirp_min_dbm", "least EIRP", eirp, Claim::Guarantee(Lower))
        .of_job(|job| {
            let merits = &job.merits;
            eirp_in_dbm(
                merits,
                merits.directivity.map(|found| found.least),
                merits.gain_place?.levels.lower,
            )
        })
        .of_array(of_array)
        .headline();
    registry
        .add("yield_eirp_dbm", "yield EIRP", eirp, Claim::Yield(Lower))
        .in_group(Group::YieldEirp)
        .of_array(of_array);
}

pub fn declare_loss(registry: &mut Registry) {
    let loss = &Measurand::gain_loss()
        .in_group(Group::GainLoss)
        .plotted_as("gain_loss");
    registry
        .add("gain_loss_db", "gain loss", loss, Claim::Nominal)
        .of_job(|job| Some(job.merits.loss_of(job.merits.loss_place?.levels.nominal)?.0));
    registry
        .add(
            "gain_loss_max_db",
            "greatest gain loss",
            loss,
            Claim::Guarantee(Upper),
        )
        .of_job(|job| Some(job.merits.loss_of(job.merits.loss_place?.levels.lower)?.0))
        .of_array(|array, _| Some(array.gain_loss.0))
        .headline();
}
