//! Bounds on the magnitudes of the coupling coefficients. Their phases are unknown.

use std::sync::Arc;

use crate::array::neighbours::SpatialHash;
use crate::array::{Geometry, Layout};
use crate::math::Metres;

/// Weaker pairs cannot change an `f64` result, and the rounding margin covers them.
const NEGLIGIBLE: f64 = 1e-18;

#[derive(Clone, Debug, Default)]
pub enum Magnitudes {
    #[default]
    None,
    /// `neighbour` to the power of the distance in steps.
    Decay {
        neighbour: f64,
        reach: Option<f64>,
        spacing: Option<Metres>,
    },
    /// Row m, column c bounds what element c leaks into channel m. The diagonal is ignored.
    Matrix {
        rows: Arc<Vec<Vec<f64>>>,
        factor: f64,
    },
}

#[derive(Clone, Debug, Default)]
pub struct Coupling {
    pub magnitudes: Magnitudes,
    pub reciprocal: bool,
}

impl Coupling {
    /// γ, or a matrix's largest entry.
    pub fn strength(&self) -> f64 {
        match &self.magnitudes {
            Magnitudes::None => 0.0,
            Magnitudes::Decay { neighbour, .. } => *neighbour,
            Magnitudes::Matrix { rows, factor } => {
                let entries = rows
                    .iter()
                    .enumerate()
                    .flat_map(|(m, row)| row[..m].iter().chain(&row[m + 1..]));
                factor * entries.fold(0.0, |most: f64, entry| most.max(*entry))
            }
        }
    }

    pub fn scale(&mut self, by: f64) {
        match &mut self.magnitudes {
            Magnitudes::None => {}
            Magnitudes::Decay {
                neighbour: size, ..
            }
            | Magnitudes::Matrix { factor: size, .. } => *size *= by,
        }
    }
}

/// Two elements, `first` the lower index, and the bounds on what each leaks into the other's
/// channel.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    pub first: usize,
    pub second: usize,
    pub into_first: f64,
    pub into_second: f64,
}

impl Coupling {
    /// Calls `visit` with every pair that is strong enough to matter, in a fixed order.
    pub fn each_pair(&self, geometry: &Geometry, mut visit: impl FnMut(Pair)) {
        let geometry = geometry.as_designed();
        let count = geometry.len();
        match &self.magnitudes {
            Magnitudes::Decay {
                neighbour,
                reach,
                spacing,
            } if *neighbour > 0.0 => {
                let steps = steps(*neighbour, *reach);
                let mut even = |first, second, bound| {
                    visit(Pair {
                        first,
                        second,
                        into_first: bound,
                        into_second: bound,
                    })
                };
                match geometry.layout {
                    Layout::Line | Layout::Ring => {
                        let ring = geometry.layout == Layout::Ring;
                        for step in
                            1..=(steps as usize).min(if ring { count / 2 } else { count - 1 })
                        {
                            let bound = neighbour.powi(step as i32);
                            (0..count - step).for_each(|first| even(first, first + step, bound));
                            if ring && 2 * step < count {
                                (0..step)
                                    .for_each(|first| even(first, first + count - step, bound));
                            }
                        }
                    }
                    Layout::Grid { .. } | Layout::Cylinder { .. } | Layout::Scattered => {
                        let spacing = spacing
                            .or_else(|| geometry.smallest_spacing())
                            .unwrap_or(Metres(1.0));
                        let points: Vec<_> = geometry.positions().collect();
                        let cells = SpatialHash::new(&points, spacing * steps.max(1.0));
                        let decay = neighbour.ln();
                        for (first, point) in points.iter().enumerate() {
                            for second in cells.near(*point).filter(|second| *second > first) {
                                let apart = (points[second] - *point).length() / spacing.0;
                                if apart <= steps {
                                    even(first, second, (decay * apart).exp());
                                }
                            }
                        }
                    }
                }
            }
            Magnitudes::Matrix { rows, factor } => {
                for (first, second) in (0..count)
                    .flat_map(|first| (first + 1..count).map(move |second| (first, second)))
                {
                    let mut into_first = factor * rows[first][second];
                    let mut into_second = factor * rows[second][first];
                    if self.reciprocal {
                        into_first = into_first.min(into_second);
                        into_second = into_first;
                    }
                    if into_first.max(into_second) > NEGLIGIBLE {
                        visit(Pair {
                            first,
                            second,
                            into_first,
                            into_second,
                        });
                    }
                }
            }
            Magnitudes::None | Magnitudes::Decay { .. } => {}
        }
    }

    /// For each element, the most that its signal can weigh through the other channels.
    pub fn radii(&self, geometry: &Geometry, weights: &[f64]) -> Vec<f64> {
        let mut radii = vec![0.0; weights.len()];
        if let (
            Magnitudes::Decay {
                neighbour,
                reach: None,
                ..
            },
            Layout::Line,
        ) = (&self.magnitudes, geometry.layout)
        {
            // A geometric decay is a running sum from each end.
            let mut left = 0.0;
            let mut right = 0.0;
            for (index, mirror) in (0..weights.len()).zip((0..weights.len()).rev()) {
                radii[index] += left;
                radii[mirror] += right;
                left = neighbour * (left + weights[index].abs());
                right = neighbour * (right + weights[mirror].abs());
            }
            return radii;
        }
        self.each_pair(geometry, |pair| {
            radii[pair.second] += pair.into_first * weights[pair.first].abs();
            radii[pair.first] += pair.into_second * weights[pair.second].abs();
        });
        radii
    }

    /// About how many others each element couples into, for estimates.
    pub fn partners(&self, geometry: &Geometry) -> f64 {
        let others = geometry.len() as f64 - 1.0;
        match (&self.magnitudes, geometry.layout) {
            (Magnitudes::None, _) => 0.0,
            (Magnitudes::Matrix { .. }, _) => others,
            (
                Magnitudes::Decay {
                    neighbour, reach, ..
                },
                Layout::Line | Layout::Ring,
            ) => (2.0 * steps(*neighbour, *reach)).min(others),
            (
                Magnitudes::Decay {
                    neighbour, reach, ..
                },
                _,
            ) => (3.0 * steps(*neighbour, *reach).powi(2)).min(others),
        }
    }
}

/// How many steps apart two elements still couple, with slack for the rounding of positions.
fn steps(neighbour: f64, reach: Option<f64>) -> f64 {
    (NEGLIGIBLE.ln() / neighbour.ln()).min(reach.map_or(f64::INFINITY, |reach| reach + 1e-3))
}
