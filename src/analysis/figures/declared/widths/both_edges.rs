//! Tight limits on a width, from both of its edges together. docs/proofs/ratios.md gives the proof.
//!
//! A beam has a middle and a width, and at both its edges the level is one known share of its top. So is any weighted mean
//! of the two. A box of middles and widths is ruled out if such a mean is proven to be higher, or lower, at all four corners.
//! The search halves the box that holds the most extreme widths, until that box is small and still not ruled out.

use super::edges::{Stretches, WidthMeasurement};
use crate::analysis::search::directions::region::Region;
use crate::engine::Side;
use crate::engine::between_samples::variation::LowerVariation;
use crate::engine::ratio::levels::{Beams, LevelRatios, MeanRatio};
use crate::engine::system::between_samples::{BetweenSamples, CellExtent};
use crate::interval::Interval;
use crate::math::{Degrees, Radians};

/// A box is halved down to these shares of the nominal width: in its widths, and in its middles.
const FINEST_WIDTHS: f64 = 1e-3;
const FINEST_MIDDLES: f64 = 0.025;
/// The means that are tried, as shares of the way from the balanced one to that of one edge alone.
const LEANS: [f64; 5] = [0.0, 1.0, 0.3, 0.12, 0.6];
/// The directions that may hold the beam's top are halved at most this often.
const TOP_HALVINGS: u32 = 6;
/// A search tests about this many boxes over the system's work, within these limits. Its result holds wherever it stops.
const EFFORT: usize = 200_000;
const BOXES: [usize; 2] = [50, 800];

/// The beams with one of these middles and one of these widths, in degrees.
#[derive(Clone, Copy)]
struct BeamBox {
    middles: Interval,
    widths: Interval,
}

impl BeamBox {
    /// Where the edge toward negative angles can be, and where the other.
    fn edges(self) -> [Interval; 2] {
        [-0.5, 0.5].map(|way| self.middles.plus(self.widths.scaled(way)))
    }
}

pub struct EdgeSearch<'a> {
    measurement: &'a WidthMeasurement<'a>,
    ratios: LevelRatios<'a>,
    region: Region,
    between_samples: BetweenSamples<'a>,
    /// Where each edge of every permitted beam lies.
    edges: [Interval; 2],
    nominal_width: f64,
    /// The share of the first edge with which a small move of the nominal beam leaves the mean as it is.
    balanced_share: f64,
    /// No permitted beam has a lower top.
    lowest_top: f64,
}

impl<'a> EdgeSearch<'a> {
    /// None where each edge alone has no limits, where ratios have no bound, or where a beam could leave the nominal peak.
    pub fn new(
        measurement: &'a WidthMeasurement<'a>,
        found: &Stretches,
        lowest_top: f64,
    ) -> Option<Self> {
        let (nominal, inner, outer) = (
            found.nominal.filter(|stretch| stretch.width() > 0.0)?,
            found.least?,
            found.greatest?,
        );
        let engine = measurement.engine;

        // A box's corners may lie beyond the outer limits by up to the width of those.
        let region = measurement.region(Interval::around(outer.mid(), outer.width()))?;
        let level = |angle: f64| engine.nominal().level(measurement.direction(angle));
        let [first, second] = nominal
            .ends()
            .map(|edge| (level(edge * 0.999) - level(edge * 1.001)) / edge.abs());
        let search = Self {
            ratios: LevelRatios::new(engine, measurement.direction(0.0))?,
            between_samples: BetweenSamples::new(engine, |model| region.clearance(model)),
            edges: [
                Interval::new(outer.lo(), inner.lo()),
                Interval::new(inner.hi(), outer.hi()),
            ],
            nominal_width: nominal.width(),
            balanced_share: if first > 0.0 && second > 0.0 {
                second / (first + second)
            } else {
                0.5
            },
            measurement,
            region,
            lowest_top,
        };
        (inner.width() > 0.0 || search.keeps_nominal_peak(outer)).then_some(search)
    }

    /// Whether every permitted beam with its top among these angles reaches over the nominal peak.
    fn keeps_nominal_peak(&self, tops: Interval) -> bool {
        let at_peak = self.beams(0.0);
        let least = |angle: f64| self.ratios.of(&at_peak, &self.beams(angle), Side::Lower);
        self.clears_tops(
            tops,
            tops.ends().map(least),
            self.measurement.edge_level,
            &least,
            TOP_HALVINGS,
        )
    }

    fn beams(&self, angle: f64) -> Beams {
        self.ratios.toward(self.measurement.direction(angle))
    }

    /// How far any permitted pattern can stray among these angles, which two steps with these shares of the way span.
    fn variation(&self, angles: Interval, shares: [f64; 2]) -> LowerVariation {
        let whole = self
            .region
            .coordinate_system
            .step(self.measurement.circle.tile(angles.map(Degrees)), 0);
        self.between_samples.fall(CellExtent {
            steps: shares.map(|share| (share > 0.0).then(|| whole.part(share))),
            middle: &|| self.measurement.direction(angles.mid()),
            radius: Radians(0.5 * whole.length),
        })
    }

    /// As shares of the beam's top: how far the level at an edge can lie above the blend of the box's corners, and below it.
    fn allowances(&self, beam_box: BeamBox) -> [f64; 2] {
        let of_edge = |angles: Interval| {
            let share = (beam_box.middles.width() / angles.width().max(1e-300)).min(1.0);
            let LowerVariation {
                interpolation_errors,
                changes,
                ..
            } = self.variation(angles, [share, 1.0 - share]);
            let rise = (interpolation_errors[0] + interpolation_errors[1]) / self.lowest_top;
            let variance =
                0.25 * (changes[0].powi(2) + changes[1].powi(2)) / self.lowest_top.powi(2);
            [rise, rise + 0.5 * variance / self.measurement.edge_level]
        };
        let [first, second] = beam_box.edges().map(of_edge);
        [0, 1].map(|way| first[way].max(second[way]))
    }

