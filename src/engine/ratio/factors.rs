//! The factors that errors multiply an array's elements by, whichever beam is formed from those elements.
//!
//! An element's factor holds its gain, its phase, and what its shift adds to the phase of a far source in one direction.
//! What differs from one direction to the next is left to each beam.

use std::f64::consts::PI;
use std::sync::OnceLock;

use crate::array::Vector;
use crate::array::errors::dead::sum_of_largest;
use crate::array::errors::distortion::{self, Distortion};
use crate::array::errors::tolerance::{Limits, Tolerances};
use crate::engine::Model;
use crate::interval::Interval;
use crate::interval::sector::{RoundedSector, SectorSupport};
use crate::math::Shared;
use crate::math::{Complex, Radians, length};

/// The polygon round a module's phases has a corner at least this often, which loosens that module's sum by 0.1 %.
const CORNER_SPACING: Radians = Radians(0.09);
const MOST_CORNERS: f64 = 24.0;
/// For each support, the distortions' ranges are halved this often, each time where the bound is highest.
const HALVINGS: usize = 12;
/// A ratio takes hundreds of supports.
const HALVINGS_FOR_RATIOS: usize = 5;

/// What some terms of a sum multiply one element's factor by: a known number, and an unknown one of at most this size.
#[derive(Clone, Copy, Default)]
pub struct Coefficient {
    pub known: Complex,
    pub unknown: f64,
}

/// Elements whose sum is multiplied by one more factor.
struct Group {
    members: Vec<usize>,
    gains: Interval,
    /// The hull of these holds the factor's phasors.
    corners: Vec<Complex>,
    middle: Complex,
}

impl Group {
    fn new(members: Vec<usize>, factors: RoundedSector) -> Self {
        // The arc lies inside its two ends and the crossings of its tangents.
        let half = factors.half.0.min(PI);
        let pieces = (2.0 * half / CORNER_SPACING.0).ceil().min(MOST_CORNERS);
        let at = |place: f64| Complex::cis(factors.mid.0 + half * (2.0 * place / pieces - 1.0));
        let crossings =
            (0..pieces as u32).map(|piece| at(f64::from(piece) + 0.5) / (half / pieces).cos());
        let middle = factors.mid.phasor();
        Self {
            members,
            gains: factors.amplitude,
            corners: if half == 0.0 {
                vec![middle]
            } else {
                crossings.chain([at(0.0), at(pieces)]).collect()
            },
            middle,
        }
    }
}

/// The elements' own factors for a part of the distortions' ranges.
struct Part {
    distortions: Vec<Distortion>,
    sectors: Vec<SectorSupport>,
    /// Made at first use. There are none once the distortions have no unknown left.
    halves: OnceLock<Vec<Part>>,
}

pub struct SharedFactors<'a> {
    pub model: &'a Model,
    /// The direction in which the factors hold the shifts.
    direction: Vector,
    /// For each element, limits that hold all its errors; and those that leave out the distortions and its group's factor.
    unshared: Shared<Limits>,
    own: Shared<Limits>,
    groups: Vec<Group>,
    whole: Part,
    halvings: usize,
}

/// The set of factors that these limits permit.
fn factors_within(model: &Model, direction: Vector, limits: &Limits) -> RoundedSector {
    let phases = match model.design.range {
        None => limits.phase_toward(direction, model.design.wavenumber()),
        Some(_) => limits.phases().map(|angle| angle.radians()),
    };
    RoundedSector {
        amplitude: limits.gain_factor(),
        weight: 1.0,
        radius: 0.0,
        mid: phases.mid(),
        half: phases.half_width(),
    }
}

impl Part {
    fn new(model: &Model, direction: Vector, own: &[Limits], distortions: Vec<Distortion>) -> Self {
        let sector = |(element, limits): (usize, &Limits)| {
            let mut limits = *limits;
            distortions
                .iter()
                .for_each(|distortion| limits.include(distortion, element));
            SectorSupport::new(factors_within(model, direction, &limits))
        };
        Self {
            sectors: own.iter().enumerate().map(sector).collect(),
            distortions,
            halves: OnceLock::new(),
        }
    }
}

impl<'a> SharedFactors<'a> {
    /// Whether the model has errors that several elements share, so that these factors are tighter than independent ones.
    pub fn pay_for(model: &Model) -> bool {
        model.has_modules()
            || model
                .tolerances
                .distortions
                .iter()
                .any(|distortion| !distortion.unknowns().is_empty())
    }

