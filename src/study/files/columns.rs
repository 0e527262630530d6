//! Which column of an element table holds what.

use std::collections::HashMap;

use super::DataFile;
use super::FileError;
use super::header::Heading;
use super::sheet::{Row, Sheet, counts_up};
use super::table::Table;
use crate::array::Broadside;
use crate::interval::Metres;
use crate::study::quantity::Unit;

#[derive(Debug)]
pub struct Options<'a> {
    pub fields: Vec<(&'static str, &'a str)>,
    pub unit: Option<Unit>,
    pub broadside: Option<Broadside>,
    pub lambda: Option<Metres>,
}

pub struct Field {
    pub name: &'static str,
    /// The headings that mean it, as [`Heading::name`] gives them.
    headings: &'static [&'static str],
}

const fn field(name: &'static str, headings: &'static [&'static str]) -> Field {
    Field { name, headings }
}

/// The last six are the tolerances, in the order of [`Fault::ALL`].
pub const FIELDS: [Field; 17] = [
    field("x", &["x", "e", "east", "easting"]),
    field("y", &["y", "n", "north", "northing"]),
    field("z", &["z", "u", "up"]),
    field("facing", &["facing", "facingazimuth"]),
    field("facing_elevation", &["facingelevation"]),
    field("nx", &["nx", "normalx"]),
    field("ny", &["ny", "normaly"]),
    field("nz", &["nz", "normalz"]),
    field(
        "weight",
        &[
            "weight",
            "weights",
            "taper",
            "shading",
            "apodization",
            "apodisation",
        ],
    ),
    field("weight_phase", &["weightphase"]),
    field("module", &["module", "moduleid", "subarray"]),
    field("gain", &["gainerror"]),
    field("phase", &["phaseerror"]),
    field("dx", &["xerror", "dx", "dxerror"]),
    field("dy", &["yerror", "dy", "dyerror"]),
    field("dz", &["zerror", "dz", "dzerror"]),
    field("tilt", &["tilterror"]),
];

/// Words that make an unused column worth a warning.
const MEANINGFUL: [&str; 22] = [
    "x",
    "y",
    "z",
    "w",
    "weight",
    "amplitude",
    "amp",
    "gain",
    "phase",
    "delay",
    "tilt",
    "facing",
    "normal",
    "module",
    "error",
    "tol",
    "tolerance",
    "azimuth",
    "elevation",
    "height",
    "altitude",
    "enabled",
];

/// The field that a heading stands for.
fn meaning(heading: &Heading) -> Option<&'static str> {
    let is_error =
        |word: &String| ["error", "errors", "err", "tol", "tolerance"].contains(&word.as_str());
    let bare = Heading {
        words: heading
            .words
            .iter()
            .filter(|word| !is_error(word))
            .cloned()
            .collect(),
        ..heading.clone()
    };
    // A gain in percent can only be a tolerance.
    let marked = heading.words.iter().any(is_error)
        || heading.text.contains('±')
        || (bare.name() == "gain"
            && ["%", "pct", "percent"]
                .iter()
                .any(|unit| heading.has_unit(unit)));
    let name = bare.name() + if marked { "error" } else { "" };
    FIELDS
        .iter()
        .find(|field| field.headings.contains(&name.as_str()))
        .map(|field| field.name)
}

pub type Columns = HashMap<&'static str, usize>;

