//! The `array` block.

use crate::array::errors::tolerance::Module;
use std::f64::consts::TAU;
use std::sync::Arc;

use crate::array::{Bearing, Broadside, Geometry};
use crate::import::elements::element_table::{self, ElementTable};
use crate::import::elements::{columns, points};
use crate::import::{Files, Named};
use crate::math::{Degrees, Metres};
use crate::quantity::amount::MOST_ELEMENTS;
use crate::quantity::mistake::Mistake;
use crate::quantity::units::{Dimension, Quantity};
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::schema::typed_key::Key;
use crate::study::schema::words::{ArrayShape, Lattice, Outline};
use crate::study::settings::Settings;
use crate::study::values::value::Value;

pub fn named<'a>(
    settings: &Settings<'a>,
    path: &'a str,
    sheet_key: Key<&'static str>,
) -> Named<'a> {
    Named {
        path,
        sheet: settings.get(sheet_key),
        sheet_key: sheet_key.path,
    }
}

/// The columns that a `fields` map names.
pub fn fields<'a>(
    settings: &Settings<'a>,
    group: &str,
    names: impl Iterator<Item = &'static str>,
) -> Vec<(&'static str, &'a str)> {
    names
        .filter_map(|name| Some((name, settings.get_below(group, Key::new(name))?)))
        .collect()
}

/// The array as it is mounted, and the element file that it came from.
pub fn geometry(
    settings: &Settings,
    files: &Files,
    lambda: Option<Metres>,
) -> Result<(Arc<Geometry>, Option<Arc<ElementTable>>), Problem> {
    let (upright, table) = upright(settings, files, lambda)?;
    Ok(
        match settings
            .get(key::ARRAY_DOWNTILT)
            .filter(|angle| *angle != 0.0)
        {
            Some(angle) => (Arc::new(upright.with_downtilt(Degrees(angle))), table),
            None => (upright, table),
        },
    )
}

fn upright(
    settings: &Settings,
    files: &Files,
    lambda: Option<Metres>,
) -> Result<(Arc<Geometry>, Option<Arc<ElementTable>>), Problem> {
    let shape = settings.need(key::ARRAY_GEOMETRY, "every study")?;
    let user = &format!("`geometry: {shape}`");
    let count = |key: Key<usize>| settings.need(key, user);
    let radius = || settings.need(key::ARRAY_RADIUS, user);
    let pitches = |most: usize| match settings.need(key::ARRAY_PITCH, user)?[..] {
        [pitch] => Ok([Metres(pitch); 2]),
        [x, z] if most == 2 => Ok([Metres(x), Metres(z)]),
        _ => Err(settings.problem(key::ARRAY_PITCH, "give one pitch, or `[x, z]` on a grid")),
    };
    let broadside = settings.get(key::ARRAY_BROADSIDE);
    let geometry = match shape {
        ArrayShape::Linear => Geometry::linear(count(key::ARRAY_ELEMENTS)?, pitches(1)?[0]),
        ArrayShape::Arc => {
            let count = count(key::ARRAY_ELEMENTS)?;
            let pitch = pitches(1)?[0];
            let radius = radius()?;
            if (count - 1) as f64 * pitch.0 >= TAU * radius.0 {
                return Err(settings.problem(
                    key::ARRAY_RADIUS,
                    "the arc wraps more than a full circle; increase the radius, or use \
                     `geometry: ring`",
                ));
            }
            Geometry::arc(count, pitch, radius)
        }
        ArrayShape::Ring => Geometry::ring(count(key::ARRAY_ELEMENTS)?, radius()?),
        ArrayShape::Grid | ArrayShape::Cylinder => {
            let columns = count(key::ARRAY_COLUMNS)?;
            let rows = count(key::ARRAY_ROWS)?;
            if columns as u64 * rows as u64 > MOST_ELEMENTS {
                return Err(settings.problem(
                    key::ARRAY_ROWS,
                    format!(
                        "{columns} × {rows} elements are past the limit of {MOST_ELEMENTS}; use \
                         fewer"
                    ),
                ));
            }
            if shape == ArrayShape::Cylinder {
                Geometry::cylinder(columns, rows, radius()?, pitches(1)?[0])
            } else {
                let pitch = pitches(2)?;
                let grid = Geometry::grid(
                    columns,
                    rows,
                    pitch,
                    settings.get(key::ARRAY_LATTICE) == Some(Lattice::Triangular),
                );
                match settings.get(key::ARRAY_OUTLINE) {
                    Some(Outline::Ellipse) => grid.within_ellipse([
                        pitch[0] * (0.5 * columns as f64),
                        pitch[1] * (0.5 * rows as f64),
                    ]),
                    _ => grid,
                }
            }
        }
        ArrayShape::Spiral => {
            let diameter = settings.need(key::ARRAY_DIAMETER, user)?;
            spiral(settings, count(key::ARRAY_ELEMENTS)?, diameter)?
        }
        ArrayShape::Points => {
            return Ok((
                listed(settings, files, broadside.unwrap_or_default(), lambda)?,
                None,
            ));
        }
        ArrayShape::File => {
            let path = settings.need(key::ARRAY_PATH, user)?;
            let fields = fields(
                settings,
                key::ARRAY_FIELDS.path,
                columns::FIELDS.iter().map(|field| field.name),
            );
            let options = columns::ElementOptions {
                block: "array",
                fields,
                unit: settings.get(key::ARRAY_UNIT),
                broadside,
                lambda,
            };
            let table = files
                .load(named(settings, path, key::ARRAY_SHEET), &options, |file| {
                    element_table::read(file, &options)
                })
                .map_err(|why| settings.problem(key::ARRAY_PATH, why))?;
            return Ok((Arc::clone(&table.geometry), Some(table)));
        }
    };
    Ok((
        Arc::new(geometry.facing(broadside.unwrap_or_default())),
        None,
    ))
}

