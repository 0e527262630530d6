//! Tables that add something to each element of an array: which column holds what, and which row is whose.

use super::columns::{self, Columns, ElementOptions, Field};
use super::field_reader::FieldReader;
use super::weights::Band;
use crate::import::FileError;
use crate::import::text::header::Heading;
use crate::import::text::number::counts_up;
use crate::import::text::sheet::Sheet;
use crate::import::text::table::{self, Expected, Table, UNUSED};
use crate::math::{Hertz, Metres};
use crate::quantity::suggestion::excerpt;
use crate::quantity::units::Dimension;

/// The fields that say whose a row is, and have no unit.
const NAMING: [&str; 2] = ["element", "serial"];

#[derive(Debug)]
pub struct RowOptions<'a> {
    pub fields: Vec<(&'static str, &'a str)>,
    /// How many rows there must be, and what each stands for.
    pub count: usize,
    pub each: &'static str,
}

impl<'a> ElementOptions<'a> {
    /// For a table of this block, whose lengths state their own unit.
    pub fn of_block(
        block: &'static str,
        fields: &[(&'static str, &'a str)],
        lambda: Option<Metres>,
    ) -> Self {
        Self {
            block,
            fields: fields.to_vec(),
            unit: None,
            broadside: None,
            lambda,
        }
    }
}

fn field_of(heading: &Heading, known: &[Field]) -> Option<&'static str> {
    // A heading's name leaves out words such as "element", which here are all that it says.
    let names = [heading.words.concat(), heading.name()];
    let find = |name: &String| known.iter().find(|field| field.is_headed(name));
    names.iter().find_map(find).map(|field| field.name)
}

/// Finds the header, and the column of each of the `known` fields.
pub fn open<'a>(
    sheet: Sheet<'a>,
    known: &[Field],
    options: &'a ElementOptions<'a>,
) -> Result<FieldReader<'a>, FileError> {
    let is_known = |heading: &Heading| {
        field_of(heading, known).is_some()
            || options
                .fields
                .iter()
                .any(|(_, name)| Heading::new(name).words == heading.words)
    };
    let expected = Expected {
        is_known: &is_known,
        is_numbered: table::is_numbered(&options.fields),
    };
    let table = Table::new(sheet, &expected)?;
    let named = columns::named(&table, options)?;
    let mut columns: Columns = named.clone();
    for (column, heading) in table.headings.iter().flatten().enumerate() {
        let is_free = !named.values().any(|used| *used == column)
            && !table.sheet.cells(column).all(str::is_empty);
        let Some(field) = field_of(heading, known).filter(|field| is_free && !options.gives(field))
        else {
            continue;
        };
        if let Some(other) = columns.insert(field, column) {
            let (first, second, block) = (table.name(other), table.name(column), options.block);
            return Err(table.sheet.file.error(format!(
                "both {first} and {second} could be {field}; choose with `{block}.fields.{field}`"
            )));
        }
    }

    // A heading that only starts like a field's may be that field in an unknown unit, and must not be passed over.
    let spare = table
        .headings
        .iter()
        .flatten()
        .enumerate()
        .filter(|(column, _)| !columns.values().any(|used| used == column));
    for (_, heading) in spare.filter(|_| !options.gives(UNUSED)) {
        let is_open = |field: &&Field| {
            !columns.contains_key(field.name)
                && !options.gives(field.name)
                && !NAMING.contains(&field.name)
        };
        let starts_like =
            |field: &&Field| heading.words.len() > 1 && field.is_headed(&heading.words[0]);
        if let Some(Field { name, .. }) = known.iter().filter(is_open).find(starts_like) {
            let (text, block) = (&heading.text, options.block);
            return Err(table.sheet.file.error(format!(
                "the column `{text}` could be {name}, but the rest of its heading is no known unit; write it as in `phase_deg` or \
                 `gain_db`, or set `{block}.fields.{name}` to this column or to `none`"
            )));
        }
    }

    // Any other index that does more than count the rows must say which element a row is of.
    let numbers_elements = |column: &usize| {
        let is_index = table
            .heading(*column)
            .is_some_and(|heading| heading.is_index() && heading.name() != "job");
        is_index
            && !columns.values().any(|used| used == column)
            && !counts_up(table.sheet.cells(*column))
    };
    if let Some(column) = (0..table.sheet.width)
        .find(numbers_elements)
        .filter(|_| !options.gives("element"))
    {
        columns.entry("element").or_insert(column);
    }
    Ok(FieldReader {
        table,
        columns,
        options,
    })
}

