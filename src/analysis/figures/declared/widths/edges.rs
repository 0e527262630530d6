//! Widths along a circle through the nominal peak. What follows is for -3 dB, and holds alike for any other level.
//!
//! A built array's peak lies between the lower bound at the nominal peak and the highest upper bound over the beam.
//! So its beam is at least as wide as the stretch where the lower bound is within 3 dB of that highest bound, and at
//! most as wide as the stretch where the upper bound is within 3 dB of that lower bound.
//!
//! Both limits are proven between the samples, as a mask is. The highest upper bound comes from the certified search,
//! and each step of a stretch is halved until its own bound shows that no dip or lobe hides in it.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::analysis::search::certify::branch_and_bound;
use crate::analysis::search::certify::cell::{Cell, Corner};
use crate::analysis::search::certify::cell_bound::CellBounder;
use crate::analysis::search::certify::precision::{self, Precision};
use crate::analysis::search::directions::coordinates::{AngularRange, Circle, CoordinateSystem};
use crate::analysis::search::directions::region::Region;
use crate::analysis::search::mainlobe::definition::Shape;
use crate::analysis::search::mainlobe::peak::Beam;
use crate::analysis::search::mainlobe::radial_cut::RadialCut;
use crate::analysis::search::objective::Objective;
use crate::array::system::System;
use crate::array::{Design, Vector};
use crate::engine::{Accuracy, Levels, Side, SystemEngine};
use crate::interval::Interval;
use crate::math::climb::climb_along;
use crate::math::{Decibels, Degrees, solve};
use crate::pattern::Nominal;

/// The first samples are this many of a radial cut's steps apart, which gives some six to a lobe.
const STRIDE: f64 = 8.0;
/// An edge is found to this share of the distance between two first samples.
const FINEST: f64 = 1e-9;
/// The same with distortions or a wide band, whose bounds are themselves no finer.
const FINEST_OF_COARSE_BOUNDS: f64 = 4e-3;
/// So that the guarantees of an array without errors are its nominal width, to six digits.
const TOP_TOLERANCE: Decibels = Decibels(1e-6);
/// Levels that one proof may ask for. Only a level that stays on the threshold for long needs so many, and the
/// width then ends where its proof does.
const EFFORT: usize = 100_000;

/// An edge of a guaranteed width, and the levels that any built array can have there.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub direction: Vector,
    pub allowed: Interval,
}

/// The angles that a beam spans. Each stretch is absent where the level never falls far enough.
#[derive(Clone, Copy, Debug)]
pub struct Stretches {
    pub nominal: Option<Interval>,
    /// Every permitted beam holds this one, and lies within the next.
    pub least: Option<Interval>,
    pub greatest: Option<Interval>,
    /// Those of the least width, and then those of the greatest.
    pub edges: [Option<Edge>; 4],
}

/// The level at an angle from the peak.
#[derive(Clone, Copy)]
struct WidthSample {
    angle: f64,
    level: f64,
}

/// A level along the circle, held against a threshold.
struct ThresholdTest<'a> {
    level: &'a mut dyn FnMut(f64) -> f64,
    threshold: f64,
    /// How many more levels a proof may ask for.
    effort: usize,
    /// An edge is placed to within this many degrees.
    finest: f64,
}

impl ThresholdTest<'_> {
    fn at(&mut self, angle: f64) -> WidthSample {
        WidthSample {
            angle,
            level: (self.level)(angle),
        }
    }

    /// The first angle from `from` toward `to` past which the level is not proven to stay on its side of the
    /// threshold; none if it is proven all the way. `side` is the bound that the proof needs.
    fn end_of_proof(
        &mut self,
        bounder: &CellBounder,
        side: Side,
        [from, to]: [WidthSample; 2],
    ) -> Option<f64> {
        let [low, high] = if from.angle < to.angle {
            [from, to]
        } else {
            [to, from]
        };
        let corner = |sample: WidthSample| Corner {
            level: if side == Side::Upper {
                sample.level
            } else {
                -sample.level * sample.level
            },
            sides: None,
        };
        let cell = Cell {
            tile: [
                Interval::new(Degrees(low.angle), Degrees(high.angle)),
                Interval::default(),
            ],
            corners: [low, high, low, high].map(corner),
        };
        // The score of a lower bound is one over the level.
        let highest_score = if side == Side::Upper {
            self.threshold
        } else {
            1.0 / self.threshold
        };
        if bounder
            .bound_of(&cell)
            .is_none_or(|found| found.bound <= highest_score)
        {
            return None;
        }
        if high.angle - low.angle < self.finest || self.effort == 0 {
            return Some(from.angle);
        }
        self.effort -= 1;
        let middle = self.at(0.5 * (from.angle + to.angle));
        self.end_of_proof(bounder, side, [from, middle])
            .or_else(|| self.end_of_proof(bounder, side, [middle, to]))
    }
}

