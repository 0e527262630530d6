//! The error of the angle that a split beam gives for a target anywhere in the half-power beam.
//!
//! The design's *relation* is the phase between its halves against the angle, along the cut through its beam. A built array
//! reads the angle at which that relation has the phase that the array measures.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI};

use super::halves::{self, Halves, phasor};
use crate::array::{Design, Vector};
use crate::engine::between_samples::interpolation_error::Step;
use crate::engine::ratio::factors::SharedFactors;
use crate::engine::ratio::magnitudes::highest_phase;
use crate::interval::Interval;
use crate::math::{Complex, Radians, parallel, solve, unit};

/// The cells of the proof across the beam: along a cut, and along each axis of a panel's beam.
const CELLS_OF_CUT: u32 = 128;
const CELLS_OF_PANEL: u32 = 40;
/// The relation is kept at this many angles for each half-power width, over three such widths.
const RELATION_STEPS: u32 = 256;
/// Built arrays are measured at the beam, and toward this many points of its rim and halfway there.
const RIM_POINTS: u32 = 12;

/// A target's angle, and its turn round the axis from the beam. Both are in radians.
pub type Place = [f64; 2];

pub struct Targets<'a> {
    pub halves: Halves<'a>,
    /// The beam's part across the axis, and the way in which the turn rises.
    arms: [Vector; 2],
    /// The half-power beam is the ellipse in these ranges. A line's has no turns.
    beam: [Interval; 2],
    /// Angles, each with the design's phase there. Both rise.
    relation: Vec<[f64; 2]>,
}

impl<'a> Targets<'a> {
    pub fn direction(&self, [angle, turn]: Place) -> Vector {
        self.halves.axis * angle.sin()
            + (self.arms[0] * turn.cos() + self.arms[1] * turn.sin()) * angle.cos()
    }

    /// The half-power beam is that of the `whole` receiver. None if that beam has no edge along the axis, or if the design's phase
    /// does not rise all through it.
    pub fn new(halves: Halves<'a>, whole: &Design, peak: Vector, is_panel: bool) -> Option<Self> {
        let (axis, along) = (halves.axis, halves.axis.dot(peak).clamp(-1.0, 1.0));
        let across = (peak - axis * along).unit()?;
        let mut targets = Self {
            halves,
            arms: [across, axis.cross(across)],
            beam: Default::default(),
            relation: Vec::new(),
        };

        // Walk out to the four half-power points.
        let (middle, step, edge_level) = (
            [along.asin(), 0.0],
            0.25 / whole.rate(),
            FRAC_1_SQRT_2 * whole.sum(peak).norm(),
        );
        let edge = |coordinate: usize, way: f64| {
            let excess = |offset: f64| {
                let mut place = middle;
                place[coordinate] += way * offset;
                whole.sum(targets.direction(place)).norm() - edge_level
            };
            let outside = (1..)
                .map(|count| f64::from(count) * step)
                .take_while(|offset| *offset < FRAC_PI_2)
                .find(|offset| excess(*offset) < 0.0)?;
            Some(middle[coordinate] + way * solve::root(excess, outside - step, outside))
        };
        let range = |coordinate: usize| {
            Some(Interval::new(
                edge(coordinate, -1.0)?,
                edge(coordinate, 1.0)?,
            ))
        };
        let beam = [
            range(0)?,
            if is_panel {
                range(1)?
            } else {
                Interval::default()
            },
        ];

        // Follow the design's phase out from the beam both ways, for as long as that phase keeps its trend.
        let designed = targets.halves.designed();
        let step = beam[0].width() / f64::from(RELATION_STEPS);
        let branch = |way: f64| {
            let mut last = phasor(&designed, peak);
            let mut points = vec![[middle[0], last.arg()]];
            for count in 1..=3 * RELATION_STEPS / 2 {
                let angle = middle[0] + way * step * f64::from(count);
                let next = phasor(&designed, targets.direction([angle, 0.0]));
                let change = (next * last.conj()).arg();
                if !(0.0..0.5).contains(&(way * change)) || change == 0.0 || angle.abs() > FRAC_PI_2
                {
                    break;
                }
                points.push([angle, points[points.len() - 1][1] + change]);
                last = next;
            }
            points
        };
        let relation: Vec<[f64; 2]> = branch(-1.0)
            .into_iter()
            .skip(1)
            .rev()
            .chain(branch(1.0))
            .collect();
        let covers = relation.first()?[0] <= beam[0].lo() && relation.last()?[0] >= beam[0].hi();
        (targets.beam, targets.relation) = (beam, relation);
        covers.then_some(targets)
    }

    /// From one of the relation's two columns to the other, along straight lines. None beyond its ends.
    fn follow(&self, from: usize, value: f64) -> Option<f64> {
        let after = self.relation.partition_point(|point| point[from] <= value);
        let [low, high] = [
            self.relation.get(after.checked_sub(1)?)?,
            self.relation.get(after)?,
        ];
        Some(
            low[1 - from]
                + (high[1 - from] - low[1 - from]) * (value - low[from]) / (high[from] - low[from]),
        )
    }

    /// The phase of this number, on the turn that is nearest to the relation's at this angle.
    fn unwrapped(&self, number: Complex, angle: f64) -> Option<f64> {
        let designed = self.follow(0, angle)?;
        Some(designed + (number * Complex::cis(-designed)).arg())
    }

