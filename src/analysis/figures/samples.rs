//! A batch of random arrays, and what the figures measure on them.

use crate::array::system::SystemErrors;
use std::cell::OnceCell;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::regions::Regions;
use super::summary::Name;
use crate::analysis::job::Job;
use crate::analysis::metrics::metric::{Measurand, Scope};
use crate::analysis::search::own_lobes::{LobeSorter, OwnLobes};
use crate::analysis::search::peak_search::finder::Peaks;
use crate::engine::{Engine, SystemEngine};
use crate::pattern::built_array::BuiltArray;
use crate::pattern::{BuiltSystem, SystemBuilder, SystemPattern};

/// For each measurand, its value in each array. An array may lack a value, as one without sidelobes lacks a PSLL.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Samples(Vec<(Name, Vec<Option<f64>>)>);

impl Samples {
    pub fn set(
        &mut self,
        measurand: Measurand,
        values: impl IntoIterator<Item = impl Into<Option<f64>>>,
    ) {
        self.0.push((
            measurand.name.into(),
            values.into_iter().map(Into::into).collect(),
        ));
    }

    /// Empty for a measurand that was not measured.
    pub fn get(&self, measurand: Measurand) -> &[Option<f64>] {
        self.0
            .iter()
            .find(|(name, _)| name == measurand.name)
            .map_or(&[], |(_, values)| values)
    }

    /// Keeps the first so many arrays.
    pub fn truncate(&mut self, count: usize) {
        self.0
            .iter_mut()
            .for_each(|(_, values)| values.truncate(count));
    }

    /// Adds the next batch, which has the same measurands.
    pub fn append(&mut self, next: Self) {
        if self.0.is_empty() {
            return *self = next;
        }
        for ((_, values), (_, more)) in self.0.iter_mut().zip(next.0) {
            values.extend(more);
        }
    }
}

/// The searches for the lobes of random arrays. That of the wider scan is made only if a figure asks for it.
pub struct LobeSorters<'a> {
    job: &'a Job,
    regions: &'a Regions,
    nominal: &'a SystemPattern,
    pub own: LobeSorter<'a>,
    pub wider: OnceLock<LobeSorter<'a>>,
}

impl<'a> LobeSorters<'a> {
    pub fn new(job: &'a Job, regions: &'a Regions, nominal: &'a SystemPattern) -> Self {
        let has_cone = job.directions.mainlobe.cone.is_some();
        let own = LobeSorter::new(has_cone, &job.directions.scan, &regions.lobes, nominal);
        Self {
            job,
            regions,
            nominal,
            own,
            wider: OnceLock::new(),
        }
    }

    /// The first call for the wider scan works on all threads, so it must come before the batches.
    pub fn of(&self, scope: Scope) -> &LobeSorter<'a> {
        let directions = &self.job.directions;
        match (scope, directions.wider_scan(), &self.regions.wider) {
            (Scope::Wider, Some(scan), Some(lobes)) => self.wider.get_or_init(|| {
                LobeSorter::new(
                    directions.mainlobe.cone.is_some(),
                    scan,
                    lobes,
                    self.nominal,
                )
            }),
            _ => &self.own,
        }
    }
}

/// Some random arrays. What several figures need of them is worked out once, at first use.
pub struct Batch<'a, 'b> {
    pub arrays: &'a [BuiltSystem<'a>],
    pub builder: &'a SystemBuilder<'a>,
    engine: &'a SystemEngine,
    sorters: &'a LobeSorters<'b>,
    /// In the job's own scan, and in the wider one.
    peaks: [OnceCell<Vec<Peaks>>; 2],
    lobes: [OnceCell<Vec<OwnLobes>>; 2],
    isotropic: OnceCell<Vec<f64>>,
    errors: OnceCell<Vec<SystemErrors>>,
    draw_errors: &'a dyn Fn() -> Vec<SystemErrors>,
}

impl<'a, 'b> Batch<'a, 'b> {
    pub fn new(
        arrays: &'a [BuiltSystem<'a>],
        builder: &'a SystemBuilder<'a>,
        engine: &'a SystemEngine,
        sorters: &'a LobeSorters<'b>,
        draw_errors: &'a dyn Fn() -> Vec<SystemErrors>,
    ) -> Self {
        Self {
            arrays,
            builder,
            engine,
            sorters,
            peaks: Default::default(),
            lobes: Default::default(),
            isotropic: OnceCell::new(),
            errors: OnceCell::new(),
            draw_errors,
        }
    }

    /// Each array's errors, for a figure that forms other beams than the design's.
    pub fn errors(&self) -> &[SystemErrors] {
        self.errors.get_or_init(self.draw_errors)
    }

    /// Each array's highest lobes in the scan of this scope.
    pub fn peaks(&self, scope: Scope) -> &[Peaks] {
        self.peaks[usize::from(scope == Scope::Wider)].get_or_init(|| {
            self.sorters
                .of(scope)
                .finder
                .find(self.builder, self.arrays)
        })
    }

    /// Each array's own peak and highest sidelobe in the scan of this scope.
    pub fn lobes(&self, scope: Scope) -> &[OwnLobes] {
        self.lobes[usize::from(scope == Scope::Wider)].get_or_init(|| {
            let sorted = |(array, peaks)| self.sorters.of(scope).sort(array, peaks);
            self.arrays
                .iter()
                .zip(self.peaks(scope))
                .map(sorted)
                .collect()
        })
    }

    /// The root of each array's mean power over the sphere. Empty unless the job is one array at one frequency.
    pub fn isotropic(&self) -> &[f64] {
        self.isotropic.get_or_init(|| {
            let of_array =
                |array: &BuiltSystem| Some(isotropic_level(self.engine.only()?, array.only()?));
            self.arrays.iter().filter_map(of_array).collect()
        })
    }
}

/// The amplitude that 0 dBi stands for in a built array.
fn isotropic_level(engine: &Engine, array: &BuiltArray) -> f64 {
    let power_matrix = engine.power_matrix();
    let power = array.moved.as_ref().map_or_else(
        || {
            power_matrix.matrix.form(&Vec::from_iter(
                (0..engine.model.design.len()).map(|element| array.factor(element)),
            ))
        },
        |moved| power_matrix.mean_power(&engine.model.design, moved.design()),
    );
    power.max(1e-300).sqrt()
}
