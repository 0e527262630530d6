//! Amplitude windows, symmetric as in SciPy and MATLAB. `weighting` lays them on an array.

mod circular_taylor;
pub mod weighting;

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use super::Geometry;
use crate::math::{Complex, Decibels, Degrees};

/// What designed weights are the best for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DesignGoal {
    /// The guaranteed PSLL.
    Optimal { is_complex: bool },
    /// The directivity at this white-noise gain, or with none its guaranteed minimum.
    Superdirective { least_gain: Option<Decibels> },
}

#[derive(Clone, Debug)]
pub enum Taper {
    Uniform,
    /// `sidelobe` is the depth below the peak, so positive.
    Chebyshev {
        sidelobe: Decibels,
    },
    Taylor {
        sidelobe: Decibels,
        nbar: usize,
    },
    /// For a disc, so that it is only ever laid radially.
    CircularTaylor {
        sidelobe: Decibels,
        nbar: usize,
    },
    /// Taylor's counterpart for a difference beam, with its null across x.
    Bayliss {
        sidelobe: Decibels,
        nbar: usize,
    },
    Kaiser {
        beta: f64,
    },
    Hann,
    Hamming,
    Blackman,
    /// Weights that are yet to be designed, and uniform until then.
    Designed(DesignGoal),
    /// One weight, and none or one phase, for each element.
    Custom {
        weights: Arc<[f64]>,
        phases: Option<Arc<[Degrees]>>,
    },
}

impl Taper {
    /// Whether the weights follow from where the window is laid.
    pub fn is_window(&self) -> bool {
        !matches!(
            self,
            Self::Uniform | Self::Designed(_) | Self::Custom { .. }
        )
    }

    /// The window along the aperture's second axis. A difference beam has its null across x alone.
    fn upward(&self) -> Self {
        match *self {
            Self::Bayliss { sidelobe, nbar } => Self::Taylor { sidelobe, nbar },
            _ => self.clone(),
        }
    }

    /// A signed weight for each element in its order, not yet normalised; separable on a grid.
    pub fn weights(&self, geometry: &Geometry) -> Vec<f64> {
        match (self, geometry.layout.columns_and_rows()) {
            (Self::Custom { weights, .. }, _) => weights.to_vec(),
            (_, Some([columns, rows])) => {
                let across = self.window(columns);
                let upward = self.upward().window(rows);
                let weight = |index: usize| {
                    let [column, row] = geometry.cell(index, columns);
                    upward[row] * across[column]
                };
                (0..geometry.len()).map(weight).collect()
            }
            _ => self.window(geometry.len()),
        }
    }

    /// An element's phase apart from the steering.
    fn phase(&self, index: usize) -> Degrees {
        if let Self::Custom {
            phases: Some(phases),
            ..
        } = self
        {
            phases[index]
        } else {
            Degrees(0.0)
        }
    }

    /// The window of this many evenly spaced points.
    fn window(&self, count: usize) -> Vec<f64> {
        if let (&Self::Chebyshev { sidelobe }, 2..) = (self, count) {
            return chebyshev(count, sidelobe);
        }
        // From -1 to 1, and symmetric to the bit.
        let last = (count - 1) as f64;
        let places: Vec<f64> = (0..count)
            .map(|index| (2.0 * index as f64 - last) / last.max(1.0))
            .collect();
        self.window_at(&places, count)
    }

    /// The same window at any places, with -1 and 1 for its first and its last point. Chebyshev's has no formula
    /// between its points, and is interpolated. A single point has the weight 1, but for a difference beam.
    fn window_at(&self, places: &[f64], count: usize) -> Vec<f64> {
        if count == 1 && !matches!(self, Self::Bayliss { .. }) {
            return vec![1.0; places.len()];
        }
        let places = places.iter().copied();
        match *self {
            Self::Uniform
            | Self::Designed(_)
            | Self::Custom { .. }
            | Self::CircularTaylor { .. } => vec![1.0; places.len()],
            Self::Chebyshev { sidelobe } => {
                let points = chebyshev(count, sidelobe);
                let between = |x: f64| {
                    let place = 0.5 * (x + 1.0) * (count - 1) as f64;
                    let before = (place as usize).min(count - 2);
                    points[before] + (points[before + 1] - points[before]) * (place - before as f64)
                };
                places.map(between).collect()
            }
            Self::Taylor { sidelobe, nbar } => {
                let terms = taylor_terms(sidelobe, nbar);
                let stretch = PI * (count - 1) as f64 / count as f64;
                let harmonic =
                    |x: f64, order: usize| terms[order - 1] * (order as f64 * stretch * x).cos();
                places
                    .map(|x| 1.0 + 2.0 * (1..nbar).map(|order| harmonic(x, order)).sum::<f64>())
                    .collect()
            }
            Self::Bayliss { sidelobe, nbar } => {
                let terms = bayliss_terms(sidelobe, nbar);
                let stretch = PI * (count - 1) as f64 / count as f64;
                let harmonic = |x: f64, order: usize| {
                    terms[order] * ((order as f64 + 0.5) * stretch * x).sin()
                };
                places
                    .map(|x| (0..nbar).map(|order| harmonic(x, order)).sum())
                    .collect()
            }
            Self::Kaiser { beta } => places
                .map(|x| bessel_i0(beta * (1.0 - x * x).sqrt()))
                .collect(),
            Self::Hann => places.map(|x| 0.5 + 0.5 * (PI * x).cos()).collect(),
            Self::Hamming => places.map(|x| 0.54 + 0.46 * (PI * x).cos()).collect(),
            // 0.42 + 0.5 cos + 0.08 cos 2x in factors, so that the ends are exactly zero.
            Self::Blackman => places
                .map(|x| (PI * x).cos())
                .map(|cos| (1.0 + cos) * (0.34 + 0.16 * cos))
                .collect(),
        }
    }
}

