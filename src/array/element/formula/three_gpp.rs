//! The base-station element of 3GPP TR 38.901 (table 7.3-1) and ITU-R M.2101.
//!
//! With φ and θ the azimuth and elevation from the normal, its gain in dBi is
//!
//! ```text
//! gain - min(12 (φ / horizontal beamwidth)² + min(12 (θ / vertical beamwidth)², vertical floor), floor)
//! ```
//!
//! That formula has no single value straight up and down, where φ is undefined. So within [`POLE`] of those two directions
//! φ counts less and less, which keeps the pattern continuous.

use std::f64::consts::{FRAC_PI_2, LN_10, PI, TAU};

use pulp::Simd;

use super::{Cones, Looks};
use crate::array::Vector;
use crate::array::element::properties::DerivativeBounds;
use crate::math::simd::Wide;
use crate::math::{Decibels, Degrees, Radians};

const POLE: Degrees = Degrees(0.01);
/// The blend holds the slope of φ to about (1 + π) over that angle in radians.
const FASTEST_AZIMUTH: f64 = 4.2 / POLE.0.to_radians();
const NEPERS_A_DECIBEL: f64 = LN_10 / 20.0;

/// The amplitude is `peak exp(-min(q, floor))`, with the loss `q = a φ² + min(b θ², vertical floor)`.
#[derive(Clone, Debug)]
pub struct ThreeGpp {
    pub(super) peak: f64,
    /// a and b, in nepers for a radian squared.
    curvatures: [f64; 2],
    /// In nepers.
    floor: f64,
    vertical_floor: f64,
}

/// The sizes of φ and θ in turns, and cos θ.
#[inline(always)]
fn angles<S: Simd>([ahead, across, up]: Looks<S>) -> [Wide<S>; 3] {
    // The tiny part gives the pole itself an azimuth.
    let ahead = ahead + 1e-100;
    let level = ahead.mul_add(ahead, across * across).sqrt();
    [
        Wide::angle(ahead / level, across.abs() / level),
        Wide::angle(level, up.abs()),
        level,
    ]
}

impl ThreeGpp {
    /// The floors are depths below the peak, of at most 300 dB. They are M.2101's A_m and SLA_v.
    pub fn new(
        beamwidths: [Degrees; 2],
        [floor, vertical_floor]: [Decibels; 2],
        gain: Decibels,
    ) -> Self {
        Self {
            peak: gain.amplitude(),
            curvatures: beamwidths.map(|width| 12.0 * NEPERS_A_DECIBEL / width.radians().0.powi(2)),
            floor: floor.0 * NEPERS_A_DECIBEL,
            // A vertical floor that is no higher than the other never counts.
            vertical_floor: if vertical_floor < floor {
                vertical_floor.0 * NEPERS_A_DECIBEL
            } else {
                f64::MAX
            },
        }
    }

    pub(super) fn rate(&self) -> f64 {
        2.0 * self.curvatures[0].max(self.curvatures[1]).sqrt()
    }

    /// The slope in φ is below the rate, and φ turns fastest beside a pole. The last part stands for the exponential's own rounding.
    pub(super) fn steepest(&self) -> f64 {
        let beside_pole = FASTEST_AZIMUTH
            * (-(self.curvatures[1] * Degrees(89.0).radians().0.powi(2)).min(self.vertical_floor))
                .exp();
        self.rate() * (beside_pole + 1.0 / Degrees(89.0).phasor().re) + 40.0
    }

    /// For angles in turns. φ counts as much as it does at the elevation `blended_at`.
    #[inline(always)]
    fn at<S: Simd>(&self, azimuth: Wide<S>, elevation: Wide<S>, blended_at: Wide<S>) -> Wide<S> {
        let azimuth =
            azimuth * ((blended_at.all(0.25) - blended_at) / POLE.turns()).clamp(0.0, 1.0);
        let [a, b] = [
            self.curvatures[0] * TAU * TAU,
            self.curvatures[1] * TAU * TAU,
        ];
        let loss = azimuth * azimuth * a
            + (elevation * elevation * b).min(elevation.all(self.vertical_floor));
        loss.min(loss.all(self.floor)).decay() * self.peak
    }