    /// Every `direction` is valid. Beams in that one are bounded most tightly.
    pub fn new(model: &'a Model, direction: Vector) -> Self {
        let (tolerances, geometry) = (&model.tolerances, &model.design.geometry);

        // A module's tilt moves each member in its own way, so the tilt stays with the members. So do all the errors of a
        // module of one element.
        let mut apart = Tolerances {
            distortions: Vec::new(),
            ..tolerances.clone()
        };
        let mut groups = Vec::new();
        for module in &mut apart.modules {
            let mut shared = Limits::default();
            if model.has_modules() {
                shared = module.limits;
                module.limits = Limits {
                    tilt: shared.tilt,
                    ..Limits::default()
                };
            }
            groups.push(Group::new(
                module.members.clone(),
                factors_within(model, direction, &shared),
            ));
        }
        if groups.is_empty() {
            groups.push(Group::new(
                (0..geometry.len()).collect(),
                factors_within(model, direction, &Limits::default()),
            ));
        }
        let own = apart.unshared(geometry);
        Self {
            model,
            direction,
            unshared: tolerances.unshared(geometry),
            whole: Part::new(
                model,
                direction,
                &own,
                tolerances.acting_distortions().cloned().collect(),
            ),
            own,
            groups,
            halvings: HALVINGS,
        }
    }

    /// As [`Self::new`], but without a factor that all elements share, since that changes no ratio.
    pub fn for_ratios(model: &'a Model, direction: Vector) -> Self {
        let mut factors = Self {
            halvings: HALVINGS_FOR_RATIOS,
            ..Self::new(model, direction)
        };
        if let [only] = &mut factors.groups[..] {
            (only.gains, only.corners, only.middle) =
                (Interval::point(1.0), vec![Complex::ONE], Complex::ONE);
        }
        factors
    }

    /// For each element, a set that holds what its factor is multiplied by in that beam.
    pub fn signals(&self, weighted: &Model, direction: Vector) -> Vec<RoundedSector> {
        let is_near = weighted.design.range.is_some();
        let signals = |(index, limits): (usize, &Limits)| {
            // Tilts, and shifts toward a near source, act on each direction in their own way.
            let moves = Limits {
                tilt: limits.tilt,
                shift: limits.shift,
                ..Limits::default()
            };
            if is_near {
                return weighted.sector_within(&moves, index, direction, None);
            }
            // For a far source, only the shift's phase beyond that in the factor is left.
            let tilted = weighted.sector_within(
                &Limits {
                    tilt: limits.tilt,
                    ..Limits::default()
                },
                index,
                direction,
                None,
            );
            let rest = moves.phase_toward(direction - self.direction, weighted.design.wavenumber());
            RoundedSector {
                mid: tilted.mid + rest.mid(),
                half: tilted.half + rest.half_width(),
                ..tilted
            }
        };
        self.unshared.iter().enumerate().map(signals).collect()
    }

    /// For each element, a set that holds its factor while it lives.
    pub fn each_alone(&self) -> Vec<RoundedSector> {
        self.unshared
            .iter()
            .map(|limits| factors_within(self.model, self.direction, limits))
            .collect()
    }

    /// What the factors are multiplied by, for terms that lie in these sectors. Each sector must be that of [`Model::unshared`] in the factors' own
    /// direction, though it may be widened.
    pub fn signals_within(
        &self,
        sectors: impl Iterator<Item = RoundedSector>,
    ) -> Vec<RoundedSector> {
        let without_factor = |(sector, limits): (RoundedSector, &Limits)| {
            // Undo the product of the amplitudes, and the sum of the phases.
            let factors = factors_within(self.model, self.direction, limits);
            let (gains, [low, high]) = (factors.amplitude, sector.amplitude.ends());
            let over = |end: f64, is_outward: bool| {
                if gains.lo() > 0.0 {
                    end / gains.ends()[usize::from(is_outward)]
                } else {
                    0.0
                }
            };
            RoundedSector {
                amplitude: Interval::new(over(low, low < 0.0), over(high, high > 0.0)),
                mid: sector.mid - factors.mid,
                half: Radians((sector.half - factors.half).0.max(0.0)),
                ..sector
            }
        };
        sectors.zip(&self.unshared).map(without_factor).collect()
    }