/// Dolph's window: the inverse transform of the Chebyshev polynomial that its pattern is.
fn chebyshev(count: usize, sidelobe: Decibels) -> Vec<f64> {
    let order = (count - 1) as f64;
    let stretch = 2.0 * (0.5 * sidelobe.amplitude().acosh() / order).sinh().powi(2);
    let sample = |index: usize| {
        let angle = PI * index.min(count - index) as f64 / count as f64;
        // The argument less 1, formed directly: near 1 the polynomial magnifies its rounding by
        // order².
        let excess = stretch * angle.cos() - 2.0 * (0.5 * angle).sin().powi(2);
        let level = match excess >= 0.0 {
            true => (2.0 * order * (0.5 * excess).sqrt().asinh()).cosh(),
            false => (2.0 * order * (-0.5 * excess).sqrt().asin()).cos(),
        };
        let mirrored = 2 * index > count && count.is_multiple_of(2);
        let delay = ((index as u64 * (count as u64 - 1)) % (2 * count as u64)) as f64;
        Complex::from_polar(
            if mirrored { -level } else { level },
            0.5 * TAU * delay / count as f64,
        )
    };
    let mut values: Vec<Complex> = (0..count).map(sample).collect();
    rustfft::FftPlannerScalar::new()
        .plan_fft_forward(count)
        .process(&mut values);
    (0..count)
        .map(|index| values[index].re + values[count - 1 - index].re)
        .collect()
}

/// The Fourier terms 1 to `nbar - 1` of Taylor's line source.
fn taylor_terms(sidelobe: Decibels, nbar: usize) -> Vec<f64> {
    let a = sidelobe.amplitude().acosh() / PI;
    let zero = |index: usize| a * a + (index as f64 - 0.5).powi(2);
    let dilation = (nbar * nbar) as f64 / zero(nbar);
    let term = |order: usize| {
        let square = (order * order) as f64;
        let factor = |other: usize| {
            let uniform = if other == order {
                1.0
            } else {
                1.0 - square / (other * other) as f64
            };
            (1.0 - square / (dilation * zero(other))) / uniform
        };
        (1..nbar).map(factor).product::<f64>() * if order % 2 == 1 { 0.5 } else { -0.5 }
    };
    (1..nbar).map(term).collect()
}

/// The depths of sidelobes over which Bayliss's fits hold.
pub const BAYLISS_DEPTHS: std::ops::RangeInclusive<f64> = 15.0..=45.0;

/// The sine terms 0 to `nbar - 1` of Bayliss's line source (Bell System Technical Journal 47,
/// 1968). His `A` and first four zeros are fitted polynomials in the sidelobe level.
fn bayliss_terms(sidelobe: Decibels, nbar: usize) -> Vec<f64> {
    const FITS: [[f64; 5]; 5] = [
        [
            0.303_875_30,
            -0.050_429_22,
            -0.000_279_89,
            -0.000_003_43,
            -0.000_000_02,
        ],
        [
            0.985_830_20,
            -0.033_388_50,
            0.000_140_64,
            0.000_001_90,
            0.000_000_01,
        ],
        [
            2.003_374_87,
            -0.011_415_48,
            0.000_415_90,
            0.000_003_73,
            0.000_000_01,
        ],
        [3.006_363_21, -0.006_833_94, 0.000_292_81, 0.000_001_61, 0.0],
        [4.005_184_23, -0.005_017_95, 0.000_217_35, 0.000_000_88, 0.0],
    ];
    let fitted = FITS.map(|terms| {
        terms
            .iter()
            .rev()
            .fold(0.0, |sum, term| term - sum * sidelobe.0)
    });
    let zero = |index: usize| {
        fitted
            .get(index)
            .copied()
            .unwrap_or(fitted[0].hypot(index as f64))
    };
    let dilation = (nbar as f64 + 0.5) / zero(nbar);
    let term = |order: usize| {
        let square = (order as f64 + 0.5).powi(2);
        let factor = |other: usize| {
            let moved = if other == 0 {
                1.0
            } else {
                1.0 - square / (dilation * zero(other)).powi(2)
            };
            let uniform = if other == order {
                1.0
            } else {
                1.0 - square / (other as f64 + 0.5).powi(2)
            };
            moved / uniform
        };
        (0..nbar).map(factor).product::<f64>()
            * if order.is_multiple_of(2) {
                square
            } else {
                -square
            }
    };
    (0..nbar).map(term).collect()
}

/// By its power series, whose terms are all positive; finite up to 700.
fn bessel_i0(x: f64) -> f64 {
    let mut sum = 1.0;
    let mut term = 1.0;
    let mut index = 0.0;
    while term > 1e-17 * sum {
        index += 1.0;
        term *= (0.5 * x / index).powi(2);
        sum += term;
    }
    sum
}
