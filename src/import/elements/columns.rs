//! Which column of an element table holds what.

use std::collections::HashMap;

use crate::array::Broadside;
use crate::import::FileError;
use crate::import::text::header::Heading;
use crate::import::text::lines::Row;
use crate::import::text::number::counts_up;
use crate::import::text::sheet::Sheet;
use crate::import::text::table::{self, Expected, Table, UNUSED};
use crate::import::text::vocabulary::{self as words, Synonyms};
use crate::math::Metres;
use crate::quantity::units::{Dimension, Quantity, Unit};

#[derive(Debug)]
pub struct ElementOptions<'a> {
    /// The study's block that names the file.
    pub block: &'static str,
    pub fields: Vec<(&'static str, &'a str)>,
    /// What the block's `unit` says bare numbers are in: a length for `array`, and otherwise an angle.
    pub unit: Option<Unit>,
    pub broadside: Option<Broadside>,
    pub lambda: Option<Metres>,
}

impl ElementOptions<'_> {
    pub fn gives(&self, field: &str) -> bool {
        self.fields.iter().any(|given| given.0 == field)
    }
}

#[derive(Clone, Copy)]
pub struct Field {
    pub name: &'static str,
    /// The headings that mean it, as [`Heading::name`] gives them.
    headings: &'static [Synonyms],
    /// The headings that mean it if no column has one of the first.
    fallbacks: &'static [Synonyms],
}

impl Field {
    pub const fn or_else(self, fallbacks: &'static [Synonyms]) -> Self {
        Self { fallbacks, ..self }
    }

    pub fn may_be_headed(&self, name: &str) -> bool {
        self.fallbacks
            .iter()
            .any(|synonyms| synonyms.contains(&name))
    }

    pub fn is_headed(&self, name: &str) -> bool {
        self.headings
            .iter()
            .any(|synonyms| synonyms.contains(&name))
    }
}

pub const fn field(name: &'static str, headings: &'static [Synonyms]) -> Field {
    Field {
        name,
        headings,
        fallbacks: &[],
    }
}

/// What a table's `fields` call the magnitude, the phase, and the real and imaginary parts.
pub type PartNames = [&'static str; 4];
pub const OF_WEIGHT: PartNames = ["weight", "weight_phase", "weight_re", "weight_im"];
pub const OF_ERROR: PartNames = ["gain", "phase", "re", "im"];

pub const POLAR: [&str; 5] = ["range", "azimuth", "elevation", "theta", "phi"];

pub const GEODETIC: [&str; 3] = ["latitude", "longitude", "height"];

pub const FIELDS: &[Field] = &[
    field("x", &[words::X]),
    field("y", &[words::Y]),
    field("z", &[words::Z]),
    field("range", &[words::RANGE]),
    field("azimuth", &[words::AZIMUTH]),
    field("elevation", &[words::ELEVATION]),
    field("theta", &[words::THETA]),
    field("phi", &[words::PHI]),
    field("latitude", &[words::LATITUDE]),
    field("longitude", &[words::LONGITUDE]),
    field("height", &[words::HEIGHT]),
    field("facing", &[&["facing", "facingazimuth"]]),
    field("facing_elevation", &[&["facingelevation"]]),
    field("roll", &[&["roll"]]),
    field("nx", &[&["nx", "normalx"]]),
    field("ny", &[&["ny", "normaly"]]),
    field("nz", &[&["nz", "normalz"]]),
    field("weight", &[words::WEIGHT]),
    field("weight_phase", &[&["weightphase"]]),
    field("weight_re", &[words::WEIGHT_REAL, words::REAL]),
    field("weight_im", &[words::WEIGHT_IMAGINARY, words::IMAGINARY]),
    field("delay", &[&["delay"]]),
    field("frequency", &[words::FREQUENCY]),
    field("module", &[words::MODULE]),
    field("gain", &[&["gainerror"]]),
    field("phase", &[&["phaseerror"]]),
    field("dx", &[&["xerror", "dx", "dxerror"]]),
    field("dy", &[&["yerror", "dy", "dyerror"]]),
    field("dz", &[&["zerror", "dz", "dzerror"]]),
    field("tilt", &[&["tilterror"]]),
    field("delay_error", &[&["delayerror"]]),
    field("delay_error_sigma", &[&["delaysigma"]]),
    field("pattern", &[words::PATTERN_FILE]),
    field("gain_sigma", &[&["gainsigma"]]),
    field("phase_sigma", &[&["phasesigma"]]),
    field("dx_sigma", &[&["xsigma", "dxsigma"]]),
    field("dy_sigma", &[&["ysigma", "dysigma"]]),
    field("dz_sigma", &[&["zsigma", "dzsigma"]]),
    field(UNUSED, &[]),
];

/// The field that a heading stands for.
pub fn meaning(heading: &Heading) -> Option<&'static str> {
    let is_marker = |word: &str| words::TOLERANCE.contains(&word) || words::SIGMA.contains(&word);
    let bare = Heading {
        words: heading
            .words
            .iter()
            .filter(|word| !is_marker(word))
            .cloned()
            .collect(),
        ..heading.clone()
    };
    // A gain in percent can only be a tolerance.
    let marked = heading.says(words::TOLERANCE)
        || heading.text.contains('±')
        || (bare.name() == "gain"
            && ["%", "pct", "percent"]
                .iter()
                .any(|unit| heading.has_unit(unit)));
    let name = bare.name()
        + if heading.says(words::SIGMA) {
            "sigma"
        } else if marked {
            "error"
        } else {
            ""
        };
    FIELDS
        .iter()
        .find(|field| field.is_headed(&name))
        .map(|field| field.name)
}

