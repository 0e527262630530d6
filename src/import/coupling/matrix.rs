//! A square table of coupling magnitudes: row m, column c is what element c leaks into channel m.

use crate::import::account::{Account, extent};
use crate::import::text::header::Heading;
use crate::import::text::lines::Row;
use crate::import::text::number::{self, is_number};
use crate::import::text::sheet::Sheet;
use crate::import::{DataFile, FileError};
use crate::interval::Interval;
use crate::quantity::amount;
use crate::quantity::units::{Dimension, Quantity, Unit};

#[derive(Clone, Copy, Debug)]
pub struct MatrixOptions {
    pub count: usize,
    /// `amplitude`, `db` or `attenuation`.
    pub scale: Option<&'static str>,
    pub reciprocal: bool,
}

/// Whether the cells are the numbers from 0 or from 1 on, in any order.
fn is_numbering<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let mut cells: Vec<&str> = cells.collect();
    cells.sort_by_key(|cell| (cell.len(), *cell));
    cells.len() > 1 && number::counts_up(cells.into_iter())
}

/// The rows and columns of a sheet that the matrix fills.
struct Frame<'a> {
    /// Titles, and last the labels of the columns if there are any.
    above: &'a [Row],
    rows: &'a [Row],
    /// The first column of entries; those before it hold labels.
    start: usize,
    remarks: usize,
}

impl<'a> Frame<'a> {
    fn find(sheet: &'a Sheet, count: usize) -> Result<Self, FileError> {
        let (above, rows) = sheet.rows.split_at(sheet.rows.len().saturating_sub(count));
        let cells = |column: usize| rows.iter().map(move |row| row.cell(column));
        let is_text = |column: usize| {
            !cells(column).any(is_number)
                && cells(column)
                    .filter(|cell| cell.contains(char::is_alphanumeric))
                    .count()
                    > 0
        };
        let width = rows.iter().map(Row::width).max().unwrap_or(0);
        let labels = (0..width).take_while(|column| is_text(*column)).count();
        let remarks = (labels..width)
            .rev()
            .take_while(|column| is_text(*column))
            .count();
        // A last column that is empty but for the diagonal leaves no trace in a lower triangle.
        let is_lower = rows.len() == count
            && count > 1
            && rows[0].width() <= labels
            && width - remarks + 1 == labels + count;
        let end = width - remarks + usize::from(is_lower);
        let start = end.saturating_sub(count);
        let is_label = |column: usize| !cells(column).any(is_number) || is_numbering(cells(column));
        let is_data = |row: &Row| {
            let numbers = || row.filled().filter(|cell| is_number(cell));
            2 * numbers().count() > count && !is_numbering(numbers())
        };
        if rows.len() < count
            || end < labels + count
            || !(0..start).all(is_label)
            || above.iter().any(is_data)
        {
            let found = sheet
                .rows
                .iter()
                .filter(|row| row.filled().any(is_number))
                .count();
            let columns = end - labels.min(end);
            let missing = if found == count && columns < count {
                ", so a column is missing"
            } else {
                ""
            };
            return Err(sheet.file.error(format!("the matrix has {found} rows of {columns} numbers{missing}, but the array has {count} elements; give {count} × {count} magnitudes")));
        }
        Ok(Self {
            above,
            rows,
            start,
            remarks,
        })
    }

    /// The row of labels above the matrix, and how many cells it lacks at its start.
    fn header(&self) -> Option<(&Row, usize)> {
        let header = self.above.last()?;
        let short = (self.start + self.rows.len() + self.remarks).checked_sub(header.width())?;
        match short {
            _ if short <= self.remarks => Some((header, 0)),
            _ if short == self.start || short == self.start + self.remarks => {
                Some((header, self.start))
            }
            _ => None,
        }
    }

