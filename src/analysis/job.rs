//! One array, its tolerances, and what is asked of it.

use super::backtrack::{Aim, Request};
use super::chart::Patch;
use super::mainlobe::Mainlobe;
use super::monte_carlo::Sampling;
use super::requirement::{Mask, Requirement};
use super::scan::Scan;
use crate::array::pattern::ElementKind;
use crate::array::tolerance::{Fault, Source, Tolerances};
use crate::array::{Blueprint, Design, Geometry};
use crate::engine::{Engine, Method};
use crate::interval::{Degrees, Interval, Metres, Radians};

#[derive(Clone, Debug)]
pub struct Job {
    pub blueprint: Blueprint,
    pub tolerances: Tolerances,
    pub method: Method,
    pub scan: Scan,
    /// Where the study names no scan and the default one misses much: what sidelobe limits are
    /// judged over as well.
    pub wider_scan: Option<Scan>,
    pub mainlobe: Mainlobe,
    pub backtrack: Vec<Request>,
    pub monte_carlo: Option<Sampling>,
    pub masks: Vec<Mask>,
    pub requirements: Vec<Requirement>,
    /// The errors that a budget scales.
    pub budget: Vec<Source>,
    pub patterns: bool,
    pub contributions: bool,
    pub pictures: Pictures,
}

/// The pictures that the study draws of a job, and that need numbers of their own.
#[derive(Clone, Debug, Default)]
pub struct Pictures {
    pub element_pattern: bool,
    /// The requests whose sets in the complex plane are drawn.
    pub shapes: Vec<usize>,
    /// The requests whose beams in space are drawn.
    pub fields: Vec<usize>,
}

/// Why the model has no answer in some direction that a job looks in.
#[derive(Clone, Copy, Debug)]
pub enum Obstacle {
    /// The source could touch an element.
    Collision,
    /// An element needs angles that its table does not have.
    Uncovered { element: usize, needed: Interval<Degrees>, covered: Interval<Degrees> },
    /// A table with two different sides says nothing of directions off its plane.
    OffPlane,
}

impl Job {
    pub fn engine(&self) -> Engine {
        Engine::new(Design::new(&self.blueprint), self.tolerances.clone(), self.method)
    }

    /// Every stretch of directions that the study names.
    fn patches(&self) -> impl Iterator<Item = Patch> {
        let fixed = self.backtrack.iter().filter_map(|request| match request.aim {
            Aim::At(bearing) => Some(Patch::at(bearing)),
            Aim::Psll => None,
        });
        let masks = self.masks.iter().map(|mask| mask.patch(&self.scan));
        let wider = self.wider_scan.map(|scan| scan.patch());
        [self.scan.patch(), Patch::at(self.blueprint.steering.bearing)]
            .into_iter()
            .chain(fixed)
            .chain(masks)
            .chain(wider)
    }

    pub fn obstacle(&self, tolerances: &Tolerances) -> Option<Obstacle> {
        let Blueprint { geometry, element, range, .. } = &self.blueprint;
        let touches = |range: Metres| {
            self.patches().any(|patch| patch.clearance(geometry, tolerances, range).0 < 1e-3 * range.0)
        };
        if range.is_some_and(touches) {
            return Some(Obstacle::Collision);
        }
        let ElementKind::Table(table) = element else { return None };
        let (broadside, level) = (geometry.broadside, Interval::point(Degrees(0.0)));
        let raised = range.is_some() && geometry.elements[0].position.dot(broadside.up()) != 0.0;
        if table.sided
            && (raised || !geometry.is_level() || self.patches().any(|patch| patch.elevation != level))
        {
            return Some(Obstacle::OffPlane);
        }
        if table.is_whole() {
            return None;
        }
        let limits = tolerances.unshared(geometry);
        for patch in self.patches() {
            for (index, (element, limits)) in geometry.elements.iter().zip(&limits).enumerate() {
                let offset = Metres(element.position.length()) + limits.stray();
                let cone = limits.tilt
                    + range.map_or(Radians(0.0), |range| Geometry::parallax(offset, range)).degrees();
                let cone = Interval::new(-cone, cone);
                let needed = match table.sided {
                    true => patch
                        .azimuth
                        .plus(Interval::point(-broadside.bearing(element.normal).azimuth))
                        .plus(cone),
                    false => {
                        let farthest = Degrees(180.0) - patch.angle_to(-element.normal, broadside).degrees();
                        let angles =
                            Interval::new(patch.angle_to(element.normal, broadside).degrees(), farthest);
                        angles.plus(cone).map(|angle| Degrees(angle.0.clamp(0.0, 180.0)))
                    }
                };
                if !table.covers(needed.map(Degrees::radians)) {
                    return Some(Obstacle::Uncovered {
                        element: index,
                        needed,
                        covered: table.coverage().map(Radians::degrees),
                    });
                }
            }
        }
        None
    }

    /// Rough seconds on one core: for the bounds in one direction, and for the nominal level in one.
    fn unit_costs(&self) -> (f64, f64) {
        let (Blueprint { geometry, element, range, .. }, tolerances) = (&self.blueprint, &self.tolerances);
        let (count, modules) = (geometry.len() as f64, tolerances.modules.len() as f64);
        let pattern = match element {
            _ if range.is_some() => 40.0,
            ElementKind::Omni => 0.0,
            _ if geometry.faces_one_way() => 0.5,
            ElementKind::Piston { .. } => 2.0,
            _ => 40.0,
        };
        let nanoseconds = match self.method {
            Method::Exact if tolerances.has(Source::Module(Fault::Tilt)) => 15e3 * count + 1e5 * modules,
            Method::Exact if tolerances.shares_errors() => 30.0 * count + 600.0 * modules,
            Method::Exact if tolerances.coupling.reciprocal => 3000.0 * count,
            Method::Exact => 400.0 + 7.0 * count,
            Method::Polygon { tolerance } => 20.0 * count / tolerance.sqrt(),
            Method::Rectangular | Method::Circular => 300.0 * count,
        };
        (1e-9 * (nanoseconds + 4.0 * pattern * count), 1e-9 * (40.0 + (1.0 + pattern) * count))
    }

    /// Rough seconds on one core for each row of the patterns.
    pub fn seconds_a_direction(&self) -> f64 {
        let (bounds, nominal) = self.unit_costs();
        bounds + 2e-7 + nominal * self.monte_carlo.map_or(0.0, |sampling| sampling.samples as f64)
    }

    /// Rough seconds on one core for everything but the patterns.
    pub fn seconds_to_summarise(&self) -> f64 {
        let (bounds, nominal) = self.unit_costs();
        let rate = self.blueprint.geometry.phase_rate(self.blueprint.wavelength) + 1.0;
        let samples_in = |scan: &Scan| {
            let patch = scan.patch();
            let [wide, high] = [patch.azimuth, patch.elevation].map(|span| span.width().radians().0 * rate);
            if scan.is_map() { (wide * high).min(4e6) } else { 3.0 * (wide + high) }
        };
        let samples = samples_in(&self.scan) + self.wider_scan.as_ref().map_or(0.0, samples_in);
        let searches = 1 + self.requirements.len().min(2) + usize::from(self.contributions) * 6;
        let rounds = if self.budget.is_empty() { 1.0 } else { 12.0 };
        let realisations = 1.0 + self.monte_carlo.map_or(0.0, |sampling| sampling.samples as f64);
        1e-4 + (3.0 * samples + 100.0) * bounds * searches as f64 * rounds
            + (samples + 500.0) * nominal * realisations
    }
}
