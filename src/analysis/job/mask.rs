//! Limits on the pattern over a zone of directions.

use crate::analysis::search::directions::plane::Plane;
use serde::{Deserialize, Serialize};

use crate::analysis::search::directions::contour::HalfSpace;
use crate::analysis::search::directions::coordinates::{AngularRange, Tile, tiles_around};
use crate::analysis::search::directions::region::{Boundary, Region};
use crate::analysis::search::directions::scan::Scan;
use crate::analysis::search::objective::{Objective, Slope, Variable};
use crate::array::{Design, Vector};
use crate::engine::{Side, SystemEngine};
use crate::interval::Interval;
use crate::math::{Decibels, Degrees, Radians};

#[derive(Clone, Copy, Debug)]
pub enum MaskZone {
    /// A range that is left out is the scan's.
    Angles {
        azimuth: Option<Interval<Degrees>>,
        elevation: Option<Interval<Degrees>>,
    },
    /// The part of the scan at these angles from the steering direction.
    OffAxis(Interval<Degrees>),
    /// x, y and z in metres. A range that is left out is the scan's.
    Lengths([Option<Interval>; 3]),
}

/// The directions that a zone takes from its job, where it does not name its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MaskScope {
    Scan,
    /// This is a second copy of a mask, for the job's wider scan.
    WiderScan,
    /// The same around a line along x, whose fan beam the zone leaves out.
    AboutX,
    /// This is a second copy of a limit in dBi or dBm, which leaves out no direction: not the fan, and no mirror image.
    Sphere,
}

/// What a mask's limits are in. The job says whether dBi are of directivity or of gain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MaskUnit {
    /// Decibels from the nominal peak.
    BelowPeak,
    Dbi,
    /// An EIRP: the job's power, plus dBi.
    Dbm,
}

/// The polarisation that a mask or a probe is about. Its dB count from the chosen one's reference either way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Component {
    #[default]
    Chosen,
    Cross,
}

impl Component {
    pub fn engine(self, chosen: &SystemEngine) -> &SystemEngine {
        match self {
            Self::Chosen => chosen,
            Self::Cross => chosen.cross_polar(),
        }
    }

    pub fn design(self, chosen: &Design) -> Design {
        Design {
            pattern: if self == Self::Cross {
                chosen.pattern.cross_polar()
            } else {
                chosen.pattern.clone()
            },
            ..chosen.clone()
        }
    }

    /// What stands before "level" in messages.
    pub fn adjective(self) -> &'static str {
        if self == Self::Cross {
            "cross-polar "
        } else {
            ""
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Mask {
    /// Its point in the study's list.
    pub number: usize,
    pub reach: MaskScope,
    pub zone: MaskZone,
    /// The bound that it limits.
    pub side: Side,
    /// At the start and at the end of the zone's range. They differ only if it has just one range.
    pub limits: [Decibels; 2],
    /// The limits are joined straight against the angle's logarithm. The range must then leave out 0.
    pub is_logarithmic: bool,
    pub unit: MaskUnit,
    /// It is judged at the yield of the random arrays, and not for all permitted errors.
    pub is_statistical: bool,
    pub component: Component,
}

/// How a pattern stands against a mask.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct MaskMargin {
    pub margin: Decibels,
    /// Where the margin is least.
    pub direction: Vector,
}

impl std::fmt::Display for Mask {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let beyond = if self.reach == MaskScope::Scan {
            ""
        } else {
            " beyond the scan"
        };
        write!(out, "mask {}{beyond}", self.number)
    }
}

impl Mask {
    /// Whether the limits count from an isotropic source, and not from the peak.
    pub fn is_isotropic(&self) -> bool {
        self.unit != MaskUnit::BelowPeak
    }

    /// How the names of its columns start.
    pub fn stem(&self) -> String {
        format!(
            "mask_{}{}",
            self.number,
            if self.reach == MaskScope::Scan {
                ""
            } else {
                "_all"
            }
        )
    }

    /// Whether the mask limits what is radiated all round the beam, so that images of the beam count too.
    pub fn limits_all_radiation(&self) -> bool {
        self.is_isotropic() && self.side == Side::Upper && matches!(self.zone, MaskZone::OffAxis(_))
    }

    /// The same mask over a wider scan; none if that adds nothing to the zone that the study means.
    ///
    /// `off_axis` means all round the beam. An upper limit on one range of angles takes the other angle from the
    /// scan. But a lower limit is about the beam itself, and one direction is only that direction.
    pub fn over_wider_scan(&self, scan: &Scan, wider: &Scan) -> Option<Self> {
        let reach = if wider.is_about_x {
            MaskScope::AboutX
        } else {
            MaskScope::WiderScan
        };
        let widened = Self { reach, ..*self };
        let is_upper = self.side == Side::Upper;
        let adds = match self.zone {
            MaskZone::OffAxis(_) => is_upper || !wider.is_about_x,
            MaskZone::Angles {
                azimuth: Some(azimuth),
                elevation: None,
            } if wider.is_about_x => {
                is_upper
                    && azimuth.width().0 > 0.0
                    && azimuth.magnitude().0 <= 90.0
                    && scan.angular_range().elevation.magnitude().0 == 0.0
            }
            MaskZone::Lengths(_) => false,
            MaskZone::Angles { .. } if wider.is_about_x => false,
            MaskZone::Angles { azimuth, elevation } => {
                let [own, other] = [self.angular_range(scan), widened.angular_range(wider)];
                let is_range = azimuth
                    .or(elevation)
                    .is_some_and(|range| range.width().0 > 0.0);
                is_upper
                    && is_range
                    && (own.azimuth, own.elevation) != (other.azimuth, other.elevation)
            }
        };
        adds.then_some(widened)
    }