    /// Each element's factor in the middle of its errors.
    pub fn centres(&self) -> Vec<Complex> {
        let mut centres: Vec<Complex> = self
            .whole
            .sectors
            .iter()
            .map(SectorSupport::centre)
            .collect();
        for group in &self.groups {
            group
                .members
                .iter()
                .for_each(|member| centres[*member] *= group.middle * group.gains.mid());
        }
        centres
    }

    /// For each element, a point and the farthest that its factor can be from that point. A dead element's factor is 0.
    pub fn discs(&self) -> Vec<(Complex, f64)> {
        let disc = |limits: &Limits| {
            let sector = SectorSupport::new(factors_within(self.model, self.direction, limits));
            let if_dead = length(sector.centre()) * f64::from(self.model.tolerances.has_dead());
            (sector.centre(), sector.radius_about_centre().max(if_dead))
        };
        self.unshared.iter().map(disc).collect()
    }

    /// [`Self::support`] for one part of the distortions' ranges.
    fn support_in(&self, part: &Part, coefficients: &[Coefficient]) -> f64 {
        let dead = self.model.tolerances.dead;
        let of_element = |element: usize, turn: Complex, size: f64| {
            let (sector, coefficient) = (&part.sectors[element], coefficients[element]);
            sector.of(coefficient.known * turn) + coefficient.unknown * size * sector.largest()
        };

        // For any price of a death, the best k deaths gain at most k prices, and what each death gains over that price. The
        // price that makes this exact without modules is the gain of the last death that is chosen.
        let mut price = f64::INFINITY;
        if dead.elements > 0 {
            let of_group = |group: &Group| {
                Vec::from_iter(
                    group
                        .members
                        .iter()
                        .map(|member| -group.gains.mid() * of_element(*member, group.middle, 1.0)),
                )
            };
            let mut gains: Vec<f64> = self.groups.iter().flat_map(of_group).collect();
            let last = dead.elements.min(gains.len()) - 1;
            price = gains
                .select_nth_unstable_by(last, |a, b| b.total_cmp(a))
                .1
                .max(0.0);
        }

        // A group's sum is convex in that group's factor, so a corner and an end of the gains give the most.
        let of_group = |group: &Group| {
            let is_unused = |member: &usize| {
                coefficients[*member].known == Complex::ZERO && coefficients[*member].unknown == 0.0
            };
            if group.members.iter().all(is_unused) {
                return 0.0;
            }
            let at_corner = |corner: &Complex| {
                let (mut sums, size) = ([0.0; 2], length(*corner));
                for member in &group.members {
                    let own = of_element(*member, *corner, size);
                    sums[0] += (own * group.gains.lo()).max(-price);
                    sums[1] += (own * group.gains.hi()).max(-price);
                }
                f64::max(sums[0], sums[1])
            };
            group.corners.iter().map(at_corner).fold(f64::MIN, f64::max)
        };
        let sums: Vec<f64> = self.groups.iter().map(of_group).collect();
        let of_dead_elements = if dead.elements > 0 {
            dead.elements as f64 * price
        } else {
            0.0
        };
        sums.iter().sum::<f64>()
            + of_dead_elements
            + sum_of_largest(sums.iter().map(|sum| -sum), dead.modules)
    }

    /// No permitted errors give `Σ coefficient × factor` a larger real part, rounding aside. There is one coefficient for each
    /// element. Without modules and distortions, some errors reach the result.
    pub fn support(&self, coefficients: &[Coefficient]) -> f64 {
        let mut highest = (self.support_in(&self.whole, coefficients), &self.whole);
        let mut others = Vec::new();
        for _ in 0..self.halvings {
            // The parts together permit all errors, so the highest of their bounds holds at every step.
            let halves = highest.1.halves.get_or_init(|| {
                let halves =
                    distortion::halved(&highest.1.distortions, self.model.design.wavenumber());
                halves
                    .into_iter()
                    .map(|half| Part::new(self.model, self.direction, &self.own, half))
                    .collect()
            });
            if halves.is_empty() {
                break;
            }
            others.extend(
                halves
                    .iter()
                    .map(|half| (self.support_in(half, coefficients), half)),
            );
            others.sort_by(|a, b| a.0.total_cmp(&b.0));
            highest = others.pop().unwrap_or(highest);
        }
        highest.0
    }
}