    /// The targets that built arrays are measured toward.
    pub fn places(&self) -> Vec<Place> {
        let count = if self.beam[1].width() > 0.0 {
            RIM_POINTS
        } else {
            2
        };
        let toward = |(point, share): (u32, f64)| {
            let heading = Complex::cis(2.0 * PI * f64::from(point) / f64::from(count)) * share;
            [
                self.beam[0].at(0.5 + 0.5 * heading.re),
                self.beam[1].at(0.5 + 0.5 * heading.im),
            ]
        };
        (0..count)
            .flat_map(|point| [(point, 0.5), (point, 1.0)])
            .chain([(0, 0.0)])
            .map(toward)
            .collect()
    }

    /// The angle that these halves read for a target, less its true angle. A phase beyond the relation reads as the nearest end.
    pub fn error_of(&self, halves: &[Design; 2], place: Place) -> Option<Radians> {
        let phase = self.unwrapped(phasor(halves, self.direction(place)), place[0])?;
        let nearest_end = if phase < self.relation.first()?[1] {
            self.relation.first()
        } else {
            self.relation.last()
        };
        Some(Radians(
            self.follow(1, phase).unwrap_or(nearest_end?[0]) - place[0],
        ))
    }

    /// The corners of the cells that touch the half-power beam, and a bound on each cell's two steps.
    fn corners(&self) -> (Vec<Place>, [Option<Step>; 2]) {
        let is_panel = self.beam[1].width() > 0.0;
        let cells = if is_panel {
            [CELLS_OF_PANEL; 2]
        } else {
            [CELLS_OF_CUT, 0]
        };
        let share =
            |coordinate: usize, count: u32| f64::from(count) / f64::from(cells[coordinate].max(1));
        let corner = |counts: [u32; 2]| {
            let nearest =
                [0, 1].map(|own| ((share(own, counts[own]) - 0.5).abs() - share(own, 1)).max(0.0));
            (nearest[0].hypot(nearest[1]) <= 0.5)
                .then(|| [0, 1].map(|own| self.beam[own].at(share(own, counts[own]))))
        };
        let counts =
            (0..=cells[0]).flat_map(|first| (0..=cells[1]).map(move |second| [first, second]));
        let step = |coordinate: usize| {
            let length = self.beam[coordinate].width() * share(coordinate, 1);
            (length > 0.0).then(|| Step::any_way(length))
        };
        (counts.filter_map(corner).collect(), [0, 1].map(step))
    }

    /// How far the relation lies from its chord over any stretch of this length, among the angles that are near the beam.
    fn bend_of_relation(&self, length: f64) -> f64 {
        let slopes: Vec<f64> = self
            .relation
            .array_windows()
            .map(|[low, high]| (high[1] - low[1]) / (high[0] - low[0]))
            .collect();
        let count = (length * f64::from(RELATION_STEPS) / self.beam[0].width()).ceil() as usize + 1;
        let spread = |slopes: &[f64]| {
            Interval::spanning(slopes.iter().copied())
                .unwrap_or_default()
                .width()
        };
        0.25 * length
            * slopes
                .windows(count.min(slopes.len()))
                .map(spread)
                .fold(0.0, f64::max)
    }

    /// No permitted errors give a larger error for any target in the half-power beam. None if errors can take the phase off the relation.
    pub fn largest_error(&self, peak: Vector) -> Option<Radians> {
        // Bound each half's phase alone at every corner.
        let (corners, steps) = self.corners();
        let factors = self.halves.factors(peak);
        let at_corner = |place: &Place| {
            let beams = self.halves.beams(&factors, self.direction(*place));
            let middle = self.unwrapped(
                unit(beams[1].centre) * unit(beams[0].centre).conj(),
                place[0],
            )?;
            Some((
                middle,
                halves::phases_apart(&factors, &beams)?,
                beams[0].sizes.lo().min(beams[1].sizes.lo()),
            ))
        };
        let found: Vec<(f64, Interval, f64)> = parallel::map(&corners, 16, at_corner)
            .into_iter()
            .collect::<Option<_>>()?;

        // Between the corners, the measured phase and the relation each stray from their blends.
        let radius = Radians(self.beam[0].width() + self.beam[1].width());
        let least = self.halves.weakest_common_gain()
            * found.iter().map(|own| own.2).fold(f64::MAX, f64::min);
        let allowance = self
            .halves
            .phase_between_samples(steps, peak, radius, least)
            + self.bend_of_relation(steps[0]?.length);
        let error = |corner: usize, sign: f64, phase: f64| {
            self.follow(1, found[corner].0 + sign * (phase + allowance))
                .map_or(f64::INFINITY, |angle| sign * (angle - corners[corner][0]))
        };
        let of_corner = |corner: usize| {
            [(-1.0, -found[corner].1.lo()), (1.0, found[corner].1.hi())]
                .map(|(sign, phase)| (error(corner, sign, phase), corner, sign, phase))
        };
        let mut candidates: Vec<(f64, usize, f64, f64)> =
            (0..corners.len()).flat_map(of_corner).collect();
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));

        // Errors that the halves share may cancel. So bound the ratio itself, from the worst corner on, while that can matter.
        let mut largest: f64 = 0.0;
        for (apart, corner, sign, phase) in candidates {
            if apart <= largest || largest.is_infinite() {
                break;
            }
            let mut own = apart;
            if SharedFactors::pay_for(factors.model) {
                let [falling, rising] =
                    self.halves.beams(&factors, self.direction(corners[corner]));
                own = error(
                    corner,
                    sign,
                    highest_phase(&factors, sign, phase, &rising, &falling),
                );
            }
            largest = largest.max(own);
        }
        largest.is_finite().then_some(Radians(largest))
    }
}
