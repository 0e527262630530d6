//! MSI Planet files: a horizontal and a vertical cut of losses in dB, with no phase.
//!
//! Between the cuts the loss is the vertical cut's, blended from its front half to its rear half by the azimuth,
//! plus what the horizontal cut adds to that blend, which fades with the elevation's cosine.

use super::cursor::{Cursor, number};
use super::samples::{FieldSample, FrequencyBlock};
use super::vendors::Read;
use crate::import::{DataFile, FileError};
use crate::math::{Complex, Decibels, Degrees, Hertz};

/// A half-wave dipole's gain, which dBd count from.
const DIPOLE: f64 = 2.15;

/// Losses by rising angle, from 0° to below 360°.
struct PlanetCut(Vec<(f64, f64)>);

impl PlanetCut {
    fn read(cursor: &mut Cursor, count: Option<f64>) -> Result<Self, FileError> {
        let mut rows: Vec<(f64, f64)> = Vec::new();
        for _ in 0..cursor.as_count(count.unwrap_or(0.0))? {
            let row = cursor.row(2, "an angle and a loss")?;
            if !(0.0..=360.0).contains(&row[0])
                || rows.last().is_some_and(|last| last.0 >= row[0])
                || !(-3.0..300.0).contains(&row[1])
            {
                return Err(cursor.error("the angles must rise from 0° to 360°, each with a loss in dB that is not negative; correct this row"));
            }
            rows.push((row[0], row[1]));
        }
        rows.pop_if(|last| last.0 == 360.0);
        if rows.len() < 4 {
            return Err(cursor.error("the cut has under four rows; export it all the way round"));
        }
        Ok(Self(rows))
    }

    fn at(&self, angle: f64) -> f64 {
        let next = self
            .0
            .partition_point(|row| row.0 <= angle.rem_euclid(360.0));
        let [before, after] = [next + self.0.len() - 1, next].map(|row| self.0[row % self.0.len()]);
        before.1
            + (after.1 - before.1) * (angle - before.0).rem_euclid(360.0)
                / (after.0 - before.0).rem_euclid(360.0)
    }
}

fn keyword(line: &str) -> String {
    line.split_whitespace()
        .next()
        .unwrap_or_default()
        .to_uppercase()
}

/// None if the file is not of this format.
pub fn read(file: &DataFile) -> Option<Read> {
    let starts_cut = |line: &str| {
        keyword(line) == "HORIZONTAL" && line.split_whitespace().nth(1).and_then(number).is_some()
    };
    Cursor::new(file, "\0")
        .take(2000)
        .any(starts_cut)
        .then(|| block(file).map(|block| ("MSI Planet", vec![block])))
}

fn block(file: &DataFile) -> Result<FrequencyBlock, FileError> {
    let cursor = &mut Cursor::new(file, "\0");
    let mut cuts = [None, None];
    let mut gain = 0.0;
    let mut frequency = None;
    while let Some(line) = cursor.next() {
        let value = line
            .split_whitespace()
            .nth(1)
            .map(|word| word.trim_end_matches(char::is_alphabetic))
            .and_then(number);
        let says = |unit: &str| line.to_lowercase().contains(unit);
        match keyword(line).as_str() {
            "HORIZONTAL" => cuts[0] = Some(PlanetCut::read(cursor, value)?),
            "VERTICAL" => cuts[1] = Some(PlanetCut::read(cursor, value)?),
            "GAIN" => {
                gain = value.filter(|gain| gain.abs() < 200.0).ok_or_else(|| {
                    cursor.error("the gain is no number; write it as in `GAIN 15 dBd`")
                })? + if says("dbi") { 0.0 } else { DIPOLE }
            }
            "FREQUENCY" if value.is_some_and(|value| value > 0.0) => {
                frequency = value.map(|value| Hertz(value * if says("ghz") { 1e9 } else { 1e6 }))
            }
            "FREQUENCY" => file.warn(format!(
                "line {} gives no one frequency, so the pattern is taken for all",
                cursor.line
            )),
            word if number(word).is_some() => {
                return Err(
                    cursor.error("the cut has more rows than its count says; correct the count")
                );
            }
            _ => {}
        }
    }
    let [Some(horizontal), Some(vertical)] = cuts else {
        return Err(
            cursor.error("the file lacks its VERTICAL cut; it is cut short, so export it again")
        );
    };
    let sample = |azimuth: f64, elevation: f64| {
        let rear = azimuth.abs() / 180.0;
        let blend = |front: f64, back: f64| front + (back - front) * rear;
        // The vertical cut's angles run down from the front horizon.
        let added = horizontal.at(azimuth)
            - horizontal.at(0.0)
            - blend(0.0, vertical.at(180.0) - vertical.at(0.0));
        let loss = blend(vertical.at(-elevation), vertical.at(180.0 + elevation))
            + added * Degrees(elevation).phasor().re;
        FieldSample {
            line: 1,
            theta: Degrees(90.0 - elevation),
            phi: Degrees(azimuth),
            parts: [
                Decibels(gain - loss.max(-3.0)).amplitude().into(),
                Complex::ZERO,
            ],
        }
    };
    let samples = (-90..=90)
        .flat_map(|elevation| {
            (-180..180).map(move |azimuth| sample(f64::from(azimuth), f64::from(elevation)))
        })
        .collect();
    Ok(FrequencyBlock {
        line: 1,
        frequency,
        basis: None,
        has_phase: false,
        is_upright: true,
        samples,
    })
}
