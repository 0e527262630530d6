//! A direction as two columns of the summary.

use crate::analysis::figures::summary::Summary;
use crate::analysis::metrics::meaning::{ColumnUnit, Purpose};
use crate::analysis::metrics::metric::{Claim, Measurand, Metric};
use crate::array::Bearing;

pub struct DirectionColumns {
    azimuth: Measurand,
    elevation: Measurand,
}

impl DirectionColumns {
    /// The two names are the columns' labels.
    pub const fn new(azimuth: &'static str, elevation: &'static str) -> Self {
        Self {
            azimuth: Measurand::detail(azimuth, ColumnUnit::Degrees),
            elevation: Measurand::detail(elevation, ColumnUnit::Degrees),
        }
    }

    /// `{stem}_azimuth_deg` and `{stem}_elevation_deg`.
    pub fn columns(&self, stem: &str) -> [Metric; 2] {
        [
            self.azimuth
                .column(format!("{stem}_azimuth_deg"), Claim::Nothing),
            self.elevation
                .column(format!("{stem}_elevation_deg"), Claim::Nothing)
                .serving(Purpose::Elevation),
        ]
    }

    pub fn set(&self, summary: &mut Summary, bearing: Bearing) {
        summary.set(self.azimuth, Claim::Nothing, bearing.azimuth.0);
        summary.set(self.elevation, Claim::Nothing, bearing.elevation.0);
    }
}
