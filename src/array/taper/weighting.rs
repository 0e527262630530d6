//! How a window becomes the elements' weights: where it is laid, over what, and how an attenuator rounds it.

use std::sync::Arc;

use super::Taper;
use super::circular_taylor::CircularTaylor;
use crate::array::{Element, Geometry, Vector};
use crate::interval::Interval;
use crate::math::{Decibels, Degrees};

#[derive(Clone, Copy, Debug, Default, PartialEq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum WindowLayout {
    /// Along the elements' numbers, or along a grid's columns and rows.
    #[default]
    Order,
    /// Separable, by each element's place along the aperture's two axes.
    Position,
    /// By the distance from the aperture's centre.
    Radial,
}

#[derive(Clone, Copy, Debug, PartialEq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum WindowAxis {
    X,
    Up,
}

/// Modules as the points of an array of their own.
#[derive(Debug)]
pub struct ModuleArray {
    pub centres: Geometry,
    /// For each element, its module's place among the centres.
    pub of_element: Vec<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Attenuator {
    pub step: Option<Decibels>,
    /// The most that it takes off the largest weight.
    pub range: Option<Decibels>,
}

#[derive(Clone, Debug, Default)]
pub struct Weighting {
    pub layout: WindowLayout,
    /// If the window runs over modules, whose elements then share one weight.
    pub over_modules: Option<Arc<ModuleArray>>,
    pub attenuator: Attenuator,
    /// The only axis that a window by position runs along.
    pub along: Option<WindowAxis>,
    /// For each element, a phase beside a named window.
    pub phases: Option<Arc<[Degrees]>>,
    pub sector: Option<Sector>,
}

/// The elements of a ring, an arc or a cylinder that are used: those that face within `half_width` of an azimuth.
#[derive(Clone, Copy, Debug)]
pub struct Sector {
    pub azimuth: Degrees,
    pub half_width: Degrees,
}

impl Sector {
    /// For each element in the sector, how far from its middle the element faces, in whole millionths of a degree.
    pub fn offsets(self, geometry: &Geometry) -> Vec<Option<i64>> {
        let upright = geometry.with_downtilt(Degrees(0.0));
        let offset = |element: &Element| {
            let aside =
                (upright.broadside.bearing(element.normal).azimuth - self.azimuth).wrapped();
            (aside.0.abs() <= self.half_width.0 + 1e-9).then_some((aside.0 * 1e6).round() as i64)
        };
        upright.elements.iter().map(offset).collect()
    }

    /// The window across the sector's columns in their order, and upward along each. Any other element gets no weight.
    fn laid(self, taper: &Taper, geometry: &Geometry) -> Vec<f64> {
        let (offsets, [columns, rows]) = (
            self.offsets(geometry),
            geometry
                .layout
                .columns_and_rows()
                .unwrap_or([geometry.len(), 1]),
        );
        let mut used: Vec<(i64, usize)> = offsets
            .iter()
            .zip(0..columns)
            .filter_map(|(offset, column)| Some(((*offset)?, column)))
            .collect();
        used.sort_unstable();
        let mut across = vec![0.0; columns];
        used.iter()
            .zip(taper.window(used.len().max(1)))
            .for_each(|((_, column), weight)| across[*column] = weight);
        taper
            .upward()
            .window(rows)
            .into_iter()
            .flat_map(|upward| Vec::from_iter(across.iter().map(|weight| weight * upward)))
            .collect()
    }
}

/// The elements' places along one axis of the aperture.
struct ApertureAxis {
    /// From -1 to 1 between the outermost.
    places: Vec<f64>,
    /// How many of them differ.
    count: usize,
}

impl ApertureAxis {
    /// The two axes of the upright array: x, and upward.
    fn both(geometry: &Geometry) -> [Self; 2] {
        let ways = [Vector::X, geometry.mounted(geometry.broadside.up())];
        [0, 1].map(|axis| {
            let along: Vec<f64> = geometry.positions().map(|at| at.dot(ways[axis])).collect();
            let mut different = along.clone();
            different.sort_by(f64::total_cmp);
            let alike = 1e-6 * geometry.aperture().0;
            different.dedup_by(|next, kept| *next - *kept <= alike);
            let count = different.len();

            // An aperture reaches half a pitch beyond its outermost elements.
            let span = match geometry.ellipse {
                Some(half_axes) => {
                    Interval::around(0.0, half_axes[axis].0 * share_of_aperture(count))
                }
                None => Interval::new(different[0], different[count - 1]),
            };
            let place = |along: f64| match count {
                1 => 0.0,
                _ => ((along - span.mid()) / span.half_width()).clamp(-1.0, 1.0),
            };
            Self {
                places: along.into_iter().map(place).collect(),
                count,
            }
        })
    }
}

/// How much of an aperture lies between the outermost of this many evenly spaced elements.
fn share_of_aperture(count: usize) -> f64 {
    (count - 1) as f64 / count as f64
}

/// Each element's distance from the centre, with these factors on its two places. An ellipse that would leave elements
/// out, as at the corners of a rectangle, grows until it holds them all.
fn radii([across, up]: &[ApertureAxis; 2], factors: [f64; 2]) -> Vec<f64> {
    let places = across.places.iter().zip(&up.places);
    let radii: Vec<f64> = places
        .map(|(x, z)| (x * factors[0]).hypot(z * factors[1]))
        .collect();
    let largest = radii.iter().copied().fold(1.0, f64::max);
    radii.into_iter().map(|radius| radius / largest).collect()
}

impl Attenuator {
    /// Each weight keeps its sign. One that is too small for the range, or zero, gets the most attenuation there is.
    fn round(self, weights: &mut [f64]) {
        let largest = weights
            .iter()
            .fold(0.0, |most: f64, weight| most.max(weight.abs()));
        if self == Self::default() || largest == 0.0 {
            return;
        }
        let range = self.range.map_or(f64::INFINITY, |range| range.0);
        for weight in weights {
            let wanted = -20.0 * (weight.abs() / largest).log10();
            let attenuation = match self.step {
                Some(Decibels(step)) => {
                    step * (wanted / step).round().min((range / step + 1e-9).floor())
                }
                None => wanted.min(range),
            };
            *weight = Decibels(-attenuation).amplitude() * if *weight < 0.0 { -1.0 } else { 1.0 };
        }
    }
}

impl Weighting {
    /// A signed weight for each element, not yet normalised.
    pub fn weights(&self, taper: &Taper, geometry: &Geometry) -> Vec<f64> {
        let mut weights = match &self.over_modules {
            Some(modules) if taper.is_window() => {
                let shared = self.laid(taper, &modules.centres);
                modules
                    .of_element
                    .iter()
                    .map(|module| shared[*module])
                    .collect()
            }
            _ => self.laid(taper, geometry),
        };
        self.attenuator.round(&mut weights);
        weights
            .iter_mut()
            .zip(self.in_use(geometry))
            .filter(|(_, is_used)| !is_used)
            .for_each(|(weight, _)| *weight = 0.0);
        weights
    }

