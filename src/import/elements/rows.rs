//! Tables that add something to each element of an array: which column holds what, and which row is whose.

use super::channels::{self, Magnitude};
use super::columns::{self, Columns, ElementOptions, Field};
use super::field_reader::FieldReader;
use super::row_options::{RowOptions, field_of, may_be};
use super::turned;
use crate::array::errors::distortion::Amounts;
use crate::import::format::Opened;
use crate::import::text::header::Heading;
use crate::import::text::number::counts_up;
use crate::import::text::sheet::Sheet;
use crate::import::text::table::{self, Expected, Table, UNUSED};
use crate::import::{DataFile, FileError};
use crate::math::Hertz;
use crate::quantity::suggestion::excerpt;
use crate::quantity::units::Dimension;

/// The rows that hold for one frequency, or for all.
pub type Band = (Option<Hertz>, Vec<usize>);

/// The fields that say whose a row is, and have no unit.
const NAMING: [&str; 4] = ["element", "serial", "transmitter", "receiver"];

/// Hands `use_table` a file's table, which then has a row for each channel.
pub fn read<T>(
    file: &DataFile,
    known: &[Field],
    wanted: &RowOptions,
    use_table: impl FnOnce(FieldReader) -> Result<T, FileError>,
) -> Result<T, FileError> {
    let options = ElementOptions {
        block: wanted.block,
        fields: wanted.fields.clone(),
        unit: wanted.unit,
        broadside: None,
        lambda: wanted.lambda,
    };
    let sheet = Sheet::read(file, None)?;
    // MATLAB writes a vector as one row.
    let is_row_vector = matches!(&sheet.rows[..], [only] if wanted.count > 1 && only.width() > 1);
    if !wanted.is_turned && !is_row_vector {
        return use_table(open(sheet, known, &options)?);
    }
    let (lines, cells): (Vec<usize>, Vec<Vec<String>>) = turned::rewritten(&sheet, known, wanted)?
        .into_iter()
        .unzip();
    let made_from = format!("{}, with a column for each element", sheet.format());
    let Opened {
        text, made_from, ..
    } = Opened::of_cells(made_from, cells).map_err(|why| file.error(why))?;
    let upright = DataFile {
        text: &text,
        made_from,
        ..file.clone()
    };
    let read = Sheet::read(&upright, Some(b'\t'))
        .and_then(|sheet| use_table(open(sheet, known, &options)?));
    read.map_err(|error| FileError {
        line: error.line.and_then(|line| lines.get(line - 1).copied()),
        ..error
    })
}

/// A distortion's shape, by element.
pub fn shape(file: &DataFile, wanted: &RowOptions) -> Result<Vec<Amounts>, FileError> {
    read(file, &channels::of_shapes(), wanted, |reader| {
        let channels = channels::read(&reader, columns::OF_ERROR, wanted.scale)?.ok_or_else(|| reader.error(format!(
            "no column holds an amount; add a header such as `element,dy_mm,phase_deg`, or name the columns in `{}.fields`. A column x, y or z could be a place, and is not taken for a shift", wanted.block
        )))?;
        let in_order = reader.in_order(&Vec::from_iter(0..channels.len()), wanted, "the file")?;
        if let Some(row) = channels.iter().position(|channel| {
            !matches!(channel.magnitude, Magnitude::Rise(_))
                && !(0.1..=10.0).contains(&channel.magnitude.factor())
        }) {
            return Err(file.error_at(
                reader.table.sheet.rows[row].line,
                "a shape's gain must lie within ±20 dB; scale the shape down",
            ));
        }
        reader.account(format!("a shape over {} elements", wanted.count))?;
        Ok(in_order
            .into_iter()
            .map(|row| channels[row].amounts())
            .collect())
    })
}

/// Finds the header, and the column of each of the `known` fields.
fn open<'a>(
    sheet: Sheet<'a>,
    known: &[Field],
    options: &'a ElementOptions<'a>,
) -> Result<FieldReader<'a>, FileError> {
    let is_known = |heading: &Heading| {
        field_of(heading, known).is_some()
            || known.iter().any(|field| may_be(field, heading))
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
    let is_free = |column: &usize| {
        !named.values().any(|used| used == column) && !table.sheet.cells(*column).all(str::is_empty)
    };
    for field in known.iter().filter(|field| !options.gives(field.name)) {
        let headed = |test: &dyn Fn(&Heading) -> bool| -> Vec<usize> {
            (0..table.sheet.width)
                .filter(is_free)
                .filter(|column| table.heading(*column).is_some_and(test))
                .collect()
        };
        let mut found = headed(&|heading| field_of(heading, known) == Some(field.name));
        // With both parts of a complex number, no other column is needed for its magnitude.
        let has_parts = field.name == known[0].name
            && !headed(&|heading| field_of(heading, known) == Some(known[2].name)).is_empty();
        if found.is_empty() && !options.gives(UNUSED) && !has_parts {
            found = headed(&|heading| may_be(field, heading));
        }
        if let [first, second, ..] = found[..] {
            let (first, second, block, field) = (
                table.name(first),
                table.name(second),
                options.block,
                field.name,
            );
            return Err(table.sheet.file.error(format!(
                "both {first} and {second} could be {field}; choose with `{block}.fields.{field}`"
            )));
        }
        columns.extend(found.first().map(|column| (field.name, *column)));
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
            let of_phases = self
                .options
                .unit
                .and_then(|unit| Dimension::Angle.name_of(unit))
                .unwrap_or("deg");
            let unit = stated.or(["phase", "weight_phase"]
                .contains(field)
                .then_some(of_phases));
            Some(unit.map_or((*field).to_owned(), |unit| format!("{field} ({unit})")))
        };
        self.table
            .account(self.options.block, &self.options.fields, meaning, holds)
    }

    /// These rows by their frequency, each set in the order of the elements. `whose` names the rows in messages.
    pub fn by_frequency(
        &self,
        rows: &[usize],
        whose: &str,
        in_order: impl Fn(&[usize], &str) -> Result<Vec<usize>, FileError>,
    ) -> Result<Vec<Band>, FileError> {
        let Some(&column) = self.columns.get("frequency") else {
            return Ok(vec![(None, in_order(rows, whose)?)]);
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
                in_order(&rows, &format!("{whose} at {frequency} Hz"))?,
            ))
        };
        sorted.chunk_by(|(a, _), (b, _)| a == b).map(band).collect()
    }

    /// Each row's element. Numbers count from 0, or from 1 if the whole file runs from 1 to the array's size.
    pub(super) fn numbers_of(
        &self,
        rows: &[usize],
        column: usize,
        count: usize,
        each: &str,
    ) -> Result<(Vec<usize>, usize), FileError> {
        let sheet = &self.table.sheet;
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
            let advice = match sheet.width >= count && wanted.block != "distortions.NAME" && !wanted.is_turned {
  true => format!("if the file has a column for each, set `{}.turned: true`", wanted.block),
  false => "give one row for each, or add an `element` column to find the ones that are missing or repeated".to_owned(),
};
            let message = format!(
                "{whose} has {} rows, and the array has {count} {each}s; {advice}",
                rows.len()
            );
            return Err(sheet
                .file
                .error_at(line(rows[count.min(rows.len() - 1)]), message));
        };
        let (numbers, first) = self.numbers_of(rows, column, count, each)?;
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