/// What a width promises.
#[derive(Clone, Copy, PartialEq)]
enum WidthClaim {
    /// The level is above the threshold all through it.
    AtLeast,
    /// The beam has fallen below the threshold at its edges.
    AtMost,
    /// Both, as for the nominal level.
    Exactly,
    /// Nothing: the edges are where the samples cross the threshold.
    Sampled,
}

/// Measures along one circle. Angles are in degrees from the peak.
pub struct WidthMeasurement<'a> {
    pub engine: &'a SystemEngine,
    pub circle: Circle,
    step: f64,
    /// The amplitude at the edges, as a share of the top's.
    pub edge_level: f64,
    /// For a shaped beam, where its mainlobe ends toward negative and toward positive angles. Dips before that do
    /// not count.
    pub plateau: Option<[f64; 2]>,
}

impl<'a> WidthMeasurement<'a> {
    /// The circle has this centre, and the arms from there to the peak and to 90° from it.
    fn new(
        engine: &'a SystemEngine,
        beam: &Beam,
        centre: Vector,
        arms: [Vector; 2],
        edge_level: f64,
    ) -> Self {
        let broadside = engine.nominal().receiver().geometry.broadside;
        let circle = Circle {
            coordinate_system: CoordinateSystem::Arc {
                broadside,
                centre,
                arms,
            },
            axis: 0,
            held: Degrees(0.0),
        };
        let radial_cuts = RadialCut::both_ways(engine.nominal(), circle, Degrees(0.0));
        let end = |radial_cut: RadialCut| {
            let mainlobe_edge = beam.mainlobe_edge(&radial_cut);
            mainlobe_edge
                .end
                .unwrap_or(mainlobe_edge.start)
                .0
                .min(180.0)
        };
        Self {
            engine,
            circle,
            edge_level,
            step: STRIDE * radial_cuts[0].step.0,
            plateau: (beam.shape == Shape::Shaped).then(|| radial_cuts.map(end)),
        }
    }

    pub fn direction(&self, angle: f64) -> Vector {
        self.circle.direction(Degrees(angle))
    }

    /// None if a near source could touch an element there, where nothing can be proven.
    pub fn region(&self, stretch: Interval) -> Option<Region> {
        let tiles = vec![self.circle.tile(stretch.map(Degrees))];
        let region = Region {
            coordinate_system: self.circle.coordinate_system,
            tiles,
            boundaries: Vec::new(),
            angular_range: AngularRange::sphere(),
        };
        self.engine
            .engines
            .middle()
            .sides
            .iter()
            .all(|side| region.clearance(&side.model).0 > 0.0)
            .then_some(region)
    }

    /// Proves that the level stays on one side of the threshold along these samples, and returns where that ends.
    fn prove(&self, curve: &mut ThresholdTest, side: Side, samples: &[WidthSample]) -> Option<f64> {
        let last = samples.last()?.angle;
        let region = self.region(Interval::new(samples.first()?.angle, last))?;
        let bounder = CellBounder::new(self.engine, &region, Objective { side, slope: None });
        let mut steps = samples.array_windows();
        Some(
            steps
                .find_map(|ends| curve.end_of_proof(&bounder, side, *ends))
                .unwrap_or(last),
        )
    }

