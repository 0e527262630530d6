//! The levels in single directions: the null of a difference beam, and the probes.

use crate::analysis::metrics::group::{Group, MOST_PROBES};
use crate::analysis::metrics::meaning::ZeroDb::NominalPeak;
use crate::analysis::metrics::metric::{Claim, Measurand};
use crate::analysis::metrics::registry::Registry;
use crate::engine::Side::{Lower, Upper};

pub fn declare(registry: &mut Registry) {
    let null = Measurand::level("null depth", NominalPeak)
        .in_group(Group::Null)
        .plotted_as("null_depth");
    registry
        .add(
            "null_depth_max_db",
            "highest level in the null",
            &null,
            Claim::Guarantee(Upper),
        )
        .of_job(|job| Some(job.relative(job.merits.null?)))
        .headline();
    for probe in 0..MOST_PROBES {
        let (stem, words) = (format!("probe_{probe}"), format!("level at probe {probe}"));
        let level = &Measurand::level(&words, NominalPeak)
            .in_group(Group::Probe(probe))
            .plotted_as(&stem);
        registry
            .add(
                &format!("{stem}_nominal_db"),
                &format!("nominal {words}"),
                level,
                Claim::Nominal,
            )
            .of_job(move |job| Some(job.relative(job.merits.probes.get(probe)?.nominal)));
        registry
            .add(
                &format!("{stem}_min_db"),
                &format!("lowest {words}"),
                level,
                Claim::Guarantee(Lower),
            )
            .of_job(move |job| Some(job.relative(job.merits.probes.get(probe)?.lower)));
        registry
            .add(
                &format!("{stem}_max_db"),
                &format!("highest {words}"),
                level,
                Claim::Guarantee(Upper),
            )
            .of_job(move |job| Some(job.relative(job.merits.probes.get(probe)?.upper)))
            .headline();
    }
}
