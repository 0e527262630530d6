//! One module's highest support over its cone of tilts, at each ψ.
//!
//! A cell of tilts is bounded by its highest corner plus its interpolation error, or by all its terms in phase.
//! One that stands too far above the best tilt seen is halved along its rougher side, for just the
//! ψ at which it does.
use super::cone::{Frozen, TiltCell, TiltCone};
use crate::array::Vector;
use crate::array::errors::tolerance::Module;
use crate::engine::Model;
use crate::engine::independent::kernel::Bins;
use crate::engine::model::Pose;
use crate::engine::modules::{self, ModuleReference, Tilt};
use crate::interval::Interval;
use crate::interval::sector::{RoundedSector, SectorSupport};
use crate::interval::support::{MinkowskiSum, PsiRange};
use crate::math::Complex;
use crate::math::simd::{LANES, phasor};

/// Values of ψ. A set's farthest point is at most `1 / cos(π / 256)` times its largest sampled
/// support, which costs 0.0007 dB.
pub const ANGLES: usize = 256;

/// A module stops splitting after this many tilts in one direction; its bound then still encloses.
const MOST_SAMPLES: usize = 4_000_000;

/// One tilt, and the support at the angles that mattered when it was taken.
pub struct TiltSample {
    pub pose: Pose,
    pub values: [f64; ANGLES],
}

pub struct Subdivision<'a> {
    model: &'a Model,
    module: &'a Module,
    cone: &'a TiltCone,
    direction: Vector,
    has_fixed_phase: bool,
    arch: pulp::Arch,
    samples: usize,
    /// At each ψ: the best sample's support and its tilt, and what no tilt exceeds.
    pub reached: [f64; ANGLES],
    pub tilts: [Tilt; ANGLES],
    pub bound: [f64; ANGLES],
    /// How far a cell may stand above the best sample in this round, and the highest that one
    /// does.
    allowed: f64,
    found: [f64; ANGLES],
}

#[derive(Default)]
pub struct TiltScratch {
    plain: ModuleReference,
    sum: MinkowskiSum,
}

impl<'a> Subdivision<'a> {
    pub fn new(
        model: &'a Model,
        module: &'a Module,
        cone: &'a TiltCone,
        direction: Vector,
    ) -> Self {
        let reached = [f64::MIN; ANGLES];
        let tilts = [Tilt::default(); ANGLES];
        let bound = [f64::MAX; ANGLES];
        Self {
            model,
            module,
            cone,
            direction,
            has_fixed_phase: modules::phase_interval(model, module, direction).width() == 0.0,
            arch: pulp::Arch::new(),
            samples: 0,
            reached,
            tilts,
            bound,
            allowed: 0.0,
            found: bound,
        }
    }

    /// Raises the `values` to the support at these angles, which rise and span less than a turn,
    /// but may go on into a second.
    pub fn raise(
        &self,
        values: &mut [f64; ANGLES],
        angles: &[usize],
        scratch: &mut TiltScratch,
        sector: impl Fn(usize) -> RoundedSector,
    ) {
        if self.has_fixed_phase {
            return self.raise_directly(values, angles, sector);
        }
        let turns = |angle: usize| angle as f64 / ANGLES as f64;
        scratch.sum.restart(PsiRange::new(Interval::new(
            turns(angles[0]),
            turns(angles[angles.len() - 1] + 1),
        )));
        scratch.plain.add(
            &mut scratch.sum,
            self.model,
            self.module,
            self.direction,
            sector,
        );
        let edges = Bins::edges(ANGLES);
        let mut rest = angles.iter().peekable();
        scratch.sum.walk(|sinusoid, _, to| {
            while let Some(at) = rest
                .next_if(|angle| turns(**angle) < to.turns)
                .map(|angle| angle % ANGLES)
            {
                values[at] = values[at].max(sinusoid.at(edges[at]));
            }
        });
    }

    /// The same as a sum over the members at each angle, for a module whose errors give it just one phase.
    fn raise_directly(
        &self,
        values: &mut [f64; ANGLES],
        angles: &[usize],
        sector: impl Fn(usize) -> RoundedSector,
    ) {
        let edges = Bins::edges(ANGLES);
        let phase = phasor(modules::phase_interval(self.model, self.module, self.direction).mid());
        let [mut re, mut im, mut sums] = [[0.0; ANGLES]; 3];
        for (at, angle) in angles.iter().enumerate() {
            Complex {
                re: re[at],
                im: im[at],
            } = phase * edges[angle % ANGLES].conj();
        }
        // Whole SIMD blocks of angles, in a loop that the compiler turns into vector instructions.
        let padded = angles.len().next_multiple_of(LANES);
        for member in &self.module.members {
            let support = SectorSupport::new(sector(*member));
            self.arch.dispatch(
                #[inline(always)]
                || {
                    for ((sum, re), im) in sums[..padded].iter_mut().zip(&re).zip(&im) {
                        *sum += support.of_sized(Complex::new(*re, *im), 1.0);
                    }
                },
            );
        }
        let gains = self.module.limits.gain_factor();
        for (sum, angle) in sums.into_iter().zip(angles) {
            values[angle % ANGLES] = values[angle % ANGLES].max(gains.scaled(sum).hi());
        }
    }

