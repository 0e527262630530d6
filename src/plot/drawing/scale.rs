//! Axes with round ticks, and curves thinned to what can be seen.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

use super::figure::Axis;
use crate::interval::Interval;
use crate::math::rounded;

#[derive(Clone)]
pub struct Scale {
    pub span: Interval,
    logarithmic: bool,
    in_millimetres: bool,
    ticks: Vec<f64>,
    categories: Vec<String>,
}

/// The axis's own span, or the data's with a little room; never a single point.
pub fn span(axis: &Axis, data: impl Iterator<Item = f64>) -> Interval {
    let padded = |span: Interval| match axis.logarithmic {
        true => Interval::new(span.lo() / 1.1, span.hi() * 1.1),
        false => Interval::around(span.mid(), 1.08 * span.half_width()),
    };
    let span = axis
        .span
        .or_else(|| Interval::spanning(data.filter(|value| value.is_finite())).map(padded))
        .unwrap_or(Interval::new(0.0, 1.0));
    if span.width() > 1e-9 * span.magnitude() {
        span
    } else {
        Interval::around(
            span.mid(),
            if span.mid() == 0.0 {
                1.0
            } else {
                0.05 * span.magnitude()
            },
        )
    }
}

impl Scale {
    /// With about `room` ticks.
    pub fn new(axis: &Axis, span: Interval, room: f64) -> Self {
        let wanted = span.width() / room;
        let decade = 10f64.powf(wanted.log10().floor());
        let steps = match wanted {
            _ if axis.label.contains('°') && (10.0..=180.0).contains(&wanted) => {
                vec![15.0, 30.0, 45.0, 90.0, 180.0]
            }
            _ => vec![decade, 2.0 * decade, 5.0 * decade, 10.0 * decade],
        };
        let step = steps
            .into_iter()
            .find(|step| *step >= wanted)
            .unwrap_or(wanted)
            .max(f64::from(axis.whole_numbers));
        let mut ticks: Vec<f64> = ((span.lo() / step - 1e-9).ceil() as i64
            ..=(span.hi() / step + 1e-9).floor() as i64)
            .map(|count| count as f64 * step)
            .collect();
        if axis.logarithmic {
            let decades = (span.hi() / span.lo()).log10();
            let powers = span.lo().log10().floor() as i32..=span.hi().log10().ceil() as i32;
            let within: &[f64] = if 3.0 * decades <= room {
                &[1.0, 2.0, 5.0]
            } else {
                &[1.0]
            };
            let all =
                powers.flat_map(|power| within.iter().map(move |digit| digit * 10f64.powi(power)));
            ticks = all
                .filter(|tick| span.contains(*tick))
                .step_by((decades / room).ceil().max(1.0) as usize)
                .collect();
        }
        Self {
            span,
            logarithmic: axis.logarithmic,
            in_millimetres: axis.in_millimetres,
            ticks,
            categories: axis.categories.clone(),
        }
    }

    /// From 0 to 1 along the axis.
    pub fn share(&self, value: f64) -> f64 {
        let straighten = |value: f64| if self.logarithmic { value.ln() } else { value };
        (straighten(self.span.clamp(value)) - straighten(self.span.lo()))
            / (straighten(self.span.hi()) - straighten(self.span.lo()))
    }

    pub fn label(&self, tick: f64) -> String {
        if !self.categories.is_empty() {
            return self
                .categories
                .get(tick as usize)
                .filter(|_| tick >= 0.0)
                .cloned()
                .unwrap_or_default();
        }
        let tick = rounded(
            if self.in_millimetres {
                1e3 * tick
            } else {
                tick
            },
            10,
        ) + 0.0;
        if tick == 0.0 || (1e-4..1e6).contains(&tick.abs()) {
            tick.to_string()
        } else {
            format!("{tick:e}")
        }
        .replace('-', "−")
    }

    pub fn ticks(&self) -> &[f64] {
        &self.ticks
    }
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (f64::from(to - from) * self.share(*value)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            Vec::new()
        } else {
            self.ticks.clone()
        }
    }

    fn range(&self) -> Range<f64> {
        self.span.lo()..self.span.hi()
    }
}

pub type Pixel = (i32, i32);

/// Keeps the ends and extremes of each narrow column, then drops points that lie on a line with
/// their neighbours.
pub fn thinned(pixels: &[Pixel], column: i32) -> Vec<Pixel> {
    let mut coarse: Vec<Pixel> = Vec::new();
    for run in pixels.chunk_by(|a, b| a.0 / column == b.0 / column) {
        let extreme = |sign: i32| {
            (0..run.len())
                .max_by_key(|at| sign * run[*at].1)
                .unwrap_or(0)
        };
        let mut kept = [0, extreme(1), extreme(-1), run.len() - 1];
        kept.sort_unstable();
        coarse.extend(kept.map(|at| run[at]));
    }
    coarse.dedup();
    let mut kept: Vec<Pixel> = coarse.first().copied().into_iter().collect();
    let mut start = 0;
    for end in 2..=coarse.len() {
        let is_near = |point: &Pixel| {
            let [chord, arm] = [coarse[end], *point].map(|to| {
                (
                    f64::from(to.0 - coarse[start].0),
                    f64::from(to.1 - coarse[start].1),
                )
            });
            let along = ((arm.0 * chord.0 + arm.1 * chord.1)
                / (chord.0 * chord.0 + chord.1 * chord.1).max(1.0))
            .clamp(0.0, 1.0);
            (arm.0 - along * chord.0).hypot(arm.1 - along * chord.1) < 0.9
        };
        if end == coarse.len() || !coarse[start + 1..end].iter().all(is_near) {
            start = end - 1;
            kept.push(coarse[start]);
        }
    }
    kept
}