    /// One entry as an amplitude. `unit` is that of bare numbers.
    fn magnitude(
        &self,
        sheet: &Sheet,
        row: &Row,
        column: usize,
        unit: Option<Unit>,
        is_loss: bool,
    ) -> Result<f64, FileError> {
        let written =
            match number::complex(row.cell(column)).filter(|_| unit != Some(Unit::Decibel)) {
                Some(z) => Quantity {
                    number: z.norm(),
                    unit: None,
                },
                None => sheet.quantity(row, column, Dimension::Coupling)?,
            };
        let unit = written.unit.or(unit);
        let has_phases = || {
            self.rows
                .iter()
                .any(|row| row.filled().any(|cell| number::complex(cell).is_some()))
        };
        let number = match unit {
            Some(Unit::Decibel) if is_loss => -written.number.abs(),
            None if written.number < 0.0 && has_phases() => -written.number,
            None if written.number < 0.0 => {
                return Err(sheet.error_in(row, column, "a magnitude cannot be negative; if the matrix is in dB, set `errors.coupling.scale: db`"));
            }
            _ => written.number,
        };
        amount::COUPLING
            .of(Quantity { number, unit }, None)
            .map_err(|why| sheet.error_in(row, column, why))
    }

    /// For each element, its column. Where the columns have the rows' labels, they are matched.
    fn columns(&self, file: &DataFile) -> Vec<usize> {
        let count = self.rows.len();
        let in_order = (self.start..self.start + count).collect();
        // The rows' labels stand before the entries, or else after them.
        let side = self
            .start
            .checked_sub(1)
            .or((self.remarks > 0).then_some(count));
        let Some(((header, shift), side)) = self.header().zip(side) else {
            return in_order;
        };
        let whole: fn(&str) -> String = str::to_lowercase;
        let digits: fn(&str) -> String =
            |label| label.chars().filter(char::is_ascii_digit).collect();
        let matched = [whole, digits].into_iter().find_map(|key| {
            let tops: Vec<String> = (0..count)
                .map(|at| key(header.cell(self.start + at - shift)))
                .collect();
            let places: Vec<usize> = self
                .rows
                .iter()
                .map(|row| {
                    let own = key(row.cell(side));
                    tops.iter().position(|top| *top == own)
                })
                .collect::<Option<_>>()?;
            (0..count)
                .all(|place| places.contains(&place))
                .then(|| places.iter().map(|place| self.start + place).collect())
        });
        let numbers: Option<Vec<u64>> = self
            .rows
            .iter()
            .map(|row| digits(row.cell(side)).parse().ok())
            .collect();
        if numbers.is_some_and(|numbers| !numbers.is_sorted()) {
            file.warn("the rows' labels do not rise, and the rows are taken in the order of the elements all the same; sort them if that is wrong");
        }
        matched.unwrap_or(in_order)
    }
}

/// The unit of bare entries, and whether decibels are a loss.
fn scale(
    file: &DataFile,
    corner: Option<Heading>,
    given: Option<&str>,
) -> Result<(Option<Unit>, bool), FileError> {
    let is_loss = given == Some("attenuation") || corner.as_ref().is_some_and(Heading::is_loss);
    let word = corner.as_ref().and_then(|corner| {
        corner
            .words
            .iter()
            .chain(&corner.unit)
            .find_map(|word| Dimension::Coupling.unit(word).ok())
            .or(corner.is_in_decibels().then_some(Unit::Decibel))
    });
    if let Some(corner) = corner
        .as_ref()
        .filter(|corner| corner.unit.is_some() && word.is_none() && given.is_none())
    {
        return Err(file.error(format!("cannot tell what the unit in the corner `{}` is; set `errors.coupling.scale` to `amplitude`, `db` or `attenuation`", corner.text)));
    }
    let in_decibels = matches!(given, Some("db" | "attenuation"));
    if given.is_some() && word.is_some_and(|unit| (unit == Unit::Decibel) != in_decibels) {
        return Err(file.error("`errors.coupling.scale` differs from the unit in the matrix's corner; remove or correct it"));
    }
    let unit = word.or(in_decibels.then_some(Unit::Decibel));
    if is_loss && unit != Some(Unit::Decibel) {
        return Err(file.error("the corner calls the entries a loss, but not in dB; set `errors.coupling.scale: attenuation`, or correct it"));
    }
    Ok((unit, is_loss))
}

