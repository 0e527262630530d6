//! Element tables: positions and, if present, facing, weights, modules and tolerances.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::columns::{self, ElementOptions};
use super::field_reader::FieldReader;
use super::rows::Band;
use super::weights::Weights;
use super::{acoular, points, transposed};
use crate::array::errors::kind::ErrorKind;
use crate::array::errors::tolerance::Limits;
use crate::array::{Bearing, Broadside, Geometry, Vector};
use crate::import::account::{Account, extent};
use crate::import::text::lines::Row;
use crate::import::text::sheet::Sheet;
use crate::import::{DataFile, FileError};
use crate::interval::Interval;
use crate::math::{Degrees, Hertz};
use crate::quantity::amount::{self, MOST_ELEMENTS};
use crate::quantity::mistake::Mistake;
use crate::quantity::units::{Dimension, Unit};

pub struct ElementTable {
    pub geometry: Arc<Geometry>,
    pub weights: Option<Weights>,
    pub modules: Option<Vec<i64>>,
    pub limits: Vec<Limits>,
    /// Each element's pattern file, as written.
    pub patterns: Option<Vec<String>>,
    /// Each element's turn about its normal, in degrees.
    pub rolls: Option<Vec<f64>>,
}

/// Each row's position in metres. Without θ or an elevation, polar positions lie in one plane, and
/// a `z` beside φ makes them cylindrical.
fn places(reader: &FieldReader) -> Result<Vec<[f64; 3]>, FileError> {
    let any = |fields: &[&str]| fields.iter().any(|field| reader.has(field));
    if any(&columns::GEODETIC[..2]) {
        return super::geodetic::places(reader);
    }
    let cartesian = reader.vectors(["x", "y", "z"], Dimension::Length)?;
    if !any(&columns::POLAR) {
        return Ok(cartesian);
    }
    let is_bearing = any(&["azimuth", "elevation"]);
    let is_mixed = any(&["x", "y"]) || (reader.has("z") && (is_bearing || reader.has("theta")));
    let has_one_kind = is_bearing != any(&["theta", "phi"]);
    let ranges = reader
        .numbers("range", Dimension::Length)?
        .filter(|_| !is_mixed && has_one_kind);
    let Some(ranges) = ranges.filter(|_| any(&["azimuth", "phi"])) else {
        return Err(reader.error("give positions as `x`, `y` and `z`; as `range`, `azimuth` and `elevation`; or as `range`, `phi` and `theta`. Set the rest to `none` in `array.fields`"));
    };
    let broadside = match reader.options.broadside {
        None if is_bearing => {
            return Err(
                reader.error("azimuths count from broadside; set `array.broadside` to `y` or `z`")
            );
        }
        broadside => broadside.unwrap_or_default(),
    };
    let angles = reader.vectors(
        if is_bearing {
            ["azimuth", "elevation"]
        } else {
            ["phi", "theta"]
        },
        Dimension::Angle,
    )?;
    let has_unit = |field: &&str| {
        reader.columns.get(field).is_some_and(|column| {
            reader
                .table
                .heading(*column)
                .is_some_and(|heading| heading.unit.is_some())
                || reader.table.sheet.cells(*column).any(|cell| {
                    cell.ends_with(|letter: char| !letter.is_ascii_digit() && letter != '.')
                })
        })
    };
    if !columns::POLAR[1..].iter().any(has_unit)
        && angles.as_flattened().iter().all(|angle| angle.abs() < 6.3)
    {
        return Err(reader.error(
            "the angles could be degrees or radians; put the unit in the header, as in `phi_rad`",
        ));
    }
    let place = |((range, [round, up]), [_, _, height]): ((f64, [f64; 2]), [f64; 3])| {
        let theta = Degrees(if reader.has("theta") { up } else { 90.0 });
        let direction = match is_bearing {
            true => broadside.direction(Bearing::new(Degrees(round), Degrees(up))),
            false => Vector::spherical(theta, Degrees(round)),
        };
        (direction * range + Vector([0.0, 0.0, height])).0
    };
    Ok(ranges
        .into_iter()
        .zip(angles)
        .zip(cartesian)
        .map(place)
        .collect())
}

