//! Element tables: positions and, if present, facing, weights, modules and tolerances.

use std::collections::HashMap;
use std::sync::Arc;

use super::FileError;
use super::columns::{self, Columns, FIELDS, Options};
use super::sheet::Row;
use super::table::Table;
use super::{DataFile, acoular, points};
use crate::array::taper::Taper;
use crate::array::tolerance::{Fault, Limits};
use crate::array::{Bearing, Broadside, Geometry, Vector};
use crate::interval::Degrees;
use crate::study::amount::{self, MOST_ELEMENTS};
use crate::study::mistake::Mistake;
use crate::study::quantity::{Dimension, Quantity, Unit};

pub struct ElementTable {
    pub geometry: Arc<Geometry>,
    pub taper: Option<Taper>,
    pub modules: Option<Vec<i64>>,
    pub limits: Vec<Limits>,
}

struct Reader<'a> {
    table: Table<'a>,
    columns: Columns,
    options: &'a Options<'a>,
}

impl Reader<'_> {
    /// A field in every row. A cell's own unit comes first, then its column's.
    fn values<T>(
        &self,
        field: &str,
        dimension: Dimension,
        convert: impl Fn(Quantity) -> Result<T, Mistake>,
    ) -> Result<Option<Vec<T>>, FileError> {
        let Some(&column) = self.columns.get(field) else {
            return Ok(None);
        };
        let sheet = &self.table.sheet;
        let heading = self.table.heading(column);
        let stated = heading
            .map(|heading| heading.unit_of(dimension))
            .transpose()
            .map_err(|why| sheet.file.error(why))?
            .flatten();
        let given = self.options.unit.filter(|_| dimension == Dimension::Length);
        if let Some(heading) = heading.filter(|_| {
            field.len() == 1 && stated.zip(given).is_some_and(|units| units.0 != units.1)
        }) {
            return Err(sheet.file.error(format!(
                "`array.unit` differs from the unit in the header `{}`; remove or correct it",
                heading.text
            )));
        }
        let value = |row| {
            let quantity = sheet.quantity(row, column, dimension)?;
            let unit = quantity.unit.or(stated).or(given);
            if unit.is_none() && dimension == Dimension::Length && quantity.number != 0.0 {
                let fix = "set `array.unit`, such as `m` or `mm`, or put the unit in the header, \
                           as in `x_mm`";
                return Err(sheet
                    .file
                    .error(format!("the file gives no unit for {field}; {fix}")));
            }
            convert(Quantity { unit, ..quantity }).map_err(|why| sheet.error_in(row, column, why))
        };
        sheet
            .rows
            .iter()
            .map(value)
            .collect::<Result<_, _>>()
            .map(Some)
    }

    fn numbers(&self, field: &str, dimension: Dimension) -> Result<Option<Vec<f64>>, FileError> {
        self.values(field, dimension, |quantity| {
            amount::amount(dimension, -1e12, 1e12).of(quantity, self.options.lambda)
        })
    }

    /// Three fields as one vector for each row; a missing one is zero.
    fn vectors(&self, fields: [&str; 3], dimension: Dimension) -> Result<Vec<[f64; 3]>, FileError> {
        let parts = [
            self.numbers(fields[0], dimension)?,
            self.numbers(fields[1], dimension)?,
            self.numbers(fields[2], dimension)?,
        ];
        Ok((0..self.table.sheet.rows.len())
            .map(|row| [0, 1, 2].map(|axis| parts[axis].as_ref().map_or(0.0, |part| part[row])))
            .collect())
    }

    fn normals(&self, broadside: Broadside) -> Result<Vec<Vector>, FileError> {
        let sheet = &self.table.sheet;
        if ["nx", "ny", "nz"]
            .iter()
            .any(|field| self.columns.contains_key(field))
        {
            if ["facing", "facing_elevation"]
                .iter()
                .any(|field| self.columns.contains_key(field))
            {
                return Err(sheet.file.error(
                    "the table gives both a facing and a normal; set one of them to `none` in \
                     `array.fields`",
                ));
            }
            let unit = |(normal, row): ([f64; 3], &Row)| {
                Vector(normal).unit().ok_or_else(|| {
                    sheet
                        .file
                        .error_at(row.line, "the normal is zero; give it a direction")
                })
            };
            return self
                .vectors(["nx", "ny", "nz"], Dimension::Plain)?
                .into_iter()
                .zip(&sheet.rows)
                .map(unit)
                .collect();
        }
        let angles = self.vectors(["facing", "facing_elevation", ""], Dimension::Angle)?;
        Ok(angles
            .iter()
            .map(|angles| broadside.direction(Bearing::new(Degrees(angles[0]), Degrees(angles[1]))))
            .collect())
    }

    fn taper(&self) -> Result<Option<Taper>, FileError> {
        let weight = |quantity: Quantity| match quantity.unit {
            Some(Unit::Decibel) => amount::DECIBELS
                .check(quantity.number)
                .map(|level| crate::interval::Decibels(level).amplitude()),
            _ => Ok(quantity.number),
        };
        let weights = self.values("weight", Dimension::Gain, weight)?;
        let phases = self.numbers("weight_phase", Dimension::Angle)?;
        if weights
            .as_ref()
            .is_some_and(|weights| weights.iter().all(|weight| *weight == 0.0))
        {
            return Err(self.table.sheet.file.error(
                "all the weights are zero; correct them, or set `array.fields.weight` to `none`",
            ));
        }
        Ok(
            (weights.is_some() || phases.is_some()).then(|| Taper::Custom {
                weights: weights
                    .unwrap_or_else(|| vec![1.0; self.table.sheet.rows.len()])
                    .into(),
                phases: phases.map(|phases| phases.into_iter().map(Degrees).collect()),
            }),
        )
    }

    /// Whole numbers as they are; other labels are numbered from 0 as they first appear.
    fn modules(&self) -> Result<Option<Vec<i64>>, FileError> {
        let (Some(&column), sheet) = (self.columns.get("module"), &self.table.sheet) else {
            return Ok(None);
        };
        if let Some(row) = sheet.rows.iter().find(|row| row.cell(column).is_empty()) {
            return Err(sheet.error_in(row, column, "the module is empty; give every element one"));
        }
        let whole = |row| {
            sheet
                .quantity(row, column, Dimension::Plain)
                .ok()
                .filter(|read| read.number.fract() == 0.0 && read.number.abs() < 1e15)
        };
        let mut labels: HashMap<&str, i64> = HashMap::new();
        let numbers: Option<Vec<i64>> = sheet
            .rows
            .iter()
            .map(|row| Some(whole(row)?.number as i64))
            .collect();
        Ok(Some(numbers.unwrap_or_else(|| {
            let number = |row| {
                let next = labels.len() as i64;
                *labels.entry(Row::cell(row, column)).or_insert(next)
            };
            sheet.rows.iter().map(number).collect()
        })))
    }

    fn limits(&self) -> Result<Vec<Limits>, FileError> {
        let mut all = vec![Limits::default(); self.table.sheet.rows.len()];
        let amounts = [
            amount::GAIN,
            amount::PHASE,
            amount::SHIFT,
            amount::SHIFT,
            amount::SHIFT,
            amount::TILT,
        ];
        for ((fault, amount), field) in Fault::ALL
            .into_iter()
            .zip(amounts)
            .zip(&FIELDS[FIELDS.len() - 6..])
        {
            let ranges = self.values(field.name, amount.dimension, |quantity| {
                amount.either_way(quantity, self.options.lambda)
            })?;
            all.iter_mut()
                .zip(ranges.into_iter().flatten())
                .for_each(|(limits, range)| limits.set(fault, range));
        }
        Ok(all)
    }
}

