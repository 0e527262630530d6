//! Tables with a row for each direction, whose headings say what they hold.

use super::samples::{Component, FieldSample, FrequencyBlock, PolarisationBasis};
use crate::import::text::header::Heading;
use crate::import::text::sheet::Sheet;
use crate::import::text::table::{self, Expected, Table, UNUSED};
use crate::import::{DataFile, FileError};
use crate::math::{Complex, Decibels, Degrees, Hertz};
use crate::quantity::units::{Dimension, Quantity, Unit};

#[derive(Debug)]
pub struct FieldOptions<'a> {
    pub component: Option<Component>,
    pub fields: Vec<(&'static str, &'a str)>,
    pub scale: Option<&'static str>,
    pub unit: Option<Unit>,
}

/// What `element.fields` can name besides a cut's `level` and `unused`.
pub const FIELDS: [&str; 5] = ["theta", "phi", "azimuth", "elevation", "phase"];

const MOST_FREQUENCIES: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
enum ComplexPart {
    Real,
    Imaginary,
    Level,
    Phase,
}

#[derive(Clone, Copy, PartialEq)]
enum ColumnRole {
    /// θ, φ, azimuth or elevation.
    Angle(usize),
    Frequency,
    /// Of a polarisation, or with none of the single quantity.
    Field(Option<(PolarisationBasis, usize)>, ComplexPart),
}

fn meaning(heading: &Heading) -> Option<ColumnRole> {
    let says = |words: &[&str]| {
        heading
            .words
            .iter()
            .any(|word| words.contains(&word.as_str()))
    };
    let angles = [
        ["theta", "θ"],
        ["phi", "φ"],
        ["azimuth", "az"],
        ["elevation", "el"],
    ];
    if let Some(angle) = angles
        .iter()
        .position(|names| names.contains(&heading.name().trim_end_matches("angle")))
    {
        return Some(ColumnRole::Angle(angle));
    }
    let polarisations: [&[&str]; 6] = [
        &["theta", "etheta", "retheta", "gaintheta", "θ", "eθ"],
        &["phi", "ephi", "rephi", "gainphi", "φ", "eφ"],
        &["x", "ex", "horiz", "horizontal"],
        &["y", "ey", "verti", "vertical"],
        &["rhcp", "rhc", "right", "gainrhcp"],
        &["lhcp", "lhc", "left", "gainlhcp"],
    ];
    let polarisation = polarisations
        .iter()
        .position(|names| says(names))
        .map(|place| {
            (
                [
                    PolarisationBasis::Spherical,
                    PolarisationBasis::Ludwig,
                    PolarisationBasis::Circular,
                ][place / 2],
                place % 2,
            )
        });
    let levels = [
        "abs",
        "mag",
        "magnitude",
        "amplitude",
        "level",
        "gain",
        "directivity",
        "total",
        "gaintotal",
        "dirtotal",
        "attenuation",
        "loss",
        "power",
    ];
    let part = match () {
        () if says(&["frequency", "freq"]) => return Some(ColumnRole::Frequency),
        () if says(&["ratio", "cross", "copol"]) => return None,
        () if says(&["re", "real"]) => ComplexPart::Real,
        () if says(&["im", "imag", "imaginary"]) => ComplexPart::Imaginary,
        () if says(&["phase", "ang", "arg"]) => ComplexPart::Phase,
        () if says(&levels) || heading.is_in_decibels() => ComplexPart::Level,
        () => return None,
    };
    Some(ColumnRole::Field(polarisation, part))
}

/// How one complex number is written.
#[derive(Clone, Copy)]
enum ComplexColumns {
    Parts([usize; 2]),
    Polar {
        level: usize,
        scale: &'static str,
        phase: Option<usize>,
    },
}

/// Which columns hold the direction and the field. Angles are in degrees.
pub struct ColumnLayout {
    angles: [usize; 2],
    is_upright: bool,
    basis: Option<PolarisationBasis>,
    fields: Vec<ComplexColumns>,
}

