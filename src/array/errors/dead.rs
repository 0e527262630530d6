//! Elements and modules that may give no signal, and the worst choice of them.

use super::tolerance::{Dead, Tolerances};
use crate::math::simd::LANES;

/// The ones that are dead in one array. `elements` holds the modules' members too.
#[derive(Clone, Debug, Default)]
pub struct DeadSet {
    pub elements: Vec<usize>,
    pub modules: Vec<usize>,
}

/// Keeps the `count` largest of the values, in any order.
fn keep_largest(values: &mut Vec<f64>, count: usize) {
    if values.len() > count {
        values.select_nth_unstable_by(count, |a, b| b.total_cmp(a));
        values.truncate(count);
    }
}

/// Finds the largest gains of many like lists in turn. It first tries only those near the last list's, which affects speed alone.
#[derive(Default)]
pub struct LargestGains {
    gains: Vec<f64>,
    /// The least of the last list's largest, or 0 if that list had too few.
    pub least: f64,
}

impl LargestGains {
    /// The next list's largest gains are first sought above this share of the last list's least.
    const LIKELY: f64 = 0.93;

    /// The most that `count` deaths add to a sum of these supports. A death gains minus its support.
    #[inline(always)]
    pub fn sum(&mut self, supports: &[[f64; LANES]], count: usize) -> f64 {
        if count == 0 {
            return 0.0;
        }
        for threshold in [Self::LIKELY * self.least, 0.0] {
            self.gains.clear();
            for block in supports {
                if block
                    .iter()
                    .fold(false, |any, support| any | (*support < -threshold))
                {
                    self.gains.extend(
                        block
                            .iter()
                            .filter(|support| **support < -threshold)
                            .map(|support| -support),
                    );
                }
            }
            if self.gains.len() >= count || threshold == 0.0 {
                break;
            }
        }
        keep_largest(&mut self.gains, count);
        self.least = if self.gains.len() == count {
            self.gains.iter().copied().fold(f64::MAX, f64::min)
        } else {
            0.0
        };
        self.gains.iter().sum()
    }
}

/// The sum of the `count` largest values above zero.
pub fn sum_of_largest(values: impl Iterator<Item = f64>, count: usize) -> f64 {
    if count == 0 {
        return 0.0;
    }
    let mut values: Vec<f64> = values.filter(|value| *value > 0.0).collect();
    keep_largest(&mut values, count);
    values.iter().sum()
}

/// The places of the `count` largest values above zero.
fn places_of_largest(values: impl Iterator<Item = f64>, count: usize) -> Vec<usize> {
    let mut places: Vec<(usize, f64)> = values
        .enumerate()
        .filter(|place| count > 0 && place.1 > 0.0)
        .collect();
    if places.len() > count {
        places.select_nth_unstable_by(count, |a, b| b.1.total_cmp(&a.1));
    }
    places
        .into_iter()
        .take(count)
        .map(|place| place.0)
        .collect()
}

/// In each of these, `gain` gives what an element's death adds to some sum over the elements.
impl Tolerances {
    pub fn has_dead(&self) -> bool {
        self.dead.elements + self.dead.modules > 0
    }

    fn module_gains(&self, gain: &impl Fn(usize) -> f64) -> impl Iterator<Item = f64> {
        self.modules
            .iter()
            .map(move |module| module.members.iter().map(|member| gain(*member)).sum())
    }

    /// The most that dead modules add.
    pub fn gained_by_modules(&self, gain: impl Fn(usize) -> f64) -> f64 {
        sum_of_largest(self.module_gains(&gain), self.dead.modules)
    }

    /// The most that any permitted deaths add. It is reached unless both elements and modules can die,
    /// when the worst elements may lie in the worst modules.
    pub fn gained_by_deaths(&self, gain: impl Fn(usize) -> f64) -> f64 {
        sum_of_largest((0..self.elements.len()).map(&gain), self.dead.elements)
            + self.gained_by_modules(gain)
    }

    /// The worst modules, and then the worst of the other elements.
    pub fn worst_deaths(&self, gain: impl Fn(usize) -> f64) -> DeadSet {
        self.deaths(self.dead, self.module_gains(&gain), &gain)
    }

    /// The same for these counts, with the modules ranked by gains of their own.
    pub fn deaths(
        &self,
        dead: Dead,
        of_modules: impl Iterator<Item = f64>,
        gain: impl Fn(usize) -> f64,
    ) -> DeadSet {
        if dead.elements + dead.modules == 0 {
            return DeadSet::default();
        }
        let modules = places_of_largest(of_modules, dead.modules);
        let mut elements: Vec<usize> = modules
            .iter()
            .flat_map(|module| self.modules[*module].members.iter().copied())
            .collect();
        let mut gains: Vec<f64> = (0..self.elements.len()).map(gain).collect();
        elements.iter().for_each(|member| gains[*member] = 0.0);
        elements.extend(places_of_largest(gains.into_iter(), dead.elements));
        DeadSet { elements, modules }
    }
}
