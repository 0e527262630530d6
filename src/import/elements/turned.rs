//! Tables of channels that have a column for each element. They are rewritten with a row for each, for the one reader.

use super::columns::Field;
use super::row_options::{RowOptions, field_of, may_be};
use crate::import::FileError;
use crate::import::text::header::Heading;
use crate::import::text::lines::Row;
use crate::import::text::number::{self, counts_up};
use crate::import::text::sheet::Sheet;
use crate::import::text::table;
use crate::quantity::units::Dimension;

/// The rows of the rewritten table, each with the line of the file that it starts on.
pub type Rewritten = Vec<(usize, Vec<String>)>;

/// The elements' numbers, if each heading has one number that no other heading has, as `ch3` and `S21 port 3` do.
fn numbers_in(headings: &[&str]) -> Option<Vec<String>> {
    let numbers = |text: &str| {
        Vec::from_iter(
            text.split(|letter: char| !letter.is_ascii_digit())
                .filter(|part| !part.is_empty())
                .map(str::to_owned),
        )
    };
    let all: Vec<Vec<String>> = headings.iter().map(|heading| numbers(heading)).collect();
    (0..all[0].len()).find_map(|place| {
        let own: Vec<String> = all
            .iter()
            .map(|numbers| numbers.get(place).cloned())
            .collect::<Option<_>>()?;
        (own.iter().collect::<std::collections::HashSet<_>>().len() == own.len()).then_some(own)
    })
}

/// The heading for cells that no label names: from their own form, their headings' unit, or the study's keys.
fn quantity(
    rows: &[&Row],
    heading: Option<Heading>,
    known: &[Field],
    wanted: &RowOptions,
) -> Option<String> {
    let is_complex = rows
        .iter()
        .any(|row| row.filled().any(|cell| number::complex(cell).is_some()));
    let magnitude = known[0].name;
    let is_in = |dimension| {
        heading
            .as_ref()
            .is_some_and(|heading| heading.unit_of(dimension).is_ok_and(|unit| unit.is_some()))
    };
    let name = match (wanted.scale, wanted.unit) {
        _ if is_in(Dimension::Angle) => "phase",
        _ if heading.as_ref().is_some_and(Heading::is_loss) => "loss",
        _ if is_complex || is_in(Dimension::Gain) => magnitude,
        (Some(_), None) => magnitude,
        (None, Some(_)) => "phase",
        (None, None) if magnitude == "weight" => magnitude,
        _ => return None,
    };
    Some(
        heading
            .and_then(|heading| heading.unit)
            .map_or(name.to_owned(), |unit| format!("{name} [{unit}]")),
    )
}

