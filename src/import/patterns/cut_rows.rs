//! The angles and levels in a table of an element's pattern, whichever way it runs.

use crate::import::account::{Account, extent};
use crate::import::text::header::Heading;
use crate::import::text::lines::Row;
use crate::import::text::number::counts_up;
use crate::import::text::sheet::Sheet;
use crate::import::text::table::{self, Expected, Table, UNUSED};
use crate::import::{DataFile, FileError};
use crate::interval::Interval;
use crate::math::Hertz;
use crate::quantity::amount;
use crate::quantity::level::LevelScale;
use crate::quantity::units::{Dimension, Quantity, Unit};

pub const FIELDS: [&str; 3] = ["angle", "level", UNUSED];

#[derive(Debug)]
pub struct CutOptions<'a> {
    pub fields: Vec<(&'static str, &'a str)>,
    pub scale: Option<LevelScale>,
    /// Which of a GRASP file's sets of cuts, from 1.
    pub set: Option<usize>,
    pub unit: Option<Unit>,
    pub half: Option<&'static str>,
}

#[derive(Clone, Copy)]
pub struct Reading {
    pub degrees: f64,
    pub amplitude: f64,
    pub line: usize,
}

/// The readings at one frequency, or at all.
pub type Cut = (Option<Hertz>, Vec<Reading>);

/// A cell, by its row and its column.
type At<'a> = (&'a Row, usize);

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

