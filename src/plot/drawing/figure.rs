//! What a figure shows, apart from how it is drawn.

use super::colour::Colour;
use super::heat::Heat;
use crate::analysis::metrics::meaning::{Basis, Meaning};
use crate::interval::Interval;

pub type Point = (f64, f64);
/// Each stroke means the same in every figure of levels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stroke {
    /// A guarantee, or a worst case that reaches one.
    Solid,
    /// A nominal figure or an estimate.
    Thin,
    /// A limit or a mask that the study sets.
    Dashed,
    /// A statistic of random arrays.
    Dotted,
}

impl Stroke {
    pub fn of(meaning: &Meaning) -> Self {
        match meaning.basis {
            Some(Basis::Guarantee) | None => Self::Solid,
            Some(Basis::Statistic) => Self::Dotted,
            Some(Basis::Nominal) => Self::Thin,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Marker {
    Dot,
    Square,
    Up,
    Down,
    Diamond,
    /// Kept for a job that fails.
    Cross,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// NaN breaks the line.
    Line(Stroke),
    /// A line with a marker on each point.
    Marked(Stroke, Marker),
    Markers(Marker),
    /// A filled outline, with its opacity.
    Area(f64),
}

#[derive(Clone, Debug)]
pub struct Mark {
    /// Its entry in the legend, if it has one.
    pub label: String,
    pub style: Style,
    pub colour: Colour,
    pub points: Vec<Point>,
}

#[derive(Clone, Debug, Default)]
pub struct Axis {
    pub label: String,
    /// By default, the data's with a little room.
    pub span: Option<Interval>,
    pub logarithmic: bool,
    pub whole_numbers: bool,
    /// The values are in metres, and the ticks are labelled in millimetres.
    pub in_millimetres: bool,
    /// Names for the places 0, 1, 2 and on.
    pub categories: Vec<String>,
}

impl Axis {
    pub fn new(label: &str) -> Self {
        Self {
            label: label.to_owned(),
            ..Self::default()
        }
    }

    /// Labelled with a column's words and unit.
    pub fn of_column(meaning: &Meaning) -> Self {
        Self::with_unit(&meaning.label, meaning.unit.symbol())
    }

    pub fn with_unit(words: &str, unit: &str) -> Self {
        let mut letters = words.chars();
        let words: String = letters
            .next()
            .into_iter()
            .flat_map(char::to_uppercase)
            .chain(letters)
            .collect();
        Self::new(&if unit.is_empty() {
            words
        } else {
            format!("{words} ({unit})")
        })
    }

    /// The same as [`Self::of_column`], with what 0 dB stands for in a column of levels.
    pub fn of_result(meaning: &Meaning) -> Self {
        match meaning.unit_of_level() {
            Some(unit) => Self::with_unit(&meaning.label, &unit),
            None => Self::of_column(meaning),
        }
    }

    pub fn over(self, span: Option<Interval>) -> Self {
        Self { span, ..self }
    }

    pub fn counting(label: &str) -> Self {
        Self {
            whole_numbers: true,
            ..Self::new(label)
        }
    }
}

#[derive(Default)]
pub struct Panel {
    pub caption: String,
    pub x: Axis,
    pub y: Axis,
    pub marks: Vec<Mark>,
    pub heat: Option<Heat>,
    /// A unit is as long along x as along y.
    pub true_to_shape: bool,
    /// It has no axes, as its marks draw their own grid.
    pub is_bare: bool,
    /// Texts, each centred on its point.
    pub notes: Vec<(Point, String)>,
}

impl Panel {
    pub fn new(x: Axis, y: Axis) -> Self {
        Self {
            x,
            y,
            ..Self::default()
        }
    }

    /// Whether it has more to show than one place.
    pub fn is_telling(&self) -> bool {
        let mut places = self
            .marks
            .iter()
            .flat_map(|mark| &mark.points)
            .filter(|point| point.1.is_finite())
            .map(|point| point.0);
        self.heat.is_some()
            || places
                .next()
                .is_some_and(|first| places.any(|place| place != first))
    }

    /// Adds a mark, unless it has nothing to show.
    pub fn add(&mut self, label: &str, style: Style, colour: Colour, points: Vec<Point>) {
        if points
            .iter()
            .any(|point| point.0.is_finite() && point.1.is_finite())
        {
            self.marks.push(Mark {
                label: label.to_owned(),
                style,
                colour,
                points,
            });
        }
    }

    pub fn line(
        &mut self,
        label: &str,
        stroke: Stroke,
        colour: Colour,
        x: impl AsRef<[f64]>,
        y: impl AsRef<[f64]>,
    ) {
        let x = x.as_ref();
        self.add(
            label,
            if x.len() == 1 {
                Style::Markers(Marker::Dot)
            } else {
                Style::Line(stroke)
            },
            colour,
            zipped(x, y),
        );
    }

    pub fn band(
        &mut self,
        label: &str,
        colour: Colour,
        opacity: f64,
        x: &[f64],
        [low, high]: [impl AsRef<[f64]>; 2],
    ) {
        self.add(
            label,
            Style::Area(opacity),
            colour,
            zipped(x, high)
                .into_iter()
                .chain(zipped(x, low).into_iter().rev())
                .collect(),
        );
    }
}

pub fn zipped(x: &[f64], y: impl AsRef<[f64]>) -> Vec<Point> {
    x.iter().copied().zip(y.as_ref().iter().copied()).collect()
}
