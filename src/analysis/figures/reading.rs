//! A requirement in words: what its figure counts from, and where the figure is taken.

use super::figure::Inputs;
use crate::analysis::job::mask::{Mask, MaskUnit};
use crate::analysis::job::questions::{Dbi, GainAt};
use crate::analysis::metrics::metric::{Measurand, Origin, Place, Scope};
use crate::array::Bearing;
use crate::math::Degrees;

/// Such as "30°", or "30°, 10°" where the elevation is not zero.
fn angles(bearing: Bearing) -> String {
    let shown = |angle: Degrees| (10.0 * angle.0).round() / 10.0 + 0.0;
    match shown(bearing.elevation) {
        _ if bearing.point.is_some() => bearing.to_string(),
        0.0 => format!("{}°", shown(bearing.azimuth)),
        elevation => format!("{}°, {elevation}°", shown(bearing.azimuth)),
    }
}

fn origin(inputs: &Inputs, origin: Origin) -> Option<String> {
    let (scan, job) = (inputs.scan(), inputs.job);
    let place = match (inputs.level_reference(), job.focus_off_scan()) {
        (GainAt::Peak, _) => format!(
            "lobe at {}",
            angles(scan.tidied(scan.broadside.bearing(inputs.lobes().beam.peak.direction())))
        ),
        (GainAt::Steering, None) if scan.plane.is_none() => {
            "level in the steering direction".to_owned()
        }
        (GainAt::Steering, _) => "level at the focus".to_owned(),
    };
    Some(match origin {
        Origin::NominalLevel | Origin::SummedWeights if scan.plane.is_some() => {
            "against the design's level at the focus".to_owned()
        }
        Origin::NominalLevel if job.design().is_some() => {
            format!("against this unit's nominal {place} and not the design's")
        }
        Origin::NominalLevel => format!("against the nominal {place}"),
        Origin::OwnLevel | Origin::OwnPeak => format!("against each array's own {place}"),
        Origin::SummedWeights if job.receiver().range.is_none() => {
            "against all elements in phase".to_owned()
        }
        Origin::SummedWeights if inputs.scope == Scope::Steering => {
            "against all elements in phase at the focus".to_owned()
        }
        Origin::SummedWeights => "against all elements in phase, scaled by the range".to_owned(),
        Origin::Fixed(words) => format!("against {words}"),
        Origin::Nothing => return None,
    })
}

/// Gains are taken at the top of the beam in two dimensions, which is named if the scan does not hold it.
fn peak_of_gains(inputs: &Inputs) -> String {
    let (scan, beam) = (inputs.scan(), &inputs.lobes().beam);
    let top = beam.beam_peak(inputs.engine.nominal());
    if top.angle_to(beam.peak.direction()).degrees() < Degrees(0.1) {
        return "at the beam's peak".to_owned();
    }
    format!(
        "at the beam's peak, which is outside the scan at {}",
        angles(scan.tidied(scan.broadside.bearing(top)))
    )
}

/// Such as "against the intact design, toward the steering direction".
pub fn of_measurand(inputs: &Inputs, measurand: Measurand) -> String {
    let place = match (measurand.place, inputs.gain_at()) {
        (Place::Sidelobes, _) if inputs.scope == Scope::Wider => Some("beyond the scan".to_owned()),
        (Place::Sidelobes, _) => Some("in the scan's sidelobes".to_owned()),
        (Place::Gains, GainAt::Peak) if inputs.scan().plane.is_some() => {
            Some("at the scan's peak".to_owned())
        }
        (Place::Gains, GainAt::Steering) if inputs.scan().plane.is_some() => {
            Some("at the focus".to_owned())
        }
        (Place::Gains, GainAt::Peak) => Some(peak_of_gains(inputs)),
        (Place::Beam, _) => Some("at the beam's peak".to_owned()),
        (Place::Gains, GainAt::Steering) | (Place::Steering, _) => {
            Some("toward the steering direction".to_owned())
        }
        (Place::Probe(number), _) => Some(format!(
            "{}toward {}",
            inputs.job.questions.probes[number].component.adjective(),
            angles(inputs.job.questions.probes[number].bearing)
        )),
        (Place::Nowhere, _) => None,
    };
    Vec::from_iter(origin(inputs, measurand.origin).into_iter().chain(place)).join(", ")
}

pub fn of_mask(inputs: &Inputs, mask: &Mask) -> String {
    let counts_from = match (mask.unit, inputs.job.questions.dbi) {
        (MaskUnit::BelowPeak, _) if mask.is_statistical => Origin::OwnPeak,
        (MaskUnit::BelowPeak, _) => Origin::NominalLevel,
        (MaskUnit::Dbi, Dbi::Directivity) => Origin::Fixed("each array's own mean power"),
        (MaskUnit::Dbi, Dbi::Gain) => Origin::Fixed("an isotropic source of the same input"),
        (MaskUnit::Dbm, _) => Origin::Fixed("the intact design's power"),
    };
    origin(inputs, counts_from).unwrap_or_default()
}