    #[inline(always)]
    pub(super) fn value<S: Simd>(&self, looks: Looks<S>) -> Wide<S> {
        let [azimuth, elevation, _] = angles(looks);
        self.at(azimuth, elevation, elevation)
    }

    /// Over the rectangle of φ and θ that holds each cone, which encloses.
    #[inline(always)]
    pub(super) fn range<S: Simd>(&self, looks: Looks<S>, cones: Cones<S>) -> [Wide<S>; 2] {
        let [azimuth, elevation, level] = angles(looks);
        let lowest = (elevation - cones.turns).clamp(0.0, 0.25);
        let highest = (elevation + cones.turns).clamp(0.0, 0.25);

        // The sine of the most that φ moves is sin(cone) / cos θ. A cone that comes near a pole counts with every φ.
        let sine = (cones.sin / level).clamp(0.0, 1.0);
        let moved = Wide::angle((sine.all(1.0) - sine * sine).sqrt(), sine);
        let every = sine.all(0.5);
        let moved = cones.turns.if_below(
            sine.all(0.25),
            sine.if_below(sine.all(0.999), moved, every),
            every,
        );
        [
            self.at((azimuth + moved).clamp(0.0, 0.5), highest, lowest),
            self.at((azimuth - moved).clamp(0.0, 0.5), lowest, highest),
        ]
    }

    /// With m = cos θ and t the path's length: `|φ'| ≤ t / m`, `|φ''| ≤ t² / m² + bend / m`, `|θ'| ≤ t` and
    /// `|θ''| ≤ (t² + bend) / m`. The amplitude D has `D' = -D q'` and `D'' = D (q'² - q'')`.
    pub(super) fn derivative_bounds(
        &self,
        look: Vector,
        radius: Radians,
        length: Radians,
        bend: f64,
    ) -> DerivativeBounds {
        // The rectangle of angles that holds the cone, and the least and the most loss in it.
        let [ahead, across, up] = look.0;
        let level = ahead.hypot(across);
        let (azimuth, elevation) = (across.abs().atan2(ahead), up.abs().atan2(level));
        let is_polar = elevation + radius.0 >= FRAC_PI_2 - POLE.radians().0;
        let moved = if is_polar {
            PI
        } else {
            (radius.0.sin() / level).min(1.0).asin()
        };
        let (widest, highest) = (
            (azimuth + moved).min(PI),
            (elevation + radius.0).min(FRAC_PI_2),
        );
        let [a, b] = self.curvatures;
        let least_loss = a * (azimuth - moved).max(0.0).powi(2)
            + (b * (elevation - radius.0).max(0.0).powi(2)).min(self.vertical_floor);
        let most_loss = a * widest * widest + b * highest * highest;
        if least_loss >= self.floor {
            return DerivativeBounds::default();
        }

        let largest = self.peak * (-least_loss).exp();
        let turning = if is_polar {
            FASTEST_AZIMUTH
        } else {
            1.0 / highest.cos()
        };
        let t = length.0;
        let loss_change = 2.0 * (a * widest * turning + b * highest) * t;
        let change = largest * loss_change;

        // At a corner, which the floors, the rear and the blend each have, a path leaves its chord by at most half its change.
        let has_corner = is_polar
            || most_loss > self.floor
            || b * highest * highest > self.vertical_floor
            || widest == PI;
        let by_azimuth = a * ((t * turning).powi(2) * (1.0 + widest) + widest * bend * turning);
        let by_elevation = b * (t * t + highest * (t * t + bend) * turning);
        let smooth =
            largest * (loss_change * loss_change + 2.0 * (by_azimuth + by_elevation)) / 8.0;
        DerivativeBounds {
            change,
            interpolation_error: if has_corner {
                0.5 * change
            } else {
                smooth.min(0.5 * change)
            },
        }
    }
}