    /// Whether every beam whose top is among these angles has its `least` ratio above what is `needed`. `at_ends` has the
    /// ratios to the levels at the two ends.
    fn clears_tops(
        &self,
        angles: Interval,
        at_ends: [f64; 2],
        needed: f64,
        least: &dyn Fn(f64) -> f64,
        halvings: u32,
    ) -> bool {
        // The level at one of the ends is below the top by no more than the interpolation error.
        let rise = self.variation(angles, [1.0, 0.0]).interpolation_errors[0] / self.lowest_top;
        let lowest = at_ends[0].min(at_ends[1]);
        if lowest * (1.0 - rise) > needed {
            return true;
        }
        if lowest <= needed || halvings == 0 {
            return false;
        }
        let (middle, [low, high]) = (least(angles.mid()), angles.halves());
        middle > needed
            && self.clears_tops(low, [at_ends[0], middle], needed, least, halvings - 1)
            && self.clears_tops(high, [middle, at_ends[1]], needed, least, halvings - 1)
    }

    /// True only if no permitted beam lies in the box. For [`Side::Lower`] the test is whether the box is too narrow.
    fn rules_out(&self, beam_box: BeamBox, side: Side) -> bool {
        let [first, second] = beam_box.edges();
        let is_outside = |(own, allowed): (Interval, Interval)| {
            own.hi() < allowed.lo() || own.lo() > allowed.hi()
        };
        if [first, second].into_iter().zip(self.edges).any(is_outside) {
            return true;
        }
        let middle = beam_box.middles.mid();
        if side == Side::Upper && (middle < first.hi() || middle > second.lo()) {
            return false;
        }
        let corners = beam_box.widths.ends().map(|width| {
            beam_box
                .middles
                .ends()
                .map(|middle| [-0.5, 0.5].map(|way| self.beams(middle + way * width)))
        });
        let extreme = |share_of_first: f64, below: &Beams| {
            let means = corners.iter().flatten().map(|edges| {
                self.ratios.mean(
                    MeanRatio {
                        above: edges.each_ref(),
                        share_of_first,
                        below,
                    },
                    side,
                )
            });
            Interval::spanning(means).unwrap_or_default().ends()[usize::from(side == Side::Upper)]
        };

        // Off the nominal middle, the edge that is nearer to the nominal peak shows best that a box is too narrow, and the
        // other edge that the box is too wide.
        let level = |edge: Interval| {
            self.measurement
                .engine
                .nominal()
                .level(self.measurement.direction(edge.mid()))
        };
        let telling_share = f64::from((level(first) > level(second)) == (side == Side::Lower));
        let ([rise, fall], edge_level) = (self.allowances(beam_box), self.measurement.edge_level);
        let at_middle = self.beams(middle);
        LEANS.into_iter().any(|lean| {
            let share = self.balanced_share + lean * (telling_share - self.balanced_share);
            let over_middle = extreme(share, &at_middle);
            if side == Side::Upper {
                // The top is no lower than the level in the middle.
                return over_middle + rise < edge_level;
            }
            // The top may be anywhere between the edges.
            let (needed, least) = (edge_level + fall, |angle: f64| {
                extreme(share, &self.beams(angle))
            });
            let toward = |end: f64| {
                let at_ends = if end < middle {
                    [least(end), over_middle]
                } else {
                    [over_middle, least(end)]
                };
                self.clears_tops(
                    Interval::new(end, middle),
                    at_ends,
                    needed,
                    &least,
                    TOP_HALVINGS,
                )
            };
            over_middle > needed && toward(first.lo()) && toward(second.hi())
        })
    }

    /// No permitted beam is narrower, or for [`Side::Upper`] wider. None if no beam at all holds the nominal peak.
    ///
    /// Where even the fewest boxes are past the effort, as over a wide band, the search ends at a width that `is_enough`.
    pub fn extreme_width(&self, side: Side, is_enough: impl Fn(f64) -> bool) -> Option<f64> {
        let [first, second] = self.edges;
        let extreme = |beam_box: &BeamBox| beam_box.widths.ends()[usize::from(side == Side::Upper)];
        let sign = if side == Side::Upper { 1.0 } else { -1.0 };
        let mut open = vec![BeamBox {
            middles: first.plus(second).scaled(0.5),
            widths: second.plus(first.scaled(-1.0)),
        }];
        let affordable = EFFORT / self.ratios.work();
        for _ in 0..affordable.clamp(BOXES[0], BOXES[1]) {
            let beam_box = open.pop()?;
            if affordable < BOXES[0] && is_enough(extreme(&beam_box)) {
                return Some(extreme(&beam_box));
            }
            if self.rules_out(beam_box, side) {
                continue;
            }
            let BeamBox { middles, widths } = beam_box;
            if middles.width() > widths.width().max(FINEST_MIDDLES * self.nominal_width) {
                open.extend(middles.halves().map(|middles| BeamBox { middles, widths }));
            } else if widths.width() > FINEST_WIDTHS * self.nominal_width {
                open.extend(widths.halves().map(|widths| BeamBox { middles, widths }));
            } else {
                return Some(extreme(&beam_box));
            }
            open.sort_by(|a, b| (sign * extreme(a)).total_cmp(&(sign * extreme(b))));
        }
        open.last().map(extreme)
    }
}
