//! The `sweep` block: which keys vary, and their values in each job.

mod track;

use std::fmt;

use self::track::{Track, Values, tracks};
use super::diagnostics::problem::{Origin, Problem};
use super::layer::{Layer, Setting};
use super::schema::key_id::KeyId;
use super::schema::keys::MOST_JOBS;
use super::syntax::node::Node;
use super::values::value::Value;
use crate::analysis::metrics::meaning::{ColumnUnit, Meaning};
use crate::math::Metres;
use crate::quantity::units::Quantity;

/// A job's value in a swept column.
#[derive(Clone, Debug, PartialEq)]
pub enum Swept {
    Empty,
    Flag(bool),
    Number(f64),
    Text(String),
}

impl fmt::Display for Swept {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => out.write_str("none"),
            Self::Flag(flag) => flag.fmt(out),
            Self::Number(number) => number.fmt(out),
            Self::Text(text) => text.fmt(out),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ColumnType {
    Flag,
    Whole,
    Number,
    Text,
}

#[derive(Clone, Debug)]
pub struct SweptColumn {
    pub name: String,
    pub holds: ColumnType,
    pub unit: ColumnUnit,
}

/// Each axis is one key, or several that advance together.
#[derive(Default)]
pub struct Sweep {
    axes: Vec<Vec<Track>>,
}

impl Sweep {
    pub fn read(
        node: Option<&Node>,
        lambda: Option<Metres>,
        cases: usize,
    ) -> Result<Self, Problem> {
        let Some(node) = node else {
            return Ok(Self::default());
        };
        let mut axes: Vec<Vec<Track>> = Vec::new();
        for entry in node.map(
            "`sweep` is a map from keys to lists or ranges, such as `errors.gain: [1 %, 2 %]`",
        )? {
            if entry.key != "zip" {
                let mut found = Vec::new();
                tracks("", entry, lambda, &mut found)?;
                axes.extend(found.into_iter().map(|track| vec![track]));
                continue;
            }
            for group in entry.value.items() {
                let mut found = Vec::new();
                group
                    .map("`zip` is a map of the keys that advance together")?
                    .iter()
                    .try_for_each(|entry| tracks("", entry, lambda, &mut found))?;
                if let Some(odd) = found.iter().find(|track| track.len() != found[0].len()) {
                    let path = &odd.key.path();
                    let first = &found[0].key.path();
                    let message = format!(
                        "`{path}` has {} values and `{first}` has {}; give zipped keys equally \
                         many",
                        odd.len(),
                        found[0].len()
                    );
                    return Err(Problem::new(odd.origin, message).under(path));
                }
                axes.extend((!found.is_empty()).then_some(found));
            }
        }
        let all: Vec<&Track> = axes.iter().flatten().collect();
        for (index, track) in all.iter().enumerate() {
            let path = &track.key.path();
            let drops = |earlier: &&&Track| {
                track.key.holds(earlier.key) || track.key.is_rival_of(earlier.key)
            };
            if let Some(earlier) = all[..index].iter().find(drops) {
                let message = format!(
                    "sweeping `{path}` replaces `{}`, which is swept too; keep one, or put the \
                     wider key first",
                    earlier.key.path()
                );
                return Err(Problem::new(track.origin, message).under(path));
            }
        }
        let jobs = axes
            .iter()
            .map(|axis| axis[0].len() as f64)
            .product::<f64>()
            * cases as f64;
        if jobs > MOST_JOBS as f64 {
            return Err(node
                .problem(format!(
                    "the study has {jobs:.3e} jobs, and the limit is {MOST_JOBS}; sweep fewer \
                     values"
                ))
                .under("sweep"));
        }
        Ok(Self { axes })
    }

