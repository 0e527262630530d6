//! Rough estimates of a job's time, for `plan`, for progress, and to deal jobs out to shards. The
//! factors are nanoseconds from the benchmark. No result depends on them.

use super::Job;
use super::merits::Group;
use super::scan::Scan;
use crate::array::Blueprint;
use crate::array::pattern::ElementKind;
use crate::array::tolerance::{Fault, Source};
use crate::engine::{Method, overlaps};

impl Job {
    /// Rough seconds on one core: for the bounds in one direction, and for the nominal level in
    /// one.
    fn unit_costs(&self) -> (f64, f64) {
        let Blueprint {
            geometry,
            element,
            range,
            ..
        } = &self.blueprint;
        let tolerances = &self.tolerances;
        let count = geometry.len() as f64;
        let modules = tolerances.modules.len() as f64;
        let pattern = match element {
            _ if range.is_some() => 40.0,
            ElementKind::Omni => 0.0,
            _ if geometry.faces_one_way() => 0.5,
            ElementKind::Piston { .. } => 2.0,
            _ => 40.0,
        };
        let nanoseconds = match self.method {
            Method::Exact if tolerances.has(Source::Module(Fault::Tilt)) => {
                15e3 * count + 1e5 * modules
            }
            Method::Exact if tolerances.shares_errors() => 30.0 * count + 600.0 * modules,
            Method::Exact if tolerances.coupling.reciprocal => 3000.0 * count,
            Method::Exact => 400.0 + 7.0 * count,
            Method::Polygon { tolerance } => 20.0 * count / tolerance.sqrt(),
            Method::Rectangular | Method::Circular => 300.0 * count,
        };
        (
            1e-9 * (nanoseconds + 4.0 * pattern * count),
            1e-9 * (40.0 + (1.0 + pattern) * count),
        )
    }

    /// Rough seconds on one core for each row of the patterns.
    pub fn seconds_a_direction(&self) -> f64 {
        let (bounds, nominal) = self.unit_costs();
        bounds
            + 2e-7
            + nominal
                * self
                    .monte_carlo
                    .map_or(0.0, |sampling| sampling.samples as f64)
    }

    /// Rough seconds on one core for everything but the patterns.
    pub fn seconds_to_summarise(&self) -> f64 {
        let (bounds, nominal) = self.unit_costs();
        let rate = self
            .blueprint
            .geometry
            .phase_rate(self.blueprint.wavelength)
            + 1.0;
        let samples_in = |scan: &Scan| {
            let patch = scan.patch();
            let [wide, high] =
                [patch.azimuth, patch.elevation].map(|span| span.width().radians().0 * rate);
            if scan.is_map() {
                (wide * high).min(4e6)
            } else {
                3.0 * (wide + high)
            }
        };
        let samples = samples_in(&self.scan) + self.wider_scan.as_ref().map_or(0.0, samples_in);
        let searches = 1 + self.requirements.len().min(2) + usize::from(self.contributions) * 6;
        let rounds = if self.budget.is_empty() { 1.0 } else { 12.0 };
        let realisations = 1.0
            + self
                .monte_carlo
                .map_or(0.0, |sampling| sampling.samples as f64);
        let count = self.blueprint.geometry.len() as f64;
        let has = |group: Group| f64::from(self.groups.contains(&group));
        let cells = if self.scan.is_map() || self.wider_scan.is_some() {
            2000.0
        } else {
            60.0
        };
        let merits = has(Group::Directivity) * overlaps::seconds(&self.blueprint)
            + has(Group::Pointing) * cells * count * 4e-7 * rounds;
        merits
            + 1e-4
            + (3.0 * samples + 100.0) * bounds * searches as f64 * rounds
            + (samples + 500.0) * nominal * realisations
    }
}
