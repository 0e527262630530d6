//! The fields of an element table, as quantities.

use super::columns::{self, Columns, ElementOptions, OF_ERROR, OF_WEIGHT, POLAR};
use crate::import::FileError;
use crate::import::text::lines::Row;
use crate::import::text::table::Table;
use crate::quantity::amount;
use crate::quantity::level::LevelScale;
use crate::quantity::mistake::Mistake;
use crate::quantity::units::{Dimension, Quantity, Unit};

pub struct FieldReader<'a> {
    pub table: Table<'a>,
    pub columns: Columns,
    pub options: &'a ElementOptions<'a>,
}

fn is_position(field: &str) -> bool {
    ["x", "y", "z", "height", POLAR[0]].contains(&field)
}

impl FieldReader<'_> {
    pub fn has(&self, field: &str) -> bool {
        self.columns.contains_key(field)
    }

    pub fn error(&self, message: impl std::fmt::Display) -> FileError {
        self.table.sheet.file.error(message)
    }

    /// The two parts of a complex number must be in one unit.
    fn check_parts_alike(&self) -> Result<(), Mistake> {
        let [re, im] = [2, 3].map(|part| {
            self.table.heading(
                *[OF_WEIGHT, OF_ERROR]
                    .iter()
                    .find_map(|names| self.columns.get(names[part]))?,
            )
        });
        match re.zip(im) {
            Some((re, im)) if re.unit != im.unit => {
                Err(Mistake::PartsDiffer(re.text.clone(), im.text.clone()))
            }
            _ => Ok(()),
        }
    }

    /// The unit of a field's bare numbers: its header's, or else the study's.
    fn unit(
        &self,
        field: &str,
        column: usize,
        dimension: Dimension,
    ) -> Result<Option<Unit>, FileError> {
        let given = self
            .options
            .unit
            .filter(|unit| dimension.name_of(*unit).is_some());
        let Some(heading) = self.table.heading(column) else {
            return Ok(given);
        };
        let unit = match is_position(field) {
            true => heading.unit_or(dimension, given, "array.unit"),
            // Weights are normalised, so any unit of amplitude will do.
            false
                if field.starts_with("weight")
                    && dimension != Dimension::Angle
                    && heading
                        .level_unit(None, None)
                        .is_ok_and(|unit| unit.scale == LevelScale::Amplitude) =>
            {
                self.check_parts_alike().map(|()| None)
            }
            false if dimension == Dimension::Angle => heading.unit_or(dimension, given, "unit"),
            false => heading.unit_of(dimension).map(|stated| stated.or(given)),
        };
        unit.map_err(|why| self.error(why))
    }

    /// One cell of a field that the table has. Its own unit comes before its column's.
    pub fn quantity(
        &self,
        row: &Row,
        field: &str,
        dimension: Dimension,
    ) -> Result<Quantity, FileError> {
        let column = self.columns[field];
        let quantity = self.table.sheet.quantity(row, column, dimension)?;
        let unit = quantity.unit.or(self.unit(field, column, dimension)?);
        let fix = match dimension {
            _ if unit.is_some() || quantity.number == 0.0 => {
                return Ok(Quantity { unit, ..quantity });
            }
            Dimension::Length if self.options.block != "array" => {
                "put the unit in the header, as in `dx_mm`"
            }
            Dimension::Length => {
                "set `array.unit`, such as `m` or `mm`, or put the unit in the header, as in `x_mm`"
            }
            Dimension::Time => "put the unit in the header, as in `delay_us`",
            _ => return Ok(quantity),
        };
        Err(self.error(format!("the file gives no unit for {field}; {fix}")))
    }

    /// A field in every row, if the table has it.
    pub fn values<T>(
        &self,
        field: &str,
        dimension: Dimension,
        convert: impl Fn(Quantity) -> Result<T, Mistake>,
    ) -> Result<Option<Vec<T>>, FileError> {
        let Some(&column) = self.columns.get(field) else {
            return Ok(None);
        };
        let sheet = &self.table.sheet;
        let value = |row| {
            convert(self.quantity(row, field, dimension)?)
                .map_err(|why| sheet.error_in(row, column, why))
        };
        sheet
            .rows
            .iter()
            .map(value)
            .collect::<Result<_, _>>()
            .map(Some)
    }

    pub fn numbers(
        &self,
        field: &str,
        dimension: Dimension,
    ) -> Result<Option<Vec<f64>>, FileError> {
        self.values(field, dimension, |quantity| {
            amount::amount(dimension, -1e12, 1e12).of(quantity, self.options.lambda)
        })
    }

    /// A field of phases, in degrees. Bare numbers are taken as degrees, with a warning if they fill a turn of radians.
    pub fn phases(&self, field: &str) -> Result<Option<Vec<f64>>, FileError> {
        let bare = |quantity: Quantity| Ok(quantity.unit.is_none().then_some(quantity.number));
        let bare: Vec<f64> = self
            .values(field, Dimension::Angle, bare)?
            .into_iter()
            .flatten()
            .flatten()
            .collect();
        let largest = bare
            .iter()
            .fold(0.0, |largest, phase| phase.abs().max(largest));
        if (2.5..6.3).contains(&largest) && bare.iter().any(|phase| phase.fract() != 0.0) {
            let block = self.options.block;
            let by_key = if block != "array" {
                format!("set `{block}.unit` to `deg` or `rad`, or ")
            } else {
                String::new()
            };
            self.table.sheet.file.warn(format!("the phases have no unit and are read as degrees, but they reach only {largest:.2}, as radians would; \
   {by_key}put the unit in the header, as in `phase_rad`"));
        }
        self.numbers(field, Dimension::Angle)
    }

    /// Some fields together for each row; a missing one is zero.
    pub fn vectors<const N: usize>(
        &self,
        fields: [&str; N],
        dimension: Dimension,
    ) -> Result<Vec<[f64; N]>, FileError> {
        let mut vectors = vec![[0.0; N]; self.table.sheet.rows.len()];
        for (axis, field) in fields.into_iter().enumerate() {
            let parts = self.numbers(field, dimension)?.unwrap_or_default();
            vectors
                .iter_mut()
                .zip(parts)
                .for_each(|(vector, part)| vector[axis] = part);
        }
        Ok(vectors)
    }

    /// A column's field and unit, or that the study sets it aside.
    pub fn meaning(&self, column: usize) -> Option<String> {
        let heading = self.table.heading(column);
        let fields = columns::FIELDS.iter().map(|field| field.name);
        let own: Vec<&str> = fields
            .filter(|field| self.columns.get(field) == Some(&column))
            .collect();
        let Some(field) = own.first() else {
            let name = heading
                .map(|heading| columns::meaning(heading).map_or(heading.name(), str::to_owned))?;
            let is_aside = self
                .options
                .fields
                .iter()
                .any(|given| given.0 == name && given.1.eq_ignore_ascii_case("none"));
            return is_aside.then(|| "set aside".to_owned());
        };
        let is_length = is_position(field)
            || ["dx", "dy", "dz"]
                .iter()
                .any(|shift| field.starts_with(shift));
        let is_angle = POLAR[1..].contains(field)
            || columns::GEODETIC[..2].contains(field)
            || ["phase", "tilt", "facing", "roll"]
                .iter()
                .any(|word| field.contains(word));
        let unit = match heading.and_then(|heading| heading.unit.as_deref()) {
            None if is_length => self
                .options
                .unit
                .and_then(|unit| Dimension::Length.name_of(unit)),
            None if is_angle => self
                .options
                .unit
                .and_then(|unit| Dimension::Angle.name_of(unit))
                .or(Some("deg")),
            stated => stated,
        };
        Some(own.join(" and ") + &unit.map_or(String::new(), |unit| format!(" ({unit})")))
    }
}