fn normals(reader: &FieldReader, broadside: Broadside) -> Result<Vec<Vector>, FileError> {
    let sheet = &reader.table.sheet;
    if ["nx", "ny", "nz"].iter().any(|field| reader.has(field)) {
        if ["facing", "facing_elevation"]
            .iter()
            .any(|field| reader.has(field))
        {
            return Err(reader.error("the table gives both a facing and a normal; set one of them to `none` in `array.fields`"));
        }
        let unit = |(normal, row): ([f64; 3], &Row)| {
            Vector(normal).unit().ok_or_else(|| {
                sheet
                    .file
                    .error_at(row.line, "the normal is zero; give it a direction")
            })
        };
        return reader
            .vectors(["nx", "ny", "nz"], Dimension::Plain)?
            .into_iter()
            .zip(&sheet.rows)
            .map(unit)
            .collect();
    }
    let angles = reader.vectors(["facing", "facing_elevation"], Dimension::Angle)?;
    Ok(angles
        .iter()
        .map(|angles| broadside.direction(Bearing::new(Degrees(angles[0]), Degrees(angles[1]))))
        .collect())
}

/// A column that only counts the elements inside each group of neighbours is often headed as the module.
fn warn_of_interleaved_modules(reader: &FieldReader, modules: usize) {
    let (table, sheet) = (&reader.table, &reader.table.sheet);
    let groups_neighbours = |column: &usize| {
        let runs: Vec<&[Row]> = sheet
            .rows
            .chunk_by(|a, b| a.cell(*column) == b.cell(*column))
            .collect();
        let are_distinct =
            |labels: Vec<&str>| labels.iter().collect::<HashSet<_>>().len() == labels.len();
        (2..=sheet.rows.len() / 2).contains(&runs.len())
            && are_distinct(runs.iter().map(|run| run[0].cell(*column)).collect())
            && runs
                .iter()
                .all(|run| are_distinct(run.iter().map(|row| row.cell(modules)).collect()))
    };
    let is_spare = |column: &usize| !reader.columns.values().any(|used| used == column);
    let is_reused = sheet.cells(modules).collect::<HashSet<_>>().len() < sheet.rows.len();
    if let Some(column) = (0..sheet.width)
        .filter(is_spare)
        .find(groups_neighbours)
        .filter(|_| is_reused && !reader.options.gives("module"))
    {
        let (own, other) = (table.name(modules), table.name(column));
        sheet.file.warn(format!("the modules in {own} are interleaved, and {other} groups neighbours; name the column that you mean in `array.fields.module`"));
    }
}

/// Whole numbers as they are; other labels are numbered from 0 as they first appear.
fn modules(reader: &FieldReader) -> Result<Option<Vec<i64>>, FileError> {
    let Some(&column) = reader.columns.get("module") else {
        return Ok(None);
    };
    let sheet = &reader.table.sheet;
    if let Some(row) = sheet.rows.iter().find(|row| row.cell(column).is_empty()) {
        return Err(sheet.error_in(row, column, "the module is empty; give every element one"));
    }
    warn_of_interleaved_modules(reader, column);
    let whole = |row| {
        sheet
            .quantity(row, column, Dimension::Plain)
            .ok()
            .filter(|read| read.number.fract() == 0.0 && read.number.abs() < 1e15)
    };
    let numbers: Option<Vec<i64>> = sheet
        .rows
        .iter()
        .map(|row| Some(whole(row)?.number as i64))
        .collect();
    let mut labels: HashMap<&str, i64> = HashMap::new();
    let number = |label| {
        let next = labels.len() as i64;
        *labels.entry(label).or_insert(next)
    };
    Ok(Some(numbers.unwrap_or_else(|| {
        sheet.cells(column).map(number).collect()
    })))
}

