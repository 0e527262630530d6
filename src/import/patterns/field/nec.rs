//! The radiation patterns in the output of NEC-2, NEC-4 and their relatives.

use super::cursor::{Cursor, number};
use super::samples::{FieldSample, FrequencyBlock, PolarisationBasis};
use crate::import::{DataFile, FileError};
use crate::math::{Complex, Decibels, Degrees, Hertz};
use crate::quantity::level::ISOTROPIC;

const TITLE: &str = "RADIATION PATTERNS";

pub fn is_nec(text: &str) -> bool {
    text.contains("NUMERICAL ELECTROMAGNETICS CODE")
        || (text.contains(TITLE) && text.contains("E(THETA)"))
}

/// From a line such as `FREQUENCY= 1.4600E+02 MHZ`.
fn frequency(line: &str) -> Option<Hertz> {
    let value = line
        .strip_prefix("FREQUENCY")?
        .trim_start_matches([' ', '=', ':'])
        .to_uppercase();
    Some(Hertz(1e6 * number(value.strip_suffix("MHZ")?.trim())?))
}

/// The factor that a request with a range puts on its fields, from a line such as
/// `EXP(-JKR)/R: 1.00000E-02 AT PHASE: -251.69 DEGREES`.
fn range_factor(line: &str) -> Option<Complex> {
    let mut numbers = line
        .split_once("EXP(-JKR)/R")?
        .1
        .split([' ', '=', ':'])
        .filter_map(number);
    let (magnitude, phase) = numbers.next().zip(numbers.next())?;
    (magnitude > 0.0).then(|| Degrees(phase).phasor() * magnitude)
}

/// A row is θ, φ, three gains, the axial ratio, the tilt and a sense that may be blank. Then come the magnitude and
/// the phase of the components θ and φ. Returns the sample with its total gain.
fn sample(line: usize, text: &str) -> Option<(FieldSample, Decibels)> {
    let cells = text
        .split_whitespace()
        .filter(|word| !["LINEAR", "LEFT", "RIGHT"].contains(word));
    let [
        theta,
        phi,
        _,
        _,
        gain,
        _,
        _,
        first,
        first_phase,
        second,
        second_phase,
    ] = cells.map(number).collect::<Option<Vec<f64>>>()?[..]
    else {
        return None;
    };
    let sample = FieldSample {
        line,
        theta: Degrees(theta),
        phi: Degrees(phi),
        parts: [
            Degrees(first_phase).phasor() * first,
            Degrees(second_phase).phasor() * second,
        ],
    };
    Some((sample, Decibels(gain)))
}

/// Over ground NEC prints the upper half of the sphere alone, since nothing is radiated below the horizon.
fn add_silent_half(block: &mut FrequencyBlock) {
    let is_above = |sample: &FieldSample| sample.theta.wrapped().0.abs() <= 90.0;
    if !block.samples.iter().all(is_above) {
        return;
    }
    // Each sample is mirrored, and those at the horizon are moved to just below it.
    let mirrored = |sample: &FieldSample| {
        let theta = sample.theta.wrapped().0;
        FieldSample {
            theta: Degrees((180.0 - theta.abs()).max(90.1).copysign(theta)),
            parts: [Complex::ZERO; 2],
            ..*sample
        }
    };
    let below: Vec<FieldSample> = block.samples.iter().map(mirrored).collect();
    block.samples.extend(below);
}

/// With `as_gains`, each frequency's fields are scaled to the gains that NEC prints beside them.
pub fn read(file: &DataFile, as_gains: bool) -> Result<Vec<FrequencyBlock>, FileError> {
    let cursor = &mut Cursor::new(file, "\0");
    let is_row = |line: &str| line.split_whitespace().next().and_then(number).is_some();
    let mut blocks: Vec<FrequencyBlock> = Vec::new();
    let mut current = None;
    let mut first_factor = None;
    // For each block, its highest gain with the power of the field there.
    let mut peaks: Vec<(Decibels, f64)> = Vec::new();
    while let Some(line) = cursor.next() {
        current = frequency(line).or(current);
        // A comment card may have the same words, but no dashes around them.
        if !(line.contains(TITLE) && line.starts_with('-')) {
            continue;
        }
        // Several requests at one frequency make one pattern.
        if blocks.last().is_none_or(|block| block.frequency != current) {
            first_factor = None;
            peaks.push((Decibels::FLOOR, 0.0));
            blocks.push(FrequencyBlock::new(
                cursor.line,
                current,
                PolarisationBasis::Spherical,
                Vec::new(),
            ));
        }
        let mut factor = Complex::ONE;
        while cursor.ahead().is_some_and(|line| !is_row(line)) {
            factor = cursor.next().and_then(range_factor).unwrap_or(factor);
        }
        // Each request is brought to the range of the first.
        let first = *first_factor.get_or_insert(factor);
        let to_first_range = if first == factor {
            Complex::ONE
        } else {
            first / factor
        };
        while let Some(row) = cursor.ahead().filter(|line| is_row(line)) {
            cursor.next();
            let (mut sample, gain) = sample(cursor.line, row).ok_or_else(|| {
                cursor.error("this is no whole row of NEC's radiation pattern; run NEC again")
            })?;
            sample.parts = sample.parts.map(|part| part * to_first_range);
            if let Some((block, peak)) = blocks.last_mut().zip(peaks.last_mut()) {
                block.samples.push(sample);
                *peak = if gain > peak.0 {
                    (gain, sample.power())
                } else {
                    *peak
                };
            }
        }
    }
    if blocks.is_empty() {
        return Err(file.error(
            "this NEC output holds no radiation pattern; add an RP card, and run NEC again",
        ));
    }
    let environment = file
        .text
        .split_once("ANTENNA ENVIRONMENT")
        .map_or("", |(_, rest)| rest);
    let is_over_ground = environment
        .lines()
        .skip(1)
        .find(|line| !line.trim().is_empty())
        .is_some_and(|line| line.contains("GROUND"));
    for (block, (gain, power)) in blocks.iter_mut().zip(peaks) {
        if as_gains && power > 0.0 {
            let scale = gain.amplitude() / power.sqrt();
            block
                .samples
                .iter_mut()
                .for_each(|sample| sample.parts = sample.parts.map(|part| part * scale));
            block.reference = Some(ISOTROPIC.to_owned());
        }
        if is_over_ground {
            add_silent_half(block);
        }
    }
    Ok(blocks)
}