/// The angle's column and the level's.
fn columns(table: &Table, options: &CutOptions) -> Result<[usize; 2], FileError> {
    let sheet = &table.sheet;
    let named = |field: &str| {
        let given = options.fields.iter().find(|given| given.0 == field);
        given
            .map(|given| table.column(given.1, &format!("element.fields.{field}")))
            .transpose()
    };
    let level = named("level")?;
    // Blank levels may outnumber the others.
    let numeric: Vec<usize> = (0..sheet.width)
        .filter(|column| {
            sheet.numeric.contains(column)
                || (table.headings.is_some()
                    && sheet.rows.iter().any(|row| row.is_number(*column))
                    && sheet.numeric.len() < 2)
        })
        .collect();
    let counts = |column: usize| numeric.len() > 2 && counts_up(sheet.cells(column));
    let is_index = |column: usize| {
        table
            .heading(column)
            .is_some_and(|heading| heading.is_index() && counts(column))
    };
    let free: Vec<usize> = numeric
        .iter()
        .copied()
        .filter(|column| Some(*column) != level && !is_index(*column))
        .collect();
    let one = |found: Vec<usize>, field: &str| match found[..] {
        [column] => Ok(column),
        _ => {
            let names: Vec<String> = if found.is_empty() { &numeric } else { &found }
                .iter()
                .map(|column| table.name(*column))
                .collect();
            Err(sheet.file.error(format!("cannot tell which column is the {field}; set `element.fields.{field}` to one of {}", crate::import::account::listed(&names, ", "))))
        }
    };
    let angle = match (named("angle")?, &table.headings) {
        (Some(column), _) => column,
        (None, Some(headings)) => one(
            free.iter()
                .copied()
                .filter(|column| is_angle(&headings[*column]))
                .collect(),
            "angle",
        )?,
        (None, None) => {
            table.check_names()?;
            // A first column that counts up may be whole degrees or an index.
            one(
                free.iter()
                    .copied()
                    .take(if counts(numeric[0]) { 2 } else { 1 })
                    .collect(),
                "angle",
            )?
        }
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

/// A cut has one column of levels, so they stay in its unit.
fn scale(
    file: &DataFile,
    heading: Option<&Heading>,
    options: &CutOptions,
) -> Result<LevelScale, FileError> {
    let unit = heading
        .unwrap_or(&Heading::new(""))
        .level_unit(options.scale, None);
    unit.map(|unit| unit.scale).map_err(|why| file.error(why))
}

fn amplitude(sheet: &Sheet, (row, column): At, scale: LevelScale) -> Result<f64, FileError> {
    let in_decibels = scale.is_logarithmic();
    let silence = if scale == LevelScale::Decibels {
        "-inf"
    } else {
        "inf"
    };
    if in_decibels
        && row
            .cell(column)
            .replace('−', "-")
            .eq_ignore_ascii_case(silence)
    {
        return Ok(0.0);
    }
    let number = sheet
        .quantity(
            row,
            column,
            if in_decibels {
                Dimension::Level
            } else {
                Dimension::Plain
            },
        )?
        .number;
    let amplitude = scale.amplitude(number);
    if amplitude.is_nan() || amplitude.abs() > 1e15 {
        return Err(sheet.error_in(
            row,
            column,
            format!(
                "{number} cannot be a level on the scale `{}`; check `element.scale`",
                scale.word()
            ),
        ));
    }
    Ok(amplitude)
}

/// From the cells of each angle and its level. `unit` is that of bare angles.
fn readings<'a>(
    sheet: &Sheet,
    cells: impl Iterator<Item = [At<'a>; 2]>,
    unit: Option<Unit>,
    scale: LevelScale,
) -> Result<Vec<Reading>, FileError> {
    let file = sheet.file;
    let mut readings = Vec::new();
    let mut blank = Vec::new();
    let mut has_unit = false;
    for [(row, column), level] in cells {
        let written = sheet.quantity(row, column, Dimension::Angle)?;
        let written = Quantity {
            unit: written.unit.or(unit),
            ..written
        };
        has_unit |= written.unit.is_some();
        let degrees = amount::amount(Dimension::Angle, -360.1, 360.1)
            .of(written, None)
            .map_err(|why| sheet.error_in(row, column, why))?;
        if level.0.cell(level.1).is_empty() {
            blank.push(level.0.line);
            continue;
        }
        // Radians rounded to a few decimals miss the quarter turns that they stand for.
        let quarter = 90.0 * (degrees / 90.0).round();
        let is_rounded =
            matches!(written.unit, Some(Unit::Factor(_))) && (degrees - quarter).abs() < 0.03;
        readings.push(Reading {
            degrees: if is_rounded { quarter } else { degrees },
            amplitude: amplitude(sheet, level, scale)?,
            line: level.0.line,
        });
    }
    if let Some(line) = blank.first() {
        file.warn(format!("{} of the levels, the first on line {line}, are blank and left out; between two others, the pattern is interpolated", blank.len()));
    }
    if !has_unit && readings.iter().all(|reading| reading.degrees.abs() < 6.3) {
        return Err(file.error("the angles could be degrees or radians; set `element.unit`, or put the unit in the header, as in `angle_rad`"));
    }
    if scale == LevelScale::Amplitude && readings.iter().all(|reading| reading.amplitude <= 0.0) {
        return Err(file.error(
            "no amplitude is above zero; if the levels are in dB, set `element.scale` to `db`",
        ));
    }
    Ok(readings)
}

/// Some formats start with two numbers that are no angle and level. They show by being out of order.
fn check_first(file: &DataFile, readings: &[Reading]) -> Result<(), FileError> {
    let is_in_order = |readings: &[Reading]| {
        readings.is_sorted_by(|a, b| a.degrees < b.degrees)
            || readings.is_sorted_by(|a, b| a.degrees > b.degrees)
    };
    let Some((first, rest)) = readings.split_first().filter(|parts| parts.1.len() >= 3) else {
        return Ok(());
    };
    let is_turn_apart = |other: &Reading| (first.degrees - other.degrees).abs() > 180.0;
    if is_in_order(readings) || !is_in_order(rest) || is_turn_apart(&rest[0]) {
        return Ok(());
    }
    let why = "is out of the others' order of angles, and may be no data; start it with `#` if so, or else add a header";
    if rest
        .iter()
        .any(|other| other.degrees == first.degrees && other.amplitude != first.amplitude)
    {
        return Err(file.error_at(first.line, format!("the first row repeats a later angle, as a line of settings such as a tilt could. It {why}")));
    }
    if rest
        .iter()
        .all(|other| first.amplitude.abs() > 2.0 * other.amplitude.abs())
    {
        return Err(file.error_at(
            first.line,
            format!("the first row is far above all other levels, {why}"),
        ));
    }
    file.warn(format!("line {} {why}", first.line));
    Ok(())
}

fn holds(readings: &[Reading]) -> String {
    let span = |part: fn(&Reading) -> f64| {
        Interval::spanning(readings.iter().map(part)).unwrap_or_default()
    };
    let [angles, amplitudes] = [
        extent(span(|reading| reading.degrees), "°"),
        extent(span(|reading| reading.amplitude), ""),
    ];
    format!(
        "{} angles, {angles}, with amplitudes of {amplitudes}",
        readings.len()
    )
}

/// The row of angles, if the table has them across its top and a row for each frequency.
fn top_row(sheet: &Sheet) -> Option<usize> {
    let is_top = |row: &Row| {
        let corner = Heading::new(row.cell(0));
        let names_frequency = corner.words.first().is_some_and(|word| {
            word.starts_with("freq") || ["f", "hz", "khz", "mhz", "ghz"].contains(&word.as_str())
        });
        names_frequency && row.width() > 2 && (1..row.width()).all(|column| row.is_number(column))
    };
    sheet.rows[..sheet.rows.len() - 1]
        .iter()
        .take(50)
        .position(is_top)
}

fn across(sheet: &Sheet, top: usize, options: &CutOptions) -> Result<Vec<Cut>, FileError> {
    let file = sheet.file;
    if !options.fields.is_empty() {
        return Err(file.error("the angles run across the top, and the job's frequency picks the row; remove `element.fields`"));
    }
    let angles = &sheet.rows[top];
    let corner = Heading::new(angles.cell(0));
    let unit = angles
        .cell(0)
        .split(|letter: char| !letter.is_alphabetic())
        .find_map(|word| Dimension::Frequency.unit(&word.to_lowercase()).ok());
    // The corner's unit is the frequency's, unless it is one of level.
    let of_levels = Heading {
        unit: corner.level_unit(None, None).ok().and(corner.unit.clone()),
        ..corner.clone()
    };
    let scale = scale(file, Some(&of_levels), options)?;
    sheet.check_marks(&sheet.rows[top..], &(0..angles.width()).collect::<Vec<_>>())?;
    let mut cuts: Vec<Cut> = Vec::new();
    for row in &sheet.rows[top + 1..] {
        let written = sheet.quantity(row, 0, Dimension::Frequency)?;
        let frequency = Quantity {
            unit: written.unit.or(unit),
            ..written
        }
        .value(Dimension::Frequency, None);
        let frequency = Some(Hertz(frequency.map_err(|why| sheet.error_in(row, 0, why))?));
        if row.width() > angles.width() || cuts.iter().any(|cut| cut.0 == frequency) {
            return Err(file.error_at(row.line, "the row repeats a frequency, or has more levels than there are angles; keep one level for each of both"));
        }
        cuts.push((
            frequency,
            readings(
                sheet,
                (1..angles.width()).map(|column| [(angles, column), (row, column)]),
                options.unit,
                scale,
            )?,
        ));
    }
    let frequencies =
        Interval::spanning(cuts.iter().filter_map(|cut| Some(cut.0?.0))).unwrap_or_default();
    file.account(Account {
        format: sheet.format(),
        skipped: sheet.rows[..top]
            .iter()
            .map(|title| sheet.pass_over(title))
            .collect(),
        columns: vec![
            "column 1 is the frequency".to_owned(),
            format!(
                "each other is the level ({}) at the angle above it",
                scale.word()
            ),
        ],
        holds: format!(
            "{} frequencies, {}; at the first, {}",
            cuts.len(),
            extent(frequencies, " Hz"),
            holds(&cuts[0].1)
        ),
        ..Account::default()
    });
    Ok(cuts)
}

/// A turntable's log starts with its frequencies, after a 0 in the corner. That row shows by rising from left to right,
/// and by repeating a later row's angle.
fn take_frequencies_as_header(table: &mut Table) {
    let rows = &mut table.sheet.rows;
    let numbers = |row: &Row| {
        row.filled()
            .map(|cell| cell.parse::<f64>().ok())
            .collect::<Option<Vec<f64>>>()
            .unwrap_or_default()
    };
    let (top, angles) = (
        numbers(&rows[0]),
        Vec::from_iter(
            rows[1..]
                .iter()
                .filter_map(|row| numbers(row).first().copied()),
        ),
    );
    let is_header = top.len() > 2
        && top[0] == 0.0
        && top.is_sorted_by(|a, b| a < b)
        && angles.first() < Some(&0.0)
        && angles.contains(&0.0);
    if table.headings.is_none() && is_header {
        let row = rows.remove(0);
        table.sheet.file.warn(format!("line {} is taken as the frequencies of the columns below it; write `angle` in its corner to say so", row.line));
        table.headings = Some(
            ["angle"]
                .into_iter()
                .chain(row.filled().skip(1))
                .map(Heading::new)
                .collect(),
        );
    }
}

/// Whether the numbers stand one to a line, perhaps with a decimal comma.
fn is_one_column(sheet: &Sheet) -> bool {
    let data = || sheet.rows.iter().filter(|row| row.is_number(0));
    let is_decimal = |row: &Row| {
        row.width() <= 2
            && !row.cell(0).contains('.')
            && row.cell(1).bytes().all(|byte| byte.is_ascii_digit())
    };
    sheet.width < 2
        || (sheet.separator == b','
            && data().all(is_decimal)
            && data().any(|row| row.cells.len() == 1))
}

pub fn read(file: &DataFile, options: &CutOptions) -> Result<Vec<Cut>, FileError> {
    let sheet = Sheet::read(file, None)?;
    if let Some(top) = top_row(&sheet) {
        return across(&sheet, top, options);
    }
    if sheet.rows.iter().all(|row| row.width() < 2)
        || (is_one_column(&sheet)
            && sheet.rows.iter().filter(|row| row.cells.len() == 1).count() > 1)
    {
        return Err(file.error("the table has one column of numbers, so no angle column; give each level its angle, under a header such as `angle_deg,level_db`"));
    }
    let is_known = |heading: &Heading| {
        is_angle(heading) || options.fields.iter().any(|field| heading.text == field.1)
    };
    let mut table = Table::new(
        sheet,
        &Expected {
            is_known: &is_known,
            is_numbered: table::is_numbered(&options.fields),
        },
    )?;
    take_frequencies_as_header(&mut table);
    let [angle, level] = columns(&table, options)?;
    let unit = table
        .heading(angle)
        .map_or(Ok(options.unit), |heading| {
            heading.unit_or(Dimension::Angle, options.unit, "element.unit")
        })
        .map_err(|why| file.error(why))?;
    let scale = scale(file, table.heading(level), options)?;
    let readings = readings(
        &table.sheet,
        table
            .sheet
            .rows
            .iter()
            .map(|row| [(row, angle), (row, level)]),
        unit,
        scale,
    )?;
    if table.headings.is_none() {
        check_first(file, &readings)?;
    }
    let unit = unit
        .and_then(|unit| Dimension::Angle.name_of(unit))
        .unwrap_or("deg");
    let meaning = |column: usize| {
        (column == angle)
            .then(|| format!("the angle ({unit})"))
            .or((column == level).then(|| format!("the level ({})", scale.word())))
    };
    table.account("element", &options.fields, meaning, holds(&readings))?;
    Ok(vec![(None, readings)])
}