fn check_count(file: &DataFile, count: usize) -> Result<(), FileError> {
    if count as u64 > MOST_ELEMENTS {
        Err(file.error(format!(
            "{count} elements are past the limit of {MOST_ELEMENTS}; use fewer"
        )))
    } else {
        Ok(())
    }
}

fn broadside(
    file: &DataFile,
    places: &[[f64; 3]],
    options: &Options,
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

pub fn read(file: &DataFile, options: &Options) -> Result<ElementTable, FileError> {
    if acoular::is_xml(file.text) {
        if options.unit.is_some_and(|unit| unit != Unit::Decimal(0)) || !options.fields.is_empty() {
            return Err(file.error(
                "Acoular's XML is in metres and has no columns; remove `array.unit` and \
                 `array.fields`",
            ));
        }
        let places = acoular::read(file)?;
        check_count(file, places.len())?;
        let broadside = broadside(file, &places, options)?;
        let geometry = Arc::new(points::geometry(
            &places,
            |_| broadside.forward(),
            broadside,
            |warning| file.warn(warning),
        ));
        return Ok(ElementTable {
            geometry,
            taper: None,
            modules: None,
            limits: vec![Limits::default(); places.len()],
        });
    }
    let table = columns::open(file, options)?;
    check_count(file, table.sheet.rows.len())?;
    let columns = columns::find(&table, options)?;
    let reader = Reader {
        table,
        columns,
        options,
    };
    let places = reader.vectors(["x", "y", "z"], Dimension::Length)?;
    let broadside = broadside(file, &places, options)?;
    let normals = reader.normals(broadside)?;
    let geometry = Arc::new(points::geometry(
        &places,
        |index| normals[index],
        broadside,
        |warning| file.warn(warning),
    ));
    Ok(ElementTable {
        geometry,
        taper: reader.taper()?,
        modules: reader.modules()?,
        limits: reader.limits()?,
    })
}
