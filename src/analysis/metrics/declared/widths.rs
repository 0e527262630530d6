//! The widths of the beam in the horizontal and the vertical plane through its peak.

use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit::Degrees;
use crate::analysis::metrics::metric::Measurand;
use crate::analysis::metrics::registry::Registry;

pub fn declare(registry: &mut Registry) {
    let width = |words: &str, plot: &str| {
        Measurand::new(words, Degrees)
            .in_group(Group::Widths)
            .plotted_as(plot)
    };
    registry.widths(
        "width_horizontal",
        &width("horizontal width", "width_horizontal"),
        |job| Some(job.merits.widths?[0]),
    );
    registry.widths(
        "width_vertical",
        &width("vertical width", "width_vertical"),
        |job| Some(job.merits.widths?[1]),
    );
}