fn limits(reader: &FieldReader) -> Result<Vec<Limits>, FileError> {
    let mut all = vec![Limits::default(); reader.table.sheet.rows.len()];
    let lambda = reader.options.lambda;
    for kind in ErrorKind::all() {
        let field = kind.declaration().field;
        let amount = amount::of_kind(kind);
        let half_widths = |field: &str| {
            reader.values(field, amount.dimension, |quantity| {
                amount
                    .either_way(quantity, lambda)
                    .map_err(|why| match why {
                        Mistake::NegativeHalfWidth => Mistake::SignedColumn,
                        other => other,
                    })
                    .map(|range| (quantity, range))
            })
        };
        let bounds = half_widths(field)?;
        let sigmas = half_widths(&format!("{field}_sigma"))?;
        for (index, (limits, row)) in all.iter_mut().zip(&reader.table.sheet.rows).enumerate() {
            let bound = bounds.as_ref().map(|bounds| bounds[index]);
            let tolerance = match &sigmas {
                Some(sigmas) => amount
                    .normal(sigmas[index].0, bound.map(|bound| bound.0), lambda)
                    .map_err(|why| reader.table.sheet.file.error_at(row.line, why))?,
                None => bound.map(|bound| bound.1).unwrap_or_default().into(),
            };
            limits.set(kind, tolerance);
        }
    }
    Ok(all)
}

/// The rows of each frequency. A column of frequencies that nobody named, and whose rows are all
/// different elements, describes those elements and is left unused.
fn bands(reader: &mut FieldReader, places: &[[f64; 3]]) -> Result<Vec<Band>, FileError> {
    let whole = vec![(None, (0..places.len()).collect())];
    let Some(frequencies) = reader.numbers("frequency", Dimension::Frequency)? else {
        return Ok(whole);
    };
    let mut rows: Vec<usize> = (0..places.len()).collect();
    rows.sort_by(|a, b| frequencies[*a].total_cmp(&frequencies[*b]));
    let bands: Vec<Band> = rows
        .chunk_by(|a, b| frequencies[*a] == frequencies[*b])
        .map(|rows| (Some(Hertz(frequencies[rows[0]])), rows.to_vec()))
        .collect();
    if bands.len() > 1 && !places[1..].contains(&places[0]) && !reader.options.gives("frequency") {
        reader.columns.remove("frequency");
        return Ok(whole);
    }
    let sheet = &reader.table.sheet;
    let varies = |field: &&&str| {
        [
            "weight",
            "weight_phase",
            "weight_re",
            "weight_im",
            "delay",
            "frequency",
        ]
        .contains(field)
    };
    let fixed: Vec<usize> = reader
        .columns
        .iter()
        .filter(|entry| !varies(&entry.0))
        .map(|entry| *entry.1)
        .collect();
    let are_alike = |a: usize, b: usize| {
        fixed
            .iter()
            .all(|column| sheet.rows[a].cell(*column) == sheet.rows[b].cell(*column))
    };
    for (_, rows) in &bands[1..] {
        let odd = rows
            .iter()
            .zip(&bands[0].1)
            .find(|(own, first)| !are_alike(**own, **first))
            .map(|pair| *pair.0);
        if let Some(row) = odd.or((rows.len() != bands[0].1.len()).then_some(rows[0])) {
            let why = "this frequency has other elements than the lowest one; list the same ones in the same order at each, and vary only weights and delays";
            return Err(sheet.file.error_at(sheet.rows[row].line, why));
        }
    }
    Ok(bands)
}

fn check_count(file: &DataFile, count: usize) -> Result<(), FileError> {
    if count as u64 > MOST_ELEMENTS {
        return Err(file.error(format!(
            "{count} elements are past the limit of {MOST_ELEMENTS}; use fewer"
        )));
    }
    Ok(())
}

fn broadside(
    file: &DataFile,
    places: &[[f64; 3]],
    options: &ElementOptions,
) -> Result<Broadside, FileError> {
    let is_flat = |axis: usize| places.iter().all(|place| place[axis] == places[0][axis]);
    let hint = [
        (
            2,
            " (the elements lie in the x-y plane: z if they look out of it, y if along it)",
        ),
        (1, " (the elements lie in the x-z plane, so probably y)"),
    ];
    options
        .broadside
        .or((is_flat(1) && is_flat(2)).then_some(Broadside::Y))
        .ok_or_else(|| {
            let hint = hint
                .into_iter()
                .find(|hint| is_flat(hint.0))
                .map_or("", |hint| hint.1);
            file.error(format!(
                "cannot tell which axis is broadside; set `array.broadside` to `y` or `z`{hint}"
            ))
        })
}

