//! Rough estimates of a job's time on one core, for `plan`, for progress, and to deal jobs out to shards.
//! The factors are nanoseconds from the benchmark. No result depends on them.

use crate::analysis::Job;
use crate::analysis::metrics::group::Group;
use crate::analysis::search::directions::scan::Scan;
use crate::array::Layout;
use crate::array::element::pattern::Pattern;
use crate::array::errors::distortion::Distortion;
use crate::array::errors::kind::Effect;
use crate::array::errors::kind::{ErrorKind, ErrorSource};
use crate::array::hardware::Sharing;
use crate::array::taper::{DesignGoal, Taper};
use crate::engine::Method;
use crate::engine::power::power_matrix;

/// A budget judges about this many factors.
const BUDGET_STEPS: f64 = 11.0;

impl Job {
    fn count(&self) -> f64 {
        self.spec.geometry.len() as f64
    }

    fn has(&self, group: Group) -> f64 {
        f64::from(self.groups.contains(&group))
    }

    /// How many times as long the job takes as its receiver alone, at one frequency.
    fn over_receiver(&self) -> f64 {
        let of_transmitter = match &self.transmitter {
            Some(transmitter) if transmitter.virtual_array.is_some() => {
                3.0 + 0.2 * transmitter.hardware.spec.geometry.len() as f64
            }
            Some(transmitter) if transmitter.sharing != Sharing::Everything => {
                (transmitter.hardware.spec.geometry.len() as f64 + 40.0) / (self.count() + 40.0)
            }
            _ => 0.0,
        };
        self.band.len().max(1) as f64 * (1.0 + of_transmitter)
    }

    /// About how fast the pattern can change, per radian of direction.
    fn rate(&self) -> f64 {
        let highest = self.band.last().map_or(1.0, |point| {
            self.spec.wavelength.0 / point.receiver.spec.wavelength.0
        });
        highest
            * self
                .sides()
                .map(|(spec, _)| spec.geometry.phase_rate(spec.wavelength))
                .sum::<f64>()
            + 1.0
    }

    /// About how many numbers one random system keeps in memory.
    pub fn numbers_a_sample(&self) -> usize {
        let elements: usize = self.sides().map(|(spec, _)| spec.geometry.len()).sum();
        let for_an_element = if self.band.is_empty() || self.moves() {
            20
        } else {
            3
        };
        for_an_element * elements * self.band.len().max(1)
    }

    /// What an element's pattern adds to its term.
    fn pattern_nanoseconds(&self) -> f64 {
        let (pattern, geometry) = (&self.spec.element, &self.spec.geometry);
        let differs = pattern.directional().is_some_and(|pattern| {
            (1..geometry.len()).any(|element| !pattern.are_alike(0, element))
        });
        match () {
            () if self.spec.range.is_some() => 40.0,
            () if differs && pattern.is_tabulated() => 150.0,
            // One evaluation then serves all elements.
            () if geometry.faces_one_way() => pattern.nanoseconds().min(0.3),
            () => pattern.nanoseconds(),
        }
    }

    fn seconds_a_level(&self) -> f64 {
        1e-9 * self.over_receiver() * (60.0 + (1.0 + self.pattern_nanoseconds()) * self.count())
    }

    /// For the bounds in one direction.
    pub fn seconds_a_bound(&self) -> f64 {
        self.over_receiver() * self.seconds_a_receiver_bound()
    }