pub fn rewritten(
    sheet: &Sheet,
    known: &[Field],
    wanted: &RowOptions,
) -> Result<Rewritten, FileError> {
    let width = sheet.rows.iter().map(Row::width).max().unwrap_or(0);
    // Where the study numbers its fields, or one row stands alone, row n of the file is column n.
    if table::is_numbered(&wanted.fields) || !wanted.is_turned {
        let column = |column: usize| {
            (
                sheet.rows[0].line,
                sheet
                    .rows
                    .iter()
                    .map(|row| row.cell(column).to_owned())
                    .collect(),
            )
        };
        return Ok((0..width).map(column).collect());
    }

    // Titles come first, then perhaps a header. The columns of labels stand left of the elements'.
    let mut rows: Vec<&Row> = sheet
        .rows
        .iter()
        .skip_while(|row| row.width() == 1 && !row.is_number(0))
        .collect();
    let names_rows = |text: &str| {
        matches!(
            field_of(&Heading::new(text), known),
            Some("serial" | "frequency")
        ) || wanted.fields.iter().any(|field| field.1 == text)
    };
    let is_header = |row: &Row| {
        !row.is_number(width - 1)
            || names_rows(row.cell(0))
            || counts_up(row.filled().filter(|cell| number::is_number(cell)))
    };
    let numbers_elements = |row: &&Row| {
        let label = Heading::new(row.cell(0));
        field_of(&label, known) == Some("element")
            || known
                .iter()
                .any(|field| field.name == "element" && may_be(field, &label))
    };
    let place = rows
        .iter()
        .position(numbers_elements)
        .or_else(|| rows.first().filter(|row| is_header(row)).map(|_| 0));
    let header = place
        .filter(|_| rows.len() > 1)
        .map(|place| rows.remove(place));
    let is_label = |column: &usize| {
        header.is_some_and(|header| names_rows(header.cell(*column)))
            || rows.iter().all(|row| !row.is_number(*column))
    };
    let labels = (0..width).take_while(is_label).count();
    if labels == width {
        return Err(sheet
            .file
            .error("no column holds numbers; check the separators"));
    }
    let headings =
        header.map(|header| Vec::from_iter((labels..width).map(|column| header.cell(column))));
    if let Some(odd) = headings.iter().flatten().find(|text| {
        Heading::new(text).unit
            != headings
                .iter()
                .flatten()
                .next()
                .and_then(|first| Heading::new(first).unit)
    }) {
        return Err(sheet.file.error(format!("`{odd}` has another unit than the first element's column; give each quantity a row of its own, with a label such as `phase_deg`")));
    }
    // A row that says it numbers the elements is never passed over, so that a bad number in it is an error.
    let as_written = || {
        Some(
            headings
                .as_ref()
                .filter(|_| header.as_ref().is_some_and(numbers_elements))?
                .iter()
                .map(|&cell| cell.to_owned())
                .collect(),
        )
    };
    let elements = headings
        .as_deref()
        .and_then(numbers_in)
        .or_else(as_written)
        .unwrap_or_else(|| {
            (0..width - labels)
                .map(|element| element.to_string())
                .collect()
        });

    // One column of labels may say what each row holds. Rows whose other labels agree belong together.
    let is_quantity = |text: &str| {
        field_of(&Heading::new(text), known).is_some()
            || known.iter().any(|field| may_be(field, &Heading::new(text)))
    };
    let of_quantities =
        (0..labels).find(|column| rows.iter().all(|row| is_quantity(row.cell(*column))));
    let others: Vec<usize> = (0..labels)
        .filter(|column| Some(*column) != of_quantities)
        .collect();
    let groups: Vec<&[&Row]> = rows
        .chunk_by(|a, b| {
            of_quantities.is_some()
                && others
                    .iter()
                    .all(|column| a.cell(*column) == b.cell(*column))
        })
        .collect();
    let quantities_of = |group: &[&Row], column: usize| {
        Vec::from_iter(group.iter().map(|row| row.cell(column).to_owned()))
    };
    let quantities = match of_quantities {
        Some(column) if let Some(odd) = groups.iter().find(|group| quantities_of(group, column) != quantities_of(groups[0], column)) => {
            return Err(sheet.file.error_at(odd[0].line, "these rows hold other quantities than the first ones; list the same ones in the same order"));
        }
        Some(column) => quantities_of(groups[0], column),
        None => vec![quantity(&rows, headings.as_ref().map(|headings| Heading::new(headings[0])), known, wanted).ok_or_else(|| {
            sheet.file.error(format!("cannot tell whether the numbers are gains or phases; set one of `{0}.scale` and `{0}.unit`, or start each row with a label such as `gain_db`", wanted.block))
        })?],
    };

    // Rows without any label are units, numbered from 1.
    let is_counted = others.is_empty() && groups.len() > 1;
    let label_heading = |column: &usize| {
        header
            .map(|header| header.cell(*column))
            .filter(|text| !text.is_empty())
            .unwrap_or("serial")
            .to_owned()
    };
    let first = others
        .iter()
        .map(label_heading)
        .chain(is_counted.then(|| "serial".to_owned()))
        .chain(["element".to_owned()])
        .chain(quantities);
    let mut rewritten = vec![(header.unwrap_or(rows[0]).line, first.collect())];
    for (number, group) in (1..).zip(groups) {
        for (column, element) in (labels..).zip(&elements) {
            let labels = others
                .iter()
                .map(|label| group[0].cell(*label).to_owned())
                .chain(is_counted.then(|| u32::to_string(&number)));
            rewritten.push((
                group[0].line,
                labels
                    .chain([element.clone()])
                    .chain(quantities_of(group, column))
                    .collect(),
            ));
        }
    }
    Ok(rewritten)
}
