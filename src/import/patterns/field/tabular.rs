//! Tables with a row for each direction, and matrices with an angle along each side.

use super::FieldOptions;
use super::headings::{ColumnRole, angle_named, role};
use super::layout::{AngleColumn, ColumnLayout, FIELDS};
use super::samples::{FieldSample, FrequencyBlock};
use crate::import::account::Account;
use crate::import::text::header::Heading;
use crate::import::text::lines::Row;
use crate::import::text::sheet::Sheet;
use crate::import::text::table::{self, Expected, Table};
use crate::import::{DataFile, FileError};
use crate::math::Hertz;
use crate::quantity::units::{Dimension, Quantity, Unit};

const MOST_FREQUENCIES: usize = 1000;

/// A cell's number in its column's unit. The cell of an angle may have a unit of its own.
fn number(
    sheet: &Sheet,
    row: &Row,
    column: usize,
    angle: Option<AngleColumn>,
) -> Result<f64, FileError> {
    let written = sheet.quantity(
        row,
        column,
        if angle.is_some() {
            Dimension::Angle
        } else {
            Dimension::Plain
        },
    )?;
    let Some(angle) = angle.filter(|_| written.unit.is_some()) else {
        return Ok(written.number);
    };
    let degrees = |quantity: Quantity| {
        quantity
            .value(Dimension::Angle, None)
            .map_err(|why| sheet.error_in(row, column, why))
    };
    Ok(degrees(written)?
        / degrees(Quantity {
            number: 1.0,
            unit: angle.unit,
        })?)
}

fn check_angle_unit(
    file: &DataFile,
    layout: &ColumnLayout,
    blocks: &[FrequencyBlock],
) -> Result<(), FileError> {
    let is_small = |sample: &FieldSample| sample.phi.0.abs() < 6.3;
    if layout.angles[1].unit.is_none()
        && blocks
            .iter()
            .all(|block| block.samples.iter().all(is_small))
    {
        return Err(file.error("the angles could be degrees or radians; set `element.unit`"));
    }
    Ok(())
}

/// The headings of the same matrix as a list, from a corner such as `azimuth\elevation (dB)`. The first name is the rows'.
fn headings_of_corner(file: &DataFile, corner: &str) -> Option<[Heading; 3]> {
    let corner = Heading::new(corner);
    let [down, across] = [corner.words.first()?, corner.words.get(1)?]
        .map(|word| if word == "tilt" { "elevation" } else { word });
    angle_named(down).and(angle_named(across))?;
    if corner.words.iter().any(|word| word == "tilt") {
        file.warn("the tilt is taken as the elevation, which rises upward; write `elevation` in the corner to say so, and reverse its signs if it is a downtilt");
    }
    let is_of_angles = matches!(corner.unit_of(Dimension::Angle), Ok(Some(_)));
    let angle = |name: &str| Heading {
        unit: corner.unit.clone().filter(|_| is_of_angles),
        ..Heading::new(name)
    };
    let level = Heading {
        words: [&["level".to_owned()], &corner.words[2..]].concat(),
        unit: corner.unit.clone().filter(|_| !is_of_angles),
        text: corner.text.clone(),
    };
    Some([angle(down), angle(across), level])
}

/// None unless a row has angles across the top.
fn read_matrix(sheet: &Sheet, options: &FieldOptions) -> Result<Option<FrequencyBlock>, FileError> {
    let file = sheet.file;
    let is_top = |row: &Row| {
        row.width() > 3 && !row.is_number(0) && (1..row.width()).all(|column| row.is_number(column))
    };
    let Some(top) = sheet.rows.iter().take(50).position(is_top).filter(|top| {
        options.fields.is_empty()
            && sheet
                .rows
                .get(top + 1)
                .is_some_and(|next| next.is_number(0))
    }) else {
        return Ok(None);
    };
    let across = &sheet.rows[top];
    let headings = headings_of_corner(file, across.cell(0)).ok_or_else(|| file.error_at(across.line, "this is a matrix with an angle along each side; name the rows' angle and then the columns' in its corner, as in `azimuth\\elevation` or `theta\\phi`"))?;
    let layout = ColumnLayout::new(&headings, options, None)
        .map_err(|why| file.error_at(across.line, why))?;
    let angle = |index: usize| layout.angles.into_iter().find(|angle| angle.index == index);
    sheet.check_marks(&sheet.rows[top..], &Vec::from_iter(0..across.width()))?;
    let mut block = layout.block(across.line, None);
    for row in &sheet.rows[top + 1..] {
        if row.width() > across.width() {
            return Err(file.error_at(
                row.line,
                "the row has more levels than there are angles; keep one for each",
            ));
        }
        for column in 1..across.width() {
            let cells = [
                number(sheet, row, 0, angle(0))?,
                number(sheet, across, column, angle(1))?,
                number(sheet, row, column, None)?,
            ];
            block.samples.push(
                layout
                    .sample(row.line, &cells)
                    .map_err(|why| file.error_at(row.line, why))?,
            );
        }
    }
    check_angle_unit(file, &layout, std::slice::from_ref(&block))?;
    file.account(Account {
        format: sheet.format(),
        skipped: sheet.rows[..top]
            .iter()
            .map(|title| sheet.pass_over(title))
            .collect(),
        columns: vec![format!(
            "a row for each {}, and a column for each {}",
            headings[0].text, headings[1].text
        )],
        holds: format!("{} levels", block.samples.len()),
        ..Account::default()
    });
    Ok(Some(block))
}

