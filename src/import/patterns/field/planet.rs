//! MSI Planet files: a horizontal and a vertical cut of losses in dB, with no phase.
//!
//! Between the cuts the loss is the vertical cut's, blended from its front half to its rear half by the azimuth,
//! plus what the horizontal cut adds to that blend, which fades with the elevation's cosine. With electrical downtilt,
//! the horizontal cut may be the cone through the beam, and its level in front shows whether it is.

use super::cursor::{Cursor, number};
use super::samples::PolarisationBasis;
use super::samples::{FieldSample, FrequencyBlock};
use crate::import::{DataFile, FileError};
use crate::math::{Complex, Decibels, Degrees, Hertz};
use crate::quantity::level::{DIPOLE, ISOTROPIC};

/// No beam is tilted further, in degrees.
const LARGEST_TILT: i32 = 60;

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

pub fn is_planet(file: &DataFile) -> bool {
    let starts_cut = |line: &str| {
        keyword(line) == "HORIZONTAL" && line.split_whitespace().nth(1).and_then(number).is_some()
    };
    Cursor::new(file, "\0").take(2000).any(starts_cut)
}

/// The elevation at which the horizontal cut was taken: the beam's, if the two cuts agree better there than at 0°.
fn elevation_of_horizontal_cut(horizontal: &PlanetCut, vertical: &PlanetCut) -> f64 {
    let loss = |elevation: f64| vertical.at(-elevation);
    let from_horizon_out = (0..=LARGEST_TILT)
        .flat_map(|tilt| [-tilt, tilt])
        .map(f64::from);
    let beam = from_horizon_out
        .min_by(|a, b| loss(*a).total_cmp(&loss(*b)))
        .unwrap_or(0.0);
    let mismatch = |elevation: f64| (horizontal.at(0.0) - loss(elevation)).abs();
    if mismatch(beam) < mismatch(0.0) {
        beam
    } else {
        0.0
    }
}

pub fn read(file: &DataFile) -> Result<FrequencyBlock, FileError> {
    let cursor = &mut Cursor::new(file, "\0");
    let mut cuts = [None, None];
    let mut gain = None;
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
                let number = value.filter(|gain| gain.abs() < 200.0).ok_or_else(|| {
                    cursor.error("the gain is no number; write it as in `GAIN 15 dBd`")
                })?;
                gain = Some(number + if says("dbi") { 0.0 } else { DIPOLE.0 })
            }
            "FREQUENCY" if value.is_some_and(|value| value > 0.0) => {
                frequency = value.map(|value| Hertz(value * if says("ghz") { 1e9 } else { 1e6 }))
            }
            "FREQUENCY" => file.warn(format!(
                "line {} gives no one frequency, so the pattern is taken for all",
                cursor.line
            )),
            // Before the cuts, a number is the antenna's name.
            word if number(word).is_some() && cuts.iter().any(Option::is_some) => {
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
    let cut_at = elevation_of_horizontal_cut(&horizontal, &vertical);
    let sample = |azimuth: f64, elevation: f64| {
        let rear = azimuth.abs() / 180.0;
        let blend = |front: f64, back: f64| front + (back - front) * rear;
        // The vertical cut's angles run down from the front horizon.
        let added = horizontal.at(azimuth)
            - horizontal.at(0.0)
            - blend(0.0, vertical.at(180.0 + cut_at) - vertical.at(-cut_at));
        let fade = (Degrees(elevation).phasor().re / Degrees(cut_at).phasor().re).min(1.0);
        let loss = blend(vertical.at(-elevation), vertical.at(180.0 + elevation)) + added * fade;
        FieldSample {
            line: 1,
            theta: Degrees(90.0 - elevation),
            phi: Degrees(azimuth),
            parts: [
                Decibels(gain.unwrap_or(0.0) - loss.max(-3.0))
                    .amplitude()
                    .into(),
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
        basis: None,
        has_phase: false,
        is_upright: true,
        reference: gain.map(|_| ISOTROPIC.to_owned()),
        ..FrequencyBlock::new(1, frequency, PolarisationBasis::Spherical, samples)
    })
}