fn count_and_extent(places: &[[f64; 3]]) -> String {
    let [x, y, z] = [0, 1, 2].map(|axis| {
        extent(
            Interval::spanning(places.iter().map(|place| place[axis])).unwrap_or_default(),
            " m",
        )
    });
    format!("{} elements, with x {x}, y {y} and z {z}", places.len())
}

fn from_acoular(file: &DataFile, options: &ElementOptions) -> Result<ElementTable, FileError> {
    if options.unit.is_some_and(|unit| unit != Unit::Decimal(0)) || !options.fields.is_empty() {
        return Err(file.error(
            "Acoular's XML is in metres and has no columns; remove `array.unit` and `array.fields`",
        ));
    }
    let places = acoular::read(file)?;
    check_count(file, places.len())?;
    let broadside = broadside(file, &places, options)?;
    file.account(Account {
        format: "Acoular's XML".to_owned(),
        holds: count_and_extent(&places),
        ..Account::default()
    });
    Ok(ElementTable {
        geometry: Arc::new(points::geometry(
            &places,
            |_| broadside.forward(),
            broadside,
            |warning| file.warn(warning),
        )),
        weights: None,
        modules: None,
        patterns: None,
        rolls: None,
        limits: vec![Limits::default(); places.len()],
    })
}

fn from_sheet(sheet: Sheet, options: &ElementOptions) -> Result<ElementTable, FileError> {
    let file = sheet.file;
    let table = columns::open(sheet, options)?;
    let mut reader = FieldReader {
        columns: columns::find(&table, options)?,
        table,
        options,
    };
    let places = places(&reader)?;
    let bands = bands(&mut reader, &places)?;
    let weights = Weights::read(&reader, &bands, None)?;
    // All else is the same at every frequency.
    let mut kept = bands[0].1.iter().peekable();
    let mut row = 0..;
    reader
        .table
        .sheet
        .rows
        .retain(|_| kept.next_if_eq(&&row.next().unwrap_or(0)).is_some());
    let places: Vec<[f64; 3]> = bands[0].1.iter().map(|row| places[*row]).collect();
    check_count(file, places.len())?;
    let broadside = broadside(file, &places, options)?;
    let normals = normals(&reader, broadside)?;
    let frequencies = Interval::spanning(bands.iter().filter_map(|band| Some(band.0?.0)));
    let at = frequencies.map_or(String::new(), |span| {
        format!(", at {} frequencies, {}", bands.len(), extent(span, " Hz"))
    });
    reader.table.account(
        "array",
        &options.fields,
        |column| reader.meaning(column),
        count_and_extent(&places) + &at,
    )?;
    Ok(ElementTable {
        geometry: Arc::new(points::geometry(
            &places,
            |index| normals[index],
            broadside,
            |warning| file.warn(warning),
        )),
        weights,
        modules: modules(&reader)?,
        patterns: reader.columns.get("pattern").map(|column| {
            reader
                .table
                .sheet
                .cells(*column)
                .map(str::to_owned)
                .collect()
        }),
        limits: limits(&reader)?,
        rolls: reader.numbers("roll", Dimension::Angle)?,
    })
}

pub fn read(file: &DataFile, options: &ElementOptions) -> Result<ElementTable, FileError> {
    if acoular::is_xml(file.text) {
        return from_acoular(file, options);
    }
    if columns::is_hfss_index(file.text) {
        let options = ElementOptions {
            fields: options
                .fields
                .iter()
                .map(|(field, name)| (*field, name.strip_suffix(" Name").unwrap_or(name)))
                .collect(),
            unit: options.unit.or(Some(Unit::Decimal(0))),
            broadside: options.broadside.or(Some(Broadside::Z)),
            ..*options
        };
        // Two of its headings have a blank of their own.
        let rows = file.text.split_once('\n').map_or("", |(_, rows)| rows);
        let file = DataFile {
            text: &format!("Source File X Y Z\n{rows}"),
            ..file.clone()
        };
        return from_sheet(Sheet::read(&file, Some(b' '))?, &options);
    }
    let sheet = Sheet::read(file, None)?;
    let Some(turned) = transposed::upright(file, &sheet, &options.fields)? else {
        return from_sheet(sheet, options);
    };
    let file = DataFile {
        text: &turned.text,
        made_from: turned.made_from,
        ..file.clone()
    };
    from_sheet(Sheet::read(&file, None)?, options)
}
