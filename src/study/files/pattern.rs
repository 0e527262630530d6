//! Measured element patterns: angle against level.

use super::DataFile;
use super::FileError;
use super::header::Heading;
use super::sheet::{Sheet, counts_up};
use super::table::Table;
use crate::array::measured::Measured;
use crate::array::sample::Sample;
use crate::interval::{Decibels, Degrees, Radians};
use crate::study::amount;
use crate::study::quantity::{Dimension, Quantity, Unit};

pub const FIELDS: [&str; 2] = ["angle", "level"];

#[derive(Debug)]
pub struct Options<'a> {
    pub fields: Vec<(&'static str, &'a str)>,
    pub scale: Option<&'static str>,
    pub unit: Option<Unit>,
    pub half: Option<&'static str>,
}

fn is_angle(heading: &Heading) -> bool {
    let words = [
        "angle",
        "ang",
        "theta",
        "θ",
        "alpha",
        "α",
        "azimuth",
        "az",
        "phi",
        "bearing",
        "elevation",
    ];
    heading
        .words
        .first()
        .is_some_and(|word| words.contains(&word.as_str()))
        || (heading.words.is_empty()
            && heading
                .unit_of(Dimension::Angle)
                .is_ok_and(|unit| unit.is_some()))
}

fn is_index(heading: &Heading) -> bool {
    [
        "", "index", "idx", "i", "n", "no", "nr", "id", "row", "number",
    ]
    .contains(&heading.name().as_str())
        && heading.unit.is_none()
}

/// The angle's column and the level's.
fn columns(table: &Table, options: &Options) -> Result<[usize; 2], FileError> {
    let sheet = &table.sheet;
    let named = |field: &str| {
        options
            .fields
            .iter()
            .find(|given| given.0 == field)
            .map(|given| table.column(given.1, &format!("element.fields.{field}")))
            .transpose()
    };
    let angle = named("angle")?;
    let level = named("level")?;
    let counts = |column: usize| {
        sheet.numeric.len() > 2 && counts_up(sheet.rows.iter().map(|row| row.cell(column)))
    };
    let free: Vec<usize> = sheet
        .numeric
        .iter()
        .copied()
        .filter(|column| {
            Some(*column) != level
                && !table
                    .heading(*column)
                    .is_some_and(|heading| is_index(heading) && counts(*column))
        })
        .collect();
    let one = |found: Vec<usize>, field: &str| match found[..] {
        [column] => Ok(column),
        _ => {
            let name = |column: &usize| {
                table
                    .heading(*column)
                    .map_or((column + 1).to_string(), |heading| {
                        format!("`{}`", heading.text)
                    })
            };
            let names: Vec<String> = if found.is_empty() {
                &sheet.numeric
            } else {
                &found
            }
            .iter()
            .take(30)
            .map(name)
            .collect();
            Err(sheet.file.error(format!(
                "cannot tell which column is the {field}; set `element.fields.{field}` to one of \
                 {}",
                names.join(", ")
            )))
        }
    };
    let angle = match (angle, &table.headings) {
        (Some(column), _) => column,
        (None, Some(headings)) => one(
            free.iter()
                .copied()
                .filter(|column| is_angle(&headings[*column]))
                .collect(),
            "angle",
        )?,
        // A first column that counts up may be whole degrees or an index.
        (None, None) => one(
            free.iter()
                .copied()
                .take(if counts(sheet.numeric[0]) { 2 } else { 1 })
                .collect(),
            "angle",
        )?,
    };
    Ok([
        angle,
        level.map_or_else(
            || {
                one(
                    free.into_iter().filter(|column| *column != angle).collect(),
                    "level",
                )
            },
            Ok,
        )?,
    ])
}

fn scale(
    file: &DataFile,
    heading: Option<&Heading>,
    options: &Options,
) -> Result<&'static str, FileError> {
    let says =
        |word: &str| heading.is_some_and(|heading| heading.words.iter().any(|own| own == word));
    let in_decibels = heading.is_some_and(|heading| {
        heading
            .unit
            .as_ref()
            .is_some_and(|unit| unit.starts_with("db"))
    });
    match options.scale {
        Some("amplitude" | "power") if in_decibels => Err(file.error(
            "the header says dB, and `element.scale` does not; set it to `db` or `attenuation`",
        )),
        Some(scale) => Ok(scale),
        None if in_decibels => Ok(if says("attenuation") || says("loss") {
            "attenuation"
        } else {
            "db"
        }),
        None => Err(file.error(
            "cannot tell what the levels are; set `element.scale` to `db`, `attenuation`, \
             `amplitude` or `power`",
        )),
    }
}