fn by_header(
    table: &Table,
    headings: &[Heading],
    options: &Options,
    mut columns: Columns,
) -> Result<Columns, FileError> {
    let file = table.sheet.file;
    let is_given = |name: &str| options.fields.iter().any(|field| field.0 == name);
    // Alone, `n` is a number and `u` anything.
    let has_east = headings
        .iter()
        .any(|heading| heading.name().starts_with('e') && meaning(heading) == Some("x"));
    let free: Vec<usize> = (0..headings.len())
        .filter(|column| !columns.values().any(|used| used == column))
        .collect();
    for column in free {
        let heading = &headings[column];
        let name = headings[column].name();
        match meaning(heading)
            .filter(|field| !is_given(field) && (has_east || !["n", "u"].contains(&name.as_str())))
        {
            Some(_)
                if table
                    .sheet
                    .rows
                    .iter()
                    .all(|row| row.cell(column).is_empty()) =>
            {
                file.warn(format!(
                    "the column `{}` is empty, and so unused",
                    heading.text
                ));
            }
            Some(field) => {
                if let Some(other) = columns.insert(field, column) {
                    let message = format!(
                        "both `{}` and `{}` could be {field}; choose with `array.fields.{field}`",
                        headings[other].text, heading.text
                    );
                    return Err(file.error(message));
                }
            }
            None if ["gain", "phase", "tilt"].contains(&name.as_str())
                && !is_given(&name)
                && !headings.iter().any(|other| meaning(other) == Some(&name)) =>
            {
                let other = [
                    ("gain", "weight"),
                    ("phase", "weight_phase"),
                    ("tilt", "facing"),
                ]
                .into_iter()
                .find(|pair| pair.0 == name)
                .map_or("", |pair| pair.1);
                let text = &heading.text;
                return Err(file.error(format!(
                    "cannot tell whether `{text}` is a tolerance or part of the design; set \
                     `array.fields` to `{{{name}: {text}}}` for a tolerance, `{{{other}: \
                     {text}}}` or `{{{name}: none}}`"
                )));
            }
            None if is_given(meaning(heading).unwrap_or(&name)) => {}
            None if heading
                .words
                .iter()
                .any(|word| MEANINGFUL.contains(&word.as_str())) =>
            {
                file.warn(format!(
                    "the column `{}` is unused; name it in `array.fields` if it should count",
                    heading.text
                ));
            }
            None => {}
        }
    }
    if !columns.contains_key("x") && !is_given("x") {
        let known = headings
            .iter()
            .map(|heading| format!("`{}`", heading.text))
            .take(20)
            .collect::<Vec<_>>()
            .join(", ");
        return Err(file.error(format!(
            "no column is called x; say which of {known} it is with `array.fields.x`"
        )));
    }
    Ok(columns)
}

/// Without a header, the numbers are x, y and z, after a name or an index.
fn by_place(table: &Table) -> Result<Columns, FileError> {
    let Sheet {
        file,
        rows,
        numeric,
        ..
    } = &table.sheet;
    let indexed = numeric.len() > 1
        && rows.len() > 2
        && counts_up(rows.iter().map(|row| row.cell(numeric[0])));
    let fix = "add a header such as `x,y,z`, or give column numbers in `array.fields`, as in `{x: \
               2, y: 3}`";
    let coordinates = match numeric.len() {
        4 if indexed => {
            file.warn("the table has no header, so its columns are taken as an index, x, y and z");
            &numeric[1..]
        }
        _ if indexed => {
            return Err(file.error(format!(
                "the table has no header, and its first numbers could be an index or x; {fix}"
            )));
        }
        1..=3 => &numeric[..],
        count => {
            return Err(file.error(format!(
                "the table has no header and {count} columns of numbers; {fix}"
            )));
        }
    };
    Ok(["x", "y", "z"]
        .into_iter()
        .zip(coordinates.iter().copied())
        .collect())
}

pub fn open<'a>(file: &'a DataFile<'a>, options: &Options) -> Result<Table<'a>, FileError> {
    let is_known = |heading: &Heading| {
        meaning(heading).is_some()
            || options
                .fields
                .iter()
                .any(|field| Heading::new(field.1).words == heading.words)
    };
    let table = Table::new(Sheet::read(file, None)?, &is_known)?;
    let Sheet {
        rows,
        separator,
        width,
        ..
    } = &table.sheet;
    let could_be_decimal = |row: &Row| {
        !row.cell(0).contains('.') && row.cell(1).bytes().all(|byte| byte.is_ascii_digit())
    };
    if table.headings.is_some()
        || (*separator, *width) != (b',', 2)
        || !rows.iter().all(could_be_decimal)
        || file.text.contains(", ")
    {
        return Ok(table);
    }
    // `1,5` is two whole numbers, or one with a decimal comma.
    let single = Table::new(Sheet::read(file, Some(b';'))?, &is_known)?;
    match (single.headings.is_some(), options.fields.len()) {
        (true, _) => Ok(single),
        (_, 2..) => Ok(table),
        _ => Err(file.error(
            "the rows could be two whole numbers or one with a decimal comma; add a header, or \
             set `array.fields` to `{x: 1, y: 2}`",
        )),
    }
}

pub fn find(table: &Table, options: &Options) -> Result<Columns, FileError> {
    let file = table.sheet.file;
    let named = options
        .fields
        .iter()
        .filter(|field| !field.1.eq_ignore_ascii_case("none"));
    let named: Columns = named
        .map(|(field, name)| {
            Ok((
                *field,
                table.column(name, &format!("array.fields.{field}"))?,
            ))
        })
        .collect::<Result<_, FileError>>()?;
    Ok(match &table.headings {
        Some(headings) => by_header(table, headings, options, named)?,
        None if named.is_empty() => by_place(table)?,
        None if named.contains_key("x") => named,
        None => {
            return Err(file.error(
                "the table has no header, so `array.fields` must give the column of `x` as well",
            ));
        }
    })
}
