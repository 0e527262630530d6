//! Ways in for the benchmark and the fuzzers. None of this is a stable interface.

use std::path::Path;

use crate::array::{Design, Vector};
use crate::engine::{Engine, Need};
use crate::pattern::Nominal;
use crate::quantity::units::{Dimension, Quantity};
use crate::study::Study;

pub use crate::import::fuzzing::{try_fields, try_networks, try_table};

/// Reads the text as a quantity of every kind. Whatever is accepted must be finite.
pub fn try_quantities(text: &str) -> bool {
    use Dimension::{Angle, Coupling, Frequency, Gain, Length, Level, Plain, Speed, Time};
    [
        Angle, Length, Frequency, Speed, Gain, Coupling, Level, Plain, Time,
    ]
    .into_iter()
    .all(|dimension| {
        let lambda = Some(crate::math::Metres(0.075));
        let Ok(quantity) = Quantity::parse(text, dimension) else {
            return true;
        };
        quantity
            .value(dimension, lambda)
            .iter()
            .all(|value| value.is_finite())
            && quantity
                .either_way(dimension, lambda)
                .iter()
                .all(|range| range.lo() <= range.hi())
    })
}

/// The first job of a study, with the directions of its scan.
pub struct Kernels {
    nominal: Nominal,
    engine: Engine,
    directions: Vec<Vector>,
}

impl Kernels {
    pub fn new(study: &str) -> Result<Self, Box<dyn std::error::Error>> {
        let job = Study::from_text(Path::new("bench"), study.to_owned(), String::new(), &[])
            .and_then(|study| study.job(0))?
            .job;
        Ok(Self {
            nominal: Nominal::new(&Design::new(job.receiver())),
            engine: Engine::new(
                Design::new(job.receiver()),
                job.system.receiver().tolerances.clone(),
                job.method,
            )?,
            directions: job
                .directions
                .scan
                .looks(0..job.directions.scan.len())
                .iter()
                .map(|look| look.direction)
                .collect(),
        })
    }

    /// Elements times directions.
    pub fn terms(&self) -> usize {
        self.engine.model.design.len() * self.directions.len()
    }

    pub fn nominal(&self) -> f64 {
        self.directions
            .iter()
            .map(|direction| self.nominal.level(*direction))
            .sum()
    }

    /// The nominal pattern and both bounds, on this thread.
    pub fn bounds(&self) -> f64 {
        let mut worker = self.engine.worker();
        self.directions
            .iter()
            .map(|direction| worker.levels(*direction, Need::BothBounds).upper)
            .sum()
    }
}