    /// For each element, whether it lies in the sector. Where modules share a weight, each module is in or out as a whole.
    pub fn in_use(&self, geometry: &Geometry) -> Vec<bool> {
        match (self.sector, &self.over_modules) {
            (None, _) => vec![true; geometry.len()],
            (Some(sector), None) => sector
                .offsets(geometry)
                .iter()
                .map(Option::is_some)
                .collect(),
            (Some(sector), Some(modules)) => {
                let offsets = sector.offsets(&modules.centres);
                modules
                    .of_element
                    .iter()
                    .map(|module| offsets[*module].is_some())
                    .collect()
            }
        }
    }

    /// An element's phase apart from the steering.
    pub fn phase(&self, taper: &Taper, index: usize) -> Degrees {
        self.phases
            .as_ref()
            .map_or_else(|| taper.phase(index), |phases| phases[index])
    }

    fn laid(&self, taper: &Taper, geometry: &Geometry) -> Vec<f64> {
        if let Some(sector) = self.sector.filter(|_| taper.is_window()) {
            return sector.laid(taper, geometry);
        }
        if self.layout == WindowLayout::Order || !taper.is_window() {
            return taper.weights(geometry);
        }
        let axes = ApertureAxis::both(geometry);
        let [across, up] = &axes;
        match (taper, self.layout) {
            (&Taper::CircularTaylor { sidelobe, nbar }, _) => {
                let window = CircularTaylor::new(sidelobe, nbar);
                let radii = radii(&axes, [across.count, up.count].map(share_of_aperture));
                radii
                    .into_iter()
                    .map(|radius| window.weight(radius))
                    .collect()
            }
            (_, WindowLayout::Radial) => {
                taper.window_at(&radii(&axes, [1.0; 2]), across.count.max(up.count))
            }
            _ if self.along == Some(WindowAxis::X) => taper.window_at(&across.places, across.count),
            _ if self.along == Some(WindowAxis::Up) => taper.window_at(&up.places, up.count),
            _ => {
                let upward = taper.upward().window_at(&up.places, up.count);
                let along_x = taper.window_at(&across.places, across.count);
                along_x
                    .into_iter()
                    .zip(upward)
                    .map(|(x, z)| x * z)
                    .collect()
            }
        }
    }

    /// Whether every weight is zero.
    pub fn is_silent(&self, taper: &Taper, geometry: &Geometry) -> bool {
        // Only a window with a zero can be, and the planner is spared the others.
        let has_zero = matches!(
            taper,
            Taper::Hann | Taper::Blackman | Taper::Bayliss { .. } | Taper::Custom { .. }
        );
        has_zero
            && self
                .weights(taper, geometry)
                .iter()
                .all(|weight| weight.abs() == 0.0)
    }
}