/// Each row's angle in degrees, its amplitude, and its line.
fn rows(table: &Table, options: &Options) -> Result<Vec<(f64, f64, usize)>, FileError> {
    let sheet = &table.sheet;
    let file = table.sheet.file;
    let [angle, level] = columns(table, options)?;
    let stated = table
        .heading(angle)
        .map(|heading| heading.unit_of(Dimension::Angle))
        .transpose()
        .map_err(|why| file.error(why))?
        .flatten();
    if stated
        .zip(options.unit)
        .is_some_and(|units| units.0 != units.1)
    {
        return Err(
            file.error("`element.unit` differs from the unit in the header; remove or correct it")
        );
    }
    let scale = scale(file, table.heading(level), options)?;
    let mut has_unit = false;
    let mut rows = Vec::new();
    for row in &sheet.rows {
        let written = sheet.quantity(row, angle, Dimension::Angle)?;
        let written = Quantity {
            unit: written.unit.or(stated).or(options.unit),
            ..written
        };
        has_unit |= written.unit.is_some();
        let degrees = amount::amount(Dimension::Angle, -360.1, 360.1)
            .of(written, None)
            .map_err(|why| sheet.error_in(row, angle, why))?;
        let in_decibels = matches!(scale, "db" | "attenuation");
        let silent = in_decibels
            && row
                .cell(level)
                .replace('−', "-")
                .eq_ignore_ascii_case(if scale == "db" { "-inf" } else { "inf" });
        let number = if silent {
            0.0
        } else {
            sheet
                .quantity(
                    row,
                    level,
                    if in_decibels {
                        Dimension::Level
                    } else {
                        Dimension::Plain
                    },
                )?
                .number
        };
        let amplitude = match scale {
            _ if silent => 0.0,
            "db" => Decibels(number).amplitude(),
            "attenuation" => Decibels(-number).amplitude(),
            "power" => number.sqrt(),
            _ => number,
        };
        if amplitude.is_nan() || amplitude.abs() > 1e15 {
            return Err(sheet.error_in(
                row,
                level,
                format!("{number} cannot be a level on the scale `{scale}`; check `element.scale`"),
            ));
        }
        // Radians rounded to a few decimals miss the quarter turns that they stand for.
        let quarter = 90.0 * (degrees / 90.0).round();
        let rounded =
            matches!(written.unit, Some(Unit::Factor(_))) && (degrees - quarter).abs() < 0.03;
        rows.push((if rounded { quarter } else { degrees }, amplitude, row.line));
    }
    if !has_unit && rows.iter().all(|row| row.0.abs() < 6.3) {
        return Err(file.error(
            "the angles could be degrees or radians; set `element.unit`, or put the unit in the \
             header, as in `angle_rad`",
        ));
    }
    if scale == "amplitude" && rows.iter().all(|row| row.1 <= 0.0) {
        return Err(file.error(
            "no amplitude is above zero; if the levels are in dB, set `element.scale` to `db`",
        ));
    }
    Ok(rows)
}

/// The samples round the circle from -180°, closed if the table goes all the way round.
fn around(file: &DataFile, mut rows: Vec<(f64, f64, usize)>) -> Result<Vec<(f64, f64)>, FileError> {
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    if let Some(pair) = rows
        .windows(2)
        .find(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1)
    {
        return Err(file.error_at(
            pair[1].2,
            format!(
                "the angle {}° has another level on line {}; keep one row for each angle",
                pair[0].0, pair[0].2
            ),
        ));
    }
    rows.dedup_by_key(|row| row.0);
    let mut samples: Vec<(f64, f64)> = rows.iter().map(|row| (row.0, row.1)).collect();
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

pub fn read(file: &DataFile, options: &Options) -> Result<Measured, FileError> {
    let is_known = |heading: &Heading| {
        is_angle(heading) || options.fields.iter().any(|field| heading.text == field.1)
    };
    let rows = rows(&Table::new(Sheet::read(file, None)?, &is_known)?, options)?;
    let sample = |(angle, value): (f64, f64)| Sample {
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
    let whole = Measured::new(samples.iter().copied().map(sample).collect(), true);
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
    let turned: Vec<Sample> = angles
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
    Ok(Measured::new(turned, false))
}