    pub fn sample(
        &mut self,
        place: [f64; 2],
        angles: &[usize],
        scratch: &mut TiltScratch,
    ) -> Box<TiltSample> {
        let model = self.model;
        let direction = self.direction;
        let tilt = self.cone.tilt(place[0], place[1]);
        let pose = modules::pose(model, self.module, direction, tilt);
        let mut sample = Box::new(TiltSample {
            pose,
            values: [f64::MIN; ANGLES],
        });
        self.raise(&mut sample.values, angles, scratch, |member| {
            model.sector(member, direction, Some(pose))
        });
        for at in angles.iter().map(|angle| angle % ANGLES) {
            if sample.values[at] > self.reached[at] {
                (self.reached[at], self.tilts[at]) = (sample.values[at], tilt);
            }
        }
        self.samples += 1;
        sample
    }

    /// The highest corner at each of these angles, with some elements' responses frozen.
    pub fn freeze(
        &self,
        frozen: &Frozen,
        corners: [&TiltSample; 4],
        angles: &[usize],
        scratch: &mut TiltScratch,
    ) -> [f64; ANGLES] {
        let mut values = [f64::MIN; ANGLES];
        for (corner, response) in corners.iter().flat_map(|corner| {
            frozen
                .responses
                .iter()
                .map(move |response| (corner, response))
        }) {
            self.raise(&mut values, angles, scratch, |member| {
                let sector = self.model.sector(member, self.direction, Some(corner.pose));
                match frozen.members.binary_search(&member) {
                    Ok(_) => RoundedSector {
                        amplitude: self.model.limits[member].gain_factor().times(*response),
                        ..sector
                    },
                    Err(_) => sector,
                }
            });
        }
        values
    }

    /// The angles at which a cell stands more than `allowed` above the best sample. At the rest it
    /// is done with.
    fn loose(
        &mut self,
        angles: &[usize],
        can_split: bool,
        bound: impl Fn(usize) -> f64,
    ) -> Vec<usize> {
        let is_loose = |angle: &usize| {
            let at = angle % ANGLES;
            let bound = bound(angle % ANGLES);
            let is_loose = can_split && bound > self.reached[at] + self.allowed;
            if !is_loose {
                self.found[at] = self.found[at].max(bound);
            }
            is_loose
        };
        let mut loose = Vec::with_capacity(angles.len());
        loose.extend(angles.iter().copied().filter(is_loose));
        loose
    }

    /// Splits the cell until it stands within `allowed` of the best sample at all these angles.
    fn cover(
        &mut self,
        cell: TiltCell,
        corners: [&TiltSample; 4],
        angles: &[usize],
        scratch: &mut TiltScratch,
    ) {
        let rise = self.cone.rise(
            &self.model.design,
            cell,
            corners.map(|corner| corner.pose.look),
        );
        let side = usize::from(rise.interpolation_errors[1] > rise.interpolation_errors[0]);
        let can_split = self.samples < MOST_SAMPLES && cell[side].width() > 1e-13;
        let mut loose = self.loose(angles, can_split, |at| {
            let highest = corners
                .iter()
                .fold(f64::MIN, |most, corner| most.max(corner.values[at]));
            rise.in_phase
                .min(highest + rise.interpolation_errors[0] + rise.interpolation_errors[1])
        });
        if let Some(frozen) = rise.frozen.as_ref().filter(|_| !loose.is_empty()) {
            let highest = self.freeze(frozen, corners, &loose, scratch);
            loose = self.loose(&loose, !frozen.is_final, |at| {
                highest[at] + frozen.interpolation_error
            });
        }
        if loose.is_empty() {
            return;
        }
        let mut low = cell;
        let mut high = cell;
        [low[side], high[side]] = cell[side].halves();
        let near = self.sample([high[0].lo(), high[1].lo()], &loose, scratch);
        let far = self.sample([low[0].hi(), low[1].hi()], &loose, scratch);
        let [a, b, c, d] = corners;
        let mut halves = match side {
            0 => [(low, [a, &near, c, &far]), (high, [&near, b, &far, d])],
            _ => [(low, [a, b, &near, &far]), (high, [&near, &far, c, d])],
        };
        // The higher half first, as its best sample may spare the other.
        let height = |corners: &[&TiltSample; 4]| {
            corners
                .iter()
                .map(|corner| corner.values[loose[loose.len() / 2] % ANGLES])
                .sum::<f64>()
        };
        if height(&halves[1].1) > height(&halves[0].1) {
            halves.swap(0, 1);
        }
        for (cell, corners) in halves {
            self.cover(cell, corners, &loose, scratch);
        }
    }

    /// Brings the bound within `allowed` of the best sample at these angles.
    pub fn refine(&mut self, angles: &[usize], allowed: f64, scratch: &mut TiltScratch) {
        let is_loose = |angle: &&usize| {
            self.bound[**angle % ANGLES] > self.reached[**angle % ANGLES] + allowed
        };
        let angles: Vec<usize> = angles.iter().filter(is_loose).copied().collect();
        if angles.is_empty() {
            return;
        }
        (self.allowed, self.found) = (allowed, [f64::MIN; ANGLES]);
        // Either end of θ is one tilt. Those come first, so that a tie goes to a plain one.
        let [theta, t] = TiltCone::whole();
        let places = [
            [theta.lo(), 0.0],
            [theta.hi(), 0.0],
            [0.0, 0.0],
            [0.0, t.lo()],
            [0.0, t.hi()],
        ];
        let [left, right, _, bottom, top] =
            places.map(|place| self.sample(place, &angles, scratch));
        let [to_left, to_right] = theta.halves();
        self.cover(
            [to_left, t],
            [&left, &bottom, &left, &top],
            &angles,
            scratch,
        );
        self.cover(
            [to_right, t],
            [&bottom, &right, &top, &right],
            &angles,
            scratch,
        );
        for at in angles.iter().map(|angle| angle % ANGLES) {
            self.bound[at] = self.bound[at].min(self.found[at]);
        }
    }
}