    /// The same for the receiver alone, at one frequency.
    pub fn seconds_a_receiver_bound(&self) -> f64 {
        let tolerances = &self.tolerances;
        let count = self.count();
        let modules = tolerances.modules.len() as f64;
        let alive = match self.method {
            Method::Exact if tolerances.has(ErrorSource::Module(ErrorKind::Tilt)) => {
                15e3 * count + 1e5 * modules
            }
            Method::Exact if tolerances.shares_errors() => 30.0 * count + 600.0 * modules,
            Method::Exact if tolerances.coupling.reciprocal => 3000.0 * count,
            Method::Exact => 400.0 + 9.0 * count,
            Method::Polygon { tolerance } => 20.0 * count / tolerance.sqrt(),
            Method::Rectangular | Method::Circular => 300.0 * count,
        };
        let corners = |distortion: &Distortion| {
            if distortion.ripple.is_some() {
                200.0
            } else {
                4.0
            }
        };
        let corners: f64 = tolerances.acting_distortions().map(corners).product();
        1e-9 * corners.min(1000.0)
            * (alive
                + f64::from(corners > 1.0) * 20.0 * count
                + f64::from(tolerances.has_dead()) * (3000.0 + 25.0 * count)
                + 4.0 * self.pattern_nanoseconds() * count)
    }

    /// Whether errors shift or tilt any element.
    pub fn moves(&self) -> bool {
        self.sides().any(|(_, tolerances)| {
            tolerances
                .in_use()
                .filter_map(ErrorSource::effect)
                .any(Effect::moves)
                || tolerances.distortions.iter().any(Distortion::moves)
        })
    }

    /// For one random array in one direction of a matrix product.
    fn seconds_a_product(&self) -> f64 {
        let columns = match self.spec.geometry.layout {
            Layout::Grid { columns, .. } if self.spec.range.is_none() => columns as f64,
            _ => self.count(),
        };
        1e-9 * self.over_receiver() * (5.0 + (0.12 + 0.02 * self.pattern_nanoseconds()) * columns)
    }

    pub fn seconds_a_sampled_direction(&self) -> f64 {
        if self.moves() {
            self.seconds_a_level()
        } else {
            self.seconds_a_product()
        }
    }

    /// For each row of the patterns.
    pub fn seconds_a_direction(&self) -> f64 {
        self.seconds_a_bound()
            + 2e-7
            + self.monte_carlo.map_or(0.0, |sampling| {
                sampling.samples as f64 * self.seconds_a_sampled_direction()
            })
    }

    /// About how many lobes the scans hold, times 10 on a map and 3 on a cut.
    pub fn places(&self) -> f64 {
        let rate = self.rate();
        let of_scan = |scan: &Scan| {
            let angular_range = scan.angular_range();
            let [wide, high] = [angular_range.azimuth, angular_range.elevation]
                .map(|span| span.width().radians().0 * rate);
            if scan.is_map() {
                (wide * high).min(4e6)
            } else {
                wide + high
            }
        };
        of_scan(&self.scan) + self.wider_scan.as_ref().map_or(0.0, of_scan)
    }

    /// About how many directions the integrated sidelobes take.
    pub fn integration_nodes(&self) -> f64 {
        let range = self.scan.angular_range();
        [range.azimuth, range.elevation]
            .map(|span| (span.width().radians().0 * self.rate().max(40.0)).max(1.0))
            .into_iter()
            .product()
    }

    /// To draw and measure one random array.
    pub fn seconds_a_sample(&self) -> f64 {
        let count = self.count();
        let draw = 1e-9
            * self.over_receiver()
            * count
            * (60.0
                + 5.0 * self.tolerances.coupling.partners(&self.spec.geometry)
                + f64::from(self.moves()) * 200.0);
        let sample_grids =
            1.0 + self.masks.iter().filter(|mask| mask.is_statistical).count() as f64;
        let levels = sample_grids * if self.scan.is_map() { 400.0 } else { 40.0 }
            + self.has(Group::YieldPointing) * 150.0;
        let power = match self.spec.element {
            Pattern::Omni if self.moves() => 2e-8 * count * count,
            _ if self.moves() => {
                4.0 * (self.spec.geometry.phase_rate(self.spec.wavelength) + 25.0).powi(2)
                    * self.seconds_a_level()
            }
            _ => 1e-9 * count * count,
        };
        draw + sample_grids * 2.0 * self.places() * self.seconds_a_product()
            + levels * self.seconds_a_level()
            + self.has(Group::YieldIslr)
                * self.integration_nodes()
                * self.seconds_a_sampled_direction()
            + self.has(Group::YieldDirectivity) * power
    }