fn scale_of(heading: &Heading, otherwise: Option<&'static str>) -> Result<&'static str, String> {
    let is_field = heading.text.contains("V/m")
        || heading
            .words
            .iter()
            .any(|word| word == "v" || word == "amplitude");
    let stated = match heading.is_in_decibels() {
        true => Some(if heading.is_loss() {
            "attenuation"
        } else {
            "db"
        }),
        false => is_field.then_some("amplitude"),
    };
    stated.or(otherwise).ok_or_else(|| format!("cannot tell what `{}` is in; set `element.scale` to `db`, `attenuation`, `amplitude` or `power`", heading.text))
}

impl ColumnLayout {
    /// `scale` is for levels whose headings state none.
    pub fn new(headings: &[Heading], scale: Option<&'static str>) -> Result<Self, String> {
        if headings
            .iter()
            .any(|heading| heading.words.iter().any(|word| word == "copol"))
        {
            return Err("co- and cross-polarisation do not say which way they lie; export the components θ and φ".to_owned());
        }
        Self::of(
            &headings.iter().map(meaning).collect::<Vec<_>>(),
            headings,
            scale,
        )
    }

    /// Both polarisations are preferred to a single quantity, and real and imaginary parts to levels.
    fn of(
        meanings: &[Option<ColumnRole>],
        headings: &[Heading],
        scale: Option<&'static str>,
    ) -> Result<Self, String> {
        let find = |wanted: ColumnRole| {
            let mut found = (0..meanings.len()).filter(|column| meanings[*column] == Some(wanted));
            match (found.next(), found.next()) {
                (Some(first), Some(second)) => Err(format!(
                    "both `{}` and `{}` could be meant; choose with `element.fields`, or remove one",
                    headings[first].text, headings[second].text
                )),
                (first, _) => Ok(first),
            }
        };
        let (angles, is_upright) = match [find(ColumnRole::Angle(0))?, find(ColumnRole::Angle(1))?, find(ColumnRole::Angle(2))?, find(ColumnRole::Angle(3))?] {
            [Some(theta), Some(phi), ..] => ([theta, phi], false),
            [_, _, Some(azimuth), Some(elevation)] => ([elevation, azimuth], true),
            _ => return Err("no two columns are called theta and phi, or azimuth and elevation; name them in `element.fields`, or for a single cut use `pattern: table`".to_owned()),
        };
        let columns = |polarisation: Option<(PolarisationBasis, usize)>| -> Result<Option<ComplexColumns>, String> {
            let part = |part: ComplexPart| find(ColumnRole::Field(polarisation, part));
            if let (Some(re), Some(im)) = (part(ComplexPart::Real)?, part(ComplexPart::Imaginary)?) {
                return Ok(Some(ComplexColumns::Parts([re, im])));
            }
            part(ComplexPart::Level)?
                .map(|level| {
                    Ok(ComplexColumns::Polar {
                        level,
                        scale: scale_of(&headings[level], scale)?,
                        phase: part(ComplexPart::Phase)?,
                    })
                })
                .transpose()
        };
        for basis in [
            PolarisationBasis::Spherical,
            PolarisationBasis::Ludwig,
            PolarisationBasis::Circular,
        ]
        .into_iter()
        .filter(|_| !is_upright)
        {
            if let (Some(first), Some(second)) =
                (columns(Some((basis, 0)))?, columns(Some((basis, 1)))?)
            {
                return Ok(Self {
                    angles,
                    is_upright,
                    basis: Some(basis),
                    fields: vec![first, second],
                });
            }
        }
        let single = columns(None)?.ok_or(
            "no column holds a level, or both polarisations; name one in `element.fields.level`",
        )?;
        Ok(Self {
            angles,
            is_upright,
            basis: None,
            fields: vec![single],
        })
    }

    /// Those that are in use, each with whether it holds an angle.
    fn columns(&self) -> Vec<(usize, bool)> {
        let of_field = |columns: &ComplexColumns| match *columns {
            ComplexColumns::Parts(parts) => parts.map(|part| (part, false)).to_vec(),
            ComplexColumns::Polar { level, phase, .. } => [(level, false)]
                .into_iter()
                .chain(phase.map(|phase| (phase, true)))
                .collect(),
        };
        self.angles
            .map(|angle| (angle, true))
            .into_iter()
            .chain(self.fields.iter().flat_map(of_field))
            .collect()
    }

    pub fn block(&self, line: usize, frequency: Option<Hertz>) -> FrequencyBlock {
        let has_phase = self
            .fields
            .iter()
            .all(|columns| !matches!(columns, ComplexColumns::Polar { phase: None, .. }));
        FrequencyBlock {
            line,
            frequency,
            basis: self.basis,
            has_phase,
            is_upright: self.is_upright,
            samples: Vec::new(),
        }
    }

    pub fn sample(
        &self,
        line: usize,
        cell: impl Fn(usize) -> f64,
    ) -> Result<FieldSample, &'static str> {
        let value = |columns: &ComplexColumns| match *columns {
            ComplexColumns::Parts([re, im]) => Complex::new(cell(re), cell(im)),
            ComplexColumns::Polar {
                level,
                scale,
                phase,
            } => {
                let amplitude = match scale {
                    "db" => Decibels(cell(level)).amplitude(),
                    "attenuation" => Decibels(-cell(level)).amplitude(),
                    "power" => cell(level).sqrt(),
                    _ => cell(level),
                };
                Degrees(phase.map_or(0.0, &cell)).phasor() * amplitude
            }
        };
        let parts = [0, 1].map(|part| self.fields.get(part).map_or(Complex::ZERO, value));
        let [first, phi] = self.angles.map(&cell);
        if !parts.iter().all(|part| part.norm_sqr() < 1e60) {
            return Err("the level is too large, or a power below zero; check `element.scale`");
        }
        if first.abs().max(phi.abs()) > 720.0 {
            return Err("an angle is past two turns; check the columns");
        }
        Ok(FieldSample {
            line,
            theta: Degrees(if self.is_upright { 90.0 - first } else { first }),
            phi: Degrees(phi),
            parts,
        })
    }
}