/// The diagonal is never read. Labels may stand above the rows and before them, and remarks after them.
pub fn read(file: &DataFile, options: MatrixOptions) -> Result<Vec<Vec<f64>>, FileError> {
    let sheet = Sheet::read(file, None)?;
    let count = options.count;
    let frame = Frame::find(&sheet, count)?;
    let columns = frame.columns(file);
    sheet.check_marks(frame.rows, &columns)?;
    let header = frame.header();
    let titles = &frame.above[..frame.above.len() - usize::from(header.is_some())];

    let corner = header
        .filter(|header| header.1 == 0 && frame.start > 0)
        .map(|header| Heading::new(header.0.cell(0)));
    let (unit, is_loss) = scale(file, corner, options.scale)?;
    let entry = |to: usize, from: usize| {
        frame.magnitude(&sheet, &frame.rows[to], columns[from], unit, is_loss)
    };
    let is_unfilled = |to: usize, from: usize| {
        let cell = frame.rows[to].cell(columns[from]);
        cell.trim_matches('-').is_empty() || cell.replace(',', ".").parse() == Ok(0.0)
    };
    let pairs = || (0..count).flat_map(|later| (0..later).map(move |earlier| (later, earlier)));
    let lower_unfilled = pairs().all(|(later, earlier)| is_unfilled(later, earlier));
    let is_triangle = lower_unfilled != pairs().all(|(later, earlier)| is_unfilled(earlier, later));
    if is_triangle && !options.reciprocal {
        file.warn("only one triangle of the matrix is filled, so all coupling runs one way; if it stands for both, set `errors.coupling.reciprocal: true`");
    } else if !is_triangle
        && options.reciprocal
        && let Some((a, b)) = pairs().find(|&(a, b)| is_unfilled(a, b) != is_unfilled(b, a))
    {
        file.warn(format!("elements {b} and {a} couple one way only, so with `reciprocal` not at all; fill in both entries if they do"));
    }
    let magnitude = |to: usize, from: usize| match () {
        () if to == from => Ok(0.0),
        () if is_triangle && options.reciprocal && (to > from) == lower_unfilled => entry(from, to),
        () => entry(to, from),
    };
    let matrix: Vec<Vec<f64>> = (0..count)
        .map(|to| (0..count).map(|from| magnitude(to, from)).collect())
        .collect::<Result<_, _>>()?;
    let entries = Interval::spanning(pairs().flat_map(|(a, b)| [matrix[a][b], matrix[b][a]]))
        .unwrap_or_default();
    let unit = unit
        .and_then(|unit| Dimension::Coupling.name_of(unit))
        .unwrap_or("amplitude");
    let remarks = [
        (frame.start > 0, "labels first".to_owned()),
        (
            true,
            format!(
                "{count} of {} ({unit})",
                if is_loss { "losses" } else { "magnitudes" }
            ),
        ),
        (
            !columns.is_sorted(),
            "matched to the rows by their labels".to_owned(),
        ),
        (
            is_triangle && options.reciprocal,
            "one triangle for both".to_owned(),
        ),
        (frame.remarks > 0, "remarks last".to_owned()),
    ];
    file.account(Account {
        format: sheet.format(),
        skipped: titles.iter().map(|title| sheet.pass_over(title)).collect(),
        columns: remarks
            .into_iter()
            .filter(|remark| remark.0)
            .map(|remark| remark.1)
            .collect(),
        holds: format!(
            "{count} × {count} couplings, with amplitudes of {}",
            extent(entries, "")
        ),
        ..Account::default()
    });
    Ok(matrix)
}
