//! Rough estimates of how long a job's basic steps take on one core, for `plan`, for progress, and to deal jobs out to shards.
//! The factors are nanoseconds from the benchmark. No result depends on them.

use crate::analysis::Job;
use crate::analysis::search::directions::scan::Scan;
use crate::array::Layout;
use crate::array::hardware::Sharing;
use crate::array::taper::DesignGoal;
use crate::engine::Method;
use crate::engine::power::power_matrix;
use crate::engine::strategy::Strategy;

impl Job {
    fn count(&self) -> f64 {
        self.receiver().geometry.len() as f64
    }

    /// How many times as long the job takes as its receiver alone, at one frequency.
    fn over_receiver(&self) -> f64 {
        let elements = self
            .system
            .transmitter()
            .map(|transmitter| transmitter.spec.geometry.len() as f64);
        let of_transmitter = match elements {
            Some(elements) if self.system.virtual_array().is_some() => 3.0 + 0.2 * elements,
            Some(elements) if self.system.sharing() != Sharing::Everything => {
                (elements + 40.0) / (self.count() + 40.0)
            }
            _ => 0.0,
        };
        self.system.band.len().max(1) as f64 * (1.0 + of_transmitter)
    }

    /// About how fast the pattern can change, per radian of direction.
    pub fn rate(&self) -> f64 {
        let highest = self.system.band.last().map_or(1.0, |point| {
            self.receiver().wavelength.0 / point.receiver().spec.wavelength.0
        });
        highest
            * self
                .system
                .sides()
                .map(|(spec, _)| spec.geometry.phase_rate(spec.wavelength))
                .sum::<f64>()
            + 1.0
    }

    /// About how many numbers one random system keeps in memory.
    pub fn numbers_a_sample(&self) -> usize {
        let elements: usize = self
            .system
            .sides()
            .map(|(spec, _)| spec.geometry.len())
            .sum();
        let for_an_element = if self.system.band.is_empty() || self.system.moves() {
            20
        } else {
            3
        };
        for_an_element * elements * self.system.band.len().max(1)
    }

    /// What an element's pattern adds to its term.
    fn pattern_nanoseconds(&self) -> f64 {
        let (pattern, geometry) = (&self.receiver().element, &self.receiver().geometry);
        let differs = pattern.directional().is_some_and(|pattern| {
            (1..geometry.len()).any(|element| !pattern.are_alike(0, element))
        });
        match () {
            () if self.receiver().range.is_some() => 40.0,
            () if differs && pattern.is_tabulated() => 150.0,
            // One evaluation then serves all elements.
            () if geometry.faces_one_way() => pattern.nanoseconds().min(0.3),
            () => pattern.nanoseconds(),
        }
    }

    pub fn seconds_a_level(&self) -> f64 {
        1e-9 * self.over_receiver() * (60.0 + (1.0 + self.pattern_nanoseconds()) * self.count())
    }

    /// For the bounds in one direction.
    pub fn seconds_a_bound(&self) -> f64 {
        self.over_receiver() * self.seconds_a_receiver_bound()
    }

    /// The same for the receiver alone, at one frequency.
    pub fn seconds_a_receiver_bound(&self) -> f64 {
        Strategy::of(self.system.receiver(), self.method).seconds(self.pattern_nanoseconds())
    }

    /// For one random array in one direction of a matrix product.
    fn seconds_a_product(&self) -> f64 {
        let columns = match self.receiver().geometry.layout {
            Layout::Grid { columns, .. } if self.receiver().range.is_none() => columns as f64,
            _ => self.count(),
        };
        1e-9 * self.over_receiver() * (5.0 + (0.12 + 0.02 * self.pattern_nanoseconds()) * columns)
    }

    pub fn seconds_a_sampled_direction(&self) -> f64 {
        if self.system.moves() {
            self.seconds_a_level()
        } else {
            self.seconds_a_product()
        }
    }

    /// For each row of the patterns.
    pub fn seconds_a_direction(&self) -> f64 {
        self.seconds_a_bound()
            + 2e-7
            + self.questions.monte_carlo.map_or(0.0, |sampling| {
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
        of_scan(&self.directions.scan) + self.directions.wider_scan().map_or(0.0, of_scan)
    }

    /// To draw one random array.
    pub fn seconds_a_draw(&self) -> f64 {
        let partners = self
            .system
            .receiver()
            .tolerances
            .coupling
            .partners(&self.receiver().geometry);
        1e-9 * self.over_receiver()
            * self.count()
            * (60.0 + 5.0 * partners + f64::from(self.system.moves()) * 200.0)
    }

    /// To find the highest lobes of one random array in one region.
    pub fn seconds_a_peak_search(&self) -> f64 {
        let levels = if self.directions.scan.is_map() {
            400.0
        } else {
            40.0
        };
        2.0 * self.places() * self.seconds_a_product() + levels * self.seconds_a_level()
    }

    /// To find the nominal beam and its sidelobes.
    pub fn seconds_for_lobes(&self) -> f64 {
        1e-4 + if self.is_from_table() {
            1e-6 * self.places() + 5000.0 * self.seconds_a_level()
        } else {
            (2.0 * self.places() + 500.0) * self.seconds_a_level()
        }
    }

    /// Whether the searches are likely to read a table, in place of most sums.
    fn is_from_table(&self) -> bool {
        let geometry = &self.receiver().geometry;
        let is_flat = matches!(geometry.layout, Layout::Line)
            || (self.directions.scan.is_map() && geometry.faces_one_way());
        is_flat
            && self.count() > 200.0
            && self.method == Method::Exact
            && self.pattern_nanoseconds() < 1.0
    }

    /// For one certified search.
    pub fn seconds_a_search(&self) -> f64 {
        let directions = if self.directions.scan.is_map() || self.directions.wider_scan().is_some()
        {
            self.places()
        } else {
            5.0 * self.places()
        };
        if self.is_from_table() {
            return 3e-6 * directions + 2000f64.min(directions) * self.seconds_a_bound();
        }
        (directions + 100.0) * self.seconds_a_bound()
    }

    /// For weights that must serve this many steerings or frequencies.
    pub fn seconds_to_design(&self, scenarios: usize) -> f64 {
        let Some(objective) = self.design_goal() else {
            return 0.0;
        };
        let count = self.count();
        let DesignGoal::Optimal { is_complex } = objective else {
            return power_matrix::seconds(self.receiver()) + 1e-7 * count.powi(3) + 2e-4 * count;
        };
        let is_paired = matches!(
            self.receiver().geometry.layout,
            Layout::Line | Layout::Grid { .. }
        ) && self.receiver().geometry.faces_one_way();
        let variables = count
            * if is_complex {
                2.0
            } else if is_paired {
                0.5
            } else {
                1.0
            };
        scenarios as f64 * (60.0 * self.seconds_a_search() + 1e-4 * variables * variables)
            + 4e-6 * variables.powi(3)
    }
}