/// What each column means, with the study's `fields` in place of the headings that they replace.
fn meanings(
    table: &Table,
    headings: &[Heading],
    options: &FieldOptions,
) -> Result<Vec<Option<ColumnRole>>, FileError> {
    let mut meanings: Vec<Option<ColumnRole>> = headings.iter().map(meaning).collect();
    let picks_level = options.fields.iter().any(|field| field.0 == "level");
    meanings.iter_mut().for_each(|known| _ = known.take_if(|known| picks_level && matches!(known, ColumnRole::Field(polarisation, part) if polarisation.is_some() || *part != ComplexPart::Phase)));
    for (field, name) in options.fields.iter().filter(|field| field.0 != UNUSED) {
        let meant = match FIELDS.iter().position(|known| known == field) {
            Some(angle @ 0..4) => ColumnRole::Angle(angle),
            Some(_) => ColumnRole::Field(None, ComplexPart::Phase),
            None => ColumnRole::Field(None, ComplexPart::Level),
        };
        meanings
            .iter_mut()
            .for_each(|known| _ = known.take_if(|known| *known == meant));
        meanings[table.column(name, &format!("element.fields.{field}"))?] = Some(meant);
    }
    Ok(meanings)
}

pub fn read(file: &DataFile, options: &FieldOptions) -> Result<Vec<FrequencyBlock>, FileError> {
    let is_known = |heading: &Heading| {
        meaning(heading).is_some()
            || options
                .fields
                .iter()
                .any(|field| Heading::new(field.1).words == heading.words)
    };
    let table = Table::new(
        Sheet::read(file, None)?,
        &Expected {
            is_known: &is_known,
            is_numbered: table::is_numbered(&options.fields),
        },
    )?;
    let sheet = &table.sheet;
    let headings = table.headings.clone().unwrap_or_else(|| {
        (1..=sheet.width)
            .map(|column| Heading::new(&format!("column {column}")))
            .collect()
    });
    let meanings = meanings(&table, &headings, options)?;
    let layout =
        ColumnLayout::of(&meanings, &headings, options.scale).map_err(|why| file.error(why))?;
    let frequency = meanings
        .iter()
        .position(|known| *known == Some(ColumnRole::Frequency));
    let mut used: Vec<(usize, Dimension, Option<Unit>)> = Vec::new();
    for (column, is_angle) in layout.columns() {
        let unit = if is_angle {
            headings[column]
                .unit_of(Dimension::Angle)
                .map_err(|why| file.error(why))?
                .or(options.unit)
        } else {
            None
        };
        used.push((
            column,
            if is_angle {
                Dimension::Angle
            } else {
                Dimension::Plain
            },
            unit,
        ));
    }
    if let Some(column) = frequency {
        used.push((
            column,
            Dimension::Frequency,
            headings[column]
                .unit_of(Dimension::Frequency)
                .map_err(|why| file.error(why))?,
        ));
    }
    let mut blocks: Vec<FrequencyBlock> = Vec::new();
    let mut cells = vec![0.0; headings.len()];
    for row in &sheet.rows {
        for &(column, dimension, unit) in &used {
            let written = sheet.quantity(row, column, dimension)?;
            cells[column] = Quantity {
                unit: written.unit.or(unit),
                ..written
            }
            .value(dimension, None)
            .map_err(|why| sheet.error_in(row, column, why))?;
        }
        let own = frequency.map(|column| Hertz(cells[column]));
        let at = blocks
            .iter()
            .rposition(|block| block.frequency == own)
            .unwrap_or(blocks.len());
        if at == MOST_FREQUENCIES {
            return Err(file.error_at(row.line, format!("the table has more than {MOST_FREQUENCIES} frequencies; keep those that the study needs")));
        }
        blocks.extend((at == blocks.len()).then(|| layout.block(row.line, own)));
        blocks[at].samples.push(
            layout
                .sample(row.line, |column| cells[column])
                .map_err(|why| file.error_at(row.line, why))?,
        );
    }
    let is_small = |sample: &FieldSample| sample.phi.0.abs() < 6.3;
    if used[1].2.is_none()
        && blocks
            .iter()
            .all(|block| block.samples.iter().all(is_small))
    {
        return Err(file.error("the angles could be degrees or radians; set `element.unit`"));
    }
    let name = |column: usize| {
        used.iter()
            .find(|used| used.0 == column)
            .and(meanings[column])
            .map(|meaning| match meaning {
                ColumnRole::Angle(angle) => FIELDS[angle].to_owned(),
                ColumnRole::Frequency => "the frequency".to_owned(),
                ColumnRole::Field(_, part) => {
                    ["a real part", "an imaginary part", "a level", "a phase"][part as usize]
                        .to_owned()
                }
            })
    };
    table.account(
        "element",
        &options.fields,
        name,
        format!("{} rows", sheet.rows.len()),
    )?;
    Ok(blocks)
}
