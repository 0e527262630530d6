//! Streams blocks of rows into a folder's tables.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use rayon::prelude::*;

use super::block::Block;
use super::{csv_file, parquet_file};
use crate::table::manifest::Manifest;

/// A block with its CSV text, which any thread can make ahead of time.
pub struct FormattedBlock {
    pub block: Block,
    csv: Vec<u8>,
}

impl FormattedBlock {
    pub fn is_ascii(&self) -> bool {
        self.csv.is_ascii()
    }

    pub fn new(block: Block, manifest: &Manifest) -> io::Result<Self> {
        let schema = manifest
            .tables
            .get(block.table)
            .filter(|schema| schema.columns.len() == block.columns.len());
        let schema = schema.ok_or_else(|| {
            io::Error::other("a checkpoint does not fit the tables; run with --fresh")
        })?;
        let csv = manifest
            .output
            .csv
            .map(|dialect| csv_file::rows(&block, schema, dialect))
            .transpose()?;
        Ok(Self {
            block,
            csv: csv.unwrap_or_default(),
        })
    }
}

pub struct Writer {
    /// For each table, where the study asks for the format.
    csv: Vec<BufWriter<File>>,
    parquet: Vec<parquet_file::ParquetWriter>,
    files: Vec<File>,
}

impl Writer {
    pub fn create(folder: &Path, manifest: &Manifest) -> io::Result<Self> {
        let mut writer = Self {
            csv: Vec::new(),
            parquet: Vec::new(),
            files: Vec::new(),
        };
        for schema in &manifest.tables {
            let mut create = |extension: &str| {
                let file = File::create(folder.join(format!("{}.{extension}", schema.name)))?;
                writer.files.push(file.try_clone()?);
                Ok::<_, io::Error>(file)
            };
            if let Some(dialect) = manifest.output.csv {
                let mut file = BufWriter::with_capacity(1 << 16, create("csv")?);
                file.write_all(if dialect.bom { "\u{feff}" } else { "" }.as_bytes())?;
                file.write_all(&csv_file::header(schema, dialect)?)?;
                writer.csv.push(file);
            }
            if manifest.output.parquet {
                writer.parquet.push(parquet_file::ParquetWriter::new(
                    create("parquet")?,
                    schema,
                )?);
            }
        }
        Ok(writer)
    }

    pub fn write(&mut self, ready: &FormattedBlock) -> io::Result<()> {
        self.csv
            .get_mut(ready.block.table)
            .map_or(Ok(()), |file| file.write_all(&ready.csv))?;
        self.parquet
            .get_mut(ready.block.table)
            .map_or(Ok(()), |file| file.push(&ready.block))
    }

    /// Returns once the tables are on the disk, since the checkpoint goes next.
    pub fn finish(mut self) -> io::Result<()> {
        self.csv.iter_mut().try_for_each(Write::flush)?;
        self.parquet
            .into_par_iter()
            .try_for_each(parquet_file::ParquetWriter::finish)?;
        self.files.par_iter().try_for_each(super::sync::to_disk)
    }
}