fn listed(
    settings: &Settings,
    files: &Files,
    broadside: Broadside,
    lambda: Option<Metres>,
) -> Result<Arc<Geometry>, Problem> {
    let Some(Value::Positions(positions)) = settings.get(key::ARRAY_POSITIONS) else {
        return Err(settings.problem(
            key::ARRAY_POSITIONS,
            "`geometry: points` needs `array.positions`; add a list of `[x, y]` or `[x, y, z]`",
        ));
    };
    let unit = settings.get(key::ARRAY_UNIT);
    let facing = settings.get(key::ARRAY_FACING);
    if let Some(Value::Numbers(facing)) = settings.value(key::ARRAY_FACING.path) {
        settings.check_length(key::ARRAY_FACING, facing.len(), positions.len(), "element")?;
    }
    if unit.is_none()
        && positions
            .as_flattened()
            .iter()
            .any(|part| part.unit.is_none() && part.number != 0.0)
    {
        return Err(settings.problem(
            key::ARRAY_POSITIONS,
            "the positions have no unit; add `array.unit`, such as `mm` or `lambda`",
        ));
    }
    // The list lives as long as the study does, so its address names it.
    files
        .remember(
            format!("{:?}", (positions.as_ptr(), unit, &facing, broadside)),
            || {
                let metres = |part: Quantity| {
                    Quantity {
                        unit: part.unit.or(unit),
                        ..part
                    }
                    .value(Dimension::Length, lambda)
                };
                let places = positions
                    .iter()
                    .map(|[x, y, z]| Ok([metres(*x)?, metres(*y)?, metres(*z)?]))
                    .collect::<Result<Vec<_>, Mistake>>()?;
                let azimuth = |index: usize| {
                    facing
                        .as_ref()
                        .map_or(0.0, |facing| facing[index % facing.len()])
                };
                let normal = |index: usize| {
                    broadside.direction(Bearing::new(Degrees(azimuth(index)), Degrees(0.0)))
                };
                Ok(points::geometry(&places, normal, broadside, |warning| {
                    files.warn(format!("`array.positions`: {warning}"))
                }))
            },
        )
        .map_err(|why: Mistake| settings.problem(key::ARRAY_POSITIONS, why))
}

/// A flat spiral, or a bowl if the study gives a radius of curvature.
fn spiral(settings: &Settings, count: usize, diameter: Metres) -> Result<Geometry, Problem> {
    let flat = Geometry::spiral(count, diameter);
    match settings.get(key::ARRAY_RADIUS) {
        Some(radius) if radius < diameter * 0.5 => Err(settings.problem(
            key::ARRAY_RADIUS,
            "a bowl's radius of curvature is at least half its diameter; increase it",
        )),
        Some(radius) => Ok(flat.on_bowl(radius)),
        None => Ok(flat),
    }
}

pub fn disabled(
    settings: &Settings,
    count: usize,
    modules: &[Module],
) -> Result<Arc<[usize]>, Problem> {
    let mut disabled: Vec<usize> = settings
        .get(key::ARRAY_DISABLED)
        .iter()
        .flat_map(|numbers| numbers.iter())
        .map(|number| *number as usize)
        .collect();
    for number in settings
        .get(key::ARRAY_DISABLED_MODULES)
        .iter()
        .flat_map(|numbers| numbers.iter())
    {
        let module = modules
            .iter()
            .find(|module| module.number as f64 == *number)
            .ok_or_else(|| {
                let [first, last] = [modules.first(), modules.last()]
                    .map(|module| module.map_or(0, |module| module.number));
                settings.problem(
                    key::ARRAY_DISABLED_MODULES,
                    format!(
                        "there is no module {number}; they are numbered from {first} to {last}"
                    ),
                )
            })?;
        disabled.extend(&module.members);
    }
    disabled.sort_unstable();
    disabled.dedup();
    match disabled.last() {
        Some(last) if *last >= count => Err(settings.problem(
            key::ARRAY_DISABLED,
            format!(
                "there is no element {last}; they are numbered from 0 to {}",
                count - 1
            ),
        )),
        _ if disabled.len() == count => Err(settings.problem(
            key::ARRAY_DISABLED,
            "every element is disabled; leave at least one",
        )),
        _ => Ok(disabled.into()),
    }
}
