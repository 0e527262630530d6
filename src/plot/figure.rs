//! What a figure shows, apart from how it is drawn.

use super::colour::Colour;
use super::heat::Heat;
use crate::interval::Interval;
use crate::table::reference;

pub type Point = (f64, f64);
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stroke {
    Solid,
    Thin,
    Dashed,
    Dotted,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Marker {
    Dot,
    Square,
    Up,
    Down,
    Diamond,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// NaN breaks the line.
    Line(Stroke),
    /// A line with a marker on each point.
    Marked(Marker),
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

    /// Labelled after a table's column.
    pub fn of_column(name: &str) -> Self {
        let (words, unit) = words_and_unit(name);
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

    /// The same, with what 0 dB stands for in a column of levels.
    pub fn of_result(name: &str) -> Self {
        let axis = Self::of_column(name);
        let Some(zero) = reference::of_column(name) else {
            return axis;
        };
        let zero = if zero == reference::LOWEST_PEAK {
            "lowest peak"
        } else {
            zero
        };
        Self::new(&axis.label.replace("(dB)", &format!("(dB re {zero})")))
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

/// `errors_gain_pct` as "gain error" and "%".
pub fn words_and_unit(column: &str) -> (String, &'static str) {
    let units = [
        ("_db", "dB"),
        ("_dbi", "dBi"),
        ("_deg", "°"),
        ("_pct", "%"),
        ("_hz", "Hz"),
        ("_m_per_s", "m/s"),
        ("_m", "m"),
    ];
    let (stem, unit) = units
        .into_iter()
        .find_map(|(suffix, unit)| Some((column.strip_suffix(suffix)?, unit)))
        .unwrap_or((column, ""));
    let words = match stem {
        "taper_sidelobe" => "design sidelobe level".to_owned(),
        "worst_psll" => "worst-case PSLL".to_owned(),
        "approx_psll" => "approximate PSLL".to_owned(),
        "modules_size" => "elements in a module".to_owned(),
        "errors_coupling" => "coupling".to_owned(),
        "wave_speed" => "wave speed".to_owned(),
        _ => match stem.strip_prefix("errors_") {
            Some(error) if !error.contains('_') => format!("{error} error"),
            rest => rest
                .unwrap_or(stem.trim_start_matches("wave_"))
                .replace('_', " ")
                .replace("psll", "PSLL"),
        },
    };
    (words, unit)
}