fn frequency_in(
    sheet: &Sheet,
    row: &Row,
    column: usize,
    unit: Option<Unit>,
) -> Result<Hertz, FileError> {
    let written = sheet.quantity(row, column, Dimension::Frequency)?;
    Quantity {
        unit: written.unit.or(unit),
        ..written
    }
    .value(Dimension::Frequency, None)
    .map(Hertz)
    .map_err(|why| sheet.error_in(row, column, why))
}

fn describe(role: ColumnRole) -> &'static str {
    match role {
        ColumnRole::Angle(angle) => FIELDS[angle],
        ColumnRole::Frequency => "the frequency",
        ColumnRole::Field(_, part) => {
            ["a real part", "an imaginary part", "a level", "a phase"][part as usize]
        }
    }
}

pub fn read(file: &DataFile, options: &FieldOptions) -> Result<Vec<FrequencyBlock>, FileError> {
    let sheet = Sheet::read(file, None)?;
    if let Some(block) = read_matrix(&sheet, options)? {
        return Ok(vec![block]);
    }

    // Find the header, and what its columns hold.
    let is_known = |heading: &Heading| {
        role(heading).is_some()
            || options
                .fields
                .iter()
                .any(|(_, name)| Heading::new(name).words == heading.words)
    };
    let table = Table::new(
        sheet,
        &Expected {
            is_known: &is_known,
            is_numbered: table::is_numbered(&options.fields),
        },
    )?;
    let sheet = &table.sheet;
    let headings = table.headings.clone().unwrap_or_else(|| {
        (1..=sheet.width)
            .map(|column| Heading::new(&format!("column {column}")))
            .collect()
    });
    let layout = ColumnLayout::new(&headings, options, None).map_err(|why| file.error(why))?;
    let used = layout.columns();
    let frequency_column = layout
        .roles
        .iter()
        .position(|role| *role == Some(ColumnRole::Frequency));
    let frequency_unit = frequency_column
        .map_or(Ok(None), |column| {
            headings[column].unit_of(Dimension::Frequency)
        })
        .map_err(|why| file.error(why))?;

    // Sort the rows into a block for each frequency.
    let mut blocks: Vec<FrequencyBlock> = Vec::new();
    let mut cells = vec![0.0; headings.len()];
    for row in &sheet.rows {
        for &(column, angle) in &used {
            cells[column] = number(sheet, row, column, angle)?;
        }
        let frequency = frequency_column
            .map(|column| frequency_in(sheet, row, column, frequency_unit))
            .transpose()?;
        let at = blocks
            .iter()
            .rposition(|block| block.frequency == frequency)
            .unwrap_or(blocks.len());
        if at == MOST_FREQUENCIES {
            return Err(file.error_at(row.line, format!("the table has more than {MOST_FREQUENCIES} frequencies; keep those that the study needs")));
        }
        blocks.extend((at == blocks.len()).then(|| layout.block(row.line, frequency)));
        blocks[at].samples.push(
            layout
                .sample(row.line, &cells)
                .map_err(|why| file.error_at(row.line, why))?,
        );
    }
    check_angle_unit(file, &layout, &blocks)?;

    let is_used = |column: usize| {
        frequency_column == Some(column) || used.iter().any(|(index, _)| *index == column)
    };
    let name = |column: usize| {
        layout.roles[column]
            .filter(|_| is_used(column))
            .map(|role| describe(role).to_owned())
    };
    table.account(
        "element",
        &options.fields,
        name,
        format!("{} rows", sheet.rows.len()),
    )?;
    Ok(blocks)
}