    /// The edge toward negative angles if `way` is -1, and toward positive ones if it is 1.
    fn edge(&self, curve: &mut ThresholdTest, promise: WidthClaim, way: f64) -> Option<f64> {
        // Walk out to the first sample below the threshold, and in any case past a shaped beam's mainlobe.
        let plateau = self
            .plateau
            .map_or(0.0, |ends| ends[usize::from(way > 0.0)]);
        let mut samples = vec![curve.at(0.0)];
        while samples
            .last()
            .is_some_and(|last| last.level >= curve.threshold || last.angle.abs() < plateau)
        {
            let angle = samples.len() as f64 * self.step;
            if angle >= 180.0 + self.step {
                return None;
            }
            samples.push(curve.at(way * angle));
        }
        let last_above = samples
            .iter()
            .rposition(|sample| sample.level >= curve.threshold)?;
        let finest = curve.finest;
        let crossing = |curve: &mut ThresholdTest| {
            let (threshold, [inside, outside]) = (
                curve.threshold,
                [samples[last_above], samples[last_above + 1]],
            );
            let with_excess = |sample: WidthSample| (sample.angle, sample.level - threshold);
            solve::crossing(
                |angle| (curve.level)(angle) - threshold,
                with_excess(inside),
                with_excess(outside),
                finest,
            )
        };

        let proven = match (self.plateau, promise) {
            // One direction is all that these two rest on.
            (None, WidthClaim::AtMost | WidthClaim::Sampled) => Some(crossing(curve).1),
            (Some(_), WidthClaim::AtLeast | WidthClaim::Sampled) => Some(crossing(curve).0),
            // No dip may hide between the peak and the edge.
            (None, _) => self.prove(curve, Side::Lower, &samples),
            // No lobe may hide between the edge and the end of the mainlobe.
            (Some(_), _) => self.prove(
                curve,
                Side::Upper,
                &Vec::from_iter(samples[last_above..].iter().rev().copied()),
            ),
        };
        let edge = match proven.filter(|_| curve.effort > 0 || promise != WidthClaim::Exactly) {
            None if promise == WidthClaim::Exactly => crossing(curve).0,
            edge => edge?,
        };
        self.engine
            .nominal()
            .is_known_toward(self.direction(edge))
            .then_some(edge)
    }

    /// The stretch around the peak over which `level` stays above the edge's share of `top`.
    fn stretch(
        &self,
        mut level: impl FnMut(Vector) -> f64,
        top: f64,
        promise: WidthClaim,
    ) -> Option<Interval> {
        let curve = &mut ThresholdTest {
            level: &mut |angle| level(self.direction(angle)),
            threshold: top * self.edge_level,
            effort: EFFORT
                / if promise == WidthClaim::Exactly {
                    1
                } else {
                    self.engine.slowness()
                },
            finest: self.step
                * if matches!(promise, WidthClaim::AtLeast | WidthClaim::AtMost)
                    && (self.engine.searches_distortions() || self.has_wide_band())
                {
                    FINEST_OF_COARSE_BOUNDS
                } else {
                    FINEST
                },
        };
        if curve.at(0.0).level < curve.threshold {
            return Some(Interval::point(0.0));
        }
        Some(Interval::new(
            self.edge(curve, promise, 1.0)?,
            self.edge(curve, promise, -1.0)?,
        ))
    }

    fn has_wide_band(&self) -> bool {
        precision::is_wide_band(self.engine.nominal().tones.len())
    }

    /// No permitted errors give a higher level within the stretch.
    fn highest(&self, stretch: Interval) -> Option<f64> {
        let region = self.region(stretch)?;
        let usual = Precision::usual(self.engine, &region);
        // Where the bound only encloses, it is itself looser than the search's usual tolerance.
        let tolerance = if self.engine.slowness() > 4 || self.has_wide_band() {
            usual.tolerance
        } else {
            TOP_TOLERANCE
        };
        let precision = Precision {
            tolerance,
            effort: (EFFORT / 100 / self.engine.slowness()).max(40) as f64,
            progress: None,
        };
        let hint = Some([Degrees(0.0); 2]);
        Some(
            branch_and_bound::extreme_behind(
                None,
                self.engine,
                &region,
                Objective::HIGHEST,
                hint,
                precision,
            )?
            .level,
        )
    }