    /// The tiles of the coordinate system about x that hold the zone, less the fan in front that holds the beam.
    fn tiles_about_x(&self, whole: Tile, aim: Vector) -> Vec<Tile> {
        let front = Interval::around(Degrees(0.0), Degrees(90.0));
        match self.zone {
            MaskZone::Angles { azimuth, .. } => vec![[front, azimuth.unwrap_or(front)]],
            MaskZone::Lengths(_) => Vec::new(),
            MaskZone::OffAxis(angles) => {
                let beam = Radians(aim.0[0].clamp(-1.0, 1.0).asin()).degrees();
                tiles_around(whole, [front, Interval::around(beam, angles.lo())])
            }
        }
    }

    /// Holds the zone.
    pub fn angular_range(&self, scan: &Scan) -> AngularRange {
        let whole = scan.angular_range();
        match self.zone {
            _ if self.reach == MaskScope::AboutX => whole,
            MaskZone::Angles { azimuth, elevation } => AngularRange {
                azimuth: azimuth.unwrap_or(whole.azimuth),
                elevation: elevation.unwrap_or(whole.elevation),
            },
            MaskZone::OffAxis(_) | MaskZone::Lengths(_) => whole,
        }
    }

    /// The zone, if the scan is in metres.
    pub fn plane(&self, scan: &Scan) -> Option<Plane> {
        match self.zone {
            MaskZone::Lengths(ranges) => scan.plane?.with_ranges(ranges),
            MaskZone::Angles { .. } | MaskZone::OffAxis(_) => scan.plane,
        }
    }

    pub fn region(&self, scan: &Scan, aim: Vector) -> Region {
        if let Some(plane) = self.plane(scan) {
            return Region::of_plane(plane);
        }
        let mut region = scan.region();
        if self.reach == MaskScope::AboutX {
            region.tiles = self.tiles_about_x(region.tiles[0], aim);
        }
        let angles = match self.zone {
            MaskZone::OffAxis(angles) => angles,
            MaskZone::Angles { .. } if self.reach == MaskScope::AboutX => return region,
            MaskZone::Angles { .. } | MaskZone::Lengths(_) => {
                return Region::of(self.angular_range(scan), scan.broadside);
            }
        };
        // The beam's mirror image is no more in the zone than the beam is.
        let image = scan.mirror.map(|normal| HalfSpace {
            normal: aim.mirrored(normal),
            limit: angles.lo().phasor().re,
        });
        region
            .boundaries
            .extend(image.filter(|cone| cone.limit < 1.0).map(Boundary::Plane));
        let boundary_curves = [
            HalfSpace {
                normal: aim,
                limit: angles.lo().phasor().re,
            },
            HalfSpace {
                normal: -aim,
                limit: -angles.hi().phasor().re,
            },
        ];
        region.boundaries.extend(
            boundary_curves
                .into_iter()
                .filter(|boundary_curve| boundary_curve.limit < 1.0)
                .map(Boundary::Plane),
        );
        region
    }

    pub fn objective(&self, aim: Vector) -> Objective {
        let is_range = |span: &Interval<Degrees>| span.width().0 > 0.0;
        let along = match self.zone {
            MaskZone::OffAxis(span) => Some((Variable::From(aim), span)),
            // About x, the second angle is the azimuth on the cut.
            MaskZone::Angles { azimuth, .. } if self.reach == MaskScope::AboutX => {
                azimuth.map(|span| (Variable::Axis(1), span))
            }
            MaskZone::Angles { azimuth, elevation } => [azimuth, elevation]
                .into_iter()
                .enumerate()
                .find_map(|(axis, span)| Some((Variable::Axis(axis), span.filter(is_range)?))),
            MaskZone::Lengths(_) => None,
        };
        let rise = self.limits[1] - self.limits[0];
        let slope = along
            .filter(|_| rise.0 != 0.0)
            .map(|(variable, span)| Slope {
                variable,
                span,
                rise,
                is_logarithmic: self.is_logarithmic,
            });
        Objective {
            side: self.side,
            slope,
        }
    }

    /// By how much a level meets the first limit. `zero` is the amplitude that 0 dB, or 0 dBi, stands for.
    pub fn margin(&self, level: f64, zero: f64) -> Decibels {
        let signed_distance = self.limits[0] - Decibels::of(level / zero.max(1e-150));
        if self.side == Side::Upper {
            signed_distance
        } else {
            -signed_distance
        }
    }
}
