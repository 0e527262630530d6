//! Tabulated element patterns: angle against level.

use std::sync::Arc;

use super::cut_rows::{self, Reading};
pub use super::cut_rows::{CutOptions, FIELDS};
use crate::array::element::axial::{AxialPattern, PatternSample};
use crate::array::element::properties::ElementPattern;
use crate::array::element::table::PatternTable;
use crate::import::failure::{MissingFrequency, at_frequency};
use crate::import::{DataFile, FileError};
use crate::math::{Degrees, Hertz, Radians};

/// A file's pattern at each of its frequencies, or one for all.
pub struct Patterns(Vec<(Option<Hertz>, Arc<PatternTable>)>);

impl Patterns {
    pub fn at(&self, frequency: Hertz) -> Result<Arc<PatternTable>, MissingFrequency> {
        at_frequency(&self.0, frequency).cloned()
    }
}

pub fn read(file: &DataFile, options: &CutOptions) -> Result<Patterns, FileError> {
    let cuts = match super::field::single_cut::read(file, options)? {
        Some(cuts) => cuts,
        None if options.set.is_some() => {
            return Err(file.error(super::field::NO_SETS));
        }
        None => cut_rows::read(file, options)?,
    }
    .into_iter();
    let patterns =
        cuts.map(|(frequency, rows)| Ok((frequency, Arc::new(measured(file, rows, options)?))));
    patterns.collect::<Result<_, _>>().map(Patterns)
}

/// The samples round the circle from -180°, closed if the table goes all the way round.
fn around(file: &DataFile, mut rows: Vec<Reading>) -> Result<Vec<(f64, f64)>, FileError> {
    rows.sort_by(|a, b| a.degrees.total_cmp(&b.degrees));
    if let Some([first, second]) = rows
        .array_windows()
        .find(|[a, b]| a.degrees == b.degrees && a.amplitude != b.amplitude)
    {
        let message = format!(
            "the angle {}° has another level on line {}; keep one row for each angle",
            first.degrees, first.line
        );
        return Err(file.error_at(second.line, message));
    }
    rows.dedup_by_key(|row| row.degrees);
    let mut samples: Vec<(f64, f64)> = rows
        .iter()
        .map(|row| (row.degrees, row.amplitude))
        .collect();
    let (&[first, ..], &[_, .., last]) = (&samples[..], &samples[..]) else {
        return Err(file.error("a pattern needs at least two angles; add rows"));
    };
    if last.0 - first.0 > 360.0 + 1e-9 {
        return Err(file.error("the angles go round more than once; keep one turn"));
    }
    if last.0 - first.0 > 360.0 - 1e-9 {
        // The two ends are one direction, measured twice.
        samples.pop();
        samples[0].1 = 0.5 * (first.1 + last.1);
    }
    // The widest gap is a hole in the table unless it is a step like those on either side.
    let count = samples.len();
    let gap = |index: usize| {
        if index % count + 1 == count {
            first.0 + 360.0 - samples[count - 1].0
        } else {
            samples[index % count + 1].0 - samples[index % count].0
        }
    };
    let widest = (0..count)
        .max_by(|a, b| gap(*a).total_cmp(&gap(*b)))
        .unwrap_or(0);
    let next = (0..count)
        .filter(|index| *index != widest)
        .map(gap)
        .fold(0.0, f64::max);
    let is_seam = widest + 1 == count && last.0 - first.0 <= 360.0 - 1e-9;
    let hole = if is_seam {
        gap(widest) > 1.5 * next || gap(widest) > 90.0
    } else {
        gap(widest) > 4.0 * next && gap(widest) > 90.0 && first.0 >= 0.0
    };
    if hole {
        samples[..(widest + 1) % count]
            .iter_mut()
            .for_each(|sample| sample.0 += 360.0);
        samples.rotate_left((widest + 1) % count);
        let turn = 360.0 * ((samples[0].0 + samples[count - 1].0) / 720.0).round();
        return Ok(samples
            .into_iter()
            .map(|sample| (sample.0 - turn, sample.1))
            .collect());
    }
    samples.push((first.0 + 360.0, samples[0].1));
    Ok(samples)
}

fn measured(
    file: &DataFile,
    rows: Vec<Reading>,
    options: &CutOptions,
) -> Result<PatternTable, FileError> {
    let sample = |(angle, value): (f64, f64)| PatternSample {
        angle: Degrees(angle).radians(),
        value,
    };
    let samples = around(file, rows)?;
    if samples.len() < 2
        || samples.iter().all(|sample| sample.1.abs() < 1e-15)
        || samples.windows(2).any(|pair| pair[1].0 - pair[0].0 < 1e-9)
    {
        return Err(file.error(
            "the table has no usable levels; give at least two distinct angles, and a level above \
             zero",
        ));
    }
    let whole = PatternTable::new(samples.iter().copied().map(sample).collect(), true);
    let sides = [1.0, -1.0].map(|sign| move |angle: f64| Degrees(sign * angle).radians());
    let has = |angle: Radians| whole.covers(crate::interval::Interval::point(angle));
    let mut angles: Vec<f64> = samples
        .iter()
        .map(|sample| Degrees(sample.0).wrapped().0.abs())
        .chain([0.0, 180.0])
        .collect();
    angles.sort_by(f64::total_cmp);
    angles.dedup_by(|a, b| (*a - *b).abs() < 1e-9);

    let one_sided = samples[0].0 == 0.0 && samples[samples.len() - 1].0 <= 180.0;
    let is_even = || {
        angles.iter().all(|angle| {
            has(sides[0](*angle)) == has(sides[1](*angle))
                && (whole.value(sides[0](*angle)) - whole.value(sides[1](*angle))).abs()
                    <= 1e-12 * whole.largest()
        })
    };
    let used = match options.half {
        Some("negative") => &sides[1..],
        Some("mean") => &sides[..],
        Some(_) => &sides[..1],
        None if one_sided => {
            file.warn(
                "the table has one side only, so its angles are taken as off the normal, all the \
                 way round; `element.half: positive` says so",
            );
            &sides[..1]
        }
        None if is_even() => &sides[..1],
        None => return Ok(whole),
    };
    let level = |angle: f64| {
        used.iter()
            .map(|side| whole.value(side(angle)))
            .sum::<f64>()
            / used.len() as f64
    };
    let turned: Vec<PatternSample> = angles
        .iter()
        .take_while(|angle| used.iter().all(|side| has(side(**angle))))
        .map(|angle| sample((*angle, level(*angle))))
        .collect();
    if turned.len() < 2 || turned.iter().all(|sample| sample.value == 0.0) {
        return Err(file.error(
            "the table has no levels from 0° outward on the side that `element.half` names; \
             choose the other",
        ));
    }
    Ok(PatternTable::new(turned, false))
}