    /// Adds an outermost axis, over these values of a key that takes text.
    pub fn repeat_for(&mut self, key: KeyId, texts: &[String], origin: Origin) {
        let value = |text: &String| {
            let settings = vec![Setting {
                key,
                value: Some(Value::Text(text.clone())),
                origin,
            }];
            (Layer { settings }, Swept::Text(text.clone()))
        };
        let column = SweptColumn {
            name: key.path().replace('.', "_"),
            holds: ColumnType::Text,
            unit: ColumnUnit::None,
        };
        let values = Values::Listed(texts.iter().map(value).collect());
        self.axes.insert(
            0,
            vec![Track {
                key,
                origin,
                column,
                values,
            }],
        );
    }

    /// How many jobs each case has.
    pub fn len(&self) -> usize {
        self.axes.iter().map(|axis| axis[0].len()).product()
    }

    /// Each axis's length, and whether it only changes numbers.
    pub fn shape(&self) -> impl DoubleEndedIterator<Item = (usize, bool)> {
        let is_numeric = |track: &Track| match &track.values {
            Values::Listed(values) => values
                .iter()
                .all(|value| matches!(value.1, Swept::Number(_))),
            Values::Range { .. } => true,
        };
        self.axes
            .iter()
            .map(move |axis| (axis[0].len(), axis.iter().all(is_numeric)))
    }

    pub fn columns(&self) -> impl Iterator<Item = &SweptColumn> {
        self.axes.iter().flatten().map(|track| &track.column)
    }

    /// What each of those columns means.
    pub fn meanings(&self) -> impl Iterator<Item = Meaning> {
        let tracks = self
            .axes
            .iter()
            .enumerate()
            .flat_map(|(axis, tracks)| tracks.iter().map(move |track| (axis, track)));
        tracks
            .map(|(axis, track)| Meaning::of_swept_key(&track.key.path(), axis, track.column.unit))
    }

    pub fn sets(&self, key: KeyId) -> bool {
        self.axes.iter().flatten().any(|track| track.key == key)
    }

    /// Every key that the sweep can give a value.
    pub fn written(&self) -> impl Iterator<Item = (KeyId, Origin)> {
        self.axes
            .iter()
            .flatten()
            .flat_map(|track| match &track.values {
                Values::Listed(values) => {
                    let settings = values
                        .iter()
                        .flat_map(|value| &value.0.settings)
                        .filter(|setting| setting.value.is_some());
                    settings
                        .map(|setting| (setting.key, setting.origin))
                        .collect()
                }
                Values::Range { .. } => vec![(track.key, track.origin)],
            })
    }

    /// Each track with its position in a job; the last axis runs fastest.
    fn positions(&self, index: usize) -> impl Iterator<Item = (&Track, usize)> {
        let mut stride = self.len();
        self.axes.iter().flat_map(move |axis| {
            stride /= axis[0].len();
            let position = index / stride % axis[0].len();
            axis.iter().map(move |track| (track, position))
        })
    }

    pub fn settings(&self, index: usize, lambda: Option<Metres>) -> Result<Vec<Setting>, Problem> {
        let mut settings = Vec::new();
        for (track, position) in self.positions(index) {
            match &track.values {
                Values::Listed(values) => settings.extend_from_slice(&values[position].0.settings),
                Values::Range { steps, unit, .. } => {
                    let setting = Setting {
                        key: track.key,
                        value: None,
                        origin: track.origin,
                    };
                    let value = track.key.declared().kind.of_quantity(
                        Quantity {
                            number: steps.value(position),
                            unit: *unit,
                        },
                        lambda,
                    );
                    settings.push(Setting {
                        value: Some(value.map_err(|why| setting.problem(why))?),
                        ..setting
                    });
                }
            }
        }
        Ok(settings)
    }

    pub fn cells(&self, index: usize, lambda: Option<Metres>) -> Vec<Swept> {
        let cell = |(track, position): (&Track, usize)| match &track.values {
            Values::Listed(values) => values[position].1.clone(),
            Values::Range {
                steps,
                unit,
                dimension,
            } => Quantity {
                number: steps.value(position),
                unit: *unit,
            }
            .cell(*dimension, lambda)
            .map_or(Swept::Empty, |cell| Swept::Number(cell.0)),
        };
        self.positions(index).map(cell).collect()
    }
}
