//! A table's columns, each with the way to get it from a row.

use crate::analysis::metrics::meaning::{ColumnUnit, Meaning, Purpose, ZeroDb};
use crate::array::Vector;
use crate::table::formats::block::{Block, Column, Schema, Type};

type Getter<R, T> = Box<dyn Fn(&R) -> T + Send + Sync>;

enum Filler<R> {
    Numbers(Getter<[R], Vec<f64>>),
    Decibels(usize),
    Text(Getter<R, String>),
}

/// Every table starts with `job`.
pub struct Definition<R> {
    schema: Schema,
    fillers: Vec<Filler<R>>,
    /// The table's place in the study's list, if the study has it.
    place: Option<usize>,
}

impl<R> Definition<R> {
    pub fn new(name: &str) -> Self {
        Self {
            schema: Schema {
                name: name.to_owned(),
                columns: vec![("job".to_owned(), Type::Whole)],
                meanings: [(
                    "job".to_owned(),
                    Meaning::new("job", ColumnUnit::None).serving(Purpose::JobName),
                )]
                .into(),
            },
            fillers: Vec::new(),
            place: None,
        }
    }

    fn with(mut self, name: &str, holds: Type, filler: Filler<R>) -> Self {
        self.schema.columns.push((name.to_owned(), holds));
        self.fillers.push(filler);
        self.meaning(Meaning::labelled_as(name, ColumnUnit::None))
    }

    /// Says what the last column means. Until then it is a plain number or text.
    pub fn meaning(mut self, meaning: Meaning) -> Self {
        let names = self.schema.columns.last().map(|(name, _)| name.clone());
        self.schema
            .meanings
            .extend(names.map(|name| (name, meaning)));
        self
    }

    /// A number in a unit.
    pub fn quantity<V: Into<Option<f64>>>(
        self,
        name: &str,
        unit: ColumnUnit,
        get: impl Fn(&R) -> V + Send + Sync + 'static,
    ) -> Self {
        self.number(name, get)
            .meaning(Meaning::labelled_as(name, unit))
    }

    pub fn angle<V: Into<Option<f64>>>(
        self,
        name: &str,
        get: impl Fn(&R) -> V + Send + Sync + 'static,
    ) -> Self {
        self.quantity(name, ColumnUnit::Degrees, get)
    }

    pub fn elevation<V: Into<Option<f64>>>(
        self,
        name: &str,
        get: impl Fn(&R) -> V + Send + Sync + 'static,
    ) -> Self {
        self.number(name, get)
            .meaning(Meaning::labelled_as(name, ColumnUnit::Degrees).serving(Purpose::Elevation))
    }

    pub fn decibels<V: Into<Option<f64>>>(
        self,
        name: &str,
        zero_db: ZeroDb,
        get: impl Fn(&R) -> V + Send + Sync + 'static,
    ) -> Self {
        self.number(name, get)
            .meaning(Meaning::labelled_as(name, ColumnUnit::Decibels).relative_to(zero_db))
    }

    /// Anything but a finite number becomes an empty cell, and -0 becomes 0.
    pub fn typed<V: Into<Option<f64>>>(
        self,
        name: &str,
        holds: Type,
        get: impl Fn(&R) -> V + Send + Sync + 'static,
    ) -> Self {
        let cell = move |row: &R| {
            get(row)
                .into()
                .filter(|value| value.is_finite())
                .map_or(f64::NAN, |value| value + 0.0)
        };
        self.with(
            name,
            holds,
            Filler::Numbers(Box::new(move |rows| rows.iter().map(&cell).collect())),
        )
    }

    pub fn number<V: Into<Option<f64>>>(
        self,
        name: &str,
        get: impl Fn(&R) -> V + Send + Sync + 'static,
    ) -> Self {
        self.typed(name, Type::Number, get)
    }

    pub fn index<V: Into<Option<usize>>>(
        self,
        name: &str,
        get: impl Fn(&R) -> V + Send + Sync + 'static,
    ) -> Self {
        self.typed(name, Type::Whole, move |row| {
            get(row).into().map(|index| index as f64)
        })
    }

    pub fn text<V: Into<String>>(
        self,
        name: &str,
        get: impl Fn(&R) -> V + Send + Sync + 'static,
    ) -> Self {
        self.with(
            name,
            Type::Text,
            Filler::Text(Box::new(move |row| get(row).into())),
        )
    }

    /// In metres.
    pub fn vector(self, names: [&str; 3], get: fn(&R) -> Vector) -> Self
    where
        R: 'static,
    {
        self.each(0..3, |table, axis| {
            table.quantity(names[axis], ColumnUnit::Metres, move |row| get(row).0[axis])
        })
    }

    /// A column for each amplitude, and then one for each again in dB, under the second name.
    pub fn levels<G>(self, levels: impl IntoIterator<Item = (String, String, G)>) -> Self
    where
        G: Fn(&R) -> Option<f64> + Send + Sync + 'static,
    {
        let mut table = self;
        let mut in_decibels = Vec::new();
        for (name, name_in_db, get) in levels {
            in_decibels.push((name_in_db, table.schema.columns.len()));
            table = table.number(&name, get);
        }
        table.each(in_decibels, |table, (name, of)| {
            table
                .with(&name, Type::Number, Filler::Decibels(of))
                .meaning(
                    Meaning::labelled_as(&name, ColumnUnit::Decibels)
                        .relative_to(ZeroDb::SummedWeights),
                )
        })
    }

    pub fn when(self, wanted: bool, add: impl FnOnce(Self) -> Self) -> Self {
        if wanted { add(self) } else { self }
    }

    pub fn each<T>(
        self,
        items: impl IntoIterator<Item = T>,
        add: impl Fn(Self, T) -> Self,
    ) -> Self {
        items.into_iter().fold(self, add)
    }

    /// Makes it one of the study's tables if it is `wanted`.
    pub fn listed(mut self, wanted: bool, schemas: &mut Vec<Schema>) -> Self {
        if wanted {
            self.place = Some(schemas.len());
            schemas.push(self.schema.clone());
        }
        self
    }

    pub fn block(&self, job: usize, rows: &[R]) -> Option<Block> {
        let table = self.place.filter(|_| !rows.is_empty())?;
        let mut columns = vec![Column::Constant(job as f64)];
        for filler in &self.fillers {
            columns.push(match filler {
                Filler::Numbers(get) => Column::of_numbers(get(rows)),
                Filler::Decibels(of) => Column::decibels(&columns, *of, rows.len())?,
                Filler::Text(get) => Column::Texts(rows.iter().map(get).collect()),
            });
        }
        Some(Block {
            table,
            rows: rows.len(),
            columns,
        })
    }
}