pub type Columns = HashMap<&'static str, usize>;

/// Latitude and longitude give the positions if the study names them, or if nothing else does.
fn is_geodetic(headings: &[Heading], named: &Columns) -> bool {
    let has = |field: &str| {
        named.contains_key(field) || headings.iter().any(|other| meaning(other) == Some(field))
    };
    named.contains_key("latitude")
        || named.contains_key("longitude")
        || (has("latitude") && has("longitude") && !has("x") && !has("range"))
}

/// A latitude or a longitude is an angle, even if the study names it as x or y. Beside those, z and an elevation are
/// the height.
fn with_geodetic_fields(
    mut named: Columns,
    headings: &[Heading],
    options: &ElementOptions,
) -> Columns {
    for axis in ["x", "y", "z"] {
        let angle = named
            .get(axis)
            .and_then(|column| meaning(&headings[*column]))
            .filter(|field| GEODETIC[..2].contains(field));
        if let Some(field) = angle
            && let Some(column) = named.remove(axis)
        {
            named.insert(field, column);
        }
    }
    if is_geodetic(headings, &named) && !options.gives("height") {
        let by_heading = || {
            headings
                .iter()
                .position(|heading| matches!(meaning(heading), Some("z" | "elevation")))
        };
        if let Some(column) = named.remove("z").or_else(by_heading) {
            named.insert("height", column);
        }
    }
    named
}

/// Whether a heading that means this field does so in this table, among its other headings.
fn applies(
    field: &str,
    column: usize,
    table: &Table,
    headings: &[Heading],
    named: &Columns,
) -> bool {
    let has = |field: &str| {
        named.contains_key(field) || headings.iter().any(|other| meaning(other) == Some(field))
    };
    let heading = &headings[column];
    match field {
        // Alone, `n` is a number and `u` anything.
        _ if ["n", "u"].contains(&heading.name().as_str()) => headings
            .iter()
            .any(|other| other.name().starts_with('e') && meaning(other) == Some("x")),
        _ if GEODETIC.contains(&field) => is_geodetic(headings, named),
        "x" | "y" => !named.contains_key("range") && !named.contains_key("latitude"),
        _ if POLAR.contains(&field) => named.contains_key("range") || (has("range") && !has("x")),
        "weight_re" | "weight_im" => !has("weight") && has("weight_re") && has("weight_im"),
        "delay" => {
            heading.unit.is_some()
                || table.sheet.cells(column).any(|cell| {
                    Quantity::parse(cell, Dimension::Time).is_ok_and(|read| read.unit.is_some())
                })
        }
        "frequency" => ["weight", "weight_re", "weight_phase", "delay"]
            .into_iter()
            .any(has),
        _ => true,
    }
}

fn has_positions(columns: &Columns) -> bool {
    ["x", "range", "latitude", "longitude"]
        .iter()
        .any(|field| columns.contains_key(field))
}

fn by_header(
    table: &Table,
    headings: &[Heading],
    options: &ElementOptions,
    named: &Columns,
) -> Result<Columns, FileError> {
    let file = table.sheet.file;
    let mut columns = named.clone();
    for column in (0..headings.len()).filter(|column| !named.values().any(|used| used == column)) {
        let heading = &headings[column];
        let name = heading.name();
        let other_meaning = [
            ("gain", "weight"),
            ("phase", "weight_phase"),
            ("tilt", "facing"),
        ]
        .into_iter()
        .find(|pair| pair.0 == name);
        match (
            meaning(heading).filter(|field| {
                !options.gives(field)
                    && !named.contains_key(field)
                    && applies(field, column, table, headings, named)
            }),
            other_meaning,
        ) {
            (Some(_), _) if table.sheet.cells(column).all(str::is_empty) => {}
            (Some(field), _) => {
                if let Some(other) = columns.insert(field, column) {
                    return Err(file.error(format!(
                        "both `{}` and `{}` could be {field}; choose with `array.fields.{field}`",
                        headings[other].text, heading.text
                    )));
                }
            }
            (None, Some((_, other)))
                if !options.gives(&name)
                    && !headings.iter().any(|other| meaning(other) == Some(&name)) =>
            {
                let text = &heading.text;
                return Err(file.error(format!(
                    "cannot tell whether `{text}` is a tolerance or part of the design; set `array.fields` to `{{{name}: {text}}}` for a tolerance, `{{{other}: {text}}}` or `{{{name}: none}}`. Values that were measured on a built unit belong in `offsets`"
                )));
            }
            (None, _) => {}
        }
    }
    if !has_positions(&columns) && !options.gives("x") {
        let known: Vec<String> = (0..headings.len())
            .map(|column| table.name(column))
            .collect();
        let known = crate::import::account::listed(&known, ", ");
        return Err(file.error(format!("no column is called x; say which of {known} it is with `array.fields.x`, or for polar positions give `array.fields.range`")));
    }
    Ok(columns)
}