    /// `peak` holds the levels at the beam's peak.
    pub fn stretches(&self, peak: Levels) -> Stretches {
        let accuracy = |top: f64| Accuracy::for_edge_at(top * self.edge_level);
        let nominal = self.stretch(
            |direction| self.engine.nominal().level(direction),
            peak.nominal,
            WidthClaim::Exactly,
        );
        let greatest = (peak.lower > 0.0)
            .then(|| {
                self.stretch(
                    |direction| {
                        self.engine
                            .bound(direction, Side::Upper, accuracy(peak.lower))
                    },
                    peak.lower,
                    WidthClaim::AtMost,
                )
            })
            .flatten();
        // Where errors drown the beam's edges, a built array may have its top anywhere on the circle.
        let top = self.highest(greatest.unwrap_or(Interval::around(0.0, 180.0)));
        let least = top.and_then(|top| {
            self.stretch(
                |direction| self.engine.bound(direction, Side::Lower, accuracy(top)),
                top,
                WidthClaim::AtLeast,
            )
        });

        let edges = |stretch: Option<Interval>, allowed: Interval| {
            let stretch = stretch.filter(|stretch| stretch.width() > 0.0);
            [0, 1].map(|end| {
                Some(Edge {
                    direction: self.direction(stretch?.ends()[end]),
                    allowed,
                })
            })
        };
        let [first, second] = edges(
            least,
            Interval::new(top.unwrap_or(0.0) * self.edge_level, f64::MAX),
        );
        let [third, fourth] = edges(greatest, Interval::new(0.0, peak.lower * self.edge_level));
        Stretches {
            nominal,
            least,
            greatest,
            edges: [first, second, third, fourth],
        }
    }

    /// In the angles of the peak's own circle.
    pub fn in_scan(engine: &'a SystemEngine, beam: &Beam) -> Self {
        let circle = beam.peak.circle;
        let [centre, ..] = circle.frame();
        let arms =
            [0.0, 90.0].map(|turn| circle.direction(beam.peak.angle + Degrees(turn)) - centre);
        Self::new(engine, beam, centre, arms, FRAC_1_SQRT_2)
    }

    /// In true angles, on the horizontal and on the vertical great circle through the `beam_peak`.
    pub fn in_both_planes(
        engine: &'a SystemEngine,
        beam: &Beam,
        beam_peak: Vector,
        edge_level: f64,
    ) -> [Self; 2] {
        let tangents = engine
            .nominal()
            .receiver()
            .geometry
            .broadside
            .tangents(beam_peak);
        tangents.map(|tangent| {
            Self::new(
                engine,
                beam,
                Vector::default(),
                [beam_peak, tangent],
                edge_level,
            )
        })
    }

    /// The stretch of one array's own beam. None if the array has no width, or if its beam has left the nominal peak.
    pub fn stretch_of(&self, level: impl Fn(Vector) -> f64) -> Option<Interval> {
        let on_circle = |angle: f64| level(self.direction(angle));
        let top = on_circle(climb_along(on_circle, 0.0, self.step / STRIDE));
        self.stretch(&level, top, WidthClaim::Sampled)
            .filter(|stretch| stretch.width() > 0.0)
    }

    /// The narrowest beam, or for [`Side::Upper`] the widest, that an ascent finds among the permitted errors.
    pub fn reached(&self, side: Side) -> Option<f64> {
        let sign = if side == Side::Upper { 1.0 } else { -1.0 };
        let stretch = |built: &System<Design>| {
            let quick = built.map(Nominal::new);
            self.stretch_of(|direction| quick.level(direction))
        };

        // A beam widens as both its edges rise against its middle.
        let exponents = |built: &System<Design>| {
            let at = |stretch: Interval| {
                [
                    (stretch.lo(), 0.5),
                    (stretch.hi(), 0.5),
                    (stretch.mid(), -1.0),
                ]
            };
            stretch(built)
                .into_iter()
                .flat_map(at)
                .map(|(angle, exponent)| (self.direction(angle), sign * exponent))
                .collect()
        };
        let found = self
            .engine
            .ascend_levels(None, self.direction(0.0), &exponents, &|built| {
                Some(sign * stretch(built)?.width())
            });
        found.map(|(score, _)| sign * score)
    }
}