    pub fn seconds_for_budget(&self) -> f64 {
        if self.budget.is_empty() {
            0.0
        } else {
            BUDGET_STEPS * self.seconds_a_budget_step()
        }
    }

    pub fn seconds_to_sample(&self) -> f64 {
        self.monte_carlo.map_or(0.0, |sampling| {
            sampling.samples as f64 * self.seconds_a_sample()
        })
    }

    /// Whether the searches are likely to read a table, in place of most sums.
    fn is_from_table(&self) -> bool {
        let geometry = &self.spec.geometry;
        let is_flat = matches!(geometry.layout, Layout::Line)
            || (self.scan.is_map() && geometry.faces_one_way());
        is_flat
            && self.count() > 200.0
            && self.method == Method::Exact
            && self.pattern_nanoseconds() < 1.0
    }

    /// For one certified search.
    pub fn seconds_a_search(&self) -> f64 {
        let directions = if self.scan.is_map() || self.wider_scan.is_some() {
            self.places()
        } else {
            5.0 * self.places()
        };
        if self.is_from_table() {
            return 3e-6 * directions + 2000f64.min(directions) * self.seconds_a_bound();
        }
        (directions + 100.0) * self.seconds_a_bound()
    }

    fn seconds_for_figures(&self) -> f64 {
        self.seconds_a_search() * (1.0 + 0.5 * self.masks.len() as f64)
            + self.seconds_to_point()
            + self.has(Group::Islr) * 3.0 * self.integration_nodes() * self.seconds_a_bound()
    }

    /// To bound the pointing error.
    pub fn seconds_to_point(&self) -> f64 {
        let cells = if self.scan.is_map() || self.wider_scan.is_some() {
            1000.0
        } else {
            60.0
        };
        self.has(Group::Pointing) * cells * (5e-5 + self.count() * 4e-7)
    }

    pub fn seconds_a_budget_step(&self) -> f64 {
        self.seconds_for_figures()
            + f64::from(self.required_groups().contains(&Group::Statistics))
                * self.seconds_to_sample()
    }

    pub fn seconds_to_design(&self) -> f64 {
        let Taper::Designed(objective) = self.spec.taper else {
            return 0.0;
        };
        let count = self.count();
        let DesignGoal::Optimal { is_complex } = objective else {
            return power_matrix::seconds(&self.spec) + 1e-7 * count.powi(3) + 2e-4 * count;
        };
        let is_paired = matches!(
            self.spec.geometry.layout,
            Layout::Line | Layout::Grid { .. }
        ) && self.spec.geometry.faces_one_way();
        let variables = count
            * if is_complex {
                2.0
            } else if is_paired {
                0.5
            } else {
                1.0
            };
        let scenarios = self.across.len().max(1) as f64;
        scenarios * (60.0 * self.seconds_a_search() + 1e-4 * variables * variables)
            + 4e-6 * variables.powi(3)
    }

    /// For everything but the patterns and the design.
    pub fn seconds_to_summarise(&self) -> f64 {
        let lobes = 1e-4
            + if self.is_from_table() {
                1e-6 * self.places() + 5000.0 * self.seconds_a_level()
            } else {
                (2.0 * self.places() + 500.0) * self.seconds_a_level()
            };
        let directivity = self.has(Group::Directivity) * power_matrix::seconds(&self.spec);
        let contributions = f64::from(self.contributions) * 6.0 * self.seconds_a_search();
        let budget = self.seconds_for_budget();
        lobes
            + directivity
            + self.seconds_for_figures()
            + contributions
            + self.seconds_to_sample()
            + budget
    }
}