/// Without a header, the numbers are x, y and z, after a name or an index.
fn by_place(table: &Table) -> Result<Columns, FileError> {
    let Sheet {
        file,
        rows,
        numeric,
        width,
        ..
    } = &table.sheet;
    let fix = "add a header such as `x,y,z`, or give column numbers in `array.fields`, as in `{x: 2, y: 3}`";
    table.check_names()?;
    for line in &table.words_above {
        let telling: Vec<&Heading> = line
            .headings
            .iter()
            .filter(|heading| {
                !heading.name().is_empty() && heading.unit.is_none() || heading.is_meaningful()
            })
            .collect();
        let is_axis = |heading: &Heading| {
            heading
                .words
                .iter()
                .any(|word| ["x", "y", "z"].contains(&word.as_str()))
        };
        let is_clean = line
            .headings
            .iter()
            .all(|heading| !heading.text.contains([',', ';']));
        let fits = is_clean
            && [*width, numeric.len()].contains(&line.headings.len())
            && !telling.is_empty()
            && !telling.iter().all(|heading| is_axis(heading));
        let names_others = is_clean
            && line.headings.len() <= 2 * width + 1
            && telling
                .iter()
                .any(|heading| heading.is_meaningful() && !is_axis(heading));
        if fits || names_others {
            return Err(file.error_at(
                line.line,
                format!(
                    "this could be a header, and it names columns that are not x, y and z; {fix}"
                ),
            ));
        }
    }
    let indexed = numeric.len() > 1 && rows.len() > 2 && counts_up(table.sheet.cells(numeric[0]));
    let coordinates = match numeric.len() {
        4 if indexed => &numeric[1..],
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

/// The index that HFSS writes beside its embedded patterns. It is in metres, and does not say so.
pub fn is_hfss_index(text: &str) -> bool {
    text.lines().next().is_some_and(|line| {
        line.split_whitespace()
            .eq(["Source", "Name", "File", "Name", "X", "Y", "Z"])
    })
}

pub fn open<'a>(sheet: Sheet<'a>, options: &ElementOptions) -> Result<Table<'a>, FileError> {
    let file = sheet.file;
    let is_known = |heading: &Heading| {
        let is_named = |field: &(&str, &str)| {
            field.1.parse::<usize>().is_err() && Heading::new(field.1).words == heading.words
        };
        meaning(heading).is_some() || options.fields.iter().any(is_named)
    };
    let expected = Expected {
        is_known: &is_known,
        is_numbered: table::is_numbered(&options.fields),
    };
    let table = Table::new(sheet, &expected)?;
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
    let single = Table::new(Sheet::read(file, Some(b';'))?, &expected)?;
    match (single.headings.is_some(), options.fields.len()) {
        (true, _) => Ok(single),
        (_, 2..) => Ok(table),
        _ => Err(file.error("the rows could be two whole numbers or one with a decimal comma; add a header, or set `array.fields` to `{x: 1, y: 2}`")),
    }
}

/// The columns that the study's `fields` name.
pub fn named(table: &Table, options: &ElementOptions) -> Result<Columns, FileError> {
    let named = options
        .fields
        .iter()
        .filter(|field| field.0 != UNUSED && !field.1.eq_ignore_ascii_case("none"));
    named
        .map(|(field, name)| {
            Ok((
                *field,
                table.column(name, &format!("{}.fields.{field}", options.block))?,
            ))
        })
        .collect()
}

pub fn find(table: &Table, options: &ElementOptions) -> Result<Columns, FileError> {
    let file = table.sheet.file;
    let named = named(table, options)?;
    Ok(match &table.headings {
        Some(headings) => by_header(
            table,
            headings,
            options,
            &with_geodetic_fields(named, headings, options),
        )?,
        None if named.is_empty() => by_place(table)?,
        None if has_positions(&named) => named,
        None => {
            return Err(file.error(
                "the table has no header, so `array.fields` must give the column of `x` as well",
            ));
        }
    })
}
