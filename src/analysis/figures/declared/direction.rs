//! A direction as two columns of the summary.

use crate::analysis::figures::summary::Summary;
use crate::analysis::metrics::meaning::{ColumnUnit, Purpose};
use crate::analysis::metrics::metric::{Claim, Measurand, Metric};
use crate::array::Bearing;

pub struct DirectionColumns {
    azimuth: Measurand,
    elevation: Measurand,
    /// For a scan in metres.
    point: Option<[Measurand; 3]>,
}

impl DirectionColumns {
    /// The two names are the columns' labels.
    pub const fn new(azimuth: &'static str, elevation: &'static str) -> Self {
        Self {
            azimuth: Measurand::detail(azimuth, ColumnUnit::Degrees),
            elevation: Measurand::detail(elevation, ColumnUnit::Degrees),
            point: None,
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

    /// The same with columns for a point, which have these labels.
    pub const fn with_point(self, [x, y, z]: [&'static str; 3]) -> Self {
        Self {
            point: Some([
                Measurand::detail(x, ColumnUnit::Metres),
                Measurand::detail(y, ColumnUnit::Metres),
                Measurand::detail(z, ColumnUnit::Metres),
            ]),
            ..self
        }
    }

    /// `{stem}_x_m`, `{stem}_y_m` and `{stem}_z_m`.
    pub fn point_columns(&self, stem: &str) -> Vec<Metric> {
        let column = |(length, axis): (&Measurand, &str)| Metric {
            is_only_in_metres: true,
            ..length.column(format!("{stem}_{axis}_m"), Claim::Nothing)
        };
        self.point
            .iter()
            .flatten()
            .zip(["x", "y", "z"])
            .map(column)
            .collect()
    }

    pub fn set(&self, summary: &mut Summary, bearing: Bearing) {
        summary.set(self.azimuth, Claim::Nothing, bearing.azimuth.0);
        summary.set(self.elevation, Claim::Nothing, bearing.elevation.0);
        for (length, value) in self
            .point
            .iter()
            .flatten()
            .zip(bearing.point.into_iter().flat_map(|point| point.0))
        {
            summary.set(*length, Claim::Nothing, value);
        }
    }
}
