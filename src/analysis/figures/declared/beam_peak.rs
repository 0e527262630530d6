//! Where the beam peaks in two dimensions, and so where gains are taken unless `gain_at` says otherwise.

use super::direction::DirectionColumns;
use crate::analysis::figures::figure::{Figure, Inputs};
use crate::analysis::figures::summary::Summary;
use crate::analysis::job::questions::GainAt;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::metric::Metric;

pub const GROUP: Group = Group::unlisted("beam_peak", "the beam's direction");
const DIRECTION: DirectionColumns = DirectionColumns::new("beam azimuth", "beam elevation");

pub struct BeamPeak;

impl Figure for BeamPeak {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        DIRECTION.columns("beam").into()
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let (beam, scan) = (&inputs.lobes().beam, inputs.scan());
        let peak = inputs.levels_toward(beam.beam_peak(inputs.engine.nominal()));
        let gain_place = match inputs.gain_at() {
            GainAt::Peak => peak,
            GainAt::Steering => inputs.levels_toward(beam.aim),
        };
        DIRECTION.set(summary, scan.tidied(scan.broadside.bearing(peak.direction)));
        summary.rests_on(
            "the bound behind the gain",
            gain_place.direction,
            gain_place.levels.range(),
        );
        (summary.beam_peak, summary.gain_place) = (Some(peak), Some(gain_place));
    }
}
