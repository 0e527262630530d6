//! A cheap upper bound, which only rules directions out.
//!
//! Under the widest limits of any element, each term is its nominal one times a factor from one sector. A disc
//! about `c` holds that sector, so the beam is within the discs' summed radii of `c` times the array factor.
//! A dead term lies at most a further `|c|` times its weight from there.
//!
//! Where the discs alone come near the level to be ruled out, a [`SeriesBound`] takes over.

use super::series_bound::SeriesBound;
use crate::array::Vector;
use crate::array::errors::kind::ErrorKind;
use crate::array::errors::tolerance::Limits;
use crate::engine::{Engine, Method, Model};
use crate::math::Radians;
use crate::math::{Complex, length};
use crate::pattern::array_factor_table::ArrayFactorTable;

pub struct CoarseBound<'a> {
    model: &'a Model,
    factor_table: ArrayFactorTable,
    widest: Limits,
    /// The sums of the weights' sizes, of the coupling discs' radii, and of the heaviest weights that may die.
    weight: f64,
    coupling: f64,
    dead: f64,
    series: Option<SeriesBound>,
}

/// The discs rule out too little once they alone give this share of the level that is to be ruled out.
const CROWDED: f64 = 0.8;

impl<'a> CoarseBound<'a> {
    /// None where there is no [`ArrayFactorTable`] that pays for the bounds in this many `directions`. The paper's methods
    /// get none, as their own looser bounds are what they report.
    pub fn new(engine: &'a Engine, directions: f64) -> Option<Self> {
        let factor_table = (engine.method == Method::Exact)
            .then(|| ArrayFactorTable::new(&engine.model.design, 10.0 * directions))??;
        Self::of(&engine.model, factor_table)
    }

    pub fn of(model: &'a Model, factor_table: ArrayFactorTable) -> Option<Self> {
        let design = &model.design;
        let limits = model.tolerances.unshared(&design.geometry);
        let alive = || (0..design.len()).filter(|index| !design.is_disabled(*index));
        let widest = alive()
            .map(|index| limits[index])
            .reduce(|mut widest, own| {
                for kind in ErrorKind::all() {
                    let [lo, hi] = own.get(kind).ends();
                    widest.set(kind, widest.get(kind).including(lo).including(hi).into());
                }
                widest
            })?;
        Some(Self {
            weight: alive().map(|index| design.weights[index].abs()).sum(),
            coupling: alive().map(|index| model.radii[index]).sum(),
            dead: model
                .tolerances
                .gained_by_deaths(|index| design.weights[index].abs()),
            model,
            factor_table,
            widest,
            series: None,
        })
    }

    /// Prepares to rule out `level` in some `directions`, like this one. The series needs errors that are alike in all
    /// directions: no tilts of directive elements, and shifts taken at their worst.
    pub fn aim_below(&mut self, level: f64, direction: Vector, directions: f64) {
        let design = &self.model.design;
        let tilts = self.widest.tilt.0 > 0.0 && !design.pattern.is_omni();
        if tilts || self.by_discs(direction, 0.0) < CROWDED * level {
            return;
        }
        let half_width = self.widest.phases().half_width().radians()
            + Radians(design.wavenumber() * self.widest.largest_shift().0);
        self.series = SeriesBound::new(
            design,
            self.widest.gain_factor(),
            half_width,
            directions * design.len() as f64,
        );
    }

    /// No permitted errors give a higher level.
    pub fn upper(&self, direction: Vector) -> f64 {
        let Some(series) = &self.series else {
            return self.by_discs(direction, self.factor_table.factor(direction));
        };
        // A living term's support is never below minus its least gain times its weight, so a death gains no more than that.
        let gain = self.widest.gain_factor();
        let response = self
            .model
            .design
            .response(0, direction)
            .value()
            .amplitude
            .abs();
        response * (series.support(direction) + gain.lo() * self.dead + gain.hi() * self.coupling)
            + 2.0 * self.model.margin
    }

    /// For an array factor of this size.
    fn by_discs(&self, direction: Vector, array_factor: f64) -> f64 {
        let design = &self.model.design;
        let response = design
            .response(0, direction)
            .range(self.widest.tilt.radians());
        let amplitude = self.widest.gain_factor().times(response.amplitude);
        let phases = self
            .widest
            .phase_toward(direction, design.wavenumber())
            .plus(response.phase);
        let edge = Complex::cis(phases.half_width().0.min(std::f64::consts::PI));
        let centre = amplitude.mid() * edge.re.max(0.0);
        // The distance is convex in the amplitude and monotonic in the phase's size, so it peaks at their ends.
        let farthest = |size: f64| length(edge * size - centre).max((size - centre).abs());
        let radius = farthest(amplitude.lo()).max(farthest(amplitude.hi()));
        centre.abs() * (array_factor + self.factor_table.error + self.dead)
            + radius * self.weight
            + amplitude.magnitude() * self.coupling
            + 2.0 * self.model.margin
    }
}
