//! Folds samples onto a grid of θ from 0° to 180° and one turn of φ, whatever ranges they were written in.

use super::samples::{Component, FieldSample, FrequencyBlock};
use crate::array::element::field::{FieldGrid, FieldNode};
use crate::import::{DataFile, FileError};
use crate::math::{Degrees, Radians};

/// Angles count in ten-thousandths of a degree; solvers print three decimals or more.
const TICKS: f64 = 1e4;
const HALF_TURN: i64 = 1_800_000;
/// Two samples of one direction may differ by this share of the peak.
const AGREEMENT: f64 = 0.02;

fn degrees(ticks: i64) -> Degrees {
    Degrees(ticks as f64 / TICKS)
}

/// θ and φ in ticks. A θ past a pole lies on the opposite side.
fn place(sample: &FieldSample) -> [i64; 2] {
    let [theta, phi] =
        [sample.theta, sample.phi].map(|angle| (angle.wrapped().0 * TICKS).round() as i64);
    let is_behind = theta != 0 && sample.is_past_pole();
    [
        theta.abs(),
        (phi + i64::from(is_behind) * HALF_TURN).rem_euclid(2 * HALF_TURN),
    ]
}

fn is_pole(theta: i64) -> bool {
    theta % HALF_TURN == 0
}

fn distinct(values: impl Iterator<Item = i64>) -> Vec<i64> {
    let mut values: Vec<i64> = values.collect();
    values.sort_unstable();
    values.dedup();
    values
}

/// The place of the φ after the widest gap, and whether that gap is only another step.
fn seam(phis: &[i64]) -> (usize, bool) {
    let gap = |after: usize| {
        (phis[after] - phis[(after + phis.len() - 1) % phis.len()]).rem_euclid(2 * HALF_TURN)
    };
    let widest = (0..phis.len())
        .rev()
        .max_by_key(|after| gap(*after))
        .unwrap_or(0);
    let next = (0..phis.len())
        .filter(|after| *after != widest)
        .map(gap)
        .max()
        .unwrap_or(0);
    if 2 * gap(widest) <= 3 * next {
        (0, true)
    } else {
        (widest, false)
    }
}

/// With its number of θ and of φ.
pub fn grid(
    file: &DataFile,
    block: &FrequencyBlock,
    component: Option<Component>,
) -> Result<(FieldGrid, [usize; 2]), FileError> {
    if let Some(why) = block.refusal(component) {
        return Err(file.error(why));
    }
    let places: Vec<[i64; 2]> = block.samples.iter().map(place).collect();

    let thetas = distinct(places.iter().map(|place| place[0]));
    let phis = distinct(
        places
            .iter()
            .filter(|place| !is_pole(place[0]))
            .map(|place| place[1]),
    );
    if thetas.len() < 2 || phis.len() < 3 {
        return Err(file.error_at(block.line, "the pattern is a single cut; export at least three of φ or of azimuth, or use `pattern: table`"));
    }
    if thetas.len().saturating_sub(2) * phis.len() > 2 * places.len() {
        return Err(file.error_at(
            block.line,
            "the directions do not lie on a grid; export every pair of the two angles",
        ));
    }
    let mut nodes = nodes_on(file, block, component, &places, [&thetas, &phis])?;
    let (first, wraps) = seam(&phis);
    nodes
        .chunks_mut(phis.len())
        .for_each(|ring| ring.rotate_left(first));
    let phis: Vec<Radians> = phis[first..]
        .iter()
        .map(|phi| phi - i64::from(first > 0) * 2 * HALF_TURN)
        .chain(phis[..first].iter().copied())
        .map(|phi| degrees(phi).radians())
        .collect();
    let thetas: Vec<Radians> = thetas
        .iter()
        .map(|theta| degrees(*theta).radians())
        .collect();
    let grid = FieldGrid::new(&thetas, &phis, &nodes, wraps);
    if grid.largest() < 1e-30 {
        return Err(file.error_at(
            block.line,
            "the chosen component is zero in every direction; check `element.component`",
        ));
    }
    Ok((grid, [thetas.len(), phis.len()]))
}

/// A node for each θ and φ, from the samples at these `places`.
fn nodes_on(
    file: &DataFile,
    block: &FrequencyBlock,
    component: Option<Component>,
    places: &[[i64; 2]],
    [thetas, phis]: [&[i64]; 2],
) -> Result<Vec<FieldNode>, FileError> {
    let peak = block
        .samples
        .iter()
        .map(FieldSample::power)
        .fold(0.0, f64::max)
        .sqrt();
    let mut nodes: Vec<Option<FieldNode>> = vec![None; thetas.len() * phis.len()];
    let ring_of = |theta: i64| thetas.partition_point(|known| *known < theta) * phis.len();
    for (sample, &[theta, phi]) in block.samples.iter().zip(places) {
        let Ok(column) = phis.binary_search(&phi) else {
            continue;
        };
        let node = block.node(sample, degrees(theta), degrees(phi), component);
        let known = nodes[ring_of(theta) + column].get_or_insert(node);
        if (0..2).any(|part| {
            (known.parts[part] - node.parts[part]).norm_sqr() > (AGREEMENT * peak).powi(2)
        }) {
            return Err(file.error_at(sample.line, "an earlier line gives this direction another value; export one far field at one frequency, or add a `frequency` column"));
        }
    }
    // A cut through a pole gives it for the opposite φ too, and a single quantity gives it for all.
    for (sample, &[theta, phi]) in block
        .samples
        .iter()
        .zip(places)
        .filter(|pair| is_pole(pair.1[0]))
    {
        let columns = if block.basis.is_none()
            && nodes[ring_of(theta)..][..phis.len()]
                .iter()
                .any(Option::is_none)
        {
            0..phis.len()
        } else {
            phis.binary_search(&((phi + HALF_TURN) % (2 * HALF_TURN)))
                .map_or(0..0, |column| column..column + 1)
        };
        for column in columns {
            nodes[ring_of(theta) + column].get_or_insert_with(|| {
                block.node(sample, degrees(theta), degrees(phis[column]), component)
            });
        }
    }
    if let Some(missing) = nodes.iter().position(Option::is_none) {
        let [theta, phi] = [thetas[missing / phis.len()], phis[missing % phis.len()]]
            .map(|ticks| degrees(ticks).0);
        let direction = if block.is_upright {
            format!("azimuth {phi}°, elevation {}°", 90.0 - theta)
        } else {
            format!("θ = {theta}°, φ = {phi}°")
        };
        return Err(file.error_at(
            block.samples.last().map_or(block.line, |last| last.line),
            format!("the grid lacks {direction}; the file may be cut short, so export it again"),
        ));
    }
    Ok(nodes.into_iter().flatten().collect())
}