impl FieldReader<'_> {
    /// Says how the file was read, and warns of the columns that were not.
    pub fn account(&self, holds: String) -> Result<(), FileError> {
        let meaning = |column: usize| {
            let (field, _) = self
                .columns
                .iter()
                .filter(|(_, used)| **used == column)
                .min()?;
            let stated = self
                .table
                .heading(column)
                .and_then(|heading| heading.unit.as_deref());
            let unit = stated.or(["phase", "weight_phase"].contains(field).then_some("deg"));
            Some(unit.map_or((*field).to_owned(), |unit| format!("{field} ({unit})")))
        };
        self.table
            .account(self.options.block, &self.options.fields, meaning, holds)
    }

    /// These rows by their frequency, each set in the order of the elements. `whose` names the rows in messages.
    pub fn by_frequency(
        &self,
        rows: &[usize],
        wanted: &RowOptions,
        whose: &str,
    ) -> Result<Vec<Band>, FileError> {
        let Some(&column) = self.columns.get("frequency") else {
            return Ok(vec![(None, self.in_order(rows, wanted, whose)?)]);
        };
        let sheet = &self.table.sheet;
        let with_frequency = |row: &usize| {
            let quantity = self.quantity(&sheet.rows[*row], "frequency", Dimension::Frequency)?;
            let frequency = quantity.value(Dimension::Frequency, None);
            Ok((
                frequency.map_err(|why| sheet.error_in(&sheet.rows[*row], column, why))?,
                *row,
            ))
        };
        let mut sorted: Vec<(f64, usize)> = rows
            .iter()
            .map(with_frequency)
            .collect::<Result<_, FileError>>()?;
        sorted.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let band = |alike: &[(f64, usize)]| {
            let (frequency, rows): (f64, Vec<usize>) =
                (alike[0].0, alike.iter().map(|(_, row)| *row).collect());
            Ok((
                Some(Hertz(frequency)),
                self.in_order(&rows, wanted, &format!("{whose} at {frequency} Hz"))?,
            ))
        };
        sorted.chunk_by(|(a, _), (b, _)| a == b).map(band).collect()
    }

    /// Each row's element. Numbers count from 0, or from 1 if the whole file runs from 1 to the array's size.
    fn numbers_of(
        &self,
        rows: &[usize],
        column: usize,
        wanted: &RowOptions,
    ) -> Result<(Vec<usize>, usize), FileError> {
        let sheet = &self.table.sheet;
        let RowOptions { count, each, .. } = *wanted;
        let number = |cell: &str| {
            cell.parse::<f64>()
                .ok()
                .filter(|number| number.fract() == 0.0 && *number >= 0.0)
        };
        let has = |wanted: usize| {
            sheet
                .cells(column)
                .any(|cell| number(cell) == Some(wanted as f64))
        };
        let first = usize::from(!has(0) && has(count));
        let of_row = |row: &usize| {
            let row = &sheet.rows[*row];
            let element =
                number(row.cell(column)).and_then(|number| (number as usize).checked_sub(first));
            element.filter(|element| *element < count).ok_or_else(|| {
                let (cell, last) = (excerpt(row.cell(column), 30), count - 1 + first);
                sheet.error_in(row, column, format!("there is no {each} `{cell}`; the array's {each}s are numbered from {first} to {last}"))
            })
        };
        Ok((rows.iter().map(of_row).collect::<Result<_, _>>()?, first))
    }

    /// The row of each element in turn. Without a column of numbers the rows must be in order already.
    pub fn in_order(
        &self,
        rows: &[usize],
        wanted: &RowOptions,
        whose: &str,
    ) -> Result<Vec<usize>, FileError> {
        let sheet = &self.table.sheet;
        let RowOptions { count, each, .. } = *wanted;
        let line = |row: usize| sheet.rows[row].line;
        let Some(&column) = self.columns.get("element") else {
            if rows.len() == count {
                return Ok(rows.to_vec());
            }
            let message = format!(
                "{whose} has {} rows, and the array has {count} {each}s; give one row for each, or add an `element` column to \
                 find the ones that are missing or repeated",
                rows.len()
            );
            return Err(sheet
                .file
                .error_at(line(rows[count.min(rows.len() - 1)]), message));
        };
        let (numbers, first) = self.numbers_of(rows, column, wanted)?;
        let mut ordered: Vec<Option<usize>> = vec![None; count];
        for (row, element) in rows.iter().zip(numbers) {
            if let Some(earlier) = ordered[element].replace(*row) {
                let message = format!(
                    "{whose} has {each} {} on line {} already; keep one row for each {each}",
                    element + first,
                    line(earlier)
                );
                return Err(sheet.file.error_at(line(*row), message));
            }
        }
        match ordered.iter().position(Option::is_none) {
            Some(missing) => {
                // The row before the gap is the nearest place that there is.
                let near = missing
                    .checked_sub(1)
                    .and_then(|before| ordered[before])
                    .unwrap_or(rows[0]);
                let message = format!(
                    "{whose} has no row for {each} {}, counting from {first}; add one",
                    missing + first
                );
                Err(sheet.file.error_at(line(near), message))
            }
            None => Ok(ordered.into_iter().flatten().collect()),
        }
    }
}
